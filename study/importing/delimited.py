"""CSV, TSV and pasted cells."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from study.core.errors import InputError
from study.importing import limits
from study.importing.header_rows import LATE_HEADER_ROWS, is_value
from study.importing.headers import count_recognised
from study.importing.layout import find_table
from study.importing.table import Reading, Record, Table, name_rows, tidy

_SEPARATORS = ("\t", ";", ",", "|", " ")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)


def read_delimited(text: str, reading: Reading, pasted: bool = False) -> Table:
    if not text.strip():
        raise InputError(f"{reading.origin} is empty.")
    if re.match(r"\s*(<[?!A-Za-z]|%PDF)", text):
        raise InputError(f"{reading.origin} is a web page or a document, not a table. Save it as CSV.")
    limits.check_table_size(reading.origin, max(text.count("\n"), text.count("\r")) - 1, 1)
    csv.field_size_limit(limits.MAX_FILE_BYTES)  # A cell may hold a whole polygon.
    if stated := _SEPARATOR_LINE.match(text):
        separator, text = stated[1], "\n" + text[stated.end() :]
    else:
        separator = _separator(text[:100_000], reading)
    records = list(_split(text, separator, reading.origin))
    widths = {record.line: len(record.cells) for record in records}
    table = find_table(records, reading, spills=True)
    table.writes_points = separator == ","
    _check_widths(table, widths, separator, reading, may_be_cut=not pasted and text[-1] not in "\r\n")
    return table


def _split(text: str, separator: str, origin: str) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line, count = 1, 0
    try:
        for cells in reader:
            count += len(cells)
            if len(cells) > limits.MAX_COLUMNS or count > limits.MAX_CELLS:
                limits.check_table_size(origin, line, max(len(cells), count // line + 1))
            yield Record(line, [tidy(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{origin} cannot be read at line {line}: {error}.") from None


def _separator(text: str, reading: Reading) -> str:
    fits = {each: _fit(text, each, limits.HEADER_SEARCH_ROWS, reading) for each in _SEPARATORS}
    if max(fits.values())[0] < 2:
        # A header that comes too late is still to be found, so that the refusal can name it.
        late = {each: _fit(text, each, LATE_HEADER_ROWS, reading) for each in _SEPARATORS[:-1]}
        fits = late if max(late.values())[0] > 1 else fits
    return max(fits, key=fits.__getitem__)


def _fit(text: str, separator: str, rows: int, reading: Reading) -> tuple[int, int]:
    """How well a separator fits: the headers that it reveals, then the rows that it splits alike."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        records = [
            Record(0, [tidy(cell) for cell in cells[: limits.MAX_COLUMNS]])
            for cells in itertools.islice(reader, rows)
        ]
    except csv.Error:
        return (0, 0)
    widths = Counter(len(record.cells) for record in records if len(record.cells) > 1)
    alike = max(widths.values(), default=0)
    wordy = [record for record in records if 2 * sum(map(is_value, record.cells)) <= len(record.cells)]
    recognised = max((count_recognised(record.cells, reading) for record in records[:1] + wordy), default=0)
    if separator == " ":
        # Spaces also come inside names, so they count only where nothing else could separate.
        if not wordy and not re.search("[\t;|,]", text):
            return (0, alike)
        is_regular = alike > 1 and 2 * alike >= widths.total()  # Prose also has words that are headers.
        return (recognised, 0) if recognised > 1 and is_regular and not re.search("[\t;|]", text) else (-1, 0)
    return (recognised, alike)


def _check_widths(
    table: Table, widths: dict[int, int], separator: str, reading: Reading, may_be_cut: bool
) -> None:
    """A row with too few cells, or with other rows inside a cell, may have values in the wrong columns."""
    width = len(table.headers)
    for record in table.records:
        for cell in record.cells:
            if "\n" in cell and any(part.count(separator) >= width - 1 > 0 for part in cell.split("\n")[1:]):
                record.faults.append('a quote (") is not closed, so the rows after it were taken into it')
                break
    short = [record for record in table.records if widths[record.line] < width and not record.faults]
    if may_be_cut and short and short == table.records[-1:] and short[0].line == max(widths):
        short[0].faults.append(
            f"the file ends after {widths[short[0].line]} of {width} cells, so it may have been cut short"
        )
    elif short:
        reading.warn(
            f"There are fewer cells than headers in {name_rows([record.line for record in short])}; "
            "the last columns were left blank. Check that no value has slipped to the left."
        )
