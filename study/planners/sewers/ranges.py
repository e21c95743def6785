"""What is uncertain in a sewer plan."""

from study.core.planner import Uncertainty, lazy
from study.core.ranges import TOGETHER, around, column_around
from study.planners.sewers.layers import REACHES, TOWNS
from study.planners.sewers.settings import SewerSettings

_HERE = "study.planners.sewers.assess"

UNCERTAINTY = Uncertainty(
    ranges=(
        around(SewerSettings.price_level, 20, 60),
        around(SewerSettings.energy_per_kwh, 40),
        around(SewerSettings.discount_rate, 40),
        around(SewerSettings.sewer_upkeep, 50),
        around(SewerSettings.trench_c, 30),
        around(SewerSettings.pump_fixed, 50),
        around(SewerSettings.small_build, 35, 200),
        around(SewerSettings.small_run, 35, 200),
        around(SewerSettings.large_build, 35, 200),
        around(SewerSettings.large_run, 35, 200),
        around(SewerSettings.wetland_build, 40, 100),
        around(SewerSettings.package_build, 40, 100),
        around(SewerSettings.on_site_build, 40, 100),
        around(SewerSettings.litres_per_head_d, 20),
        around(SewerSettings.infiltration, 50, 100),
        around(SewerSettings.headwater_m3_s, 40),
        around(SewerSettings.runoff_l_s_km2, 50),
        around(SewerSettings.effluent_bod_mg_l, 30),
        around(SewerSettings.effluent_ammonia_mg_l, 40),
        around(SewerSettings.bod_decay, 40),
        around(SewerSettings.nitrification, 50),
        around(SewerSettings.sediment_demand, 60, 100),
        around(SewerSettings.temperature_c, 15),
        column_around(TOWNS, "population", 10, TOGETHER),
        column_around(REACHES, "velocity_m_s", 30, TOGETHER),
        column_around(REACHES, "depth_m", 30, TOGETHER),
    ),
    assess=lazy(f"{_HERE}:assess"),
    choices=lazy(f"{_HERE}:choices"),
    samples=100,
    resolves=6,
)
