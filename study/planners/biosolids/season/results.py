"""The tables of a season, besides the front, the shipments and the routes."""

from dataclasses import replace

from study.core.schema import ID, LAT, LON, NAME, Field, Layer
from study.planners.biosolids import layers
from study.planners.biosolids.results import DISPATCH, DRY, FIELD, ODOUR, PLANT, POINT, WET
from study.planners.biosolids.season.layers import ADDED_METALS, LAND_RULES

_DATE = Field("date", "Date", "date")
_SPREADABLE = Field("spreadable_ha", "Spreadable", unit="ha", meaning="What the setbacks leave.")
_APPLIED = Field("dry_t_ha", "Applied", unit="dry t/ha")
_RATE = Field("allowed_dry_t_ha", "Allowed", unit="dry t/ha", meaning="The least that any rule allows.")
_BINDING = Field("binding_rule", "Rule that binds", "text")
_NITROGEN = Field("nitrogen_kg_ha", "Nitrogen", unit="kg/ha")
_AVAILABLE = Field("available_n_kg_ha", "Available nitrogen", unit="kg/ha", meaning="In its first year.")
_CARRIED = Field("carried_n_kg_ha", "From earlier cake", unit="kg/ha", meaning="Counts towards the need.")
_NEED = replace(layers.N_NEED, meaning="What cake may supply, after the soil and other fertiliser.")
_CROP = replace(layers.CROP, meaning="")
_LOADS = Field("loads", "Truck loads", "integer")
_FLOWS = (
    replace(WET, label="Made"),
    Field("spread_t", "Spread", unit="wet t"),
    Field("outlet_t", "To the outlet", unit="wet t"),
)
_ADDED_METALS = tuple(replace(each, meaning="") for each in ADDED_METALS)

SEASON_DAYS = Layer(
    "season_days",
    "Days at the plants",
    (
        POINT,
        _DATE,
        PLANT,
        layers.LIME,
        layers.CENTRIFUGES,
        ODOUR,
        DRY,
        *_FLOWS,
        Field("stored_t", "In store", unit="wet t"),
    ),
    key=("point", "date", "plant"),
)
PLANTS = Layer(
    "cake_plants",
    "Plants and their cake",
    (
        ID,
        NAME,
        Field("store_t", "Largest store", unit="wet t"),
        replace(layers.NITROGEN, meaning=""),
        Field("available_n_kg_t", "Available nitrogen", unit=layers.NITROGEN.unit),
        replace(layers.PHOSPHORUS, meaning=""),
        Field("nitrogen_basis", "Nitrogen is", "text", meaning="`given` or `typical`."),
        Field("metals", "Metals", "text", meaning="Whether they are within the ceilings, or not checked."),
        *(replace(each, meaning="") for each in layers.CAKE_METALS),
        LON,
        LAT,
    ),
    "point",
    about=layers.DEPOT.name,
)
GROUND = Layer(
    "field_ground",
    "Spreadable areas",
    (
        ID,
        NAME,
        _CROP,
        replace(layers.AREA, meaning=""),
        _SPREADABLE,
        Field("setbacks", "Set back from", "text"),
        replace(layers.SLOPE, meaning="Blank is not checked."),
        _NEED,
        _CARRIED,
        replace(layers.P_REMOVAL, meaning=""),
        Field("barred", "Barred crop", "flag"),
        Field("rotation_percent", "This year's share of the rotation", unit="%"),
        replace(layers.CLOSED, meaning=""),
    ),
    "polygon",
    about=layers.FIELDS.name,
)
RATES = Layer(
    "field_rates",
    "Rates for each plant's cake",
    (FIELD, PLANT, _RATE, _BINDING, Field("km", "Distance", unit="km")),
    key=("field", "plant"),
)
EARLIER = Layer(
    "earlier_applications",
    "Earlier applications, as counted",
    (FIELD, _DATE, _APPLIED, _NITROGEN, _AVAILABLE, *_ADDED_METALS),
    key=("field", "date"),
)
RULES = Layer(
    "rules_in_force",
    "Rules in force",
    tuple(replace(each, choices=()) for each in LAND_RULES.columns[1:]),
    key=("rule",),
)
FIELD_LOADS = Layer(
    "field_loads",
    "Field loads",
    (
        ID,
        NAME,
        _CROP,
        _SPREADABLE,
        _APPLIED,
        _RATE,
        _BINDING,
        _AVAILABLE,
        Field("phosphorus_kg_ha", "Phosphorus", unit="kg/ha"),
        _CARRIED,
        _NEED,
        replace(layers.THRESHOLD, meaning=""),
        _LOADS,
        DRY,
        Field("first_date", "From", "date"),
        Field("last_date", "To", "date"),
        LON,
        LAT,
    ),
    "place",
    meaning="The study keeps those of the cheapest point. A view or an export has those of the chosen one.",
    about=layers.FIELDS.name,
)
STORED = (SEASON_DAYS, PLANTS, GROUND, RATES, EARLIER, RULES, FIELD_LOADS)

SEASON_DISPATCH = replace(
    DISPATCH,
    columns=(
        DISPATCH.columns[0],
        PLANT,
        *DISPATCH.columns[1:6],
        layers.LIME,
        layers.CENTRIFUGES,
        *DISPATCH.columns[6:],
    ),
    key=(*DISPATCH.key, "plant", "lime_kg_t", "centrifuges"),
)
FIELD_RECORD = Layer(
    "field_record",
    "Field records",
    (
        FIELD,
        _DATE,
        Field("plant", "From", "text"),
        DRY,
        _APPLIED,
        _NITROGEN,
        _AVAILABLE,
        *(replace(each, label=f"{each.label} to date") for each in _ADDED_METALS),
        Field("unchecked", "Not checked", "text"),
    ),
    key=("field", "date", "plant"),
)
MONTHS = Layer(
    "calendar",
    "Calendar",
    (
        Field("month", "Month", "text"),
        *_FLOWS,
        Field("stored_t", "Most in store", unit="wet t"),
        _LOADS,
        Field("days", "Spreading days", "integer"),
        Field("fields", "Fields", "integer"),
    ),
    key=("month",),
)
