"""The rivers that the sites discharge to, as rows of the river, reaches and tributaries layers."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from gis.projection import LocalProjection
from gis.terrain.landscape import Landscape
from gis.terrain.sites import has_water
from gis.terrain.streams import Stream
from study.core.arrays import positions
from study.core.errors import InputError
from study.core.schema import Row, Rows, join_words
from study.planners.sewers.layers import GROUND, SEA
from study.planners.sewers.proposing.candidates import Brief

_TRIBUTARY_SHARE = 0.1
"""A stream with no plant is listed if it adds this much to the catchment. Lesser ones join the runoff."""
_LEAST_KM2, _LONGEST_REACH_KM = 0.1, 25.0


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
    outfalls = _outfalls(streams, sites, brief, landscape)
    modelled = {index for index, _ in outfalls if index is not None}
    for index in reversed(range(len(streams))):
        if index in modelled and (into := streams[index].into):
            modelled.add(into[0])
    order = sorted(range(len(streams)), key=lambda at: (at not in modelled, -streams[at].catchment_km2[-1]))
    ids = _ids(streams, order)
    reaches, tributaries, drawn = list[Row](), list[Row](), set(modelled)
    for index in order[: len(modelled)]:
        stream = streams[index]
        branches = {
            at: each.into[1]
            for at, each in enumerate(streams)
            if each.into and each.into[0] == index
            if at in modelled
            or each.catchment_km2[-1] >= _TRIBUTARY_SHARE * stream.catchment_km2[each.into[1]] > 0
        }
        drawn |= branches.keys()
        tributaries += [
            _tributary(streams[at], ids[index], stream.sampled.km[point])
            for at, point in sorted(branches.items(), key=lambda item: item[1])
            if at not in modelled
        ]
        here = [site for site, (at, _) in zip(sites, outfalls, strict=True) if at == index]
        sites_km = stream.course.locate(positions(here))[0].tolist() if here else []
        mouths = [(point, streams[at].catchment_km2[-1]) for at, point in branches.items()]
        reaches += [{"river": ids[index], **row} for row in _reaches(stream, sites_km, mouths)]
    rivers = [
        {
            "id": ids[index],
            "name": streams[index].name or None,
            "tributary": index not in modelled and (from_extract or streams[index].into is not None),
            "into": ids[into[0]] if (into := streams[index].into) and index in modelled else None,
            "from_extract": from_extract or None,
            "geometry": shapely.linestrings(streams[index].course.lonlat),
        }
        for index in order
        if index in drawn or not from_extract
    ]
    cut = [ids[index] for index in order if index in modelled and streams[index].starts_outside]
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
            f"{join_words(cut)} rises outside the raster, so its flow is too low. "
            "Give its first reach an inflow_m3_s."
        ]
        * bool(cut),
    )


def _outfalls(
    streams: Sequence[Stream], sites: Rows, brief: Brief, landscape: Landscape
) -> list[tuple[int | None, float]]:
    """For each site, the nearest stream with enough water, or None for the sea; and the distance in km."""
    projection = LocalProjection.around(positions(sites))
    waters: list[int | None] = []
    lines = []
    for index, stream in enumerate(streams):
        if brief.receives[index] and (wet := stream.sampled.lonlat[has_water(stream)]).shape[0] > 1:
            waters.append(index)
            lines.append(shapely.linestrings(projection.forward(wet)))
    for shore in landscape.coast if brief.may_use_sea else ():
        waters.append(None)
        lines.append(shapely.transform(shore, projection.forward))
    if not lines:
        raise InputError("No stream here drains enough land to take effluent. Give a river file.")
    points = shapely.points(projection.forward(positions(sites)))
    nearest = shapely.STRtree(lines).nearest(points).tolist()
    return [(waters[at], point.distance(lines[at]) / 1000) for at, point in zip(nearest, points, strict=True)]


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
    cuts = [*sorted(top for top in tops if top < end_km), end_km]
    areas = np.diff(np.maximum(np.interp(cuts[:-1], km, own_km2), _LEAST_KM2), prepend=0.0)
    levels = np.interp(cuts, km, stream.bed_m).round(1).tolist()
    return [
        {
            "from_km": start,
            "to_km": stop,
            "top_m": top,
            "bottom_m": bottom,
            "catchment_km2": round(max(area, 0.0), 2),
        }
        for (start, stop), (top, bottom), area in zip(
            pairwise(cuts), pairwise(levels), areas.tolist(), strict=True
        )
    ]


def _floored(km: float) -> float:
    return float(np.floor(km * 100) / 100)
