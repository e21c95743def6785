"""What each arc costs in each size class, worked out once so that the search only looks it up.

Where inverts are carried, an arc's cost depends on the sewers above it, and no table is exact. The search's
tariff then charges a sewer that arrives deep its share of the station that must one day lift it. The bound's
lets it start shallow and arrive deep for nothing, so that no real design costs less.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from compiling import compiled, inlined
from optimisation.arrays import Floats
from optimisation.sewers.hydraulics import friction_slope, manning_m3_s, slope_range
from optimisation.sewers.problem import (
    CLASS_STEP,
    GRAVITY,
    SMALLEST_CLASS,
    Rules,
    SewerProblem,
    pump_station_cost,
    trench_cost_per_m,
)
from optimisation.units import HOURS_PER_YEAR

FIXED, PER_HEAD = 0, 1
"""The last axis of the tariff: an arc costs FIXED + PER_HEAD × people. FIXED is infinite if no pipe fits."""
_PEOPLE, _PEAK = 0, 1
_DIAMETER, _SLOPE, _PUMPED_FLOW, _FRICTION = range(4)
_LOG_STEP = math.log(CLASS_STEP)
_trench_cost_per_m = inlined(trench_cost_per_m)
_pump_station_cost = inlined(pump_station_cost)


class _Terms(NamedTuple):
    cover: float
    max_depth: float
    junction: float
    max_head: float
    kw_per_m4_s: float
    trench: tuple[float, ...]
    pump: tuple[float, float, float, float]
    pipe_worth: float
    """The discounted cost of pipe that costs 1 to build."""
    pump_worth: float
    energy_per_head_m: float
    carries: bool
    station_share_per_m: float
    """What each metre by which a sewer arrives below the junction depth is charged, in stations."""


@inlined
def class_of(people: float) -> int:
    return max(0, math.ceil(math.log(people / SMALLEST_CLASS) / _LOG_STEP))


def class_tops(people: int) -> Floats:
    """The most people in each class, up to the class that holds this many."""
    count = 1 + max(0, math.ceil(math.log(people / SMALLEST_CLASS) / _LOG_STEP))
    return SMALLEST_CLASS * CLASS_STEP ** np.arange(count, dtype=np.float64)


def build_tariff(
    problem: SewerProblem, pool: Executor, cancelled: Callable[[], bool], for_bound: bool = False
) -> Floats:
    """Discounted costs, of shape (arcs, classes, 2). It is unfinished if the work was cancelled."""
    rules, prices, present_worth_factor = problem.rules, problem.prices, problem.prices.present_worth_factor
    classes, sizes = _sizes(rules, int(problem.people.sum()))
    kw_per_m4_s = GRAVITY / rules.pump_efficiency
    terms = _Terms(
        cover=float(rules.cover_m),
        max_depth=float(rules.max_depth_m),
        junction=float(rules.junction_depth_m),
        max_head=float(rules.max_head_m),
        kw_per_m4_s=kw_per_m4_s,
        trench=tuple(map(float, prices.trench)),
        pump=prices.pump_law,
        pipe_worth=1 + prices.sewer_upkeep * present_worth_factor,
        pump_worth=1 + prices.pump_upkeep * present_worth_factor,
        energy_per_head_m=kw_per_m4_s
        * rules.mean_m3_s_per_head
        * HOURS_PER_YEAR
        * prices.per_kwh
        * present_worth_factor,
        carries=rules.carry_inverts,
        station_share_per_m=1 / max(rules.max_depth_m - rules.junction_depth_m, 1.0),
    )
    tariff = np.zeros((2 * len(problem.links), len(classes), 2))
    tariff[:, :, FIXED] = np.inf
    if for_bound:
        # Which design is cheapest may change within a class, so each is priced for its fewest people.
        classes = np.column_stack([np.append(0.0, classes[:-1, _PEOPLE]), classes[:, _PEAK]])
    sites = {site.node for site in problem.sites if not problem.people[site.node] >= site.max_people > 0}

    def price(arc: int) -> None:
        link, out = problem.links[arc // 2], tariff[arc]
        if cancelled() or (arc % 2 and link.one_way):
            return
        chainage, ground = (np.array(values, dtype=np.float64) for values in problem.profile(arc))
        own = terms._replace(pipe_worth=terms.pipe_worth * link.cost_factor)
        if for_bound or problem.heads[arc] in sites:
            own = own._replace(station_share_per_m=0.0)
        _price_arc(chainage, ground, classes, sizes, own, out)
        out[:, FIXED] += terms.pipe_worth * link.crossings_cost
        if for_bound:
            out[:, FIXED] += out[:, PER_HEAD] * classes[:, _PEOPLE]
            out[:, PER_HEAD] = 0.0
        if link.existing_diameter_m and not arc % 2:
            _price_existing(problem, arc, classes, terms, out)

    list(pool.map(price, range(len(tariff))))
    return tariff


@lru_cache(maxsize=4)
def _sizes(rules: Rules, people: int) -> tuple[Floats, Floats]:
    """People and peak flow by class; and by class and diameter, how the pipe may be laid or pumped."""
    tops = class_tops(people)
    highs = np.maximum([rules.peak_m3_s(top) for top in tops.tolist()], rules.least_flow_m3_s)
    lows = [rules.least_flow_m3_s, *highs[:-1].tolist()]
    sizes = np.empty((len(tops), len(rules.diameters_m), 4))
    for row, low, high in zip(sizes, lows, highs.tolist(), strict=True):
        for at, diameter in enumerate(rules.diameters_m):
            flattest, steepest = slope_range(low, high, diameter, rules)
            usable = diameter >= rules.min_gravity_diameter_m and flattest <= steepest
            row[at] = diameter, flattest if usable else np.inf, *_as_main(high, diameter, rules)
    return np.column_stack([tops, highs]), sizes


def _as_main(peak_m3_s: float, diameter: float, rules: Rules) -> tuple[float, float]:
    """The pumped flow and its friction, which is infinite if the pipe is too narrow."""
    area = math.pi / 4 * diameter**2
    m3_s = max(peak_m3_s, rules.min_velocity_m_s * area)
    fits = peak_m3_s <= rules.max_main_velocity_m_s * area
    return m3_s, friction_slope(m3_s, diameter, rules.hazen_williams_c) if fits else math.inf


def _price_existing(problem: SewerProblem, arc: int, classes: Floats, terms: _Terms, tariff: Floats) -> None:
    """Where the existing sewer is large enough, only its upkeep and energy are paid."""
    link, rules = problem.links[arc // 2], problem.rules
    diameter, length, ground = link.existing_diameter_m, float(link.chainage_m[-1]), link.ground_m
    pipe_worth = 0.0 if link.is_connection else terms.pipe_worth - 1
    upkeep = terms._replace(pipe_worth=pipe_worth, pump_worth=terms.pump_worth - 1)
    if not link.existing_pumped:
        slope = link.existing_fall
        fits = classes[:, _PEAK] <= manning_m3_s(diameter, slope, rules.max_filling, rules.manning_n)
        tariff[fits] = length * _metre(diameter, terms.junction, upkeep), 0.0
        return
    for row, peak in zip(tariff, classes[:, _PEAK], strict=True):
        m3_s, friction = _as_main(peak, diameter, rules)
        if friction < math.inf:
            head = ground.max() - ground[0] + terms.junction - terms.cover + friction * length
            fixed = length * _metre(diameter, terms.cover + diameter, upkeep) + _pumps(m3_s, head, upkeep)
            row[:] = fixed, head * terms.energy_per_head_m


@compiled
def _price_arc(x: Floats, ground: Floats, classes: Floats, sizes: Floats, terms: _Terms, out: Floats) -> None:
    """Fill `out`, of shape (classes, 2), for the ground levels at the chainages `x`, both in m."""
    tails = np.empty(len(x))
    for k in range(len(classes)):
        energy = classes[k, _PEOPLE] * terms.energy_per_head_m
        per_m_deep = terms.station_share_per_m * _pumps(classes[k, _PEAK], 1.0, terms)
        unpumped, fixed, head, drains = np.inf, np.inf, 0.0, False
        for d in range(sizes.shape[1]):
            cost, lift = _trench(
                x, ground, 0, terms.junction, sizes[k, d, _DIAMETER], sizes[k, d, _SLOPE], terms
            )
            if lift <= 1e-6:
                unpumped, drains = min(unpumped, cost), drains or cost < np.inf
            elif terms.carries:
                unpumped = min(unpumped, cost + per_m_deep * lift)
            elif not drains:
                cost += _pumps(classes[k, _PEAK], lift, terms)
                if cost + energy * lift < fixed + energy * head:
                    fixed, head = cost, lift
        if drains or terms.carries:
            fixed, head = unpumped, 0.0
        if not drains:
            _price_tails(x, ground, sizes[k], per_m_deep, terms, tails)
            fixed, head = _cheaper_with_main(x, ground, sizes[k], tails, energy, fixed, head, terms)
        out[k, FIXED], out[k, PER_HEAD] = fixed, head * terms.energy_per_head_m


@compiled
def _price_tails(
    x: Floats, ground: Floats, sizes: Floats, per_m_deep: float, terms: _Terms, tails: Floats
) -> None:
    """Fill `tails` with the cost of going on by gravity from each point at which a main may end."""
    tails[:] = np.inf
    tails[-1] = 0.0
    for d in range(len(sizes)):
        diameter, slope = sizes[d, _DIAMETER], sizes[d, _SLOPE]
        for deep in range(1 + terms.carries):
            deepest = terms.max_depth if deep else terms.junction + 1e-6
            first = _first_draining(x, ground, diameter, slope, deepest, terms)
            cost, lift = _trench(x, ground, first, terms.cover + diameter, diameter, slope, terms)
            tails[first] = min(tails[first], cost + deep * per_m_deep * max(0.0, lift))


@compiled
def _cheaper_with_main(
    x: Floats,
    ground: Floats,
    sizes: Floats,
    tails: Floats,
    energy: float,
    fixed: float,
    head: float,
    terms: _Terms,
) -> tuple[float, float]:
    """The fixed cost and the head of the cheapest rising main, or those given if none is cheaper.

    `energy` is the discounted cost of a metre of head.
    """
    crest = ground[0]
    for first in range(1, len(x)):
        crest = max(crest, ground[first])
        for d in range(len(sizes) if tails[first] < np.inf else 0):
            diameter, friction = sizes[d, _DIAMETER], sizes[d, _FRICTION]
            cost = tails[first] + x[first] * _metre(diameter, terms.cover + diameter, terms)
            if friction < np.inf and cost < fixed + energy * head:
                lift = crest - ground[0] + terms.junction - terms.cover + friction * x[first]
                cost += _pumps(sizes[d, _PUMPED_FLOW], lift, terms)
                if cost + energy * lift < fixed + energy * head:
                    fixed, head = cost, lift
    return fixed, head


@compiled
def _trench(
    x: Floats, ground: Floats, first: int, depth: float, diameter: float, slope: float, terms: _Terms
) -> tuple[float, float]:
    """The cost of a gravity sewer from a point to the end, and how far below the junction it arrives."""
    cost = 0.0
    for i in range(first + 1, len(x)):
        run = x[i] - x[i - 1]
        next_depth = max(depth + ground[i] - ground[i - 1] + slope * run, terms.cover + diameter)
        if next_depth > terms.max_depth:
            return np.inf, 0.0
        cost += run * _metre(diameter, (depth + next_depth) / 2, terms)
        depth = next_depth
    return cost, depth - terms.junction


@compiled
def _first_draining(
    x: Floats, ground: Floats, diameter: float, slope: float, deepest: float, terms: _Terms
) -> int:
    """The first point after the start from which gravity alone reaches the end, no deeper than `deepest`."""
    first = len(x) - 1
    while first > 1:
        rise = ground[first] - ground[first - 1] + slope * (x[first] - x[first - 1])
        deepest = min(deepest - rise, terms.max_depth)
        if deepest < terms.cover + diameter:
            break
        first -= 1
    return first


@compiled
def _metre(diameter: float, depth: float, terms: _Terms) -> float:
    return terms.pipe_worth * _trench_cost_per_m(terms.trench, diameter, depth)


@compiled
def _pumps(m3_s: float, head: float, terms: _Terms) -> float:
    stations = math.ceil(head / terms.max_head)
    kw_each = terms.kw_per_m4_s * m3_s * head / stations
    return terms.pump_worth * stations * _pump_station_cost(terms.pump, m3_s, kw_each)
