"""Towns and their people: as tagged, or else from homes and streets, and scaled to a known total."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gis.arrays import Floats, Mask, to_degrees
from gis.basemap import Place
from gis.extract import Extract
from gis.osm.inventory import Inventory
from gis.projection import LocalProjection
from study.core.schema import Row, Rows, join_words
from study.starting.basis import basis, position

# All assumed.
_FLOOR_M2_A_HEAD = 60.0
_PEOPLE_PER_STREET_KM = 150.0
_REACH_M = {"city": 10_000, "town": 4000, "village": 2000, "suburb": 2000, "hamlet": 1000}
"""How far from its centre a settlement's homes may lie."""
_PULL = {"city": 2.0, "town": 2.0, "village": 1.0, "suburb": 1.0, "hamlet": 0.5}
"""Distances are divided by this, or a hamlet beside a town would be given half of the town."""
_SAME_PLACE_M, _FROM_A_ROAD_M = 250, 1000
_FEWEST_PEOPLE = 50
_PLAUSIBLE_RATIO = 2.0
"""A country's figure is taken for the extract's only if the map's own count comes this near it."""


class Towns(NamedTuple):
    rows: Rows
    """The largest first."""
    tagged: int
    """How many keep the population of their tag."""
    unscaled: float
    """The people of all towns, before any scaling."""
    scaled_to: str
    """Whose total they were scaled to; empty if none's."""
    warnings: list[str]


def find_towns(extract: Extract, inventory: Inventory, total: float | None, is_clipped: bool) -> Towns:
    plane = LocalProjection.around(np.reshape(extract.bounds, (2, 2)))
    places = _settlements(inventory.settlements.places, extract, plane)
    unread = {place: text for place, text in inventory.settlements.unread.items() if place in places}
    # The second count gives the homes of places that are too small to their neighbours.
    people = _count(places, inventory, plane)[0]
    places = [
        place
        for place, count in zip(places, people, strict=True)
        if count >= _FEWEST_PEOPLE or place in unread
    ]
    people, by_homes = _count(places, inventory, plane)
    people = np.maximum(people, _FEWEST_PEOPLE)
    is_tagged = np.array([place.population > 0 for place in places], dtype=bool)
    unscaled, scaled_to = float(people.sum()), "the total that you gave" if total else ""
    if not total and not is_clipped and (country := _country(inventory.countries, unscaled)):
        total, scaled_to = country.population, f"the map's figure for {country.name or 'the country'}"
    if total and places:
        if is_tagged.all() or total - people[is_tagged].sum() < _FEWEST_PEOPLE * (~is_tagged).sum():
            is_tagged[:] = False
        people[~is_tagged] *= (total - people[is_tagged].sum()) / people[~is_tagged].sum()
    rows, uses = list[Row](), Counter[str]()
    for at in np.argsort(-people, kind="stable").tolist():
        place = places[at]
        uses[place.name] += 1
        source = "its tag" if place.population else "homes" if by_homes[at] else "streets"
        marks = (
            basis(mapped="position, population")
            if is_tagged[at]
            else basis(mapped="position", estimated=f"population, from {source}{', scaled' if total else ''}")
        )
        key = place.name if uses[place.name] == 1 else f"{place.name} #{uses[place.name]}"
        rows.append({"id": key, "population": round(people[at]), **position(place.lon, place.lat), **marks})
    return Towns(rows, int(is_tagged.sum()), unscaled, scaled_to, _describe_unread(unread))


def _describe_unread(unread: Mapping[Place, str]) -> list[str]:
    tags = join_words((f"{place.name} ('{text}')" for place, text in unread.items()), most=8)
    return [
        f"The population tag of {tags} cannot be read, so it was estimated. Enter the right figure."
    ] * bool(unread)


def _centres(places: Sequence[Place], plane: LocalProjection) -> Floats:
    return plane.forward([(place.lon, place.lat) for place in places])


def _settlements(places: Sequence[Place], extract: Extract, plane: LocalProjection) -> list[Place]:
    """Each once, with no suburb of a town that is counted, and none that lies beyond the extract's roads.

    `places` come with the most important first.
    """
    centres = _centres(places, plane)
    from_road_m = KDTree(plane.forward(to_degrees(extract.roads.points))).query(centres)[0]
    kept: list[int] = []
    for at in np.flatnonzero(from_road_m <= _FROM_A_ROAD_M).tolist():
        holders = [other for other in kept if places[other].population] if places[at].kind == "suburb" else []
        reach_m = [_REACH_M[places[other].kind] * (places[other].kind != "suburb") for other in holders]
        is_part = (np.hypot(*(centres[holders] - centres[at]).T) < reach_m).any()
        if not is_part and not (np.hypot(*(centres[kept] - centres[at]).T) < _SAME_PLACE_M).any():
            kept.append(at)
    return [places[at] for at in kept]


def _count(places: Sequence[Place], inventory: Inventory, plane: LocalProjection) -> tuple[Floats, Mask]:
    """Each place's people, and whether its homes gave more than its streets.

    Streets are mapped long before buildings are, so the greater of the two counts.
    """
    if not places:
        return np.empty(0), np.empty(0, bool)
    centres, reach_m = KDTree(_centres(places, plane)), np.array([_REACH_M[place.kind] for place in places])
    pull = np.array([_PULL[place.kind] for place in places])

    def gathered(amounts: Floats) -> Floats:
        """Each amount goes to the nearest of the places that reach it."""
        ranks = list(range(1, min(len(places), 8) + 1))
        away_m, near = centres.query(plane.forward(amounts[:, :2]), ranks)
        reaches = away_m <= reach_m[near]
        chosen = near[np.arange(len(near)), np.where(reaches, away_m / pull[near], np.inf).argmin(axis=1)]
        return np.bincount(chosen, amounts[:, 2] * reaches.any(axis=1), len(places)).astype(float)

    in_homes = gathered(inventory.floors) / _FLOOR_M2_A_HEAD
    on_streets = gathered(inventory.streets) / 1000 * _PEOPLE_PER_STREET_KM
    tagged = np.array([place.population for place in places])
    return np.where(tagged > 0, tagged, np.maximum(in_homes, on_streets)), in_homes >= on_streets


def _country(countries: Sequence[Place], people: float) -> Place | None:
    fitting = [
        each
        for each in countries
        if people / _PLAUSIBLE_RATIO <= each.population <= people * _PLAUSIBLE_RATIO
    ]
    return fitting[0] if len(fitting) == 1 else None
