"""How a sewer plan is shown."""

from collections.abc import Sequence

from study.core.runs import Run
from study.core.schema import Row, Rows, join_words
from study.core.views import (
    Card,
    Chart,
    Figure,
    Focus,
    Selector,
    Sheet,
    View,
    format_value,
    key_of,
    site_name,
)
from study.planners.register.layers import ON_SITE
from study.planners.sewers import charts
from study.planners.sewers.details import PlanDetails
from study.planners.sewers.layers import SEA
from study.planners.sewers.long_sections import depth_chart, long_section
from study.planners.sewers.maps import plan_layers
from study.planners.sewers.results import BUILT_PLANTS, PLAN_RESULTS, PLANT_TYPES, SEWERS
from study.planners.sewers.sections import known_trunk_through, main_trunks
from study.planners.sewers.settings import SETTINGS, SewerSettings
from study.planners.sewers.stations import along, nutrient_peaks, rivers_of
from study.planners.sewers.summary import SewerSummary
from study.planners.sewers.survey import describe_survey

_WORTH_NOTING_M = 2.0


def present(run: Run, focus: Focus) -> View:
    others = [(run_name(other), other.tables.get("river_profile")) for other in focus.overlays]
    return plan_view(run, focus, run_name(run), [(name, rows) for name, rows in others if rows])


def plan_view(run: Run, focus: Focus, name: str, others: Sequence[tuple[str, Rows]] = ()) -> View:
    profile = run.tables["river_profile"]
    rivers, river_charts, selectors = rivers_of(profile), [], []
    if rivers:
        chosen = focus.choice("river", len(rivers))
        river_charts = [
            charts.oxygen_chart(run, name, rivers[chosen], others),
            charts.substances_chart(along(profile, rivers[chosen])),
            *charts.nutrient_charts(run, name, rivers[chosen], others),
        ]
        selectors = [Selector("river", "River", [str(river) for river in rivers], chosen)] * (len(rivers) > 1)
    if len(trunks := main_trunks(sewers := run.tables["sewers"])) > 1:
        names = [f"{sewers[trunk[0]]['from']} → {sewers[trunk[-1]]['to']}" for trunk in trunks]
        selectors.append(Selector("trunk", "Trunk", names, focus.choice("trunk", len(trunks))))
    return View(
        figures=_figures(run),
        cards=[
            _card(run, row)
            for row in sorted(run.tables["built_plants"], key=lambda row: -row["population"])
            if row["type"] != ON_SITE
        ],
        map_layers=plan_layers(run),
        charts=[*river_charts, charts.cost_chart(run), *_sections(run, focus, trunks)],
        selectors=selectors,
        sheets=[Sheet(layer, run.tables[layer.name]) for layer in PLAN_RESULTS if run.tables[layer.name]],
        notes=_notes(run),
        hints=["Click a sewer for its long section."],
        follows_selection=True,
    )


def run_name(run: Run) -> str:
    return " · ".join(filter(None, (f"Run {run.id}" if run.id else "This plan", run.scenario)))


def millions(cost: float, run: Run) -> str:
    return f"{format_value(cost / 1e6, 4)} million {run.currency}"


def _figures(run: Run) -> list[Figure]:
    summary = SewerSummary.of(run)
    lowest, on_site = summary.min_do_mg_l, sum(row["type"] == ON_SITE for row in summary.plants)
    oxygen = [] if lowest is None else [Figure("Lowest DO", f"{lowest:.2f}", "mg/L")]
    return [
        Figure("Cost", format_value(summary.cost / 1e6, 4), f"million {run.currency}"),
        *oxygen,
        *(
            Figure(f"Highest {peak.name}", format_value(peak.mg_l), "mg/L")
            for peak in nutrient_peaks(run.tables["river_profile"], run.settings)
        ),
        Figure("Sewers", summary.sewer_km, "km"),
        Figure("Plants", len(summary.plants) - on_site),
        *[Figure("Hamlets treated on site", on_site)] * bool(on_site),
        Figure("Pump stations", summary.pump_stations),
        Figure("Pumping", summary.pumping_kwh_per_year / 1000, "MWh/year"),
    ]


def _card(run: Run, plant: Row) -> Card:
    towns = sorted(run.tables["served_towns"], key=lambda town: -town["population"])
    served = [town["name"] or town["id"] for town in towns if town["plant"] == plant["id"]]
    figures = [
        Figure(PLANT_TYPES[plant["type"]], plant["population"], "PE"),
        *(
            Figure(label, plant[name])
            for label, name in (("Treatment", "level"), ("Discharges to", "river"))
            if plant.get(name)
        ),
        Figure("Mean flow", plant["flow_m3_d"], "m³/d"),
        Figure("Annualised cost", plant["cost_per_year"], f"{run.currency}/year"),
        Figure("Serves", join_words(served, most=3)),
    ]
    return Card(site_name(BUILT_PLANTS, plant), figures, key=key_of(BUILT_PLANTS, plant))


def _sections(run: Run, focus: Focus, trunks: list[list[int]]) -> list[Chart]:
    """Those of the first sewer that is selected and of the trunk through it; or else of the chosen trunk."""
    sewers = list(zip(run.tables["sewers"], PlanDetails.of(run).sections, strict=True))
    selected = [
        at
        for at, (row, _) in enumerate(sewers)
        if key_of(SEWERS, row) in focus.selection and not row.get("connection")
    ][:1]
    if not trunks:
        return []
    chosen = (
        known_trunk_through(run.tables["sewers"], selected[0])
        if selected
        else trunks[focus.choice("trunk", len(trunks))]
    )
    trunk = [sewers[at] for at in chosen]
    alone = [long_section(run, [sewers[at]]) for at in selected if len(trunk) > 1]
    return [*alone, long_section(run, trunk), depth_chart(run, trunk)]


def _notes(run: Run) -> list[str]:
    notes = []
    if SewerSettings(run.settings).goal == "oxygen" and (bound := SewerSummary.of(run).cost_bound):
        notes.append(f"No plan with this much oxygen can cost less than {millions(bound, run)}.")
    if (
        moved_m := max(
            (row.get("conditioned_m") or 0 for row in run.tables["sewers"] if not row["existing"]), default=0
        )
    ) >= _WORTH_NOTING_M:
        notes.append(
            f"The ground was taken to differ from the raster by up to {moved_m:.0f} m. It needs a survey."
        )
    notes += describe_survey(run.tables["sewers"])
    if all(row.get("river") == SEA for row in run.tables["built_plants"]):
        notes.append("Every plant discharges to the sea, whose water quality is not checked.")
    elif not run.tables["river_profile"]:
        notes.append("The study has no reaches, so the river's oxygen was not worked out.")
    if run.rests_on_assumed(SETTINGS, "Prices"):
        notes.append("Money rests on assumed prices.")
    return notes
