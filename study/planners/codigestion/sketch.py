"""A plan that is quick enough to follow a drag."""

from dataclasses import replace

from optimisation.codigestion import exact, siting
from optimisation.codigestion.evaluate import evaluate
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.codigestion.appraisal import baselines_of
from study.planners.codigestion.details import PlanDetails
from study.planners.codigestion.diagnosis import describe_conflict
from study.planners.codigestion.outcome import describe_plan
from study.planners.codigestion.problem import build_case
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.solve import refitted, solve

_GAP = 0.02
"""For the choice of what to build."""


def sketch(job: Job) -> Outcome:
    """Flows take any value, since whole steps are most of a solve's time. Every other limit is kept."""
    case = build_case(job)
    problem = replace(case.problem, step_m3=0.0)
    if BlendSettings(job.inputs.settings).fixed_flows_only:
        return solve(job)
    method = siting.solve if problem.candidates else exact.solve
    result = method(problem, exact.ExactOptions(_GAP), job.monitor)
    if (flows := result.flows_m3_d) is None:
        return Outcome(status="infeasible", message=describe_conflict(case, result.conflict))
    whole = case
    case = replace(
        case, problem=refitted(problem.with_built(result.built), flows) if result.built else problem
    )
    evaluation = evaluate(case.problem, flows)
    assert not evaluation.breaches, evaluation.breaches
    outcome = describe_plan(case, flows, evaluation)
    if problem.business:
        baselines, name = baselines_of(replace(whole, problem=problem), job, is_screened=False)
        saving = evaluation.money.cash - baselines[name].cash_benefit
        outcome = replace(
            outcome, details={**outcome.details, **PlanDetails(sketched_saving=saving).stored()}
        )
    return replace(outcome, verdict="A sketch: not in whole steps, and not checked in ADM1")
