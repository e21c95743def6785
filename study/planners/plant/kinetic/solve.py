"""Size a plant by simulation, and let no design through that a fresh simulation does not confirm."""

from dataclasses import replace
from typing import NamedTuple

from optimisation.monitor import StoppedError
from optimisation.plant.kinetic import search
from optimisation.plant.kinetic.evaluate import Assessment, verified
from optimisation.plant.kinetic.problem import LIMITED
from study.core.errors import CancelledError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.plant.details import with_search_history
from study.planners.plant.kinetic.case import KineticCase, build_kinetic_case, prepare_simulation
from study.planners.plant.kinetic.diagnosis import cautions, needs_alkali, no_steady_state, why_no_plant
from study.planners.plant.kinetic.dynamic import with_dynamic_run
from study.planners.plant.kinetic.every_day import Days, run_days, with_days
from study.planners.plant.kinetic.outcome import describe_plant
from study.planners.plant.outcome import NO_DESIGN
from study.planners.plant.summary import PlantSummary

_MOST_ROUNDS = 4
_CANCELLED = "Cancelled before any design was found."


class _Round(NamedTuple):
    case: KineticCase
    result: search.KineticResult
    best: Assessment
    days: Days | None


def solve(job: Job) -> Outcome:
    """A long influent is designed for a few periods, and again with each day on which that design fails."""
    case = build_kinetic_case(job)
    if not prepare_simulation(job):
        raise CancelledError(_CANCELLED)
    job.monitor.restart_clock()
    rounds: list[_Round] = []
    while len(rounds) < _MOST_ROUNDS:
        result = _search(job, case)
        if result.best is None:
            if rounds and not result.finished:
                break
            if job.monitor.cancelled:
                raise CancelledError(_CANCELLED)
            message = why_no_plant(case, result)
            return Outcome(
                status="infeasible", seconds=job.monitor.seconds, message=message, summary=NO_DESIGN
            )
        best = verified(case.problem, result.best)
        days = _days(job, case, best)
        rounds.append(_Round(case, result, best, days))
        harder = case.with_rows(_failed_rows(case, days) if days else ())
        if harder.periods == case.periods or job.monitor.should_stop():
            break
        case = harder
    return _outcome(job, *rounds[-1])


def _outcome(
    job: Job, case: KineticCase, result: search.KineticResult, best: Assessment, days: Days | None
) -> Outcome:
    outcome = describe_plant(case, best)
    job.warn(*cautions(case, best))
    if result.failed_period is not None:
        job.warn(f"A train's search was cut short. {no_steady_state(case, result.failed_period)}")
    if days:
        outcome = with_days(job, case, best, days, outcome)
    elif case.is_reduced:
        job.warn("Cancelled before the design was checked against every day.")
    finding = "Works" if PlantSummary.of(outcome).works else "Breaks a limit"
    dynamic, is_proven = "", True
    if case.whole.rules.is_dynamic:
        outcome, dynamic = with_dynamic_run(job, case, best, outcome)
        is_proven = PlantSummary.of(outcome).dynamic is not None
    search_end = "the cheapest found" if result.finished else "the search was stopped early"
    proviso = ", if alkali is dosed" if needs_alkali(best) else ""
    verdict = f"{finding} in steady-state simulation{dynamic}{proviso}; {search_end}"
    is_doubtful = bool(proviso) or not is_proven or not PlantSummary.of(outcome).works
    outcome = replace(outcome, verdict=verdict, is_doubtful=is_doubtful)
    return with_search_history(replace(outcome, seconds=job.monitor.seconds), job.monitor)


def _search(job: Job, case: KineticCase) -> search.KineticResult:
    job.show_progress(lambda assessed: describe_plant(case, assessed))
    return search.solve(case.problem, job.monitor)


def _days(job: Job, case: KineticCase, best: Assessment) -> Days | None:
    try:
        return run_days(job, case, best) if case.is_reduced else None
    except StoppedError:
        return None


def _failed_rows(case: KineticCase, days: Days) -> list[int]:
    """The hardest day of each check that fails. Under penalties, a limit may be broken."""
    optional = () if case.whole.penalty_rate is None else LIMITED
    return [row for name, (use, row) in days.hardest.items() if use > 1 and name not in optional]
