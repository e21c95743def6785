"""What a working plant must keep to in every period: the design rules, and the standard."""

from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant.chemistry import AEROBIC
from optimisation.plant.kinetic import a131
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign, KineticProblem
from optimisation.plant.kinetic.running import Operated
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.equations import LEAST_DISSOLVED_P_MG_L, P_OF_SOLIDS

SOUND_ACIDS_OVER_ALKALINITY = 0.3
"""Andreoli, von Sperling and Fernandes (2007)."""


class Check(NamedTuple):
    name: str
    """One of `LIMITED`, or a design rule's."""
    values: Floats
    """By period."""
    limits: Floats | float
    is_least: bool = False

    @property
    def use(self) -> Floats:
        """By period: the share of the allowance that is used. Above 1, the check fails."""
        return np.asarray(self.limits / self.values if self.is_least else self.values / self.limits)


def rule_checks(problem: KineticProblem, design: KineticDesign, operated: Operated) -> list[Check]:
    """Those that apply to the design's train."""
    rules, sewage, train = problem.rules, problem.sewage, design.train
    age = np.array([period.sludge_age_days for period in operated.periods])
    peak_m3_h = sewage.peak_m3_d / 24
    overflow_m_h = peak_m3_h / design.secondary_m2
    # A storm finds the sludge that the plant holds in dry weather, so the set point counts.
    sludge_volume_l_m3 = design.mlss_mg_l / 1000 * rules.sludge_volume_index_l_kg
    returned_mg_l = operated.g_d(at.RETURN_SLUDGE, "tss") / operated.m3_d(at.RETURN_SLUDGE)
    nitrifying_age = a131.aerobic_age_days(rules.sludge_age_safety, sewage.temperature_c)
    checks = [
        Check("aerobic_age", design.aerated_share * age, nitrifying_age, is_least=True),
        Check("sludge_age", age, a131.least_age_days(train, rules), is_least=True),
        Check("overflow_rate", overflow_m_h, rules.overflow_m_h),
        Check("sludge_loading", overflow_m_h * sludge_volume_l_m3, rules.sludge_loading_l_m2_h),
        Check("return_solids", returned_mg_l, rules.return_solids_mg_l),
    ]
    if train.primary:
        hours = design.primary_m3 / peak_m3_h
        checks.append(Check("primary_hours", hours, a131.SHORTEST_SETTLING_HOURS, is_least=True))
    days = design.digester_m3 / operated.m3_d(at.DIGESTER_IN)
    if train.digester == "anaerobic":
        acids = np.array([period.acids_over_alkalinity for period in operated.periods])
        checks.append(Check("digester_days", days, rules.anaerobic_days, is_least=True))
        checks.append(Check("digester_acids", acids, SOUND_ACIDS_OVER_ALKALINITY))
    elif train.digester == "aerobic":
        # Primary sludge has had none of the reactor's air.
        aerated_days = days if train.primary else days + age
        checks.append(Check("digester_days", days, AEROBIC.shortest_days, is_least=True))
        checks.append(Check("stabilisation", aerated_days, rules.aerobic_days, is_least=True))
    return checks


def effluent_checks(problem: KineticProblem, design: KineticDesign, operated: Operated) -> list[Check]:
    """One for each limit. Iron holds P at its limit, so its value here is the least that iron could reach."""
    values = operated.effluent_mg_l.copy()
    if design.doses_iron:
        effluents = operated.streams[:, at.EFFLUENT]
        in_solids = effluents @ P_OF_SOLIDS / effluents[:, asm1.FLOW]
        values[:, -1] = np.minimum(values[:, -1], in_solids + LEAST_DISSOLVED_P_MG_L)
    limits = zip(LIMITED, values.T, problem.limits_mg_l, strict=True)
    return [Check(name, value, max(limit, 1e-6)) for name, value, limit in limits if limit < np.inf]
