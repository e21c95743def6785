"""Farmland, a hauler and a season for the biosolids planner."""

import datetime
from collections.abc import Sequence
from typing import Any

import shapely

from gis.osm.geometry import Feature
from gis.osm.inventory import area_m2
from study.core.schema import Row, Rows
from study.planners.biosolids.settings import BiosolidsSettings
from study.starting.basis import basis, position

MOST_FIELDS, LEAST_FIELD_HA = 400, 1.0
_FIELD_M2_A_HEAD = 150
"""13 kg of dry solids a head each year, at 5 t/ha in three years, with half of the land usable."""
_LEAST_HAULED_T_D, _HAULED_T_D_A_HEAD = 100, 0.001
"""About a week's cake in a day, as fields are open for only a part of the year."""


def assumed_hauler(people: float) -> Row:
    return {
        "id": "H1",
        "name": "Assumed hauler",
        "limit_t_d": max(_LEAST_HAULED_T_D, round(people * _HAULED_T_D_A_HEAD, -1)),
        "price_per_t": 10,
        "price_per_t_km": 0.3,
        **basis(assumed="daily limit, prices"),
    }


def find_fields(farmland: Sequence[Feature]) -> Rows:
    """The largest first."""
    plots = [each.geometry for each in farmland if area_m2(each.geometry) >= 1e4 * LEAST_FIELD_HA]
    rows: list[Row] = []
    for number, plot in enumerate(sorted(plots, key=area_m2, reverse=True)[:MOST_FIELDS], 1):
        # Mending an outline that crosses itself can leave lines beside its areas.
        shape = plot if plot.geom_type.endswith("Polygon") else shapely.buffer(plot, 0)
        point, marks = shape.point_on_surface(), basis(mapped="outline", assumed="crop, consent")
        rows.append({"id": f"F{number}", **position(point.x, point.y), "geometry": shape, **marks})
    return rows


def has_land_for(people: float, fields: Rows) -> bool:
    """Whether the fields could take these people's digested sludge, year after year."""
    return sum(area_m2(row["geometry"]) for row in fields) >= _FIELD_M2_A_HEAD * people


def season_settings(latitude: float, today: datetime.date) -> dict[str, Any]:
    """The next crop year, which starts in autumn."""
    month = 10 if latitude >= 0 else 4
    start = datetime.date(today.year + (today.month >= month), month, 1)
    return {BiosolidsSettings.rules.name: "eu", BiosolidsSettings.start.name: start.isoformat()}
