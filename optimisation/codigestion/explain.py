"""Why a plan is as it is. Each answer comes from solving again, so it holds for whole steps too."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.balance import exposure_km_per_m3_d
from optimisation.codigestion.equipping import equipped_for
from optimisation.codigestion.evaluate import evaluate
from optimisation.codigestion.linear import LinearForm, lacks_equipment, linearise
from optimisation.codigestion.problem import BlendProblem, LimitName
from optimisation.codigestion.programme import MANY_PAIRS, build
from optimisation.codigestion.refusals import SMALLEST_LOT_M3_D
from optimisation.monitor import Monitor, StoppedError
from optimisation.units import DAYS_PER_YEAR

BIOGAS_CAPACITY, VOLUME = "biogas_capacity_nm3_d", "volume_m3_d"
INTAKE = "intake_m3_d"
"""Spare capacity and retention time as one limit: where both bind, easing either alone gains nothing."""
GAP = 1e-5

Bound = tuple[Floats, float, float]
"""Weights on the flows, and the least and most that their sum may be."""


@dataclass(frozen=True)
class Relaxation:
    limit: LimitName
    """For `VOLUME`, its site is a generator."""
    bound: float
    relaxed: float
    gain: float


@dataclass(frozen=True)
class OtherRoute:
    """For each m³: what a route adds to the one that its pair has in the problem. Either may be negative."""

    generator: int
    digester: int
    cost: float
    exposure_km: float


@dataclass(frozen=True)
class Compromise:
    money: float
    """The benefit, before the price on exposure."""
    exposure_km: float
    flows_m3_d: Floats
    rerouted: tuple[tuple[OtherRoute, float], ...] = ()
    """Each other route that is taken, with its m³/d."""


def tractable(problem: BlendProblem) -> BlendProblem:
    """A large case is solved again too often for whole steps, so it takes continuous flows."""
    return replace(problem, step_m3=0.0) if problem.km.size > MANY_PAIRS else problem


def relaxations(
    problem: BlendProblem,
    limits: Sequence[LimitName],
    share: float,
    monitor: Monitor,
    at_least: Mapping[LimitName, float] | None = None,
) -> Iterator[Relaxation]:
    """What the optimum gains as each limit alone is eased by a share of itself, or as far as `at_least`."""
    form = linearise(problem)
    if (base := _optimum(form, problem.step_m3, monitor)) is None:
        return
    for limit in limits:
        eased, bound, relaxed = _eased(problem, limit, share, (at_least or {}).get(limit))
        # The objective's own terms must not move, as the index per generator would with a volume.
        found = _optimum(
            replace(linearise(eased), gain=form.gain, constant=form.constant), problem.step_m3, monitor
        )
        gain = found[0] - base[0] if found else 0.0
        yield Relaxation(limit, bound, relaxed, gain if gain > GAP * abs(base[0]) else 0.0)


def break_even_fee(problem: BlendProblem, generator: int, monitor: Monitor) -> tuple[float, float] | None:
    """The lowest gate fee at which the most profitable plan takes a waste, and the m³/d that it then takes.

    None when no plan can take any. The fee is the least loss for each m³, found by Dinkelbach's method.
    """
    form, step = linearise(replace(problem, objective="benefit")), problem.step_m3
    own = np.zeros(problem.shape)
    own[generator] = 1.0
    without = _optimum(form, step, monitor, (own, 0.0, 0.0))
    extra, amount = 0.0, 0.0
    while True:
        paid = replace(form, gain=form.gain + DAYS_PER_YEAR * extra * own)
        found = _optimum(paid, step, monitor, (own, step or SMALLEST_LOT_M3_D, np.inf))
        if found is None:
            return None
        taken = float(found[1][generator].sum())
        if without is None:
            return -np.inf, taken
        change = (without[0] - found[0]) / (DAYS_PER_YEAR * taken)
        if amount and change > -1e-3:
            return float(problem.prices.gate_fee_per_m3[generator] + extra), amount
        extra, amount = extra + change, taken


def break_even_with_equipment(
    problem: BlendProblem, generator: int, monitor: Monitor
) -> tuple[float, float] | None:
    """As `break_even_fee`, for a waste that needs works which the plan lacks, and that must pay for them."""
    found = []
    for at in map(
        int, np.flatnonzero(lacks_equipment(problem)[generator] & ~np.isnan(problem.km[generator]))
    ):
        equipped = equipped_for(problem, generator, at)
        m3_d = min(problem.wastes.m3_d[generator], _room_m3_d(equipped, generator, at, monitor))
        fixed = np.full(problem.shape, np.nan) if problem.fixed_m3_d is None else problem.fixed_m3_d.copy()
        fixed[generator, at] = m3_d
        forms = (
            linearise(replace(each, objective="benefit"))
            for each in (problem, replace(equipped, fixed_m3_d=fixed))
        )
        without, taking = (_optimum(form, problem.step_m3, monitor) for form in forms)
        if m3_d > 0 and without and taking:
            shortfall = (without[0] - taking[0]) / (DAYS_PER_YEAR * m3_d)
            found.append((float(problem.prices.gate_fee_per_m3[generator] + shortfall), float(m3_d)))
    return min(found, default=None)


def _room_m3_d(problem: BlendProblem, generator: int, digester: int, monitor: Monitor) -> float:
    """Return the most of one waste that a digester could take."""
    form, only = linearise(problem), np.zeros(problem.shape)
    only[generator, digester] = 1.0
    most = _optimum(
        replace(form, constant=0.0, gain=only, tiers=form.tiers.worthless()), problem.step_m3, monitor
    )
    return most[0] if most else 0.0


def compromises(
    problem: BlendProblem, points: int, monitor: Monitor, others: Sequence[OtherRoute] = ()
) -> Iterator[Compromise]:
    """The most money under each of several caps on exposure, from no cap down to the tightest possible."""
    unpriced = replace(problem, objective="benefit", prices=replace(problem.prices, exposure_per_km=0.0))
    richest = _compromise(unpriced, others, monitor)
    quietest = _compromise(unpriced, others, monitor, is_quietest=True)
    if richest is None or quietest is None:
        return
    reached = np.inf
    for cap in np.linspace(richest.exposure_km, quietest.exposure_km, points):
        if cap < reached - 1e-6 and (found := _compromise(unpriced, others, monitor, cap + 1e-6)):
            if breaches := evaluate(unpriced, found.flows_m3_d).breaches:
                raise AssertionError(f"A plan of the curve failed its check: {breaches}")
            reached = found.exposure_km
            yield found


def _compromise(
    problem: BlendProblem,
    others: Sequence[OtherRoute],
    monitor: Monitor,
    most_km: float = np.inf,
    is_quietest: bool = False,
) -> Compromise | None:
    """Return the plan with the most money within a cap on exposure, or else the quietest plan."""
    form, weights, fixed = linearise(problem), exposure_km_per_m3_d(problem), problem.fixed_flows
    costs, exposures = (
        DAYS_PER_YEAR * np.array([(each.cost, each.exposure_km) for each in others]).reshape(-1, 2).T
    )
    quiet = replace(form, constant=0.0, gain=-weights, tiers=form.tiers.worthless())
    programme = build(quiet if is_quietest else form, problem.step_m3)
    model, by_pair = programme.model, defaultdict(list)
    moved = model.add_variables(-(exposures if is_quietest else costs))
    for each, variable in zip(others, moved, strict=True):
        by_pair[each.generator, each.digester].append(variable)
    for pair, variables in by_pair.items():
        shares = [*[1.0] * len(variables), -programme.unit_m3]
        model.add_row([*variables, programme.steps[pair]], shares, upper=fixed[pair])
    terms = np.append(weights * programme.unit_m3, exposures)
    model.add_row(np.append(programme.steps, moved), terms, upper=most_km - (weights * fixed).sum())
    values = model.solve(monitor, GAP).values
    if monitor.should_stop():
        raise StoppedError
    if values is None:
        return None
    free, m3_d = programme.flows(values), values[moved]
    return Compromise(
        form.value(free) - float(costs @ m3_d),
        float((weights * (free + fixed)).sum() + exposures @ m3_d),
        free + fixed,
        tuple((each, float(amount)) for each, amount in zip(others, m3_d, strict=True) if amount > 1e-6),
    )


def _optimum(
    form: LinearForm, step_m3: float, monitor: Monitor, bound: Bound | None = None
) -> tuple[float, Floats] | None:
    programme = build(form, step_m3)
    if bound:
        programme.hold(*bound)
    solution = programme.model.solve(monitor, GAP)
    if monitor.should_stop():
        raise StoppedError  # What was found by then is no optimum.
    if solution.values is None:
        return None
    flows = programme.flows(solution.values)
    return form.value(flows), flows


def _eased(
    problem: BlendProblem, limit: LimitName, share: float, at_least: float | None
) -> tuple[BlendProblem, float, float]:
    if limit.name == INTAKE:
        return _with_more_intake(problem, limit.digester, share)
    own = {BIOGAS_CAPACITY: problem.biogas_capacity_nm3_d, VOLUME: problem.wastes.m3_d}
    bounds = (own[limit.name] if limit.name in own else getattr(problem.limits, limit.name)).copy()
    before = float(bounds[limit.digester])
    after = before * (1 - share if "_min" in limit.name else 1 + share)
    if limit.name.endswith("_m3_d"):
        # A volume must grow by a step at least, or nothing more could be sent.
        after = max(after, before + problem.step_m3)
    if at_least is not None:
        after = min(after, at_least) if "_min" in limit.name else max(after, at_least)
    bounds[limit.digester] = after
    if limit.name == VOLUME:
        eased = replace(problem, wastes=replace(problem.wastes, m3_d=bounds))
    elif limit.name == BIOGAS_CAPACITY:
        eased = replace(problem, biogas_capacity_nm3_d=bounds)
    else:
        eased = replace(problem, limits=replace(problem.limits, **{limit.name: bounds}))
    return eased, before, after


def _with_more_intake(problem: BlendProblem, at: int, share: float) -> tuple[BlendProblem, float, float]:
    spare, days = problem.limits.spare_m3_d.copy(), problem.limits.hrt_min_days.copy()
    own_m3_d, tank_m3 = np.nan_to_num(problem.own.m3_d[at]), problem.volume_m3[at]
    before = float(min(spare[at], tank_m3 / days[at] - own_m3_d))
    after = max(before * (1 + share), before + problem.step_m3)
    spare[at], days[at] = max(spare[at], after), min(days[at], tank_m3 / (own_m3_d + after))
    limits = replace(problem.limits, spare_m3_d=spare, hrt_min_days=days)
    return replace(problem, limits=limits), before, after
