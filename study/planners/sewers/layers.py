"""The input layers of the sewer planner."""

from dataclasses import replace
from itertools import pairwise

from study.core.planner import lazy
from study.core.schema import ID, LAT, LON, NAME, Field, Layer, Row
from study.core.what_if import FORBIDDEN
from study.planners.register.layers import DIAMETER, ELEVATION, LOCKED, OF_A_TOWN, height
from study.planners.register.levels import LEVELS
from study.planners.sewers.river_settings import CleanWaterSettings, DiffuseSettings, RateSettings
from study.planners.sewers.treatment_settings import EffluentSettings

_EXISTING = "study.planners.sewers.existing"
SEA, GROUND = "sea", "ground"
NO_RIVER = (SEA, GROUND)
"""In place of a river, for a site with a sea outfall or an infiltration bed."""
WETLAND, PACKAGE = "wetland", "package"
"""Types of plant for small places."""


def _overriding(*settings: Field) -> tuple[Field, ...]:
    return tuple(
        replace(
            each,
            default=None,
            source="",
            group="",
            meaning=f"{each.meaning} Blank takes the setting.".strip(),
        )
        for each in settings
    )


def _km(name: str, label: str, meaning: str, *aliases: str) -> Field:
    return Field(name, label, unit="km", meaning=meaning, minimum=0, maximum=10_000, aliases=aliases)


POPULATION = Field(
    "population",
    "Population",
    unit="PE",
    meaning="Today's people, with any industry that has no column of its own.",
    minimum=0,
    maximum=1e8,
    aliases=("pop", "pe", "inhabitants", "residents", "habitantes", "população", "población", "einwohner"),
)
RIVER_KM = _km("river_km", "River km", "Where it enters. Blank takes the nearest point.", "km", "chainage")
FROM = Field("from", "From", "text", required=True, aliases=("from node", "start", "upstream", "source"))
TO = Field("to", "To", "text", required=True, aliases=("to node", "end", "downstream", "target"))
RIVER_ID = Field(
    "river", "River", "text", meaning="An id or name of the river layer. Blank is the main river."
)
CATCHMENT = Field("catchment_km2", "Catchment", unit="km²", minimum=0, maximum=1e7)
FORCED = Field("forced", "Forced", "flag", meaning="Every plan must have a plant here.")
FORCED_FROM = Field(
    "forced_from", "Forced from", "text", meaning="One of its ends, whose sewage must leave by it."
)
GROUNDS = {
    "road_km": "Under roads",
    "track_km": "Along tracks",
    "bank_km": "Along streams",
    "open_km": "Across open land",
    "rough_km": "Across steep or built-up land",
}
CROSSINGS = {
    "river_crossings": "River crossings",
    "railway_crossings": "Railway crossings",
    "motorway_crossings": "Motorway crossings",
}


def profile_of(link: Row) -> list[tuple[float, float]]:
    """The points of `profile_m`. A ValueError says that it is not a list of pairs."""
    pairs = [part.split() for part in (link.get("profile_m") or "").split(";") if part.strip()]
    return [(float(chainage), float(level)) for chainage, level in pairs]


def _profile_faults(link: Row) -> list[str]:
    try:
        points = profile_of(link)
    except ValueError:
        return ["profile_m must be pairs of chainage and level, such as '0 412.5; 180 409'"]
    if not all(-500 <= level <= 9000 for _, level in points):
        return ["profile_m must have levels from -500 to 9000 m"]
    if (
        len(points) == 1
        or (points and points[0][0] != 0)
        or not all(a[0] < b[0] < 1e7 for a, b in pairwise(points))
    ):
        return ["profile_m must have chainages that rise from 0"]
    return []


def _link_faults(link: Row) -> list[str]:
    if link["forced_from"] not in (None, link["from"], None if link["one_way"] else link["to"]):
        return ["forced_from must be an end that sewage may leave by this link"]
    if link["forced_from"] and link["forbidden"]:
        return ["it cannot be both forced and forbidden"]
    return _profile_faults(link)


TOWNS = Layer(
    "towns",
    "Towns",
    (
        ID,
        replace(NAME, aliases=("town", "municipality")),
        POPULATION,
        Field(
            "growth_percent",
            "Growth",
            unit="%",
            meaning="A year. Blank takes the setting.",
            minimum=-10,
            maximum=20,
        ),
        Field("industry_m3_d", "Industrial flow", unit="m³/d", minimum=0, maximum=1e7),
        Field(
            "industry_bod_kg_d",
            "Industrial BOD₅",
            unit="kg/d",
            meaning="The greater of this and the flow, in PE, is added.",
            minimum=0,
            maximum=1e7,
        ),
        *OF_A_TOWN,
        ELEVATION,
        LON,
        LAT,
    ),
    "point",
    meaning="Where sewage arises. Towns, nodes and plant sites share one set of ids.",
    colour="#3d4550",
)
NODES = Layer(
    "nodes",
    "Nodes",
    (
        ID,
        NAME,
        ELEVATION,
        height(
            "invert_m",
            "Invert",
            "Of a manhole that exists. Existing sewers that meet there and have none take it.",
        ),
        LON,
        LAT,
    ),
    "point",
    meaning="Where sewers may meet, bend or change slope.",
    colour="#9aa3ab",
    with_register=lazy(f"{_EXISTING}:nodes_with_register"),
)
SEWER_LINKS = Layer(
    "sewer_links",
    "Candidate links",
    (
        replace(FROM, meaning="A town, node or plant site."),
        replace(TO, meaning="Another."),
        Field(
            "length_km",
            "Length",
            unit="km",
            meaning="Blank takes that of its course, or of the straight line.",
            positive=True,
            maximum=1000,
            aliases=("length", "km", "distance"),
        ),
        Field("one_way", "One way", "flag", meaning="Sewage may run only from `from` to `to`."),
        *(
            Field(
                name,
                label,
                unit="km",
                meaning="With all five blank, it is priced as under a road." * (name == "road_km"),
                minimum=0,
            )
            for name, label in GROUNDS.items()
        ),
        *(Field(name, label, minimum=0) for name, label in CROSSINGS.items()),
        Field(
            "profile_m",
            "Ground profile",
            "text",
            meaning="Chainage and level in m, as `0 412.5; 180 409`. Blank takes the terrain's.",
        ),
        FORBIDDEN,
        FORCED_FROM,
    ),
    "line",
    key=("from", "to"),
    meaning="Where a sewer may be laid, in either direction. A row with no line is straight.",
    shape_is_optional=True,
    row_faults=_link_faults,
    follow_shape=("length_km", *GROUNDS, *CROSSINGS, "profile_m"),
    with_register=lazy(f"{_EXISTING}:links_with_register"),
)
NO_GO = Layer(
    "no_go",
    "No-go areas",
    (ID, NAME),
    "polygon",
    meaning="No new sewer or plant may lie in them.",
    symbol="area",
    colour="#d55e00",
)
PLANT_SITES = Layer(
    "plant_sites",
    "Plant sites",
    (
        ID,
        NAME,
        ELEVATION,
        replace(RIVER_ID, meaning=f"That it discharges to, `{SEA}` or `{GROUND}`. Blank takes the nearest."),
        RIVER_KM,
        Field(
            "outfall_km",
            "Outfall pipe",
            unit="km",
            meaning="To the water. Blank prices none.",
            minimum=0,
            maximum=1000,
        ),
        Field("level", "Level of treatment", "text", meaning="Blank takes the setting.", choices=LEVELS),
        Field(
            "type",
            "Type",
            "text",
            meaning="Blank allows any. `small` allows a wetland and a package plant too.",
            choices=("small", "large", WETLAND, PACKAGE),
        ),
        Field("steep", "Steep", "flag", meaning="The plot has no level land for a wetland."),
        Field(
            "max_pe",
            "Largest plant",
            unit="PE",
            meaning="Blank is no limit.",
            minimum=0,
            aliases=("capacity",),
        ),
        Field(
            "extra_cost",
            "Extra cost",
            unit="¤",
            meaning="If it is used: land and access.",
            minimum=0,
        ),
        *_overriding(*(replace(each, label=f"Effluent {each.label}") for each in EffluentSettings.fields())),
        Field(
            "effluent_level",
            "That effluent's level",
            "text",
            meaning="The level of treatment that gives it. Blank is the site's lowest.",
            choices=LEVELS,
        ),
        FORBIDDEN,
        FORCED,
        LON,
        LAT,
    ),
    "point",
    meaning="Where a plant may stand. Sewers may also pass through.",
    symbol="square",
    colour="#009e73",
    row_faults=lambda row: (
        ["it cannot be both forced and forbidden"] * bool(row["forced"] and row["forbidden"])
    ),
    with_register=lazy(f"{_EXISTING}:sites_with_register"),
)
EXISTING_WORKS = Layer(
    "existing_works",
    "Existing works",
    (
        ID,
        Field(
            "kind",
            "Kind",
            "text",
            choices=("plant", "sewer", "rising main"),
            required=True,
            aliases=("type",),
        ),
        replace(FROM, meaning="A plant's site, or a pipe's upstream end.", aliases=(*FROM.aliases, "at")),
        replace(TO, meaning="A pipe's downstream end. The pipe needs no candidate link.", required=False),
        replace(DIAMETER, meaning="Of a pipe."),
        Field(
            "capacity_pe", "Capacity", unit="PE", meaning="Of a plant.", minimum=0, aliases=("capacity", "pe")
        ),
        LOCKED,
    ),
    meaning="What is built already, by the ids of sites and nodes. The register's two layers can say more.",
    with_register=lazy(f"{_EXISTING}:works_with_register"),
)
RIVER = Layer(
    "river",
    "River",
    (
        ID,
        NAME,
        Field("tributary", "Tributary", "flag", meaning="The line is only drawn, unless reaches name it."),
        Field("into", "Flows into", "text", meaning="Another river. Blank takes any that its line ends on."),
        _km("into_km", "At km", "Of that river. Blank takes the nearest point."),
        Field(
            "from_outside",
            "Enters from outside",
            "flag",
            meaning="Its catchment is only partly known, so its first reach should have an `inflow_m3_s`.",
        ),
        Field("from_extract", "From the extract", "flag", meaning="A new proposal reads such rivers afresh."),
    ),
    "line",
    meaning="The receiving rivers, each drawn downstream from km 0, in one piece or in pieces that join.",
    shape_is_optional=True,
    colour="#2b83ba",
)
REACHES = Layer(
    "reaches",
    "Reaches",
    (
        replace(ID, aliases=(*ID.aliases, "reach")),
        NAME,
        RIVER_ID,
        replace(
            _km("from_km", "From", "Where the reach above ends.", "from", "start", "start km"), required=True
        ),
        replace(_km("to_km", "To", "Downstream of `from_km`.", "to", "end", "end km"), required=True),
        height("top_m", "Level at top", "With the next, it gives slope and altitude.", "upstream elevation"),
        height("bottom_m", "Level at bottom", "Not above the top.", "downstream elevation"),
        replace(CATCHMENT, meaning="The land whose runoff enters at its top, other than by tributaries."),
        Field(
            "inflow_m3_s",
            "Inflow",
            unit="m³/s",
            meaning="At its top, in place of that runoff.",
            minimum=0,
            maximum=1e6,
        ),
        Field(
            "width_m", "Width", unit="m", meaning="Blank assumes 7 √flow.", minimum=0.1, aliases=("width",)
        ),
        Field(
            "velocity_m_s",
            "Velocity",
            unit="m/s",
            meaning="Blank takes flow over width and depth.",
            minimum=0.001,
            maximum=20,
            aliases=("velocity", "u"),
        ),
        Field(
            "depth_m",
            "Depth",
            unit="m",
            meaning="Blank follows from the velocity, or else from Manning's equation.",
            minimum=0.01,
            maximum=500,
            aliases=("depth", "h"),
        ),
        Field(
            "reaeration",
            "Reaeration",
            unit="1/d",
            meaning="At 20 °C. Blank follows from velocity and depth.",
            minimum=0,
            maximum=1000,
            aliases=("ka", "k2"),
        ),
        *_overriding(*RateSettings.fields(), *DiffuseSettings.fields()),
    ),
    meaning="Stretches of each river, end to end. Without them no oxygen is worked out.",
)
_INFLOW_WATER = (
    replace(EffluentSettings.effluent_do_mg_l, name="do_mg_l"),
    *(
        replace(each, name=each.name.removeprefix("clean_"), label=each.label.removeprefix("Clean water: "))
        for each in CleanWaterSettings.fields()
        if each.unit == "mg/L"
    ),
)
TRIBUTARIES = Layer(
    "tributaries",
    "Tributaries",
    (
        ID,
        NAME,
        replace(RIVER_ID, meaning="That it joins. Blank takes the nearest."),
        RIVER_KM,
        Field(
            "flow_m3_s",
            "Flow",
            unit="m³/s",
            meaning="Blank takes the catchment's runoff.",
            minimum=0,
            maximum=1e6,
            aliases=("flow", "q", "discharge"),
        ),
        CATCHMENT,
        *_overriding(*_INFLOW_WATER, *DiffuseSettings.fields()),
        LON,
        LAT,
    ),
    "point",
    meaning="Inflows other than the planned plants and the rivers that have reaches.",
    symbol="diamond",
    colour="#2b83ba",
)
POINT_LAYERS = (TOWNS, NODES, PLANT_SITES)
