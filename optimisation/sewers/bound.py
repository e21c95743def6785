"""A lower bound on cost, by Lagrangian relaxation on the tariff itself.

Three kinds of constraint are given prices in place of being enforced: the balance of each town's flow at each
hub, the river's limits, and the ban on two hubs draining into each other. Whatever the prices, the least cost
of what remains (`relaxation.py`) is a bound. A subgradient ascent with momentum and a falling step raises it.
Where a gap is left, the plans are split by the load of one plant, and each part gets a bound of its own.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from compiling import kernel
from optimisation.arrays import Floats
from optimisation.monitor import PROVEN_GAP, Monitor, TimeShare
from optimisation.sewers.network import Network
from optimisation.sewers.outlets import Outlets, build_outlets
from optimisation.sewers.relaxation import Choices, Workspace, choose, tally
from optimisation.sewers.screen import Screen
from optimisation.sewers.tariff import FIXED, PER_HEAD
from optimisation.threads import core_count


class _Schedule(NamedTuple):
    """The pace falls geometrically. At a pace of 1, a step without momentum would aim at the best cost."""

    steps: int
    first_pace: float
    last_pace: float = 0.05


_WHOLE, _PART = _Schedule(1500, 10.0), _Schedule(400, 2.0)
_PLAIN_HUBS, _MOST_HASTE = 100, 6.0
_NEW_SHARE = 0.04
"""Of each subgradient in the direction of ascent."""
_PAIR_WEIGHT, _RIVER_WEIGHT = 0.3, 5.0
"""Steps in those prices, beside an average town's."""
_GAP_WORTH_SPLITTING, _MOST_SPLITS, _SPLIT_WORK = 0.005, 8, 400_000
"""The last is splits × outlets × towns, so that a large region is not split."""
_WORK_A_THREAD = 200_000
"""Outlets × towns, below which another thread costs more than it saves."""


class _Part(NamedTuple):
    """A bound on the plans that these outlets allow."""

    bound: float
    outlets: Outlets
    prices: Floats
    mean_load: Floats
    """By plant option, over the ascent's last steps."""
    load_variance: Floats


def cost_bound(
    net: Network, standard_mg_l: float, best_cost: float, deadline: Monitor, pool: Executor
) -> float | None:
    """A discounted cost below that of every plan that keeps the nutrient limits and this DO.

    `best_cost` is that of such a plan, and only sets the length of the steps. The work ends at the deadline,
    with the best bound so far.
    """
    gains, spare = _river_rows(net.screen, standard_mg_l, net.total_people)
    outlets = build_outlets(net, _most_treated(gains, spare, net.total_people))
    ascent = _Ascent(outlets, gains, spare, best_cost, deadline, pool)
    # Prices spread by one hub a step, so a network of many needs longer steps.
    haste = float(np.clip(len(net.hubs) / _PLAIN_HUBS, 1.0, _MOST_HASTE))
    whole = _Schedule(_WHOLE.steps, _WHOLE.first_pace * haste, _WHOLE.last_pace * haste**1.5)
    parts = [ascent.climb(outlets, ascent.first_prices(), whole, 0.0)]
    for _ in range(min(_MOST_SPLITS, _SPLIT_WORK // (len(outlets.head) * len(outlets.people)))):
        weakest = parts[0]
        if weakest.bound > best_cost * (1 - _GAP_WORTH_SPLITTING) or deadline.should_stop():
            break
        option = int(weakest.load_variance.argmax())
        halves = weakest.outlets.split_at(int(np.argmax(outlets.option == option)), weakest.mean_load[option])
        parts[:1] = [ascent.climb(half, weakest.prices, _PART, weakest.bound) for half in halves]
        parts.sort(key=lambda part: part.bound)
    # The margin covers rounding.
    return parts[0].bound * (1 - 1e-9) or None


def _river_rows(screen: Screen, standard_mg_l: float, total_people: int) -> tuple[Floats, Floats]:
    """The river's limits as `spare + treated @ gains >= 0`, with `treated` by plant option.

    A row is left out if no plan can break it, or if clean water does: a plan may then keep away from it.
    """
    is_oxygen = np.arange(len(screen.flux)) < screen.oxygen_rows
    limit, sign = np.where(is_oxygen, max(standard_mg_l, 0.0), 1.0), np.where(is_oxygen, 1.0, -1.0)
    gains = sign * (screen.flux_per_head - limit * screen.flow_per_head)
    spare = sign * (screen.flux - limit * screen.flow) + 1e-7 * screen.flow
    kept = (spare + total_people * gains.min(axis=0) < 0) & (~is_oxygen | (standard_mg_l > 0))
    kept &= (spare >= 0) | (screen.idle_flow < screen.flow)
    scale = np.abs(gains[:, kept]).max(axis=0, initial=1e-300)
    return gains[:, kept] / scale, spare[kept] / scale


def _most_treated(gains: Floats, spare: Floats, total_people: int) -> Floats:
    """The load at which each plant option breaks a row, even if all the others go where they help it most."""
    caps = np.full(len(gains), float(total_people))
    for _ in range(3):
        helps = np.maximum(gains, 0.0)
        helped = np.minimum(caps @ helps, total_people * helps.max(axis=0, initial=0.0))
        limits = np.divide(spare + helped, -gains, out=np.full_like(gains, np.inf), where=gains < 0)
        caps = np.clip(limits.min(axis=1, initial=np.inf), 0.0, caps)
    return caps


class _Ascent:
    """All prices lie in one vector: those of the towns at the hubs, then the pairs', then the river rows'."""

    def __init__(
        self,
        outlets: Outlets,
        gains: Floats,
        spare: Floats,
        best_cost: float,
        deadline: Monitor,
        pool: Executor,
    ) -> None:
        self._outlets, self._gains, self._spare = outlets, gains, spare
        self._best_cost, self._deadline = best_cost, deadline
        self._pool, self._choices, people = pool, Choices.of(outlets), outlets.people
        threads = min(core_count(), 1 + len(outlets.head) * len(people) // _WORK_A_THREAD)
        self._shares = [
            (np.arange(at, len(outlets.is_needed), threads), Workspace.of(outlets)) for at in range(threads)
        ]
        self._shape = len(outlets.town_at), len(people)
        self._first_pair = self._shape[0] * self._shape[1]
        self._first_row = self._first_pair + int(outlets.pair.max()) + 1
        self._weights = np.full(self._first_row + len(spare), _PAIR_WEIGHT)
        self._by_hub(self._weights)[:] = people / people.mean()
        self._by_hub(self._weights)[-1] = 0.0
        self._weights[self._first_row :] = _RIVER_WEIGHT / people.mean() ** 2 / max(1, len(spare))

    def first_prices(self) -> Floats:
        """Everyone pays the least that treatment costs a head, at any plant and size."""
        outlets, prices = self._outlets, np.zeros_like(self._weights)
        lines = outlets.lines[outlets.option >= 0]
        per_head = (lines[:, :, FIXED] / outlets.edges[1:] + lines[:, :, PER_HEAD]).min()
        self._by_hub(prices)[:-1] = outlets.people * per_head
        return prices

    def climb(self, outlets: Outlets, start: Floats, schedule: _Schedule, bound: float) -> _Part:
        """Raise a bound that is known to hold, from the prices `start`."""
        prices, (violation, direction) = start.copy(), np.zeros((2, len(start)))
        mean, mean_square = np.zeros((2, len(self._gains)))
        typical_norm, clock = 0.0, TimeShare(self._deadline)
        for step in range(schedule.steps):
            # Short of time, the pace falls sooner: an ascent that is cut off at full pace proves little.
            done = max(step / schedule.steps, clock.seconds / max(clock.seconds + clock.remaining_s, 1e-9))
            pace = schedule.first_pace * (schedule.last_pace / schedule.first_pace) ** done
            value, treated = self._evaluate(outlets, prices, violation)
            bound = max(bound, value)
            mean += _NEW_SHARE / 4 * (treated - mean)
            mean_square += _NEW_SHARE / 4 * (treated**2 - mean_square)
            norm = _norm(violation, self._weights, prices, self._first_pair)
            if not norm or bound > self._best_cost * (1 - PROVEN_GAP / 2) or self._deadline.should_stop():
                break
            typical_norm += (_NEW_SHARE if typical_norm else 1.0) * (norm - typical_norm)
            length = pace * (1.02 * self._best_cost - bound) / typical_norm
            _step(prices, direction, violation, self._weights, length, self._first_pair)
        return _Part(bound, outlets, prices, mean, mean_square - mean**2)

    def _evaluate(self, outlets: Outlets, prices: Floats, violation: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and the people at each plant option.

        `violation`, which must be zero, is filled with how far each constraint is broken.
        """
        pairs, rows = slice(self._first_pair, self._first_row), slice(self._first_row, None)
        treated = np.zeros(len(self._gains))
        violation[pairs] = -1.0
        # einsum, since the threads of a matrix product would compete with ours.
        by_hub, tolls = self._by_hub(prices), (prices[pairs], -np.einsum("or,r", self._gains, prices[rows]))
        (hubs, work), *others = self._shares
        running = [
            self._pool.submit(choose, outlets, each, by_hub, *tolls, own, self._choices)
            for each, own in others
        ]
        choose(outlets, hubs, by_hub, *tolls, work, self._choices)
        for each in running:
            each.result()
        value = tally(outlets, self._choices, by_hub, self._by_hub(violation), violation[pairs], treated)
        violation[rows] = -self._spare - np.einsum("o,or", treated, self._gains)
        return value - float(prices[pairs].sum() + prices[rows] @ self._spare), treated

    def _by_hub(self, vector: Floats) -> Floats:
        return vector[: self._first_pair].reshape(self._shape)


@kernel
def _norm(violation: Floats, weights: Floats, prices: Floats, first_pair: int) -> float:
    """The weighted square of the violations, leaving out those whose prices are held at zero."""
    total = 0.0
    for at in range(len(violation)):
        if violation[at] and (at < first_pair or prices[at] > 0 or violation[at] > 0):
            total += weights[at] * violation[at] ** 2
    return total


@kernel
def _step(
    prices: Floats, direction: Floats, violation: Floats, weights: Floats, length: float, first_pair: int
) -> None:
    """Turn the direction towards the violations, clear them, and move the prices along it."""
    for at in range(len(prices)):
        direction[at] += _NEW_SHARE * (violation[at] - direction[at])
        prices[at] += length * weights[at] * direction[at]
        violation[at] = 0.0
    for at in range(first_pair, len(prices)):
        prices[at] = max(prices[at], 0.0)
