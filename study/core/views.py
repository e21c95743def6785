"""What to show of a run, with no Qt: the window, the page and the report all draw from this."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal

from study.core.runs import Run
from study.core.schema import Field, Layer, Row, Rows

Key = tuple[str, str]
"""A layer's name and a row's key. Everything with the same key is selected together."""

# Okabe and Ito's colour-blind safe palette.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, GREY = PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#f0e442", "#777777",
)  # fmt: skip
PALE = "#c4c9ce"
"""For what a plan leaves unused."""


@dataclass(frozen=True)
class Feature:
    shape: Any
    """A shapely geometry in degrees."""
    key: Key | None = None
    label: str = ""
    tip: str = ""
    """Plain text, shown on hover."""
    size: float | None = None
    """A symbol's diameter or a line's width in pixels, in place of the layer's."""
    colour: str | None = None
    symbol: str | None = None
    offset: float = 0.0
    """Pixels by which a line keeps to the right, so that it does not hide another on the same road."""


@dataclass(frozen=True)
class LegendItem:
    label: str
    symbol: str
    colour: str
    size: float


@dataclass(frozen=True)
class MapLayer:
    """Features are drawn in order, areas first and points last; earlier labels are placed first."""

    name: str
    """A result layer with the name of an input layer is drawn in its place."""
    title: str
    features: Sequence[Feature]
    symbol: str = "circle"
    """`circle`, `square`, `diamond`, `triangle`, `cross`, `line`, `dashes` or `area`."""
    colour: str = GREY
    size: float = 10.0
    arrows: bool = False
    legend: Sequence[LegendItem] | None = None
    """None gives one item for the whole layer."""
    visible: bool = True
    opacity: float = 1.0

    @property
    def legend_items(self) -> Sequence[LegendItem]:
        if not self.features:
            return ()
        if self.legend is None:
            return (LegendItem(self.title, self.symbol, self.colour, self.size),)
        return self.legend


@dataclass(frozen=True)
class Series:
    """Bars and stacks stand at x = 0, 1, 2… where the chart has categories. None in `y` is a gap."""

    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    kind: Literal["line", "dashes", "steps", "points", "bars", "stack", "band", "across"] = "line"
    colour: str | None = None
    keys: Sequence[Key] = ()
    tips: Sequence[str] = ()
    picks: str = ""
    """The selector that a click on a point sets to that point's index."""
    track: Sequence[tuple[float, float]] = ()
    """Where each x lies, as lon and lat, so that chart and map share a cursor."""
    base: Sequence[float | None] = ()
    """A `band` fills from here to `y`. So do bars `across`, which have the categories down the side."""


@dataclass(frozen=True)
class Mark:
    """A rule at `x` or at `y`, or a labelled point when it has both."""

    label: str
    x: float | None = None
    y: float | None = None
    colour: str = GREY


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] = ()
    marks: Sequence[Mark] = ()


@dataclass(frozen=True)
class Box:
    """Centred on x and y, in the diagram's own units, with y downwards. Its first line is its heading."""

    text: str
    x: float
    y: float
    width: float
    height: float
    colour: str = BLUE
    faded: bool = False
    tip: str = ""
    picks: tuple[str, int] | None = None
    """The selector that a click on it sets, and the option."""


@dataclass(frozen=True)
class Arrow:
    points: Sequence[tuple[float, float]]
    label: str = ""
    """Written beside the longest stretch."""
    colour: str = BLUE
    width: float = 1.5
    faded: bool = False


@dataclass(frozen=True)
class Diagram:
    """Boxes and arrows, such as a flowsheet or a calendar, scaled to fit. Text is 12 units high."""

    title: str
    boxes: Sequence[Box]
    arrows: Sequence[Arrow] = ()


@dataclass(frozen=True)
class Sheet:
    layer: Layer
    rows: Rows
    keys: Sequence[Key] = ()
    """What each row selects, where the rows are about more than one layer."""


@dataclass(frozen=True)
class Figure:
    label: str
    value: float | str | None
    unit: str = ""
    digits: int = 3
    spread: str = ""
    """Its range in words, once that is known."""

    @property
    def text(self) -> str:
        text = (
            f"{format_value(self.value, self.digits)} {self.unit if self.value is not None else ''}".strip()
        )
        return f"{text} ({self.spread})" if self.spread else text

    def with_range(self, low: float, high: float) -> "Figure":
        """With its P10 and P90, and all three rounded to about a hundredth of their distance apart."""
        if self.value is None or high - low <= 1e-9 * abs(high):
            return self
        # Some figures are numbers that were written out, to fix their decimals.
        number = float(str(self.value).replace(",", "").replace("−", "-"))
        decimals = 1 - math.floor(math.log10(high - low))
        value, low, high = (round(each, decimals) for each in (number, low, high))
        return replace(
            self, value=value, digits=9, spread=f"{format_value(low, 9)} to {format_value(high, 9)}"
        )


@dataclass(frozen=True)
class Gauge:
    """A value beside its limits."""

    label: str
    value: float
    unit: str = ""
    low: float | None = None
    high: float | None = None
    state: Literal["within", "at limit", "broken"] = "within"
    limits: tuple[str | None, str | None] = (None, None)
    """The names of `low` and `high` for the planner's `WhatIf.lever`, where they can be dragged."""


@dataclass(frozen=True)
class Card:
    title: str
    figures: Sequence[Figure] = ()
    gauges: Sequence[Gauge] = ()
    key: Key | None = None


@dataclass(frozen=True)
class Selector:
    """Which part of a run is on show: a point of a front, a day, a period."""

    name: str
    label: str
    options: Sequence[str]
    chosen: int = 0
    slider: bool = False
    under_map: bool = False
    """The window also shows it as a slider beneath the map."""


@dataclass(frozen=True)
class View:
    figures: Sequence[Figure] = ()
    """The few numbers that sum up the run."""
    cards: Sequence[Card] = ()
    map_layers: Sequence[MapLayer] = ()
    charts: Sequence[Chart | Diagram] = ()
    sheets: Sequence[Sheet] = ()
    selectors: Sequence[Selector] = ()
    notes: Sequence[str] = ()
    hints: Sequence[str] = ()
    """How to use the view. Unlike notes, they stay off pages and reports."""
    hides: Sequence[str] = ()
    """Input layers that would clutter this view, and so start unticked."""
    follows_selection: bool = False
    """The view is made again whenever the selection changes."""

    def notes_besides(self, warnings: Sequence[str]) -> list[str]:
        return [note for note in self.notes if not any(note in warning for warning in warnings)]


@dataclass(frozen=True)
class Focus:
    """What the user has chosen to look at."""

    choices: Mapping[str, int] = field(default_factory=dict)
    """By selector."""
    selection: tuple[Key, ...] = ()
    overlays: tuple[Run, ...] = ()
    """Other runs of the same kind to draw beside this one."""

    def choice(self, selector: str, count: int, default: int = 0) -> int:
        return max(0, min(self.choices.get(selector, default), count - 1))


def format_value(value: Any, digits: int = 3) -> str:
    """Write a number with its whole part and at least `digits` significant figures."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if abs(value) < 1e-9 or not math.isfinite(value):
        return "0" if math.isfinite(value) else "–"
    if abs(value) < 1e-4:
        return f"{value:.2g}".replace("-", "−")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")


def format_cell(value: Any, column: Field, digits: int = 3) -> str:
    """As `format_value`, unless the column fixes its decimals or holds years."""
    if value is not None and column.kind == "integer" and re.fullmatch(r"(\w+(?<!_per)_)?year", column.name):
        return str(value)
    if column.decimals is None or not isinstance(value, int | float) or not math.isfinite(value):
        return format_value(value, digits)
    return f"{value:z,.{column.decimals}f}".replace("-", "−")


def describe_row(layer: Layer, row: Row, currency: str, heading: str = "") -> str:
    """A row as the lines of a tooltip."""
    lines = [heading or site_name(layer, row)]
    for column in layer.columns:
        if column.name not in (*layer.key, "name", "lon", "lat") and row.get(column.name) not in (None, ""):
            text = format_cell(row[column.name], column)
            lines.append(f"{column.label}: {text} {column.unit_in(currency)}".strip())
    return "\n".join(lines)


def site_name(layer: Layer, row: Row) -> str:
    key, name = layer.key_of(row), row.get("name")
    return f"{key} {name}".strip() if name and name != key else key


def key_of(layer: Layer, row: Row) -> Key:
    return layer.about or layer.name, layer.key_of(row)


def shape_of(row: Row) -> Any:
    """The row's geometry or point, or None if it has no place on the map."""
    if row.get("geometry") is not None:
        return row["geometry"]
    return None if row.get("lon") is None or row.get("lat") is None else _point(row["lon"], row["lat"])


@lru_cache(maxsize=50_000)
def _point(lon: float, lat: float) -> Any:
    """Kept, because thousands of quick calls to shapely on a worker thread starve the window's."""
    import shapely

    return shapely.Point(lon, lat)


def feature_of(layer: Layer, row: Row, currency: str, **style: Any) -> Feature:
    """A row as a labelled feature with a tooltip. Its shape is None if it has no position."""
    label = site_name(layer, row) if layer.has_position else ""
    described: dict[str, Any] = {"label": label, "tip": describe_row(layer, row, currency)}
    return Feature(shape_of(row), key_of(layer, row), **described | style)


def round_number(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that does not exceed the value."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9))
