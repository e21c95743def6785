"""The result tables of the co-digestion planner."""

from dataclasses import replace

from study.core.ledger import CAPEX, LEDGER, OPEX
from study.core.schema import ID, LAT, LON, NAME, Field, Layer
from study.planners.codigestion.layers import DIGESTERS, FLOW, GENERATORS, KIND, QUALITIES, VOLUME
from study.planners.haulage.layers import FROM, KM, SOCIAL_IMPACT, TO

PH, ACIDITY = Field("ph", "pH"), Field("vfa_over_alkalinity", "VFA/alkalinity")
FLOWS = Layer(
    "flows",
    "Flows",
    (
        FROM,
        TO,
        KIND,
        FLOW,
        Field("trips_per_month", "Trips", unit="a month"),
        KM,
        SOCIAL_IMPACT,
        Field("why", "What it passes", "text"),
        Field("haulage_per_year", "Haulage", unit="¤/year"),
        Field(
            "detour",
            "Detour",
            "text",
            meaning="What a quieter route adds to the fastest, and what it avoids.",
        ),
    ),
    "line",
    key=("from", "to"),
)
BLENDS = Layer(
    "blends",
    "Blends",
    (
        ID,
        NAME,
        Field("delivered_m3_d", "Delivered", unit="m³/d"),
        Field("industrial_m3_d", "Industrial", unit="m³/d"),
        Field("biogas_nm3_d", "Biogas", unit="Nm³/d"),
        Field("flared_nm3_d", "Flared", unit="Nm³/d"),
        Field("hrt_days", "HRT", unit="d"),
        Field("olr", "OLR", unit="kg COD/m³·d"),
        *QUALITIES,
        Field("ammonia_mg_l", "Ammonia released", unit="mg/L"),
        Field("reject_n_kg_d", "Reject water of trucked waste", unit="kg N/d"),
        Field("simulated_biogas_nm3_d", "Biogas in ADM1", unit="Nm³/d"),
        Field("methane_nm3_d", "Methane in ADM1", unit="Nm³/d"),
        PH,
        Field("vfa_mg_l", "VFA", unit="mg/L"),
        ACIDITY,
        Field("free_ammonia_mg_l", "Free ammonia", unit="mg/L"),
        Field("stable", "Stable", "flag"),
        Field("ramp_days", "Ramp", "integer", "d"),
        Field("check", "Check", "text"),
        LON,
        LAT,
    ),
    "point",
    about=DIGESTERS.name,
)
DISPATCH = Layer(
    "dispatch",
    "Sent and left",
    (
        ID,
        NAME,
        KIND,
        replace(VOLUME, label="Available"),
        Field("sent_m3_d", "Sent", unit="m³/d"),
        Field("left_m3_d", "Left", unit="m³/d"),
        Field("thickened_m3_d", "Sent, once thickened", unit="m³/d"),
        Field("way", "What is left", "text"),
        Field("solids_sent_t_d", "Dry solids sent", unit="t/d"),
        Field("solids_left_t_d", "Dry solids left", unit="t/d"),
        Field("reason", "Why unreachable", "text"),
        Field("why_left", "Why none is sent", "text"),
        LON,
        LAT,
    ),
    "point",
    about=GENERATORS.name,
)
LIMITS = Layer(
    "limits",
    "Limits",
    (
        replace(ID, label="Site"),
        Field("label", "Limit", "text"),
        Field("value", "Value"),
        Field("bound", "Bound"),
        Field("unit", "Unit", "text"),
        Field("margin_percent", "Margin", unit="%"),
        Field("state", "State", "text"),
    ),
    about=DIGESTERS.name,
)
MONEY = Layer(
    "money",
    "Money",
    (Field("item", "Item", "text"), Field("per_year", "Amount", unit="¤/year")),
    key=("item",),
)
SITE_COSTS = Layer(
    "site_costs",
    "OPEX by site",
    (
        Field("layer", "Layer", "text"),
        ID,
        Field("dewatering", "Dewatering", unit="¤/year"),
        Field(
            "disposal",
            "Disposal",
            unit="¤/year",
            meaning="Of digestate, or of what a generator does not send.",
        ),
        Field("haulage", "Haulage", unit="¤/year"),
        Field("onward_haulage", "Haulage to hubs and outlets", unit="¤/year"),
        Field("gate_fees", "Gate fees", unit="¤/year", meaning="Income is negative."),
        Field("biogas", "Biogas", unit="¤/year"),
        Field("truck_km", "Trucks", unit="km/year"),
        Field("exposure_km", "Social exposure", unit="km/year"),
    ),
    key=("layer", "id"),
)
BALANCES = Layer(
    "balances",
    "Digestate and energy",
    (
        ID,
        NAME,
        *(
            Field(f"{part}{name}", f"{label}{whose}", unit=unit)
            for name, label, unit in (
                ("digestate_m3_d", "Digestate", "m³/d"),
                ("dry_t_d", "Dry solids", "t/d"),
                ("cake_t_d", "Wet cake", "t/d"),
            )
            for part, whose in (("", ""), ("own_", ", own"), ("delivered_", ", delivered"))
        ),
        Field("solids_fed_t_d", "Dry solids fed", unit="t/d"),
        Field("own_solids_fed_t_d", "Dry solids fed, own", unit="t/d"),
        Field("cod_fed_kg_d", "COD fed", unit="kg/d"),
        Field("cod_to_methane_kg_d", "COD to methane", unit="kg/d"),
        Field("cod_left_kg_d", "COD in digestate", unit="kg/d"),
        Field("nitrogen_kg_d", "Nitrogen in digestate", unit="kg/d"),
        Field("ammonia_kg_d", "Of which ammonia", unit="kg/d"),
        Field("liquor_m3_d", "Reject water", unit="m³/d"),
        Field("delivered_liquor_m3_d", "Reject water, delivered", unit="m³/d"),
        Field("liquor_n_kg_d", "Nitrogen in reject water", unit="kg/d"),
        Field("delivered_liquor_n_kg_d", "Nitrogen in reject water, delivered", unit="kg/d"),
        Field("electricity_kwh_d", "Electricity", unit="kWh/d"),
        Field("heat_kwh_d", "Heat made", unit="kWh/d"),
        Field("heat_demand_kwh_d", "Heat needed", unit="kWh/d"),
        Field("heat_surplus_kwh_d", "Heat to spare", unit="kWh/d"),
    ),
    about=DIGESTERS.name,
)
INDICATORS = Layer(
    "indicators",
    "Indicators",
    (
        Field("section", "Section", "text"),
        Field("item", "Item", "text"),
        Field("value", "Value"),
        Field("unit", "Unit", "text"),
    ),
    key=("section", "item"),
)
REPETITIONS = Layer(
    "repetitions",
    "Repetitions",
    (
        Field("repetition", "Repetition", "integer"),
        Field("objective", "Objective"),
        Field("gap_percent", "Gap", unit="%"),
        Field("found_at", "Found at iteration", "integer"),
    ),
    key=("repetition",),
)
RAMPS = Layer(
    "ramps",
    "Start-up, week by week",
    (
        replace(ID, label="Digester"),
        Field("week", "Week", "integer"),
        Field("percent", "Of the plan", unit="%"),
        Field("delivered_m3_d", "Delivered", unit="m³/d"),
        replace(ACIDITY, label="Worst VFA/alkalinity"),
        replace(PH, label="Lowest pH"),
    ),
    about=DIGESTERS.name,
)
BUILDING = Layer(
    "building",
    "What to build",
    (
        ID,
        NAME,
        Field("decision", "Decision", "text"),
        Field("volume_m3", "Tank added", unit="m³"),
        Field("capacity_nm3_d", "Engine added", unit="Nm³/d"),
        Field("tank_cost", "Tank and site", unit="¤"),
        Field("engine_cost", "Engine", unit="¤"),
    ),
    about=DIGESTERS.name,
)
WORKS = Layer(
    "works",
    "Other works",
    (
        Field("layer", "Layer", "text"),
        ID,
        NAME,
        LEDGER.column("asset"),
        Field("size", "Size", "text"),
        CAPEX,
        LEDGER.column("life_years"),
        LEDGER.column("capital_per_year"),
        OPEX,
    ),
    key=("layer", "id", "asset"),
)
PLAN_COSTS = replace(LEDGER, name="plan_ledger", title="Ledger of the plan")
BASELINE_COSTS = replace(
    LEDGER,
    name="baseline_ledger",
    title="Ledger of the baselines",
    columns=(Field("baseline", "Baseline", "text"), *LEDGER.columns),
    key=("baseline", *LEDGER.key),
)
FEEDSTOCKS = Layer(
    "feedstocks",
    "Values filled in",
    (
        replace(ID, label="Site"),
        Field("waste_type", "Waste type", "text"),
        Field("quantity", "Quantity", "text"),
        Field("value", "Value"),
        Field("unit", "Unit", "text"),
        Field("basis", "Basis", "text"),
        Field("source", "Source", "text"),
    ),
    about=GENERATORS.name,
)
CONFIDENCE = Layer(
    "confidence",
    "What confidence costs",
    (
        Field("confidence_percent", "Every limit holds", unit="%"),
        Field("objective", "Objective"),
        Field("cost", "Given up"),
    ),
    key=("confidence_percent",),
)
PLAN_TABLES = (
    FLOWS,
    BLENDS,
    BUILDING,
    WORKS,
    PLAN_COSTS,
    BASELINE_COSTS,
    RAMPS,
    CONFIDENCE,
    INDICATORS,
    BALANCES,
    DISPATCH,
    LIMITS,
    MONEY,
    FEEDSTOCKS,
    REPETITIONS,
)
