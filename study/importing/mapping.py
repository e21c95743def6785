"""Pairing a table's headers with a layer's columns, one to one."""

import re
from dataclasses import dataclass, field

from study.core.errors import InputError
from study.core.names import fold, words_of
from study.core.schema import Field, join_words
from study.core.units import can_convert, convertible_units, is_same_unit, usual_spelling
from study.importing.choices import Question
from study.importing.headers import (
    ALIAS_RANK,
    CLUE_RANK,
    NAME_RANK,
    QUALIFIED_RANK,
    Match,
    columns_to_find,
    is_whole_layer,
    match_header,
    mentions,
    stated_unit,
)
from study.importing.table import Reading, Table, quoted, text_of

_RESERVED = {"fid", "geom", "geometry", "lon", "lat"}


@dataclass
class Pairing:
    """Where each column comes from. Headers are known by their index."""

    columns: dict[str, Field]
    sources: dict[str, int] = field(default_factory=dict)
    stated_units: dict[str, str] = field(default_factory=dict)
    assumed_units: dict[str, list[str]] = field(default_factory=dict)
    """The headers that name no unit, by the unit that they were read in."""
    ignored: set[int] = field(default_factory=set)
    id_repeats: bool = False
    """What looked like the id is a code that several rows share."""

    def is_free(self, index: int) -> bool:
        return index not in self.ignored and index not in self.sources.values()

    def add(self, index: int, column: Field, unit: str) -> None:
        self.sources[column.name] = index
        if unit:
            self.stated_units[column.name] = usual_spelling(unit, column.unit)


def pair_columns(table: Table, reading: Reading) -> Pairing:
    shapes_place_it = table.has_shapes and reading.layer.shape == "any"
    columns = reading.layer.columns if shapes_place_it else columns_to_find(reading.layer)
    pairing = Pairing({column.name: column for column in columns})
    _pair_chosen(table, pairing, reading)
    pairing.ignored |= table.spent
    _pair_known(table, pairing)
    if is_whole_layer(table.headers, reading.layer):
        for index, column in enumerate(reading.layer.columns):
            if pairing.is_free(index) and column.name not in pairing.sources:
                pairing.add(index, column, stated_unit(table.headers[index], column))
    matches = [
        (index, match)
        for index, header in enumerate(table.headers)
        for match in match_header(header, columns)
        if index not in table.meanings
    ]
    if "lon" in pairing.columns and "y" in map(fold, table.headers):
        # Beside a Y, an X is a coordinate, whatever else the layer knows by that letter.
        matches = [(i, m) for i, m in matches if fold(table.headers[i]) != "x" or m.column.name == "lon"]
    matches.sort(key=lambda pair: pair[1].rank)
    undecided: set[str] = set()
    for _, best in matches:
        rivals = [
            (index, match)
            for index, match in matches
            if (match.rank, match.column) == (best.rank, best.column) and pairing.is_free(index)
        ]
        name = best.column.name
        if name in pairing.sources or name in undecided:
            continue
        if name == "id" and best.rank != NAME_RANK and (best.rank == CLUE_RANK or reading.layer.shape):
            distinct = [pair for pair in rivals if _is_mostly_distinct(table, pair[0])]
            pairing.id_repeats |= len(distinct) < len(rivals)
            rivals = distinct
        if best.rank == QUALIFIED_RANK and len(rivals) > 1:
            undecided.add(name)
            headers = quoted(table.headers[index] for index, _ in rivals)
            reading.warn(
                f"{headers} could each be {name}, so none was read. Choose with --column HEADER={name}."
            )
        elif rivals:
            index, match = _pick(rivals, table, reading)
            pairing.add(index, match.column, match.unit)
            if QUALIFIED_RANK <= match.rank <= CLUE_RANK:
                reading.notes.append(f"Took '{table.headers[index]}' as {name}.")
    if "name" not in pairing.sources:
        # In a list of municipalities, that column names each row as well.
        for index, match in matches:
            if match.column.name == "name" and match.rank <= ALIAS_RANK and index not in pairing.ignored:
                pairing.sources.setdefault("name", index)
    return pairing


def _pair_known(table: Table, pairing: Pairing) -> None:
    """Pair the headers whose meaning is known, where the layer has a column in a unit of that kind."""
    for index, meanings in table.meanings.items():
        for meaning in meanings:
            for match in match_header(meaning, list(pairing.columns.values())):
                fits = match.rank < CLUE_RANK and match.column.name not in pairing.sources
                if fits and pairing.is_free(index):
                    pairing.add(index, match.column, match.unit)


def own_columns(table: Table, pairing: Pairing, reading: Reading) -> dict[str, int]:
    """Give each other column a name that is safe in a study."""
    taken = _RESERVED | {column.name.lower() for column in reading.layer.columns}
    own: dict[str, int] = {}
    for index, header in enumerate(table.headers):
        unused = header == f"column {index + 1}" and all(cell == "" for cell in table.cells(index))
        if not pairing.is_free(index) or unused:
            continue
        base = "_".join(words_of(header))[:60] or f"column_{index + 1}"
        name = base = f"column_{base}" if base[0].isdigit() else base
        copy = 1
        while name in taken or name in own:
            copy += 1
            name = f"{base}_{copy}"
        own[name] = index
    if own and reading.layer.shape != "any":
        headers = quoted(table.headers[index] for index in own.values())
        reading.notes.append(f"Not recognised, and kept as text: {headers}. --column HEADER=NAME maps one.")
        if not table.meanings:
            _warn_of_near_misses([table.headers[index] for index in own.values()], pairing, reading)
    return own


def _warn_of_near_misses(headers: list[str], pairing: Pairing, reading: Reading) -> None:
    for name, column in pairing.columns.items():
        if name not in pairing.sources and (near := [each for each in headers if mentions(each, column)]):
            reading.warn(
                f"{quoted(near)} may be {name}, but was not read as it. If so, map it with --column."
            )


def unit_in_file(column: Field, header: str, pairing: Pairing, reading: Reading) -> str:
    """The unit to convert a column from. Asks when the header's unit does not fit."""
    chosen = reading.choices.units.get(column.name)
    if chosen and not can_convert(chosen, column.unit):
        usual = join_words(convertible_units(column.unit), "or", 30)
        advice = f"Use {usual}." if usual else "It has no unit."
        raise InputError(f"{column.name} cannot be given in '{chosen}'. {advice}")
    unit = chosen or pairing.stated_units.get(column.name, "")
    if not unit:
        if column.unit and fold(header) != fold(column.name):
            pairing.assumed_units.setdefault(column.unit, []).append(header)
    elif not can_convert(unit, column.unit):
        cause = f"the unit of '{header}' is not one that converts to {unit_in_words(column.unit)}."
        if re.search(r"\btons?\b", unit, re.IGNORECASE):
            cause = f"the tons of '{header}' may be metric tonnes or US short tons."
        ask_unit(column, cause, reading)
        return column.unit
    elif not is_same_unit(unit, column.unit):
        target = unit_in_words(column.unit) or "a plain number"
        reading.notes.append(f"Converted '{header}' from {unit_in_words(unit)} to {target}.")
    return unit or column.unit


def ask_unit(column: Field, cause: str, reading: Reading) -> None:
    units = convertible_units(column.unit)
    options = tuple(({**reading.choices.units, column.name: unit}, unit_in_words(unit)) for unit in units)
    flags = (
        f"--unit {column.name}=UNIT ({join_words(units, 'or', 30)}), or leave it out with --column HEADER="
    )
    reading.ask(Question("units", cause, options, flags, column.name))


def unit_in_words(unit: str) -> str:
    return unit.replace("¤", "currency")


def _pair_chosen(table: Table, pairing: Pairing, reading: Reading) -> None:
    for name in (*filter(None, reading.choices.columns.values()), *reading.choices.units):
        if name not in pairing.columns:
            raise InputError(
                f"The {reading.layer.name} layer has no column '{name}'. "
                f"It has {join_words(pairing.columns, most=40)}."
            )
    for header, name in reading.choices.columns.items():
        found = [i for i, other in enumerate(table.headers) if other == header] or [
            i for i, other in enumerate(table.headers) if fold(other) == fold(header)
        ]
        if not found and header.isdecimal() and 0 < int(header) <= len(table.headers):
            found = [int(header) - 1]
        if not found:
            # A dialog may still hold the choices made for another sheet, so this is no error.
            reading.warn(f"There is no header '{header}' to map; there are {quoted(table.headers)}.")
        elif not name:
            pairing.ignored.add(found[0])
        elif name in pairing.sources:
            both = quoted([table.headers[pairing.sources[name]], header])
            raise InputError(f"{both} are both mapped to {name}. Keep one.")
        else:
            column = pairing.columns[name]
            known = [*table.meanings.get(found[0], ()), table.headers[found[0]]]
            pairing.add(found[0], column, stated_unit(known[0], column))


def _count_distinct(table: Table, index: int) -> int:
    return len(set(map(text_of, table.cells(index))) - {""})


def _is_mostly_distinct(table: Table, index: int) -> bool:
    return _count_distinct(table, index) >= 0.9 * len(table.records)


def _pick(rivals: list[tuple[int, Match]], table: Table, reading: Reading) -> tuple[int, Match]:
    """Choose among headers with an equal claim to one column, or ask."""
    first, match = rivals[0]
    name = match.column.name
    if all(table.cells(index) == table.cells(first) for index, _ in rivals[1:]):
        return rivals[0]
    if name in ("id", "name") and match.rank != NAME_RANK:
        return max(rivals, key=lambda pair: _count_distinct(table, pair[0]))
    headers = [table.headers[index] for index, _ in rivals]
    options = tuple(({**reading.choices.columns, header: name}, header) for header in headers)
    flags = " or ".join(f'--column "{header}={name}"' for header in headers[:4])
    reading.ask(Question("columns", f"{quoted(headers)} could each be {name}.", options, flags, name))
    return rivals[0]
