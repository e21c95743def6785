"""Join the existing sewers to each other, and to the towns, nodes and plants at their ends."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from gis.units import METRES_PER_DEGREE
from study.core.inputs import Inputs
from study.core.names import fold
from study.core.schema import Row, Rows
from study.core.sites import SAME_SITE_M, free_ids, is_same_site, metres_between
from study.planners.register.layers import EXISTING_PLANTS, EXISTING_SEWERS, SEWER

_SIDES = {"from": 0, "to": -1}
"""The index of each end among a line's points."""
_SAME_POINT_M, _PASSING_M = 5.0, 50.0
"""Assumed: ends so close are one, and a sewer that passes so close to a town or a plant is joined to it."""
_CELL_DEGREES = 0.001


class End(NamedTuple):
    """A plant may have the id of its town, so a pipe's end says which it is."""

    id: str
    is_plant: bool = False


class Pipe(NamedTuple):
    row: Row
    start: End
    end: End


class Pipework(NamedTuple):
    pipes: list[Pipe]
    junctions: Rows
    """The ends that are no town, node, site or plant, as rows of the nodes layer."""
    unknown: list[str]
    """A sentence for each end that is named, but is neither in the study nor drawn."""


def pipework_of(inputs: Inputs) -> Pipework:
    return inputs.once(_join)


def side_by_side(pipes: Rows) -> Row:
    """Return one pipe that carries as much as these together: by Manning, flow goes as diameter^(8/3)."""
    widest = max(pipes, key=lambda row: row["diameter_mm"] or 0)
    if len(pipes) == 1 or not widest["diameter_mm"]:
        return widest
    twins = [row["diameter_mm"] or 0 for row in pipes if (row["kind"] or SEWER) == (widest["kind"] or SEWER)]
    return {**widest, "diameter_mm": round(sum(mm ** (8 / 3) for mm in twins) ** (3 / 8), 1)}


def _join(inputs: Inputs) -> Pipework:
    if not (rows := inputs.rows(EXISTING_SEWERS)):
        return Pipework([], [], [])
    towns, nodes, sites = (
        inputs.entered(inputs.catalogue.layer(name)) for name in ("towns", "nodes", "plant_sites")
    )
    ends = _Ends(rows, inputs.rows(EXISTING_PLANTS), towns, sites, nodes)
    inverts = {End(row["id"]): row["invert_m"] for row in nodes}
    pipes, unknown = [], []
    for row in rows:
        found = {side: ends.of(row, side) for side in _SIDES}
        unknown += [
            f"Existing sewer {row['id']} runs {side} {row[side]}, which is no town, node or plant. "
            "Correct the id, or draw the sewer's line."
            for side in _SIDES
            if found[side] is None
        ]
        if (start := found["from"]) and (end := found["to"]) and start != end:
            of_manholes = {"from_invert_m": inverts.get(start), "to_invert_m": inverts.get(end)}
            blank = {name: level for name, level in of_manholes.items() if row[name] is None}
            pipes.append(Pipe({**row, **blank}, start, end))
    return Pipework(pipes, ends.junctions, unknown)


@dataclass(eq=False)
class _Meeting:
    """A place where lines start or end."""

    position: Row
    starts: int = 0
    arrivals: int = 0
    name: str | None = None
    end: End | None = None


class _Ends:
    """Finds what stands at each end of a pipe, and makes a junction where nothing does."""

    def __init__(self, pipes: Rows, plants: Rows, towns: Rows, sites: Rows, nodes: Rows) -> None:
        self._plants = [(End(row["id"], True), row) for row in plants]
        self._towns, self._sites, self._nodes = (
            [(End(row["id"]), row) for row in rows] for rows in (towns, sites, nodes)
        )
        # Sewage runs from a town to a plant, which settles an id that both have.
        self._known = {
            "from": _by_spelling([*self._towns, *self._sites, *self._plants, *self._nodes]),
            "to": _by_spelling([*self._plants, *self._towns, *self._sites, *self._nodes]),
        }
        self._by_cell: dict[tuple[int, int], list[_Meeting]] = defaultdict(list)
        self._by_name: dict[str, _Meeting] = {}
        self._meetings = {(row["id"], side): self._meet(row, side) for row in pipes for side in _SIDES}
        meetings = list(dict.fromkeys(filter(None, self._meetings.values())))
        self._settle(meetings)
        taken = [*plants, *towns, *sites, *nodes, *({"id": name} for name in self._by_name)]
        ids = free_ids("J", taken)
        self.junctions: list[Row] = []
        for meeting in (each for each in meetings if each.end is None):
            meeting.end = End(meeting.name or next(ids))
            self.junctions.append({"id": meeting.end.id, **meeting.position})

    def of(self, pipe: Row, side: str) -> End | None:
        meeting = self._by_name.get(pipe[side]) or self._meetings[pipe["id"], side]
        return self._named(pipe, side) or (meeting.end if meeting else None)

    def _named(self, pipe: Row, side: str) -> End | None:
        name, known = pipe[side], self._known[side]
        return (known.get(name) or known.get(fold(name) or name)) if name else None

    def _meet(self, pipe: Row, side: str) -> _Meeting | None:
        """Return one and the same object for all the ends that have one name, or else meet at one place."""
        if pipe.get("geometry") is None:
            return None
        lon, lat = pipe["geometry"].coords[_SIDES[side]][:2]
        position, (x, y) = {"lon": lon, "lat": lat}, (int(each // _CELL_DEGREES) for each in (lon, lat))
        named = self._named(pipe, side)
        name = None if named else pipe[side]
        near = [
            each
            for cell in itertools.product((x - 1, x, x + 1), (y - 1, y, y + 1))
            for each in self._by_cell.get(cell, ())
            if not pipe[side] or (each.name, each.end) in ((None, None), (name, named))
            if metres_between(position, each.position) <= _SAME_POINT_M
        ]
        nearest = min(near, key=lambda each: metres_between(position, each.position), default=None)
        if (meeting := self._by_name.get(name or "") or nearest) is None:
            self._by_cell[x, y].append(meeting := _Meeting(position))
        meeting.starts, meeting.arrivals = (
            meeting.starts + (side == "from"),
            meeting.arrivals + (side == "to"),
        )
        meeting.name, meeting.end = meeting.name or name, meeting.end or named
        if name:
            self._by_name[name] = meeting
        return meeting

    def _settle(self, meetings: list[_Meeting]) -> None:
        """Give each meeting to the plant, town, site or node that it lies at.

        Any number of sewers may end at a place, but it takes only the nearest start, or a town's whole
        network would collapse onto it. Only a loose end reaches far.
        """
        open_meetings = [each for each in meetings if each.end is None]
        claims = []
        # A candidate site on a plant is that plant.
        sites = [
            each for each in self._sites if not any(is_same_site(each[1], row) for _, row in self._plants)
        ]
        for places, is_node in (([*self._plants, *self._towns, *sites], False), (self._nodes, True)):
            for meeting, end, metres in _pairs_within(open_meetings, places, SAME_SITE_M):
                is_loose = meeting.starts + meeting.arrivals == 1
                if metres <= (_SAME_POINT_M if is_node else SAME_SITE_M if is_loose else _PASSING_M):
                    # Where a town and its plant lie close together, sewers start at one and end at the other.
                    is_expected = not is_node and end.is_plant != bool(meeting.starts)
                    claims.append(((metres / (4 if is_expected else 1), not is_expected, end), meeting))
        left = {each.end for each in meetings if each.starts and each.end}
        for (*_, end), meeting in sorted(claims, key=lambda claim: claim[0]):
            if meeting.end is None and not (meeting.starts and end in left):
                meeting.end = end
                left |= {end} if meeting.starts else set()


def _by_spelling(places: list[tuple[End, Row]]) -> dict[str, End]:
    """An id comes before a name, and the first place before later ones."""
    spellings = [(row["id"], end) for end, row in places]
    spellings += [(fold(row[column]), end) for column in ("id", "name") for end, row in places if row[column]]
    return dict(reversed(spellings))


def _pairs_within(
    meetings: list[_Meeting], places: list[tuple[End, Row]], metres: float
) -> Iterator[tuple[_Meeting, End, float]]:
    """Yield each meeting with each place that may be so near, and their distance."""
    import shapely

    places = [(end, row) for end, row in places if row["lon"] is not None]
    if not (meetings and places):
        return
    squeeze = math.cos(math.radians(meetings[0].position["lat"]))

    def points(rows: Rows) -> Any:
        return shapely.points([(row["lon"] * squeeze, row["lat"]) for row in rows])

    tree = shapely.STRtree(points([row for _, row in places]))
    pairs = tree.query(
        points([each.position for each in meetings]), "dwithin", 1.1 * metres / METRES_PER_DEGREE
    )
    for at_meeting, at_place in pairs.T.tolist():
        end, row = places[at_place]
        yield meetings[at_meeting], end, metres_between(meetings[at_meeting].position, row)
