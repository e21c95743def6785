"""What a report says of a sewer plan."""

from collections import defaultdict
from dataclasses import replace

from study.core.findings import (
    Finding,
    charts_titled,
    counted,
    excerpt,
    money,
    relabelled,
    rounded,
    without_unused_sites,
)
from study.core.ledger import Action
from study.core.runs import Run
from study.core.schema import Row, join_words
from study.core.views import Chart, Diagram, LegendItem, MapLayer, Sheet, View, format_value
from study.planners.register.layers import ON_SITE
from study.planners.sewers import layers
from study.planners.sewers.charts import oxygen_chart, substances_chart
from study.planners.sewers.details import PlanDetails
from study.planners.sewers.long_sections import long_section
from study.planners.sewers.results import BUILT_PLANTS, CLOSED_PLANTS, RIVER_PROFILE, SEWER_COSTS, SEWERS
from study.planners.sewers.sections import longest_branches
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.stations import along, assessed, lowest_of, nutrient_peaks, place_of, rivers_of
from study.planners.sewers.summary import SewerSummary

_MOST_SECTIONS, _SAME_SHARE = 2, 1e-4


def conclude(run: Run, view: View) -> Finding:
    settings, summary = SewerSettings(run.settings), SewerSummary.of(run)
    span = f"over {counted(settings.years, 'year')}"
    plants = sorted(run.tables[BUILT_PLANTS.name], key=lambda row: -row["population"])
    plant_columns = (
        "id",
        "name",
        "action",
        "type",
        "level",
        "population",
        "river",
        "build_cost",
        "running_per_year",
    )
    item, total, yearly = SEWER_COSTS.columns
    costs = replace(SEWER_COSTS, columns=(item, replace(total, label=f"Discounted cost {span}"), yearly))
    cost, cost_per_year = (money(each, run.currency) for each in (summary.cost, summary.cost_per_year))
    return Finding(
        action=_action(run, plants),
        cost=f"Building and running the sewers, pumps and plants costs {cost} {span}, discounted, "
        f"or {cost_per_year} a year.",
        against_nothing=_against_own_plants(run),
        effect=_river(run, settings),
        unchecked=_unchecked(run),
        periods=f"Building is paid once. A discounted cost is building and running {span}, "
        f"at {format_value(settings.discount_rate)}% a year.",
        objective_span=span,
        figures=relabelled(view.figures, {"Cost": f"Cost {span}"}),
        charts=[*_oxygen_charts(run, plants[0]), *_sections(run, view)],
        sheets=[
            excerpt(Sheet(BUILT_PLANTS, plants), *plant_columns, title="Plants, the largest first"),
            Sheet(costs, run.tables[SEWER_COSTS.name]),
        ],
        further_sheets=_further_sheets(run, view),
        further_charts=_substances(run),
        map_layers=without_unused_sites(view.map_layers),
        overview=_overview(view),
    )


def _action(run: Run, plants: list[Row]) -> str:
    new_km, reused_km = (
        sum(
            row["km"]
            for row in run.tables["sewers"]
            if bool(row["existing"]) == existing and not row["connection"]
        )
        for existing in (False, True)
    )
    works = f"Lay {format_value(new_km)} km of sewer" if new_km else "Lay no new sewer"
    works += f" and reuse {format_value(reused_km)} km" if reused_km else ""
    if stations := SewerSummary.of(run).pump_stations:
        works += f", with {counted(stations, 'pump station')}"
    on_site = [row for row in plants if row["type"] == ON_SITE]
    by_house = f" Sewage is treated on site, house by house, in {counted(len(on_site), 'hamlet')}." * bool(
        on_site
    )
    if not (plants := [row for row in plants if row["type"] != ON_SITE]):
        return f"{works}.{by_house}"
    people, largest = sum(row["population"] for row in plants), plants[0]
    place = f"{largest['id']} at {largest['name']}" if largest["name"] else largest["id"]
    return (
        f"{works}, and treat the sewage of {counted(len(run.tables['served_towns']) - len(on_site), 'town')} "
        f"({rounded(people)} population equivalents, PE) at {counted(len(plants), 'plant')}"
        + (f". The largest is {place}." if len(plants) > 1 else f", {place}.")
        + by_house
        + _existing_plants(run, plants)
    )


def _existing_plants(run: Run, plants: list[Row]) -> str:
    """Say what becomes of the plants that exist."""
    by_action = {
        f"{action.capitalize()} ": [row for row in plants if row["action"] == action]
        for action in (Action.KEEP, Action.UPGRADE, Action.EXPAND)
    } | {"Close ": list(run.tables[CLOSED_PLANTS.name])}
    return "".join(
        f" {verb}{join_words((row['name'] or row['id'] for row in rows), most=5)}."
        for verb, rows in by_action.items()
        if rows
    )


def _against_own_plants(run: Run) -> str:
    summary = SewerSummary.of(run)
    if (alone := summary.own_plants_cost_per_year) is None:
        return ""
    extra = alone - summary.cost_per_year
    if summary.own_plants is None:  # An earlier release priced it by the cost laws alone.
        return (
            f"A plant in every town would cost {money(abs(extra), run.currency)} a year "
            f"{'more' if extra >= 0 else 'less'} than the sewer plan, if each had a site, and before "
            "outfalls and any harm to the rivers."
        )
    if extra < _SAME_SHARE * alone:
        return "No plan was found that is cheaper than treating each town's sewage at its nearest site."
    return (
        f"Treating each town's sewage at its nearest site, {counted(summary.own_plants, 'site')} in all, "
        f"would cost {money(extra, run.currency)} a year more than the sewer plan."
    )


def _river(run: Run, settings: SewerSettings) -> str:
    if SewerSummary.of(run).min_do_mg_l is None:
        return ""

    def against(standard: float | None) -> str:
        return f"against a standard of {format_value(standard)}" if standard else "with no standard set"

    stations = assessed(run.tables[RIVER_PROFILE.name])
    poorest, richest = lowest_of(stations), max(stations, key=lambda row: row["ammonia_mg_l"])
    return (
        f"In the modelled river, dissolved oxygen (DO) falls to {poorest['do_mg_l']:.2f} mg/L "
        f"({place_of(poorest)}), {against(settings.do_min_mg_l)}. Ammonia rises to "
        f"{format_value(richest['ammonia_mg_l'], 2)} mg/L ({place_of(richest)}), "
        f"{against(settings.ammonia_max_mg_l)}."
    ) + "".join(
        f" Phosphorus rises to {format_value(peak.mg_l, 2)} mg/L ({place_of(peak.station)}), "
        f"{against(peak.standard_mg_l)}."
        for peak in nutrient_peaks(stations, run.settings)
        if peak.name == "phosphorus"
    )


def _oxygen_charts(run: Run, largest: Row) -> list[Chart]:
    """The river with the least oxygen, and that which takes the largest plant."""
    rivers = rivers_of(run.tables[RIVER_PROFILE.name])
    return [oxygen_chart(run, "DO", river) for river in rivers if river in (rivers[0], largest.get("river"))]


def _further_sheets(run: Run, view: View) -> list[Sheet]:
    """The chapter has the costs. Of the rivers, only the water that the plan affects is listed."""
    sheets = [
        Sheet(each.layer, assessed(each.rows) or each.rows) if each.layer == RIVER_PROFILE else each
        for each in view.sheets
        if each.layer != SEWER_COSTS
    ]
    return [_pipe_to_lay(run), *sheets]


def _pipe_to_lay(run: Run) -> Sheet:
    km: dict[tuple[str, float], float] = defaultdict(float)
    for row in (row for row in run.tables["sewers"] if not row["existing"]):
        main_km = row["main_km"] or 0.0
        if main_km:
            km["Rising main", row["main_diameter_mm"]] += main_km
        if row["diameter_mm"]:
            km["Gravity sewer", row["diameter_mm"]] += row["km"] - main_km
    rows = [{"kind": kind, "diameter_mm": mm, "km": length} for (kind, mm), length in sorted(km.items())]
    return excerpt(Sheet(SEWERS, rows), "kind", "diameter_mm", "km", title="Pipe to lay")


def _substances(run: Run) -> list[Chart]:
    profile = run.tables[RIVER_PROFILE.name]
    charts = {river: substances_chart(along(profile, river)) for river in rivers_of(profile)[:1]}
    return [
        replace(chart, title=f"{chart.title} along {river or 'the river'}") for river, chart in charts.items()
    ]


def _unchecked(run: Run) -> list[str]:
    unchecked = ["storm flows", "rock", "water hammer", "phasing"]
    if any(row.get("conditioned_m") for row in run.tables["sewers"]):
        unchecked.insert(0, "ground levels by survey")
    if SewerSummary.of(run).min_do_mg_l is None:
        unchecked.append("the river's oxygen")
    if any(row.get("river") == layers.SEA for row in run.tables[BUILT_PLANTS.name]):
        unchecked.append("the sea's water quality")
    if any(row.get("river") == layers.GROUND for row in run.tables[BUILT_PLANTS.name]):
        unchecked.append("permits to discharge to the ground")
    return unchecked


def _sections(run: Run, view: View) -> list[Chart | Diagram]:
    """The trunk on show, with its depth, and then the longest of the other branches."""
    shown = charts_titled(view, "Long section", "Depth")
    sewers = list(zip(run.tables["sewers"], PlanDetails.of(run).sections, strict=True))
    trunks = longest_branches(run.tables["sewers"])[:_MOST_SECTIONS]
    longest = [long_section(run, [sewers[at] for at in trunk]) for trunk in trunks]
    others = [chart for chart in longest if chart.title not in {each.title for each in shown}]
    return [*shown, *others[: _MOST_SECTIONS - 1]]


def _overview(view: View) -> list[MapLayer]:
    drawn = {layer.name: layer for layer in view.map_layers}
    overview = []
    if sites := drawn.get(layers.PLANT_SITES.name):
        used = [
            replace(each, label=each.label.rpartition(":")[0], colour=None, size=None)
            for each in sites.features
            if each.label
        ]
        overview.append(replace(sites, title="Treatment plant", features=used, size=14, legend=None))
    if towns := drawn.get(layers.TOWNS.name):
        overview.append(replace(towns, title="Town"))
    if sewers := drawn.get(layers.SEWER_LINKS.name):
        lines = [replace(each, colour=None, size=None) for each in sewers.features]
        legend = [LegendItem("Sewer", "line", sewers.colour, 2)]
        overview.append(replace(sewers, features=lines, size=2, arrows=False, legend=legend))
    return overview
