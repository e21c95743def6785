"""A design run through its periods in the simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant import chemistry
from optimisation.plant.kinetic.a131 import THICKEST_AEROBIC_MG_L
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign, KineticProblem
from simulation.adm1.components import HEALTHY_STATE
from simulation.adm1.digester import NotConvergedError
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.digesters import acids_over_alkalinity
from simulation.plant.dynamic import run_through_time
from simulation.plant.layout import Exchanges, Plant, reactor_of
from simulation.plant.steady_plant import SteadyPlant, steady_plant

DIGESTER_KINDS = {"none": at.NO_DIGESTER, "anaerobic": at.ANAEROBIC, "aerobic": at.AEROBIC}
MEASURES = {name: asm1.stream_of(**measure) for name, measure in chemistry.MEASURES.items()} | {
    "tss": asm1.TSS
}
"""Weights on a stream. BOD is that of treated water."""
DITCH_LAPS_PER_D = 48.0
_LAST_TANK_OXYGEN = {"mle": 0.5, "ditch": 0.25}
"""Assumed, as are the laps. Of the set point: less air at the end carries less into the anoxic tanks."""
_SLOWEST_WASTING_DAYS = 120.0
"""Reactor volume over waste flow. It keeps the sludge age of a slack period to about two months."""
_DOSING_AIM = 0.995
_METHANE_NM3_PER_KG_COD = 0.35


class PeriodFailedError(NotConvergedError):
    def __init__(self, period: int) -> None:
        super().__init__(f"Period {period + 1} came to no steady state.")
        self.period = period


@dataclass(frozen=True)
class Operated:
    """A plant's steady state in each period. Every array is by period."""

    periods: tuple[SteadyPlant, ...]

    @cached_property
    def streams(self) -> Floats:
        """Shape (periods, STREAMS, STREAM)."""
        return np.array([period.streams for period in self.periods])

    @cached_property
    def exchanges(self) -> dict[str, Floats]:
        """By the fields of `Exchanges`, in g/d."""
        return dict(
            zip(Exchanges._fields, np.array([each.exchanges for each in self.periods]).T, strict=True)
        )

    @cached_property
    def effluent_mg_l(self) -> Floats:
        """Shape (periods, LIMITED)."""
        loads = [self.g_d(at.EFFLUENT, name) for name in LIMITED[:-1]] + [self.exchanges["effluent_p"]]
        return np.column_stack(loads) / self.m3_d(at.EFFLUENT)[:, None]

    @property
    def methane_nm3_d(self) -> Floats:
        return _METHANE_NM3_PER_KG_COD * self.exchanges["biogas_cod"] / 1000

    @property
    def carbon_g_d(self) -> Floats:
        return np.array([period.plant.carbon_g_d for period in self.periods])

    def m3_d(self, stream: int) -> Floats:
        return self.streams[:, stream, asm1.FLOW]

    def g_d(self, stream: int, measure: str) -> Floats:
        return self.streams[:, stream] @ MEASURES[measure]


def operate(problem: KineticProblem, design: KineticDesign, near: Sequence[SteadyPlant] = ()) -> Operated:
    """Simulate each period.

    Args:
        near: For each period, a like plant with the same kind of digester to start from. With none, the
            first period starts from ordinary sludge, and each of the others from the one before it.

    Raises:
        PeriodFailedError: If a period comes to no steady state.
    """
    rules, sewage, train = problem.rules, problem.sewage, design.train
    last_oxygen_mg_l = _LAST_TANK_OXYGEN[train.reactor] * rules.oxygen_mg_l
    reactor = reactor_of(design.reactor_m3, design.aerated_share, rules.oxygen_mg_l, last_oxygen_mg_l)
    thickest_mg_l = THICKEST_AEROBIC_MG_L if train.digester == "aerobic" else math.inf
    circulation_m3_d = DITCH_LAPS_PER_D * design.reactor_m3 if train.reactor == "ditch" else 0.0
    periods: list[SteadyPlant] = []
    for period, flow_m3_d in enumerate(sewage.flow_m3_d.tolist()):
        plant = Plant(
            secondary_m2=design.secondary_m2,
            return_m3_d=design.return_ratio * flow_m3_d,
            recycle_m3_d=circulation_m3_d or design.recycle_ratio * flow_m3_d,
            least_waste_m3_d=min(design.reactor_m3 / _SLOWEST_WASTING_DAYS, 0.1 * flow_m3_d),
            most_mlss_mg_l=design.mlss_mg_l,
            temperature_c=sewage.temperature_c[period],
            primary_m3=design.primary_m3,
            primary_bypass=not train.primary,
            most_primary_solids_mg_l=rules.primary_solids_mg_l,
            digester=DIGESTER_KINDS[train.digester],
            digester_m3=design.digester_m3,
            thickened_mg_l=min(1000 * problem.thickener.solids_kg_m3, thickest_mg_l),
            thickener_capture=problem.thickener.capture,
            cake_mg_l=1000 * problem.dewatering.solids_kg_m3,
            dewatering_capture=problem.dewatering.capture,
            phosphorus_g_d=sewage.phosphorus_g_d[period],
            phosphorus_target_mg_l=_DOSING_AIM * problem.limits_mg_l[-1] if design.doses_iron else math.inf,
            imported_reject_m3_d=sewage.reject_m3_d[period],
            imported_reject_n_g_d=sewage.reject_n_g_d[period],
            reject_n_removal=rules.reject_n_removal * train.treats_reject,
            carbon_g_d=(design.carbon_factor - 1) * float(sewage.streams[period] @ asm1.COD),
        )
        start = near[period] if near else periods[-1] if periods else None
        periods.append(simulate_period(period, plant, reactor, sewage.streams[period], start))
    return Operated(tuple(periods))


def simulate_period(
    period: int, plant: Plant, reactor: Floats, influent: Floats, near: SteadyPlant | None
) -> SteadyPlant:
    """As `steady_plant`. Whether a digester sours depends on its start, so only a healthy seed may say so."""
    if near is not None and not is_sour(near):
        try:
            state = steady_plant(plant, reactor, influent, near)
            if not is_sour(state):
                return state
        except NotConvergedError:
            pass
    try:
        return steady_plant(plant, reactor, influent)
    except NotConvergedError:
        raise PeriodFailedError(period) from None


def is_sour(state: SteadyPlant) -> bool:
    return state.acids_over_alkalinity > 0.8


def compile_simulation() -> None:
    """Run a small plant once, so that numba's first compilation is over."""
    influent = 100 * asm1.stream_of(s_s=100, x_s=200, s_nh=40, s_alk=7)
    influent[asm1.FLOW] = 100
    start = steady_plant(Plant(10, 100, 300, 2, primary_m3=5), reactor_of(50, 0.7, 2, 1), influent)
    run_through_time(start, influent[None], np.array([100.0]))
    acids_over_alkalinity(HEALTHY_STATE)
