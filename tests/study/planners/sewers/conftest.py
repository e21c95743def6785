import pytest
import shapely

from study.planners.sewers.cost_laws import TRENCH_LAW

QUICK = {"sewers.chains": 4, "sewers.effort": 0.3, "sewers.bound_seconds": 0}


@pytest.fixture
def brook(study):
    """Two towns above a river that runs 22 km east, with a site below each."""

    def point(key, lon, lat, level, **more):
        return {"id": key, "lon": lon, "lat": lat, "elevation_m": level, **more}

    study.set(
        QUICK
        | {"sewers.headwater_m3_s": 0.2, "sewers.effluent_ammonia_mg_l": 10, "sewers.level": "secondary"}
        # Dear sewers, so that each town keeps a plant of its own.
        | {f"sewers.trench_{term}": 2.5 * value for term, value in TRENCH_LAW.items()}
    )
    study.replace(
        "towns",
        [point("A", 0.02, 0.02, 150, population=30_000), point("B", 0.15, 0.02, 90, population=8_000)],
    )
    study.replace("plant_sites", [point("P", 0.02, 0.001, 100), point("Q", 0.15, 0.001, 60)])
    study.replace("sewer_links", [{"from": start, "to": end} for start, end in ("AP", "BQ", "PQ")])
    study.replace("river", [{"id": "1", "geometry": shapely.LineString([(0, 0), (0.2, 0)])}])
    study.replace("reaches", [{"id": "R1", "from_km": 0, "to_km": 22, "velocity_m_s": 0.1, "depth_m": 1}])
    return study


@pytest.fixture
def una(example):
    study = example("una")
    study.set(QUICK)
    return study
