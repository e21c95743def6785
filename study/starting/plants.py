"""The plants that exist, from the map and any table of them, and the towns that probably drain to each."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from gis.arrays import Floats
from gis.basemap import Place
from gis.projection import LocalProjection
from gis.terrain.flow import FlowGrid
from gis.terrain.grid import Terrain
from gis.terrain.valleys import valley_distances_m
from study.core.arrays import column, positions
from study.core.schema import Row, Rows
from study.core.sites import SAME_SITE_M, free_ids, metres_between
from study.starting.basis import basis, position

# All assumed.
_FURTHEST_TOWN_M = 15_000
_REACH_M, _REACH_POWER = 500.0, 0.4
"""A town of P people is worth connecting over 500 P^0.4 m: 3 km for 100, and 8 km for 1,000."""
_REACH_TO_A_SEWER = 1 / 3
"""Of that reach, as the crow flies."""
_LONGEST_TRUNK_M, _METRES_PER_M_OF_CLIMB = 25_000, 50.0
_LISTED_POSITION_ERROR_M, _LISTED_NEAR_A_TOWN_M = 1_000, 2_000


class Register(NamedTuple):
    plants: Rows
    """The rows of `existing_plants`, the largest first."""
    drains_to: dict[str, str]
    """A plant's id, for each town that seems to have one."""
    of_towns_pe: dict[str, float]
    """By plant."""


def find_register(mapped: Sequence[Place], listed: Rows, towns: Rows, terrain: Terrain | None) -> Register:
    """Return the region's plants, and which towns drain to each. `towns` come with the largest first.

    `listed` are rows of `existing_plants` from a table, which may cover a whole country. With no terrain
    there will be no sewer plan, so a town that is far from every plant is assumed to get one.
    """
    plane = LocalProjection.around(positions(towns))
    plants = _with_listed(_merged(mapped, plane), listed, towns)
    homes = plane.forward(positions(towns))
    if terrain:
        plants = [row for row in plants if not np.isnan(terrain.at(positions([row]))[0])]
        serving = _by_terrain(plants, towns, terrain)
    else:
        serving = _nearest(cdist(homes, plane.forward(positions(plants))), _FURTHEST_TOWN_M)
        _assume_plants(plants, serving, towns, homes)
    loads = np.bincount(np.add(serving, 1), column(towns, "population"), len(plants) + 1)[1:].tolist()
    ids, rows = free_ids("W", [*towns, *listed]), dict[int, Row]()
    for at in sorted(range(len(plants)), key=lambda at: -loads[at]):
        served = [town for town, plant in zip(towns, serving, strict=True) if plant == at]
        name = _town_of(plants[at], served or towns)
        rows[at] = _as_registered(plants[at], plants[at].get("id") or next(ids), name, loads[at])
    return Register(
        plants=list(rows.values()),
        drains_to={town["id"]: rows[at]["id"] for town, at in zip(towns, serving, strict=True) if at >= 0},
        of_towns_pe={row["id"]: loads[at] for at, row in rows.items()},
    )


def _merged(mapped: Sequence[Place], plane: LocalProjection) -> list[dict[str, Any]]:
    """Return one row for each works, since a map may have its fence, its tanks and its buildings apart."""
    lonlat = np.array([(place.lon, place.lat) for place in mapped]).reshape(-1, 2)
    xy = plane.forward(lonlat)
    count, works = connected_components(cdist(xy, xy) <= SAME_SITE_M) if mapped else (0, ())
    return [
        {
            "mapped_name": next((mapped[at].name for at in parts if mapped[at].name), None),
            **position(*lonlat[parts].mean(axis=0).tolist()),
        }
        for parts in (np.flatnonzero(works == each).tolist() for each in range(count))
    ]


def _with_listed(mapped: list[dict[str, Any]], listed: Rows, towns: Rows) -> list[dict[str, Any]]:
    """Join each listed plant to the mapped one that it stands for, or add it if it lies among the towns.

    One that treats more than all these towns together is a neighbour's, and is not added.
    """
    people = sum(town["population"] for town in towns)
    near = sorted(
        (metres, row_at, mapped_at)
        for row_at, row in enumerate(listed)
        for mapped_at, plant in enumerate(mapped)
        if (metres := metres_between(row, plant)) <= _LISTED_POSITION_ERROR_M
    )
    plants, joined = list(mapped), set[int]()
    for _, row_at, mapped_at in near:
        if row_at not in joined and "id" not in plants[mapped_at]:
            plants[mapped_at] = {**listed[row_at], **mapped[mapped_at]}
            joined.add(row_at)
    (west, south), (east, north) = positions(towns).min(axis=0), positions(towns).max(axis=0)
    return plants + [
        dict(row)
        for at, row in enumerate(listed)
        if at not in joined and (row["load_pe"] or 0) <= people
        if (west <= row["lon"] <= east and south <= row["lat"] <= north and len(towns) > 2)
        or min(metres_between(row, town) for town in towns) <= _LISTED_NEAR_A_TOWN_M
    ]


def _by_terrain(plants: Rows, towns: Rows, terrain: Terrain) -> list[int]:
    """Return each town's plant, or -1: the nearest along the valleys, within the town's reach.

    A town beyond that may still join the sewer of a larger neighbour below it.
    """
    reach_m = np.minimum(_REACH_M * column(towns, "population") ** _REACH_POWER, _LONGEST_TRUNK_M)
    terrain = FlowGrid(terrain, np.empty((0, 2))).filled()
    metres = np.empty((len(towns), len(plants)))
    for at, place in enumerate(positions(plants)):
        metres[:, at] = valley_distances_m(
            terrain, positions(towns), place, reach_m.max(), _METRES_PER_M_OF_CLIMB
        )
    serving, levels_m = _nearest(metres, reach_m), terrain.at(positions(towns))
    for at, town in enumerate(towns):
        if serving[at] < 0:
            below = (each for each in range(at) if serving[each] >= 0 and levels_m[each] <= levels_m[at])
            away_m, plant = min(
                ((metres_between(town, towns[each]), serving[each]) for each in below), default=(math.inf, -1)
            )
            serving[at] = plant if away_m < _REACH_TO_A_SEWER * reach_m[at] else -1
    return serving


def _nearest(metres: Floats, reach_m: Floats | float) -> list[int]:
    """Return the column of each row's least distance, or -1 where that is out of reach."""
    beyond = np.broadcast_to(reach_m, len(metres))
    return list((np.column_stack([beyond, metres]).argmin(axis=1) - 1).tolist())


def _assume_plants(plants: list[dict[str, Any]], serving: list[int], towns: Rows, homes: Floats) -> None:
    """Add plants for the towns that no known one serves, at the largest of them, and fill in `serving`."""
    unserved, hosts = [at for at, plant in enumerate(serving) if plant < 0], list[int]()
    for at in unserved:
        if np.hypot(*(homes[hosts] - homes[at]).T).min(initial=np.inf) > _FURTHEST_TOWN_M:
            hosts.append(at)
    for at, host in zip(unserved, _nearest(cdist(homes[unserved], homes[hosts]), np.inf), strict=True):
        serving[at] = len(plants) + host
    plants += [dict(position(towns[at]["lon"], towns[at]["lat"])) for at in hosts]


def _town_of(plant: Row, towns: Rows) -> str:
    """Return the town to name a plant after, as the map's own name is often only "Sewage works"."""
    named = [town for town in towns if town["id"] in (plant.get("mapped_name") or "")]
    nearest = min(
        named or towns, key=lambda town: metres_between(plant, town) / math.sqrt(town["population"] + 1)
    )
    return str(nearest["id"])


def _as_registered(plant: Row, key: str, name: str, load_pe: float) -> Row:
    """Return a plant's row. One that is only mapped is taken to have just room for its towns."""
    is_mapped = "mapped_name" in plant
    if "id" in plant:
        listed = "capacity, load, level" if is_mapped else "position, capacity, load, level"
        return {**plant, **basis(mapped="position" * is_mapped, listed=listed)}
    if is_mapped:
        marks = basis(mapped="position", estimated="capacity, from its towns")
    else:
        marks = basis(assumed="a plant is to be built here")
    return {**plant, "id": key, "name": name, "capacity_pe": load_pe if is_mapped else 0, **marks}
