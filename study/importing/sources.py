"""Choosing the reader for a file. Each is imported when it is needed, since their libraries are heavy."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from study.core.errors import InputError
from study.core.names import fold
from study.core.schema import join_words
from study.importing import limits
from study.importing.choices import (
    ARCHIVE_SUFFIXES,
    FILE_SUFFIXES,
    TEXT_SUFFIXES,
    VECTOR_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Pasted,
)
from study.importing.decoding import decode
from study.importing.delimited import read_delimited
from study.importing.publishers import CWNS_TABLES, join_cwns
from study.importing.table import Reading, Table

_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".gpkg": (".gpkg-wal",),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
}
_GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.(gdbtable|gdbtablx)|gdb")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    ValueError,
    OSError,
)


def read_source(source: Path | Pasted, reading: Reading) -> Table:
    if isinstance(source, Pasted):
        limits.check_file_size(reading.origin, len(source.text))
        return read_delimited(source.text, reading, pasted=True)
    suffix = source.suffix.lower()
    try:
        folder = source if suffix == ".gdb" else source.parent
        if (
            folder.suffix.lower() == ".gdb"
            and folder.is_dir()
            and suffix not in set(FILE_SUFFIXES) - {".gdb"}
        ):
            parts = [part for part in folder.iterdir() if _GEODATABASE_FILE.fullmatch(part.name)]
            limits.check_file_size(reading.origin, sum(part.stat().st_size for part in parts))
            return _read_file(".gdb", {f".gdb/{part.name}": part.read_bytes() for part in parts}, reading)
        if not source.is_file():
            raise InputError(f"{source} {'is not a file' if source.exists() else 'does not exist'}.")
        if suffix in _COMPANIONS[".shp"]:
            raise InputError(f"{source.name} is one part of a Shapefile. Choose the .shp file beside it.")
        if suffix and suffix not in FILE_SUFFIXES:
            formats = join_words(FILE_SUFFIXES, "or", most=30)
            raise InputError(f"{source.name} is not a kind of file that is imported. Save it as {formats}.")
        limits.check_file_size(reading.origin, source.stat().st_size)
        files = {suffix: source.read_bytes()}
        for ending in _COMPANIONS.get(suffix, ()):
            for companion in (source.with_suffix(ending), source.with_suffix(ending.upper())):
                if companion.is_file() and (size := companion.stat().st_size):
                    limits.check_file_size(companion.name, size)
                    files[ending] = companion.read_bytes()
        if suffix == ".gz":
            return _read_gzip(files[suffix], _suffix(source.stem), reading)
        if suffix in ARCHIVE_SUFFIXES:
            return _read_archive(files[suffix], reading)
        return _read_file(suffix, files, reading)
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}.") from None


def _read_file(suffix: str, files: Mapping[str, bytes], reading: Reading) -> Table:
    data = files.get(suffix, b"")
    is_mapinfo = suffix == ".tab" and data.lstrip()[:6].lower() == b"!table"
    if suffix in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, "") and not is_mapinfo:
        # Exports often have the wrong one of these suffixes, so the content decides.
        if data.startswith((_ZIP, _OLD_EXCEL)):
            from study.importing.workbook import read_workbook

            return read_workbook(data, reading)
        return read_delimited(decode(data, reading), reading)
    if suffix in (".geojson", ".json"):
        from study.importing.geojson import read_geojson

        return read_geojson(decode(data, reading), reading)
    if suffix == ".kml":
        from study.importing.kml import read_kml

        return read_kml(decode(data, reading), reading)
    if suffix == ".inp":
        from study.importing.swmm import read_swmm

        return read_swmm(decode(data, reading), reading)
    if suffix == ".dxf" and reading.layer.shape != "any":
        from study.importing.cad import read_drawing

        return read_drawing(data, reading)
    from study.importing.gdal_formats import read_with_gdal

    return read_with_gdal(suffix, files, reading)


def _read_gzip(data: bytes, suffix: str, reading: Reading) -> Table:
    if suffix not in (*TEXT_SUFFIXES, ".geojson", ".json", ""):
        raise InputError(f"{reading.origin} is not a compressed table or GeoJSON file. Unpack it first.")
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
    except _ZIP_ERRORS:
        raise InputError(f"{reading.origin} is not a gzip file, or is damaged or cut short.") from None
    limits.check_file_size(f"{reading.origin}, unpacked,", len(content))
    return _read_file(suffix, {suffix: content}, reading)


def _read_whole_archive(archive: zipfile.ZipFile, names: list[str], reading: Reading) -> Table | None:
    """Read an archive whose files belong together: a geodatabase, or the tables of the CWNS."""
    paths = [PurePosixPath(name) for name in names]
    parts = [path for path in paths if _GEODATABASE_FILE.fullmatch(path.name)]
    if len({part.parent for part in parts}) > 1:
        raise InputError(f"{reading.origin} holds several geodatabases. Unpack it, and choose one.")
    if parts:
        return _read_file(".gdb", {f".gdb/{part.name}": archive.read(str(part)) for part in parts}, reading)
    survey = {fold(path.stem): str(path) for path in paths if path.suffix.lower() in TEXT_SUFFIXES}
    if reading.choices.sheet or not survey.keys() >= set(CWNS_TABLES[:2]):
        return None
    texts = {name: decode(archive.read(survey[name]), reading) for name in CWNS_TABLES if name in survey}
    return join_cwns({name: read_delimited(text, reading) for name, text in texts.items()}, reading)


def _read_archive(data: bytes, reading: Reading) -> Table:
    """Members are read into memory, so their names never become paths."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check_archive(reading.origin, archive)
            names = [name for name in archive.namelist() if not PurePosixPath(name).name.startswith(".")]
            if whole := _read_whole_archive(archive, names, reading):
                return whole
            usable = [name for name in names if _suffix(name) in set(FILE_SUFFIXES) - set(ARCHIVE_SUFFIXES)]
            likely = (
                reading.named_for_layer(usable)
                or [name for name in usable if _suffix(name) in VECTOR_SUFFIXES and _suffix(name) != ".json"]
                or [name for name in usable if _suffix(name) != ".txt"]
            )
            alone = len(usable) == 1
            member = usable[0] if alone else reading.choose_sheet(usable, "table or vector file", likely)
            suffix, stem = _suffix(member), member[: -len(_suffix(member))].lower()
            endings = (suffix, *_COMPANIONS.get(suffix, ()))
            files = {e: archive.read(name) for e in endings for name in names if name.lower() == stem + e}
    except _ZIP_ERRORS:
        raise InputError(f"{reading.origin} is not a zip archive, or is damaged or cut short.") from None
    limits.check_file_size(f"{member} in {reading.origin}", len(files[suffix]))
    if alone:
        return _read_file(suffix, files, reading)
    # The one choice of a sheet has been spent on the member.
    inner = replace(reading, choices=replace(reading.choices, sheet=None), questions=[])
    table = _read_file(suffix, files, inner)
    if any(question.choice == "sheet" for question in inner.questions):
        raise InputError(f"{member} in {reading.origin} has several sheets or layers. Unpack it first.")
    reading.questions += inner.questions
    return table


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower() if not name.endswith("/") else ""
