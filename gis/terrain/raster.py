"""An elevation raster, in any coordinate system, read into a `Terrain`."""

import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio
from rasterio.crs import CRS
from rasterio.enums import Resampling
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform as transform_points
from rasterio.warp import transform_bounds

from gis.arrays import Bounds, Floats
from gis.errors import GisError, Progress, silent
from gis.projection import step_lengths_m
from gis.terrain.grid import Terrain, mosaic
from gis.terrain.voids import undeclared_voids, with_voids_filled
from gis.units import METRES_PER_DEGREE

_DRIVERS = ["GTiff", "SRTMHGT", "AAIGrid", "HFA"]
"""Formats that hold their own cells. Others, such as VRT, can point to other files or to the network."""
_MOST_CELLS_ACROSS = 1500
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0
_SUFFIXES = (".tif", ".tiff", ".hgt", ".asc", ".img")
_NOT_LEVELS = re.compile(
    r"(?:^|/)(?:auxfiles|preview)/|[_.-](?:edm|flm|hem|wbm|acm|msk|stk|num|ql\w*|mask|hillshade)\.\w+$",
    re.IGNORECASE,
)
"""The masks, error maps and previews that come with Copernicus, ALOS and ASTER tiles."""
_MOST_MEMBERS = 200
_METRES = {
    **dict.fromkeys(("m", "metre", "meter"), 1.0),
    **dict.fromkeys(("dm", "decimetre", "decimeter"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter"), 0.001),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "ftus", "us ft", "foot us"), 1200 / 3937),
}
Warn = Callable[[str], object]


class _Source(NamedTuple):
    """An open raster."""

    data: Any
    name: str
    crs: Any
    bounds: Floats
    """West, south, east and north, in degrees."""


def read_terrain(
    paths: Path | Sequence[Path],
    wanted: Bounds,
    warn: Warn = warnings.warn,
    crs: str | None = None,
    progress: Progress = silent,
) -> Terrain:
    """Return the rasters' part within the bounds: in metres, coarsened if very fine, small voids filled.

    Rasters are joined, and the first counts where they overlap. `crs` is for those that state none. `warn` is
    told of each guess, and of each file that lies elsewhere.
    """
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning))
        stack.enter_context(rasterio.Env(GTIFF_REPORT_COMPD_CS=True, CPL_VSIL_GZIP_WRITE_PROPERTIES=False))
        sources, elsewhere = list[_Source](), []
        for path in [paths] if isinstance(paths, Path) else paths:
            found = [_open(stack, address, name, crs) for address, name in _rasters_in(path)]
            near = [
                each
                for each in found
                if (each.bounds[:2] < wanted[2:]).all() and (each.bounds[2:] > wanted[:2]).all()
            ]
            sources += near
            elsewhere += [] if near else [_describe_elsewhere(found[0])]
        if not sources:
            raise GisError("\n".join(elsewhere))
        for sentence in elsewhere:
            warn(sentence)
        corners = np.array([each.bounds for each in sources])
        box = np.array(
            [
                np.maximum(corners[:, :2].min(axis=0), wanted[:2]),
                np.minimum(corners[:, 2:].max(axis=0), wanted[2:]),
            ]
        )
        parts: list[Terrain] = []
        for source in sources:
            progress(len(parts) / len(sources), f"Reading {source.name}")
            with _unreadable_explained(source.name):
                parts.append(_read(source, box, warn))
    # Voids are filled last, since what is empty in one tile may be known in the next.
    joined = mosaic(parts, _MOST_CELLS_ACROSS + 2)
    return Terrain(joined.bounds, with_voids_filled(joined.levels_m))


@contextmanager
def _unreadable_explained(name: str) -> Iterator[None]:
    try:
        yield
    except RasterioError as error:
        raise GisError(
            f"{name} cannot be read as an elevation raster. Use a GeoTIFF, or an SRTM tile "
            "under its own name, such as N42E001.hgt, .hgt.zip or .hgt.gz."
        ) from error


def _open(stack: ExitStack, address: Path | str, name: str, given_crs: str | None) -> _Source:
    with _unreadable_explained(name):
        data = stack.enter_context(rasterio.DatasetReader(address, driver=_DRIVERS))
    if data.count >= 3 and data.dtypes[0] == "uint8":
        raise GisError(f"{name} is a colour picture. Use a raster whose cells are ground levels.")
    if data.transform.is_identity:
        raise GisError(f"{name} has no coordinate system, nor any position. Georeference it in a GIS.")
    crs = data.crs
    if crs is None or not (crs.is_geographic or crs.is_projected):
        if not given_crs:
            raise GisError(
                f"{name} has no coordinate system. Which is it in? Give its EPSG code, as in crs=EPSG:25832, "
                "or with --crs when you start a study."
            )
        crs = _parsed_crs(given_crs)
    west, south, east, north = transform_bounds(crs, "EPSG:4326", *data.bounds)
    return _Source(data, name, crs, np.array([west, min(south, north), east, max(south, north)]))


def _parsed_crs(text: str) -> Any:
    try:
        crs = CRS.from_user_input(int(text) if text.strip().isdigit() else text)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise GisError(f"'{text}' is not a known coordinate system. Give an EPSG code, such as EPSG:25832.")
    return crs


def _describe_elsewhere(source: _Source) -> str:
    west, south, east, north = source.bounds
    return (
        f"{source.name} covers longitude {west:.2f} to {east:.2f} and latitude {south:.2f} to {north:.2f}, "
        "which is not where the towns are. Choose a raster of their region."
    )


def _rasters_in(path: Path) -> list[tuple[Path | str, str]]:
    """The address that GDAL has for each raster in a file, and its name for a message."""
    if not path.is_file():
        raise GisError(f"There is no file {path}.")
    if path.suffix.lower() == ".gz":
        return [(f"/vsigzip/{path.absolute()}", path.name)]
    if path.suffix.lower() != ".zip":
        return [(path.absolute(), path.name)]
    try:
        with zipfile.ZipFile(path) as archive:
            names = [each for each in archive.namelist() if each.lower().endswith(_SUFFIXES)]
    except (zipfile.BadZipFile, OSError):
        raise GisError(f"{path.name} is not a zip archive, or is damaged or cut short.") from None
    names = [each for each in names if not any(part.startswith(".") for part in each.split("/"))]
    names = [each for each in names if not _NOT_LEVELS.search(each)]
    if not 0 < len(names) <= _MOST_MEMBERS:
        raise GisError(
            f"{path.name} must hold from 1 to {_MOST_MEMBERS} elevation rasters, "
            "such as GeoTIFFs or SRTM tiles."
        )
    return [(f"/vsizip/{{{path.absolute()}}}/{each}", f"{each} in {path.name}") for each in names]


def _metres_per_unit(source: _Source, warn: Warn) -> float:
    """From the band's unit, or else the vertical coordinate system's, or else that of the coordinates."""
    stated = re.sub(r"[_\s-]+", " ", (source.data.units[0] or "").lower()).strip()
    if metres := _METRES.get(stated) or _METRES.get(stated.removesuffix("s")):
        return metres
    axes = pyproj.CRS.from_wkt(source.crs.to_wkt()).axis_info
    if vertical := [axis for axis in axes if axis.direction == "up"]:
        return float(vertical[0].unit_conversion_factor)
    in_feet = source.crs.is_projected and abs(axes[0].unit_conversion_factor - 0.3048) < 0.001
    if stated or in_feet:
        cause = (
            f"gives its levels in '{stated}', which is not known"
            if stated
            else "states no unit for its levels"
        )
        warn(
            f"{source.name} {cause}. "
            f"They were read as {'feet, like its coordinates' if in_feet else 'metres'}. "
            "If that is wrong, set the band's unit, as with `gdal_edit -units m`."
        )
    return float(axes[0].unit_conversion_factor) if in_feet else 1.0


def _read(source: _Source, box: Floats, warn: Warn) -> Terrain:
    """Read the part within a box, whose rows are its corners. Tiles of one raster come to share a grid."""
    corner, cell = _lattice(source, box.mean(axis=0))
    cell *= np.maximum((box[1] - box[0]) / cell / _MOST_CELLS_ACROSS, 1.0)
    low = corner + np.floor((np.maximum(box[0], source.bounds[:2]) - corner) / cell + 1e-6) * cell
    high = corner + np.ceil((np.minimum(box[1], source.bounds[2:]) - corner) / cell - 1e-6) * cell
    columns, rows = np.maximum(np.rint((high - low) / cell), 1).astype(int).tolist()
    transform, data = Affine(cell[0], 0, low[0], 0, -cell[1], high[1]), source.data
    grid = {"crs": "EPSG:4326", "transform": transform, "width": columns, "height": rows, "tolerance": 1e-3}
    # Nearest cells, since blending would smear a void that the file does not declare into its neighbours.
    with WarpedVRT(
        data, source.crs, resampling=Resampling.nearest, dtype="float32", nodata=math.nan, **grid
    ) as warped:
        levels = warped.read(1).astype(np.float64) * data.scales[0] + data.offsets[0]
    levels *= _metres_per_unit(source, warn)
    levels[~((levels > _LOWEST_M) & (levels < _HIGHEST_M))] = np.nan
    if (is_void := undeclared_voids(levels)).any():
        warn(
            f"{source.name} has areas of exactly {levels[is_void][0]:g} m that lie far below the ground "
            "around them. They were taken to have no data."
        )
    return Terrain((*low.tolist(), *high.tolist()), np.where(is_void, np.nan, levels))


def _lattice(source: _Source, lonlat: Floats) -> tuple[Floats, Floats]:
    """Return a corner and the size, in degrees, of cells that are as fine as the raster's at this place."""
    data, bounds = source.data, source.bounds
    if source.crs.is_geographic:
        # Keeping to the raster's own cells leaves its levels unchanged.
        return bounds[:2], (bounds[2:] - bounds[:2]) / (data.width, data.height)
    (x,), (y,) = transform_points("EPSG:4326", source.crs, *lonlat[:, None].tolist())
    path = transform_points(source.crs, "EPSG:4326", [x + data.res[0], x, x], [y, y, y + data.res[1]])
    degrees = (
        step_lengths_m(np.transpose(path)) / METRES_PER_DEGREE / (math.cos(math.radians(lonlat[1])), 1.0)
    )
    return np.zeros(2), np.array([float(f"{each:.3g}") for each in degrees])
