import pytest
import shapely

from optimisation.codigestion import siting
from outfall import CancelledError, Control, InputError
from study import editing
from study.planners.haulage import routing


def first_route(study):
    return study.routes().tables["routes"][0]


def test_routes_are_kept_until_something_that_shapes_them_changes(example):
    study = example("valley")
    run = study.routes()
    editing.change_rows(study, "generators", {0: {"volume_m3_d": 1}})
    assert study.routes() is run
    study.set({"routing.prefer": "shortest"})
    assert study.changes_since(run) == ["routing.prefer"]
    shorter = study.routes()
    assert study.runs == [shorter]
    pairs = list(zip(shorter.tables["routes"], run.tables["routes"], strict=True))
    assert all(new["km"] <= old["km"] + 1e-6 for new, old in pairs)
    assert any(new["km"] < old["km"] for new, old in pairs)


def test_a_link_overrides_only_what_it_gives(example):
    study = example("valley")
    computed = first_route(study)
    study.replace("links", [{"from": computed["from"], "to": computed["to"], "km": 99}])
    assert (first_route(study)["km"], first_route(study)["social_impact"]) == (99, computed["social_impact"])


def test_a_sensitive_place_raises_the_impact_of_the_route_past_it(example):
    study = example("valley")
    before = first_route(study)
    beside = before["geometry"].interpolate(0.5, normalized=True)
    study.replace("sensitive_places", [{"id": "clinic", "lon": beside.x, "lat": beside.y}])
    assert first_route(study)["social_impact"] > before["social_impact"]


def test_a_large_study_traces_only_the_routes_that_its_plan_uses(example, monkeypatch):
    expected = example("valley").solve("codigestion").tables["flows"]
    monkeypatch.setattr(routing, "MOST_PAIRS_WITH_LINES", 0)
    study = example("valley")
    flows = study.solve("codigestion").tables["flows"]
    assert {row["geometry"] for row in study.routes().tables["routes"]} == {None}
    assert all(
        shapely.equals(new["geometry"], old["geometry"]) for new, old in zip(flows, expected, strict=True)
    )


def test_cancel_does_not_wait_for_a_large_study_to_be_traced(example, monkeypatch):
    monkeypatch.setattr(routing, "MOST_PAIRS_WITH_LINES", 0)
    study, control, real = example("valley"), Control(), siting.solve

    def solve_then_cancel(*arguments):
        result = real(*arguments)
        control.cancel()
        return result

    monkeypatch.setattr(siting, "solve", solve_then_cancel)
    run = study.solve("codigestion", control=control)
    assert (run.status, {row["straight"] for row in run.tables["flows"]}) == ("optimal", {True})
    assert "before the routes were traced" in run.warnings[-1]


def test_a_site_far_from_any_road_is_warned_of_and_left_out(example):
    study = example("valley")
    editing.move_site(study, "generators", 1, 3.5, 47.0)
    run = study.solve("codigestion")
    assert any("W2 is unreachable" in warning for warning in run.warnings)
    assert "W2" not in {flow["from"] for flow in run.summary["flows"]}


def test_cancelled_routing_leaves_no_run(example):
    study, control = example("valley"), Control()
    control.cancel()
    with pytest.raises(CancelledError):
        study.routes(control=control)
    assert study.runs == []


def test_routing_says_what_it_lacks(study):
    for layer in ("generators", "digesters"):
        study.replace(layer, [{"id": "A", "lon": 2, "lat": 46}])
    with pytest.raises(InputError, match="There are no roads"):
        study.routes()
