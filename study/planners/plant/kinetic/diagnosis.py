"""Why no plant works, or what to know about the one that does."""

from optimisation.arrays import Floats
from optimisation.plant.kinetic.checks import Check
from optimisation.plant.kinetic.evaluate import Assessment
from optimisation.plant.kinetic.problem import LIMITED
from optimisation.plant.kinetic.search import KineticResult
from simulation.plant import asm1
from simulation.plant import layout as at
from study.core.views import format_value
from study.planners.plant.kinetic.case import KineticCase
from study.planners.plant.kinetic.outcome import check_row
from study.planners.plant.needs import name_periods

LEAST_ALKALINITY_MMOL_L = 1.5
"""Assumed. Below about this the pH falls and nitrification slows, which ASM1 does not show."""
_REMEDIES = {
    "cod": "Dissolved inert COD passes any biological plant: check the influent fractions.",
    "tss": "Less than this needs a filter, which is not modelled.",
    "total_n": "Raise plant.carbon_max or plant.recycle_max. A second anoxic stage is not modelled.",
    "total_p": "What is left is in the effluent's solids. Less needs a filter, which is not modelled.",
}
_STARVED_MG_L = 0.005
_STARVED = "The sewage has too little nitrogen for its biomass to grow, so some must be dosed."


def why_no_plant(case: KineticCase, result: KineticResult) -> str:
    if not result.finished:
        return "No design was found in the time allowed, though one may exist. Allow more time."
    if result.nearest is None:
        return f"No design can be shown. {no_steady_state(case, result.failed_period or 0)}"
    if broken := _failing(result.nearest.rules):
        return " ".join(
            ["No train was found to keep the design rules.", *(_best(case, each) for each in broken)]
        )
    missed = _failing(result.nearest.limits)
    starved = result.nearest.operated.effluent_mg_l[:, LIMITED.index("ammonia")].min() < _STARVED_MG_L
    remedies = _REMEDIES | {"cod": _STARVED} if starved else _REMEDIES
    return " ".join(
        [
            "No train was found to meet the standard.",
            *(f"{_best(case, check)} {remedies.get(check.name, '')}".strip() for check in missed),
            "Loosen the standard, or set plant.limits to penalties.",
        ]
    )


def no_steady_state(case: KineticCase, period: int) -> str:
    return (
        f"The simulation came to no steady state in period {case.ids[period]}. "
        "Check that its flow and strengths are in the right units."
    )


def cautions(case: KineticCase, assessed: Assessment) -> list[str]:
    sentences, alkalinity = [], _alkalinity_mmol_l(assessed)
    if low := [
        key for key, value in zip(case.ids, alkalinity, strict=True) if value < LEAST_ALKALINITY_MMOL_L
    ]:
        sentences.append(
            f"Alkalinity falls {format_value(LEAST_ALKALINITY_MMOL_L - alkalinity.min(), 2)} mmol/L short of "
            f"{LEAST_ALKALINITY_MMOL_L}, in {name_periods(low)}. Nitrification would need lime or soda, "
            "which is not costed. Check plant.water_alkalinity."
        )
    least_mg_l = 0.99 * min(case.whole.rules.mlss_mg_l[0], assessed.design.mlss_mg_l)
    if slack := [
        key
        for key, state in zip(case.ids, assessed.operated.periods, strict=True)
        if state.mlss_mg_l < least_mg_l
    ]:
        sentences.append(
            f"The load in {name_periods(slack)} is too light to keep up plant.mlss_min. "
            "If it lasts for weeks, some tanks should be taken out of use."
        )
    return sentences


def needs_alkali(assessed: Assessment) -> bool:
    return bool(_alkalinity_mmol_l(assessed).min() < LEAST_ALKALINITY_MMOL_L)


def _alkalinity_mmol_l(assessed: Assessment) -> Floats:
    return assessed.operated.streams[:, at.EFFLUENT, asm1.S_ALK] / assessed.operated.m3_d(at.EFFLUENT)


def _failing(checks: list[Check]) -> list[Check]:
    return [check for check in checks if check.use.max() > 1]


def _best(case: KineticCase, check: Check) -> str:
    row, others = check_row(case, check), int((check.use > 1).sum()) - 1
    value, limit = (f"{format_value(row[key])} {row['unit']}".strip() for key in ("value", "limit"))
    also = f" It also fails in {others} other period{'s' * (others > 1)}." if others else ""
    reached = f"the best reached in period {row['period']} was {value}"
    return f"{row['check']} must be {row['bound']} {limit}, and {reached}.{also}"
