"""A simulated plant's yearly costs and greenhouse gases."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.plant.chemistry import KG_PER_LOAD
from optimisation.plant.kinetic import quaternary
from optimisation.plant.kinetic.capital import EUROS_OF, Duties, units_of, with_overheads
from optimisation.plant.kinetic.electricity import consumers_kwh_d, gas_use
from optimisation.plant.kinetic.problem import KineticDesign, KineticProblem
from optimisation.plant.kinetic.running import Operated
from optimisation.units import DAYS_PER_YEAR, METHANE_KG_PER_NM3
from simulation.plant import layout as at
from simulation.plant.equations import IRON_MOL_PER_P

IRON_PER_P = IRON_MOL_PER_P * 55.85 / 30.97
_N2O_PER_N = 44 / 28
_INSTALLED_OVER_MEAN_KW, _STAFF_EXPONENT = 1.5, 0.7
"""Assumed."""
_WATER_LINE_USES = ("aeration", "mixing", "pumping", "thickening")
_WARMING = {"CH₄": 28.0, "N₂O": 265.0}


@dataclass(frozen=True)
class Costs:
    investment: dict[str, float]
    """By part of the works."""
    fixed: dict[str, float]
    """A year's, by item: repayments, upkeep and staff."""
    daily: dict[str, Floats]
    """A day's in each period, by item."""
    kwh_d: dict[str, Floats]
    """In each period, by use. What the biogas makes is negative."""
    weights: Floats

    @property
    def yearly(self) -> dict[str, float]:
        return self.fixed | self.over_the_year(self.daily)

    @property
    def total(self) -> float:
        return sum(self.fixed.values()) + DAYS_PER_YEAR * float(self.weights @ sum(self.daily.values()))

    def over_the_year(self, amounts: dict[str, Floats]) -> dict[str, float]:
        return {item: DAYS_PER_YEAR * float(self.weights @ daily) for item, daily in amounts.items()}


class Emission(NamedTuple):
    source: str
    gas: str
    line: str
    t_per_year: float

    @property
    def co2e_t_per_year(self) -> float:
        return _WARMING[self.gas] * self.t_per_year


def costs_of(problem: KineticProblem, design: KineticDesign, operated: Operated, penalised: Mask) -> Costs:
    """`penalised`, of shape (periods, LIMITED), says which loads pay the penalty in place of the charge."""
    prices, sewage = problem.prices, problem.sewage
    load_pe, cake_t_d = sewage.population_equivalent, operated.g_d(at.CAKE, "tss") / 1e6
    gas = gas_use(problem, design, operated)
    kwh_d = consumers_kwh_d(problem, design, operated) | {"biogas": -gas.electricity}
    duties = _duties(problem, operated, kwh_d)
    units, contracted = units_of(design, duties, prices), prices.contractor_per_dry_t * cake_t_d
    with_press = with_overheads({"press": units["press"]}, prices).values()
    press_per_year = sum(each.repayment(prices) + each.upkeep(prices) for each in with_press)
    if DAYS_PER_YEAR * sewage.weights @ contracted < press_per_year:
        units["press"] = units["press"]._replace(investment=0.0)
    else:
        contracted = 0 * contracted
    assets = with_overheads(units, prices)

    # The engine's upkeep has its own published rates.
    engine_mwh = DAYS_PER_YEAR * float(sewage.weights @ gas.electricity) / 1000
    engine_upkeep = EUROS_OF[2015] * prices.per_euro_of_2023 * (9.75 * duties.engine_kw + 7.5 * engine_mwh)
    fixed = {f"{name}_capital": asset.repayment(prices) for name, asset in assets.items()} | {
        "upkeep": sum(each.upkeep(prices) for each in assets.values() if each.line == "water"),
        "sludge_upkeep": engine_upkeep
        + sum(each.upkeep(prices) for each in assets.values() if each.line == "sludge"),
        "staff": prices.staff_for_10_000_pe * (load_pe / 10_000) ** _STAFF_EXPONENT,
    }
    if problem.is_quaternary:
        fixed["quaternary_supplies"] = prices.per_euro_of_2023 * quaternary.supplies_per_year(load_pe)
    daily = {use: prices.per_kwh * kwh for use, kwh in kwh_d.items()} | {
        "heating": prices.heat_per_kwh * gas.heat_bought,
        "iron": prices.iron_per_kg * IRON_PER_P * operated.exchanges["precipitated_p"] / 1000,
        "carbon": prices.carbon_per_kg_cod * operated.carbon_g_d / 1000,
        "polymer": prices.polymer_per_dry_t * cake_t_d,
        "contract_dewatering": contracted,
        "disposal": prices.disposal_per_dry_t * cake_t_d,
        **_discharge(problem, operated, penalised),
    }
    investment = {name: asset.investment for name, asset in assets.items()}
    return Costs(investment, fixed, daily, kwh_d, sewage.weights)


def emissions_of(problem: KineticProblem, design: KineticDesign, operated: Operated) -> list[Emission]:
    """By the IPCC's default factors (2019, vol. 5, ch. 6), which know nothing of how the tanks are run."""

    def t_per_year(g_d: Floats) -> float:
        return DAYS_PER_YEAR * float(problem.sewage.weights @ g_d) / 1e6

    train = design.train
    bod_per_cake = 1.16 if not train.primary else 1.0 if train.digester == "anaerobic" else 0.8
    treated_bod = max(0.0, t_per_year(problem.sewage.bod_g_d - bod_per_cake * operated.g_d(at.CAKE, "tss")))
    n2o_in, n2o_out = (
        _N2O_PER_N * t_per_year(operated.g_d(end, "total_n")) for end in (at.INFLUENT, at.EFFLUENT)
    )
    leaked = problem.power.gas_leak * t_per_year(1000 * METHANE_KG_PER_NM3 * operated.methane_nm3_d)
    return [
        Emission("Treatment", "N₂O", "water", 0.016 * n2o_in),
        Emission("Treatment", "CH₄", "water", 0.018 * treated_bod),
        Emission("Digester leaks", "CH₄", "sludge", leaked),
        Emission("River", "N₂O", "discharge", 0.005 * n2o_out),
        Emission("River", "CH₄", "discharge", 0.021 * t_per_year(operated.g_d(at.EFFLUENT, "bod"))),
    ]


def _duties(problem: KineticProblem, operated: Operated, kwh_d: dict[str, Floats]) -> Duties:
    sewage, digested_m3_d = problem.sewage, float(operated.m3_d(at.DIGESTER_OUT).max())
    return Duties(
        peak_m3_d=float(sewage.peak_m3_d.max()),
        machines_kw=_INSTALLED_OVER_MEAN_KW * float(np.max(sum(kwh_d[use] for use in _WATER_LINE_USES))) / 24,
        waste_kg_d=float(operated.g_d(at.WASTE_SLUDGE, "tss").max()) / 1000,
        digested_m3_d=digested_m3_d,
        stored_m3=problem.rules.store_days * digested_m3_d,
        engine_kw=max(0.0, -float(kwh_d["biogas"].min()) / 24 / problem.power.engine_availability),
        deammonified_kg_d=float(operated.exchanges["deammonified_n"].max()) / 1000,
        quaternary_pe=sewage.population_equivalent * problem.is_quaternary,
    )


def _discharge(problem: KineticProblem, operated: Operated, penalised: Mask) -> dict[str, Floats]:
    """The paper charges four pollutants. Above its limit, total N counts as ammonia does, and so does P."""
    kg_d = operated.effluent_mg_l * operated.m3_d(at.EFFLUENT)[:, None] / 1000
    loads = kg_d / (*KG_PER_LOAD, KG_PER_LOAD[-1], KG_PER_LOAD[-1])
    return {
        "charges": problem.charge_rate * (loads * ~penalised)[:, : len(KG_PER_LOAD)].sum(axis=1),
        "penalties": (problem.penalty_rate or 0.0) * (loads * penalised).sum(axis=1),
    }
