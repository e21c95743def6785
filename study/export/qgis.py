"""Styles in a GeoPackage's `layer_styles` table, which QGIS applies when it opens a layer."""

import sqlite3
from collections.abc import Sequence
from statistics import median
from xml.etree.ElementTree import Element, SubElement, tostring

from study.export.looks import AREA, LABEL, LEGEND, LINE, MM_PER_PIXEL, POINT, SIZE, Look, StyledSheet

_TABLE = """CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')))"""
_SYMBOL_TYPES = {POINT: "marker", LINE: "line", AREA: "fill"}
_MARKERS = {
    "square": ("square", 0.9),
    "diamond": ("diamond", 1.25),
    "triangle": ("triangle", 1.15),
    "cross": ("cross2", 0.8),
}
"""QGIS's name for each, and how far it reaches beyond a circle of the same size on our map."""
_PLACEMENTS = {POINT: "6", LINE: "2", AREA: "0"}
"""Of labels: at the best side of a point, along a line, and around an area's centre."""
_ARROW_SPACING_MM = 110 * MM_PER_PIXEL


def write_styles(db: sqlite3.Connection, sheets: Sequence[StyledSheet]) -> None:
    if not (styled := [each for each in sheets if each.looks]):
        return
    db.execute(_TABLE)
    db.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    db.executemany(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
        "styleName, styleQML, styleSLD, useAsDefault, description, owner) "
        "VALUES ('', '', ?, 'geom', 'Outfall', ?, '', 1, ?, '')",
        [(each.sheet.layer.name, _qml(each), each.sheet.layer.title) for each in styled],
    )


def _qml(styled: StyledSheet) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling", labelsEnabled="1")
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=LEGEND.name)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (entry, look) in enumerate(styled.looks.items()):
        render = str(look.shown).lower()
        SubElement(categories, "category", value=entry, label=entry, symbol=str(number), render=render)
        size_mm = median(row[SIZE.name] for row in styled.sheet.rows if row.get(LEGEND.name) == entry)
        _add_symbol(symbols, str(number), look, size_mm)
    _add_labels(root, next(iter(styled.looks.values())).dimension)
    return tostring(root, encoding="unicode")


def _add_symbol(parent: Element, name: str, look: Look, size_mm: float) -> None:
    """`size_mm` serves the legend. On the map, each feature takes its size from its row."""
    symbol = SubElement(parent, "symbol", name=name, type=_SYMBOL_TYPES[look.dimension])
    colour = _rgba(look.colour, look.opacity)
    if look.dimension == AREA:
        outline = _rgba(look.colour, darker=1.3)
        _add_layer(symbol, "SimpleFill", color=colour, outline_color=outline, outline_width=0.17)
    elif look.dimension == LINE:
        dashed = int(look.symbol == "dashes")
        line = _add_layer(symbol, "SimpleLine", line_color=colour, line_width=size_mm, capstyle="round")
        _add_options(line[0], joinstyle="round", use_custom_dash=dashed, customdash="0.5;0.7")
        _follow_size(line, "outlineWidth")
        if look.arrows:
            _add_arrows(symbol, look, size_mm)
    else:
        shape, reach = _MARKERS.get(look.symbol, ("circle", 1.0))
        is_cross = look.symbol == "cross"
        marker = _add_layer(
            symbol,
            "SimpleMarker",
            name=shape,
            color=colour,
            size=size_mm * reach,
            outline_color=colour if is_cross else _rgba(look.colour, look.opacity, darker=1.7),
            outline_width=0.5 if is_cross else 0.2,
            scale_method="diameter",
        )
        _follow_size(marker, "size", reach)


def _add_arrows(symbol: Element, look: Look, width_mm: float) -> None:
    spacing = _ARROW_SPACING_MM
    line = _add_layer(symbol, "MarkerLine", interval=spacing, offset_along_line=spacing / 4, rotate=1)
    head = SubElement(line, "symbol", name=f"@{symbol.get('name')}@1", type="marker")
    colour = _rgba(look.colour, look.opacity, darker=1.25)
    _add_layer(
        head, "SimpleMarker", name="filled_arrowhead", color=colour, outline_style="no", size=2.5 + width_mm
    )


def _add_labels(root: Element, dimension: int) -> None:
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName=LABEL.name,
        fontFamily="Sans Serif",
        fontSize="7",
        fontWeight="63",
        textColor=_rgba("#1d2730"),
        textOpacity="1",
    )
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.6", bufferColor=_rgba("#ffffff"))
    SubElement(
        settings,
        "placement",
        placement=_PLACEMENTS[dimension],
        offsetType="1",
        dist="0.5",
        placementFlags="10",
    )
    SubElement(settings, "rendering", drawLabels="1", obstacle=str(int(dimension == POINT)))


def _add_layer(symbol: Element, kind: str, /, **options: str | float) -> Element:
    layer = SubElement(symbol, "layer", {"class": kind, "enabled": "1"})
    _add_options(SubElement(layer, "Option", type="Map"), **options)
    return layer


def _add_options(parent: Element, /, **options: str | float) -> None:
    for name, value in options.items():
        SubElement(parent, "Option", name=name, type="QString", value=str(value))


def _follow_size(layer: Element, name: str, factor: float = 1.0) -> None:
    collection = SubElement(SubElement(layer, "data_defined_properties"), "Option", type="Map")
    _add_options(collection, type="collection")
    properties = SubElement(collection, "Option", name="properties", type="Map")
    sized = SubElement(properties, "Option", name=name, type="Map")
    SubElement(sized, "Option", name="active", type="bool", value="true")
    SubElement(sized, "Option", name="type", type="int", value="3")  # An expression.
    _add_options(sized, expression=f'"{SIZE.name}" * {factor}')


def _rgba(colour: str, opacity: float = 1.0, darker: float = 1.0) -> str:
    channels = [round(channel / darker) for channel in bytes.fromhex(colour.removeprefix("#"))]
    return ",".join(map(str, (*channels, round(255 * opacity))))
