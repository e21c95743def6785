"""How the regional summary is shown."""

from dataclasses import replace

from study.core.ledger import LEDGER
from study.core.runs import Run
from study.core.schema import Field, Rows
from study.core.views import (
    BLUE,
    GREEN,
    VERMILION,
    Arrow,
    Box,
    Chart,
    Diagram,
    Figure,
    Focus,
    Series,
    Sheet,
    View,
    format_value,
)
from study.planners.haulage.present import affected_card, traffic_layers, traffic_sheets
from study.region.results import (
    CHECK,
    DESIGN,
    DESIGN_COSTS,
    DESIGNS,
    INVESTMENT,
    MEASURES,
    OTHER_PLANTS,
    SOLIDS,
    TOTALS,
)
from study.region.totals import RegionSummary

_NAMES = {"Other plants' sludge": "Sludge from plants", "Composted": "Not digested"}
"""The stored names are the 2021 paper's, and stay as they are for scripts."""
_WIDTH, _HEIGHT, _ACROSS, _DOWN = 150, 44, 270, 62


def present(run: Run, focus: Focus) -> View:
    rows, others = run.tables[TOTALS.name], run.tables.get(OTHER_PLANTS.name)
    solids = [
        {**row, **{end: _NAMES.get(row[end], row[end]) for end in SOLIDS.key}}
        for row in run.tables[SOLIDS.name]
    ]
    figures = [Figure(each.label, rows[-1][each.name], each.unit_in(run.currency)) for each in MEASURES]
    if investment := rows[-1].get(INVESTMENT.name):
        figures.insert(0, Figure(INVESTMENT.label, investment, run.currency))
    summary = RegionSummary.of(run)
    if summary.savings:
        saved = sum(saving.per_year for saving in summary.savings)
        figures.append(Figure("Saving against the baseline", saved, f"{run.currency}/year"))
    peaks = {"Highest ammonia": summary.max_ammonia_mg_l, "Highest phosphorus": summary.max_phosphorus_mg_l}
    nutrients = [Figure(label, mg_l, "mg/L") for label, mg_l in peaks.items() if mg_l is not None]
    charts: list[Chart | Diagram] = [_chart(rows[:-1], each, run.currency) for each in MEASURES[:3]]
    return View(
        figures=[*figures, Figure("Lowest DO", summary.min_do_mg_l, "mg/L"), *nutrients],
        charts=[charts[0], *([_solids(solids)] if solids else []), *charts[1:]],
        cards=affected_card(run.tables),
        map_layers=traffic_layers(run.tables, is_shown=True),
        sheets=[
            Sheet(TOTALS, rows),
            *([Sheet(OTHER_PLANTS, others)] if others else []),
            Sheet(SOLIDS, solids),
            *([Sheet(LEDGER, run.tables[LEDGER.name])] if LEDGER.name in run.tables else []),
            *traffic_sheets(run.tables),
        ],
        notes=[
            "Costs are net of biogas and gate fees. Cake stores are priced by the year, and not as building.",
            "CO₂e covers electricity, trucks, digester leaks and a simulated plant's N₂O and CH₄, and cake "
            "that is spread or composted. It leaves out construction, landfill, incineration and the other "
            "plants' gases.",
            "Plants that were not designed are priced by cost laws, with one rate of electricity for all.",
        ],
    )


def present_designs(run: Run, focus: Focus) -> View:
    rows = run.tables[DESIGNS.name]
    shown = replace(DESIGNS, columns=tuple(each for each in DESIGNS.columns if each.name != "brief"))
    return View(
        figures=[
            Figure("Plants designed", sum(row["kind"] == DESIGN for row in rows)),
            Figure("Existing plants checked", sum(row["kind"] == CHECK for row in rows)),
        ],
        sheets=[Sheet(shown, rows), Sheet(DESIGN_COSTS, run.tables[DESIGN_COSTS.name])],
        notes=[
            "Each design is of a whole new plant. A plant that is expanded or upgraded pays a share of it.",
            "A check takes the plant's own tanks, with typical set points and an influent from its load.",
        ],
    )


def _chart(rows: Rows, measure: Field, currency: str) -> Chart:
    bars = Series("", range(len(rows)), [row[measure.name] for row in rows], "bars", BLUE)
    return Chart(
        f"{measure.label} by part", "", measure.unit_in(currency), [bars], [row["part"] for row in rows]
    )


def _solids(flows: Rows) -> Diagram:
    """Sources on the left, the digesters in the middle, and where the solids end on the right."""
    starts, ends = (
        [name for name in dict.fromkeys(row[side] for row in flows) if name != "Digesters"]
        for side in SOLIDS.key
    )
    # What bypasses the digesters runs along the top.
    starts.sort(key=lambda name: not any(row["from"] == name and row["to"] != "Digesters" for row in flows))
    places = {name: (0, at) for at, name in enumerate(starts)} | {
        name: (2, at) for at, name in enumerate(ends)
    }
    places["Digesters"] = (1, 1)
    largest = max(row["dry_t_d"] for row in flows)
    boxes, arrows = [], []
    for name, (column, level) in places.items():
        amount = max(sum(row["dry_t_d"] for row in flows if row[side] == name) for side in SOLIDS.key)
        colour = (VERMILION, GREEN, BLUE)[column]
        boxes.append(
            Box(
                f"{name}\n{format_value(amount)} dry t/d",
                column * _ACROSS,
                level * _DOWN,
                _WIDTH,
                _HEIGHT,
                colour,
            )
        )
    for row in flows:
        (left, first), (right, last) = places[row["from"]], places[row["to"]]
        lean = 12 * (last - first) / max(abs(last - first), 1)
        start, end = (
            (left * _ACROSS + _WIDTH / 2, first * _DOWN + lean),
            (right * _ACROSS - _WIDTH / 2, last * _DOWN - lean),
        )
        arrows.append(
            Arrow([start, end], format_value(row["dry_t_d"]), "#6b7885", 1 + 3 * row["dry_t_d"] / largest)
        )
    return Diagram("Where the solids go", boxes, arrows)
