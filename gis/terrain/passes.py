"""How high sewage must be lifted to get from one place to another, by the lowest pass between them."""

import heapq
import math

import numpy as np

from compiling import compiled
from gis.arrays import Floats
from gis.terrain.grid import Terrain

_MOST_CELLS_ACROSS = 400


def climbs_m(terrain: Terrain, starts: Floats, end: Floats, reach_m: float) -> Floats:
    """Return the least climb from each start to the end, all in degrees.

    Only ground within `reach_m` of the end is crossed. The climb is infinite where that leaves no way.
    """
    (end_row,), (end_column,) = terrain.cell_of(end.reshape(1, 2))
    down, across = math.ceil(reach_m / terrain.cell_m), math.ceil(reach_m / terrain.cell_width_m)
    top, left = max(0, end_row - down), max(0, end_column - across)
    window = terrain.levels_m[top : end_row + down + 1, left : end_column + across + 1]
    every = math.ceil(max(window.shape) / _MOST_CELLS_ACROSS)
    # A coarse cell takes its lowest level, so that a narrow valley stays open.
    padded = np.pad(window, [(0, -size % every) for size in window.shape], constant_values=np.nan)
    blocks = np.nan_to_num(padded, nan=np.inf).reshape(len(padded) // every, every, -1, every)
    levels = np.pad(blocks.min(axis=(1, 3)), 1, constant_values=np.inf)
    seed = np.ravel_multi_index(
        ((end_row - top) // every + 1, (end_column - left) // every + 1), levels.shape
    )
    passes = _pass_levels(levels.ravel(), int(seed), levels.shape[1]).reshape(levels.shape)
    rows, columns = terrain.cell_of(starts)
    rows = np.clip((rows - top) // every + 1, 0, levels.shape[0] - 1)
    columns = np.clip((columns - left) // every + 1, 0, levels.shape[1] - 1)
    return np.asarray(np.maximum(np.nan_to_num(passes[rows, columns] - terrain.at(starts), nan=np.inf), 0.0))


@compiled
def _pass_levels(levels: Floats, seed: int, width: int) -> Floats:
    """Return the level to which water must rise at the seed to reach each cell. The rim must be infinite."""
    steps = np.array([-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1])
    passes = np.full(len(levels), np.inf)
    passes[seed] = levels[seed]
    queue = [(levels[seed], seed)]
    while queue:
        level, cell = heapq.heappop(queue)
        for step in steps:
            reached = max(level, levels[cell + step])
            if reached < passes[cell + step]:
                passes[cell + step] = reached
                heapq.heappush(queue, (reached, cell + step))
    return passes
