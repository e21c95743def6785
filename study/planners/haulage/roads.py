"""An OSM extract into and out of a study."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from gis.basemap import Basemap
from gis.errors import GisError
from gis.extract import Extract
from study.core.errors import InputError
from study.core.extent import Bounds
from study.core.files import scratch_folder
from study.core.inputs import Inputs
from study.core.jobs import Control, Job
from study.core.runs import Outcome
from study.core.state import BASEMAP, ROADS, Asset
from study.planners.haulage.tools import DownloadParameters

if TYPE_CHECKING:
    from resources.valley.region import Region


@contextmanager
def gis_errors_explained() -> Iterator[None]:
    try:
        yield
    except GisError as error:
        raise InputError(str(error)) from error


def read_roads(path: Path, clip: Bounds | None, control: Control) -> dict[str, Asset]:
    from gis.osm.reader import read_extract

    with gis_errors_explained():
        extract, basemap = read_extract(path, clip, control.checkpoint)
    return assets_of(extract, basemap, path, control)


def assets_of(extract: Extract, basemap: Basemap, path: Path, control: Control) -> dict[str, Asset]:
    control.checkpoint(1.0, "Saving the roads")
    roads = Asset.of(
        extract.to_bytes(),
        source=path.name,
        bounds=[float(side) for side in extract.bounds],
        road_km=float(extract.road_km),
        warnings=list(extract.warnings),
    )
    return {ROADS: roads, BASEMAP: Asset.of(basemap.to_bytes())}


@lru_cache(maxsize=1)
def invented_map(region: "Region") -> Mapping[str, Asset]:
    """The roads and the basemap of an invented valley, read as an OSM file is."""
    from resources.valley.osm import write_osm

    with scratch_folder() as folder:
        path = Path(folder, "valley.osm.pbf")
        write_osm(region, path)
        return read_roads(path, None, Control())


@lru_cache(maxsize=1)
def extract_of(roads: Asset) -> Extract:
    with gis_errors_explained():
        return Extract.from_bytes(roads.data)


@lru_cache(maxsize=1)
def basemap_of(asset: Asset) -> Basemap:
    with gis_errors_explained():
        return Basemap.from_bytes(asset.data)


def is_osm(path: Path) -> bool:
    """Whether a file is for `read_roads`, and is not a layer of lines. One that cannot be read is."""
    from gis.osm.source import Source

    if path.suffix.lower() in (".pbf", ".osm", ".o5m", ".bz2", ".xml", ".graphml", ""):
        return True
    try:
        return bool(Source(path).format) or path.name.lower().endswith(".osm.gz")
    except GisError:
        return not path.is_dir()


def required_extract(inputs: Inputs) -> Extract:
    roads = inputs.asset(ROADS)
    if roads is None:
        raise InputError("This study has no OSM extract. Import one into the roads layer first.")
    return extract_of(roads)


def download(job: Job) -> Outcome:
    from gis.download import download_area

    given = DownloadParameters(job.parameters)
    with scratch_folder() as folder:
        path = Path(folder, "download.osm.pbf")
        with gis_errors_explained():
            download_area(
                (given.west, given.south, given.east, given.north), path, given.server, job.monitor.checkpoint
            )
        assets = read_roads(path, None, job.monitor)
    for name, asset in assets.items():
        job.replace_asset(name, asset)
    job.warn(*assets[ROADS].facts["warnings"])
    return Outcome(message=f"Downloaded {assets[ROADS].facts['road_km']:,.0f} km of roads.")
