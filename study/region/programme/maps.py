"""The master plan's map, for one year."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from study.core.runs import Run
from study.core.schema import Row
from study.core.views import BLUE, GREEN, ORANGE, PURPLE, VERMILION, Feature, LegendItem, MapLayer, feature_of
from study.planners.register.layers import EXISTING_PLANTS, EXISTING_SEWERS
from study.planners.sewers import layers, maps
from study.planners.sewers.packing import by_row
from study.region.programme.results import DECISIONS, SEWERS, Decision, PlantState, ProgrammeDetails

LOOKS: Mapping[Decision, tuple[str, str, str]] = {
    Decision.KEEP: ("Plant kept", "square", BLUE),
    Decision.UPGRADE: ("Plant upgraded", "triangle", PURPLE),
    Decision.EXPAND: ("Plant expanded", "diamond", ORANGE),
    Decision.NEW: ("New plant", "circle", GREEN),
    Decision.CLOSE: ("Plant closed", "cross", VERMILION),
}
"""The legend's words, the symbol and the colour."""
HIDDEN_INPUTS = tuple(
    each.name
    for each in (
        layers.PLANT_SITES,
        layers.NODES,
        layers.TRIBUTARIES,
        layers.SEWER_LINKS,
        layers.EXISTING_WORKS,
        EXISTING_SEWERS,
    )
)
_NEW_SEWER, _OLD_SEWER = "#1f1a17", "#8d949b"


def layers_in(run: Run, details: ProgrammeDetails, year: int) -> list[MapLayer]:
    river = max((each for each in details.rivers if each <= year), default=None)
    towns = [
        feature_of(layers.TOWNS, row, run.currency, label="", size=3 + math.log10(1 + row["population"]))
        for row in details.towns
    ]
    return [
        _plants(run, details.states, year),
        MapLayer(layers.TOWNS.name, "Town", towns, "circle", layers.TOWNS.colour, 6),
        _sewers(run, year),
        *([] if river is None else _river(run, details.rivers[river])),
    ]


def _river(run: Run, profile: Mapping[str, Sequence[Any]]) -> list[MapLayer]:
    """Leave out the mark at the lowest DO, which would pass for a closed plant."""
    rows = by_row(profile)
    oxygen = [layer for layer in maps.oxygen_layers(rows) if layer.symbol == "line"]
    return [*maps.nutrient_layers(rows, run.settings), *oxygen]


def _plants(run: Run, states: Mapping[str, Sequence[PlantState]], year: int) -> MapLayer:
    shown = [
        (row, past[-1])
        for row in run.tables[DECISIONS.name]
        if (past := [each for each in states[row["id"]] if each.year <= year])
    ]
    largest = max([1.0, *(each.load_pe for own in states.values() for each in own)])
    features = []
    for row, now in sorted(shown, key=lambda pair: -pair[1].load_pe):
        _, symbol, colour = LOOKS[now.state]
        is_closed = now.state == Decision.CLOSE
        label = f"{row['name']}: " + (f"closed {now.year}" if is_closed else f"{now.load_pe:,.0f} PE")
        size = 12 if is_closed else 11 + 13 * math.sqrt(now.load_pe / largest)
        tip = f"{row['name']}\n{row['reason']}"
        features.append(
            feature_of(
                DECISIONS, row, run.currency, label=label, tip=tip, size=size, symbol=symbol, colour=colour
            )
        )
    present = {now.state for _, now in shown}
    legend = [LegendItem(*look, 12) for state, look in LOOKS.items() if state in present]
    return MapLayer(EXISTING_PLANTS.name, "Plants", features, "square", BLUE, legend=legend)


def _sewers(run: Run, year: int) -> MapLayer:
    def look(row: Row) -> LegendItem:
        if row["built_year"] is not None and row["built_year"] <= year:
            return (
                LegendItem("New rising main", "line", maps.PUMPED_COLOUR, 3.2)
                if row["pumped"]
                else LegendItem("New sewer", "line", _NEW_SEWER, 3.2)
            )
        if row["connection"]:
            return LegendItem("Connection, course unknown", "dashes", _OLD_SEWER, 1.2)
        return LegendItem("Existing sewer", "line", _OLD_SEWER, 2.5)

    features: list[Feature] = []
    legend: dict[LegendItem, None] = {}
    for row in (row for row in run.tables[SEWERS.name] if row["first_year"] <= year <= row["last_year"]):
        legend[item := look(row)] = None
        features.append(
            feature_of(SEWERS, row, run.currency, symbol=item.symbol, colour=item.colour, size=item.size)
        )
    return MapLayer(
        layers.SEWER_LINKS.name,
        "Sewers",
        features,
        "line",
        _NEW_SEWER,
        legend=sorted(legend, key=lambda each: each.label),
    )
