"""A plant's tanks and flows, run through bsm2-python's equations until nothing changes.

The water line and the sludge line take turns, each on the other's last result. The plumbing is ours, as is
the root finder for the water line: on the corner of Takács's rule, LSODA takes thousands of steps.
"""

import warnings

import numpy as np
from bsm2_python.bsm2.adm1_bsm2 import ADM1Reactor
from bsm2_python.bsm2.asm1_bsm2 import SALK, SNH, SNO, SO, TEMP, TSS, XD4, XI, XP, Q, asm1equations
from bsm2_python.bsm2.dewatering_bsm2 import Dewatering
from bsm2_python.bsm2.init import adm1init_bsm2, asm1init_bsm2, primclarinit_bsm2, settler1dinit_bsm2
from bsm2_python.bsm2.primclar_bsm2 import PrimaryClarifier
from bsm2_python.bsm2.settler1d_bsm2 import get_output, settlerequations
from bsm2_python.bsm2.thickener_bsm2 import Thickener
from scipy.integrate import ODEintWarning, odeint

from compiling import compiled
from optimisation.arrays import Floats
from simulation.adm1.digester import NotConvergedError
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.digesters import AEROBIC_OXYGEN_MG_L
from simulation.plant.equations import SOLIDS_PER_P
from simulation.plant.steady_plant import SteadyPlant
from simulation.steady import Steady, System, settle

_KINETICS, _SETTLING, _LAYERS = asm1init_bsm2.PAR1, settler1dinit_bsm2.SETTLERPAR, settler1dinit_bsm2.LAYER
_VECTOR, _IN_TANKS, _IN_SETTLER = 21, 5 * 14, 80
_KEPT = np.array([*range(SALK + 1), XD4])
"""Of the peer's 21 values, those that change. Its tracer XD4 carries the precipitate and the minerals."""
_DAYS, _MOST_TURNS, _SETTLED = 200.0, 30, 1e-3
LSODA_STEPS = 200


class PeerPlant:
    """It takes our sizes, flows, air and iron, and none of our concentrations: it starts from BSM2's."""

    def __init__(self, ours: SteadyPlant) -> None:
        self.ours = ours
        tanks = np.tile(asm1init_bsm2.YINIT5[_KEPT], at.TANKS)
        self._water = Steady(np.append(tanks, settler1dinit_bsm2.settlerinit[:_IN_SETTLER]))
        self._reject = np.zeros(_VECTOR)
        self._aerobic = asm1init_bsm2.YINIT5.copy()
        self._anaerobic = ADM1Reactor(
            adm1init_bsm2.DIGESTERINIT.copy(),
            adm1init_bsm2.DIGESTERPAR,
            adm1init_bsm2.INTERFACEPAR,
            ours.plant.digester_m3 / adm1init_bsm2.DIM_D[0] * adm1init_bsm2.DIM_D,
        )
        self._anaerobic.y_in1[-1] = 7.0

    def settle_as(self, ours: SteadyPlant) -> dict[str, float]:
        """For a period of the same design: the effluent's ammonia, nitrate and TSS, and the MLSS, in mg/L."""
        self.ours, before = ours, np.zeros(4)
        self._water.state[SO : _IN_TANKS : len(_KEPT)] = np.maximum(ours.reactor[at.SATURATION], 1e-3)
        for _ in range(_MOST_TURNS):
            waste, effluent, liquor = self._run_water_line()
            # Far from its steady state, the peer's digester can defeat LSODA. Such a turn is never the last.
            with warnings.catch_warnings(record=True) as failures:
                warnings.simplefilter("always", ODEintWarning)
                self._run_sludge_line(waste)
            found = np.array([effluent[SNH], effluent[SNO], effluent[TSS], liquor[TSS]])
            if not failures and np.allclose(found, before, rtol=_SETTLED):
                return dict(zip(("ammonia", "nitrate", "tss", "mlss"), found.tolist(), strict=True))
            before = found
        raise RuntimeError("The peer's plant did not settle.")

    def lsoda_towards(self, ours: SteadyPlant) -> None:
        """One LSODA call on the water line alone, from where it last settled. A long one is cut short."""
        self.ours = ours
        with warnings.catch_warnings(action="ignore", category=ODEintWarning):
            start = self._water.state
            odeint(
                _water_line, start, [0, _DAYS], self._arguments(), rtol=1e-5, atol=1e-5, mxstep=LSODA_STEPS
            )

    def _arguments(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        ours, plant = self.ours, self.ours.plant
        feed = _mixed(self._primary()[1], self._reject)
        feed[XD4] += SOLIDS_PER_P * ours.exchanges.precipitated_p / feed[Q]
        flows = np.array([plant.return_m3_d, ours.streams[at.WASTE_SLUDGE, asm1.FLOW], plant.recycle_m3_d])
        # To the peer, a negative kLa is an oxygen level to hold.
        return (
            feed,
            flows,
            ours.reactor[at.VOLUME],
            -_held_oxygen_mg_l(ours),
            np.array([plant.secondary_m2, 4.0]),
        )

    def _run_water_line(self) -> tuple[Floats, Floats, Floats]:
        """The waste sludge, the effluent and the mixed liquor, where the peer's rates of change are zero."""
        arguments = feed, flows, _, _, size = self._arguments()
        system = System(
            rates=lambda state: _water_line(state, 0.0, *arguments),
            jacobian=lambda state: _slopes(state, 0.0, *arguments),
            scales=np.ones(len(self._water.state)),
            lowest=np.zeros(len(self._water.state)),
        )
        try:
            self._water = settle(system, self._water)
        except NotConvergedError:
            # Newton's long steps can stick on the settler's corner. Short ones follow the plant through time.
            self._water = settle(system, Steady(self._water.state))
        return _outlets(self._water.state, feed, flows, size)[1:4]

    def _primary(self) -> tuple[Floats, Floats]:
        streams, plant = self.ours.streams, self.ours.plant
        flow_m3_d = streams[at.INFLUENT, asm1.FLOW]
        loads = streams[at.INFLUENT, [*range(asm1.S_ALK + 1), asm1.X_MIN]]
        influent = _vector(loads / flow_m3_d, flow_m3_d, plant.temperature_c)
        if not plant.primary_m3:
            return np.zeros(_VECTOR), influent
        constants = np.append(primclarinit_bsm2.PAR_P[:3], streams[at.PRIMARY_SLUDGE, asm1.FLOW] / flow_m3_d)
        settles = primclarinit_bsm2.XVECTOR_P
        clarifier = PrimaryClarifier(
            plant.primary_m3, influent.copy(), constants, _KINETICS, settles, False, False
        )
        sludge, overflow, _ = clarifier.output(1.0, 0.0, influent)
        # The peer's clarifier drops the tracer, so the minerals are made to settle as its inert solids do.
        for stream in (sludge, overflow):
            stream[XD4] = influent[XD4] * stream[XI] / influent[XI]
        return _vector(sludge[_KEPT], sludge[Q], sludge[TEMP]), _vector(
            overflow[_KEPT], overflow[Q], overflow[TEMP]
        )

    def _run_sludge_line(self, waste: Floats) -> None:
        plant = self.ours.plant
        thickened, overflow = _separate(Thickener, waste, plant.thickened_mg_l, plant.thickener_capture)
        fed = _mixed(thickened, self._primary()[0])
        if plant.digester == at.ANAEROBIC:
            for day in np.arange(0, _DAYS / 2, 2.0):
                digested = self._anaerobic.output(2.0, day, fed, 308.15)[0]
        else:
            self._aerobic[SO] = AEROBIC_OXYGEN_MG_L
            arguments = (fed, _KINETICS, -AEROBIC_OXYGEN_MG_L, plant.digester_m3, False, False)
            digested = self._aerobic = odeint(
                asm1equations, self._aerobic, [0, _DAYS], arguments, tfirst=True, mxstep=500_000
            )[1]
        digested = _vector(np.append(digested[: SALK + 1], fed[XD4]), fed[Q], plant.temperature_c)
        self._reject = _mixed(
            overflow, _separate(Dewatering, digested, plant.cake_mg_l, plant.dewatering_capture)[1]
        )


def _held_oxygen_mg_l(ours: SteadyPlant) -> Floats:
    """0 where the blowers are off: a ditch's last tank can get more than it needs from the one before."""
    set_points = ours.reactor[at.SATURATION]
    return np.where(ours.tanks[:, asm1.S_O] > set_points, 0.0, set_points)


def _separate(unit: type, feed: Floats, solids_mg_l: float, capture: float) -> tuple[Floats, Floats]:
    """The peer's units count only organic solids, so they are given the organic part of the target."""
    percent = solids_mg_l / 1e4 * (1 - feed[XD4] / feed[TSS])
    sludge, reject = unit(np.array([percent, 100 * capture, *_KINETICS[-5:]])).output(feed)
    return sludge, reject


@compiled
def _mixed(first: Floats, second: Floats) -> Floats:
    mixed: Floats = (first[Q] * first + second[Q] * second) / (first[Q] + second[Q])
    mixed[Q] = first[Q] + second[Q]
    return mixed


@compiled
def _vector(kept: Floats, flow_m3_d: float, celsius: float) -> Floats:
    vector = np.zeros(_VECTOR)
    vector[_KEPT] = kept
    vector[TSS], vector[Q], vector[TEMP] = 0.75 * vector[XI : XP + 1].sum() + vector[XD4], flow_m3_d, celsius
    return vector


@compiled
def _outlets(
    state: Floats, feed: Floats, flows: Floats, size: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Return sludge, waste sludge, effluent, the settler's feed, and its layers."""
    liquor = _vector(state[_IN_TANKS - len(_KEPT) : _IN_TANKS], feed[Q] + flows[0], feed[TEMP])
    layers = np.zeros(120)
    layers[:_IN_SETTLER] = state[_IN_TANKS:]
    outlets = get_output(layers, liquor, 10, False, flows[0], flows[1], size, _KINETICS, _SETTLING)
    return outlets[0], outlets[1], outlets[2], liquor, layers


@compiled
def _water_line(
    state: Floats, day: float, feed: Floats, flows: Floats, volumes: Floats, held: Floats, size: Floats
) -> Floats:
    returned, _, _, liquor, layers = _outlets(state, feed, flows, size)
    change, recycled = np.empty(len(state)), liquor.copy()
    recycled[Q] = flows[2]
    entering = _mixed(_mixed(feed, returned), recycled)
    for tank in range(len(volumes)):
        place = slice(tank * len(_KEPT), (tank + 1) * len(_KEPT))
        contents = _vector(state[place], entering[Q], feed[TEMP])
        change[place] = asm1equations(
            day, contents, entering, _KINETICS, held[tank], volumes[tank], False, True
        )[_KEPT]
        entering = contents
    settling = settlerequations(day, layers, liquor, _SETTLING, size, _LAYERS, flows[0], flows[1], False, 0)
    change[_IN_TANKS:] = settling[:_IN_SETTLER]
    return change


@compiled
def _slopes(
    state: Floats, day: float, feed: Floats, flows: Floats, volumes: Floats, held: Floats, size: Floats
) -> Floats:
    """The Jacobian, taken just beside the settler's corner."""
    tilted, slopes = state.copy(), np.empty((len(state), len(state)))
    for layer in range(len(state) - 9, len(state)):
        tilted[layer] = max(tilted[layer], 1.001 * tilted[layer - 1])
    here = _water_line(tilted, day, feed, flows, volumes, held, size)
    for column in range(len(state)):
        moved, step = tilted.copy(), 1e-7 * (abs(tilted[column]) + 0.01)
        moved[column] += step
        there = _water_line(moved, day, feed, flows, volumes, held, size)
        for row in range(len(state)):
            slopes[row, column] = (there[row] - here[row]) / step
    return slopes
