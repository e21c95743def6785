"""Positions given as references on the British National Grid, such as `SP 12345 67890`."""

import re

import shapely

from study.core.names import words_of
from study.importing.headers import GRID_HEADER_WORDS
from study.importing.mapping import Pairing
from study.importing.table import Reading, Table, quoted, text_of

_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_REFERENCE = re.compile(r"([HNOST])([A-HJ-Z])((?:\d\d){2,5})")


def read_grid_reference(text: str) -> tuple[int, int] | None:
    """The easting and northing in metres of the south-west corner of the square."""
    if not (parts := _REFERENCE.fullmatch("".join(text.upper().split()))):
        return None
    # Both letters count across and down a block of five by five. Square SV is the origin.
    (big_row, big_column), (row, column) = (divmod(_LETTERS.index(letter), 5) for letter in parts.group(1, 2))
    half = len(parts[3]) // 2
    east, north = (int(digits.ljust(5, "0")) for digits in (parts[3][:half], parts[3][half:]))
    return (
        ((big_column - 2) * 5 + column) * 100_000 + east,
        ((3 - big_row) * 5 + 4 - row) * 100_000 + north,
    )


def read_grid_column(table: Table, pairing: Pairing, reading: Reading) -> None:
    """Take the positions from a column of grid references, if the table has no others."""
    if table.has_shapes or {"lon", "lat"} & pairing.sources.keys():
        return
    found = [
        index
        for index, header in enumerate(table.headers)
        if pairing.is_free(index)
        and GRID_HEADER_WORDS.intersection(words_of(header))
        and any(read_grid_reference(text_of(cell)) for cell in table.cells(index))
    ]
    if not found:
        return
    header = table.headers[found[0]]
    table.has_shapes, table.crs = True, "EPSG:27700"
    reading.notes.append(f"Read the positions from '{header}', on the British National Grid.")
    if len(found) > 1:
        others = quoted(table.headers[index] for index in found[1:])
        reading.warn(f'{others} also gives positions. To use it, leave out the first: --column "{header}=".')
    for record in table.records:
        text = text_of(record.cells[found[0]])
        if position := read_grid_reference(text):
            record.geometry = shapely.Point(position)
        elif text:
            record.faults.append(f"'{text}' is not a grid reference such as SP1234567890")
