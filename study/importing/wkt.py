"""Shapes in well-known text, with the curves and the SRID that spatial databases write."""

import re
import warnings
from typing import Any

import shapely

from study.core.files import scratch_folder

_SRID = re.compile(r"(?i)SRID=(\d+);")
_CURVED = re.compile(r"(?i)(CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE)[\w\s(),.+-]*")
_DEEPEST_NESTING = 100


def read_wkt(texts: list[str]) -> tuple[list[Any], str | None]:
    """Return a shape for each text, or None where it is not one, and the coordinate system that all state."""
    codes = {stated[1] for text in texts if (stated := _SRID.match(text))}
    crs = f"EPSG:{codes.pop()}" if len(codes) == 1 else None
    if crs:
        texts = [_SRID.sub("", text) for text in texts]
    curved = [text for text in texts if _CURVED.fullmatch(text)]
    straightened = dict(zip(curved, _straightened(curved), strict=True)) if curved else {}
    return [straightened[text] if text in straightened else _straight(text) for text in texts], crs


def _straight(text: str) -> Any:
    if text.count("COLLECTION") >= _DEEPEST_NESTING:
        return None
    try:
        return shapely.from_wkt(text, on_invalid="ignore")
    except (shapely.errors.ShapelyError, NotImplementedError):
        return None


def _straightened(texts: list[str]) -> list[Any]:
    """GDAL turns arcs into short straight pieces, just as it does those of a GeoPackage."""
    import pyogrio

    lines = ["number,WKT", *(f'{number},"{" ".join(text.split())}"' for number, text in enumerate(texts))]
    with scratch_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (path := folder / "curves.csv").write_text("\n".join(lines), encoding="utf-8")
        shapes = pyogrio.raw.read(path, force_2d=True, MAX_LINE_SIZE=-1)[2]
    return list(shapely.from_wkb(shapes, on_invalid="ignore"))
