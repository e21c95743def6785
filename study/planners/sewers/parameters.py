"""The parameters of the sewer planner's tools."""

from study.core.settings import Settings, flag, integer, number, text


class ProposeParameters(Settings):
    raster = text(
        "Elevation rasters",
        "GeoTIFFs or SRTM tiles: give it once for each. Blank keeps the last ones.",
        kind="file",
        repeatable=True,
    )
    crs = text("Rasters' coordinate system", "For those that state none, such as EPSG:25830.")
    river = text("River file", "Blank takes the river layer, or else the OSM extract.", kind="file")
    river_name = text("River name", "Discharge only to this river and its branches. Blank allows all waters.")
    reverse = flag("Reverse the river", "For lines that were drawn upstream.", False)
    sites = integer(
        "Plant sites",
        "",
        "At most, besides existing plants and towns' own.",
        10,
        "",
        minimum=1,
        maximum=200,
    )
    own_plant_pe = number(
        "Own plants up to",
        "PE",
        "Towns up to this size are offered a plant of their own.",
        20_000.0,
        formerly=0.0,
    )
    keep_sites = flag("Keep my plant sites", "Link them, and propose none.", False)
    gravity_first = flag(
        "Gravity first",
        "What can drain to a site is offered no main back up the valley, except to an existing plant.",
        True,
        formerly=False,
    )
    break_m = number(
        "Dip",
        "m",
        "A link gets a node at a dip this deep, where a pump station may stand.",
        20.0,
        minimum=None,
        positive=True,
    )


class FrontParameters(Settings):
    steps = integer("Steps", "", "DO standards to try.", 16, "", minimum=2, maximum=100)


class LowFlowParameters(Settings):
    flows = text("River flows", "Of the usual, with spaces between.", "100 75 50 25", unit="%")
    warmer = text("Warmer by", "Than the usual, with spaces between.", "0 3 6", unit="°C")
