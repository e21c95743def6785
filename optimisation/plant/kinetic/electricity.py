"""The electricity that a simulated plant uses, by consumer, and what its biogas gives."""

from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant.kinetic import quaternary
from optimisation.plant.kinetic.problem import KineticDesign, KineticProblem
from optimisation.plant.kinetic.running import Operated
from optimisation.units import DAYS_PER_YEAR, METHANE_KWH_PER_NM3
from simulation.plant import layout as at
from simulation.plant.equations import OXYGEN_PER_DEAMMONIFIED_N

_DIGESTER_C, _WATER_KWH_PER_M3_K = 35.0, 1.163
_BOILER_EFFICIENCY, _WALL_KW_PER_M2_K, _WALL_M2_OF_1_M3 = 0.85, 0.0006, 5.5
"""Assumed. The wall is that of an insulated tank as high as it is wide."""


class GasUse(NamedTuple):
    """Both are in kWh/d, by period."""

    electricity: Floats
    heat_bought: Floats


def consumers_kwh_d(problem: KineticProblem, design: KineticDesign, operated: Operated) -> dict[str, Floats]:
    """Return what each consumer uses in each period."""
    energy, power, train, flow = problem.energy, problem.power, design.train, operated.m3_d
    pumps, every_period = energy.pumping_kwh_m3, np.ones(len(problem.sewage))
    load_pe, kwh_per_g_oxygen = problem.sewage.population_equivalent, 1e-3 / energy.oxygen_kg_kwh
    # Air mixes an MLE's aerated tanks. A ditch must be driven round all of its length.
    mixed_m3 = design.reactor_m3 * (1 if train.reactor == "ditch" else 1 - design.aerated_share)
    digester_mixing = 24 * energy.digester_kw_m3.get(train.digester, 0.0) * design.digester_m3
    base_kw = power.base_kw_for_1000_pe * (load_pe / 1000) ** 0.5
    consumers = {
        "screening": power.screening_kwh_m3 * flow(at.INFLUENT),
        "aeration": kwh_per_g_oxygen * operated.exchanges["reactor_oxygen"],
        "mixing": 24 * energy.mixing_kw_m3 * mixed_m3 * every_period,
        "pumping": (power.inlet_kwh_m3 + pumps["internal"] * design.recycle_ratio) * flow(at.INFLUENT)
        + pumps["return"] * flow(at.RETURN_SLUDGE)
        + pumps["waste"] * flow(at.WASTE_SLUDGE)
        + pumps["primary"] * flow(at.PRIMARY_SLUDGE),
        "thickening": pumps["thickener"] * flow(at.THICKENED)
        + power.thickening_kwh_t * operated.g_d(at.WASTE_SLUDGE, "tss") / 1e6,
        "digestion": np.maximum(digester_mixing, kwh_per_g_oxygen * operated.exchanges["digester_oxygen"]),
        "dewatering": pumps["dewatering"] * flow(at.CAKE)
        + power.dewatering_kwh_t * operated.g_d(at.DIGESTER_OUT, "tss") / 1e6,
        "other_electricity": (power.other_kwh_per_pe * load_pe / DAYS_PER_YEAR + 24 * base_kw) * every_period,
    }
    if train.treats_reject:
        oxygen_g_d = OXYGEN_PER_DEAMMONIFIED_N * operated.exchanges["deammonified_n"]
        consumers["reject_aeration"] = kwh_per_g_oxygen * oxygen_g_d
    if problem.is_quaternary:
        consumers["ozone"] = quaternary.KWH_PER_M3 * flow(at.EFFLUENT)
    return consumers


def gas_use(problem: KineticProblem, design: KineticDesign, operated: Operated) -> GasUse:
    """Burn the gas in the engine, but for what a boiler needs to keep the digester warm."""
    power = problem.power
    gas = (1 - power.gas_leak) * METHANE_KWH_PER_NM3 * operated.methane_nm3_d
    to_engine, bought = gas, np.zeros(len(gas))
    if power.engine_heat is not None and design.train.digester == "anaerobic":
        wall_kwh_d_k = 24 * _WALL_KW_PER_M2_K * _WALL_M2_OF_1_M3 * design.digester_m3 ** (2 / 3)
        feed_kwh_d_k = _WATER_KWH_PER_M3_K * operated.m3_d(at.DIGESTER_IN)
        heat = (wall_kwh_d_k + feed_kwh_d_k) * (_DIGESTER_C - problem.sewage.temperature_c)
        spare = _BOILER_EFFICIENCY * gas - heat
        to_engine = np.clip(spare / (_BOILER_EFFICIENCY - power.engine_heat), 0, gas)
        bought = np.maximum(-spare, 0)
    return GasUse(power.engine_availability * power.engine_efficiency * to_engine, bought)
