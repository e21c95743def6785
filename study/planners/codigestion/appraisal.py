"""The business case of a plan: its saving, CAPEX, payback and NPV, as differences between two ledgers."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.balance import solids_balance
from optimisation.codigestion.programme import MANY_PAIRS
from optimisation.money import present_worth_factor
from study.core.jobs import Job
from study.core.ledger import Entry, total_of
from study.core.runs import PLAN, Outcome
from study.core.sampling import draw, variables_of, variation_of
from study.core.schema import Rows
from study.planners.codigestion.baselines import Appraised, Course, alone, today
from study.planners.codigestion.details import PlanDetails
from study.planners.codigestion.ledger import entries_of
from study.planners.codigestion.outcome import describe_plan
from study.planners.codigestion.problem import Case, build_case
from study.planners.codigestion.ranges import UNCERTAINTY
from study.planners.codigestion.results import BASELINE_COSTS, PLAN_COSTS
from study.planners.codigestion.summary import Baseline, BlendAdditions, BusinessCase

SAMPLES = 64
_NEGLIGIBLE = 0.5
"""Money a year."""


def baselines_of(
    case: Case, job: Job, is_screened: bool = True
) -> tuple[dict[Baseline, Appraised], Baseline]:
    """Return the baselines, and the name of the cheapest one that keeps the limits. Today's wins a tie."""
    found: dict[Baseline, Appraised] = {"today": Appraised(case, today(case))}
    if apart := alone(case, job.monitor, is_screened):
        found["alone"] = Appraised(case, apart)

    def merit(name: Baseline) -> tuple[bool, float]:
        return found[name].is_allowed, found[name].cash_benefit + _NEGLIGIBLE * (name == "today")

    return found, max(found, key=merit)


def with_business_case(job: Job, case: Case, outcome: Outcome, course: Course) -> Outcome:
    """Add a plan's business case to its outcome. `case` is one whose works are not yet settled."""
    job.monitor.report("Pricing the baselines")
    baselines, name = baselines_of(case, job)
    ledger, ledgers = (
        entries_of(outcome, case.settings),
        {key: _ledger_of(each) for key, each in baselines.items()},
    )
    plan, baseline, settings = total_of(ledger), total_of(ledgers[name]), case.settings
    saving = baseline.cost_per_year - plan.cost_per_year
    planned = Appraised(case, course)
    expected = planned.cash_benefit - baselines[name].cash_benefit
    if not math.isclose(saving, expected, rel_tol=1e-6, abs_tol=_NEGLIGIBLE):
        raise AssertionError(f"The ledgers give a saving of {saving}, and the evaluator {expected}.")
    capex, gain = plan.capex - baseline.capex, baseline.opex_per_year - plan.opex_per_year
    is_trucked = bool((course.flows_m3_d * case.problem.known_business.is_trucked).any())
    low, high = _likely_saving(job, case, course, baselines[name].course) if is_trucked else (None, None)
    apart = baselines.get("alone")
    business_case = BusinessCase(
        pays=is_trucked and saving > _NEGLIGIBLE,
        baseline=name,
        baseline_is_allowed=baselines[name].is_allowed,
        saving_per_year=saving if abs(saving) > _NEGLIGIBLE else 0.0,
        saving_p10=low,
        saving_p90=high,
        cost_per_year=plan.cost_per_year,
        today_cost_per_year=total_of(ledgers["today"]).cost_per_year,
        alone_cost_per_year=total_of(ledgers["alone"]).cost_per_year if apart else None,
        capex=plan.capex,
        baseline_capex=baseline.capex,
        opex_saving_per_year=gain,
        payback_years=max(capex, 0.0) / gain if gain > _NEGLIGIBLE else None,
        npv=saving * present_worth_factor(settings.interest_percent / 100, settings.life_years),
        added_digestate_dry_t_d=_digestate_t_d(planned) - _digestate_t_d(baselines[name]),
        own_digesters=[case.generators[at]["id"] for at in (apart.course.own_digesters if apart else ())],
    )
    outcome = BlendAdditions(business_case=business_case).added_to(outcome)
    tables: dict[str, Rows] = {
        PLAN_COSTS.name: [entry.as_row() for entry in ledger],
        BASELINE_COSTS.name: [
            {"baseline": key, **entry.as_row()} for key in ledgers for entry in ledgers[key]
        ],
    }
    outcome = replace(
        outcome,
        tables={**outcome.tables, **tables},
        details={**outcome.details, **PlanDetails(baseline=baselines[name].course.stored()).stored()},
    )
    return outcome if business_case.pays else _with_loss_first(outcome, business_case, case.currency)


def _with_loss_first(outcome: Outcome, case: BusinessCase, currency: str) -> Outcome:
    if outcome.status == "infeasible":
        return outcome
    message = "\n".join(filter(None, (case.why_it_does_not_pay(currency), outcome.message)))
    return replace(outcome, message=message, is_doubtful=outcome.is_doubtful or case.saving_per_year < 0)


def _digestate_t_d(appraised: Appraised) -> float:
    case = appraised.case
    solids = solids_balance(
        case.problem, appraised.flows_m3_d, case.solids_percent, case.own_solids_percent, case.process
    )
    return float(solids.from_deliveries.sum())


def _ledger_of(baseline: Appraised) -> list[Entry]:
    case, own = baseline.case, baseline.course.own_digesters
    described = describe_plan(case, baseline.flows_m3_d, baseline.evaluation)
    entries = entries_of(described, case.settings, without={case.generators[at]["id"] for at in own})
    return [*entries, *(entry for at in own for entry in baseline.own_digester(at))]


def _likely_saving(job: Job, case: Case, plan: Course, baseline: Course) -> tuple[float | None, float | None]:
    """Return the P10 and P90 over the inputs' ranges. A large case, and a sample itself, are given none."""
    if case.problem.km.size > MANY_PAIRS or job.inputs.is_varied:
        return None, None
    savings: Floats = np.array(list(_sampled_savings(job, plan, baseline)))
    if len(savings) < SAMPLES:
        return None, None
    low, high = np.percentile(savings, [10, 90])
    return float(low), float(high)


def _sampled_savings(job: Job, plan: Course, baseline: Course) -> Iterator[float]:
    variables = variables_of(job.inputs, UNCERTAINTY, job.inputs)
    for values in draw(variables, SAMPLES, 0) if variables else ():
        if job.monitor.cancelled:
            return
        sampled = Job(job.inputs.varied(variation_of(variables, values)), job.monitor, job.planner, PLAN)
        sampled.side_runs = job.side_runs[:]
        case = build_case(sampled)
        yield Appraised(case, plan).cash_benefit - Appraised(case, baseline).cash_benefit
