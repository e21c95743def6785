"""What a sewer solve needs, and what would make any plan impossible."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container
from itertools import pairwise
from typing import TYPE_CHECKING

from optimisation.sewers.problem import trench_cost_per_m
from study.core.schema import Layer, Row, join_words
from study.core.state import TERRAIN
from study.planners.register.drainage import drainage_of, register_faults
from study.planners.register.terrain import ground_levels, terrain_of
from study.planners.sewers.layers import (
    EXISTING_WORKS,
    NO_RIVER,
    NODES,
    PLANT_SITES,
    POINT_LAYERS,
    REACHES,
    SEWER_LINKS,
    TOWNS,
    TRIBUTARIES,
)
from study.planners.sewers.reading import (
    diameters_mm,
    existing_pipes,
    forbidden,
    forced_links,
    in_no_go,
    people_in,
    reaches_by_river,
    rows_of_river,
    switched_off,
    trench_law,
)
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.small_places import may_treat_on_site

if TYPE_CHECKING:
    from study.core.inputs import Inputs

MOST_TOWNS, MOST_SITES, MOST_LINKS, MOST_REACHES = 3_000, 3_500, 30_000, 5_000
_PROPOSE = "or use the propose-region tool"
_OUTSIDE = ", and the terrain does not reach there. Give it, or add a raster that does"
NO_REACHES = f"Oxygen needs the river's reaches. Import them, {_PROPOSE}."


def missing(inputs: Inputs) -> list[str]:
    return (
        register_faults(inputs)
        or _amounts(inputs)
        or _points(inputs) + _ends(inputs) + _works(inputs) + _limits(inputs) + missing_for_river(inputs)
        or _unreached(inputs)
    )


def missing_for_river(inputs: Inputs) -> list[str]:
    rivers, settings = reaches_by_river(inputs), SewerSettings(inputs.settings)
    if not rivers:
        needs_none = all(row["river"] in NO_RIVER for row in inputs.rows(PLANT_SITES))
        limits = (settings.do_min_mg_l, settings.ammonia_max_mg_l, settings.phosphorus_max_mg_l)
        return [] if settings.goal == "cost" and (needs_none or not any(limits)) else [NO_REACHES]
    unsized = [row for row in inputs.rows(TRIBUTARIES) if row["catchment_km2"] is None]
    sentences = inputs.blanks(TRIBUTARIES, ["flow_m3_s"], unsized, ". Give it, or catchment_km2")
    for reaches in rivers.values():
        sentences += _reaches(inputs, reaches)
    drawn = {river for river in rivers if any(row.get("geometry") for row in rows_of_river(inputs, river))}
    for layer in (PLANT_SITES, TRIBUTARIES):
        unplaced = [
            row
            for row in inputs.rows(layer)
            if row["river"] not in NO_RIVER
            and (row["lon"] is None or not drawn or row["river"] in rivers.keys() - drawn)
        ]
        sentences += inputs.blanks(
            layer, ["river_km"], unplaced, ". Give it, or a position and the river's line"
        )
    return sentences


def _reaches(inputs: Inputs, reaches: list[Row]) -> list[str]:
    by_manning = [row for row in reaches if row["velocity_m_s"] is None and row["depth_m"] is None]
    sentences = inputs.blanks(
        REACHES, ["top_m", "bottom_m"], by_manning, ". Give levels, or velocity and depth"
    )
    for row in reaches:
        if row["to_km"] <= row["from_km"]:
            sentences.append(
                f"Reach {row['id']} must end at a greater km than it starts: km count downstream."
            )
        if None not in (row["top_m"], row["bottom_m"]) and row["bottom_m"] > row["top_m"]:
            sentences.append(
                f"Reach {row['id']} runs uphill, from {row['top_m']:g} m to {row['bottom_m']:g} m."
            )
    sentences += [
        f"Reach {above['id']} ends at km {above['to_km']:g}, "
        f"but {below['id']} starts at km {below['from_km']:g}."
        for above, below in pairwise(reaches)
        if above["to_km"] != below["from_km"]
    ]
    return sentences


def _amounts(inputs: Inputs) -> list[str]:
    sentences = []
    for layer, most in ((TOWNS, MOST_TOWNS), (PLANT_SITES, MOST_SITES), (SEWER_LINKS, MOST_LINKS)):
        if not inputs.rows(layer) and not (layer is SEWER_LINKS and existing_pipes(inputs)):
            other = "or add towns on the map" if layer is TOWNS else _PROPOSE
            sentences.append(f"The {layer.name} layer is empty. Import it, {other}.")
        elif len(inputs.rows(layer)) > most:
            sentences.append(_too_many(layer, len(inputs.rows(layer)), most))
    if len(inputs.rows(NODES)) > MOST_LINKS:
        sentences.append(_too_many(NODES, len(inputs.rows(NODES)), MOST_LINKS))
    if len(inputs.rows(REACHES)) + len(inputs.rows(TRIBUTARIES)) > MOST_REACHES:
        sentences.append(f"There are more than {MOST_REACHES:,} reaches and tributaries. Merge the smallest.")
    return sentences


def _too_many(layer: Layer, count: int, most: int) -> str:
    return f"The {layer.name} layer has {count:,} rows, and the limit is {most:,}. Plan the region in parts."


def _off_the_terrain(inputs: Inputs, layer: Layer) -> list[Row]:
    rows = [row for row in inputs.rows(layer) if row["elevation_m"] is None]
    levels = ground_levels(rows, terrain_of(inputs)) if rows else []
    return [row for row, level in zip(rows, levels, strict=True) if math.isnan(level)]


def _points(inputs: Inputs) -> list[str]:
    sentences = inputs.blanks(TOWNS, ["population"])
    if not sentences and not any(
        people_in(row, SewerSettings(inputs.settings)) for row in inputs.rows(TOWNS)
    ):
        sentences.append("No town has any population.")
    for layer in POINT_LAYERS:
        sentences += inputs.blanks(layer, ["lon"])
        if inputs.asset(TERRAIN) is None:
            sentences += inputs.blanks(layer, ["elevation_m"], why=f". Give it, {_PROPOSE} with a raster")
        elif not sentences:
            sentences += inputs.blanks(layer, ["elevation_m"], _off_the_terrain(inputs, layer), _OUTSIDE)
    uses = Counter(row["id"] for layer in POINT_LAYERS for row in inputs.rows(layer))
    if shared := [key for key, count in uses.items() if count > 1]:
        sentences.append(
            f"Towns, nodes and plant sites must not share an id, but do share {join_words(shared)}."
        )
    return sentences


def _ends(inputs: Inputs) -> list[str]:
    known = {row["id"] for layer in POINT_LAYERS for row in inputs.rows(layer)} | switched_off(inputs)
    sentences = []
    for layer, rows in ((SEWER_LINKS, inputs.rows(SEWER_LINKS)), (EXISTING_WORKS, existing_pipes(inputs))):
        if unknown := sorted({row[end] for row in rows for end in ("from", "to")} - known - {None}):
            sentences.append(
                f"The {layer.name} layer refers to {join_words(unknown)}, "
                "which is no town, node or plant site."
            )
        if loops := [row["from"] for row in rows if row["from"] == row["to"]]:
            sentences.append(f"The {layer.name} layer joins {join_words(loops)} to itself.")
    return sentences


def _works(inputs: Inputs) -> list[str]:
    works, pipes = inputs.rows(EXISTING_WORKS), existing_pipes(inputs)
    plants = [row for row in works if row["kind"] == "plant"]
    sentences = inputs.blanks(
        EXISTING_WORKS, ["to", "diameter_mm"], [row for row in pipes if "in_register" not in row]
    )
    sentences += inputs.blanks(EXISTING_WORKS, ["capacity_pe"], plants)
    sites = {row["id"] for row in inputs.rows(PLANT_SITES)} | switched_off(inputs)
    sentences += [
        f"Existing plant {row['id']} stands at {row['from']}, which is not a plant site."
        for row in plants
        if row["from"] not in sites
    ]
    forced_sites = [(row["id"], None) for row in inputs.rows(PLANT_SITES) if row.get("forced")]
    locked = [(row["from"], row["to"]) for row in works if row["locked"]]
    locks = Counter(start for start, _ in {*locked, *forced_links(inputs), *forced_sites})
    if torn := [key for key, count in locks.items() if count > 1]:
        sentences.append(
            f"Sewage leaves a point one way only, but several works are locked at {join_words(torn)}, "
            "or forced there."
        )
    routes = Counter(" and ".join(sorted((row["from"], row["to"]))) for row in pipes if row["to"])
    sentences += [
        f"Keep only one existing pipe between {ends}." for ends, count in routes.items() if count > 1
    ]
    return sentences


def _limits(inputs: Inputs) -> list[str]:
    settings = SewerSettings(inputs.settings)
    sentences = [
        f"{low.name} must not exceed {high.name}."
        for low, high in (
            (SewerSettings.min_velocity_m_s, SewerSettings.max_velocity_m_s),
            (SewerSettings.min_velocity_m_s, SewerSettings.max_main_velocity_m_s),
            (SewerSettings.min_slope, SewerSettings.max_slope),
            (SewerSettings.junction_depth_m, SewerSettings.max_depth_m),
        )
        if inputs.settings[low.name] > inputs.settings[high.name]
    ]
    sizes_mm = diameters_mm(inputs)
    narrowest, widest = sizes_mm[0] / 1000, sizes_mm[-1] / 1000
    if settings.junction_depth_m < (needed := settings.cover_m + widest) - 1e-9:
        sentences.append(f"sewers.junction_depth_m must be at least {needed:g}, to cover the widest pipe.")
    if trench_cost_per_m(trench_law(settings), narrowest, settings.cover_m + narrowest) <= 0:
        sentences.append("The sewer cost law gives the smallest pipe no cost. Raise sewers.trench_d.")
    if settings.goal == "oxygen" and settings.budget is None:
        sentences.append("The oxygen goal needs a budget. Set sewers.budget.")
    return sentences


def _unreached(inputs: Inputs) -> list[str]:
    links, sites = in_no_go(inputs)
    fenced = [
        f"{start} → {end}" for start, end in forced_links(inputs) if {(start, end), (end, start)} & {*links}
    ]
    fenced += [row["id"] for row in inputs.rows(PLANT_SITES) if row.get("forced") and row["id"] in sites]
    if fenced:
        return [f"{join_words(fenced)} is forced, but lies in a no_go area. Free it, or redraw the area."]
    if not (cut_off := _cut_off(inputs, links, sites)):
        return []
    if always := _cut_off(inputs, (), ()):
        if any(forbidden(inputs)) or forced_links(inputs):
            return [
                f"With what is forced and forbidden, no links lead from {join_words(always)} "
                "to a plant site. Free one, or draw another link."
            ]
        return [f"No links lead from {join_words(always)} to a plant site. Add one, {_PROPOSE}."]
    areas = dict.fromkeys([*links.values(), *sites.values()])
    at_fault = [
        area
        for area in areas
        if _cut_off(
            inputs, {key for key in links if links[key] != area}, {key for key in sites if sites[key] != area}
        )
        != cut_off
    ]
    return [
        f"The no_go area {join_words(at_fault or areas)} cuts {join_words(cut_off)} off from every "
        f"plant site. Redraw it, add a link around it, {_PROPOSE}."
    ]


def _cut_off(
    inputs: Inputs, barred_links: Container[tuple[str, str]], barred_sites: Container[str]
) -> list[str]:
    off, settings = switched_off(inputs), SewerSettings(inputs.settings)
    links = [
        row
        for row in inputs.rows(SEWER_LINKS)
        if (row["from"], row["to"]) not in barred_links and not row.get("forbidden")
    ]
    locks = {
        row["from"]: row["to"] for row in existing_pipes(inputs) if row["locked"] and row["to"] not in off
    } | {start: end for start, end in forced_links(inputs) if end not in off}
    ways = [(row["from"], row["to"]) for row in (*links, *existing_pipes(inputs))]
    ways += [(row["to"], row["from"]) for row in links if not row["one_way"]]
    draining_to = defaultdict(list)
    for start, end in ways:
        if locks.get(start, end) == end and start not in off:
            draining_to[end].append(start)
    reached: set[str] = set()
    queue = [
        row["id"]
        for row in inputs.rows(PLANT_SITES)
        if row["id"] not in locks and row["id"] not in barred_sites and not row.get("forbidden")
    ]
    while queue:
        if (key := queue.pop()) not in reached:
            reached.add(key)
            queue += draining_to[key]
    return [
        row["id"]
        for row in inputs.rows(TOWNS)
        if row["id"] not in reached and (people := people_in(row, settings))
        if row["id"] in locks or not may_treat_on_site(row, people, drainage_of(inputs), settings)
    ]
