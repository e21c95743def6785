"""The cells of an elevation raster that have no level."""

import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

from gis.arrays import Floats, Mask

_USUAL_MARKS_M = (0.0, -1.0, -99.0)
_CLIFF_M, _LOWEST_SHARE = 20.0, 0.05
_FILLED_CELLS, _FRINGE_CELLS = 20, 2


def undeclared_voids(levels_m: Floats) -> Mask:
    """Return the areas that hold a mark such as 0 in place of a level.

    A sea at 0 m is told from them by its coast, some of which is low.
    """
    found = np.zeros(levels_m.shape, dtype=bool)
    for mark_m in _USUAL_MARKS_M:
        areas, count = ndimage.label(levels_m == mark_m, np.ones((3, 3)))
        beside = ndimage.maximum_filter(areas, 3) * ((areas == 0) & ~np.isnan(levels_m)) if count else areas
        rim = np.bincount(beside.ravel(), minlength=count + 1)
        low = np.bincount(beside[levels_m < mark_m + _CLIFF_M], minlength=count + 1)
        found |= (areas > 0) & (low < _LOWEST_SHARE * rim)[areas]
    return found


def with_voids_filled(levels_m: Floats) -> Floats:
    """Return the levels with narrow voids interpolated. A wide one, or the outside, gets only a fringe."""
    unknown = np.isnan(levels_m)
    if unknown.all() or not unknown.any():
        return levels_m
    filled = fillnodata(levels_m.astype(np.float32), (~unknown).astype(np.uint8), _FILLED_CELLS)
    margin = _FILLED_CELLS + 1
    away = ndimage.distance_transform_edt(np.pad(unknown, margin, constant_values=True))
    is_wide = ndimage.distance_transform_edt(away <= _FILLED_CELLS) <= _FILLED_CELLS
    is_left = (is_wide & (away > _FRINGE_CELLS))[margin:-margin, margin:-margin]
    return np.where(unknown, np.where(is_left, np.nan, filled), levels_m)
