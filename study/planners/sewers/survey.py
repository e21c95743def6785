"""Which sewers are designed on levels that only a survey can confirm."""

import numpy as np

from optimisation.sewers.sizing import Design
from study.core.schema import Rows, join_words
from study.planners.sewers.details import Section

HUMP, SLIGHT_RISE = "gravity past a hump in the raster", "pumped over a slight rise"
_RASTER_ERROR_M = 3.0
"""Assumed, for gentle ground."""


def why_to_survey(design: Design, section: Section, max_depth_m: float) -> str | None:
    """Return why a new sewer might be built otherwise once the ground is surveyed, if the raster says so."""
    if design.existing or not section.raster_m:
        return None
    if design.gravity:
        chainage_m, raster_m = np.transpose(section.raster_m)
        depths_m = raster_m - np.interp(
            chainage_m, design.gravity.chainage_m, design.gravity.invert_m, np.inf
        )
        # Where the raster is simply too high, the whole pipe would lie higher. Only a rise along it matters.
        rises_m = raster_m - np.minimum.accumulate(raster_m)
        if (np.minimum(depths_m, rises_m + design.start_depth_m) > max_depth_m).any():
            return HUMP
    is_slight = max(section.ground_m) - section.ground_m[0] < _RASTER_ERROR_M
    return SLIGHT_RISE if design.pumping and is_slight else None


def describe_survey(sewers: Rows) -> list[str]:
    """Return a sentence for each reason, with its sewers, the dearest first."""
    sentences = []
    for reason, finding in (
        (HUMP, "run by gravity only if a hump in the raster is not real"),
        (SLIGHT_RISE, "are pumped over less of a rise than the raster may be out by"),
    ):
        rows = sorted((row for row in sewers if row.get("survey") == reason), key=lambda row: -row["cost"])
        names = join_words((f"{row['from']} → {row['to']}" for row in rows), most=4) if rows else ""
        sentences += [f"Survey these sewers first, which {finding}: {names}."] * bool(rows)
    return sentences
