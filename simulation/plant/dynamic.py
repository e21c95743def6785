"""A plant's water line through time, from a steady state, under an inflow that changes.

The tanks and the settler are BSM1's. The sludge line takes weeks to respond, so its reject water, the waste
flow and the dosing stay as they were in the steady state.

The steps are Euler's, of one length, and implicit in the substrates that are used up fastest. They are
halved until that no longer changes the result.
"""

import math
from typing import NamedTuple

import numpy as np

from compiling import kernel, numerical
from simulation.adm1.components import Floats
from simulation.adm1.digester import NotConvergedError
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.asm1 import COMPONENTS, FLOW, PARTICULATE, STREAM, TSS, Kinetics, weigh
from simulation.plant.equations import ALKALINITY_PER_P, SOLIDS_PER_P
from simulation.plant.layout import TANKS, Plant
from simulation.plant.separators import clarify
from simulation.plant.settler import DEPTH_M, FEED_LAYER, LAYERS, settle_layers
from simulation.plant.steady_plant import SteadyPlant

SAMPLES_PER_DAY = 96
_STEPS_PER_SAMPLE = (12, 24, 48, 96, 192, 384)
_AGREEING_SHARE, _AGREEING_G_M3 = 0.02, 0.05
"""How near each sample must be to that of the run with steps twice as long."""
_COMPARED = np.column_stack([asm1.stream_of(s_nh=1), asm1.stream_of(s_no=1), TSS])
_DISSOLVED = np.flatnonzero(PARTICULATE[:COMPONENTS] == 0)


class Course(NamedTuple):
    """Every array is by sample."""

    overflow: Floats
    """Shape (samples, STREAM): the mean stream over the secondary clarifier's weir."""
    layers: Floats
    """Shape (samples, LAYERS): the clarifier's solids at the sample's end, from the top, in g/m³."""
    mlss_mg_l: Floats


def run_through_time(start: SteadyPlant, inflow: Floats, return_m3_d: Floats) -> Course:
    """Run a plant that bypasses nothing.

    Args:
        inflow: Shape (samples, STREAM). Each stream holds for 1 / `SAMPLES_PER_DAY` of a day.
        return_m3_d: The return sludge in each sample.

    Raises:
        NotConvergedError: If no length of step gives a result that the next one confirms.
    """
    streams, plant, precipitated = start.streams, start.plant, start.exchanges.precipitated_p
    side_streams = streams[at.REACTOR_IN] - streams[at.SETTLED] - streams[at.RETURN_SLUDGE]
    side_streams += precipitated * asm1.stream_of(x_fep=SOLIDS_PER_P, s_alk=-ALKALINITY_PER_P)
    feed = side_streams + (_settled(plant, streams[at.INFLUENT], inflow) if plant.primary_m3 else inflow)
    # At a very low inflow, wasting more than enters would draw water back over the weir.
    waste_m3_d = np.minimum(streams[at.WASTE_SLUDGE, FLOW], 0.9 * feed[:, FLOW])
    layers, before = start.steady.state[at.SETTLER : at.WASTE], None
    for steps in _STEPS_PER_SAMPLE:
        course = Course(
            *_integrate(
                plant, start.reactor, start.tanks.copy(), layers.copy(), feed, return_m3_d, waste_m3_d, steps
            )
        )
        with np.errstate(all="ignore"):
            found = course.overflow @ _COMPARED / course.overflow[:, FLOW:]
            if before is not None and _agree(found, before):
                return course
        before = found
    raise NotConvergedError("The dynamic run could not be integrated.")


def _agree(finer: Floats, coarser: Floats) -> bool:
    """A value is judged by the highest within an hour, since a steep front is never at just the same time."""
    hour = SAMPLES_PER_DAY // 24
    nearby = np.max([np.roll(np.abs(finer), shift, axis=0) for shift in range(-hour, hour + 1)], axis=0)
    is_near = np.abs(finer - coarser) <= _AGREEING_SHARE * nearby + _AGREEING_G_M3
    return bool(np.isfinite(finer).all() and is_near.all())


@numerical
def _settled(plant: Plant, steady_inflow: Floats, inflow: Floats) -> Floats:
    """Return the overflow of a primary clarifier that is one mixed tank, as in BSM2."""
    settled, mixed, sludge = np.empty_like(inflow), np.empty(STREAM), np.empty(STREAM)
    contents = steady_inflow / steady_inflow[FLOW]
    for sample in range(len(inflow)):
        flow_m3_d = inflow[sample, FLOW]
        turnovers = flow_m3_d / SAMPLES_PER_DAY / plant.primary_m3
        left = math.exp(-turnovers)
        for component in range(STREAM):
            entering = inflow[sample, component] / flow_m3_d
            excess = contents[component] - entering
            mixed[component] = flow_m3_d * (entering + excess * (1 - left) / turnovers)
            contents[component] = entering + excess * left
        underflow, most_g_m3 = plant.least_primary_underflow, plant.most_primary_solids_mg_l
        clarify(mixed, plant.primary_m3, underflow, most_g_m3, sludge, settled[sample])
    return settled


@numerical
def _integrate(
    plant: Plant,
    reactor: Floats,
    tanks: Floats,
    layers: Floats,
    feed: Floats,
    return_m3_d: Floats,
    waste_m3_d: Floats,
    steps: int,
) -> tuple[Floats, Floats, Floats]:
    """Return the arrays of a `Course`. `tanks` and `layers` hold the start, and are changed."""
    samples, days, area = len(feed), 1 / SAMPLES_PER_DAY / steps, plant.secondary_m2
    overflow, profiles, mlss = np.zeros((samples, STREAM)), np.empty((samples, LAYERS)), np.empty(samples)
    kinetics, last = asm1.kinetics_at(plant.temperature_c), tanks[TANKS - 1]
    entering, change, settling = np.empty(COMPONENTS), np.empty(COMPONENTS), np.empty(LAYERS)
    water = np.empty((LAYERS, COMPONENTS))  # Of each layer, only the dissolved components are used.
    for layer in range(LAYERS):
        for component in range(COMPONENTS):
            water[layer, component] = last[component]
    for sample in range(samples):
        returned, over_m3_d = return_m3_d[sample], feed[sample, FLOW] - waste_m3_d[sample]
        up_m_d, down_m_d = over_m3_d / area, (returned + waste_m3_d[sample]) / area
        through_m3_d = feed[sample, FLOW] + returned + plant.recycle_m3_d
        for _ in range(steps):
            liquor_g_m3 = weigh(last, TSS)
            thinned, thickened = layers[0] / liquor_g_m3, layers[LAYERS - 1] / liquor_g_m3
            for component in range(COMPONENTS):
                top, bottom = water[0, component], water[LAYERS - 1, component]
                if PARTICULATE[component]:
                    top, bottom = thinned * last[component], thickened * last[component]
                overflow[sample, component] += over_m3_d * top / steps
                load = feed[sample, component] + returned * bottom + plant.recycle_m3_d * last[component]
                entering[component] = load / through_m3_d
            settle_layers(layers, liquor_g_m3, up_m_d, down_m_d, settling)
            for layer in range(LAYERS):
                layers[layer] += days * settling[layer]
            _carry(water, last, days * up_m_d * LAYERS / DEPTH_M, days * down_m_d * LAYERS / DEPTH_M)
            # From the last tank to the first, so that each is fed what the one before held at the start.
            for tank in range(TANKS - 1, -1, -1):
                fed = tanks[tank - 1] if tank else entering
                _advance(tanks[tank], fed, through_m3_d, reactor, tank, kinetics, days, change)
        overflow[sample, FLOW], mlss[sample] = over_m3_d, weigh(last, TSS)
        for layer in range(LAYERS):
            profiles[sample, layer] = layers[layer]
    return overflow, profiles, mlss


@kernel
def _carry(water: Floats, feed: Floats, up: float, down: float) -> None:
    """Move dissolved matter away from the feed layer. `up` and `down` are the shares of a layer that move."""
    for component in _DISSOLVED:
        for layer in range(FEED_LAYER):
            water[layer, component] += up * (water[layer + 1, component] - water[layer, component])
        for layer in range(LAYERS - 1, FEED_LAYER, -1):
            water[layer, component] += down * (water[layer - 1, component] - water[layer, component])
        water[FEED_LAYER, component] += (up + down) * (feed[component] - water[FEED_LAYER, component])


@kernel
def _advance(
    contents: Floats,
    fed: Floats,
    through_m3_d: float,
    reactor: Floats,
    tank: int,
    kinetics: Kinetics,
    days: float,
    reaction: Floats,
) -> None:
    """Take one step in one tank. `reaction` is room to work in."""
    for component in range(COMPONENTS):
        reaction[component] = 0.0
    asm1.react(contents, kinetics, reaction)
    dilution, feeding = through_m3_d / reactor[at.VOLUME, tank], asm1.fastest_uptake(contents, kinetics)
    for component in range(COMPONENTS):
        held = contents[component]
        rate, stiffness = dilution * (fed[component] - held) + reaction[component], 0.0
        if component == asm1.S_S:
            stiffness = feeding
        elif asm1.S_O <= component <= asm1.S_NH:
            stiffness = max(0.0, -reaction[component]) / (held + 1e-12)
        moved = rate / (1 / days + stiffness) if stiffness else days * rate
        if component == asm1.S_O:
            transfer = reactor[at.TRANSFER, tank]
            aerated = rate + transfer * (reactor[at.SATURATION, tank] - held)
            moved = max(moved, aerated / (1 / days + stiffness + transfer))
        contents[component] = held + moved
