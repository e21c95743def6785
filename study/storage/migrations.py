"""Studies of earlier formats. One is read as it is, and upgraded along with the first change to it."""

import itertools
import json
import sqlite3
from pathlib import Path
from typing import Any

from study import catalogue
from study.core.schema import Layer
from study.storage.geopackage import quoted

DEFAULTS_TABLE = "outfall_defaults (name TEXT PRIMARY KEY, json TEXT NOT NULL)"


def defaults_of_format_1() -> dict[str, Any]:
    """Format 1 stored no defaults, so those of its release are frozen."""
    return _frozen("format_1_defaults.json")


def columns_to_rename(db: sqlite3.Connection, layer: Layer, version: int) -> dict[str, str]:
    """Return a new name for each of the user's own columns, in an earlier format, that is now declared.

    Its values would otherwise be read as that input, and could outdate the runs or reject the rows.
    """
    declared_then = _frozen(f"format_{version}_columns.json").get(layer.name, "").split()
    new = {column.name for column in layer.columns} - set(declared_then) if declared_then else set()
    present = [column[1] for column in db.execute(f"PRAGMA table_info({quoted(layer.name)})")]
    taken = {name.lower() for name in present}
    return {
        name: next(
            free for count in itertools.count(1) if (free := "my_" * count + name).lower() not in taken
        )
        for name in present
        if name.lower() in new
    }


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """Bring the tables from that format to the present one, inside the caller's transaction."""
    if version < 2:
        db.execute(f"CREATE TABLE {DEFAULTS_TABLE}")
        frozen = [(key, json.dumps(value)) for key, value in defaults_of_format_1().items()]
        db.executemany("INSERT INTO outfall_defaults VALUES (?, ?)", frozen)
    for layer in catalogue.LAYERS.values():
        for old, new in columns_to_rename(db, layer, version).items():
            db.execute(f"ALTER TABLE {quoted(layer.name)} RENAME COLUMN {quoted(old)} TO {quoted(new)}")


def _frozen(name: str) -> dict[str, Any]:
    """These files describe a release as it was. Never edit one."""
    values: dict[str, Any] = json.loads(Path(__file__).with_name(name).read_text("utf-8"))
    return values
