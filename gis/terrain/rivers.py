"""A river as one line measured in kilometres, traced from pieces that are drawn downstream."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.ops import substring

from gis.arrays import Floats
from gis.errors import GisError
from gis.projection import LocalProjection, step_lengths_m
from gis.terrain.grid import Terrain, bridged

JOIN_M = 50.0
"""A piece flows into another if it ends this close to it."""
UPHILL_M = 5.0


@dataclass(frozen=True, eq=False)
class Course:
    lonlat: Floats
    stretch: float = 1.0
    """The river's true length over the line's, which cuts its bends."""

    @cached_property
    def km(self) -> Floats:
        return np.append(0.0, np.cumsum(step_lengths_m(self.lonlat) * self.stretch / 1000))

    @property
    def length_km(self) -> float:
        return float(self.km[-1])

    def at(self, km: Floats | Sequence[float]) -> Floats:
        return np.column_stack([np.interp(km, self.km, values) for values in self.lonlat.T])

    @cached_property
    def _in_metres(self) -> tuple[LocalProjection, shapely.LineString, Floats]:
        """The projection, the line in it, and the distance along that to each point."""
        projection = LocalProjection.around(self.lonlat)
        xy = projection.forward(self.lonlat)
        return (
            projection,
            shapely.linestrings(xy),
            np.append(0.0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))),
        )

    def locate(self, lonlat: ArrayLike) -> tuple[Floats, Floats]:
        """The river kilometre nearest each point, and the point's distance from it in km."""
        projection, line, along_m = self._in_metres
        points = shapely.points(projection.forward(lonlat))
        km = np.interp(shapely.line_locate_point(line, points), along_m, self.km)
        return km, shapely.distance(line, points) / 1000

    def bed_m(self, terrain: Terrain, km: Floats | Sequence[float]) -> Floats:
        """Levels that never rise downstream, though a raster's do where the line strays up a bank."""
        along = np.linspace(0, self.length_km, 2000)
        levels = terrain.at(self.at(along))
        if np.isnan(levels).all():
            raise GisError("The river lies outside the elevation raster.")
        return np.interp(km, along, np.minimum.accumulate(bridged(levels)))

    def rise_m(self, terrain: Terrain) -> float:
        """How much higher it ends than it starts, as far as the terrain knows."""
        levels = terrain.at(self.at(np.linspace(0, self.length_km, 200)))
        known = levels[~np.isnan(levels)]
        return float(np.median(known[-5:]) - np.median(known[:5])) if len(known) else 0.0


class Drainage:
    """Which piece flows into which."""

    def __init__(self, pieces: Sequence[Floats]) -> None:
        self._projection = LocalProjection.around(np.concatenate(pieces))
        self._lines = np.array([shapely.linestrings(self._projection.forward(piece)) for piece in pieces])
        self._into: dict[int, tuple[int, float]] = {}
        ends = shapely.get_point(self._lines, -1)
        best: dict[int, float] = {}
        for piece, other in shapely.STRtree(self._lines).query(ends, "dwithin", JOIN_M).T.tolist():
            line = self._lines[other]
            along_m, gap_m = line.project(ends[piece]), line.distance(ends[piece])
            if other != piece and along_m < line.length - 0.01 and gap_m < best.get(piece, np.inf):
                best[piece], self._into[piece] = gap_m, (other, along_m)

    def main_stem(self, among: Sequence[int] | None = None) -> list[int]:
        """The pieces of the longest way downstream, keeping to the given ones."""
        pieces = set(range(len(self._lines)) if among is None else among)
        return max((self._downstream(piece, pieces) for piece in sorted(pieces)), key=self._length_m)

    def check_joined(self, stem: Sequence[int], among: Sequence[int] | None = None) -> None:
        """Refuse pieces that do not drain into the stem."""
        pieces = set(range(len(self._lines)) if among is None else among)
        loose = [piece for piece in sorted(pieces) if set(self._downstream(piece, pieces)).isdisjoint(stem)]
        if not loose:
            return
        joined = shapely.multilinestrings(self._lines[sorted(pieces - set(loose))])
        gap = min(shapely.shortest_line(self._lines[loose], joined), key=shapely.length)
        lon, lat = self._projection.inverse(gap.coords[0])[0]
        where = f"longitude {lon:.5f}, latitude {lat:.5f}"
        if gap.length <= JOIN_M:
            raise GisError(
                f"The river forks, or its pieces run against each other, at {where}. Draw it downstream."
            )
        raise GisError(
            f"The river is in separate pieces: there is a gap of {gap.length:,.0f} m at {where}. "
            "Join them, or delete those that belong to another river."
        )

    def course(self, way: Sequence[int]) -> Course:
        parts = [self._lines[way[0]]]
        for before in way[:-1]:
            piece, along_m = self._into[before]
            parts.append(substring(self._lines[piece], along_m, self._lines[piece].length))
        lonlat = self._projection.inverse(shapely.get_coordinates(parts)).round(7)
        lonlat = lonlat[np.concatenate([[True], np.diff(lonlat, axis=0).any(axis=1)])]
        if len(lonlat) < 2:
            raise GisError("The river has no length. Draw it as a line from its source downstream.")
        return Course(lonlat)

    def _downstream(self, piece: int, among: set[int]) -> list[int]:
        way = {piece: None}
        while piece in self._into and (piece := self._into[piece][0]) in among and piece not in way:
            way[piece] = None
        return list(way)

    def _length_m(self, way: Sequence[int]) -> float:
        return float(
            shapely.length(self._lines[list(way)]).sum() - sum(self._into[each][1] for each in way[:-1])
        )
