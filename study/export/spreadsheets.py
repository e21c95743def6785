"""XLSX and CSV. Users' text stays text: no cell is ever a formula."""

import csv
import datetime
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from study.core.runs import Run
from study.core.schema import Field, Row
from study.core.verdicts import verdict_of
from study.core.views import Figure, Sheet, shape_of
from study.reporting.coordinates import CoordinateSystem
from study.reporting.presenting import provenance_of, title_of

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_cell(value: Any) -> Any:
    """A value for CSV or the clipboard, where a spreadsheet would run text that looks like a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def with_coordinates(sheet: Sheet, system: CoordinateSystem, with_wkt: bool) -> Sheet:
    """Add a position in that system, or else the two ends of a line or a point within an area.

    `with_wkt` adds the whole line or area, which can be too long for a workbook's cell.
    """
    import shapely

    layer, digits = sheet.layer, 3 if system.is_projected else 8
    if layer.shape is None:
        return sheet
    ends = ("start_", "end_") if layer.shape == "line" else ("",)
    columns = [
        Field(end + axis, f"{end}{axis}".replace("_", " ").capitalize(), unit=system.unit)
        for end in ends
        for axis in "xy"
    ]
    with_wkt &= not layer.has_position
    columns += [Field("crs", "Coordinate system", "text"), *[Field("wkt", "Shape", "text")] * with_wkt]

    def cells(row: Row) -> Row:
        shape = shape_of({**row, "geometry": None} if layer.has_position else row)
        if shape is None or shape.is_empty:
            return row
        shape = system.converted(shape)
        points = shapely.get_coordinates(shape if layer.shape == "line" else shape.representative_point())
        values = [*points[[0, -1][: len(ends)]].round(digits).ravel().tolist(), system.code]
        values += [shapely.to_wkt(shape, digits)] if with_wkt else []
        return {**row, **{column.name: value for column, value in zip(columns, values, strict=True)}}

    return Sheet(replace(layer, columns=(*layer.columns, *columns)), [cells(row) for row in sheet.rows])


def write_csv(sheet: Sheet, path: Path) -> None:
    names = [column.name for column in sheet.layer.columns]
    # Excel needs the byte-order mark to read UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(names)
        writer.writerows([as_cell(row.get(name)) for name in names] for row in sheet.rows)


def write_workbook(
    run: Run, figures: Sequence[Figure], sheets: Sequence[Sheet], path: Path, stale: bool
) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#e8eef3", "text_wrap": True, "valign": "top"})
        for sheet in sheets:
            columns = sheet.layer.columns
            dates = [column.kind == "date" for column in columns]
            rows = [
                [
                    _date(row.get(column.name)) if date else row.get(column.name)
                    for column, date in zip(columns, dates, strict=True)
                ]
                for row in sheet.rows
            ]
            titles = [column.heading(run.currency) for column in columns]
            page = _add_sheet(book, sheet.layer.title, [titles, *rows], heading)
            page.autofilter(0, 0, len(rows), len(columns) - 1)
        about: list[list[Any]] = [[title_of(run), verdict_of(run)], [provenance_of(run)]]
        about += [["Out of date: its inputs have changed since."]] if stale else []
        about += [[figure.label, figure.value, figure.unit] for figure in figures]
        about += [[note] for note in filter(None, (run.message, *run.warnings))]
        _add_sheet(book, "About this run", [*about, [], *map(list, sorted(run.settings.items()))], heading)
    path.write_bytes(buffer.getvalue())


def _date(text: str | None) -> datetime.date | None:
    return datetime.date.fromisoformat(text) if text else None


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[Any]], heading: Any) -> Any:
    page = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", title)[:31])
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            # `write` would take some text for a formula or a link.
            write = page.write_string if isinstance(value, str) else page.write
            write(down, across, value, None if down else heading)
    page.freeze_panes(1, 0)
    page.autofit()
    return page
