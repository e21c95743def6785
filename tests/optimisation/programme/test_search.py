from dataclasses import replace

import numpy as np
import pytest

from benchmarks.programme_cases import every_programme, least_npv, small_district
from optimisation.monitor import Monitor
from optimisation.programme.evaluate import evaluate
from optimisation.programme.problem import Kind
from optimisation.programme.search import ProgrammeOptions, solve
from optimisation.programme.timing import Timer
from optimisation.sewers.annealing import AnnealingOptions

QUICK = ProgrammeOptions(AnnealingOptions(chains=1, effort=0.02, bound_seconds=0))


@pytest.mark.parametrize("seed", range(12))
def test_the_search_is_within_half_a_per_cent_of_complete_enumeration(seed):
    problem = small_district(seed, 2 + seed % 3)
    least, result = least_npv(problem), solve(problem, QUICK, Monitor())
    assert result.best.keeps_limits == (least is not None)
    if least:
        assert least * (1 - 1e-9) <= result.best.npv <= least * 1.005
        assert not result.baseline.keeps_limits or result.best.npv <= result.baseline.npv
        assert all(other.npv > -1e-4 * least for other in result.opposites.values() if other.keeps_limits)


@pytest.mark.parametrize("seed", range(20, 30))
def test_the_evaluator_agrees_with_the_search_on_any_programme(seed):
    problem = small_district(seed, 3)
    timer, every = Timer(problem), list(every_programme(problem))
    for at in np.random.default_rng(seed).choice(len(every), 12):
        accounts = evaluate(problem, timer.programme(every[at]))
        assert accounts.npv == pytest.approx(every[at].npv)
        assert bool(accounts.breaches) == bool(every[at].excess)


@pytest.mark.parametrize(
    ("left_out", "breach"),
    [
        (Kind.RENEW, "worn out"),
        (Kind.LAY_SEWER, "pipe"),
        (Kind.EXPAND, "capacity"),
        (Kind.UPGRADE, "obligation"),
    ],
)
def test_the_evaluator_finds_a_project_that_is_missing(left_out, breach):
    sound = (
        (problem, Timer(problem).programme(timed))
        for problem in (small_district(seed, 2) for seed in range(99))
        for timed in every_programme(problem)
        if not timed.excess
    )
    problem, whole = next(pair for pair in sound if left_out in [each.kind for each in pair[1].projects])
    dropped = (
        {left_out, Kind.BUILD_PUMPS, Kind.RENEW_PUMPS, Kind.RENEW_SEWER} if breach == "pipe" else {left_out}
    )
    cut = replace(whole, projects=[each for each in whole.projects if each.kind not in dropped])
    assert evaluate(problem, whole).breaches == []
    assert breach in {each.kind for each in evaluate(problem, cut).breaches}


def test_a_search_with_no_time_gives_business_as_usual():
    result = solve(small_district(3, 4), QUICK, Monitor(time_limit_s=0))
    assert (result.best.programme.layout == result.baseline.programme.layout).all()
