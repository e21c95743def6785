"""A study's terrain, and the ground at its points and along its links."""

import math
from typing import NamedTuple

import numpy as np

from gis.arrays import Floats
from gis.projection import step_lengths_m
from gis.terrain.conditioning import Relief, ease
from gis.terrain.grid import Terrain, bridged
from gis.terrain.rivers import Course
from study.core.arrays import positions
from study.core.errors import InputError
from study.core.schema import Row, Rows, join_words
from study.planners.register.terrain import ground_levels
from study.planners.sewers.layers import profile_of
from study.planners.sewers.reading import course_of

_SHORTEST_LINK_M, _SHORTEST_STEP_M, _MOST_STEPS = 10.0, 150.0, 24
_MOST_COURSE_STEPS = 120


class Alignment(NamedTuple):
    """Where a link runs, from its start to its end."""

    course: Floats
    """Longitude and latitude, with shape (n, 2)."""
    length_m: float
    profile_m: Floats | None
    """The link's own chainages and levels, with shape (n, 2), if it has some that fit its length."""

    def points_at(self, shares: Floats) -> Floats:
        """Longitude and latitude at these shares of the length."""
        course = Course(self.course)
        return course.at(shares * course.length_km)


def alignment_of(link: Row, start: Row, end: Row) -> Alignment:
    course = np.array(course_of(link, (start["lon"], start["lat"]), (end["lon"], end["lat"])))
    drawn_m = float(step_lengths_m(course).sum())
    length_m = link["length_km"] * 1000 if link.get("length_km") else max(_SHORTEST_LINK_M, drawn_m)
    profile = np.array(profile_of(link)).reshape(-1, 2)
    fits = (
        len(profile)
        and min(abs(profile[-1, 0] - each) for each in (drawn_m, length_m)) < 10 + 0.02 * length_m
    )
    return Alignment(course, length_m, profile if fits else None)


def ground_along(
    alignment: Alignment, start: Row, end: Row, relief: Relief | None, leeway_m: float
) -> tuple[Floats, Floats]:
    """Chainage and ground level, which meets the levels of the two ends.

    It is the link's own profile; or else the terrain, conditioned along a course or less the leeway along
    a straight line.
    """
    length_m, ends_m = alignment.length_m, (start["elevation_m"], end["elevation_m"])
    if alignment.profile_m is None and len(alignment.course) == 2:
        return ground_between(start, end, length_m / 1000, relief.terrain if relief else None, leeway_m)
    share = np.linspace(0, 1, 1 + min(_MOST_STEPS // 2, math.ceil(length_m / _SHORTEST_STEP_M)))
    if alignment.profile_m is not None:
        known, levels = alignment.profile_m[:, 0] / alignment.profile_m[-1, 0], alignment.profile_m[:, 1]
        apart = np.abs(share[:, None] - known).min(axis=1) * length_m > _SHORTEST_STEP_M / 3
        share = np.union1d(known, share[apart])
        levels = np.interp(share, known, levels)
        return share * length_m, levels + np.interp(share, (0, 1), np.subtract(ends_m, levels[[0, -1]]))
    if relief:
        steps = min(
            _MOST_COURSE_STEPS, math.ceil(length_m / max(relief.terrain.cell_m, _SHORTEST_STEP_M / 3))
        )
        fine = np.linspace(0, 1, steps + 1)
        points = alignment.points_at(fine)
        levels, error_m = relief.denoised.at(points), np.nan_to_num(relief.error_m.at(points))
        levels[[0, -1]] = ends_m
        return fine * length_m, ease(fine * length_m, bridged(levels), error_m, error_m)
    return share * length_m, np.interp(share, (0, 1), ends_m)


def raster_along(alignment: Alignment, terrain: Terrain) -> list[tuple[float, float]]:
    """Chainage and level of the terrain as it is, where it is known."""
    share = np.linspace(0, 1, 2 + min(_MOST_COURSE_STEPS, int(alignment.length_m / terrain.cell_m)))
    points = np.column_stack([share * alignment.length_m, terrain.at(alignment.points_at(share))]).round(1)
    return [(chainage, level) for chainage, level in points.tolist() if not math.isnan(level)]


def with_levels(rows: Rows, terrain: Terrain | None) -> list[Row]:
    """The rows, with blank ground levels taken from the terrain."""
    levels = ground_levels(rows, terrain)
    filled: list[Row] = [{**row, "elevation_m": level} for row, level in zip(rows, levels, strict=True)]
    if outside := [row["id"] for row in filled if math.isnan(row["elevation_m"])]:
        raise InputError(
            f"The elevation raster has no level for {join_words(outside)}: outside it, or in a wide void. "
            "Check the position, give elevation_m, or use a raster that covers it."
        )
    return filled


def ground_between(
    start: Row, end: Row, length_km: float | None, terrain: Terrain | None, leeway_m: float
) -> tuple[Floats, Floats]:
    """Chainage and level: the terrain's, tilted to meet the two ends. Without terrain, a straight line."""
    ends = positions([start, end])
    straight_m = max(_SHORTEST_LINK_M, float(step_lengths_m(ends)[0]))
    steps = min(_MOST_STEPS, math.ceil(straight_m / max(terrain.cell_m, _SHORTEST_STEP_M))) if terrain else 1
    # Even on straight ground a few points are needed, for a sewer to rise from its junction to least cover.
    share = np.linspace(0, 1, max(steps, 4 if straight_m > 600 else 1) + 1)
    levels = np.linspace(start["elevation_m"], end["elevation_m"], len(share))
    sampled = terrain.at(ends[0] + share[:, None] * (ends[1] - ends[0])) if terrain else levels
    if terrain and not np.isnan(sampled).all():
        sampled[[0, -1]] = np.where(np.isnan(sampled), levels, sampled)[[0, -1]]
        sampled = bridged(sampled)
        stray = sampled - np.linspace(sampled[0], sampled[-1], len(share))
        levels += stray - np.clip(stray, -leeway_m, leeway_m)
    return share * (length_km * 1000 if length_km else straight_m), levels
