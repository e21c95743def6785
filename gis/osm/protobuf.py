"""Protocol buffers, decoded for thousands of messages at once.

The data come from a file, so every kernel checks its bounds. Damage raises IndexError or ValueError.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from compiling import compiled
from gis.arrays import Ints

Bytes = NDArray[np.uint8]
Hashes = NDArray[np.uint64]
_VARINT, _FIXED_64, _BYTES, _FIXED_32 = 0, 1, 2, 5  # wire types
_FIELDS = 21  # the most that a message of OSM's has
_checked = partial(compiled, boundscheck=True)


class Messages:
    """Several messages within the same bytes. An integer field reads as a packed field of one."""

    def __init__(self, data: Bytes, spans: Ints) -> None:
        """`spans` is (n, 2): where each message starts and ends."""
        self.data, self.count = data, len(spans)
        self._fields = _find_fields(data, spans)

    def spans(self, field: int) -> Ints:
        """Where each message has a field's content. One that is absent is empty."""
        found: Ints = self._fields[field]
        return found

    def has(self, field: int) -> bool:
        return bool(self._fields[field].any())

    def packed(self, field: int, deltas: bool = False) -> tuple[Ints, Ints]:
        """A field's integers, message after message, and where each message's start.

        With `deltas` they are stored as signed differences, and are returned added up.
        """
        return _integers(self.data, self._fields[field], deltas)

    def integers(self, field: int) -> Ints:
        """A field that every message has once."""
        return self.packed(field)[0].reshape(self.count)

    def integer(self, field: int, default: int = 0) -> int:
        """A field of the only message."""
        return int(next(iter(self.packed(field)[0]), default))

    def content(self, field: int) -> Bytes:
        start, end = self._fields[field, 0]
        return self.data[start:end]

    def repeated(self, field: int) -> "Messages":
        """The messages that the only message has in a repeated field."""
        return Messages(self.data, items(self.data, self.spans(0)[0], field))


def message(data: bytes) -> Messages:
    return Messages(np.frombuffer(data, np.uint8), np.array([[0, len(data)]], np.int64))


@_checked
def _varint(data: Bytes, at: int) -> tuple[int, int]:
    """The integer at a position, and the position after it."""
    value = 0
    for shift in range(0, 64, 7):
        byte = int(data[at])
        value |= (byte & 0x7F) << shift
        at += 1
        if byte < 0x80:
            return value, at
    raise ValueError("a number does not end")


@_checked
def _field(data: Bytes, at: int, limit: int) -> tuple[int, int, int]:
    """The number of the field at a position, and where its content starts and ends."""
    key, start = _varint(data, at)
    if key & 7 in (_FIXED_64, _FIXED_32):  # OSM has none, but a writer may add fields of its own.
        end = start + (8 if key & 7 == _FIXED_64 else 4)
        if end > limit:
            raise ValueError("a field is not whole")
        return key >> 3, start, end
    value, end = _varint(data, start)
    if key & 7 == _BYTES and 0 <= value <= limit - end:
        return key >> 3, end, end + value
    if key & 7 != _VARINT or end > limit:
        raise ValueError("a field is not whole")
    return key >> 3, start, end


@_checked
def _find_fields(data: Bytes, spans: Ints) -> Ints:
    """(field, message, 2): the last of each field in each message. Field 0 is the whole message."""
    found = np.zeros((_FIELDS, len(spans), 2), np.int64)
    for row in range(len(spans)):
        at, limit = spans[row, 0], spans[row, 1]
        found[0, row, 0], found[0, row, 1] = at, limit
        while at < limit:
            number, start, at = _field(data, at, limit)
            if 0 < number < _FIELDS:
                found[number, row, 0], found[number, row, 1] = start, at
    return found


@_checked
def items(data: Bytes, span: Ints, field: int) -> Ints:
    """(n, 2): where each item of a repeated field starts and ends, in the message at `span`."""
    at, limit = span[0], span[1]
    found, count = np.empty(((limit - at) // 2, 2), np.int64), 0
    while at < limit:
        number, start, at = _field(data, at, limit)
        if number == field:
            found[count, 0], found[count, 1] = start, at
            count += 1
    return found[:count].copy()


@_checked
def _integers(data: Bytes, spans: Ints, deltas: bool) -> tuple[Ints, Ints]:
    starts, room = np.zeros(len(spans) + 1, np.int64), 0
    for row in range(len(spans)):
        room += spans[row, 1] - spans[row, 0]
    values, count = np.empty(room, np.int64), 0
    for row in range(len(spans)):
        value = shift = total = 0
        for byte in data[spans[row, 0] : spans[row, 1]]:
            value |= (int(byte) & 0x7F) << (shift & 63)
            shift += 7
            if byte < 0x80:
                total += (value >> 1 & 0x7FFFFFFFFFFFFFFF) ^ -(value & 1)
                values[count] = total if deltas else value
                count += 1
                value = shift = 0
        if shift:
            raise ValueError("a number does not end")
        starts[row + 1] = count
    return values[:count], starts


@_checked
def hashes_of(data: Bytes, spans: Ints) -> Hashes:
    """The 64-bit FNV-1a hash of each string."""
    hashes = np.empty(len(spans), np.uint64)
    for row in range(len(spans)):
        state = np.uint64(0xCBF29CE484222325)
        for byte in data[spans[row, 0] : spans[row, 1]]:
            state = (state ^ np.uint64(byte)) * np.uint64(0x100000001B3)
        hashes[row] = state
    return hashes
