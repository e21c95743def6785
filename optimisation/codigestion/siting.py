"""What to build: the blending programme with a choice of sizes at each candidate, and of equipment."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion import equipping, exact
from optimisation.codigestion.incumbent import LONGEST_WAIT
from optimisation.codigestion.linear import LinearForm, linearise, yearly_tank_cost
from optimisation.codigestion.problem import BlendProblem, BlendResult, Built
from optimisation.codigestion.programme import MANY_PAIRS, Programme, build, tightened
from optimisation.highs import Indices
from optimisation.monitor import Monitor, TimeShare, status_of

SIZES = 20
"""A tank is one of this many equal steps up to the most that its site takes, or one size fitted to its feed.
So its price is exact."""
_FITTED_TO_M3 = 10.0
_SLOW_WITH_FEW_INTEGERS = (
    *(f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")),
    "mip_allow_restart",
    "mip_detect_symmetry",
)
"""Where only equipment is whole, HiGHS is up to ten times as quick without these."""


class Choice(NamedTuple):
    built: Built | None
    bound: float | None
    """On the benefit."""
    is_impossible: bool = False
    flows_m3_d: Floats | None = None
    """In a business case: the flows, if they were chosen along with the works and are in whole steps."""


def solve(problem: BlendProblem, options: exact.ExactOptions, monitor: Monitor) -> BlendResult:
    """Choose what to build, and then the best blend for it. The bound covers every choice of the sizes."""
    built, bound, _, flows = choose(problem, options, monitor)
    assert built is not None
    settled = problem.with_built(built)
    if flows is None:
        result = exact.solve(settled, options, monitor)
    else:
        result = BlendResult("feasible", flows + problem.fixed_flows, linearise(settled).value(flows))
    if bound is not None and result.objective is not None:
        bound = max(bound, result.objective)
    return replace(result, status=status_of(result.objective, bound), bound=bound, built=built)


def choose(problem: BlendProblem, options: exact.ExactOptions, monitor: Monitor) -> Choice:
    """Return the works. With no plan at all they are the largest, whose limits are those in conflict."""
    if problem.objective != "benefit":
        return Choice(nothing(problem), None)
    monitor.report("Choosing what to build")
    allowed_s = min(monitor.remaining_s / 2, LONGEST_WAIT * (options.patience_s or np.inf))
    choice = _choose(problem, options, TimeShare(monitor, allowed_s))
    if choice.built is None:
        return choice._replace(built=everything(problem) if choice.is_impossible else nothing(problem))
    return choice


def is_large(problem: BlendProblem) -> bool:
    """Whether the works are chosen with continuous flows, which take whole steps afterwards."""
    return bool(np.count_nonzero(~np.isnan(problem.km)) > MANY_PAIRS)


def _with_equipment(problem: BlendProblem, built: Built) -> Built:
    """In a business case the engines follow from the flows, so none is settled beforehand."""
    if problem.business is None:
        return built
    return Built(built.volume_m3, np.zeros(problem.shape[1]), equipping.open_to_all(problem))


def nothing(problem: BlendProblem) -> Built:
    return _with_equipment(problem, Built(np.zeros(problem.shape[1]), np.zeros(problem.shape[1])))


def everything(problem: BlendProblem) -> Built:
    """Each tank at its largest, with an engine for all the gas that it could be sent."""
    assert problem.candidates is not None
    all_gas = np.nansum(problem.wastes.m3_d * problem.biogas_per_m3(problem.wastes))
    most_gas = all_gas + np.nan_to_num(problem.own.m3_d * problem.biogas_per_m3(problem.own))
    engines = np.minimum(problem.candidates.most_capacity_nm3_d, most_gas)
    return _with_equipment(problem, Built(problem.candidates.most_volume_m3, engines))


def for_fixed_flows(problem: BlendProblem) -> Built:
    """For a hand-made plan: each new digester that it feeds, at its largest, with an engine for its gas."""
    assert problem.candidates is not None
    is_fed, largest = problem.candidates.is_new & problem.fixed_flows.any(axis=0), everything(problem)
    gas = problem.biogas_per_m3(problem.wastes) @ problem.fixed_flows
    engines = np.where(is_fed, np.minimum(largest.capacity_nm3_d, gas), 0.0)
    return Built(is_fed * largest.volume_m3, engines, largest.equipment)


def _choose(problem: BlendProblem, options: exact.ExactOptions, monitor: Monitor) -> Choice:
    """Equal steps alone would leave a tank part empty, or a little sludge with nowhere to go."""
    most_m3 = everything(problem).volume_m3
    steps_m3 = np.outer(np.arange(1, SIZES + 1) / SIZES, most_m3)[: SIZES if most_m3.any() else 1]
    coarse = _choose_among(problem, steps_m3, options, monitor)
    if coarse.built is None or not coarse.built.volume_m3.any() or is_large(problem):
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
) -> Choice:
    """`sizes_m3` has shape (sizes, digesters), with 0 for no size. A large case relaxes its flows' steps.

    With `blends_sizes`, each site that has sizes builds a tank anywhere between them, priced on their chord.
    """
    largest = everything(problem)
    factors = equipping.thickening_on_offer(problem) if problem.business else None
    least, most = (
        linearise(each) if factors is None else equipping.form_with_thickened(each, factors)
        for each in (problem, problem.with_built(replace(largest, equipment=None)))
    )
    step_m3 = 0.0 if is_large(problem) else problem.step_m3
    programme = build(replace(least, tiers=most.tiers), step_m3, rows=())
    model = programme.model
    model.set_seed(options.seed)
    tanks = model.add_variables(
        -yearly_tank_cost(problem, sizes_m3),
        upper=sizes_m3 > 0,
        integer=bool(sizes_m3.any()) and not blends_sizes,
    )
    _hold_limits(programme, least, most, tanks, sizes_m3 / np.maximum(largest.volume_m3, 1e-9))
    _tie_to_tanks(programme, problem, least, tanks, blends_sizes * sizes_m3.sum(axis=0) > 0)
    engines = _add_engines(programme, problem, least, largest)
    # A large case relaxes its equipment too, and rounds it.
    is_relaxed = is_large(problem) and not sizes_m3.any()
    choices = (
        None
        if factors is None
        else equipping.Choices(programme, problem, factors, _intake(most), not is_relaxed)
    )
    model.set_option("solver", "ipm" if is_relaxed else "choose")
    for name in _SLOW_WITH_FEW_INTEGERS if choices and not (step_m3 or sizes_m3.any() or is_relaxed) else ():
        model.set_option(name, False)
    solution = model.solve(monitor, options.gap)
    if (values := solution.values) is None:
        return Choice(None, None, solution.proven_infeasible)
    taken = values[tanks] if blends_sizes else values[tanks].round()
    capacity = np.where(values[engines] > 1e-6, values[engines], 0.0)
    built = Built((sizes_m3 * taken).sum(axis=0), capacity, choices.equipment(values) if choices else None)
    flows = choices.flows(values) if choices and not is_large(problem) else None
    return Choice(built, solution.bound, flows_m3_d=flows)


def _hold_limits(
    programme: Programme, least: LinearForm, most: LinearForm, tanks: Indices, shares: Floats
) -> None:
    """Each limit's room is linear in the tank's volume, so it lies between those of the least and most."""
    for small, large in zip(least.rows, most.rows, strict=True):
        at = small.limit.digester
        weights = np.append(small.weights * programme.unit_m3, (small.upper - large.upper) * shares[:, at])
        upper = tightened(small, programme.step_m3) if small.upper == large.upper else small.upper
        programme.model.add_row(np.append(programme.steps[:, at], tanks[:, at]), weights, upper=upper)


def _tie_to_tanks(
    programme: Programme, problem: BlendProblem, form: LinearForm, tanks: Indices, must_build: Mask
) -> None:
    """A site builds one size at most, and a new one takes nothing unless it does."""
    assert problem.candidates is not None
    model, is_new = programme.model, problem.candidates.is_new
    weights = np.append(
        np.full(len(programme.steps), programme.unit_m3), np.full(len(tanks), -form.supply_m3_d.sum())
    )
    for at, is_needed in enumerate(must_build | (is_new & problem.fixed_flows.any(axis=0))):
        model.add_row(tanks[:, at], 1.0, lower=float(is_needed), upper=1.0)
        if is_new[at]:
            model.add_row(np.append(programme.steps[:, at], tanks[:, at]), weights, upper=0.0)


def _add_engines(programme: Programme, problem: BlendProblem, form: LinearForm, largest: Built) -> Indices:
    """In a business case the tiers of the gas pay for the engines, and these variables stay at nothing."""
    assert problem.candidates is not None
    cost = np.full(
        problem.shape[1], problem.candidates.yearly_share * problem.candidates.engine_cost_per_nm3_d
    )
    engines = programme.model.add_variables(-cost, upper=largest.capacity_nm3_d)
    for at in () if problem.business else np.flatnonzero(np.isfinite(form.tiers.capacity)):
        variables = [programme.used_biogas[0, at], engines[at]]
        programme.model.add_row(variables, [1, -1], upper=form.tiers.capacity[at])
    return engines


def _intake(form: LinearForm) -> Floats:
    """Return the most m³/d that each digester's limits on plain volume let in."""
    most = np.full(form.gain.shape[1], np.inf)
    for row in (row for row in form.rows if (row.weights == 1).all()):
        most[row.limit.digester] = min(most[row.limit.digester], max(row.upper, 0.0))
    return most
