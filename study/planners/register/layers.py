"""The layers of the register, and the columns that it adds to others."""

from collections.abc import Iterator
from dataclasses import replace

from study.core.schema import ID, LAT, LON, NAME, Field, Layer, Row
from study.planners.register.levels import LEVELS

ON_SITE, UNSERVED = "on-site", "none"
"""In `drains_to`, in place of a plant."""
SEWER, RISING_MAIN = "sewer", "rising main"


def _amount(name: str, label: str, unit: str, meaning: str, *aliases: str) -> Field:
    return Field(name, label, unit=unit, meaning=meaning, minimum=0, aliases=aliases)


def _year(name: str, label: str, meaning: str, *aliases: str) -> Field:
    return Field(name, label, "integer", meaning=meaning, minimum=1800, maximum=2300, aliases=aliases)


def height(name: str, label: str, meaning: str, *aliases: str) -> Field:
    """Declare a level above the sea."""
    return Field(
        name, label, unit="m", meaning=meaning, minimum=-500, maximum=9000, aliases=aliases, decimals=2
    )


ELEVATION = height(
    "elevation_m",
    "Ground level",
    "Blank takes the terrain's.",
    *("elevation", "altitude", "altitude_m", "elev", "ele", "z", "height", "cota", "höhe"),
)
DIAMETER = Field("diameter_mm", "Diameter", unit="mm", minimum=25, maximum=10_000, aliases=("diameter", "dn"))
BUILT_YEAR = _year("built_year", "Year built", "Or last renewed.", "year built", "built", "year", "baujahr")
LOCKED = Field(
    "locked", "Locked", "flag", meaning="It must stay in use, enlarged if need be.", aliases=("keep",)
)
PERMIT = tuple(
    Field(
        f"{name}_limit_mg_l", f"{label} limit", unit="mg/L", meaning="Of the discharge permit.", positive=True
    )
    for name, label in (
        ("cod", "COD"),
        ("bod", "BOD"),
        ("tss", "TSS"),
        ("ammonia", "Ammonia"),
        ("total_n", "Total N"),
        ("total_p", "Total P"),
    )
)
OF_A_TOWN = (
    Field(
        "drains_to",
        "Drains to",
        "text",
        meaning=f"Today: an existing plant's id, `{ON_SITE}` or `{UNSERVED}`. Blank is estimated.",
        aliases=("connected to", "served by"),
    ),
    Field(
        "municipality", "Municipality", "text", meaning="Who pays for it.", aliases=("gemeinde", "commune")
    ),
    _amount("households", "Households", "", "Blank follows from the population.", "haushalte", "dwellings"),
)


def _plant_faults(row: Row) -> Iterator[str]:
    if row["lon"] is None:
        yield "it has no position. Give lon and lat, or place it on the map"
    if row["capacity_pe"] is None and row["load_pe"] is None:
        yield "give its capacity_pe or its load_pe"
    if row["built_year"] and row["renewal_year"] and row["renewal_year"] < row["built_year"]:
        yield f"renewal_year ({row['renewal_year']}) is before built_year ({row['built_year']})"


EXISTING_PLANTS = Layer(
    "existing_plants",
    "Existing plants",
    (
        ID,
        replace(NAME, aliases=("plant", "works")),
        ELEVATION,
        _amount(
            "capacity_pe", "Capacity", "PE", "Blank takes its load.", "capacity", "design capacity", "pe"
        ),
        _amount("load_pe", "Load", "PE", "Today's. Blank takes that of its towns.", "load", "connected load"),
        Field(
            "level",
            "Level of treatment",
            "text",
            meaning="What it gives today. Blank follows from its permit, or else is what the plan asks.",
            choices=LEVELS,
        ),
        Field("process", "Process", "text", meaning="A note, such as activated sludge or ponds."),
        BUILT_YEAR,
        _year("renewal_year", "Renewal due", "Blank is the year built plus a plant's life."),
        _amount("renewal_cost", "Cost of renewal", "¤", "Blank takes the cost law."),
        _amount(
            "running_per_year",
            "OPEX",
            "¤/year",
            "At today's load. Further load costs what the cost law adds. Blank takes the cost law.",
            *("operating cost", "running cost", "opex"),
        ),
        _amount("closing_cost", "Cost of closing", "¤", "Blank takes a share of a new plant's cost."),
        _amount("digester_m3", "Digesters", "m³", "Anaerobic. Co-digestion can use them."),
        _amount("engine_kw", "Biogas engine", "kW", "Electrical. Blank takes co-digestion's setting."),
        LOCKED,
        *PERMIT,
        _amount("primary_m3", "Primary clarifiers", "m³", "Blank is none."),
        _amount("reactor_m3", "Reactor", "m³", "With the next, it lets the plant be checked by simulation."),
        _amount("secondary_m2", "Secondary clarifiers", "m²", "Their surface."),
        LON,
        LAT,
    ),
    "point",
    meaning="The treatment plants that exist. Enter each once, here, and every planner sees it.",
    symbol="square",
    colour="#5b4a8a",
    row_faults=_plant_faults,
)
_END = "A town, node or plant. Blank is found from the line's {} point."
EXISTING_SEWERS = Layer(
    "existing_sewers",
    "Existing sewers",
    (
        ID,
        NAME,
        Field("kind", "Kind", "text", meaning=f"Blank is `{SEWER}`.", choices=(SEWER, RISING_MAIN)),
        replace(DIAMETER, meaning="Blank takes the smallest that carries today's flow."),
        Field("from", "From", "text", meaning=_END.format("first"), aliases=("from node", "upstream")),
        Field("to", "To", "text", meaning=_END.format("last"), aliases=("to node", "downstream")),
        height("from_invert_m", "Invert at start", "With the next, it gives the slope."),
        height("to_invert_m", "Invert at end", "Blank takes the fall of the ground."),
        BUILT_YEAR,
        LOCKED,
    ),
    "line",
    meaning="The trunk sewers and rising mains that exist, each drawn in the direction of flow.",
    colour="#5b4a8a",
    shape_is_optional=True,
    row_faults=lambda row: (
        ["draw its line, or give both from and to"]
        * (row.get("geometry") is None and not (row["from"] and row["to"]))
    ),
)
REGISTER = (EXISTING_PLANTS, EXISTING_SEWERS)
