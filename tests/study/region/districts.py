"""Small invented districts, with and without existing works."""

import random
from itertools import pairwise

QUICK = {"sewers.chains": 2, "sewers.effort": 0.2, "sewers.bound_seconds": 0}


def point(key, lon, lat, level, **more):
    return {"id": key, "lon": lon, "lat": lat, "elevation_m": level, **more}


def two_towns(study, people=(6000, 1500)):
    """A town and a village 14 km apart, each above a site of its own."""
    study.set(QUICK)
    towns = [
        point("A", 0.02, 0.01, 120, population=people[0]),
        point("B", 0.15, 0.01, 90, population=people[1]),
    ]
    study.replace("towns", towns)
    study.replace("plant_sites", [point("P", 0.02, 0.001, 100), point("Q", 0.15, 0.001, 60)])
    study.replace("sewer_links", [{"from": start, "to": end} for start, end in ("AP", "BQ", "PQ")])
    return study


def random_district(study, seed, with_works):
    """Three to six villages down a valley, each with a site, and some with a plant on it."""
    draw, towns, sites, plants = random.Random(seed), [], [], []
    lon, level = 0.0, 400.0
    for number in range(draw.randint(3, 6)):
        lon, level = lon + draw.uniform(0.005, 0.04), level - draw.uniform(15, 40)
        towns.append(point(f"T{number}", lon, 0.006, level + 12, population=draw.randint(50, 320)))
        sites.append(point(f"S{number}", lon, 0.0, level, extra_cost=draw.choice([None, 40_000])))
        if with_works and (number == 0 or draw.random() < 0.6):
            capacity = round(towns[-1]["population"] * draw.uniform(0.5, 4))
            plants.append(point(f"K{number}", lon, 0.0, level, capacity_pe=capacity))
            plants[-1]["running_per_year"] = draw.choice([None, draw.uniform(5e3, 2e5)])
            towns[-1]["drains_to"] = plants[-1]["id"]
    links = [(town["id"], site["id"]) for town, site in zip(towns, sites, strict=True)]
    links += [(upper["id"], lower["id"]) for upper, lower in pairwise(sites)]
    study.set(QUICK)
    for layer, rows in (("towns", towns), ("plant_sites", sites), ("existing_plants", plants)):
        study.replace(layer, rows)
    study.replace("sewer_links", [{"from": start, "to": end} for start, end in links])
    return study
