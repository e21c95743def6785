"""Truck routes between sites, with their social impact."""

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

import numpy as np

from gis.arrays import Floats
from gis.errors import Progress, part_of, silent
from gis.extract import Extract
from gis.options import RouteOptions, SensitivePlace, Site
from gis.routing.engine import Engine
from gis.routing.exposure import PLACE_KINDS, describe, social_impact
from gis.routing.snapping import Anchor, distance_text
from gis.routing.totals import CUTS_THROUGH, FIRST_COUNT, HOMES_M, LIVING_M, METRES, MINUTES, POINTS

Pair = tuple[int, int]
_THREADS = 2
_POLL_S = 0.1
_MOST_OF_A_KIND = 4
_SCHOOL_COUNTS = [FIRST_COUNT + list(PLACE_KINDS).index(kind) for kind in ("school", "kindergarten")]


@dataclass(frozen=True)
class Route:
    """A loaded trip and its return. An unreachable pair has a `reason` and no numbers."""

    origin: str
    destination: str
    km: float | None = None
    minutes: float | None = None
    social_impact: float | None = None
    return_km: float | None = None
    return_minutes: float | None = None
    exposure: float | None = None
    why: str = ""
    reason: str | None = None
    line: Floats | None = field(default=None, compare=False, repr=False)
    notes: str | None = None
    """Bans at some hours and farm roads on the way out or back, and closed roads at the ends."""
    return_exposure: float | None = None
    return_line: Floats | None = field(default=None, compare=False, repr=False)
    passes_school: bool | None = None
    """Whether it passes a school or a kindergarten, out or back."""


@dataclass(frozen=True)
class Snap:
    """The point on a road where a site's trips begin and end."""

    id: str
    lon: float
    lat: float
    gap_m: float


@dataclass(frozen=True)
class RouteSet:
    routes: list[Route]
    origin_snaps: list[Snap | None]
    destination_snaps: list[Snap | None]
    warnings: tuple[str, ...]


class Router:
    """Routes one truck over one extract. The graph is prepared on first use and then kept."""

    def __init__(
        self, extract: Extract, options: RouteOptions, sensitive: Sequence[SensitivePlace] = ()
    ) -> None:
        self.extract, self.options, self.sensitive = extract, options, tuple(sensitive)
        self._engine: Engine | None = None

    def prepare(self, progress: Progress | None = None) -> Engine:
        """Build the truck's graph now, which `routes` otherwise does when first called."""
        if self._engine is None:
            self._engine = Engine(self.extract, self.options, self.sensitive, progress or silent)
        return self._engine

    def routes(
        self,
        origins: Sequence[Site],
        destinations: Sequence[Site],
        pairs: Sequence[Pair] | None = None,
        lines: bool = True,
        progress: Progress | None = None,
        detour: float = 0.0,
    ) -> RouteSet:
        """Route the given pairs of indices in their order, or every pair origin by origin.

        `detour` is the minutes that the truck gives to avoid one point of exposure, on top of its preference.
        """
        report = progress or silent
        engine = self.prepare(part_of(report, 0.0, 0.3))
        sites = list(dict.fromkeys([*origins, *destinations]))
        anchors: dict[Site, Anchor | str] = {}
        for done, site in enumerate(sites):
            report(0.3 + 0.1 * done / len(sites), "Joining sites to the roads")
            anchors[site] = engine.snapper.snap(site)
        if pairs is None:
            pairs = [(i, j) for i in range(len(origins)) for j in range(len(destinations))]
        job = _Job(engine, self.options, origins, destinations, anchors, lines, detour)
        found = job.run(pairs, part_of(report, 0.4, 1.0))
        report(1.0, "Routes found")
        return RouteSet(
            [found[i, j] for i, j in pairs],
            [_snap(site, anchors[site]) for site in origins],
            [_snap(site, anchors[site]) for site in destinations],
            (*self._warnings(engine, anchors), *job.warnings()),
        )

    def _warnings(self, engine: Engine, anchors: dict[Site, Anchor | str]) -> tuple[str, ...]:
        stranded = [anchor for anchor in anchors.values() if isinstance(anchor, str)]
        gaps = [(each.gap_m, site.id) for site, each in anchors.items() if not isinstance(each, str)]
        long_gaps = [
            f"{name} is {distance_text(gap_m)} from the nearest road that this truck can use; the gap is not"
            " counted in its routes, so check the site's position."
            for gap_m, name in sorted(gaps, reverse=True)
            if gap_m > self.options.snap_warn_m
        ]
        warnings = _first_few(stranded, "cannot be joined to a road")
        warnings += _first_few(long_gaps, f"are over {distance_text(self.options.snap_warn_m)} from a road")
        passed_over = [
            f"The road nearest {site.id} is closed to this truck by {each.passed_over}, so its routes end"
            f" {distance_text(each.gap_m)} from it; check that a truck can reach the site."
            for site, each in anchors.items()
            if not isinstance(each, str) and each.passed_over
        ]
        warnings += _first_few(passed_over, "are nearest to a closed road; the routes table names each limit")
        if not engine.survey.has_features:
            warnings.append(
                "The extract has no homes, schools or other sensitive places, so social impact rests on"
                " street classes alone and is too low; import an extract with all themes, or add"
                " sensitive places."
            )
        return tuple(warnings)


def _first_few(sentences: list[str], the_rest: str) -> list[str]:
    if len(sentences) <= _MOST_OF_A_KIND + 1:
        return sentences
    return [*sentences[:_MOST_OF_A_KIND], f"{len(sentences) - _MOST_OF_A_KIND:,} more sites {the_rest}."]


def _notes_text(route: Route, passed: list[str], start: Anchor, end: Anchor) -> str:
    ends = [
        f"The road nearest {name} is closed by {anchor.passed_over}."
        for name, anchor in ((route.origin, start), (route.destination, end))
        if anchor.passed_over
    ]
    return " ".join([*ends, *(f"Passes {note}." for note in passed)])


def _snap(site: Site, anchor: Anchor | str) -> Snap | None:
    return None if isinstance(anchor, str) else Snap(site.id, anchor.lon, anchor.lat, anchor.gap_m)


class _Job:
    """One call of `Router.routes`: two trees, out and back, for each site on the smaller side."""

    def __init__(
        self,
        engine: Engine,
        options: RouteOptions,
        origins: Sequence[Site],
        destinations: Sequence[Site],
        anchors: dict[Site, Anchor | str],
        lines: bool,
        detour: float,
    ) -> None:
        self._engine, self._options, self._lines, self._detour = engine, options, lines, detour
        self._ids = [site.id for site in origins], [site.id for site in destinations]
        self._anchors: tuple[dict[int, Anchor], dict[int, Anchor]] = {}, {}
        self._problems: tuple[dict[int, str], dict[int, str]] = {}, {}
        self._noted: dict[Pair, list[str]] = {}
        for side, sites in enumerate((origins, destinations)):
            for index, site in enumerate(sites):
                anchor = anchors[site]
                if isinstance(anchor, str):
                    self._problems[side][index] = anchor
                else:
                    self._anchors[side][index] = anchor

    def run(self, pairs: Sequence[Pair], progress: Progress) -> dict[Pair, Route]:
        found: dict[Pair, Route] = {}
        routable = []
        for i, j in dict.fromkeys((i, j) for i, j in pairs):
            if problem := self._problems[0].get(i) or self._problems[1].get(j):
                found[i, j] = Route(self._ids[0][i], self._ids[1][j], reason=problem)
            else:
                routable.append((i, j))
        side = 0 if len({i for i, _ in routable}) <= len({j for _, j in routable}) else 1
        by_hub: dict[int, list[Pair]] = defaultdict(list)
        for pair in routable:
            by_hub[pair[side]].append(pair)

        # Searching on other threads keeps progress and Cancel alive, also while numba first compiles.
        pool = ThreadPoolExecutor(_THREADS)
        try:
            jobs = [pool.submit(self._serve, served, side) for served in by_hub.values()]
            for done, job in enumerate(jobs):
                progress(done / len(jobs), "Finding routes")
                while not wait([job], _POLL_S).done:
                    progress(done / len(jobs), "Finding routes")
                found |= job.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return found

    def _serve(self, pairs: list[Pair], side: int) -> dict[Pair, Route]:
        """Route pairs that share their origin (side 0) or their destination (side 1)."""
        engine = self._engine
        hub = self._anchors[side][pairs[0][side]]
        others = [self._anchors[1 - side][pair[1 - side]] for pair in pairs]
        paths, outward = engine.search(hub, others, side == 0, self._detour)
        paths_back, homeward = engine.search(hub, others, side == 1, self._detour)
        notes_out, notes_back = engine.notes(paths), engine.notes(paths_back)
        found = {}
        for row, ((i, j), out, back) in enumerate(
            zip(pairs, outward.tolist(), homeward.tolist(), strict=True)
        ):
            start, end = self._anchors[0][i], self._anchors[1][j]
            line = line_back = None
            if engine.coincide(start, end):
                out = back = [0.0] * len(out)
                line = line_back = np.array([(start.lon, start.lat)] * 2) if self._lines else None
            elif self._lines and not math.isnan(out[METRES] + back[METRES]):
                line, line_back = (
                    engine.line(paths, row, start, end),
                    engine.line(paths_back, row, end, start),
                )
            found[i, j] = route = self._route(i, j, out, back, line, line_back)
            passed = list(dict.fromkeys([*notes_out.get(row, ()), *notes_back.get(row, ())]))
            if route.km and (passed or start.passed_over or end.passed_over):
                self._noted.update({(i, j): passed} if passed else {})
                found[i, j] = replace(route, notes=_notes_text(route, passed, start, end))
        return found

    def warnings(self) -> list[str]:
        if not self._noted:
            return []
        (i, j), passed = min(self._noted.items())
        others = f" So do {len(self._noted) - 1:,} more; see the routes table's notes." * (
            len(self._noted) > 1
        )
        route = f"The route from {self._ids[0][i]} to {self._ids[1][j]}"
        return [f"{route} passes a restriction that does not close it: {passed[0]}.{others}"]

    def _route(
        self,
        i: int,
        j: int,
        out: list[float],
        back: list[float],
        line: Floats | None,
        line_back: Floats | None,
    ) -> Route:
        origin, destination = self._ids[0][i], self._ids[1][j]
        if math.isnan(out[METRES] + back[METRES]):
            edges = self._anchors[0][i].edge, self._anchors[1][j].edge
            reason = self._engine.reach.explain(*edges, f"{origin} and {destination}")
            return Route(origin, destination, reason=reason)
        if out[CUTS_THROUGH] or back[CUTS_THROUGH]:
            reason = (
                f"The only way between {origin} and {destination} cuts through a private or destination-only"
                " road, which a truck may use only at the ends of its trip."
            )
            return Route(origin, destination, reason=reason)
        points = max(out[POINTS], 0.0)
        return Route(
            origin,
            destination,
            km=out[METRES] / 1000,
            minutes=out[MINUTES],
            social_impact=social_impact(points, self._options.exposure),
            return_km=back[METRES] / 1000,
            return_minutes=back[MINUTES],
            exposure=points,
            why=describe(out[HOMES_M], out[LIVING_M], [int(count) for count in out[FIRST_COUNT:]]),
            line=line,
            return_exposure=max(back[POINTS], 0.0),
            return_line=line_back,
            passes_school=any(out[column] or back[column] for column in _SCHOOL_COUNTS),
        )
