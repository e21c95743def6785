"""Join the existing sewers to each other, and to the towns, nodes and plants at their ends."""

from collections import Counter
from typing import NamedTuple

from study.core.inputs import Inputs
from study.core.names import fold
from study.core.schema import Row, Rows
from study.core.sites import SAME_SITE_M, free_ids, metres_between
from study.planners.register.layers import EXISTING_PLANTS, EXISTING_SEWERS

_SAME_POINT_M = 5.0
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


def _join(inputs: Inputs) -> Pipework:
    if not (rows := inputs.rows(EXISTING_SEWERS)):
        return Pipework([], [], [])
    towns, nodes, sites = (
        inputs.entered(inputs.catalogue.layer(name)) for name in ("towns", "nodes", "plant_sites")
    )
    plants = inputs.rows(EXISTING_PLANTS)
    ends = _Ends(rows, plants, [*towns, *sites], nodes)
    pipes, unknown = [], []
    for row in rows:
        start, end = ends.of(row, "from"), ends.of(row, "to")
        unknown += [
            f"Existing sewer {row['id']} runs {side} {row[side]}, which is no town, node or plant. "
            "Correct the id, or draw the sewer's line."
            for side, found in (("from", start), ("to", end))
            if found is None
        ]
        if start and end and start != end:
            pipes.append(Pipe(row, start, end))
    return Pipework(pipes, ends.junctions, unknown)


class _Ends:
    """Finds what stands at each end of a pipe, and makes a junction where nothing does."""

    def __init__(self, pipes: Rows, plants: Rows, places: Rows, nodes: Rows) -> None:
        self._plants = [(End(row["id"], True), row) for row in plants]
        self._places = [(End(row["id"]), row) for row in places]
        self._nodes = [(End(row["id"]), row) for row in nodes]
        self._ids = free_ids("J", [*plants, *places, *nodes])
        self.junctions: list[Row] = []
        self._by_cell: dict[tuple[int, int], list[Row]] = {}
        self._found: dict[int, End] = {}
        self._named: dict[str, End] = {}
        points = {side: [self._point(row, side) for row in pipes] for side in ("from", "to")}
        self._meeting = Counter(id(point) for each in points.values() for point in each)

    def of(self, pipe: Row, side: str) -> End | None:
        # Sewage runs from a town to a plant, which settles an id that both have.
        kinds = [*self._places, *self._plants] if side == "from" else [*self._plants, *self._places]
        if named := pipe[side]:
            for column in ("id", "name"):
                for end, row in (*kinds, *self._nodes):
                    if row[column] and fold(row[column]) == fold(named):
                        return end
        if (point := self._point(pipe, side)) is None:
            return self._named.get(named)
        if id(point) not in self._found:
            self._found[id(point)] = self._named.get(named) or self._standing_at(point)
        return self._named.setdefault(named, self._found[id(point)]) if named else self._found[id(point)]

    def _standing_at(self, point: Row) -> End:
        """Only a loose end reaches out to a town or a plant, or a network would collapse onto them."""
        reach_m = SAME_SITE_M if self._meeting[id(point)] == 1 else 10 * _SAME_POINT_M
        near = [(each, reach_m) for each in (*self._plants, *self._places)]
        near += [(each, _SAME_POINT_M) for each in self._nodes]
        found = [
            # A plant comes before a candidate site that stands on it.
            (metres / (4 if end.is_plant else 1), not end.is_plant, end)
            for (end, row), most_m in near
            if (metres := metres_between(point, row)) <= most_m
        ]
        if found:
            return min(found)[2]
        self.junctions.append({"id": next(self._ids), **point})
        return End(self.junctions[-1]["id"])

    def _point(self, pipe: Row, side: str) -> Row | None:
        """Return one and the same object for all the ends that meet at a place."""
        if pipe.get("geometry") is None:
            return None
        lon, lat = pipe["geometry"].coords[0 if side == "from" else -1][:2]
        point, (x, y) = {"lon": lon, "lat": lat}, (int(each // _CELL_DEGREES) for each in (lon, lat))
        for cell in ((x + east, y + north) for east in (-1, 0, 1) for north in (-1, 0, 1)):
            for other in self._by_cell.get(cell, ()):
                if metres_between(point, other) <= _SAME_POINT_M:
                    return other
        self._by_cell.setdefault((x, y), []).append(point)
        return point
