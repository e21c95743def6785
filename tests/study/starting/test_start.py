import datetime

import pytest

from outfall import Control, InputError, Study
from study.core.views import PALE
from study.reporting.presenting import view_of
from study.starting.land import season_settings
from study.starting.start import start_study
from tests.gis.networks import Sketch
from tests.study.starting.maps import countryside, slope


def people(study):
    return {row["id"]: row["population"] for row in study.rows("towns")}


def test_people_come_from_tags_homes_or_streets(tmp_path):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path))
    # 3,600 m² of floor at 60 a head, with none for the brewery's shed; 2 km of street at 150.
    assert people(study) == pytest.approx({"Ashby": 30_000, "Cole": 300, "Brook": 60}, abs=1)
    assert [row["basis"] for row in study.rows("towns")] == [
        "mapped: position, population",
        "mapped: position; estimated: population, from streets",
        "mapped: position; estimated: population, from homes",
    ]
    industries = [row for row in study.rows("generators") if row["kind"] == "industrial"]
    assert {row["name"]: row["waste_type"] for row in industries} == {
        "Dairy": "cheese whey",
        "Brook Brewery": "brewers' spent grain",
    }
    assert [len(study.rows(layer)) for layer in ("fields", "schools", "digesters")] == [1, 1, 1]
    assert all(row["basis"] for table in study.state.tables.values() for row in table.rows)


@pytest.mark.parametrize(
    ("country", "given", "ashby", "cole"),
    [(33_600, None, 30_000, 3000), (5_000_000, None, 30_000, 300), (33_600, 15_180, 15_000, 150)],
    ids=["the map's total", "a country that is not this extract", "a given total below the tags"],
)
def test_towns_are_scaled_to_a_known_total(tmp_path, country, given, ashby, cole):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path, country), population=given)
    assert [people(study)[town] for town in ("Ashby", "Cole")] == pytest.approx([ashby, cole], rel=0.005)
    assert ("estimated" in study.rows("towns")[0]["basis"]) == (ashby != 30_000)


def test_without_terrain_the_sewers_are_skipped_and_the_rest_go_on(tmp_path, outfall):
    path = tmp_path / "s.gpkg"
    started = outfall("start", path, countryside(tmp_path), "--json").json
    assert started["checklist"] == [
        row["confirm"] for row in outfall("show", path, "checklist", "--json").json
    ]
    study = Study(path)
    # At its full cost no digester pays here, and there would be no cake.
    study.set({"biosolids.points": 2, "study.region_samples": 10, "codigestion.costing": "simple"})
    summary = study.plan_region()
    assert list(summary.summary["skipped"]) == ["sewers"]
    assert len(summary.warnings) == 1
    assert "no terrain" in summary.warnings[0]
    assert set(summary.summary["runs"]) == {"plant", "codigestion", "biosolids"}
    (works,) = (row for row in study.rows("generators") if row["kind"] == "sludge")
    by_load_m3_d = sum(people(study).values()) * 60e-6 / 0.03
    assert (works["name"], works["volume_m3_d"]) == ("Ashby", pytest.approx(by_load_m3_d))
    assert study.rows("existing_plants")[0]["mapped_name"] == "Ashby works"
    sampled = [run.planner for run in study.runs if run.kind == "uncertainty"]
    assert sampled == ["plant", "codigestion", "biosolids", "sewers"]  # The last is the master plan.
    study.plan_region()
    assert sum(run.kind == "uncertainty" for run in study.runs) == 4

    for layer in ("digesters", "fields"):
        study.replace(layer, [])
    study.delete("runs", *(run.id for run in study.runs if run.planner != "plant"))
    summary = study.plan_region().summary
    assert (list(summary["skipped"]), list(summary["runs"])) == (
        ["sewers", "codigestion", "biosolids"],
        ["plant"],
    )


def test_without_terrain_the_plans_follow_the_population(tmp_path):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path))
    study.set({"study.region_samples": None})
    study.replace("fields", [])
    before = study.plan_region()
    assert study.settings["codigestion.digestate_is_spread"] is False
    assert not [row for row in before.summary["solids"] if "pread" in row["to"]]
    study.replace("towns", [row | {"population": 2 * row["population"]} for row in study.rows("towns")])
    assert all(study.changes_since(study.latest_plan(name)) for name in ("plant", "codigestion"))
    solids = [
        sum(row["dry_t_d"] for row in run.summary["solids"] if row["to"] != "Digesters")
        for run in (before, study.plan_region())
    ]
    assert solids[1] > 1.4 * solids[0]


def test_terrain_can_be_added_later(tmp_path):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path))
    study.replace("fields", [])
    study.solve("plant")
    study.use_tool("plant-to-generators")
    study.use_tool("propose-region", {"raster": slope(tmp_path / "ground.tif")})
    study.set(
        {"sewers.chains": 1, "sewers.effort": 0.01, "sewers.bound_seconds": 0, "study.region_samples": None}
    )
    assert list(study.plan_region().summary["skipped"]) == ["biosolids"]
    built = {row["id"] for row in study.latest_plan("sewers").tables["built_plants"]}
    assert {row["id"] for row in study.rows("generators") if row["kind"] == "sludge"} == built


def test_a_candidate_that_is_not_built_is_not_drawn_as_a_digester(tmp_path):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path))
    study.set({"codigestion.tank_cost_1000_m3": 1e9, "study.region_samples": None})
    view = view_of(study.solve("codigestion"))
    assert [(each.label, each.colour) for each in view.map_layers[0].features] == [("", PALE)]
    assert [("No digester at", "D1")] in [
        [(each.label, each.text) for each in card.figures] for card in view.cards
    ]
    assert "no cake" in study.plan_region().summary["skipped"]["biosolids"]


def test_one_planner_does_not_preview_the_plans_of_the_next(tmp_path):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path))
    control = Control()
    study.solve("plant", control=control)
    study.solve("codigestion", control=control)
    assert control.best_so_far().tables["plant_costs"]


def test_with_terrain_the_sewers_are_ready_to_solve(tmp_path):
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path), [slope(tmp_path / "ground.tif")])
    assert study.missing("sewers") == []
    assert [row["id"] for row in study.rows("plant_sites") if row["basis"] == "mapped: position"] == ["W1"]
    assert {row["kind"] for row in study.rows("generators")} == {"industrial"}


def test_terrain_under_some_towns_costs_only_the_sewers(tmp_path):
    study, warnings = start_study(
        tmp_path / "s.gpkg", countryside(tmp_path), [slope(tmp_path / "g.tif", -3, 7)]
    )
    assert "Cole" in warnings[-1]
    assert study.missing("sewers")
    assert not study.missing("plant")


@pytest.mark.parametrize(("west_km", "words"), [(14, "under none of the towns"), (300, r"g\.tif")])
def test_terrain_that_misses_leaves_no_study(tmp_path, west_km, words):
    with pytest.raises(InputError, match=words):
        start_study(
            tmp_path / "s.gpkg", countryside(tmp_path), [slope(tmp_path / "g.tif", west_km, west_km + 9)]
        )
    assert not (tmp_path / "s.gpkg").exists()


def test_an_extract_with_no_settlements_leaves_no_study(tmp_path):
    with pytest.raises(InputError, match="has no settlements"):
        start_study(tmp_path / "s.gpkg", Sketch(tmp_path, A=(0, 0), B=(1, 0)).road("AB").write())
    assert not (tmp_path / "s.gpkg").exists()


def test_a_bare_town_is_assumed_to_have_a_plant(tmp_path):
    sketch = Sketch(tmp_path, A=(0, 0), B=(1, 0)).road("AB")
    sketch.node("A", {"place": "town", "name": "Ashby", "population": "5000"})
    study, _ = start_study(tmp_path / "s.gpkg", sketch.write())
    (plant,) = study.rows("existing_plants")
    assert [row["volume_m3_d"] for row in study.rows("generators")] == [pytest.approx(10)]
    assert "assumed" in plant["basis"]


def test_a_study_is_never_replaced(study, tmp_path, outfall):
    before = study.path.read_bytes()
    assert "already exists" in outfall("start", study.path, countryside(tmp_path)).err
    assert study.path.read_bytes() == before


@pytest.mark.parametrize(("latitude", "start"), [(45, "2031-10-01"), (-20, "2032-04-01")])
def test_the_season_starts_next_autumn(latitude, start):
    assert season_settings(latitude, datetime.date(2031, 6, 5))["biosolids.start"] == start
