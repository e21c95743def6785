"""Rows that sum up the others: totals, means and extremes."""

import datetime
import math
import re
from collections.abc import Collection

from study.core.names import words_of
from study.importing.numerals import rough_number
from study.importing.table import Record

TOTALS = (
    r"(grand |sub ?)?tota(l|ls|les|le|li|is|al|ux)|sum|suma|soma|somme|somma|summe|gesamt|insgesamt|"
    r"average|avg|mean|promedio|media|mitjana|moyenne|mittel(wert)?|durchschnitt|gemiddelde"
)
_STATISTICS = (
    r"max|min|(max|min)im(um|a|o|al)|massimo|highest|lowest|median[ae]?|count|"
    r"(permit |consent |discharge )?limits?|"
    r"st(d|andard)? ?dev(iation)?|std|sd|variance|\d+ ?(th )?(percentile|ile)"
)
_SHORT_PERCENTILE = r"p\d\d"
"""Such as P95. It is also an everyday id, so it counts only among the dates of a log."""
_PERIODS = r"(monthly|annual|yearly|weekly|daily|overall|month|year|period|general|geral|mensual|anual|\d{4})"
_TOTAL, _STATISTIC = (
    re.compile(rf"({_PERIODS} )?({words})( {_PERIODS})*") for words in (TOTALS, _STATISTICS)
)
_AMONG_DATES = re.compile(rf"\b({TOTALS}|{_STATISTICS}|{_SHORT_PERCENTILE})\b")
_MOST_CHECKED = 100
_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}")


def find_summaries(
    body: list[Record], header_count: int, position_columns: Collection[int] = ()
) -> tuple[list[Record], list[Record]]:
    """Return the rows that sum up the rest, and those that are only named like one.

    A site may be called Total or Max, and a design case Average, so a name alone is not enough.
    A row with a position is always a site: neighbours' coordinates are all close to their mean.
    """
    rows = [record for record in body if record.count_filled() > 1]
    dated = sum(map(_is_dated, rows[:50])) * 3 > len(rows[:50])
    labels = {id(record): _plain_label(record) for record in rows if not _is_dated(record)}
    totals = {key for key, label in labels.items() if _TOTAL.fullmatch(label)}
    named = totals | {
        key
        for key, label in labels.items()
        if (_AMONG_DATES.search(label) if dated else _STATISTIC.fullmatch(label))
    }
    ordinary = [record for record in rows if id(record) not in named]
    if not named or not ordinary:
        return [], []
    foot = {id(record) for record in rows if record.line > ordinary[-1].line}
    summaries: list[Record] = []
    doubtful: list[Record] = []
    for record in (record for record in rows if id(record) in named):
        if any(cell != "" for place, cell in enumerate(record.cells) if place in position_columns):
            doubtful.append(record)
            continue
        is_sparse_total = id(record) in totals and record.count_filled() < header_count
        sums_up = id(record) in foot and bool(foot & totals)
        if not (dated or sums_up) and len(named) <= _MOST_CHECKED:
            sums_up = _follows_from(record, [each for each in ordinary if each.line < record.line])
        (summaries if dated or is_sparse_total or sums_up else doubtful).append(record)
    return summaries, doubtful


def _plain_label(record: Record) -> str:
    label = record.label()
    return " ".join(words_of(re.sub(r"\(.*\)", "", label))) if len(label) < 60 else ""


def _is_dated(record: Record) -> bool:
    cell = next(cell for cell in record.cells if cell != "")
    return isinstance(cell, datetime.date) or bool(isinstance(cell, str) and _DATE.match(cell))


def _follows_from(record: Record, others: list[Record]) -> bool:
    """Whether each of a row's numbers is the sum, the mean or an extreme of two or more above it."""
    agree = []
    for place, cell in enumerate(record.cells):
        column = [rough_number(other.cells[place]) for other in others if place < len(other.cells)]
        if (value := rough_number(cell)) is not None and (known := [n for n in column if n is not None]):
            is_near = (math.isclose(value, sum(known) / count, rel_tol=0.005) for count in (1, len(known)))
            agree.append(len(known) > 1 and (value in (min(known), max(known)) or any(is_near)))
    return bool(agree) and all(agree)
