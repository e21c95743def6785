"""The valley's cake, haulers, fields and odour log. Every number is invented."""

import numpy as np
import shapely

from resources.valley.landscape import Geometry, make_landscape
from resources.valley.region import Floats, Region, Spot, to_km, to_lonlat
from resources.valley.roads import make_roads
from study.core.planner import ExampleData
from study.core.schema import Row, Rows
from study.planners.biosolids.days import shifted

_FIRST_DAY, _LOG_ENDS = "2026-10-01", "2026-04-13"
_VERGE_KM, _APART_KM = 0.05, 0.4
_DIGESTERS, _DRY_T_PER_HEAD_D = 3, 8e-5
_POLYMER_STEP_KG_T = 11
_CROPS = ("winter wheat", "grain maize", "winter barley", "winter rape", "winter wheat", "sugar beet")
_METALS_MG_KG = {"cd": 1.1, "cu": 310, "pb": 45, "hg": 0.6, "ni": 28, "zn": 820}
_SETTINGS = {
    "rules": "eu",
    "start": _FIRST_DAY,
    "spreading_days": 5,
    "closed": "1 Nov to 31 Jan",
    "points": 4,
    "centrifuges_max": 1,
    "machines": 6,
    "contractor_tier_t_d": 3,
    "contractor_max_t_d": 12,
    "centrifuge_per_day": 60,
    "polymer_step_kg_t": _POLYMER_STEP_KG_T,
    "school_score_low": 1.5,
    "school_score_high": 15,
    "density_low": 50,
    "density_high": 500,
}
_HAULERS = (
    {"id": "H1", "name": "Averne Farm Services", "limit_t_d": 75, "price_per_t": 9, "price_per_t_km": 0.35},
    {"id": "H2", "name": "Valley Bulk Haulage", "limit_t_d": 150, "price_per_t": 13, "price_per_t_km": 0.2},
    {"id": "H3", "name": "County Tippers", "limit_t_d": 150, "price_per_t": 18, "price_per_t_km": 0.25},
)


def build(region: Region, fields: int = 90) -> ExampleData:
    """A crop year, from October, for the three plants that have digesters."""
    rng = np.random.default_rng([region.seed, 5])
    plots = _fields(region, fields, rng)
    layers: dict[str, Rows] = {
        "depot": [
            _plant(f"D{number}", town.name, site, town.population, rng)
            for number, (town, site) in enumerate(
                zip(region.towns[:_DIGESTERS], region.plant_sites, strict=False), 1
            )
        ],
        "haulers": _HAULERS,
        "fields": plots,
        "setbacks": [_well_or_farm(number, row, rng) for number, row in enumerate(plots[::2], 1)],
        "applications": [{"field": row["id"], "date": "2025-08-20", "dry_t_ha": 3.0} for row in plots[4::9]],
        "schools": [{"id": f"S{n}", **vars(school)} for n, school in enumerate(region.schools, 1)],
        "population": [{"id": f"P{n}", **vars(town)} for n, town in enumerate(region.towns, 1)],
        "scores": _log(rng),
    }
    rates = {row["id"]: {"dry_solids_t_d": row["dry_solids_t_d"]} for row in layers["depot"]}
    settings = {f"biosolids.{name}": value for name, value in _SETTINGS.items()}
    return ExampleData(settings, layers, stand_ins={"depot": rates})


def _plant(key: str, name: str, site: Spot, people: int, rng: np.random.Generator) -> Row:
    return {
        "id": key,
        "name": name,
        "lon": site.lon,
        "lat": site.lat,
        "dry_solids_t_d": round(people * _DRY_T_PER_HEAD_D, 1),
        "nitrogen_kg_t": round(rng.uniform(36, 44)),
        "ammonia_kg_t": round(rng.uniform(4, 8)),
        **{
            f"{metal}_mg_kg": round(mg_kg * rng.uniform(0.7, 1.3), 1)
            for metal, mg_kg in _METALS_MG_KG.items()
        },
    }


def _well_or_farm(number: int, field: Row, rng: np.random.Generator) -> Row:
    """On the field's edge."""
    point = field["geometry"].exterior.interpolate(rng.random(), normalized=True)
    kind = "well" if number % 3 == 0 else "home"
    return {
        "id": f"{kind[0].upper()}{number}",
        "kind": kind,
        "lon": round(point.x, 6),
        "lat": round(point.y, 6),
    }


def _fields(region: Region, count: int, rng: np.random.Generator) -> Rows:
    """Plots beside country lanes, clear of roads, towns, woods, water and each other."""
    drawing = np.random.default_rng([region.seed, 1])  # The seed of the valley's map.
    land = make_landscape(region, drawing)
    roads = make_roads(region, land, drawing)
    lanes = [road.points for road in roads if road.tags["highway"] == "unclassified"]
    stretches = np.concatenate([np.stack([lane[:-1], lane[1:]], axis=1) for lane in lanes])
    lines = [road.points for road in roads] + [to_km(line) for line in region.tributaries]
    taken = [*map(shapely.linestrings, lines), *shapely.buffer(land.towns, 0.5), *land.woods]
    obstacles = shapely.STRtree([*taken, land.river, land.lake, *land.plants, *land.industries])
    within = shapely.box(*to_km(np.reshape(region.bounds, (2, 2))).ravel())
    plots: list[Geometry] = []
    for start, end in rng.permutation(stretches):
        outline = _plot_beside(start, end, rng)
        crowded = plots and shapely.dwithin(plots, outline, _APART_KM).any()
        if not crowded and not len(obstacles.query(outline, "intersects")) and within.contains(outline):
            plots.append(outline)
        if len(plots) == count:
            break
    return [_field(number, outline) for number, outline in enumerate(plots, 1)]


def _plot_beside(start: Floats, end: Floats, rng: np.random.Generator) -> Geometry:
    along = (end - start) / np.hypot(*(end - start))
    across = rng.choice([-1, 1]) * np.array([-along[1], along[0]])
    half_length, depth = rng.uniform(0.18, 0.3), rng.uniform(0.22, 0.32)
    ahead, aside = half_length * np.array([-1, 1, 1, -1]), _VERGE_KM + depth * np.array([0, 0, 1, 1])
    return shapely.polygons(start + np.outer(ahead, along) + np.outer(aside, across))


def _field(number: int, outline: Geometry) -> Row:
    shape = shapely.transform(outline, lambda km: to_lonlat(km).round(6))
    return {
        "id": f"F{number}",
        "lon": shape.centroid.x,
        "lat": shape.centroid.y,
        "crop": _CROPS[number % len(_CROPS)],
        "geometry": shape,
    }


def _log(rng: np.random.Generator, days: int = 90) -> Rows:
    """Whole scores scattered about the default odour model, so that there is a fit to try."""
    rows: list[Row] = []
    score = None
    for number in range(days):
        centrifuges, presses = rng.integers(3, size=2).tolist()
        temperature = round(rng.uniform(-3, 13))
        lime = rng.integers(25, 41) * 5
        polymer = rng.uniform(8, 12.5)
        blanket = round(0.9 - 0.1 * centrifuges + rng.normal(0, 0.15), 2)
        rows.append(
            {
                "date": shifted(_LOG_ENDS, number - days),
                "score": score,
                "temperature_c": temperature,
                "blanket_m": blanket,
                "presses": presses,
                "centrifuges": centrifuges,
                "lime_kg_t": lime,
                "polymer_kg_t": round(polymer, 1),
            }
        )
        steps = 0.8 * (polymer > _POLYMER_STEP_KG_T) + 0.6 * (lime < 154)
        odour = (
            7 + 0.05 * temperature + 1.5 * blanket - 0.3 * presses - 1.91 * centrifuges - 0.02 * lime + steps
        )
        score = np.clip(round(odour + rng.normal(0, 0.5)), 0, 9)
    return rows
