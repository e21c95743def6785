"""Pick the days, then the trips and their hours, and ask less of each truck until the two agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimisation.codigestion.schedule.check import Audit, audit
from optimisation.codigestion.schedule.days import full_loads
from optimisation.codigestion.schedule.hours import Fleet, can_be_driven
from optimisation.codigestion.schedule.problem import Duty, Effort, Pickup, ScheduleProblem, effort_of
from optimisation.codigestion.schedule.rounds import Rounds
from optimisation.codigestion.schedule.visits import WEEK, Visits, days_to_next_working_day, plan_visits
from optimisation.monitor import Monitor, TimeShare

Pair = tuple[int, int]

_SHARES_OF_THE_DAY = (0.85, 0.7, 0.55)
"""Breaks, waits and odd ends keep a truck from working all of its day."""


@dataclass(frozen=True)
class Schedule:
    problem: ScheduleProblem
    """With the stocks at the start that were assumed."""
    pickups: list[list[Pickup]]
    """By day, as they were asked for."""
    duties: tuple[Duty, ...]
    audit: Audit

    @property
    def trucks(self) -> int:
        return len({duty.truck for duty in self.duties})

    @property
    def effort(self) -> Effort:
        efforts = [effort_of(self.problem, duty.vehicle, duty.steps) for duty in self.duties]
        return Effort(*np.reshape(efforts, (-1, 3)).sum(axis=0).tolist())

    @property
    def shortfall(self) -> tuple[float, int]:
        lacking_m3 = self.audit.overflow_m3.sum() + self.audit.spoilt_m3.sum()
        return round(float(lacking_m3), 6), sum(not each.holds for each in self.audit.windows)


def solve(problem: ScheduleProblem, monitor: Monitor) -> Schedule:
    """Return the schedule that falls least short. It is always one that the trucks can drive."""
    rounds, intervals = (
        Rounds(problem, monitor),
        np.full(len(problem.load_m3), float(problem.longest_interval_days)),
    )
    best = _best_for(problem, plan_visits(problem, rounds, intervals), rounds, monitor)
    # A rare visit brings much at once. Where that breaks a blend, the producers are visited weekly.
    unsteady = sorted({each.check.site for each in best.audit.windows if not each.holds})
    is_rare = problem.flows_m3_d[:, unsteady].any(axis=1) & (problem.sent_m3_d * WEEK < problem.load_m3)
    if is_rare.any() and not monitor.should_stop():
        visits = plan_visits(problem, rounds, np.where(is_rare, np.minimum(intervals, WEEK), intervals))
        best = min(best, _best_for(problem, visits, rounds, monitor), key=lambda each: each.shortfall)
    while problem.trucks is None and best.trucks > 1 and not monitor.should_stop():
        leaner, _ = _timed(replace(best.problem, trucks=best.trucks - 1), best.pickups, rounds)
        if leaner.audit.is_short:
            break
        best = leaner
    return best


def trucks_needed(problem: ScheduleProblem, short: Schedule, monitor: Monitor) -> int | None:
    """Return a larger fleet with which less would be short, if the fleet is the cause."""
    if (
        problem.trucks is None and all(each.count is None for each in problem.vehicles)
    ) or monitor.should_stop():
        return None
    vehicles = tuple(replace(each, count=None) for each in problem.vehicles)
    ample = solve(replace(problem, trucks=None, vehicles=vehicles), monitor)
    return ample.trucks if ample.trucks > short.trucks and ample.shortfall < short.shortfall else None


def undrivable(problem: ScheduleProblem) -> list[Pair]:
    """Return the flows for which even a truck with nothing else to do has no time."""
    return [(w, r) for w, r in np.argwhere(problem.flows_m3_d).tolist() if not can_be_driven(problem, w, r)]


def _best_for(problem: ScheduleProblem, visits: Visits, rounds: Rounds, monitor: Monitor) -> Schedule:
    problem, tried = replace(problem, stock_m3=visits.stock_m3), []
    for is_elastic in (False, True):
        for schedule in _attempts(problem, visits, rounds, is_elastic, monitor):
            if not schedule.audit.is_short:
                return schedule
            tried.append(schedule)
    return min(tried, key=lambda schedule: schedule.shortfall)


def _attempts(
    problem: ScheduleProblem, visits: Visits, rounds: Rounds, is_elastic: bool, monitor: Monitor
) -> Iterator[Schedule]:
    closes = max(problem.opening[digester][1] for digester in np.flatnonzero(problem.flows_m3_d.any(axis=0)))
    day_minutes = max(min(closes, problem.shift[1]) - problem.shift[0], 1.0)
    for share in _SHARES_OF_THE_DAY:
        time_left = TimeShare(monitor, monitor.remaining_s / 3)
        if (loads := full_loads(problem, visits, share * day_minutes, is_elastic, time_left)) is None:
            return
        schedule, is_on_time = _timed(problem, [*map(list.__add__, loads, visits.by_day)], rounds)
        yield schedule
        if is_on_time or monitor.should_stop():
            return


def _timed(problem: ScheduleProblem, pickups: list[list[Pickup]], rounds: Rounds) -> tuple[Schedule, bool]:
    """Return the schedule, and whether every pickup is on its day. One that finds no truck waits a day."""
    duties: list[Duty] = []
    waiting: Sequence[Pickup] = []
    fleet, impossible, is_on_time = Fleet(problem), set(undrivable(problem)), True
    is_limited = problem.trucks is not None or any(each.count is not None for each in problem.vehicles)
    taken_m3, waits = np.zeros(len(problem.load_m3)), days_to_next_working_day(problem)
    for day in np.flatnonzero(problem.working).tolist():
        due = [*waiting, *(each for each in pickups[day] if each[:2] not in impossible)]
        next_stock_m3 = problem.stock_m3 + (day + 1 + waits[day]) * problem.sent_m3_d - taken_m3
        urgent = set(np.flatnonzero(is_limited & (next_stock_m3 > problem.holds_m3 + 1e-6)).tolist())
        made, left = fleet.timetable(day, list(rounds.trips(due)), urgent)
        duties, waiting = duties + made, [each for trip in left for each in trip]
        is_on_time &= not waiting
        for sign, some in ((1, due), (-1, waiting)):
            np.add.at(taken_m3, [each.generator for each in some], [sign * each.m3 for each in some])
    return Schedule(problem, pickups, tuple(duties), audit(problem, duties)), is_on_time
