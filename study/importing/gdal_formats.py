"""The formats left to GDAL: GeoPackage, Shapefile, File Geodatabase, MapInfo, FlatGeobuf, GPX, GML and DXF.

GDAL picks a driver by a file's name and content, and some drivers fetch whatever a file points at. So it
sees only a copy, under a fixed name in an empty folder, of a file shown to be what its suffix says.
"""

import contextlib
import re
import sqlite3
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyogrio
import shapely

from study.core.errors import InputError
from study.core.files import scratch_folder
from study.core.names import fold
from study.core.schema import join_words
from study.importing import limits
from study.importing.choices import Question
from study.importing.features import Feature, table_of_features
from study.importing.table import Reading, Table

_SIGNATURES = {
    ".gpkg": rb"SQLite format 3\0",
    ".shp": rb"\0\0\x27\x0a",
    ".fgb": rb"fgb\x03fgb[\0\1]",
    ".gpx": rb"(?s).*<gpx\b",
    ".gml": rb"(?s).*opengis\.net/gml",
    ".dxf": rb"(?s).*\bSECTION\b",
    # Other kinds of MapInfo table are views, images or links to further files.
    ".tab": rb"(?is)\s*!table(?!.*(\bFile\s+\"|create\s+view|open\s+table|IsSeamless))"
    rb".*\bType\s+(NATIVE|LINKED)\b",
    ".mif": rb"(?is)\s*version\s+\d+.*\bdata\b",
    ".gdb": rb"[\3\4]\0\0\0",
}
_POINTS_ELSEWHERE = re.compile(
    rb"(?i)OGRVRT|OGRWFS|WFS_Capabilities|gdal_streamed_alg|<GDAL|<VRT|<!ENTITY|<!DOCTYPE|NAS-Operationen"
)
_SPATIAL_INDEX = (
    r"""(?i)CREATE\s+VIRTUAL\s+TABLE\s+("[^"]+"|'[^']+'|`[^`]+`|\[[^\]]+\]|\w+)\s+"""
    r"""USING\s+["'`]?rtree(_i32)?["'`]?\s*\([\w\s,"'`\[\]]+\)\s*"""
)
_OPEN_OPTIONS = {".gml": {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"}}
_GDAL_ERRORS = (RuntimeError, IndexError, ValueError, sqlite3.Error, shapely.errors.ShapelyError)


def read_with_gdal(suffix: str, files: Mapping[str, bytes], reading: Reading) -> Table:
    """`files` holds the file and its companions, by suffix. A geodatabase's files are under `.gdb/NAME`."""
    data = files.get(".gdb/a00000001.gdbtable", b"") if suffix == ".gdb" else files[suffix]
    is_text = suffix in (".gpx", ".gml", ".dxf", ".tab", ".mif")
    points_elsewhere = _POINTS_ELSEWHERE.search(data if is_text else data[:100])
    if points_elsewhere or not re.match(_SIGNATURES[suffix], data[:8000]):
        raise InputError(f"{reading.origin} is not a plain {suffix} file, whatever its name says.")
    if suffix == ".shp":
        _check_shapefile(files, reading)
    if suffix == ".tab" and (
        lacking := [ending for ending in (".dat", ".map", ".id") if ending not in files]
    ):
        raise InputError(
            f"{reading.origin} needs its {join_words(lacking)} beside it. Copy all its files, or zip them."
        )
    with scratch_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for ending, content in files.items():
            Path(folder, "source" + ending).parent.mkdir(exist_ok=True)
            Path(folder, "source" + ending).write_bytes(content)
        path = Path(folder, "source" + suffix)
        try:
            if suffix == ".gpkg":
                _check_geopackage(path, reading.origin)
            return _read(path, _choose_layer(path, reading), _encoding(files, reading), reading)
        except _GDAL_ERRORS as error:
            cause = str(error).replace(str(path), reading.origin).replace(str(folder), "").split(";")[0]
            raise InputError(f"{reading.origin} cannot be read, and may be damaged: {cause}") from None


def _check_shapefile(files: Mapping[str, bytes], reading: Reading) -> None:
    if ".shx" not in files:
        raise InputError(f"{reading.origin} needs its .shx file beside it. Copy all its files, or zip them.")
    if len(files[".shp"]) < 2 * int.from_bytes(files[".shp"][24:28], "big"):
        raise InputError(f"{reading.origin} is cut short. Copy it again.")
    if ".dbf" not in files:
        reading.notes.append("There is no .dbf file beside the shapes, so they have no attributes.")


def _check_geopackage(path: Path, origin: str) -> None:
    """A virtual table can open another file, and a view can run for ever. Views are left out."""
    with contextlib.closing(sqlite3.connect(path)) as database:
        tables = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall()
        if "gpkg_contents" not in dict(tables):
            raise InputError(f"{origin} is a database, but not a GeoPackage.")
        for name, sql in tables:
            if re.match(r"(?i)CREATE\s+VIRTUAL", sql or "") and not re.fullmatch(_SPATIAL_INDEX, sql):
                raise InputError(f"{origin} has a virtual table, '{name}'. Export the layer to a new file.")
        for (view,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall():
            database.execute('DROP VIEW "{}"'.format(view.replace('"', '""')))
            database.execute("DELETE FROM gpkg_contents WHERE table_name = ?", (view,))
        database.commit()


def _choose_layer(path: Path, reading: Reading) -> str | None:
    if path.suffix not in (".gpkg", ".gpx", ".gml", ".gdb"):
        return None
    if path.suffix == ".gml":
        # Listing takes no open options, so it would fetch the schema that the file names.
        path.write_bytes(
            re.sub(rb"""\s[\w:]*[sS]chemaLocation\s*=\s*("[^"]*"|'[^']*')""", b"", path.read_bytes())
        )
    layers = dict(pyogrio.list_layers(path).tolist())
    if path.suffix == ".gpx":
        filled = (
            n for n in ("waypoints", "routes", "tracks") if len(pyogrio.raw.read(path, n, max_features=1)[2])
        )
        layers = {name: layers[name] for name in filled}
    wanted = {"point": "Point|Polygon", "place": "Point|Polygon", "line": "Line|Curve", "polygon": "Polygon"}
    pattern = wanted.get(reading.layer.shape or "", ".") + "|Unknown|Collection"
    likely = [
        name for name, kind in layers.items() if not reading.layer.shape or re.search(pattern, kind or "")
    ]
    return reading.choose_sheet(list(layers), "layer", likely)


def _encoding(files: Mapping[str, bytes], reading: Reading) -> str | None:
    """GDAL reads a Shapefile with no .cpg as Latin-1, even if its text is plainly UTF-8."""
    if ".dbf" not in files or reading.choices.encoding:
        return reading.choices.encoding if ".dbf" in files else None
    text = files[".dbf"][int.from_bytes(files[".dbf"][8:10], "little") :]
    if ".cpg" in files or text.isascii():
        return None
    try:
        text.decode("utf-8")
    except UnicodeDecodeError:
        reading.warn("The Shapefile has no .cpg file. If names are misspelt, give --encoding.")
        return None
    return "utf-8"


def _read(path: Path, layer: str | None, encoding: str | None, reading: Reading) -> Table:
    options: dict[str, Any] = {"layer": layer, **_OPEN_OPTIONS.get(path.suffix, {})}
    summary = pyogrio.read_info(path, **options)
    limits.check_table_size(reading.origin, summary["features"], len(summary["fields"]))
    options |= {"max_features": limits.MAX_ROWS + 1, "datetime_as_string": True, "force_2d": True}
    try:
        meta, ids, shapes, arrays = pyogrio.raw.read(path, encoding=encoding, return_fids=True, **options)
    except (UnicodeError, LookupError):
        reading.ask(Question("encoding", "its text is not in the encoding stated.", flags="--encoding NAME"))
        meta, ids, shapes, arrays = pyogrio.raw.read(path, encoding="latin-1", return_fids=True, **options)
    columns = {name: _values(array) for name, array in zip(meta["fields"], arrays, strict=True)}
    if fold(summary["fid_column"] or "") == "id" and path.suffix in (".gpkg", ".gdb"):
        columns = {summary["fid_column"]: ids.tolist()} | columns
    if path.suffix in (".gpx", ".dxf"):  # These drivers list every attribute that the format allows.
        columns = {
            name: values for name, values in columns.items() if any(v is not None and v == v for v in values)
        }
    geometries = [None] * len(ids) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    features = [
        Feature({name: values[place] for name, values in columns.items()}, geometry)
        for place, geometry in enumerate(geometries)
    ]
    if path.suffix == ".dxf" and reading.choices.sheet:
        chosen = reading.choose_sheet(sorted(set(columns.get("Layer", ()))), "CAD layer")
        features = [feature for feature in features if feature.attributes["Layer"] == chosen]
    table = table_of_features(features, meta["crs"], reading.origin)
    table.has_shapes = shapes is not None
    return table


def _values(array: Any) -> list[Any]:
    if array.dtype == "float32":
        return [float(str(value)) for value in array]  # 0.1, and not 0.10000000149.
    return [value.tolist() if hasattr(value, "tolist") else value for value in array.tolist()]
