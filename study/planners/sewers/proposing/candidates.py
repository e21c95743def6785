"""Plant sites, nodes and links, as rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from gis.arrays import Floats, Ints
from gis.errors import Progress, part_of, silent
from gis.terrain.conditioning import Relief
from gis.terrain.corridors import Corridor, propose_links
from gis.terrain.landscape import Landscape
from gis.terrain.plane import Plane
from gis.terrain.routing import Prices
from gis.terrain.sites import MOST_TO_THE_GROUND, OwnSite, Siting
from gis.terrain.streams import Stream
from gis.terrain.survey import Survey
from optimisation.sewers.problem import trench_cost_per_m
from study.core.arrays import positions
from study.core.errors import InputError
from study.core.schema import Row, Rows, join_words
from study.core.sites import free_ids, is_same_site
from study.planners.sewers.layers import CROSSINGS, GROUND, GROUNDS
from study.planners.sewers.links import crossing_prices, ground_factors
from study.planners.sewers.needs import MOST_SITES
from study.planners.sewers.reading import people_in, trench_law
from study.planners.sewers.settings import SewerSettings

_TYPICAL_DIAMETER_M, _TYPICAL_DEPTH_M = 0.3, 2.0
"""Of the sewer in whose metres a crossing is weighed."""
_LEAST_OWN_PLANT_PE, _ROOM_TO_SPARE = 2000.0, 2.0
"""A town's own site takes this load, or this many times the town's if that is more."""
_STEEPEST_WETLAND = 0.15


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What to link, and what to add. `sites` and `nodes` are those that must stay."""

    towns: Rows
    sites: Rows
    nodes: Rows = ()
    new_sites: int = 0
    """With none, neither the extract's plants nor towns' own are added."""
    own_plant_pe: float = 0.0
    break_m: float
    gravity_first: bool = False
    receives: Sequence[bool] = ()
    """By stream: whether a plant may discharge to it."""
    may_use_sea: bool = True


class Candidates(NamedTuple):
    sites: Rows
    nodes: Rows
    links: Rows
    warnings: list[str]


def propose_candidates(
    brief: Brief,
    relief: Relief,
    landscape: Landscape,
    streams: Sequence[Stream],
    settings: SewerSettings,
    progress: Progress = silent,
) -> Candidates:
    towns = sorted(brief.towns, key=lambda town: -town["population"])
    plane = Plane(positions([*towns, *brief.sites, *brief.nodes]), relief.terrain.cell_m)
    if brief.new_sites:
        brief = replace(brief, sites=[*brief.sites, *_mapped_plants(brief, plane, relief, landscape)])
    points = [*towns, *brief.sites, *brief.nodes]
    survey = Survey(
        plane,
        relief,
        landscape,
        streams,
        _prices(settings),
        lonlat=positions(points),
        levels_m=np.array([row.get("elevation_m") for row in points], dtype=float),
        is_plant=[len(towns) <= at < len(towns) + len(brief.sites) for at in range(len(points))],
        progress=part_of(progress, 0.0, 0.4),
    )
    rows = dict(zip(survey.vertices.given.tolist(), points, strict=True))
    at_towns, at_sites, at_nodes = np.split(survey.vertices.given, np.cumsum([len(towns), len(brief.sites)]))
    warnings = []
    if shut_in := [rows[vertex]["id"] for vertex in survey.let_out_of_reserves(survey.vertices.given)]:
        warnings.append(
            f"{join_words(shut_in)} can be reached only through a protected area, so a corridor runs there."
        )
    own: list[OwnSite] = []
    if brief.new_sites:
        progress(0.4, "Choosing plant sites")
        people = np.array([people_in(town, settings) for town in towns], dtype=float)
        siting = Siting(survey, at_towns, people, brief.receives, brief.may_use_sea)
        regional = siting.regional(at_sites, brief.new_sites)
        for key, (site, town) in zip(free_ids("P", points), regional, strict=False):
            rows[site] = _site(key, survey, site, towns[town])
        at_sites = np.append(at_sites, [site for site, _ in regional]).astype(np.int64)
        small = np.flatnonzero((people > 0) & ((people <= brief.own_plant_pe) | (not siting.has_water)))
        own = siting.own(small, at_sites)[: max(0, MOST_SITES - len(at_sites))]
        for key, (site, town, is_dry) in zip(free_ids("H", points), own, strict=False):
            most = (
                MOST_TO_THE_GROUND
                if is_dry and people[town] <= MOST_TO_THE_GROUND
                else max(_LEAST_OWN_PLANT_PE, _ROOM_TO_SPARE * people[town])
            )
            rows[site] = _site(key, survey, site, towns[town]) | {
                "type": "small" if people[town] <= settings.small_max_pe else None,
                "max_pe": float(most),
            }
            rows[site] = {**rows[site], "river": GROUND} if is_dry else rows[site]
    sites = [*at_sites.tolist(), *(each.vertex for each in own)]
    warnings += _check_reach(survey, at_towns, sites, rows)
    corridors = propose_links(
        survey,
        towns=at_towns,
        sites=at_sites,
        own_sites=[(each.vertex, int(at_towns[each.town])) for each in own],
        nodes=at_nodes,
        break_m=brief.break_m,
        pumped_to=set(survey.vertices.given[len(towns) :].tolist())
        if brief.gravity_first and brief.new_sites
        else None,
        progress=part_of(progress, 0.5, 1.0),
    )
    junctions = list(
        dict.fromkeys(end for each in corridors for end in (each.start, each.end) if end not in rows)
    )
    for key, vertex in zip(free_ids("N", points), junctions, strict=False):
        rows[vertex] = {"id": key, **_position(survey.vertices.lonlat[vertex])}
    return Candidates(
        sites=[rows[site] for site in sites],
        nodes=[*brief.nodes, *(rows[vertex] for vertex in junctions)],
        links=[_link(each, rows[each.start], rows[each.end]) for each in corridors],
        warnings=warnings,
    )


def _site(key: str, survey: Survey, vertex: int, town: Row) -> dict[str, Any]:
    lonlat = survey.vertices.lonlat[vertex]
    is_steep = bool(survey.relief.slope.at(lonlat)[0] > _STEEPEST_WETLAND)
    return {"id": key, "name": town.get("name") or town["id"], "steep": is_steep or None, **_position(lonlat)}


def _prices(settings: SewerSettings) -> Prices:
    per_m = trench_cost_per_m(trench_law(settings), _TYPICAL_DIAMETER_M, _TYPICAL_DEPTH_M)
    return Prices(ground_factors(settings), [price / max(per_m, 1.0) for price in crossing_prices(settings)])


def _mapped_plants(brief: Brief, plane: Plane, relief: Relief, landscape: Landscape) -> Rows:
    """The extract's treatment plants around the towns, other than those that are sites already."""
    rows: list[Row] = []
    ids = free_ids("E", [*brief.towns, *brief.sites, *brief.nodes])
    for plant in landscape.plants:
        place = np.array([[plant.lon, plant.lat]])
        row = {"name": plant.name or "Existing plant", **_position(place[0])}
        is_near = plane.holds(plane.projection.forward(place))[0] and not np.isnan(
            relief.terrain.at(place)[0]
        )
        if is_near and not any(is_same_site(row, other) for other in (*brief.sites, *rows)):
            rows.append({"id": next(ids), **row})
    return rows


def _check_reach(survey: Survey, towns: Ints, sites: Sequence[int], rows: dict[int, Row]) -> list[str]:
    """Refuse a town that no corridor takes to a site, and warn of one that no-go areas part from the rest."""
    regions, unfenced = survey.router.regions(), survey.router.regions(ignoring=survey.steps.in_no_go)
    served = set(regions[list(sites)].tolist())
    fenced = (
        [
            town
            for town in towns.tolist()
            if regions[town] != np.bincount(regions[unfenced == unfenced[town]]).argmax()
        ]
        if survey.steps.in_no_go.any()
        else []
    )
    stranded = [town for town in towns.tolist() if regions[town] not in served and rows[town]["population"]]

    def cuts_off(vertices: Sequence[int]) -> str:
        areas = survey.landscape.no_go
        nearest = shapely.STRtree(list(areas.values())).nearest(
            shapely.points(survey.vertices.lonlat[list(vertices)])
        )
        names = dict.fromkeys(list(areas)[at] for at in nearest.tolist())
        return (
            f"The no_go area {join_words(names)} cuts {join_words(rows[each]['id'] for each in vertices)} off"
        )

    if barred := [town for town in stranded if town in fenced or unfenced[town] in unfenced[list(sites)]]:
        raise InputError(f"{cuts_off(barred)} from every plant site. Redraw it, or leave a way through.")
    if stranded:
        raise InputError(
            f"No corridor leads from {join_words(rows[town]['id'] for town in stranded)} to a plant site: "
            "lakes, the sea or the raster's edge are in the way, or no water is near. "
            "Check the position, or allow more sites."
        )
    return [f"{cuts_off(fenced)} from the rest of the region."] if fenced else []


def _link(corridor: Corridor, start: Row, end: Row) -> Row:
    lonlat = corridor.lonlat.round(6)
    lonlat[[0, -1]] = positions([start, end])
    return {
        "from": start["id"],
        "to": end["id"],
        "one_way": corridor.one_way or None,
        **{
            name: round(metres / 1000, 3) or None
            for name, metres in zip(GROUNDS, corridor.ground_m.tolist(), strict=True)
        },
        **{name: count or None for name, count in zip(CROSSINGS, corridor.crossings.tolist(), strict=True)},
        "profile_m": "; ".join(
            f"{chainage:.1f} {level:.2f}" for chainage, level in corridor.profile_m.tolist()
        ),
        "geometry": shapely.linestrings(lonlat),
    }


def _position(lonlat: Floats) -> dict[str, Any]:
    return dict(zip(("lon", "lat"), lonlat.round(6).tolist(), strict=True))
