import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from optimisation.monitor import Monitor
from optimisation.sewers.annealing import AnnealingOptions, solve, trace_front
from optimisation.sewers.evaluate import evaluate
from optimisation.sewers.moves import build_forest, commit, move, reprice, rescreen, undo
from optimisation.sewers.problem import Goal, Rules
from optimisation.sewers.search import ScoredPlan, improve, score_of
from optimisation.sewers.starts import nearest_plant_plan
from tests.optimisation.sewers.cases import (
    branched_problem,
    every_plan,
    network_of,
    random_problem,
    sound_plans,
)

QUICK = AnnealingOptions(chains=4, effort=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_each_goal_matches_enumeration_and_the_bound_holds(seed):
    problem, plans = random_problem(seed), every_plan(seed)
    (least_cost, its_oxygen), (its_cost, most_oxygen) = min(plans), max(plans, key=lambda plan: plan[::-1])
    for standard in (-math.inf, (its_oxygen + most_oxygen) / 2 - 1e-3):
        result = solve(problem, QUICK, Monitor(), Goal(standard_mg_l=standard))
        assert result.cost == pytest.approx(min(cost for cost, oxygen in plans if oxygen >= standard))
        assert 0.9 * result.cost < result.cost_bound <= result.cost
    budget = (least_cost + its_cost) / 2 + 1
    found = evaluate(problem, solve(problem, QUICK, Monitor(), Goal(True, budget=budget)).plan)
    assert found.cost <= budget
    assert found.min_do_mg_l == pytest.approx(max(do for cost, do in plans if cost <= budget), abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_fast_evaluator_equals_the_plain_one_move_after_move(seed):
    problem = random_problem(seed, towns=7, nodes=5, spare_links=9)
    net, rng = network_of(problem), np.random.default_rng(seed)
    forest = build_forest(net, nearest_plant_plan(problem))
    cost, excess, oxygen, _ = score_of(net, forest)
    compared = 0
    for _ in range(400):
        root = rng.choice(net.hubs[forest.load[net.hubs] > 0])
        if compared == 12 or move(net, forest, root, rng.integers(4), rng.integers(2**30)) < 0:
            undo(forest)
            continue
        more_cost, more_excess = reprice(net, forest)
        new_oxygen, _, changed = rescreen(net, forest, oxygen, 0.0)
        plain = evaluate(problem, forest.plan)
        assert bool(plain.breaches) == (excess + more_excess > 0)
        if plain.breaches and not excess:
            undo(forest)
            continue
        commit(forest, changed)
        cost, excess, oxygen = cost + more_cost, excess + more_excess, new_oxygen
        if not plain.breaches:
            compared += 1
            assert cost == pytest.approx(plain.cost, rel=1e-9)
            assert oxygen == pytest.approx(plain.min_do_mg_l, abs=1e-3)
    assert compared == 12


@pytest.mark.parametrize("seed", range(2, 6))
def test_levels_branches_and_nutrient_limits_match_enumeration(seed):
    problem = branched_problem(seed, ammonia_mg_l=2.0, phosphorus_mg_l=0.6)
    plans = sound_plans(problem)
    for standard in (-math.inf, sorted(oxygen for _, oxygen in plans)[len(plans) // 2] - 1e-3):
        result = solve(problem, QUICK, Monitor(), Goal(standard_mg_l=standard))
        assert result.evaluation.cost == pytest.approx(min(cost for cost, do in plans if do >= standard))
        assert 0.8 * result.cost < result.cost_bound <= result.cost == pytest.approx(result.evaluation.cost)


@pytest.mark.parametrize("seed", range(4))
def test_with_carried_inverts_the_bound_holds_for_every_plan(seed):
    problem = random_problem(seed, spare_links=2)
    flatter = [replace(link, ground_m=link.ground_m / 8) for link in problem.links]
    problem = replace(problem, links=flatter, rules=Rules(carry_inverts=True, peak_factor=None), rivers=())
    least = min(sound_plans(problem))[0]
    result = solve(problem, QUICK, Monitor(), Goal())
    assert 0.9 * least < result.cost_bound <= least <= result.evaluation.cost < 1.005 * least


def test_local_improvement_alone_betters_the_first_plan():
    problem = random_problem(1, towns=9, nodes=3, spare_links=12)
    net = network_of(problem)
    start = ScoredPlan.of(net, nearest_plant_plan(problem))
    better = improve(net, Goal(), start, lambda: False)
    assert better.rank(Goal()) < start.rank(Goal())
    assert better.score.cost == pytest.approx(evaluate(problem, better.plan).cost)


def test_the_front_holds_only_undominated_plans_and_both_ends():
    problem, plans = random_problem(2), every_plan(2)
    front = [evaluate(problem, each.plan) for each in trace_front(problem, QUICK, Monitor(), 8)]
    assert front[0].cost == pytest.approx(min(plans)[0])
    assert front[-1].min_do_mg_l == pytest.approx(max(oxygen for _, oxygen in plans), abs=2e-3)
    for point in front:
        assert point.cost == pytest.approx(min(cost for cost, do in plans if do >= point.min_do_mg_l - 1e-9))


def test_a_limit_out_of_reach_gives_the_nearest_plan():
    problem, plans = random_problem(2), every_plan(2)
    too_clean = solve(problem, QUICK, Monitor(), Goal(standard_mg_l=12))
    too_cheap = solve(problem, QUICK, Monitor(), Goal(True, budget=1000))
    assert too_clean.status == too_cheap.status == "infeasible"
    assert evaluate(problem, too_clean.plan).min_do_mg_l == pytest.approx(
        max(do for _, do in plans), abs=1e-3
    )
    assert too_cheap.cost == pytest.approx(min(plans)[0])


def test_a_standard_missed_only_between_stations_is_not_called_met():
    problem = random_problem(2)
    cheapest = solve(problem, QUICK, Monitor(), Goal())
    standard = evaluate(problem, cheapest.plan).min_do_mg_l + 1e-9
    result = solve(problem, QUICK, Monitor(), Goal(standard_mg_l=standard))
    assert result.cost == pytest.approx(min(cost for cost, do in every_plan(2) if do >= standard))


def test_a_seed_gives_one_plan():
    problem = random_problem(3, towns=14, nodes=6, spare_links=20)
    options = replace(QUICK, effort=0.01, bound_seconds=0)
    first, second = (solve(problem, options, Monitor(), Goal()) for _ in range(2))
    assert first.plan.tolist() == second.plan.tolist()


def test_cancelling_keeps_the_best_plan():
    problem, monitor, offered = random_problem(1, towns=14, spare_links=20), Monitor(), threading.Event()
    monitor.on_plan = lambda plan: (offered.set(), monitor.cancel())
    result = solve(problem, replace(QUICK, effort=1000), monitor, Goal())
    assert offered.is_set()
    assert result.moves < 1e6
    assert evaluate(problem, result.plan).cost == pytest.approx(result.cost)
