"""What is uncertain in a plant design."""

from study.core.planner import Uncertainty, lazy
from study.core.ranges import TOGETHER, Range, around, column_around
from study.planners.plant.layers import INFLUENT
from study.planners.plant.settings import PlantSettings

_HERE = "study.planners.plant.assess"

UNCERTAINTY = Uncertainty(
    ranges=(
        Range(
            PlantSettings.price_level.name,
            -40,
            300,
            True,
            source="from Oldenburg's plant to the Swiss VSA's curve",
        ),
        around(PlantSettings.digester_cost_1000_m3, 65, 100),
        around(PlantSettings.cost_index, 20, 40),
        around(PlantSettings.electricity_price, 40),
        around(PlantSettings.disposal_price, 50),
        around(PlantSettings.interest_rate, 40),
        around(PlantSettings.site_costs, 40),
        around(PlantSettings.staff_cost, 30),
        around(PlantSettings.oxygen_kg_kwh, 25),
        around(PlantSettings.mineral_share, 35),
        around(PlantSettings.inert_particulate_share, 30),
        around(PlantSettings.design_temperature, 15),
        Range(PlantSettings.gas_leak.name, 0, 10, source=PlantSettings.gas_leak.source),
        column_around(INFLUENT, "flow_m3_d", 15, TOGETHER),
        column_around(INFLUENT, "ammonia_mg_l", 15, TOGETHER),
    ),
    assess=lazy(f"{_HERE}:assess"),
    choices=lazy(f"{_HERE}:choices"),
    samples=100,
    resolves=4,
)
