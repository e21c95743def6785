from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from optimisation.sewers.evaluate import Breach, evaluate
from optimisation.sewers.hydraulics import filling_at, friction_slope, manning_m3_s, wetted
from optimisation.sewers.problem import TREAT, Link, Prices, Rules, SewerProblem, Site
from optimisation.sewers.sizing import Sizer
from optimisation.sewers.tariff import class_of
from tests.optimisation.sewers.cases import network_of, one_link

DRAINED = np.array([0, TREAT])


def design(ground_m, **more):
    (sewer,) = evaluate(one_link(ground_m, **more), DRAINED).sewers
    return sewer.design


def test_pipe_flow_matches_hand_calculations():
    full = np.pi * 0.15**2 * 0.075 ** (2 / 3) * 0.1 / 0.013
    assert manning_m3_s(0.3, 0.01, 1.0, 0.013) == pytest.approx(full)
    assert filling_at(full / 2, 0.3, 0.01, 0.013) == pytest.approx(0.5)
    assert manning_m3_s(0.3, 0.01, 0.75, 0.013) / full == pytest.approx(0.912, abs=1e-3)
    assert friction_slope(0.1, 0.3, 130) == pytest.approx(0.00642, rel=1e-2)


def test_falling_ground_needs_no_pump_and_costs_what_the_law_says():
    (sewer,) = evaluate(one_link([120, 100]), DRAINED).sewers
    assert sewer.design.pumping is None
    assert sewer.design.gravity.diameter_m == 0.25
    metre = (152.51 * 0.25 + 173.08) * (2.5 + 1.25) / 2 + 760.31 * 0.25 - 78.208
    assert sewer.pipe_cost == pytest.approx(2000 * metre * (1 + 0.01 * 17.2920), rel=1e-5)


def test_a_ridge_is_pumped_over_and_then_left_to_gravity():
    found = design([100, 115, 130, 110, 90])
    assert found.main.length_m == found.gravity.length_m == 1000
    friction = 1000 * friction_slope(found.pumping.m3_s, found.main.diameter_m, 130)
    assert found.pumping.head_m == pytest.approx(30 + 1.5 + friction)


def test_flat_ground_is_lifted_where_mains_are_dear():
    found = design([100, 100], length_m=500, rules=Rules(max_main_velocity_m_s=0.01))
    assert found.main is None
    assert found.pumping.head_m == pytest.approx(97.5 - found.gravity.invert_m[-1])


def test_a_great_rise_takes_stations_in_series():
    assert design([100, 300]).pumping.stations == 3


@pytest.mark.parametrize("seed", range(12))
def test_every_design_keeps_the_limits_and_has_its_tariff(seed):
    rng, rules = np.random.default_rng(seed), Rules()
    ground = 200 + np.cumsum(rng.normal(-3, rng.choice([1, 5, 40]), 9))
    old = {"existing_diameter_m": 0.4, "existing_pumped": seed % 2 == 0} if seed > 7 else {}
    problem = one_link(ground, people=10**6, **old)
    tariff = network_of(problem).tariff
    for arc, people in zip([0, 1] * 8, np.geomspace(20, 10**6, 16).astype(int).tolist(), strict=True):
        sizer = Sizer(problem, arc, people)
        found, flow = sizer.design(), max(0.0015, people * 0.15 * 1.8 / 86_400)
        assert sum(sizer.discounted(found, people)) == pytest.approx(
            tariff[arc, class_of(people)] @ (1, people)
        )
        if found.main:
            assert 0.6 - 1e-9 <= found.pumping.m3_s / wetted(found.main.diameter_m, 1)[0] <= 2.5
        if (pipe := found.gravity) and not found.existing:
            depths = problem.profile(arc)[1][-len(pipe.invert_m) :] - pipe.invert_m
            assert rules.cover_m + pipe.diameter_m - 1e-9 <= depths.min() <= depths.max() <= rules.max_depth_m
            for slope in pipe.slopes:
                filling = filling_at(flow, pipe.diameter_m, slope, 0.013)
                assert filling <= 0.75 + 1e-6
                assert 0.6 - 1e-6 <= flow / wetted(pipe.diameter_m, filling)[0] <= 5 + 1e-6
                assert 0.0005 - 1e-9 <= slope <= 0.15


def chain(levels_m, length_m, **rules):
    """A town, then nodes at these levels, and a plant at the last."""
    links = [
        Link(at, at + 1, np.array([0, length_m]), np.array(pair, dtype=float))
        for at, pair in enumerate(pairwise(levels_m))
    ]
    people = np.pad([10_000], (0, len(links)))
    problem = SewerProblem(people, links, [Site(len(links))], Rules(**rules), Prices())
    return evaluate(problem, np.array([*range(0, 2 * len(links), 2), TREAT]))


def test_carried_inverts_end_the_stations_that_lift_millimetres():
    levels = [100, 99.9, 99.8, 99.7, 90]
    assert sum(bool(each.design.pumping) for each in chain(levels, 200.0).sewers) == 3
    sewers = chain(levels, 200.0, carry_inverts=True).sewers
    assert not any(each.design.pumping for each in sewers)
    for above, below in pairwise(sewers):
        assert below.design.gravity.invert_m[0] == pytest.approx(above.design.gravity.invert_m[-1])


def test_on_a_plain_carried_inverts_halve_the_stations():
    sewers = chain([100] * 21, 400.0, carry_inverts=True).sewers
    lifts = [each.design.pumping.head_m for each in sewers if each.design.pumping]
    assert 2 <= len(lifts) <= sum(bool(each.design.pumping) for each in chain([100] * 21, 400.0).sewers) / 2
    assert min(lifts) > 1
    assert all(min(each.design.gravity.invert_m) >= 94 for each in sewers if each.design.gravity)


def test_harmons_factor_falls_with_population_and_infiltration_is_not_peaked():
    rules = Rules(peak_factor=None, infiltration=0.2)
    factors = [rules.peak_m3_s(people) / (people * 0.15 / 86_400) for people in (1000, 100_000)]
    assert factors == pytest.approx([3.8 + 0.2, 2.0 + 0.2])


def test_ground_and_crossings_are_priced():
    (plain,), (dear,) = (
        evaluate(one_link([120, 100], **more), DRAINED).sewers
        for more in ({}, {"cost_factor": 2, "crossings_cost": 1000})
    )
    assert dear.pipe_cost == pytest.approx(2 * plain.pipe_cost + 1000 * (1 + 0.01 * 17.2920))


def test_an_existing_sewer_is_reused_until_it_is_too_small():
    assert design([120, 100], existing_diameter_m=0.3).existing
    assert not design([120, 100], existing_diameter_m=0.3, people=40_000).existing


def test_plants_take_the_cheaper_type_and_pay_only_for_added_capacity():
    def plant(people, **site):
        return evaluate(
            replace(one_link([120, 100], people=people), sites=[Site(1, **site)]), DRAINED
        ).plants[0]

    assert (plant(20_000).type, plant(20_001).type) == ("small", "large")
    large = plant(50_000, existing_people=30_000)
    assert large.cost == pytest.approx(13_318 * 20_000**0.791 + 17.2920 * 340.82 * 50_000**0.829, rel=1e-5)
    assert Prices(discount_rate=0, years=25).present_worth_factor == 25


def test_the_evaluator_names_each_kind_of_breach():
    problem = one_link([120, 100])
    assert evaluate(problem, np.array([0, 1])).breaches == [Breach("undrained", 0)]
    assert evaluate(problem, np.array([TREAT, TREAT])).breaches == [Breach("undrained", 0)]
    assert evaluate(replace(problem, sites=[Site(1, max_people=9_999)]), DRAINED).breaches == [
        Breach("capacity", 1)
    ]
    assert evaluate(replace(problem, rules=Rules(diameters_m=(0.1,))), DRAINED).breaches == [
        Breach("pipe", 0)
    ]
    locked = replace(problem, sites=[Site(0, locked=True), Site(1)])
    assert evaluate(locked, DRAINED).breaches == [Breach("lock", 0)]
