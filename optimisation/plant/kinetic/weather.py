"""A design run through two weeks of a daily swing, with a storm in the second."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from optimisation.arrays import Floats
from optimisation.plant.kinetic.evaluate import Assessment
from optimisation.plant.kinetic.problem import LIMITED, KineticProblem, Sewage
from optimisation.plant.kinetic.running import MEASURES
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.dynamic import SAMPLES_PER_DAY, Course, run_through_time
from simulation.plant.equations import LEAST_DISSOLVED_P_MG_L, P_OF_SOLIDS
from simulation.plant.settler import blanket_m
from simulation.plant.steady_plant import SteadyPlant

DAYS, STORM_DAY = 14, 9
"""Days count from 1. The storm lasts for the whole of its day."""
_NIGHT_FLOW, _PEAK_HOUR = 0.3, 11
"""Assumed: the share of the mean flow that never stops, and when the flow is highest."""
_FLUSHED_SHARE, _FLUSH_HOURS = 0.25, 3
"""Assumed: the storm's first hours wash this share of a day's solids out of the sewers."""
_DRY_OVER_MEDIAN = 1.25
"""Assumed: a period with more flow than this is wet."""


class Weather(NamedTuple):
    period: int
    """Whose sewage and temperature the dry days have."""
    peak_factor: float
    storm_m3_d: float
    """All that enters on the day of the storm."""


@dataclass(frozen=True)
class Fortnight:
    weather: Weather
    inflow_m3_d: Floats
    """By sample."""
    course: Course
    effluent_g_d: Floats
    """Shape (samples, LIMITED)."""

    @property
    def effluent_mg_l(self) -> Floats:
        return self.effluent_g_d / self.course.overflow[:, asm1.FLOW :]

    @cached_property
    def daily_mg_l(self) -> Floats:
        """Shape (DAYS, LIMITED). A day's mean is weighted by flow, as a composite sample is."""
        return self._means(SAMPLES_PER_DAY)[::SAMPLES_PER_DAY]

    @property
    def worst_day_mg_l(self) -> Floats:
        return np.asarray(self.daily_mg_l.max(axis=0))

    @property
    def worst_2h_mg_l(self) -> Floats:
        return np.asarray(self._means(SAMPLES_PER_DAY // 12).max(axis=0))

    @property
    def blanket_m(self) -> Floats:
        return blanket_m(self.course.layers)

    def _means(self, samples: int) -> Floats:
        """Return the mean over so many samples, for each sample at which they can start."""
        amounts = np.column_stack([self.effluent_g_d, self.course.overflow[:, asm1.FLOW]])
        running = np.vstack([np.zeros(amounts.shape[1]), amounts.cumsum(axis=0)])
        sums = running[samples:] - running[:-samples]
        return np.asarray(sums[:, :-1] / sums[:, -1:])


def usual_weather(problem: KineticProblem, assessed: Assessment, period: int | None = None) -> Weather:
    """Return the design's own peak and storm, on the dry period that leaves the most ammonia, or `period`."""
    sewage, flow_m3_d = problem.sewage, problem.sewage.flow_m3_d
    median_m3_d = float(np.quantile(flow_m3_d, 0.5, weights=sewage.weights, method="inverted_cdf"))
    if period is None:
        ammonia_g_d = assessed.operated.g_d(at.EFFLUENT, "ammonia")
        period = int(np.where(flow_m3_d <= _DRY_OVER_MEDIAN * median_m3_d, ammonia_g_d, -1).argmax())
    storm_m3_d = max(float(flow_m3_d.max()), problem.rules.storm_factor * median_m3_d)
    return Weather(period, float(sewage.peak_m3_d[period] / flow_m3_d[period]), storm_m3_d)


def run_fortnight(problem: KineticProblem, assessed: Assessment, weather: Weather) -> Fortnight:
    """Start from the period's steady state. Raises `NotConvergedError` if the run cannot be integrated."""
    start, inflow = assessed.operated.periods[weather.period], _inflow(problem.sewage, weather)
    # The return pumps follow the inflow upwards, and keep their usual flow at night.
    return_m3_d = np.maximum(assessed.design.return_ratio * inflow[:, asm1.FLOW], start.plant.return_m3_d)
    course = run_through_time(start, inflow, return_m3_d)

    loads = [course.overflow @ MEASURES[name] for name in LIMITED[:-1]] + [_phosphorus_g_d(start, course)]
    return Fortnight(weather, inflow[:, asm1.FLOW], course, np.column_stack(loads))


def daily_swing(peak_factor: float) -> Floats:
    """Return a day's flows over their mean: a steady night flow, and one smooth peak of this height."""
    phase = np.cos(2 * np.pi * (np.arange(SAMPLES_PER_DAY) / SAMPLES_PER_DAY - _PEAK_HOUR / 24)) - 1

    def swing(sharpness: float) -> Floats:
        bump = np.exp(sharpness * phase)
        return np.asarray(_NIGHT_FLOW + (1 - _NIGHT_FLOW) * bump / bump.mean())

    if peak_factor < 1 + 1e-9:
        return swing(0.0)
    return swing(brentq(lambda sharpness: swing(sharpness).max() - peak_factor, 0, 1e3))


def _phosphorus_g_d(start: SteadyPlant, course: Course) -> Floats:
    """The dissolved part stays as in the steady state, unless more iron on a day can keep the limit."""
    steady, in_solids = start.streams[at.EFFLUENT], course.overflow @ P_OF_SOLIDS
    usual_mg_l = max(0.0, start.exchanges.effluent_p - steady @ P_OF_SOLIDS) / steady[asm1.FLOW]
    flow_m3_d = course.overflow[:, asm1.FLOW]
    in_solids_mg_l = in_solids.reshape(DAYS, -1).sum(axis=1) / flow_m3_d.reshape(DAYS, -1).sum(axis=1)
    allowed_mg_l = np.maximum(start.plant.phosphorus_target_mg_l - in_solids_mg_l, LEAST_DISSOLVED_P_MG_L)
    return np.asarray(in_solids + flow_m3_d * np.minimum(allowed_mg_l, usual_mg_l).repeat(SAMPLES_PER_DAY))


def _inflow(sewage: Sewage, weather: Weather) -> Floats:
    """The sewage keeps its strength through the day, so its load swings as its flow does. Rain is clean."""
    dry = sewage.streams[weather.period]
    inflow = np.outer(np.tile(daily_swing(weather.peak_factor), DAYS), dry)
    storm = inflow[(STORM_DAY - 1) * SAMPLES_PER_DAY : STORM_DAY * SAMPLES_PER_DAY]
    if (rain_m3_d := weather.storm_m3_d - dry[asm1.FLOW]) > 0:
        storm[:, asm1.FLOW] += rain_m3_d
        flushed = _FLUSHED_SHARE * 24 / _FLUSH_HOURS * dry * asm1.PARTICULATE
        storm[: SAMPLES_PER_DAY * _FLUSH_HOURS // 24] += flushed
    return inflow
