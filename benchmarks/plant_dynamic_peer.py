"""BSM1 through two weeks, by bsm2-python's own simulation. Nothing of Outfall's is imported here."""

import copy
import time
from importlib.resources import files

import numpy as np
from bsm2_python.bsm1_ol import BSM1OL
from bsm2_python.bsm2.asm1_bsm2 import SALK, SNH, SNO, TEMP, TSS, Q
from numpy.typing import NDArray

Array = NDArray[np.float64]
SAMPLE_MINUTES, RAIN_M3_D, RAIN_DAY = 15, 30_000.0, 9
STEADY_MG_L = (30, 69.5, 51.2, 202.32, 28.17, 0, 0, 0, 0, 31.56, 6.95, 10.59, 7)
STEADY_M3_D = 18_446.0
_SETTLING_DAYS = 120
_STATE = (*(f"reactor{number}" for number in range(1, 6)), "settler", "ys_out", "y_out5_r")


def influent() -> Array:
    """Return BSM1's dry-weather file with a day of rain added: 13 concentrations and the flow, by sample."""
    rows = np.loadtxt(str(files("bsm2_python") / "data/dryinfluent.csv"), delimiter=",", encoding="utf-8-sig")
    strengths, flow_m3_d = rows[:, 1 : SALK + 2], rows[:, 1 + Q]
    days = np.arange(len(rows)) * SAMPLE_MINUTES // 1440 + 1
    wet_m3_d = flow_m3_d + RAIN_M3_D * (days == RAIN_DAY)
    return np.column_stack([strengths * (flow_m3_d / wet_m3_d)[:, None], wet_m3_d])


def settled_plant() -> BSM1OL:
    """Run the peer's plant from its own start to its steady state."""
    plant = _plant(np.tile([*STEADY_MG_L, STEADY_M3_D], (_SETTLING_DAYS * 96, 1)), SAMPLE_MINUTES)
    for step in range(len(plant.simtime)):
        plant.step(step)
    return plant


def run(settled: BSM1OL, samples: Array, step_minutes: float) -> tuple[Array, float]:
    """Return the effluent's mean ammonia, nitrate and TSS in each sample, and the seconds that it took."""
    plant = _plant(samples.repeat(round(SAMPLE_MINUTES / step_minutes), axis=0), step_minutes)
    for name in _STATE:
        setattr(plant, name, copy.deepcopy(getattr(settled, name)))
    start = time.perf_counter()
    for step in range(len(plant.simtime)):
        plant.step(step)
    seconds = time.perf_counter() - start
    return plant.ys_eff_all[:, [SNH, SNO, TSS]].reshape(len(samples), -1, 3).mean(axis=1), seconds


def _plant(samples: Array, step_minutes: float) -> BSM1OL:
    rows = np.zeros((len(samples), 22))
    rows[:, 0], rows[:, 1 : SALK + 2] = np.arange(len(samples)) * step_minutes / 1440, samples[:, :-1]
    rows[:, 1 + TSS], rows[:, 1 + Q], rows[:, 1 + TEMP] = (
        0.75 * samples[:, 2:7].sum(axis=1),
        samples[:, -1],
        15,
    )
    return BSM1OL(rows)
