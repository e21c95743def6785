"""How a column, a setting and a layer are declared, and what makes a value valid."""

import datetime
import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from study.core.errors import InputError
from study.core.units import can_convert, convert

Kind = Literal["number", "integer", "text", "flag", "date", "file"]
Shape = Literal["point", "line", "polygon", "place", "any"]
"""A `place` is a point or a polygon."""

Row = Mapping[str, Any]
"""Values by column name; None is blank. Points are `lon` and `lat`; other shapes are a shapely
`geometry` in degrees (WGS 84). A `place` has all three, with no `geometry` when it is a point.
Dates are ISO text."""
Rows = Sequence[Row]

ASSUMED = "assumed"
REPEATED = "|"
"""Stands between the values of a repeatable parameter."""
_FLAGS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_AS_DEFAULT = object()
_LARGEST_NUMBER = 1e15
_FEW_CHOICES = 12
_NUMBER_WITH_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s,.].{0,40})")


@dataclass(frozen=True)
class Field:
    """One column, setting or parameter."""

    name: str
    label: str
    kind: Kind = "number"
    unit: str = ""
    """`¤` stands for the study's currency."""
    meaning: str = ""
    default: Any = None
    source: str = ""
    """Where the default comes from: a paper, or `ASSUMED`."""
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    choices: tuple[str, ...] = ()
    choice_table: Callable[[], Rows] | None = None
    """A row about each choice, in the same order and keyed by heading, for the template to list."""
    recognise: Callable[[str], str | None] | None = None
    """Returns the choice that an everyday name stands for, or None."""
    required: bool = False
    """A row is refused without it. What only a solve needs is checked by the planner instead."""
    optional: bool = False
    """A setting that may be left blank although it has a default, such as a limit."""
    repeatable: bool = False
    """A text or file parameter that may be given several times, or as a list."""
    aliases: tuple[str, ...] = ()
    """Other headers under which people keep this column."""
    group: str = ""
    """The heading above a setting in the window. Settings with none are always on show."""
    formerly: Any = _AS_DEFAULT
    """For a new setting: the value that keeps a study from before it solving as it did."""
    follows: str = ""
    """The key of a setting of the whole study, whose value this one takes until it is set itself."""
    times: float | None = None
    """For one that follows a price in another unit: what that price is multiplied by."""
    usual: tuple[float, float] | None = None
    """For a column: the range outside which an imported value is questioned, although it is valid."""
    decimals: int | None = None
    """Shown to this many places, however large it is: a level needs its centimetres."""

    @property
    def value_in_older_studies(self) -> Any:
        return self.default if self.formerly is _AS_DEFAULT else self.formerly

    @property
    def is_money(self) -> bool:
        return "¤" in self.unit

    def parse(self, value: Any) -> Any:
        """Return the value in this field's type, None if blank. A ValueError says what is wrong."""
        if self.repeatable and isinstance(value, list | tuple):
            value = REPEATED.join(map(str, value))
        if isinstance(value, str):
            value = value.strip()
        if value is None or value == "":
            if self.required:
                raise ValueError("is blank")
            return None
        if self.kind in ("number", "integer"):
            return self._parse_number(value)
        if self.kind == "flag":
            if str(value).lower() not in _FLAGS:
                raise ValueError(f"must be true or false, not '{value}'")
            return _FLAGS[str(value).lower()]
        if self.kind == "date":
            try:
                return datetime.date.fromisoformat(str(value)[:10]).isoformat()
            except ValueError:
                raise ValueError(f"must be a date such as 2026-01-31, not '{value}'") from None
        return self._parse_choice(str(value)) if self.choices else str(value)

    def _parse_choice(self, text: str) -> str:
        for choice in self.choices:
            if choice.lower() == text.lower():
                return choice
        if self.recognise and (meant := self.recognise(text)):
            return meant
        if len(self.choices) <= _FEW_CHOICES:
            raise ValueError(f"must be {join_words(self.choices, 'or')}, not '{text}'")
        nearest = join_words(nearest_names(text, self.choices), "and")
        raise ValueError(f"'{text}' is not known. The nearest are {nearest}")

    def _parse_number(self, value: Any) -> float | int:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = self._convert(str(value))
        if not math.isfinite(number) or abs(number) > _LARGEST_NUMBER:
            raise ValueError(f"must be a finite number below {_LARGEST_NUMBER:g}, not '{value}'")
        if self.positive and number <= 0:
            raise ValueError(f"must be above 0, not {number:g}")
        if self.minimum is not None and number < self.minimum:
            raise ValueError(f"must be at least {self.minimum:g}, not {number:g}")
        if self.maximum is not None and number > self.maximum:
            raise ValueError(f"must be at most {self.maximum:g}, not {number:g}")
        if self.kind == "number":
            return number + 0.0  # SQLite does not keep the sign of −0.
        if not number.is_integer():
            raise ValueError(f"must be a whole number, not {number:g}")
        return int(number)

    def _convert(self, text: str) -> float:
        """A number that is typed with a unit of its own, such as `28 °F`."""
        typed = _NUMBER_WITH_UNIT.fullmatch(text)
        if not (typed and self.unit):
            raise ValueError(f"must be a number, not '{text}'")
        if not can_convert(typed[2], self.unit):
            raise ValueError(f"must be in {self.unit_in('money')} or a unit like it, not '{text}'")
        return convert(float(typed[1]), typed[2], self.unit)

    def parse_setting(self, value: Any) -> Any:
        """As `parse`, for a setting or parameter: `default` resets it and `none` clears it."""
        word = value.strip().lower() if isinstance(value, str) else None
        if is_reset(value):
            return self.default
        try:
            parsed = None if word in ("none", "null") and word not in self.choices else self.parse(value)
        except ValueError as error:
            raise InputError(f"{self.name} {error}.") from None
        if parsed is None and (self.required or not (self.optional or self.default is None)):
            raise InputError(f"{self.name} needs a value.")
        return parsed

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("¤", currency)

    def heading(self, currency: str) -> str:
        return f"{self.label} ({self.unit_in(currency)})" if self.unit else self.label


ID = Field(
    "id", "Id", "text", meaning="A short name, unique in the layer.", required=True, aliases=("code", "site")
)
NAME = Field("name", "Name", "text", meaning="Shown on the map.")
LON = Field("lon", "Longitude", unit="°", meaning="WGS 84.", minimum=-180, maximum=180)
LAT = Field("lat", "Latitude", unit="°", meaning="WGS 84.", minimum=-90, maximum=90)


class Filled(NamedTuple):
    """A value that stands in for a blank cell."""

    value: Any
    basis: Literal["published", "derived", "assumed"]
    source: str = ""


@dataclass(frozen=True)
class Layer:
    """One table of a study, with or without shapes. Layers of points and places list `LON` and `LAT`."""

    name: str
    title: str
    columns: tuple[Field, ...]
    shape: Shape | None = None
    key: tuple[str, ...] = ("id",)
    """The columns that together tell one row from another."""
    meaning: str = ""
    symbol: str = "circle"
    colour: str = "#555555"
    about: str = ""
    """For a table of results: the layer whose features its rows describe, to link their selection."""
    shape_is_optional: bool = False
    """For a layer of lines: a row may do without one."""
    row_faults: Callable[[Row], Iterable[str]] | None = None
    """A phrase for each way in which a row's cells, each valid alone, contradict each other."""
    tidy: Callable[[Row], Row] | None = None
    """Moves values that people enter in a neighbouring column to their own, before a row is parsed."""
    fill: Callable[[Row], Mapping[str, Filled]] | None = None
    """What a valid row's blank cells are taken to be, by column, for the table to show."""
    follow_shape: tuple[str, ...] = ()
    """Columns that describe a row's shape, and so are blanked when it is reshaped."""
    with_register: Callable[[Any, Rows], Rows] | None = None
    """Given the `Inputs` and the rows, it adds what the register of existing works implies for them."""

    @property
    def has_position(self) -> bool:
        return self.shape in ("point", "place")

    def column(self, name: str) -> Field:
        for column in self.columns:
            if column.name == name:
                return column
        raise InputError(f"The {self.name} layer has no column '{name}'.")

    def filled_columns(self, rows: Rows) -> list[Field]:
        """The columns worth showing to a reader: not the position, and none that is blank throughout."""
        return [
            column
            for column in self.columns
            if column.name not in ("lon", "lat") and any(row.get(column.name) is not None for row in rows)
        ]

    def key_of(self, row: Row) -> str:
        return " → ".join(str(row.get(name)) for name in self.key)

    def parse_row(self, row: Row) -> tuple[dict[str, Any], list[str]]:
        """Return the row with every column typed, and a phrase for each fault in it.

        Columns that the layer does not declare are the user's own, and pass unchanged.
        """
        row = self.tidy(row) if self.tidy else row
        parsed, faults = dict(row), []
        for column in self.columns:
            try:
                parsed[column.name] = column.parse(row.get(column.name))
            except ValueError as error:
                faults.append(f"{column.name} {error}")
        if self.has_position and (parsed.get("lon") is None) != (parsed.get("lat") is None):
            faults.append("lon and lat must both be given, or neither")
        if self.row_faults and not faults:
            faults += self.row_faults(parsed)
        return parsed, faults

    def parse_rows(self, rows: Rows, numbers: Sequence[int] | None = None) -> tuple[Rows, list[str]]:
        """Return the sound rows, and a line for each other one. `numbers` are the rows' lines in a file."""
        sound, rejected = [], []
        first_seen: dict[str, int] = {}
        for number, row in zip(numbers or range(1, len(rows) + 1), rows, strict=True):
            parsed, faults = self.parse_row(row)
            has_key = bool(self.key) and all(parsed.get(name) not in (None, "") for name in self.key)
            key = self.key_of(parsed)
            if has_key and first_seen.setdefault(key, number) != number:
                faults.append(f"duplicate {' and '.join(self.key)}, also in row {first_seen[key]}")
            if faults:
                rejected.append(f"row {number}{f' ({key})' if has_key else ''}: {'; '.join(faults)}")
            else:
                sound.append(parsed)
        return tuple(sound), rejected

    def checked(self, rows: Rows, origin: str = "") -> Rows:
        """Return the rows typed, or raise an error that lists the faulty ones."""
        sound, rejected = self.parse_rows(rows)
        if rejected:
            raise InputError(describe_rejected(origin or f"Layer {self.name}", rejected))
        return sound


def describe_rejected(origin: str, rejected: Sequence[str], most: int = 50) -> str:
    if len(rejected) == 1:
        return f"{origin}, {rejected[0]}."
    lines = [*rejected[:most], *([f"and {len(rejected) - most} more"] if len(rejected) > most else [])]
    return f"{origin} has {len(rejected)} rows that cannot be used:\n  " + "\n  ".join(lines)


def nearest_names(text: str, known: Iterable[str], most: int = 4) -> list[str]:
    """Those that share a word with the text come first, then those spelt most like it."""
    words = set(re.findall(r"[^\W_]{3,}", text.lower()))

    def likeness(name: str) -> tuple[int, float]:
        shared = sum(word in name.lower() for word in words)
        return shared, difflib.SequenceMatcher(None, text.lower(), name.lower()).ratio()

    return sorted(known, key=likeness, reverse=True)[:most]


def join_words(words: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    """Write `a, b and c`, cutting a long list short."""
    items = list(words)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}" if len(items) > 1 else "".join(items)


def is_reset(value: Any) -> bool:
    """Whether what was given for a setting asks for its default."""
    return isinstance(value, str) and value.strip().lower() == "default"
