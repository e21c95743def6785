"""How a plant is shown: a design of either model, or one that exists."""

from study.core.runs import Run
from study.core.schema import Row
from study.core.views import Card, Figure, Focus, Gauge, Selector, Sheet, View, format_value
from study.planners.plant.charts import charts_of
from study.planners.plant.details import PlantDetails
from study.planners.plant.flowsheet import draw_flowsheet
from study.planners.plant.layers import MEASURE_NAMES
from study.planners.plant.present_dynamic import dynamic_card
from study.planners.plant.results import (
    CHECKS,
    COSTS,
    EFFLUENT,
    OF_A_PLANT,
    OPERATION,
    SIMULATED,
    TANKS,
)
from study.planners.plant.settings import PlantSettings
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import Basis, PlantSummary

_NEAR_LIMIT = 0.99
_SIMPLER_BELOW_PE = 2000
"""Assumed."""


def present(run: Run, focus: Focus) -> View:
    tables = run.tables
    operation = tables[OPERATION.name]
    period = focus.choice("period", len(operation))
    options = [row["period"] + (f" ({row['kept_as']})" if row["kept_as"] else "") for row in operation]
    effluent = tables[EFFLUENT.name][period]
    cards = [_effluent_card(run, f"Effluent in period {effluent['period']}", effluent)]
    if SIMULATED.name in tables:
        cards.append(_effluent_card(run, "The same, in simulation", tables[SIMULATED.name][period]))
    return View(
        figures=_figures(run),
        cards=[
            *cards,
            _tanks_card(run),
            _operation_card(operation[period]),
            *_year_cards(run),
            *_days_cards(run),
            *([dynamic_card(run, dynamic)] if (dynamic := PlantSummary.of(run).dynamic) else []),
        ],
        charts=[draw_flowsheet(run, period), *charts_of(run)],
        sheets=[Sheet(layer, tables[layer.name]) for layer in OF_A_PLANT if layer.name in tables],
        selectors=[Selector("period", "Period", options, period)],
        notes=_kinetic_notes(run, basis) if (basis := PlantSummary.of(run).basis) else _paper_notes(run),
        hints=["Rest the cursor on a unit to see its feed. Click an effluent bar to choose its period."],
    )


def _figures(run: Run) -> list[Figure]:
    summary = PlantSummary.of(run)
    share = sum(row["share_percent"] for row in run.tables[EFFLUENT.name] if not row["exceeds"])
    within = Figure("Within all limits", share, "% of the year")
    if COSTS.name not in run.tables:
        return [
            Figure("Load", summary.load_pe, "PE"),
            Figure("Capacity", summary.capacity_pe, "PE"),
            Figure("Spare", summary.spare_pe, "PE"),
            Figure("Runs out first", (summary.first_limit or {}).get("part")),
            within,
        ]
    if simulated := run.tables.get(SIMULATED.name):
        periods = zip(run.tables[EFFLUENT.name], simulated, strict=True)
        share = sum(planned["share_percent"] for planned, row in periods if not row["exceeds"])
        within = Figure("Within all limits", share, "% of the year, in simulation")
    used_kwh = sum(max(0.0, row["kwh_per_year"] or 0) for row in run.tables[COSTS.name])
    return [
        Figure("Cost", run.objective, f"{run.currency}/year"),
        Figure("Investment", summary.investment, run.currency),
        within,
        Figure("Electricity", used_kwh / 1000, "MWh/year"),
    ]


def _kinetic_notes(run: Run, basis: Basis) -> list[str]:
    notes = [
        f"The load is {basis.population_equivalent:,.0f} PE, and the peak flow "
        f"{format_value(basis.peak_m3_d)} m³/d. "
        f"The safety factor on sludge age is {basis.sludge_age_safety:.2f}.",
        "Each period is a steady state, with BSM2's kinetics, which were not calibrated to this sewage.",
    ]
    if COSTS.name in run.tables and basis.population_equivalent < _SIMPLER_BELOW_PE:
        notes.append(
            f"Below about {_SIMPLER_BELOW_PE:,} PE, a constructed wetland or a package plant often costs "
            "less than these works. The sewer planner prices both."
        )
    groups = ("Prices", "Prices of the whole works")
    if COSTS.name in run.tables and any(
        run.rests_on_assumed(PlantSettings.fields(), group) for group in groups
    ):
        notes.append("Money rests on assumed prices and published cost curves.")
    return notes


def _paper_notes(run: Run) -> list[str]:
    settings, notes = PlantSettings(run.settings), []
    if PlantSummary.of(run).works is None:
        notes.append(
            "This design of the paper's model was not simulated, and may not work. Solve again to see."
        )
        if run.settings.get(PlantSettings.bod_ratio.name, 0.25) != 0.25:
            notes.append("BOD is shown as a quarter of the degradable COD, which understates raw sewage.")
    if settings.secondary_settling == "paper" and settings.secondary_tss_b is None:
        notes.append(
            "The paper's secondary clarifier removes at most 71% of solids, far less than a real one."
        )
    if any(run.rests_on_assumed(PlantSettings.fields(), group) for group in ("Prices", "Tank prices")):
        notes.append("Money rests on assumed prices.")
    return notes


def _effluent_card(run: Run, title: str, row: Row) -> Card:
    gauges, figures, limits = [], [], PlantDetails.of(run).limits_mg_l
    for name, label in (MEASURE_NAMES | LIMIT_NAMES).items():
        value, limit = row.get(f"{name}_mg_l"), limits.get(name)
        if value is None:
            continue
        if limit is None:
            figures.append(Figure(label, value, "mg/L"))
        elif value > limit:
            gauges.append(Gauge(label, value, "mg/L", None, limit, "broken"))
        elif value > _NEAR_LIMIT * limit:
            gauges.append(Gauge(label, value, "mg/L", None, limit, "at limit"))
        else:
            gauges.append(Gauge(label, value, "mg/L", None, limit, "within"))
    return Card(title, figures, gauges)


def _tanks_card(run: Run) -> Card:
    figures = [Figure(row["unit"], row["volume_m3"], "m³") for row in run.tables[TANKS.name]]
    if area_m2 := PlantSummary.of(run).secondary_m2:
        figures.insert(3, Figure("Its surface", area_m2, "m²"))
    return Card("Tanks", figures)


def _operation_card(row: Row) -> Card:
    names = ("temperature_c", "mlss_mg_l", "sludge_age_days", "aerated_share", "return_m3_d", "recycle_m3_d")
    amounts = ("waste_m3_d", "oxygen_kg_d", "iron_kg_d", "carbon_kg_d", "deammonified_kg_d", "digester_ph")
    columns = map(OPERATION.column, (*names, *amounts))
    figures = [
        Figure(column.label, row[column.name], column.unit) for column in columns if row.get(column.name)
    ]
    return Card(f"Operation in period {row['period']}", figures)


def _year_cards(run: Run) -> list[Card]:
    if CHECKS.name not in run.tables:
        return []
    means = PlantSummary.of(run).averages
    figures = [
        Figure("Cake", means["cake"]["dry_t_d"], "dry t/d"),
        Figure("Methane", means["methane_nm3_d"], "Nm³/d"),
        Figure("N₂O and CH₄", PlantSummary.of(run).co2e_t_per_year, "t CO₂e/year"),
    ]
    if made_kwh := -sum(min(0.0, row["kwh_per_year"] or 0) for row in run.tables.get(COSTS.name, ())):
        figures.insert(2, Figure("Electricity from it", made_kwh / 1000, "MWh/year"))
    return [Card("Over the year", figures)]


def _days_cards(run: Run) -> list[Card]:
    if (check := PlantSummary.of(run).every_day) is None:
        return []
    figures = [
        Figure("Above a limit", check.above_a_limit),
        Figure("Cannot be run", len(check.inoperable)),
    ]
    if COSTS.name in run.tables:
        figures.append(Figure("Cost over them all", check.cost_per_year, f"{run.currency}/year"))
    return [Card(f"Checked against all {check.days:,} days", figures)]
