"""The places that a schedule's trucks visit, and the routes between them."""

from collections.abc import Collection, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.schedule.problem import Legs
from study.core.jobs import Job
from study.core.schema import Row, Rows
from study.core.sites import straight_line
from study.planners.codigestion.problem import Case
from study.planners.haulage.legs import legs_between
from study.planners.haulage.searching import line_of

SCHOOL_IMPACT = 2.0
"""A link says nothing of what it passes, so from this social impact it is taken to pass a school."""


class Places:
    """The generators, the digesters and the depots, numbered in that order."""

    def __init__(self, job: Job, case: Case, depots: Rows) -> None:
        self._job, self._case = job, case
        self.rows = [*case.generators, *case.digesters, *depots]
        self.first_digester, self.first_depot = len(case.generators), len(self.rows) - len(depots)

    def legs(self, flows_m3_d: Floats, rounds: Collection[Sequence[int]], speed_kmh: float) -> Legs:
        """Route every drive that a truck could make. `rounds` are the generators that may share a trip."""
        minutes, km = np.full((2, len(self.rows), len(self.rows)), np.nan)
        passes_school = np.zeros(km.shape, bool)
        np.fill_diagonal(minutes, 0.0)
        np.fill_diagonal(km, 0.0)
        generators = np.flatnonzero(flows_m3_d.any(axis=1)).tolist()
        digesters = (self.first_digester + np.flatnonzero(flows_m3_d.any(axis=0))).tolist()
        routes = {(w, r): self._case.hauls.by_pair[self._ids(w, r)] for w in generators for r in digesters}
        depots = range(self.first_depot, len(self.rows))
        for pairs in (
            [pair for members in rounds for pair in combinations(members, 2)],
            list(combinations(digesters, 2)),
            *([(depot, end) for depot in depots for end in ends] for ends in (generators, digesters)),
        ):
            routes |= self._routed(pairs)
        for (start, end), route in routes.items():
            if route["km"] is not None:
                both = (start, end), (end, start)
                km[both] = route["km"], route["return_km"] or route["km"]
                by_road = route["minutes"], route["return_minutes"]
                minutes[both] = 60 * km[both] / speed_kmh if route["minutes"] is None else by_road
                passes_school[both] = _passes_school(route)
        return Legs(minutes, km, passes_school)

    def lines(self, drives: Collection[tuple[int, int]]) -> dict[tuple[int, int], Any]:
        """Return each drive's line: along the roads, or else straight. None where a site has no position."""
        hauled = {
            (min(each), max(each))
            for each in drives
            if min(each) < self.first_digester <= max(each) < self.first_depot
        }
        traced = self._case.hauls.traced([self._ids(*pair) for pair in hauled])
        lines: dict[tuple[int, int], Any] = {}
        for start, end in (pair for pair in hauled if self._ids(*pair) in traced):
            route = traced[self._ids(start, end)]
            lines |= {(start, end): line_of(route.line), (end, start): line_of(route.return_line)}
        others: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for drive in (each for each in drives if (min(each), max(each)) not in hauled):
            others.setdefault((self._layer_of(drive[0]), self._layer_of(drive[1])), []).append(drive)
        for pairs in others.values():
            lines |= {pair: route["geometry"] for pair, route in self._routed(pairs, lines=True).items()}
        return {
            (start, end): lines.get((start, end)) or straight_line(self.rows[start], self.rows[end])
            for start, end in drives
        }

    def _routed(self, pairs: Sequence[tuple[int, int]], lines: bool = False) -> dict[tuple[int, int], Row]:
        """The pairs all start in one layer and end in one, since ids are unique only within a layer."""
        if not pairs:
            return {}
        starts, ends = ([self.rows[at] for at in dict.fromkeys(side)] for side in zip(*pairs, strict=True))
        found = legs_between(self._job, starts, ends, [self._ids(*pair) for pair in pairs], lines)
        return {pair: found[self._ids(*pair)] for pair in pairs}

    def _ids(self, start: int, end: int) -> tuple[str, str]:
        return self.rows[start]["id"], self.rows[end]["id"]

    def _layer_of(self, place: int) -> int:
        return (place >= self.first_digester) + (place >= self.first_depot)


def _passes_school(route: Row) -> bool:
    if (is_known := route.get("passes_school")) is not None:
        return bool(is_known)
    if route["minutes"] is None or route["why"].startswith("Given"):
        return bool(route["social_impact"] >= SCHOOL_IMPACT)
    # Routes that an earlier release kept have only their description.
    return any(word in route["why"] for word in ("school", "kindergarten"))
