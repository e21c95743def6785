"""Open any OSM file as a `Dataset`, by its content and not by its name.

libosmium is only ever handed bytes: on Windows it cannot open a path with letters outside ASCII.
"""

import bz2
import gzip
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO
from xml.parsers.expat import ExpatError

from gis.errors import GisError, Progress
from gis.osm.blocks import PHRASE, Dataset
from gis.osm.collector import Collector
from gis.osm.pbf import CompressionError, PbfFile, blobs
from gis.osm.text_forms import IncompleteReplyError, read_overpass_json, read_xml

MOST_XML_BYTES, MOST_BYTES_AT_ONCE = 4_000_000_000, 600_000_000
"""XML is streamed into memory. JSON and o5m have to be read whole first. PBF has no limit of its own."""
_CHUNK_BYTES = 250_000
_PBF_BLOCKS_AT_ONCE = 8
_UNPACKERS: dict[bytes, Callable[[BinaryIO], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open}
_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    EOFError,
    zlib.error,
    ExpatError,
)


class Source:
    """`format` is pbf, xml, json, o5m or graphml, or "" for a file that is none of them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                head = file.read(4096)
                self._unpack = next(
                    (use for magic, use in _UNPACKERS.items() if head.startswith(magic)), None
                )
                if self._unpack:
                    file.seek(0)
                    with self.explained():
                        head = self._unpack(file).read(4096)
        except FileNotFoundError:
            raise GisError(f"{path} does not exist; check the name and the folder.") from None
        except OSError as error:
            raise GisError(
                f"{path} cannot be read ({error.strerror or error}); choose an .osm.pbf or .osm file."
            ) from error
        self._is_empty = not head
        self.format = _format_of(head, is_packed=self._unpack is not None)

    def open(self, progress: Progress) -> Dataset:
        """Raises UnusualPbfError, here or later, for a file that only `open_with_libosmium` reads."""
        if self.format == "pbf":
            return PbfFile(self.path)
        if self.format == "xml":
            return read_xml(self._chunks(MOST_XML_BYTES, progress))
        if self.format == "json":
            return read_overpass_json(json.loads(self._whole()), progress)
        if self.format == "o5m":
            return self.open_with_libosmium(progress)
        if self.format == "graphml":
            from gis.osm.graphml import read_graphml

            return read_graphml(self.path, progress)
        problem = "is empty" if self._is_empty else "is not an OpenStreetMap extract"
        raise GisError(f"{self.path.name} {problem}; choose an .osm.pbf, .osm, .o5m or Overpass JSON file.")

    def open_with_libosmium(self, progress: Progress) -> Dataset:
        found = Collector()
        if self.format == "o5m":
            _collect(self._whole(), "o5m", found, lambda: progress(0.0, PHRASE))
            return found
        found.may_be_cut, size = True, self.path.stat().st_size
        with self.path.open("rb") as file:
            blocks = (header + blob for header, blob in blobs(file))
            first = next(blocks)
            while some := list(islice(blocks, _PBF_BLOCKS_AT_ONCE)):
                _collect(b"".join([first, *some]), "pbf", found, lambda: progress(file.tell() / size, PHRASE))
        return found

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the ways in which a damaged file fails into a sentence."""
        name = self.path.name
        try:
            yield
        except IncompleteReplyError as error:
            raise GisError(f"{name} is incomplete: the server gave up ({error}); ask for less.") from error
        except CompressionError as error:
            raise GisError(
                f"{name} is compressed with {error}, which Outfall cannot unpack; "
                "have it written again with zlib, the usual compression of .osm.pbf."
            ) from error
        except (*_DAMAGE, gzip.BadGzipFile, RecursionError) as error:
            if isinstance(error, UnicodeError):
                raise GisError(f"{name} is not in UTF-8; save it again in UTF-8.") from error
            if "encoding" in str(error) or "invalid token" in str(error):
                raise GisError(f"{name} is not valid XML ({error}); save it again in UTF-8.") from error
            raise GisError(
                f"{name} is cut short or damaged ({error}); download or export it again."
            ) from error

    def _whole(self) -> bytes:
        return b"".join(self._chunks(MOST_BYTES_AT_ONCE, lambda *_: None))

    def _chunks(self, most: int, progress: Progress) -> Iterator[bytes]:
        size = self.path.stat().st_size
        with self.path.open("rb") as file:
            content = self._unpack(file) if self._unpack else file
            while max(size, content.tell()) <= most:
                try:
                    chunk = content.read(_CHUNK_BYTES)
                except OSError as error:  # bz2 reports damage so.
                    raise ValueError(error) from error
                if not chunk:
                    return
                progress(file.tell() / size, PHRASE)
                yield chunk
        verb = "is" if size > most else "unpacks to"
        raise GisError(
            f"{self.path.name} {verb} over {most / 1e6:,.0f} MB, which is the"
            " limit for its format; use an .osm.pbf file, which may be of any size."
        )


def _format_of(head: bytes, is_packed: bool) -> str:
    text = head.replace(b"\0", b"")  # UTF-16 hides its ASCII between zeros.
    if b"OSMHeader" in head[:32]:
        return "" if is_packed else "pbf"
    if head.startswith(b"\xff\xe0\x04o5m2"):
        return "o5m"
    if b"<graphml" in text:
        return "" if is_packed else "graphml"
    if b"<osm" in text and b"<osmChange" not in text:
        return "xml"
    return "json" if b'"elements"' in text and b'"features"' not in text else ""


def _collect(data: bytes, form: str, found: Collector, pulse: Callable[[], None]) -> None:
    import osmium

    objects: Any = osmium.FileProcessor(osmium.io.FileBuffer(data, form))
    for count, each in enumerate(_damage_as_value_error(objects, found)):
        if count % 5000 == 0:
            pulse()
        tags = dict(each.tags) if each.visible else None
        if each.is_node():
            at = (each.lon, each.lat) if each.location.valid() else None
            found.add_node(each.id, at, tags, each.version)
        elif each.is_way():
            refs = [
                found.borrow_node((n.lon, n.lat), n.ref) if n.location.valid() else n.ref for n in each.nodes
            ]
            found.add_way(each.id, refs, tags, each.version)
        elif each.is_relation():
            found.add_relation(each.id, [(m.type, m.ref, m.role) for m in each.members], tags, each.version)


def _damage_as_value_error(objects: Any, found: Collector) -> Iterator[Any]:
    try:
        if (box := objects.header.box()).valid():
            found.bounds = box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat
        yield from objects
    except RuntimeError as error:
        raise ValueError(error) from error
