"""Solve a biosolids job."""

from dataclasses import replace
from importlib import import_module

from optimisation.biosolids.front import MOST_POINTS, Front, TooManyPointsError
from optimisation.biosolids.obstacles import evident_obstacle, first_impossible_day
from optimisation.biosolids.problem import Plan
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.biosolids.diagnosis import describe_obstacle
from study.planners.biosolids.fit import warn_outside_fit
from study.planners.biosolids.forcing import why_not_in_days
from study.planners.biosolids.outcome import describe_front
from study.planners.biosolids.problem import Case, build_case, front_options
from study.planners.biosolids.season.needs import is_season
from study.planners.biosolids.season.solve import solve_season
from study.planners.biosolids.settings import BiosolidsSettings
from study.planners.biosolids.traffic import with_traffic
from study.planners.biosolids.verdict import no_plan, stopped_without_plan, with_verdict


def solve(job: Job) -> Outcome:
    if is_season(job.inputs):
        return solve_season(job)
    case = build_case(job)
    job.monitor.restart_clock()
    outcome = _solve_days(job, case)
    is_from_truck = BiosolidsSettings(job.inputs.settings).shipment_min_t is None
    if outcome.status == "infeasible" and is_from_truck and not job.monitor.should_stop():
        outcome = _solve_days(job, case.with_smallest_shipment(0.0))
        if outcome.status != "infeasible":
            job.warn("Shipments of a truckload or more cannot place this cake, so some are part loads.")
    return outcome


def _solve_days(job: Job, case: Case) -> Outcome:
    monitor = job.monitor
    options, solver = front_options(job, case), import_module(f"optimisation.biosolids.{job.solver}")
    if obstacle := evident_obstacle(case.problem):
        return no_plan(describe_obstacle(case, obstacle))
    job.show_progress(lambda front: describe_front(case, front))
    try:
        front: Front[Plan] = solver.solve(case.problem, options, monitor)
    except TooManyPointsError as error:
        raise InputError(
            f"Total odour ranges over {error.args[0]:,.1f} points, which is more than {MOST_POINTS:,} steps. "
            "Raise biosolids.odour_step, or set biosolids.points."
        ) from None
    seconds = monitor.seconds
    outcome = _finished(job, case, front) if front.points else _failed(job, case, front)
    return replace(outcome, seconds=seconds)


def _failed(job: Job, case: Case, front: Front[Plan]) -> Outcome:
    if front.complete and case.problem.fields.least_t:
        return no_plan(why_not_in_days(case.problem, case.fields))
    if front.complete:
        return no_plan(describe_obstacle(case, first_impossible_day(case.problem, job.monitor)))
    return stopped_without_plan(job)


def _finished(job: Job, case: Case, front: Front[Plan]) -> Outcome:
    outcome = describe_front(case, front)
    if case.depot:
        outcome = with_traffic(job, outcome, case.hauls, case.depot["id"])
    days = outcome.tables["front_days"]
    warn_outside_fit(job, case.days, days)
    return with_verdict(job, outcome, front.complete, [row["odour"] for row in days])
