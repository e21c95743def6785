"""Everything but the road graph: the basemap, named places and the features that exposure needs."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from gis.arrays import Bounds, Ints, inside, owners, ranges, starts_of, to_degrees
from gis.basemap import AREA_KINDS, LINE_KINDS, Basemap, Place, Shapes
from gis.extract import Features, Tags, Topography
from gis.osm import themes
from gis.osm.classes import ROAD_CLASSES, road_class
from gis.osm.coast import build_land, merge_coast
from gis.osm.elements import Elements
from gis.osm.geometry import Feature, find_features, geometries_of, lines_of, rings_of, without_duplicates
from gis.osm.roads import Runs, runs_of
from gis.osm.settlements import find_settlements, place_of


class Scenery:
    """The surroundings of the roads in one file. `pulse` is called often, for progress and Cancel."""

    def __init__(self, elements: Elements, clip: Bounds | None, pulse: Callable[[], None]) -> None:
        self._elements, self._clip, self._pulse = elements, clip, pulse
        self._exposed: dict[str | None, list[Feature]] = defaultdict(list)
        self._drawn: dict[str | None, list[Feature]] = defaultdict(list)
        for feature in self._find(lambda tags: themes.exposure_kind(tags) or themes.area_kind(tags)):
            self._exposed[themes.exposure_kind(feature.tags)].append(feature)
            self._drawn[themes.area_kind(feature.tags)].append(feature)
        for kind in self._exposed.keys() - {None, "residential", "industrial"}:
            pulse()
            self._exposed[kind] = without_duplicates(self._exposed[kind])
        self.shores = merge_coast(self._lines(lambda tags: tags.get("natural") == "coastline"))

    def plants(self) -> tuple[Place, ...]:
        return _places(without_duplicates(self._find(themes.is_plant)), "wastewater_plant")

    def schools(self) -> tuple[Place, ...]:
        return _places(self._exposed["school"], "school")

    def care_places(self) -> tuple[Place, ...]:
        kinds = ("kindergarten", "hospital", "care_home")
        return tuple(place for kind in kinds for place in _places(self._exposed[kind], kind))

    def road_names(self, way_ids: Ints) -> dict[int, str]:
        names = self._elements.names
        return {way: name for way in np.unique(way_ids).tolist() if (name := names.get(("w", way)))}

    def features(self) -> Features:
        by_kind = {kind: geometries_of(found) for kind, found in self._exposed.items() if kind}
        by_kind["pedestrian"] = self._lines(lambda tags: tags.get("highway") == "pedestrian")
        by_kind["coast"] = self.shores
        kinds = [kind for kind, geometries in by_kind.items() for _ in geometries]
        blobs = [blob for geometries in by_kind.values() for blob in shapely.to_wkb(geometries)]

        elements = self._elements
        is_home = elements.where(themes.is_home)
        ways = np.flatnonzero(is_home[elements.way_tags] & (np.diff(elements.way_starts) > 0))
        corners = elements.way_nodes[elements.way_starts[ways]]
        homes = elements.node_points[
            np.append(corners[corners >= 0], np.flatnonzero(is_home[elements.node_tags]))
        ]
        return Features(
            kinds=np.array(kinds, dtype=np.str_),
            wkb=np.frombuffer(b"".join(blobs), np.uint8),
            starts=starts_of([len(blob) for blob in blobs]),
            homes=homes[inside(homes, self._clip)] if self._clip else homes,
        )

    def home_boxes(self) -> Ints:
        """As `Extract.home_boxes`. A building that is a relation has a box for each of its ways."""
        elements = self._elements
        is_home = elements.where(themes.is_home)
        members = [
            ref
            for each in elements.relations
            if is_home[each.tags]
            for kind, ref, _ in each.members
            if kind == "w"
        ]
        parts = elements.way_index.rows(members)
        nodes, starts = elements.nodes_of(
            np.union1d(np.flatnonzero(is_home[elements.way_tags]), parts[parts >= 0])
        )
        firsts = np.unique(owners(starts)[nodes >= 0], return_index=True)[1]
        outlines, points = (
            elements.node_points[nodes[nodes >= 0]],
            elements.node_points[is_home[elements.node_tags]],
        )
        low, high = (np.vstack([end.reduceat(outlines, firsts), points]) for end in (np.minimum, np.maximum))
        boxes: Ints = np.hstack([low, high - low])
        return boxes[inside(low, self._clip)] if self._clip else boxes

    def topography(self) -> Topography:
        elements, runs = self._elements, self._runs(themes.topography_line_kind)
        tags = [elements.tag_sets[index] for index in elements.way_tags[runs.ways].tolist()]
        areas = [each for each in self._find(themes.topography_area_kind) if each.geometry.area > 0]
        kinds = [
            *map(themes.topography_line_kind, tags),
            *(themes.topography_area_kind(each.tags) for each in areas),
        ]
        names = [elements.names.get(("w", way), "") for way in elements.way_ids[runs.ways].tolist()]
        blobs = shapely.to_wkb(np.concatenate([lines_of(elements, runs), geometries_of(areas)]))
        return Topography(
            kinds=np.array(kinds, dtype=np.str_),
            names=np.array([*names, *(each.name for each in areas)], dtype=np.str_),
            wkb=np.frombuffer(b"".join(blobs), np.uint8),
            starts=starts_of([len(blob) for blob in blobs]),
        )

    def basemap(self, road_runs: Runs, bounds: Bounds) -> Basemap:
        water_runs = self._runs(themes.water_line_kind)
        lines = self._layers(road_runs, _drawn_as) | self._layers(water_runs, themes.water_line_kind)
        areas = {"land": rings_of(build_land(self.shores, bounds))}
        for kind in AREA_KINDS[1:]:
            self._pulse()
            geometries = geometries_of(self._drawn[kind])
            areas[kind] = rings_of(shapely.clip_by_rect(geometries, *bounds) if self._clip else geometries)
        lines = {kind: lines.get(kind, Shapes.empty()) for kind in LINE_KINDS}
        places = find_settlements(self._elements, self._clip, self._pulse).places
        return Basemap(bounds, lines, areas, places, self._river_names(water_runs))

    def _find(self, test: Callable[[Tags], object]) -> list[Feature]:
        return find_features(self._elements, test, self._clip, self._pulse)

    def _runs(self, test: Callable[[Tags], object]) -> Runs:
        ways = np.flatnonzero(self._elements.where(test)[self._elements.way_tags])
        return runs_of(self._elements, ways, self._clip)

    def _lines(self, test: Callable[[Tags], object]) -> Any:
        return lines_of(self._elements, self._runs(test))

    def _layers(self, runs: Runs, kind_of: Callable[[Tags], str | None]) -> dict[str, Shapes]:
        elements = self._elements
        kinds = np.array([kind_of(tags) or "" for tags in elements.tag_sets])
        layers = {}
        for kind in set(kinds.tolist()) - {""}:
            self._pulse()
            chosen = (kinds == kind)[elements.way_tags[runs.ways]]
            counts = np.diff(runs.starts)[chosen]
            nodes = runs.nodes[ranges(runs.starts[:-1][chosen], counts)]
            layers[kind] = Shapes(to_degrees(elements.node_points[nodes]), starts_of(counts))
        return layers

    def _river_names(self, runs: Runs) -> tuple[Place, ...]:
        elements = self._elements
        labels: dict[str, Place] = {}
        for run in np.argsort(-np.diff(runs.starts), kind="stable").tolist():
            way = runs.ways[run]
            name = elements.names.get(("w", int(elements.way_ids[way])))
            if (
                name
                and name not in labels
                and elements.tag_sets[elements.way_tags[way]].get("waterway") == "river"
            ):
                middle = runs.nodes[(runs.starts[run] + runs.starts[run + 1]) // 2]
                labels[name] = Place(name, "river", *to_degrees(elements.node_points[middle]).tolist())
        return tuple(labels.values())


def _drawn_as(tags: Tags) -> str | None:
    kind = road_class(tags)
    return ROAD_CLASSES[kind].drawn_as if kind else None


def _places(features: list[Feature], kind: str) -> tuple[Place, ...]:
    places = (place_of(feature, kind) for feature in features)
    return tuple(sorted(places, key=lambda place: (not place.name, place.name, place.lon)))
