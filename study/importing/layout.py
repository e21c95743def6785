"""Finding the table on a page that also has titles, blank rows, totals and footnotes."""

import re
from typing import Any

from study.core.errors import InputError
from study.core.names import words_of
from study.importing.header_rows import find_header
from study.importing.headers import position_columns
from study.importing.summaries import TOTALS, find_summaries
from study.importing.table import Reading, Record, Table, distinct_headers, name_rows, quoted, text_of
from study.importing.vocabulary import INCOMING, OUTGOING

_FOOTNOTE = re.compile(
    rf"({TOTALS}|maximum|minimum|source|fuente|fonte|quelle|notes?|notas?|table \d+)\b"
    r"|[*†©]|\(?\d+ (rows|records)|.*: |(\S+ ){4}",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_:+ ]*|```\w*")


def find_table(records: list[Record], reading: Reading, spills: bool = False) -> Table:
    """`spills` says that a cell past the last header can come from a stray separator."""
    filled = [record for record in records if not all(map(_is_blank_or_rule, record.cells))]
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
    """Drop the notes under a table: last rows with a caption and no value for any other known column."""
    first = next((index for index in range(len(table.headers)) if any(table.cells(index))), 0)
    others = [index for index in mapped if index != first] or range(first + 1, len(table.headers))
    start = len(table.records)
    while start and all(table.records[start - 1].cells[index] == "" for index in others):
        start -= 1
    for index in range(start, len(table.records)) if start else ():
        if _FOOTNOTE.match(table.records[index].label()):
            _note_skipped(table.records[index:], "under the table", reading)
            del table.records[index:]
            return


def _is_blank_or_rule(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_RULE.fullmatch(cell))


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
    kept: list[Record] = []
    asides: dict[str, list[Record]] = {"as a comment": [], "as a repeated header": []}
    count = header.count_filled() if header else len(names)
    for record in body:
        label = record.label()
        is_comment = label[:1] == "#" and (label[1:2] in ("", " ", "#") or len(record.cells) == 1)
        if is_comment and record.count_filled() < count:
            asides["as a comment"].append(record)
        elif header and record.cells == header.cells:
            asides["as a repeated header"].append(record)
        else:
            kept.append(record)
    for reason, records in asides.items():
        _note_skipped(records, reason, reading)
    summaries, doubtful = find_summaries(kept, count, position_columns(names, reading))
    if summaries:
        reading.warn(f"Skipped {_named(summaries)}, which sum up the other rows.")
    if doubtful:
        reading.warn(f"Kept {_named(doubtful)}. Delete any row that only sums up the others.")
    skipped = set(map(id, summaries))
    return [record for record in kept if id(record) not in skipped]


def _named(records: list[Record]) -> str:
    labels = dict.fromkeys(record.label() for record in records)
    return f"{name_rows([record.line for record in records])} ({quoted(labels)})"


def _note_skipped(records: list[Record], reason: str, reading: Reading) -> None:
    if records:
        rows = name_rows([record.line for record in records])
        reading.notes.append(f"Skipped {rows} {reason}: {quoted([records[0].label()])}.")
        reading.captions += [" ".join(map(text_of, record.cells)).strip() for record in records[:20]]
