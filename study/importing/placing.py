"""Bringing each record's position or shape into longitude and latitude on WGS 84."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from study.core.errors import InputError
from study.core.extent import Bounds
from study.core.names import fold
from study.importing.angles import read_angle
from study.importing.choices import Question
from study.importing.headers import WKT_HEADERS
from study.importing.mapping import Pairing
from study.importing.numerals import NumberReader, means_no_value
from study.importing.table import Reading, Record, Table, name_rows
from study.importing.wkt import read_wkt

Coordinates = NDArray[np.float64]

_NEARBY_DEGREES, _WITHIN_DEGREES = 3.0, 0.1
_ROUGH_M, _SAMPLES = 15, 20


def read_wkt_column(table: Table, pairing: Pairing) -> None:
    """Take a table's shapes from its column of well-known text, if it has one."""
    for index, header in enumerate(table.headers):
        if table.has_shapes or fold(header) not in WKT_HEADERS or not pairing.is_free(index):
            continue
        shapes, crs = read_wkt([str(cell) for cell in table.cells(index)])
        if any(shape is not None for shape in shapes) or ("wkt" in fold(header) and any(table.cells(index))):
            table.crs = crs
            table.has_shapes = True
            pairing.ignored.add(index)
            for record, shape in zip(table.records, shapes, strict=True):
                record.geometry = shape
                if shape is None and record.cells[index] != "":
                    record.faults.append(f"'{header}' is not a shape in well-known text")


def place_records(
    table: Table, pairing: Pairing, numbers: NumberReader, near: Bounds | None, reading: Reading
) -> bool:
    """Leave every record's geometry in degrees, or None. Returns False while the CRS is unknown."""
    lettered = None
    if {"lon", "lat"} <= pairing.sources.keys() and all(record.geometry is None for record in table.records):
        table.crs = None
        lettered = _read_points(table, (pairing.sources["lon"], pairing.sources["lat"]), numbers, reading)
    records = [record for record in table.records if record.geometry is not None]
    shapes = shapely.force_2d(np.array([record.geometry for record in records], dtype=object))
    given, owners = shapely.get_coordinates(shapes, return_index=True)
    if not len(given):
        return True
    if reading.choices.axes == "swapped":
        given = given[:, ::-1]
    crs = _crs(table, reading)
    first = f"row {records[owners[0]].line} is at {given[0, 0]:.10g}, {given[0, 1]:.10g}"
    if (
        crs
        and crs.is_projected
        and near
        and _on_earth(given).all()
        and _degrees_from(near, given) < _WITHIN_DEGREES
    ):
        reading.warn(f"The positions are degrees, and lie in the study's area, so {crs.name} was not used.")
        crs = None
    if _doubt_crs(given, crs, first, reading):
        for record in records:
            record.geometry = None
        return False
    degrees = _to_degrees(given, crs)
    if crs is not None:
        _doubt_accuracy(given, degrees, crs, reading)
    if not reading.choices.axes:
        _doubt_axes(
            degrees, _to_degrees(given[:, ::-1], crs), near, lettered or first, bool(lettered), reading
        )
    for record, shape in zip(records, shapely.set_coordinates(shapes, degrees), strict=True):
        record.geometry = shape
    for index in np.flatnonzero(~_on_earth(degrees)):
        if (record := records[owners[index]]).geometry is not None:
            record.geometry = None
            record.faults.append(
                f"the position {given[index, 0]:.10g}, {given[index, 1]:.10g} is off the map: "
                "lon must be within ±180 and lat within ±90"
            )
    _note_strays(
        [records[owner] for owner in np.unique(owners[~degrees.any(axis=1)])], degrees, near, reading
    )
    return True


def _read_points(
    table: Table, indices: tuple[int, int], numbers: NumberReader, reading: Reading
) -> str | None:
    """Make points of two columns. Returns the evidence if compass letters show them swapped."""
    lettered = None
    axes = ("lat", "lon") if reading.choices.axes == "swapped" else ("lon", "lat")
    columns = []
    for axis, index in zip(axes, indices, strict=True):
        cells = table.cells(index)
        angles = [read_angle(cell) if isinstance(cell, str) else None for cell in cells]
        # In degrees 14.557 can only be a fraction; in metres it is as open to doubt as any number.
        mostly_angles = sum(map(bool, angles)) > sum(cell != "" for cell in cells) / 2
        in_degrees = mostly_angles and not _in_metres(reading)
        values = (
            [None if means_no_value(cell) else cell for cell in cells] if in_degrees else numbers.read(index)
        )
        for place, (record, angle) in enumerate(zip(table.records, angles, strict=True)):
            if angle and (in_degrees or isinstance(values[place], str)):
                values[place] = angle.degrees
                if angle.axis not in ("", axis):
                    lettered = lettered or f"row {record.line} has {cells[place]} as its {axis}"
                    record.faults.append(f"{axis} cannot be {cells[place]}")
        columns.append([_number(value, axis, r) for value, r in zip(values, table.records, strict=True)])
    for record, x, y in zip(table.records, *columns, strict=True):
        if x is not None and y is not None:
            record.geometry = shapely.Point(x, y)
        elif (x, y) != (None, None) and not record.faults:
            record.faults.append("lon and lat must both be given, or neither")
    return lettered


def _number(value: Any, axis: str, record: Record) -> float | None:
    if value is None or value == "":
        return None
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        record.faults.append(f"{axis} must be a number or degrees, minutes and seconds, not '{value}'")
        return None


def _parse_crs(text: str) -> Any:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        return None
    return crs if (crs.is_geographic or crs.is_projected) and not crs.is_engineering else None


def _in_metres(reading: Reading) -> bool:
    crs = _parse_crs(reading.choices.crs) if reading.choices.crs else None
    return bool(crs and crs.is_projected)


def _crs(table: Table, reading: Reading) -> Any:
    declared = _parse_crs(table.crs) if table.crs else None
    if not reading.choices.crs:
        return declared
    chosen = _parse_crs(reading.choices.crs)
    if chosen is None:
        raise InputError(f"'{reading.choices.crs}' is not a coordinate system. Give its code, as EPSG:CODE.")
    if declared and not declared.equals(chosen, ignore_axis_order=True):
        reading.warn(f"Used {chosen.name} in place of the file's own {declared.name}.")
    return chosen


def _doubt_crs(given: Coordinates, crs: Any, first: str, reading: Reading) -> bool:
    beyond_degrees = (np.abs(given) > 360).any(axis=1).mean() > 0.5
    if beyond_degrees and not (crs and crs.is_projected):
        text = f"{first}, which is not in degrees, and no projected coordinate system is given."
        reading.ask(
            Question("crs", text, flags="--crs EPSG:CODE, with the code that the data's publisher states")
        )
        return True
    if crs and crs.is_projected and _on_earth(given).all():
        text = f"{first}, which looks like degrees, but {crs.name} is a projected coordinate system."
        reading.ask(Question("crs", text, flags="--crs EPSG:4326"))
        return True
    return False


def _to_degrees(given: Coordinates, crs: Any) -> Coordinates:
    if crs is None:
        return given
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{crs.name} cannot be converted to WGS 84. Give another --crs.") from None
    return np.column_stack(transformer.transform(given[:, 0].tolist(), given[:, 1].tolist()))


def _doubt_accuracy(given: Coordinates, degrees: Coordinates, crs: Any, reading: Reading) -> None:
    """Warn of a rough datum shift, and of positions outside the area that the system was made for."""
    import pyproj

    if not len(found := np.flatnonzero(_on_earth(degrees))):
        return
    transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    for x, y in given[found[:: max(1, len(found) // _SAMPLES)]].tolist():
        transformer.transform(x, y)
        try:
            used = transformer.get_last_used_operation()
        except pyproj.exceptions.ProjError:
            used = transformer  # There is only one operation.
        if "ballpark" in used.description.lower() and not _is_like_wgs84(crs):
            error = "no datum shift to WGS 84 here, so positions may be hundreds of metres off"
        elif used.accuracy > _ROUGH_M:
            error = f"only a datum shift to WGS 84 that is good to {used.accuracy:g} m"
        else:
            continue
        reading.warn(
            f"For {crs.name}, PROJ has {error}. Check them on the map, or convert the file at its source."
        )
        break
    area = crs.area_of_use
    if area and area.west < area.east and _degrees_from(area.bounds, degrees[found]) > _NEARBY_DEGREES:
        reading.warn(f"The positions fall outside the area of {crs.name}. Check the coordinate system.")


def _is_like_wgs84(crs: Any) -> bool:
    """Datums on these ellipsoids are centred on the earth, and differ by a metre or two."""
    return bool(crs.ellipsoid and crs.ellipsoid.name.replace(" ", "") in ("WGS84", "GRS1980"))


def _on_earth(degrees: Coordinates) -> NDArray[np.bool_]:
    return (np.abs(degrees[:, 0]) <= 180) & (np.abs(degrees[:, 1]) <= 90)


def _degrees_from(near: Bounds, degrees: Coordinates) -> float:
    """How far the middle one of these positions lies outside an extent."""
    outside = np.maximum(np.subtract(near[:2], degrees), np.subtract(degrees, near[2:])).clip(0, 360)
    return float(np.median(np.hypot(outside[:, 0], outside[:, 1])))


def _doubt_axes(
    degrees: Coordinates,
    swapped: Coordinates,
    near: Bounds | None,
    first: str,
    lettered: bool,
    reading: Reading,
) -> None:
    if lettered:
        cause = first
    elif _on_earth(degrees).mean() < 0.5 and _on_earth(swapped).mean() > 0.5:
        cause = f"{first}, and a latitude is at most 90"
    elif near and _degrees_from(near, swapped) < min(
        _NEARBY_DEGREES, (_degrees_from(near, degrees) - 0.5) / 3
    ):
        cause = f"{first}, far from the rest of the study, and the other way round it is close"
    else:
        return
    options = (("swapped", "Swap them"), ("as-given", "Keep them as given"))
    reading.ask(Question("axes", f"longitude and latitude look swapped: {cause}.", options))


def _note_strays(at_zero: list[Record], degrees: Coordinates, near: Bounds | None, reading: Reading) -> None:
    if lines := [record.line for record in at_zero if shapely.get_type_id(record.geometry) == 0]:
        reading.warn(f"The position 0, 0 in {name_rows(lines)} is at sea. Leave an unknown one blank.")
    if near and not reading.questions and _degrees_from(near, degrees) > _NEARBY_DEGREES:
        reading.warn("The positions are far from the rest of the study. Check their signs and --crs.")
