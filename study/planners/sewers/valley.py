"""The valley's towns, plants, sites, links and river. Every number is invented."""

from typing import Any

import numpy as np
import shapely

from gis.terrain.conditioning import Relief
from gis.terrain.grid import Terrain
from gis.terrain.landscape import landscape_of
from gis.terrain.rivers import Course
from gis.terrain.streams import trace_streams
from resources.valley.region import Region, Spot
from study.core.arrays import positions
from study.core.planner import ExampleData
from study.core.schema import Rows
from study.core.state import BASEMAP, ROADS, TERRAIN, Asset
from study.planners.haulage.roads import basemap_of, extract_of, invented_map
from study.planners.register.layers import UNSERVED
from study.planners.sewers.proposing.candidates import Brief, propose_candidates
from study.planners.sewers.settings import SewerSettings

_CELLS, _BREAK_M, _REACHES = (120, 180), 12.0, 6
_OUTFALL_PER_KM = 600_000
_SERVED_SHARE, _SMALL_PE = 0.85, 6_000
_SETTINGS = {
    "sewers.headwater_m3_s": 0.5,
    "sewers.ground_leeway_m": 0,
    # The valley is rock, where a trench costs three times the usual.
    **{f"sewers.trench_{term}": 3 * getattr(SewerSettings, f"trench_{term}").default for term in "abcd"},
    "programme.first_year": 2027,
    "programme.rules": "eu-2024",
    "programme.sensitive_area": True,
}


def build(region: Region) -> ExampleData:
    """Site T1 lies beside the largest town, T2 beside the next, and so on."""
    terrain, river = _terrain(region), Course(region.river[::2].round(6))
    towns: list[dict[str, Any]] = [
        _at(town, id=town.name, population=town.population) for town in region.towns
    ]
    spots = positions([_at(spot) for spot in region.plant_sites])
    km, away_km = river.locate(spots)
    # Each site pays for an outfall to the nearest point of the river.
    sites: list[dict[str, Any]] = [
        _at(spot, id=f"T{at + 1}", name=town.name, river_km=round(km[at], 2))
        | {"extra_cost": round(_OUTFALL_PER_KM * away_km[at], -4)}
        for at, (town, spot) in enumerate(zip(region.towns, region.plant_sites, strict=True))
    ]
    plants = _ageing_plants(region)
    for site in sites[: len(plants)]:
        site["extra_cost"] = None
    # The others are left to the estimate, so that the register can be replaced without editing the towns.
    for town in towns[len(plants) :]:
        town["drains_to"] = UNSERVED
    brooks = [Course(line) for line in region.tributaries]
    assets = invented_map(region)
    landscape = landscape_of(extract_of(assets[ROADS]), basemap_of(assets[BASEMAP]))
    relief, settings = (
        Relief(terrain),
        SewerSettings({each.name: each.default for each in SewerSettings.fields()}),
    )
    streams = trace_streams(landscape.waterways, relief, np.empty((0, 2)))
    found = propose_candidates(
        Brief(towns=towns, sites=sites, break_m=_BREAK_M), relief, landscape, streams, settings
    )
    cuts = np.linspace(0, river.length_km, _REACHES + 1).round(2).tolist()
    levels = river.bed_m(terrain, cuts).round(1).tolist()
    reaches = [
        {
            "id": f"R{at + 1}",
            "from_km": cuts[at],
            "to_km": cuts[at + 1],
            "top_m": levels[at],
            "bottom_m": levels[at + 1],
        }
        for at in range(_REACHES)
    ]
    mouths = [brook.lonlat[-1].round(6).tolist() for brook in brooks]
    layers: dict[str, Rows] = {
        "towns": towns,
        "existing_plants": plants,
        "plant_sites": sites,
        "nodes": found.nodes,
        "sewer_links": found.links,
        "river": [{"id": "L1", "name": region.river_name, "geometry": shapely.LineString(river.lonlat)}],
        "reaches": [
            {**row, "velocity_m_s": 0.15, "depth_m": round(0.8 + 0.5 * at / _REACHES, 2)}
            for at, row in enumerate(reaches)
        ],
        "tributaries": [
            {"id": f"I{at + 1}", "flow_m3_s": 0.08, "lon": lon, "lat": lat}
            for at, (lon, lat) in enumerate(mouths)
        ],
    }
    return ExampleData(_SETTINGS, layers, assets={TERRAIN: Asset.of(terrain.to_bytes(), source="invented")})


def _ageing_plants(region: Region) -> Rows:
    """All but the smallest towns have a plant on their site. The small ones are older, and dearer to run."""
    rng, plants = np.random.default_rng([region.seed, 7]), []
    served = region.towns[: max(1, round(_SERVED_SHARE * len(region.towns)))]
    for number, (town, spot) in enumerate(zip(served, region.plant_sites, strict=False), 1):
        capacity = round(town.population * rng.uniform(1.05, 1.4), -1)
        is_small = town.population < _SMALL_PE
        opex = (1500 if is_small else 1100) * town.population**0.68
        plants.append(
            _at(spot, id=f"T{number}", name=f"{town.name} works", capacity_pe=capacity, level="secondary")
            | {"process": "trickling filter" if is_small else "activated sludge"}
            | {"built_year": int(rng.integers(1992, 2010) if is_small else rng.integers(2002, 2020))}
            | {"running_per_year": round(opex * rng.uniform(0.85, 1.15), -3)}
        )
    return plants


def _at(spot: Spot, **values: Any) -> dict[str, Any]:
    return {"lon": spot.lon, "lat": spot.lat, **values}


def _terrain(region: Region) -> Terrain:
    (west, south, east, north), (rows, columns) = region.bounds, _CELLS
    lon = west + (np.arange(columns) + 0.5) / columns * (east - west)
    lat = north - (np.arange(rows) + 0.5) / rows * (north - south)
    return Terrain(region.bounds, region.elevation_m(lon, lat[:, None]))
