"""One day of a schedule, on the map and as a card for each truck."""

from collections import defaultdict
from itertools import groupby

from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import (
    PALETTE,
    YELLOW,
    Card,
    Feature,
    Figure,
    LegendItem,
    MapLayer,
    format_value,
    shape_of,
)
from study.planners.codigestion.schedule import DRIVES

_COLOURS = tuple(colour for colour in PALETTE if colour != YELLOW)
_LOADED_WIDTH, _EMPTY_WIDTH, _LANE_PX = 3.5, 1.5, 3.5


def day_layers(run: Run, steps: Rows) -> list[MapLayer]:
    """Return the day's stops, labelled in their order, and its drives, in a colour for each truck."""
    lines = {row["id"]: row["geometry"] for row in run.tables[DRIVES.name]}
    drives, legend = [], []
    stops: dict[tuple[str, str], list[tuple[str, Row]]] = defaultdict(list)
    for lane, (truck, rows) in enumerate(groupby(steps, lambda row: row["truck"])):
        colour, is_loaded, count = _COLOURS[(truck - 1) % len(_COLOURS)], False, 0
        legend.append(LegendItem(f"Truck {truck}", "line", colour, _LOADED_WIDTH))
        for row in rows:
            if row["m3"]:
                is_loaded, count = row["activity"] == "load", count + 1
                stops[row["activity"], row["place"]].append((f"{truck}.{count}", row))
            elif row["drive"] and lines[row["drive"]] is not None:
                tip = (
                    f"Truck {truck}, trip {row['trip']}: to {row['place']}, {row['starts']} to {row['ends']}"
                )
                width, offset = _LOADED_WIDTH if is_loaded else _EMPTY_WIDTH, _LANE_PX * (0.7 + lane % 3)
                drives.append(Feature(lines[row["drive"]], tip=tip, size=width, colour=colour, offset=offset))
    legend = [*legend[: len(_COLOURS)], LegendItem("Empty", "line", "#777777", _EMPTY_WIDTH)]
    kinds = [
        LegendItem("Loading (truck.stop)", "circle", "#222222", 9),
        LegendItem("Unloading", "square", "#222222", 11),
    ]
    return [
        MapLayer(
            "stops",
            "Stops",
            [_stop(visits) for visits in stops.values()],
            colour="#222222",
            size=9,
            legend=kinds,
        ),
        MapLayer("drives", "Trips of the day", drives, "line", arrows=True, legend=legend),
    ]


def truck_cards(steps: Rows) -> list[Card]:
    cards = []
    for truck, rows in groupby(steps, lambda row: row["truck"]):
        own, figures = list(rows), []
        for _, trip in groupby(own, lambda row: row["trip"]):
            stops = [row for row in trip if row["m3"]]
            route = " → ".join(row["place"] for row in stops)
            figures.append(Figure(f"{stops[0]['starts']}  {route}", stops[-1]["m3"], "m³"))
        km = sum(row["km"] or 0 for row in own)
        cards.append(Card(f"Truck {truck}: {own[0]['starts']} to {own[-1]['ends']}, {km:,.0f} km", figures))
    return cards


def _stop(visits: list[tuple[str, Row]]) -> Feature:
    site = visits[0][1]
    tips = (
        f"{order}: {row['activity']} {format_value(row['m3'])} m³ at {row['starts']}" for order, row in visits
    )
    return Feature(
        shape_of(site),
        label=f"{site['place']}: {', '.join(order for order, _ in visits[:6])}{'…' * (len(visits) > 6)}",
        tip="\n".join([site["name"] or site["place"], *tips]),
        symbol="circle" if site["activity"] == "load" else "square",
    )
