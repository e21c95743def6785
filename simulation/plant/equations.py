"""The whole plant as one system of equations, with its return sludge and reject water.

Only what a steady state needs is a state. Dissolved matter passes the clarifiers at once, and the solids
leave the secondary clarifier in the proportions in which they enter it.
"""

import numpy as np

from compiling import kernel, numerical
from simulation.adm1.components import Floats
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.asm1 import COMPONENTS, FLOW, PARTICULATE_COD, STREAM, TSS, X_FEP, Kinetics, weigh
from simulation.plant.digesters import SEED_G_M3, digest_aerobically, digest_anaerobically
from simulation.plant.layout import Exchanges, Plant
from simulation.plant.separators import clarify, draw, mix, split, thicken
from simulation.plant.settler import LAYERS, settle_layers

SOLIDS_PER_P = 6.8
"""g of sludge for each g of phosphorus that iron precipitates (ATV-DVWK-A 131)."""
IRON_MOL_PER_P, P_IN_SOLIDS, LEAST_DISSOLVED_P_MG_L = 1.5, 0.015, 0.1
"""Assumed: the dose, the g of P in a g of particulate COD, and what precipitation leaves in solution."""
P_OF_SOLIDS = P_IN_SOLIDS * PARTICULATE_COD + asm1.stream_of(x_fep=1 / SOLIDS_PER_P)
"""Weights on a stream."""
ALKALINITY_PER_P = 3 * IRON_MOL_PER_P / 31
_NITRATE_FROM_ANAMMOX = 0.11
"""Assumed: of the ammonia that is deammonified. The rest becomes N₂."""
OXYGEN_PER_DEAMMONIFIED_N = asm1.OXYGEN_TO_NITRATE - (1 - _NITRATE_FROM_ANAMMOX) * asm1.OXYGEN_FROM_NITRATE
_MOST_WASTED = 0.9
_WASTING_GAIN_PER_D, _REJECT_GAIN_PER_D = 0.3, 100.0


@numerical
def balance(state: Floats, plant: Plant, reactor: Floats, streams: Floats, change: Floats) -> Exchanges:
    """Fill `change` with each state's change in a day, and `streams` with what then flows.

    Args:
        state, change: As `layout` lays them out.
        reactor: Shape (3, TANKS), as `layout.reactor_of` gives it.
        streams: Shape (STREAMS, STREAM). Its row `INFLUENT` is read, and the others are filled.
    """
    kinetics = asm1.kinetics_at(plant.temperature_c)
    _pretreat(plant, streams)
    _clarify(state, plant, streams, change)

    fed, digested = streams[at.DIGESTER_IN], streams[at.DIGESTER_OUT]
    reject, share = streams[at.THICKENER_OUTLET], plant.thickener_return
    thicken(
        streams[at.WASTE_SLUDGE], plant.thickened_mg_l, plant.thickener_capture, streams[at.THICKENED], reject
    )
    split(reject, share, share, streams[at.THICKENER_RETURN], reject)
    mix(streams[at.PRIMARY_SLUDGE], streams[at.THICKENED], fed)
    contents, changing = state[at.DIGESTER :], change[at.DIGESTER :]
    digester_oxygen = digester_n2 = biogas = stripped = 0.0
    if plant.digester == at.ANAEROBIC:
        biogas, stripped = digest_anaerobically(contents, fed, plant.digester_m3, digested, changing)
        digester_n2 = fed[asm1.S_NO]
    elif plant.digester == at.AEROBIC:
        digester_oxygen, digester_n2 = digest_aerobically(
            contents, fed, plant.digester_m3, kinetics, digested, changing
        )
    else:
        draw(fed, 1.0, 1.0, digested)
    reject, share = streams[at.DEWATERING_OUTLET], plant.dewatering_return
    thicken(digested, plant.cake_mg_l, plant.dewatering_capture, streams[at.CAKE], reject)
    split(reject, share, share, streams[at.DEWATERING_RETURN], reject)

    _join(streams)
    deammonified = _add_side_streams(plant, streams[at.DEWATERING_RETURN], streams[at.REACTOR_IN])
    # The clarifier's flow depends on the reject water and that on the clarifier, so a state breaks the loop.
    reject_m3_d = streams[at.THICKENER_RETURN, FLOW] + streams[at.DEWATERING_RETURN, FLOW]
    reject_m3_d += plant.imported_reject_m3_d
    change[at.REJECT] = _REJECT_GAIN_PER_D * (reject_m3_d / streams[at.INFLUENT, FLOW] - state[at.REJECT])
    precipitated, effluent_p = _precipitate(plant, streams[at.EFFLUENT], streams[at.CAKE])
    oxygen, n2 = _react(state, plant, reactor, kinetics, streams[at.REACTOR_IN], change)
    change[X_FEP] += SOLIDS_PER_P * precipitated / reactor[at.VOLUME, 0]
    change[asm1.S_ALK] -= ALKALINITY_PER_P * precipitated / reactor[at.VOLUME, 0]
    n2 += digester_n2 + (1 - _NITRATE_FROM_ANAMMOX) * deammonified
    return Exchanges(oxygen, digester_oxygen, n2, biogas, stripped, precipitated, effluent_p, deammonified)


@numerical
def jacobian(state: Floats, plant: Plant, reactor: Floats, streams: Floats, scales: Floats) -> Floats:
    """The slopes of `balance`'s changes by the states, shape (n, n), by differences."""
    size = len(state)
    here, there, moved, slopes = np.empty(size), np.empty(size), state.copy(), np.empty((size, size))
    balance(state, plant, reactor, streams, here)
    for column in range(size):
        # Downwards, so that a tank just under its oxygen set point stays under it.
        step = -1e-7 * state[column] if state[column] > 1e-3 * scales[column] else 1e-9 * scales[column]
        moved[column] += step
        balance(moved, plant, reactor, streams, there)
        for row in range(size):
            slopes[row, column] = (there[row] - here[row]) / step
        moved[column] = state[column]
    return slopes


@kernel
def _pretreat(plant: Plant, streams: Floats) -> None:
    share, settled = plant.primary_bypass, streams[at.SETTLED]
    split(streams[at.INFLUENT], share, share, streams[at.PRIMARY_BYPASS], streams[at.PRIMARY_IN])
    clarify(
        streams[at.PRIMARY_IN],
        plant.primary_m3,
        plant.least_primary_underflow,
        plant.most_primary_solids_mg_l,
        streams[at.PRIMARY_SLUDGE],
        streams[at.PRIMARY_OUT],
    )
    mix(streams[at.PRIMARY_OUT], streams[at.PRIMARY_BYPASS], settled)
    split(settled, plant.reactor_bypass, plant.reactor_bypass, streams[at.REACTOR_BYPASS], settled)


@kernel
def _clarify(state: Floats, plant: Plant, streams: Floats, change: Floats) -> None:
    """The secondary clarifier and the wasting."""
    influent_m3_d, layers = streams[at.INFLUENT, FLOW], state[at.SETTLER : at.WASTE]
    last_tank, out, feed = (
        state[at.SETTLER - COMPONENTS : at.SETTLER],
        streams[at.REACTOR_OUT],
        streams[at.SECONDARY_IN],
    )
    waste_m3_d = min(state[at.WASTE], _MOST_WASTED) * influent_m3_d
    out[FLOW] = streams[at.SETTLED, FLOW] + plant.return_m3_d + state[at.REJECT] * influent_m3_d
    for component in range(COMPONENTS):
        out[component] = out[FLOW] * last_tank[component]
    mix(out, streams[at.REACTOR_BYPASS], feed)
    feed_g_m3 = weigh(feed, TSS) / feed[FLOW]
    under_m3_d = plant.return_m3_d + waste_m3_d
    over_m3_d = feed[FLOW] - under_m3_d
    area = plant.secondary_m2
    settle_layers(layers, feed_g_m3, over_m3_d / area, under_m3_d / area, change[at.SETTLER : at.WASTE])
    for stream, flow_m3_d, solids_g_m3 in (
        (at.SECONDARY_OUT, over_m3_d, layers[0]),
        (at.RETURN_SLUDGE, plant.return_m3_d, layers[LAYERS - 1]),
        (at.WASTE_SLUDGE, waste_m3_d, layers[LAYERS - 1]),
    ):
        share = flow_m3_d / feed[FLOW]
        draw(feed, share, share * solids_g_m3 / feed_g_m3, streams[stream])
    # Wasting rises while the solids are above their most, or it is below its least, and otherwise falls.
    too_thick = weigh(last_tank, TSS) / plant.most_mlss_mg_l - 1
    too_little = plant.least_waste_m3_d / influent_m3_d - state[at.WASTE]
    change[at.WASTE] = _WASTING_GAIN_PER_D * max(too_thick * state[at.WASTE], too_little)


@kernel
def _join(streams: Floats) -> None:
    for component in range(STREAM):
        column = streams[:, component]
        returned = column[at.RETURN_SLUDGE] + column[at.THICKENER_RETURN] + column[at.DEWATERING_RETURN]
        column[at.REACTOR_IN] = column[at.SETTLED] + returned
        column[at.EFFLUENT] = (
            column[at.SECONDARY_OUT] + column[at.THICKENER_OUTLET] + column[at.DEWATERING_OUTLET]
        )


@kernel
def _add_side_streams(plant: Plant, own_reject: Floats, feed: Floats) -> float:
    """Add imported reject water and carbon to the reactor's feed, and treat the reject water in it.

    Returns:
        The ammonia that is deammonified, in g N/d.
    """
    removed = plant.reject_n_removal * (own_reject[asm1.S_NH] + plant.imported_reject_n_g_d)
    ammonia, nitrate = plant.imported_reject_n_g_d - removed, _NITRATE_FROM_ANAMMOX * removed
    feed[FLOW] += plant.imported_reject_m3_d
    feed[asm1.S_S] += plant.carbon_g_d
    feed[asm1.S_NH] += ammonia
    feed[asm1.S_NO] += nitrate
    feed[asm1.S_ALK] += (ammonia - nitrate) / 14
    return float(removed)


@kernel
def _precipitate(plant: Plant, effluent: Floats, cake: Floats) -> tuple[float, float]:
    """The phosphorus that is precipitated, and all that is left in the effluent, in g/d.

    ASM1 has no phosphorus, so this is a plant-wide balance: what no organic solids carry off is dissolved.
    """
    organic = P_IN_SOLIDS * (weigh(effluent, PARTICULATE_COD) + weigh(cake, PARTICULATE_COD))
    dissolved, in_solids = max(0.0, plant.phosphorus_g_d - organic), weigh(effluent, P_OF_SOLIDS)
    allowed = max(
        plant.phosphorus_target_mg_l * effluent[FLOW] - in_solids, LEAST_DISSOLVED_P_MG_L * effluent[FLOW]
    )
    return max(0.0, dissolved - allowed), min(in_solids + min(dissolved, allowed), plant.phosphorus_g_d)


@kernel
def _react(
    state: Floats, plant: Plant, reactor: Floats, kinetics: Kinetics, feed: Floats, change: Floats
) -> tuple[float, float]:
    """The tanks in series. Returns the oxygen that they take and the N₂ that they make, in g/d."""
    through_m3_d = feed[FLOW] + plant.recycle_m3_d
    oxygen = nitrogen_gas = 0.0
    for tank in range(at.TANKS):
        first, volume_m3 = tank * COMPONENTS, reactor[at.VOLUME, tank]
        contents, changing = state[first : first + COMPONENTS], change[first : first + COMPONENTS]
        for component in range(COMPONENTS):
            if tank:
                entering = through_m3_d * state[first - COMPONENTS + component]
            else:
                entering = feed[component] + plant.recycle_m3_d * state[at.SETTLER - COMPONENTS + component]
            changing[component] = (entering - through_m3_d * contents[component]) / volume_m3
        nitrogen_gas += volume_m3 * asm1.react(contents, kinetics, changing)
        transferred = reactor[at.TRANSFER, tank] * max(reactor[at.SATURATION, tank] - contents[asm1.S_O], 0.0)
        changing[asm1.S_O] += transferred
        oxygen += volume_m3 * transferred
    change[asm1.X_BH] += SEED_G_M3 * feed[FLOW] / reactor[at.VOLUME, 0]
    change[asm1.X_BA] += SEED_G_M3 * feed[FLOW] / reactor[at.VOLUME, 0]
    return oxygen, nitrogen_gas
