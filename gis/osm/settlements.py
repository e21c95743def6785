"""Named settlements and their populations, which a map may put on a node, an outline or a boundary."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import shapely

from gis.arrays import Bounds
from gis.basemap import Place
from gis.extract import Tags
from gis.osm.elements import Elements
from gis.osm.geometry import Feature, find_features
from gis.osm.themes import PLACE_RANKS
from gis.units import METRES_PER_DEGREE

_SAME_PLACE_M = 1000.0
"""A node is an outline's own if it has its name, and lies in it or this near."""
_ABOUT = re.compile(r"^(?:[~≈<>]|ca?\b\.?|circa|approx\w*\.?|about|around|env\w*\.?|etwa|aprox\w*\.?)\s*")
_DATED = re.compile(r"\(.*?\)|^(?:1[89]|20)\d\d\s*[:=]|\s(?:in|en|im jahr)\s+(?:1[89]|20)\d\d$")
_UNIT = re.compile(r"\s*(?:\+|inhabitants|people|residents|hab\w*\.?|einw\w*\.?|ew\.?)$")
_GROUPED = re.compile(r"\d{1,3}(?:(?:[ ,.'’]\d{3})+|(?:,\d\d)+,\d{3})")
_SCALED = re.compile(r"(\d+(?:[.,]\d{1,2})?) ?(k|thousand|m|mio\.?|million\w*)")
_MOST_PEOPLE = 2e9


class Settlements(NamedTuple):
    places: tuple[Place, ...]
    """The most important first."""
    unread: dict[Place, str]
    """The places whose population tag could not be read, with its text."""


def parse_population(value: str) -> int | None:
    """Read a number of people, such as "3 200", "12'345", "1,23,456", "ca. 450" or "1.2 million".

    A year that dates the figure is left out. Return None for anything else, such as a range.
    """
    text = " ".join(value.lower().split())
    text = _UNIT.sub("", _ABOUT.sub("", _DATED.sub("", text).strip()))
    if _GROUPED.fullmatch(text):
        people = float(re.sub(r"\D", "", text))
    elif scaled := _SCALED.fullmatch(text):
        people = float(scaled[1].replace(",", ".")) * (1e6 if scaled[2].startswith("m") else 1e3)
    elif re.fullmatch(r"[0-9]+(?:\.0)?", text):
        people = float(text)
    else:
        return None
    return round(people) if people < _MOST_PEOPLE else None


def place_of(feature: Feature, kind: str) -> Place:
    point = feature.geometry.point_on_surface()
    return Place(feature.name, kind, point.x, point.y, _population(feature))


def find_settlements(elements: Elements, clip: Bounds | None, pulse: Callable[[], None]) -> Settlements:
    """Return each settlement once, at its node if it has one.

    One with no population of its own takes that of the smallest outline or boundary of its name around it.
    """
    by_name: dict[str, list[Feature]] = defaultdict(list)
    for feature in find_features(elements, _is_settlement_or_boundary, clip, pulse):
        by_name[feature.name] += [feature] * bool(feature.name)
    found: dict[Place, str] = {}
    for namesakes in by_name.values():
        kept: list[Feature] = []
        namesakes.sort(key=lambda each: (each.geometry.geom_type != "Point", each.geometry.envelope.area))
        for feature in (each for each in namesakes if each.tags.get("place") in PLACE_RANKS):
            if feature.geometry.geom_type == "Point" or not any(_holds(feature, each) for each in kept):
                kept.append(feature)
        for feature in kept:
            sources = [feature, *(each for each in namesakes if each not in kept and _holds(each, feature))]
            people = next(filter(None, map(_population, sources)), 0)
            texts = [each.tags["population"] for each in sources if each.tags.get("population")]
            unread = next((text for text in texts if not people and parse_population(text) is None), "")
            found[replace(place_of(feature, feature.tags["place"]), population=people)] = unread
    places = sorted(found, key=lambda place: (PLACE_RANKS.index(place.kind), -place.population, place.name))
    return Settlements(tuple(places), {place: text for place, text in found.items() if text})


def _is_settlement_or_boundary(tags: Tags) -> bool:
    return tags.get("place") in PLACE_RANKS or (
        tags.get("boundary") == "administrative" and "population" in tags
    )


def _population(feature: Feature) -> int:
    return parse_population(feature.tags.get("population", "")) or 0


def _holds(outline: Feature, place: Feature) -> bool:
    """Whether a place lies within an outline, which the edge of the extract may have cut open."""
    point = place.geometry.point_on_surface()
    degrees = _SAME_PLACE_M / METRES_PER_DEGREE / math.sqrt(math.cos(math.radians(point.y)))
    return bool(shapely.dwithin(outline.geometry.convex_hull, point, degrees))
