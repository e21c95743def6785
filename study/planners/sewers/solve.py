"""Solve a sewer job, and let no plan through that the evaluator does not pass."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from optimisation.monitor import StoppedError
from optimisation.sewers import annealing
from optimisation.sewers.annealing import SewerResult
from optimisation.sewers.evaluate import Evaluation, evaluate
from optimisation.sewers.problem import Goal
from study.core.errors import CancelledError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import join_words
from study.core.verdicts import optimality_of
from study.planners.sewers.appraisal import local_alternative
from study.planners.sewers.diagnosis import (
    clean_water_failures,
    design_warnings,
    explain,
    ground_discharges,
    lack_of_capacity,
)
from study.planners.sewers.outcome import describe_failure, describe_plan
from study.planners.sewers.problem import Case, build_case, options_of
from study.planners.sewers.reuse import earlier_result, search_digest
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.survey import describe_survey


def solve(job: Job) -> Outcome:
    case, goal = build_case(job), goal_of(job.inputs)
    if shortage := lack_of_capacity(case):
        return describe_failure(shortage)
    job.show_progress(lambda plan: describe_plan(case, evaluate(case.problem, plan), goal))
    job.monitor.restart_clock()
    digest = search_digest(case.problem, options_of(job), goal)
    with cancelling_explained():
        result = earlier_result(job.inputs, case, digest) or annealing.solve(
            case.problem, options_of(job), job.monitor, goal
        )
    seconds = job.monitor.seconds
    if result.status == "infeasible":
        if job.monitor.cancelled:
            raise CancelledError("Cancelled before any plan was found.")
        return replace(explain(job, case, result, goal), seconds=seconds)
    local = local_alternative(case.problem, goal)
    outcome = describe_plan(case, checked(case, result, goal), goal, result.cost_bound, local)
    job.warn(*_closures(outcome), *ground_discharges(outcome), *describe_survey(outcome.tables["sewers"]))
    job.warn(*clean_water_failures(case), *design_warnings(outcome, SewerSettings(job.inputs.settings)))
    outcome = replace(
        outcome,
        status=result.status,
        bound=None if goal.most_oxygen else result.cost_bound,
        seconds=seconds,
        details={**outcome.details, "search_digest": None if job.monitor.should_stop() else digest},
    )
    scope = "" if outcome.bound is None else " among these candidates"
    return replace(outcome, verdict=optimality_of(outcome) + scope)


def _closures(outcome: Outcome) -> list[str]:
    names = [row["name"] or row["id"] for row in outcome.tables["closed_plants"]]
    return [f"The plan closes these existing plants: {join_words(names)}."] * bool(names)


@contextmanager
def cancelling_explained() -> Iterator[None]:
    try:
        yield
    except StoppedError:
        raise CancelledError("Cancelled before any plan was found.") from None


def checked(case: Case, result: SewerResult, goal: Goal) -> Evaluation:
    evaluation = result.evaluation
    cost_agrees = case.problem.rules.carry_inverts or math.isclose(evaluation.cost, result.cost, rel_tol=1e-6)
    if not evaluation.meets(goal) or not cost_agrees or (result.cost_bound or 0.0) > evaluation.cost:
        raise AssertionError(
            f"The plan failed its check: cost {result.cost} against {evaluation.cost}, "
            f"bound {result.cost_bound}, DO {evaluation.min_do_mg_l}, breaches {evaluation.breaches}"
        )
    return evaluation


def goal_of(inputs: Inputs) -> Goal:
    settings = SewerSettings(inputs.settings)
    if settings.goal == "oxygen":
        return Goal(most_oxygen=True, budget=settings.budget or math.inf)
    return Goal(standard_mg_l=settings.do_min_mg_l or -math.inf)
