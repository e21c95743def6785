"""The Lagrangian subproblem, which falls apart by hub.

Each town has a flow of its own, and `prices[h, t]` is paid for taking town t's away from hub h. A hub that
sends it down an outlet gains the price at the hub, less that at the outlet's head. It picks the one outlet,
and the shares of towns, that leave the least cost less gains. For a given load the best shares are a
fractional knapsack, so it is enough to add towns in order of gain a head, and to try each load at which a
town or a size class ends.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from compiling import inlined, kernel
from optimisation.arrays import Floats
from optimisation.sewers.outlets import Outlets
from optimisation.sewers.problem import Ints
from optimisation.sewers.tariff import FIXED, PER_HEAD


class Choices(NamedTuple):
    """What each hub has picked."""

    value: Floats
    """Its cost less its gains."""
    outlet: Ints
    """-1 for none."""
    last_outlet: Ints
    """The last that it did pick."""
    load: Floats
    towns: Ints
    """Shape (hubs, towns): those that make up the load, in order."""

    @classmethod
    def of(cls, outlets: Outlets) -> "Choices":
        hubs, first = len(outlets.is_needed), outlets.first[:-1]
        towns = np.zeros((hubs, len(outlets.people)), dtype=np.int64)
        return cls(np.zeros(hubs), first.copy(), first.copy(), np.zeros(hubs), towns)


class Workspace(NamedTuple):
    """One thread's scratch arrays, by town."""

    gain_per_head: Floats
    heap: Ints
    order: Ints

    @classmethod
    def of(cls, outlets: Outlets) -> "Workspace":
        towns = len(outlets.people)
        return cls(np.zeros(towns), np.zeros(towns, dtype=np.int64), np.zeros(towns, dtype=np.int64))


@kernel
def choose(
    outlets: Outlets,
    hubs: Ints,
    prices: Floats,
    pair_tolls: Floats,
    plant_tolls: Floats,
    work: Workspace,
    choices: Choices,
) -> None:
    """Let each of these hubs pick its best outlet and towns. Threads may do so for different hubs at once.

    `prices` has shape (hubs + 1, towns), with a last row of zeros. `pair_tolls` are charged for a sewer
    between a pair of hubs, and `plant_tolls` for each person at a plant option.
    """
    for hub in hubs:
        best, chosen = np.inf if outlets.is_needed[hub] else 0.0, -1
        first, count = outlets.first[hub], outlets.first[hub + 1] - outlets.first[hub]
        for turn in range(count):
            # The last winner goes first, since it lets most of the others be dismissed unsorted.
            outlet = first + (choices.last_outlet[hub] - first + turn) % count
            pair, option = outlets.pair[outlet], outlets.option[outlet]
            toll, per_head = (pair_tolls[pair], 0.0) if option < 0 else (0.0, plant_tolls[option])
            useful = _useful_load(outlets, hub, outlet, prices, per_head, best - toll, work.gain_per_head)
            if not useful:
                continue
            value, load, taken = _fill(outlets, hub, outlet, prices, per_head, best - toll, useful, work)
            if value < best - toll:
                best, chosen, choices.load[hub] = value + toll, outlet, load
                for at in range(taken):
                    choices.towns[hub, at] = work.order[at]
        choices.value[hub], choices.outlet[hub] = best, chosen
        if chosen >= 0:
            choices.last_outlet[hub] = chosen


@kernel
def tally(
    outlets: Outlets, choices: Choices, prices: Floats, imbalance: Floats, pair_use: Floats, treated: Floats
) -> float:
    """Return the sum of the hubs' values and each town's price at home: infinite if there is no plan.

    To `imbalance`, shaped as `prices`, is added what reaches a hub and does not leave; to `pair_use` the
    sewers chosen; and to `treated` the people at each plant option.
    """
    total = 0.0
    for town in range(len(outlets.home)):
        total += prices[outlets.home[town], town]
        imbalance[outlets.home[town], town] += 1.0
    for hub in range(len(outlets.is_needed)):
        chosen, load, at = choices.outlet[hub], choices.load[hub], 0
        total += choices.value[hub]
        if chosen < 0:
            continue
        if outlets.option[chosen] < 0:
            pair_use[outlets.pair[chosen]] += 1.0
        else:
            treated[outlets.option[chosen]] += load
        while load > 1e-6:
            town = choices.towns[hub, at]
            share = min(1.0, load / outlets.people[town])
            imbalance[hub, town] -= share
            imbalance[outlets.head[chosen], town] += share
            load, at = load - outlets.people[town], at + 1
    return total


@partial(kernel, fastmath={"reassoc", "nsz"})
def _useful_load(
    outlets: Outlets, hub: int, outlet: int, prices: Floats, per_head: float, best: float, gains: Floats
) -> float:
    """Return a load above which the outlet cannot beat `best`. It is 0 if it cannot at all.

    Within a bracket no load costs less than the bracket's line, on which the best is to take each town that
    beats the slope. That needs no sorting, and the processor can vectorise it. `gains` is scratch.
    """
    head, people, own = outlets.head[outlet], outlets.people, outlets.town_at[hub]
    for town in range(len(people)):
        gains[town] = prices[hub, town] - prices[head, town] - per_head * people[town]
    own_load, own_gain = (people[own], gains[own]) if own >= 0 else (0.0, 0.0)
    for town in (own, outlets.town_at[head]):
        if town >= 0:
            gains[town] = 0.0
    edges = outlets.bracket_edges
    for bracket in range(len(edges) - 2, -1, -1):
        if edges[bracket] <= outlets.most[outlet] and edges[bracket + 1] >= own_load:
            slope, gain = outlets.brackets[outlet, bracket, PER_HEAD], 0.0
            for town in range(len(people)):
                each = gains[town] - slope * people[town]
                gain += each if each > 0 else 0.0
            if outlets.brackets[outlet, bracket, FIXED] + slope * own_load - own_gain - gain < best:
                return float(edges[bracket + 1])
    return 0.0


@kernel
def _fill(
    outlets: Outlets,
    hub: int,
    outlet: int,
    prices: Floats,
    per_head: float,
    best: float,
    useful: float,
    work: Workspace,
) -> tuple[float, float, int]:
    """An outlet's least cost less gains if below `best`, its load, and how many of `work.order` it tried."""
    people, edges, lines, ratio = outlets.people, outlets.edges, outlets.lines, work.gain_per_head
    load, gain = _rate_towns(outlets, hub, outlet, prices, per_head, ratio)
    most, taken, size, to_gain = outlets.most[outlet], int(load > 0), 0, 0.0
    work.order[0] = outlets.town_at[hub]
    for town in range(len(people)):
        work.heap[size] = town
        size += ratio[town] > 0
        to_gain += max(ratio[town], 0.0) * people[town]
    least = outlets.least_class[outlet]
    k, best_load = max(0, int(np.searchsorted(edges, load)) - 1), 0.0
    if load > most or outlets.floor[outlet, k] - gain - to_gain >= best:
        return np.inf, 0.0, 0
    value = lines[outlet, k, FIXED] + lines[outlet, k, PER_HEAD] * load - gain
    if value < best and k >= least:
        best, best_load = value, load
    _heapify(work.heap, size, ratio)
    tried_losses = False
    while load < min(most, useful) and outlets.floor[outlet, k] - gain - to_gain < best:
        if size == 0:
            if tried_losses:
                break
            # A greater flow can be cheaper to carry, as it keeps a flatter pipe clean.
            tried_losses = True
            for town in range(len(people)):
                work.heap[size] = town
                size += -np.inf < ratio[town] <= 0
            _heapify(work.heap, size, ratio)
            continue
        town, size = work.heap[0], size - 1
        work.heap[0] = work.heap[size]
        _sift_down(work.heap, size, ratio, 0)
        work.order[taken], taken = town, taken + 1
        end = min(load + people[town], most)
        to_gain -= max(ratio[town], 0.0) * people[town]
        while load < end:
            if load >= edges[k + 1]:
                k += 1
                value = lines[outlet, k, FIXED] + lines[outlet, k, PER_HEAD] * load - gain
                if value < best and k >= least:
                    best, best_load = value, load
            step = min(end, edges[k + 1])
            load, gain = step, gain + ratio[town] * (step - load)
            value = lines[outlet, k, FIXED] + lines[outlet, k, PER_HEAD] * load - gain
            if value < best and k >= least:
                best, best_load = value, load
    return best, best_load, taken


@inlined
def _rate_towns(
    outlets: Outlets, hub: int, outlet: int, prices: Floats, per_head: float, ratio: Floats
) -> tuple[float, float]:
    """Fill `ratio` with each town's gain a head, or minus infinity if it is not a choice.

    That is so for one too large for the outlet, for the one at its head, and for the hub's own, which must
    take it. Returns the load and the gain of that last.
    """
    people, head, own = outlets.people, outlets.head[outlet], outlets.town_at[hub]
    load, gain = 0.0, 0.0
    if own >= 0:
        load, gain = people[own], prices[hub, own] - prices[head, own] - per_head * people[own]
    room = outlets.most[outlet] - load
    for town in range(len(people)):
        each = (prices[hub, town] - prices[head, town]) / people[town] - per_head
        ratio[town] = each if people[town] <= room else -np.inf
    for town in (own, outlets.town_at[head]):
        if town >= 0:
            ratio[town] = -np.inf
    return load, gain


@inlined
def _heapify(heap: Ints, size: int, keys: Floats) -> None:
    for at in range(size // 2 - 1, -1, -1):
        _sift_down(heap, size, keys, at)


@kernel
def _sift_down(heap: Ints, size: int, keys: Floats, at: int) -> None:
    """Restore a heap that has its greatest key first."""
    item = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[heap[child + 1]] > keys[heap[child]]
        if keys[heap[child]] <= keys[item]:
            break
        heap[at], at = heap[child], child
    heap[at] = item
