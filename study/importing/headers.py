"""Which of a layer's columns a header stands for, and in what unit."""

import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from study.core.names import fold, words_of
from study.core.schema import LAT, LON, Field, Layer
from study.core.units import can_convert, is_same_unit, is_unit
from study.importing import vocabulary
from study.importing.header_units import evident_unit, readings, unit_within, units_within
from study.importing.table import Reading

_BRACKETS = re.compile(r"(.+?)\s*[(\[\uff08](.*)[)\]\uff09][\s*:]*")
_SPLIT_UNIT = re.compile(r"(?i)(.+) (?:per|pro|je|par|por) (\w+) (?:in |en |em |[(\[])([^/()\[\]]+)[)\]]?")
"""As in `Flow per day in m³`."""
_SYMBOL_LETTERS = 4
_LONGEST_HEADER = 120
WKT_HEADERS = {"wkt", "wktgeom", "geometry", "geom", "thegeom", "shape"}
GRID_HEADER_WORDS = {"ngr", "gridref", "grid", "osgr", "osgb", "osgrid", "gridreference"}
NAME_RANK, LABEL_RANK, ALIAS_RANK, SYNONYM_RANK = 0, 1, 2, 3
QUALIFIED_RANK, CLUE_RANK, WRONG_UNIT_RANK = 90, 100, 200


class Match(NamedTuple):
    rank: int
    """Lower is surer."""
    column: Field
    unit: str


def columns_to_find(layer: Layer) -> tuple[Field, ...]:
    """The layer's columns, and the position that a table can give to a layer of any shape."""
    declared = {column.name for column in layer.columns}
    positions = (LON, LAT) if layer.shape in ("point", "place", "any") else ()
    return (*layer.columns, *(column for column in positions if column.name not in declared))


def position_columns(headers: Sequence[str], reading: Reading) -> set[int]:
    """Return the indices of the headers that may hold a coordinate, a shape or a grid reference."""

    def holds_position(number: int, header: str) -> bool:
        chosen = reading.choices.columns.get(header) or reading.choices.columns.get(str(number))
        is_coordinate = chosen in (LON.name, LAT.name) or bool(match_header(header, (LON, LAT)))
        return is_coordinate or fold(header) in WKT_HEADERS or bool(GRID_HEADER_WORDS & {*words_of(header)})

    return {at for at, header in enumerate(headers) if reading.layer.shape and holds_position(at + 1, header)}


def is_whole_layer(headers: Sequence[str], layer: Layer) -> bool:
    """Whether the headers are all the layer's own names or labels, in order, as Outfall writes them."""
    return len(headers) >= len(layer.columns) > 1 and all(
        header in (column.name, column.label) or header.startswith(f"{column.label} (")
        for header, column in zip(headers, layer.columns, strict=False)
    )


def count_recognised(cells: Sequence[Any], reading: Reading) -> int:
    """How many columns a row would name if it were the header."""
    columns = columns_to_find(reading.layer)
    found = set()
    for cell in cells:
        if not isinstance(cell, str) or not any(map(str.isalpha, cell)):
            continue
        if cell in reading.choices.columns:
            found.add(reading.choices.columns[cell] or cell)
        elif (matches := match_header(cell, columns)) and matches[0].rank < CLUE_RANK:
            found.add(matches[0].column.name)
    return len(found)


def match_header(header: str, columns: Sequence[Field]) -> list[Match]:
    """Every column that the header could stand for, the likeliest first."""
    if len(header) > _LONGEST_HEADER:
        return []
    header = _simplified(header)
    return sorted(filter(None, (_match(header, column) for column in columns)), key=lambda match: match.rank)


def mentions(header: str, column: Field) -> bool:
    """Whether a header has the name of a column of numbers among its words, and is not of another stream."""
    words = _words(header)
    if column.kind not in ("number", "integer") or vocabulary.OTHER_STREAMS.intersection(words):
        return False
    ranks = _spellings(column)
    return any(word in ranks and len(word) > (2 if ranks[word] < ALIAS_RANK else 6) for word in words)


def stated_unit(header: str, column: Field) -> str:
    """The unit that a header gives for a column, or "" for none."""
    if column.kind not in ("number", "integer") or column.name in ("lon", "lat"):
        return ""
    header = _simplified(header)
    inside = bracketed[2].strip() if (bracketed := _BRACKETS.fullmatch(header)) else ""
    if not column.unit:
        multiplier = unit_within(header, "")
        return multiplier.unit if multiplier and not is_same_unit(multiplier.unit, "") else ""
    if inside and not _are_neutral(_words(inside), column):
        span = unit_within(f"unit {inside}", column.unit)
        has_remark = (
            span and not can_convert(inside, column.unit) and _are_neutral(_words(span.rest)[1:], column)
        )
        return span.unit if span and has_remark else inside
    if inside and can_convert(inside, column.unit):
        return inside
    if span := unit_within(header, column.unit):
        return span.unit
    ending = next((unit for _, unit in _endings(header) if can_convert(unit, column.unit)), "")
    return ending or ("" if _key(header) in _spellings(column) else evident_unit(header))


@functools.lru_cache(maxsize=4096)
def _simplified(header: str) -> str:
    """Drop a repeat's number and a gloss, as in `COD (chemical oxygen demand)`, and join a split unit."""
    header = re.sub(r" #\d+$", "", header)
    for glossed in re.finditer(r"(\w+) *\(([^()]+)\)", header):
        if _words(glossed[1]) == _words(glossed[2]):
            header = header.replace(glossed[0], glossed[1])
    split = _SPLIT_UNIT.fullmatch(header)
    return f"{split[1]} ({unit})" if split and is_unit(unit := f"{split[3]}/{split[2]}") else header


def _match(header: str, column: Field) -> Match | None:
    ranks = _spellings(column)
    bracketed = _BRACKETS.fullmatch(header)
    stem = bracketed[1] if bracketed else header
    found = [ranks[key] for key in (_key(header), _key(stem)) if key in ranks]
    if (
        stem.strip().casefold() == column.name.replace("_", "") != column.name
        and len(column.name) <= _SYMBOL_LETTERS
    ):
        found = [SYNONYM_RANK]  # SS is more likely another column's own abbreviation than the symbol S_S.
    unit = stated_unit(header, column) if bracketed or found else ""
    if not found and not bracketed and column.unit:
        for start, ending in _endings(header):
            if start in ranks and can_convert(ending, column.unit):
                found, unit = [ranks[start] + 1], ending
                break
    if bracketed and _key(header) not in ranks and vocabulary.OUTGOING.intersection(_words(bracketed[2])):
        return None  # COD (effluent)
    if not found and _is_qualified(header, column):
        found, unit = [QUALIFIED_RANK], stated_unit(header, column)
    if not found:
        if not _has_clue(_words(stem), column):
            return None
        found = [CLUE_RANK]
    if column.name in ("lon", "lat") and bracketed and re.search("/|km", bracketed[2]):
        return None  # X (€/km) is a cost, and Longitud (km) a length.
    fits = not unit or can_convert(unit, column.unit)
    return Match(min(found) + (0 if fits else WRONG_UNIT_RANK), column, unit)


def _has_clue(words: tuple[str, ...], column: Field) -> bool:
    clues = vocabulary.CLUES.get(column.name, set())
    if "date" in column.aliases:
        clues = clues | vocabulary.CLUES["date"]
    axis = vocabulary.AXIS_PATTERNS.get(column.name)
    return bool(words and ({words[0], words[-1]} & clues or (axis and axis.fullmatch("".join(words)))))


def _is_qualified(header: str, column: Field) -> bool:
    """Whether a header is the column's name among a unit and words that change nothing: `Flow MGD avg`."""
    if column.kind not in ("number", "integer") or column.name in ("lon", "lat"):
        return False
    ranks = _spellings(column)
    if not any(word in ranks or word in column.label.lower() for word in _words(header)):
        return False
    rests = [_words(span.rest) for span in units_within(header, column.unit)]
    return any(
        (name := "".join(words[start:end])) in ranks
        and (len(name) > 1 or bool(rests))
        and _are_neutral(words[:start] + words[end:], column)
        for words in rests or [_words(header)]
        for start in range(len(words))
        for end in range(start + 1, len(words) + 1)
    )


def _are_neutral(words: tuple[str, ...], column: Field) -> bool:
    is_lowest = vocabulary.LOWEST.intersection(_words(column.label))
    allowed = vocabulary.NEUTRAL | (vocabulary.LOWEST if is_lowest else vocabulary.MEANS)
    return all(word in allowed or vocabulary.YEAR.fullmatch(word) for word in words)


@functools.lru_cache(maxsize=1024)
def _spellings(column: Field) -> dict[str, int]:
    """The rank of each header that stands for a column."""
    names = (column.name, *(alias for alias in column.aliases if alias in vocabulary.SHARED_BY_ALIAS))
    synonyms = [word for name in names for word in vocabulary.SYNONYMS.get(name, "").split()]
    ranks = {word: SYNONYM_RANK + place for place, word in enumerate(synonyms)}
    ranks |= {_key(alias): ALIAS_RANK for alias in column.aliases}
    bare = [start for start, unit in _endings(column.name) if column.unit and is_same_unit(unit, column.unit)]
    ranks |= dict.fromkeys([_key(column.label), *bare[:1]], LABEL_RANK)
    return ranks | {_key(column.name): NAME_RANK}


@functools.lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    spaced = " ".join(words_of(text))
    return tuple(vocabulary.TRANSLATED.sub(lambda found: vocabulary.TRANSLATIONS[found[0]], spaced).split())


def _key(text: str) -> str:
    return "".join(_words(text)) or fold(text) or text


@functools.lru_cache(maxsize=4096)
def _endings(header: str) -> tuple[tuple[str, str], ...]:
    """Each way to split a header into a name and a unit, as in `volume_l_d` or `Volume in L/day`."""
    return tuple(
        (_key(header[: gap.start()]), unit)
        for gap in re.finditer(r"[\s_,/-]+(?:in |en )?", header)
        for unit in readings(header[gap.end() :])
        if gap.start() and is_unit(unit)
    )
