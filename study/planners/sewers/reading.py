"""How the sewer layers and settings are read, for the checks and the problem alike."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from optimisation.sewers.problem import Rules
from study.core.lists import numbers_in
from study.core.schema import Row, Rows
from study.planners.register.sewage import industry_pe
from study.planners.sewers.layers import (
    EXISTING_WORKS,
    NO_GO,
    PLANT_SITES,
    POINT_LAYERS,
    REACHES,
    RIVER,
    SEWER_LINKS,
)
from study.planners.sewers.settings import SewerSettings

if TYPE_CHECKING:
    from study.core.inputs import Inputs

Key = TypeVar("Key")
Place = tuple[float, float]
_SAME_DEGREES = 2e-6


def diameters_mm(inputs: Inputs) -> list[float]:
    return sorted(
        numbers_in(
            SewerSettings(inputs.settings).diameters_mm, SewerSettings.diameters_mm.name, 25, 10_000, 40
        )
    )


def flow_rules(settings: SewerSettings) -> Rules:
    """Those that turn people into flows. The rest are left at their defaults."""
    return Rules(
        m3_per_head_d=settings.litres_per_head_d / 1000,
        peak_factor=settings.peak_factor,
        infiltration=settings.infiltration / 100,
    )


def trench_law(settings: SewerSettings, price_level: float = 1.0) -> tuple[float, ...]:
    """Return the coefficients of `trench_cost_per_m`."""
    law = (settings.trench_a, settings.trench_b, settings.trench_c, settings.trench_d)
    return tuple(price_level * each for each in law)


def existing_pipes(inputs: Inputs) -> Rows:
    return [row for row in inputs.rows(EXISTING_WORKS) if row["kind"] != "plant"]


def people_in(town: Row, settings: SewerSettings) -> int:
    """The load in PE at the design horizon. Industry counts by its flow or by its BOD, whichever is more."""
    growth = settings.growth if town.get("growth_percent") is None else town["growth_percent"]
    people = town["population"] * ((1 + growth / 100) ** settings.design_years if growth else 1)
    return math.ceil(round(float(people + industry_pe(town, settings.values)), 6))


def reaches_by_river(inputs: Inputs) -> dict[str, list[Row]]:
    """Each river's reaches in order, under its name in their `river` column. The main river comes first."""
    rivers: dict[str, list[Row]] = {}
    for row in sorted(inputs.rows(REACHES), key=lambda row: bool(row["river"])):
        rivers.setdefault(row["river"] or "", []).append(row)
    return {river: sorted(rows, key=lambda row: row["from_km"]) for river, rows in rivers.items()}


def rows_of_river(inputs: Inputs, river: str) -> Rows:
    """Its rows in the river layer. Those of the unnamed river are all that no other claims."""
    rows = inputs.rows(RIVER)
    if river:
        return [row for row in rows if row["id"] == river] or [row for row in rows if row["name"] == river]
    named = {row["river"] for row in inputs.rows(REACHES)} - {None}
    return [row for row in rows if not row["tributary"] and named.isdisjoint((row["id"], row["name"]))]


def forbidden(inputs: Inputs) -> tuple[set[tuple[str, str]], set[str]]:
    """The ends of the links, and the ids of the sites, that the user has ruled out."""
    links = {(row["from"], row["to"]) for row in inputs.rows(SEWER_LINKS) if row.get("forbidden")}
    return links, {row["id"] for row in inputs.rows(PLANT_SITES) if row.get("forbidden")}


def forced_links(inputs: Inputs) -> list[tuple[str, str]]:
    """The upstream and downstream end of each."""
    forced = (row for row in inputs.rows(SEWER_LINKS) if row.get("forced_from"))
    return [
        (row["forced_from"], row["to" if row["forced_from"] == row["from"] else "from"]) for row in forced
    ]


def in_no_go(inputs: Inputs) -> tuple[dict[tuple[str, str], str], dict[str, str]]:
    """The no-go area that a link lies in, by its ends; and that a site does, by its id."""
    areas = [row for row in inputs.rows(NO_GO) if row.get("geometry") is not None]
    if not areas:
        return {}, {}
    import shapely

    tree = shapely.STRtree(shapely.make_valid([row["geometry"] for row in areas]))
    places = {row["id"]: (row["lon"], row["lat"]) for layer in POINT_LAYERS for row in inputs.rows(layer)}
    lines = {
        (row["from"], row["to"]): shapely.linestrings(course_of(row, places[row["from"]], places[row["to"]]))
        for row in inputs.rows(SEWER_LINKS)
        if row["from"] in places and row["to"] in places
    }
    built = {row["from"] for row in inputs.rows(EXISTING_WORKS) if row["kind"] == "plant"}
    sites = {
        row["id"]: shapely.points(places[row["id"]])
        for row in inputs.rows(PLANT_SITES)
        if row["id"] not in built
    }

    def within(shapes: dict[Key, Any]) -> dict[Key, str]:
        keys, found = list(shapes), tree.query(np.array(list(shapes.values()), dtype=object), "intersects")
        return {keys[shape]: areas[area]["name"] or areas[area]["id"] for shape, area in found.T.tolist()}

    return within(lines), within(sites)


def course_of(link: Row, start: Place, end: Place) -> list[Place]:
    """A link's line from its start to its end, whichever way it was drawn, and wherever they now lie."""
    if link.get("geometry") is None:
        return [start, end]
    line = list(link["geometry"].coords)
    if math.dist(line[0], start) + math.dist(line[-1], end) > math.dist(line[-1], start) + math.dist(
        line[0], end
    ):
        line.reverse()
    return [
        start,
        *(each for each in line if min(math.dist(each, start), math.dist(each, end)) > _SAME_DEGREES),
        end,
    ]


def switched_off(inputs: Inputs) -> set[str]:
    """The points that the scenario leaves out. Their links and works go with them."""
    off = inputs.scenario.switched_off if inputs.scenario else {}
    return {key for layer in POINT_LAYERS for key in off.get(layer.name, ())}
