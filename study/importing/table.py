"""A file's contents before any value is interpreted, and what was noticed on the way."""

import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from study.core.errors import InputError
from study.core.names import fold
from study.core.schema import Layer, Rows, join_words
from study.core.state import State
from study.importing.choices import Caution, ImportChoices, Question

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)


@dataclass
class Record:
    """One row or feature. `line` is its line in a text file, its row in a sheet, or its place in a layer."""

    line: int
    cells: list[Any]
    geometry: Any = None
    faults: list[str] = field(default_factory=list)
    merged: dict[int, int] = field(default_factory=dict)
    """For each cell that is merged across, the index of its last column."""

    def count_filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def fills_any(self, places: Collection[int]) -> bool:
        return any(cell != "" for place, cell in enumerate(self.cells) if place in places)

    def label(self) -> str:
        return next((text_of(cell) for cell in self.cells if cell != ""), "")


@dataclass
class Table:
    headers: list[str]
    records: list[Record]
    has_shapes: bool = False
    crs: str | None = None
    writes_points: bool = False
    """The format itself suggests decimal points, as commas between the cells do."""
    has_header: bool = True
    counts_from_1904: bool = False
    """The workbook's serial numbers start in 1904, as on old Macs."""
    meanings: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """For the headers of a known export, by index: plain headers that each stands for, best first."""
    spent: set[int] = field(default_factory=set)
    """The columns that have been joined into another."""

    def cells(self, index: int) -> list[Any]:
        return [record.cells[index] for record in self.records]


@dataclass
class Reading:
    """One import under way: what is wanted, and what there is to tell or ask the user."""

    origin: str
    layer: Layer
    choices: ImportChoices
    state: State = field(default_factory=State)
    """The study that the rows are for."""
    sheets: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)
    """Titles and footnotes, which may state units."""
    unsafe_to_skip: str = ""
    """Why the other rows would be wrong without the rejected ones."""
    has_skipped_rows: bool = False
    """Some were taken for totals or notes."""
    advice: str = ""
    """How the rejected rows can be mended, other than in the file."""
    unknown_values: list[tuple[str, str]] = field(default_factory=list)
    """Each word that is none of a column's choices, after that column's name."""

    @property
    def present(self) -> Rows:
        """The rows that the layer has before the import."""
        return self.state.rows(self.layer.name)

    def warn(self, text: str) -> None:
        self.notes.append(Caution(text))

    def ask(self, question: Question) -> None:
        """Keep one of the questions that a single answer settles."""
        if all((asked.choice, asked.about) != (question.choice, question.about) for asked in self.questions):
            self.questions.append(question)

    def choose_sheet(
        self, names: Sequence[str], noun: str, likely: Sequence[str] | None = None, by_name: bool = True
    ) -> str:
        """Pick the sheet or layer to read. `likely` are those that could hold the layer's rows."""
        if not names:
            raise InputError(f"{self.origin} has no {noun} to import.")
        self.sheets = tuple(names)
        if wanted := self.choices.sheet:
            found = [name for name in names if name == wanted or name.casefold() == wanted.casefold()]
            if not found:
                raise InputError(f"{self.origin} has no {noun} '{wanted}'. It has {quoted(names)}.")
            return wanted if wanted in found else found[0]
        candidates = (by_name and self.named_for_layer(names)) or likely or names
        if len(candidates) > 1:
            text = f"it has more than one {noun} that could be meant: {quoted(candidates)}."
            self.ask(Question("sheet", text, tuple((name, name) for name in names), "--sheet NAME"))
        elif len(names) > 1:
            self.notes.append(f"Read the {noun} '{candidates[0]}' of {len(names)}; --sheet picks another.")
        return candidates[0]

    def named_for_layer(self, names: Sequence[str]) -> list[str]:
        wanted = (fold(self.layer.name), fold(self.layer.title))
        return [name for name in names if fold(PurePosixPath(name).stem) in wanted]


def tidy(cell: Any) -> Any:
    """Trim a cell and drop what cannot be seen in it. A blank cell is ""."""
    if not isinstance(cell, str):
        return "" if cell is None or cell != cell else cell
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        cell = cell.replace("\r\n", "\n").replace("\xa0", " ")
    cell = cell.strip()
    # Exports write ="007" to stop a spreadsheet from dropping the zeros.
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    # And an apostrophe before text that it would take for a formula.
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def text_of(cell: Any) -> str:
    """A cell as a spreadsheet shows it: the number 7.0 is `7`."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def distinct_headers(cells: Iterable[Any]) -> list[str]:
    """Name blank headers by their place, and number repeated ones."""
    headers: list[str] = []
    for place, cell in enumerate(cells, 1):
        header = base = " ".join(text_of(tidy(cell)).split()) or f"column {place}"
        copy = 1
        while header in headers:
            copy += 1
            header = f"{base} #{copy}"
        headers.append(header)
    return headers


def quoted(texts: Iterable[str]) -> str:
    return join_words(f"'{text if len(text) <= 60 else text[:57] + '...'}'" for text in texts)


def name_rows(lines: Sequence[int]) -> str:
    return f"{'row' if len(lines) == 1 else 'rows'} {join_words(map(str, lines), most=6)}"
