"""Land, areas, names and treatment plants."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod

from gis.extract import Extract
from gis.projection import LocalProjection, step_lengths_m
from tests.gis.networks import GRID, bypassed

COAST = {"natural": "coastline"}
PLANT = {"man_made": "wastewater_plant"}


def signed_km2(shapes):
    rings = [shapely.linearrings(GRID.forward(ring) / 1000) for ring in shapes]
    return [round(shapely.polygons(ring).area * (1 if ring.is_ccw else -1), 2) for ring in rings]


def on_land(basemap, x, y):
    return any(
        shapely.contains_xy(shapely.polygons(GRID.forward(ring) / 1000), x, y)
        for ring in basemap.areas["land"]
    )


def test_no_coast_means_no_land_rings(tmp_path):
    assert len(bypassed(tmp_path).read()[1].areas["land"]) == 0


def test_island(tmp_path):
    assert signed_km2(bypassed(tmp_path).box("ghij", -1, -1, 5, 4, COAST).read()[1].areas["land"]) == [30]


@pytest.mark.parametrize("reach", [3.0, 1.8], ids=["crosses the map", "stops short"])
@pytest.mark.parametrize(("ways", "land_is_north"), [(("gh", "hi"), True), (("ih", "hg"), False)])
def test_open_coast_has_land_on_its_left(tmp_path, reach, ways, land_is_north):
    sketch = bypassed(tmp_path)
    sketch.points.update(g=(2 - reach, 1.5), h=(2, 1.4), i=(2 + reach, 1.5))
    basemap = sketch.way(ways[0], COAST).way(ways[1], COAST).read()[1]
    assert (on_land(basemap, 2, 2), on_land(basemap, 2, 1)) == (land_is_north, not land_is_north)


def test_multipolygon_has_a_clockwise_hole(tmp_path):
    sketch = bypassed(tmp_path).box("klmn", 1, 1, 2, 2, {})
    sketch.points.update(g=(0, 0), h=(0, 3), i=(3, 3), j=(3, 0))
    members = [("ghi", "outer"), ("gji", "outer"), ("klmnk", "inner")]
    sketch.way("ghi", {}).way("gji", {}).relation(members, {"type": "multipolygon", "natural": "water"})
    assert signed_km2(sketch.read()[1].areas["water"]) == [9, -1]


def test_river_keeps_its_direction_and_name(tmp_path):
    basemap = bypassed(tmp_path).way("FE", {"waterway": "river", "name": "Una"}).read()[1]
    (river,) = basemap.lines["river"]
    assert river[0, 0] > river[1, 0]
    assert [label.name for label in basemap.rivers] == ["Una"]


def test_the_topography_holds_what_a_pipeline_follows_crosses_and_avoids(tmp_path):
    sketch = bypassed(tmp_path).way("FE", {"waterway": "stream", "name": "Una"})
    sketch.way("EF", {"railway": "rail"}).way("AF", {"railway": "rail", "tunnel": "yes"})
    sketch.box("ghij", 0, 0, 1, 1, {"natural": "water"})
    sketch.box("klmn", 1, 1, 2, 2, {"natural": "water", "water": "river"})
    sketch.box("opqr", 0, 0, 3, 3, {"boundary": "protected_area", "protect_class": "5"})
    sketch.box("stuv", 2, 2, 3, 3, {})
    sketch.relation([("stuvs", "outer")], {"type": "boundary", "boundary": "national_park"})
    extract = Extract.from_bytes(sketch.read()[0].to_bytes())
    assert sorted(extract.topography.kinds) == ["lake", "protected", "railway", "stream"]
    ((name, line),) = extract.topography.of_kind("stream")
    assert (name, shapely.from_wkb(line).geom_type) == ("Una", "LineString")
    assert Extract.from_bytes(replace(extract, topography=None).to_bytes()).topography is None


def test_places_come_most_important_first(tmp_path):
    sketch = bypassed(tmp_path).node("A", {"place": "village", "name": "Small", "population": "about 90"})
    sketch.node("B", {"place": "town", "name": "Middling", "population": "9000"})
    sketch.node("C", {"place": "town", "name": "Large", "population": "12,500"})
    places = sketch.read()[1].places
    assert [(place.name, place.population) for place in places] == [
        ("Large", 12500),
        ("Middling", 9000),
        ("Small", 90),
    ]


def test_plants_are_found_once_however_they_are_mapped(tmp_path):
    sketch = bypassed(tmp_path).node("P", {**PLANT, "name": "Node"}, (9, 9))
    sketch.box("ghij", 0, 1, 1, 2, PLANT).node("Q", {**PLANT, "name": "Way"}, (0.5, 1.5))
    sketch.box("klmn", 5, 5, 6, 6, {})
    sketch.relation(
        [("klmnk", "outer")], {"type": "multipolygon", "industrial": "wastewater", "name": "Relation"}
    )
    sketch.node("R", {"man_made": "water_works", "name": "Drinking water"}, (7, 7))
    assert [plant.name for plant in sketch.read()[0].plants] == ["Node", "Relation", "Way"]


def test_projection_and_lengths_agree_with_the_geodesic():
    points = np.array([(14.3, 35.9), (14.5, 36.05)])
    projection = LocalProjection.around(points)
    metres = Geod(ellps="WGS84").line_length(*points.T)
    xy = projection.forward(points)
    assert np.hypot(*(xy[1] - xy[0])) == pytest.approx(metres, rel=1e-5)
    assert step_lengths_m(points)[0] == pytest.approx(metres, rel=1e-5)
    np.testing.assert_allclose(projection.inverse(xy), points, rtol=1e-10)
    assert "Transverse Mercator" in projection.wkt
