"""The usual form of `.osm.pbf`, streamed a block at a time straight into arrays.

libosmium hands Python one object at a time, which takes many times as long as decoding the file.
Field numbers are those of the format's `fileformat.proto` and `osmformat.proto`.
"""

import zlib
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gis.arrays import Bounds, Ints, owners
from gis.errors import Progress
from gis.osm.blocks import PHRASE, Nodes, Relation, TagBook, Ways, is_wanted
from gis.osm.protobuf import Hashes, Messages, hashes_of, items, message

_MOST_HEADER_BYTES, _MOST_BLOB_BYTES = 64 * 1024, 32 * 1024 * 1024  # from the format's specification
_PLAIN_NODES, _DENSE_NODES, _WAYS, _RELATIONS = 1, 2, 3, 4
_USUAL_FEATURES = (b"OsmSchema-V0.6", b"DenseNodes")
_NANODEGREES_PER_UNIT = 100
_UNREAD_COMPRESSIONS = {4: "LZMA", 5: "bzip2", 7: "Zstandard (zstd)"}


class UnusualPbfError(Exception):
    """The file is of a form that is left to libosmium, such as a history file."""


class CompressionError(Exception):
    """The file is compressed by the method that is named, which neither reader knows."""


def blobs(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Each block from here on: the bytes that introduce it, and its blob."""
    while prefix := file.read(4):
        length = int.from_bytes(prefix, "big")
        header = file.read(min(length, _MOST_HEADER_BYTES))
        if len(header) < length or not length:
            raise ValueError("a block has no header")
        size = message(header).integer(3, -1)
        if not 0 <= size <= _MOST_BLOB_BYTES or len(blob := file.read(size)) < size:
            raise ValueError("it ends inside a block")
        yield prefix + header, blob


class PbfFile:
    """A `Dataset` that reads the file again for each pass, and holds one block at a time."""

    may_be_cut = True

    def __init__(self, path: Path) -> None:
        self.book, self.relation_count = TagBook(), 0
        self.bounds: Bounds | None = None
        self._path = path
        self._offsets: dict[int, list[int]] | None = None
        self._known: dict[int, int] = {}
        with path.open("rb") as file:
            header = _unpacked(next(blobs(file))[1])
            self._first_offset = file.tell()
        features = items(header.data, header.spans(0)[0], 4)
        if any(header.data[start:end].tobytes() not in _USUAL_FEATURES for start, end in features):
            raise UnusualPbfError
        if header.has(1):
            box = header.repeated(1)
            west, east, north, south = (box.packed(side, deltas=True)[0].sum() / 1e9 for side in (1, 2, 3, 4))
            self.bounds = float(west), float(south), float(east), float(north)

    def nodes(self, progress: Progress) -> Iterator[Nodes]:
        for block, dense in self._groups(_DENSE_NODES, progress):
            ids, starts = dense.packed(1, deltas=True)
            if len(starts) > 2:
                raise UnusualPbfError
            yield Nodes(ids, partial(block.points, dense, len(ids)), partial(block.dense_tags, dense, ids))

    def ways(self, progress: Progress) -> Iterator[Ways]:
        for block, ways in self._groups(_WAYS, progress):
            if ways.has(9):  # The nodes' positions are on the ways.
                raise UnusualPbfError
            refs, starts = ways.packed(8, deltas=True)
            yield Ways(ways.integers(1), block.tags("w", ways), starts, refs)

    def relations(self, progress: Progress) -> Iterator[Relation]:
        self.relation_count = 0
        for block, relations in self._groups(_RELATIONS, progress):
            self.relation_count += relations.count
            refs, starts = relations.packed(9, deltas=True)
            columns = relations.packed(10)[0], refs, relations.packed(8)[0]
            ids, tags = relations.integers(1), block.tags("r", relations)
            useful = [index for index in np.unique(tags).tolist() if self.book.is_useful_relation(index)]
            for row in np.flatnonzero(np.isin(tags, useful)).tolist():
                listed = zip(*(each[starts[row] : starts[row + 1]].tolist() for each in columns), strict=True)
                members = [("nwr"[kind], ref, block.text(role)) for kind, ref, role in listed]
                yield Relation(int(ids[row]), int(tags[row]), members)

    def _groups(self, kind: int, progress: Progress) -> Iterator[tuple["_Block", Messages]]:
        for block in self._blocks(kind, progress):
            for held, span in block.groups:
                if held == kind:
                    yield block, Messages(block.data, items(block.data, span, kind))

    def _blocks(self, kind: int, progress: Progress) -> Iterator["_Block"]:
        """The first pass finds out what each block holds, so that later ones read only their own."""
        with self._path.open("rb") as file:
            if self._offsets is not None:
                offsets = self._offsets.get(kind, [])
                for done, offset in enumerate(offsets):
                    progress(done / len(offsets), PHRASE)
                    file.seek(offset)
                    yield _Block(next(blobs(file))[1], self.book, self._known)
                return
            found: dict[int, list[int]] = {}
            offset, size = file.seek(self._first_offset), self._path.stat().st_size
            for header, blob in blobs(file):
                progress(offset / size, PHRASE)
                if b"OSMData" in header:
                    block = _Block(blob, self.book, self._known)
                    for held in {held for held, _ in block.groups}:
                        found.setdefault(held, []).append(offset)
                    if _PLAIN_NODES in found:
                        raise UnusualPbfError
                    yield block
                offset = file.tell()
            self._offsets = found


class _Block:
    def __init__(self, blob: bytes, book: TagBook, known: dict[int, int]) -> None:
        """`known` gives the number in the book of each tag set met so far, by its hash."""
        self._book, self._known, self._texts = book, known, dict[int, str]()
        self._message = _unpacked(blob)
        self.data = self._message.data
        spans = items(self.data, self._message.spans(0)[0], 2)
        self.groups = [(int(self.data[span[0]]) >> 3, span) for span in spans if span[1] > span[0]]

    @cached_property
    def _strings(self) -> Ints:
        return items(self.data, self._message.spans(1)[0], 1)

    def text(self, index: int) -> str:
        if index not in self._texts:
            start, end = self._strings[index].tolist()
            self._texts[index] = self.data[start:end].tobytes().decode(errors="replace")
        return self._texts[index]

    def points(self, dense: Messages, count: int) -> Ints:
        granularity = self._message.integer(17, _NANODEGREES_PER_UNIT)
        points = np.empty((count, 2), np.int32)
        for axis, (field, offset_field) in enumerate(((9, 20), (8, 19))):
            steps, offset = (
                dense.packed(field, deltas=True)[0].reshape(count),
                self._message.integer(offset_field),
            )
            is_plain = (granularity, offset) == (_NANODEGREES_PER_UNIT, 0)
            points[:, axis] = steps if is_plain else (offset + granularity * steps) // _NANODEGREES_PER_UNIT
        return points

    def dense_tags(self, dense: Messages, ids: Ints) -> Ints:
        """Keys and values alternate, and a zero ends each node's."""
        words = dense.packed(10)[0]
        places = np.flatnonzero(words != 0)
        if len(words) and len(words) - len(places) != len(ids):
            raise UnusualPbfError
        owner = (places - np.arange(len(places)))[::2]
        return self._numbered("n", ids, owner, *words[places].reshape(-1, 2).T)

    def tags(self, kind: str, messages: Messages) -> Ints:
        keys, starts = messages.packed(2)
        return self._numbered(kind, messages.integers(1), owners(starts), keys, messages.packed(3)[0])

    def _numbered(self, kind: str, ids: Ints, owner: Ints, keys: Ints, values: Ints) -> Ints:
        """Each object's tag set. It is known by a hash, so that only a new one is decoded."""
        numbers = np.zeros(len(ids), np.int32)
        is_key = np.zeros(len(self._strings), bool)
        is_key[keys] = True
        key_indices = {self.text(key): key for key in np.flatnonzero(is_key).tolist()}
        is_key[[index for text, index in key_indices.items() if not is_wanted(text)]] = False
        if not len(wanted := np.flatnonzero(is_key[keys])):
            return numbers
        firsts = np.flatnonzero(np.diff(owner[wanted], prepend=-1))
        strings = hashes_of(self.data, self._strings)
        hashes = np.add.reduceat(_mixed(_mixed(strings[keys[wanted]]) + strings[values[wanted]]), firsts)
        distinct, examples, alike = np.unique(hashes, return_index=True, return_inverse=True)
        for digest, example in zip(distinct.tolist(), examples.tolist(), strict=True):
            if digest not in self._known:
                end = firsts[example + 1] if example + 1 < len(firsts) else len(wanted)
                pairs = ((keys[at], values[at]) for at in wanted[firsts[example] : end])
                self._known[digest] = self._book.number((self.text(k), self.text(v)) for k, v in pairs)
        numbers[owner[wanted[firsts]]] = np.array([self._known[each] for each in distinct.tolist()])[alike]
        at = np.flatnonzero(keys == key_indices.get("name", -1))
        for osm_id, index, name in np.column_stack([ids[owner[at]], numbers[owner[at]], values[at]]).tolist():
            if index in self._book.named:
                self._book.names[kind, osm_id] = self.text(name).strip()
        return numbers


def _mixed(values: Hashes) -> Hashes:
    """SplitMix64's finaliser, so that sums of different values differ."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values = (values ^ values >> np.uint64(shift)) * np.uint64(factor)
    return values ^ values >> np.uint64(31)


def _unpacked(data: bytes) -> Messages:
    blob = message(data)
    if blob.has(1):
        return message(blob.content(1).tobytes())
    for field, method in _UNREAD_COMPRESSIONS.items():
        if blob.has(field):
            raise CompressionError(method)
    if not blob.has(3):  # libosmium also reads LZ4.
        raise UnusualPbfError
    stream = zlib.decompressobj()
    content = stream.decompress(blob.content(3).data, _MOST_BLOB_BYTES)
    if not stream.eof:
        raise ValueError("a block does not unpack")
    return message(content)
