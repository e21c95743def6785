import numpy as np
import pytest

from optimisation.sewers import annealing
from study.core.views import Focus
from study.planners.sewers.details import PlanDetails
from study.planners.sewers.present import present
from study.planners.sewers.survey import HUMP, SLIGHT_RISE, why_to_survey
from tests.study.planners.sewers.checks import assert_swmm_agrees


def change(study, layer, at, **cells):
    rows = study.rows(layer)
    rows[at] |= cells
    study.replace(layer, rows)


def test_a_nutrient_is_shown_when_it_has_a_standard(brook):
    def shown():
        view = present(brook.solve("sewers"), Focus())
        titles = [each.title for each in (*view.map_layers, *view.charts)]
        return [each for each in (*(figure.label for figure in view.figures), *titles) if "hosphorus" in each]

    assert shown() == ["BOD, nitrogen and phosphorus"]
    brook.set({"sewers.phosphorus_max_mg_l": 4})
    assert shown()[:2] == ["Highest phosphorus"] * 2
    assert shown()[-1] == "Phosphorus along River"


def test_the_lands_diffuse_load_reaches_the_river(brook):
    change(brook, "reaches", 0, catchment_km2=40)
    brook.set({"sewers.diffuse_phosphorus_kg_km2": 30, "sewers.diffuse_nitrate_kg_km2": 100})
    change(brook, "reaches", 0, diffuse_nitrate_kg_km2=1000)
    top = brook.solve("sewers").tables["river_profile"][0]
    m3_a_year = 0.2 * 86_400 * 365
    assert top["phosphorus_mg_l"] == pytest.approx(0.05 + 40 * 30e3 / m3_a_year, rel=1e-3)
    assert top["nitrate_mg_l"] == pytest.approx(0.5 + 40 * 1e6 / m3_a_year, rel=1e-3)


def test_only_a_change_that_could_alter_the_layout_needs_a_new_search(brook, monkeypatch):
    first, searches, search = brook.solve("sewers"), [], annealing.solve
    monkeypatch.setattr(annealing, "solve", lambda *given: searches.append(1) or search(*given))
    change(brook, "plant_sites", 0, effluent_ammonia_mg_l=1)
    second = brook.solve("sewers")
    assert (searches, second.objective) == ([], first.objective)
    assert second.summary["min_do_mg_l"] > first.summary["min_do_mg_l"]
    for values in ({"sewers.pump_fixed": 1}, {"sewers.do_min_mg_l": 1}, {"sewers.bod_decay": 0.3}):
        brook.set(values)
        brook.solve("sewers")
    assert len(searches) == 3


def test_a_villages_sewer_needs_no_pump_on_gently_falling_ground(brook):
    change(brook, "towns", 1, population=200, elevation_m=72)  # It falls 1 in 175 to its site.
    brook.set({"sewers.peak_factor": 2})
    assert brook.solve("sewers").summary["pump_stations"] == 0
    brook.set({"sewers.cleansing_slope": 0})
    assert brook.solve("sewers").summary["pump_stations"] == 1


def test_an_existing_sewer_lies_under_ground_that_sags(brook, tmp_path):
    change(brook, "sewer_links", 0, profile_m="0 150; 500 115; 2101 100")
    brook.replace(
        "existing_works", [{"id": "E", "kind": "sewer", "from": "A", "to": "P", "diameter_mm": 500}]
    )
    run = brook.solve("sewers")
    section = PlanDetails.of(run).sections[0]
    assert run.tables["sewers"][0]["existing"]
    assert min(section.ground_m[1:-1]) < 115.1
    assert np.subtract(section.ground_m, section.invert_m) == pytest.approx(2.5)
    assert_swmm_agrees(brook, tmp_path)


@pytest.mark.parametrize(
    ("level_m", "raster_m", "reason"),
    [
        (90, (90, 104, 60), HUMP),
        (90, (100, 85, 70), None),
        (59, (59, 60, 60), SLIGHT_RISE),
        (30, (30, 45, 60), None),
    ],
    ids=["a hump", "a raster that is too high all along", "a slight rise", "a real climb"],
)
def test_a_design_that_rests_on_the_raster_needs_a_survey(brook, monkeypatch, level_m, raster_m, reason):
    def with_raster(design, section, max_depth_m):
        along = tuple(zip(np.linspace(0, section.chainage_m[-1], 3), raster_m, strict=True))
        is_from_b = section.ground_m[0] == level_m
        return why_to_survey(design, section.model_copy(update={"raster_m": along * is_from_b}), max_depth_m)

    monkeypatch.setattr("study.planners.sewers.outcome.why_to_survey", with_raster)
    change(brook, "towns", 1, elevation_m=level_m)
    run = brook.solve("sewers")
    assert next(row["survey"] for row in run.tables["sewers"] if row["from"] == "B") == reason
    assert any("Survey these sewers first" in each for each in run.warnings) == bool(reason)


def test_a_flow_that_no_pipe_carries_is_given_with_the_limit(brook):
    brook.set({"sewers.diameters_mm": "100 200", "sewers.peak_factor": 3, "sewers.infiltration": 0})
    message = brook.solve("sewers").message
    assert "no pipe carries the 156 L/s from A" in message
    assert "of 200 mm, takes 79 L/s" in message
