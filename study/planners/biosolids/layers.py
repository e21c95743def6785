"""The input layers of the biosolids planner."""

from dataclasses import replace
from typing import Any

from optimisation.biosolids.season.metals import METALS
from study.core.schema import ID, LAT, LON, NAME, Field, Layer
from study.core.what_if import FORBIDDEN
from study.planners.biosolids.settings import DOSE, PERIODS


def amount(name: str, label: str, unit: str, meaning: str, aliases: str, **more: Any) -> Field:
    column = Field(name, label, unit=unit, meaning=meaning, minimum=0, aliases=tuple(aliases.split(", ")))
    return replace(column, **more)


def by_metal(name: str, label: str, unit: str, meaning: str, alias: str = "{}") -> tuple[Field, ...]:
    """A column for each metal. `{}` stands for its symbol in `name` and `label`, and its name in `alias`."""
    return tuple(
        amount(name.format(symbol.lower()), label.format(symbol), unit, meaning, alias.format(word))
        for symbol, word in METALS.items()
    )


DATE = Field("date", "Date", "date", meaning="Each value in a row belongs to this day.", required=True)
TEMPERATURE = amount(
    "temperature_c",
    "Lowest temperature",
    "°C",
    "The day's minimum.",
    "tmin, min temp, minimum temperature, min temperature, temp, low",
    minimum=-90,
    maximum=60,
)
PRESSES = amount(
    "presses",
    "Belt presses",
    "",
    "The contractor's, in service. Blank is 0.",
    "belt filter presses, bfp, bfps, filter presses",
    kind="integer",
)
POLYMER = amount(
    "polymer_kg_t",
    "Polymer",
    DOSE,
    "For dewatering on the plant's own line. Blank is 0.",
    "polymer dose, dewatering polymer",
)
DAF_POLYMER = amount(
    "daf_polymer_kg_t", "DAF polymer", DOSE, "For flotation thickening. Blank is 0.", "thickening polymer"
)
LIME = amount("lime_kg_t", "Lime", DOSE, "On the plant's own line.", "lime dose, cao")
CENTRIFUGES = amount(
    "centrifuges",
    "Centrifuges",
    "",
    "The contractor's, in service.",
    "contractor centrifuges",
    kind="integer",
)
BLANKET = amount("blanket_m", "Blanket depth", "m", "In the secondary tank.", "sludge blanket")
DRY_SOLIDS = amount(
    "dry_solids_t_d",
    "Dry solids",
    "dry t/d",
    "Dewatered on this day, at all plants together. 0 for a day with no cake.",
    "solids, dry tons, dry tonnes, biosolids, ds, dtpd",
    maximum=100_000,
)
THRESHOLD = amount(
    "threshold",
    "Odour threshold",
    "",
    "The highest score that it may receive. Blank is computed from schools and population.",
    "odor threshold, odour limit, odor limit, max odour, max odor",
    maximum=100,
)
CAPACITY = amount(
    "capacity_t",
    "Capacity",
    "wet t",
    "All that it may receive over these days. With land rules it may be blank.",
    "tonnage, field capacity, remaining capacity, tonnage capacity",
)
LEAST = Field(
    "least_t",
    "Forced amount",
    unit="wet t",
    meaning="The least that it must receive over these days.",
    minimum=0,
)
DENSITY = amount(
    "density_km2",
    "Density",
    "people/km²",
    "Of an area. At a point, it holds for every place that is nearest to that point.",
    "population density, pop density, people per, people, densidad",
)

AREA = amount(
    "area_ha",
    "Area",
    "ha",
    "A polygon gives its own, which this can only lower.",
    "size, acreage, hectares, field area",
)
CROP = Field(
    "crop",
    "Crop",
    "text",
    meaning="One of the rule set's, or of the crops layer. Blank is `arable`.",
    aliases=("crop type", "culture"),
)
N_NEED = amount(
    "n_need_kg_ha",
    "Nitrogen need",
    "kg/ha",
    "In place of the crop's: what cake may supply, after the soil and other fertiliser.",
    "n need, nitrogen requirement, n requirement",
)
P_REMOVAL = amount(
    "p_removal_kg_ha",
    "Phosphorus removal",
    "kg/ha",
    "As P, in a year, in place of the crop's.",
    "p removal, p offtake",
)
SLOPE = amount(
    "slope_percent", "Slope", "%", "Its mean. Blank takes it from the terrain, if there is any.", "gradient"
)
CLOSED = Field("closed", "Closed periods", "text", meaning=f"When nothing may be spread. {PERIODS}")
SOIL_METALS = by_metal("soil_{}_mg_kg", "{} in the soil", "mg/kg", "Blank is not checked.", "soil {}")
NITROGEN = amount(
    "nitrogen_kg_t",
    "Nitrogen",
    DOSE,
    "All of it, in the solids before lime. Blank is typical.",
    "tkn, total nitrogen, total n",
    usual=(10, 100),
    positive=True,
    maximum=1000,
)
AMMONIA = amount(
    "ammonia_kg_t", "Ammonia", DOSE, "As nitrogen. Blank is typical.", "nh4, nh4 n, ammonium", maximum=1000
)
PHOSPHORUS = amount(
    "phosphorus_kg_t",
    "Phosphorus",
    DOSE,
    "As P. Blank is typical.",
    "total phosphorus, total p",
    usual=(5, 60),
    maximum=1000,
)
CAKE_METALS = by_metal("{}_mg_kg", "{}", "mg/kg", "In the dry solids before lime. Blank is not checked.")

DAYS = Layer(
    "days",
    "Days",
    (
        DATE,
        DRY_SOLIDS,
        TEMPERATURE,
        POLYMER,
        DAF_POLYMER,
        amount("daf_solids_t_d", "DAF solids", "dry t/d", "What DAF polymer treats. Blank is all.", "daf"),
        PRESSES,
        Field(
            "wind_from",
            "Wind from",
            "text",
            meaning="The forecast, as degrees or a compass point such as NW. Blank is calm.",
            aliases=("wind direction", "wind dir", "wind from deg", "wdir", "direction"),
        ),
        amount("wind_m_s", "Wind speed", "m/s", "Blank has the full effect.", "wspd, awnd", maximum=120),
    ),
    key=("date",),
    meaning="One row for each day, with no gaps. A season needs rows only for days that "
    "differ from its settings.",
)
HAULERS = Layer(
    "haulers",
    "Haulers",
    (
        replace(ID, aliases=(*ID.aliases, "hauler", "haulier", "contractor")),
        NAME,
        amount("limit_t_d", "Daily limit", "wet t/d", "Blank is no limit.", "capacity, daily capacity, max"),
        amount("price_per_t", "Price", "¤/wet t", "Whatever the distance.", "cost, rate, hauling cost"),
        amount(
            "price_per_t_km",
            "Distance price",
            "¤/t/km",
            "Added for each tonne and loaded kilometre. Blank is 0.",
            "distance rate, distance cost, mileage rate",
        ),
    ),
    meaning="The contractors who take the cake to the fields.",
)
FIELDS = Layer(
    "fields",
    "Fields",
    (
        replace(ID, aliases=(*ID.aliases, "field", "oid")),
        NAME,
        CAPACITY,
        THRESHOLD,
        AREA,
        CROP,
        N_NEED,
        P_REMOVAL,
        SLOPE,
        CLOSED,
        *SOIL_METALS,
        FORBIDDEN,
        LEAST,
        LON,
        LAT,
    ),
    "place",
    meaning="Where cake may be spread.",
    colour="#009e73",
)
DEPOT = Layer(
    "depot",
    "Depot",
    (
        ID,
        NAME,
        replace(DRY_SOLIDS, meaning="Its rate through a season."),
        amount("store_t", "Largest store", "wet t", "Blank takes the setting.", "store, storage"),
        amount(
            "stock_t",
            "Opening stock",
            "wet t",
            "Blank starts a year with what it ends with, and a shorter season empty.",
            "stock",
        ),
        NITROGEN,
        AMMONIA,
        PHOSPHORUS,
        *CAKE_METALS,
        LON,
        LAT,
    ),
    "point",
    meaning="The plants that the cake leaves from, each with its store and its cake's analysis.",
    symbol="square",
    colour="#333333",
)
SCHOOLS = Layer(
    "schools",
    "Schools",
    (ID, replace(NAME, aliases=("school",)), replace(LON, required=True), replace(LAT, required=True)),
    "point",
    meaning="Those within three miles of a field lower its threshold.",
    symbol="triangle",
    colour="#cc79a7",
)
POPULATION = Layer(
    "population",
    "Population",
    (
        ID,
        NAME,
        DENSITY,
        amount(
            "population",
            "People",
            "",
            "Used where there is no density: spread over an area, or counted within three miles of a field.",
            "pop, inhabitants, residents, total population, habitantes, poblacion",
        ),
        replace(LON, required=True),
        replace(LAT, required=True),
    ),
    "place",
    meaning="Census areas or settlements. The denser a field's surroundings, the lower its threshold.",
    colour="#b9a98f",
)
SCORES = Layer(
    "scores",
    "Odour scores",
    (
        DATE,
        amount(
            "score",
            "Odour score",
            "",
            "Given in the field on this day, from 0 to 9. Blank if there was no inspection.",
            "odor score, odour, odor, inspector score",
            maximum=9,
        ),
        TEMPERATURE,
        BLANKET,
        PRESSES,
        CENTRIFUGES,
        LIME,
        POLYMER,
        DAF_POLYMER,
    ),
    key=("date",),
    meaning="A log of inspectors' scores and of how the plant ran, from which the odour model can be fitted.",
)
