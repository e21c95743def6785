"""A sewer plan as rows of the ledger."""

from collections.abc import Iterator

from optimisation.money import capital_recovery_factor
from study.core.ledger import Action, Entry, Item
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.planners.sewers.results import BUILT_PLANTS, CLOSED_PLANTS, PUMP_STATIONS, SEWERS
from study.planners.sewers.settings import SewerSettings


def ledger_of(run: Run, sludge_percent: float = SewerSettings.sludge_share.default) -> list[Entry]:
    settings = SewerSettings(run.settings)
    entries = [
        _entry(
            settings,
            layer.key_of(row),
            item,
            Action.KEEP if row["existing"] else Action.BUILD,
            capex=row["capex"],
            opex=row["opex_per_year"],
            kwh=row.get("kwh_per_year", 0.0),
        )
        for layer, item in ((SEWERS, Item.SEWER), (PUMP_STATIONS, Item.PUMP_STATION))
        for row in run.tables[layer.name]
    ]
    closing = [
        _entry(settings, row["id"], Item.WATER_LINE, Action.CLOSE, row["name"], capex=row["closing_cost"])
        for row in run.tables[CLOSED_PLANTS.name]
    ]
    return [*entries, *plant_entries(run.tables[BUILT_PLANTS.name], settings, sludge_percent), *closing]


def plant_entries(plants: Rows, settings: SewerSettings, sludge_percent: float) -> Iterator[Entry]:
    """Yield each plant's site works, and its water line and sludge line, which share the laws' cost."""
    sludge_share = sludge_percent / 100
    for row in plants:
        site, action, capex = plant_id(row), Action(row["action"]), row["build_cost"] - row["site_cost"]
        if row["site_cost"]:
            yield _entry(settings, site, Item.SITE_WORKS, Action.BUILD, row["name"], capex=row["site_cost"])
        for item, share in ((Item.WATER_LINE, 1 - sludge_share), (Item.SLUDGE_LINE, sludge_share)):
            yield _entry(
                settings, site, item, action, row["name"], capex=capex, opex=row["running_per_year"]
            ).times(share)


def plant_id(plant: Row) -> str:
    """Return the id by which all planners know a row of `built_plants`."""
    return str(plant["existing_plant"] or plant["id"])


def _entry(
    settings: SewerSettings,
    site: str,
    item: Item,
    action: Action,
    name: str | None = None,
    *,
    capex: float,
    opex: float = 0.0,
    kwh: float = 0.0,
) -> Entry:
    """The sewer planner repays everything over its horizon."""
    return Entry(
        "sewers",
        site,
        item,
        action,
        settings.years if capex else None,
        name=name,
        capex=capex,
        capital_per_year=capex * capital_recovery_factor(settings.discount_rate / 100, settings.years),
        opex_per_year=opex,
        kwh_per_year=kwh,
    )
