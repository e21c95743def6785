"""The fast evaluator: a plan that can be changed, priced where it changed, and changed back.

A move cuts a branch off its tree, turns it to drain through any one of its nodes, and leads it from
there over unused links to another sewer or to a new plant.
"""

import math
from typing import NamedTuple

import numpy as np

from compiling import inlined, kernel
from optimisation.arrays import Floats
from optimisation.sewers.network import (
    BUILD,
    BUILD_POWER,
    EXISTING,
    EXTRA,
    FREE,
    MOST,
    RUN,
    RUN_POWER,
    RUN_SHIFT,
    TODAY,
    Network,
)
from optimisation.sewers.problem import TREAT, Ints, Plan
from optimisation.sewers.screen import assess
from optimisation.sewers.tariff import FIXED, PER_HEAD, class_of

_TOUCHED, _WALKS = 0, 1


class Forest(NamedTuple):
    """A plan with its loads and costs. `committed_…` is the plan as it was before the moves on trial."""

    plan: Plan
    """Shape (nodes,), as are the other arrays but `river` and `counts`."""
    load: Ints
    """People whose sewage leaves each node."""
    cost: Floats
    """Of the sewer that leaves each node, or of its plant, discounted."""
    excess: Floats
    """People beyond a plant's capacity; everyone, for a broken lock or a flow that no pipe carries."""
    committed_plan: Plan
    committed_load: Ints
    committed_cost: Floats
    committed_excess: Floats
    river: Floats
    """Shape (2, rows): the flux and the flow of each row of the screen."""
    committed_river: Floats
    touched: Ints
    """The nodes that the moves on trial have touched."""
    is_touched: Ints
    walked: Ints
    """The number of the last walk that passed each node, which detects loops."""
    counts: Ints
    """How many nodes are touched, and how many walks were made."""


def build_forest(net: Network, plan: Plan) -> Forest:
    """Route and price a whole plan, in which every town must drain to a site."""
    count, screen = len(plan), net.screen
    load = np.zeros(count, dtype=np.int64)
    cost, excess = np.zeros(count), np.zeros(count)
    _price_all(net, plan, load, cost, excess)
    at_plant = (plan <= TREAT) & (load > 0)
    treated = np.bincount((net.option_at + TREAT - plan)[at_plant], load[at_plant], len(net.plants))
    river = np.array(
        [screen.flux + treated @ screen.flux_per_head, screen.flow + treated @ screen.flow_per_head]
    )
    return Forest(
        plan=plan.copy(),
        load=load,
        cost=cost,
        excess=excess,
        committed_plan=plan.copy(),
        committed_load=load.copy(),
        committed_cost=cost.copy(),
        committed_excess=excess.copy(),
        river=river,
        committed_river=river.copy(),
        touched=np.zeros_like(load),
        is_touched=np.zeros_like(load),
        walked=np.zeros_like(load),
        counts=np.zeros(2, dtype=np.int64),
    )


@kernel
def _price_all(net: Network, plan: Plan, load: Ints, cost: Floats, excess: Floats) -> None:
    for town in range(len(plan)):
        node, people = town, net.people[town]
        load[node] += people
        while people and plan[node] > TREAT:
            node = net.heads[plan[node]]
            load[node] += people
    for node in range(len(plan)):
        cost[node], excess[node] = _price(net, node, plan[node], load[node])


@kernel
def _price(net: Network, node: int, choice: int, people: int) -> tuple[float, float]:
    """The discounted cost and the excess of sending this many people from a node by a choice."""
    broken = net.lock[node] != FREE and (max(choice, TREAT) != net.lock[node] or people == 0)
    excess = float(net.total_people) if broken else 0.0
    if people == 0:
        return 0.0, excess
    if choice > TREAT:
        size = class_of(people)
        cost = net.tariff[choice, size, FIXED] + net.tariff[choice, size, PER_HEAD] * people
        return (cost, excess) if cost < np.inf else (0.0, excess + net.total_people + people)
    cost, over = _price_plant(net.plants, net.option_at[node] + TREAT - choice, people)
    return cost, excess + over


@kernel
def _price_plant(laws: Floats, option: int, people: int) -> tuple[float, float]:
    """The cost of the cheapest type among those least overloaded, and the people beyond its capacity."""
    cost, over = np.inf, np.inf
    for kind in range(laws.shape[1]):
        beyond = max(0.0, people - laws[option, kind, MOST])
        if beyond <= over and (laws[option, kind, MOST] or not kind):
            added = max(0.0, people - laws[option, kind, EXISTING])
            here = laws[option, kind, EXTRA] + laws[option, kind, BUILD] * math.pow(
                added, laws[option, kind, BUILD_POWER]
            )
            here += laws[option, kind, RUN] * math.pow(people, laws[option, kind, RUN_POWER])
            if laws[option, kind, RUN_SHIFT]:
                known = min(people, laws[option, kind, TODAY])
                here += laws[option, kind, RUN_SHIFT] * math.pow(known, laws[option, kind, RUN_POWER])
            cost, over = min(cost, here) if beyond == over else here, beyond
    return cost, np.ceil(over)


@inlined
def _touch(forest: Forest, node: int) -> None:
    if not forest.is_touched[node]:
        forest.is_touched[node] = 1
        forest.touched[forest.counts[_TOUCHED]] = node
        forest.counts[_TOUCHED] += 1


@kernel
def move(net: Network, forest: Forest, root: int, hubs_down: int, route: int) -> int:
    """Cut the sewer that many hubs below `root`, and drain all above the cut through `root`.

    `route` is read digit by digit, one for each choice on the new way. Returns what is left of it, or -1
    if the move leads nowhere, in which case it must be undone.
    """
    cut = root
    while hubs_down and forest.plan[cut] > TREAT:
        cut = net.heads[forest.plan[cut]]
        hubs_down -= net.is_hub[cut]
    people = forest.load[cut]
    _unload_below(net, forest, cut)
    _reverse_path(net, forest, root, cut)
    return _reconnect(net, forest, root, people, route)


@inlined
def _unload_below(net: Network, forest: Forest, cut: int) -> None:
    """Take the load at `cut` off every node downstream of it."""
    node = cut
    while forest.plan[node] > TREAT:
        node = net.heads[forest.plan[node]]
        _touch(forest, node)
        forest.load[node] -= forest.load[cut]


@inlined
def _reverse_path(net: Network, forest: Forest, root: int, cut: int) -> None:
    """Turn the sewers from `root` down to `cut`: each now carries the branch less what it carried before."""
    plan, load, people = forest.plan, forest.load, forest.load[cut]
    node, arc, above = root, plan[root], load[root]
    while node != cut:
        node = net.heads[arc]
        _touch(forest, node)
        arc, plan[node] = plan[node], arc ^ 1
        above, load[node] = load[node], people - above
    load[root] = 0


@kernel
def _reconnect(net: Network, forest: Forest, node: int, people: int, route: int) -> int:
    """Lead a load from a node over the unused links that `route` picks, and on to a plant, as `move` does."""
    forest.counts[_WALKS] += 1
    back = FREE
    while forest.walked[node] != forest.counts[_WALKS]:
        forest.walked[node] = forest.counts[_WALKS]
        _touch(forest, node)
        if forest.load[node] == 0:
            first, count = net.first[node], net.first[node + 1] - net.first[node]
            for at in range(first, first + count):
                if net.choices[at] == back:
                    count -= 1
            if count == 0:
                return -1
            choice = net.choices[first + route % count]
            forest.plan[node] = net.choices[first + count] if choice == back else choice
            route //= count
        forest.load[node] += people
        if forest.plan[node] <= TREAT:
            return route
        back = forest.plan[node] ^ 1
        node = net.heads[forest.plan[node]]
    return -1


@kernel
def reprice(net: Network, forest: Forest) -> tuple[float, float]:
    """How much the moves on trial add to the cost and to the excess."""
    cost, excess = 0.0, 0.0
    for at in range(forest.counts[_TOUCHED]):
        node = forest.touched[at]
        if (
            forest.load[node] != forest.committed_load[node]
            or forest.plan[node] != forest.committed_plan[node]
        ):
            forest.cost[node], forest.excess[node] = _price(net, node, forest.plan[node], forest.load[node])
            cost += forest.cost[node] - forest.committed_cost[node]
            excess += forest.excess[node] - forest.committed_excess[node]
    return cost, excess


@kernel
def rescreen(net: Network, forest: Forest, oxygen: float, overload: float) -> tuple[float, float, bool]:
    """What `assess` gives after the moves on trial, from that before; and whether the river changed."""
    changed = False
    for at in range(forest.counts[_TOUCHED]):
        node = forest.touched[at]
        choice, earlier = forest.plan[node], forest.committed_plan[node]
        gained = forest.load[node] * (choice <= TREAT)
        lost = forest.committed_load[node] * (earlier <= TREAT)
        if choice == earlier:
            gained, lost = gained - lost, 0
        if gained:
            _discharge(net, forest, net.option_at[node] + TREAT - choice, gained, changed)
            changed = True
        if lost:
            _discharge(net, forest, net.option_at[node] + TREAT - earlier, -lost, changed)
            changed = True
    if changed:
        oxygen, overload = assess(net.screen, forest.river)
    return oxygen, overload, changed


@kernel
def _discharge(net: Network, forest: Forest, option: int, people: int, is_on_trial: bool) -> None:
    """Add these people's effluent to the river on trial or, if there is none yet, to the committed one."""
    river, before = forest.river, forest.river if is_on_trial else forest.committed_river
    for row in range(river.shape[1]):
        river[0, row] = before[0, row] + people * net.screen.flux_per_head[option, row]
    for row in range(river.shape[1]):
        river[1, row] = before[1, row] + people * net.screen.flow_per_head[option, row]


@kernel
def commit(forest: Forest, river_changed: bool) -> None:
    """Accept the moves on trial. `river_changed` is as `rescreen` returned it."""
    for at in range(forest.counts[_TOUCHED]):
        node = forest.touched[at]
        forest.committed_plan[node], forest.committed_load[node] = forest.plan[node], forest.load[node]
        forest.committed_cost[node], forest.committed_excess[node] = forest.cost[node], forest.excess[node]
        forest.is_touched[node] = 0
    forest.counts[_TOUCHED] = 0
    if river_changed:
        for row in range(2):
            for station in range(forest.river.shape[1]):
                forest.committed_river[row, station] = forest.river[row, station]


@kernel
def undo(forest: Forest) -> None:
    """Take back the moves on trial."""
    for at in range(forest.counts[_TOUCHED]):
        node = forest.touched[at]
        forest.plan[node], forest.load[node] = forest.committed_plan[node], forest.committed_load[node]
        forest.cost[node], forest.excess[node] = forest.committed_cost[node], forest.committed_excess[node]
        forest.is_touched[node] = 0
    forest.counts[_TOUCHED] = 0
