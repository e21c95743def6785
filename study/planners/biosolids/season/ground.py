"""Each field's spreadable area and slope, from its polygon and what lies around it."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely

from gis.setbacks import HOME_REACH_M, Setback, mapped_shapes, mean_slope_percent, spreadable_parts
from gis.terrain.grid import Terrain
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.schema import Rows, join_words
from study.core.state import BASEMAP, ROADS, TERRAIN, digest_of
from study.core.views import shape_of
from study.planners.biosolids.layers import FIELDS, SCHOOLS
from study.planners.biosolids.needs import is_area
from study.planners.biosolids.season.layers import SETBACKS
from study.planners.biosolids.season.rules import RuleBook
from study.planners.haulage.roads import basemap_of, extract_of

NOT_CHECKED = "not checked"
_latest: dict[str, tuple[Rows, list[str]]] = {}
"""The last rows and their warnings, by a digest of their inputs. Every sample of a plan needs the same."""


def ground_rows(job: Job, book: RuleBook | None) -> Rows:
    """The areas, setbacks, slope and spreadable `geometry` of each field. With no rules nothing is cut."""
    key = _digest_of_inputs(job.inputs, book)
    if (found := _latest.get(key)) is None:
        warnings: list[str] = []
        found = _cut_fields(job, book, warnings.append), warnings
        _latest.clear()
        _latest[key] = found
    job.warn(*found[1])
    return found[0]


def knows_reserves(inputs: Inputs, book: RuleBook) -> bool:
    """Whether the rules bar nature reserves, and the extract is one that has them."""
    roads = inputs.state.assets.get(ROADS)
    return bool(book.value("protected_setback_m") < np.inf and roads and extract_of(roads).topography)


def _digest_of_inputs(inputs: Inputs, book: RuleBook | None) -> str:
    """It reads all that `_cut_fields` does, so that a run depends on it even when nothing is cut anew."""
    read = [inputs.digest(FIELDS)]
    if book and any(map(is_area, inputs.rows(FIELDS))):
        names = (TERRAIN, ROADS, BASEMAP) if inputs.asset(ROADS) else (TERRAIN,)
        read += [asset.digest for name in names if (asset := inputs.asset(name))]
        read += [inputs.digest(SCHOOLS), inputs.digest(SETBACKS)]
    return digest_of([read, book and book.rules])


def _cut_fields(job: Job, book: RuleBook | None, warn: Callable[[str], None]) -> Rows:
    fields = job.inputs.rows(FIELDS)
    rows = [
        {name: row[name] for name in ("id", "name", "area_ha", "slope_percent")}
        | {"spreadable_ha": row["area_ha"], "setbacks": NOT_CHECKED, "geometry": None}
        for row in fields
    ]
    drawn = [(row, field["geometry"]) for row, field in zip(rows, fields, strict=True) if is_area(field)]
    if book and len(drawn) < len(rows):
        points = join_words((row["id"] for row in fields if not is_area(row)), most=5)
        warn(f"Setbacks are not checked on {points}: with no polygon, all of area_ha is taken as spreadable.")
    if not drawn:
        return rows
    pulse = partial(job.monitor.checkpoint, None, "Cutting the setbacks from the fields")
    shapes = [shape for _, shape in drawn]
    parts = spreadable_parts(shapes, _setbacks(job.inputs, book, shapes, warn) if book else [], pulse)
    for (row, _), part in zip(drawn, parts, strict=True):
        typed_ha = np.inf if row["area_ha"] is None else row["area_ha"]
        row.update(area_ha=part.whole_ha, spreadable_ha=min(part.ha, typed_ha), geometry=part.shape)
        if book:
            row["setbacks"] = ", ".join(part.kinds) or "none"
    if book and (terrain := job.inputs.asset(TERRAIN)):
        slopes = mean_slope_percent(shapes, Terrain.from_bytes(terrain.data))
        for (row, _), slope in zip(drawn, slopes.tolist(), strict=True):
            if row["slope_percent"] is None and not np.isnan(slope):
                row["slope_percent"] = slope
    return rows


def _setbacks(
    inputs: Inputs, book: RuleBook, fields: list[Any], warn: Callable[[str], None]
) -> list[Setback]:
    by_rule: dict[tuple[str, float], list[Any]] = defaultdict(list)

    def add(kind: str, shapes: list[Any], metres: float | None = None) -> None:
        by_rule[kind, book.value(f"{kind}_setback_m", 0.0) if metres is None else metres] += shapes

    if roads := inputs.asset(ROADS):
        extract, basemap = extract_of(roads), inputs.asset(BASEMAP)
        for kind, shapes in mapped_shapes(extract, basemap_of(basemap) if basemap else None, fields).items():
            add(kind, shapes)
        if extract.topography and knows_reserves(inputs, book):
            add(
                "protected", [shapely.from_wkb(shape) for _, shape in extract.topography.of_kind("protected")]
            )
        boxes = extract.home_boxes
        if len(extract.features.homes) and (boxes is None or 2 * np.count_nonzero(boxes[:, 2]) < len(boxes)):
            warn(
                "The extract has one corner of most homes, so each is taken to reach "
                f"{HOME_REACH_M:g} m from it. Check the setbacks from large buildings."
            )
        if outside := np.count_nonzero(~shapely.intersects(shapely.box(*extract.bounds), fields)):
            warn(f"{outside:,} of the fields lie outside the extract, so their homes and water are unknown.")
    else:
        warn("There is no OSM extract, so only the schools and setbacks layers set anything back.")
    add("school", [shape_of(row) for row in inputs.rows(SCHOOLS)])
    for row in inputs.rows(SETBACKS):
        add(row["kind"] or "well", [shape_of(row)], row["setback_m"])
    return [Setback(kind, shapes, metres) for (kind, metres), shapes in by_rule.items() if shapes]
