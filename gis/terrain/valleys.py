"""How far sewage would have to travel to a plant, keeping to the valleys."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from gis.arrays import Floats
from gis.terrain.grid import Terrain

_CELL_M = 200.0
"""Each cell takes its lowest level, which keeps a narrow valley open and hides the raster's noise."""


def valley_distances_m(
    terrain: Terrain, starts: Floats, end: Floats, reach_m: float, per_m_of_climb: float
) -> Floats:
    """Return the shortest way from each start to the end, all in degrees, with climbs counted as distance.

    It is infinite beyond `reach_m`, and for a start that the terrain does not cover.
    """
    (end_row,), (end_column,) = terrain.cell_of(end.reshape(1, 2))
    sizes_m = np.array([terrain.cell_m, terrain.cell_width_m])
    down, across = (math.ceil(reach_m / size) for size in sizes_m)
    corner = np.maximum([end_row - down, end_column - across], 0)
    window = terrain.levels_m[corner[0] : end_row + down + 1, corner[1] : end_column + across + 1]
    every = np.maximum(np.rint(_CELL_M / sizes_m), 1).astype(int)
    levels = _lowest_of_blocks(window, *every.tolist())
    cells = (np.column_stack(terrain.cell_of(np.vstack([end, starts]))) - corner) // every
    at = np.ravel_multi_index(tuple(cells.T), levels.shape, mode="clip")
    is_inside = ((cells >= 0) & (cells < levels.shape)).all(axis=1)[1:] & ~np.isnan(terrain.at(starts))
    graph = _steps_upstream(levels, sizes_m * every, per_m_of_climb)
    return np.where(is_inside, dijkstra(graph, indices=at[0], limit=reach_m)[at[1:]], np.inf)


def _lowest_of_blocks(levels: Floats, rows: int, columns: int) -> Floats:
    for axis, size in enumerate((rows, columns)):
        levels = np.fmin.reduceat(levels, np.arange(0, levels.shape[axis], size), axis=axis)
    return levels


def _steps_upstream(levels: Floats, sizes_m: Floats, per_m_of_climb: float) -> sparse.csr_array:
    """Return the graph whose entry (a, b) is the cost of taking sewage from cell b to its neighbour a."""
    rows, columns = np.indices(levels.shape).reshape(2, -1)
    tails, heads, costs = [], [], []
    for down, across in ((-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)):
        other = np.pad(levels, 1, constant_values=np.nan)[rows + down + 1, columns + across + 1]
        climb_m = levels.ravel() - other
        known = np.flatnonzero(~np.isnan(climb_m))
        tails.append(known)
        heads.append(known + down * levels.shape[1] + across)
        costs.append(np.hypot(*(sizes_m * (down, across))) + per_m_of_climb * np.maximum(climb_m[known], 0.0))
    ends = np.concatenate(tails), np.concatenate(heads)
    return sparse.csr_array((np.concatenate(costs), ends), (levels.size, levels.size))
