"""Who is affected: the trucks a year on each stretch of road, and past each named place."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely

from gis.arrays import UNITS_PER_DEGREE, owners
from gis.basemap import Place
from gis.projection import LocalProjection, step_lengths_m
from optimisation.arrays import Floats
from study.core.inputs import Inputs
from study.core.schema import Row, Rows
from study.core.state import BASEMAP, ROADS, Asset
from study.planners.haulage.layers import PLACES_PASSED, ROAD_TRAFFIC, SENSITIVE_PLACES
from study.planners.haulage.roads import basemap_of, extract_of
from study.planners.haulage.settings import ExposureSettings

if TYPE_CHECKING:
    from gis.router import Route

_Point = tuple[int, int]
_Segment = tuple[_Point, _Point]

SETTLEMENT_RADIUS_M = {"city": 1500, "town": 800, "suburb": 400, "village": 400, "hamlet": 200}
"""Assumed: how near its centre a route must come to pass through a settlement."""
_GROUNDS_M = 50
"""Assumed: from the point that stands for a school or the like, to the edge of its grounds."""
_COUNTS = ("trucks_per_year", "baseline_trucks_per_year")


class Drive(NamedTuple):
    lonlat: Floats
    trucks_per_year: float


def drives_of(route: Route, trips_per_year: float) -> list[Drive]:
    """Return a trip's loaded run and its empty one."""
    lines = (route.line, route.return_line) if route.km else ()
    return [Drive(line, trips_per_year) for line in lines if line is not None]


def traffic_tables(
    inputs: Inputs, drives: Sequence[Drive], baseline: Sequence[Drive] = ()
) -> dict[str, Rows]:
    """Return both tables. They are empty where no truck follows a mapped road."""
    if not (drives or baseline):
        return {ROAD_TRAFFIC.name: [], PLACES_PASSED.name: []}
    counts = _by_segment(drives)
    names: dict[_Segment, str | None] = {}
    name_of = _road_names(inputs.state.assets[ROADS])
    for drive in drives:
        segments = _segments(drive.lonlat)
        found = [name_of(segment) for segment in segments]
        # A trip begins and ends part of the way along a segment, which takes the name of the next.
        for at, neighbour in ((0, 1), (-1, -2)) if len(found) > 1 else ():
            found[at] = found[at] or found[neighbour]
        names |= dict(zip(segments, found, strict=True))
    return {
        ROAD_TRAFFIC.name: _stretches(counts, names),
        PLACES_PASSED.name: _places(inputs, drives, baseline),
    }


def combined_traffic(plans: Iterable[Mapping[str, Rows]]) -> dict[str, Rows]:
    """Add up the two tables of several plans. A plan of an earlier release has neither."""
    plans = list(plans)
    stretches = [row for tables in plans for row in tables.get(ROAD_TRAFFIC.name, ())]
    drives = [Drive(shapely.get_coordinates(row["geometry"]), row["trucks_per_year"]) for row in stretches]
    names = {
        segment: row["name"]
        for row, drive in zip(stretches, drives, strict=True)
        for segment in _segments(drive.lonlat)
    }
    places: dict[tuple[object, ...], Row] = {}
    for row in (row for tables in plans for row in tables.get(PLACES_PASSED.name, ())):
        key = tuple(row[name] for name in ("name", "kind", "lon", "lat"))
        sums = {name: row[name] + places.get(key, {}).get(name, 0.0) for name in _COUNTS}
        places[key] = {**row, **sums}
    return {
        ROAD_TRAFFIC.name: _stretches(_by_segment(drives), names),
        PLACES_PASSED.name: _ranked(places.values()),
    }


def _segments(lonlat: Floats) -> list[_Segment]:
    """Return the straight pieces of a line, each the same whichever way it is driven."""
    points = [(x, y) for x, y in np.rint(lonlat * UNITS_PER_DEGREE).astype(np.int64).tolist()]
    return [(min(ends), max(ends)) for ends in pairwise(points) if ends[0] != ends[1]]


def _by_segment(drives: Sequence[Drive]) -> Mapping[_Segment, float]:
    counts: dict[_Segment, float] = defaultdict(float)
    for drive in drives:
        for segment in _segments(drive.lonlat):
            counts[segment] += drive.trucks_per_year
    return counts


class _RoadNames:
    """Finds a road's name from one of its segments, by the segment's middle."""

    def __init__(self, roads: Asset) -> None:
        extract = extract_of(roads)
        edges, points = owners(extract.roads.starts), extract.roads.points.astype(np.int64)
        is_named = np.isin(extract.roads.way_ids, list(extract.road_names))
        firsts = np.flatnonzero((edges[1:] == edges[:-1]) & is_named[edges[1:]])
        keys = _key(*(points[firsts] + points[firsts + 1]).T)
        order = np.argsort(keys)
        self._keys, self._ways, self._names = (
            keys[order],
            extract.roads.way_ids[edges[firsts[order]]],
            extract.road_names,
        )

    def __call__(self, segment: _Segment) -> str | None:
        (x, y), (other_x, other_y) = segment
        key = _key(x + other_x, y + other_y)
        at = int(self._keys.searchsorted(key))
        return self._names[int(self._ways[at])] if at < len(self._keys) and self._keys[at] == key else None


def _key(x: Any, y: Any) -> Any:
    return x * 2**31 + y


_road_names = lru_cache(maxsize=1)(_RoadNames)


def _stretches(counts: Mapping[_Segment, float], names: Mapping[_Segment, str | None]) -> Rows:
    """Join the segments that have the same name and the same trucks. The busiest come first."""
    alike: dict[tuple[float, str | None], list[_Segment]] = defaultdict(list)
    for segment, trucks in counts.items():
        alike[round(trucks, 3), names[segment]].append(segment)
    rows: list[Row] = []
    for (trucks, name), segments in sorted(alike.items(), key=lambda item: -item[0][0]):
        merged = shapely.line_merge(shapely.multilinestrings(np.array(segments) / UNITS_PER_DEGREE))
        for line in shapely.get_parts(merged):
            km = step_lengths_m(shapely.get_coordinates(line)).sum() / 1000
            rows.append(
                {"id": len(rows) + 1, "name": name, "trucks_per_year": trucks, "km": km, "geometry": line}
            )
    return rows


def _places(inputs: Inputs, drives: Sequence[Drive], baseline: Sequence[Drive]) -> Rows:
    extract, basemap, settings = (
        extract_of(inputs.state.assets[ROADS]),
        inputs.state.assets.get(BASEMAP),
        ExposureSettings(inputs.settings),
    )
    within: list[tuple[Place, str, float]] = [
        (each, "town", SETTLEMENT_RADIUS_M.get(each.kind, 200))
        for each in (basemap_of(basemap).places if basemap else ())
    ]
    within += [
        (each, each.kind.replace("_", " "), settings.place_radius_m + _GROUNDS_M)
        for each in (*extract.schools, *extract.care_places)
    ]
    within += [
        (
            Place(row["name"] or row["id"], "", row["lon"], row["lat"]),
            "sensitive place",
            settings.sensitive_radius_m,
        )
        for row in inputs.rows(SENSITIVE_PLACES)
    ]
    if not within:
        return []
    plane = LocalProjection.around(np.reshape(extract.bounds, (2, 2)))
    points = shapely.points(plane.forward([(place.lon, place.lat) for place, _, _ in within]))
    radii_m, counts = np.array([metres for *_, metres in within], dtype=float), np.zeros((len(within), 2))
    for column, some in enumerate((drives, baseline)):
        lines = shapely.STRtree([shapely.linestrings(plane.forward(drive.lonlat)) for drive in some])
        place, line = lines.query(points, "dwithin", radii_m)
        np.add.at(counts[:, column], place, np.array([drive.trucks_per_year for drive in some])[line])
    return _ranked(
        {"name": place.name or f"Unnamed {kind}", "kind": kind, "lon": place.lon, "lat": place.lat}
        | dict(zip(_COUNTS, trucks.tolist(), strict=True))
        for (place, kind, _), trucks in zip(within, counts, strict=True)
        if trucks.any()
    )


def _ranked(places: Iterable[Row]) -> Rows:
    ordered = sorted(places, key=lambda row: (-row["trucks_per_year"], row["name"]))
    return [{**row, "id": number} for number, row in enumerate(ordered, 1)]
