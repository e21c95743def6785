"""Rows that sum up the others: totals, means and extremes."""

import datetime
import math
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from study.core.names import words_of
from study.importing.numerals import read_numeral, rough_number
from study.importing.table import Record

_SUMS = r"(grand |sub ?)?tota(l|ls|les|le|li|is|al|ux)|sum|suma|soma|somme|somma|summe|gesamt|insgesamt"
_MEANS = r"average|avg|mean|promedio|media|mitjana|moyenne|mittel(wert)?|durchschnitt|gemiddelde"
_STATISTICS = (
    r"max|min|(max|min)im(um|a|o|al)|massimo|highest|lowest|median[ae]?|count|"
    r"(permit |consent |discharge )?limits?|"
    r"st(d|andard)? ?dev(iation)?|std|sd|variance|\d+ ?(th )?(percentile|ile)"
)
_SHORT_PERCENTILE = r"p\d\d"
"""Such as P95. It is also an everyday id, so it counts only among the dates of a log."""
_PERIODS = r"(monthly|annual|yearly|weekly|daily|overall|month|year|period|general|geral|mensual|anual|\d{4})"
_TOTAL, _MEAN, _STATISTIC = (
    re.compile(rf"({_PERIODS} )?({words})( {_PERIODS})*") for words in (_SUMS, _MEANS, _STATISTICS)
)
_AMONG_DATES = re.compile(rf"\b({_SUMS}|{_MEANS}|{_STATISTICS}|{_SHORT_PERCENTILE})\b")
_MOST_CHECKED = 200
_NEAR_SUM = 0.1
"""A total that is this share from the sum may have been rounded, or cover a row that has been deleted."""
_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}")


class Summaries(NamedTuple):
    proven: list[Record]
    """Their figures are the sum or the mean that they are named for, or they stand among a log's dates."""
    likely: list[Record]
    """Their figures fit, but could do so by chance."""
    only_named: list[Record]


def find_summaries(body: list[Record], position_columns: Collection[int], is_log: bool) -> Summaries:
    """Sort the rows that are named like a summary by the evidence that they are one.

    A site may be called Total or Max, and a design case Average, so a name alone is not enough.
    A row with a position is always a site: neighbours' coordinates are all close to their mean.
    """
    rows = [record for record in body if record.count_filled() > 1]
    labels = {id(record): _plain_label(record) for record in rows if not (is_log and _is_dated(record))}
    if is_log and len(labels) < len(rows):
        named = [record for record in rows if _AMONG_DATES.search(labels.get(id(record), ""))]
        if len(named) == len(labels) or 2 * len(labels) < len(rows):
            return Summaries(named, [], [])
    found, above, group_start = Summaries([], [], []), list[Record](), 0
    for record in rows:
        label = labels.get(id(record), "")
        if not any(pattern.fullmatch(label) for pattern in (_TOTAL, _MEAN, _STATISTIC)):
            above.append(record)
            continue
        groups = [above, above[group_start:]] if sum(map(len, found)) < _MOST_CHECKED else []
        if record.fills_any(position_columns) and not _sums_coordinates(
            record, label, above, position_columns
        ):
            groups = []
        if any(_is_proven(record, label, group) for group in groups):
            found.proven.append(record)
            group_start = len(above)
        elif any(_is_likely(record, label, group) for group in groups) or (
            groups and found.proven and group_start == len(above)
        ):
            found.likely.append(record)
        else:
            found.only_named.append(record)
            above.append(record)
    return found


def _plain_label(record: Record) -> str:
    label = record.label()
    return " ".join(words_of(re.sub(r"\(.*\)", "", label))) if len(label) < 60 else ""


def _is_dated(record: Record) -> bool:
    cell = next(cell for cell in record.cells if cell != "")
    return isinstance(cell, datetime.date) or bool(isinstance(cell, str) and _DATE.match(cell))


def _figures(record: Record, others: list[Record]) -> Iterator[tuple[float, list[float]]]:
    """Yield each of a row's numbers with those above it, once for each decimal mark that they could have."""
    for place, cell in enumerate(record.cells):
        for style in ("point", "comma") if isinstance(cell, str) else ("point",):
            if value := _number(cell, style):
                cells = (other.cells[place] for other in others if place < len(other.cells))
                if len(known := [n for each in cells if (n := _number(each, style)) is not None]) > 1:
                    yield value, known


def _number(cell: Any, style: str) -> float | None:
    if not isinstance(cell, str):
        return rough_number(cell)
    numeral = read_numeral(cell)
    return getattr(numeral, style) if numeral else None


def _is_proven(record: Record, label: str, others: list[Record]) -> bool:
    """Whether a figure is the sum or the mean, to its last digit, and is no mere copy of one above it."""
    is_total = bool(_TOTAL.fullmatch(label))
    if not (is_total or _MEAN.fullmatch(label)):
        return False
    return any(
        abs(value - sum(known) / (1 if is_total else len(known))) <= _rounding(value) and value not in known
        for value, known in _figures(record, others)
    )


def _sums_coordinates(record: Record, label: str, others: list[Record], places: Collection[int]) -> bool:
    """Whether a total was dragged across every column, so that its coordinates are no position."""

    def only(each: Record, place: int) -> Record:
        return Record(each.line, each.cells[place : place + 1])

    filled = [place for place in places if record.fills_any([place])]
    return bool(_TOTAL.fullmatch(label)) and all(
        _is_proven(only(record, place), label, [only(each, place) for each in others]) for place in filled
    )


def _rounding(value: float) -> float:
    decimals = next((places for places in range(9) if round(value, places) == value), 9)
    return min(0.51 * 10.0**-decimals, 0.005 * abs(value)) + 1e-12 * abs(value)


def _is_likely(record: Record, label: str, others: list[Record]) -> bool:
    for value, known in _figures(record, others):
        if _TOTAL.fullmatch(label):
            fits = value > max(known) and math.isclose(value, sum(known), rel_tol=_NEAR_SUM)
        elif _MEAN.fullmatch(label):
            fits = len(set(known)) > 1 and math.isclose(value, sum(known) / len(known), rel_tol=0.005)
        else:
            fits = len(set(known)) > 1 and value == (min if label.startswith(("min", "low")) else max)(known)
        if fits:
            return True
    return False
