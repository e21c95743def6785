"""Numbers as people write them: decimal commas, thousands separators, a unit after the digits."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from study.core.units import can_convert, convert
from study.importing.choices import Question
from study.importing.table import Reading, Record, Table, name_rows

_PARTS = re.compile(r"'?([+-]?) ?([€$£¥]|R\$)? ?([+-]?)([.,]?\d(?:[\d.,' ]*\d)?[.,]?)([eE][+-]?\d+)? ?(.*)")
_STYLES = {
    style: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<gap>[{group}' ])\d{{3}}((?P=gap)\d{{3}})*|[1-9]\d?(,\d\d)+,\d{{3}})"
        rf"([{mark}]\d*)?"
    )
    for style, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_NO_VALUE = {
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "n.d.",
    "n/d",
    "-",
    "--",
    "–",
    "—",
    "\\n",
    "---",
    "?",
    "??",
    "???",
    "k.a.",
    "s/d",
}
_NOT_DETECTED = re.compile(
    r"(?i)n\.?d\.?|n\.n\.|bdl|bql|not detected|non-?detect|< ?(lod|loq|[mr]?dl|rl|l[dq]|[bn]g)"
)
_CENSORED = re.compile(r"([<>≤≥])=? ?(.+)")
_CENSOR_RULES = {
    "<": "a value below a limit ('{}') as half the limit",
    ">": "a value above a limit ('{}') as the limit, which is too low",
    "": "a value that was not detected ('{}') as blank, since it gives no limit",
}


class Numeral(NamedTuple):
    """A number's value with a decimal point and with a decimal comma. None where it cannot be that."""

    point: float | None
    comma: float | None
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma


def means_no_value(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


@functools.lru_cache(maxsize=65536)
def read_numeral(text: str) -> Numeral | None:
    if len(text) > 60:
        return None
    if not text.isascii():
        # Superscripts stay, or 10³ would become 103.
        text = "".join(c if c in "¹²³" or "⁰" <= c <= "⁹" else unicodedata.normalize("NFKC", c) for c in text)
        text = text.replace("−", "-").replace("–", "-").replace("’", "'")
    if not (parts := _PARTS.fullmatch(text)) or (parts[1] and parts[3]):
        return None
    sign, digits, exponent = parts[1] + parts[3], parts[4], parts[5] or ""
    values = [
        float(sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent)
        if _STYLES[style].fullmatch(digits) and not (exponent and group in digits)
        else None
        for style, mark, group in (("point", ".", ","), ("comma", ",", "."))
    ]
    return Numeral(values[0], values[1], parts[6]) if values != [None, None] else None


def rough_number(cell: Any) -> float | None:
    """A cell's number for a quick look, taking a doubtful mark as a decimal point."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, int | float) else None
    numeral = read_numeral(cell)
    return None if numeral is None else numeral.comma if numeral.point is None else numeral.point


def styles_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells prove: 17.8 and 1,234,567 both prove a point."""
    numerals = (
        read_numeral(cell.lstrip("<>≤≥= "))
        for cell in cells
        if isinstance(cell, str) and ("." in cell or "," in cell)
    )
    return {
        "comma" if numeral.point is None else "point"
        for numeral in numerals
        if numeral and None in (numeral.point, numeral.comma) and not numeral.unit
    }


class NumberReader:
    """Reads a table's columns of numbers, settling `1,234` by the rest of its column, then of the table."""

    def __init__(self, table: Table, numeric: Iterable[int], reading: Reading) -> None:
        self._table, self._numeric, self._reading = table, list(numeric), reading
        self._styles: dict[int, str] = {}

    def read(
        self, index: int, from_unit: str = "", to_unit: str = "", row_units: Sequence[str] | None = None
    ) -> list[Any]:
        """A cell that is no number stays as it is, for the layer to refuse.

        A unit in the cell comes before that of its row in `row_units`, and that before `from_unit`.
        """
        values: list[Any] = []
        blanks = []
        censored: dict[str, list[Record]] = defaultdict(list)
        is_measured = bool(to_unit) and any(can_convert(to_unit, unit) for unit in ("mg/L", "mg/kg"))
        for place, record in enumerate(self._table.records):
            cell, side = record.cells[index], None
            if is_measured and isinstance(cell, str):
                if _NOT_DETECTED.fullmatch(cell):
                    censored[""].append(record)
                    values.append(None)
                    continue
                if limit := _CENSORED.fullmatch(cell):
                    cell, side = limit[2], "<" if limit[1] in "<≤" else ">"
            unit = row_units[place] if row_units else from_unit
            value = self._value(cell, index, record.line, unit, to_unit)
            if value is None and means_no_value(record.cells[index]):
                blanks.append(record)
            elif value is None:
                value = str(record.cells[index])
            elif side:
                censored[side].append(record)
                value = value / 2 if side == "<" else value
            values.append(value)
        self._report(index, blanks, censored)
        return values

    def _value(self, cell: Any, index: int, line: int, from_unit: str, to_unit: str) -> Any:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return convert(cell, from_unit, to_unit) if abs(cell) < 1e300 else cell
        numeral = read_numeral(cell) if isinstance(cell, str) else None
        if not numeral or (numeral.unit and not _unit_fits(numeral.unit, to_unit)):
            return None
        if numeral.is_ambiguous and index not in self._styles:
            self._styles[index] = self._style(index, line, cell, numeral)
        use_comma = numeral.point is None or (numeral.is_ambiguous and self._styles[index] == "comma")
        unit = numeral.unit if numeral.unit and can_convert(numeral.unit, to_unit) else from_unit
        return convert((numeral.comma if use_comma else numeral.point) or 0.0, unit, to_unit)

    def _report(self, index: int, blanks: list[Record], censored: dict[str, list[Record]]) -> None:
        header = self._table.headers[index]
        if blanks:
            rows = name_rows([record.line for record in blanks])
            self._reading.warn(f"Read '{blanks[0].cells[index]}' as blank in '{header}', {rows}.")
        for side, records in censored.items():
            rule = _CENSOR_RULES[side].format(records[0].cells[index])
            count = f"{len(records)} time{'s' * (len(records) > 1)}"
            self._reading.warn(
                f"In '{header}', read {rule}: {count}, in {name_rows([r.line for r in records])}."
            )
        if len(styles_shown(self._table.cells(index))) > 1:
            self._reading.warn(f"'{header}' mixes decimal points and decimal commas; both were read.")

    @functools.cached_property
    def _table_styles(self) -> set[str]:
        def shown_in(indices: Iterable[int]) -> set[str]:
            return set().union(*(styles_shown(self._table.cells(index)) for index in indices))

        return shown_in(self._numeric) or shown_in(range(len(self._table.headers)))

    def _style(self, index: int, line: int, cell: str, numeral: Numeral) -> str:
        if self._reading.choices.decimal:
            return self._reading.choices.decimal
        styles = styles_shown(self._table.cells(index)) or self._table_styles
        if not styles and self._table.writes_points and all(map(self._has_no_comma, self._numeric)):
            return "point"
        header = self._table.headers[index]
        if len(styles) == 1:
            (style,) = styles
            if ("," in cell) == (style == "point"):
                self._reading.warn(
                    f"Read '{cell}' in '{header}' as {getattr(numeral, style):g}, "
                    f"since other numbers have a decimal {style}."
                )
            return style
        point, comma = f"{numeral.point:g}", f"{numeral.comma:g}"
        self._reading.ask(
            Question(
                "decimal",
                f"'{cell}' in row {line}, column '{header}', may be {point} or {comma}.",
                (("point", f"Decimal point: {point}"), ("comma", f"Decimal comma: {comma}")),
                f"--decimal point ({point}) or --decimal comma ({comma})",
            )
        )
        return "point"

    def _has_no_comma(self, index: int) -> bool:
        return not any(isinstance(cell, str) and "," in cell for cell in self._table.cells(index))


def _unit_fits(written: str, unit: str) -> bool:
    """A price of `25.7 €` is at home in a column of €/km."""
    if not unit or written[0].isdigit():
        return False
    return can_convert(written, unit) or (unit.startswith("¤") and written in ("€", "$", "£", "EUR", "USD"))
