"""Fitting a record's geometry to the shape that its layer holds."""

from collections import defaultdict
from typing import Any

import shapely

from study.importing.table import Reading, Record, name_rows

_KINDS = ("a point", "a line", "a polygon")
_WANTED = {"point": (2, 0), "place": (2, 0), "line": (1,), "polygon": (2,)}


class ShapeFitter:
    """Turns geometries into the `lon`, `lat` and `geometry` of rows, and reports what that changed."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._shape = reading.layer.shape
        self._has_position = any(column.name == "lon" for column in reading.layer.columns)
        self._changes: dict[str, list[int]] = defaultdict(list)

    def fit(self, record: Record) -> list[dict[str, Any]]:
        """One set of values for each row that the record becomes. Faults go on the record."""
        geometry = record.geometry
        if geometry is None or geometry.is_empty:
            is_needed = self._shape in ("line", "polygon") and not self._reading.layer.shape_is_optional
            if is_needed and not record.faults and self._reading.choices.mode != "update":
                record.faults.append("has no shape")
            return [{}]
        if self._shape == "any":
            return [{"geometry": geometry} | (_position(geometry) if self._has_position else {})]
        if self._shape != "line" and not geometry.is_valid:
            geometry = shapely.make_valid(geometry)
            self._changes["Repaired the invalid outline in {}."].append(record.line)
        parts = _parts(geometry)
        dimensions = [int(shapely.get_dimensions(part)) for part in parts]
        wanted = _WANTED[self._shape or "point"]
        dimension = next((candidate for candidate in wanted if candidate in dimensions), None)
        if dimension is None:
            needed = " or ".join(_KINDS[candidate] for candidate in reversed(wanted))
            record.faults.append(f"is {_KINDS[max(dimensions, default=0)]}, and this layer needs {needed}")
            return [{}]
        if len(set(dimensions)) > 1:
            self._changes["Left out the parts of another kind of shape in {}."].append(record.line)
        parts = [part for part, found in zip(parts, dimensions, strict=True) if found == dimension]
        if dimension == 2:
            return [self._area(parts[0] if len(parts) == 1 else shapely.union_all(parts), record)]
        if dimension == 1 and len(parts) > 1:
            # A river's direction matters, so only parts that run on from each other are joined.
            parts = _parts(shapely.line_merge(shapely.MultiLineString(parts), directed=True)) or parts
        if len(parts) > 1:
            self._changes["Split the shape in {} into one row for each part."].append(record.line)
        return [{"geometry": part} if dimension else _position(part) for part in parts]

    def report(self) -> None:
        for change, lines in self._changes.items():
            self._reading.warn(change.format(name_rows(lines)))

    def _area(self, polygon: Any, record: Record) -> dict[str, Any]:
        if self._shape == "point":
            self._changes["Took a point inside the polygon in {}."].append(record.line)
            return _position(polygon)
        return {"geometry": polygon} | (_position(polygon) if self._has_position else {})


def _parts(geometry: Any) -> list[Any]:
    if not hasattr(geometry, "geoms"):
        return [] if geometry.is_empty else [geometry]
    return [part for member in geometry.geoms for part in _parts(member)]


def _position(geometry: Any) -> dict[str, Any]:
    point = geometry
    if not isinstance(geometry, shapely.Point):
        centred = geometry.is_valid and geometry.contains(geometry.centroid)
        point = geometry.centroid if centred else geometry.representative_point()
    return {"lon": point.x, "lat": point.y}
