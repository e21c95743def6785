"""The rivers that the sites discharge to, as rows of the river, reaches and tributaries layers."""

from collections import Counter
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from gis.projection import LocalProjection
from gis.terrain.landscape import Landscape
from gis.terrain.sites import has_water
from gis.terrain.streams import Stream
from study.core.arrays import positions
from study.core.schema import Row, Rows
from study.planners.sewers.layers import GROUND, SEA
from study.planners.sewers.proposing.candidates import Brief
from study.planners.sewers.proposing.river_checks import describe_mending
from study.planners.sewers.watercourse import ask_for_inflows

_TRIBUTARY_SHARE = 0.1
"""A stream with no plant is listed if it adds this much to the catchment. Lesser ones join the runoff."""
_LEAST_KM2, _LONGEST_REACH_KM = 0.1, 25.0
_GROWTH_A_REACH = 1.25
"""A new reach starts where the catchment has grown by this factor."""
_OUTFALL_M_PER_TENFOLD, _POINTS_A_PIECE = 150.0, 5
"""How much longer an outfall may be, to reach a stream with ten times the catchment."""


class Waters(NamedTuple):
    sites: Rows
    """Each with its `river`. The `river_km` stays blank, so that it follows when a site is moved."""
    rivers: Rows
    reaches: Rows
    tributaries: Rows
    warnings: list[str]


def describe_waters(
    streams: Sequence[Stream], sites: Rows, brief: Brief, landscape: Landscape, from_extract: bool
) -> Waters:
    """Streams that a discharge can reach get reaches. The user's other lines are kept, and only drawn."""
    dry, sites = ([row for row in sites if (row.get("river") == GROUND) == each] for each in (True, False))
    if not (outfalls := _outfalls(streams, sites, brief, landscape) if sites else []):
        dry, sites = [*({**row, "river": None, "river_km": None} for row in sites), *dry], []
    modelled = {index for index, _ in outfalls if index is not None}
    for index in reversed(range(len(streams))):
        if index in modelled and (into := streams[index].into):
            modelled.add(into[0])
    order = sorted(range(len(streams)), key=lambda at: (at not in modelled, -streams[at].catchment_km2[-1]))
    ids = _ids(streams, order)
    branches: dict[int, dict[int, int]] = {index: {} for index in modelled}
    for at, each in enumerate(streams):
        if each.into and each.into[0] in modelled:
            below_km2 = streams[each.into[0]].catchment_km2[each.into[1]]
            if at in modelled or each.catchment_km2[-1] >= _TRIBUTARY_SHARE * below_km2 > 0:
                branches[each.into[0]][at] = each.into[1]
    drawn = modelled.union(*branches.values())
    reaches_of, handed_on_km2 = (
        dict[int, list[Row]](),
        {at: each.catchment_km2[-1] for at, each in enumerate(streams)},
    )
    for index in sorted(modelled, reverse=True):
        stream, here = (
            streams[index],
            [site for site, (at, _) in zip(sites, outfalls, strict=True) if at == index],
        )
        sites_km = stream.course.locate(positions(here))[0].tolist() if here else []
        mouths = [(point, handed_on_km2[at]) for at, point in branches[index].items()]
        reaches_of[index] = _reaches(stream, sites_km, mouths)
        # The land along its last reach is left for the river below to take up.
        handed_on_km2[index] = sum(row["catchment_km2"] for row in reaches_of[index]) + sum(
            km2 for _, km2 in mouths
        )
    reaches = [
        {"river": ids[index], **row} for index in order if index in modelled for row in reaches_of[index]
    ]
    tributaries = [
        _tributary(streams[at], ids[index], streams[index].sampled.km[point])
        for index in order[: len(modelled)]
        for at, point in sorted(branches[index].items(), key=lambda item: item[1])
        if at not in modelled
    ]
    cut = _entering_from_outside(streams, modelled)
    rivers = [
        {
            "id": ids[index],
            "name": streams[index].name or None,
            "tributary": index not in modelled and (from_extract or streams[index].into is not None),
            "into": ids[into[0]] if (into := streams[index].into) and index in modelled else None,
            "from_outside": index in cut or None,
            "from_extract": from_extract or None,
            "geometry": shapely.linestrings(streams[index].course.lonlat),
        }
        for index in order
        if index in drawn or not from_extract
    ]
    return Waters(
        sites=[
            _with_outfall(site, SEA if at is None else ids[at], km, brief)
            for site, (at, km) in zip(sites, outfalls, strict=True)
        ]
        + dry,
        rivers=rivers,
        reaches=[{"id": f"R{number}", **row} for number, row in enumerate(reaches, 1)],
        tributaries=[{"id": f"I{number}", **row} for number, row in enumerate(tributaries, 1)],
        warnings=[
            *describe_mending(
                {ids[index]: streams[index] for index in order if index in modelled or not from_extract}
            ),
            *ask_for_inflows([ids[index] for index in order if index in cut]),
        ],
    )


def _entering_from_outside(streams: Sequence[Stream], modelled: Container[int]) -> set[int]:
    """Return the modelled streams that get water from beyond the raster, themselves or by a branch."""
    found = set()
    for index in (index for index, stream in enumerate(streams) if stream.starts_outside):
        while index not in modelled and (into := streams[index].into):
            index = into[0]
        found.add(index)
    return {index for index in found if index in modelled}


def _outfalls(
    streams: Sequence[Stream], sites: Rows, brief: Brief, landscape: Landscape
) -> list[tuple[int | None, float]]:
    """Return each site's stream, or None for the sea, and the distance in km. With no water, nothing.

    It is the nearest with enough water, unless a much larger one is only a little further.
    """
    projection = LocalProjection.around(positions(sites))
    waters: list[int | None] = []
    lines, km2 = [], []
    for index, stream in enumerate(streams):
        wet = np.flatnonzero(has_water(stream) & brief.receives[index])
        for first in range(0, len(wet) - 1, _POINTS_A_PIECE):
            waters.append(index)
            lines.append(
                shapely.linestrings(
                    projection.forward(stream.sampled.lonlat[wet[first : first + _POINTS_A_PIECE + 1]])
                )
            )
            km2.append(stream.catchment_km2[wet[first]])
    for shore in landscape.coast if brief.may_use_sea else ():
        waters.append(None)
        lines.append(shapely.transform(shore, projection.forward))
        km2.append(1.0)
    if not lines:
        return []
    tree, outfalls = shapely.STRtree(lines), []
    worth_m = _OUTFALL_M_PER_TENFOLD * np.log10(np.clip(km2, 1.0, 1000.0))
    for point in shapely.points(projection.forward(positions(sites))):
        near = tree.query(point, "dwithin", point.distance(lines[tree.nearest(point)]) + worth_m.max() + 1)
        metres = shapely.distance(point, tree.geometries[near])
        best = int((metres - worth_m[near]).argmin())
        outfalls.append((waters[near[best]], float(metres[best]) / 1000))
    return outfalls


def _with_outfall(site: Row, river: str, km: float, brief: Brief) -> Row:
    """A site that was kept stays as it is, unless its km is of a river that has been traced anew."""
    if any(site["id"] == kept["id"] for kept in brief.sites):
        return {**site, "river": river, "river_km": None}
    return {**site, "river": river, "outfall_km": round(km, 2)}


def _ids(streams: Sequence[Stream], order: Sequence[int]) -> dict[int, str]:
    """Their names, numbered where those are missing or repeated."""
    ids, uses = {}, Counter([SEA, GROUND])
    for index in order:
        name = streams[index].name or "Stream"
        uses[name] += 1
        ids[index] = name if uses[name] == 1 and streams[index].name else f"{name} #{uses[name]}"
    return ids


def _tributary(stream: Stream, river: str, km: float) -> Row:
    lon, lat = stream.course.lonlat[-1].round(6).tolist()
    area = round(float(stream.catchment_km2[-1]), 2)
    return {
        "name": stream.name or None,
        "river": river,
        "river_km": _floored(km),
        "catchment_km2": area,
        "lon": lon,
        "lat": lat,
    }


def _reaches(stream: Stream, sites_km: Sequence[float], mouths: Sequence[tuple[int, float]]) -> list[Row]:
    """Cut at each site and mouth. `mouths` are points of the stream, each with the km² that joins there.

    The runoff of the land along a reach enters at the top of the next, so no discharge is diluted too soon.
    """
    km, own_km2 = stream.sampled.km, stream.catchment_km2.copy()
    for point, area in mouths:
        own_km2[point:] -= area
    end_km = max(_floored(stream.course.length_km), 0.01)
    regular = np.linspace(0, end_km, 2 + int(end_km / _LONGEST_REACH_KM))[:-1]
    tops = {_floored(each) for each in (*regular, *sites_km, *(km[point] for point, _ in mouths))}
    if sites_km or mouths:
        size = np.floor(np.log(np.maximum(stream.catchment_km2, 1.0)) / np.log(_GROWTH_A_REACH))
        grown_km = km[1:][(np.diff(size) > 0) & (km[1:] > min(tops - {0.0}, default=0.0))]
        for each in grown_km.tolist():
            tops |= {_floored(each)} if min(abs(each - top) for top in (*tops, end_km)) > 0.5 else set()
    cuts = [*sorted(top for top in tops if top < end_km), end_km]
    # A cut is rounded down, and must still take in what joins at its point.
    at_cuts = own_km2[np.searchsorted(km, np.add(cuts[:-1], 0.01)) - 1]
    areas = np.diff(np.maximum.accumulate(np.maximum(at_cuts, _LEAST_KM2)), prepend=0.0)
    levels = np.interp(cuts, km, stream.bed_m).round(1).tolist()
    return [
        {
            "from_km": start,
            "to_km": stop,
            "top_m": top,
            "bottom_m": bottom,
            "catchment_km2": round(area, 2),
        }
        for (start, stop), (top, bottom), area in zip(
            pairwise(cuts), pairwise(levels), areas.tolist(), strict=True
        )
    ]


def _floored(km: float) -> float:
    return float(np.floor(km * 100) / 100)
