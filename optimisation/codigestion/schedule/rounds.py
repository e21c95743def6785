"""Pickups joined into trips, by PyVRP. A trip has one cargo and unloads once."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any, cast

import numpy as np

from optimisation.codigestion.schedule.problem import Pickup, ScheduleProblem, Trip
from optimisation.monitor import Monitor

# PyVRP counts in whole numbers: 10 litres, 100 metres, 6 seconds, and ten thousand to one unit of money.
_PER_M3, _PER_KM, _PER_MINUTE, _PER_MONEY = 100, 10, 10, 10_000
_NO_ROUTE = 10**6
_ITERATIONS_PER_PICKUP, _MOST_ITERATIONS = 25, 1_500
_LONGEST_SHARE_OF_DAY = 0.6
"""A round leaves room for a break, for school hours and for a queue at the bay."""
_NEARLY_FULL = 0.999


def has_engine() -> bool:
    """PyVRP has no build for Intel Macs. Without it every trip has one stop."""
    return find_spec("pyvrp") is not None


class Rounds:
    """Solves each distinct set of pickups once, since rounds repeat from week to week."""

    def __init__(self, problem: ScheduleProblem, monitor: Monitor) -> None:
        self._problem, self._monitor = problem, monitor
        self._is_able = problem.several_stops and has_engine()
        self._known: dict[tuple[Pickup, ...], list[list[int]]] = {}

    def trips(self, pickups: Sequence[Pickup]) -> Iterator[Trip]:
        groups: dict[tuple[int, str], list[Pickup]] = defaultdict(list)
        for each in pickups:
            if self._is_able and each.m3 < _NEARLY_FULL * self._problem.load_m3[each.generator]:
                groups[each.digester, self._problem.cargo[each.generator]].append(each)
            else:
                yield (each,)
        for group in map(sorted, groups.values()):
            key = tuple(each._replace(m3=round(each.m3, 4)) for each in group)
            if key not in self._known:
                self._known[key] = self._search(group) if len(group) > 1 else [[0]]
            yield from (tuple(group[at] for at in order) for order in self._known[key])

    def _search(self, pickups: Sequence[Pickup]) -> list[list[int]]:
        """Return each trip as positions among the pickups. If none is found, each goes alone."""
        import pyvrp

        problem, first = self._problem, pickups[0]
        places = np.ix_(*[[problem.place_of(first.digester), *(each.generator for each in pickups)]] * 2)
        km, minutes = (
            np.nan_to_num(scale * matrix[places], nan=_NO_ROUTE).round().astype(np.int64)
            for scale, matrix in ((_PER_KM, problem.legs.km), (_PER_MINUTE, problem.legs.minutes))
        )
        day_minutes = min(problem.shift[1], problem.opening[first.digester][1]) - problem.shift[0]
        longest = max(
            _LONGEST_SHARE_OF_DAY * day_minutes, *(problem.round_trip_minutes(*each[:2]) for each in pickups)
        )
        data = pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in km],
            clients=[
                pyvrp.Client(
                    at,
                    pickup=[int(np.ceil(_PER_M3 * each.m3 - 1e-6))],
                    service_duration=round(_PER_MINUTE * problem.times.loading),
                )
                for at, each in enumerate(pickups, 1)
            ],
            depots=[pyvrp.Depot(0)],
            vehicle_types=[
                pyvrp.VehicleType(
                    len(pickups),
                    capacity=[int(_PER_M3 * each.payload_m3)],
                    fixed_cost=round(_PER_MONEY * each.cost_per_hour * problem.times.unloading / 60),
                    shift_duration=round(_PER_MINUTE * longest) + len(pickups),
                    unit_distance_cost=max(round(_PER_MONEY * each.cost_per_km / _PER_KM), 1),
                    unit_duration_cost=round(_PER_MONEY * each.cost_per_hour / 60 / _PER_MINUTE),
                )
                for each in problem.vehicles
                if problem.cargo[first.generator] in each.carries
            ],
            distance_matrices=[cast(Any, km)],
            duration_matrices=[cast(Any, minutes)],
        )
        remaining = iter(range(min(_ITERATIONS_PER_PICKUP * len(pickups), _MOST_ITERATIONS)))

        def should_stop(best_cost: float) -> bool:
            return next(remaining, None) is None or self._monitor.should_stop()

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
            best = pyvrp.solve(data, should_stop, seed=0, collect_stats=False).best
        if not best.is_feasible():
            return [[at] for at in range(len(pickups))]
        return [[each.idx for each in route.schedule() if each.is_client()] for route in best.routes()]
