"""Aerial images and tile sets, read for one view of the map."""

import math
import sqlite3
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine, from_bounds
from rasterio.warp import reproject, transform_bounds
from rasterio.windows import Window

from gis.arrays import Bounds, Floats
from gis.errors import GisError

Pixels = NDArray[np.uint8]
_Reader = Callable[[Any, Window, tuple[int, int]], Pixels]

_DRIVERS = ["GTiff", "MBTiles"]
"""Formats that hold their own pixels. Others, such as VRT, can point to the network."""
_SAMPLE_PX, _HIGHEST_ZOOM = 256, 30


def image_bounds(path: Path) -> Bounds:
    """West, south, east and north in degrees. A GisError says why the file cannot be a background."""
    with _opened(path) as source:
        west, south, east, north = transform_bounds(source.crs, "EPSG:4326", *_box_of(source))
        return west, south, east, north


def read_image(path: Path, crs: str, box: Bounds, size: tuple[int, int]) -> Pixels | None:
    """The part within `box`, which is in `crs`, as RGBA of shape (height, width, 4); None if there is none.

    `size` is the width and height. No more is read than that needs, from overviews if the file has them.
    """
    zooms = _zoom_levels(path)
    with _opened(path) as source:
        if not zooms or _thinning(_corners(source, crs, box), size).max() <= 2 ** (len(zooms) - 1):
            return _view(source, crs, box, size, _as_rgba)
    # GDAL would draw from a lower zoom level that the metadata states, even if it has no tiles.
    with _opened(path, ZOOM_LEVEL=str(zooms[0])) as source:
        return _view(source, crs, box, size, _thinned_rgba)


def _corners(source: Any, crs: str, box: Bounds) -> Floats:
    """Return the box's corners as columns and rows of the image."""
    west, south, east, north = transform_bounds(crs, source.crs, *box)
    return np.array([~source.transform @ (x, y) for x in (west, east) for y in (south, north)])


def _thinning(corners: Floats, size: tuple[int, int]) -> Floats:
    """Return how many of the image's pixels fall in one of the view's, across and down."""
    thinning: Floats = np.maximum(np.ptp(np.nan_to_num(corners, posinf=0, neginf=0), axis=0) / size, 1)
    return thinning


def _view(source: Any, crs: str, box: Bounds, size: tuple[int, int], read: _Reader) -> Pixels | None:
    if not np.isfinite(corners := _corners(source, crs, box)).all():
        return None
    low = np.maximum(np.floor(corners.min(axis=0)) - 1, 0)
    high = np.minimum(np.ceil(corners.max(axis=0)) + 1, (source.width, source.height))
    if (high <= low).any():
        return None
    window = Window(*low, *(high - low))
    width, height = np.ceil((high - low) / _thinning(corners, size)).astype(int).tolist()
    bands = read(source, window, (height, width))
    placed = source.window_transform(window) @ Affine.scale(window.width / width, window.height / height)
    return np.ascontiguousarray(np.moveaxis(warped(bands, placed, source.crs, crs, box, size), 0, -1))


def warped(
    bands: Pixels, placed: Affine, source_crs: Any, crs: str, box: Bounds, size: tuple[int, int]
) -> Pixels:
    """Bands of shape (count, rows, columns), redrawn to fill `box` in `crs`. What they do not cover is 0."""
    result = np.zeros((len(bands), size[1], size[0]), np.uint8)
    reproject(
        bands,
        result,
        src_transform=placed,
        src_crs=source_crs,
        dst_transform=from_bounds(*box, *size),
        dst_crs=crs,
        resampling=Resampling.bilinear,
    )
    return result


@contextmanager
def _opened(path: Path, **options: str) -> Iterator[Any]:
    if zooms := _zoom_levels(path):
        options.setdefault("ZOOM_LEVEL", str(zooms[-1]))
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            rasterio.Env(),
            rasterio.DatasetReader(path.absolute(), driver=_DRIVERS, **options) as source,
        ):
            crs = source.crs
            if crs is None or not (crs.is_geographic or crs.is_projected) or source.transform.is_identity:
                raise GisError(f"{path.name} has no coordinate system. Assign one in a GIS, and try again.")
            yield source
    except RasterioError as error:
        raise GisError(
            f"{path.name} cannot be read as a background. Use a GeoTIFF, or raster MBTiles."
        ) from error


def _zoom_levels(path: Path) -> range:
    """Return those for which an MBTiles file has tiles, whatever it states. Other files have none."""
    if not path.is_file():
        raise GisError(f"There is no file {path}.")
    return _read_zoom_levels(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=32)
def _read_zoom_levels(path: Path, _modified_ns: int) -> range:
    with suppress(sqlite3.Error, TypeError, ValueError), closing(sqlite3.connect(path)) as db:
        lowest, highest = (
            db.execute(f"SELECT {end}(zoom_level) FROM tiles").fetchone()[0] for end in ("min", "max")
        )
        if highest is None:
            raise GisError(f"{path.name} has no tiles. Make it again.")
        if 0 <= lowest <= highest <= _HIGHEST_ZOOM:
            if _counts_from_north(db, highest):
                raise GisError(
                    f"{path.name} counts its rows of tiles from the north (the xyz scheme), and MBTiles "
                    "counts them from the south (tms). Export it again with the tms scheme, or as a GeoTIFF."
                )
            return range(lowest, highest + 1)
    return range(0)  # It is a GeoTIFF, or GDAL will say what is wrong.


def _counts_from_north(db: sqlite3.Connection, zoom: int) -> bool:
    """Many files state the wrong scheme, so where the tiles fit the bounds only one way, that decides."""
    stated = dict(db.execute("SELECT name, value FROM metadata"))
    if "bounds" in stated:
        rows = "SELECT min(tile_row), max(tile_row) FROM tiles WHERE zoom_level = ?"
        first, last = db.execute(rows, (zoom,)).fetchone()
        south, north = (_tile_row(float(latitude), zoom) for latitude in stated["bounds"].split(",")[1::2])
        fits_from_south = first <= north and south <= last + 1
        fits_from_north = first <= 2**zoom - south and 2**zoom - north <= last + 1
        if fits_from_south != fits_from_north:
            return bool(fits_from_north)
    return stated.get("scheme") == "xyz"


def _tile_row(latitude: float, zoom: int) -> float:
    """Counted from the south."""
    return float(2**zoom * (1 + math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2)


def _has_false_alpha(source: Any) -> bool:
    """Whether the band marked as opacity is near infrared. True opacity is mostly all or nothing."""
    if source.driver != "GTiff" or source.count != 4 or source.colorinterp[3] != ColorInterp.alpha:
        return False
    width, height = min(source.width, _SAMPLE_PX), min(source.height, _SAMPLE_PX)
    middle = source.read(
        4, window=Window((source.width - width) // 2, (source.height - height) // 2, width, height)
    )
    return bool(np.isin(middle, (0, 255, 65535)).mean() < 0.5)


def _box_of(source: Any) -> Bounds:
    corners = np.array([source.transform @ (x, y) for x in (0, source.width) for y in (0, source.height)])
    (west, south), (east, north) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return west, south, east, north


def _thinned_rgba(source: Any, window: Window, shape: tuple[int, int]) -> Pixels:
    """As `_as_rgba`, but from the full image, a row at a time."""
    rows, columns = (
        ((np.arange(count) + 0.5) * whole / count).astype(int)
        for count, whole in zip(shape, (window.height, window.width), strict=True)
    )
    lines = (Window(window.col_off, window.row_off + row, window.width, 1) for row in rows.tolist())
    return np.hstack([_as_rgba(source, line, (1, int(window.width)))[..., columns] for line in lines])


def _as_rgba(source: Any, window: Window, shape: tuple[int, int]) -> Pixels:
    kinds, rgb = source.colorinterp, (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
    if all(kind in kinds for kind in rgb):
        indexes = [kinds.index(kind) + 1 for kind in rgb]
    else:
        indexes = [1, 2, 3] if source.count >= 3 else [1]
    values = source.read(indexes, window=window, out_shape=(len(indexes), *shape))
    if _has_false_alpha(source):
        opaque = np.where((values == (source.nodata or 0)).all(axis=0), 0, 255).astype(np.uint8)
    else:
        opaque = source.dataset_mask(window=window, out_shape=shape)
    if kinds[0] == ColorInterp.palette:
        palette = source.colormap(1)
        table = np.array([palette.get(at, (0, 0, 0, 0)) for at in range(max(palette) + 1)], np.uint8)
        *colours, alpha = np.moveaxis(table[np.clip(values[0], 0, len(table) - 1)], -1, 0)
        return np.array([*colours, np.minimum(alpha, opaque)])
    if values.dtype != np.uint8:
        # The whole image sets the contrast, so that it does not change as the map moves.
        sample = source.read(indexes, out_shape=(len(indexes), _SAMPLE_PX, _SAMPLE_PX), masked=True)
        known = np.ma.masked_invalid(sample).compressed()
        dark, bright = np.percentile(known, (2, 98)) if len(known) else (0, 1)
        values = np.clip(np.nan_to_num((values - dark) / (bright - dark or 1)) * 255, 0, 255).astype(np.uint8)
    return np.array([*np.broadcast_to(values, (3, *shape)), opaque], np.uint8)
