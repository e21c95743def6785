import numpy as np
import pytest

from gis.basemap import Place
from gis.terrain.grid import Terrain
from study.planners.register.drainage import drainage_of
from study.starting import checklist_of
from study.starting.plants import find_register
from study.starting.start import start_study
from tests.gis.networks import lonlat
from tests.study.starting.maps import countryside, slope


def town(key, km, people):
    return {"id": key, "population": people, **dict(zip(("lon", "lat"), lonlat(km, 0), strict=True))}


def mapped(km, name=""):
    return Place(name, "wastewater_plant", *lonlat(km, 0))


@pytest.fixture
def started(tmp_path):
    return start_study(tmp_path / "s.gpkg", countryside(tmp_path), [slope(tmp_path / "ground.tif")])[0]


def test_a_works_mapped_as_a_row_of_tanks_is_one_plant():
    parts = [mapped(1.0), mapped(1.2, "Sewage works"), mapped(1.4), mapped(1.6), mapped(6)]
    register = find_register(parts, [], [town("A", 0, 5000), town("B", 7, 900)], None)
    assert [(row["name"], row["mapped_name"], row["capacity_pe"]) for row in register.plants] == [
        ("A", "Sewage works", 5000),
        ("B", None, 900),
    ]


def test_no_plant_is_invented_for_a_town_that_a_mapped_one_can_serve():
    towns = [town("Far", 17, 9000), town("Between", 14, 500), town("Further", 19, 100)]
    register = find_register([mapped(0)], [], towns, None)
    assert register.drains_to == {"Far": "W1", "Further": "W1", "Between": "W2"}
    assert [row["capacity_pe"] for row in register.plants] == [0, 500]


def test_a_town_drains_down_its_own_valley_and_a_remote_hamlet_nowhere():
    km = np.linspace(-1, 13, 140)
    ground = np.tile(np.interp(km, (0, 2, 3, 10, 13), (100, 400, 250, 90, 200)), (20, 1))
    terrain = Terrain((*lonlat(-1, -1), *lonlat(13, 1)), ground)
    towns = [town("Beyond the ridge", 3.5, 3000), town("Hamlet", 5, 60)]
    register = find_register([mapped(0), mapped(10)], [], towns, terrain)
    assert register.drains_to == {"Beyond the ridge": "W1"}
    assert register.plants[0]["lon"] == pytest.approx(lonlat(10, 0)[0], abs=1e-5)


def test_the_mapped_plant_is_kept_and_its_connection_costs_nothing(started):
    started.set({"sewers.chains": 1, "sewers.effort": 0.1, "sewers.bound_seconds": 0})
    assert [row["drains_to"] for row in started.rows("towns")] == ["W1", None, None]
    run = started.solve("sewers")
    kept = next(row for row in run.tables["built_plants"] if row["id"] == "W1")
    assert (kept["action"], kept["population"], kept["build_cost"]) == ("keep", 30_000, 0)
    assert [row["cost"] for row in run.tables["sewers"] if row["connection"]] == [0]
    assert any("is estimated: Ashby to W1" in each for each in run.warnings)


@pytest.mark.parametrize("key", ["KA 1", "W1"], ids=["another id", "the same id, elsewhere"])
def test_the_estimate_gives_way_to_a_clients_register(started, key):
    lon, lat = lonlat(9.5, -0.2)
    started.replace("existing_plants", [{"id": key, "capacity_pe": 400, "lon": lon, "lat": lat}])
    assert started.missing("sewers") == []
    assert drainage_of(started.inputs()).drains_to == {"Ashby": "none", "Cole": key, "Brook": "none"}
    started.replace("towns", [row | {"drains_to": "Typo"} for row in started.rows("towns")])
    assert "drains to Typo" in started.missing("sewers")[0]


def test_the_eeas_table_gives_sizes_and_checks_the_population(tmp_path):
    lines = ["uwwCode,uwwName,uwwLongitude,uwwLatitude,uwwLoadEnteringUWWTP,uwwCapacity"]
    neighbours = ("X", (90, 50), 1), ("City", (11.5, 0), 200_000)
    for key, place, load in (("A", (0.9, -0.2), 12_000), ("C", (9.6, -0.3), 320), *neighbours):
        lines.append(",".join(map(str, (key, f"{key} works", *lonlat(*place), load, 2 * load))))
    (table := tmp_path / "eea.csv").write_text("\n".join(lines))
    study, _ = start_study(tmp_path / "s.gpkg", countryside(tmp_path), plants=table)
    plants = {row["id"]: row for row in study.rows("existing_plants")}
    assert {key: row["capacity_pe"] for key, row in plants.items()} == {"A": 24_000, "C": 640}
    assert plants["A"]["lon"] == pytest.approx(lonlat(0.5, -0.2)[0], abs=1e-5)
    (loads,) = (each for each in checklist_of(study.state) if each.startswith("Loads"))
    assert "A works treats 12,000 PE and its towns have 30,060" in loads
    assert "correct the populations" in loads
