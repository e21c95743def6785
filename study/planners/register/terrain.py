"""A study's terrain."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING

from study.core.arrays import positions
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.schema import Rows
from study.core.state import TERRAIN, Asset

if TYPE_CHECKING:
    from gis.terrain.grid import Terrain


def terrain_of(inputs: Inputs) -> Terrain | None:
    asset = inputs.asset(TERRAIN)
    return _unpacked(asset) if asset else None


@lru_cache(maxsize=1)
def _unpacked(asset: Asset) -> Terrain:
    from gis.errors import GisError
    from gis.terrain.grid import Terrain

    try:
        return Terrain.from_bytes(asset.data)
    except GisError as error:
        raise InputError(str(error)) from None


def ground_levels(rows: Rows, terrain: Terrain | None) -> list[float]:
    """Return each row's own level, or else the terrain's, or else NaN."""
    found = terrain.at(positions(rows)).tolist() if terrain and rows else [math.nan] * len(rows)
    return [
        level if row.get("elevation_m") is None else row["elevation_m"]
        for row, level in zip(rows, found, strict=True)
    ]
