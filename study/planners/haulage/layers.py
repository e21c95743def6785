"""The layers of truck routing."""

from collections.abc import Iterator
from dataclasses import replace

from study.core.schema import ID, LAT, LON, NAME, Field, Layer, Row, join_words

FROM = Field(
    "from", "From", "text", meaning="Where the load starts.", required=True, aliases=("origin", "source")
)
TO = Field("to", "To", "text", meaning="Where it is delivered.", required=True, aliases=("destination",))
KM = Field(
    "km", "Distance", unit="km", meaning="The loaded trip.", minimum=0, aliases=("distance", "d", "length")
)
SOCIAL_IMPACT = Field(
    "social_impact",
    "Social impact",
    meaning="From 1 (passes nobody) to 3.",
    minimum=1,
    maximum=3,
    aliases=("impact", "i", "iw"),
)

LINKS = Layer(
    "links",
    "Links",
    (FROM, TO, KM, SOCIAL_IMPACT),
    key=("from", "to"),
    meaning="Distances and impacts that override the computed routes. With these, no roads are needed.",
)
SENSITIVE_PLACES = Layer(
    "sensitive_places",
    "Sensitive places",
    (
        ID,
        NAME,
        Field("weight", "Weight", meaning="How many places it counts as. Blank is 1.", minimum=0),
        replace(LON, required=True),
        replace(LAT, required=True),
    ),
    "point",
    meaning="Places that trucks should keep away from, besides those in the extract.",
    symbol="cross",
    colour="#cc79a7",
)
CLOSED_ROADS = Layer(
    "closed_roads",
    "Closed roads",
    (ID, NAME, replace(LON, required=True), replace(LAT, required=True)),
    "point",
    meaning="Each point closes the road that it lies on to trucks, from junction to junction.",
    symbol="cross",
    colour="#c0392b",
)
CARGOES = LIQUID_SLUDGE, CAKE, FOOD_WASTE, BY_PRODUCTS = (
    "liquid sludge",
    "cake",
    "food waste",
    "animal by-products",
)


def cargoes_of(vehicle: Row) -> set[str]:
    """Return what a row of `vehicles` may carry. Blank is everything."""
    words = (vehicle["carries"] or "").lower().replace(";", ",").replace("_", " ").split(",")
    return {word.strip().replace("by products", "by-products") for word in words} - {""} or set(CARGOES)


def _vehicle_faults(row: Row) -> Iterator[str]:
    if unknown := sorted(cargoes_of(row) - set(CARGOES)):
        yield f"carries must list {join_words(CARGOES, 'or')}, separated by commas, not '{unknown[0]}'"


_STUDY_TRUCK = "Blank takes that of the study's truck."
VEHICLES = Layer(
    "vehicles",
    "Vehicles",
    (
        ID,
        NAME,
        Field("payload_t", "Payload", unit="t", meaning=_STUDY_TRUCK, positive=True, aliases=("capacity",)),
        Field(
            "count",
            "Count",
            "integer",
            meaning="Blank is as many as are needed.",
            minimum=0,
            maximum=10_000,
            aliases=("number",),
        ),
        Field(
            "carries",
            "Carries",
            "text",
            meaning=f"Any of {join_words(CARGOES)}, separated by commas. Blank is all.",
            aliases=("cargo",),
        ),
        Field("cost_per_hour", "Truck and driver", unit="¤/h", meaning=_STUDY_TRUCK, minimum=0),
        Field("cost_per_km", "Fuel and wear", unit="¤/km", meaning=_STUDY_TRUCK, minimum=0),
        LON,
        LAT,
    ),
    "point",
    meaning="The types of truck, each at its depot. One with no position is based at the digester that it "
    "serves first. With no rows, the study's truck serves.",
    symbol="triangle",
    colour="#444444",
    row_faults=_vehicle_faults,
)
INPUTS = (LINKS, SENSITIVE_PLACES, CLOSED_ROADS)

ROUTE_TABLE = Layer(
    "routes",
    "Routes",
    (
        FROM,
        TO,
        KM,
        Field("minutes", "Time", unit="min"),
        SOCIAL_IMPACT,
        Field("return_km", "Return", unit="km"),
        Field("return_minutes", "Return time", unit="min"),
        Field(
            "exposure_km",
            "Exposure",
            unit="km",
            meaning="Past homes, out and back. A school or the like counts as its points.",
        ),
        Field("passes_school", "Passes a school", "flag"),
        Field("why", "What it passes", "text"),
        Field("reason", "Why unreachable", "text"),
        Field("notes", "Restrictions on the way", "text"),
    ),
    "line",
    key=("from", "to"),
)
QUIET_ROUTES = replace(
    ROUTE_TABLE,
    name="quiet_routes",
    title="Quieter routes",
    columns=(
        *ROUTE_TABLE.columns,
        Field("detour", "Detour per point", unit="min", meaning="The search that found it."),
    ),
    key=("from", "to", "detour"),
)
ACCESS_TABLE = Layer(
    "access",
    "Road access",
    (Field("layer", "Layer", "text"), ID, Field("gap_m", "Gap to the road", unit="m")),
    "line",
    key=("layer", "id"),
)
_NUMBER = Field("id", "Number", "integer")
_TRUCKS = Field("trucks_per_year", "Trucks", unit="a year", meaning="Loaded or empty, in both directions.")
ROAD_TRAFFIC = Layer(
    "road_traffic",
    "Trucks on each road",
    (_NUMBER, replace(NAME, label="Road", meaning=""), _TRUCKS, Field("km", "Length", unit="km")),
    "line",
)
PLACES_PASSED = Layer(
    "places_passed",
    "Places passed",
    (
        _NUMBER,
        replace(NAME, meaning=""),
        Field("kind", "Kind", "text", meaning="`town` is any settlement."),
        _TRUCKS,
        replace(_TRUCKS, name="baseline_trucks_per_year", label="Trucks today", meaning="On known routes."),
        LON,
        LAT,
    ),
    "point",
)
TRAFFIC_TABLES = (ROAD_TRAFFIC, PLACES_PASSED)
