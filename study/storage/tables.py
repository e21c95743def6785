"""Which tables hold which part of a state."""

import json
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from study import catalogue
from study.core.runs import Run
from study.core.scenarios import Scenario
from study.core.schema import Layer, Rows
from study.core.state import Asset, State, Table
from study.storage import geopackage, migrations

FORMAT_VERSION = 3

_OWN_TABLES = (
    "outfall_meta (name TEXT PRIMARY KEY, value INTEGER NOT NULL)",
    "outfall_settings (name TEXT PRIMARY KEY, json TEXT NOT NULL)",
    migrations.DEFAULTS_TABLE,
    "outfall_records (name TEXT PRIMARY KEY, json TEXT NOT NULL)",
    "outfall_scenarios (name TEXT PRIMARY KEY, json TEXT NOT NULL)",
    "outfall_runs (name INTEGER PRIMARY KEY, json TEXT NOT NULL)",
    "outfall_assets (name TEXT PRIMARY KEY, json TEXT NOT NULL, digest TEXT NOT NULL, data BLOB NOT NULL)",
)


@dataclass(frozen=True)
class StoredFormat:
    """What the storage is told of runs and defaults, some of which are declared on the floors above it."""

    result_layers: Callable[[Run], Mapping[str, Layer]]
    upgrade: Callable[[Run], Run]
    defaults: Mapping[str, Any]
    """Those of a study that is made today."""
    defaults_of_older_studies: Mapping[str, Any]
    """For the keys that did not exist when a study was made."""


def initialise(db: sqlite3.Connection) -> None:
    geopackage.initialise(db)
    for table in _OWN_TABLES:
        db.execute(f"CREATE TABLE {table}")
    db.executemany(
        "INSERT INTO outfall_meta VALUES (?, ?)", [("format_version", FORMAT_VERSION), ("revision", 0)]
    )
    # GDAL refuses to open a GeoPackage with no layer, and empty ones can be filled in from QGIS.
    for layer in next(iter(catalogue.PLANNERS.values())).layers:
        geopackage.write_layer(db, layer.name, layer, ())


def read_meta(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT name, value FROM outfall_meta"))


def read_state(db: sqlite3.Connection, stored: StoredFormat) -> State:
    tables, version = {}, read_meta(db)["format_version"]
    for (name,) in db.execute("SELECT table_name FROM gpkg_contents ORDER BY table_name").fetchall():
        if layer := catalogue.find_layer(name):
            rows = geopackage.read_layer(db, name, layer)
            if renamed := version < FORMAT_VERSION and migrations.columns_to_rename(db, layer, version):
                rows = [{renamed.get(column, column): cell for column, cell in row.items()} for row in rows]
            tables[name] = Table(layer, _typed(layer, rows))
    assets = {}
    for name, data, facts, digest in db.execute("SELECT name, data, json, digest FROM outfall_assets"):
        assets[name] = Asset.of(data, **json.loads(facts))
        if assets[name].digest != digest:
            raise ValueError(f"wrong checksum for the {name}")
    # A run whose layers were deleted in another program cannot be shown, but the rest of the study can.
    present = geopackage.table_names(db)
    runs = {
        number: _read_run(db, value, stored)
        for number, value in _read_json(db, "runs").items()
        if all(_result_name(number, name) in present for name in value["tables"])
    }
    kept_defaults = migrations.defaults_of_format_1() if version == 1 else _read_json(db, "defaults")
    return State(
        settings=_read_json(db, "settings"),
        tables=tables,
        assets=assets,
        scenarios={name: Scenario(**value) for name, value in _read_json(db, "scenarios").items()},
        runs=dict(sorted(runs.items())),
        records=_read_json(db, "records"),
        defaults={**stored.defaults_of_older_studies, **kept_defaults},
    )


def write_changes(db: sqlite3.Connection, old: State, new: State, stored: StoredFormat) -> None:
    if (version := read_meta(db)["format_version"]) < FORMAT_VERSION:
        migrations.upgrade(db, version)
        db.execute("UPDATE outfall_meta SET value = ? WHERE name = 'format_version'", (FORMAT_VERSION,))
    _write_json(db, "defaults", old.defaults, new.defaults)
    _write_json(db, "settings", old.settings, new.settings)
    _write_json(db, "records", old.records, new.records)
    _write_json(
        db, "scenarios", old.scenarios, new.scenarios, lambda scenario: scenario.model_dump(mode="json")
    )
    _write_json(db, "runs", old.runs, new.runs, _run_to_json)
    for name in changed_keys(old.tables, new.tables):
        if name in new.tables:
            geopackage.write_layer(db, name, new.tables[name].layer, new.tables[name].rows)
        else:
            geopackage.drop_layer(db, name)
    for name in changed_keys(old.assets, new.assets):
        db.execute("DELETE FROM outfall_assets WHERE name = ?", (name,))
        if asset := new.assets.get(name):
            values = (name, json.dumps(asset.facts), asset.digest, asset.data)
            db.execute("INSERT INTO outfall_assets VALUES (?, ?, ?, ?)", values)
    for number in changed_keys(old.runs, new.runs):
        for name in old.runs[number].tables if number in old.runs else ():
            geopackage.drop_layer(db, _result_name(number, name))
        for name, rows in new.runs[number].tables.items() if number in new.runs else ():
            layer = stored.result_layers(new.runs[number])[name]
            geopackage.write_layer(db, _result_name(number, name), layer, rows)
    db.execute("UPDATE outfall_meta SET value = value + 1 WHERE name = 'revision'")


def changed_keys(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> list[Any]:
    return [key for key in {**old, **new} if key not in old or key not in new or old[key] != new[key]]


def _typed(layer: Layer, rows: Rows) -> Rows:
    """Faulty cells keep their values, so that the user can see them and nothing is lost."""
    return tuple(layer.parse_row(row)[0] for row in rows)


def _result_name(run: int, table: str) -> str:
    return f"run{run}_{table}"


def _run_to_json(run: Run) -> dict[str, Any]:
    return {field.name: getattr(run, field.name) for field in fields(run)} | {"tables": list(run.tables)}


def _read_run(db: sqlite3.Connection, value: dict[str, Any], stored: StoredFormat) -> Run:
    run = replace(Run(**value), warnings=tuple(value["warnings"]))
    layers = stored.result_layers(run)
    tables = {
        name: geopackage.read_layer(db, _result_name(value["id"], name), layers[name])
        for name in value["tables"]
    }
    return stored.upgrade(replace(run, tables=tables))


def _read_json(db: sqlite3.Connection, part: str) -> dict[Any, Any]:
    return {
        name: json.loads(text)
        for name, text in db.execute(f"SELECT name, json FROM outfall_{part} ORDER BY rowid")
    }


def _write_json(
    db: sqlite3.Connection,
    part: str,
    old: Mapping[Any, Any],
    new: Mapping[Any, Any],
    to_json: Callable[[Any], Any] = lambda value: value,
) -> None:
    for name in changed_keys(old, new):
        if name in new:
            db.execute(
                f"INSERT INTO outfall_{part} VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET json = ?2",
                (name, json.dumps(to_json(new[name]), allow_nan=False)),
            )
        else:
            db.execute(f"DELETE FROM outfall_{part} WHERE name = ?", (name,))
