"""From the columns that were read to a layer's rows: which are sound, and why the others are not."""

import re
from dataclasses import replace
from typing import Any

from study.core.schema import Row, Rows
from study.importing.merging import Update
from study.importing.table import Reading, Record, Table

POSITION = ("lon", "lat")


def missing_columns(table: Table, found: set[str], reading: Reading) -> tuple[str, ...]:
    """Return the columns that the import needs, and that are not among those found."""
    layer = reading.layer
    if reading.choices.mode == "update":
        needed = [*(() if "name" in found and layer.key == ("id",) else layer.key)]
        needed += POSITION if found & set(POSITION) and not table.has_shapes else ()
        return tuple(name for name in needed if name not in found)
    needed = [column.name for column in layer.columns if column.required]
    if table.has_shapes and layer.shape:
        found = found | {"geometry", *POSITION}
    if found & set(POSITION) or layer.shape == "any":
        needed += POSITION
    if layer.shape in ("line", "polygon") and not layer.shape_is_optional:
        needed.append("geometry")
    if not table.records:
        found = found | set(layer.key)  # Ids are only made for rows, and "no rows" is the better message.
    return tuple(name for name in dict.fromkeys(needed) if name not in found)


def build_rows(
    table: Table, columns: dict[str, list[Any]], placed: bool, missing: tuple[str, ...], reading: Reading
) -> tuple[Rows, list[str]]:
    """Return the sound rows, and a line for each other one. With a column missing, no row is sound."""
    layer, mode = reading.layer, reading.choices.mode
    if missing or (not placed and (layer.shape or _asks_crs(reading))):
        # A row is not at fault for what the whole file lacks, such as a coordinate system.
        unknown = (*missing, *POSITION, *(name for name, values in columns.items() if not any(values)))
        known = tuple(column for column in layer.columns if column.name not in unknown)
        layer = replace(layer, columns=known, row_faults=None)
    has_shapes = placed and layer.shape and "geometry" not in missing
    shapes = _fitted_shapes(table.records, reading) if has_shapes else [[{}]] * len(table.records)
    update = Update(reading) if mode == "update" and not missing else None
    taken = {layer.key_of(row) for row in reading.present} if mode == "append" and layer.key else set()
    rows, lines, rejected = list[Row](), list[int](), list[str]()

    def reject(row: Row, line: int, faults: list[str]) -> None:
        key = layer.key_of(row) if layer.key and all(map(row.get, layer.key)) else row.get("name")
        rejected.append(f"row {line}{f' ({key})' if key else ''}: {'; '.join(faults)}")

    for place, (record, parts) in enumerate(zip(table.records, shapes, strict=True)):
        cells = {name: values[place] for name, values in columns.items()}
        if record.faults:
            others = [] if update else replace(layer, row_faults=None).parse_row(cells)[1]
            others = [fault for fault in others if not fault.startswith(("lon ", "lat "))]
            reject(cells, record.line, record.faults + others)
            continue
        for number, part in enumerate(parts, 1):
            row = cells | part | ({"id": f"{cells['id']}-{number}"} if parts[1:] and cells.get("id") else {})
            merged, fault = update.merged(row, record.line) if update else (row, "")
            if fault or layer.key_of(row) in taken:
                reject(row, record.line, [fault or "the layer has it already; --mode update changes it"])
            elif merged is not None:
                rows.append(merged)
                lines.append(record.line)
    if update:
        update.report()
    sound, refused = layer.parse_rows(rows, lines)
    in_order = sorted(rejected + refused, key=lambda line: int(re.findall(r"\d+", line)[0]))
    return () if missing else sound, in_order


def _asks_crs(reading: Reading) -> bool:
    return any(question.choice == "crs" for question in reading.questions)


def _fitted_shapes(records: list[Record], reading: Reading) -> list[list[dict[str, Any]]]:
    from study.importing.shapes import ShapeFitter

    fitter = ShapeFitter(reading)
    shapes = [fitter.fit(record) for record in records]
    fitter.report()
    return shapes
