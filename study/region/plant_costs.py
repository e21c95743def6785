"""The sewer planner's cost laws for plants, fitted to what plant design finds that they cost."""

from typing import Any

import numpy as np

from optimisation.arrays import Floats
from optimisation.money import present_worth_factor
from study.core.errors import InputError
from study.core.jobs import Control, Job
from study.core.ledger import Item, total_of
from study.core.runs import Outcome
from study.planners.plant.ledger import ledger_of
from study.planners.plant.settings import PlantSettings
from study.planners.register.sewage import LoadParameters, influent_of, mean_flow_m3_d
from study.planners.sewers.settings import SewerSettings
from study.region.designs import Brief, design_settings, simulate

_SIZES_PE = np.geomspace(50, 500_000, 5)
_LEVELS: dict[str, dict[str, Any]] = {
    # Plant design has no plant that does not nitrify. One with no margin on its sludge age comes nearest.
    "secondary": {PlantSettings.standard.name: "eu", PlantSettings.sludge_age_safety.name: 1.0},
    "nitrifying": {PlantSettings.standard.name: "eu"},
    "nutrient removal": {PlantSettings.standard.name: "eu-2024-10k"},
}
PLANT_LAWS = (
    (
        SewerSettings.small_build,
        SewerSettings.small_build_power,
        SewerSettings.small_run,
        SewerSettings.small_run_power,
    ),
    (
        SewerSettings.large_build,
        SewerSettings.large_build_power,
        SewerSettings.large_run,
        SewerSettings.large_run_power,
    ),
)


def plant_to_costs(job: Job) -> Outcome:
    sewers = SewerSettings(job.inputs.settings)
    designed = np.array([[_design(job, level, size) for size in _SIZES_PE] for level in _LEVELS])
    investment, yearly = designed[0, :, 0], designed[:, :, 1]
    years_worth = present_worth_factor(sewers.discount_rate / 100, sewers.years)
    build, build_power = _power_law(investment)
    repayment = build * _SIZES_PE**build_power / years_worth
    if (yearly[0] <= repayment).any():
        raise InputError(
            f"Over sewers.years={sewers.years}, building alone would cost more a year than plant design's "
            "whole plant. Bring the two planners' periods and discount rates together."
        )
    # Running takes up the rest, the renewal of machines included, so that both planners give one yearly cost.
    run, run_power = _power_law(yearly[0] - repayment)
    factors = np.exp(np.log(yearly / yearly[0]).mean(axis=1)).clip(min=1)
    law = (build / sewers.price_level, build_power, run / sewers.price_level, run_power)
    for settings in PLANT_LAWS:
        for setting, value in zip(settings, law, strict=True):
            job.set(setting, float(f"{value:.4g}"))
    job.set(SewerSettings.nitrifying_cost, round(float(factors[1]), 2))
    job.set(SewerSettings.nutrient_cost, round(float(factors[2]), 2))
    job.set(SewerSettings.sludge_share, round(100 * float(designed[:, :, 2].sum() / yearly.sum())))
    misfit = np.abs(np.outer(factors, repayment + run * _SIZES_PE**run_power) / yearly - 1).max()
    return Outcome(
        message=f"The cost laws now give the yearly cost of {yearly.size} designed plants, of "
        f"{_SIZES_PE[0]:,.0f} to {_SIZES_PE[-1]:,.0f} PE, within {misfit:.0%}."
    )


def _design(job: Job, level: str, load_pe: float) -> tuple[float, float, float]:
    """The cheapest plant's investment, yearly cost, and the sludge line's part of that."""
    job.monitor.checkpoint(None, f"Designing for {load_pe:,.0f} PE: {level}")
    periods = influent_of(
        load_pe, mean_flow_m3_d(load_pe, job.inputs.settings), LoadParameters(job.parameters)
    )
    settings = design_settings(job.inputs) | _LEVELS[level] | {PlantSettings.limits.name: "constraints"}
    plan = simulate(settings, Brief(list(periods.values()), {}), Control())
    if plan.objective is None:
        raise InputError(f"No plant of {load_pe:,.0f} PE was found for the level '{level}'. {plan.message}")
    ledger = ledger_of(plan)
    sludge = total_of(entry for entry in ledger if entry.asset == Item.SLUDGE_LINE)
    return total_of(ledger).capex, total_of(ledger).cost_per_year, sludge.cost_per_year


def _power_law(costs: Floats) -> tuple[float, float]:
    """a and b of a × PE^b, by least squares on the logarithms, with b held to what the settings take."""
    power = float(np.clip(np.polyfit(np.log(_SIZES_PE), np.log(costs), 1)[0], 0.1, 1))
    return float(np.exp(np.mean(np.log(costs / _SIZES_PE**power)))), power
