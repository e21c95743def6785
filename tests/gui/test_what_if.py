import pytest
import shapely
from PySide6.QtCore import QPoint, Qt

from gui.panels.levers import GaugeView
from outfall import Scenario, Study


@pytest.fixture
def valley(user, example):
    study = example("valley")
    study.set({"codigestion.digestate_is_spread": True})  # Industrial waste then pays, and each flow matters.
    study.solve("codigestion")
    return user.open(study)


def flows(run):
    return {f"{row['from']} → {row['to']}": row["m3_d"] for row in run.tables["flows"]}


def test_a_flow_is_explained_forbidden_and_shown_as_a_difference(user, valley):
    first = user.session.run
    name = max(flows(first), key=flows(first).get)
    user.pick_on_map(user.on_feature(("flows", name), 0.2), f"Why {name}")
    answer = user.read_message()
    assert f"If you forbid {name}" in answer
    assert "Saving: " in answer
    assert valley.latest_plan() is first
    user.pick_on_map(user.on_feature(("flows", name), 0.2), f"Forbid {name}")
    user.wait()
    second = Study(valley.path).latest_plan()
    assert name not in flows(second)
    assert second.objective < first.objective
    before, after = (f"{run.summary['business_case']['saving_per_year']:,.0f}" for run in (first, second))
    assert after in answer

    user.click_entry("Runs", f"{first.id} ", Qt.KeyboardModifier.ControlModifier)
    drawn = {layer.name: layer for layer in user.workspace.map.frame.picture.scene.shown}
    assert {each.key[1] for each in drawn["removed"].features} == flows(first).keys() - flows(second).keys()
    assert {each.key[1] for each in drawn["added"].features} == flows(second).keys() - flows(first).keys()
    changes = {row["what"]: row["change"] for row in user.workspace.table.model.rows}
    assert changes[name] == -flows(first)[name]
    assert user.sees(f"Saving: {before} → {after}")

    user.click_entry("Runs", "Inputs only")
    user.pick_for_entry("Runs", "Inputs only", "Compare runs…")
    user.confirm()
    assert user.sees(f"Run {second.id} against run {first.id}")
    user.tool("Undo")
    assert (valley.rows("fixed_flows"), valley.latest_plan()) == ([], first)


def test_forcing_what_cannot_be_names_the_limit_and_changes_nothing(user, valley):
    rich = max(valley.rows("generators"), key=lambda row: row["cod_mg_l"] or 0)
    rows = [row | {"volume_m3_d": 500} if row == rich else row for row in valley.rows("generators")]
    valley.replace("generators", rows)
    user.wait()
    before = valley.state
    user.pick_on_map(user.on_map(rich), f"Force {rich['id']} → ")
    user.confirm()
    message = user.read_message()
    assert "nothing was changed" in message
    assert any(limit in message for limit in ("Spare capacity", "Shortest retention", "Highest organic load"))
    assert valley.state is before
    user.pick_on_map(user.on_map(rich), f"Force {rich['id']} → ")
    user.find("m3_d").setText("1")
    user.confirm()
    (fixed,) = valley.rows("fixed_flows")
    assert flows(user.session.run)[f"{rich['id']} → {fixed['to']}"] == 1


def test_the_plan_follows_a_dragged_limit_and_a_price_and_each_is_one_step(user, valley):
    first, canvas = user.session.run, user.workspace.map
    gauge = next(each for each in user.window.findChildren(GaugeView, "Organic load") if each.isVisible())
    start, end = (QPoint(round(gauge.x_of(share * gauge.gauge.high)), 23) for share in (1, 0.75))
    before, frame = valley.state, canvas.frame
    user.qtbot.mousePress(gauge, user.LEFT, pos=start)
    user.qtbot.mouseMove(gauge, end)
    user.qtbot.waitUntil(lambda: canvas.frame is not frame, timeout=60_000)
    assert canvas.frame.picture.scene.layers[2].features == user.session.trial.map_layers[2].features
    tried = user.session.trial.figures[0].value
    assert valley.state is before
    assert tried < first.summary["business_case"]["saving_per_year"]
    user.qtbot.mouseRelease(gauge, user.LEFT, pos=end)
    user.wait()
    assert valley.settings["codigestion.olr_max"] == pytest.approx(
        0.75 * first.settings["codigestion.olr_max"], 0.03
    )
    assert user.session.run.summary["business_case"]["saving_per_year"] == pytest.approx(tried, rel=0.03)
    user.tool("Undo")
    assert valley.state is before

    valley.put_scenario(Scenario(name="Dear", planner="codigestion"))
    valley.solve("codigestion", scenario="Dear")
    user.click_entry("Scenarios", "Dear")
    slider = user.find("Biogas value")
    slider.setSliderDown(True)
    slider.setSliderPosition(2 * slider.value())
    user.qtbot.waitUntil(lambda: user.session.trial is not None, timeout=60_000)
    slider.setSliderDown(False)
    user.wait()
    assert valley.state.scenarios["Dear"].settings == {"codigestion.biogas_value_per_nm3": 0.72}
    assert (valley.state.settings, user.session.run.objective > first.objective) == (before.settings, True)


def test_trucks_go_round_a_closed_road_until_it_is_opened(user, valley):
    def lengths():
        return {(row["from"], row["to"]): row for row in valley.routes().tables["routes"]}

    before = lengths()
    flow = max(user.session.run.tables["flows"], key=lambda row: row["km"])
    pair = flow["from"], flow["to"]
    user.pick_on_map(user.on_feature(("flows", " → ".join(pair))), "Close this road")
    user.wait()
    (closure,) = Study(valley.path).rows("closed_roads")
    point = shapely.Point(closure["lon"], closure["lat"])
    assert flow["geometry"].distance(point) < 3e-5
    assert lengths()[pair]["minutes"] > before[pair]["minutes"]
    assert min(row["geometry"].distance(point) for row in user.session.run.tables["flows"]) > 3e-5
    user.pick_on_map(user.on_map(closure), "Open this road again")
    user.wait()
    assert (valley.rows("closed_roads"), lengths()[pair]["km"]) == ([], before[pair]["km"])


def test_sewers_and_plants_are_forbidden_and_forced(user, example):
    study = example("valley")
    study.set({"sewers.effort": 0.1, "sewers.bound_seconds": 0, "sewers.do_min_mg_l": None})
    first = study.solve("sewers")
    study = user.open(study)

    def laid():
        return {f"{row['from']} → {row['to']}" for row in user.session.run.tables["sewers"]}

    plant = max(first.tables["built_plants"], key=lambda row: row["population"])
    user.pick_on_map(user.on_map(plant), f"Forbid a plant at {plant['id']}")
    user.wait()
    assert plant["id"] not in [row["id"] for row in user.session.run.tables["built_plants"]]
    user.pick_on_map(user.on_map(plant), f"Force a plant at {plant['id']}")
    user.wait()
    assert plant["id"] in [row["id"] for row in user.session.run.tables["built_plants"]]
    longest = max(user.session.run.tables["sewers"], key=lambda row: row["km"])
    name = f"{longest['from']} → {longest['to']}"
    user.pick_on_map(user.on_feature(("sewers", name)), f"Forbid the link {name}")
    user.wait()
    assert name not in laid()
    user.click_entry("Runs", "Inputs only")
    (link,) = [row for row in study.rows("sewer_links") if row["forbidden"]]
    key = "sewer_links", f"{link['from']} → {link['to']}"
    user.pick_on_map(user.on_feature(key), f"Force a sewer {name}")
    user.wait()
    assert name in laid()
