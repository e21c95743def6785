"""The result tables of the sewer planner."""

from dataclasses import replace

from study.core.ledger import CAPEX, OPEX
from study.core.schema import ID, LAT, LON, NAME, Field, Layer
from study.planners.register.layers import DIAMETER, ELEVATION, ON_SITE
from study.planners.sewers.layers import FROM, PACKAGE, POPULATION, RIVER_KM, TO, WETLAND

_COST = Field("cost", "Discounted cost", unit="¤")
_YEARLY = Field("cost_per_year", "Annualised cost", unit="¤/year", meaning="Building and running.")
_AS_NEW = Field(
    "as_new_cost", "Cost as new", unit="¤", meaning="To build it today, whether or not it exists."
)
_MIN_DO = Field("min_do_mg_l", "Lowest DO", unit="mg/L")
_SERVED = replace(POPULATION, meaning="Whose sewage it takes.")

SEWERS = Layer(
    "sewers",
    "Sewers",
    (
        FROM,
        TO,
        Field(
            "kind", "Kind", "text", meaning="`gravity`; `pumped`, with a rising main; or `lifted` at its end."
        ),
        Field("existing", "Existing", "flag"),
        Field(
            "connection",
            "Connection",
            "flag",
            meaning="It stands for a town's `drains_to`. Its course, size and levels are not known.",
        ),
        _SERVED,
        Field("peak_l_s", "Design flow", unit="L/s"),
        Field("km", "Length", unit="km"),
        replace(DIAMETER, meaning="Of the gravity part."),
        Field("slope", "Flattest slope", unit="m/m"),
        Field("filling", "Highest filling"),
        Field("min_velocity_m_s", "Lowest velocity", unit="m/s"),
        Field("max_velocity_m_s", "Highest velocity", unit="m/s"),
        Field("max_depth_m", "Greatest depth", unit="m", decimals=2),
        Field("start_ground_m", "Ground at start", unit="m", decimals=2),
        Field("start_invert_m", "Invert at start", unit="m", decimals=2),
        Field("end_ground_m", "Ground at end", unit="m", decimals=2),
        Field("end_invert_m", "Invert at end", unit="m", decimals=2),
        Field(
            "drops_m", "Drops on the way", unit="m", decimals=2, meaning="The fall that drop manholes take."
        ),
        Field("end_drop_m", "Drop at end", unit="m", decimals=2, meaning="To the invert of the next sewer."),
        Field(
            "conditioned_m",
            "Ground conditioned by",
            unit="m",
            meaning="The most that the ground was taken to differ from the raster.",
        ),
        Field(
            "survey",
            "Needs a survey",
            "text",
            meaning="Why its design rests on levels that the raster cannot give.",
        ),
        Field("main_km", "Rising main", unit="km"),
        Field("main_diameter_mm", "Main diameter", unit="mm"),
        Field("retention_h", "Retention in main", unit="h", meaning="At mean flow."),
        CAPEX,
        OPEX,
        _AS_NEW,
        _COST,
    ),
    "line",
    key=("from", "to"),
)
PUMP_STATIONS = Layer(
    "pump_stations",
    "Pump stations",
    (
        FROM,
        TO,
        Field("stations", "Stations", "integer", meaning="In series along this sewer."),
        Field("flow_l_s", "Duty", unit="L/s"),
        Field("head_m", "Head", unit="m", meaning="Of all its stations, with friction."),
        Field("kw", "Power", unit="kW"),
        Field("kwh_per_year", "Energy", unit="kWh/year"),
        Field("existing", "Existing", "flag"),
        CAPEX,
        OPEX,
        _AS_NEW,
        _COST,
        LON,
        LAT,
    ),
    "point",
    key=("from", "to"),
    about="sewers",
)
BUILT_PLANTS = Layer(
    "built_plants",
    "Plants",
    (
        ID,
        NAME,
        Field("action", "Action", "text", meaning="`keep`, `upgrade`, `expand` or `build`."),
        Field("existing_plant", "Existing plant", "text", meaning="Its id in the register."),
        Field("type", "Type", "text", meaning="`large`, `small`, `wetland`, `package` or `on-site`."),
        Field("level", "Level of treatment", "text"),
        _SERVED,
        Field("flow_m3_d", "Mean flow", unit="m³/d"),
        Field("river", "Discharges to", "text"),
        replace(RIVER_KM, meaning=""),
        Field("build_cost", "CAPEX", unit="¤"),
        Field("site_cost", "Of which site works", unit="¤", meaning="Its `extra_cost` and its outfall."),
        _AS_NEW,
        Field("running_per_year", "OPEX", unit="¤/year"),
        _YEARLY,
        _COST,
        LON,
        LAT,
    ),
    "point",
    about="plant_sites",
)
CLOSED_PLANTS = Layer(
    "closed_plants",
    "Plants that close",
    (ID, NAME, Field("closing_cost", "Cost of closing", unit="¤"), LON, LAT),
    "point",
    about="existing_plants",
)
SERVED_TOWNS = Layer(
    "served_towns",
    "Towns served",
    (
        ID,
        NAME,
        replace(POPULATION, meaning="At the design horizon, with industry."),
        Field("plant", "Plant", "text"),
        replace(ELEVATION, meaning=""),
        LON,
        LAT,
    ),
    "point",
    about="towns",
)
RIVER_PROFILE = Layer(
    "river_profile",
    "River profile",
    (
        Field("river", "River", "text"),
        Field("km", "River km", unit="km"),
        Field("assessed", "Assessed", "flag", meaning="The standards apply here."),
        Field("flow_m3_s", "Flow", unit="m³/s"),
        Field("do_mg_l", "DO", unit="mg/L"),
        Field("saturation_mg_l", "Saturation", unit="mg/L"),
        Field("bod_mg_l", "BOD₅", unit="mg/L"),
        Field("ammonia_mg_l", "Ammonia", unit="mg/L"),
        Field("nitrate_mg_l", "Nitrate", unit="mg/L"),
        Field("phosphorus_mg_l", "Phosphorus", unit="mg/L"),
        LON,
        LAT,
    ),
    "point",
    key=(),
)
SEWER_COSTS = Layer("sewer_costs", "Costs", (Field("item", "Item", "text"), _COST, _YEARLY), key=("item",))
PLANT_TYPES = {
    "large": "Large plant",
    "small": "Small plant",
    WETLAND: "Constructed wetland",
    PACKAGE: "Package plant",
    ON_SITE: "On-site treatment",
}
PLAN_RESULTS = (SEWERS, BUILT_PLANTS, CLOSED_PLANTS, PUMP_STATIONS, SERVED_TOWNS, RIVER_PROFILE, SEWER_COSTS)

OXYGEN_FRONT = Layer(
    "oxygen_front",
    "Front",
    (
        Field("plan", "Plan", "integer"),
        _COST,
        _MIN_DO,
        Field("sewer_km", "Sewers", unit="km"),
        Field("pump_stations", "Pump stations", "integer"),
        Field("plants", "Plants", "integer"),
    ),
    key=("plan",),
)
LOW_FLOW_CASES = Layer(
    "low_flow_cases",
    "Low-flow cases",
    (
        Field("flow_percent", "River flow", unit="%"),
        Field("warmer_c", "Warmer by", unit="°C"),
        _MIN_DO,
        Field("river", "In", "text"),
        Field("at_km", "At", unit="km"),
        Field("km_below_standard", "Below the standard", unit="km"),
    ),
    key=("flow_percent", "warmer_c"),
)
