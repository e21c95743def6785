"""What a plant is made of, how it is run, and where each thing lies in the simulation's arrays."""

import math
from typing import NamedTuple

import numpy as np

from simulation.adm1.components import Floats
from simulation.plant.asm1 import COMPONENTS
from simulation.plant.settler import LAYERS

NO_DIGESTER, ANAEROBIC, AEROBIC = range(3)


class Plant(NamedTuple):
    """All but the reactor's tanks and the influent. Shares are from 0 to 1."""

    secondary_m2: float
    return_m3_d: float
    recycle_m3_d: float
    """From the last tank to the first."""
    least_waste_m3_d: float
    most_mlss_mg_l: float = math.inf
    """More than the least is wasted if that is needed to keep the last tank's solids to this."""
    temperature_c: float = 15.0
    primary_m3: float = 0.0
    least_primary_underflow: float = 0.0
    most_primary_solids_mg_l: float = math.inf
    digester: float = NO_DIGESTER
    digester_m3: float = 0.0
    thickened_mg_l: float = 70_000.0
    thickener_capture: float = 0.98
    cake_mg_l: float = 280_000.0
    dewatering_capture: float = 0.98
    primary_bypass: float = 0.0
    reactor_bypass: float = 0.0
    thickener_return: float = 1.0
    dewatering_return: float = 1.0
    """The share of that reject water which goes to the reactor, and not to the river."""
    phosphorus_g_d: float = 0.0
    """In the influent."""
    phosphorus_target_mg_l: float = math.inf
    """Iron is dosed to bring the effluent's total to this, as far as precipitation can."""
    imported_reject_m3_d: float = 0.0
    imported_reject_n_g_d: float = 0.0
    """Reject water from digesting other plants' sludge and wastes, taken as ammonium bicarbonate."""
    reject_n_removal: float = 0.0
    """The share of the ammonia, in that and in the plant's own reject water, that is deammonified."""
    carbon_g_d: float = 0.0
    """Readily degradable COD, dosed into the first tank."""


TANKS = 5
VOLUME, TRANSFER, SATURATION = range(3)
"""The rows of a reactor, of shape (3, TANKS): m³, kLa in 1/d, and the oxygen in g/m³ at saturation."""
CONTROLLED_PER_D = 1e6
"""A kLa so high that a tank stays at its `SATURATION`, which is then the set point of its blowers."""


def reactor_of(volume_m3: float, aerated_share: float, oxygen_mg_l: float, last_oxygen_mg_l: float) -> Floats:
    """Two equal unaerated tanks, and then three equal ones that are held at these oxygen levels."""
    unaerated, aerated = (1 - aerated_share) * volume_m3 / 2, aerated_share * volume_m3 / 3
    return np.array(
        [
            [unaerated, unaerated, aerated, aerated, aerated],
            [0.0, 0.0, CONTROLLED_PER_D, CONTROLLED_PER_D, CONTROLLED_PER_D],
            [0.0, 0.0, oxygen_mg_l, oxygen_mg_l, last_oxygen_mg_l],
        ]
    )


SETTLER = TANKS * COMPONENTS
WASTE = SETTLER + LAYERS
REJECT, DIGESTER = WASTE + 1, WASTE + 2
"""A state is each tank's concentrations, the layers' solids, the flows of waste sludge and of returned
reject water as shares of the influent's, and the digester's contents."""

STREAM_NAMES = (
    "influent", "primary_bypass", "primary_in", "primary_out", "primary_sludge", "reactor_bypass", "settled",
    "reactor_in", "reactor_out", "secondary_in", "secondary_out", "return_sludge", "waste_sludge",
    "thickened", "thickener_return", "thickener_outlet", "digester_in", "digester_out", "cake",
    "dewatering_return", "dewatering_outlet", "effluent",
)  # fmt: skip
(
    INFLUENT, PRIMARY_BYPASS, PRIMARY_IN, PRIMARY_OUT, PRIMARY_SLUDGE, REACTOR_BYPASS, SETTLED,
    REACTOR_IN, REACTOR_OUT, SECONDARY_IN, SECONDARY_OUT, RETURN_SLUDGE, WASTE_SLUDGE, THICKENED,
    THICKENER_RETURN, THICKENER_OUTLET, DIGESTER_IN, DIGESTER_OUT, CAKE, DEWATERING_RETURN,
    DEWATERING_OUTLET, EFFLUENT,
) = range(len(STREAM_NAMES))  # fmt: skip
STREAMS = len(STREAM_NAMES)


class Exchanges(NamedTuple):
    """What a plant takes and gives other than in its streams, in g/d."""

    reactor_oxygen: float
    digester_oxygen: float
    nitrogen_gas: float
    biogas_cod: float
    stripped_cod: float
    """The methane and hydrogen that leave the digester dissolved."""
    precipitated_p: float
    effluent_p: float
    deammonified_n: float
