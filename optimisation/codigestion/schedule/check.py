"""The plain audit of a schedule, which shares no arithmetic with what made it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.evaluate import Check, check_digester
from optimisation.codigestion.schedule.problem import Activity, Duty, Load, ScheduleProblem, Step, loads_of

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Window:
    """One limit at one digester, over the retention time that ends on `last_day`."""

    last_day: int
    check: Check
    holds: bool
    """To within the tolerance."""


@dataclass(frozen=True)
class Audit:
    peaks_m3: Floats
    """Generators by days: the store once the day's waste is in, before any is loaded."""
    overflow_m3: Floats
    """By generator: the storage that is lacking."""
    spoilt_m3: Floats
    """By generator: the most that has waited longer than it keeps, on any day."""
    windows: tuple[Window, ...]
    faults: tuple[str, ...]
    """Rules that no schedule may break."""

    @property
    def is_short(self) -> bool:
        is_lacking = self.overflow_m3.any() or self.spoilt_m3.any()
        return bool(is_lacking) or not all(window.holds for window in self.windows)


def audit(problem: ScheduleProblem, duties: Sequence[Duty]) -> Audit:
    faults = [
        f"truck {each.truck}, day {each.day}: {fault}"
        for each in duties
        for fault in _duty_faults(problem, each)
    ]
    faults += [*_fleet_faults(problem, duties), *_bay_faults(problem, duties)]
    loads, sent = loads_of(problem, duties), np.zeros((len(problem.working), len(problem.flows_m3_d)))
    for load in loads:
        sent[load.day, load.generator] += load.m3
        if not problem.flows_m3_d[load.generator, load.digester]:
            faults.append(f"day {load.day}: a load goes where the plan sends none")
    daily_m3, stock, peaks = problem.flows_m3_d.sum(axis=1), problem.stock_m3, []
    spoilt = np.zeros(len(stock))
    for day, taken in enumerate(sent):
        peaks.append(stock + daily_m3)
        # The oldest waste leaves first, and the opening stock counts as made on the first day.
        is_old = day >= problem.keeps_days
        spoilt[is_old] = np.maximum(
            spoilt[is_old], peaks[-1][is_old] - problem.keeps_days[is_old] * daily_m3[is_old]
        )
        stock = peaks[-1] - taken
        if (stock < -_ROUNDING).any():
            faults.append(f"day {day}: more is loaded than is in store")
    overflow, spoilt = (
        np.where((each > 10 * _ROUNDING) & (daily_m3 > 0), each, 0.0)
        for each in (np.max(peaks, axis=0) - problem.storage_m3, spoilt)
    )
    return Audit(np.array(peaks).T, overflow, spoilt, tuple(_windows(problem, loads)), tuple(faults))


def _windows(problem: ScheduleProblem, loads: Sequence[Load]) -> Iterator[Window]:
    blend = replace(problem.blend, step_m3=0.0, fixed_m3_d=None)
    for digester in np.flatnonzero(problem.flows_m3_d.any(axis=0)).tolist():
        days, by_day = int(problem.window_days[digester]), np.zeros((len(problem.working), blend.shape[0]))
        for load in (load for load in loads if load.digester == digester):
            by_day[load.day, load.generator] += load.m3
        for last_day in range(days - 1, len(problem.working)):
            mean_m3_d = (
                by_day[last_day + 1 - days : last_day + 1].mean(axis=0) + problem.on_site_m3_d[:, digester]
            )
            for check in check_digester(blend, digester, mean_m3_d):
                allowed = problem.tolerance if check.limit else 0.0
                yield Window(last_day, check, check.margin >= -allowed - _ROUNDING)


def _duty_faults(problem: ScheduleProblem, duty: Duty) -> Iterator[str]:
    steps, times, depot = duty.steps, problem.times, problem.vehicles[duty.vehicle].depot
    stints = [0.0]
    for step in steps:
        if step.activity == Activity.BREAK and step.end - step.start >= times.rest - _ROUNDING:
            stints.append(0.0)
        elif step.activity not in (Activity.BREAK, Activity.WAIT):
            stints[-1] += step.end - step.start
    driving = sum(step.end - step.start for step in steps if step.activity == Activity.DRIVE)
    rules = {
        "a day off": problem.working[duty.day],
        "outside the shift": problem.shift[0] <= steps[0].start and steps[-1].end <= problem.shift[1],
        "it does not come home": steps[0].origin == steps[-1].place and depot in (None, steps[0].origin),
        "the truck is elsewhere": all(
            later.origin == one.place and later.start >= one.end - _ROUNDING for one, later in pairwise(steps)
        ),
        "no break in time": max(stints) <= times.work_before_break + _ROUNDING,
        "too much driving": driving <= times.most_driving + _ROUNDING,
    }
    yield from (fault for fault, holds in rules.items() if not holds)
    for step in steps:
        yield from _step_faults(problem, step)
    yield from _cargo_faults(problem, duty)


def _step_faults(problem: ScheduleProblem, step: Step) -> Iterator[str]:
    times, is_drive = problem.times, step.activity == Activity.DRIVE
    least = {Activity.LOAD: times.loading, Activity.UNLOAD: times.unloading, Activity.WASH: times.washing}
    minutes = problem.legs.minutes[step.origin, step.place] if is_drive else least.get(step.activity, 0.0)
    if not step.end - step.start >= minutes - _ROUNDING or (step.origin != step.place and not is_drive):
        yield "too quick"
    is_barred = any(
        min(step.end, ends) - max(step.start, begins) > _ROUNDING for begins, ends in problem.barred
    )
    if is_drive and is_barred and problem.legs.passes_school[step.origin, step.place]:
        yield "past a school in barred hours"
    if step.activity == Activity.UNLOAD:
        opens, closes = problem.opening[step.place - len(problem.flows_m3_d)]
        if step.start < opens - _ROUNDING or step.end > closes + _ROUNDING:
            yield "the digester is shut"


def _cargo_faults(problem: ScheduleProblem, duty: Duty) -> Iterator[str]:
    vehicle, aboard_m3 = problem.vehicles[duty.vehicle], 0.0
    for step in duty.steps:
        if step.activity == Activity.LOAD:
            aboard_m3 += step.m3
            if problem.cargo[step.place] not in vehicle.carries:
                yield "a cargo that it may not carry"
            if aboard_m3 > vehicle.payload_m3 + 10 * _ROUNDING:
                yield "over its payload"
        elif step.activity == Activity.UNLOAD:
            if abs(step.m3 - aboard_m3) > _ROUNDING:
                yield "it unloads what it did not load"
            aboard_m3 = 0.0
        elif step.activity == Activity.WASH and aboard_m3:
            yield "washed while it is loaded"
    if aboard_m3:
        yield "it comes home loaded"


def _fleet_faults(problem: ScheduleProblem, duties: Sequence[Duty]) -> Iterator[str]:
    by_truck: dict[int, list[Duty]] = defaultdict(list)
    for duty in sorted(duties, key=lambda duty: duty.day):
        by_truck[duty.truck].append(duty)
    in_use = Counter(own[0].vehicle for own in by_truck.values())
    is_over = any(
        each.count is not None and in_use[at] > each.count for at, each in enumerate(problem.vehicles)
    )
    if is_over or len(by_truck) > (problem.trucks or len(by_truck)):
        yield "too many trucks"
    for truck, own in by_truck.items():
        if (
            len({each.day for each in own}) < len(own)
            or len({(each.vehicle, each.steps[0].origin) for each in own}) > 1
        ):
            yield f"truck {truck}: the truck is elsewhere"
        residue = None
        for step in (step for duty in own for step in duty.steps):
            if step.activity == Activity.WASH:
                residue = None
            elif step.activity == Activity.LOAD:
                if residue not in (None, problem.cargo[step.place]):
                    yield f"truck {truck}: a change of cargo with no wash"
                residue = problem.cargo[step.place]


def _bay_faults(problem: ScheduleProblem, duties: Sequence[Duty]) -> Iterator[str]:
    turns: dict[tuple[int, int], list[Step]] = defaultdict(list)
    for duty in duties:
        for step in (step for step in duty.steps if step.activity == Activity.UNLOAD):
            turns[duty.day, step.place - len(problem.flows_m3_d)].append(step)
    for (day, digester), steps in turns.items():
        at_once = max(
            sum(other.start <= one.start < other.end - _ROUNDING for other in steps) for one in steps
        )
        if at_once > problem.bays[digester]:
            yield f"day {day}: two trucks at a bay of digester {digester}"
