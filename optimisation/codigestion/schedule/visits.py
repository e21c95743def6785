"""The days of part loads, for producers that cannot wait until they have a full one.

Small producers are joined into regular rounds, each with its own weekdays. Any producer is also visited on
the last working day before its store would overflow, or its waste spoil.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.schedule.problem import Pickup, ScheduleProblem
from optimisation.codigestion.schedule.rounds import Rounds

WEEK = 7
_NOTHING_M3 = 1e-6


@dataclass(frozen=True)
class Visits:
    by_day: list[list[Pickup]]
    stock_m3: Floats
    """The problem's, with its blanks filled."""
    waits_for_full: Mask
    """The generators that have no visits here, since they can always wait for a full load."""


def plan_visits(problem: ScheduleProblem, rounds: Rounds, most_days: Floats) -> Visits:
    """`most_days` is the longest interval between two visits of a round, by generator."""
    sent, load, holds = problem.sent_m3_d, problem.load_m3, problem.holds_m3
    waits = days_to_next_working_day(problem)
    waits_for_full = (holds >= load + waits.max() * sent) & (sent * most_days >= load) & (sent > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        days = np.fmin(np.floor(holds / sent + 1e-9), most_days)
    calendars = _regular_rounds(problem, rounds, days, (sent > 0) & ~waits_for_full)
    first = int(problem.working.argmax()) + 1
    stock = np.clip(np.minimum(load / 2, holds - first * sent), 0, None)
    for generator, calendar in calendars.items():
        stock[generator] = sent[generator] * _days_before_start(calendar)
    stock = np.where(np.isnan(problem.stock_m3), stock, problem.stock_m3)
    by_day: list[list[Pickup]] = [[] for _ in problem.working]
    for generator in np.flatnonzero((sent > 0) & ~waits_for_full).tolist():
        regular = _on_working_days(problem, calendars.get(generator))
        for day, pickup in _pickups(problem, generator, stock[generator], regular, waits):
            by_day[day].append(pickup)
    return Visits(by_day, stock, waits_for_full)


def days_to_next_working_day(problem: ScheduleProblem) -> Floats:
    """By day. The last wait is that of a week earlier, or else to the horizon's end."""
    dates, every = np.flatnonzero(problem.working), np.arange(len(problem.working))
    later = dates + WEEK
    after = later[later >= len(every)].min(initial=len(every) + WEEK) if len(every) >= WEEK else len(every)
    return np.asarray(
        np.append(dates, after)[np.searchsorted(dates, every, side="right")] - every, dtype=float
    )


def _regular_rounds(
    problem: ScheduleProblem, rounds: Rounds, days: Floats, is_visited: Mask
) -> dict[int, Mask]:
    """Return whether each small producer is visited, for each day of a cycle of whole weeks."""
    groups: dict[tuple[int, str, int], list[int]] = defaultdict(list)
    for at in np.flatnonzero(is_visited & (days >= 1)).tolist():
        interval = int(WEEK * (days[at] // WEEK) or days[at])
        groups[int(problem.flows_m3_d[at].argmax()), problem.cargo[at], interval].append(at)
    weekdays = [day for day in range(WEEK) if problem.working[day::WEEK].any()]
    calendars: dict[int, Mask] = {}
    horizon = np.arange(len(problem.working))
    work, delivered = np.zeros(len(horizon)), np.zeros((problem.flows_m3_d.shape[1], len(horizon)))
    for (digester, _, interval), members in sorted(groups.items(), key=lambda item: item[0][2]):
        if not (options := _calendars(weekdays, interval)):
            continue
        gap = max(map(_longest_gap, options))
        lots = [Pickup(at, digester, float(gap * problem.sent_m3_d[at])) for at in members]
        for trip in rounds.trips([lot for lot in lots if lot.m3 <= problem.load_m3[lot.generator] / 2]):
            # The emptiest days are taken, first at the digester and then for the fleet.
            spread = [option[horizon % len(option)] for option in options]
            busy = [
                (delivered[digester] + work / len(delivered))[each].mean() if each.any() else np.inf
                for each in spread
            ]
            best = int(np.argmin(busy))
            work += spread[best] * (len(trip) + 1)
            delivered[digester] += spread[best] * (len(trip) + 1)
            calendars |= dict.fromkeys((each.generator for each in trip), options[best])
    return calendars


def _calendars(weekdays: list[int], interval: int) -> list[Mask]:
    """Return every cycle with the fewest visits that are never further apart than the interval."""
    if interval >= WEEK:
        return [np.arange(interval) == day for day in range(interval) if day % WEEK in weekdays]
    for count in range(2, len(weekdays) + 1):
        cycles = (np.isin(np.arange(WEEK), chosen) for chosen in combinations(weekdays, count))
        if close_enough := [cycle for cycle in cycles if _longest_gap(cycle) <= interval]:
            return close_enough
    return []


def _longest_gap(calendar: Mask) -> int:
    days = np.flatnonzero(calendar)
    return int(np.diff(days, append=days[0] + len(calendar)).max())


def _days_before_start(calendar: Mask) -> int:
    """Return the days of waste that have gathered since the last visit of the cycle before."""
    return len(calendar) - 1 - int(np.flatnonzero(calendar)[-1])


def _on_working_days(problem: ScheduleProblem, calendar: Mask | None) -> Mask | None:
    """Repeat a cycle over the horizon. A visit that falls on a holiday is made on the working day before."""
    if calendar is None:
        return None
    dates, visited = np.flatnonzero(problem.working), np.zeros(len(problem.working), bool)
    due = np.flatnonzero(np.resize(calendar, len(visited)))
    visited[dates[np.maximum(np.searchsorted(dates, due, side="right") - 1, 0)]] = True
    return visited


def _pickups(
    problem: ScheduleProblem, generator: int, stock_m3: float, regular: Mask | None, waits: Floats
) -> Iterator[tuple[int, Pickup]]:
    """Take every full load as soon as it is there, and the rest on a regular day or when it cannot wait."""
    m3_d, load_m3 = float(problem.sent_m3_d[generator]), float(problem.load_m3[generator])
    shares, owed = problem.flows_m3_d[generator] / m3_d, np.zeros(problem.flows_m3_d.shape[1])
    most_m3 = problem.holds_m3[generator]
    if regular is None:
        most_m3 = min(most_m3, max(problem.longest_interval_days, waits.max()) * m3_d)
    for day, is_working in enumerate(problem.working):
        stock_m3 += m3_d
        while is_working and stock_m3 > _NOTHING_M3:
            is_due = stock_m3 + waits[day] * m3_d > most_m3 + _NOTHING_M3 or (
                regular is not None and regular[day]
            )
            if stock_m3 < load_m3 and not is_due:
                break
            m3 = min(stock_m3, load_m3)
            stock_m3, owed = stock_m3 - m3, owed + m3 * shares
            owed[digester := int(np.where(shares > 0, owed, -np.inf).argmax())] -= m3
            yield day, Pickup(generator, digester, float(m3))
