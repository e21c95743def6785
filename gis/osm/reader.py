"""From an OSM file to a road graph and a basemap."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from gis.arrays import Bounds, Floats, Ints, to_degrees
from gis.basemap import Basemap
from gis.errors import GisError, Progress, part_of, silent
from gis.extract import Extract, Restrictions, Roads, Tags
from gis.osm.checks import check_complete, check_joined, road_warnings
from gis.osm.classes import road_class
from gis.osm.elements import Elements
from gis.osm.inventory import Inventory, take_inventory
from gis.osm.lines import collect_lines
from gis.osm.pbf import UnusualPbfError
from gis.osm.restrictions import build_restrictions
from gis.osm.roads import build_roads, road_ways, runs_of
from gis.osm.scenery import Scenery
from gis.osm.selection import select
from gis.osm.source import Source
from gis.osm.tags import ROUTING_KEYS
from gis.projection import step_lengths_m

_MIN_MARGIN_DEGREES = 0.001


def read_extract(
    path: Path, clip: Bounds | None = None, progress: Progress | None = None
) -> tuple[Extract, Basemap]:
    """Read OSM data in any form that `Source` knows, optionally within a box."""
    report = progress or silent
    elements, declared, warnings = _read_elements(Path(path), clip, report)
    return _build(elements, Path(path).name, clip, declared, warnings, report)


def read_with_inventory(
    path: Path, clip: Bounds | None = None, progress: Progress = silent
) -> tuple[Extract, Basemap, Inventory]:
    """As `read_extract`, with the people, industries and farmland that a new study is filled from."""
    elements, declared, warnings = _read_elements(path, clip, progress)
    extract, basemap = _build(elements, path.name, clip, declared, warnings, progress)
    return extract, basemap, take_inventory(elements, clip, lambda: progress(1.0, "Counting homes and farms"))


def _read_elements(
    path: Path, clip: Bounds | None, report: Progress
) -> tuple[Elements, Bounds | None, list[str]]:
    """What is kept of the file, the box that it declares, and warnings."""
    if clip is not None:
        check_bounds(clip)
    source = Source(path)
    name = source.path.name
    opening = part_of(report, 0.0, 0.0 if source.format == "pbf" else 0.5)
    selecting = part_of(report, 0.0 if source.format == "pbf" else 0.5, 0.6)
    with source.explained():
        try:
            data = source.open(opening)
            elements = select(data, clip, selecting, name)
        except UnusualPbfError:
            data = source.open_with_libosmium(part_of(report, 0.0, 0.5))
            elements = select(data, clip, part_of(report, 0.5, 0.6), name)
    warnings = check_complete(elements, name)
    if source.format == "graphml":
        warnings.append(
            f"{name} is GraphML, which has no turn restrictions or surroundings and usually no truck limits;"
            " prefer an .osm.pbf file."
        )
    return elements, data.bounds, warnings


def read_lines(
    lines: Sequence[Any],
    tags: Sequence[Tags],
    name: str,
    clip: Bounds | None = None,
    progress: Progress = silent,
    warnings: Sequence[str] = (),
) -> tuple[Extract, Basemap]:
    """As `read_extract`, for shapely lines in degrees, each with the OSM tags that describe it."""
    progress(0.0, "Joining the lines")
    elements = select(collect_lines(lines, tags), clip, part_of(progress, 0.4, 0.6), name)
    lacks = f"{name} is a layer of lines, so it has no turn restrictions, barriers or surroundings."
    extract, basemap = _build(elements, name, clip, None, [lacks, *warnings], progress)
    return replace(extract, warnings=(*extract.warnings, *check_joined(extract.roads, name))), basemap


def _build(
    elements: Elements,
    name: str,
    clip: Bounds | None,
    declared: Bounds | None,
    warnings: list[str],
    report: Progress,
) -> tuple[Extract, Basemap]:
    report(0.65, "Building the road graph")
    ways = road_ways(elements)
    runs = runs_of(elements, ways, clip)
    on_land = elements.where(lambda tags: road_class(tags) != "ferry")
    if not on_land[elements.way_tags[runs.ways]].any():
        raise _no_roads(name, len(ways) > 0, clip)
    report(0.7, "Building the road graph")
    roads, junctions = build_roads(elements, runs)
    report(0.75, "Reading turn restrictions")
    restrictions, broken = build_restrictions(elements, roads, junctions)
    warnings += road_warnings(elements, ways, roads, broken)

    scenery = Scenery(elements, clip, lambda: report(0.8, "Finding homes, schools and water"))
    lonlat = to_degrees(roads.points)
    dry = np.repeat(on_land[roads.edge_tags], np.diff(roads.starts))
    bounds = _map_bounds(lonlat[dry], scenery, declared, clip)
    dry[roads.starts[1:] - 1] = False  # No segment leads from one edge to the next.
    tag_sets, roads, restrictions = _keep_routing_tags(elements.tag_sets, roads, restrictions)
    extract = Extract(
        bounds=bounds,
        road_km=float(step_lengths_m(lonlat)[dry[:-1]].sum() / 1000),
        tag_sets=tag_sets,
        roads=roads,
        restrictions=restrictions,
        features=scenery.features(),
        plants=scenery.plants(),
        schools=scenery.schools(),
        warnings=tuple(warnings),
        topography=scenery.topography(),
        home_boxes=scenery.home_boxes(),
        care_places=scenery.care_places(),
        road_names=scenery.road_names(roads.way_ids),
    )
    basemap = scenery.basemap(runs, bounds)
    report(1.0, "Roads read")
    return extract, basemap


def check_bounds(bounds: Bounds) -> None:
    west, south, east, north = bounds
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise GisError(
            f"The area {west:g}, {south:g}, {east:g}, {north:g} is not a box;"
            " give west, south, east and north in degrees."
        )


def _no_roads(name: str, has_ways: bool, clip: Bounds | None) -> GisError:
    if clip:
        return GisError(f"{name} has no roads inside the chosen area; widen the area or choose another file.")
    if has_ways:
        return GisError(f"{name} has roads but not their nodes; export it again with the nodes included.")
    return GisError(
        f"{name} has no roads that a truck could drive; choose an extract that includes highways."
    )


def _map_bounds(roads: Floats, scenery: Scenery, declared: Bounds | None, clip: Bounds | None) -> Bounds:
    """The box around the roads and whole islands, or the file's own box if that is about the same."""
    islands = shapely.get_coordinates(scenery.shores[shapely.is_closed(scenery.shores)])
    points = np.concatenate([roads, islands])
    low, high = points.min(axis=0) - _MIN_MARGIN_DEGREES, points.max(axis=0) + _MIN_MARGIN_DEGREES
    if declared:
        wide_low, wide_high = np.minimum(low, declared[:2]), np.maximum(high, declared[2:])
        if np.prod(wide_high - wide_low) < 1.3 * np.prod(high - low):
            low, high = wide_low, wide_high
    if clip:
        low, high = np.maximum(low, clip[:2]), np.minimum(high, clip[2:])
    return float(low[0]), float(low[1]), float(high[0]), float(high[1])


def _keep_routing_tags(
    tag_sets: list[Tags], roads: Roads, restrictions: Restrictions
) -> tuple[tuple[Tags, ...], Roads, Restrictions]:
    """Drop the tag sets and keys that routing does not use, and renumber the rest."""
    kept: dict[tuple[tuple[str, str], ...], int] = {(): 0}
    renumbered: Ints = np.zeros(len(tag_sets), np.int32)
    used = np.bincount(np.concatenate([roads.edge_tags, roads.junction_tags, restrictions.tags]))
    for index in np.flatnonzero(used):
        pairs = sorted(
            tag for tag in tag_sets[index].items() if ROUTING_KEYS.fullmatch(tag[0]) or tag[0] == "type"
        )
        renumbered[index] = kept.setdefault(tuple(pairs), len(kept))
    return (
        tuple(dict(pairs) for pairs in kept),
        replace(roads, edge_tags=renumbered[roads.edge_tags], junction_tags=renumbered[roads.junction_tags]),
        replace(restrictions, tags=renumbered[restrictions.tags]),
    )
