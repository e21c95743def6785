"""What an import would give, worked out without touching the study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from study.core.errors import InputError
from study.core.extent import Bounds, extent_of
from study.core.schema import Layer, Rows, describe_rejected, join_words
from study.core.state import State
from study.importing.categories import check_mapped_values, read_choices
from study.importing.choices import Caution, ImportChoices, Pasted, Question
from study.importing.layout import drop_footer
from study.importing.logs import can_average, daily_means, join_date_parts
from study.importing.mapping import Pairing, own_columns, pair_columns, unit_in_words
from study.importing.matrix import unfold_matrix
from study.importing.merging import layer_after, offer_update, pair_names_by_content
from study.importing.networks import (
    find_ends,
    infer_kinds,
    lacks_ends,
    read_manhole_levels,
    settle_length_unit,
)
from study.importing.numerals import NumberReader
from study.importing.publishers import recognise
from study.importing.rows import POSITION, build_rows, missing_columns
from study.importing.sources import read_source
from study.importing.table import Reading, Table, quoted, text_of
from study.importing.values import make_ids, read_column
from study.importing.weather import set_aside_air_temperature

_NO_CHOICES, _NO_STUDY = ImportChoices(), State()


@dataclass(frozen=True)
class Preview:
    """While a question is open, the rows show one of its possible answers."""

    origin: str
    headers: tuple[str, ...]
    mapping: Mapping[str, str | None]
    """The column for each header; None for one that is the user's own, or left out."""
    units: Mapping[str, str]
    """The unit that its header states, by column name."""
    sheets: tuple[str, ...]
    rows: Rows
    """The file's sound rows. In an update, each is the layer's row with the file's values."""
    layer_rows: Rows
    """All that the layer would then hold."""
    rejected: tuple[str, ...]
    missing: tuple[str, ...]
    questions: tuple[Question, ...]
    notes: tuple[str, ...]
    skip_rejected: bool = False
    has_header: bool = True
    offers_daily_means: bool = False
    unsafe_to_skip: str = ""
    """Why the rejected rows cannot simply be left out, if they cannot."""
    unknown_values: tuple[tuple[str, str], ...] = ()
    """Each word that is none of a column's choices, after that column's name."""
    mode: str = "replace"
    advice: str = ""
    has_skipped_rows: bool = False

    @property
    def cautions(self) -> tuple[str, ...]:
        """Those of the notes that must stand out."""
        return tuple(note for note in self.notes if isinstance(note, Caution))

    def accepted(self) -> Rows:
        """Return the rows that the layer is to hold, or raise an error that lists all that is in the way."""
        if problems := list(self._problems()):
            raise InputError("\n".join(problems))
        if not self.rows and self.mode == "update":
            raise InputError(
                " ".join([f"No row of {self.origin} matches a row of the layer.", *self.cautions])
            )
        if not self.rows:
            raise InputError(f"{self.origin} has no rows.")
        return self.layer_rows

    def _problems(self) -> Iterator[str]:
        for asked in self.questions:
            yield f"{self.origin}: {asked.text} {asked.how_to_settle()}"
        if any(asked.choice in ("sheet", "encoding") for asked in self.questions):
            return  # The rows that were read may not be the ones that are meant.
        if self.missing == ("geometry",):
            yield f"{self.origin} has no geometry. Use a vector file, or a table with a WKT column."
        elif self.missing and not self.has_header:
            yield (
                f"{self.origin} has no header row. Add one, or map its {len(self.headers)} columns by "
                "position, with --column NUMBER=NAME for each that is needed."
            )
        elif self.missing:
            yield (
                f"{self.origin} has no column for {join_words(self.missing)}. Its headers are "
                f"{quoted(self.headers)}; add one, or map one with --column HEADER={self.missing[0]}."
            )
        can_skip = bool(self.rows or self.missing) and not self.unsafe_to_skip
        if self.rejected and not (self.skip_rejected and can_skip):
            gap = "\n" if len(self.rejected) > 1 else " "
            yield gap.join([describe_rejected(self.origin, self.rejected), *self._advice()])

    def _advice(self) -> Iterator[str]:
        if self.advice:
            yield self.advice
        for name, word in self.unknown_values[:1]:
            yield f'Say what a word stands for with --value "{name}:{word}=CHOICE", once for each word.'
        if self.rows:
            yield self.unsafe_to_skip or "Mend the file, or import the other rows with --skip-rejected."
        if self.rows and not self.unsafe_to_skip and any("duplicate " in line for line in self.rejected):
            yield "Of rows that share a key, that keeps the first alone: it adds nothing up."


def preview_in_study(state: State, source: Path | Pasted, layer: Layer, choices: ImportChoices) -> Preview:
    """Read a file as rows for a layer of that study."""
    replaced = "" if choices.mode in ("append", "update") else layer.name
    return preview(source, layer, choices, extent_of(state, leaving_out=replaced), state)


def preview(
    source: Path | Pasted,
    layer: Layer,
    choices: ImportChoices = _NO_CHOICES,
    near: Bounds | None = None,
    state: State = _NO_STUDY,
) -> Preview:
    """Read a file or pasted cells as rows of a layer.

    `near` is the west, south, east and north of what the study already has, and `state` is that study.
    An InputError means that the file cannot be read at all, or that a choice is not a valid one.
    """
    origin = "The pasted table" if isinstance(source, Pasted) else source.name
    reading = Reading(origin, layer, choices, state)
    _check_choices(reading)
    table = unfold_matrix(read_source(source, reading), reading)
    recognise(table, reading)
    join_date_parts(table, reading)
    pairing = pair_columns(table, reading)
    if choices.mode == "update":
        pair_names_by_content(table, pairing, reading)
    if not table.has_shapes:
        drop_footer(table, list(pairing.sources.values()), reading)
    columns, placed = _read_columns(table, pairing, near, reading)
    missing = missing_columns(table, {*columns, *pairing.sources}, reading)
    rows, rejected = build_rows(table, columns, placed, missing, reading)
    if choices.mode is None and placed:
        offer_update(rows, reading)
    is_log = can_average(layer, rows)
    if choices.daily_means and rows:
        rows = daily_means(rows, reading)
        layer.checked(layer_after(rows, reading), origin)  # The layer may have one of these days already.
    elif is_log:
        reading.notes.append(
            "This log has several samples a day. --daily-means gives flow-weighted daily means."
        )
    _warn_of_gaps(table, pairing, rows, reading)
    _note_outcome(rows, reading)
    names = {index: name for name, index in pairing.sources.items()}
    return Preview(
        origin=reading.origin,
        headers=tuple(table.headers),
        mapping={header: names.get(index) for index, header in enumerate(table.headers)},
        units=pairing.stated_units,
        sheets=reading.sheets,
        rows=rows,
        layer_rows=layer_after(rows, reading),
        rejected=tuple(rejected),
        missing=missing,
        questions=tuple(reading.questions),
        notes=tuple(reading.notes),
        skip_rejected=choices.skip_rejected,
        has_header=table.has_header,
        offers_daily_means=is_log,
        unsafe_to_skip=reading.unsafe_to_skip,
        unknown_values=tuple(reading.unknown_values),
        mode=choices.mode or "replace",
        advice=reading.advice,
        has_skipped_rows=reading.has_skipped_rows,
    )


def _read_columns(
    table: Table, pairing: Pairing, near: Bounds | None, reading: Reading
) -> tuple[dict[str, list[Any]], bool]:
    """Return the values by column name, and whether the records' shapes are now in degrees."""
    layer = reading.layer
    set_aside_air_temperature(table, pairing, reading)
    numeric = [
        at for name, at in pairing.sources.items() if pairing.columns[name].kind in ("number", "integer")
    ]
    numbers = NumberReader(table, numeric, reading)
    needs_ends = lacks_ends(table, pairing, reading)
    placed = (bool(layer.shape) or needs_ends) and _place(table, pairing, numbers, near, reading)
    settle_length_unit(table, pairing, numbers, reading)
    columns = read_manhole_levels(table, pairing, numbers, reading)
    for name in (name for name in pairing.sources if not (layer.shape and name in POSITION)):
        columns[name] = read_column(pairing.columns[name], table, pairing, numbers, reading)
    if needs_ends:
        find_ends(table, columns, placed, reading)
    infer_kinds(columns, reading)
    read_choices(columns, reading)
    lacks_ids = layer.key == ("id",) and "id" not in columns and reading.choices.mode != "update"
    if lacks_ids and (ids := make_ids(table, pairing, reading)):
        columns["id"] = ids
    for name, index in own_columns(table, pairing, reading).items():
        columns[name] = [text_of(cell) or None for cell in table.cells(index)]
    return columns, placed


def _note_outcome(rows: Rows, reading: Reading) -> None:
    if reading.has_skipped_rows:
        reading.notes.append("--summary-rows keep imports totals and notes too.")
    if reading.choices.mode == "update":
        reading.notes.append(f"Updated {len(rows):,} of the layer's {len(reading.present):,} rows.")
    elif reading.choices.mode == "append":
        reading.notes.append(f"Added {len(rows):,} to the layer's {len(reading.present):,} rows.")


def _warn_of_gaps(table: Table, pairing: Pairing, rows: Rows, reading: Reading) -> None:
    for unit, headers in pairing.assumed_units.items():
        words = ("names", "was") if len(headers) == 1 else ("name", "were")
        reading.warn(f"{quoted(headers)} {words[0]} no unit, and {words[1]} read as {unit_in_words(unit)}.")
    if reading.choices.sheet and not reading.sheets:
        reading.warn(
            f"There are no sheets or layers to choose from, so '{reading.choices.sheet}' was not used."
        )
    if not table.has_header:
        reading.warn("There is no header row, so the columns are known by their position.")
    unread = [header for index, header in enumerate(table.headers) if pairing.is_free(index)]
    if (
        rows
        and unread
        and reading.choices.mode != "update"
        and reading.layer.has_position
        and all(row.get("lon", 0) is None for row in rows)
    ):
        reading.warn(f"No positions were found. If they are among {quoted(unread)}, map them to lon and lat.")


def _check_choices(reading: Reading) -> None:
    choices = reading.choices
    check_mapped_values(reading)
    if choices.mode == "update" and not (reading.layer.key and reading.present):
        lack = "rows" if reading.layer.key else "ids to match by"
        raise InputError(f"The {reading.layer.name} layer has no {lack}, so it cannot be updated.")
    if choices.mode == "update" and choices.daily_means:
        raise InputError("Daily means cannot update a layer. Replace it, or append to it.")
    for flag, value, allowed in (
        ("--mode", choices.mode, ("replace", "append", "update")),
        ("--summary-rows", choices.summary_rows, ("keep", "skip")),
        ("--decimal", choices.decimal, ("point", "comma")),
        ("--date-order", choices.date_order, ("day", "month")),
        ("--axes", choices.axes, ("as-given", "swapped")),
    ):
        if value and value not in allowed:
            raise InputError(f"{flag} must be {join_words(allowed, 'or')}, not '{value}'.")


def _place(
    table: Table,
    pairing: Pairing,
    numbers: NumberReader,
    near: Bounds | None,
    reading: Reading,
) -> bool:
    from study.importing.grid_references import read_grid_column
    from study.importing.placing import place_records, read_wkt_column

    read_wkt_column(table, pairing)
    read_grid_column(table, pairing, reading)
    return place_records(table, pairing, numbers, near, reading)
