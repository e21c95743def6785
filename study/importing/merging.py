"""Joining a file's rows to those that a layer has: which rows are the same, and what an update changes."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from study.core.names import fold
from study.core.schema import Layer, Row, Rows, join_words
from study.importing.choices import Question
from study.importing.mapping import Pairing
from study.importing.table import Reading, Table, quoted, text_of

_MOST_LISTED = 200
_WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "æ": "ae", "œ": "oe"})
_STROKED = str.maketrans("łøđħı", "lodhi")
_BASIS = "basis"


def _plain(text: str) -> str:
    """Return a name without case, accents and hyphens. Numbers stay apart, so that 1-11 is not 11-1."""
    return fold(re.sub(r"(?<=\d)[\W_]+(?=\d)", "ǀ", text).casefold().translate(_STROKED))  # noqa: RUF001


def _written_out(text: str) -> str:
    """As `_plain`, for those who write Stoeckig for Stöckig."""
    return _plain(unicodedata.normalize("NFC", text).casefold().translate(_WRITTEN_OUT))


_SPELLINGS: tuple[Callable[[str], str], ...] = (str, str.casefold, _plain, _written_out)
"""From the strictest to the loosest."""


class RowFinder:
    """Finds the rows of a layer that a row of a file stands for, by its key or else by its name."""

    def __init__(self, layer: Layer, rows: Rows) -> None:
        self._layer = layer
        self._index: dict[tuple[int, bool, tuple[str, ...]], list[int]] = defaultdict(list)
        for place, row in enumerate(rows):
            for is_key, texts in ((True, self._key(row)), (False, self._name(row))):
                for level, spell in enumerate(_SPELLINGS if texts else ()):
                    self._index[level, is_key, tuple(map(spell, texts))].append(place)

    def by_key(self, row: Row) -> list[int]:
        return self._find(self._key(row), among_keys=True)

    def by_name(self, row: Row) -> list[int]:
        """A name in one list is often the id in the other."""
        name = self._name(row)
        return self._find(name, among_keys=False) or self._find(name, among_keys=True)

    def find(self, row: Row) -> list[int]:
        return self.by_key(row) or self.by_name(row) or self._find(self._key(row), among_keys=False)

    def _find(self, texts: tuple[str, ...], among_keys: bool) -> list[int]:
        for level, spell in enumerate(_SPELLINGS if texts else ()):
            spelt = tuple(map(spell, texts))
            if all(spelt) and (found := self._index.get((level, among_keys, spelt))):
                return found
        return []

    def _key(self, row: Row) -> tuple[str, ...]:
        key = tuple(row.get(name) for name in self._layer.key)
        return () if None in key or "" in key else tuple(map(str, key))

    def _name(self, row: Row) -> tuple[str, ...]:
        return (str(row["name"]),) if row.get("name") and self._layer.key == ("id",) else ()


def pair_names_by_content(table: Table, pairing: Pairing, reading: Reading) -> None:
    """For an update with no known header for the id or the name, take the column that holds them."""
    if reading.layer.key != ("id",) or pairing.sources.keys() & {"id", "name"}:
        return
    finder = RowFinder(reading.layer, reading.present)
    matched = {
        index: sum(isinstance(cell, str) and bool(finder.find({"id": cell})) for cell in table.cells(index))
        for index in range(len(table.headers))
        if pairing.is_free(index)
    }
    if matched and 2 * matched[best := max(matched, key=matched.__getitem__)] > len(table.records):
        pairing.sources["id"] = best
        reading.notes.append(f"Matched the rows by '{table.headers[best]}'.")


def offer_update(rows: Rows, reading: Reading) -> None:
    """Ask before a file with no positions takes the place of rows that have them."""
    if not rows or any(map(_is_placed, rows)) or not (placed := list(filter(_is_placed, reading.present))):
        return
    finder = RowFinder(reading.layer, placed)
    known = sum(bool(finder.find(row)) for row in rows)
    if 2 * known <= len(rows):
        reading.warn(
            f"The file has no positions, and replaces {len(placed):,} rows that had them. "
            "--mode update keeps the positions of rows with the same id or name."
        )
        return
    text = (
        f"it has no positions, and {known:,} of its rows are on the map already. An update keeps their "
        "positions, and changes only the file's columns."
    )
    options = (("update", "Update those rows"), ("replace", "Replace the layer, and lose the positions"))
    reading.ask(Question("mode", text, options))


class Update:
    """Lays a file's rows over the layer's, one by one. A blank cell changes nothing."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._layer, self._present = reading, reading.layer, reading.present
        self._finder = RowFinder(self._layer, self._present)
        self._lines: dict[int, int] = {}
        self._unmatched: list[str] = []
        self._renamed: list[str] = []

    def merged(self, row: Row, line: int) -> tuple[Row | None, str]:
        """Return the layer's row with the file's values, or None if it has no such row; and any fault."""
        found, by_key, by_name = self._finder.find(row), self._finder.by_key(row), self._finder.by_name(row)
        if not found:
            label = row.get("name") or " → ".join(text_of(row.get(name) or "") for name in self._layer.key)
            self._unmatched.append(label or f"row {line}")
            return None, ""
        if len(found) > 1:
            return None, f"it could be {self._named(found, 'or')}; give the id of the one that is meant"
        if by_key and by_name and by_key[0] not in by_name:
            return (
                None,
                f"its id is that of {self._named(by_key)}, but its name that of {self._named(by_name)}",
            )
        if self._lines.setdefault(found[0], line) != line:
            return None, f"row {self._lines[found[0]]} also stands for {self._named(found)}"
        old = self._present[found[0]]
        kept = {*self._layer.key, *["name"] * bool(by_name and (old.get("name") or not by_key))}
        given = {name: value for name, value in row.items() if name not in kept and value not in (None, "")}
        if "name" in given and old.get("name"):
            self._renamed.append(f"{old['name']} to {given['name']}")
        return {**old, **self._outdated_by(given, old), **given}, ""

    def report(self) -> None:
        if self._unmatched:
            self._reading.warn(
                f"In the file but not in the layer, and so not imported: {_listed(self._unmatched)}. "
                "Correct the spelling, or add new rows with --mode append."
            )
        if others := [place for place in range(len(self._present)) if place not in self._lines]:
            self._reading.warn(
                f"In the layer but not in the file, and so left as they were: {self._named(others)}."
            )
        if self._renamed:
            self._reading.warn(f"Renamed {join_words(self._renamed)}, since the ids are the same.")

    def _outdated_by(self, given: Row, old: Row) -> dict[str, Any]:
        """Return new values for the cells that described those which the file changes."""
        cells: dict[str, Any] = {}
        if "lon" in given and old.get("geometry") is not None and not _is_same_place(given, old):
            cells["geometry"] = None
        if "geometry" in given and given["geometry"] != old.get("geometry"):
            cells |= dict.fromkeys(self._layer.follow_shape)
        labels = [each.label.lower() for each in self._layer.columns if each.name in given]
        if (
            old.get(_BASIS)
            and labels
            and (mark := f"; then imported: {', '.join(labels)}") not in old[_BASIS]
        ):
            cells[_BASIS] = old[_BASIS] + mark
        return cells

    def _named(self, places: Iterable[int], conjunction: str = "and") -> str:
        rows = (self._present[place] for place in places)
        return _listed((_label(self._layer, row) for row in rows), conjunction)


def layer_after(rows: Rows, reading: Reading) -> Rows:
    """Return all the rows that the layer has once the file's sound rows are imported."""
    layer, present = reading.layer, reading.present
    if reading.choices.mode == "append":
        return (*present, *rows)
    if reading.choices.mode == "update":
        updated = {layer.key_of(row): row for row in rows}
        return tuple(updated.get(layer.key_of(row), row) for row in present)
    return rows


def _label(layer: Layer, row: Row) -> str:
    key = layer.key_of(row)
    return f"{row['name']} ({key})" if row.get("name") not in (None, key) else key


def _listed(labels: Iterable[str], conjunction: str = "and") -> str:
    return join_words((quoted([label]) for label in labels), conjunction, _MOST_LISTED)


def _is_placed(row: Row) -> bool:
    return row.get("lon") is not None or row.get("geometry") is not None


def _is_same_place(first: Row, second: Row) -> bool:
    return all(abs(first[axis] - (second.get(axis) or 0)) < 1e-5 for axis in ("lon", "lat"))
