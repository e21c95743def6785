"""What the user can decide about an import, and how the importer asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
VECTOR_SUFFIXES = (
    ".geojson",
    ".json",
    ".gpkg",
    ".shp",
    ".kml",
    ".fgb",
    ".gpx",
    ".gml",
    ".dxf",
    ".mif",
    ".gdb",
)
ARCHIVE_SUFFIXES = (".zip", ".kmz", ".gz")
FILE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *VECTOR_SUFFIXES, ".inp", *ARCHIVE_SUFFIXES)


class Caution(str):
    """A note that must stand out: a value was changed, dropped or given a unit by guess, or looks wrong."""


@dataclass(frozen=True)
class Pasted:
    """Cells from the clipboard."""

    text: str


@dataclass(frozen=True)
class ImportChoices:
    """Answers to what a file leaves open. None leaves the matter to the file."""

    crs: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day", "month"] | None = None
    axes: Literal["as-given", "swapped"] | None = None
    sheet: str | None = None
    """A sheet, a layer of a file that has several, or a file in an archive."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The column name for a header of the file (or its position, from 1), or "" to leave it out."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that the file uses, by column name."""
    skip_rejected: bool = False
    daily_means: bool = False
    """Average a log with several samples a day, weighting concentrations by flow."""
    mode: Literal["replace", "append", "update"] | None = None
    """What becomes of the layer's rows. None replaces them, but asks before their positions are lost."""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By column name: the choice that a word of the file stands for, or "" for a blank."""
    summary_rows: Literal["keep", "skip"] | None = None
    """What to do with rows that look like totals or notes. None skips only those that are shown to be."""


@dataclass(frozen=True)
class Question:
    """Something that the file does not settle.

    `dataclasses.replace(choices, **{question.choice: value})` answers it. So the values offered for
    `columns` and `units` are whole mappings, which include the choices made so far.
    """

    choice: str
    text: str
    options: tuple[tuple[Any, str], ...] = ()
    """Each value with its label. Empty where the answer is free text."""
    flags: str = ""
    """The command-line answer, where a list of the options would not do."""
    about: str = ""
    """The column, where each has an answer of its own."""

    def how_to_settle(self) -> str:
        flag = "--" + self.choice.replace("_", "-")
        answers = (
            f'{flag} "{value}"' if " " in str(value) else f"{flag} {value}" for value, _ in self.options
        )
        return f"Settle it with {self.flags or ' or '.join(answers)}."
