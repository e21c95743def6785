"""The coordinate system that the user works in, for exported data and for map sheets."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gis.arrays import Floats
from gis.projection import LocalProjection
from study.core.errors import InputError
from study.core.extent import extent_of
from study.core.state import State

_UNITS = {"metre": "m", "degree": "°", "foot": "ft", "US survey foot": "US ft"}
_NEARBY_DEGREES = 3.0
"""Countries stretch a zone this far: Bavaria uses UTM zone 32 up to 13.9° east."""
_ROUGH_M = 1.0
_SCALE_ERROR = 0.002


class CoordinateSystem:
    """A system with a code, such as EPSG:25832. The easting or longitude always comes first."""

    def __init__(self, text: str) -> None:
        import pyproj

        try:
            self._crs = pyproj.CRS.from_user_input(text.strip()).to_2d()
            self._transformer = pyproj.Transformer.from_crs(4326, self._crs, always_xy=True)
            named = self._crs.to_authority() if self._crs.is_projected or self._crs.is_geographic else None
        except pyproj.exceptions.ProjError:
            named = None
        if not named or not named[1].isdecimal():
            raise InputError(f"'{text}' is not a coordinate system for maps. Give its code, as EPSG:25832.")
        self.authority, self.number = named[0], int(named[1])
        self.code, self.name = ":".join(named), self._crs.name
        self.is_projected = self._crs.is_projected
        unit = self._crs.axis_info[0].unit_name
        self.unit = _UNITS.get(unit, unit)

    @property
    def wkt(self) -> str:
        """Version 1, which a GeoPackage asks for, unless that cannot describe the system."""
        from pyproj.exceptions import CRSError

        try:
            return self._crs.to_wkt("WKT1_GDAL")
        except CRSError:
            return self._crs.to_wkt()

    def forward(self, lonlat: ArrayLike) -> Floats:
        """From WGS 84, shape (n, 2). A point that the system cannot place becomes infinite."""
        return self._transform(lonlat, "FORWARD")

    def inverse(self, xy: ArrayLike) -> Floats:
        return self._transform(xy, "INVERSE")

    def converted(self, shape: Any) -> Any:
        """A shapely geometry in degrees, in this system."""
        import shapely

        moved = shapely.transform(shape, self.forward)
        if not np.isfinite(shapely.get_coordinates(moved)).all():
            raise InputError(f"{self.name} cannot place this study. Choose a system made for its region.")
        return moved

    def doubts(self, lon: float, lat: float) -> list[str]:
        """What the user should know before trusting coordinates near this place."""
        from pyproj.exceptions import ProjError

        if not self._covers(lon, lat):
            return [f"The study lies outside the area of {self.name}. Check that {self.code} is meant."]
        self._transformer.transform(lon, lat)
        try:
            used = self._transformer.get_last_used_operation()
        except ProjError:
            used = self._transformer  # There is only one operation.
        if "ballpark" in used.description.lower():
            return [f"No datum shift to {self.name} is known here. Positions may be hundreds of metres off."]
        if used.accuracy > _ROUGH_M:
            return [f"The datum shift from WGS 84 to {self.name} is only good to {used.accuracy:g} m."]
        return []

    def _covers(self, lon: float, lat: float) -> bool:
        if (area := self._crs.area_of_use) is None:
            return True
        # Counted eastwards from the western edge, since an area may cross the date line.
        width = (area.east - area.west) % 360 or 360
        across = (lon - area.west + _NEARBY_DEGREES) % 360 <= width + 2 * _NEARBY_DEGREES
        return across and area.south - _NEARBY_DEGREES <= lat <= area.north + _NEARBY_DEGREES

    def _transform(self, points: ArrayLike, direction: str) -> Floats:
        first, second = np.asarray(points, dtype=np.float64).reshape(-1, 2).T.tolist()
        return np.column_stack(self._transformer.transform(first, second, direction=direction))


@lru_cache(maxsize=8)
def system_named(text: str) -> CoordinateSystem:
    return CoordinateSystem(text)


def doubts_about(system: CoordinateSystem, state: State) -> list[str]:
    if (extent := extent_of(state)) is None:
        return []
    west, south, east, north = extent
    return system.doubts((west + east) / 2, (south + north) / 2)


class _SystemProjection(LocalProjection):
    def __init__(self, system: CoordinateSystem, local: LocalProjection) -> None:
        super().__init__(local.lon, local.lat)
        self._system, self.wkt = system, system.wkt

    def forward(self, lonlat: ArrayLike) -> Floats:
        return self._system.forward(lonlat)

    def inverse(self, xy: ArrayLike) -> Floats:
        return self._system.inverse(xy)


@lru_cache(maxsize=4)
def sheet_projection(system: CoordinateSystem, local: LocalProjection) -> LocalProjection:
    """Draw in the system itself, so that its grid is square to the sheet, if the scale stays true.

    It does not in degrees, feet or Web Mercator, nor may the axes turn the map over. `local` serves then.
    """
    step_m = 1000.0
    centre, *ends = system.forward(local.inverse([(0, 0), (step_m, 0), (0, step_m)]))
    if not np.isfinite([centre, *ends]).all():
        return local
    axes = (np.array(ends) - centre) / step_m
    is_true = np.abs(np.linalg.svd(axes, compute_uv=False) - 1).max() <= _SCALE_ERROR
    return _SystemProjection(system, local) if is_true and axes.diagonal().min() > 0.9 else local
