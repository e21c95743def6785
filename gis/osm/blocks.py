"""What every reader of OSM data gives: blocks of nodes, ways and relations, with their tags numbered."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from gis.arrays import Bounds, Ints
from gis.errors import Progress
from gis.extract import Tags
from gis.osm.tags import ROUTING_KEYS
from gis.osm.themes import is_protected, is_works

_MAP_KEYS = (
    "amenity|building|healthcare|industrial|landuse|leisure|man_made|natural|place|population|shop"
    "|boundary|building:levels|craft|product|protect_class|railway|social_facility|type|water|waterway"
)
_WANTED = re.compile(f"{ROUTING_KEYS.pattern}|{_MAP_KEYS}")
_NAMED_KEYS = {"amenity", "highway", "industrial", "man_made", "place", "population", "water", "waterway"}
PHRASE = "Reading the OSM file"


@dataclass(frozen=True, eq=False)
class Nodes:
    """Positions and tags are decoded only if they are asked for."""

    ids: Ints
    points: Callable[[], Ints]  # (n, 2) in 1e-7 degrees
    tags: Callable[[], Ints]


@dataclass(frozen=True, eq=False)
class Ways:
    ids: Ints
    tags: Ints
    starts: Ints  # way i has the nodes refs[starts[i]:starts[i + 1]]
    refs: Ints  # node ids


@dataclass(frozen=True)
class Relation:
    id: int
    tags: int
    members: list[tuple[str, int, str]]  # type (n, w or r), id and role


@lru_cache(maxsize=65536)
def is_wanted(key: str) -> bool:
    return bool(_WANTED.fullmatch(key))


class TagBook:
    """Numbers each distinct set of the tags that Outfall uses. Set 0 is empty."""

    def __init__(self) -> None:
        self.tag_sets: list[Tags] = [{}]
        self.names: dict[tuple[str, int], str] = {}
        """By type and id, for objects whose tag set is in `named`."""
        self.named: set[int] = set()
        self._known: dict[tuple[tuple[str, str], ...], int] = {(): 0}

    def number(self, pairs: Iterable[tuple[str, str]]) -> int:
        wanted = tuple(pair for pair in pairs if is_wanted(pair[0]))
        index = self._known.get(wanted)
        if index is None:
            index = self._known[wanted] = len(self.tag_sets)
            self.tag_sets.append({key: value.strip() for key, value in wanted})
            if not _NAMED_KEYS.isdisjoint(self.tag_sets[index]) or is_works(self.tag_sets[index]):
                self.named.add(index)
        return index

    def is_useful_relation(self, index: int) -> bool:
        kind = self.tag_sets[index].get("type", "")
        tags = self.tag_sets[index]
        is_wanted_area = kind == "boundary" and (is_protected(tags) or "population" in tags)
        return kind in ("multipolygon", "site") or kind.startswith("restriction") or is_wanted_area


class Dataset(Protocol):
    """OSM data that can be gone through several times, one type of object at a time."""

    book: TagBook
    bounds: Bounds | None
    may_be_cut: bool
    """The format has no end marker."""
    relation_count: int
    """Of all kinds. It is known once `relations` has been gone through."""

    def nodes(self, progress: Progress) -> Iterator[Nodes]: ...
    def ways(self, progress: Progress) -> Iterator[Ways]: ...
    def relations(self, progress: Progress) -> Iterator[Relation]: ...
