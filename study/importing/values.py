"""From a table's cells to the values of a layer's columns."""

import itertools
from typing import Any

from study.core.names import fold
from study.core.schema import NAME, Field
from study.importing.dates import read_dates
from study.importing.headers import match_header
from study.importing.mapping import Pairing, ask_unit, unit_in_file
from study.importing.numerals import NumberReader, means_no_value
from study.importing.plausibility import doubt_numbers, units_by_row
from study.importing.table import Reading, Table, text_of

_FLAGS = dict.fromkeys(("y", "t", "x", "si", "sim", "oui", "ja", "verdadero", "vrai", "wahr"), "true")
_FLAGS |= dict.fromkeys(("n", "f", "nao", "non", "nein", "falso", "faux", "falsch"), "false")


def read_column(
    column: Field, table: Table, pairing: Pairing, numbers: NumberReader, reading: Reading
) -> list[Any]:
    index = pairing.sources[column.name]
    header, cells = table.headers[index], table.cells(index)
    if column.kind in ("number", "integer"):
        if (
            column.unit == "%"
            and column.name not in reading.choices.units
            and _may_be_fractions(cells, table)
        ):
            cause = f"no value of '{header}' is above 1, and a spreadsheet stores 25% as 0.25."
            ask_unit(column, cause, reading)
        if row_units := units_by_row(column, table, pairing, reading):
            pairing.stated_units[column.name] = next(filter(None, row_units))
            for record, cell, unit in zip(table.records, cells, row_units, strict=True):
                if cell != "" and not unit:
                    record.faults.append(f"'{header}' has no unit beside it")
        unit = column.unit if row_units else unit_in_file(column, header, pairing, reading)
        values = numbers.read(index, unit, column.unit, row_units)
        doubt_numbers(column, values, table, pairing, reading)
        return values
    if column.kind == "date":
        return read_dates(table, index, reading)
    texts = [text_of(cell) for cell in cells]
    if column.kind == "flag":
        return [None if means_no_value(text) else _FLAGS.get(fold(text), text) for text in texts]
    return list(texts)


def make_ids(table: Table, pairing: Pairing, reading: Reading) -> list[Any] | None:
    """Make ids for a file that has none: its names if they are unique, and else numbers."""
    taken = {row["id"] for row in reading.present} if reading.choices.mode == "append" else set()
    named = [index for index, header in enumerate(table.headers) if match_header(header, [NAME])]
    named = [pairing.sources["name"]] if "name" in pairing.sources else named
    for index in (index for index in named if index not in pairing.ignored):
        names = [text_of(cell) for cell in table.cells(index)]
        if all(names) and len(set(names)) == len(names):
            reading.notes.append(f"There is no id column, so '{table.headers[index]}' serves as the id.")
            return list(names)
    has_places = table.has_shapes or reading.layer.shape == "any" or {"lon", "lat"} <= pairing.sources.keys()
    if pairing.id_repeats:
        reading.warn("What looks like an id repeats, so the rows were numbered.")
    elif "name" in pairing.sources and reading.layer.shape:
        header = table.headers[pairing.sources["name"]]
        reading.warn(
            f"There is no id column, and '{header}' repeats or has blanks, so the rows were numbered."
        )
    elif has_places or (pairing.sources and not table.has_header):
        reading.notes.append("There is no id column, so the rows were numbered.")
    else:
        return None
    free = (number for number in map(str, itertools.count(1)) if number not in taken)
    return list(itertools.islice(free, len(table.records)))


def _may_be_fractions(cells: list[Any], table: Table) -> bool:
    stored = [cell for cell in cells if isinstance(cell, float)]
    return not table.has_shapes and any(stored) and max(stored) <= 1
