"""One truck's day, step by step: its drives, washes, waits and breaks, and its turns at the bays."""

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from optimisation.codigestion.schedule.problem import Activity, ScheduleProblem, Span, Step, Trip

_ROUNDING = 1e-9


class Bays:
    """One day's bookings of the digesters' bays."""

    def __init__(self, problem: ScheduleProblem) -> None:
        self._problem = problem
        self._booked: dict[tuple[int, int], list[Span]] = defaultdict(list)

    def earliest(self, digester: int, ready: float) -> float:
        return self._first_free(digester, ready)[0]

    def book(self, digester: int, start: float) -> None:
        bay = self._first_free(digester, start)[1]
        insort(self._booked[digester, bay], (start, start + self._problem.times.unloading))

    def _first_free(self, digester: int, ready: float) -> tuple[float, int]:
        found, minutes = [], self._problem.times.unloading
        for bay in range(self._problem.bays[digester]):
            start = max(ready, self._problem.opening[digester][0])
            for begins, ends in self._booked[digester, bay]:
                if start < ends - _ROUNDING and start + minutes > begins + _ROUNDING:
                    start = ends
            found.append((start, bay))
        return min(found)


@dataclass
class Clock:
    """Where a truck is, and what it has done so far today. A time of NaN means that there is no route."""

    problem: ScheduleProblem
    base: int
    place: int
    time: float
    cargo: str | None
    """What it last carried, on this day or an earlier one."""
    worked: float = 0.0
    """Since the last break."""
    driven: float = 0.0
    steps: list[Step] = field(default_factory=list)

    def after(self, trip: Trip, bays: Bays) -> Self | None:
        """Return the truck once it has made this trip, or None if it could not, and still be home in time."""
        problem, later = self.problem, replace(self, steps=self.steps[:])
        digester, cargo = trip[0].digester, problem.cargo[trip[0].generator]
        if later.cargo not in (None, cargo):
            later._do(Activity.WASH, problem.times.washing)
        later.cargo = cargo
        for pickup in trip:
            later._drive(pickup.generator)
            later._do(Activity.LOAD, problem.times.loading, m3=pickup.m3)
        later._drive(problem.place_of(digester))
        if math.isnan(later.time):
            return None
        load_m3 = sum(each.m3 for each in trip)
        later._do(Activity.UNLOAD, problem.times.unloading, partial(bays.earliest, digester), m3=load_m3)
        home = later.at_home()
        is_in_time = later.time <= problem.opening[digester][1] and home.time <= problem.shift[1]
        return later if is_in_time and home.driven <= problem.times.most_driving else None

    def at_home(self) -> Self:
        home = replace(self, steps=self.steps[:])
        home._drive(self.base)
        return home

    @property
    def waited(self) -> float:
        return sum(step.end - step.start for step in self.steps if step.activity == Activity.WAIT)

    def _drive(self, place: int) -> None:
        if place == self.place:
            return
        minutes = float(self.problem.legs.minutes[self.place, place])
        barred = self.problem.barred if self.problem.legs.passes_school[self.place, place] else ()

        def clear_of_schools(start: float) -> float:
            for begins, ends in barred:
                if start < ends and start + minutes > begins:
                    start = ends
            return start

        self.driven += minutes
        self._do(Activity.DRIVE, minutes, clear_of_schools, place)

    def _do(
        self,
        activity: Activity,
        minutes: float,
        earliest: Callable[[float], float] = float,
        place: int | None = None,
        m3: float = 0.0,
    ) -> None:
        """Add a step, after a break if one is due. A wait that is long enough serves as the break."""
        times, start = self.problem.times, earliest(self.time)
        if minutes > times.work_before_break:
            minutes = math.nan
        if self.worked and (
            self.worked + minutes > times.work_before_break or start - self.time >= times.rest
        ):
            self._pause(Activity.BREAK, self.time + times.rest)
            self.worked, start = 0.0, earliest(self.time)
        if self.steps:
            self._pause(Activity.WAIT, start)
        end = self.place if place is None else place
        self.steps.append(Step(activity, start, start + minutes, self.place, end, m3))
        self.place, self.time, self.worked = end, start + minutes, self.worked + minutes

    def _pause(self, activity: Activity, until: float) -> None:
        if until > self.time:
            self.steps.append(Step(activity, self.time, until, self.place, self.place))
            self.time = until
