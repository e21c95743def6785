import geopandas
import numpy as np
import pytest
import rasterio
import shapely

from gis.terrain.grid import Terrain
from outfall import Study
from study.core.errors import InputError
from study.core.state import BASEMAP
from study.editing import add_row, move_site
from study.importing.choices import ImportChoices
from study.planners.haulage.roads import basemap_of
from study.planners.sewers.ground import ground_between
from tests.study.planners.sewers.checks import assert_swmm_agrees
from tests.study.planners.sewers.conftest import QUICK
from tests.study.planners.sewers.regions import gorge, plain, write_raster


def solved_population(study):
    study.set(QUICK)
    run = study.solve("sewers")
    assert 0 < run.summary["min_do_mg_l"] < 10
    return sum(row["population"] for row in run.summary["plants"])


def test_una_from_towns_a_raster_and_rivers(study, shared):
    data = shared / "data" / "una"
    study.import_file(
        "towns", data / "una_towns.csv", ImportChoices(columns={"pop_total_2010": "population"})
    )
    study.use_tool(
        "propose-region", {"raster": data / "una_dem_15s.tif", "river": data / "una_rivers.geojson"}
    )
    rivers = {row["id"]: row["into"] for row in study.rows("river")}
    assert rivers == {"Una": None, "Chata": "Una", "Pirangi": "Una", "Jacuípe": "Una"}
    basin_km2 = geopandas.read_file(data / "una_basin.geojson").to_crs(32724).area.sum() / 1e6
    drained = sum(row["catchment_km2"] for name in ("reaches", "tributaries") for row in study.rows(name))
    assert drained == pytest.approx(basin_km2, rel=0.12)
    assert solved_population(study) == 823_032


def test_andorra_drains_down_its_valleys(study, shared):
    study.import_roads(shared / "data" / "osm" / "andorra.osm.pbf")
    study.import_file("towns", shared / "cases" / "andorra" / "towns.csv")
    study.use_tool("propose-region", {"raster": shared / "data" / "osm" / "N42E001.hgt.zip"})
    assert sum("epuradora" in row["name"] for row in study.rows("plant_sites")) == 2
    study.set(QUICK)
    run = study.solve("sewers")
    assert run.summary["pump_stations"] <= 8
    assert run.summary["pumping_kwh_per_year"] <= 300_000
    rivers = {row["id"]: row["river"] for row in run.tables["built_plants"]}
    assert [rivers[row["plant"]] for row in run.tables["served_towns"] if row["id"] == "Pas de la Casa"] == [
        "L'Ariège"
    ]


def test_malta_discharges_to_the_sea_and_lays_no_pipe_in_it(study, shared, tmp_path):
    study.import_roads(shared / "data" / "osm" / "malta.osm.pbf")
    places = {
        "Valletta": (14.513, 35.899),
        "Mosta": (14.426, 35.909),
        "Zejtun": (14.533, 35.856),
        "Victoria": (14.24, 36.044),
    }
    study.replace(
        "towns",
        [{"id": key, "lon": lon, "lat": lat, "population": 15_000} for key, (lon, lat) in places.items()],
    )
    raster = write_raster(tmp_path / "level.tif", (14.1, 35.7, 14.7, 36.2), np.full((250, 300), 20.0))
    study.use_tool("propose-region", {"raster": raster, "sites": 3})
    study.set(QUICK)
    run = study.solve("sewers")
    assert "sea" in {row["river"] for row in run.tables["built_plants"]}
    channel = shapely.LineString([(14.29, 35.97), (14.38, 36.02)])
    assert not any(row["geometry"].intersects(channel) for row in study.rows("sewer_links"))


@pytest.mark.parametrize("seed", range(2))
def test_a_winding_gorge_on_a_noisy_grid_needs_no_pump(study, tmp_path, seed):
    # Dear plants, so that one sewer must run the whole gorge.
    study.set({"sewers.small_build": 50_000, "sewers.large_build": 50_000})
    study.use_tool("propose-region", {"raster": gorge(study, tmp_path, seed)})
    study.set(QUICK)
    run = study.solve("sewers")
    assert (run.summary["pump_stations"], len(run.summary["plants"])) == (0, 1)
    if not seed:
        assert_swmm_agrees(study, tmp_path)


def test_a_plain_has_no_station_that_lifts_millimetres(study, tmp_path):
    study.use_tool("propose-region", {"raster": plain(study, tmp_path)})
    study.set(QUICK)
    run = study.solve("sewers")
    assert min(row["head_m"] for row in run.tables["pump_stations"]) >= 0.5
    leaving = {row["from"]: row for row in run.tables["sewers"]}
    for row in run.tables["sewers"]:
        if row["kind"] == "gravity" and (below := leaving.get(row["to"])) and below["kind"] != "pumped":
            assert below["start_invert_m"] == pytest.approx(row["end_invert_m"] - row["end_drop_m"], abs=1e-3)
    assert_swmm_agrees(study, tmp_path)


def test_corridors_go_round_a_no_go_area_and_a_fenced_town_is_named(study, tmp_path, outfall):
    whole = plain(study, tmp_path)
    with rasterio.open(whole) as raster:
        levels, (west, south, east, north) = raster.read(1), raster.bounds
    halves = [
        write_raster(tmp_path / "west.tif", (west, south, (west + east) / 2, north), np.hsplit(levels, 2)[0]),
        write_raster(tmp_path / "east.tif", ((west + east) / 2, south, east, north), np.hsplit(levels, 2)[1]),
    ]
    assert "no level for" in outfall("tool", study.path, "propose-region", f"raster={halves[0]}").err
    assert outfall("tool", study.path, "propose-region", *(f"raster={each}" for each in halves)).code == 0
    study = Study(study.path)
    area = (
        max((row["geometry"] for row in study.rows("sewer_links")), key=shapely.length)
        .interpolate(0.5, normalized=True)
        .buffer(0.004)
    )
    study.replace("no_go", [{"id": "Fen", "geometry": area}])
    study.use_tool("propose-region")
    assert not any(row["geometry"].intersects(area) for row in study.rows("sewer_links"))
    town = shapely.Point(study.rows("towns")[0]["lon"], study.rows("towns")[0]["lat"])
    add_row(study, "no_go", {"id": "Moat", "geometry": town.buffer(0.006) - town.buffer(0.004)})
    with pytest.raises(InputError, match="no_go area Moat cuts T0 off from every plant site"):
        study.use_tool("propose-region")


def test_a_town_in_a_lake_is_named(example):
    valley = example("valley")
    (ring,) = basemap_of(valley.state.assets[BASEMAP]).areas["water"]
    lon, lat = shapely.polygons(ring).point_on_surface().coords[0]
    add_row(valley, "towns", {"id": "Sunk", "population": 500, "lon": lon, "lat": lat})
    with pytest.raises(InputError, match="No corridor leads from Sunk"):
        valley.use_tool("propose-region")


def test_the_valley_from_its_osm_river_and_stored_terrain(example):
    valley = example("valley")
    valley.delete("tables", "river")
    sites = valley.rows("plant_sites")
    valley.use_tool("propose-region", {"river_name": "river averne", "keep_sites": True})
    assert [(row["id"], row["lon"]) for row in valley.rows("plant_sites")] == [
        (row["id"], row["lon"]) for row in sites
    ]
    assert valley.rows("river")[0]["name"] == "River Averne"
    assert valley.missing("sewers") == []
    with pytest.raises(InputError, match="no river called 'Nile'"):
        valley.use_tool("propose-region", {"river_name": "Nile"})


def test_a_river_drawn_uphill_is_refused_until_it_is_reversed(example):
    valley = example("valley")
    (row,) = valley.rows("river")
    valley.replace("river", [row | {"geometry": shapely.reverse(row["geometry"])}])
    before = valley.state
    for attempt in (lambda: valley.use_tool("propose-region"), lambda: valley.solve("sewers")):
        with pytest.raises(InputError, match="drawn uphill"):
            attempt()
    assert valley.state is before
    valley.use_tool("propose-region", {"reverse": True})
    assert valley.rows("river")[0]["geometry"].equals_exact(row["geometry"], 1e-6)


def test_a_site_outside_the_raster_is_named(example):
    valley = example("valley")
    move_site(valley, "plant_sites", 2, 3.5, 46.3)
    with pytest.raises(InputError, match="no elevation_m for T3, and the terrain does not reach"):
        valley.solve("sewers")
    add_row(valley, "towns", {"id": "Far", "population": 5, "lon": 5.0, "lat": 46.3})
    with pytest.raises(InputError, match="no level for Far"):
        valley.use_tool("propose-region")


def test_proposing_says_what_it_lacks(brook):
    with pytest.raises(InputError, match="no terrain yet"):
        brook.use_tool("propose-region")


@pytest.mark.parametrize("keep_sites", [True, False])
def test_a_region_with_no_river_gets_corridors(study, tmp_path, keep_sites):
    raster = plain(study, tmp_path)
    study.delete("tables", "river")
    study.replace("towns", study.rows("towns")[:3])
    study.replace("plant_sites", [{"id": "S", "lon": 0.05, "lat": 0.005}])
    proposal = study.use_tool("propose-region", {"raster": raster, "keep_sites": keep_sites})
    assert "no river is modelled" in proposal.warnings[-1]
    study.set(QUICK)
    run = study.solve("sewers")
    assert run.summary["min_do_mg_l"] is None
    assert {row["river"] for row in run.tables["built_plants"]} == {None if keep_sites else "ground"}


def test_a_river_from_outside_asks_for_its_flow_until_it_is_given(study, tmp_path):
    study.use_tool("propose-region", {"raster": plain(study, tmp_path)})
    study.set(QUICK | {"sewers.chains": 1, "sewers.effort": 0.01})
    assert any("catchment of Wend lies outside" in each for each in study.solve("sewers").warnings)
    first, *others = study.rows("reaches")
    study.replace("reaches", [first | {"inflow_m3_s": 3}, *others])
    run = study.solve("sewers")
    assert not any("lies outside" in each for each in run.warnings)
    assert run.tables["river_profile"][0]["flow_m3_s"] == pytest.approx(3)


def test_a_site_with_an_existing_plant_outlives_a_new_proposal(example):
    valley = example("valley")
    valley.replace("existing_plants", [])
    valley.replace("towns", [row | {"drains_to": None} for row in valley.rows("towns")])
    old = valley.rows("plant_sites")[3]
    valley.replace("existing_works", [{"id": "E", "kind": "plant", "from": old["id"], "capacity_pe": 5000}])
    valley.use_tool("propose-region", {"sites": 2})
    sites = valley.rows("plant_sites")
    assert [sites[0][name] for name in ("id", "lon", "extra_cost")] == [
        old[name] for name in ("id", "lon", "extra_cost")
    ]
    assert sum(row["id"].startswith("E") for row in sites) == 13
    assert valley.missing("sewers") == []


def test_a_link_follows_the_terrain_less_the_leeway():
    ridge = Terrain((0, -0.02, 0.05, 0.02), np.tile([100.0, 100, 130, 100, 100], (2, 1)))
    start, end = ({"lon": lon, "lat": 0, "elevation_m": 200} for lon in (0.005, 0.045))
    assert ground_between(start, end, None, ridge, 10)[1] == pytest.approx([200, 200, 220, 200, 200])
