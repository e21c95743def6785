"""Search the study's roads between rows that have a position."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import shapely

from gis.nearest import nearest_on_roads
from gis.options import RouteOptions, SensitivePlace, Site
from study.core.jobs import Job
from study.core.schema import Rows
from study.core.state import ROADS, Asset
from study.planners.haulage.layers import CLOSED_ROADS, SENSITIVE_PLACES
from study.planners.haulage.roads import extract_of, gis_errors_explained
from study.planners.haulage.settings import route_options

if TYPE_CHECKING:
    from gis.router import Route, Router, RouteSet

Pair = tuple[str, str]

_CLOSURE_REACH_M = 100
_LINE_TOLERANCE_DEGREES = 1e-5
_COPIED = (
    "km",
    "minutes",
    "social_impact",
    "return_km",
    "return_minutes",
    "passes_school",
    "why",
    "reason",
    "notes",
)


def search(
    job: Job,
    origins: Rows,
    destinations: Rows,
    pairs: Sequence[Pair] | None = None,
    lines: bool = False,
    detour: float = 0.0,
) -> RouteSet:
    """Route the pairs of ids, or every pair. Rows with no position are left out."""
    inputs, starts, ends = job.inputs, sites_of(origins), sites_of(destinations)
    start_at, end_at = ({site.id: at for at, site in enumerate(sites)} for sites in (starts, ends))
    wanted = None if pairs is None else [(start_at[origin], end_at[end]) for origin, end in pairs]
    sensitive = tuple(
        SensitivePlace(row["lon"], row["lat"], 1.0 if row["weight"] is None else row["weight"])
        for row in inputs.rows(SENSITIVE_PLACES)
    )
    job.monitor.report("Preparing the road network")
    with gis_errors_explained():
        options = replace(route_options(inputs.settings), closed_at=_closures(job))
        router = _router(inputs.state.assets[ROADS], options, sensitive)
        return router.routes(starts, ends, wanted, lines, job.monitor.checkpoint, detour)


def sites_of(rows: Rows) -> list[Site]:
    return [Site(row["id"], row["lon"], row["lat"]) for row in rows if row["lon"] is not None]


def row_of(route: Route) -> dict[str, Any]:
    """Return a route as a row of the routes table."""
    return {
        "from": route.origin,
        "to": route.destination,
        **{name: getattr(route, name) for name in _COPIED},
        "exposure_km": exposure_of(route),
        "geometry": line_of(route.line),
    }


def exposure_of(route: Route) -> float | None:
    """Return the points that a route passes, out and back. One point is a kilometre past homes."""
    return None if route.exposure is None else route.exposure + (route.return_exposure or 0.0)


def line_of(lonlat: Any) -> Any:
    if lonlat is None or len(lonlat) < 2:
        return None
    return shapely.simplify(shapely.linestrings(lonlat), _LINE_TOLERANCE_DEGREES, preserve_topology=False)


@lru_cache(maxsize=1)
def _router(roads: Asset, options: RouteOptions, sensitive: tuple[SensitivePlace, ...]) -> Router:
    from gis.router import Router

    return Router(extract_of(roads), options, sensitive)


def _closures(job: Job) -> tuple[tuple[float, float], ...]:
    extract, points = extract_of(job.inputs.state.assets[ROADS]), []
    for row in job.inputs.rows(CLOSED_ROADS):
        if (gap_m := nearest_on_roads(extract, row["lon"], row["lat"]).gap_m) <= _CLOSURE_REACH_M:
            points.append((row["lon"], row["lat"]))
        else:
            job.warn(f"{row['id']} in closed_roads is {gap_m:,.0f} m from any road, so it closes none.")
    return tuple(points)
