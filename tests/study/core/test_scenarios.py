import pytest

from outfall import Control, InputError, Scaling, Scenario
from study.planners.codigestion.layers import GENERATORS
from study.reporting.presenting import view_of


@pytest.fixture
def besos(example):
    return example("besos")


def seen(study, scenario):
    return {row["id"]: row for row in type(study)(study.path).inputs(scenario).rows(GENERATORS)}


def test_a_scenario_is_made_changed_copied_and_deleted_by_command(besos, outfall, tmp_path):
    (tmp_path / "flows.csv").write_text("from,to,m3_d\nW1,R1,5\n")
    made = outfall(
        *("scenario", besos.path, "Wet", "--note", "A wet year", "--set", "codigestion.cod_n_max=50"),
        *("--scale", "generators.volume_m3_d=2,offset=1,kind=sludge", "--off", "generators=C1,C2"),
        *("--cell", "generators.W2.cod_mg_l=9000", "--cell", "links.W1>R1.km=2"),
        *("--table", f"fixed_flows={tmp_path / 'flows.csv'}"),
    )
    assert made.code == 0, made.err
    assert "3. Scale generators.volume_m3_d where kind is sludge: multiply by 2, add 1" in made.out
    rows = seen(besos, "Wet")
    assert (rows["W2"]["volume_m3_d"], rows["W2"]["cod_mg_l"], rows["C3"]["volume_m3_d"]) == (95, 9000, 9)
    assert "C1" not in rows
    flows = outfall("solve", besos.path, "codigestion", "--scenario", "Wet", "--json").json["flows"]
    assert (flows[0]["from"], flows[0]["m3_d"], flows[0]["km"]) == ("W1", 5, 2)
    outfall("scenario", besos.path, "Dry", "--copy-of", "Wet", "--drop", 3)
    assert seen(besos, "Dry")["W2"]["volume_m3_d"] == 47
    outfall("scenario", besos.path, "Wet", "--delete")
    assert [each["name"] for each in outfall("scenario", besos.path, "--json").json][-2:] == ["O2-cap", "Dry"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--off", "generators=W99"), "refers to W99"),
        (("--scale", "generators.name=2"), "holds no numbers"),
        (("--scale", "generators.cod_n=-1"), "cod_n must be above 0"),
        (("--scale", "generators.cod_n=much"), "factor must be a number"),
        (("--scale", "generators.cod_n=2,kind=slurry"), "must be sludge or industrial"),
        (("--scale", "generators.cod_n=2,id=W99"), "generators has none"),
        (("--cell", "generators.W1=3"), "--cell takes"),
        (("--set", "codigestion.population=0"), "must be at least 2"),
        (("--copy-of", "Nothing"), "no scenario 'Nothing'"),
        ((), "no scenario 'New'"),
    ],
)
def test_a_bad_change_is_refused(besos, outfall, options, words):
    reply = outfall("scenario", besos.path, "New", *options)
    assert reply.code == 2
    assert words in reply.err


def test_the_root_of_a_negative_value_is_refused(besos):
    besos.replace("generators", [row | {"gate_fee_per_m3": -4} for row in besos.rows("generators")])
    root = Scaling(layer="generators", column="gate_fee_per_m3", power=0.5)
    with pytest.raises(InputError, match="cannot raise"):
        besos.put_scenario(Scenario(name="Root", planner="codigestion", scalings=(root,)))


def test_renaming_never_overwrites_another(besos):
    with pytest.raises(InputError, match="'T' already"):
        besos.put_scenario(besos.state.scenarios["C"].model_copy(update={"name": "T"}), replacing="C")


def test_plans_stand_side_by_side_and_go_out_of_date_with_any_of_them(besos):
    run = besos.compare("codigestion", ["C", "T", "O1"])
    view = view_of(type(besos)(besos.path).runs[-1])
    biogas = next(row for row in view.sheets[0].rows if row["figure"] == "Biogas")
    assert list(biogas.values())[2:] == pytest.approx([3655, 5128, 7028], abs=1)
    assert [series.name for series in view.charts[1].series] == ["C", "T", "O1"]
    assert not besos.changes_since(run)
    besos.delete("scenarios", "T")
    assert besos.changes_since(run)


def test_solvers_are_compared_by_command_and_a_proven_plan_is_not_solved_again(besos, outfall):
    first = besos.solve("codigestion", scenario="O2")
    reply = outfall(
        "compare", besos.path, "codigestion", "--scenario", "O2,-", "--solver", "exact,ga", "--json"
    )
    plans = reply.json["plans"]
    assert [plan["plan"] for plan in plans] == ["O2 exact", "O2 ga", "As entered exact", "As entered ga"]
    assert plans[0]["run"] == first.id


def test_a_scenario_with_a_deleted_site_stops_the_comparison_before_any_solve(besos):
    besos.put_scenario(Scenario(name="Off", planner="codigestion", switched_off={"generators": ("C7",)}))
    besos.replace("generators", besos.rows("generators")[:-1])
    with pytest.raises(InputError, match="Scenario 'Off' refers to C7"):
        besos.compare("codigestion")
    assert not besos.runs


def test_a_cancel_compares_what_was_found(besos):
    besos.routes()
    control = Control()
    besos.journal.listeners.append(control.cancel)
    run = besos.compare("codigestion", ["C", "T", "M"], control=control)
    assert [plan["plan"] for plan in run.summary["plans"]] == ["C"]
    assert "Cancelled" in run.warnings[0]


def test_runs_are_compared_by_number_and_one_with_no_plan_is_a_gap(besos):
    good = besos.solve("codigestion")
    besos.set({"codigestion.include_own_sludge": True, "codigestion.toxicity_max": 0.1})
    none = besos.solve("codigestion")
    run = besos.use_tool("compare", {"runs": f"{good.id}, {none.id}"})
    assert list(view_of(run).sheets[0].rows[0].values())[2:] == [good.objective, None]
    assert f"run {good.id}" in run.warnings[0]
    with pytest.raises(InputError, match="Leave out run 1"):
        besos.use_tool("compare", {"runs": f"{good.id} 1"})
