"""Which plant serves which town as the crow flies, and where digesters might stand."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from gis.basemap import Place
from gis.projection import LocalProjection
from study.core.arrays import column, positions
from study.core.schema import Row, Rows
from study.core.settings import Settings
from study.core.sites import free_ids, is_same_site, site_of
from study.planners.register.sewage import RawSludgeParameters, raw_sludge_of
from study.starting.basis import basis, position

# All assumed.
_FURTHEST_TOWN_M = 15_000
_MOST_DIGESTERS, _LEAST_DIGESTER_PE = 4, 10_000
_TANK_DAYS, _MOST_TIMES_OWN_FEED = 30, 3


def _defaults(kind: type[Settings]) -> dict[str, Any]:
    return {field.name: field.default for field in kind.fields()}


def find_plants(mapped: Sequence[Place], towns: Rows) -> Rows:
    """The plants that serve a town, with their `load_pe`, the largest first.

    A town that is far from every plant is assumed to have one. `towns` come with the largest first.
    """
    plants: list[Row] = []
    for place in mapped:
        row = {"mapped_name": place.name or None, **position(place.lon, place.lat), "is_mapped": True}
        if not any(is_same_site(row, other) for other in plants):
            plants.append(row)
    plane = LocalProjection.around(positions(towns))
    homes, sites = plane.forward(positions(towns)), plane.forward(positions(plants))
    for town, home in zip(towns, homes, strict=True):
        if np.hypot(*(sites - home).T).min(initial=np.inf) > _FURTHEST_TOWN_M:
            plants.append({"mapped_name": None, **position(town["lon"], town["lat"]), "is_mapped": False})
            sites = np.vstack([sites, home])
    nearest = KDTree(sites).query(homes)[1]
    loads = np.bincount(nearest, column(towns, "population"), len(plants))
    beside = [towns[at]["id"] for at in KDTree(homes).query(sites)[1]]
    serving = [at for at in np.argsort(-loads, kind="stable").tolist() if loads[at]]
    return [
        {
            **plants[at],
            "id": key,
            # The map's own names are often only "Sewage works".
            "name": beside[at],
            "load_pe": float(loads[at]),
            "towns": [towns[each]["id"] for each in np.flatnonzero(nearest == at).tolist()],
        }
        for key, at in zip(free_ids("W", towns), serving, strict=False)
    ]


def register_of(plants: Rows) -> Rows:
    """Return the rows of `existing_plants`. A mapped plant is taken to have room for today's load."""
    return [
        {
            **site_of(plant),
            "mapped_name": plant["mapped_name"],
            "capacity_pe": plant["load_pe"] if plant["is_mapped"] else 0,
            **basis(mapped="position", estimated="capacity, from the nearest towns"),
            **({} if plant["is_mapped"] else basis(assumed="a plant is to be built here")),
        }
        for plant in plants
    ]


def candidate_digesters(plants: Rows, industries: Rows, new_sites: Rows = ()) -> Rows:
    """At the largest plants, each with room for its neighbours' sludge and the industries' waste.

    A sewer plan may bring all the sewage to one of its `new_sites`, so each has room for all the sludge.
    """
    all_m3_d = sum(_sludge(plant)["volume_m3_d"] for plant in plants)
    waste_m3_d = sum(row["volume_m3_d"] for row in industries)
    large = [
        plants[0],
        *(each for each in plants[1:_MOST_DIGESTERS] if each["load_pe"] >= _LEAST_DIGESTER_PE),
    ]
    assumed = "no digester yet, room for one"
    places = [
        (each, _MOST_TIMES_OWN_FEED * _sludge(each)["volume_m3_d"], _basis(each, "largest tank", assumed))
        for each in large
    ]
    places += [
        (each, all_m3_d, basis(estimated="position, largest tank", assumed=assumed)) for each in new_sites
    ]
    return [
        {
            **site_of(site),
            "id": f"D{number}",
            "candidate": True,
            "volume_m3": 200 * math.ceil(_TANK_DAYS * (min(m3_d, all_m3_d) + waste_m3_d) / 200),
            **marks,
        }
        for number, (site, m3_d, marks) in enumerate(places, 1)
    ]


def _sludge(plant: Row) -> Row:
    return raw_sludge_of(plant["load_pe"], RawSludgeParameters(_defaults(RawSludgeParameters)))


def _basis(plant: Row, estimated: str, assumed: str) -> Row:
    return basis(
        mapped="position" if plant["is_mapped"] else "",
        estimated=f"{estimated}, from the nearest towns",
        assumed=assumed if plant["is_mapped"] else f"position, {assumed}",
    )
