"""The linear programme of a season, with columns to fields generated as they prove worth having.

Cake flows from a recipe into its pile, along the pile from step to step, and out by a hauler or to the
outlet. What a hauler takes from a pile in a period is shared among the fields that are then open. A load uses
1/n of a field that could take n whole loads of that pile alone, so any mixture keeps every rule too.
"""

from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.biosolids.season.arrays import SeasonArrays, whole
from optimisation.biosolids.shortlist import Ints
from optimisation.highs import Indices, Model
from optimisation.monitor import Monitor

_WORTHWHILE = 1e-6
_PRIMAL_SIMPLEX = 4
_SHORTFALL_FACTOR = 100
_HOLDING_PER_DAY = 1e-5
"""Of the mean cost of a haul. It only breaks ties, so that no load waits without cause."""


@dataclass(frozen=True)
class Relaxed:
    values: Floats
    duals: Floats
    bound: float
    """Holds over all columns, generated or not."""


class Network:
    """`routes` has a row of pile, hauler, field and period for each variable in `to_fields`."""

    def __init__(self, season: SeasonArrays, piles: Ints, made: Floats | None = None, seed: int = 0) -> None:
        """Build the model for some of the season's piles, which its own arrays index from 0.

        Given `made`, the loads of each by day, it steps by day and counts only whole loads. Otherwise it
        steps by period, and the caller adds production to the `balance` rows.
        """
        self.season, self.piles, self._rng = season, piles, np.random.default_rng(seed)
        self.steps = season.steps if made is None else np.arange(season.day_count)
        self.model = Model(maximise=False)
        self.model.set_seed(seed)
        self.routes: Ints = np.empty((0, 4), np.intp)
        self.to_fields: Indices = np.empty(0, np.int32)
        self._source, self._field_loads = season.source[piles], season.field_loads[piles]
        self._is_open = season.is_open[piles]
        self._is_generated = np.zeros((len(piles), len(season.hauler_loads), *self._is_open.shape[1:]), bool)
        supply = np.zeros((len(piles), len(self.steps))) if made is None else made.copy()
        supply[:, 0] += season.opening[piles]
        self._add_stores(supply, by_day=made is not None)
        self._add_haulers()
        self._field_rows = self.model.add_empty_rows(-np.inf, np.ones(season.field_loads.shape[1]))
        self._add_forced_fields()

    def relax(self, monitor: Monitor, gap: float) -> Relaxed | None:
        """Solve, adding columns until the bound is within a relative gap. None if the monitor said stop."""
        bound = -np.inf
        while not monitor.should_stop():
            found = self.model.solve(monitor)
            if found.values is None or found.objective is None or found.row_duals is None:
                return None
            routes, saving = self._price(found.row_duals)
            bound = found.objective - saving
            if saving <= gap * abs(found.objective) or not len(routes):
                return Relaxed(found.values, found.row_duals, bound)
            self.add_routes(routes)
            # New columns leave the basis feasible.
            self.model.set_option("simplex_strategy", _PRIMAL_SIMPLEX)
        return None

    def add_routes(self, routes: Ints) -> None:
        """Add a variable for each row of pile, hauler, field and period."""
        pile, hauler, field, period = routes.T
        added = self.model.add_columns(
            self.season.haul_per_load[self._source[pile], hauler, field],
            (self._link_rows[pile, hauler, period], -1.0),
            (self._field_rows[field], 1 / self._field_loads[pile, field]),
            *([(self._least_rows[field], 1.0)] if len(self.shortfall) else []),
        )
        self._is_generated[pile, hauler, field, period] = True
        self.routes, self.to_fields = np.vstack([self.routes, routes]), np.append(self.to_fields, added)

    def _add_stores(self, supply: Floats, by_day: bool) -> None:
        """A pile's stock is carried to the next step, and each plant's store holds all of its piles."""
        season, model, plants = self.season, self.model, len(self.season.store_loads)
        part_loads = np.zeros((plants, len(self.steps)))
        if by_day:
            so_far = supply.cumsum(axis=1)
            supply = np.diff(whole(so_far), axis=1, prepend=0)
            np.add.at(part_loads, self._source, so_far - whole(so_far))
            room = whole(np.maximum(season.store_loads[:, None] - part_loads, 0))
        else:
            # A load may be filling even where there is no store.
            room = np.broadcast_to(np.maximum(season.store_loads, 1)[:, None], part_loads.shape)
        self.balance = model.add_empty_rows(supply, supply)
        size_rows, room_rows = model.add_empty_rows(-np.inf, -part_loads), model.add_empty_rows(-np.inf, room)
        carried = np.full(supply.shape, np.inf)
        carried[~season.is_cycle[self.piles], -1] = 0
        holding = _HOLDING_PER_DAY * (1 + season.haul_per_load.mean()) if by_day else 0.0
        # With one step, a cycle's stock comes back to the row that it left.
        moves = float(len(self.steps) > 1)
        self.stock = model.add_columns(
            np.full(supply.shape, holding),
            (self.balance, moves),
            (np.roll(self.balance, -1, axis=1), -moves * (carried > 0)),
            (size_rows[self._source], 1.0),
            (room_rows[self._source], 1.0 * np.isfinite(room[self._source])),
            upper=carried,
        )
        self.store = model.add_columns(
            np.full(plants, season.store_per_load), *((rows, -1.0) for rows in size_rows.T)
        )
        prices = np.broadcast_to(season.outlet_per_load[self.piles, None], supply.shape)
        self.outlet = model.add_columns(prices, (self.balance, 1.0))

    def _add_haulers(self) -> None:
        """`hauled` is piles by haulers by `hauling_steps`, which are those in which some field is open."""
        season, model = self.season, self.model
        days = np.add.reduceat(season.spreading.astype(int), self.steps)
        is_any_open = self._is_open.sum(axis=(0, 1))[season.period_of(self.steps)] > 0
        self.hauling_steps = steps = np.flatnonzero((days > 0) & is_any_open)
        self._hauling_periods = season.period_of(self.steps[steps])
        self._hauler_rows = model.add_empty_rows(-np.inf, np.outer(season.hauler_loads, days[steps]))
        links = np.zeros((len(self.piles), len(season.hauler_loads), len(season.periods)))
        self._link_rows = model.add_empty_rows(links, links)
        self.hauled = model.add_columns(
            np.zeros((*links.shape[:2], len(steps))),
            (self.balance[:, None, steps], 1.0),
            (self._hauler_rows, 1.0),
            (self._link_rows[:, :, self._hauling_periods], 1.0),
        )

    def _add_forced_fields(self) -> None:
        """`shortfall` stands in for loads until their routes are generated, at a price that no plan pays."""
        season, self.shortfall = self.season, np.empty(0, np.int32)
        if len(forced := np.flatnonzero(season.least_loads)):
            self._least_rows = self.model.add_empty_rows(season.least_loads, np.inf)
            dearest = season.outlet_per_load.max() + season.haul_per_load.max() + season.store_per_load
            price = _SHORTFALL_FACTOR * (
                dearest + np.max(season.cost, initial=1, where=np.isfinite(season.cost))
            )
            self.shortfall = self.model.add_columns(
                np.full(len(forced), price), (self._least_rows[forced], 1.0)
            )

    def _price(self, duals: Floats) -> tuple[Ints, float]:
        """New routes that would lower the cost, and the most that all routes together could save.

        A load taken from a pile is worth the pile's dual plus the hauler's, at the period's best step. A
        field holds at most one fill, so the best fill of each field, summed, bounds the saving.
        """
        season, fields = self.season, np.arange(len(self._field_rows))
        worth = np.full(self._link_rows.shape, -np.inf)
        by_step = duals[self.balance[:, None, self.hauling_steps]] + duals[self._hauler_rows]
        np.maximum.at(worth.T, self._hauling_periods, by_step.T)
        best, candidates = np.zeros(len(fields)), []
        for pile, loads in enumerate(self._field_loads):
            field, period = np.nonzero(self._is_open[pile])
            per_load = worth[pile][:, period] - season.haul_per_load[self._source[pile]][:, field]
            per_load += duals[self._least_rows[field]] if len(self.shortfall) else 0.0
            savings = per_load * loads[field] + duals[self._field_rows[field]]
            np.maximum.at(best, field, savings.max(axis=0))
            hauler, at = np.nonzero((savings > _WORTHWHILE) & ~self._is_generated[pile][:, field, period])
            candidates.append((np.full(len(at), pile), hauler, field[at], period[at], savings[hauler, at]))
        *parts, saved = (np.concatenate(each) for each in zip(*candidates, strict=True))
        routes = np.column_stack(parts)
        # Every field favours the same pile and period, so chance spreads their choices.
        by_field = _best_of_each(routes[:, 2], saved * self._rng.random(len(saved)))
        per_load = saved / self._field_loads[routes[:, 0], routes[:, 2]]
        by_link = _best_of_each(
            self._link_rows[routes[:, 0], routes[:, 1], routes[:, 3]], per_load * self._rng.random(len(saved))
        )
        return routes[np.union1d(by_field, by_link)], float(best.sum())


def _best_of_each(groups: Ints | Indices, scores: Floats) -> Ints:
    """The place of the highest score in each group. Scores are positive."""
    highest = np.zeros(groups.max(initial=0) + 1)
    np.maximum.at(highest, groups, scores)
    return np.flatnonzero(scores == highest[groups])
