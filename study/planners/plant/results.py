"""The result tables of the plant design planner."""

from dataclasses import replace

from study.core.schema import Field, Layer
from study.planners.plant.layers import COMPONENT_MEANINGS, FLOW, MEASURE_NAMES

PERIOD = Field("period", "Period", "text")

_MEASURES = tuple(Field(f"{name}_mg_l", label, unit="mg/L") for name, label in MEASURE_NAMES.items())
_TOTAL_P = Field("total_p_mg_l", "Total P", unit="mg/L")
_MLSS = Field("mlss_mg_l", "MLSS", unit="mg/L")
_SLUDGE_AGE = Field(
    "sludge_age_days",
    "Sludge age",
    unit="d",
    meaning="The reactor's solids over those wasted or lost over the weir.",
)
_DIGESTER = (
    Field("digester_ph", "Digester pH"),
    Field("digester_vfa_mg_l", "Digester acids", unit="mg/L"),
    Field("methane_nm3_d", "Methane", unit="Nm³/d"),
)
_EXCEEDS = Field("exceeds", "Above the limit", "text")
_SHARE = Field("share_percent", "Share of the year", unit="%")

STREAMS = Layer(
    "plant_streams",
    "Streams",
    (
        PERIOD,
        Field("stream", "Stream", "text"),
        FLOW,
        *_MEASURES,
        *(Field(name, name.upper(), unit="mg/L") for name in COMPONENT_MEANINGS),
    ),
    key=("period", "stream"),
)
EFFLUENT = Layer(
    "plant_effluent", "Effluent", (PERIOD, _SHARE, FLOW, *_MEASURES, _TOTAL_P, _EXCEEDS), key=("period",)
)
OPERATION = Layer(
    "plant_operation",
    "Operation",
    (
        PERIOD,
        _SHARE,
        Field("kept_as", "Kept as", "text", meaning="Why this day of a long series was chosen."),
        Field("temperature_c", "Temperature", unit="°C"),
        _MLSS,
        _SLUDGE_AGE,
        Field(
            "volume_over_waste_days",
            "Volume over waste flow",
            unit="d",
            meaning="What the paper's eq. 15 bounds.",
        ),
        Field("aerated_share", "Aerated share"),
        Field("return_m3_d", "Return sludge", unit="m³/d"),
        Field("waste_m3_d", "Waste sludge", unit="m³/d"),
        Field("recycle_m3_d", "Recycle", unit="m³/d", meaning="Of nitrate, or round a ditch."),
        Field("oxygen_kg_d", "Oxygen", unit="kg/d"),
        Field("iron_kg_d", "Iron", unit="kg/d"),
        Field("carbon_kg_d", "Carbon", unit="kg/d", meaning="Dosed, as COD."),
        Field("imported_n_kg_d", "Imported reject water", unit="kg/d", meaning="Its ammonia N."),
        Field("deammonified_kg_d", "Removed from reject water", unit="kg/d", meaning="Ammonia N."),
        Field("alkalinity_mmol_l", "Alkalinity left", unit="mmol/L"),
        *_DIGESTER,
        Field("primary_bypass_percent", "Primary bypass", unit="%"),
        Field("primary_hours", "Primary retention", unit="h"),
        Field("reactor_bypass_percent", "Reactor bypass", unit="%"),
        Field("reactor_hours", "Reactor retention", unit="h"),
        Field("secondary_hours", "Secondary retention", unit="h"),
        Field("wasted_percent", "Underflow wasted", unit="%"),
        Field("digester_days", "Digester retention", unit="d"),
        Field("thickener_return_percent", "Thickener reject returned", unit="%"),
        Field("dewatering_return_percent", "Dewatering reject returned", unit="%"),
    ),
    key=("period",),
)
TANKS = Layer(
    "plant_tanks",
    "Tanks",
    (
        Field("tank", "Tank", "text"),
        Field("unit", "Unit", "text"),
        Field("volume_m3", "Volume", unit="m³"),
        Field("area_m2", "Area", unit="m²"),
        Field("investment", "Investment", unit="¤"),
    ),
    key=("tank",),
)
COSTS = Layer(
    "plant_costs",
    "Costs",
    (
        Field("item", "Item", "text"),
        Field("kind", "Kind", "text", meaning="capital, operation, charges or penalties."),
        Field("line", "Line", "text", meaning="water (with thickening), sludge or discharge."),
        Field("per_year", "Cost", unit="¤/year"),
        Field("kwh_per_year", "Electricity", unit="kWh/year"),
        Field("investment", "Investment", unit="¤"),
    ),
    key=("item",),
)
DAYS = Layer(
    "plant_days",
    "Every day",
    (
        replace(PERIOD, label="Day"),
        Field("stand_in", "Stood for by", "text"),
        replace(FLOW, label="Influent"),
        Field("operable", "Can be run", "flag", meaning="Within the retention limits, or the design rules."),
        *_MEASURES,
        _TOTAL_P,
        _EXCEEDS,
        Field("cost_per_day", "Cost without capital", unit="¤/d"),
    ),
    key=("period",),
)
CHECKS = Layer(
    "plant_checks",
    "Checks",
    (
        Field("check", "Check", "text"),
        Field("part", "Part", "text"),
        replace(PERIOD, label="Hardest period"),
        Field("value", "Value"),
        Field("bound", "Must be", "text"),
        Field("limit", "Limit"),
        Field("unit", "Unit", "text"),
        Field("use_percent", "Used", unit="%", meaning="For total P, by the least that iron could reach."),
        Field("capacity_pe", "Capacity", unit="PE", meaning="Blank if four times today's load sets none."),
    ),
    key=("check",),
)
EMISSIONS = Layer(
    "plant_emissions",
    "Emissions",
    (
        Field("source", "Source", "text"),
        Field("gas", "Gas", "text"),
        Field("line", "Line", "text"),
        Field("t_per_year", "Amount", unit="t/year"),
        Field("co2e_t_per_year", "As CO₂", unit="t/year"),
    ),
    key=("source", "gas"),
)
SIMULATED = Layer(
    "plant_simulated",
    "In simulation",
    (
        PERIOD,
        FLOW,
        *_MEASURES,
        _TOTAL_P,
        _EXCEEDS,
        _MLSS,
        _SLUDGE_AGE,
        *_DIGESTER,
        Field("digester_sound", "Digester sound", "flag"),
    ),
    key=("period",),
)
_LIMITED = (*(each for each in _MEASURES if each.name != "nitrate_mg_l"), _TOTAL_P)
DAILY_MEANS = Layer(
    "plant_daily_means",
    "Dynamic run, by day",
    (Field("day", "Day", "integer"), replace(FLOW, label="Influent"), *_LIMITED, _EXCEEDS),
    key=("day",),
)
COURSE = Layer(
    "plant_course",
    "Dynamic run, by quarter of an hour",
    (
        Field("days", "Time", unit="d"),
        replace(FLOW, label="Influent"),
        *_LIMITED,
        _MLSS,
        Field("blanket_m", "Sludge blanket", unit="m", meaning="Above the floor of the secondary clarifier."),
    ),
    key=("days",),
)
OF_A_PLANT = (EFFLUENT, CHECKS, SIMULATED, STREAMS, OPERATION, TANKS, COSTS, EMISSIONS, DAYS, DAILY_MEANS)

COST_KINDS = {"capital": "Capital", "operation": "Operation", "charges": "Charges", "penalties": "Penalties"}
POLICY = Layer(
    "plant_policy",
    "Policy study",
    (
        Field("standard", "Standard", "text"),
        Field("penalty_rate", "Penalty", unit="¤/load"),
        Field("total", "Total", unit="¤/year"),
        *(Field(kind, label, unit="¤/year") for kind, label in COST_KINDS.items()),
        Field("bound", "Proven bound", unit="¤/year"),
        Field("reactor", "Reactor", "text"),
        Field("digester", "Digester", "text"),
        Field("compliant_percent", "Within all limits", unit="% of the year"),
    ),
    key=("standard", "penalty_rate"),
)
