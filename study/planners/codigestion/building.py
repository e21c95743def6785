"""Candidates to build, and whether what a plan builds pays."""

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.evaluate import Money, capital_costs
from optimisation.codigestion.problem import BlendProblem, Candidates
from optimisation.money import capital_recovery_factor, present_worth_factor
from study.core.arrays import column
from study.core.schema import Rows
from study.planners.codigestion.needs import may_be_built
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import Investment


def candidates_of(
    digesters: Rows, settings: BlendSettings, is_new: Mask, capacity_nm3_d: Floats
) -> Candidates | None:
    if settings.costing == "simple" and not any(map(may_be_built, digesters)):
        return None
    kw_per_nm3_d = settings.kwh_per_nm3 / 24
    return Candidates(
        is_new=is_new,
        most_volume_m3=np.where(
            is_new, column(digesters, "volume_m3"), column(digesters, "extra_volume_m3", 0.0)
        ),
        most_capacity_nm3_d=np.where(
            is_new, np.nan_to_num(capacity_nm3_d, nan=np.inf), column(digesters, "extra_capacity_nm3_d", 0.0)
        ),
        site_cost=column(digesters, "site_cost", 0.0),
        tank_cost_1000_m3=settings.tank_cost_1000_m3,
        tank_cost_power=settings.tank_cost_power,
        engine_cost_per_nm3_d=settings.engine_cost_per_kw * kw_per_nm3_d,
        yearly_share=capital_recovery_factor(settings.interest_percent / 100, settings.life_years)
        + settings.upkeep_percent / 100,
    )


def building_rows(problem: BlendProblem, digesters: Rows) -> Rows:
    """One for each candidate, built or not, and for each other digester that gets a larger engine."""
    assert problem.built is not None
    return [
        {
            "id": row["id"],
            "name": row["name"],
            "decision": ("build" if row["candidate"] else "extend") if m3 or nm3_d else "leave",
            "volume_m3": m3,
            "capacity_nm3_d": nm3_d,
            "tank_cost": tank,
            "engine_cost": engine,
        }
        for row, m3, nm3_d, (tank, engine) in zip(
            digesters,
            problem.built.volume_m3,
            problem.built.capacity_nm3_d,
            capital_costs(problem),
            strict=True,
        )
        if may_be_built(row) or nm3_d
    ]


def appraisal(
    problem: BlendProblem, money: Money, unbuilt: tuple[BlendProblem, Money] | None, settings: BlendSettings
) -> Investment:
    """Against the best plan that builds nothing, if there is one. The price on exposure is no payment."""
    capital = sum(map(sum, capital_costs(problem)))
    if unbuilt is None or not capital:
        return Investment(capital=capital, gain_per_year=None, payback_years=None, net_present_value=None)
    capital -= sum(map(sum, capital_costs(unbuilt[0])))
    gain = _cash(money) - _cash(unbuilt[1]) - capital * settings.upkeep_percent / 100
    return Investment(
        capital=capital,
        gain_per_year=gain,
        payback_years=capital / gain if gain > 0 else None,
        net_present_value=gain * present_worth_factor(settings.interest_percent / 100, settings.life_years)
        - capital,
    )


def _cash(money: Money) -> float:
    return money.cash + money.building
