"""A scenario: a named set of changes that is laid over a study's inputs and never alters them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from study.core.errors import InputError
from study.core.schema import Layer, Row, Rows, join_words

REGION = "region"
"""In place of a planner's name: the whole region."""


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Setting(_Frozen):
    key: str
    value: Any = None

    def describe(self) -> str:
        return f"Set {self.key} to {_in_words(self.value)}"


class Scaling(_Frozen):
    """Each value in a column becomes `factor` × value ^ `power` + `offset`."""

    layer: str
    column: str
    factor: float = 1.0
    power: float = 1.0
    offset: float = 0.0
    where: Mapping[str, str] = {}
    """Only rows with these values, such as `{"kind": "sludge"}`."""

    def describe(self) -> str:
        steps = [f"raise to the power {self.power:g}"] * (self.power != 1)
        steps += [f"multiply by {self.factor:g}"] * (self.factor != 1)
        steps += [f"{'add' if self.offset > 0 else 'subtract'} {abs(self.offset):g}"] * (self.offset != 0)
        only = join_words(f"{name} is {value}" for name, value in self.where.items())
        return (
            f"Scale {self.layer}.{self.column}{only and f' where {only}'}: {', '.join(steps) or 'as it is'}"
        )

    def apply(self, layer: Layer, row: Row) -> Row:
        value = row.get(self.column)
        if value is None or not self.covers(layer, row):
            return row
        scaled = self.factor * math.pow(value, self.power) + self.offset
        return {**row, self.column: round(scaled) if layer.column(self.column).kind == "integer" else scaled}

    def covers(self, layer: Layer, row: Row) -> bool:
        return all(row.get(name) == layer.column(name).parse(wanted) for name, wanted in self.where.items())


class Cell(_Frozen):
    layer: str
    key: str
    column: str
    value: Any = None

    def describe(self) -> str:
        return f"Set {self.column} of {self.key} in {self.layer} to {_in_words(self.value)}"


class SwitchOff(_Frozen):
    layer: str
    keys: tuple[str, ...]

    def describe(self) -> str:
        return f"Switch off {join_words(self.keys)} in {self.layer}"


class Replacement(_Frozen):
    layer: str
    rows: tuple[Mapping[str, Any], ...]

    def describe(self) -> str:
        return f"Replace {self.layer} with {len(self.rows):,} {'row' if len(self.rows) == 1 else 'rows'}"


Change = Setting | Scaling | Cell | SwitchOff | Replacement


class Scenario(_Frozen):
    name: str
    planner: str = REGION
    """The planner that lists it, or `REGION` for all. Any planner can be solved under any scenario."""
    note: str = ""
    settings: Mapping[str, Any] = {}
    scalings: tuple[Scaling, ...] = ()
    cells: tuple[Cell, ...] = ()
    switched_off: Mapping[str, tuple[str, ...]] = {}
    """The keys of the rows to leave out, by layer."""
    tables: Mapping[str, tuple[Mapping[str, Any], ...]] = {}
    """Rows that stand in for a whole layer, such as flows typed by hand."""

    @property
    def layers(self) -> set[str]:
        changes: tuple[Scaling | Cell, ...] = (*self.scalings, *self.cells)
        return {*self.switched_off, *self.tables, *(change.layer for change in changes)}

    def is_listed_for(self, planner: str) -> bool:
        return self.planner in (planner, REGION)

    @property
    def changes(self) -> list[Change]:
        """In the order in which they apply."""
        return [
            *(Setting(key=key, value=value) for key, value in self.settings.items()),
            *(Replacement(layer=layer, rows=rows) for layer, rows in self.tables.items()),
            *self.scalings,
            *self.cells,
            *(SwitchOff(layer=layer, keys=keys) for layer, keys in self.switched_off.items()),
        ]

    def with_changes(self, changes: Iterable[Change]) -> Self:
        """A copy with these changes in place of its own. Of two for one value or table, the later holds."""
        changes = list(changes)
        off: dict[str, tuple[str, ...]] = {}
        for each in changes:
            if isinstance(each, SwitchOff):
                off[each.layer] = tuple(dict.fromkeys((*off.get(each.layer, ()), *each.keys)))
        cells = {(each.layer, each.key, each.column): each for each in changes if isinstance(each, Cell)}
        parts = {
            "settings": {each.key: each.value for each in changes if isinstance(each, Setting)},
            "tables": {each.layer: each.rows for each in changes if isinstance(each, Replacement)},
            "scalings": tuple(each for each in changes if isinstance(each, Scaling)),
            "cells": tuple(cells.values()),
            "switched_off": off,
        }
        return self.model_copy(update=parts)

    def apply(self, layer: Layer, rows: Rows) -> Rows:
        origin = f"Scenario '{self.name}', layer {layer.name}"
        rows = layer.checked(self.tables[layer.name], origin) if layer.name in self.tables else rows
        by_key = {layer.key_of(row) if layer.key else str(at): row for at, row in enumerate(rows)}
        cells = [cell for cell in self.cells if cell.layer == layer.name]
        off = self.switched_off.get(layer.name, ())
        for key in (*off, *(cell.key for cell in cells)):
            if key not in by_key:
                raise InputError(
                    f"Scenario '{self.name}' refers to {key}, which is not in the {layer.name} layer. "
                    "Edit the scenario, or add the site again."
                )
        for scaling in self.scalings:
            if scaling.layer == layer.name:
                by_key = self._scaled(layer, scaling, by_key)
        for cell in cells:
            by_key[cell.key] = {**by_key[cell.key], layer.column(cell.column).name: cell.value}
        return layer.checked([row for key, row in by_key.items() if key not in off], origin)

    def apply_to_some(self, layer: Layer, rows: Rows) -> Rows:
        """As `apply`, for a part of the layer. Changes to rows that are not in it are passed over."""
        if layer.name not in self.layers:
            return rows
        rows = layer.checked(self.tables[layer.name]) if layer.name in self.tables else rows
        keys = set(map(layer.key_of, rows))
        some = {
            "cells": tuple(cell for cell in self.cells if cell.key in keys),
            "switched_off": {layer.name: tuple(keys.intersection(self.switched_off.get(layer.name, ())))},
            "scalings": tuple(
                each
                for each in self.scalings
                if each.layer == layer.name and any(each.covers(layer, row) for row in rows)
            ),
        }
        return self.model_copy(update=some).apply(layer, rows)

    def _scaled(self, layer: Layer, scaling: Scaling, rows: Mapping[str, Row]) -> dict[str, Row]:
        if layer.column(scaling.column).kind not in ("number", "integer"):
            raise InputError(f"Scenario '{self.name}' scales {scaling.column}, which holds no numbers.")
        try:
            covered = any(scaling.covers(layer, row) for row in rows.values())
        except ValueError as error:
            raise InputError(f"Scenario '{self.name}' picks rows by a value that {error}.") from None
        if scaling.where and not covered:
            wanted = join_words(f"{name} {value}" for name, value in scaling.where.items())
            raise InputError(f"Scenario '{self.name}' scales rows with {wanted}, and {layer.name} has none.")
        try:
            return {key: scaling.apply(layer, row) for key, row in rows.items()}
        except (ArithmeticError, ValueError):
            raise InputError(
                f"Scenario '{self.name}' cannot raise {scaling.column} to the power {scaling.power:g}."
            ) from None


def typed_rows(layer: Layer, rows: Rows, origin: str) -> tuple[Row, ...]:
    """Rows in the form that a scenario keeps: checked, and with only the declared values that are given."""
    if any(row.get("geometry") is not None for row in rows):
        raise InputError(f"{origin}: a scenario cannot hold lines or polygons. Change their values instead.")
    names = [column.name for column in layer.columns]
    return tuple(
        {name: row[name] for name in names if row[name] is not None} for row in layer.checked(rows, origin)
    )


def _in_words(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:,.10g}" if isinstance(value, float) else str(value)
