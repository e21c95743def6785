"""The register, as the sewer planner's own layers: plant sites, nodes, links and existing works."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from study.core.inputs import Inputs
from study.core.schema import Layer, Row, Rows
from study.core.sites import is_same_site, metres_between
from study.planners.register.drainage import drainage_of
from study.planners.register.layers import EXISTING_PLANTS, RISING_MAIN
from study.planners.register.pipes import End, pipework_of, side_by_side
from study.planners.register.plants import SAME_ID_REACH_M
from study.planners.sewers.layers import EXISTING_WORKS, NODES, PLANT_SITES, SEWER_LINKS, TOWNS

_NEAREST_LINKED, _NEAREST_MANHOLES = 4, 2
_MANHOLE_REACH_M = 3_000
"""Assumed: a town is offered a straight link to an existing sewer that is so near."""


class Pipe(NamedTuple):
    """An existing pipe between two of the planner's points."""

    start: str
    end: str
    row: Row
    """Of `existing_sewers`. It is empty for a town's connection whose pipe was not entered."""


def site_ids(inputs: Inputs) -> dict[str, str]:
    """Return the id of the plant site that each existing plant stands on, by the plant's id."""
    return inputs.once(_match_sites)


def plants_by_site(inputs: Inputs) -> dict[str, Row]:
    return {site_ids(inputs)[row["id"]]: row for row in inputs.rows(EXISTING_PLANTS)}


def sites_with_register(inputs: Inputs, rows: Rows) -> Rows:
    plants = plants_by_site(inputs)
    if any(row["lon"] is None for row in rows):
        # An effluent that was handed to a plant lapses when the plant leaves the register.
        wanted = {*plants, *(row["id"] for row in inputs.under("").entered(PLANT_SITES))}
        rows = [row for row in rows if row["lon"] is not None or row["id"] in wanted]
    if not plants:
        return rows
    sites = {row["id"]: row for row in rows}
    for key, plant in plants.items():
        site = sites.get(key) or _blank(PLANT_SITES, id=key)
        is_its_own = key in (plant["id"], _renamed(plant)) or site["lon"] is None
        shared = ("name", "elevation_m", *("lon", "lat") * is_its_own)
        sites[key] = {**site, **{name: plant[name] for name in shared if plant[name] is not None}}
        if site["max_pe"] is not None:
            sites[key] = {**sites[key], "max_pe": max(site["max_pe"], drainage_of(inputs).capacity_pe(plant))}
    return list(sites.values())


def nodes_with_register(inputs: Inputs, rows: Rows) -> Rows:
    junctions = pipework_of(inputs).junctions
    return [*rows, *(_blank(NODES, **row) for row in junctions)] if junctions else rows


def links_with_register(inputs: Inputs, rows: Rows) -> Rows:
    """Add straight links from each plant and each sewer's open end that no candidate link reaches.

    Towns also get links to the nearest manholes, so that a plan can join a sewer along its way.
    """
    ends = Counter(end for pipe in pipes_of(inputs) if pipe.row for end in pipe[:2])
    starts = {pipe.start for pipe in pipes_of(inputs)}
    loose = [
        row["id"] for row in pipework_of(inputs).junctions if row["id"] in ends and row["id"] not in starts
    ]
    linked = {row[end] for row in rows for end in ("from", "to")}
    unlinked = [key for key in (*site_ids(inputs).values(), *loose) if key not in linked]
    if not (unlinked or ends):
        return rows
    points = {row["id"]: row for layer in (TOWNS, NODES, PLANT_SITES) for row in inputs.rows(layer)}
    plants, added = set(site_ids(inputs).values()), dict[frozenset[str], Row]()
    manholes = [row for row in inputs.rows(NODES) if row["id"] in ends]
    offered = {frozenset((row["from"], row["to"])) for row in rows}
    for town in (row for row in inputs.rows(TOWNS) if row["id"] not in ends):
        for metres, key in sorted((metres_between(town, row), row["id"]) for row in manholes)[
            :_NEAREST_MANHOLES
        ]:
            if metres <= _MANHOLE_REACH_M and (pair := frozenset((town["id"], key))) not in offered:
                added[pair] = _blank(SEWER_LINKS, **{"from": town["id"], "to": key})
    targets = linked | plants | {row["id"] for row in inputs.rows(TOWNS)}
    for key in (key for key in unlinked if key in points):
        others = sorted(
            (targets & points.keys()) - {key},
            key=lambda other: (metres_between(points[key], points[other]), other),
        )
        next_plant = [other for other in others if other in plants][: key in plants]
        for other in (*others[:_NEAREST_LINKED], *next_plant):
            added.setdefault(frozenset((key, other)), _blank(SEWER_LINKS, **{"from": key, "to": other}))
    return [*rows, *added.values()]


def works_with_register(inputs: Inputs, rows: Rows) -> Rows:
    """Add the register's plants and pipes. Each takes the place of a row for the same works."""
    plants, drainage, rows = plants_by_site(inputs), drainage_of(inputs), _as_planned(rows)
    added = [
        _blank(EXISTING_WORKS, id=row["id"], kind="plant", locked=row["locked"], **{"from": site})
        | {"capacity_pe": drainage.capacity_pe(row)}
        for site, row in plants.items()
    ]
    entered = {frozenset((row["from"], row["to"])) for row in rows}
    added += [
        _blank(EXISTING_WORKS, id=f"{start} → {end}", kind="sewer", **{"from": start, "to": end})
        | {name: value for name, value in row.items() if value is not None and name not in ("from", "to")}
        | {"in_register": True, "is_connection": not row}
        for start, end, row in pipes_of(inputs)
        if row or frozenset((start, end)) not in entered
    ]
    taken = {frozenset((row["from"], row["to"])) for row in added}
    return (
        [*(row for row in rows if frozenset((row["from"], row["to"])) not in taken), *added]
        if added
        else rows
    )


def _as_planned(works: Rows) -> Rows:
    """Take twin pipes as one, and let a rising main with no diameter be sized, as the register's are."""
    twins = defaultdict(list)
    for row in works:
        is_pipe = row["kind"] != "plant" and row["to"] and row["diameter_mm"]
        twins[(row["kind"], row["from"], row["to"]) if is_pipe else row["id"]].append(row)
    return [
        {**row, "in_register": True}
        if row["kind"] == RISING_MAIN and row["to"] and not row["diameter_mm"]
        else row
        for row in map(side_by_side, twins.values())
    ]


def pipes_of(inputs: Inputs) -> list[Pipe]:
    """Return the register's sewers, and a connection for each town that they do not take to its plant."""
    return inputs.once(_pipes)


def _pipes(inputs: Inputs) -> list[Pipe]:
    sites, drainage = site_ids(inputs), drainage_of(inputs)

    def point(end: End) -> str:
        return sites[end.id] if end.is_plant else end.id

    between_points = defaultdict(list)
    for pipe in pipework_of(inputs).pipes:
        if len(set(ends := (point(pipe.start), point(pipe.end)))) == 2:
            between_points[frozenset(ends)].append(Pipe(*ends, pipe.row))
    pipes = {}
    for pair, found in between_points.items():
        # The planner has one link between two points, so the widest pipe sets the direction.
        start, end, _ = max(found, key=lambda pipe: pipe.row["diameter_mm"] or 0)
        pipes[pair] = Pipe(start, end, side_by_side([pipe.row for pipe in found if pipe.start == start]))
    onward = {row["from"]: row["to"] for row in inputs.entered(EXISTING_WORKS) if row["to"]}
    onward |= {pipe.start: pipe.end for pipe in pipes.values()}
    for town, plant in drainage.drains_to.items():
        if plant in sites:
            path = [town]
            while path[-1] != sites[plant] and onward.get(path[-1], town) not in path:
                path.append(onward[path[-1]])
            if path[-1] != sites[plant]:
                pipes.setdefault(frozenset((path[-1], sites[plant])), Pipe(path[-1], sites[plant], {}))
    return list(pipes.values())


def _match_sites(inputs: Inputs) -> dict[str, str]:
    if not (plants := inputs.rows(EXISTING_PLANTS)):
        return {}
    free = {row["id"]: row for row in inputs.entered(PLANT_SITES)}
    taken = {*free, *(row["id"] for layer in (TOWNS, NODES) for row in inputs.entered(layer))}
    matched = {}
    for plant in plants:
        for key in (key for key in (_renamed(plant), plant["id"]) if key in free):
            if free[key]["lon"] is None or metres_between(plant, free[key]) <= SAME_ID_REACH_M:
                matched[plant["id"]] = free.pop(key)["id"]
                break
    for plant in (plant for plant in plants if plant["id"] not in matched):
        if near := [row for row in free.values() if is_same_site(plant, row)]:
            matched[plant["id"]] = free.pop(min(near, key=lambda row: metres_between(plant, row))["id"])["id"]
        else:
            matched[plant["id"]] = _renamed(plant) if plant["id"] in taken else plant["id"]
    return matched


def _renamed(plant: Row) -> str:
    """Return the site's id for a plant that has the id of another point, as it often has its town's."""
    return f"{plant['id']} plant"


def _blank(layer: Layer, **cells: object) -> dict[str, Any]:
    return dict.fromkeys(column.name for column in layer.columns) | cells
