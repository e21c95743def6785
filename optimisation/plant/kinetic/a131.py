"""Sizing by the rules of ATV-DVWK-A 131 (2000), as a third party transcribed them. The search starts here."""

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant.chemistry import DITCH
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign, KineticProblem, Rules, Train
from simulation.plant import asm1
from simulation.plant.equations import SOLIDS_PER_P

ANOXIC_SHARES = (0.2, 0.3, 0.4, 0.5)
_NITRATE_REMOVED_PER_BOD = (0.11, 0.13, 0.14, 0.15)
SHORTEST_SLUDGE_AGE_DAYS, STABILISING_AGE_DAYS = 5.0, 25.0
SHORTEST_SETTLING_HOURS = 0.5
RETURN_RATIO = 0.75
_BOD_AFTER_PRIMARY, _SOLIDS_AFTER_PRIMARY = 45 / 60, 35 / 70
_N_PER_BOD, _P_PER_BOD = 0.045, 0.01
"""Assumed: what the sludge takes up."""
THICKEST_AEROBIC_MG_L = 40_000.0
"""Assumed: thicker sludge cannot be aerated."""


def safety_factor(population_equivalent: float) -> float:
    return float(np.interp(population_equivalent, (20_000, 100_000), (1.8, 1.45)))


def aerobic_age_days(safety: float, temperature_c: Floats) -> Floats:
    """The sludge age, counting only the aerated tanks, that nitrification needs."""
    return np.asarray(safety * 3.4 * 1.103 ** (15 - temperature_c))


def extended_age_days(population_equivalent: float, up_to_pe: float) -> float:
    """The age that stabilises sludge, for a plant up to that size. It falls to nothing at twice the size."""
    if not up_to_pe:
        return 0.0
    return float(np.interp(population_equivalent / up_to_pe, (1, 2), (STABILISING_AGE_DAYS, 0)))


def least_age_days(train: Train, rules: Rules) -> float:
    """A ditch is an extended aeration plant at any size, with the paper's least age."""
    usual = DITCH.sludge_age_days if train.reactor == DITCH.name else SHORTEST_SLUDGE_AGE_DAYS
    return usual if train.digester == "anaerobic" else max(usual, rules.extended_age_days)


def sludge_g_d(bod_g_d: Floats, solids_g_d: Floats, age_days: Floats, temperature_c: Floats) -> Floats:
    """The sludge that a reactor makes of its feed, precipitated phosphorus apart."""
    decay = 0.17 * age_days * 1.072 ** (temperature_c - 15)
    return np.asarray(bod_g_d * (0.75 - 0.8 * 0.75 * decay / (1 + decay)) + 0.6 * solids_g_d)


def size(problem: KineticProblem, train: Train, mlss_mg_l: float = 3000.0) -> KineticDesign:
    """Each tank for the period that needs most of it. The digester is sized on the rules' sludge."""
    sewage, rules, limits = (
        problem.sewage,
        problem.rules,
        dict(zip(LIMITED, problem.limits_mg_l, strict=True)),
    )
    mlss_mg_l = float(np.clip(mlss_mg_l, *rules.mlss_mg_l))
    raw_solids = sewage.streams @ asm1.TSS
    bod = np.maximum(sewage.bod_g_d, 0.1 * sewage.streams @ asm1.COD) * (
        _BOD_AFTER_PRIMARY if train.primary else 1
    )
    solids = raw_solids * (_SOLIDS_AFTER_PRIMARY if train.primary else 1)

    nitrate = sewage.streams @ asm1.TOTAL_N - _N_PER_BOD * bod - limits["total_n"] * sewage.flow_m3_d
    anoxic = float(np.interp((nitrate / bod).max(), _NITRATE_REMOVED_PER_BOD, ANOXIC_SHARES))
    age = aerobic_age_days(rules.sludge_age_safety, sewage.temperature_c) / (1 - anoxic)
    age = np.maximum(age, least_age_days(train, rules))
    precipitated = sewage.phosphorus_g_d - _P_PER_BOD * bod - limits["total_p"] * sewage.flow_m3_d
    grown = sludge_g_d(bod, solids, age, sewage.temperature_c) + SOLIDS_PER_P * precipitated.clip(0)

    peak_m3_h = float(sewage.peak_m3_d.max()) / 24
    sludge_volume_l_m3 = mlss_mg_l / 1000 * rules.sludge_volume_index_l_kg
    thickened_mg_l, digester_days = 1000 * problem.thickener.solids_kg_m3, rules.anaerobic_days
    if train.digester == "aerobic":
        thickened_mg_l = min(thickened_mg_l, THICKEST_AEROBIC_MG_L)
        digester_days = max(5.0, rules.aerobic_days - (0 if train.primary else age.min()))
    sludge_m3_d = grown / thickened_mg_l + (raw_solids - solids) / rules.primary_solids_mg_l
    return KineticDesign(
        train=train,
        primary_m3=SHORTEST_SETTLING_HOURS * peak_m3_h * train.primary,
        reactor_m3=float((age * grown).max() / mlss_mg_l),
        secondary_m2=peak_m3_h / min(rules.overflow_m_h, rules.sludge_loading_l_m2_h / sludge_volume_l_m3),
        digester_m3=float(digester_days * sludge_m3_d.max()),
        aerated_share=1 - anoxic,
        mlss_mg_l=mlss_mg_l,
        return_ratio=RETURN_RATIO,
        recycle_ratio=0.0 if train.reactor == DITCH.name else min(3.0, rules.recycle_ratio),
    )
