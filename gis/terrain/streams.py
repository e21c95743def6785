"""A region's rivers and streams as a branched network, with their levels and the land that drains to them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gis.arrays import Floats, Mask
from gis.terrain.channels import Piece, Point, build_channels
from gis.terrain.conditioning import Relief, falling_bed
from gis.terrain.flow import Catchments, FlowGrid
from gis.terrain.gaps import End, Gaps, Surroundings
from gis.terrain.rivers import Course

RIVER_KM2 = 20.0
"""A stream that drains this much land counts as a river, however it is mapped."""
_LEAST_MAIN_SHARE = 0.1
"""At a confluence, a branch goes on for its name's sake if it has this much of the largest one's land."""
_HEAD_CELLS, _LONGEST_CUT_KM = 6, 2.0


class Stretch(NamedTuple):
    from_km: float
    to_km: float


@dataclass(frozen=True, eq=False)
class Stream:
    """The main way down to a mouth or a confluence. Its arrays are by point of `sampled`."""

    name: str
    pieces: Sequence[int]
    course: Course
    sampled: Course
    """The same line with closer points."""
    into: tuple[int, int] | None
    """The stream that it joins, and the point of that stream."""
    end: End
    bed_m: Floats
    catchment_km2: Floats
    is_mapped_as_river: bool
    starts_outside: bool
    """Its own catchment runs over the raster's edge, so that part of it is missed."""
    turned: Sequence[Stretch]
    """Where it is drawn against its flow."""
    bridged: Sequence[Stretch]
    """Where it is not mapped as a stream."""

    @property
    def is_river(self) -> Mask:
        return np.asarray(self.is_mapped_as_river | (self.catchment_km2 >= RIVER_KM2))


def trace_streams(
    pieces: Sequence[Piece], relief: Relief, shore: Floats, around: Surroundings | None = None
) -> list[Stream]:
    """Return the streams that the raster covers, each after the one that it joins.

    `shore` holds points along the coast.
    """
    terrain, around = relief.terrain, around or Surroundings()
    west, south, east, north = terrain.bounds
    kept = [
        at
        for at, piece in enumerate(pieces)
        if (piece.lonlat.max(axis=0) >= (west, south)).all()
        and (piece.lonlat.min(axis=0) <= (east, north)).all()
        if np.ptp(piece.lonlat.round(7), axis=0).any()
    ]
    if not (near := [pieces[at] for at in kept]):
        return []
    step_m, grid = min(max(terrain.cell_m * 2 / 3, 20.0), 200.0), FlowGrid(relief.denoised, shore)
    gaps = Gaps(shore, around, relief, grid)
    points = build_channels(near, relief, step_m, gaps.is_at_sea)
    ends = gaps.close(points, near, step_m)
    for point in points:
        point.piece = kept[point.piece]
    lonlat = np.array([point.lonlat for point in points])
    return _Tracer(points, pieces, relief, grid.catchments(lonlat), _HEAD_CELLS * grid.cell_m / 1000).streams(
        ends
    )


class _Tracer:
    """Cuts the forest of points into streams."""

    def __init__(
        self,
        points: Sequence[Point],
        pieces: Sequence[Piece],
        relief: Relief,
        land: Catchments,
        head_km: float,
    ) -> None:
        self._points, self._pieces, self._relief, self._land = points, pieces, relief, land
        self._head_km = head_km
        self._above: dict[int, list[int]] = defaultdict(list)
        for at, point in enumerate(points):
            self._above[point.down].append(at)
        going_up = list(self._above[-1])
        for at in going_up:
            going_up.extend(self._above[at])
        self._km2 = land.km2.tolist()
        for at in reversed(going_up):
            self._km2[at] += sum(self._km2[each] for each in self._above[at])

    def streams(self, ends: dict[int, End]) -> list[Stream]:
        streams: list[Stream] = []
        waiting: list[tuple[int, tuple[int, int] | None]] = [
            (mouth, None) for mouth in sorted(ends, key=lambda at: -self._km2[at])
        ]
        for last, into in waiting:
            way = self._main_way_to(last)
            below = [self._points[last].down] if last not in ends else []
            end = End.JOINS if into else ends.get(last, End.LEAVES)
            stream = self._stream(way, below, into, end, streams[into[0]].bed_m[into[1]] if into else None)
            for place, at in enumerate(way):
                branches = (each for each in self._above[at] if not place or each != way[place - 1])
                waiting += [(each, (len(streams), place) if stream else into) for each in branches]
            streams += [stream] if stream else []
        return streams

    def _main_way_to(self, last: int) -> list[int]:
        """Return the points from a source down to this one. The same name goes on, or else the most land."""
        way, names = [last], dict[str, int]()
        while above := self._above[way[-1]]:
            if name := self._name_at(way[-1]):
                names.setdefault(name, len(names))
            least_km2 = _LEAST_MAIN_SHARE * max(self._km2[at] for at in above)
            large = (at for at in above if self._km2[at] >= least_km2)
            way.append(min(large, key=lambda at: (names.get(self._name_at(at), len(names)), -self._km2[at])))
        return way[::-1]

    def _name_at(self, point: int) -> str:
        return self._pieces[self._points[point].piece].name

    def _stream(
        self, way: list[int], below: list[int], into: tuple[int, int] | None, end: End, mouth_m: float | None
    ) -> Stream | None:
        """`below` holds the point of the confluence, if there is one. None is a stream outside the raster."""
        points = [self._points[at] for at in (*way, *below)]
        sampled = Course(np.array([point.lonlat for point in points]))
        levels = self._relief.terrain.at(sampled.lonlat)
        if np.count_nonzero(~np.isnan(levels)) < 2 or not sampled.length_km:
            return None
        km2 = np.array([self._km2[at] for at in (*way, *way[-1:] * len(below))])
        # The land above a line's start drains to whichever of its first points the raster happens to favour.
        head = np.flatnonzero(sampled.km[: len(way)] <= min(self._head_km, sampled.length_km / 4))
        own_km2 = self._land.km2[way][head]
        km2[head] += own_km2.sum() - np.cumsum(own_km2)
        pieces = list(dict.fromkeys(point.piece for point in points[: len(way)]))
        is_bend = np.array([True, *(point.is_bend for point in points[1:-1]), True])
        chainage_m = sampled.km * 1000 + np.arange(len(points)) * 1e-3  # Two points may coincide.
        return Stream(
            name=next((self._pieces[each].name for each in reversed(pieces) if self._pieces[each].name), ""),
            pieces=pieces,
            course=Course(sampled.lonlat[is_bend]),
            sampled=sampled,
            into=into,
            end=end,
            bed_m=falling_bed(chainage_m, levels, self._relief.error_m.at(sampled.lonlat), mouth_m),
            catchment_km2=km2,
            is_mapped_as_river=any(self._pieces[each].is_river for each in pieces),
            starts_outside=bool(np.isnan(levels[0]) or self._land.cut_km[way].sum() > _LONGEST_CUT_KM),
            turned=list(_stretches(sampled.km, [point.is_turned for point in points[:-1]])),
            bridged=list(_stretches(sampled.km, [point.is_bridge for point in points[:-1]])),
        )


def _stretches(km: Floats, steps: Sequence[bool]) -> Iterator[Stretch]:
    """Yield each run of the steps that are marked."""
    for is_marked, run in groupby(range(len(steps)), steps.__getitem__):
        if is_marked and (found := list(run)):
            yield Stretch(float(km[found[0]]), float(km[found[-1] + 1]))
