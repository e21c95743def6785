"""The charts of a plant."""

from study.core.runs import Run
from study.core.views import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    YELLOW,
    Chart,
    Mark,
    Series,
    format_value,
)
from study.planners.plant.details import PlantDetails
from study.planners.plant.labels import KIND_COLOURS
from study.planners.plant.results import CHECKS, COST_KINDS, COSTS, DAYS, EFFLUENT
from study.planners.plant.standards import LIMIT_NAMES

_COLOURS = dict(zip(LIMIT_NAMES, (BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW), strict=True))
_MOST_BARS = 12


def charts_of(run: Run) -> list[Chart]:
    details = PlantDetails.of(run)
    charts = [_cost_chart(run)] if COSTS.name in run.tables else []
    charts += [_electricity_chart(run)] if COSTS.name in run.tables else []
    charts += [_checks_chart(run)] if CHECKS.name in run.tables else []
    charts += [_limits_chart(run), *(_pollutant_chart(run, name) for name in details.limits_mg_l)]
    charts += [_days_chart(run)] if DAYS.name in run.tables else []
    return charts + ([_bounds_chart(run)] if details.bounds else [])


def _cost_chart(run: Run) -> Chart:
    """Where there are too many items to label, the smallest share a bar. A credit keeps its own."""
    rows = [row for row in run.tables[COSTS.name] if abs(row["per_year"]) > 1e-6 * abs(run.objective or 0)]
    bars = {row["item"]: [row] for row in rows}
    if len(rows) > _MOST_BARS + 1:
        rows.sort(key=lambda row: (row["per_year"] > 0, -row["per_year"]))
        bars = {row["item"]: [row] for row in rows[: _MOST_BARS - 1]} | {"Others": rows[_MOST_BARS - 1 :]}
    series = [
        Series(
            label,
            range(len(bars)),
            [sum(row["per_year"] for row in bar if row["kind"] == kind) / 1000 for bar in bars.values()],
            "stack",
            KIND_COLOURS[kind],
        )
        for kind, label in COST_KINDS.items()
    ]
    return Chart("Costs", "", f"Thousand {run.currency} a year", series, list(bars))


def _electricity_chart(run: Run) -> Chart:
    rows = sorted(
        (row for row in run.tables[COSTS.name] if row["kwh_per_year"]), key=lambda row: -row["kwh_per_year"]
    )
    series = [
        Series(
            title,
            range(len(rows)),
            [max(0, sign * row["kwh_per_year"]) / 1000 for row in rows],
            "stack",
            colour,
        )
        for title, sign, colour in (("Used", 1, BLUE), ("Made", -1, GREEN))
    ]
    return Chart("Electricity by consumer", "", "MWh a year", series, [row["item"] for row in rows])


def _checks_chart(run: Run) -> Chart:
    rows = run.tables[CHECKS.name]
    tips = [
        f"{row['check']} in period {row['period']}: {format_value(row['value'])} {row['unit']}"
        for row in rows
    ]
    series = [
        Series(
            title,
            range(len(rows)),
            [row["use_percent"] * ((row["use_percent"] > 100) == fails) for row in rows],
            "stack",
            colour,
            tips=tips,
        )
        for title, colour, fails in (("Holds", BLUE, False), ("Fails", VERMILION, True))
    ]
    names, marks = [row["check"] for row in rows], [Mark("Limit", y=100, colour=VERMILION)]
    return Chart("Checks, each in its hardest period", "", "Allowance used (%)", series, names, marks)


def _shares_of_limits(run: Run, table: str) -> list[tuple[str, str, list[float | None]]]:
    """For each limited pollutant: its name, its colour, and each row's percentage of the limit."""
    shares = []
    for name, limit in PlantDetails.of(run).limits_mg_l.items():
        if limit:
            values = (row[f"{name}_mg_l"] for row in run.tables[table])
            shares.append(
                (LIMIT_NAMES[name], _COLOURS[name], [value and 100 * value / limit for value in values])
            )
    return shares


def _limits_chart(run: Run) -> Chart:
    ids = [row["period"] for row in run.tables[EFFLUENT.name]]
    series = [
        Series(label, range(len(ids)), values, "bars", colour, picks="period")
        for label, colour, values in _shares_of_limits(run, EFFLUENT.name)
    ]
    marks = [Mark("Limit", y=100, colour=VERMILION)]
    return Chart("Effluent against the limits", "Period", "Share of the limit (%)", series, ids, marks)


def _pollutant_chart(run: Run, name: str) -> Chart:
    rows, limit, label = (
        run.tables[EFFLUENT.name],
        PlantDetails.of(run).limits_mg_l[name],
        LIMIT_NAMES[name],
    )
    series = []
    for title, colour, above in (("Within the limit", BLUE, False), ("Above it", VERMILION, True)):
        values = [row[f"{name}_mg_l"] * ((label in row["exceeds"]) == above) for row in rows]
        series.append(Series(title, range(len(rows)), values, "stack", colour, picks="period"))
    marks = [] if limit is None else [Mark(f"Limit, {format_value(limit)} mg/L", y=limit)]
    return Chart(
        f"{label} in the effluent",
        "Period",
        f"{label} (mg/L)",
        series,
        [row["period"] for row in rows],
        marks,
    )


def _days_chart(run: Run) -> Chart:
    rows = run.tables[DAYS.name]
    places = range(1, len(rows) + 1)
    series = [
        Series(label, places, values, "line", colour)
        for label, colour, values in _shares_of_limits(run, DAYS.name)
    ]
    if stuck := [at for at, row in zip(places, rows, strict=True) if not row["operable"]]:
        tips = [rows[at - 1]["period"] for at in stuck]
        series.append(Series("Cannot be run", stuck, [0.0] * len(stuck), "points", VERMILION, tips=tips))
    x_label = f"Day of the series, from {rows[0]['period']} to {rows[-1]['period']}"
    return Chart(
        "Every day against the limits",
        x_label,
        "Share of the limit (%)",
        series,
        marks=[Mark("Limit", y=100, colour=VERMILION)],
    )


def _bounds_chart(run: Run) -> Chart:
    seconds, *amounts = zip(*PlantDetails.of(run).bounds, strict=True)
    series = [
        Series(name, seconds, [amount and amount / 1000 for amount in values], "steps", colour)
        for name, values, colour in zip(("Best design", "Proven bound"), amounts, (BLUE, GREEN), strict=True)
    ]
    title = "Best design" if run.bound is None else "Best design and bound"
    return Chart(
        title, "Time (s)", f"Thousand {run.currency} a year", [each for each in series if any(each.y)]
    )
