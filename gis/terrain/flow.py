"""Where water runs over the ground: each cell's steepest way down, with hollows filled until they spill."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from compiling import compiled
from gis.arrays import Floats, Ints, Mask
from gis.terrain.grid import Terrain

_MOST_CELLS_ACROSS = 700
_BURNT_IN_M = 100.0


class Catchments(NamedTuple):
    """By point."""

    km2: Floats
    """The land whose water reaches this point first."""
    cut_km: Floats
    """How far that land borders on the raster's edge, beyond which there may be more."""


class FlowGrid:
    """A terrain, coarsened if it is large, from which water leaves at the edge, at voids and at the shore.

    Cells are numbered row after row, with a rim of unknown ones around them.
    """

    def __init__(self, terrain: Terrain, shore: Floats) -> None:
        self._terrain, self._every = terrain, math.ceil(max(terrain.levels_m.shape) / _MOST_CELLS_ACROSS)
        levels = np.pad(terrain.levels_m[:: self._every, :: self._every], 1, constant_values=np.nan)
        self._width, self.levels_m, unknown = levels.shape[1], levels.ravel(), np.isnan(levels)
        beside_unknown = np.any([np.roll(unknown, step, axis) for step in (-1, 1) for axis in (0, 1)], axis=0)
        self.is_shore = np.zeros(levels.size, dtype=bool)
        self.is_shore[self.cells_of(shore[~np.isnan(terrain.at(shore))])] = True
        self._is_edge = (beside_unknown & ~unknown).ravel() & ~self.is_shore
        self.cell_m = terrain.cell_m * self._every

    def cells_of(self, lonlat: Floats) -> Ints:
        rows, columns = self._terrain.cell_of(lonlat)
        return np.asarray((rows // self._every + 1) * self._width + columns // self._every + 1)

    def centres_of(self, cells: Ints) -> Floats:
        west, south, east, north = self._terrain.bounds
        rows, columns = (np.array(np.divmod(cells, self._width)) - 1) * self._every + 0.5
        height, width = self._terrain.levels_m.shape
        return np.column_stack(
            [west + columns / width * (east - west), north - rows / height * (north - south)]
        )

    def drain(self) -> tuple[Ints, Floats]:
        """Return each cell's next one down, which is itself where water leaves; and its level when filled."""
        return _flood(self.levels_m, self._is_edge | self.is_shore, self._width)

    def filled(self) -> Terrain:
        """Return the terrain with every hollow filled, as a raster makes them of a narrow gorge."""
        levels = np.where(np.isnan(self.levels_m), np.nan, self.drain()[1])
        return Terrain(self._terrain.bounds, levels.reshape(-1, self._width)[1:-1, 1:-1])

    def catchments(self, points: Floats) -> Catchments:
        """Share the land among points along the streams, which are cut into it so that it drains to them."""
        known = np.flatnonzero(~np.isnan(self._terrain.at(points)))
        point_at = np.full(len(self.levels_m), len(points))
        point_at[self.cells_of(points[known])] = known
        is_stream = point_at < len(points)
        # A mapped stream often lies a cell beside the raster's valley, and must still catch its water.
        levels = self.levels_m - _BURNT_IN_M * is_stream
        ends = _flood(levels, self._is_edge | self.is_shore | is_stream, self._width)[0]
        while (ends[ends] != ends).any():
            ends = ends[ends]
        is_beside_edge = np.any(
            [np.roll(self._is_edge, step) for step in (-1, 1, -self._width, self._width)], 0
        )
        cell_km2 = self.cell_m * self._terrain.cell_width_m * self._every / 1e6
        return Catchments(
            km2=np.bincount(point_at[ends], minlength=len(points) + 1)[:-1] * cell_km2,
            cut_km=np.bincount(point_at[ends], is_beside_edge, len(points) + 1)[:-1].astype(float)
            * math.sqrt(cell_km2),
        )


@compiled
def _flood(levels: Floats, is_outlet: Mask, width: int) -> tuple[Ints, Floats]:
    """Return each cell's next one on the steepest way to an outlet, and its level with hollows filled.

    Water is raised from the outlets, which fills each hollow, so that every known cell has such a way.
    """
    steps = (-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1)
    below, filled = np.arange(len(levels)), np.full(len(levels), np.inf)
    is_queued = is_outlet | np.isnan(levels)
    queue = [(levels[cell], cell) for cell in np.flatnonzero(is_outlet)]
    heapq.heapify(queue)
    while queue:
        level, cell = heapq.heappop(queue)
        filled[cell], steepest = level, -np.inf
        for step in steps:
            other = cell + step
            slope = (level - filled[other]) / (1.0 if abs(step) == 1 or abs(step) == width else 1.414)
            if not is_outlet[cell] and slope > steepest:
                below[cell], steepest = other, slope
            if not is_queued[other]:
                is_queued[other] = True
                # Water crosses a hollow at an even pace, so the outlets around it share it.
                heapq.heappush(queue, (max(level + 1e-6, levels[other]), other))
    return below, filled
