"""A plant's steady state, and what can be read from it."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from simulation.adm1 import components as adm
from simulation.adm1.components import Floats
from simulation.adm1.digester import Tank
from simulation.adm1.readings import Readings, read
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.asm1 import COMPONENTS, FLOW, STREAM, TSS, stream_of
from simulation.plant.digesters import AEROBIC_OXYGEN_MG_L, REFERENCE_M3, acids_over_alkalinity
from simulation.plant.equations import OXYGEN_PER_DEAMMONIFIED_N, balance, jacobian
from simulation.plant.layout import Exchanges, Plant
from simulation.steady import Steady, System, settle

_MIXED_LIQUOR = stream_of(
    s_i=30, s_s=1, x_i=1400, x_s=50, x_bh=1700, x_ba=120, x_p=700, s_no=8, s_nh=2, s_nd=1, x_nd=4, s_alk=4
)[:COMPONENTS]
_MINERALS_G_M3 = 600.0
_LAYERS_G_M3 = (12.0, 18.0, 30.0, 70.0, 350.0, 350.0, 350.0, 350.0, 350.0, 6500.0)


@dataclass(frozen=True)
class SteadyPlant:
    plant: Plant
    reactor: Floats
    streams: Floats
    """Shape (STREAMS, STREAM)."""
    exchanges: Exchanges
    steady: Steady

    def mg_l(self, stream: int, weights: Floats) -> float:
        """A measure such as `asm1.TSS`, in a stream that flows."""
        return float(self.streams[stream] @ weights / self.streams[stream, FLOW])

    @property
    def tanks(self) -> Floats:
        """The reactor's concentrations, of shape (TANKS, COMPONENTS)."""
        return self.steady.state[: at.SETTLER].reshape(at.TANKS, COMPONENTS)

    @property
    def mlss_mg_l(self) -> float:
        return self.mg_l(at.REACTOR_OUT, TSS)

    @property
    def sludge_age_days(self) -> float:
        """The reactor's solids over those that are wasted or go over the weir. Not the clarifier's."""
        leaving_g_d = (self.streams[at.WASTE_SLUDGE] + self.streams[at.SECONDARY_OUT]) @ TSS
        return float(self.reactor[at.VOLUME].sum() * self.mlss_mg_l / leaving_g_d)

    @property
    def digester_days(self) -> float:
        return float(self.plant.digester_m3 / self.streams[at.DIGESTER_IN, FLOW])

    @property
    def acids_over_alkalinity(self) -> float:
        """An anaerobic digester's, and otherwise 0."""
        return (
            acids_over_alkalinity(self.steady.state[at.DIGESTER :])
            if self.plant.digester == at.ANAEROBIC
            else 0.0
        )

    def digester_readings(self) -> Readings | None:
        """An anaerobic digester's. Its gas is that of a tank of `REFERENCE_M3`: see `exchanges` instead."""
        if self.plant.digester != at.ANAEROBIC:
            return None
        return read(Tank(REFERENCE_M3), self.steady.state[at.DIGESTER :])

    def imbalances(self) -> tuple[float, float]:
        """The shares of the influent's COD and nitrogen that are in no outlet and no gas."""
        influent, exchanged = self.streams[at.INFLUENT], self.exchanges
        added = stream_of(s_s=self.plant.carbon_g_d, s_nh=self.plant.imported_reject_n_g_d)
        removed = influent + added - self.streams[at.EFFLUENT] - self.streams[at.CAKE]
        nitrified = exchanged.nitrogen_gas - removed[asm1.S_NO]
        oxidised = exchanged.reactor_oxygen + exchanged.digester_oxygen + removed[asm1.S_O]
        oxidised += OXYGEN_PER_DEAMMONIFIED_N * exchanged.deammonified_n
        oxidised += asm1.OXYGEN_FROM_NITRATE * exchanged.nitrogen_gas - asm1.OXYGEN_TO_NITRATE * nitrified
        cod = removed @ asm1.COD - oxidised - exchanged.biogas_cod - exchanged.stripped_cod
        nitrogen = removed @ asm1.TOTAL_N - exchanged.nitrogen_gas
        return float(cod / (influent @ asm1.COD)), float(nitrogen / (influent @ asm1.TOTAL_N))


def steady_plant(
    plant: Plant, reactor: Floats, influent: Floats, near: SteadyPlant | None = None
) -> SteadyPlant:
    """Run a plant until nothing changes.

    Args:
        reactor: Shape (3, TANKS), as `layout.reactor_of` gives it.
        influent: A stream, of shape (STREAM,).
        near: A like plant with the same kind of digester to start from, which is many times faster.
            Without it, the tanks start with ordinary healthy sludge.

    Raises:
        NotConvergedError: If it comes to no steady state.
    """
    plant = Plant._make(map(float, plant))
    streams = np.empty((at.STREAMS, STREAM))
    streams[at.INFLUENT] = influent
    scales, lowest = _scales_and_lowest(int(plant.digester))
    change = np.empty(len(scales))

    def rates(state: Floats) -> Floats:
        balance(state, plant, reactor, streams, change)
        return change.copy()

    system = System(rates, lambda state: jacobian(state, plant, reactor, streams, scales), scales, lowest)
    steady = settle(system, near.steady if near else Steady(_seed(plant, reactor, influent)))
    return SteadyPlant(
        plant, reactor, streams, balance(steady.state, plant, reactor, streams, change), steady
    )


def _seed(plant: Plant, reactor: Floats, influent: Floats) -> Floats:
    liquor = _MIXED_LIQUOR.copy()
    liquor[asm1.X_MIN] = _MINERALS_G_M3 * (influent[asm1.X_MIN] > 0)
    tanks = np.tile(liquor, (at.TANKS, 1))
    tanks[:, asm1.S_O] = 0.99 * np.minimum(reactor[at.SATURATION], 2.0)
    controlled = np.isfinite(plant.most_mlss_mg_l)
    waste_m3_d = max(plant.least_waste_m3_d, reactor[at.VOLUME].sum() / 30 if controlled else 0.0)
    wasted = min(waste_m3_d / influent[FLOW], 0.5)
    aerobic = np.where(asm1.PARTICULATE[:COMPONENTS], 6 * liquor, liquor)
    aerobic[asm1.S_O] = 0.99 * AEROBIC_OXYGEN_MG_L
    digester = (np.empty(0), adm.HEALTHY_STATE, aerobic)[int(plant.digester)]
    return np.concatenate([tanks.ravel(), _LAYERS_G_M3, [wasted, wasted], digester])


@cache
def _scales_and_lowest(digester: int) -> tuple[Floats, Floats]:
    """ASM1 lets alkalinity fall below zero, since no rate depends on it."""
    tank = np.where(asm1.PARTICULATE[:COMPONENTS], 20.0, 1.0)
    tank_lowest = np.where(np.arange(COMPONENTS) == asm1.S_ALK, -np.inf, 0.0)
    anaerobic = np.full(adm.STATES, 0.02)
    anaerobic[[adm.S_H2, adm.GAS_H2]] = 1e-6, 1e-4
    scales = (np.empty(0), anaerobic, tank)[digester]
    lowest = (np.empty(0), np.zeros(adm.STATES), tank_lowest)[digester]
    return (
        np.concatenate([np.tile(tank, at.TANKS), np.full(len(_LAYERS_G_M3), 200.0), [1e-3, 1e-2], scales]),
        np.concatenate([np.tile(tank_lowest, at.TANKS), np.zeros(at.DIGESTER - at.SETTLER), lowest]),
    )
