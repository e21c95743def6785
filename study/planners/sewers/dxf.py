"""A plan as a DXF drawing in metres: pipes at their invert levels, structures, labels and long sections."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new
from pyproj import Transformer

from gis.arrays import Floats
from study.core.arrays import positions
from study.core.runs import Run
from study.core.schema import Row
from study.planners.sewers.details import PlanDetails, Section
from study.planners.sewers.sections import (
    Pipe,
    bends_between,
    gravity_pipes,
    main_pipes,
    main_trunks,
    places_along,
)
from study.planners.sewers.settings import SewerSettings

_LAYERS = {
    "SEWERS": 7,
    "RISING_MAINS": 6,
    "EXISTING": 8,
    "MANHOLES": 7,
    "PUMP_STATIONS": 6,
    "PLANTS": 3,
    "TOWNS": 1,
    "LABELS": 7,
    "SECTION_GROUND": 3,
    "SECTION_PIPES": 7,
    "SECTION_LABELS": 7,
}
"""With AutoCAD's colour numbers."""
_TEXT_M, _EXAGGERATION, _SECTION_GAP_M = 8.0, 10, 1000.0


def write(run: Run, path: Path) -> None:
    drawing = _Drawing(run)
    sewers, sections = run.tables["sewers"], PlanDetails.of(run).sections
    for sewer, section in zip(sewers, sections, strict=True):
        if not sewer["connection"]:
            drawing.add_sewer(sewer, section)
    for row in run.tables["pump_stations"]:
        drawing.add_structure(
            "PUMP_STATIONS", row, 6.0, f"Pump station, {row['flow_l_s']:.1f} L/s at {row['head_m']:.1f} m", -2
        )
    for row in run.tables["built_plants"]:
        drawing.add_structure("PLANTS", row, 25.0, f"Plant {row['id']}, {row['population']:,.0f} PE", 4)
    for row in run.tables["served_towns"]:
        drawing.add_structure("TOWNS", row, 10.0, row["name"] or row["id"], 2)
    drawing.add_sections([[(sewers[at], sections[at]) for at in trunk] for trunk in main_trunks(sewers)])
    drawing.save(path)


class _Drawing:
    """In the UTM zone of the towns."""

    def __init__(self, run: Run) -> None:
        places = positions([*run.tables["served_towns"], *run.tables["built_plants"]])
        lon, lat = places.mean(axis=0).tolist()
        epsg = (32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1
        self._transformer = Transformer.from_crs(4326, epsg, always_xy=True)
        self._max_depth_m = SewerSettings(run.settings).max_depth_m
        self._document = new("R2010", units=units.M)
        self._space = self._document.modelspace()
        for name, colour in _LAYERS.items():
            self._document.layers.add(name, color=colour)
        xy = self._project(places)
        self._low, self._high = xy.min(axis=0), xy.max(axis=0)
        title = f"Outfall sewer plan, run {run.id}. EPSG:{epsg}, metres. Pipes are at their invert levels."
        self._text("LABELS", title, self._low[0], self._high[1] + _SECTION_GAP_M / 2, height=5 * _TEXT_M)

    def save(self, path: Path) -> None:
        self._document.set_modelspace_vport(
            float((self._high - self._low).max()) + 2 * _SECTION_GAP_M, tuple((self._low + self._high) / 2)
        )
        self._document.saveas(path)

    def add_sewer(self, sewer: Row, section: Section) -> None:
        for layer, pipes in (
            ("RISING_MAINS", main_pipes(section)),
            ("SEWERS", self._gravity(section)),
        ):
            points = []
            for pipe in pipes:
                chainages = np.array(
                    [pipe.start_m, *bends_between(section, pipe.start_m, pipe.end_m)[0], pipe.end_m]
                )
                levels = np.interp(chainages, (pipe.start_m, pipe.end_m), (pipe.upper_m, pipe.lower_m))
                points += (
                    np.column_stack([self._project(places_along(section, chainages)), levels])
                    .round(3)
                    .tolist()
                )
            if points:
                distinct = [points[0], *(after for before, after in pairwise(points) if after != before)]
                self._space.add_polyline3d(
                    distinct, dxfattribs={"layer": "EXISTING" if sewer["existing"] else layer}
                )
        start, middle = self._project(places_along(section, [0.0, section.chainage_m[-1] / 2])).tolist()
        level = (section.main_m or section.invert_m)[0]
        self._space.add_circle((*start, level), 1.5, dxfattribs={"layer": "MANHOLES"})
        self._text(
            "LABELS",
            f"{sewer['from']} GL {section.ground_m[0]:.2f} IL {level:.2f}",
            start[0] + 3,
            start[1],
            _TEXT_M / 4,
        )
        self._text("LABELS", _sizes(sewer), middle[0] + 3, middle[1], _TEXT_M / 2)

    def add_structure(self, layer: str, row: Row, radius_m: float, label: str, lines_up: int) -> None:
        x, y = self._project(positions([row]))[0].tolist()
        self._space.add_circle((x, y), radius_m, dxfattribs={"layer": layer})
        self._text(layer, label, x + radius_m, y + lines_up * _TEXT_M)

    def add_sections(self, trunks: list[list[tuple[Row, Section]]]) -> None:
        """One above another, east of the plan."""
        left, base = float(self._high[0] + 3 * _SECTION_GAP_M), float(self._low[1])
        for trunk in trunks:
            levels = [level for _, section in trunk for level in section.ground_m]
            datum, x = 10 * ((min(levels) - self._max_depth_m) // 10), left
            up = base - _EXAGGERATION * datum
            for sewer, section in trunk:
                ground = [
                    (x + at, up + _EXAGGERATION * level)
                    for at, level in zip(section.chainage_m, section.ground_m, strict=True)
                ]
                pipes = [*main_pipes(section), *self._gravity(section)]
                invert = [
                    (x + at, up + _EXAGGERATION * level)
                    for pipe in pipes
                    for at, level in ((pipe.start_m, pipe.upper_m), (pipe.end_m, pipe.lower_m))
                ]
                self._space.add_lwpolyline(ground, dxfattribs={"layer": "SECTION_GROUND"})
                self._space.add_lwpolyline(invert, dxfattribs={"layer": "SECTION_PIPES"})
                self._space.add_line((x, base), ground[0], dxfattribs={"layer": "SECTION_LABELS", "color": 8})
                label = f"{sewer['from']} ch {x - left:.0f} GL {section.ground_m[0]:.2f} "
                label += f"IL {pipes[0].upper_m:.2f} {_sizes(sewer)}"
                self._text("SECTION_LABELS", label, x, base - _TEXT_M, rotation=-90)
                x += section.chainage_m[-1]
            self._space.add_line((left, base), (x, base), dxfattribs={"layer": "SECTION_LABELS"})
            top = up + _EXAGGERATION * max(levels)
            heading = f"{trunk[0][0]['from']} to {trunk[-1][0]['to']}. "
            heading += f"Datum {datum:g} m, heights times {_EXAGGERATION}"
            self._text("SECTION_LABELS", heading, left, top + 5 * _TEXT_M, height=4 * _TEXT_M)
            base = top + _SECTION_GAP_M

    def _gravity(self, section: Section) -> list[Pipe]:
        return list(gravity_pipes(section, self._max_depth_m))

    def _project(self, lonlat: Floats) -> Floats:
        return np.column_stack(self._transformer.transform(*lonlat.T.tolist()))

    def _text(self, layer: str, text: str, x: float, y: float, height: float = _TEXT_M, **more: Any) -> None:
        attributes = {"layer": layer, "insert": (float(x), float(y)), "height": height, **more}
        self._space.add_text(" ".join(text.split()), dxfattribs=attributes)


def _sizes(sewer: Row) -> str:
    main = sewer["main_diameter_mm"] and f"main DN {sewer['main_diameter_mm']:g}"
    return ", ".join(filter(None, (main, sewer["diameter_mm"] and f"DN {sewer['diameter_mm']:g}")))
