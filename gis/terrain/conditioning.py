"""Ground levels that a sewer can be designed on, from a raster that is wrong by metres or tens of metres."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.optimize import isotonic_regression

from gis.arrays import Floats
from gis.terrain.grid import Terrain, bridged

_ERROR_PER_RELIEF, _ERROR_PER_NOISE = 0.25, 2.5
_GENTLE_SLOPE = 0.05
_AMPLE_SLOPE = 0.015
"""Keeps even the smallest sewer clean."""


@dataclass(frozen=True, eq=False)
class Relief:
    """What follows from a terrain, each on the same grid."""

    terrain: Terrain

    @cached_property
    def slope(self) -> Terrain:
        """In m/m, over about three cells."""
        rows, columns = self._blurred.shape
        if min(rows, columns) < 2:
            return self._on_grid(np.zeros((rows, columns)))
        return self._on_grid(
            np.hypot(*np.gradient(self._blurred, self.terrain.cell_m, self.terrain.cell_width_m))
        )

    @cached_property
    def error_m(self) -> Terrain:
        """How far a level may be out, up to half a cell: more among steep walls and scattered cells."""
        levels = self._filled
        relief = ndimage.maximum_filter(levels, 3) - ndimage.minimum_filter(levels, 3)
        scatter = ndimage.uniform_filter((levels - ndimage.uniform_filter(levels, 3)) ** 2, 5)
        error = _ERROR_PER_RELIEF * relief + _ERROR_PER_NOISE * np.sqrt(np.maximum(scatter, 0.0))
        return self._on_grid(np.minimum(error, self.terrain.cell_m / 2))

    @cached_property
    def denoised(self) -> Terrain:
        """Averaged with its neighbours where the land is gentle, and as it was where it is steep."""
        share = np.exp(-((self.slope.levels_m / _GENTLE_SLOPE) ** 2))
        return self._on_grid(self._filled + share * (self._blurred - self._filled))

    @cached_property
    def valley_floor(self) -> Terrain:
        """The lowest level around each cell, since a stream's line often lies a cell up the bank."""
        levels = np.nan_to_num(self.denoised.levels_m, nan=np.inf)
        return self._on_grid(ndimage.minimum_filter(levels, 3))

    @cached_property
    def _filled(self) -> Floats:
        levels = self.terrain.levels_m
        if not np.isnan(levels).any():
            return levels
        nearest = ndimage.distance_transform_edt(
            np.isnan(levels), return_distances=False, return_indices=True
        )
        return np.asarray(levels[tuple(nearest)])

    @cached_property
    def _blurred(self) -> Floats:
        return np.asarray(ndimage.gaussian_filter(self._filled, 1.0, mode="nearest"))

    def _on_grid(self, values: Floats) -> Terrain:
        return Terrain(self.terrain.bounds, np.where(np.isnan(self.terrain.levels_m), np.nan, values))


def taut_string(chainage_m: Floats, low_m: Floats, high_m: Floats) -> Floats:
    """The shortest profile between two others, from the middle of their first points to that of their last.

    No profile between them climbs less. If any falls all the way, so does this one.
    """
    levels = (low_m + high_m) / 2
    spans = [(0, len(levels) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        inner = slice(first + 1, last)
        line = np.interp(chainage_m[inner], chainage_m[[first, last]], levels[[first, last]])
        held = np.clip(line, low_m[inner], high_m[inner])
        worst = int(np.abs(held - line).argmax())
        levels[inner] = held
        if abs(held[worst] - line[worst]) > 1e-6:
            spans += [(first, first + 1 + worst), (first + 1 + worst, last)]
    return levels


def ease(chainage_m: Floats, levels_m: Floats, below_m: Floats, above_m: Floats) -> Floats:
    """A profile without the humps and dips that may be error, moved no more than that takes.

    Each level may go down by `below_m` and up by `above_m`, except for the two ends.
    """
    if levels_m[0] < levels_m[-1]:
        return ease(-chainage_m[::-1], levels_m[::-1], below_m[::-1], above_m[::-1])[::-1]
    free = np.pad(np.ones(len(levels_m) - 2), 1)
    low, high = levels_m - free * below_m, levels_m + free * above_m
    # The taut string shows what fall each step can have. With that fall added back, no step may rise.
    falls = np.minimum(-np.diff(taut_string(chainage_m, low, high)), _AMPLE_SLOPE * np.diff(chainage_m))
    grade = np.append(0.0, np.cumsum(falls))
    nearest = isotonic_regression(levels_m + grade, increasing=False).x
    lowest, highest = np.maximum.accumulate((low + grade)[::-1])[::-1], np.minimum.accumulate(high + grade)
    return np.asarray(np.clip(nearest, lowest, highest) - grade)


def falling_bed(
    chainage_m: Floats, levels_m: Floats, error_m: Floats, mouth_m: float | None = None
) -> Floats:
    """The levels of a stream, which only falls, and ends at `mouth_m` if that is known. NaN is unknown.

    The nearest falling profile has level steps wherever the raster strays up a bank. They are drawn out.
    """
    # The median keeps one stray cell at the source from setting the slope of the whole stream.
    steady = ndimage.median_filter(bridged(levels_m), 9, mode="mirror")
    bed = isotonic_regression(steady, increasing=False).x
    if mouth_m is not None:
        bed = np.append(np.maximum(bed[:-1], mouth_m), mouth_m)
    slack = bridged(error_m) / 2
    return ease(chainage_m, bed, slack, slack)
