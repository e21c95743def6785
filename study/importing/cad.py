"""A DXF drawing: the shapes of one CAD layer, with the attributes of its blocks."""

import io
import itertools
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import ezdxf.disassemble
import ezdxf.path
import ezdxf.recover
import shapely
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.tagger import binary_tags_loader

from study.core.errors import InputError
from study.core.schema import Layer, join_words
from study.importing import limits
from study.importing.features import Feature, table_of_features
from study.importing.headers import match_header
from study.importing.table import Reading, Table

ALL_LAYERS = "all layers"
_LINES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_SAG_SHARE = 0.001
"""How far a straight piece may stand off its curve, as a share of the shape's size."""
# By the layer's shape: the kinds of entity that give its rows. A later group serves only if no earlier does.
_TAKEN = {
    "point": (("point",), ("circle",), ("outline",), ("hatch",), ("label",)),
    "place": (("outline", "circle", "line"), ("hatch",), ("point",), ("label",)),
    "polygon": (("outline", "circle", "line"), ("hatch",)),
    "line": (("line", "outline"),),
}


class _Entity(NamedTuple):
    kind: str
    source: Any
    points: list[Any]


def read_drawing(data: bytes, reading: Reading) -> Table:
    shape = reading.layer.shape or "line"
    try:
        space = _load(data).modelspace()
        limits.check_table_size(reading.origin, len(space), 1)
        layers = _by_cad_layer(space)
        if not any(_taken(entities, shape) for entities in layers.values()):
            # The whole drawing may be one block.
            parts = ezdxf.disassemble.recursive_decompose(space)
            layers = _by_cad_layer(itertools.islice(parts, limits.MAX_ROWS + 1))
    except (DXFError, ArithmeticError, LookupError, RecursionError, StopIteration, TypeError, ValueError):
        raise InputError(f"{reading.origin} is not a plain .dxf file, or is damaged or cut short.") from None
    fitting = [name for name in layers if _taken(layers[name], shape)]
    if not fitting:
        raise InputError(f"{reading.origin} has no {'outline' if shape == 'polygon' else shape} to import.")
    chosen = reading.choose_sheet(
        [*layers, *[ALL_LAYERS] * (len(layers) > 1)], "CAD layer", fitting, by_name=False
    )
    entities = layers.get(chosen) or [each for entities in layers.values() for each in entities]
    taken = _taken(entities, shape)
    if others := Counter(each.kind for each in entities) - Counter(each.kind for each in taken):
        counts = join_words(
            f"{count:,} {kind}{'es' if kind == 'hatch' else 's'}" if count > 1 else f"1 {kind}"
            for kind, count in others.items()
        )
        reading.warn(f"Left out the other shapes of '{chosen}': {counts}.")
    features = [Feature(_attributes(each), _geometry(each, shape)) for each in taken]
    _add_heights(features, taken, reading)
    return table_of_features(features, None, reading.origin)


def _load(data: bytes) -> Drawing:
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    if b"EOF" not in data[-1000:]:
        raise DXFError  # The reader would mend the file, and say nothing of the shapes that were lost.
    return ezdxf.recover.read(io.BytesIO(data))[0]


def _by_cad_layer(sources: Any) -> dict[str, list[_Entity]]:
    layers = defaultdict(list)
    for source in sources:
        if entity := _entity(source):
            layers[source.dxf.layer].append(entity)
    return dict(sorted(layers.items()))


def _entity(source: Any) -> _Entity | None:
    kind = source.dxftype()
    if kind == "POINT":
        return _Entity("point", source, [source.dxf.location])
    if kind in ("INSERT", "TEXT", "MTEXT"):
        place = source.dxf.insert if kind == "MTEXT" else source.ocs().to_wcs(source.dxf.insert)
        return _Entity("point" if kind == "INSERT" else "label", source, [place])
    if kind == "HATCH":
        return _Entity("hatch", source, [])
    if kind not in _LINES or (kind == "POLYLINE" and (source.is_polygon_mesh or source.is_poly_face_mesh)):
        return None
    if len(points := _flattened(ezdxf.path.make_path(source))) < 2:
        return None
    is_closed = len(points) > 3 and points[0].isclose(points[-1], rel_tol=1e-12, abs_tol=1e-6)
    return _Entity("circle" if kind == "CIRCLE" else "outline" if is_closed else "line", source, points)


def _flattened(path: ezdxf.path.Path) -> list[Any]:
    size = max((path.start.distance(point) for point in path.control_vertices()), default=0)
    return list(path.flattening(_SAG_SHARE * size)) if size else []


def _taken(entities: list[_Entity], shape: str) -> list[_Entity]:
    """Among outlines, a line is taken so that it is refused by its row: its ends may just fail to meet."""
    for kinds in _TAKEN[shape]:
        found = [each for each in entities if each.kind in kinds]
        if any(each.kind != "line" or shape == "line" for each in found):
            return found
    return []


def _geometry(entity: _Entity, shape: str) -> Any:
    points = [(point.x, point.y) for point in entity.points]
    if entity.kind == "hatch":
        rings = (_flattened(path) for path in ezdxf.path.from_hatch(entity.source))
        outlines = [shapely.LineString([(point.x, point.y) for point in ring]) for ring in rings if ring]
        return shapely.build_area(shapely.MultiLineString(outlines))
    if entity.kind == "circle" and shape == "point":
        centre = entity.source.ocs().to_wcs(entity.source.dxf.center)
        return shapely.Point(centre.x, centre.y)
    if len(points) == 1:
        return shapely.Point(points[0])
    return shapely.LineString(points) if entity.kind == "line" or shape == "line" else shapely.Polygon(points)


def _attributes(entity: _Entity) -> dict[str, Any]:
    source = entity.source
    attributes = {each.dxf.tag: each.plain_text() for each in getattr(source, "attribs", ())}
    if entity.kind == "label":
        attributes["Text"] = source.plain_text()
    return attributes | {"Layer": source.dxf.layer, "EntityHandle": source.dxf.handle}


def _add_heights(features: list[Feature], entities: list[_Entity], reading: Reading) -> None:
    """Take the heights of a drawing in three dimensions, for the levels that no attribute gives."""
    headers = {name for feature in features for name in feature.attributes}
    for name, end in (("elevation_m", 0), ("from_invert_m", 0), ("to_invert_m", -1)):
        heights = [(each.points[end].z or None) if each.points else None for each in entities]
        if any(heights) and _lacks(reading.layer, name, headers):
            reading.warn(
                f"Took {name} from the heights in the drawing. If they are not that, give --column {name}=."
            )
            for place, height in enumerate(heights):
                features[place] = features[place]._replace(
                    attributes={**features[place].attributes, name: height}
                )


def _lacks(layer: Layer, name: str, headers: set[str]) -> bool:
    columns = [column for column in layer.columns if column.name == name]
    return bool(columns) and not any(match_header(header, columns) for header in headers)
