"""Simulated annealing with local improvement: chains on all cores, for one goal or for the whole front."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from optimisation.monitor import Monitor, Status, StoppedError, TimeShare, status_of
from optimisation.sewers.bound import cost_bound
from optimisation.sewers.evaluate import Evaluation, evaluate
from optimisation.sewers.network import (
    build_network,
    links_used,
    restricted_to_links,
)
from optimisation.sewers.problem import Goal, Plan, SewerProblem
from optimisation.sewers.search import ScoredPlan, anneal, improve
from optimisation.sewers.starts import centralised_plan, local_plan, nearest_plant_plan
from optimisation.sewers.tariff import build_tariff
from optimisation.threads import core_count

_MOVES_PER_HUB, _FEWEST_HUBS, _MOST_CORRIDOR_HUBS = 900, 20, 1000
_DISTINCT_MG_L = 0.005
_SITES_TRIED, _CENTRALISED_STARTS = 30, 5
_FINALISTS, _BUDGET_TRIES = 6, 4
"""Where inverts are carried: the plans that are designed in full, and the searches to get within a budget."""


class _Stage(NamedTuple):
    share: float
    """Its chains, as a share of those of the first stage."""
    heat: float
    parents: int
    """Its chains start from this many of the best plans so far."""
    merges: bool = False
    """They may use only the links of those plans, which lets them combine their good parts."""


# The trunk sewers freeze early in a chain, so many short chains do better than a few long ones.
_CHEAPEST = (
    _Stage(1, 0.4, 1),
    _Stage(1 / 2, 0.4, 12, True),
    _Stage(1 / 3, 0.12, 8),
    _Stage(1 / 2, 0.35, 8, True),
)
_FRONT_STEP = (_Stage(1 / 6, 0.4, 1), _Stage(1 / 12, 0.3, 8, True), _Stage(1 / 12, 0.12, 2))
_TRIAL, _AFTER_TRIAL, _AGREEING = _Stage(1 / 3, 0.4, 1), _Stage(2 / 3, 0.4, 1), 6
"""The first stage in two parts. If that many chains of the trial end at the best cost, the search ends."""
_SURVEY = _Stage(1 / 4, 0.4, 1)


@dataclass(frozen=True)
class AnnealingOptions:
    """The result depends on the seed and the number of chains, but not on the number of cores."""

    seed: int = 0
    chains: int = 24
    effort: float = 1.0
    bound_seconds: float = 20.0


@dataclass(frozen=True, eq=False)
class SewerResult:
    status: Status
    plan: Plan
    """When infeasible, the plan that came nearest."""
    cost: float
    """As the search priced it, which is only an estimate where inverts are carried."""
    evaluation: Evaluation
    """The plain evaluator's."""
    cost_bound: float | None = None
    """No plan that meets the standard, or that matches this one's oxygen, costs less."""
    moves: int = 0


def solve(
    problem: SewerProblem,
    options: AnnealingOptions,
    monitor: Monitor,
    goal: Goal,
    starts: Sequence[Plan] = (),
) -> SewerResult:
    """Search for the plan that best serves the goal. Every town must have a way to some site.

    The search sets out from `local_plan` and from `starts`, in which every town must drain to a site. The
    result is no worse than any of them that meets the goal, even if the search is stopped early.
    """
    search = _Search(problem, options, monitor, starts, goal.needs_river or problem.limits.has_any)
    best = search.most_oxygen(goal) if goal.most_oxygen else search.cheapest(goal)
    checked = search.evaluated(best)
    if not checked.meets(goal):
        return SewerResult("infeasible", best.plan, best.score.cost, checked, moves=search.moves)
    monitor.report("Proving a bound", None, checked.min_do_mg_l if goal.most_oxygen else checked.cost)
    standard = checked.min_do_mg_l if goal.most_oxygen else goal.standard_mg_l
    bound = search.bound(standard, best)
    status = "feasible" if goal.most_oxygen else status_of(checked.cost, bound)
    return SewerResult(status, best.plan, best.score.cost, checked, bound, search.moves)


def trace_front(
    problem: SewerProblem, options: AnnealingOptions, monitor: Monitor, steps: int
) -> list[SewerResult]:
    """The plans found that no other beats in both cost and oxygen, cheapest first."""
    search = _Search(problem, options, monitor)
    search.expect(_CHEAPEST + _CHEAPEST + _FRONT_STEP * steps)
    cheapest = search.run(_CHEAPEST, Goal())
    if not cheapest.score.is_sound:
        return [SewerResult("infeasible", cheapest.plan, cheapest.score.cost, search.evaluated(cheapest))]
    low = cheapest.score.oxygen
    high = search.run(_CHEAPEST, Goal(most_oxygen=True), search.ceiling_mg_l).score.oxygen
    # Cost climbs fastest near the top, so the standards lie closer together there.
    for share in np.linspace(0, 1, steps, endpoint=False).tolist():
        search.run(_FRONT_STEP, Goal(standard_mg_l=high - 1e-6 - (high - low) * share**1.5))
    sound = [found for found in search.found if found.score.is_sound]
    front = _undominated(sound, lambda found: (found.score.cost, found.score.oxygen), _DISTINCT_MG_L)
    front = _undominated(front, lambda found: ((plan := search.evaluated(found)).cost, plan.min_do_mg_l), 0.0)
    return [SewerResult("feasible", found.plan, found.score.cost, search.evaluated(found)) for found in front]


def _undominated(
    plans: Sequence[ScoredPlan],
    cost_and_oxygen: Callable[[ScoredPlan], tuple[float, float]],
    margin_mg_l: float,
) -> list[ScoredPlan]:
    """Cheapest first, each with more oxygen than the one before by over the margin."""
    front, highest = [], -math.inf
    for found in sorted(plans, key=lambda each: (cost_and_oxygen(each)[0], -cost_and_oxygen(each)[1])):
        if (oxygen := cost_and_oxygen(found)[1]) > highest + margin_mg_l:
            front.append(found)
            highest = oxygen
    return front


class _Search:
    """Stages of chains. Each stage builds on the best plans of those before."""

    def __init__(
        self,
        problem: SewerProblem,
        options: AnnealingOptions,
        monitor: Monitor,
        starts: Sequence[Plan] = (),
        weighs_river: bool = True,
    ) -> None:
        self._problem, self._options, self._monitor = problem, options, monitor
        monitor.report("Sizing the candidate sewers")
        with _threads() as pool:
            tariff = build_tariff(problem, pool, lambda: monitor.cancelled)
        if monitor.cancelled:
            raise StoppedError
        self.net = build_network(problem if weighs_river else replace(problem, rivers=()), tariff)
        self._given = [ScoredPlan.of(self.net, plan) for plan in (local_plan(problem), *starts)]
        self.found = [ScoredPlan.of(self.net, nearest_plant_plan(problem)), *self._given]
        if problem.rules.carry_inverts:
            self.found += self._centralised_plans()
        self._starts = len(self.found)
        self.moves = 0
        clean = self.net.screen.clean_oxygen_mg_l
        self.ceiling_mg_l = float(clean.min() + 0.5 if problem.limits.whole_river else clean.max())
        """A DO that is most likely out of reach, for a chain to strive for."""
        # Most hubs of a large network of corridors are minor junctions.
        hubs = min(len(self.net.hubs), _MOST_CORRIDOR_HUBS if problem.rules.carry_inverts else math.inf)
        self._chain_moves = max(1, int(options.effort * _MOVES_PER_HUB * max(hubs, _FEWEST_HUBS)))
        self._expected_moves = 1
        self._evaluations: dict[ScoredPlan, Evaluation] = {}
        self._seeds = np.random.SeedSequence(options.seed)
        self._lock = threading.Lock()
        self._shown = self.found[0]

    def evaluated(self, found: ScoredPlan) -> Evaluation:
        if found not in self._evaluations:
            self._evaluations[found] = evaluate(self._problem, found.plan)
        return self._evaluations[found]

    def expect(self, stages: Sequence[_Stage]) -> None:
        """Tell the progress bar what is to come."""
        self._expected_moves = self._chain_moves * sum(map(self._chains_in, stages))

    def cheapest(self, goal: Goal) -> ScoredPlan:
        self.expect(_CHEAPEST)
        best, raised = self.run((_TRIAL,), goal), goal
        agreeing = sum(each.rank(goal) == best.rank(goal) for each in self.found[self._starts :])
        if agreeing < _AGREEING:
            # In a large network no chain gets all parts right, and merging gains more than further chains.
            is_large = len(self.net.hubs) > _MOST_CORRIDOR_HUBS
            best = self.run(_CHEAPEST[1:] if is_large else (_AFTER_TRIAL, *_CHEAPEST[1:]), goal)
        # The true sag may dip a hair below the standard between two of the screen's stations.
        while goal.needs_river and best.meets(raised):
            if (short := goal.standard_mg_l - self.evaluated(best).min_do_mg_l) <= 0:
                break
            raised = replace(goal, standard_mg_l=best.score.oxygen + max(short, 1e-9))
            best = self.run(_CHEAPEST[1:], raised)
        return self._best_as_designed(best, goal)

    def most_oxygen(self, goal: Goal) -> ScoredPlan:
        """Learn what each DO costs, close in on the DO that the budget buys, and then try for more."""
        self.expect((_SURVEY, _SURVEY, *_CHEAPEST))
        best = self._stage(_SURVEY, goal, [-math.inf], survey=True)
        if not best.meets(goal):
            best = self.run(_CHEAPEST[1:], goal)
        for stage in (_SURVEY, _CHEAPEST[0]):
            low = best.score.oxygen
            dearer = [each.score.oxygen for each in self.found if each.score.oxygen > low + _DISTINCT_MG_L]
            high = self.ceiling_mg_l if stage is _SURVEY else min(dearer, default=low)
            targets = np.linspace(high, low, self._chains_in(stage), endpoint=False).tolist()
            best = self._stage(stage, goal, targets, survey=stage is _SURVEY)
        best, lowered = self._best_as_designed(self.run(_CHEAPEST[1:], goal), goal), goal
        # With its inverts carried, a plan may cost a little more than the search thought.
        for _ in range(_BUDGET_TRIES):
            if (over := self.evaluated(best).cost - goal.budget) <= 0 or not best.meets(lowered):
                break
            lowered = replace(goal, budget=best.score.cost - over)
            best = self._best_as_designed(self.run(_CHEAPEST[2:], lowered), goal, lowered)
        return best

    def bound(self, standard_mg_l: float, best: ScoredPlan) -> float | None:
        deadline, net = TimeShare(self._monitor, self._options.bound_seconds), self.net
        with _threads() as pool:
            if self._problem.rules.carry_inverts:
                net = net._replace(
                    tariff=build_tariff(self._problem, pool, deadline.should_stop, for_bound=True)
                )
            if deadline.should_stop():
                return None
            # No bound can pass what the plan costs by the bound's own tariff.
            return cost_bound(net, standard_mg_l, ScoredPlan.of(net, best.plan).score.cost, deadline, pool)

    def _centralised_plans(self) -> list[ScoredPlan]:
        """More plans to start from. Among many nodes, a move easily cuts a trunk but seldom builds one."""
        problem, net, nearest = self._problem, self.net, self.found[0].plan
        sites = [
            site
            for site in problem.sites
            if net.lock[site.node] < 0 and site.max_people >= net.total_people / 2
        ]
        sites = sites[:: math.ceil(len(sites) / _SITES_TRIED) or 1]
        plans = [ScoredPlan.of(net, centralised_plan(problem, net, site, nearest)) for site in sites]
        return sorted(plans, key=lambda each: each.rank(Goal()))[:_CENTRALISED_STARTS]

    def _best_as_designed(self, best: ScoredPlan, goal: Goal, ranked_by: Goal | None = None) -> ScoredPlan:
        """Let the evaluator choose among the best, the starts and, if the tariff is inexact, the leaders."""

        def merit(found: ScoredPlan) -> tuple[float, float]:
            plan = self.evaluated(found)
            return -plan.min_do_mg_l * goal.most_oxygen, plan.cost

        weighs_leaders = self._problem.rules.carry_inverts and not self._monitor.should_stop()
        leaders = self._leaders(ranked_by or goal, _FINALISTS) if weighs_leaders else []
        finalists = [best, *leaders, *self._given]
        return min((each for each in finalists if self.evaluated(each).meets(goal)), key=merit, default=best)

    def run(self, stages: Sequence[_Stage], goal: Goal, target_mg_l: float | None = None) -> ScoredPlan:
        for stage in stages:
            best = self._stage(stage, goal, [goal.standard_mg_l if target_mg_l is None else target_mg_l])
        return best

    def _stage(
        self, stage: _Stage, goal: Goal, targets_mg_l: Sequence[float], survey: bool = False
    ) -> ScoredPlan:
        """The chains take the targets in turn. In a survey, each only seeks to meet its target cheaply."""
        monitor, parents = (
            self._monitor,
            self._leaders(goal, max(stage.parents, self._starts * (not self.moves))),
        )
        if stage is _AFTER_TRIAL:
            parents = self.found[: self._starts]
        if monitor.should_stop():
            return self._leaders(goal, 1)[0]
        net = self.net
        if stage.merges:
            net = restricted_to_links(net, [links_used(net, each.plan) for each in parents])

        def on_progress(best: ScoredPlan, moves: int) -> bool:
            self._report(goal, best, moves)
            return not monitor.should_stop()

        def chain(seed: np.random.SeedSequence, start: ScoredPlan, target: float) -> list[ScoredPlan]:
            if monitor.should_stop():
                return []
            own, rng = Goal(standard_mg_l=target) if survey else goal, np.random.default_rng(seed)
            found = anneal(net, own, start, target, self._chain_moves, stage.heat, rng, on_progress)
            return [
                improve(self.net, each, found, monitor.should_stop) for each in dict.fromkeys((own, goal))
            ]

        seeds = self._seeds.spawn(self._chains_in(stage))
        with _threads() as pool:
            for plans in pool.map(chain, seeds, cycle(parents), cycle(targets_mg_l)):
                self.found += plans
        return self._leaders(goal, 1)[0]

    def _chains_in(self, stage: _Stage) -> int:
        return math.ceil(stage.share * self._options.chains)

    def _leaders(self, goal: Goal, count: int) -> list[ScoredPlan]:
        """The best plans, without repeats."""
        ranked = {found.rank(goal): found for found in self.found}
        return [ranked[rank] for rank in sorted(ranked)[:count]]

    def _report(self, goal: Goal, best: ScoredPlan, moves: int) -> None:
        with self._lock:
            self.moves += moves
            if best.rank(goal) < self._shown.rank(goal):
                self._shown = ScoredPlan.of(self.net, best.plan)
                if self._shown.meets(goal):
                    self._monitor.offer(best.plan)
            score, feasible = self._shown.score, self._shown.meets(goal)
            objective = (max(0.0, score.oxygen) if goal.most_oxygen else score.cost) if feasible else None
            self._monitor.report("Annealing", min(1.0, self.moves / self._expected_moves), objective)


def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count(), "outfall-sewers")
