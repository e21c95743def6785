"""How the explanation of a plan is shown."""

from study.core.runs import Run
from study.core.schema import Row, Rows, join_words
from study.core.views import (
    BLUE,
    PALE,
    VERMILION,
    Card,
    Chart,
    Figure,
    Focus,
    Mark,
    Series,
    Sheet,
    View,
    format_value,
    key_of,
)
from study.planners.codigestion.charts import objective_heading
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.why import CURVE, FEES, WORTH

_MOST_LINES, _MOST_BARS = 6, 8
_SHORT_NAMES = {
    "volume_m3_d": "supply",
    "spare_m3_d": "spare",
    "intake_m3_d": "intake",
    "industrial_max_m3_d": "industrial",
    "hrt_min_days": "HRT",
    "olr_max": "OLR",
    "cod_n_min": "COD/N min",
    "cod_n_max": "COD/N max",
    "alkalinity_min": "alk. min",
    "alkalinity_max": "alk. max",
    "toxicity_max": "toxicity",
    "ammonia_max_mg_l": "ammonia",
    "spare_n_kg_d": "reject water",
    "biogas_capacity_nm3_d": "engine",
}


def present(run: Run, focus: Focus) -> View:
    limits, fees, curve = (run.tables[layer.name] for layer in (WORTH, FEES, CURVE))
    objective = BlendSettings(run.settings).objective
    heading = objective_heading(objective, run.currency)
    worthwhile = sorted((row for row in limits if row["gain"]), key=lambda row: -row["gain"])
    priced = sorted((row for row in fees if row["break_even_per_m3"] is not None), key=_shortfall)
    cards = [Card(f"Easing a limit adds to: {heading}", [_worth_line(row) for row in limits[:_MOST_LINES]])]
    if priced:
        lines = [_fee_line(row, run.currency) for row in priced[:_MOST_LINES]]
        cards.append(Card("Gate fee at which a waste is taken", lines))
    if never := [Figure(row["id"], row["remark"]) for row in fees if row["break_even_per_m3"] is None]:
        cards.append(Card("Wastes that no fee lets in", never[:_MOST_LINES]))
    charts = [_curve_chart(run, curve)] if curve else []
    charts += [_worth_chart(worthwhile[:_MOST_BARS], heading)] if worthwhile else []
    charts += [_fee_chart(priced, run.currency)] if priced else []
    notes = [
        f"Explains run {run.summary['plan']['run']}. Each limit is eased alone: two together may give more."
    ]
    if any(row["limit"] == "intake_m3_d" for row in limits):
        notes.append("Intake is spare capacity and retention time, eased together where both are tight.")
    if cut_at := run.summary["plan"].get("cut_at"):
        notes.append(
            f"ADM1's cuts also hold back {join_words(cut_at)}. "
            "They stay in force here, and the eased plans are not simulated."
        )
    if BlendSettings(run.settings).costing == "full":
        notes.append("Tanks, receptions and thickeners stay as planned here. Engines follow the gas.")
    if objective != "benefit":
        notes.append(
            f"The plan aims for {objective}. Fees and the curve are those of a plan that aims for money."
        )
    return View(
        figures=[
            Figure(
                "Digester limits that bind",
                sum(row["limit"] != "volume_m3_d" for row in limits)
                + len(run.summary["plan"].get("cut_at", ())),
            ),
            Figure("Wastes refused", len(fees)),
        ],
        cards=cards,
        charts=charts,
        sheets=[Sheet(layer, run.tables[layer.name]) for layer in (WORTH, FEES, CURVE)],
        notes=notes,
    )


def _shortfall(row: Row) -> float:
    return float(row["break_even_per_m3"] - row["fee_per_m3"])


def _worth_line(row: Row) -> Figure:
    change = f"{format_value(row['bound'])} → {format_value(row['relaxed'])}"
    return Figure(
        f"{row['label']} at {row['id']}, {change}",
        f"+{format_value(row['gain'])}" if row["gain"] else "nothing alone",
    )


def _fee_line(row: Row, currency: str) -> Figure:
    return Figure(
        f"{row['id']}, now {format_value(row['fee_per_m3'])}", row["break_even_per_m3"], f"{currency}/m³"
    )


def _worth_chart(rows: Rows, heading: str) -> Chart:
    tips = [f"{line.label}: {line.text}" for line in map(_worth_line, rows)]
    series = Series("", range(len(rows)), [row["gain"] for row in rows], "bars", BLUE, tips=tips)
    names = [f"{row['id']} {_SHORT_NAMES[row['limit']]}" for row in rows]
    return Chart("What easing each limit is worth", "", f"Gain: {heading}", [series], names)


def _fee_chart(rows: Rows, currency: str) -> Chart:
    keys = [key_of(FEES, row) for row in rows]
    series = [
        Series(FEES.column(name).label, range(len(rows)), [row[name] for row in rows], "bars", colour, keys)
        for name, colour in (("fee_per_m3", PALE), ("break_even_per_m3", BLUE))
    ]
    y_label = f"Gate fee ({currency}/m³)"
    return Chart("Gate fees of refused wastes", "Generator", y_label, series, [row["id"] for row in rows])


def _curve_chart(run: Run, rows: Rows) -> Chart:
    x, y = ([row[name] / 1000 for row in rows] for name in ("exposure_km", "money"))
    keys, plan = [key_of(CURVE, row) for row in rows], run.summary["plan"]
    return Chart(
        "Money against social exposure",
        "Social exposure (thousand km a year)",
        f"Thousand {run.currency} a year",
        [Series("", x, y, "line", BLUE), Series("Best plan", x, y, "points", BLUE, keys)],
        marks=[Mark("This plan", plan["exposure_km"] / 1000, plan["money"] / 1000, VERMILION)],
    )
