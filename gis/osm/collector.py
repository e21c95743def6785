"""Gather OSM objects that come one at a time, in any order and any number of versions."""

from array import array
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from gis.arrays import UNITS_PER_DEGREE, Bounds, Ints, ranges, starts_of
from gis.errors import Progress
from gis.osm.blocks import Nodes, Relation, TagBook, Ways

Position = tuple[float, float]
BORROWED = -1
"""The version of an object that is known only as a part of another. Any real version replaces it."""
_DELETED = -1  # in place of a tag set
_MADE_UP_IDS = -(1 << 40)


class Collector:
    """A `Dataset` held in compact arrays. Of each object, the last of its highest version counts.

    A copy with no tags does not replace one of the same version that has them: Overpass's `out skel` repeats
    objects so.
    """

    may_be_cut = False

    def __init__(self) -> None:
        self.book, self.relation_count = TagBook(), 0
        self.bounds: Bounds | None = None
        self._node_ids, self._way_ids, self._refs = array("q"), array("q"), array("q")
        self._node_facts = array("i")  # version, tags, x and y
        self._way_facts = array("i")  # version, tags and size
        self._relations: dict[int, tuple[tuple[int, bool], Relation]] = {}

    def add_node(
        self, osm_id: int, at: Position | None, tags: Mapping[str, str] | None, version: int = 0
    ) -> None:
        """With no position or None for its tags, a node is deleted; so are ways and relations."""
        lon, lat = at or (0.0, 0.0)
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise ValueError(f"node {osm_id} is at {lon:g}, {lat:g}")
        index = self._number("n", osm_id, tags if at else None)
        if at is None and tags is not None and not version:
            version = BORROWED - 1  # Overpass's `out tags` only leaves the position out.
        self._node_ids.append(osm_id)
        self._node_facts.extend(
            (version, index, round(lon * UNITS_PER_DEGREE), round(lat * UNITS_PER_DEGREE))
        )

    def add_way(
        self, osm_id: int, refs: Sequence[int], tags: Mapping[str, str] | None, version: int = 0
    ) -> None:
        self._way_ids.append(osm_id)
        self._way_facts.extend((version, self._number("w", osm_id, tags), len(refs)))
        self._refs.extend(refs)

    def add_relation(
        self,
        osm_id: int,
        members: list[tuple[str, int, str]],
        tags: Mapping[str, str] | None,
        version: int = 0,
    ) -> None:
        self.relation_count += 1
        rank = (version, tags != {})
        if osm_id not in self._relations or rank >= self._relations[osm_id][0]:
            self._relations[osm_id] = (
                rank,
                Relation(osm_id, self._number("r", osm_id, tags or {}), members),
            )

    def borrow_node(self, at: Position, osm_id: int | None = None) -> int:
        """Note a position that a way gives for a node. With no id, equal positions are one node."""
        if osm_id is None:
            x, y = round((at[0] + 180) * UNITS_PER_DEGREE), round((at[1] + 90) * UNITS_PER_DEGREE)
            osm_id = _MADE_UP_IDS - (x * (round(180 * UNITS_PER_DEGREE) + 1) + y)
        self.add_node(osm_id, at, {}, BORROWED)
        return osm_id

    def nodes(self, progress: Progress) -> Iterator[Nodes]:
        ids, facts = (
            np.frombuffer(self._node_ids, np.int64),
            np.frombuffer(self._node_facts, np.int32).reshape(-1, 4),
        )
        rows = _current(ids, facts)
        yield Nodes(ids[rows], lambda: facts[rows, 2:], lambda: facts[rows, 1])

    def ways(self, progress: Progress) -> Iterator[Ways]:
        ids, facts = (
            np.frombuffer(self._way_ids, np.int64),
            np.frombuffer(self._way_facts, np.int32).reshape(-1, 3),
        )
        rows = _current(ids, facts)
        refs = np.frombuffer(self._refs, np.int64)[ranges(starts_of(facts[:, 2])[rows], facts[rows, 2])]
        yield Ways(ids[rows], facts[rows, 1], starts_of(facts[rows, 2]), refs)

    def relations(self, progress: Progress) -> Iterator[Relation]:
        return (each for _, each in self._relations.values() if self.book.is_useful_relation(each.tags))

    def _number(self, kind: str, osm_id: int, tags: Mapping[str, str] | None) -> int:
        if not tags:
            return _DELETED if tags is None else 0
        index = self.book.number(tags.items())
        if index in self.book.named:
            self.book.names[kind, osm_id] = tags.get("name", "").strip()
        return index


def _current(ids: Ints, facts: Ints) -> Ints:
    """The row of each object's last version, in order of id, without those that it deletes."""
    order = np.lexsort((facts[:, 1] != 0, facts[:, 0], ids))
    last = order[np.append(ids[order][1:] != ids[order][:-1], True)] if len(ids) else order
    current: Ints = last[facts[last, 1] != _DELETED]
    return current
