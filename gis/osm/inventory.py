"""What a map says of a region's people, industries and farmland."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from gis.arrays import Bounds, Floats, inside, owners, to_degrees
from gis.basemap import Place
from gis.extract import Tags
from gis.osm import themes
from gis.osm.elements import Elements
from gis.osm.geometry import Feature, find_features, geometries_of
from gis.osm.roads import runs_of
from gis.osm.settlements import Settlements, find_settlements, place_of
from gis.projection import step_lengths_m
from gis.units import METRES_PER_DEGREE

_STOREYS = {"apartments": 4, "dormitory": 4, "residential": 3, "bungalow": 1, "static_caravan": 1}
_USUAL_STOREYS = 2
_HOME_M2 = (30, 3000)
"""A plain building that is smaller is taken for a shed, and one that is larger counts as this much."""


@dataclass(frozen=True, eq=False)
class Inventory:
    floors: Floats
    """(n, 3) the longitude, latitude and floor area in m² of each home that has an outline."""
    streets: Floats
    """(n, 3) the longitude, latitude and length in m of each piece of residential street."""
    settlements: Settlements
    countries: list[Place]
    works: list[Feature]
    farmland: list[Feature]


def take_inventory(elements: Elements, clip: Bounds | None, pulse: Callable[[], None]) -> Inventory:
    def find(test: Callable[[Tags], object]) -> list[Feature]:
        return find_features(elements, test, clip, pulse)

    blocks = find(lambda tags: tags.get("type") == "multipolygon" and themes.is_home(tags))
    works, floors = find(themes.is_works), np.vstack([_floors(elements, clip), *map(_floor_of_block, blocks)])
    # Most sheds of an industrial estate are plain buildings too.
    estates = shapely.STRtree(geometries_of([each for each in works if "landuse" in each.tags]))
    at_work = estates.query(shapely.points(floors[:, :2]), "intersects")[0]
    return Inventory(
        floors=np.delete(floors, at_work, axis=0),
        streets=_streets(elements, clip),
        settlements=find_settlements(elements, clip, pulse),
        countries=[place_of(each, "country") for each in find(lambda tags: tags.get("place") == "country")],
        works=works,
        farmland=find(lambda tags: tags.get("landuse") in ("farmland", "farm")),
    )


def area_m2(shape: shapely.Geometry) -> float:
    """Of a small shape in degrees."""
    return float(shape.area * METRES_PER_DEGREE**2 * np.cos(np.radians(shape.bounds[1])))


def _floors(elements: Elements, clip: Bounds | None) -> Floats:
    """By the shoelace formula over all outlines at once, as a region may have a million."""
    ways = np.flatnonzero(
        elements.where(lambda tags: themes.is_home(tags) and tags.get("type") != "multipolygon")[
            elements.way_tags
        ]
        & (np.diff(elements.way_starts) > 3)
    )
    nodes, starts = elements.nodes_of(ways)
    way, corners = owners(starts), elements.node_points[nodes[starts[:-1]]]
    east, north = to_degrees(elements.node_points[nodes] - corners[way]).T
    # Measured from its own first corner, the step from one closed outline to the next adds nothing.
    doubled = np.bincount(way[:-1], east[:-1] * north[1:] - east[1:] * north[:-1], len(ways))
    lonlat = to_degrees(corners)
    ground_m2 = np.abs(doubled) / 2 * METRES_PER_DEGREE**2 * np.cos(np.radians(lonlat[:, 1]))
    storeys = np.array([_storeys(tags) for tags in elements.tag_sets])[elements.way_tags[ways]]
    is_whole = (np.bincount(way, nodes < 0, len(ways)) == 0) & (nodes[starts[:-1]] == nodes[starts[1:] - 1])
    counts = is_whole & (ground_m2 >= _HOME_M2[0]) & (inside(corners, clip) if clip else True)
    return np.asarray(np.column_stack([lonlat, np.minimum(ground_m2, _HOME_M2[1]) * storeys])[counts])


def _floor_of_block(block: Feature) -> Floats:
    """Return the row of `Inventory.floors` for a home that is a relation, as one with a courtyard is."""
    point = block.geometry.point_on_surface()
    return np.array([point.x, point.y, min(area_m2(block.geometry), _HOME_M2[1]) * _storeys(block.tags)])


def _storeys(tags: Tags) -> int:
    tagged = re.match(r"[1-9]\d?(?!\d)", tags.get("building:levels", ""))
    return int(tagged[0]) if tagged else _STOREYS.get(tags.get("building", ""), _USUAL_STOREYS)


def _streets(elements: Elements, clip: Bounds | None) -> Floats:
    is_street = elements.where(lambda tags: tags.get("highway") in ("residential", "living_street"))
    runs = runs_of(elements, np.flatnonzero(is_street[elements.way_tags]), clip)
    lonlat = to_degrees(elements.node_points[runs.nodes])
    pieces = np.column_stack([(lonlat[:-1] + lonlat[1:]) / 2, step_lengths_m(lonlat)])
    return np.asarray(pieces[np.diff(owners(runs.starts)) == 0])
