"""The sewer planner's map: candidate links, and a plan's sewers, pumps, plants and river."""

import math
from bisect import bisect
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import shapely

from study.core.inputs import Inputs
from study.core.runs import Run
from study.core.schema import Layer, Row, Rows
from study.core.settings import Values
from study.core.views import (
    BLUE,
    GREEN,
    PALE,
    VERMILION,
    Feature,
    LegendItem,
    MapLayer,
    feature_of,
    format_value,
    round_number,
    shape_of,
)
from study.planners.register.layers import ON_SITE
from study.planners.sewers import layers
from study.planners.sewers.details import PlanDetails
from study.planners.sewers.existing import plants_by_site
from study.planners.sewers.reading import course_of
from study.planners.sewers.results import BUILT_PLANTS, PLANT_TYPES, PUMP_STATIONS, SERVED_TOWNS, SEWERS
from study.planners.sewers.stations import assessed, describe_station, lowest_of, nutrient_peaks

GRAVITY_COLOUR, PUMPED_COLOUR, _EXISTING_COLOUR = "#4a3f35", "#b0458f", "#8d949b"
_LINK_COLOUR, _TRIBUTARY_COLOUR = "#a9a297", "#9cc4de"
_PLANT_COLOURS = {
    "large": GREEN,
    "small": "#8fd6bd",
    layers.WETLAND: "#a6c83c",
    layers.PACKAGE: "#56b4e9",
    ON_SITE: "#e6c27a",
}
_NUTRIENT_COLOURS = {"ammonia": "#7b3294", "phosphorus": "#e69f00"}
_OXYGEN_EDGES = (2, 4, 5, 6, 7, 8)
_OXYGEN_COLOURS = ("#67001f", "#b2182b", "#e4572e", "#f59b42", "#f2cf5b", "#74add1", "#2166ac")
_OXYGEN_NAMES = ("below 2", *(f"{low} to {high}" for low, high in pairwise(_OXYGEN_EDGES)), "8 or more")
_MOST_NAMED_MOUTHS = 8
_RIVER_PX, _STATIONS_A_PIECE = 7.0, 6


def draw_inputs(inputs: Inputs) -> list[MapLayer]:
    currency = inputs.currency
    points = {
        row["id"]: row
        for layer in layers.POINT_LAYERS
        for row in inputs.rows(layer)
        if row["lon"] is not None
    }

    def joining(layer: Layer, **style: object) -> list[Feature]:
        features = []
        for row in inputs.entered(layer) if layer is layers.EXISTING_WORKS else inputs.rows(layer):
            keys = [row["from"]] if row.get("kind") == "plant" else [row["from"], row["to"]]
            if all(key in points for key in keys):
                ends = [(points[key]["lon"], points[key]["lat"]) for key in keys]
                shape = (
                    shapely.linestrings(course_of(row, *ends)) if len(ends) > 1 else shapely.Point(ends[0])
                )
                own = style if len(ends) > 1 else {"symbol": "square", "size": 19}
                own = {**own, **_ruling_style(row)}
                features.append(
                    feature_of(layer, {**row, "geometry": shape, "profile_m": None}, currency, **own)
                )
        return features

    def drawn(layer: Layer, features: list[Feature], symbol: str, colour: str, size: float) -> MapLayer:
        return MapLayer(layer.name, layer.title, features, symbol, colour, size)

    sites = [
        feature_of(
            layers.PLANT_SITES, row, currency, label=row["id"], colour=_ruling_style(row).get("colour")
        )
        for row in inputs.rows(layers.PLANT_SITES)
        if row["id"] not in plants_by_site(inputs) or _ruling_style(row)
    ]
    nodes = [feature_of(layers.NODES, row, currency, label="") for row in inputs.rows(layers.NODES)]
    mouths = [
        feature_of(layers.TRIBUTARIES, row, currency, label=row["name"] or "")
        for row in inputs.rows(layers.TRIBUTARIES)
    ]
    if len(mouths) > _MOST_NAMED_MOUTHS:
        mouths = [replace(each, label="", size=5) for each in mouths]
    rivers = [
        feature_of(
            layers.RIVER,
            row,
            currency,
            **({"colour": _TRIBUTARY_COLOUR, "size": 1.8} if row["tributary"] else {}),
        )
        for row in inputs.rows(layers.RIVER)
    ]
    found = [
        drawn(layers.PLANT_SITES, sites, "square", GREEN, 12),
        _towns(layers.TOWNS, inputs.rows(layers.TOWNS), currency),
        drawn(layers.EXISTING_WORKS, joining(layers.EXISTING_WORKS), "line", _EXISTING_COLOUR, 4),
        drawn(layers.TRIBUTARIES, mouths, layers.TRIBUTARIES.symbol, layers.TRIBUTARIES.colour, 9),
        drawn(layers.NODES, nodes, "circle", _LINK_COLOUR, 5),
        drawn(layers.SEWER_LINKS, joining(layers.SEWER_LINKS), "line", _LINK_COLOUR, 1),
        drawn(layers.RIVER, rivers, "line", layers.RIVER.colour, 3),
    ]
    return [layer for layer in found if layer.features]


def _ruling_style(row: Row) -> dict[str, Any]:
    if row.get("forbidden"):
        return {"colour": VERMILION, "size": 2.0, "symbol": "dashes"}
    return {"colour": BLUE, "size": 2.0} if row.get("forced") or row.get("forced_from") else {}


def plan_layers(run: Run) -> list[MapLayer]:
    """Named as the input layers that they stand in for, so that the candidates do not clutter the plan."""
    details = PlanDetails.of(run)
    towns = _towns(SERVED_TOWNS, run.tables["served_towns"], run.currency)
    return [
        *nutrient_layers(run.tables["river_profile"], run.settings),
        _pumps(run),
        _plants(run, details),
        towns,
        _junctions(run, details),
        _sewers(run),
        *oxygen_layers(run.tables["river_profile"]),
    ]


def _plants(run: Run, details: PlanDetails) -> MapLayer:
    rows = sorted(run.tables["built_plants"], key=lambda row: -row["population"])

    def size(people: float) -> float:
        return 10 + 16 * math.sqrt(people / rows[0]["population"])

    features = [
        feature_of(
            BUILT_PLANTS,
            row,
            run.currency,
            label=_plant_label(row),
            size=size(row["population"]),
            colour=_PLANT_COLOURS[row["type"]],
        )
        for row in rows
    ]
    legend = []
    for kind, colour in _PLANT_COLOURS.items():
        if people := max((row["population"] for row in rows if row["type"] == kind), default=0):
            shown = round_number(people)
            legend.append(
                LegendItem(f"{PLANT_TYPES[kind]}, {shown:,.0f} PE", "square", colour, min(18, size(shown)))
            )
    unused = [
        feature_of(layers.PLANT_SITES, site.model_dump(), run.currency, label="", colour=PALE, size=9)
        for site in details.unused_sites
    ]
    legend += [LegendItem("Site not used", "square", PALE, 9)] * bool(unused)
    return MapLayer(layers.PLANT_SITES.name, "Plants", [*unused, *features], "square", GREEN, legend=legend)


def _plant_label(plant: Row) -> str:
    """On-site treatment has none, as its town is named already."""
    name = (plant["existing_plant"] and plant["name"]) or plant["id"]
    return "" if plant["type"] == ON_SITE else f"{name}: {plant['population']:,.0f} PE"


def nutrient_layers(profile: Rows, settings: Values) -> list[MapLayer]:
    """Return a mark where each nutrient that has a standard is highest."""
    return [
        MapLayer(
            f"highest_{peak.name}",
            f"Highest {peak.name}",
            [
                Feature(
                    shape_of(peak.station),
                    label=f"{peak.name.capitalize()} {format_value(peak.mg_l)}",
                    tip=describe_station(peak.station),
                )
            ],
            "diamond",
            _NUTRIENT_COLOURS[peak.name],
            11,
        )
        for peak in nutrient_peaks(profile, settings)
        if peak.station["lon"] is not None
    ]


def oxygen_layers(profile: Rows) -> list[MapLayer]:
    """The river in short pieces coloured by DO, and its lowest point."""
    if not (profile := [row for row in assessed(profile) if row["lon"] is not None]):
        return []
    features, bands = [], set()
    steps = [
        (above, below)
        for above, below in pairwise(profile)
        if below["km"] > above["km"] and below.get("river") == above.get("river")
    ]

    def band_of(step: tuple[Row, Row]) -> tuple[int, str | None]:
        return bisect(_OXYGEN_EDGES, min(row["do_mg_l"] for row in step)), step[0].get("river")

    for (band, _), grouped in groupby(steps, band_of):
        bands.add(band)
        stretch = list(grouped)
        for first in range(0, len(stretch), _STATIONS_A_PIECE):
            rows = [stretch[first][0], *(below for _, below in stretch[first : first + _STATIONS_A_PIECE])]
            line = shapely.LineString([(row["lon"], row["lat"]) for row in rows])
            features.append(
                Feature(line, tip=describe_station(lowest_of(rows)), colour=_OXYGEN_COLOURS[band])
            )
    legend = [
        LegendItem(f"DO {_OXYGEN_NAMES[band]} mg/L", "line", _OXYGEN_COLOURS[band], _RIVER_PX)
        for band in sorted(bands, reverse=True)
    ]
    worst = lowest_of(profile)
    mark = Feature(shape_of(worst), label=f"DO {worst['do_mg_l']:.2f}", tip=describe_station(worst))
    return [
        MapLayer("lowest_oxygen", "Lowest DO", [mark], "cross", VERMILION, 12),
        MapLayer("river_oxygen", "River oxygen", features, "line", size=_RIVER_PX, legend=legend),
    ]


def _towns(layer: Layer, rows: Rows, currency: str) -> MapLayer:
    rows = sorted(rows, key=lambda row: -(row["population"] or 0))
    largest = max([1, *(row["population"] or 0 for row in rows)])
    features = [
        feature_of(
            layer,
            row,
            currency,
            label=row["name"] or row["id"],
            size=5 + 6 * math.sqrt((row["population"] or 0) / largest),
        )
        for row in rows
    ]
    return MapLayer(layers.TOWNS.name, layers.TOWNS.title, features, "circle", layers.TOWNS.colour, 8)


def _junctions(run: Run, details: PlanDetails) -> MapLayer:
    others = {row["id"] for row in run.tables["served_towns"]} | {site.id for site in details.unused_sites}
    features = [
        Feature(shapely.Point(section.ends[0]), (layers.NODES.name, row["from"]), tip=row["from"])
        for row, section in zip(run.tables["sewers"], details.sections, strict=True)
        if row["from"] not in others
    ]
    return MapLayer(layers.NODES.name, "Nodes", features, "circle", GRAVITY_COLOUR, 3, legend=())


def _pumps(run: Run) -> MapLayer:
    features = [feature_of(PUMP_STATIONS, row, run.currency, label="") for row in run.tables["pump_stations"]]
    return MapLayer(PUMP_STATIONS.name, "Pump station", features, "triangle", PUMPED_COLOUR, 11)


def _sewers(run: Run) -> MapLayer:
    rows = [row for row in run.tables["sewers"] if not row["connection"]]
    sizes = [row["diameter_mm"] or row["main_diameter_mm"] for row in rows]

    def width(diameter_mm: float) -> float:
        return 0.4 + 5 * diameter_mm / max(600, *sizes)

    def colour(row: Row) -> str:
        return _EXISTING_COLOUR if row["existing"] else PUMPED_COLOUR if row["main_km"] else GRAVITY_COLOUR

    features = [
        feature_of(SEWERS, row, run.currency, size=width(size), colour=colour(row))
        for row, size in zip(rows, sizes, strict=True)
    ]
    connections = [
        feature_of(SEWERS, row, run.currency, size=1.0, colour=_EXISTING_COLOUR, symbol="dashes")
        for row in run.tables["sewers"]
        if row["connection"]
    ]
    ends = sorted({min(sizes), max(sizes)}) if sizes else []
    legend = [LegendItem(f"Sewer, {size:g} mm", "line", GRAVITY_COLOUR, width(size)) for size in ends]
    for label, special in (("With a rising main", PUMPED_COLOUR), ("Existing, reused", _EXISTING_COLOUR)):
        legend += [LegendItem(label, "line", special, 2.5)] * any(colour(row) == special for row in rows)
    legend += [LegendItem("Drains there today", "dashes", _EXISTING_COLOUR, 1.0)] * bool(connections)
    return MapLayer(
        layers.SEWER_LINKS.name,
        "Sewers",
        [*connections, *features],
        "line",
        GRAVITY_COLOUR,
        arrows=True,
        legend=legend,
    )
