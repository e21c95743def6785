"""The tables that the biosolids planner and its tools make."""

from dataclasses import replace

from study.core.schema import ID, LAT, LON, NAME, Field, Layer
from study.planners.biosolids import layers
from study.planners.haulage.layers import KM, SOCIAL_IMPACT

COST_LINES = {
    "hauling": "Hauling",
    "polymer": "Polymer",
    "lime": "Lime",
    "contractor": "Contractor",
    "contractor_lime": "Contractor's lime",
    "centrifuges": "Centrifuge running",
    "exposure": "Social exposure",
}
SEASON_COST_LINES = COST_LINES | {"store": "Store", "outlet": "Outlet"}
POINT = Field("point", "Point", "integer", meaning="Counted from 1, by rising odour.")
MADE = Field("date", "Made on", "date")
HAULED = Field("haul_date", "Hauled on", "date")
ODOUR = Field("odour", "Odour")
WET = Field("wet_t", "Cake", unit="wet t")
DRY = Field("dry_t", "Solids", unit="dry t")
_COST = Field("cost", "Cost", unit="¤")
FIELD = Field("field", "Field", "text")
PLANT = Field("plant", "Plant", "text")

DAILY_FRONT = Layer(
    "front",
    "Front",
    (
        POINT,
        replace(ODOUR, label="Total odour"),
        _COST,
        Field(
            "cost_per_point", "Cost per point", unit="¤", meaning="Of coming here from the next cheaper plan."
        ),
        Field("gap", "Gap", meaning="The share by which a plan with as little odour might be cheaper."),
        Field("model_error", "Model error", unit="¤", meaning="The `sos2` model's cost less the true cost."),
        Field("days", "Days", "integer"),
        DRY,
        WET,
        Field("truck_km", "Driven", unit="km", meaning="Out and back. A part load is that part of a trip."),
        Field("exposure_km", "Exposure", unit="km", meaning="As `routing.exposure_by` measures it."),
        Field(
            "exposure_cost", "Of which exposure", unit="¤", meaning="Part of the cost, but paid to nobody."
        ),
    ),
    key=("point",),
)
FRONT = replace(
    DAILY_FRONT,
    columns=(
        *DAILY_FRONT.columns,
        Field("spread_t", "Spread", unit="wet t", meaning="This and the columns that follow are a season's."),
        Field("outlet_t", "To the outlet", unit="wet t"),
        Field("outlet_dry_t", "Solids to the outlet", unit="dry t"),
        Field(
            "left_t",
            "Part loads left",
            unit="wet t",
            meaning="In store at the end, and charged as if hauled.",
        ),
        Field("store_t", "Store needed", unit="wet t", meaning="At all plants together."),
        *(
            Field(f"{name}_cost", label, unit="¤")
            for name, label in SEASON_COST_LINES.items()
            if name != "exposure"
        ),
    ),
)
FRONT_DAYS = Layer(
    "front_days",
    "Days of the plan",
    (
        POINT,
        MADE,
        HAULED,
        ODOUR,
        layers.LIME,
        layers.CENTRIFUGES,
        Field("contractor_percent", "To contractor", unit="%"),
        layers.BLANKET,
        DRY,
        WET,
        _COST,
        *(Field(f"{name}_cost", label, unit="¤") for name, label in COST_LINES.items()),
    ),
    key=("point", "date"),
)
SHIPMENTS = Layer(
    "shipments",
    "Shipments",
    (
        POINT,
        HAULED,
        Field("hauler", "Hauler", "text"),
        FIELD,
        WET,
        Field("loads", "Truck loads", "integer"),
        ODOUR,
        replace(layers.THRESHOLD, meaning="On that day, after wind."),
        Field("hauling_cost", "Hauling", unit="¤"),
        replace(PLANT, meaning="This and the columns that follow are a season's."),
        DRY,
        layers.LIME,
        layers.CENTRIFUGES,
    ),
    key=("point", "haul_date", "hauler", "field"),
)
FIELD_ROUTES = Layer(
    "field_routes", "Routes to fields", (FIELD, PLANT, KM, SOCIAL_IMPACT), "line", key=("field",)
)
FIELD_LIMITS = Layer(
    "field_limits",
    "Field thresholds",
    (
        ID,
        NAME,
        replace(layers.THRESHOLD, meaning="Before wind."),
        Field("basis", "Basis", "text", meaning="`typed` or `computed`."),
        layers.CAPACITY,
        Field("schools", "Schools within 3 miles", "integer"),
        Field("school_score", "School score"),
        Field("school_index", "School index"),
        layers.DENSITY,
        Field("population_index", "Population index"),
        Field("reason", "Why unusable", "text"),
        LON,
        LAT,
    ),
    "place",
    about=layers.FIELDS.name,
)
DISPATCH = Layer(
    "dispatch_sheet",
    "Dispatch sheet",
    (
        *SHIPMENTS.columns[1:4],
        Field("field_name", "Field name", "text"),
        *SHIPMENTS.columns[4:9],
        KM,
        SOCIAL_IMPACT,
        Field("position", "Position", "text", meaning="The field's, as a navigation app takes it."),
    ),
    "line",
    key=SHIPMENTS.key[1:],
)
COEFFICIENTS = Layer(
    "odour_coefficients",
    "Coefficients",
    (
        Field("term", "Term", "text"),
        Field("value", "Coefficient"),
        Field("per", "For each", "text"),
        Field("standard_error", "Standard error", meaning="Blank for a term that was held."),
        Field("t", "t"),
        Field("p", "p"),
        Field("lowest", "Lowest in the data"),
        Field("highest", "Highest in the data"),
    ),
    key=("term",),
)
RESIDUALS = Layer(
    "odour_residuals",
    "Residuals",
    (layers.DATE, Field("score", "Score"), Field("fitted", "Fitted"), Field("residual", "Residual")),
    key=("date",),
)
