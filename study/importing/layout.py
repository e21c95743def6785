"""Finding the table on a page that also has titles, blank rows, totals and footnotes."""

import re
from typing import Any

from study.core.errors import InputError
from study.core.names import words_of
from study.importing.choices import Question
from study.importing.header_rows import find_header, is_value
from study.importing.headers import is_whole_layer, position_columns
from study.importing.summaries import find_summaries
from study.importing.table import Reading, Record, Table, distinct_headers, name_rows, quoted, text_of
from study.importing.vocabulary import INCOMING, OUTGOING

_FOOTNOTE = re.compile(
    r"(source|fuente|fonte|quelle|notes?|notas?|table \d+)\b\W+\w+\W+\w|[*†©]+ ?\w+ \w|\(?\d+ (rows|records)"
    r"|.*: |(\S+ ){4}|(notes|notas|sources?):$|(total|maximum|minimum|average) \S+ \S",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_:+ ]*|```\w*")


def find_table(records: list[Record], reading: Reading, spills: bool = False) -> Table:
    """`spills` says that a cell past the last header can come from a stray separator."""
    is_ours = bool(records) and is_whole_layer([*map(text_of, records[0].cells)], reading.layer)
    filled = [record for record in records if not _is_blank_or_rule(record, is_ours)]
    if not filled:
        raise InputError(f"{reading.origin} is empty.")
    names, header, above, body = find_header(filled, reading)
    _note_skipped(above, "above the header", reading)
    _doubt_title(reading)
    body = _without_asides(body, header, names, reading)

    width = max((place for place, name in enumerate(names, 1) if name), default=1)
    used = max((_extent(record.cells) for record in body), default=0)
    width = min(len(names), max(width, used)) if spills else max(width, used)
    for record in body:
        if _extent(record.cells) > width:
            record.faults.append(
                f"has {_extent(record.cells)} cells under {width} headers; "
                "put quotes around a value that contains the separator"
            )
        record.cells = record.cells[:width] + [""] * (width - len(record.cells))
    return Table(distinct_headers((names + [""] * width)[:width]), body, has_header=header is not None)


def drop_footer(table: Table, mapped: list[int], reading: Reading) -> None:
    """Drop the notes under a table: last rows that read as prose, with no value in any other known column."""
    if _keeps_every_row(table.headers, reading):
        return
    first = next((index for index in range(len(table.headers)) if any(table.cells(index))), 0)
    others = {index for index in mapped if index != first} or set(range(first + 1, len(table.headers)))
    others |= position_columns(table.headers, reading)
    start = len(table.records)
    while start and not table.records[start - 1].fills_any(others):
        start -= 1
    for index in range(start, len(table.records)) if start else ():
        if _FOOTNOTE.match(table.records[index].label()):
            _warn_skipped(table.records[index:], "as notes under the table", reading)
            _keep_as_captions(table.records[index:], reading)
            del table.records[index:]
            return


def _keeps_every_row(headers: list[str], reading: Reading) -> bool:
    """Outfall's own tables have no comments or footnotes, whatever their ids look like."""
    return reading.choices.summary_rows == "keep" or is_whole_layer(headers, reading.layer)


def _is_blank_or_rule(record: Record, is_ours: bool) -> bool:
    if not all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in record.cells):
        return False
    if is_ours:
        return record.count_filled() in (0, len(record.cells))
    return record.count_filled() != 1 or len(record.label()) > 2  # A lone dash may be an id.


def _extent(cells: list[Any]) -> int:
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1] != ""), 0)


def _doubt_title(reading: Reading) -> None:
    words = {word for caption in reading.captions for word in words_of(caption)} - {"in", "out", "permit"}
    if reading.layer.name in INCOMING and (outgoing := words & OUTGOING) and not words & INCOMING:
        reading.warn(
            f"The title says '{min(outgoing)}'. Check that these are values of the {reading.layer.name}."
        )


def _without_asides(
    body: list[Record], header: Record | None, names: list[str], reading: Reading
) -> list[Record]:
    positions, may_have_comments = position_columns(names, reading), not _keeps_every_row(names, reading)
    comments = [each for each in body if may_have_comments and _is_comment(each, len(names), positions)]
    repeats = [record for record in body if header and record.cells == header.cells]
    _warn_skipped(comments, "as a comment", reading)
    _keep_as_captions(comments, reading)
    _note_skipped(repeats, "as a repeated header", reading)
    body = _without(body, [*comments, *repeats])
    if reading.choices.summary_rows == "keep":
        return body
    is_log = any(column.kind == "date" or "date" in column.aliases for column in reading.layer.columns)
    proven, likely, only_named = find_summaries(body, positions, is_log)
    if is_whole_layer(names, reading.layer) and not (reading.layer.shape or is_log):
        # Outfall's own tables of costs have totals.
        proven, likely, only_named = [], [], [*proven, *likely, *only_named]
    if reading.choices.summary_rows == "skip":
        likely += [record for record in only_named if not record.fills_any(positions)]
    elif likely and not proven:
        options = (("skip", "Leave them out"), ("keep", "Keep them as rows"))
        reading.ask(Question("summary_rows", f"{_named(likely)} may sum up the other rows.", options))
    if skipped := sorted([*proven, *likely], key=lambda record: record.line):
        _warn_skipped(skipped, "as a summary of the other rows", reading)
    if kept := _without(only_named, skipped):
        reading.warn(f"Kept {_named(kept)}. Delete any row that only sums up the others.")
    return _without(body, skipped)


def _is_comment(record: Record, width: int, positions: set[int]) -> bool:
    """An id may also start with #, but then its row has a value, or fills the table's width."""
    label = record.label()
    if label[:1] != "#" or record.fills_any(positions) or any(map(is_value, record.cells)):
        return False
    is_prose = bool(re.match(r"#+ +[^\W\d]{2}", label)) and record.count_filled() == 1
    return is_prose or (len(record.cells) < width and (label[1:2] in "# " or len(record.cells) == 1))


def _without(records: list[Record], others: list[Record]) -> list[Record]:
    left_out = set(map(id, others))
    return [record for record in records if id(record) not in left_out]


def _warn_skipped(records: list[Record], reason: str, reading: Reading) -> None:
    if records:
        reading.warn(f"Skipped {_named(records)} {reason}.")
        reading.has_skipped_rows = True


def _keep_as_captions(records: list[Record], reading: Reading) -> None:
    reading.captions += [" ".join(map(text_of, record.cells)).strip() for record in records[:20]]


def _named(records: list[Record]) -> str:
    labels = dict.fromkeys(record.label() for record in records)
    return f"{name_rows([record.line for record in records])} ({quoted(labels)})"


def _note_skipped(records: list[Record], reason: str, reading: Reading) -> None:
    if records:
        rows = name_rows([record.line for record in records])
        reading.notes.append(f"Skipped {rows} {reason}: {quoted([records[0].label()])}.")
        _keep_as_captions(records, reading)
