"""Long sections: of one sewer, and of a whole trunk."""

from collections.abc import Sequence

import numpy as np

from study.core.runs import Run
from study.core.schema import Row
from study.core.views import GREEN, GREY, Chart, Mark, Series, format_value
from study.planners.sewers.details import Section
from study.planners.sewers.maps import GRAVITY_COLOUR, PUMPED_COLOUR
from study.planners.sewers.results import SEWERS
from study.planners.sewers.sections import places_along

_ALONG = "Distance along the sewer (km)"
_RASTER_COLOUR = "#b5bcc2"
_MOST_NAMES = 8
Trunk = Sequence[tuple[Row, Section]]


def long_section(run: Run, trunk: Trunk) -> Chart:
    """The ground as it was read and as it was conditioned, the pipes, the towns and the pumps."""
    starts_m, first, last = _starts_m(trunk), trunk[0][0], trunk[-1][0]
    km, levels, track = list[float](), list[float](), list[tuple[float, float]]()
    for start_m, (_, section) in zip(starts_m, trunk, strict=False):
        # More points than the line has, so that the shared cursor moves smoothly.
        fine = np.union1d(section.chainage_m, np.linspace(0, section.chainage_m[-1], 2 + 60 // len(trunk)))
        km += ((start_m + fine) / 1000).tolist()
        levels += np.interp(fine, section.chainage_m, section.ground_m).tolist()
        track += map(tuple, places_along(section, fine).tolist())
    series = [Series("Ground", km, levels, colour=GREEN, track=track), *_pipes(trunk, as_depth=False)]
    raster = [
        ((start_m + x) / 1000, z)
        for start_m, (_, section) in zip(starts_m, trunk, strict=False)
        for x, z in section.raster_m
    ]
    if raster:
        # First, so that it lies under the pipe.
        series.insert(
            0,
            Series("Raster, as read", [x for x, _ in raster], [z for _, z in raster], colour=_RASTER_COLOUR),
        )
    title = f"Long section, {first['from']} → {last['to']}"
    return Chart(title, _ALONG, "Level (m)", series, marks=[*_names(run, trunk), *_pumps(run, trunk)])


def depth_chart(run: Run, trunk: Trunk) -> Chart:
    """In hills, a long section is too coarse to show how deep the trench is."""
    ground = Series("Ground", [0.0, _starts_m(trunk)[-1] / 1000], [0.0, 0.0], colour=GREEN)
    title = f"Depth, {trunk[0][0]['from']} → {trunk[-1][0]['to']}"
    series = [ground, *_pipes(trunk, as_depth=True)]
    return Chart(title, _ALONG, "Invert, from the ground (m)", series, marks=_names(run, trunk))


def _starts_m(trunk: Trunk) -> list[float]:
    """Of each sewer, and then the trunk's end."""
    return [0.0, *np.cumsum([section.chainage_m[-1] for _, section in trunk]).tolist()]


def _pipes(trunk: Trunk, as_depth: bool) -> list[Series]:
    series = []
    for name, column, colour in (
        ("Rising main", "main_diameter_mm", PUMPED_COLOUR),
        ("Invert", "diameter_mm", GRAVITY_COLOUR),
    ):
        is_main, km, levels = name == "Rising main", list[float](), list[float | None]()
        for start_m, (_, section) in zip(_starts_m(trunk), trunk, strict=False):
            invert = section.main_m if is_main else section.invert_m
            part = slice(len(invert)) if is_main else slice(len(section.chainage_m) - len(invert), None)
            if is_main or section.main_m:
                km.append(start_m / 1000)
                levels.append(None)
            km += [(start_m + x) / 1000 for x in section.chainage_m[part]]
            levels += [
                z - as_depth * ground for z, ground in zip(invert, section.ground_m[part], strict=True)
            ]
        if sizes := sorted({sewer[column] for sewer, _ in trunk if sewer[column]}):
            span = " to ".join(f"{size:g}" for size in sorted({sizes[0], sizes[-1]}))
            series.append(Series(f"{name}, {span} mm", km, levels, colour=colour))
    return series


def _names(run: Run, trunk: Trunk) -> list[Mark]:
    """The two ends, and the largest towns that join on the way, well apart."""
    starts_m, leaving = _starts_m(trunk), {row["from"]: row["to"] for row in run.tables["sewers"]}
    on_trunk = {sewer["from"]: start_m / 1000 for start_m, (sewer, _) in zip(starts_m, trunk, strict=False)}
    names = {0.0: trunk[0][0]["from"], starts_m[-1] / 1000: trunk[-1][0]["to"]}
    for town in sorted(run.tables["served_towns"], key=lambda town: -town["population"]):
        joins = town["id"] if town["id"] in on_trunk else leaving.get(town["id"])
        if (
            joins in on_trunk
            and min(abs(on_trunk[joins] - km) for km in names) > starts_m[-1] / 1000 / _MOST_NAMES
        ):
            names[on_trunk[joins]] = town["name"] or town["id"]
    return [Mark(name, x=km, colour=GREY) for km, name in names.items()]


def _pumps(run: Run, trunk: Trunk) -> list[Mark]:
    pumps, marks = {SEWERS.key_of(row): row for row in run.tables["pump_stations"]}, []
    for start_m, (sewer, section) in zip(_starts_m(trunk), trunk, strict=False):
        if pump := pumps.get(SEWERS.key_of(sewer)):
            stations = "Pump station" if pump["stations"] == 1 else f"{pump['stations']} pump stations"
            label = f"{stations}: {format_value(pump['head_m'])} m, {format_value(pump['kw'])} kW"
            x, y = (
                (0.0, section.main_m[0]) if section.main_m else (section.chainage_m[-1], section.invert_m[-1])
            )
            marks.append(
                Mark(
                    label if len(trunk) == 1 else f"Lift {format_value(pump['head_m'], 2)} m",
                    (start_m + x) / 1000,
                    y,
                    PUMPED_COLOUR,
                )
            )
    return marks
