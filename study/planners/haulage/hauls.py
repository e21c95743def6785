"""The route that a planner's trucks take between each pair of its sites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from optimisation.arrays import Floats
from study.core.errors import CancelledError
from study.core.jobs import PREVIEWING, Job
from study.core.planner import Haul
from study.core.schema import Row, Rows
from study.planners.haulage.layers import QUIET_ROUTES, ROUTE_TABLE
from study.planners.haulage.routing import routes_run
from study.planners.haulage.searching import Pair, line_of, search
from study.planners.haulage.settings import RoutingSettings

if TYPE_CHECKING:
    from gis.router import Route


class Hauls:
    """The routes of a job's planner, brought up to date. Each is the fastest until `choose` is called."""

    def __init__(self, job: Job, haul: Haul) -> None:
        run = routes_run(job, haul)
        self._job, self._haul = job, haul
        self._by_passed = RoutingSettings(job.inputs.settings).exposure_by == "passed"
        self._quiet = run.tables.get(QUIET_ROUTES.name, ())
        self.fastest: Mapping[Pair, Row] = {
            (row["from"], row["to"]): row for row in run.tables[ROUTE_TABLE.name]
        }
        self.by_pair = dict(self.fastest)
        self.access = run.tables["access"]
        job.warn(*run.warnings)

    def choose(self, trip_cost: Callable[[Row], float], price_per_km: float) -> None:
        """Give each pair the route whose cost and priced exposure are least.

        No limit depends on the route, so this is the choice that a plan's own programme would make.
        """

        def burden(route: Row) -> float:
            return trip_cost(route) + price_per_km * self.exposure_km(route)

        for route in self._quiet:
            pair = route["from"], route["to"]
            if self.by_pair[pair]["km"]:
                self.by_pair[pair] = min(self.by_pair[pair], route, key=burden)

    def others(self) -> Iterator[Row]:
        """Yield the routes that each pair could take in place of its own."""
        for route in (*self.fastest.values(), *self._quiet):
            if (own := self.by_pair[route["from"], route["to"]])["km"] and route is not own:
                yield route

    def join(self, origin: Row, destination: Row) -> None:
        """Take two sites as one, with no truck between them."""
        pair = origin["id"], destination["id"]
        nothing = dict.fromkeys(("km", "return_km", "exposure_km"), 0.0)
        blank = dict.fromkeys(("minutes", "return_minutes", "reason", "notes", "geometry"))
        about = {"social_impact": 1.0, "passes_school": False, "why": "On the same site"}
        self.by_pair[pair] = {**self.by_pair[pair], **nothing, **blank, **about}

    def exposure_km(self, route: Row) -> float:
        """Return one trip's exposure. A link's impact of 1 to 3 is taken as no homes to homes all the way."""
        if not self._by_passed:
            return float(route["km"] * route["social_impact"])
        measured = route.get("exposure_km")
        return float(route["km"] * (route["social_impact"] - 1) if measured is None else measured)

    def exposure_factor(self, route: Row) -> float:
        """Return a trip's exposure for each loaded kilometre."""
        return self.exposure_km(route) / route["km"] if route["km"] else 1.0

    def matrix(self, column: str, origins: Rows, destinations: Rows) -> Floats:
        """A route column as origins by destinations; NaN where there is no route."""
        values = [self.by_pair[origin["id"], end["id"]][column] for origin in origins for end in destinations]
        return np.array(values, dtype=float).reshape(len(origins), len(destinations))

    def measured(self, measure: Callable[[Row], float], origins: Rows, destinations: Rows) -> Floats:
        """Return a function of each route, as origins by destinations; NaN where there is no route."""
        routes = (self.by_pair[origin["id"], end["id"]] for origin in origins for end in destinations)
        values = [np.nan if route["km"] is None else measure(route) for route in routes]
        return np.array(values, dtype=float).reshape(len(origins), len(destinations))

    def lines(self, pairs: Sequence[Pair]) -> dict[Pair, Any]:
        """Each pair's line along the roads, or None where it has only a link or was not traced."""
        lines = {pair: self.by_pair[pair].get("geometry") for pair in pairs}
        if PREVIEWING.get():
            return lines
        traced = self.traced([pair for pair in pairs if lines[pair] is None])
        return lines | {pair: line_of(route.line) for pair, route in traced.items()}

    def traced(self, pairs: Sequence[Pair], is_fastest: bool = False) -> dict[Pair, Route]:
        """Return the pairs that have a road route, each with its whole lines out and back."""
        by_detour: dict[float, list[Pair]] = defaultdict(list)
        found: dict[Pair, Route] = {}
        for pair in (pair for pair in pairs if self.by_pair[pair]["minutes"] is not None):
            by_detour[0.0 if is_fastest else self.by_pair[pair].get("detour") or 0.0].append(pair)
        ends = [self._job.inputs.positions(layer) for layer in (self._haul.origins, self._haul.destinations)]
        try:
            for detour, some in by_detour.items():
                routes = search(self._job, ends[0], ends[1], some, lines=True, detour=detour).routes
                found |= dict(zip(some, routes, strict=True))
        except CancelledError:
            self._job.warn("Cancelled before the routes were traced, so some are missing from the map.")
        return found


def round_trip_km(route: Row) -> float:
    """With no road route, the way back is as long as the way there."""
    return float(route["km"] + (route["return_km"] or route["km"]))


def round_trip_minutes(route: Row, speed_kmh: float) -> float:
    """Return the driving time. A link has no time of its own, so it is driven at the given speed."""
    if route["minutes"] is None:
        return 60 * round_trip_km(route) / speed_kmh
    return float(route["minutes"] + route["return_minutes"])
