"""The flowsheet of one period. What the design does not use is faded."""

import math
from collections.abc import Mapping

from study.core.runs import Run
from study.core.schema import Row
from study.core.views import BLUE, GREEN, GREY, SKY, VERMILION, Arrow, Box, Diagram, format_value
from study.planners.plant.details import PlantDetails
from study.planners.plant.labels import STREAM_NAMES
from study.planners.plant.layers import MEASURE_NAMES
from study.planners.plant.results import CHECKS, EFFLUENT, OPERATION, STREAMS, TANKS
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import PlantSummary

_SLUDGE = "#a6761d"
_WIDTH, _HEIGHT = 124, 58
_PIPES: Mapping[str, tuple[str, str, tuple[tuple[float, float], ...]]] = {
    "primary_in": ("", BLUE, ((100, 100), (188, 100))),
    "primary_bypass": ("Bypass", BLUE, ((100, 100), (118, 100), (118, 45), (372, 45), (372, 96))),
    "primary_out": ("", BLUE, ((312, 100), (370, 100))),
    "settled": ("", BLUE, ((370, 100), (390, 100), (458, 100))),
    "reactor_bypass": ("Bypass", BLUE, ((392, 100), (392, 45), (642, 45), (642, 96))),
    "reactor_out": ("", BLUE, ((582, 100), (642, 100), (678, 100))),
    "secondary_out": ("", BLUE, ((802, 100), (870, 100))),
    "primary_sludge": ("Primary sludge", _SLUDGE, ((250, 129), (250, 311))),
    "return_sludge": ("Return sludge", _SLUDGE, ((710, 129), (710, 178), (560, 178), (560, 129))),
    "waste_sludge": ("Waste", _SLUDGE, ((750, 129), (750, 221))),
    "thickener_return": ("Reject", SKY, ((678, 250), (525, 250), (525, 129))),
    "thickener_outlet": ("Reject", SKY, ((802, 250), (905, 250), (905, 153))),
    "thickened": ("Thickened", _SLUDGE, ((740, 279), (740, 340), (490, 340), (312, 340))),
    "digester_out": ("Digested", _SLUDGE, ((250, 369), (250, 430), (418, 430))),
    "dewatering_return": ("Reject", SKY, ((440, 401), (440, 320), (440, 190), (485, 190), (485, 129))),
    "dewatering_outlet": ("Reject", SKY, ((542, 412), (965, 412), (965, 153))),
    "cake": ("", _SLUDGE, ((542, 446), (678, 446))),
}
"""By stream: its label, colour and course. The label stands beside the longest stretch."""
_RECYCLE = ((565, 71), (565, 45), (475, 45), (475, 71))
_ONLY_IN_THE_PAPER = ("primary_bypass", "reactor_bypass", "thickener_outlet", "dewatering_outlet")


def draw_flowsheet(run: Run, period: int) -> Diagram:
    operation = run.tables[OPERATION.name][period]
    by_title = {
        row["stream"]: row for row in run.tables[STREAMS.name] if row["period"] == operation["period"]
    }
    streams = {name: by_title[title] for name, title in STREAM_NAMES.items()}
    arrows = []
    for name, (label, colour, points) in _PIPES.items():
        flow = streams[name]["flow_m3_d"]
        share, used = flow / streams["influent"]["flow_m3_d"], _is_flowing(streams, name)
        if CHECKS.name in run.tables and name in _ONLY_IN_THE_PAPER and not used:
            continue
        text = f"{label} {format_value(flow)}".strip() if used else label
        arrows.append(Arrow(points, text, colour, 1.2 + 2.3 * math.sqrt(share), faded=not used))
    if CHECKS.name in run.tables and PlantSummary.of(run).technologies["reactor"] == "mle":
        arrows.append(Arrow(_RECYCLE, f"Recycle {format_value(operation['recycle_m3_d'])}", BLUE, 3.0))
    boxes = [*_ends(run, period, streams), *_units(run, operation, streams), *_additions(run, operation)]
    model = "" if CHECKS.name in run.tables else " in the paper's model"
    return Diagram(f"Flowsheet{model} (flows in m³/d)", boxes, arrows)


def _is_flowing(streams: Mapping[str, Row], name: str) -> bool:
    return bool(streams[name]["flow_m3_d"] > 1e-7 * streams["influent"]["flow_m3_d"])


def _ends(run: Run, period: int, streams: Mapping[str, Row]) -> list[Box]:
    effluent, limits = run.tables[EFFLUENT.name][period], PlantDetails.of(run).limits_mg_l
    exceeds, height = effluent["exceeds"], 42 + 16 * len(limits)

    def quality(stream: str, heading: str) -> str:
        lines = [heading, f"{format_value(streams[stream]['flow_m3_d'])} m³/d"]
        row = effluent if stream == "effluent" else streams[stream]
        for name, limit in limits.items():
            label = LIMIT_NAMES[name]
            broken = f" > {format_value(limit)}" if stream == "effluent" and label in exceeds else ""
            if (amount := row.get(f"{name}_mg_l")) is not None:
                lines.append(f"{label} {format_value(amount, 3 if broken else 2)}{broken or ' mg/L'}")
        return "\n".join(lines)

    cake = streams["cake"]
    dry_t_d = cake["flow_m3_d"] * (cake["tss_mg_l"] or 0) / 1e6
    return [
        Box(quality("influent", "Influent"), 38, 100, _WIDTH, height, GREY, tip=_tip(streams["influent"])),
        Box(
            quality("effluent", "Effluent"),
            935,
            100,
            130,
            height,
            VERMILION if exceeds else GREEN,
            tip=_tip(streams["effluent"]),
        ),
        Box(
            f"Cake\n{format_value(dry_t_d)} t/d dry",
            740,
            446,
            _WIDTH,
            42,
            GREY,
            not _is_flowing(streams, "cake"),
            _tip(cake),
        ),
    ]


def _units(run: Run, operation: Row, streams: Mapping[str, Row]) -> list[Box]:
    tanks = {row["tank"]: row for row in run.tables[TANKS.name]}

    def tank(name: str, retention: str, x: float, y: float, colour: str) -> Box:
        row, feed = tanks[name], f"{name}_in"
        stay = f"{format_value(operation[retention], 2)} {OPERATION.column(retention).unit} retention"
        built = row["volume_m3"] > 1e-6
        lines = [f"{format_value(row['volume_m3'])} m³", stay if _is_flowing(streams, feed) else "idle"]
        text = "\n".join([row["unit"], *(lines if built else ["not built"])])
        return Box(text, x, y, _WIDTH, _HEIGHT, colour, not built, _tip(streams[feed]))

    def separator(title: str, feed: str, product: str, x: float, y: float) -> Box:
        used = _is_flowing(streams, feed)
        solids = (
            f"to {format_value((streams[product]['tss_mg_l'] or 0) / 1e4, 2)}% solids" if used else "idle"
        )
        return Box(f"{title}\n{solids}", x, y, _WIDTH, _HEIGHT, _SLUDGE, not used, _tip(streams[feed]))

    return [
        tank("primary", "primary_hours", 250, 100, BLUE),
        tank("reactor", "reactor_hours", 520, 100, BLUE),
        tank("secondary", "secondary_hours", 740, 100, BLUE),
        tank("digester", "digester_days", 250, 340, _SLUDGE),
        separator("Thickener", "waste_sludge", "thickened", 740, 250),
        separator("Dewatering", "digester_out", "cake", 480, 430),
    ]


def _additions(run: Run, operation: Row) -> list[Box]:
    """Return a box that lists what the plant has besides the units that are drawn, if it has any."""
    wordings = {
        "carbon_kg_d": "Carbon dosed: {} kg COD/d",
        "imported_n_kg_d": "Imported reject: {} kg N/d",
        "deammonified_kg_d": "Reject treatment: {} kg N/d",
    }
    lines = [
        text.format(format_value(operation[name])) for name, text in wordings.items() if operation.get(name)
    ]
    lines += ["Ozone stage"] * PlantSummary.of(run).is_quaternary
    return [Box("\n".join(["Also", *lines]), 900, 380, 200, 26 + 16 * len(lines), GREY)] if lines else []


def _tip(stream: Row) -> str:
    lines = [f"{label}: {format_value(stream[f'{name}_mg_l'])} mg/L" for name, label in MEASURE_NAMES.items()]
    return "\n".join([stream["stream"], f"Flow: {format_value(stream['flow_m3_d'])} m³/d", *lines])
