import datetime
from itertools import pairwise

import numpy as np
import pytest

from study.core.errors import InputError
from study.core.views import Diagram, Focus
from study.reporting.presenting import view_of


def test_bsm2_from_the_command_line(example, outfall, tmp_path):
    study = example("bsm2")
    answer = outfall("solve", study.path, "plant", "--json").json
    assert 0.95 * answer["objective"] <= answer["bound"] <= answer["objective"]
    assert sum(answer["costs"].values()) == pytest.approx(answer["objective"])
    assert sum(answer["costs_by_line"].values()) == pytest.approx(answer["objective"])
    assert set(answer["technologies"]) == {"reactor", "digester"}
    assert set(answer["volumes_m3"]) == {"primary", "reactor", "secondary", "digester"}
    assert len(answer["effluent"]) == 12
    # As in the paper's example, the strongest period breaks the limits on COD and TSS alone.
    assert answer["effluent"][0]["exceeds"] == "COD, TSS"
    assert (answer["solver"], answer["works"]) == ("decomposition", False)
    assert "fails in simulation" in answer["verdict"]
    for name in ("plant.png", "plant.xlsx"):
        assert outfall("export", study.path, tmp_path / name).code == 0


def test_the_example_has_its_strongest_day_first_and_its_weakest_third(example):
    cod = [
        sum(row[name] for name in ("s_i", "s_s", "x_i", "x_s", "x_bh"))
        for row in example("bsm2").rows("influent")
    ]
    assert (np.argmax(cod), np.argmin(cod)) == (0, 2)


def test_the_flowsheet_follows_the_period(example):
    run = example("bsm2").solve("plant", scenario="3 periods")
    first, third = (view_of(run, Focus({"period": at})).charts[0] for at in (0, 2))
    assert isinstance(first, Diagram)
    assert "17,750 m³/d" in first.boxes[0].text
    assert "45,664 m³/d" in third.boxes[0].text
    assert [arrow.faded for arrow in first.arrows if arrow.label.startswith("Bypass")] == [True, True]
    assert not any(box.faded for box in first.boxes)


def test_the_valley_gives_what_other_planners_need(example):
    study = example("valley")
    study.set({"plant.gap": 0.3})
    run = study.solve("plant", "decomposition")
    means = run.summary["averages"]
    assert run.warnings == ()
    assert means["influent"]["flow_m3_d"] == pytest.approx(
        means["effluent"]["flow_m3_d"] + means["cake"]["flow_m3_d"]
    )
    assert 0 < means["cake"]["dry_t_d"] < means["raw_sludge"]["dry_t_d"]
    assert run.summary["costs"]["disposal"] == pytest.approx(484.2 * 365 * means["cake"]["dry_t_d"])
    power = sum(row["per_year"] for row in run.tables["plant_costs"] if row["kwh_per_year"] is not None)
    assert power == pytest.approx(0.1734 * means["kwh_per_year"])


def test_the_papers_design_gives_its_true_sludge_age_and_fails_in_simulation(example):
    study = example("valley")
    study.set({"plant.gap": 0.3, "plant.standard": "1"})
    run = study.solve("plant", "decomposition")
    assert min(row["volume_over_waste_days"] for row in run.tables["plant_operation"]) > 6.99
    assert max(row["sludge_age_days"] for row in run.summary["operation"]) < 2
    assert (
        run.summary["effluent"][0]["ammonia_mg_l"]
        < 15
        < 40
        < run.tables["plant_simulated"][0]["ammonia_mg_l"]
    )
    assert (run.summary["works"], "Ammonia reaches" in run.message) == (False, True)
    assert run.tables["plant_streams"][0]["bod_mg_l"] == pytest.approx(study.rows("influent")[0]["bod_mg_l"])


def test_own_limits_and_a_fixed_train(example):
    study = example("bsm2")
    study.set(
        {
            "plant.standard": "own",
            "plant.ammonia_limit": 0.1,
            "plant.reactor": "ditch",
            "plant.digester": "aerobic",
        }
    )
    run = study.solve("plant", scenario="3 periods")
    assert run.summary["technologies"] == {"reactor": "ditch", "digester": "aerobic"}
    assert {row["exceeds"] for row in run.summary["effluent"]} == {"Ammonia"}
    (limits,) = [chart for chart in view_of(run).charts if chart.title == "Effluent against the limits"]
    assert [series.name for series in limits.series] == ["Ammonia"]


def dated(flows):
    start = datetime.date(2025, 1, 1)
    return [
        {"id": str(start + datetime.timedelta(day)), "flow_m3_d": flow}
        | {
            name: mg_l * 1000 / flow
            for name, mg_l in {"cod_mg_l": 600, "bod_mg_l": 120, "tss_mg_l": 380, "ammonia_mg_l": 25}.items()
        }
        for day, flow in enumerate(flows)
    ]


def test_a_long_series_is_reduced_and_then_checked_day_by_day(study):
    flows = np.random.default_rng(0).uniform(800, 1600, 40).round()
    study.replace("influent", dated(flows))
    study.set({"plant.periods": 4, "plant.gap": 0.2})
    run = study.solve("plant", "decomposition")
    periods, days = run.tables["plant_operation"], run.tables["plant_days"]
    kept = {row["kept_as"]: row["period"] for row in periods}
    assert (len(periods), len(days)) == (4, 40)
    assert kept["highest flow"] == days[flows.argmax()]["period"]
    assert sum(row["share_percent"] for row in periods) == pytest.approx(100)
    assert run.summary["every_day"]["inoperable"] == []
    assert run.summary["every_day"]["cost_per_year"] == pytest.approx(run.objective, rel=0.05)
    assert "Every day against the limits" in [chart.title for chart in view_of(run).charts]


def test_a_day_that_the_plant_cannot_serve_is_named(study):
    study.replace("influent", dated([1000] * 9 + [9000]))
    study.set({"plant.periods": 1, "plant.gap": 0.2, "plant.reactor_bypass_max": 0})
    run = study.solve("plant", "decomposition")
    assert run.summary["every_day"]["inoperable"] == ["2025-01-10"]
    assert "period 2025-01-10" in run.warnings[0]
    assert view_of(run).cards[-1].figures[1].value == 1


def test_the_policy_study_never_gets_cheaper_as_it_tightens(example):
    run = example("bsm2").use_tool(
        "policy-study", {"standards": "1, 4", "penalty_rates": "28 280"}, scenario="3 periods"
    )
    totals = {(row["standard"], row["penalty_rate"]): row["total"] for row in run.tables["plant_policy"]}
    for path in ([("1", 28), ("1", 280), ("4", 280)], [("1", 28), ("4", 28), ("4", 280)]):
        assert all(totals[looser] <= totals[tighter] for looser, tighter in pairwise(path))
    assert all(0.95 * row["total"] <= row["bound"] <= row["total"] for row in run.tables["plant_policy"])
    overview, *others = view_of(run).charts
    assert np.sum([series.y for series in overview.series], axis=0) * 1e6 == pytest.approx(
        list(totals.values())
    )
    assert len(others) == 4


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"standards": "1, 7"}, "must be 1, 2, 3, 4 or own, not '7'"),
        ({"penalty_rates": "lots"}, "must be a number"),
        ({"penalty_rates": "1"}, "below plant.charge_rate"),
        ({"penalty_rates": " ".join(map(str, range(2, 30)))}, "from 1 to 60 cases"),
    ],
)
def test_the_policy_study_refuses_bad_lists(example, parameters, words):
    with pytest.raises(InputError, match=words):
        example("bsm2").use_tool("policy-study", parameters)
