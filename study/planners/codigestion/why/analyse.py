"""Put the three questions to the latest plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import explain as solver
from optimisation.codigestion.evaluate import evaluate
from optimisation.codigestion.problem import BlendProblem, LimitName
from optimisation.codigestion.refusals import refusals
from optimisation.monitor import Monitor, StoppedError, TimeShare
from study.core.errors import CancelledError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Layer, Row, join_words
from study.core.views import format_value
from study.planners.codigestion.diagnosis import why_left_out
from study.planners.codigestion.outcome import NEAR_LIMIT
from study.planners.codigestion.problem import Case, case_of_plan
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendSummary
from study.planners.codigestion.why import CURVE, FEES, LIMIT_FIELDS, WORTH, WhyParameters

_INTAKE_LIMITS = ("spare_m3_d", "hrt_min_days")


def explain(job: Job) -> Outcome:
    case, plan, flows = case_of_plan(job)
    whole, case = case.problem, replace(case, problem=solver.tractable(_with_engines_free(case.problem)))
    if whole.step_m3 != case.problem.step_m3:
        job.warn("This case is large, so it is analysed with continuous flows instead of whole steps.")
    if BlendSettings(job.inputs.settings).fixed_flows_only:
        case = replace(case, problem=replace(case.problem, fixed_m3_d=None))
    if "confidence" in plan.tables:
        job.warn("The margins for confidence are left out here.")
    if plan.status != "optimal":
        job.warn(f"Run {plan.id} is not proven optimal. Gains and fees are measured from the optimum.")
    job.monitor.restart_clock()
    given = WhyParameters(job.parameters)
    questions: dict[Layer, Callable[[Monitor], Iterator[Row]]] = {
        WORTH: partial(_limit_rows, case, flows, given.ease_percent / 100),
        CURVE: partial(_curve_rows, case, given.points),
        FEES: partial(_fee_rows, case, flows),
    }
    tables: dict[str, list[Row]] = {}
    for done, (layer, ask) in enumerate(questions.items()):
        job.monitor.report(layer.title, done / len(questions))
        share_s = max(given.time_limit_s - job.monitor.seconds, 0.0) / (len(questions) - done)
        tables[layer.name] = rows = []
        try:
            for row in ask(TimeShare(job.monitor, share_s)):
                rows.append(row)
        except StoppedError:
            job.warn(f"{layer.title}: stopped early, with {len(rows)} found. Allow more time for the rest.")
    if job.monitor.cancelled and not any(tables.values()):
        raise CancelledError("Cancelled before anything was found.")
    tables[WORTH.name].sort(key=lambda row: (row["limit"] == solver.VOLUME, -row["gain"]))
    evaluation = evaluate(whole, flows)
    where = {
        "money": evaluation.money.benefit + evaluation.money.exposure,
        "exposure_km": BlendSummary.of(plan).totals.exposure_km_per_year,
        "cut_at": list(dict.fromkeys(case.digesters[cut.digester]["id"] for cut in whole.cuts)),
    }
    return Outcome(
        seconds=job.monitor.seconds, summary={"plan": {"run": plan.id, **where}, **tables}, tables=tables
    )


def _with_engines_free(problem: BlendProblem) -> BlendProblem:
    """In a business case each answer buys the engines that it needs. The other works stay as planned."""
    if not (problem.business and problem.built):
        return problem
    return problem.with_refitted(replace(problem.built, capacity_nm3_d=0 * problem.built.capacity_nm3_d))


def _other_routes(case: Case) -> list[solver.OtherRoute]:
    starts, ends = (
        {row["id"]: at for at, row in enumerate(rows)} for rows in (case.generators, case.digesters)
    )
    hauls, others = case.hauls, []
    for route in hauls.others():
        own, pair = hauls.by_pair[route["from"], route["to"]], (starts[route["from"]], ends[route["to"]])
        cost, exposure = (each(route) - each(own) for each in (case.trucking.trip_cost, hauls.exposure_km))
        trips = case.trucking.trips[pair]
        others.append(solver.OtherRoute(*pair, trips * cost, trips * exposure))
    return others


def _limit_rows(case: Case, flows_m3_d: Floats, share: float, monitor: Monitor) -> Iterator[Row]:
    """Every limit is tried, the tightest first: with whole steps, one with room to spare can still bind."""
    tried = _margins_and_values(case.problem, flows_m3_d, share)
    # A limit that keeps out a waste binds, however far the plan is from it, as an empty one is.
    tight = {limit for limit, (margin, _) in tried.items() if margin < NEAR_LIMIT}
    tight |= {
        LimitName(name, limit.digester)
        for limit in tried
        if limit.name == solver.INTAKE
        for name in _INTAKE_LIMITS
    }
    blocking = {
        limit: value for limit, value in _blocking(case.problem, flows_m3_d).items() if limit not in tight
    }
    tried |= {limit: (0.0, tried[limit][1] if limit in tried else np.nan) for limit in blocking}
    for each in solver.relaxations(
        case.problem, sorted(tried, key=tried.__getitem__), share, monitor, blocking
    ):
        (margin, value), name = tried[each.limit], each.limit.name
        if each.gain or margin < NEAR_LIMIT:
            sites = case.generators if name == solver.VOLUME else case.digesters
            yield {
                "id": sites[each.limit.digester]["id"],
                "limit": name,
                "label": LIMIT_FIELDS[name].label,
                "value": value,
                "bound": each.bound,
                "relaxed": each.relaxed,
                "unit": LIMIT_FIELDS[name].unit,
                "gain": each.gain,
                "gain_per_unit": each.gain and each.gain / abs(each.relaxed - each.bound),
            }


def _blocking(problem: BlendProblem, flows_m3_d: Floats) -> dict[LimitName, float]:
    """The limits that keep out a waste which would pay, each with the nearest value that would let one in."""
    breaches = [check for each in refusals(problem, flows_m3_d) if each.gain > 0 for check in each.breaches]
    return {
        LimitName(check.name, check.site): check.value
        for check in sorted(breaches, key=lambda check: check.margin)
    }


def _margins_and_values(
    problem: BlendProblem, flows_m3_d: Floats, share: float
) -> dict[LimitName, tuple[float, float]]:
    evaluation, sent = evaluate(problem, flows_m3_d), flows_m3_d.sum(axis=1)
    found = {
        LimitName(each.name, each.site): (each.margin, each.value) for each in evaluation.digester_checks
    }
    for at, state in enumerate(evaluation.digesters):
        can_grow = problem.business and problem.candidates and problem.candidates.most_capacity_nm3_d[at]
        if (capacity := problem.biogas_capacity_nm3_d[at]) > 0 and not can_grow:
            margin = 1 - state.biogas_nm3_d / capacity
            found[LimitName(solver.BIOGAS_CAPACITY, at)] = margin, state.biogas_nm3_d
        twins = [LimitName(name, at) for name in _INTAKE_LIMITS]
        both_tight = all(each in found and found[each][0] < share for each in twins)
        if both_tight and problem.limits.hrt_min_days[at]:
            margin = min(found.pop(each)[0] for each in twins)
            found[LimitName(solver.INTAKE, at)] = margin, state.delivered_m3_d
    used_up = (sent > 0) & (problem.wastes.m3_d - sent < max(problem.step_m3, 1e-6))
    for at in map(int, np.flatnonzero(used_up)):
        found[LimitName(solver.VOLUME, at)] = NEAR_LIMIT, sent[at]
    return found


def _fee_rows(case: Case, flows_m3_d: Floats, monitor: Monitor) -> Iterator[Row]:
    problem, left_out = case.problem, why_left_out(case, flows_m3_d)
    for at in map(int, np.flatnonzero((flows_m3_d.sum(axis=1) == 0) & (problem.wastes.m3_d > 0))):
        row, now = case.generators[at], problem.prices.gate_fee_per_m3[at]
        fee, m3_d = solver.break_even_fee(problem, at, monitor) or (None, None)
        if fee is None and (equipped := solver.break_even_with_equipment(problem, at, monitor)):
            (fee, m3_d), remark = (
                equipped,
                "This fee also pays for the reception or pasteuriser that it needs",
            )
        elif fee is None:
            remark = f"No fee will do. {left_out[at]}"
        elif fee > now:
            remark = ""
        else:
            remark = "It ties or pays now" if problem.objective == "benefit" else "It pays already"
        yield {
            "id": row["id"],
            "name": row["name"],
            "kind": row["kind"],
            "fee_per_m3": now,
            "break_even_per_m3": fee,
            "m3_d": m3_d,
            "remark": remark or None,
        }


def _curve_rows(case: Case, points: int, monitor: Monitor) -> Iterator[Row]:
    last = None
    for number, point in enumerate(solver.compromises(case.problem, points, monitor, _other_routes(case)), 1):
        flows = (
            f"{case.generators[w]['id']} → {case.digesters[r]['id']} {format_value(point.flows_m3_d[w, r])}"
            for w, r in zip(*point.flows_m3_d.nonzero(), strict=True)
        )
        yield {
            "point": number,
            "exposure_km": point.exposure_km,
            "money": point.money,
            "cost_per_km": last and (last.money - point.money) / (last.exposure_km - point.exposure_km),
            "delivered_m3_d": point.flows_m3_d.sum(),
            "flows": join_words(flows, most=60) or "none",
            "quieter_routes": join_words(
                dict.fromkeys(
                    f"{case.generators[each.generator]['id']} → {case.digesters[each.digester]['id']}"
                    for each, _ in point.rerouted
                    if each.exposure_km < 0
                )
            )
            or None,
        }
        last = point
