"""A new study from open data: an OSM extract and, if there are any, elevation rasters."""

from study.core.settings import Settings, number, required, text
from study.core.state import State

CHECKLIST = "checklist"
"""The record that holds what to confirm first, a sentence each."""


class StartParameters(Settings):
    extract = required(text("OpenStreetMap extract", "Such as an .osm.pbf file.", kind="file"))
    terrain = text(
        "Terrain", "GeoTIFFs or SRTM tiles. With none, sewers are skipped.", kind="file", repeatable=True
    )
    crs = text("Terrain's coordinate system", "For rasters that state none, such as EPSG:25830.")
    plants = text(
        "Table of plants", "The EEA's table of treatment plants, or your own register.", kind="file"
    )
    population = number(
        "Population",
        "",
        "Of the whole region, if you know it. The towns are scaled to it.",
        minimum=1,
        maximum=1e8,
    )


def checklist_of(state: State) -> list[str]:
    """Empty for a study that was not started from open data."""
    return list(state.records.get(CHECKLIST, ()))
