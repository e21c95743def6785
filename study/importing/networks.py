"""Pipes and manholes as utilities keep them: lines that name no ends, and inverts with depths."""

import math
import statistics
from itertools import pairwise
from typing import Any

from study.core.names import fold
from study.core.schema import Field
from study.core.sites import metres_between
from study.core.units import can_convert, convert
from study.importing.headers import match_header, stated_unit
from study.importing.mapping import Pairing
from study.importing.numerals import NumberReader
from study.importing.table import Reading, Table

_ENDS = {"from": 0, "to": -1}
_POINT_LAYERS = ("nodes", "plant_sites", "towns")
_REACH_M = 25.0
"""Assumed: how far a line may stop short of the manhole that it ends on."""
_LENGTH_UNITS = ("km", "m", "ft", "mi")
_LENGTH_TOLERANCE = 1.25
_SWMM_DEPTHS = ("maxdepth", "ymax")
_DEPTHS = (*_SWMM_DEPTHS, "depth", "depthm", "tiefe", "profundidad", "profondeur")
_INVERT = Field("invert_m", "Invert", unit="m")
_SWMM_INVERTS = ("elevation", "elev")


def lacks_ends(table: Table, pairing: Pairing, reading: Reading) -> bool:
    """Whether the layer needs the ids of each pipe's ends, and the file's lines do not all give them."""
    if reading.layer.name not in ("existing_works", "sewer_links") or reading.choices.mode == "update":
        return False
    if not (table.has_shapes or any("wkt" in fold(header) for header in table.headers)):
        return False
    return any(side not in pairing.sources or "" in table.cells(pairing.sources[side]) for side in _ENDS)


def find_ends(table: Table, columns: dict[str, list[Any]], placed: bool, reading: Reading) -> None:
    """Fill each blank end of a line with the id of the study's point that it ends on."""
    import shapely

    points = [row for name in _POINT_LAYERS for row in reading.state.rows(name) if row["lon"] is not None]
    squeeze = math.cos(math.radians(points[0]["lat"])) if points else 1.0
    tree = shapely.STRtree([shapely.Point(row["lon"] * squeeze, row["lat"]) for row in points])
    found = 0
    for side, index in _ENDS.items():
        ids = columns.setdefault(side, [None] * len(table.records))
        for place, record in enumerate(table.records if placed else ()):
            if ids[place] or record.geometry is None or shapely.get_dimensions(record.geometry) != 1:
                continue
            lon, lat = shapely.get_coordinates(record.geometry)[index].tolist()
            nearest = tree.query_nearest(shapely.Point(lon * squeeze, lat))
            if len(nearest) and metres_between({"lon": lon, "lat": lat}, points[min(nearest)]) <= _REACH_M:
                ids[place], found = points[min(nearest)]["id"], found + 1
            else:
                record.faults.append(
                    f"no node, site or town is within {_REACH_M:g} m of its {'end' if index else 'start'}"
                )
                reading.advice = "Import the manholes into nodes first, or the lines into existing_sewers."
    if found:
        reading.notes.append(f"Found {found:,} ends of lines from the points that they end on.")


def infer_kinds(columns: dict[str, list[Any]], reading: Reading) -> None:
    """Among works of several kinds, a row with two ends is a pipe, and one with a capacity is a plant."""
    if reading.layer.name != "existing_works" or "from" not in columns or reading.choices.mode == "update":
        return
    blanks = [None] * len(columns["from"])
    kinds, ends, capacities = (columns.get(name, blanks) for name in ("kind", "to", "capacity_pe"))
    inferred = [
        kind or ("sewer" if end else "plant" if capacity else None)
        for kind, end, capacity in zip(kinds, ends, capacities, strict=True)
    ]
    if taken := {new for old, new in zip(kinds, inferred, strict=True) if new and not old}:
        columns["kind"] = inferred
        rules = {
            "sewer": "with two ends was taken as a sewer",
            "plant": "with a capacity was taken as a plant",
        }
        reading.notes += [f"Where no kind is given, a row {rules[kind]}." for kind in sorted(taken)]


def settle_length_unit(table: Table, pairing: Pairing, numbers: NumberReader, reading: Reading) -> None:
    """Give lengths that name no unit the one in which they agree with their lines."""
    name, index = "length_km", pairing.sources.get("length_km")
    if index is None or name in (*pairing.stated_units, *reading.choices.units, table.headers[index]):
        return
    lines = [getattr(record.geometry, "geoms", [record.geometry]) for record in table.records]
    if not any(drawn_m := [sum(map(_length_m, parts)) for parts in lines]):
        return
    pairs = zip(drawn_m, numbers.read(index), strict=True)
    if ratios := [
        metres / stated for metres, stated in pairs if metres and isinstance(stated, int | float) and stated
    ]:
        metres_per_unit = statistics.median(ratios)
        for unit in _LENGTH_UNITS:
            if 1 / _LENGTH_TOLERANCE < metres_per_unit / convert(1, unit, "m") < _LENGTH_TOLERANCE:
                pairing.stated_units[name] = unit
                reading.notes.append(f"By the lengths of the lines, '{table.headers[index]}' is in {unit}.")


def _length_m(line: Any) -> float:
    if getattr(line, "geom_type", "") != "LineString":
        return 0.0
    points = [{"lon": lon, "lat": lat} for lon, lat, *_ in line.coords]
    return sum(metres_between(*pair) for pair in pairwise(points))


def read_manhole_levels(
    table: Table, pairing: Pairing, numbers: NumberReader, reading: Reading
) -> dict[str, list[Any]]:
    """Return the ground levels and inverts of a table that gives an invert and a depth.

    That is how SWMM keeps its junctions, where `Elevation`, beside `MaxDepth`, is the invert.
    """
    ground = pairing.columns.get("elevation_m")
    free = {
        fold(header.partition("(")[0]): at for at, header in enumerate(table.headers) if pairing.is_free(at)
    }
    depth = next((name for name in _DEPTHS if name in free), None)
    if ground is None or depth is None or ground.name in reading.choices.columns.values():
        return {}
    invert, stated = pairing.sources.get("invert_m"), pairing.sources.get(ground.name)
    if invert is None:
        invert = next((at for at in free.values() if match_header(table.headers[at], [_INVERT])), None)
    if stated is not None:
        if invert is not None or depth not in _SWMM_DEPTHS:
            return {}
        if fold(table.headers[stated].partition("(")[0]) not in _SWMM_INVERTS:
            return {}
        invert = stated
    if invert is None:
        return {}
    header, chosen = table.headers[invert], reading.choices.units
    unit = chosen.get(ground.name) or chosen.get("invert_m") or stated_unit(header, ground)
    depth_unit = stated_unit(table.headers[free[depth]], ground) or unit
    if not all(can_convert(each or "m", "m") for each in (unit, depth_unit)):
        return {}
    if not unit:
        pairing.assumed_units.setdefault("m", []).append(header)
    inverts, depths = (
        numbers.read(invert, unit or "m", "m"),
        numbers.read(free[depth], depth_unit or "m", "m"),
    )
    reading.warn(
        f"Took '{header}' as the invert, and the ground as that plus '{table.headers[free[depth]]}'. "
        f'If it is the ground, give --column "{header}={ground.name}".'
    )
    for name in (ground.name, "invert_m"):
        pairing.sources.pop(name, None)
    pairing.ignored |= {invert, free[depth]}
    levels = {ground.name: [_ground(*pair) for pair in zip(inverts, depths, strict=True)]}
    return levels | ({"invert_m": inverts} if "invert_m" in pairing.columns else {})


def _ground(invert: Any, depth: Any) -> Any:
    """A depth of 0 means "to the crown of the highest pipe". Text is passed on, for the layer to refuse."""
    if text := next((each for each in (invert, depth) if isinstance(each, str) and each), None):
        return text
    return round(invert + depth, 6) if depth and invert not in (None, "") else None
