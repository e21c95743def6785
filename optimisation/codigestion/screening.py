"""Solve, ask ADM1, cut off what it finds unsound, and solve again. Any of the solvers can be the one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import exact, stability
from optimisation.codigestion.evaluate import check_digester
from optimisation.codigestion.linear import linearise, whole_steps
from optimisation.codigestion.problem import BlendProblem, BlendResult
from optimisation.codigestion.programme import MANY_PAIRS
from optimisation.codigestion.stability import Health
from optimisation.monitor import Monitor, TimeShare, status_of

MOST_ROUNDS = 12
_LARGE_CASE_SECONDS = 20.0

Solver = Callable[[BlendProblem], BlendResult]


@dataclass(frozen=True)
class Screened:
    problem: BlendProblem
    """With its cuts, and with what is built. The result's bound covers only the plans within the cuts."""
    result: BlendResult
    healths: tuple[Health, ...] = ()
    """By digester, if there is a plan."""
    uncut_bound: float | None = None
    """A bound on every plan, sound or not, if any was cut off."""
    reduced: tuple[int, ...] = ()
    """Digesters whose deliveries were scaled down, for want of time to solve again."""


def healths_of(problem: BlendProblem, flows_m3_d: Floats) -> tuple[Health, ...]:
    return tuple(stability.health_of(problem, at, flows_m3_d[:, at]) for at in range(problem.shape[1]))


def solve(problem: BlendProblem, solver: Solver, monitor: Monitor) -> Screened:
    """With fixed yields the plan is simulated, and only reported."""
    if problem.yields == "fixed":
        return _simulated(problem, solver(problem))
    if problem.km.size <= MANY_PAIRS or (problem.candidates and not problem.built):
        return _in_rounds(problem, solver, monitor, MOST_ROUNDS)
    # A large case finds its cuts with continuous flows, which are quick, and takes whole steps once.
    share = TimeShare(monitor, min(monitor.remaining_s / 2, _LARGE_CASE_SECONDS))
    relaxed = _in_rounds(
        replace(problem, step_m3=0.0),
        lambda each: exact.solve(each, exact.ExactOptions(), share),
        share,
        MOST_ROUNDS,
    )
    screened = _in_rounds(replace(problem, cuts=relaxed.problem.cuts), solver, monitor, 1)
    return replace(screened, uncut_bound=relaxed.uncut_bound)


def _simulated(problem: BlendProblem, result: BlendResult) -> Screened:
    if result.built and not problem.built:
        problem = problem.with_built(result.built)
    return Screened(
        problem, result, () if result.flows_m3_d is None else healths_of(problem, result.flows_m3_d)
    )


def _in_rounds(problem: BlendProblem, solver: Solver, monitor: Monitor, rounds: int) -> Screened:
    first = latest = _simulated(problem, solver(problem))
    for _ in range(rounds - 1):
        unsound = [at for at, health in enumerate(latest.healths) if health.stable is False]
        if not unsound or latest.result.flows_m3_d is None or monitor.should_stop():
            break
        monitor.report("Cutting off blends that ADM1 finds unsound")
        cuts = (stability.cut_off(latest.problem, at, latest.result.flows_m3_d[:, at]) for at in unsound)
        problem = replace(problem, cuts=(*problem.cuts, *cuts))
        again = _simulated(problem, solver(problem))
        if again.result.flows_m3_d is None and not again.result.conflict:
            break
        latest = again
    return _retreated(replace(latest, uncut_bound=first.result.bound if latest.problem.cuts else None))


def _retreated(screened: Screened) -> Screened:
    """Scale down the deliveries to each digester that is still unsound, as far as its limits allow."""
    problem, result = screened.problem, screened.result
    if result.flows_m3_d is None:
        return screened
    free, healths, reduced = result.flows_m3_d - problem.fixed_flows, list(screened.healths), []
    for at in (at for at, health in enumerate(screened.healths) if health.stable is False):
        for share in (0.95, 0.9, 0.8, 0.6, 0.3, 0.0):
            fewer = free[:, at] * share
            fewer = whole_steps(fewer, problem.step_m3) * problem.step_m3 if problem.step_m3 else fewer
            sent = fewer + problem.fixed_flows[:, at]
            if all(check.holds for check in check_digester(problem, at, sent)):
                health = stability.health_of(problem, at, sent)
                if health.stable or not np.nansum([problem.own.m3_d[at], *sent]):
                    free[:, at], healths[at] = fewer, health
                    reduced.append(at)
                    break
    if not reduced:
        return screened
    objective = linearise(problem).value(free)
    result = replace(
        result,
        flows_m3_d=free + problem.fixed_flows,
        objective=objective,
        status=status_of(objective, result.bound),
    )
    return replace(screened, result=result, healths=tuple(healths), reduced=tuple(reduced))
