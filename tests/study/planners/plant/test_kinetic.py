import datetime

import numpy as np
import pytest

from outfall import InputError, Study
from study.core.errors import CancelledError
from study.core.jobs import Control
from study.core.views import Focus
from study.reporting.presenting import view_of
from tests.study.uncertainty.conftest import sampled

DRY = {"id": "dry", "flow_m3_d": 2000, "cod_mg_l": 600, "bod_mg_l": 300, "tss_mg_l": 350, "ammonia_mg_l": 40}
WET = {"id": "wet", "flow_m3_d": 4000, "cod_mg_l": 320, "bod_mg_l": 160, "tss_mg_l": 190, "ammonia_mg_l": 21}
ONE_TRAIN = {"plant.primary": "with", "plant.reactor": "mle", "plant.digester": "anaerobic"}


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    study = Study.create(tmp_path_factory.mktemp("plant") / "valley.gpkg", "valley")
    return study, study.solve("plant")


@pytest.fixture
def town(study):
    """10,000 PE, and a single train to keep the search short."""
    study.replace("influent", [DRY, WET])
    study.set(ONE_TRAIN)
    return study


def streams_of(run, period):
    return {row["stream"]: row for row in run.tables["plant_streams"] if row["period"] == period}


def load(stream, measure):
    return stream["flow_m3_d"] * (stream[f"{measure}_mg_l"] or 0)


def test_the_valleys_plant_nitrifies_and_keeps_the_rules(valley):
    _, run = valley
    summary = run.summary
    assert (run.solver, run.bound, summary["works"], run.warnings) == ("kinetic", None, True, ())
    assert sum(summary["costs"].values()) == pytest.approx(run.objective)
    assert max(summary["imbalance_percent"].values()) < 0.01
    for effluent, operation in zip(summary["effluent"], summary["operation"], strict=True):
        assert effluent["ammonia_mg_l"] < 3
        assert effluent["total_n_mg_l"] <= 15
        assert effluent["total_p_mg_l"] <= 2
        assert 2000 <= operation["mlss_mg_l"] <= 4000.01
        # A 131's table: 6.6 d at 12 °C for the largest plants.
        assert operation["aerated_share"] * operation["sludge_age_days"] > 6.6
    assert len(view_of(run, Focus({"period": 4})).charts) > 5


def test_sludge_age_and_the_solids_follow_from_the_stream_table(valley):
    _, run = valley
    for operation in run.summary["operation"]:
        streams = streams_of(run, operation["period"])
        held = run.summary["volumes_m3"]["reactor"] * streams["Out of the reactor"]["tss_mg_l"]
        leaving = load(streams["Waste sludge"], "tss") + load(streams["Effluent"], "tss")
        assert operation["sludge_age_days"] == pytest.approx(held / leaving)
        settled = leaving + load(streams["Return sludge"], "tss")
        assert load(streams["Out of the reactor"], "tss") == pytest.approx(settled)
        unused = ("Reactor bypass", "Thickener reject, discharged", "Dewatering reject, discharged")
        assert [streams[name]["flow_m3_d"] for name in unused] == [0, 0, 0]


def test_raw_sewages_bod_is_shown_as_it_was_measured(valley):
    study, run = valley
    for row in study.rows("influent"):
        assert streams_of(run, row["id"])["Influent"]["bod_mg_l"] == pytest.approx(row["bod_mg_l"])


def test_gases_chemicals_and_the_biogas_credit(town):
    town.set({"plant.standard": "own", "plant.total_p_limit": 1.5, "plant.engine_heat": None})
    run = town.solve("plant")
    means, costs = run.summary["averages"], run.summary["costs"]
    gases = {(row["source"], row["gas"]): row["t_per_year"] for row in run.tables["plant_emissions"]}
    assert gases["Treatment", "N₂O"] == pytest.approx(
        0.016 * 44 / 28 * load(means["influent"], "total_n") * 365e-6
    )
    assert gases["Digester leaks", "CH₄"] == pytest.approx(0.05 * 0.716 * means["methane_nm3_d"] * 0.365)
    assert costs["biogas"] == pytest.approx(
        -0.1734 * 0.369 * 0.9 * 0.95 * 9.97 * means["methane_nm3_d"] * 365
    )
    assert costs["iron"] == pytest.approx(
        1.669 * 365 * np.mean([row["iron_kg_d"] for row in run.tables["plant_operation"]])
    )
    assert [row["total_p_mg_l"] for row in run.summary["effluent"]] == pytest.approx([1.5, 1.5], rel=0.01)
    assert min(row["digester_days"] for row in run.summary["operation"]) >= 15
    assert run.summary["investment"] == pytest.approx(
        sum(row["investment"] or 0 for row in run.tables["plant_costs"])
    )


def test_a_warm_influent_must_also_work_at_the_design_temperature(town):
    town.replace("influent", [{**DRY, "temperature_c": 20}])
    cold = town.solve("plant")
    assert [(row["period"], row["temperature_c"]) for row in cold.summary["operation"]] == [
        ("dry", 20),
        ("dry at 12 °C", 12),
    ]
    town.set({"plant.design_temperature": 20})
    assert town.solve("plant").summary["volumes_m3"]["reactor"] < 0.7 * cold.summary["volumes_m3"]["reactor"]


def test_a_standard_out_of_reach_names_the_pollutant_the_period_and_the_best(town, outfall):
    town.set({"plant.standard": "own", "plant.total_n_limit": 2, "plant.tss_limit": 35})
    reply = outfall("solve", town.path, "plant", "--json")
    assert (reply.code, reply.json["status"], reply.json["works"]) == (3, "infeasible", False)
    assert "Total N must be at most 2 mg/L, and the best reached in period dry was" in reply.json["message"]
    assert "TSS" not in reply.json["message"]


def test_a_limit_is_broken_only_where_its_penalty_is_the_cheaper(town):
    town.set({"plant.standard": "own", "plant.total_p_limit": 1.5, "plant.limits": "penalties"})
    town.set({"plant.penalty_rate": 0.18})
    cheap = town.solve("plant").summary
    assert (cheap["works"], cheap["costs"]["iron"], cheap["effluent"][0]["exceeds"]) == (False, 0, "Total P")
    town.set({"plant.penalty_rate": 100})
    dear = town.solve("plant").summary
    assert (dear["works"], dear["costs"]["penalties"]) == (True, 0)


def test_a_lack_of_alkalinity_qualifies_the_verdict_and_a_slack_period_is_named(town):
    town.replace("influent", [{**DRY, "ammonia_mg_l": 150}, {**DRY, "id": "holiday", "flow_m3_d": 100}])
    run = town.solve("plant")
    assert ("if alkali is dosed" in run.verdict, run.is_doubtful) == (True, True)
    assert ["period dry" in run.warnings[0], "period holiday" in run.warnings[1]] == [True, True]


def test_sewage_that_lacks_nitrogen_is_told_so(town):
    town.replace(
        "influent", [{**DRY, "cod_mg_l": 3000, "bod_mg_l": 1800, "tss_mg_l": 100, "ammonia_mg_l": 1}]
    )
    assert "too little nitrogen" in town.solve("plant").message


def test_a_simulation_with_no_steady_state_is_not_shown(town):
    town.replace("influent", [DRY, {**WET, "cod_mg_l": 190_000, "tss_mg_l": 130_000}])
    run = town.solve("plant")
    assert (run.status, run.tables) == ("infeasible", {})
    assert "no steady state in period" in run.message


def test_a_temperature_in_another_unit_is_refused(town):
    town.replace("influent", [DRY, {**WET, "temperature_c": 59}])
    with pytest.raises(InputError, match="temperature_c is not 2 to 35 °C in period wet"):
        town.solve("plant")


def test_a_long_series_gains_the_days_on_which_the_design_would_fail(town):
    start = datetime.date(2025, 1, 1)
    rows = [
        {**DRY, "id": str(start + datetime.timedelta(day)), "flow_m3_d": 2000 + 10 * day, "temperature_c": 15}
        for day in range(20)
    ]
    rows[7]["temperature_c"] = 7
    town.replace("influent", rows)
    town.set({"plant.periods": 3})
    run = town.solve("plant")
    assert {row["kept_as"]: row["period"] for row in run.tables["plant_operation"]}[
        "hardest day"
    ] == "2025-01-08"
    check = run.summary["every_day"]
    assert (run.summary["works"], check["inoperable"], check["above_a_limit"]) == (True, [], 0)
    assert check["cost_per_year"] == pytest.approx(run.objective, rel=0.02)


def test_cancel_keeps_the_best_design_so_far(town):
    class CancelOnFirstDesign(Control):
        def offer(self, plan):
            super().offer(plan)
            self.cancel()

    control = CancelOnFirstDesign()
    run = town.solve("plant", control=control)
    assert (run.summary["works"], "stopped early" in run.verdict) == (True, True)
    assert control.best_so_far().objective == pytest.approx(run.objective)
    with pytest.raises(CancelledError):
        town.solve("plant", control=control)


def test_a_designed_plant_has_nothing_to_spare_and_a_larger_one_has(town):
    run = town.solve("plant")
    volumes, operation = run.summary["volumes_m3"], run.summary["operation"][0]
    built = {
        **{f"{tank}_m3": volumes[tank] for tank in ("primary", "reactor", "digester")},
        "secondary_m2": run.summary["secondary_m2"],
        "aerated_percent": 100 * operation["aerated_share"],
        "mlss_mg_l": operation["mlss_mg_l"],
        "return_ratio": operation["return_m3_d"] / DRY["flow_m3_d"],
        "recycle_ratio": operation["recycle_m3_d"] / DRY["flow_m3_d"],
    }
    same = town.use_tool("check-plant", built).summary
    assert same["effluent"][0]["ammonia_mg_l"] == pytest.approx(
        run.summary["effluent"][0]["ammonia_mg_l"], rel=1e-4
    )
    assert same["capacity_pe"] == pytest.approx(same["load_pe"], rel=0.005)

    larger = {name: 2 * built[name] for name in ("primary_m3", "reactor_m3", "secondary_m2")}
    checked = town.use_tool("check-plant", built | larger | {"digester_m3": 1.3 * built["digester_m3"]})
    assert checked.summary["first_limit"] == {"part": "Digester", "check": "Digestion time"}
    assert 0.2 < checked.summary["spare_pe"] / checked.summary["load_pe"] < 0.5
    by_check = {row["check"]: row["capacity_pe"] for row in checked.summary["checks"]}
    assert by_check["Sludge volume loading"] == pytest.approx(2 * same["load_pe"], rel=0.005)
    assert "Digester" in [figure.value for figure in view_of(checked).figures]


def test_an_overloaded_plant_is_told_so(town, outfall):
    reply = outfall("tool", town.path, "check-plant", "reactor_m3=500", "secondary_m2=400", "--json")
    assert (reply.code, reply.json["works"], reply.json["first_limit"]["part"]) == (0, False, "Reactor")
    assert reply.json["spare_pe"] < 0
    assert reply.json["effluent"][0]["ammonia_mg_l"] > 20


def test_a_plant_keeps_its_cost_and_fails_under_twice_the_sewage(town):
    town.set({"plant.standard": "eu-1991-10k"})
    plan, run = sampled(town, "plant", "plant.electricity_price", -1e-3, 1e-3, resolves=1, as_percent=True)
    assert run.summary["objective_range"]["p50"] == pytest.approx(plan.objective, rel=1e-3)
    assert (run.summary["within_limits_percent"], len(run.summary["choices"])) == (100, 3)
    _, run = sampled(town, "plant", "influent.flow_m3_d", 100, 150, row="*", as_percent=True)
    assert run.summary["within_limits_percent"] == 0
