"""The header of a table, which may take several rows, or be absent."""

import datetime
import re
from collections import Counter
from typing import Any, NamedTuple

from study.core.errors import InputError
from study.core.names import fold, words_of
from study.core.units import is_unit
from study.importing.headers import CLUE_RANK, columns_to_find, count_recognised, is_whole_layer, match_header
from study.importing.limits import HEADER_SEARCH_ROWS
from study.importing.numerals import means_no_value, read_numeral
from study.importing.table import Reading, Record, quoted, text_of
from study.importing.vocabulary import INCOMING, OUTGOING, UNIT_WORDS, YEAR

LATE_HEADER_ROWS = 500
_MOST_CAPTION_ROWS, _SAMPLE_ROWS = 5, 10
_DATE_FORMAT = re.compile(r"(?i)[(\[]?([dmyaj]{1,4}[-/. ]){2}[dmyaj]{1,4}\b")


class Header(NamedTuple):
    names: list[str]
    record: Record | None
    """None if the table has no header."""
    above: list[Record]
    body: list[Record]


def find_header(records: list[Record], reading: Reading) -> Header:
    """Split rows that are not blank into those above the header, the header, and the body."""
    scores = [count_recognised(record.cells, reading) for record in records[:HEADER_SEARCH_ROWS]]
    if is_whole_layer(names := _texts(records[0], len(records[0].cells)), reading.layer):
        body = records[1:]
        if not (body and body[0].cells[0] in ("", *UNIT_WORDS) and _is_unit_row(names, body)):
            return Header(names, records[0], [], body)
    scores = [
        0 if score and _is_among_data(records, at, scores) else score for at, score in enumerate(scores)
    ]
    if max(scores) < 2:
        _refuse_late_header(records, reading)
    start = _header_index(records[:HEADER_SEARCH_ROWS], scores)
    header, above, body = records[start], records[:start], records[start + 1 :]
    if not scores[start] and _is_data(header, body):
        return Header(
            [""] * max(len(record.cells) for record in (header, *body)), None, above, [header, *body]
        )
    width = max(len(record.cells) for record in records[max(0, start - _MOST_CAPTION_ROWS) : start + 3])
    names = _texts(header, width)
    names[0] = names[0].lstrip("# ") or names[0]
    if body and _is_subheader(names, body):
        below = _texts(body.pop(0), width)
        names = [
            name if sub in ("", name) else f"{group} ({sub})" if is_unit(sub) else f"{group} {sub}".strip()
            for name, group, sub in zip(names, _spread(header, width), below, strict=True)
        ]
    if body and _is_unit_row(names, body):
        units = [_bare(text) for text in _texts(body.pop(0), width)]
        names = [
            name if unit in ("", name) or fold(unit) in UNIT_WORDS else f"{name} ({unit})"
            for name, unit in zip(names, units, strict=True)
        ]
    for group_row in reversed(above[-_MOST_CAPTION_ROWS:]):
        if (grouped := _under_groups(names, group_row, reading)) != names:
            names, above = grouped, [record for record in above if record is not group_row]
    return Header(names[: max(len(header.cells), _extent(names))], header, above, body)


def is_value(cell: Any) -> bool:
    """Whether a cell holds a number or a date."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float | datetime.date)
    numeral = read_numeral(cell)
    return bool(numeral and not numeral.unit) or _is_date(cell)


def _is_date(cell: Any) -> bool:
    return isinstance(cell, datetime.date) or bool(re.match(r"\d+[-/.]\w+[-/.]\d+", str(cell)))


def _header_index(records: list[Record], scores: list[int]) -> int:
    """The row with most known headers or, where none stands out, the first as wide as the data."""
    if max(scores) > 1:
        return scores.index(max(scores))
    counts = Counter(record.count_filled() for record in records)
    usual = max(counts, key=lambda count: (counts[count], count))
    wide = [index for index, record in enumerate(records) if record.count_filled() >= max(2, usual * 0.6)]
    if 1 in scores and (not wide or scores.index(1) < wide[0]) and usual == 1:
        return scores.index(1)
    first = next((index for index in wide if not records[index].label().startswith("# ")), 0)
    # Where a file starts with comments, its header may be the last of them.
    commented = [
        index for index in wide if index < first and len(records[index].cells) == len(records[first].cells)
    ]
    return commented[-1] if commented and _is_data(records[first], records[first + 1 :]) else first


def _is_among_data(records: list[Record], index: int, scores: list[int]) -> bool:
    """Whether a row only happens to hold words that are headers, such as ID for Idaho and Y for yes."""
    record, below = records[index], records[index + 1 : index + 1 + _SAMPLE_ROWS]
    as_wide = [at for at in range(index) if records[at].count_filled() >= record.count_filled()]
    if values := _values(record):
        return bool(as_wide) or any(
            text_of(cell).strip("0123456789") for cell in values if not _is_date(cell)
        )
    if any(_values(each) for each in below):
        return False
    words = [cell for cell in record.cells if isinstance(cell, str) and 0 < len(cell) <= 2]
    return any(not _values(records[at]) and (scores[at] or len(words) >= scores[index]) for at in as_wide)


def _refuse_late_header(records: list[Record], reading: Reading) -> None:
    for record in records[HEADER_SEARCH_ROWS:LATE_HEADER_ROWS]:
        if not any(map(is_value, record.cells)) and count_recognised(record.cells, reading) > 1:
            raise InputError(
                f"{reading.origin} has its header in row {record.line}, and the limit is the first "
                f"{HEADER_SEARCH_ROWS} rows. Delete the rows above it."
            )


def _values(record: Record) -> list[Any]:
    """Return a row's numbers and dates, other than years, which may head columns."""
    return [cell for cell in record.cells if is_value(cell) and not YEAR.fullmatch(text_of(cell))]


def _is_data(record: Record, below: list[Record]) -> bool:
    """Whether a row is mostly values, or has one in every column where the next rows all do."""
    values, sample = _values(record), below[:_SAMPLE_ROWS]
    is_like_the_rest = all(
        cell == "" or is_value(cell) or means_no_value(cell)
        for place, cell in enumerate(record.cells)
        if all(place < len(other.cells) and is_value(other.cells[place]) for other in sample)
    )
    return 2 * len(values) >= record.count_filled() or bool(values and is_like_the_rest)


def _texts(record: Record, width: int) -> list[str]:
    return ([text_of(cell) for cell in record.cells] + [""] * width)[:width]


def _extent(names: list[str]) -> int:
    return max((place for place, name in enumerate(names, 1) if name), default=0)


def _bare(text: str) -> str:
    return text[1:-1].strip("-") if text[:1] + text[-1:] in ("()", "[]") else text.strip("-")


def _spread(record: Record, width: int) -> list[str]:
    """The caption over each column: as far as it is merged or, with no merged cells, up to the next."""
    captions, start = _texts(record, width), 0
    for place in range(1, width):
        if captions[place]:
            start = place
        elif not record.merged or place <= record.merged.get(start, start):
            captions[place] = captions[start]
    return captions


def _words_over_numbers(body: list[Record]) -> dict[int, str]:
    """The texts of the first row that stand above numbers, by column. Empty if it has values itself."""
    first, below = body[0], body[1:6]
    if any(map(is_value, first.cells)):
        return {}
    return {
        place: text
        for place, cell in enumerate(first.cells)
        if (text := _bare(text_of(cell)))
        and not means_no_value(text)
        and any(place < len(record.cells) and is_value(record.cells[place]) for record in below)
    }


def _is_subheader(names: list[str], body: list[Record]) -> bool:
    """`In` and `Out` under a COD that spans both."""
    return any(place < len(names) and not names[place] for place in _words_over_numbers(body))


def _is_unit_row(names: list[str], body: list[Record]) -> bool:
    first = _bare(text_of(body[0].cells[0]))
    words = {place: text for place, text in _words_over_numbers(body).items() if place}
    if first in ("", names[0]) or fold(first) in UNIT_WORDS or _DATE_FORMAT.match(first):
        texts = [text for cell in body[0].cells[1:] if (text := _bare(text_of(cell)))]
        figures = any(text[0].isdigit() and not is_unit(text) for text in words.values())
        is_labelled = first in ("", names[0]) or bool(words)  # Unit may be an id, and M its name.
        return (bool(words) and not figures) or (is_labelled and bool(texts) and all(map(is_unit, texts)))
    # A site may well be called `T` or `KM`, and send `1000 L/d`, so neither is evidence.
    return any(is_unit(text) and not text[0].isdigit() for text in words.values())


def _under_groups(names: list[str], group_row: Record, reading: Reading) -> list[str]:
    """Join a caption that spans several columns to their names, where it changes what they mean."""
    first = next((place for place, name in enumerate(names) if name), 0)
    own, captions = _texts(group_row, len(names)), _spread(group_row, len(names))
    if not any(own[first + 1 :]) and not (any(own[:first]) and any(own[first:])):
        return names  # A title.
    columns = columns_to_find(reading.layer)
    incoming = [caption for caption in captions if _has(caption, INCOMING) and not _has(caption, OUTGOING)]
    joined, set_aside = [], []
    for name, caption, stands_here in zip(names, captions, own, strict=True):
        both = f"{caption} {name}"
        alone = [match.column for match in match_header(name, columns) if match.rank < CLUE_RANK]
        is_quantity = bool(alone and alone[0].unit and alone[0].name not in ("lon", "lat"))
        if not name or not caption or caption == name or caption in incoming:
            joined.append(name or stands_here)
        elif is_unit(_bare(caption)) and len(caption) > 1 and is_quantity and "(" not in name:
            joined.append(f"{name} ({_bare(caption)})")
        elif not alone and (_has(caption, OUTGOING) or match_header(both, columns)):
            joined.append(both)
        elif is_quantity and (incoming or _has(caption, OUTGOING) or names.count(name) > 1):
            joined.append(both)
            set_aside += [] if match_header(both, columns) else [both]
        else:
            joined.append(name)
    if set_aside:
        reading.warn(
            f"Because of the captions in row {group_row.line}, {quoted(set_aside)} "
            f"{'was' if len(set_aside) == 1 else 'were'} not read as {reading.layer.title.lower()}."
        )
    return joined


def _has(caption: str, words: frozenset[str]) -> bool:
    found = words_of(caption)
    return bool((words - {"in", "out"} if len(found) > 1 else words).intersection(found))
