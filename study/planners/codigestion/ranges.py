"""What is uncertain in a co-digestion plan."""

from study.core.planner import Uncertainty, lazy
from study.core.ranges import Range, around, column_around
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.settings import BlendSettings
from study.planners.haulage.settings import TruckSettings

_HERE = "study.planners.codigestion.assess"
_COMPOSITION = {"cod_mg_l": 25, "cod_n": 20, "degradable_percent": 20, "toxicity_mg_l": 30}
"""In per cent each way, for the mean over a retention time."""

UNCERTAINTY = Uncertainty(
    ranges=(
        around(BlendSettings.biogas_value_per_nm3, 40),
        around(BlendSettings.haul_cost_per_km, 30),
        around(BlendSettings.gate_fee_per_m3, 60),
        around(BlendSettings.dewatering_per_dry_t, 40),
        around(BlendSettings.disposal_per_dry_t, 50),
        around(BlendSettings.spreading_per_dry_t, 50, 100),
        around(BlendSettings.avoided_disposal_per_m3, 40),
        around(BlendSettings.digestate_cost_per_m3, 40),
        around(BlendSettings.exposure_cost_per_km, 80),
        around(BlendSettings.biogas_nm3_per_kg_cod, 10, 50),
        around(BlendSettings.tank_cost_1000_m3, 30, 100),
        around(BlendSettings.engine_cost_per_kw, 20, 50),
        around(TruckSettings.cost_per_hour, 20, 35),
        around(TruckSettings.cost_per_km, 25),
        around(BlendSettings.sale_price_percent, 60),
        around(BlendSettings.export_price_per_kwh, 50),
        around(BlendSettings.host_kwh_per_pe_year, 30),
        around(BlendSettings.reject_water_per_kg_n, 50, 100),
        around(BlendSettings.staff_per_year, 40, 80),
        around(BlendSettings.reception_cost, 30, 200),
        around(BlendSettings.reception_cost_per_m3, 30, 100),
        around(BlendSettings.pasteuriser_cost, 30, 100),
        around(BlendSettings.thickener_cost, 30, 80),
        around(BlendSettings.press_cost, 30, 80),
        around(BlendSettings.mobile_press_per_m3, 60, 100),
        Range(BlendSettings.leakage_percent.name, 0, 10, source=BlendSettings.leakage_percent.source),
        *(column_around(GENERATORS, name, percent) for name, percent in _COMPOSITION.items()),
        *(column_around(DIGESTERS, f"own_{name}", percent) for name, percent in _COMPOSITION.items()),
        column_around(DIGESTERS, "own_m3_d", 10),
    ),
    assess=lazy(f"{_HERE}:assess"),
    choices=lazy(f"{_HERE}:choices"),
    filled=lazy(f"{_HERE}:filled"),
    samples=1000,
    resolves=50,
)
