"""The scheduling problem and its result. Days count from 0, and times are minutes after midnight.

A place is a number: the generators come first, then the digesters, and then the depots.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.problem import BlendProblem

Span = tuple[float, float]
Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Legs:
    """From each place to each. NaN where no route is known."""

    minutes: Floats
    km: Floats
    passes_school: Mask


@dataclass(frozen=True)
class VehicleType:
    payload_m3: float
    count: int | None
    """None is as many as are needed."""
    carries: frozenset[str]
    cost_per_hour: float
    cost_per_km: float
    depot: int | None = None
    """A place. With none, each truck is based at the digester that it serves first."""


@dataclass(frozen=True)
class Times:
    """In minutes."""

    loading: float
    unloading: float
    washing: float
    work_before_break: float
    rest: float
    most_driving: float
    """In a day."""


@dataclass(frozen=True)
class ScheduleProblem:
    blend: BlendProblem
    flows_m3_d: Floats
    """Those that go by truck."""
    on_site_m3_d: Floats
    working: Mask
    """By day."""
    storage_m3: Floats
    stock_m3: Floats
    """By generator: in store on the eve of the first day. NaN is what regular collections would leave."""
    keeps_days: Floats
    """By generator. Infinite for a waste that does not spoil."""
    longest_interval_days: int
    """However little a generator has."""
    cargo: tuple[str, ...]
    load_m3: Floats
    """Both by generator. The load is the payload of the vehicle that suits its waste best."""
    window_days: Counts
    """By digester: its retention time."""
    tolerance: float
    """The share by which a window may pass a limit."""
    vehicles: tuple[VehicleType, ...]
    trucks: int | None
    """Of all types together. None takes as many as are needed."""
    shift: Span
    opening: tuple[Span, ...]
    bays: Counts
    """Both by digester."""
    barred: tuple[Span, ...]
    """In order. No truck may then be on a route that passes a school."""
    legs: Legs
    times: Times
    several_stops: bool = True

    @cached_property
    def sent_m3_d(self) -> Floats:
        return np.asarray(self.flows_m3_d.sum(axis=1))

    @cached_property
    def holds_m3(self) -> Floats:
        """By generator: the most that may wait, without overflowing or spoiling."""
        return np.minimum(
            self.storage_m3, np.where(self.sent_m3_d > 0, self.keeps_days, 0.0) * self.sent_m3_d
        )

    def place_of(self, digester: int) -> int:
        return len(self.flows_m3_d) + digester

    def round_trip_minutes(self, generator: int, digester: int) -> float:
        minutes, place = self.legs.minutes, self.place_of(digester)
        driving = minutes[generator, place] + minutes[place, generator]
        return float(driving + self.times.loading + self.times.unloading)


class Pickup(NamedTuple):
    generator: int
    digester: int
    m3: float


Trip = tuple[Pickup, ...]
"""Pickups of one cargo for one digester, in the order driven."""


class Activity(StrEnum):
    DRIVE = "drive"
    LOAD = "load"
    UNLOAD = "unload"
    WASH = "wash"
    WAIT = "wait"
    BREAK = "break"


class Step(NamedTuple):
    activity: Activity
    start: float
    end: float
    origin: int
    place: int
    """Where the truck is at the start and at the end. They differ only for a drive."""
    m3: float = 0.0


@dataclass(frozen=True)
class Duty:
    """One truck's day, from its base and back."""

    day: int
    truck: int
    vehicle: int
    steps: tuple[Step, ...]

    def trips(self) -> Iterator[Sequence[Step]]:
        """Yield the steps of each trip, up to its unloading. The drive home is part of the last."""
        ends = [at + 1 for at, step in enumerate(self.steps) if step.activity == Activity.UNLOAD][:-1]
        for first, last in zip([0, *ends], [*ends, len(self.steps)], strict=True):
            yield self.steps[first:last]


class Load(NamedTuple):
    """A pickup, as it reaches its digester."""

    day: int
    generator: int
    digester: int
    m3: float
    arrives: float


class Effort(NamedTuple):
    km: float
    hours: float
    """Without breaks, which are not paid."""
    cost: float


def loads_of(problem: ScheduleProblem, duties: Sequence[Duty]) -> list[Load]:
    loads = []
    for duty in duties:
        for steps in duty.trips():
            loads += [
                Load(duty.day, step.place, end.place - problem.place_of(0), step.m3, end.start)
                for end in steps
                if end.activity == Activity.UNLOAD
                for step in steps
                if step.activity == Activity.LOAD
            ]
    return loads


def effort_of(problem: ScheduleProblem, vehicle: int, steps: Sequence[Step]) -> Effort:
    km = sum(
        float(problem.legs.km[step.origin, step.place]) for step in steps if step.activity == Activity.DRIVE
    )
    hours = sum(step.end - step.start for step in steps if step.activity != Activity.BREAK) / 60
    prices = problem.vehicles[vehicle]
    return Effort(km, hours, hours * prices.cost_per_hour + km * prices.cost_per_km)
