"""What the commands print. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import io
import json
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from study.core.jobs import Control
    from study.core.runs import Run
    from study.core.schema import Field, Rows
    from study.core.views import Sheet

BAD_INPUT, INFEASIBLE, INTERRUPTED = 2, 3, 130
_MOST_ROWS = 60
Result = TypeVar("Result")


def prepare_streams() -> None:
    """A console that lacks a character such as ³ must not stop a command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def warn(warnings: Iterable[str], heading: str = "Warning") -> None:
    for warning in warnings:
        tell(f"{heading}: {warning}")


def tell_notes(notes: Sequence[str]) -> None:
    """Print how a file was read. What must stand out comes last, as warnings."""
    from study.importing.choices import Caution

    warn((note for note in notes if not isinstance(note, Caution)), "Note")
    warn(note for note in notes if isinstance(note, Caution))


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=1, allow_nan=False, default=lambda shape: shape.__geo_interface__))


def without_shapes(rows: Rows) -> list[dict[str, Any]]:
    return [{name: value for name, value in row.items() if name != "geometry"} for row in rows]


def print_table(
    headings: Sequence[str],
    rows: Sequence[Sequence[Any]],
    title: str = "",
    digits: int = 3,
    columns: Sequence[Field] = (),
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from study.core.views import format_cell, format_value

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for at, heading in enumerate(headings):
        numeric = all(isinstance(row[at], int | float | None) for row in rows)
        table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        cells = map(format_cell, row, columns) if columns else (format_value(value, digits) for value in row)
        table.add_row(*map(Text, cells))
    if title:
        print(f"\n{title}")
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


def print_sheet(sheet: Sheet, currency: str, most: int | None = _MOST_ROWS) -> None:
    columns = sheet.layer.filled_columns(sheet.rows)
    rows = [[row.get(column.name) for column in columns] for row in sheet.rows[:most]]
    if rows:
        print_table(
            [column.heading(currency) for column in columns], rows, sheet.layer.title, columns=columns
        )
    if len(rows) < len(sheet.rows):
        print(f"… and {len(sheet.rows) - len(rows):,} more rows. Export the run to see them all.")


def print_run(run: Run) -> None:
    from study.core.verdicts import verdict_of
    from study.reporting.presenting import provenance_of, title_of, view_of

    view = view_of(run)
    print(". ".join(filter(None, (title_of(run), verdict_of(run), provenance_of(run)))))
    for figure in view.figures:
        print(f"  {figure.label}: {figure.text}")
    for sheet in view.sheets[:2]:
        print_sheet(sheet, run.currency)
    for note in view.notes:
        print(note)
    if others := [sheet.layer.name for sheet in view.sheets[2:]]:
        print(f"\nMore tables, in the export: {', '.join(others)}.")


def with_progress(work: Callable[[Control], Result]) -> Result:
    """Do the work on a thread, so that Ctrl+C cancels it as the window's button does."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    from study.core.jobs import Control

    control, future = Control(), Future[Result]()

    def run() -> None:
        try:
            future.set_result(work(control))
        except BaseException as error:
            future.set_exception(error)

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("Working", total=None)
        threading.Thread(target=run, daemon=True).start()
        while not future.done():
            try:
                wait([future], timeout=0.1)
                share = control.progress.fraction
                bar.update(
                    task, description=control.describe(), completed=share, total=None if share is None else 1
                )
            except KeyboardInterrupt:
                if control.cancelled:
                    raise
                control.cancel()
    return future.result()
