"""A schedule's loads, through a reception tank and then through ADM1, hour by hour.

The tank is mixed, and feeds the digester at the steady rate that empties it of the horizon's loads.
What does not fit goes straight in, and when the tank is dry the digester has only its own sludge.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import stability
from optimisation.codigestion.schedule.problem import Load, ScheduleProblem
from optimisation.monitor import Monitor, StoppedError
from simulation.adm1.digester import Feed, simulate
from simulation.adm1.readings import Readings, read

LARGEST_TANK_DAYS = 14
"""Of deliveries. Waste that is kept longer than this ferments in the tank, which is not modelled."""
_HOURS = 24


@dataclass(frozen=True)
class Course:
    tank_m3: float
    hourly: Readings
    """At the end of each hour of the horizon."""

    @property
    def peak_nm3_d(self) -> float:
        return float(self.hourly.biogas_nm3_d.max())


class Reception:
    """One digester, which starts at the plan's steady state. Its methods raise NotConvergedError."""

    def __init__(self, problem: ScheduleProblem, loads: Sequence[Load], digester: int) -> None:
        blend, planned, on_site = (
            problem.blend,
            problem.flows_m3_d[:, digester],
            problem.on_site_m3_d[:, digester],
        )
        feeds = blend.wastes.known_makeup.feeds
        self._tank, self._own = (
            stability.tank_of(blend, digester),
            stability.whole_feed(blend, digester, on_site),
        )
        self._start, self._load_m3 = stability.sound_state(blend, digester, planned + on_site), blend.load_m3
        self._planned = planned @ feeds / planned.sum()
        self._arriving_m3 = np.zeros(len(problem.working) * _HOURS)
        self._arriving = np.zeros((len(self._arriving_m3), feeds.shape[1]))
        for load in (load for load in loads if load.digester == digester):
            hour = load.day * _HOURS + min(int(load.arrives // 60), _HOURS - 1)
            self._arriving_m3[hour] += load.m3
            self._arriving[hour] += load.m3 * feeds[load.generator]
        self.steady_nm3_d = float(read(self._tank, self._start).biogas_nm3_d)

    def course(self, tank_m3: float) -> Course:
        """With a tank of 0 m³, each load is tipped in within its hour."""
        state, states = self._start, []
        # Between loads the feed stays the same, and one integration covers all those hours.
        for _, run in groupby(self.hourly_feeds(tank_m3), key=lambda feed: feed.loads.round(9).tobytes()):
            feeds = list(run)
            hours = np.arange(1, len(feeds) + 1)
            states.append(
                simulate(self._tank, state, Feed.mixed([self._own, feeds[0]]), hours / _HOURS, tolerance=1e-4)
            )
            state = states[-1][-1]
        return Course(tank_m3, read(self._tank, np.vstack(states)))

    def smallest_tank(self, most_nm3_d: float, monitor: Monitor) -> tuple[Course, bool]:
        """The fewest whole loads that keep the gas within a limit and True, or the largest tank and False."""
        if monitor.should_stop():
            raise StoppedError
        too_few, enough = (
            -1,
            int(np.ceil(self._arriving_m3.mean() * _HOURS * LARGEST_TANK_DAYS / self._load_m3)),
        )
        best = self.course(enough * self._load_m3)
        while best.peak_nm3_d <= most_nm3_d and enough - too_few > 1:
            if monitor.should_stop():
                raise StoppedError
            loads = (too_few + enough) // 2
            if (tried := self.course(loads * self._load_m3)).peak_nm3_d <= most_nm3_d:
                best, enough = tried, loads
            else:
                too_few = loads
        return best, best.peak_nm3_d <= most_nm3_d

    def hourly_feeds(self, tank_m3: float) -> list[Feed]:
        """What leaves the tank in each hour. It starts with the plan's blend, as full as it may safely be."""
        steady_m3: float = self._arriving_m3.mean()
        rise: Floats = np.cumsum(self._arriving_m3 - steady_m3)
        level, held = float(np.clip(max(tank_m3 - rise.max(), -rise.min()), 0, tank_m3)), self._planned
        feeds = []
        for m3, amounts in zip(self._arriving_m3, self._arriving, strict=True):
            if m3:
                level, held = level + m3, (level * held + amounts) / (level + m3)
            out_m3 = max(min(steady_m3, level), level - tank_m3)
            level -= out_m3
            feeds.append(Feed(out_m3 * _HOURS, held))
        return feeds
