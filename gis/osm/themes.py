"""Which OSM tags make a school, a home, a lake or a treatment plant."""

from gis.extract import Tags

PLACE_RANKS = ("city", "town", "village", "suburb", "hamlet")

_HOME_BUILDINGS = {
    *("house", "detached", "semidetached_house", "terrace", "apartments", "residential", "bungalow"),
    *("dormitory", "farm", "static_caravan", "yes"),
}
_OTHER_USES = ("amenity", "shop", "man_made", "leisure", "industrial")
_CARE_HOMES = {"nursing_home", "assisted_living", "group_home", "hospice", "retirement_home"}
_WORKS = {"industrial", "quarry", "landfill", "port", "railway"}
_GREEN_LANDUSE = {"forest", "meadow", "grass", "recreation_ground", "village_green", "cemetery"}
_GREEN_LEISURE = {"park", "golf_course", "playground"}
_SEWAGE = {"wastewater_plant", "wastewater_treatment_plant", "wastewater_treatment", "sewage_works"}
_RAILWAYS = {"rail", "light_rail", "narrow_gauge", "subway", "funicular", "preserved"}
_WATERWAYS = {
    **{kind: kind for kind in ("river", "stream", "canal")},
    **dict.fromkeys(("flowline", "tidal_channel"), "stream"),
    **dict.fromkeys(("ditch", "drain", "pressurised"), "ditch"),
}
_NOT_LAKES = {"river", "stream", "canal", "ditch", "drain", "lock", "wastewater"}
_LIVED_IN_CLASSES = {"5", "6", "21", "22", "24"}
"""Protected landscapes, managed resources and cultural areas, which hold whole towns."""


def is_plant(tags: Tags) -> bool:
    return (
        tags.get("man_made") in _SEWAGE
        or tags.get("amenity") in _SEWAGE
        or tags.get("landuse") in _SEWAGE
        or tags.get("industrial") in {*_SEWAGE, "wastewater", "sewage"}
    )


def is_home(tags: Tags) -> bool:
    """Most houses are mapped as plain `building=yes`, so that counts unless it has another use."""
    return tags.get("building") in _HOME_BUILDINGS and not any(key in tags for key in _OTHER_USES)


def is_works(tags: Tags) -> bool:
    """A factory or workshop, of any trade."""
    return (
        "craft" in tags
        or "industrial" in tags
        or tags.get("man_made") == "works"
        or tags.get("landuse") == "industrial"
        or tags.get("building") in ("industrial", "factory", "brewery", "winery", "slaughterhouse")
    )


def exposure_kind(tags: Tags) -> str | None:
    """The kind under which a feature is stored for measuring exposure."""
    amenity, building, leisure = tags.get("amenity"), tags.get("building"), tags.get("leisure")
    if amenity in ("kindergarten", "childcare"):
        return "kindergarten"
    if amenity in _CARE_HOMES or tags.get("social_facility") in _CARE_HOMES:
        return "care_home"
    if amenity in ("school", "hospital"):
        return amenity
    if tags.get("healthcare") == "hospital":
        return "hospital"
    if amenity is None and building in ("school", "kindergarten", "hospital"):
        return building
    if leisure in ("playground", "park"):
        return leisure
    if tags.get("landuse") == "residential":
        return "residential"
    return "industrial" if area_kind(tags) == "industrial" else None


def area_kind(tags: Tags) -> str | None:
    """The basemap layer of an area."""
    landuse, natural = tags.get("landuse"), tags.get("natural")
    if (
        natural == "water"
        or landuse in ("reservoir", "basin")
        or tags.get("waterway") in ("riverbank", "dock")
    ):
        return "water"
    if landuse in _WORKS or is_plant(tags):
        return "industrial"
    if landuse in ("residential", "commercial", "retail"):
        return "built"
    if natural in ("wood", "scrub") or landuse in _GREEN_LANDUSE or tags.get("leisure") in _GREEN_LEISURE:
        return "green"
    return None


def water_line_kind(tags: Tags) -> str | None:
    """The basemap layer of a waterway or shore."""
    if tags.get("natural") == "coastline":
        return "coast"
    return {"river": "river", "canal": "stream", "stream": "stream"}.get(tags.get("waterway", ""))


def is_protected(tags: Tags) -> bool:
    """A national park or nature reserve."""
    if tags.get("boundary") == "national_park" or tags.get("leisure") == "nature_reserve":
        return True
    return tags.get("boundary") == "protected_area" and tags.get("protect_class") not in _LIVED_IN_CLASSES


def topography_area_kind(tags: Tags) -> str | None:
    """The kind of an area that a pipeline keeps out of."""
    is_still = tags.get("natural") == "water" or tags.get("landuse") == "reservoir"
    if is_still and tags.get("water") not in _NOT_LAKES and "waterway" not in tags and not is_plant(tags):
        return "lake"
    return "protected" if is_protected(tags) else None


def topography_line_kind(tags: Tags) -> str | None:
    """The kind of a line that a pipeline follows or crosses. It passes over a railway's tunnel freely."""
    if tags.get("railway") in _RAILWAYS and tags.get("tunnel", "no") == "no":
        return "railway"
    return _WATERWAYS.get(tags.get("waterway", ""))
