"""Routes between a planner's sites: computed from the roads, overridden by links, kept as a run."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import shapely

from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.planner import Haul
from study.core.runs import ROUTES, Outcome, Run
from study.core.schema import Layer, Row, Rows, join_words
from study.core.state import ROADS
from study.planners.haulage.layers import CLOSED_ROADS, LINKS, QUIET_ROUTES, ROUTE_TABLE
from study.planners.haulage.needs import missing_for_routes
from study.planners.haulage.searching import Pair, exposure_of, row_of, search, sites_of
from study.planners.haulage.settings import RoutingSettings

MOST_PAIRS = 1_000_000
MOST_PAIRS_WITH_LINES = 2_000
"""Beyond this only the numbers are kept, and the routes that a plan uses are traced again."""
_MOST_EXPLAINED = 4
_DETOURS = (1.5, 6.0, 24.0, 96.0)
"""The minutes that each search for a quieter route gives to avoid one point of exposure."""
_NOTICEABLE_KM = 0.05


def routes_run(job: Job, haul: Haul) -> Run:
    """The current routes. New ones are saved along with the job."""
    kept = [run for run in job.inputs.state.runs.values() if (run.kind, run.planner) == (ROUTES, job.planner)]
    # Routes saved before roads could be closed know of no closure.
    if job.inputs.unwatched().rows(CLOSED_ROADS) and ROADS in job.inputs.state.assets:
        kept = [run for run in kept if f"layer:{CLOSED_ROADS.name}" in run.inputs]
    # Nor do those of an earlier release know what they pass.
    if RoutingSettings(job.inputs.unwatched().settings).exposure_by == "passed":
        kept = [run for run in kept if RoutingSettings.exposure_by.name in run.settings]
    run = next((run for run in (*job.side_runs, *kept) if not job.inputs.differences_from(run)), None)
    if run is None:
        routing = Job(job.inputs.unwatched(), job.monitor, job.planner, ROUTES)
        run = routing.record(_route(routing, haul))
        job.side_runs.append(run)
    job.inputs.adopt(run)
    return run


def _route(job: Job, haul: Haul) -> Outcome:
    started, inputs = time.perf_counter(), job.inputs
    if missing := missing_for_routes(inputs.unwatched(), haul):
        raise InputError("\n".join(missing))
    origins, destinations = inputs.positions(haul.origins), inputs.positions(haul.destinations)
    if len(origins) * len(destinations) > MOST_PAIRS:
        raise InputError(f"There are more than {MOST_PAIRS:,} pairs of sites to route. Split the region.")
    blank = dict.fromkeys([*(column.name for column in ROUTE_TABLE.columns), "geometry"])
    rows = {
        (origin["id"], end["id"]): {
            **blank,
            "from": origin["id"],
            "to": end["id"],
            "reason": _unroutable(inputs),
        }
        for origin in origins
        for end in destinations
    }
    access: list[Row] = []
    warnings: Sequence[str] = ()
    by_passed, quiet = RoutingSettings(inputs.settings).exposure_by == "passed", []
    if inputs.asset(ROADS):
        found = search(job, origins, destinations, lines=len(rows) <= MOST_PAIRS_WITH_LINES)
        warnings = found.warnings
        rows |= {(each.origin, each.destination): row_of(each) for each in found.routes}
        if by_passed and RoutingSettings(inputs.settings).prefer == "fastest":
            quiet = _quiet_routes(job, origins, destinations, rows)
        access = _access(haul.origins, origins, found.origin_snaps)
        access += _access(haul.destinations, destinations, found.destination_snaps)
    _apply_links(job, rows)
    cut_off = list(_cut_off(list(rows.values())).items())
    job.warn(*(f"{site} is unreachable. {reason}" for site, reason in cut_off[:_MOST_EXPLAINED]))
    if others := [site for site, _ in cut_off[_MOST_EXPLAINED:]]:
        job.warn(f"Also unreachable: {join_words(others)}. The routes table gives each reason.")
    reasons = {reason for _, reason in cut_off}
    job.warn(*(warning for warning in warnings if warning not in reasons))
    tables: dict[str, Rows] = {ROUTE_TABLE.name: list(rows.values()), "access": access}
    return Outcome(
        seconds=time.perf_counter() - started, tables=tables | ({QUIET_ROUTES.name: quiet} if quiet else {})
    )


def _quiet_routes(job: Job, origins: Rows, destinations: Rows, fastest: Mapping[Pair, Row]) -> list[Row]:
    """Return each pair's slower routes that pass fewer people than every faster one does."""
    is_small = len(fastest) <= MOST_PAIRS_WITH_LINES
    linked = {(link["from"], link["to"]) for link in job.inputs.rows(LINKS)}
    least = {pair: row["exposure_km"] for pair, row in fastest.items() if row["km"] and pair not in linked}
    rows: list[Row] = []
    for detour in _DETOURS if is_small else _DETOURS[1:2]:
        pairs = [pair for pair, exposure in least.items() if exposure > _NOTICEABLE_KM]
        for each in search(job, origins, destinations, pairs, is_small, detour).routes if pairs else ():
            pair, exposure = (each.origin, each.destination), exposure_of(each)
            if exposure is not None and exposure < least[pair] - _NOTICEABLE_KM:
                least[pair] = exposure
                rows.append(row_of(each) | {"detour": detour})
    return rows


def _unroutable(inputs: Inputs) -> str:
    lacking = "A site has no position" if inputs.state.assets.get(ROADS) else "The study has no roads"
    return f"{lacking}, and the links layer gives no distance."


def _access(layer: Layer, rows: Rows, snaps: Sequence[Any]) -> list[Row]:
    return [
        {
            "layer": layer.name,
            "id": site.id,
            "gap_m": snap.gap_m,
            "geometry": shapely.linestrings([(site.lon, site.lat), (snap.lon, snap.lat)]),
        }
        for site, snap in zip(sites_of(rows), snaps, strict=True)
        if snap is not None
    ]


def _apply_links(job: Job, rows: Mapping[Pair, dict[str, Any]]) -> None:
    # Planners share the layer, so a link with neither end here is another planner's.
    ends = {site for pair in rows for site in pair}
    scenario = job.inputs.scenario
    switched_off = {site for sites in (scenario.switched_off.values() if scenario else ()) for site in sites}
    strays, unscored = [], []
    for link in job.inputs.rows(LINKS):
        row = rows.get((link["from"], link["to"]))
        if row is None:
            pair = {link["from"], link["to"]}
            strays += [LINKS.key_of(link)] if pair & ends and not pair & switched_off else []
            continue
        if link["km"] is not None:
            row.update(km=link["km"], reason=None)
        if row["km"] is not None and link["social_impact"] is not None:
            row.update(social_impact=link["social_impact"], why="Given in the links layer")
            row.update(exposure_km=None, passes_school=None)
        if row["km"] is not None and row["social_impact"] is None:
            row.update(social_impact=1.0, why="Not known; taken as 1")
            unscored.append(LINKS.key_of(link))
    if strays:
        job.warn(f"These links join no known pair of sites, and are ignored: {join_words(strays, most=5)}.")
    if unscored:
        job.warn(f"These links have no social impact, so it is taken as 1: {join_words(unscored, most=5)}.")


def _cut_off(rows: Rows) -> dict[str, str]:
    """The reason for each site that has no route at all."""
    reasons: dict[str, str] = {}
    for end in ROUTE_TABLE.key:
        served = {row[end] for row in rows if row["km"] is not None}
        for row in rows:
            if row[end] not in served:
                reasons.setdefault(row[end], row["reason"])
    return reasons
