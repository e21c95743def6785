"""The blending problems that the co-digestion benchmark solves."""

import numpy as np

from benchmarks.jobs import job_for
from optimisation.arrays import Floats
from optimisation.codigestion.problem import BlendProblem, Limits, Objective, Prices, Streams
from study.examples import build_example
from study.planners.codigestion.problem import build_case

NETWORK_SCENARIOS = ("0", "1", "2a", "2b", "3", "4")


def published(example: str, scenario: str) -> BlendProblem:
    return build_case(job_for(build_example(example), "codigestion", scenario=scenario)).problem


def random_case(seed: int, generators: int, digesters: int, objective: Objective = "benefit") -> BlendProblem:
    """Invented sites with wastes like those of the Besòs. A third are industrial; some engines are small."""
    rng = np.random.default_rng([seed, generators, digesters])
    industrial = np.arange(generators) % 3 == 2

    def either(sludge: tuple[float, float], waste: tuple[float, float]) -> Floats:
        """Log-uniform in the range for each generator's kind."""
        low, high = np.log(np.where(industrial[:, None], waste, sludge)).T
        return np.asarray(np.exp(rng.uniform(low, high)))

    def each(value: float) -> Floats:
        return np.full(digesters, value, dtype=float)

    wastes = Streams(
        either((4, 48), (4, 12)).round(1),
        either((16_000, 24_000), (90_000, 670_000)),
        either((14, 21), (25, 3_000)),
        either((1_800, 10_000), (20, 700)),
        either((0.9, 2.3), (0.01, 0.1)),
    )
    ranges = ((150, 400), (18_000, 27_000), (18.5, 22), (2_600, 3_600), (1.0, 1.7))
    m3_d, cod, cod_n, alkalinity, toxicity = (rng.uniform(low, high, digesters) for low, high in ranges)
    own = Streams(m3_d, cod, cod_n, alkalinity, toxicity)
    spare = rng.uniform(0.25, 0.45, digesters) * own.m3_d
    places = rng.uniform(0, 25 * digesters**0.5, (generators + digesters, 2))
    km = 1.3 * np.linalg.norm(places[:generators, None] - places[generators:], axis=2)
    capacity = 0.268e-3 * own.m3_d * own.cod_mg_l * rng.uniform(1.5, 3, digesters)
    return BlendProblem(
        wastes=wastes,
        industrial=industrial,
        own=own,
        volume_m3=21 * (own.m3_d + spare),
        biogas_capacity_nm3_d=np.where(np.arange(digesters) % 2 == 1, capacity, np.nan),
        limits=Limits(spare, *map(each, (20, 3.0, np.nan, 20, 60, 2_500, 6_000, 2.1, np.nan))),
        km=km,
        social_impact=rng.uniform(1, 3, km.shape),
        prices=Prices(
            rng.uniform(2, 4, generators),
            15.0 * industrial,
            9.0 * ~industrial,
            0.23,
            np.full(generators, 5.0),
            0.5,
        ),
        objective=objective,
        mixing="volume" if seed % 2 else "mass",
        include_own_sludge=seed % 4 != 3,
    )
