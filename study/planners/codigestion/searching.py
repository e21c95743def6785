"""Run one of the three heuristics, and report its repetitions beside the exact optimum."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import exact, screening
from optimisation.codigestion.heuristics import aco, ga, pso
from optimisation.codigestion.heuristics.repetitions import MOST_FLOWS_HELD, SearchOptions
from optimisation.codigestion.problem import BlendProblem, BlendResult
from optimisation.codigestion.screening import Screened
from optimisation.monitor import Monitor, TimeShare, relative_gap, status_of
from study.core.errors import CancelledError, InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.codigestion.compiled import prepare
from study.planners.codigestion.details import Convergence, PlanDetails
from study.planners.codigestion.diagnosis import describe_conflict
from study.planners.codigestion.problem import Case
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendAdditions, Search

Heuristic = Callable[[BlendProblem, Any, Monitor], BlendResult]
_HEURISTICS: dict[str, Heuristic] = {"aco": aco.solve, "ga": ga.solve, "pso": pso.solve}
_CURVE_POINTS = 500


def search(job: Job, case: Case, checked: Callable[[Screened, str], Outcome]) -> Outcome:
    heuristic, options = _HEURISTICS[job.solver], _options(job, case)
    smallest = replace(options, population=2, iterations=1, repetitions=1)

    def run(problem: BlendProblem) -> BlendResult:
        # Many cuts need the loops compiled for more limits. A search that is cancelled meanwhile has no plan.
        with suppress(CancelledError):
            prepare(job, lambda: heuristic(problem, smallest, Monitor()))
            return heuristic(problem, options, job.monitor)
        return BlendResult("infeasible", None)

    prepare(job, lambda: heuristic(case.problem, smallest, Monitor()))
    job.monitor.restart_clock()
    screened = screening.solve(case.problem, run, job.monitor)
    result, case = screened.result, replace(case, problem=screened.problem)
    seconds, best_possible = job.monitor.seconds, _solve_exactly(job, case)
    bound = (
        None
        if best_possible.bound is None or result.objective is None
        else max(result.objective, best_possible.bound)
    )
    screened = replace(
        screened, result=replace(result, status=status_of(result.objective, bound), bound=bound)
    )
    outcome = replace(checked(screened, _why_none(job, case, best_possible)), seconds=seconds)
    if result.objective is None or result.curves is None:
        return outcome
    rows = _repetition_rows(result.curves, bound)
    finals = result.curves[~np.isnan(result.curves[:, -1]), -1]
    statistics = Search(
        repetitions=len(rows),
        feasible=len(finals),
        best=finals.max(),
        mean=finals.mean(),
        worst=finals.min(),
        deviation=finals.std(ddof=1) if len(finals) > 1 else 0.0,
        gap_percent=_gap_percent(result.objective, bound),
        is_proven=best_possible.status == "optimal",
    )
    return replace(
        BlendAdditions(search=statistics).added_to(outcome),
        details={**outcome.details, **PlanDetails(convergence=_convergence(result.curves)).stored()},
        tables={**outcome.tables, "repetitions": rows},
    )


def _options(job: Job, case: Case) -> SearchOptions:
    settings = BlendSettings(job.inputs.settings)
    options = SearchOptions(
        population=settings.population,
        iterations=settings.iterations,
        repetitions=settings.repetitions,
        local_search=settings.local_search,
        seed=job.seed,
    )
    shared = asdict(options)
    if job.solver == "aco":
        options = aco.AntOptions(
            **shared, alpha=settings.aco_alpha, beta=settings.aco_beta, rho=settings.aco_rho
        )
    elif job.solver == "ga":
        options = ga.GeneticOptions(**shared, crossover=settings.ga_crossover, elite=settings.ga_elite)
    else:
        options = pso.SwarmOptions(
            **shared,
            cognitive=settings.pso_cognitive,
            social=settings.pso_social,
            inertia=settings.pso_inertia,
        )
    if options.population * (pairs := case.problem.km.size) > MOST_FLOWS_HELD:
        raise InputError(
            f"A population of {options.population:,} is too large for {pairs:,} pairs of sites. Set "
            f"codigestion.population to at most {MOST_FLOWS_HELD // pairs:,}, or use the exact solver."
        )
    return options


def _solve_exactly(job: Job, case: Case) -> BlendResult:
    """Only once the heuristic has ended, and only for its bound."""
    settings = BlendSettings(job.inputs.settings)
    if not settings.measure_gap or job.monitor.should_stop():
        return BlendResult("infeasible", None)
    job.monitor.report("Measuring the gap", None, job.monitor.progress.objective)
    options = exact.ExactOptions(patience_s=settings.patience_s)
    return exact.solve(case.problem, options, TimeShare(job.monitor))


def _why_none(job: Job, case: Case, best_possible: BlendResult) -> str:
    found_none = f"The {job.solver} solver found no plan within the limits."
    if best_possible.conflict:
        return f"{found_none} {describe_conflict(case, best_possible.conflict)}"
    known = "One may exist" if best_possible.flows_m3_d is None else "One does exist"
    return f"{found_none} {known}: use the exact solver, or more iterations."


def _gap_percent(objective: float, bound: float | None) -> float | None:
    return None if bound is None or np.isnan(objective) else 100 * relative_gap(objective, bound)


def _repetition_rows(curves: Floats, bound: float | None) -> list[dict[str, Any]]:
    return [
        {
            "repetition": number,
            "objective": curve[-1],
            "gap_percent": _gap_percent(curve[-1], bound),
            "found_at": None if np.isnan(curve[-1]) else np.isclose(curve, curve[-1], 1e-9).argmax() + 1,
        }
        for number, curve in enumerate(curves, 1)
    ]


def _convergence(curves: Floats) -> Convergence:
    """The mean and the worst begin once every repetition that finds a plan has one."""
    shown = np.unique(np.linspace(0, curves.shape[1] - 1, _CURVE_POINTS).round().astype(int))
    found = curves[~np.isnan(curves[:, -1])][:, shown]
    return Convergence(
        iteration=(shown + 1).tolist(),
        best=np.fmax.reduce(found).tolist(),
        mean=found.mean(axis=0).tolist(),
        worst=found.min(axis=0).tolist(),
    )
