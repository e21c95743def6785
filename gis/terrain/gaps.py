"""Carry each stream on from where its line stops: through a lake, a canal or a gap, or over the ground."""

import math
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from gis.arrays import Bounds, Floats, Ints, Mask
from gis.projection import LocalProjection
from gis.terrain.channels import Piece, Point, link, points_between, ranks_of
from gis.terrain.conditioning import Relief
from gis.terrain.flow import FlowGrid
from gis.terrain.rivers import JOIN_M

# All assumed.
_CULVERT_M, _NAMESAKE_GAP_M, _LONGEST_CANAL_M = 300.0, 3000.0, 20_000.0
_BEYOND_THE_REGION_M = 5000.0
"""How far water is followed outside the region, to see whether it comes to another stream."""
_MOST_UNINDEXED = 2000
_AT_SEA_M, _LEAST_DOUBT_M, _DEEPEST_HOLLOW_M = 150.0, 3.0, 30.0


class End(Enum):
    """What becomes of a stream."""

    JOINS = auto()
    SEA = auto()
    LEAVES = auto()
    """The region, or the raster."""
    HOLLOW = auto()
    """It stops where the ground shows no way on."""


class Surroundings(NamedTuple):
    """What a stream may run into inland, in degrees."""

    lakes: Sequence[Any] = ()
    canals: Sequence[Any] = ()
    """With ditches. They count only where they carry a stream on."""
    region: Bounds | None = None
    """A stream that stops within this box is followed out of it."""


class _Way(NamedTuple):
    bends: Floats
    """After the mouth, in degrees."""
    end: End
    joins: int = -1


class Gaps:
    def __init__(self, shore: Floats, around: Surroundings, relief: Relief, grid: FlowGrid) -> None:
        self._around, self._relief, self._grid = around, relief, grid
        self._plane = LocalProjection.around(np.reshape(relief.terrain.bounds, (2, 2)))
        self._shore = KDTree(self._plane.forward(shore))
        lakes = np.array(around.lakes, dtype=object)
        self._lakes = shapely.STRtree(shapely.transform(lakes, self._plane.forward) if len(lakes) else lakes)

    def is_at_sea(self, lonlat: Floats) -> Mask:
        return np.asarray(self._shore.query(self._plane.forward(lonlat))[0] < _AT_SEA_M)

    def close(self, points: list[Point], pieces: Sequence[Piece], step_m: float) -> dict[int, End]:
        """Lead on from each mouth, rivers first. Return what becomes of those that join no stream."""
        network, ends = _Network(points, pieces, self._plane, self._relief), dict[int, End]()
        for mouth in network.mouths:
            way, start, last = self._way_on(network, mouth), points[mouth], mouth
            if len(way.bends):
                between = points_between(start.lonlat, way.bends, start.piece, step_m)
                for point in (start, *between):
                    point.is_bridge = True
                if (last := way.joins) < 0:
                    points.append(Point(tuple(way.bends[-1].tolist()), start.piece))
                    last = len(points) - 1
                link(points, mouth, between, last)
                network.extend(mouth, points[len(network.xy) :])
            if way.end is End.JOINS:
                network.join(mouth, way.joins)
            else:
                ends[last] = way.end
        return ends

    def _way_on(self, network: "_Network", mouth: int) -> _Way:
        """A river looks for its own continuation before it settles for a brook that ends beside it."""
        here, nowhere = network.xy[mouth], np.empty((0, 2))
        if self.is_at_sea(network.lonlat[[mouth]])[0]:
            return _Way(nowhere, End.SEA)
        for rank in (network.ranks[mouth], 0):
            if way := (
                network.straight_to(mouth, network.others_near(mouth, here, JOIN_M, rank))
                or self._through_lake(network, mouth, rank)
                or self._along_canals(network, mouth, rank)
                or network.straight_to(mouth, network.namesakes(mouth))
            ):
                return way
        if np.isnan(network.level_m[mouth]):
            return _Way(nowhere, End.LEAVES)
        near = network.no_higher(mouth, network.others_near(mouth, here, _CULVERT_M))
        return network.straight_to(mouth, near) or self._over_the_ground(network, mouth)

    def _through_lake(self, network: "_Network", mouth: int, rank: int) -> _Way | None:
        """Return the way to the lowest stream that leaves the lake which this one ends in."""
        for lake in self._lakes.geometries[
            self._lakes.query(shapely.Point(network.xy[mouth]), "dwithin", JOIN_M)
        ]:
            radius_m = shapely.minimum_bounding_radius(lake) + JOIN_M
            centre = shapely.get_coordinates(shapely.minimum_bounding_circle(lake).centroid)[0]
            near = network.others_near(mouth, centre, radius_m, rank)
            near = near[shapely.dwithin(lake, shapely.points(network.xy[near]), JOIN_M)]
            ends = network.mouths_below(near)
            leaving = near[~shapely.dwithin(lake, shapely.points(network.xy[ends]), JOIN_M)]
            if len(leaving):
                ends = network.mouths_below(leaving)
                lowest = ends[np.nan_to_num(network.level_m[ends], nan=-math.inf).argmin()]
                return network.straight_to(mouth, leaving[ends == lowest])
        return None

    def _along_canals(self, network: "_Network", mouth: int, rank: int) -> _Way | None:
        if not len(self._around.canals):
            return None
        lonlat, tree, graph = self._canals
        away_m, start = tree.query(network.xy[mouth])
        if away_m > JOIN_M:
            return None
        metres, before = dijkstra(graph, False, start, return_predecessors=True, limit=_LONGEST_CANAL_M)
        for at in sorted(np.flatnonzero(np.isfinite(metres)).tolist(), key=metres.__getitem__):
            near = network.no_higher(mouth, network.others_near(mouth, tree.data[at], JOIN_M, rank))
            if way := network.straight_to(mouth, near, tree.data[at]):
                path = [at]
                while before[path[-1]] >= 0:
                    path.append(before[path[-1]])
                return way._replace(bends=np.vstack([lonlat[path[::-1]], way.bends]))
        return None

    def _over_the_ground(self, network: "_Network", mouth: int) -> _Way:
        """Follow the steepest way down, until it comes to another stream or the sea, or leaves the region."""
        grid, (below, filled_m) = self._grid, self._drainage
        cells = [int(grid.cells_of(network.lonlat[[mouth]])[0])]
        while below[cells[-1]] != cells[-1]:
            cells.append(int(below[cells[-1]]))
        lonlat = np.vstack([network.lonlat[mouth], grid.centres_of(np.array(cells[1:], dtype=np.int64))])
        xy = self._plane.forward(lonlat)
        west, south, east, north = self._around.region or (0, 0, 0, 0)
        is_inside = ((lonlat > (west, south)) & (lonlat < (east, north))).all(axis=1)
        first_outside = int(np.append(is_inside, False).argmin())
        followed = min(len(cells), first_outside + 1 + int(_BEYOND_THE_REGION_M / grid.cell_m))
        if filled_m[cells[0]] - grid.levels_m[cells[0]] > _DEEPEST_HOLLOW_M + network.doubt_m[mouth]:
            return _Way(lonlat[:0], End.HOLLOW if first_outside else End.LEAVES)
        for at in range(followed):
            near = network.others_near(mouth, xy[at], max(1.5 * grid.cell_m, JOIN_M))
            if way := network.straight_to(mouth, network.no_higher(mouth, near), xy[at]):
                return way._replace(bends=self._smoothed(np.vstack([lonlat[: at + 1], way.bends])))
        if followed == len(cells) and grid.is_shore[cells[-1]]:
            return _Way(self._smoothed(lonlat), End.SEA)
        return _Way(self._smoothed(lonlat[: first_outside + 1]), End.LEAVES)

    def _smoothed(self, lonlat: Floats) -> Floats:
        """Return a way from cell to cell without its zigzags, and without its start."""
        if len(lonlat) < 3:
            return lonlat[1:]
        line = shapely.linestrings(self._plane.forward(lonlat)).simplify(0.7 * self._grid.cell_m)
        bends = self._plane.inverse(shapely.get_coordinates(line)[1:-1]).round(7)
        return np.vstack([bends, lonlat[-1]])

    @cached_property
    def _drainage(self) -> tuple[Ints, Floats]:
        return self._grid.drain()

    @cached_property
    def _canals(self) -> tuple[Floats, KDTree, sparse.csr_array]:
        """The points of the canals in degrees, the same in metres, and the steps between them."""
        lines = shapely.segmentize(np.array(self._around.canals, dtype=object), 3e-4)
        places, line = shapely.get_coordinates(lines, return_index=True)
        lonlat, point = np.unique(places.round(7), axis=0, return_inverse=True)
        xy, steps = (
            self._plane.forward(lonlat),
            np.column_stack([point[:-1], point[1:]])[line[:-1] == line[1:]],
        )
        metres = np.hypot(*(xy[steps[:, 0]] - xy[steps[:, 1]]).T)
        return lonlat, KDTree(xy), sparse.csr_array((metres, tuple(steps.T)), (len(xy), len(xy)))


class _Network:
    """The mapped points, and which of them drain to one mouth. Joining only strangers makes no loop."""

    def __init__(
        self, points: Sequence[Point], pieces: Sequence[Piece], plane: LocalProjection, relief: Relief
    ) -> None:
        self._plane, self._relief = plane, relief
        self.lonlat = np.array([point.lonlat for point in points])
        self.xy, self.level_m = plane.forward(self.lonlat), relief.valley_floor.at(self.lonlat)
        self.doubt_m = _LEAST_DOUBT_M + np.nan_to_num(relief.error_m.at(self.lonlat))
        self.ranks = np.take(ranks_of(pieces), [point.piece for point in points])
        down = np.array([point.down for point in points])
        mouths = np.flatnonzero(down < 0)
        self.mouths: list[int] = mouths[np.lexsort((-self.level_m[mouths], -self.ranks[mouths]))].tolist()
        """The most important first, and then the highest."""
        self._tree, self._names = KDTree(self.xy), [pieces[point.piece].name for point in points]
        self._sources: dict[str, list[int]] = defaultdict(list)
        for at in np.setdiff1d(np.arange(len(points)), down).tolist():
            self._sources[self._names[at]].append(at)
        self._mouth_of = np.where(down < 0, np.arange(len(down)), down)
        while (self._mouth_of[self._mouth_of] != self._mouth_of).any():
            self._mouth_of = self._mouth_of[self._mouth_of]

    def extend(self, mouth: int, points: Sequence[Point]) -> None:
        """Add the points that carry on from a mouth, so that other streams can join them."""
        lonlat = np.array([point.lonlat for point in points]).reshape(-1, 2)
        self.lonlat, self.xy = (
            np.vstack([self.lonlat, lonlat]),
            np.vstack([self.xy, self._plane.forward(lonlat)]),
        )
        self.level_m = np.append(
            self.level_m, np.fmin(self._relief.valley_floor.at(lonlat), self.level_m[mouth])
        )
        self.ranks = np.append(self.ranks, np.full(len(points), self.ranks[mouth]))
        self._mouth_of = np.append(self._mouth_of, np.full(len(points), mouth))
        if len(self.xy) > self._tree.n + _MOST_UNINDEXED:
            self._tree = KDTree(self.xy)

    def join(self, mouth: int, point: int) -> None:
        self._mouth_of[self._mouth_of == mouth] = self._mouth_of[point]

    def mouths_below(self, points: Ints) -> Ints:
        return np.asarray(self._mouth_of[points])

    def others_near(self, mouth: int, xy: Floats, radius_m: float, least_rank: int = 0) -> Ints:
        """Return the points around a place whose water does not come to this mouth."""
        added = self._tree.n + np.flatnonzero(np.hypot(*(self.xy[self._tree.n :] - xy).T) <= radius_m)
        near = np.append(np.array(self._tree.query_ball_point(xy, radius_m), dtype=np.int64), added)
        return np.asarray(near[(self._mouth_of[near] != mouth) & (self.ranks[near] >= least_rank)])

    def no_higher(self, mouth: int, points: Ints) -> Ints:
        return np.asarray(points[~(self.level_m[points] > self.level_m[mouth] + self.doubt_m[mouth])])

    def namesakes(self, mouth: int) -> Ints:
        """Return where a stream of the same name starts again, not far on."""
        name = self._names[mouth]
        sources = np.array(self._sources[name] if name else [], dtype=np.int64)
        is_near = np.hypot(*(self.xy[sources] - self.xy[mouth]).T) < _NAMESAKE_GAP_M
        return self.no_higher(mouth, sources[is_near & (self._mouth_of[sources] != mouth)])

    def straight_to(self, mouth: int, points: Ints, start: Floats | None = None) -> _Way | None:
        """Return the way to the nearest of the points, from the mouth or from `start`."""
        if not len(points):
            return None
        nearest = int(
            points[np.hypot(*(self.xy[points] - (self.xy[mouth] if start is None else start)).T).argmin()]
        )
        return _Way(self.lonlat[[nearest]], End.JOINS, nearest)
