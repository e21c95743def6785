"""Tell the cells that Outfall has derived from those that the user has entered, which it never changes.

A cell is derived for as long as it holds the value that a record says was written there.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from study.core.schema import Layer, Row, Rows
from study.core.state import State

Cells = Mapping[str, Row]
"""Values by the key of their row."""
Overrides = Mapping[str, Mapping[str, Any]]
"""By row and column: an entered value, and the one that a plan uses in its place."""
StandIn = Literal["example", "register"]
"""Where values that no plan has handed over came from."""
STAND_IN_PREFIX = "stand-in:"


def stand_in_key(layer: str, source: StandIn) -> str:
    """Return the name of the record that lists a layer's stand-in values."""
    return f"{STAND_IN_PREFIX}{layer}:{source}"


def stand_ins(state: State, layer: str, *sources: StandIn) -> list[Cells]:
    return [state.records[key] for source in sources if (key := stand_in_key(layer, source)) in state.records]


def without_derived(layer: Layer, rows: Rows, derived: Iterable[Cells]) -> list[Row]:
    """Blank the derived cells, and leave out each derived row to which the user has added nothing."""
    derived, entered = list(derived), list[Row]()
    for row in rows:
        written = [cells[key] for cells in derived if (key := layer.key_of(row)) in cells]
        held = {name for values in written for name, value in values.items() if row.get(name) == value}
        own = {**row, **dict.fromkeys(held - set(layer.key))}
        names = (column.name for column in layer.columns if column.name not in layer.key)
        if not held.issuperset(layer.key) or not held or any(own.get(name) is not None for name in names):
            entered.append(own)
    return entered


def filled_in(layer: Layer, rows: Rows, values: Cells) -> tuple[list[Row], dict[str, Row]]:
    """Put values into blank cells and new rows. Return the rows, and the values that were put in."""
    by_key, written = {layer.key_of(row): row for row in rows}, dict[str, Row]()
    for key, cells in values.items():
        row = by_key.get(key, {})
        blanks = [name for name in cells if row.get(name) is None]
        by_key[key] = layer.checked([{**row, **{name: cells[name] for name in blanks}}])[0]
        if blanks:
            written[key] = {name: by_key[key][name] for name in blanks}
    return list(by_key.values()), written


def overridden(layer: Layer, rows: Rows, overrides: Overrides) -> tuple[list[Row], list[str]]:
    """Return the rows as a plan uses them, and the keys of those that differ. A later edit stands."""
    used, keys = list[Row](), []
    for row in rows:
        pairs = overrides.get(layer.key_of(row), {})
        changes = {name: new for name, (entered, new) in pairs.items() if row.get(name) == entered}
        used.append({**row, **changes})
        keys += [layer.key_of(row)] * bool(changes)
    return used, keys
