"""What a sewer may follow, must cross or must avoid, as shapes in degrees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from gis.arrays import Floats, owners, to_degrees
from gis.basemap import Basemap, Place
from gis.extract import Extract, Tags
from gis.osm.coast import build_land
from gis.terrain.channels import Piece

Shapes = Sequence[Any]  # shapely ships no type hints.


@dataclass(frozen=True, eq=False)
class Landscape:
    roads: Shapes = ()
    tracks: Shapes = ()
    motorways: Shapes = ()
    railways: Shapes = ()
    canals: Shapes = ()
    ditches: Shapes = ()
    coast: Shapes = ()
    """Drawn with the land on the left."""
    land: Shapes = ()
    """With none, all is land."""
    lakes: Shapes = ()
    reserves: Shapes = ()
    no_go: Mapping[str, Any] = field(default_factory=dict)
    """By name."""
    built_up: Shapes = ()
    homes: Floats = field(default_factory=lambda: np.empty((0, 2)))
    waterways: Sequence[Piece] = ()
    plants: Sequence[Place] = ()


def landscape_of(extract: Extract, basemap: Basemap) -> Landscape:
    """An extract of the first release has no railways or reserves, and its waters come from the basemap."""
    lines = shapely.linestrings(to_degrees(extract.roads.points), indices=owners(extract.roads.starts))
    kinds = np.array([_road_kind(tags) for tags in extract.tag_sets])[extract.roads.edge_tags]
    coast = shapely.from_wkb(np.array(extract.features.of_kind("coast"), dtype=object))

    def mapped(kind: str) -> list[tuple[str, Any]]:
        found = extract.topography.of_kind(kind) if extract.topography else []
        return [(name, shapely.from_wkb(blob)) for name, blob in found]

    waterways = [
        Piece(shapely.get_coordinates(line), name, kind == "river")
        for kind in ("river", "stream")
        for name, line in mapped(kind)
    ]
    lakes = [shape for _, shape in mapped("lake")]
    if extract.topography is None:
        waterways, lakes = _waters_of(basemap)
    return Landscape(
        roads=lines[kinds == "road"],
        tracks=lines[kinds == "track"],
        motorways=lines[kinds == "motorway"],
        railways=[shape for _, shape in mapped("railway")],
        canals=[shape for _, shape in mapped("canal")],
        ditches=[shape for _, shape in mapped("ditch")],
        coast=coast,
        land=build_land(coast, extract.bounds),
        lakes=lakes,
        reserves=[shape for _, shape in mapped("protected")],
        built_up=[shapely.from_wkb(blob) for blob in extract.features.of_kind("residential")],
        homes=to_degrees(extract.features.homes),
        waterways=waterways,
        plants=extract.plants,
    )


def _road_kind(tags: Tags) -> str:
    """Empty for what a sewer neither follows nor crosses: a ferry or a tunnel."""
    highway = tags.get("highway", "")
    if not highway or tags.get("tunnel", "no") not in ("no", "building_passage"):
        return ""
    return "motorway" if highway.startswith("motorway") else "track" if highway == "track" else "road"


def _waters_of(basemap: Basemap) -> tuple[list[Piece], list[Any]]:
    """The basemap does not tell a lake from a wide river, so water that no river runs through is a lake."""
    rivers = [shapely.linestrings(line) for line in basemap.lines["river"]]
    tree = shapely.STRtree(rivers)
    names = {int(tree.nearest(shapely.Point(label.lon, label.lat))): label.name for label in basemap.rivers}
    pieces = [Piece(line, names.get(at, ""), True) for at, line in enumerate(basemap.lines["river"])]
    waters = (shapely.make_valid(shapely.polygons(ring)) for ring in basemap.areas["water"])
    lakes = [water for water in waters if not len(tree.query(water, "intersects"))]
    return [*pieces, *map(Piece, basemap.lines["stream"])], lakes
