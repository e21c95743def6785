"""The Activated Sludge Model No. 1 (Henze et al. 1987), with BSM2's values and its effect of temperature."""

from typing import NamedTuple

import numpy as np

from compiling import kernel
from simulation.adm1.components import Floats

NAMES = (
    "s_i", "s_s", "x_i", "x_s", "x_bh", "x_ba", "x_p", "s_o", "s_no", "s_nh", "s_nd", "x_nd",
    "s_alk", "x_fep", "x_min",
)  # fmt: skip
"""ASM1's thirteen, in g/m³ but for alkalinity in mol/m³. The last two are solids that hold no COD and never
react: precipitated phosphorus, and the sewage's own minerals."""
S_I, S_S, X_I, X_S, X_BH, X_BA, X_P, S_O, S_NO, S_NH, S_ND, X_ND, S_ALK, X_FEP, X_MIN = range(len(NAMES))
COMPONENTS = FLOW = len(NAMES)
STREAM = COMPONENTS + 1

HETEROTROPH_YIELD, AUTOTROPH_YIELD, INERT_SHARE_OF_DECAY = 0.67, 0.24, 0.08
N_IN_BIOMASS, N_IN_INERTS = 0.08, 0.06
SOLIDS_PER_COD = 0.75
OXYGEN_TO_NITRATE, OXYGEN_FROM_NITRATE = 4.57, 2.86
"""g O₂ for each g N: to oxidise ammonia, and saved by reducing nitrate to N₂."""
_HALF_FED_G_M3 = 10.0
_STARVING_AMMONIA_G_M3 = 1e-3
"""Added to ASM1, whose heterotrophs would otherwise drive the ammonia below zero in sludge poor in N."""


def stream_of(**amounts: float) -> Floats:
    """A vector of shape (STREAM,), zero but for the named components."""
    vector = np.zeros(STREAM)
    vector[[NAMES.index(name) for name in amounts]] = list(amounts.values())
    return vector


PARTICULATE = stream_of(**{name: 1.0 for name in NAMES if name.startswith("x_")})
PARTICULATE_COD = stream_of(x_i=1, x_s=1, x_bh=1, x_ba=1, x_p=1)
COD = PARTICULATE_COD + stream_of(s_i=1, s_s=1)
TSS = SOLIDS_PER_COD * PARTICULATE_COD + stream_of(x_fep=1, x_min=1)
TOTAL_N = stream_of(
    s_no=1, s_nh=1, s_nd=1, x_nd=1, x_bh=N_IN_BIOMASS, x_ba=N_IN_BIOMASS, x_i=N_IN_INERTS, x_p=N_IN_INERTS
)
"""These are weights: `stream @ TSS` is a stream's solids in g/d."""


class Kinetics(NamedTuple):
    """The rates that depend on temperature, each for a day."""

    heterotroph_growth: float
    heterotroph_decay: float
    autotroph_growth: float
    autotroph_decay: float
    hydrolysis: float
    ammonification: float


@kernel
def kinetics_at(celsius: float) -> Kinetics:
    """Each rate is exponential in temperature, through its values at 15 and 10 °C."""
    steps = (15 - celsius) / 5
    return Kinetics(
        4.0 * (3.0 / 4.0) ** steps,
        0.3 * (0.2 / 0.3) ** steps,
        0.5 * (0.3 / 0.5) ** steps,
        0.05 * (0.03 / 0.05) ** steps,
        3.0 * (2.5 / 3.0) ** steps,
        0.05 * (0.04 / 0.05) ** steps,
    )


@kernel
def weigh(amounts: Floats, weights: Floats) -> float:
    """A measure such as `TSS`, of a stream or of a tank's concentrations."""
    total = 0.0
    for component in range(COMPONENTS):
        total += weights[component] * amounts[component]
    return total


@kernel
def fastest_uptake(tank: Floats, kinetics: Kinetics) -> float:
    """Return the most that the heterotrophs can take of S_S in a day, as a multiple of what there is."""
    return float(kinetics.heterotroph_growth / HETEROTROPH_YIELD * tank[X_BH] / (_HALF_FED_G_M3 + tank[S_S]))


@kernel
def react(tank: Floats, kinetics: Kinetics, change: Floats) -> float:
    """Add the eight processes to `change`, in g/m³·d. Returns the N₂ that is made, in g N/m³·d.

    `tank` holds concentrations. Both arrays have the shape (COMPONENTS,).
    """
    oxygen, nitrate, ammonia = tank[S_O], tank[S_NO], tank[S_NH]
    heterotrophs, autotrophs = tank[X_BH], tank[X_BA]
    aerobic = oxygen / (0.2 + oxygen)
    anoxic = 0.8 * (1 - aerobic) * nitrate / (0.5 + nitrate)
    feeding = kinetics.heterotroph_growth * tank[S_S] / (_HALF_FED_G_M3 + tank[S_S]) * heterotrophs
    feeding *= ammonia / (_STARVING_AMMONIA_G_M3 + ammonia)
    aerobic_growth, anoxic_growth = aerobic * feeding, anoxic * feeding
    nitrifier_growth = (
        kinetics.autotroph_growth * ammonia / (1 + ammonia) * oxygen / (0.4 + oxygen) * autotrophs
    )
    decay = kinetics.heterotroph_decay * heterotrophs + kinetics.autotroph_decay * autotrophs
    ammonified = kinetics.ammonification * tank[S_ND] * heterotrophs
    hydrolysed_share = (
        kinetics.hydrolysis * (aerobic + anoxic) * heterotrophs / (0.1 * heterotrophs + tank[X_S] + 1e-30)
    )

    growth, respired = aerobic_growth + anoxic_growth, 1 / HETEROTROPH_YIELD - 1
    nitrified, denitrified = (
        nitrifier_growth / AUTOTROPH_YIELD,
        respired * anoxic_growth / OXYGEN_FROM_NITRATE,
    )
    ammonia_change = ammonified - nitrified - N_IN_BIOMASS * (growth + nitrifier_growth)
    change[S_S] += hydrolysed_share * tank[X_S] - growth / HETEROTROPH_YIELD
    change[X_S] += (1 - INERT_SHARE_OF_DECAY) * decay - hydrolysed_share * tank[X_S]
    change[X_BH] += growth - kinetics.heterotroph_decay * heterotrophs
    change[X_BA] += nitrifier_growth - kinetics.autotroph_decay * autotrophs
    change[X_P] += INERT_SHARE_OF_DECAY * decay
    change[S_O] += nitrifier_growth - OXYGEN_TO_NITRATE * nitrified - respired * aerobic_growth
    change[S_NO] += nitrified - denitrified
    change[S_NH] += ammonia_change
    change[S_ND] += hydrolysed_share * tank[X_ND] - ammonified
    change[X_ND] += (N_IN_BIOMASS - INERT_SHARE_OF_DECAY * N_IN_INERTS) * decay - hydrolysed_share * tank[
        X_ND
    ]
    change[S_ALK] += (ammonia_change - nitrified + denitrified) / 14
    return float(denitrified)
