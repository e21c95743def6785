"""One day's trips, given to trucks and timed. Each truck is filled in turn, wasting least."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from optimisation.codigestion.schedule.clock import Bays, Clock
from optimisation.codigestion.schedule.problem import (
    Activity,
    Duty,
    Pickup,
    ScheduleProblem,
    Trip,
    VehicleType,
)

_MOST_TRIED = 6
"""Of the trips that look best, for each place in a truck's day."""
_LATE_START_WEIGHT = 0.2
"""A minute by which a truck sets out later, against a minute that it waits on the road."""
_URGENT_MINUTES = 1000.0
_ROUNDING_M3 = 1e-6


@dataclass
class Truck:
    vehicle: int
    base: int | None
    cargo: str | None = None


class Fleet:
    """The trucks that are in use. Each keeps its base and its last cargo from day to day."""

    def __init__(self, problem: ScheduleProblem) -> None:
        self._problem = problem
        self._trucks: list[Truck] = []

    def timetable(
        self, day: int, trips: Sequence[Trip], urgent: Collection[int] = ()
    ) -> tuple[list[Duty], list[Trip]]:
        """Return the day's duties, and the trips that no truck had time for. `urgent` generators go first."""
        today = _Day(self._problem, day, list(trips), urgent)
        for number, truck in self._in_order(today):
            today.fill(number, truck)
        self._add_trucks(today)
        # What is left may fit a smaller vehicle, or an odd hour, once it is taken apart.
        while today.split_what_is_left():
            for number, truck in enumerate(self._trucks):
                today.fill(number, truck)
            self._add_trucks(today)
        return today.duties(self._trucks), today.waiting

    def _in_order(self, today: "_Day") -> Iterator[tuple[int, Truck]]:
        """Yield each truck when it is the one that suits the waiting trips best."""
        idle = dict(enumerate(self._trucks))
        while idle and today.waiting:
            number = min(idle, key=lambda each: today.unsuitability(idle[each]))
            yield number, idle.pop(number)

    def _add_trucks(self, today: "_Day") -> None:
        problem = self._problem
        useless: set[int] = set()
        while today.waiting and len(self._trucks) < (problem.trucks or math.inf):
            used = Counter(truck.vehicle for truck in self._trucks)
            spare = [
                Truck(at, each.depot)
                for at, each in enumerate(problem.vehicles)
                if at not in useless and (each.count is None or used[at] < each.count)
            ]
            if not spare:
                return
            truck = min(spare, key=today.unsuitability)
            if today.fill(len(self._trucks), truck):
                self._trucks.append(truck)
            else:
                useless.add(truck.vehicle)


class _Day:
    def __init__(
        self, problem: ScheduleProblem, day: int, trips: list[Trip], urgent: Collection[int]
    ) -> None:
        self._problem, self._day, self._urgent, self.waiting = problem, day, urgent, trips
        self._bays = Bays(problem)
        self._clocks: dict[int, Clock] = {}

    def unsuitability(self, truck: Truck) -> tuple[float, float]:
        """Return a truck's cost for each m³ of the trips that it could take, and its least waste on them."""
        vehicle = self._problem.vehicles[truck.vehicle]
        if not (trips := [trip for trip in self.waiting if fits(self._problem, trip, vehicle)]):
            return math.inf, math.inf
        largest_m3 = max(sum(each.m3 for each in trip) for trip in trips)
        wastes = sorted(self._waste(trip, truck.base, truck.base, truck.cargo) for trip in trips)[:3]
        return round(vehicle.cost_per_hour / largest_m3, 1), sum(wastes) / len(wastes)

    def fill(self, number: int, truck: Truck) -> bool:
        """Give a truck trips until none fits. Return whether it took any."""
        count = len(self.waiting)
        while found := self._next_trip(self._clocks.get(number), truck):
            trip, clock = found
            self._clocks[number], truck.base, truck.cargo = clock, clock.base, clock.cargo
            self._bays.book(trip[0].digester, clock.steps[-1].start)
            self.waiting.remove(trip)
        return len(self.waiting) < count

    def split_what_is_left(self) -> bool:
        before, problem = len(self.waiting), self._problem
        self.waiting = [part for trip in self.waiting for part in _parts(problem, trip)]
        return len(self.waiting) > before

    def duties(self, trucks: Sequence[Truck]) -> list[Duty]:
        return [
            Duty(self._day, number, trucks[number].vehicle, tuple(clock.at_home().steps))
            for number, clock in sorted(self._clocks.items())
        ]

    def _next_trip(self, clock: Clock | None, truck: Truck) -> tuple[Trip, Clock] | None:
        problem, place = self._problem, clock.place if clock else truck.base
        trips = (
            trip
            for trip in dict.fromkeys(self.waiting)
            if fits(problem, trip, problem.vehicles[truck.vehicle])
        )
        ranked = sorted((self._waste(trip, place, truck.base, truck.cargo), trip) for trip in trips)
        tried: list[tuple[float, Trip, Clock]] = []
        for waste, trip in ranked:
            if later := clock.after(trip, self._bays) if clock else set_out(problem, trip, truck, self._bays):
                lost = later.waited - clock.waited if clock else _lost_minutes(later)
                tried.append((waste + lost, trip, later))
            if len(tried) == _MOST_TRIED:
                break
        return min(tried, key=lambda each: each[0])[1:] if tried else None

    def _waste(self, trip: Trip, place: int | None, base: int | None, cargo: str | None) -> float:
        """Return the minutes that a truck would spend beyond the trip's own, from its digester and back."""
        problem, minutes = self._problem, self._problem.legs.minutes
        first, end = trip[0].generator, problem.place_of(trip[0].digester)
        waste = 0.0 if cargo in (None, problem.cargo[first]) else problem.times.washing
        if place is not None and base is not None:
            waste += minutes[place, first] - minutes[end, first] + minutes[end, base] - minutes[place, base]
        # Long trips go first, since short ones fill the ends of a day more easily.
        waste -= 0.05 * (minutes[end, first] + len(trip) * problem.times.loading)
        is_urgent = any(each.generator in self._urgent for each in trip)
        return math.inf if math.isnan(waste) else float(waste) - _URGENT_MINUTES * is_urgent


def fits(problem: ScheduleProblem, trip: Trip, vehicle: VehicleType) -> bool:
    is_light_enough = sum(each.m3 for each in trip) <= vehicle.payload_m3 + _ROUNDING_M3
    return is_light_enough and problem.cargo[trip[0].generator] in vehicle.carries


def set_out(problem: ScheduleProblem, trip: Trip, truck: Truck, bays: Bays) -> Clock | None:
    """Return a truck after its first trip of the day. It stays at its base, sooner than wait on the road."""
    base = problem.place_of(trip[0].digester) if truck.base is None else truck.base

    def starting_at(time: float) -> Clock | None:
        return Clock(problem, base, base, time, truck.cargo).after(trip, bays)

    if (first := starting_at(problem.shift[0])) is None:
        return None
    idle = sum(
        step.end - step.start for step in first.steps if step.activity in (Activity.WAIT, Activity.BREAK)
    )
    times = (
        [first.steps[0].start + idle, *(ends for _, ends in problem.barred if ends > problem.shift[0])]
        if idle
        else []
    )
    return min([first, *filter(None, map(starting_at, times))], key=_lost_minutes)


def can_be_driven(problem: ScheduleProblem, generator: int, digester: int) -> bool:
    """Whether a truck with nothing else to do has time for one trip."""
    trip = (Pickup(generator, digester, 0.0),)
    return any(
        fits(problem, trip, vehicle) and set_out(problem, trip, Truck(at, vehicle.depot), Bays(problem))
        for at, vehicle in enumerate(problem.vehicles)
    )


def _lost_minutes(clock: Clock) -> float:
    return clock.waited + _LATE_START_WEIGHT * (clock.steps[0].start - clock.problem.shift[0])


def _parts(problem: ScheduleProblem, trip: Trip) -> list[Trip]:
    """Return a round in two halves, or one load as what the next smaller vehicle takes and the rest."""
    if len(trip) > 1:
        return [trip[: len(trip) // 2], trip[len(trip) // 2 :]]
    (pickup,), cargo = trip, problem.cargo[trip[0].generator]
    payloads = (each.payload_m3 for each in problem.vehicles if cargo in each.carries)
    if not (smaller := [m3 for m3 in payloads if m3 < pickup.m3 - _ROUNDING_M3]):
        return [trip]
    return [(pickup._replace(m3=max(smaller)),), (pickup._replace(m3=pickup.m3 - max(smaller)),)]
