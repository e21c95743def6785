"""The Una basin of Zeferino, Cunha and Antunes, rebuilt from public data."""

from itertools import groupby

import shapely

from resources import read_table
from study.core.planner import ExampleData
from study.core.scenarios import Scenario
from study.core.schema import Rows
from study.planners.sewers.cost_laws import TRENCH_LAW

STANDARD_MG_L, BUDGET = 7.0, 150e6
_TABLES = ("towns", "nodes", "plant_sites", "sewer_links", "tributaries")
_SETTINGS = {
    "study.title": "The Una basin",
    "study.notes": "Published by Zeferino, Cunha and Antunes: 150 L a head a day, the river's flows, the "
    "numbers of towns, sites and reaches, the standard of 7 mg/L and the budget. Towns and populations: "
    "IBGE, 2010 (ODbL). Levels, the river's course, nodes, links and sites were derived from J. de "
    "Ferranti's Viewfinder Panoramas grid, not surveyed. Prices, effluent, and the river's speed, depth "
    "and rates are assumed. They were chosen to give costs of the paper's order, and so that the cheapest "
    "plan misses 7 mg/L while a dearer one meets it. The results do not reproduce the paper's.",
    "study.map_note": "Towns: IBGE. Levels: Viewfinder Panoramas. Links, prices and river rates are assumed.",
    "sewers.headwater_m3_s": 2.0,
    "sewers.peak_factor": 1.8,
    "sewers.infiltration": 0,
    "sewers.carry_inverts": False,
    "sewers.whole_river": True,
    "sewers.level": "secondary",
    "sewers.temperature_c": 22.0,
    "study.price_year": None,
    "sewers.price_level": 0.17,
    **{f"sewers.trench_{term}": value for term, value in TRENCH_LAW.items()},
    "sewers.cleansing_slope": 0,
    "sewers.pump_full_size_l_s": 0,
    **{f"sewers.{kind}_max_pe": 0 for kind in ("wetland", "package", "on_site")},
    "sewers.sewer_upkeep": 1,
    "sewers.sludge_share": 0,
    "sewers.energy_per_kwh": 0.08,
    "sewers.discount_rate": 8.0,
    "sewers.years": 20,
    "sewers.small_max_pe": 50_000,
    "sewers.small_build": 450,
    "sewers.small_build_power": 0.98,
    "sewers.small_run": 20,
    "sewers.small_run_power": 0.98,
    "sewers.large_build": 1_100,
    "sewers.large_build_power": 0.9,
    "sewers.large_run": 48,
    "sewers.large_run_power": 0.9,
    "sewers.nitrifying_cost": 1.2,
    "sewers.nutrient_cost": 1.4,
    "sewers.effluent_bod_mg_l": 40,
    "sewers.effluent_ammonia_mg_l": 20,
    "sewers.effluent_nitrate_mg_l": 3,
    "sewers.effluent_phosphorus_mg_l": 5,
}


def build() -> ExampleData:
    layers = {name: read_table(f"una/{name}.csv") for name in _TABLES}
    scenarios = (
        Scenario(
            name="DO 7",
            planner="sewers",
            note="The cheapest plan that keeps DO at 7 mg/L.",
            settings={"sewers.do_min_mg_l": STANDARD_MG_L},
        ),
        Scenario(
            name="Budget",
            planner="sewers",
            note="The most oxygen for 150 million.",
            settings={"sewers.goal": "oxygen", "sewers.budget": BUDGET, "sewers.do_min_mg_l": STANDARD_MG_L},
        ),
        Scenario(
            name="DO 7, any level",
            planner="sewers",
            note="As DO 7, with a choice of treatment at each site, which the paper does not have.",
            settings={"sewers.do_min_mg_l": STANDARD_MG_L, "sewers.level": "any"},
        ),
    )
    return ExampleData(_SETTINGS, {**layers, "reaches": _reaches(), "river": _courses()}, scenarios)


def _reaches() -> Rows:
    """The river is taken to run faster and deeper on its way down."""
    return [
        {**row, "velocity_m_s": round(0.3 + 0.02 * at, 2), "depth_m": round(0.8 + 0.07 * at, 2)}
        for at, row in enumerate(read_table("una/reaches.csv"))
    ]


def _courses() -> Rows:
    return [
        {
            "id": name,
            "name": name,
            "tributary": name != "Una",
            "geometry": shapely.LineString([(float(row["lon"]), float(row["lat"])) for row in rows]),
        }
        for name, rows in groupby(read_table("una/courses.csv"), lambda row: row["name"])
    ]
