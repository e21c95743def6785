"""GeoJSON and GeoPackage, in WGS 84 or in the user's coordinate system."""

import json
import sqlite3
import struct
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from study.core.errors import InputError
from study.core.views import Sheet, shape_of
from study.export.looks import StyledSheet
from study.export.qgis import write_styles
from study.reporting.coordinates import CoordinateSystem
from study.storage import geopackage


def write_geojson(sheets: Sequence[Sheet], path: Path, system: CoordinateSystem | None = None) -> None:
    """One collection; each feature's `layer` names its table."""
    features = [
        {
            "type": "Feature",
            "geometry": (system.converted(shape) if system else shape).__geo_interface__,
            "properties": {"layer": sheet.layer.name}
            | {column.name: row.get(column.name) for column in sheet.layer.columns},
        }
        for sheet in sheets
        for row in sheet.rows
        if (shape := shape_of(row)) is not None
    ]
    if not features:
        raise InputError(
            "These results have no positions, so they make no GeoJSON. Export them as .xlsx or .csv."
        )
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if system and system.code != "EPSG:4326":
        # RFC 7946 knows only WGS 84. This member is from the GeoJSON of 2008, and GDAL reads it.
        name = f"urn:ogc:def:crs:{system.authority}::{system.number}"
        collection["crs"] = {"type": "name", "properties": {"name": name}}
    path.write_text(json.dumps(collection | {"features": features}), encoding="utf-8")


def write_geopackage(
    sheets: Sequence[StyledSheet], path: Path, system: CoordinateSystem | None = None
) -> None:
    try:
        with closing(sqlite3.connect(path)) as db, db:
            geopackage.initialise(db)
            for sheet in (each.sheet for each in sheets):
                geopackage.write_layer(db, sheet.layer.name, sheet.layer, sheet.rows)
            if system:
                _convert(db, system)
            write_styles(db, sheets)
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from error


def _convert(db: sqlite3.Connection, system: CoordinateSystem) -> None:
    """Move every layer from WGS 84, in which a study's layers are written."""
    import shapely

    header = struct.pack("<2sBBi", b"GP", 0, 1, system.number)

    def converted(blob: bytes) -> bytes:
        return header + bytes(system.converted(shapely.from_wkb(blob[len(header) :])).wkb)

    db.execute(
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        (system.name, system.number, system.authority, system.number, system.wkt),
    )
    for (name,) in db.execute("SELECT table_name FROM gpkg_geometry_columns").fetchall():
        table = geopackage.quoted(name)
        shapes = db.execute(f"SELECT geom, fid FROM {table} WHERE geom IS NOT NULL").fetchall()
        db.executemany(
            f"UPDATE {table} SET geom = ? WHERE fid = ?", [(converted(blob), fid) for blob, fid in shapes]
        )
    db.execute("UPDATE gpkg_geometry_columns SET srs_id = ?", (system.number,))
    db.execute("UPDATE gpkg_contents SET srs_id = ? WHERE data_type = 'features'", (system.number,))
