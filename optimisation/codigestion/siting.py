"""Where to build, and how large: the blending programme with a choice of sizes at each candidate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import exact
from optimisation.codigestion.incumbent import LONGEST_WAIT
from optimisation.codigestion.linear import linearise, yearly_tank_cost
from optimisation.codigestion.problem import BlendProblem, BlendResult, Built
from optimisation.codigestion.programme import MANY_PAIRS, build
from optimisation.monitor import Monitor, TimeShare, status_of

SIZES = 20
"""A tank is one of this many equal steps up to the most that its site takes, or one size fitted to its feed.
So its price is exact."""
_FITTED_TO_M3 = 10.0


class _Choice(NamedTuple):
    built: Built | None
    bound: float | None
    """On the benefit."""
    is_impossible: bool = False


def solve(problem: BlendProblem, options: exact.ExactOptions, monitor: Monitor) -> BlendResult:
    """Choose what to build, and then the best blend for it. The bound covers every choice of the sizes."""
    monitor.report("Choosing what to build")
    allowed_s = min(monitor.remaining_s / 2, LONGEST_WAIT * (options.patience_s or np.inf))
    built, bound, impossible = _choose(problem, options, TimeShare(monitor, allowed_s))
    if built is None:
        # With no plan at all, the limits in conflict are those that the largest works cannot meet.
        built = everything(problem) if impossible else nothing(problem)
    result = exact.solve(problem.with_built(built), options, monitor)
    if bound is not None and result.objective is not None:
        bound = max(bound, result.objective)
    return replace(result, status=status_of(result.objective, bound), bound=bound, built=built)


def nothing(problem: BlendProblem) -> Built:
    return Built(np.zeros(problem.shape[1]), np.zeros(problem.shape[1]))


def everything(problem: BlendProblem) -> Built:
    """Each tank at its largest, with an engine for all the gas that it could be sent."""
    assert problem.candidates is not None
    all_gas = np.nansum(problem.wastes.m3_d * problem.biogas_per_m3(problem.wastes))
    most_gas = all_gas + np.nan_to_num(problem.own.m3_d * problem.biogas_per_m3(problem.own))
    return Built(
        problem.candidates.most_volume_m3, np.minimum(problem.candidates.most_capacity_nm3_d, most_gas)
    )


def for_fixed_flows(problem: BlendProblem) -> Built:
    """For a hand-made plan: each new digester that it feeds, at its largest, with an engine for its gas."""
    assert problem.candidates is not None
    is_fed, largest = problem.candidates.is_new & problem.fixed_flows.any(axis=0), everything(problem)
    gas = problem.biogas_per_m3(problem.wastes) @ problem.fixed_flows
    return Built(is_fed * largest.volume_m3, np.where(is_fed, np.minimum(largest.capacity_nm3_d, gas), 0.0))


def _choose(problem: BlendProblem, options: exact.ExactOptions, monitor: Monitor) -> _Choice:
    """Equal steps alone would leave a tank part empty, or a little sludge with nowhere to go."""
    most_m3 = everything(problem).volume_m3
    steps_m3 = np.outer(np.arange(1, SIZES + 1) / SIZES, most_m3)
    coarse = _choose_among(problem, steps_m3, options, monitor)
    if coarse.built is None or not coarse.built.volume_m3.any() or problem.km.size > MANY_PAIRS:
        return coarse
    chosen_m3 = coarse.built.volume_m3
    either_side = np.clip(chosen_m3 + np.outer([-1, 1], steps_m3[0]), steps_m3[0], most_m3) * (chosen_m3 > 0)
    between = _choose_among(problem, either_side, options, monitor, blends_sizes=True).built
    if between is None:
        return coarse
    fitted_m3 = np.minimum(_FITTED_TO_M3 * np.ceil(between.volume_m3 / _FITTED_TO_M3 - 1e-6), most_m3)
    fine = _choose_among(problem, np.vstack([steps_m3, fitted_m3]), options, monitor)
    return coarse if fine.built is None or monitor.should_stop() else fine


def _choose_among(
    problem: BlendProblem,
    sizes_m3: Floats,
    options: exact.ExactOptions,
    monitor: Monitor,
    blends_sizes: bool = False,
) -> _Choice:
    """`sizes_m3` has shape (sizes, digesters), with 0 for no size. A large case relaxes its flows' steps.

    With `blends_sizes`, each site that has sizes builds a tank anywhere between them, priced on their chord.
    """
    candidates, largest = problem.candidates, everything(problem)
    assert candidates is not None
    least, most = linearise(problem), linearise(problem.with_built(largest))
    step_m3 = problem.step_m3 if problem.km.size <= MANY_PAIRS else 0.0
    programme = build(replace(least, biogas_capacity=most.biogas_capacity), step_m3, rows=())
    model, shares = programme.model, sizes_m3 / np.maximum(largest.volume_m3, 1e-9)
    model.set_option("solver", "choose")
    model.set_seed(options.seed)
    tanks = model.add_variables(
        -yearly_tank_cost(candidates, sizes_m3), upper=sizes_m3 > 0, integer=not blends_sizes
    )
    engine_cost = np.full(problem.shape[1], candidates.yearly_share * candidates.engine_cost_per_nm3_d)
    engines = model.add_variables(-engine_cost, upper=largest.capacity_nm3_d)
    # Each limit's room is linear in the tank's volume, so it lies between those of the least and most.
    for small, large in zip(least.rows, most.rows, strict=True):
        at = small.limit.digester
        weights = np.append(small.weights * programme.unit_m3, (small.upper - large.upper) * shares[:, at])
        model.add_row(np.append(programme.steps[:, at], tanks[:, at]), weights, upper=small.upper)
    for at in range(problem.shape[1]):
        is_needed = candidates.is_new[at] and problem.fixed_flows[:, at].any()
        is_needed = is_needed or (blends_sizes and sizes_m3[:, at].any())
        model.add_row(tanks[:, at], 1.0, lower=float(is_needed), upper=1.0)
        if np.isfinite(least.biogas_capacity[at]):
            model.add_row([programme.used_biogas[at], engines[at]], [1, -1], upper=least.biogas_capacity[at])
        if candidates.is_new[at]:
            weights = np.append(
                np.full(problem.shape[0], programme.unit_m3), np.full(len(sizes_m3), -least.supply_m3_d.sum())
            )
            model.add_row(np.append(programme.steps[:, at], tanks[:, at]), weights, upper=0.0)
    solution = model.solve(monitor, options.gap)
    if solution.values is None:
        return _Choice(None, None, solution.proven_infeasible)
    capacity = np.where(solution.values[engines] > 1e-6, solution.values[engines], 0.0)
    taken = solution.values[tanks] if blends_sizes else solution.values[tanks].round()
    return _Choice(Built((sizes_m3 * taken).sum(axis=0), capacity), solution.bound)
