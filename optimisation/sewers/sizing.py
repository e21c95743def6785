"""The design of one sewer, written plainly. `tariff.py` prices the same designs for the search."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from optimisation.sewers.hydraulics import friction_slope, manning_m3_s, slope_range
from optimisation.sewers.problem import (
    CLASS_STEP,
    GRAVITY,
    SMALLEST_CLASS,
    SewerProblem,
    pump_station_cost,
    trench_cost_per_m,
)
from optimisation.units import HOURS_PER_YEAR

LEAST_LIFT_M = 0.5
"""Where inverts are carried, no station is built to lift less."""


@dataclass(frozen=True)
class Pipe:
    diameter_m: float
    chainage_m: Sequence[float]
    invert_m: Sequence[float]
    cost: float
    steepest: float = math.inf
    """Where the invert falls faster than this, drop manholes take the rest."""

    @property
    def length_m(self) -> float:
        return self.chainage_m[-1] - self.chainage_m[0]

    @property
    def slopes(self) -> list[float]:
        steps = zip(pairwise(self.chainage_m), pairwise(self.invert_m), strict=True)
        return [min((upper - lower) / (x1 - x0), self.steepest) for (x0, x1), (upper, lower) in steps]


@dataclass(frozen=True)
class Pumping:
    """Stations in series: at the start of the rising main, or else lifting at the sewer's end."""

    stations: int
    head_m: float
    m3_s: float
    kw: float
    cost: float


@dataclass(frozen=True)
class Design:
    gravity: Pipe | None = None
    main: Pipe | None = None
    pumping: Pumping | None = None
    existing: bool = False
    start_depth_m: float = 0.0
    """Of the invert, or of the water in the pump station, at its upstream end."""


class Sizer:
    """Designs the sewer that takes these people's sewage along an arc."""

    def __init__(self, problem: SewerProblem, arc: int, people: int) -> None:
        self.rules, self.prices = problem.rules, problem.prices
        self._link, self._backwards = problem.links[arc // 2], bool(arc % 2)
        self._chainage, self._ground = (values.tolist() for values in problem.profile(arc))
        self._last = len(self._ground) - 1
        size_class = max(0, math.ceil(math.log(people / SMALLEST_CLASS) / math.log(CLASS_STEP)))
        self._most_people = SMALLEST_CLASS * CLASS_STEP**size_class
        fewest = self._most_people / CLASS_STEP if size_class else 0.0
        self._low, self._high = (
            max(self.rules.peak_m3_s(each), self.rules.least_flow_m3_s)
            for each in (fewest, self._most_people)
        )

    def design(self) -> Design | None:
        """From junction depth to junction depth.

        The existing sewer if it will do; else gravity if it can; else the cheapest way to pump.
        """
        if self._backwards and self._link.one_way:
            return None
        depth_m = self.rules.junction_depth_m
        if reused := self._reused(depth_m):
            return reused
        laid = [self._lifted(each) for each in self._by_gravity(depth_m)]
        options = [each for each in laid if not each.pumping] or [*laid, *self._with_rising_main(depth_m)]
        return min(options, key=lambda each: sum(self.discounted(each, self._most_people)), default=None)

    def options(self, depth_m: float) -> list[Design]:
        """The designs that leave at this depth, however deep they arrive.

        There is no main where gravity would do from the junction depth: the lift belongs upstream.
        """
        if self._backwards and self._link.one_way:
            return []
        if reused := self._reused(depth_m):
            return [reused] if reused.start_depth_m >= depth_m else []
        laid = list(self._by_gravity(depth_m))
        lifted = [self._lifted(each) for each in laid if self.lift_m(each) >= LEAST_LIFT_M]
        return [*laid, *lifted, *(() if self._drains else self._with_rising_main(depth_m))]

    def lift_m(self, design: Design) -> float:
        """How far below the junction depth the sewage is handed on."""
        is_lifted = design.pumping and not design.main
        return 0.0 if is_lifted or design.existing or not design.gravity else self._lift_m(design.gravity)

    def as_new(self, design: Design) -> tuple[float, float]:
        """What the pipes, and the pumps, cost to build."""
        pipes = sum(pipe.cost for pipe in (design.gravity, design.main) if pipe)
        if not design.existing:
            pipes = pipes * self._link.cost_factor + self._link.crossings_cost
        elif self._link.is_connection:
            pipes = 0.0
        return pipes, design.pumping.cost if design.pumping else 0.0

    def discounted(self, design: Design, people: float) -> tuple[float, float]:
        """The cost of the pipes, and of the pumps with their energy."""
        prices, building = self.prices, 0.0 if design.existing else 1.0
        pipes, pumps = self.as_new(design)
        energy = self.kwh_a_year(design, people) * prices.per_kwh
        return (
            pipes * (building + prices.sewer_upkeep * self._present_worth_factor),
            pumps * (building + prices.pump_upkeep * self._present_worth_factor)
            + energy * self._present_worth_factor,
        )

    def kwh_a_year(self, design: Design, people: float) -> float:
        head_m = design.pumping.head_m if design.pumping else 0.0
        kw = GRAVITY * people * self.rules.mean_m3_s_per_head * head_m / self.rules.pump_efficiency
        return kw * HOURS_PER_YEAR

    @cached_property
    def _present_worth_factor(self) -> float:
        return self.prices.present_worth_factor

    @cached_property
    def _gravity_sizes(self) -> list[tuple[float, float, float]]:
        """Each diameter that can carry the flow, with its flattest and steepest slope."""
        allowed = [size for size in self.rules.diameters_m if size >= self.rules.min_gravity_diameter_m]
        sizes = [(size, *slope_range(self._low, self._high, size, self.rules)) for size in allowed]
        return [size for size in sizes if size[1] <= size[2]]

    def _reused(self, depth_m: float) -> Design | None:
        diameter, rules = self._link.existing_diameter_m, self.rules
        if self._backwards or not diameter:
            return None
        if self._link.existing_pumped:
            pumped = self._pumped_to(self._last, diameter, depth_m)
            return pumped and replace(pumped, existing=True)
        slope = self._link.existing_fall
        if (m3_s := manning_m3_s(diameter, slope, rules.max_filling, rules.manning_n)) < self._high:
            return None
        to_carry = slope * (self._high / m3_s) ** 2
        invert = self._existing_invert(min(slope, max(to_carry, 1 / (1000 * diameter))))
        cost = trench_cost_per_m(self.prices.trench, diameter, rules.junction_depth_m) * self._chainage[-1]
        return Design(
            Pipe(diameter, self._chainage, invert, cost), existing=True, start_depth_m=rules.junction_depth_m
        )

    def _existing_invert(self, flattest: float) -> list[float]:
        """Return the existing sewer's levels: as surveyed, or else under the ground and never too flat."""
        if (ends := self._link.existing_inverts_m) and ends[0] > ends[1]:
            return [ends[0] + (ends[1] - ends[0]) * x / self._chainage[-1] for x in self._chainage]
        depth_m = self.rules.junction_depth_m
        invert = [self._ground[0] - depth_m]
        for (x0, x1), ground in zip(pairwise(self._chainage), self._ground[1:], strict=True):
            invert.append(min(invert[-1] - flattest * (x1 - x0), ground - depth_m))
        return invert

    @cached_property
    def _drains(self) -> bool:
        return any(not self.lift_m(each) for each in self._by_gravity(self.rules.junction_depth_m))

    def _by_gravity(self, depth_m: float) -> Iterator[Design]:
        for size in self._gravity_sizes:
            if pipe := self._lay(0, depth_m, *size):
                yield Design(pipe, start_depth_m=depth_m)

    def _lifted(self, design: Design) -> Design:
        """With a station at its end, if it arrives below the junction depth."""
        lift_m = self.lift_m(design)
        return replace(design, pumping=self._pumping(self._high, lift_m)) if lift_m else design

    @cached_property
    def _tails(self) -> list[tuple[int, Pipe | None]]:
        """Where a main may end, and the gravity pipe from there.

        For each diameter, that is the first point from which it arrives at the junction depth; and, where
        inverts are carried, the first from which it arrives at all.
        """
        tails: list[tuple[int, Pipe | None]] = [(self._last, None)]
        for size in self._gravity_sizes:
            may_arrive_deep = self.rules.carry_inverts
            for first in range(1, self._last):
                if pipe := self._lay(first, self.rules.cover_m + size[0], *size):
                    if not self._lift_m(pipe):
                        tails.append((first, pipe))
                        break
                    if may_arrive_deep:
                        tails.append((first, pipe))
                        may_arrive_deep = False
        return tails

    def _with_rising_main(self, depth_m: float) -> Iterator[Design]:
        mains: dict[int, list[Design | None]] = {}
        for first, tail in self._tails:
            if first not in mains:
                mains[first] = [self._pumped_to(first, each, depth_m) for each in self.rules.diameters_m]
            yield from (replace(main, gravity=tail) for main in mains[first] if main)

    def _lay(
        self, first: int, depth_m: float, diameter: float, flattest: float, steepest: float
    ) -> Pipe | None:
        """As shallow as cover and slope allow. None if it would lie too deep."""
        chainage, ground = self._chainage[first:], self._ground[first:]
        invert, cost = [ground[0] - depth_m], 0.0
        for (x0, x1), (before, here) in zip(pairwise(chainage), pairwise(ground), strict=True):
            invert.append(min(invert[-1] - flattest * (x1 - x0), here - self.rules.cover_m - diameter))
            if here - invert[-1] > self.rules.max_depth_m:
                return None
            cost += (x1 - x0) * trench_cost_per_m(
                self.prices.trench, diameter, (before - invert[-2] + here - invert[-1]) / 2
            )
        return Pipe(diameter, chainage, invert, cost, steepest)

    def _lift_m(self, pipe: Pipe) -> float:
        """How far below the junction it arrives, rounding aside."""
        lift_m: float = self._ground[-1] - self.rules.junction_depth_m - pipe.invert_m[-1]
        return lift_m if lift_m > 1e-6 else 0.0

    def _pumped_to(self, last: int, diameter: float, start_depth_m: float) -> Design | None:
        rules, area = self.rules, math.pi * diameter**2 / 4
        if self._high > area * rules.max_main_velocity_m_s:
            return None
        m3_s = max(self._high, area * rules.min_velocity_m_s)
        chainage, ground = self._chainage[: last + 1], self._ground[: last + 1]
        static_m = max(ground) - rules.cover_m - (ground[0] - start_depth_m)
        head_m = static_m + friction_slope(m3_s, diameter, rules.hazen_williams_c) * chainage[-1]
        depth_m = rules.cover_m + diameter
        cost = trench_cost_per_m(self.prices.trench, diameter, depth_m) * chainage[-1]
        main = Pipe(diameter, chainage, [level - depth_m for level in ground], cost)
        return Design(main=main, pumping=self._pumping(m3_s, head_m), start_depth_m=start_depth_m)

    def _pumping(self, m3_s: float, head_m: float) -> Pumping:
        stations = math.ceil(head_m / self.rules.max_head_m)
        kw = GRAVITY * m3_s * head_m / self.rules.pump_efficiency
        each = pump_station_cost(self.prices.pump_law, m3_s, kw / stations)
        return Pumping(stations, head_m, m3_s, kw, stations * each)
