"""Why there is no plan, which limits a hand-made one breaks, and why a waste is left out."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.evaluate import Check
from optimisation.codigestion.linear import lacks_equipment
from optimisation.codigestion.problem import STABILITY, LimitName
from optimisation.codigestion.refusals import SMALLEST_LOT_M3_D, Refusal, refusals
from optimisation.units import DAYS_PER_YEAR
from study.core.schema import Rows, join_words
from study.core.views import Figure, format_value
from study.planners.codigestion.hauling import describe_uncarried
from study.planners.codigestion.layers import DIGESTERS
from study.planners.codigestion.problem import Case

UNREACHABLE = "It is unreachable."


def describe_breaches(breaches: Rows) -> str:
    phrases = (
        f"{row['limit']} at {row['id']} ({format_value(row['value'], 4)} against "
        f"{Figure('', row['bound'], row['unit']).text})"
        for row in breaches
    )
    return f"These flows break {join_words(phrases, most=6)}." if breaches else ""


def describe_conflict(case: Case, conflict: Sequence[LimitName]) -> str:
    if not conflict:
        return (
            "No plan was found in the time allowed, though one may exist. Allow more time, or relax a limit."
        )
    phrases = []
    for limit in conflict:
        if limit.name == "supply":
            phrases.append("the volumes that the generators within reach can send")
            continue
        if limit.name == STABILITY:
            phrases.append(f"ADM1's test of soundness at {case.digesters[limit.digester]['id']}")
            continue
        bound = getattr(case.problem.limits, limit.name)[limit.digester]
        amount = Figure("", float(bound), DIGESTERS.column(limit.name).unit).text
        phrases.append(f"{limit.name} ({amount}) at {case.digesters[limit.digester]['id']}")
    phrases = list(dict.fromkeys(phrases))
    if len(phrases) == 1:
        return f"No plan exists: no blend of its own sludge and the wastes within reach meets {phrases[0]}."
    return f"No plan exists. These limits are in conflict: {join_words(phrases)}. Relax one of them."


def why_left_out(case: Case, flows_m3_d: Floats) -> dict[int, str]:
    """For each generator that has waste and sends none: the cause, by how much, and what would change it."""
    problem = case.problem
    if problem.business and problem.built:
        # A waste is tried at every digester, so that a lack of equipment is told apart from a loss.
        every = np.ones(problem.shape[1], bool)
        equipment = replace(problem.known_equipment, receives=every, pasteurises=every)
        problem = problem.with_refitted(replace(problem.built, equipment=equipment))
    lacks = lacks_equipment(case.problem)
    reasons = {
        each.generator: _refusal_in_words(case, each, lacks[each.generator, each.digester])
        for each in refusals(problem, flows_m3_d)
    }
    for at in map(int, np.flatnonzero(~flows_m3_d.any(axis=1) & (problem.wastes.m3_d > 0))):
        if np.isnan(case.hauls.matrix("km", case.generators[at : at + 1], case.digesters)).all():
            reasons[at] = UNREACHABLE
        elif at in case.trucking.uncarried:
            reasons[at] = describe_uncarried([case.generators[at]])[0]
        elif problem.wastes.m3_d[at] < problem.step_m3:
            reasons[at] = (
                f"It has less than one step. Lower step_m3 to {format_value(problem.wastes.m3_d[at])}."
            )
        elif at not in reasons:
            reasons[at] = "Its flows are fixed at nothing, or lead only to digesters that are not built."
    return reasons


def _refusal_in_words(case: Case, refusal: Refusal, lacks_works: bool) -> str:
    lot = f"{format_value(refusal.lot_m3_d)} m³/d"
    place = f"At {case.digesters[refusal.digester]['id']}, where it would do best, {lot}"
    causes, cures = [], []
    if refusal.gain <= 0 and case.problem.objective == "benefit":
        loss = -refusal.gain / (DAYS_PER_YEAR * refusal.lot_m3_d)
        fee, unit = case.problem.prices.gate_fee_per_m3[refusal.generator] + loss, f"{case.currency}/m³"
        causes.append(f"lose {format_value(loss)} {unit}{', its gas being flared' * refusal.is_flared}")
        cures.append(f"a gate fee above {format_value(fee)} {unit}")
    elif refusal.gain <= 0:
        causes.append("make only gas that is flared" if refusal.is_flared else "add nothing to the objective")
        cures.append("more biogas_capacity_nm3_d" if refusal.is_flared else "another objective")
    for number, check in enumerate(refusal.breaches):
        limit, needed = (
            Figure("", check.limit, DIGESTERS.column(check.name).unit).text,
            _rounded_outwards(check),
        )
        causes.append(f"{'' if number else 'break '}{check.name} ({needed} against {limit})")
        cures.append(f"{check.name} {'down' if check.is_floor else 'up'} to {needed}")
    if refusal.is_cut_off:
        causes.append("pass the edge of what ADM1 finds sound")
        cures.append("less of the other wastes there")
    if lacks_works and refusal.gain > 0:
        causes.append(f"need {_works_lacking(case, refusal)}, which this waste does not pay for")
        cures.append("a higher gate fee")
    if not causes and refusal.fitting_m3_d < refusal.lot_m3_d:
        return (
            f"{place} would use up a limit's margin. It needs a lower confidence_percent, or narrower ranges."
        )
    if not causes:
        return f"{place} would pay and break no limit. The search missed it: solve exactly, or for longer."
    fits = (
        case.problem.step_m3
        and refusal.breaches
        and refusal.gain > 0
        and refusal.fitting_m3_d >= SMALLEST_LOT_M3_D
    )
    smaller = f", or step_m3 down to {format_value(np.floor(10 * refusal.fitting_m3_d) / 10)}" if fits else ""
    return f"{place} would {join_words(causes)}. It needs {join_words(cures)}{smaller}."


def _works_lacking(case: Case, refusal: Refusal) -> str:
    equipment, business, at = case.problem.known_equipment, case.problem.known_business, refusal.digester
    lacking = {
        "a reception": business.is_trucked[refusal.generator, at] and not equipment.receives[at],
        "a pasteuriser": business.is_by_product[refusal.generator] and not equipment.pasteurises[at],
    }
    return join_words(works for works, is_lacking in lacking.items() if is_lacking)


def _rounded_outwards(check: Check) -> str:
    """To three figures, so that a limit which is set to it does admit the value."""
    unit = 10.0 ** (math.floor(math.log10(abs(check.value) or 1.0)) - 2)
    return format_value((math.floor if check.is_floor else math.ceil)(check.value / unit) * unit)
