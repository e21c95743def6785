"""The ten-layer secondary clarifier of Takács, Patry and Nolasco (1991), with BSM's values."""

import math

import numpy as np

from compiling import kernel
from simulation.adm1.components import Floats

LAYERS, FEED_LAYER = 10, 4
"""Layers count from 0 at the top."""
DEPTH_M = 4.0
_UNSETTLEABLE_SHARE = 0.00228
_PEAK_FLUX_G_M3 = 1850.0
"""About where the gravity flux is highest."""


def blanket_m(layers: Floats) -> Floats:
    """Return the sludge blanket's height, for profiles of shape (samples, LAYERS).

    It holds the bottom layers in which settling is hindered, and as much of the next as its solids fill.
    """
    filled = np.minimum(layers[:, ::-1] / _PEAK_FLUX_G_M3, 1.0)
    rests_on_blanket = np.column_stack([np.ones(len(layers)), np.cumprod(filled[:, :-1] == 1, axis=1)])
    return np.asarray((filled * rests_on_blanket).sum(axis=1) * DEPTH_M / LAYERS)


@kernel
def gravity_flux(solids_g_m3: float, feed_g_m3: float) -> float:
    """What sinks through a square metre in a day, in g, by the double-exponential velocity."""
    settleable = solids_g_m3 - _UNSETTLEABLE_SHARE * feed_g_m3
    velocity_m_d = 474 * (math.exp(-0.000576 * settleable) - math.exp(-0.00286 * settleable))
    return solids_g_m3 * max(0.0, min(250.0, velocity_m_d))


@kernel
def settle_layers(layers: Floats, feed_g_m3: float, up_m_d: float, down_m_d: float, change: Floats) -> None:
    """Fill `change` with each layer's change of solids, in g/m³·d. Both arrays have the shape (LAYERS,).

    Takács lets the lesser of two neighbours' fluxes pass between them. Several layers are equal at a steady
    state, which puts it on that rule's corner, where Newton's method fails. Godunov's rule, used here, passes
    the same flux wherever the solids thicken downwards, as at a steady state, and has no corner there.

    Args:
        up_m_d, down_m_d: The overflow and the underflow, each over the area.
    """
    from_above = 0.0
    for layer in range(LAYERS):
        if layer == LAYERS - 1:
            to_below = down_m_d * layers[layer]
        else:
            upper, lower = layers[layer], layers[layer + 1]
            to_below = gravity_flux(min(upper, _PEAK_FLUX_G_M3), feed_g_m3)
            if lower > _PEAK_FLUX_G_M3:
                to_below = min(to_below, gravity_flux(lower, feed_g_m3))
            to_below += down_m_d * upper if layer >= FEED_LAYER else -up_m_d * lower
        gain = from_above - to_below
        if layer == 0:
            gain -= up_m_d * layers[0]
        elif layer == FEED_LAYER:
            gain += (up_m_d + down_m_d) * feed_g_m3
        change[layer], from_above = gain * LAYERS / DEPTH_M, to_below
