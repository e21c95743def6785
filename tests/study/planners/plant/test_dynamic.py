import numpy as np
import pytest

from optimisation.plant.kinetic import search
from outfall import InputError
from simulation.plant import dynamic
from study.core.views import Focus
from study.reporting.presenting import view_of
from tests.study.planners.plant.test_kinetic import DRY, ONE_TRAIN, WET
from tests.study.planners.plant.test_real_plants import designed

AMMONIA_OF_1 = ONE_TRAIN | {"plant.standard": "own", "plant.ammonia_limit": 1.0}
TANKS = {"reactor_m3": 2500, "secondary_m2": 300}


def test_a_design_keeps_as_daily_means_the_limit_that_a_steady_design_breaks(study):
    steady = designed(study, [DRY, WET], AMMONIA_OF_1 | {"plant.dynamic": False})
    broken = study.use_tool("dynamic-check")
    assert (steady.summary["works"], "dynamic" in steady.summary) == (True, False)
    assert (broken.summary["works"], broken.summary["exceeds"], broken.is_doubtful) == (
        False,
        ["ammonia"],
        True,
    )

    plan = designed(study, [DRY, WET], {"plant.dynamic": True})
    check = study.use_tool("dynamic-check").summary
    assert "keeps its limits as daily means" in plan.verdict
    assert check["ammonia_worst_day_mg_l"] == pytest.approx(plan.summary["dynamic"]["ammonia_worst_day_mg_l"])
    assert 0.85 < check["ammonia_worst_day_mg_l"] <= 1 < check["ammonia_worst_2h_mg_l"]
    assert steady.objective < plan.objective < 1.1 * steady.objective


def test_a_design_that_was_not_made_to_hold_says_so(study, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TIGHTENINGS", 1)
    plan = designed(study, [DRY, WET], AMMONIA_OF_1)
    assert (plan.summary["works"], plan.is_doubtful) == (False, True)
    assert "Works in steady-state simulation, but exceeds its limit on Ammonia" in plan.verdict


def test_the_command_checks_an_existing_plant_and_its_run_is_charted(study, outfall):
    study.replace("influent", [DRY, WET])
    reply = outfall("tool", study.path, "dynamic-check", "reactor_m3=2500", "secondary_m2=300", "--json")
    assert (reply.code, reply.json["period"], reply.json["storm_m3_d"]) == (0, "dry", WET["flow_m3_d"])
    run = study.use_tool("dynamic-check", TANKS | {"peak_factor": 2.5})
    flows = np.array([row["flow_m3_d"] for row in run.tables["plant_course"]]).reshape(14, -1)
    assert flows.mean(axis=1) == pytest.approx([2000] * 8 + [4000] + [2000] * 5)
    assert flows[0].max() == pytest.approx(2.5 * 2000)
    titles = [chart.title for chart in view_of(run, Focus()).charts]
    assert titles[:3] == ["Ammonia in the effluent", "TSS in the effluent", "Sludge blanket"]


def test_with_no_swing_and_no_storm_the_plant_stays_at_its_steady_state(study):
    study.replace("influent", [DRY])
    study.set({"plant.standard": "eu-1991-10k"})
    tanks = TANKS | {"primary_m3": 150, "digester_m3": 400, "carbon_percent": 5, "treats_reject": True}
    (steady,) = study.use_tool("check-plant", tanks).summary["effluent"]
    worst = study.use_tool("dynamic-check", tanks | {"peak_factor": 1, "storm_factor": 1}).summary[
        "worst_2h_mg_l"
    ]
    assert worst == pytest.approx({name: steady[f"{name}_mg_l"] for name in worst}, rel=1e-4)


def test_a_storm_lifts_the_blanket_over_the_weir_of_a_small_clarifier(study):
    study.replace("influent", [DRY, WET])
    roomy, small = (
        study.use_tool("dynamic-check", TANKS | {"secondary_m2": m2, "storm_factor": 4}).summary
        for m2 in (500, 130)
    )
    assert (roomy["works"], roomy["blanket_highest_m"] < 1.5) == (True, True)
    assert ("tss" in small["exceeds"], small["blanket_highest_m"] > 2.5) == (True, True)


def test_a_run_that_fails_to_integrate_is_never_shown(study, monkeypatch):
    monkeypatch.setattr(dynamic, "_STEPS_PER_SAMPLE", (1, 2))
    plan = designed(study, [DRY, WET])
    assert ("dynamic" in plan.summary, "plant_daily_means" in plan.tables) == (False, False)
    assert ("was not checked through peaks" in plan.verdict, plan.is_doubtful) == (True, True)
    run = study.use_tool("dynamic-check")
    assert (run.status, run.tables, "could not be integrated" in run.message) == ("infeasible", {}, True)


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({}, "There is no plant design"),
        ({"reactor_m3": 100}, "both reactor_m3 and secondary_m2"),
        (TANKS | {"period": "spring"}, "no period spring. Choose dry or wet"),
    ],
)
def test_what_is_lacking_is_named(study, parameters, named):
    study.replace("influent", [DRY, WET])
    with pytest.raises(InputError, match=named):
        study.use_tool("dynamic-check", parameters)
