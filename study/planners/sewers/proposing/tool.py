"""The propose-region tool: from the study's inputs to new layers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from gis.arrays import Floats
from gis.terrain.channels import Piece
from gis.terrain.conditioning import Relief
from gis.terrain.gaps import Surroundings
from gis.terrain.grid import Terrain
from gis.terrain.landscape import Landscape, landscape_of
from gis.terrain.rivers import Course
from gis.terrain.streams import Stream, trace_streams
from study.core.arrays import positions
from study.core.errors import InputError
from study.core.jobs import Control, Job
from study.core.names import fold
from study.core.runs import Outcome
from study.core.schema import REPEATED, Layer, Rows, join_words
from study.core.state import BASEMAP, ROADS, TERRAIN, Asset
from study.planners.haulage.roads import basemap_of, extract_of, gis_errors_explained
from study.planners.register.terrain import terrain_of
from study.planners.sewers import layers
from study.planners.sewers.ground import with_levels
from study.planners.sewers.needs import MOST_TOWNS
from study.planners.sewers.parameters import ProposeParameters
from study.planners.sewers.proposing.candidates import Brief, propose_candidates
from study.planners.sewers.proposing.waters import describe_waters
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.watercourse import refuse_uphill

_LEAST_MARGIN_DEGREES, _MARGIN_SHARE = 0.1, 0.3
"""Of the raster that is kept around the towns, so that it holds the rivers' catchments."""


def propose(job: Job) -> Outcome:
    given, settings = ProposeParameters(job.parameters), SewerSettings(job.inputs.settings)
    towns = _towns(job)
    sites, nodes = _kept(job, layers.PLANT_SITES, given.keep_sites), _kept(job, layers.NODES)
    with gis_errors_explained():
        landscape = _landscape(job)
        drawn = _drawn_rivers(job)
        pieces, points = drawn or landscape.waterways, positions([*towns, *sites, *nodes])
        relief = Relief(_terrain(job, np.concatenate([points, *(piece.lonlat for piece in drawn)])))
        with_levels([*towns, *sites], relief.terrain)
        _refuse_all_uphill(drawn, relief.terrain)
        job.monitor.checkpoint(None, "Tracing the rivers")
        shore = shapely.get_coordinates(shapely.segmentize(landscape.coast, 5e-4))
        streams = trace_streams(pieces, relief, shore, _surroundings(landscape, points))
        if drawn and not streams:
            raise InputError("The rivers lie outside the elevation raster.")
        receives = _receiving(given.river_name, pieces, streams)
        brief = Brief(
            towns=towns,
            sites=sites,
            nodes=nodes,
            new_sites=0 if given.keep_sites and sites else given.sites,
            own_plant_pe=given.own_plant_pe,
            break_m=given.break_m,
            gravity_first=given.gravity_first,
            receives=receives,
            may_use_sea=not given.river_name,
        )
        found = propose_candidates(brief, relief, landscape, streams, settings, job.monitor.checkpoint)
        waters = describe_waters(streams, found.sites, brief, landscape, from_extract=not drawn)
    job.warn(*found.warnings, *waters.warnings)
    if not settings.carry_inverts:
        job.warn("Corridors have many nodes. Set sewers.carry_inverts, or each may need a pump on flat land.")
    job.replace_layer(layers.PLANT_SITES, waters.sites)
    job.replace_layer(layers.NODES, found.nodes)
    job.replace_layer(layers.SEWER_LINKS, found.links)
    job.replace_layer(layers.RIVER, waters.rivers)
    job.replace_layer(layers.REACHES, waters.reaches)
    job.replace_layer(layers.TRIBUTARIES, waters.tributaries)
    message = (
        f"Proposed {len(found.links)} links, {len(found.nodes)} nodes and {len(waters.sites)} plant sites."
    )
    if waters.reaches:
        message += (
            f" They discharge to {len({row['river'] for row in waters.reaches})} rivers and streams, "
            f"whose flows are catchment areas times {settings.runoff_l_s_km2:g} L/s·km². "
            "Set sewers.runoff_l_s_km2 to your low flow."
        )
    elif not any(row["river"] == layers.SEA for row in waters.sites):
        job.warn(
            "No stream here can take effluent, so no river is modelled. If there is one, give a river file."
        )
    return Outcome(message=message)


def _refuse_all_uphill(drawn: Sequence[Piece], terrain: Terrain) -> None:
    """Single pieces are turned, but a file that is wholly uphill may be for another place or raster."""
    if rises_m := [Course(piece.lonlat).rise_m(terrain) for piece in drawn]:
        refuse_uphill(max(rises_m) if min(rises_m) >= 0 else 0.0)


def _surroundings(landscape: Landscape, points: Floats) -> Surroundings:
    (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return Surroundings(
        lakes=landscape.lakes,
        canals=[*landscape.canals, *landscape.ditches],
        region=(west, south, east, north),
    )


def _towns(job: Job) -> Rows:
    towns = job.inputs.rows(layers.TOWNS)
    if not 0 < len(towns) <= MOST_TOWNS:
        raise InputError(
            f"There are {len(towns):,} towns, and the limit is {MOST_TOWNS:,}. Plan the region in parts."
            if towns
            else "Import the towns first."
        )
    if blanks := job.inputs.blanks(layers.TOWNS, ["lon", "population"]):
        raise InputError("\n".join(blanks))
    return towns


def _kept(job: Job, layer: Layer, every: bool = False) -> Rows:
    """The points that existing works refer to must stay, with their ids."""
    needed = {row[end] for row in job.inputs.rows(layers.EXISTING_WORKS) for end in ("from", "to")}
    rows = [row for row in job.inputs.rows(layer) if every or row["id"] in needed]
    if blanks := job.inputs.blanks(layer, ["lon"], rows):
        raise InputError(blanks[0])
    return rows


def _landscape(job: Job) -> Landscape:
    roads, basemap, landscape = job.inputs.asset(ROADS), job.inputs.asset(BASEMAP), Landscape()
    if roads and basemap:
        landscape = landscape_of(extract_of(roads), basemap_of(basemap))
        if extract_of(roads).topography is None:
            job.warn("Import the OSM extract again, to keep out of its reserves and to price its railways.")
    areas = [row for row in job.inputs.rows(layers.NO_GO) if row.get("geometry") is not None]
    return replace(landscape, no_go={row["id"]: row["geometry"] for row in areas})


def _terrain(job: Job, around: Floats) -> Terrain:
    if not (rasters := ProposeParameters(job.parameters).raster):
        if terrain := terrain_of(job.inputs):
            return terrain
        raise InputError(
            "This study has no terrain yet. Give an elevation raster: a GeoTIFF or an SRTM tile."
        )
    paths = [Path(each.strip()) for each in rasters.split(REPEATED)]
    asset = read_rasters(paths, around, job.monitor, job.warn, ProposeParameters(job.parameters).crs)
    job.replace_asset(TERRAIN, asset)
    return Terrain.from_bytes(asset.data)


def read_rasters(
    paths: Sequence[Path],
    around: Floats,
    control: Control,
    warn: Callable[[str], None],
    crs: str | None = None,
) -> Asset:
    """The terrain around some points, (n, 2) in degrees. Rasters that lie elsewhere are warned of."""
    from gis.terrain.raster import read_terrain

    margin = max(_LEAST_MARGIN_DEGREES, _MARGIN_SHARE * np.ptp(around, axis=0).max())
    (west, south), (east, north) = around.min(axis=0) - margin, around.max(axis=0) + margin
    control.checkpoint(None, "Reading the terrain")
    terrain = read_terrain(paths, (west, south, east, north), warn, crs, control.checkpoint)
    return Asset.of(terrain.to_bytes(), source=join_words(path.name for path in paths))


def _drawn_rivers(job: Job) -> list[Piece]:
    """The user's own lines. Those that an earlier proposal took from the extract are not."""
    given = ProposeParameters(job.parameters)
    rows = job.read_file(Path(given.river), layers.RIVER) if given.river else job.inputs.rows(layers.RIVER)
    if all(row["from_extract"] for row in rows) and job.inputs.asset(ROADS):
        return []
    step = -1 if given.reverse else 1
    return [
        Piece(shapely.get_coordinates(row["geometry"])[::step], row["name"] or "", not row["tributary"])
        for row in rows
        if row.get("geometry") is not None
    ]


def _receiving(wanted: str | None, pieces: Sequence[Piece], streams: Sequence[Stream]) -> list[bool]:
    """For each stream, whether it is the one asked for or a branch of it."""
    receives: list[bool] = []
    for stream in streams:
        is_named = not wanted or any(fold(pieces[each].name) == fold(wanted) for each in stream.pieces)
        receives.append(is_named or bool(stream.into and receives[stream.into[0]]))
    if wanted and not any(receives):
        names = sorted({piece.name for piece in pieces if piece.name and piece.is_river})
        known = f"Choose {join_words(names, 'or')}" if names else "None has a name"
        raise InputError(f"There is no river called '{wanted}'. {known}.")
    return receives
