"""Everything that a map of a study shows, ready for the window or a page to draw."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from gis.basemap import Basemap, Place, Shapes
from gis.projection import LocalProjection
from study import catalogue
from study.core.errors import InputError
from study.core.extent import Bounds, extent_of
from study.core.inputs import Inputs
from study.core.schema import Layer, Row, Rows
from study.core.state import BASEMAP, ROADS, Asset, State, Table
from study.core.study_settings import StudySettings
from study.core.views import Key, MapLayer, Sheet, View, feature_of, key_of
from study.planners.haulage.roads import basemap_of
from study.reporting.backgrounds import Background, backgrounds_of
from study.reporting.styles import style_of

__all__ = [
    "LEGEND",
    "OSM_CREDIT",
    "Basemap",
    "LocalProjection",
    "Place",
    "Scene",
    "Shapes",
    "basemap_of",
    "preview_scene",
    "projection_of",
    "scene_of",
    "sheets_behind",
]

OSM_CREDIT = "© OpenStreetMap contributors"
_SYMBOLS = {"line": "line", "polygon": "area"}
LEGEND = "legend"
_MOST_PREVIEWED = 2000
_SIZES = {"line": 2.0, "square": 13.0}


@dataclass(frozen=True, eq=False)
class Scene:
    layers: tuple[MapLayer, ...]
    """The topmost first."""
    basemap: Asset | None
    basemap_bounds: Bounds | None
    credit: str
    note: str
    has_legend: bool = True
    backgrounds: tuple[Background, ...] = ()
    """Those to draw, the lowest first."""

    @property
    def shown(self) -> list[MapLayer]:
        return [layer for layer in self.layers if layer.visible]


def scene_of(
    state: State,
    planner: str,
    view: View | None = None,
    toggled: Collection[str] = (),
    *,
    scenario: str = "",
    folder: Path | None = None,
) -> Scene:
    """The planner's inputs, as the scenario has them, under a view's results.

    `toggled` names layers whose visibility is reversed. `folder` is the study's, for its backgrounds.
    """
    about = StudySettings(Inputs(state, catalogue).settings)
    tables, inputs = _inputs(state, planner, scenario if scenario in state.scenarios else "")
    layers = {layer.name: layer for layer in (view.map_layers if view else ())}
    hidden = view.hides if view else ()
    layers |= {
        layer.name: replace(layer, visible=False) if layer.name in hidden else layer
        for layer in inputs
        if layer.name not in layers
    }
    shown = []
    for name, layer in layers.items():
        style = style_of(state, name)
        sheets = sheets_behind(layer, tables, view) if style.label else []
        rows = {key: row for sheet in sheets for key, row in _by_key(sheet) if style.label in row}
        shown.append(replace(style.applied(layer, rows), visible=layer.visible != (name in toggled)))
    basemap = state.assets.get(BASEMAP)
    backgrounds = [each for each in backgrounds_of(state, folder) if each.shown]
    faulty = [f"The background {each.title} cannot be shown." for each in backgrounds if each.fault]
    images = [each.bounds for each in backgrounds if each.bounds]
    return Scene(
        tuple(shown),
        None if BASEMAP in toggled else basemap,
        state.assets[ROADS].facts["bounds"] if ROADS in state.assets else next(iter(images), None),
        basemap.facts.get("credit", OSM_CREDIT) if basemap else "",
        " ".join(filter(None, (about.map_note, *faulty))),
        LEGEND not in toggled,
        tuple(each for each in backgrounds if not each.fault),
    )


def sheets_behind(layer: MapLayer, tables: Mapping[str, Table], view: View | None) -> list[Sheet]:
    """The input table and the results whose rows describe the layer's features."""
    names = {feature.key[0] for feature in layer.features if feature.key}
    sheets = [*(Sheet(table.layer, table.rows) for table in tables.values()), *(view.sheets if view else ())]
    return [
        sheet
        for sheet in sheets
        if (sheet.layer.about or sheet.layer.name) in names and sheet.layer.shape is not None
    ]


def _by_key(sheet: Sheet) -> Iterator[tuple[Key, Row]]:
    for at, row in enumerate(sheet.rows):
        yield key_of(sheet.layer, row) if sheet.layer.key else (sheet.layer.name, str(at)), row


@lru_cache(maxsize=1)
def _inputs(state: State, planner: str, scenario: str) -> tuple[dict[str, Table], list[MapLayer]]:
    if not planner:  # The regional summary has no inputs of its own.
        return dict(state.tables), []
    declared, inputs = catalogue.planner(planner), Inputs(state, catalogue, scenario)
    tables, drawn = dict(state.tables), []
    # Faulty rows stop the planner's own drawing, but must still show plainly, so that they can be mended.
    with suppress(InputError):
        for layer in map(catalogue.layer, inputs.scenario.layers if inputs.scenario else ()):
            tables[layer.name] = Table(layer, inputs.rows(layer))
        drawn = [_placed(layer) for layer in declared.draw_inputs(inputs)] if declared.draw_inputs else []
    names = [layer.name for layer in declared.all_layers]
    names += [name for name in tables if name.startswith(catalogue.REFERENCE_PREFIX)]
    plain = [name for name in names if name in tables and name not in {layer.name for layer in drawn}]
    return tables, drawn + [
        _plain_layer(tables[name], inputs.currency) for name in plain if tables[name].layer.shape
    ]


def preview_scene(state: State, layer: Layer, rows: Rows) -> tuple[Scene, LocalProjection]:
    """Rows that are about to be imported, alone on the study's basemap."""
    table = Table(layer, rows[:_MOST_PREVIEWED])
    alone = State(tables={layer.name: table}, assets=state.assets)
    scene = Scene((_plain_layer(table, ""),), state.assets.get(BASEMAP), None, "", "")
    return scene, projection_of(state if scene.basemap else alone)


def projection_of(state: State) -> LocalProjection:
    """Centred on the study, so that north is up and the scale is true."""
    images = (each.bounds for each in backgrounds_of(state) if each.bounds)
    west, south, east, north = extent_of(state) or next(images, (0, 0, 0, 0))
    return _projection(round((west + east) / 2, 1), round((south + north) / 2, 1))


@lru_cache(maxsize=4)
def _projection(lon: float, lat: float) -> LocalProjection:
    return LocalProjection(lon, lat)


@lru_cache(maxsize=32)
def _plain_layer(table: Table, currency: str) -> MapLayer:
    layer = table.layer
    features = [feature_of(layer, row, currency) for row in table.rows]
    symbol = _SYMBOLS.get(layer.shape or "", layer.symbol)
    if layer.shape == "any":
        features = [replace(feature, key=(layer.name, str(at))) for at, feature in enumerate(features)]
        kinds = {feature.shape.geom_type.removeprefix("Multi") for feature in features if feature.shape}
        symbol = "area" if "Polygon" in kinds else "line" if "LineString" in kinds else symbol
    return _placed(
        MapLayer(layer.name, layer.title, features, symbol, layer.colour, _SIZES.get(symbol, 10.0))
    )


def _placed(layer: MapLayer) -> MapLayer:
    return replace(layer, features=[feature for feature in layer.features if feature.shape is not None])
