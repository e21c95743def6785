"""How routes, and flows along them, are shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import (
    PURPLE,
    Card,
    Feature,
    Figure,
    Focus,
    LegendItem,
    MapLayer,
    Sheet,
    View,
    feature_of,
    format_value,
    round_number,
)
from study.planners.haulage.layers import (
    ACCESS_TABLE,
    PLACES_PASSED,
    QUIET_ROUTES,
    ROAD_TRAFFIC,
    ROUTE_TABLE,
    TRAFFIC_TABLES,
)

_IMPACT_CLASSES = (
    (1.5, "#56b4e9", "below 1.5"),
    (2.25, "#e69f00", "1.5 to 2.25"),
    (4.0, "#a63603", "above 2.25"),
)
_THINNEST, _WIDEST = 1.5, 10.0
_VISIBLE_GAP_M = 15
_TRAFFIC, _MOST_PLACES = "#a63603", 6


def present(run: Run, focus: Focus) -> View:
    routes = run.tables["routes"]
    reachable = [row for row in routes if row["km"] is not None]
    features = [
        feature_of(ROUTE_TABLE, row, run.currency, colour=_impact_colour(row["social_impact"]))
        for row in sorted(reachable, key=lambda row: -row["social_impact"])
        if row["geometry"] is not None
    ]
    legend = [
        LegendItem(f"Social impact {label}", "line", colour, 2.5) for _, colour, label in _IMPACT_CLASSES
    ]
    return View(
        figures=(Figure("Routes", len(reachable)), Figure("Unreachable pairs", len(routes) - len(reachable))),
        map_layers=(
            MapLayer("routes", "Routes", features, "line", size=2.5, legend=legend),
            gaps(run.tables["access"]),
        ),
        sheets=[
            Sheet(layer, run.tables[layer.name])
            for layer in (ROUTE_TABLE, QUIET_ROUTES, ACCESS_TABLE)
            if layer.name in run.tables
        ],
    )


def gaps(access: Rows) -> MapLayer:
    features = [
        Feature(row["geometry"], tip=f"{row['id']} is {row['gap_m']:,.0f} m from the road that serves it")
        for row in access
        if row["gap_m"] > _VISIBLE_GAP_M
    ]
    return MapLayer("access", "Gap from site to road", features, "dashes", "#444444", 1.2)


def traffic_layers(tables: Mapping[str, Rows], is_shown: bool = False) -> list[MapLayer]:
    """Return the trucks on each road and the places that they pass, if a plan has them."""
    if not (stretches := tables.get(ROAD_TRAFFIC.name)):
        return []
    width, legend = width_scale(stretches, "trucks_per_year", "trucks a year")
    roads = [
        feature_of(ROAD_TRAFFIC, row, "", size=width(row["trucks_per_year"])) for row in reversed(stretches)
    ]
    places = [
        feature_of(
            PLACES_PASSED,
            row,
            "",
            label=f"{row['name']}: {row['trucks_per_year']:,.0f}",
            symbol="circle" if row["kind"] == "town" else "triangle",
        )
        for row in tables[PLACES_PASSED.name]
    ]
    kinds = [
        LegendItem("Town passed", "circle", PURPLE, 8),
        LegendItem("School, hospital or the like", "triangle", PURPLE, 8),
    ]
    legend = [replace(each, colour=_TRAFFIC) for each in legend]
    return [
        MapLayer(
            PLACES_PASSED.name,
            PLACES_PASSED.title,
            places,
            colour=PURPLE,
            size=8,
            legend=kinds,
            visible=is_shown,
        ),
        MapLayer(
            ROAD_TRAFFIC.name, ROAD_TRAFFIC.title, roads, "line", _TRAFFIC, legend=legend, visible=is_shown
        ),
    ]


def traffic_sheets(tables: Mapping[str, Rows]) -> list[Sheet]:
    return [Sheet(layer, tables[layer.name]) for layer in TRAFFIC_TABLES if tables.get(layer.name)]


def affected_card(tables: Mapping[str, Rows]) -> list[Card]:
    """Return the places that most trucks pass."""
    figures = [
        Figure(row["name"], f"{row['baseline_trucks_per_year']:,.0f} → {row['trucks_per_year']:,.0f}")
        for row in tables.get(PLACES_PASSED.name, ())[:_MOST_PLACES]
    ]
    return [Card("Trucks a year past, today → planned", figures)] if figures else []


def width_scale(
    rows: Sequence[Row], column: str, unit: str
) -> tuple[Callable[[float], float], list[LegendItem]]:
    """A line width for each amount, and legend items for two round amounts."""
    largest = max((row[column] for row in rows), default=0) or 1.0

    def width(amount: float) -> float:
        return float(_THINNEST + (_WIDEST - _THINNEST) * amount / largest)

    amounts = (round_number(largest / 5), round_number(largest))
    return width, [
        LegendItem(f"{format_value(amount)} {unit}", "line", "#8a8a8a", width(amount)) for amount in amounts
    ]


def _impact_colour(impact: float) -> str:
    return next(colour for below, colour, _ in _IMPACT_CLASSES if impact < below)
