"""Tables with the look that the map gives their rows, so that another GIS can draw the same map."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from study.core.schema import Field, Layer, Row, Shape
from study.core.views import GREY, Feature, Key, MapLayer, Sheet, key_of, shape_of

POINT, LINE, AREA = 0, 1, 2
LEGEND = Field("map_legend", "Legend entry", "text")
SIZE = Field("map_size_mm", "Size on the map", unit="mm")
LABEL = Field("map_label", "Label on the map", "text")
MM_PER_PIXEL = 25.4 / 120
"""As on a printed sheet."""
_DESCRIPTION = Field("description", "Description", "text")
_NOT_DRAWN = "Not on the map"
_SHAPES: dict[int, Shape] = {POINT: "point", LINE: "line", AREA: "polygon"}
_SAMPLE = re.compile(r"(^|, )[\d.,]+ \S.*$")
"""The end of a legend entry that is one sample of a range of sizes, as in "Sewer, 200 mm"."""


@dataclass(frozen=True)
class Look:
    """What the features of one legend entry share. Each has a size of its own."""

    dimension: int
    symbol: str
    colour: str
    opacity: float = 1.0
    arrows: bool = False
    shown: bool = True


@dataclass(frozen=True)
class StyledSheet:
    sheet: Sheet
    """With the columns `LEGEND`, `SIZE` and `LABEL`, if it has shapes."""
    looks: dict[str, Look]
    """By legend entry, from the lowest drawn."""


@dataclass(frozen=True)
class _Drawn:
    entry: str
    look: Look
    size_px: float
    label: str = ""


def styled_sheets(sheets: Sequence[Sheet], layers: Sequence[MapLayer], whole_map: bool) -> list[StyledSheet]:
    """The sheets and, for the whole map, layers named `map_…` of what it shows besides them."""
    layers = [_with_legend(layer, layers) for layer in layers]
    on_map = {
        (feature.key, feature.shape.wkb): _drawn(feature, layer)
        for layer in reversed(layers)
        for feature in layer.features
    }
    styled, tabled = [], set()
    for sheet in sheets:
        if sheet.layer.shape is None:
            styled.append(StyledSheet(sheet, {}))
            continue
        identities = _identities(sheet)
        tabled |= set(identities)
        found = [on_map.get(identity) for identity in identities]
        plain = [_plain(shape_of(row), sheet.layer, partly_mapped=any(found)) for row in sheet.rows]
        styled.append(_styled(sheet, [drawn or other for drawn, other in zip(found, plain, strict=True)]))
    for layer in layers if whole_map else ():
        rest = [each for each in layer.features if (each.key, each.shape.wkb) not in tabled]
        styled += _map_sheets(layer, rest) if layer.visible else ()
    return styled


def _with_legend(layer: MapLayer, layers: Sequence[MapLayer]) -> MapLayer:
    """A layer with no legend, such as the fields' outlines, borrows that of another of the same things."""
    keys = {each.key for each in layer.features} - {None}
    twins = (other for other in layers if other.legend and any(each.key in keys for each in other.features))
    twin = None if layer.legend_items else next(twins, None)
    return replace(layer, legend=twin.legend) if twin else layer


def _identities(sheet: Sheet) -> list[tuple[Key | None, bytes]]:
    keys = sheet.keys or [key_of(sheet.layer, row) for row in sheet.rows]
    shapes = map(shape_of, sheet.rows)
    return [(key, b"" if shape is None else shape.wkb) for key, shape in zip(keys, shapes, strict=True)]


def _map_sheets(layer: MapLayer, features: Sequence[Feature]) -> Iterable[StyledSheet]:
    """One for each kind of shape, since a GIS layer holds only one."""
    dimensions = sorted({_dimension(each.shape) for each in features})
    for dimension in dimensions:
        alike = [each for each in features if _dimension(each.shape) == dimension]
        name = f"map_{layer.name}" + (f"_{_SHAPES[dimension]}s" if len(dimensions) > 1 else "")
        rows: list[Row] = [{_DESCRIPTION.name: each.tip, "geometry": each.shape} for each in alike]
        sheet = Sheet(Layer(name, layer.title, (_DESCRIPTION,), "any", key=()), rows)
        yield _styled(sheet, [_drawn(each, layer) for each in alike])


def _styled(sheet: Sheet, drawn: Sequence[_Drawn | None]) -> StyledSheet:
    looks: dict[str, Look] = {}
    rows: list[Row] = []
    for row, each in zip(sheet.rows, drawn, strict=True):
        if each is None:
            rows.append(row)
            continue
        entry, count = each.entry, 1
        while looks.setdefault(entry, each.look) != each.look:
            count += 1
            entry = f"{each.entry} ({count})"
        size_mm = round(each.size_px * MM_PER_PIXEL, 2)
        rows.append({**row, LEGEND.name: entry, SIZE.name: size_mm, LABEL.name: each.label or None})
    layer = replace(sheet.layer, columns=(*sheet.layer.columns, LEGEND, SIZE, LABEL))
    return StyledSheet(Sheet(layer, rows), looks)


def _drawn(feature: Feature, layer: MapLayer) -> _Drawn:
    symbol, colour = feature.symbol or layer.symbol, feature.colour or layer.colour
    dimension, size = _dimension(feature.shape), feature.size or layer.size
    if dimension == LINE and symbol not in ("line", "dashes"):
        size = min(size, 2.0)
    items = [item for item in layer.legend_items if item.colour == colour]
    item = next((each for each in items if each.symbol == symbol), items[0] if items else None)
    entry = (item and _SAMPLE.sub("", item.label)) or layer.title
    # The map fills an area more strongly where it has a colour of its own.
    fill = (0.55 if feature.colour else 0.2) if dimension == AREA else 1.0
    look = Look(dimension, symbol, colour, layer.opacity * fill, layer.arrows)
    return _Drawn(entry, look, size, feature.label)


def _plain(shape: Any, layer: Layer, partly_mapped: bool) -> _Drawn | None:
    """Grey, for a row that the map leaves out. Among mapped rows, a point or line starts unticked."""
    if shape is None:
        return None
    dimension = _dimension(shape)
    look = Look(
        dimension,
        "circle",
        GREY,
        0.2 if dimension == AREA else 1.0,
        shown=dimension == AREA or not partly_mapped,
    )
    return _Drawn(_NOT_DRAWN if partly_mapped else layer.title, look, 3.0 if dimension == POINT else 1.0)


def _dimension(shape: Any) -> int:
    import shapely

    return int(shapely.get_dimensions(shape))
