"""A co-digestion plan as rows of the ledger. The price on exposure is no payment, and has none."""

from collections.abc import Collection, Iterator, Sequence

from optimisation.money import capital_recovery_factor
from optimisation.units import DAYS_PER_YEAR
from study.core.ledger import Action, Entry, Item, combined
from study.core.runs import Outcome, Run
from study.core.schema import Row
from study.planners.codigestion.layers import DESTINATIONS, DIGESTERS, GENERATORS
from study.planners.codigestion.results import BLENDS, DISPATCH, SITE_COSTS, WORKS
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendSummary

_PLANNER = "codigestion"


def ledger_of(run: Run) -> list[Entry]:
    return entries_of(run, BlendSettings(run.settings))


def entries_of(plan: Outcome, settings: BlendSettings, without: Collection[str] = ()) -> list[Entry]:
    """Return the ledger of a plan that may not be a run yet, without the rows of some generators."""
    at_generators = (entry for entry in generator_entries(plan) if entry.site not in without)
    return combined([*at_generators, *digester_entries(plan, settings), *destination_entries(plan)])


def generator_entries(run: Outcome) -> Iterator[Entry]:
    """Yield each generator's haulage and gate fees, and the handling of what it does not send."""
    rows, costs = run.tables[DISPATCH.name], _costs_in(run, GENERATORS.name)
    left = [row["solids_left_t_d"] if row["kind"] == "sludge" else 0.0 for row in rows]
    for row, composting in zip(
        rows, shared_out(BlendSummary.of(run).totals.co2e_composting_t_per_year, left), strict=True
    ):
        cost = costs[row["id"]]
        if row["kind"] == "sludge":
            yield _entry(row, Item.SLUDGE_LINE, cost["dewatering"])
        if cost["disposal"] or composting:
            item = Item.CAKE if row["kind"] == "sludge" else Item.WASTE
            yield _entry(row, item, cost["disposal"], co2e_t_per_year=composting)
        if (haulage := (cost["haulage"] or 0.0) + (cost["onward_haulage"] or 0.0)) or cost["truck_km"]:
            driven = {f"{name}_per_year": cost[name] or 0.0 for name in ("truck_km", "exposure_km")}
            yield _entry(row, Item.HAULAGE, haulage, **driven)
        if cost["gate_fees"]:
            yield _entry(row, Item.GATE_FEES, cost["gate_fees"])
    yield from _works(run, GENERATORS.name)


def destination_entries(run: Outcome) -> Iterator[Entry]:
    """Yield the fixed costs of the hubs and outlets that are used."""
    return _works(run, DESTINATIONS.name)


def digester_entries(run: Outcome, settings: BlendSettings) -> Iterator[Entry]:
    """Yield the tank, the engine and the digestate of each digester that is fed or built."""
    summary, costs = BlendSummary.of(run), _costs_in(run, DIGESTERS.name)
    leaks = shared_out(
        summary.totals.co2e_leakage_t_per_year, [row["biogas_nm3_d"] for row in run.tables[BLENDS.name]]
    )
    spreading = shared_out(
        summary.totals.co2e_spreading_t_per_year, [row["dry_t_d"] for row in summary.balances]
    )
    building = {row["id"]: row for row in summary.building if row["decision"] != "leave"}
    for row, leaked, spread in zip(summary.balances, leaks, spreading, strict=True):
        cost, built = costs[row["id"]], building.get(row["id"], {})
        if not (built or row["digestate_m3_d"]):
            continue
        yield _built(settings, row, Item.DIGESTER, built, built.get("tank_cost", 0.0))
        yield _entry(row, Item.DIGESTER, 0.0, co2e_t_per_year=leaked)
        yield _built(settings, row, Item.ENGINE, built, built.get("engine_cost", 0.0))
        yield _entry(
            row, Item.ENGINE, cost["biogas"], kwh_per_year=-DAYS_PER_YEAR * (row["electricity_kwh_d"] or 0.0)
        )
        # Spreading's gases stay with the sludge line, since a biosolids plan replaces the row for the cake.
        yield _entry(row, Item.SLUDGE_LINE, cost["dewatering"], co2e_t_per_year=spread)
        yield _entry(row, Item.CAKE, cost["disposal"])
    yield from _works(run, DIGESTERS.name)


def shared_out(total: float | None, weights: Sequence[float | None]) -> list[float]:
    """Return the total in parts, in proportion to the weights, or in equal parts if they are all nothing."""
    whole = sum(weight or 0.0 for weight in weights)
    return [(total or 0.0) * ((weight or 0.0) / whole if whole else 1 / len(weights)) for weight in weights]


def _works(run: Outcome, layer: str) -> Iterator[Entry]:
    for row in (row for row in run.tables.get(WORKS.name, ()) if row["layer"] == layer):
        amounts = {name: row[name] for name in ("capex", "capital_per_year", "opex_per_year")}
        action = Action.BUILD if row["capex"] else Action.KEEP
        yield Entry(
            _PLANNER, row["id"], Item(row["asset"]), action, row["life_years"], None, row["name"], **amounts
        )


def _costs_in(run: Outcome, layer: str) -> dict[str, Row]:
    return {row["id"]: row for row in run.tables[SITE_COSTS.name] if row["layer"] == layer}


def _entry(site: Row, item: Item, opex: float | None, **amounts: float) -> Entry:
    return Entry(
        _PLANNER,
        site["id"],
        item,
        Action.KEEP,
        None,
        None,
        site["name"],
        opex_per_year=opex or 0.0,
        **amounts,
    )


def _built(settings: BlendSettings, site: Row, item: Item, built: Row, capex: float) -> Entry:
    if not capex:
        return _entry(site, item, 0.0)
    return Entry(
        _PLANNER,
        site["id"],
        item,
        Action.BUILD if built["decision"] == "build" else Action.EXPAND,
        settings.life_years,
        name=site["name"],
        capex=capex,
        capital_per_year=capex
        * capital_recovery_factor(settings.interest_percent / 100, settings.life_years),
        opex_per_year=capex * settings.upkeep_percent / 100,
    )
