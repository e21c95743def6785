"""The input layers that only a season uses."""

from dataclasses import replace

from optimisation.biosolids.season.metals import METALS
from study.core.schema import ID, LAT, LON, NAME, Field, Layer
from study.planners.biosolids.layers import CLOSED, CROP, N_NEED, P_REMOVAL, amount, by_metal

SETBACK_KINDS = ("well", "home", "school", "water", "road", "protected")
_METAL_RULES = {
    "ceiling_mg_kg": "in the cake, mg/kg",
    "lifetime_kg_ha": "over a field's life, kg/ha",
    "yearly_kg_ha": "a year, kg/ha",
    "soil_mg_kg": "in the soil, mg/kg",
}
RULE_LABELS = {
    "total_n_kg_ha": "Most nitrogen a year, kg/ha",
    "dry_t_ha": "Most dry solids, t/ha",
    "dry_years": "Years that the cap on solids spans",
    "phosphorus_years": "Years over which phosphorus is held to the crops' removal",
    "autumn_n_kg_ha": "Most nitrogen in autumn, kg/ha",
    "autumn_ammonia_kg_ha": "Most ammonia in autumn, kg/ha",
    "slope_percent": "Steepest slope, %",
    "frost_c": "No spreading below, °C",
    "organic_n_available_percent": "Organic nitrogen available, %",
    "ammonia_available_percent": "Ammonia available, %",
    "total_n_available_percent": "All nitrogen available, at least, %",
    "second_year_n_percent": "Nitrogen available in the second year, %",
    "third_year_n_percent": "Nitrogen available in the third year, %",
    **{f"{kind}_setback_m": f"Setback from {kind}, m" for kind in SETBACK_KINDS},
    **{
        f"{metal.lower()}_{rule}": f"Most {metal} {words}"
        for metal in METALS
        for rule, words in _METAL_RULES.items()
    },
}
RULE_NAMES = tuple(RULE_LABELS)
SOURCE = Field("source", "Source", "text", meaning="Where the figures come from.")
ADDED_METALS = by_metal("{}_kg_ha", "{}", "kg/ha", "Blank assumes today's cake, at the plant with most.")

SETBACKS = Layer(
    "setbacks",
    "Wells and setbacks",
    (
        ID,
        NAME,
        Field("kind", "Kind", "text", meaning="Blank is a well.", choices=SETBACK_KINDS, aliases=("type",)),
        amount(
            "setback_m", "Setback", "m", "Blank takes the rule set's.", "buffer, distance", maximum=10_000
        ),
        replace(LON, required=True),
        replace(LAT, required=True),
    ),
    "place",
    meaning="Points and areas that spreading must keep away from, besides those in the extract.",
    symbol="diamond",
    colour="#0072b2",
)
APPLICATIONS = Layer(
    "applications",
    "Earlier applications",
    (
        Field("field", "Field", "text", meaning="Its id.", required=True, aliases=("id", "field id")),
        Field("date", "Date", "date", meaning="When it was spread.", required=True),
        amount("dry_t_ha", "Rate", "dry t/ha", "Of solids.", "application rate, dry solids", required=True),
        amount("nitrogen_kg_ha", "Nitrogen", "kg/ha", "All of it. Blank assumes today's cake.", "total n"),
        amount("phosphorus_kg_ha", "Phosphorus", "kg/ha", "As P. Blank assumes today's cake.", "total p"),
        *ADDED_METALS,
    ),
    key=("field", "date"),
    meaning="What the fields have had already. It counts against their nitrogen, solids and metals.",
)
LAND_RULES = Layer(
    "land_rules",
    "Land rules",
    (
        Field(
            "rule_set",
            "Rule set",
            "text",
            meaning="The one that it changes.",
            choices=("us", "eu"),
            required=True,
        ),
        Field(
            "rule", "Rule", "text", meaning="Its name ends in its unit.", choices=RULE_NAMES, required=True
        ),
        Field("value", "Value", meaning="Blank lifts the rule."),
        SOURCE,
    ),
    key=("rule_set", "rule"),
    meaning="Each row replaces or adds one rule of a rule set. The tool `edit-land-rules` fills it.",
)
CROPS = Layer(
    "crops",
    "Crops",
    (
        replace(CROP, meaning="As the fields name it.", required=True),
        replace(N_NEED, meaning="In a year, from every source.", required=True),
        amount("soil_n_kg_ha", "From the soil", "kg/ha", "And from other fertiliser. Blank is 0.", "soil n"),
        replace(P_REMOVAL, meaning="As P, in a year. Blank is not checked."),
        Field("barred", "Barred", "flag", meaning="No cake may go on it."),
        CLOSED,
        SOURCE,
    ),
    key=("crop",),
    meaning="Each row replaces or adds one crop of the rule set.",
)
SEASON_LAYERS = (SETBACKS, APPLICATIONS, LAND_RULES, CROPS)
