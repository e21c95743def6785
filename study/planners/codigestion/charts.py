"""The charts of a co-digestion plan."""

from collections import defaultdict
from collections.abc import Mapping

from study.core.runs import Run
from study.core.schema import Rows
from study.core.views import BLUE, GREEN, GREY, ORANGE, PALE, VERMILION, Chart, Mark, Series, key_of
from study.planners.codigestion.cards import unbuilt_candidates
from study.planners.codigestion.details import Convergence, PlanDetails
from study.planners.codigestion.indicators import EMISSIONS, OPEX
from study.planners.codigestion.results import BALANCES, BLENDS, DISPATCH
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendSummary

KIND_COLOURS = {"sludge": BLUE, "industrial": VERMILION}
KIND_NAMES = {"sludge": "Sludge", "industrial": "Industrial waste"}
_SHORT_NAMES = {
    "Dewatering at generators": "Dewater raw",
    "Undigested sludge management": "Manage raw",
    "Industrial waste haulage": "Waste haulage",
    "Dewatering after digestion": "Dewater digestate",
    "Digested sludge management": "Manage digestate",
    "Biogas used": "Biogas",
    "Operating balance": "Balance",
}


def plan_charts(run: Run) -> list[Chart]:
    money = {row["item"]: row["per_year"] for row in run.tables["money"]}
    return [
        *([_confidence_chart(run)] if "confidence" in run.tables else []),
        *([_blend_chart(run)] if len(_built(run, "blends")) > 1 else []),
        _dispatch_chart(run),
        *([_ramp_chart(run)] if "ramps" in run.tables else []),
        *([_convergence_chart(run, curves)] if (curves := PlanDetails.of(run).convergence) else []),
        _money_chart("Money against no deliveries", money, run.currency),
        _money_chart("Operating cost", _section(run, OPEX), run.currency),
        _energy_chart(run),
        _emissions_chart(run),
    ]


def _built(run: Run, table: str) -> Rows:
    unbuilt = unbuilt_candidates(run)
    return [row for row in run.tables[table] if row["id"] not in unbuilt]


def _section(run: Run, name: str) -> dict[str, float]:
    return {row["item"]: row["value"] for row in run.tables["indicators"] if row["section"] == name}


def _blend_chart(run: Run) -> Chart:
    blends = _built(run, "blends")
    sludge = [row["delivered_m3_d"] - row["industrial_m3_d"] for row in blends]
    amounts = {"sludge": sludge, "industrial": [row["industrial_m3_d"] for row in blends]}
    keys = [key_of(BLENDS, row) for row in blends]
    series = [
        Series(KIND_NAMES[kind], range(len(blends)), values, "stack", KIND_COLOURS[kind], keys)
        for kind, values in amounts.items()
    ]
    return Chart(
        "Deliveries by digester", "Digester", "Delivered (m³/d)", series, [row["id"] for row in blends]
    )


def _dispatch_chart(run: Run) -> Chart:
    """The papers' blend profile: what each generator sends, and where."""
    rows = run.tables["dispatch"]
    sent: dict[str, dict[str, float]] = defaultdict(dict)
    for flow in run.tables["flows"]:
        sent[flow["to"]][flow["from"]] = flow["m3_d"]
    places, keys = range(len(rows)), [key_of(DISPATCH, row) for row in rows]
    series = [
        Series(f"To {digester}", places, [amounts.get(row["id"], 0.0) for row in rows], "stack", keys=keys)
        for digester, amounts in sorted(sent.items())
    ]
    if len(series) > 7:
        series = [Series("Sent", places, [row["sent_m3_d"] for row in rows], "stack", keys=keys)]
    series.append(Series("Left", places, [row["left_m3_d"] for row in rows], "stack", PALE, keys))
    return Chart("Blend profile", "Generator", "Volume (m³/d)", series, [row["id"] for row in rows])


def _confidence_chart(run: Run) -> Chart:
    x, y = ([row[name] for row in run.tables["confidence"]] for name in ("confidence_percent", "objective"))
    test = BlendSummary.of(run).confidence
    marks = [Mark("This plan", test.tested_percent, run.objective, VERMILION)] if test else []
    heading = objective_heading(BlendSettings(run.settings).objective, run.currency)
    series = [Series("", x, y, "line", BLUE), Series("Best plan found", x, y, "points", BLUE)]
    return Chart(
        "What confidence costs", "Samples in which every limit holds (%)", heading, series, marks=marks
    )


def _ramp_chart(run: Run) -> Chart:
    weeks: dict[str, list[float]] = defaultdict(list)
    for row in run.tables["ramps"]:
        weeks[row["id"]].append(row["delivered_m3_d"])
    series = [
        Series(site, range(len(m3_d) + 1), [*m3_d, m3_d[-1]], "steps")
        for site, m3_d in list(weeks.items())[:8]
    ]
    return Chart(
        "Start-up", "Weeks from the first delivery", "Delivered (m³/d)", series, marks=[Mark("", y=0)]
    )


def _money_chart(title: str, per_year: Mapping[str, float], currency: str) -> Chart:
    """The last amount is the sum of the others."""
    places, amounts = range(len(per_year)), [amount / 1000 for amount in per_year.values()]
    parts = {
        ("Income", BLUE): [max(amount, 0.0) for amount in amounts[:-1]] + [0.0],
        ("Cost", VERMILION): [min(amount, 0.0) for amount in amounts[:-1]] + [0.0],
        ("Net", GREEN): [0.0] * (len(amounts) - 1) + amounts[-1:],
    }
    series = [Series(name, places, values, "stack", colour) for (name, colour), values in parts.items()]
    names = [_SHORT_NAMES.get(item, item) for item in per_year]
    return Chart(title, "", f"Thousand {currency} a year", series, names)


def _energy_chart(run: Run) -> Chart:
    rows = _built(run, "balances")
    colours = {"electricity_kwh_d": BLUE, "heat_kwh_d": ORANGE, "heat_demand_kwh_d": GREY}
    keys = [key_of(BALANCES, row) for row in rows]
    series = [
        Series(
            BALANCES.column(name).label, range(len(rows)), [row[name] for row in rows], "bars", colour, keys
        )
        for name, colour in colours.items()
        if any(row[name] is not None for row in rows)
    ]
    return Chart("Heat and electricity", "Digester", "Energy (kWh/d)", series, [row["id"] for row in rows])


def _emissions_chart(run: Run) -> Chart:
    amounts = _section(run, EMISSIONS)
    names = [item.removeprefix("CO₂e ").capitalize() for item in amounts]
    series = [Series("", range(len(amounts)), list(amounts.values()), "bars", BLUE)]
    return Chart("Emissions", "", "CO₂e (t a year)", series, names)


def _convergence_chart(run: Run, curves: Convergence) -> Chart:
    series = [
        Series(name, curves.iteration, values, "steps", colour)
        for name, values, colour in (
            ("Worst", curves.worst, PALE),
            ("Mean", curves.mean, ORANGE),
            ("Best", curves.best, BLUE),
        )
    ]
    label = "Proven optimum" if (search := BlendSummary.of(run).search) and search.is_proven else "Bound"
    marks = [] if run.bound is None else [Mark(label, y=run.bound, colour=GREEN)]
    y_label = objective_heading(BlendSettings(run.settings).objective, run.currency)
    return Chart("Convergence of the repetitions", "Iteration", y_label, series, marks=marks)


def objective_heading(objective: str, currency: str) -> str:
    headings = {"benefit": f"Benefit ({currency}/year)", "biogas": "Biogas used (Nm³/d)", "index": "Index B"}
    return headings[objective]
