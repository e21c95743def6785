"""Solve a co-digestion job, and let no plan through that the evaluator does not pass."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import equipping, exact, screening, siting, stability
from optimisation.codigestion.evaluate import TOLERANCE, Money, capital_costs, evaluate
from optimisation.codigestion.linear import linearise
from optimisation.codigestion.problem import BlendProblem, BlendResult
from optimisation.codigestion.screening import Screened
from optimisation.monitor import TimeShare, status_of
from study.core.errors import CancelledError, InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import join_words
from study.core.verdicts import optimality_of
from study.planners.codigestion import health
from study.planners.codigestion.appraisal import with_business_case
from study.planners.codigestion.baselines import Course
from study.planners.codigestion.building import appraisal
from study.planners.codigestion.compiled import prepare
from study.planners.codigestion.diagnosis import (
    UNREACHABLE,
    describe_breaches,
    describe_conflict,
    why_left_out,
)
from study.planners.codigestion.needs import may_be_built
from study.planners.codigestion.outcome import describe_plan
from study.planners.codigestion.problem import Case, build_case
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import NO_PLAN, BlendAdditions, BlendSummary, ConfidenceTest
from study.planners.codigestion.traffic import traffic_of

_MOST_EXPLAINED = 3


def solve(job: Job) -> Outcome:
    case = build_case(job)
    problem = case.problem
    prepare(job, stability.compile_simulation)
    if BlendSettings(job.inputs.settings).fixed_flows_only:
        return _by_hand(job, case, "A hand-made plan: it was evaluated, not optimised.")
    if (problem.fixed_flows.sum(axis=1) > problem.wastes.m3_d * (1 + TOLERANCE) + TOLERANCE**2).any():
        return _by_hand(job, case, "No plan exists: the fixed flows take more than a generator has.")
    if problem.candidates is None:
        _show_progress(job, case)
    elif job.solver != "exact" and any(map(may_be_built, case.digesters)):
        sites = join_words(row["id"] for row in case.digesters if may_be_built(row))
        raise InputError(
            f"The {job.solver} solver searches flows alone, so it cannot choose what to build at {sites}. "
            "Use the exact solver, or clear those candidates."
        )
    if job.solver == "exact":
        return _solve_exactly(job, case)
    if BlendSettings(job.inputs.settings).confidence_percent is not None:
        raise InputError("confidence_percent takes many exact solves. Use the exact solver, or clear it.")
    from study.planners.codigestion.searching import search

    job.monitor.restart_clock()
    settled = _with_works_chosen(job, case, _options(job))[0] if problem.business else case
    return search(job, settled, partial(_checked, job, case))


def _options(job: Job) -> exact.ExactOptions:
    """A time limit that the user has set takes the place of the patience."""
    settings = BlendSettings(job.inputs.settings)
    patience_s = settings.patience_s if job.monitor.time_limit_s is None else None
    return exact.ExactOptions(settings.gap, job.seed, patience_s)


def _show_progress(job: Job, case: Case) -> None:
    def describe(flows: Floats) -> Outcome:
        problem = refitted(case.problem, flows)
        return describe_plan(replace(case, problem=problem), flows, evaluate(problem, flows))

    job.show_progress(describe)


def _with_works_chosen(job: Job, case: Case, options: exact.ExactOptions) -> tuple[Case, float | None]:
    """Settle the works once, for a search of the flows alone. Return a bound that covers all works, too."""
    choice = siting.choose(case.problem, options, job.monitor)
    assert choice.built is not None
    settled = replace(case, problem=case.problem.with_built(choice.built))
    _show_progress(job, settled)
    return settled, choice.bound


def refitted(problem: BlendProblem, flows_m3_d: Floats) -> BlendProblem:
    """Return a settled business case with just the engines and equipment that these flows need."""
    return problem.with_refitted(equipping.fitted(problem, flows_m3_d)) if problem.business else problem


def _refitted(screened: Screened) -> Screened:
    if not screened.problem.business or (flows := screened.result.flows_m3_d) is None:
        return screened
    problem, bound = refitted(screened.problem, flows), screened.result.bound
    objective = linearise(problem).value(flows - problem.fixed_flows)
    bound = None if bound is None else max(bound, objective)
    result = replace(screened.result, objective=objective, bound=bound, status=status_of(objective, bound))
    return replace(screened, problem=problem, result=replace(result, built=problem.built))


def _completed(job: Job, case: Case, settled: BlendProblem, flows: Floats, outcome: Outcome) -> Outcome:
    """Add who is affected, and the business case. `case` is the one whose works are not settled."""
    traffic = traffic_of(job, case, replace(case, problem=settled), flows)
    outcome = replace(outcome, tables={**outcome.tables, **traffic})
    if not (settled.business and settled.built):
        return outcome
    return with_business_case(job, case, outcome, Course(settled.built, flows))


def _solve_exactly(job: Job, case: Case) -> Outcome:
    settings, monitor = BlendSettings(job.inputs.settings), job.monitor
    options = _options(job)
    monitor.restart_clock()
    monitor.report("Searching")
    if case.problem.business and (siting.is_large(case.problem) or case.problem.objective != "benefit"):
        settled, bound = _with_works_chosen(job, case, options)
        screened = screening.solve(settled.problem, lambda each: exact.solve(each, options, monitor), monitor)
        if case.problem.objective == "benefit":
            screened = replace(screened, result=replace(screened.result, bound=bound))
    else:
        method = siting.solve if case.problem.candidates else exact.solve
        screened = screening.solve(case.problem, lambda problem: method(problem, options, monitor), monitor)
    if settings.confidence_percent is not None and screened.result.flows_m3_d is not None:
        return replace(_with_confidence(job, case, screened, options), seconds=monitor.seconds)
    result = screened.result
    outcome = _checked(
        job, case, screened, describe_conflict(replace(case, problem=screened.problem), result.conflict)
    )
    if result.conflict and case.problem.fixed_flows.any():
        shown = _by_hand(job, case, f"{outcome.message}\nOnly the fixed flows are shown.")
        outcome = replace(shown, status="infeasible")
    elif any(map(may_be_built, case.digesters)) and result.flows_m3_d is not None:
        planned = refitted(screened.problem, result.flows_m3_d)
        unbuilt = (
            _unbuilt(case, options, TimeShare(monitor)) if any(map(any, capital_costs(planned))) else None
        )
        investment = appraisal(planned, evaluate(planned, result.flows_m3_d).money, unbuilt, settings)
        outcome = BlendAdditions(investment=investment).added_to(outcome)
    return replace(outcome, seconds=monitor.seconds)


def _with_confidence(job: Job, case: Case, nominal: Screened, options: exact.ExactOptions) -> Outcome:
    """What is built, and the bound, are those of the plan with no margins."""
    from study.planners.codigestion.confidence import SAMPLES, Confidence

    confidence = Confidence(
        job, nominal.problem, BlendSettings(job.inputs.settings).confidence_percent or 0.0
    )
    if (best := confidence.best) is None:
        most = max((level.holding for level in confidence.levels), default=0.0)
        message = (
            f"No plan was found whose limits hold in {confidence.percent:g}% of the samples; "
            f"the most was {most:.0%}. "
            "Lower confidence_percent, narrow the ranges, or relax a limit."
        )
        return Outcome(status="infeasible", message=message, summary=NO_PLAN.stored())
    problem, found = (
        replace(nominal.problem, margins=best.margins),
        BlendResult("feasible", best.flows_m3_d, best.objective),
    )
    # That plan stands, unless ADM1 cuts it off.
    safe = screening.solve(
        problem,
        lambda each: found if each is problem else exact.solve(each, options, job.monitor),
        job.monitor,
    )
    bound = nominal.result.bound
    safe = replace(
        safe, result=replace(safe.result, bound=bound, status=status_of(safe.result.objective, bound))
    )
    outcome = _checked(
        job, case, safe, describe_conflict(replace(case, problem=safe.problem), safe.result.conflict)
    )
    if safe.result.flows_m3_d is None:
        return outcome
    checked = health.what_was_checked(case.digesters, safe.healths)
    tested, rows = confidence.tested_percent(safe.result.flows_m3_d), confidence.rows()
    test = ConfidenceTest(tested_percent=tested, samples=SAMPLES, levels=rows)
    return replace(
        BlendAdditions(confidence=test).added_to(outcome),
        verdict=f"Every limit holds in {tested:.0f}% of {SAMPLES:,} fresh samples; {checked}",
        tables={**outcome.tables, "confidence": rows},
    )


def _unbuilt(
    case: Case, options: exact.ExactOptions, monitor: TimeShare
) -> tuple[BlendProblem, Money] | None:
    """Return the best plan that uses no candidate. None if there is none, or it was not found in time."""
    problem, is_candidate = case.problem, np.array([may_be_built(row) for row in case.digesters])
    assert problem.candidates is not None
    engines = np.where(is_candidate, 0.0, problem.candidates.most_capacity_nm3_d)
    candidates = replace(
        problem.candidates, most_volume_m3=np.zeros(len(engines)), most_capacity_nm3_d=engines
    )
    screened = screening.solve(
        replace(problem, candidates=candidates), lambda each: siting.solve(each, options, monitor), monitor
    )
    if (flows := screened.result.flows_m3_d) is None or monitor.should_stop():
        return None
    settled = refitted(screened.problem, flows)
    return settled, evaluate(settled, flows).money


def _by_hand(job: Job, case: Case, heading: str) -> Outcome:
    """The fixed flows alone, with whatever they break."""
    problem, flows = case.problem, case.problem.fixed_flows
    if problem.candidates:
        problem = problem.with_built(siting.for_fixed_flows(problem))
    problem = refitted(problem, flows)
    screened = Screened(problem, BlendResult("feasible", flows), screening.healths_of(problem, flows))
    outcome = describe_plan(replace(case, problem=problem), flows, evaluate(problem, flows), screened.healths)
    breaches = BlendSummary.of(outcome).breaches
    message = f"{heading} {describe_breaches(breaches)}".strip()
    job.warn(*health.cautions(case.digesters, screened))
    checked = health.what_was_checked(case.digesters, screened.healths)
    verdict = f"{'Breaks limits' if breaches else 'Within its limits'}; {checked}"
    outcome = replace(
        outcome,
        status="infeasible" if breaches else "feasible",
        message=message,
        verdict=verdict,
        is_doubtful=health.is_in_doubt(screened.healths),
    )
    is_overdrawn = not all(check.holds for check in evaluate(problem, flows).generator_checks)
    return outcome if is_overdrawn else _completed(job, case, problem, flows, outcome)


def _checked(job: Job, unsettled: Case, screened: Screened, why_none: str) -> Outcome:
    screened = _refitted(screened)
    result, case = screened.result, replace(unsettled, problem=screened.problem)
    if (flows := result.flows_m3_d) is None or result.objective is None:
        if job.monitor.cancelled:
            raise CancelledError("Cancelled before any plan was found.")
        return Outcome(status="infeasible", message=why_none, summary=NO_PLAN.stored())
    evaluation = evaluate(case.problem, flows)
    agrees = math.isclose(evaluation.objective, result.objective, rel_tol=1e-6, abs_tol=1e-4)
    if evaluation.breaches or not agrees:
        raise AssertionError(
            f"The {job.solver} solver's plan failed its check: objective {result.objective} against "
            f"{evaluation.objective}, breaches {evaluation.breaches}"
        )
    job.warn(*health.cautions(case.digesters, screened))
    left_out = why_left_out(case, flows)
    outcome = describe_plan(case, flows, evaluation, screened.healths, left_out)
    outcome = replace(outcome, status=result.status, bound=result.bound)
    messages = [health.cuts_in_words(case.digesters, screened)]
    if flows.any():
        scopes = ["these sizes"] * any(map(may_be_built, case.digesters)) + ["the blends not cut off"] * bool(
            case.problem.cuts
        )
        quality = optimality_of(outcome) + (
            f" among {join_words(scopes)}" if scopes and result.bound is not None else ""
        )
    else:
        quality = "Nothing is sent"
        named = sorted(left_out, key=lambda at: left_out[at] == UNREACHABLE)[:_MOST_EXPLAINED]
        messages += [f"{case.generators[at]['id']}: {left_out[at]}" for at in named]
        messages += ["The table of what is sent and left explains the others."] * (len(left_out) > len(named))
    outcome = replace(
        BlendAdditions(cuts=len(case.problem.cuts), bound_without_cuts=screened.uncut_bound).added_to(
            outcome
        ),
        verdict=f"{quality}; {health.what_was_checked(case.digesters, screened.healths)}",
        is_doubtful=not flows.any() or health.is_in_doubt(screened.healths),
        message="\n".join(filter(None, messages)),
    )
    return _completed(job, unsettled, case.problem, flows, outcome)
