"""One chain of simulated annealing, and the local improvement that follows it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from compiling import kernel
from optimisation.arrays import Floats
from optimisation.sewers.moves import Forest, build_forest, commit, move, reprice, rescreen, undo
from optimisation.sewers.network import Network
from optimisation.sewers.problem import TREAT, Goal, Ints, Plan
from optimisation.sewers.screen import assess

Rank = tuple[float, float, float, float]
"""Lower is better: the excess, the miss of the standard or budget, the oxygen if sought, and the cost."""

BETTER_MG_L, _UNWORKABLE = 1e-4, 1e12
_SLICE, _LEAST_SLICES, _COLDEST = 10_000, 40, 0.015
_ROUTES_PER_CHOICE, _HUBS_AT_ONCE, _DEEPEST_CUT = 4, 64, 8


class KernelGoal(NamedTuple):
    """A Goal, as compiled code can read it."""

    needs_river: bool
    most_oxygen: bool
    standard: float
    budget: float

    @classmethod
    def of(cls, goal: Goal) -> "KernelGoal":
        return cls(goal.needs_river, goal.most_oxygen, float(goal.standard_mg_l), float(goal.budget))


class Score(NamedTuple):
    cost: float
    excess: float
    oxygen: float
    overload: float
    """How far the river is beyond its limits on nutrients, counted in people as the excess is."""

    @property
    def is_sound(self) -> bool:
        return not self.excess and not self.overload


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    plan: Plan
    score: Score

    @classmethod
    def of(cls, net: Network, plan: Plan) -> "ScoredPlan":
        return cls(plan.copy(), score_of(net, build_forest(net, plan)))

    def meets(self, goal: Goal) -> bool:
        excess, miss, _, _ = self.rank(goal)
        return not excess and not miss

    def rank(self, goal: Goal) -> Rank:
        return _rank(KernelGoal.of(goal), self.score)


def score_of(net: Network, forest: Forest) -> Score:
    oxygen, overload = assess(net.screen, forest.committed_river)
    return Score(float(forest.cost.sum()), float(forest.excess.sum()), oxygen, overload)


def anneal(
    net: Network,
    goal: Goal,
    start: ScoredPlan,
    target_mg_l: float,
    moves: int,
    heat: float,
    rng: np.random.Generator,
    on_progress: Callable[[ScoredPlan, int], bool],
) -> ScoredPlan:
    """Seek low cost at the target DO, and return the plan met on the way that best serves the goal.

    `heat` is the first temperature, in costs of an average town. `on_progress` hears the best plan and the
    moves made since it was last called.
    """
    aim, forest = KernelGoal.of(goal), build_forest(net, start.plan)
    best, score = start, start.score
    scale = max(score.cost, 1.0)
    hottest = heat * scale / np.count_nonzero(net.people)
    per_person, per_mg_l = 2 * scale / net.total_people, 0.1 * scale
    slices = max(_LEAST_SLICES, moves // _SLICE)
    for temperature in np.geomspace(hottest, hottest / heat * _COLDEST, slices):
        if goal.most_oxygen and best.meets(goal):
            target_mg_l = max(target_mg_l, best.score.oxygen + BETTER_MG_L)
        count = max(1, moves // slices)
        draws, slack = rng.integers(2**62, size=(count, 2)), rng.exponential(temperature, count)
        plan = best.plan.copy()
        weights = float(target_mg_l), per_mg_l, per_person
        score, found, over, short = _metropolis(
            net, forest, aim, score, best.score, plan, weights, draws, slack
        )
        best = ScoredPlan(plan, found)
        # Each penalty rises while its limit is mostly broken, so that the chain keeps close to the limit.
        per_person = min(
            max(per_person * (1.3 if over > 0.5 else 0.9), scale / net.total_people), 1e3 * scale
        )
        per_mg_l = min(max(per_mg_l * (1.25 if short > 0.6 else 0.85), 0.01 * scale), 1e4 * scale)
        if not on_progress(best, count):
            break
    return ScoredPlan.of(net, best.plan)


def improve(net: Network, goal: Goal, start: ScoredPlan, should_stop: Callable[[], bool]) -> ScoredPlan:
    """Go to the best neighbour until none is better. A large region is searched a block of hubs at a time."""
    aim, forest = KernelGoal.of(goal), build_forest(net, start.plan)
    blocks = [net.hubs[first : first + _HUBS_AT_ONCE] for first in range(0, len(net.hubs), _HUBS_AT_ONCE)]
    settled = 0
    for hubs in cycle(blocks):
        if settled == len(blocks) or should_stop():
            break
        root, hubs_down, route = _best_neighbour(net, forest, aim, score_of(net, forest), hubs)
        settled = settled + 1 if root < 0 else 0
        if root >= 0:
            move(net, forest, root, hubs_down, route)
            forest = build_forest(net, forest.plan)
    return ScoredPlan(forest.plan, score_of(net, forest))


@kernel
def _rank(aim: KernelGoal, score: Score) -> Rank:
    """Values are rounded, so that the error of running sums never passes for an improvement."""
    miss = max(0.0, aim.standard - score.oxygen) + max(0.0, score.cost / aim.budget - 1)
    oxygen = -np.floor(score.oxygen * 1e7 + 0.5) if aim.most_oxygen else 0.0
    # An overloaded plant is never a way to spare the river.
    return (
        _UNWORKABLE * (score.excess > 0) + score.excess + score.overload,
        np.ceil(miss * 1e9),
        oxygen,
        np.floor(score.cost * 100 + 0.5),
    )


@kernel
def _random_move(net: Network, forest: Forest, draw: int) -> bool:
    """The draw's low bits pick the cut, the next the node, and the rest the route."""
    hubs_down = 0 if draw & 1 else 1 + ((draw >> 1) & 7) * ((draw >> 4) & 7) // 7
    at = ((draw >> 7) & 0xFFFFFF) % len(net.hubs)
    while forest.load[net.hubs[at]] == 0:
        at = (at + 1) % len(net.hubs)
    return move(net, forest, net.hubs[at], hubs_down, draw >> 31) >= 0


@kernel
def _metropolis(
    net: Network,
    forest: Forest,
    aim: KernelGoal,
    now: Score,
    best: Score,
    best_plan: Plan,
    weights: tuple[float, float, float],
    draws: Ints,
    slack: Floats,
) -> tuple[Score, Score, float, float]:
    """Metropolis steps: one is taken if it worsens the penalised cost by less than its slack.

    Returns the last and best scores, and the shares of time spent over capacity and short of oxygen.
    """
    target, per_mg_l, per_person = weights
    best_rank, over, short = _rank(aim, best), 0, 0
    screened = aim.needs_river or net.screen.oxygen_rows < len(net.screen.flux)
    for step in range(len(draws)):
        over += now.excess + now.overload > 0
        short += now.oxygen < target
        sound = _random_move(net, forest, draws[step, 0])
        # Against a tight limit, load can often only be swapped, which takes two moves at once.
        if sound and step % 4 == 0:
            sound = _random_move(net, forest, draws[step, 1])
        if not sound:
            undo(forest)
            continue
        cost, excess = reprice(net, forest)
        room = slack[step] - cost - per_person * excess + per_mg_l * max(0.0, target - now.oxygen)
        room += per_person * now.overload
        oxygen, overload, changed = now.oxygen, now.overload, False
        if room >= 0 and screened:
            oxygen, overload, changed = rescreen(net, forest, oxygen, overload)
        if room < per_mg_l * max(0.0, target - oxygen) + per_person * overload:
            undo(forest)
            continue
        commit(forest, changed)
        now = Score(now.cost + cost, now.excess + excess, oxygen, overload)
        if _rank(aim, now) < best_rank:
            best, best_rank = now, _rank(aim, now)
            for node in range(len(best_plan)):
                best_plan[node] = forest.plan[node]
    return now, best, over / len(draws), short / len(draws)


@kernel
def _best_neighbour(
    net: Network, forest: Forest, aim: KernelGoal, now: Score, hubs: Ints
) -> tuple[int, int, int]:
    """The best move from these hubs. Its root is -1 if none is an improvement."""
    best, chosen = now, (-1, 0, 0)
    screened = aim.needs_river or net.screen.oxygen_rows < len(net.screen.flux)
    seeks_only_cost = not aim.most_oxygen and now.oxygen >= aim.standard and now.excess + now.overload == 0
    for root in hubs:
        cut, hubs_down = root, 0
        while forest.load[root] and hubs_down <= _DEEPEST_CUT:
            for route in range(_ROUTES_PER_CHOICE * (net.first[root + 1] - net.first[root])):
                if move(net, forest, root, hubs_down, route) == 0:
                    cost, excess = reprice(net, forest)
                    oxygen, overload = now.oxygen, now.overload
                    if screened and not (seeks_only_cost and cost > 0):
                        oxygen, overload, _ = rescreen(net, forest, oxygen, overload)
                    score = Score(now.cost + cost, now.excess + excess, oxygen, overload)
                    differs = math.fabs(cost) > 0.02 or math.fabs(oxygen - now.oxygen) > 1e-6
                    differs |= excess + overload - now.overload != 0
                    if differs and _rank(aim, score) < _rank(aim, best):
                        best = score
                        chosen = root, hubs_down, route
                undo(forest)
            if forest.plan[cut] <= TREAT:
                break
            cut, hubs_down = net.heads[forest.plan[cut]], hubs_down + 1
            while not net.is_hub[cut]:
                cut = net.heads[forest.plan[cut]]
    return chosen
