"""The valley's generators and digesters. The industries' wastes are the library's; all else is invented."""

import numpy as np

from resources.valley.region import Region, Spot
from study.core.planner import ExampleData
from study.core.runs import plain
from study.core.scenarios import Scaling, Scenario
from study.core.schema import Row

SLUDGE_M3_PER_HEAD_D = 0.003
_TANK_DAYS, _SHORTEST_DAYS = 32, 20
_WASTE_BY_TRADE = {
    "Dairy": "concentrated whey",
    "Brewery": "brewers' spent grain",
    "Cannery": "rejected vegetables",
    "Abattoir": "flotation sludge",
    "Distillery": "cereal stillage",
    "Works": "glycerol",
}
_SCENARIOS = (
    Scenario(
        name="No haulage",
        planner="codigestion",
        note="Each plant keeps its own sludge.",
        settings={"codigestion.fixed_flows_only": True},
    ),
    Scenario(
        name="Quiet roads",
        planner="codigestion",
        note="Ten times the price on exposure.",
        settings={"codigestion.exposure_cost_per_km": 5.0},
    ),
    Scenario(
        name="Less industry",
        planner="codigestion",
        note="Half the industrial waste.",
        scalings=(
            Scaling(layer="generators", column="volume_m3_d", factor=0.5, where={"kind": "industrial"}),
        ),
    ),
)


def build(region: Region, digesters: int = 3) -> ExampleData:
    """The largest towns have the digesters; the others, and the industries, are generators."""
    rng = np.random.default_rng([region.seed, 2])
    plants = [
        (Spot(town.name, site.lon, site.lat), round(town.population * SLUDGE_M3_PER_HEAD_D, 1))
        for town, site in zip(region.towns, region.plant_sites, strict=True)
    ]
    generators: list[Row] = [
        _site(f"W{number}", site) | {"kind": "sludge", "volume_m3_d": m3_d} | _sludge(rng)
        for number, (site, m3_d) in enumerate(plants[digesters:], 1)
    ]
    generators += [_industry(f"C{number}", site, rng) for number, site in enumerate(region.industry_sites, 1)]
    tanks = [
        _digester(f"R{number}", site, m3_d, rng) for number, (site, m3_d) in enumerate(plants[:digesters], 1)
    ]
    stand_ins = {
        "generators": {row["id"]: row for row in generators if row["kind"] == "sludge"},
        "digesters": {
            row["id"]: {name: row[name] for name in row if name.startswith("own_")} for row in tanks
        },
    }
    layers = {"generators": generators, "digesters": tanks}
    # The valley's fields cannot take even the digesters' own cake, so no more can be spread.
    settings = {"codigestion.olr_max": 3.0, "codigestion.digestate_is_spread": False}
    return ExampleData(settings, layers, _SCENARIOS, stand_ins=plain(stand_ins))


def _site(key: str, spot: Spot) -> dict[str, object]:
    return {"id": key, "name": spot.name, "lon": spot.lon, "lat": spot.lat}


def _sludge(rng: np.random.Generator, prefix: str = "") -> dict[str, object]:
    return {
        f"{prefix}cod_mg_l": round(rng.uniform(18_000, 25_000), -2),
        f"{prefix}cod_n": round(rng.uniform(15, 21), 1),
        f"{prefix}alkalinity_mg_l": round(rng.uniform(2_700, 5_000), -2),
        f"{prefix}toxicity_mg_l": round(rng.uniform(0.9, 1.7), 2),
    }


def _industry(key: str, site: Spot, rng: np.random.Generator) -> Row:
    waste = {"waste_type": _WASTE_BY_TRADE[site.name.split()[-1]], "volume_m3_d": int(rng.integers(5, 13))}
    # The works' glycerol is crude, and about half water.
    measured = {"cod_mg_l": 620_000} if waste["waste_type"] == "glycerol" else {}
    return _site(key, site) | {"kind": "industrial"} | waste | measured


def _digester(key: str, site: Spot, own_m3_d: float, rng: np.random.Generator) -> Row:
    volume_m3 = max(100, round(own_m3_d * _TANK_DAYS, -2))
    size = {
        "volume_m3": volume_m3,
        "own_m3_d": own_m3_d,
        "spare_m3_d": int(volume_m3 / _SHORTEST_DAYS - own_m3_d),
    }
    return _site(key, site) | size | _sludge(rng, "own_")
