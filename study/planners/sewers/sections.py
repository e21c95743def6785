"""A plan's sewers as they would be built: pipe by pipe, and trunk by trunk."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from gis.arrays import Floats
from gis.terrain.rivers import Course
from study.core.schema import Rows
from study.planners.sewers.details import Section

_LEAST_DROP_M, _SHORTEST_PIPE_M = 1.0, 4.0


class Pipe(NamedTuple):
    """A straight grade between two manholes. Chainages and invert levels are in m."""

    start_m: float
    end_m: float
    upper_m: float
    lower_m: float


def main_pipes(section: Section) -> list[Pipe]:
    steps = zip(pairwise(section.chainage_m), pairwise(section.main_m), strict=False)
    return [Pipe(*chainages, *levels) for chainages, levels in steps]


def gravity_pipes(section: Section, max_depth_m: float) -> Iterator[Pipe]:
    """Where the ground falls faster than the pipe may, it goes down in steps, with a drop at each manhole."""
    first = len(section.chainage_m) - len(section.invert_m)
    points = zip(section.chainage_m[first:], section.invert_m, section.ground_m[first:], strict=True)
    for ((x0, z0, ground0), (x1, z1, ground1)), slope in zip(pairwise(points), section.slopes, strict=True):
        room_m = max(_LEAST_DROP_M, max_depth_m - max(ground0 - z0, ground1 - z1))
        count = max(1, math.ceil(min((z0 - z1 - slope * (x1 - x0)) / room_m, (x1 - x0) / _SHORTEST_PIPE_M)))
        chainages, levels = np.linspace(x0, x1, count + 1).tolist(), np.linspace(z0, z1, count + 1).tolist()
        for (start, end), lower in zip(pairwise(chainages), levels[1:], strict=True):
            yield Pipe(start, end, lower + slope * (end - start), lower)


def places_along(section: Section, chainages_m: Sequence[float] | Floats) -> Floats:
    """Longitude and latitude, with shape (n, 2)."""
    course = Course(np.array(section.line))
    return course.at(np.multiply(chainages_m, course.length_km / section.chainage_m[-1]))


def bends_between(section: Section, start_m: float, end_m: float) -> tuple[Floats, Floats]:
    """The chainages and the places of the course's own points between two chainages."""
    course = Course(np.array(section.line))
    chainages = course.km * section.chainage_m[-1] / max(course.length_km, 1e-9)
    within = (start_m + 0.01 < chainages) & (chainages < end_m - 0.01)
    return chainages[within], course.lonlat[within]


def trunk_through(sewers: Rows, index: int) -> list[int]:
    """The sewers from the furthest town above this one down to its plant, by index."""
    leaving = {row["from"]: at for at, row in enumerate(sewers)}
    arriving, km_above = _arriving(sewers), _km_to_end(sewers)
    trunk = [index]
    while above := arriving[sewers[trunk[0]]["from"]]:
        trunk.insert(0, max(above, key=km_above.__getitem__))
    while (below := leaving.get(sewers[trunk[-1]]["to"])) is not None:
        trunk.append(below)
    return trunk


def known_trunk_through(sewers: Rows, index: int) -> list[int]:
    """Return the part of `trunk_through` around this sewer that no connection breaks."""
    parts = groupby(trunk_through(sewers, index), lambda at: bool(sewers[at].get("connection")))
    return next(part for part in (list(each) for _, each in parts) if index in part)


def main_trunks(sewers: Rows) -> list[list[int]]:
    """Return the longest way to each plant, the longest first. Connections have no course to show."""
    starts, km_above = {row["from"] for row in sewers}, _km_to_end(sewers)
    lasts = [
        max(inlets, key=km_above.__getitem__)
        for end, inlets in _arriving(sewers).items()
        if end not in starts
    ]
    trunks = (trunk_through(sewers, last) for last in sorted(lasts, key=lambda at: -km_above[at]))
    return _without_connections(sewers, trunks)


def longest_branches(sewers: Rows) -> list[list[int]]:
    """Every sewer once: each branch runs from its furthest town to a plant or a longer branch."""
    arriving, km_above, starts = _arriving(sewers), _km_to_end(sewers), {row["from"] for row in sewers}
    longest_in = {end: max(inlets, key=km_above.__getitem__) for end, inlets in arriving.items()}
    lasts = [at for at, row in enumerate(sewers) if row["to"] not in starts or longest_in[row["to"]] != at]
    trunks = ((last, trunk_through(sewers, last)) for last in sorted(lasts, key=lambda at: -km_above[at]))
    return _without_connections(sewers, (trunk[: trunk.index(last) + 1] for last, trunk in trunks))


def _without_connections(sewers: Rows, trunks: Iterable[list[int]]) -> list[list[int]]:
    """Return the longest unbroken part of each trunk that has a known course, if it has any."""
    kept = []
    for trunk in trunks:
        parts = [
            list(part)
            for is_connection, part in groupby(trunk, lambda at: sewers[at].get("connection"))
            if not is_connection
        ]
        kept += sorted(parts, key=lambda part: -sum(sewers[at]["km"] for at in part))[:1]
    return kept


def _arriving(sewers: Rows) -> dict[str, list[int]]:
    arriving = defaultdict(list)
    for at, row in enumerate(sewers):
        arriving[row["to"]].append(at)
    return arriving


def _km_to_end(sewers: Rows) -> list[float]:
    """For each sewer, from the furthest town above it."""
    arriving, starts = _arriving(sewers), {row["from"] for row in sewers}
    going_up = [at for at, row in enumerate(sewers) if row["to"] not in starts]
    for at in going_up:
        going_up.extend(arriving[sewers[at]["from"]])
    km = [0.0] * len(sewers)
    for at in reversed(going_up):
        km[at] = sewers[at]["km"] * (not sewers[at].get("connection")) + max(
            (km[each] for each in arriving[sewers[at]["from"]]), default=0.0
        )
    return km
