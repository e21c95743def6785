"""Mapped waterways as a forest of points, in which each point flows to one other.

A map draws most pieces downstream, but not all, and it splits a river around islands and mills.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.optimize import linprog
from scipy.spatial import KDTree

from gis.arrays import Floats, Mask
from gis.projection import LocalProjection, step_lengths_m
from gis.terrain.conditioning import Relief
from gis.terrain.rivers import JOIN_M
from gis.units import METRES_PER_DEGREE

# What speaks against a choice of directions, each in metres of climb. All are assumed.
_TURNING_M, _TURNING_M_PER_KM, _DEAD_END_M, _FORK_M = 2.0, 1.0, 20.0, 3.0
_HEAD_ON_M = 15.0
"""More, where two pieces of one name would flow into each other."""


class Piece(NamedTuple):
    """A mapped line, which should be drawn downstream."""

    lonlat: Floats
    name: str = ""
    is_river: bool = False


@dataclass
class Point:
    lonlat: tuple[float, float]
    piece: int
    """That of the step down from it; at a mouth, that of the step to it."""
    is_bend: bool = True
    """False for a point that was only added along a straight line."""
    down: int = -1
    """The next point, or -1 at a mouth."""
    is_turned: bool = False
    """The step down from it was drawn the other way."""
    is_bridge: bool = False
    """The step down from it is not mapped as a stream."""


class _Chain(NamedTuple):
    """The part of a piece between two junctions, as it was drawn."""

    piece: int
    lonlat: Floats
    ends: tuple[int, int]
    """Junctions, numbered from 0."""


def build_channels(
    pieces: Sequence[Piece], relief: Relief, step_m: float, is_at_sea: Callable[[Floats], Mask]
) -> list[Point]:
    """Return points at most `step_m` apart along the pieces, each flowing to the next.

    A side arm is cut from its river at the top, so it carries only its own land's water.
    """
    chains, junctions = _split_at_junctions(pieces)
    ranks, lengths_m = ranks_of(pieces), [step_lengths_m(piece.lonlat).sum() for piece in pieces]
    chains.sort(key=lambda chain: (ranks[chain.piece], lengths_m[chain.piece]), reverse=True)
    joined, tree, arms = DisjointSet(range(len(junctions))), list[_Chain](), list[_Chain]()
    for chain in chains:
        (tree if joined.merge(*chain.ends) else arms).append(chain)
    turned = _turned(tree, junctions, pieces, relief, is_at_sea(junctions)) if tree else []
    points = [Point(tuple(lonlat), -1) for lonlat in junctions.tolist()]
    for chain, is_turned in zip(tree, turned, strict=True):
        _lay(points, chain, is_turned, step_m, is_arm=False)
    for chain in arms:
        _lay(points, chain, False, step_m, is_arm=True)
    return points


def ranks_of(pieces: Sequence[Piece]) -> list[int]:
    """Return how important each piece is: a river more than a stream, and a long name more than a short."""
    name_m = Counter[str]()
    for piece in pieces:
        name_m[piece.name] += int(step_lengths_m(piece.lonlat).sum()) * bool(piece.name)
    longest_m = max(name_m.values()) + 1
    return [piece.is_river * longest_m + name_m[piece.name] for piece in pieces]


def points_between(start: tuple[float, float], bends: Floats, piece: int, step_m: float) -> list[Point]:
    """Return the points along a line that leads from `start` through the bends, without its two ends."""
    if (bends == start).all():
        return []
    line = shapely.segmentize(shapely.linestrings([start, *bends.tolist()]), step_m / METRES_PER_DEGREE)
    known = set(map(tuple, bends.tolist()))
    return [Point(lonlat, piece, lonlat in known) for lonlat in list(line.coords)[1:-1]]


def link(points: list[Point], start: int, between: list[Point], end: int) -> None:
    """Add the points `between`, and make the water run from `start` through them to `end`."""
    for point in between:
        points[start].down, start = len(points), len(points)
        points.append(point)
    points[start].down = end


def _lay(points: list[Point], chain: _Chain, is_turned: bool, step_m: float, is_arm: bool) -> None:
    order = -1 if is_turned else 1
    (start, end), lonlat = chain.ends[::order], chain.lonlat[::order]
    if is_arm or points[start].down >= 0:
        points.append(Point(points[start].lonlat, -1))
        start = len(points) - 1
    between = points_between(points[start].lonlat, lonlat[1:], chain.piece, step_m)
    link(points, start, between, end)
    for point in (points[start], *between):
        point.piece, point.is_turned = chain.piece, is_turned
    if points[end].piece < 0:
        points[end].piece = chain.piece


def _split_at_junctions(pieces: Sequence[Piece]) -> tuple[list[_Chain], Floats]:
    """Return the chains, and the position of each junction: an end, or a point that lines share."""
    lines = _with_ends_met([piece.lonlat.round(7) for piece in pieces])
    uses = Counter(point for line in lines for point in map(tuple, line.tolist()))
    junctions: dict[tuple[float, ...], int] = {}
    chains: dict[frozenset[tuple[float, ...]], _Chain] = {}
    for index, line in enumerate(lines):
        places = list(map(tuple, line.tolist()))
        cuts = [at for at, place in enumerate(places) if uses[place] > 1 or at in (0, len(places) - 1)]
        for first, last in pairwise(cuts):
            # A line that is mapped twice counts once, and one of no length not at all.
            if len(course := frozenset(places[first : last + 1])) > 1:
                start, end = (junctions.setdefault(places[at], len(junctions)) for at in (first, last))
                chains.setdefault(course, _Chain(index, line[first : last + 1], (start, end)))
    return list(chains.values()), np.array(list(junctions)).reshape(-1, 2)


def _with_ends_met(lines: list[Floats]) -> list[Floats]:
    """Return the lines with loose ends that nearly meet, as in a drawing by hand, brought together."""
    uses = Counter(point for line in lines for point in map(tuple, line.tolist()))
    loose = [(at, end) for at, line in enumerate(lines) for end in (0, -1) if uses[tuple(line[end])] == 1]
    if len(loose) < 2:
        return lines
    places = np.array([lines[at][end] for at, end in loose])
    xy = LocalProjection.around(places).forward(places)
    nearest = KDTree(xy).query(xy, [2], distance_upper_bound=JOIN_M)[1].ravel().tolist()
    lines = list(lines)
    for first, second in enumerate(nearest):
        if first < second < len(loose) and nearest[second] == first and loose[first][0] != loose[second][0]:
            at, end = loose[first]
            lines[at] = np.vstack([lines[at], places[second]] if end else [places[second], lines[at]])
    return lines


def _turned(
    chains: Sequence[_Chain], junctions: Floats, pieces: Sequence[Piece], relief: Relief, is_at_sea: Mask
) -> list[bool]:
    """Return which chains to turn, so that water climbs least, and forks and stops as seldom as it can.

    Each chain leaves one of its two junctions, so this is a transportation problem, whose optimum is whole.
    """
    count, (starts, ends) = len(junctions), np.array([chain.ends for chain in chains]).T
    level_m, error_m = relief.valley_floor.at(junctions), np.nan_to_num(relief.error_m.at(junctions))
    chain_m = np.array([step_lengths_m(chain.lonlat).sum() for chain in chains])
    of_piece = np.array([chain.piece for chain in chains])
    shares = chain_m / np.bincount(of_piece, chain_m)[of_piece]
    doubt_m = shares * (_TURNING_M + (error_m[starts] + error_m[ends]) / 4)
    doubt_m += _TURNING_M_PER_KM * chain_m / 1000
    names: dict[int, list[str]] = defaultdict(list)
    for chain in chains:
        for junction in chain.ends:
            names[junction].append(pieces[chain.piece].name)
    is_head_on = np.array([len(names[at]) == 2 and len(set(names[at])) == 1 for at in range(count)])
    dead_end_m = (_DEAD_END_M + error_m + _HEAD_ON_M * is_head_on) * ~is_at_sea
    # By junction: the chains that leave it, plus 1 if it is a dead end, less its forks, come to 1.
    columns = np.arange(len(chains))
    gained = sparse.csr_array(
        (np.repeat([1.0, -1.0], len(chains)), (np.append(ends, starts), np.tile(columns, 2))),
        (count, len(chains)),
    )
    found = linprog(
        np.concatenate(
            [np.nan_to_num(level_m[starts] - level_m[ends]) + doubt_m, dead_end_m, np.full(count, _FORK_M)]
        ),
        A_eq=sparse.hstack([gained, sparse.eye_array(count), -sparse.eye_array(count)]),
        b_eq=1.0 - np.bincount(starts, minlength=count),
        bounds=[(0, 1)] * (len(chains) + count) + [(0, None)] * count,
        method="highs-ds",
    )
    return list((found.x[: len(chains)] > 0.5).tolist())
