"""The two Besòs examples, from Palma-Heredia et al. (2021 and 2022)."""

from typing import Any

import numpy as np

from gis.projection import LocalProjection
from resources import read_table
from study.core.planner import ExampleData
from study.core.scenarios import Scaling, Scenario
from study.core.schema import Row, Rows
from study.planners.codigestion.layers import GENERATORS

ROAD_DETOUR = 1.3
"""Assumed: road distance over straight distance, used only to place the generators on the map."""
_PLANTS: dict[str, dict[str, Any]] = {
    "R1": {"name": "Granollers", "lon": 2.2718, "lat": 41.5692},
    "R2": {"name": "La Llagosta", "lon": 2.2036, "lat": 41.5057},
    "R3": {"name": "La Roca", "lon": 2.3603, "lat": 41.6158},
}
_OWN_COLUMNS = ("spare_m3_d", "own_cod_mg_l", "own_cod_n", "own_alkalinity_mg_l", "own_toxicity_mg_l")
_NETWORK = {
    "R1": (122, 18600, 19.1, 3100, 1.41),
    "R2": (146, 19100, 20.3, 2900, 1.68),
    "R3": (111, 18200, 18.4, 3400, 1.53),
}
_PAPERS_READING: dict[str, Any] = {
    "codigestion.objective": "index",
    "codigestion.yields": "fixed",
    "codigestion.step_m3": 1,
    "codigestion.costing": "simple",
    "routing.exposure_by": "factor",
    "codigestion.cod_n_min": 20,
    "codigestion.alkalinity_min": 2500,
    "codigestion.alkalinity_max": 6000,
    "codigestion.olr_max": None,
    "codigestion.ammonia_max_mg_l": None,
    "codigestion.leakage_percent": 0,
    "codigestion.mixing": "volume",
    "codigestion.include_own_sludge": False,
    # The paper's Table 4 implies the value of biogas. The other prices are assumed, and of no one year.
    "study.price_year": None,
    "codigestion.biogas_value_per_nm3": 0.23,
    "codigestion.haul_cost_per_km": 2.7,
    "codigestion.gate_fee_per_m3": 15,
    "codigestion.avoided_disposal_per_m3": 9,
    "codigestion.digestate_cost_per_m3": 5,
    "codigestion.dewatering_per_m3": 2.5,
    "codigestion.cake_solids_percent": 25,
    "study.map_note": "Schematic: generators are placed to fit the published distances.",
}
_CURRENT = {"C2": 8.0}
_ENGINE_NM3_D = 3800.0
_ASSUMED = "Assumed: the generators' positions, and all prices except haulage."


def build_single() -> ExampleData:
    table = read_table("besos/generators.csv")
    granollers = {
        "id": "R1",
        **_PLANTS["R1"],
        **dict(zip(_OWN_COLUMNS, (141, 26900, 20.3, 2500, 1.12), strict=True)),
        "volume_m3": 10_000,
        "own_m3_d": 359,
    }
    settings = _PAPERS_READING | {
        **_weights(1.0, 0.0),
        "codigestion.alkalinity_min": 3000,
        "study.title": "Besòs basin, one digester",
        "study.notes": "Published: the wastes, distances, haulage costs, social impacts and the digester "
        f"(Palma-Heredia et al. 2021, Tables 1 and 2). {_ASSUMED} The paper gives scenario M only as a "
        "figure, so its sludges are assumed too.",
    }
    layers: dict[str, Rows] = {
        "generators": [_generator(row, float(row["km_2021"]) / float(row["km_R1"])) for row in table],
        "digesters": [granollers],
        "links": [_link(row, "R1", "km_2021") for row in table],
    }
    sludges = {row["id"]: float(row["volume_m3_d"]) for row in table if row["id"].startswith("W")}
    nearest_first = {
        row["id"]: sludges[row["id"]] for row in sorted(table, key=_km_2021) if row["id"] in sludges
    }
    uncapped = (
        _by_hand("C", "Current: 8 m³/d of C2.", _CURRENT),
        _by_hand("T", "Total: every sludge, and C2.", sludges | _CURRENT),
        _by_hand(
            "M", "Manual: C2, and the nearest sludges (assumed).", _filled(nearest_first, 141 - 8) | _CURRENT
        ),
        _scenario("O1", "Optimised for quality alone.", settings=_weights(1.0, 0.0)),
        _scenario("O2", "Quality and logistics weigh the same.", settings=_weights(0.5, 0.5)),
    )
    return ExampleData(settings, layers, (*uncapped, *map(_capped, uncapped)))


def build_network() -> ExampleData:
    table = read_table("besos/generators.csv")
    settings = _PAPERS_READING | {
        "codigestion.index_per_generator": True,
        "study.title": "Besòs basin, three digesters",
        "study.notes": "Published: the wastes, distances and spare capacities (Palma-Heredia et al. 2022, "
        f"Table 3); haulage costs and social impacts (2021, Table 1). {_ASSUMED} R2 and R3 are not named in "
        "the paper: La Llagosta and La Roca fit its distances best. The digesters' volumes and own flows are "
        "not published.",
    }
    layers: dict[str, Rows] = {
        "generators": [_generator(row) for row in table],
        "digesters": [
            {"id": key, **_PLANTS[key], **dict(zip(_OWN_COLUMNS, values, strict=True))}
            for key, values in _NETWORK.items()
        ],
        "links": [_link(row, key, f"km_{key}") for row in table for key in _NETWORK],
    }
    stretch = (60 - 50) / (20.6 - 14.0)
    richer = {"factor": stretch, "offset": 50 - 14.0 * stretch, "where": {"kind": "sludge"}}
    scenarios = (
        _scenario("0", "The baseline."),
        _scaled("1", "Ten times the COD.", "generators", "cod_mg_l", factor=10),
        _scaled("2a", "Ten times the distances.", "links", "km", factor=10),
        _scaled("2b", "The square root of the distances.", "links", "km", power=0.5),
        _scaled("3", "Three times the volumes.", "generators", "volume_m3_d", factor=3),
        _scaled("4", "The sludges' COD/N mapped onto 50 to 60.", "generators", "cod_n", **richer),
    )
    return ExampleData(settings, layers, scenarios)


def _weights(quality: float, logistics: float) -> dict[str, Any]:
    return {"codigestion.quality_weight": quality, "codigestion.logistics_weight": logistics}


def _scenario(name: str, note: str, **changes: Any) -> Scenario:
    return Scenario(name=name, planner="codigestion", note=note, **changes)


def _km_2021(row: Row) -> float:
    return float(row["km_2021"])


def _filled(volumes: dict[str, float], room_m3_d: float) -> dict[str, float]:
    """The volumes in their order, until the room is used."""
    taken: dict[str, float] = {}
    for key, m3_d in volumes.items():
        if (left := round(room_m3_d - sum(taken.values()), 1)) > 0:
            taken[key] = min(m3_d, left)
    return taken


def _by_hand(name: str, note: str, flows: dict[str, float]) -> Scenario:
    rows = tuple({"from": key, "to": "R1", "m3_d": m3_d} for key, m3_d in flows.items())
    return _scenario(
        name, note, settings={"codigestion.fixed_flows_only": True}, tables={"fixed_flows": rows}
    )


def _capped(scenario: Scenario) -> Scenario:
    return scenario.model_copy(
        update={
            "name": f"{scenario.name}-cap",
            "note": f"As {scenario.name}, with biogas above {_ENGINE_NM3_D:,.0f} Nm³/d flared.",
            "settings": {**scenario.settings, "codigestion.biogas_capacity_nm3_d": _ENGINE_NM3_D},
        }
    )


def _scaled(name: str, note: str, layer: str, column: str, **how: Any) -> Scenario:
    return _scenario(name, note, scalings=(Scaling(layer=layer, column=column, **how),))


def _link(row: Row, digester: str, column: str) -> Row:
    return {"from": row["id"], "to": digester, "km": row[column], "social_impact": row["social_impact"]}


def _generator(row: Row, distance_factor: float = 1.0) -> Row:
    """The row, at the point whose distances from the three plants best match the published ones."""
    projection = LocalProjection(_PLANTS["R1"]["lon"], _PLANTS["R1"]["lat"])
    plants = projection.forward(np.array([(plant["lon"], plant["lat"]) for plant in _PLANTS.values()]))
    wanted_m = np.array([float(row[f"km_{key}"]) for key in _PLANTS]) * 1000 / ROAD_DETOUR
    # Only points at the right distance from R1 are tried, as it is the one plant that is known.
    bearings = np.radians(np.arange(360))
    circle = wanted_m[0] * np.column_stack([np.sin(bearings), np.cos(bearings)])
    misfit = ((np.linalg.norm(circle[:, None] - plants, axis=2) - wanted_m) ** 2).sum(axis=1)
    # The plants stand nearly in line, so a mirror image fits as well. The sea lies to the south-east.
    misfit[circle[:, 0] - circle[:, 1] > 15_000] = np.inf
    lon, lat = projection.inverse(circle[[misfit.argmin()]] * distance_factor)[0].round(4)
    published = {column.name: row[column.name] for column in GENERATORS.columns if column.name in row}
    return published | {
        "kind": "sludge" if row["id"].startswith("W") else "industrial",
        "lon": lon,
        "lat": lat,
    }
