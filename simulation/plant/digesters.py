"""A plant's digester, fed and emptied in ASM1's components."""

import numpy as np

from compiling import kernel, numerical
from simulation.adm1 import components as adm
from simulation.adm1.components import Floats
from simulation.adm1.equations import derivatives, equilibrium, fatty_acids, headspace
from simulation.plant import asm1
from simulation.plant.asm1 import COMPONENTS, FLOW, X_FEP, X_MIN, Kinetics
from simulation.plant.interfaces import KELVIN, to_adm1, to_asm1
from simulation.plant.layout import CONTROLLED_PER_D

REFERENCE_M3, REFERENCE_GAS_M3 = 3400.0, 300.0
"""ADM1's gas outlet suits BSM2's tank. So that tank is simulated, at the real one's retention, and scaled."""
AEROBIC_OXYGEN_MG_L = 0.5
"""Assumed. It stands for air that is switched on and off, so that the digester also denitrifies."""
SEED_G_M3 = 1e-4
"""Of each biomass in a feed. With it, washout is no steady state of a tank in which that biomass can grow."""


@numerical
def digest_anaerobically(
    state: Floats, fed: Floats, volume_m3: float, digested: Floats, change: Floats
) -> tuple[float, float]:
    """Fill the stream `digested`, and `change`, which like `state` has ADM1's shape (STATES,).

    Returns:
        The COD of the gas that is collected, and of the gas that leaves dissolved, in g/d.
    """
    flow_m3_d, feed = fed[FLOW], np.empty(adm.LIQUID)
    hydrogen_ions = equilibrium(state, KELVIN)[0]
    for component in range(COMPONENTS):
        digested[component] = fed[component] / flow_m3_d
    to_adm1(digested, hydrogen_ions, feed)
    for group in range(adm.X_SU, adm.X_H2 + 1):
        feed[group] = SEED_G_M3 / 1000
    scale = volume_m3 / REFERENCE_M3
    rates = derivatives(state, feed, flow_m3_d / scale, REFERENCE_M3, REFERENCE_GAS_M3, KELVIN)
    for component in range(adm.STATES):
        change[component] = rates[component]
    to_asm1(state, hydrogen_ions, digested)
    for component in range(COMPONENTS):
        digested[component] *= flow_m3_d
    digested[X_FEP], digested[X_MIN], digested[FLOW] = fed[X_FEP], fed[X_MIN], flow_m3_d
    collected = scale * headspace(state, KELVIN)[3] * (state[adm.GAS_CH4] + state[adm.GAS_H2])
    return 1000 * collected, 1000 * flow_m3_d * (state[adm.S_CH4] + state[adm.S_H2])


@kernel
def acids_over_alkalinity(state: Floats) -> float:
    """Volatile acids as acetic, over alkalinity as CaCO₃. `adm1.readings` is too slow for a search."""
    hydrogen_ions, bicarbonate, ammonia = equilibrium(state, KELVIN)
    acids, acid_ions, _ = fatty_acids(state, hydrogen_ions)
    return 60 * acids / max(50 * (bicarbonate + acid_ions + ammonia), 1e-3)


@kernel
def digest_aerobically(
    state: Floats, fed: Floats, volume_m3: float, kinetics: Kinetics, digested: Floats, change: Floats
) -> tuple[float, float]:
    """As `digest_anaerobically`, for one tank of ASM1. Returns the oxygen used and the N₂ made, in g/d."""
    for component in range(COMPONENTS):
        digested[component] = fed[FLOW] * state[component]
        change[component] = (fed[component] - digested[component]) / volume_m3
    digested[FLOW] = fed[FLOW]
    denitrified = asm1.react(state, kinetics, change)
    transferred = CONTROLLED_PER_D * max(AEROBIC_OXYGEN_MG_L - state[asm1.S_O], 0.0)
    change[asm1.S_O] += transferred
    return volume_m3 * transferred, volume_m3 * denitrified
