"""Small blending problems."""

from dataclasses import fields, replace

import numpy as np

from optimisation.codigestion.problem import BlendProblem, IndexWeights, Limits, Prices, Streams

SLUDGE = (10, 20_000, 16, 4_000, 1.5)
GLYCEROL = (4, 500_000, 500, 300, 0.0)
OWN = (100, 25_000, 20, 3_000, 1.0)


def streams(*rows):
    return Streams(*np.array(rows, dtype=float).T)


def limits(count=1, **given):
    return Limits(
        **{each.name: np.full(count, given.get(each.name, np.nan), float) for each in fields(Limits)}
    )


def sludge_and_glycerol(**changes):
    """One sludge 10 km and one rich waste 20 km from a 3,000 m³ digester."""
    problem = BlendProblem(
        wastes=streams(SLUDGE, GLYCEROL),
        industrial=np.array([False, True]),
        own=streams(OWN),
        volume_m3=np.array([3000.0]),
        biogas_capacity_nm3_d=np.array([np.nan]),
        limits=limits(spare_m3_d=12),
        km=np.array([[10.0], [20.0]]),
        social_impact=np.array([[1.0], [2.0]]),
        prices=Prices(
            np.array([3.0, 3.0]), np.array([0.0, 15.0]), np.array([9.0, 0.0]), 0.25, np.full(2, 5.0), 0.5
        ),
    )
    return replace(problem, **changes)


def tiny_random(seed):
    """Three generators and two digesters, with few enough plans to list."""
    rng = np.random.default_rng(seed)

    def random_streams(volumes, most_cod):
        ranges = ((15_000, most_cod), (12, 90), (1_500, 7_000), (0.1, 2.6))
        return Streams(volumes, *(rng.uniform(*each, len(volumes)) for each in ranges))

    km = rng.uniform(2, 40, (3, 2))
    km[rng.integers(3), rng.integers(2)] = np.nan
    return sludge_and_glycerol(
        wastes=random_streams(rng.uniform(1, 3.9, 3), 200_000),
        industrial=np.array([False, True, True]),
        own=random_streams(rng.uniform(1, 4, 2), 30_000),
        volume_m3=rng.uniform(100, 200, 2),
        biogas_capacity_nm3_d=np.array([np.nan, rng.uniform(20, 90)]),
        limits=limits(
            2,
            spare_m3_d=4,
            hrt_min_days=20,
            olr_max=4,
            industrial_max_m3_d=3,
            cod_n_min=20,
            cod_n_max=65,
            alkalinity_min=2500,
            alkalinity_max=6000,
            toxicity_max=2.1,
        ),
        km=km,
        social_impact=rng.uniform(1, 3, (3, 2)),
        prices=Prices(
            rng.uniform(2, 20, 3), rng.uniform(0, 20, 3), rng.uniform(0, 9, 3), 0.23, np.full(3, 5.0), 0.5
        ),
        objective=("benefit", "biogas", "index")[seed % 3],
        index=IndexWeights(per_generator=seed % 2 == 0),
        mixing=("mass", "volume")[seed // 3 % 2],
        include_own_sludge=seed // 6 % 2 == 0,
    )
