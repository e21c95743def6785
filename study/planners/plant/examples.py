"""The `bsm2` example, and the valley's influent."""

from resources import read_table
from resources.valley.region import Region
from study.core.planner import ExampleData
from study.core.scenarios import Scenario
from study.core.schema import Rows
from study.core.sources import as_price
from study.planners.plant.settings import PlantSettings

PAPER_PERIOD_COUNTS = (3, 5, 8, 10, 12)

_YUAN_PER_EURO = 7.7
_PRICES_IN_EUROS = (
    PlantSettings.price_level,
    PlantSettings.digester_cost_1000_m3,
    PlantSettings.machine_price,
    PlantSettings.staff_cost,
    PlantSettings.iron_price,
    PlantSettings.polymer_price,
    PlantSettings.contractor_price,
    PlantSettings.carbon_price,
    PlantSettings.heat_price,
)
_BSM2_SETTINGS = {
    "study.title": "A plant for the BSM2 influent",
    "study.currency": "¥",
    "study.notes": "Published: the standards, rates, yields, retention limits and clarifier curves (Lu, "
    "Huang and Grossmann); the influent (twelve model-generated days of BSM2, from bsm2-python), which "
    "stands in for the paper's own twelve; pumping and sludge constants (bsm2-python); the reactor's cost "
    "curves (WaterTAP). Assumed: every other price, the cost index and the clarifiers' underflows. The "
    "paper's costs cannot be reproduced. As in the paper, cake and running the digester cost nothing.",
    "plant.standard": "4",
    "plant.charge_rate": 1.4,
    "plant.penalty_rate": 280,
    "plant.secondary_settling": "paper",
    "plant.cost_index": 14,
    "plant.electricity_price": 0.8,
    "plant.disposal_price": 0,
    "plant.oxygen_kg_kwh": 1.8,
    "plant.anaerobic_kw_m3": 0,
    "plant.aerobic_kw_m3": 0,
    "study.price_year": None,
    "plant.interest_rate": 5,
    "plant.life_years": 25,
    **{price.name: as_price(_YUAN_PER_EURO * price.default) for price in _PRICES_IN_EUROS},
}

M3_PER_HEAD_D = 0.15
_GRAMS_PER_HEAD_D = {"cod_mg_l": 120, "bod_mg_l": 60, "tss_mg_l": 65, "ammonia_mg_l": 8}
_VALLEY_SETTINGS = {"plant.standard": "eu-1991-10k", "plant.cost_index": 10, "plant.penalty_rate": 10}
_SEASONS = {
    # Days, and the flow and load beside an ordinary day's.
    "Ordinary": (200, 1.0, 1.0),
    "Summer": (70, 0.85, 0.95),
    "Harvest": (30, 1.05, 1.25),
    "Wet": (55, 1.5, 1.05),
    "Storm": (10, 2.3, 1.2),
}


def build_bsm2() -> ExampleData:
    rows = [{"id": str(number), **row} for number, row in enumerate(read_table("bsm2/influent.csv"), 1)]
    scenarios = [
        Scenario(
            name=f"{count} periods",
            planner="plant",
            note=f"The first {count}, as in the paper's section 5.2.",
            switched_off={"influent": tuple(row["id"] for row in rows[count:])},
        )
        for count in PAPER_PERIOD_COUNTS[:-1]
    ]
    realistic = {"plant.secondary_settling": "realistic"}
    scenarios.append(
        Scenario(
            name="Realistic clarifier",
            planner="plant",
            note="A final clarifier that settles well.",
            settings=realistic,
        )
    )
    return ExampleData(_BSM2_SETTINGS, {"influent": rows}, scenarios, solvers={"plant": "decomposition"})


def build_valley(region: Region) -> ExampleData:
    """The largest town's sewage in five kinds of weather. Every number is invented."""
    rows = seasons_of(max(town.population for town in region.towns))
    return ExampleData(
        _VALLEY_SETTINGS, {"influent": rows}, stand_ins={"influent": {row["id"]: row for row in rows}}
    )


def seasons_of(people: float) -> Rows:
    """An invented influent."""
    return [
        {"id": season, "weight": days, "flow_m3_d": round(people * M3_PER_HEAD_D * flow)}
        | {name: round(grams * load / (M3_PER_HEAD_D * flow)) for name, grams in _GRAMS_PER_HEAD_D.items()}
        for season, (days, flow, load) in _SEASONS.items()
    ]
