"""Find the master plan, and let none through that the evaluator does not pass."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimisation.monitor import StoppedError
from optimisation.programme import search
from optimisation.programme.evaluate import Accounts, evaluate
from optimisation.programme.problem import Programme, ProgrammeProblem
from optimisation.programme.search import NoBaselineError, Priced, ProgrammeOptions, ProgrammeResult
from study.core.errors import CancelledError, InputError
from study.core.findings import money
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import join_words
from study.planners.register.programme import OBLIGATIONS
from study.planners.sewers.diagnosis import ground_discharges
from study.planners.sewers.problem import options_of
from study.region.programme import PROGRAMME, ProgrammeParameters
from study.region.programme.case import PlanCase, basis_of, build_plan_case, notes_on
from study.region.programme.decisions import limit_in_words, opposites_of
from study.region.programme.outcome import Found, describe_programme, final_state
from study.region.programme.results import (
    ENERGY,
    NoProgrammeSummary,
    Opposite,
    ProgrammeDetails,
    ProgrammeSummary,
    StoredProgramme,
)
from study.region.programme.sludge import SludgePlan, energy_balance, sludge_plan_of

_CHAINS_A_LAYOUT = 1 / 4
"""Of the sewer planner's, since several layouts are found and then improved."""
_RIVER_TRIES, _RIVER_STEP_MG_L, _NOTABLE_MG_L = 4, 1e-4, 0.5


def plan_programme(job: Job) -> Outcome:
    given, monitor, job.planner = ProgrammeParameters(job.parameters), job.monitor, "sewers"
    monitor.on_plan = monitor.best_so_far = None
    case, options = build_plan_case(job), search_options(job)
    basis = basis_of(job.inputs, case) + f":{job.seed}"
    job.warn(*notes_on(case))
    sludge = sludge_plan_of(job, case) if given.sludge_works else SludgePlan()
    case = replace(case, problem=replace(case.problem, sludge=sludge.works))
    monitor.time_limit_s = given.time_limit_s
    monitor.restart_clock()
    found = _search(job, case, options, _earlier(job.inputs, basis))
    seconds, is_cut_short, monitor.time_limit_s = monitor.seconds, monitor.should_stop(), None
    if found.accounts.breaches:
        if monitor.cancelled:
            raise CancelledError("Cancelled before any programme that keeps every limit was found.")
        return replace(_no_programme(job, case, found), seconds=seconds)
    sewers = [] if case.lacks else [_sewer_plan(job, case, found)]
    outcome = describe_programme(
        job.inputs, case, found, sludge, "" if is_cut_short else basis, sewers[0].created if sewers else None
    )
    for plan in sludge.runs:
        job.inputs.adopt(plan)
    _write_preset(job)
    job.warn(*_cautions(ProgrammeSummary.of(outcome), found, sludge, is_cut_short))
    plans = [*sewers, *sludge.runs]
    return replace(
        outcome,
        seconds=seconds,
        verdict="Every limit holds in every year. It is the best programme found, and no bound is proven",
        tables={**outcome.tables, ENERGY.name: energy_balance(job, *plans) if plans else []},
    )


def search_options(job: Job) -> ProgrammeOptions:
    annealing = options_of(job)
    return ProgrammeOptions(
        replace(annealing, chains=math.ceil(_CHAINS_A_LAYOUT * annealing.chains), bound_seconds=0)
    )


def resumed(stored: StoredProgramme) -> Programme:
    return Programme(np.array(stored.layout), np.array(stored.years), (), (), stored.sludge_year)


def _earlier(inputs: Inputs, basis: str) -> Run | None:
    """Return the latest master plan for this same problem, whose search need not be made again."""
    runs = (
        run for run in reversed(list(inputs.state.runs.values())) if run.kind == PROGRAMME.name and run.tables
    )
    return next((run for run in runs if run.details["basis"] == basis), None)


def _search(job: Job, case: PlanCase, options: ProgrammeOptions, earlier: Run | None) -> Found:
    problem = case.problem
    if earlier:
        kept = ProgrammeDetails.of(earlier)
        # Only effluents and sludge works can have changed, and they bear on the layout through these limits.
        may_change = problem.has_river_standard or problem.budget_per_year < math.inf
        starts = resumed(kept.baseline), resumed(kept.chosen)
        options = replace(options, starts=starts, improves=may_change, asks_why=False)
        result, accounts = _checked(job, problem, options)
        best, single = result.best.programme, ProgrammeSummary.of(earlier).single_layout_npv
        if (best.layout.tolist(), best.years.tolist()) == (kept.chosen.layout, kept.chosen.years):
            single = single and single + accounts.npv - ProgrammeSummary.of(earlier).npv
            return _found(problem, result, accounts, kept.opposites, single)
        options = replace(options, starts=(options.starts[0], best), improves=True, asks_why=True)
    result, accounts = _checked(job, problem, options)
    single = result.single_layout.npv if result.single_layout.keeps_limits and not earlier else None
    return _found(problem, result, accounts, opposites_of(case, result), single)


def _found(
    problem: ProgrammeProblem,
    result: ProgrammeResult,
    accounts: Accounts,
    opposites: dict[str, Opposite],
    single: float | None,
) -> Found:
    baseline = _audited(problem, result.baseline)
    return Found(result.best.programme, accounts, result.baseline.programme, baseline, opposites, single)


def _checked(
    job: Job, problem: ProgrammeProblem, options: ProgrammeOptions
) -> tuple[ProgrammeResult, Accounts]:
    """Search and evaluate. If the sag dips below the standard between two stations, aim a hair higher."""
    aimed = problem
    for _ in range(_RIVER_TRIES):
        try:
            result = search.solve(aimed, options, job.monitor)
        except StoppedError:
            raise CancelledError("Cancelled before any programme was found.") from None
        except NoBaselineError:
            raise InputError(
                "Business as usual cannot be priced, because no pipe can carry some town's sewage to a "
                "plant. Solve the sewers to see which."
            ) from None
        accounts = _audited(problem, result.best)
        sags = [each.amount for each in accounts.breaches if each.kind == "river"]
        if not (result.best.keeps_limits and sags):
            break
        raised = aimed.standard_mg_l + problem.standard_mg_l - min(sags) + _RIVER_STEP_MG_L
        aimed = replace(aimed, standard_mg_l=raised)
        options = replace(options, starts=(result.baseline.programme, result.best.programme))
    return result, accounts


def _audited(problem: ProgrammeProblem, priced: Priced) -> Accounts:
    accounts = evaluate(problem, priced.programme, with_river=bool(problem.network.rivers))
    hidden = [
        each for each in accounts.breaches if priced.keeps_limits and each.kind not in ("river", "ruling")
    ]
    if hidden or not math.isclose(accounts.npv, priced.npv, rel_tol=1e-6, abs_tol=1.0):
        raise AssertionError(
            f"The programme failed its check: NPV {priced.npv} against {accounts.npv}, breaches {hidden}"
        )
    return accounts


def _no_programme(job: Job, case: PlanCase, found: Found) -> Outcome:
    breaches, currency = found.accounts.breaches, job.inputs.currency
    first = next((each for each in breaches if each.kind != "budget"), breaches[0])
    year, is_money = case.first_year + first.year, first.kind == "budget"
    if is_money:
        spending = found.accounts.spending
        spent = np.bincount([each.project.year for each in spending], [each.capex for each in spending])
        needed = float((spent.cumsum() / np.arange(1, len(spent) + 1)).max())
        step = 10 ** math.floor(math.log10(needed) - 2)
        message = (
            "No programme was found within the budget of "
            f"{money(case.problem.budget_per_year, currency)} a year. "
            f"The nearest falls short first in {year}, by {money(first.amount, currency)}, and needs "
            f"{money(math.ceil(needed / step) * step, currency)} a year. "
            "Raise programme.budget_per_year, or put off a renewal_year or a deadline."
        )
    else:
        limit = limit_in_words(case, first)
        message = f"No programme was found that keeps every limit. The nearest breaks {limit} in {year}."
        message += f" Its lowest DO is then {first.amount:.2f} mg/L." if first.kind == "river" else ""
    summary = NoProgrammeSummary(
        npv=None,
        baseline_npv=found.baseline.npv,
        shortfall_year=year,
        shortfall=first.amount if is_money else None,
    )
    return Outcome(status="infeasible", message=message, summary=summary.stored())


def _sewer_plan(job: Job, case: PlanCase, found: Found) -> Run:
    """Return the final state as a sewer plan for the other planners, and keep it if it is a new one."""
    own, outcome = (
        Job(job.inputs, job.monitor, "sewers", PLAN, "annealing", job.seed),
        final_state(case, found),
    )
    own.warn(*job.warnings, *ground_discharges(outcome))
    plan = own.record(replace(outcome, verdict="The final state of the master plan"))
    latest = job.inputs.latest_plan("sewers")
    if latest and not job.inputs.unwatched().differences_from(latest) and latest.summary == plan.summary:
        return latest
    job.side_runs.append(plan)
    return plan


def _write_preset(job: Job) -> None:
    """Show the preset's obligations in their layer, where they can be edited."""
    rows = job.inputs.rows(OBLIGATIONS)
    if not job.inputs.scenario and len(rows) > len(job.inputs.state.rows(OBLIGATIONS.name)):
        job.replace_layer(OBLIGATIONS, rows)


def _cautions(
    summary: ProgrammeSummary, found: Found, sludge: SludgePlan, is_cut_short: bool
) -> Iterator[str]:
    if summary.baseline_faults:
        yield f"Business as usual breaks {join_words(summary.baseline_faults, most=3)}."
    lowest, usual = (
        min((each.water.oxygen for each in one.years[-1].river), default=math.inf)
        for one in (found.accounts, found.baseline)
    )
    if lowest < usual - _NOTABLE_MG_L < math.inf:
        yield (
            f"The plan lowers the river's lowest DO from {usual:.1f} to {lowest:.1f} mg/L, against "
            "business as usual. Set sewers.do_min_mg_l to the standard that must hold."
        )
    if sludge.entries and found.programme.sludge_year >= len(summary.years):
        yield "The co-digestion plan's works are left out: they do not pay, or do not fit the budget."
    if is_cut_short:
        yield "The search was stopped early. This is the best programme that it had found."
