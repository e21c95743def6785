"""What a report says of a plant design."""

from dataclasses import replace

from study.core.findings import Finding, charts_titled, excerpt, money, relabelled, rounded
from study.core.runs import Run
from study.core.schema import Row, Rows, join_words
from study.core.views import Sheet, View, format_value
from study.planners.plant.details import PlantDetails
from study.planners.plant.labels import daily_finding
from study.planners.plant.layers import COMPONENT_MEANINGS
from study.planners.plant.results import EFFLUENT, SIMULATED, STREAMS, TANKS
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import PlantSummary

_TANK_NAMES = {
    "primary": "primary clarifier",
    "reactor": "reactor",
    "secondary": "secondary clarifier",
    "digester": "digester",
}


def conclude(run: Run, view: View) -> Finding:
    tanks = [row for row in run.tables[TANKS.name] if row["volume_m3"] > 1e-6]
    period = view.selectors[0].options[view.selectors[0].chosen]
    period_id = run.tables[EFFLUENT.name][view.selectors[0].chosen]["period"]
    flowsheets = [
        replace(each, title=f"{each.title}: period {period}") for each in charts_titled(view, "Flowsheet")
    ]
    in_tanks = sum(row["investment"] for row in tanks)
    investment = PlantSummary.of(run).investment or 0.0
    effluent = SIMULATED if SIMULATED.name in run.tables else EFFLUENT
    return Finding(
        action=_action(run, tanks),
        enlarged=f"so that it has {_tanks(tanks)} in all.",
        own_sludge="".join(
            f"To treat its own sludge it needs {_size(row)}." for row in tanks if row["tank"] == "digester"
        ),
        cost=f"The plant takes {money(investment, run.currency)} to build, once, and costs "
        f"{money(run.objective or 0, run.currency)} a year to repay and run.",
        effect=_compliance(run),
        unchecked=_unchecked(run),
        periods="An investment is paid once. Other costs are a year's, with the investment repaid."
        + " The whole investment also covers works other than tanks." * (investment > in_tanks + 1),
        figures=relabelled(view.figures, {"Investment": "Investment, once"}),
        charts=[*charts_titled(view, "Costs"), *flowsheets],
        sheets=[
            excerpt(Sheet(TANKS, tanks), "unit", "volume_m3", "area_m2", "investment", title="Tanks"),
            Sheet(effluent, run.tables[effluent.name]),
        ],
        further_charts=charts_titled(view, "Checks", "Effluent against"),
        further_sheets=[
            _streams(each, period_id) if each.layer == STREAMS else each
            for each in view.sheets
            if each.layer not in (TANKS, effluent)
        ],
    )


def _action(run: Run, tanks: Rows) -> str:
    basis = PlantSummary.of(run).basis
    load = f" for {rounded(basis.population_equivalent)}\xa0PE" if basis else ""
    summary = PlantSummary.of(run)
    stages = ["reject water treatment"] * summary.treats_reject + ["an ozone stage"] * summary.is_quaternary
    return f"Build a plant{load} with {_tanks(tanks)}." + f" Add {join_words(stages)}." * bool(stages)


def _tanks(tanks: Rows) -> str:
    return join_words(_size(row) for row in tanks if row["tank"] != "digester") or "no tank for the sewage"


def _size(tank: Row) -> str:
    return f"a {_TANK_NAMES[tank['tank']]} of {rounded(tank['volume_m3'])}\xa0m³"


def _streams(sheet: Sheet, period: str) -> Sheet:
    """Those that flow in one period, as a laboratory would measure them. The workbook has them all."""
    columns = [each.name for each in sheet.layer.columns if each.name not in (*COMPONENT_MEANINGS, "period")]
    rows = [row for row in sheet.rows if row["period"] == period and row["flow_m3_d"] > 1e-6]
    return excerpt(Sheet(sheet.layer, rows), *columns, title=f"Streams in period {period}")


def _compliance(run: Run) -> str:
    planned = run.tables[EFFLUENT.name]
    periods = zip(planned, run.tables.get(SIMULATED.name, planned), strict=True)
    share = sum(period["share_percent"] for period, row in periods if not row["exceeds"])
    model = "steady-state simulation" if _is_simulated(run) else "the paper's model"
    when = "in every period" if share > 99.999 else f"for {int(share)}% of the year"
    limits = PlantDetails.of(run).limits_mg_l
    named = ", ".join(
        f"{LIMIT_NAMES[name]} {format_value(limit)}" for name, limit in limits.items() if limit is not None
    )
    if not named:
        return "No limit was set."
    steady = f"In {model}, its effluent keeps its limits ({named} mg/L) {when}."
    if (dynamic := PlantSummary.of(run).dynamic) is None:
        return steady
    return f"{steady} Through two weeks with daily peaks and a storm, it {daily_finding(dynamic)}."


def _unchecked(run: Run) -> list[str]:
    first = "the kinetics against this sewage" if _is_simulated(run) else "whether it works in simulation"
    limits = PlantDetails.of(run).limits_mg_l
    has_nutrient_limit = any(limits.get(name) is not None for name in ("total_n", "total_p"))
    nutrients = [] if has_nutrient_limit else ["whether nitrogen and phosphorus must be removed"]
    peaks = [] if PlantSummary.of(run).dynamic else ["daily peaks"]
    return [first, *nutrients, *peaks, "upsets", "the price of land"]


def _is_simulated(run: Run) -> bool:
    return PlantSummary.of(run).works is not None
