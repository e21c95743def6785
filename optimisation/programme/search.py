"""The search for a programme: time a few good layouts, and then reconsider one plant at a time."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from optimisation.monitor import Monitor, StoppedError, TimeShare
from optimisation.programme import layouts
from optimisation.programme.moves import Moves
from optimisation.programme.pipes import PipeDesigner
from optimisation.programme.problem import DRY, Programme, ProgrammeProblem, Ruling, outlets_of
from optimisation.programme.timing import Timed, Timer
from optimisation.sewers.annealing import AnnealingOptions
from optimisation.sewers.evaluate import cheapest_plant
from optimisation.sewers.problem import TREAT, Plan

_WORTH_CHANGING = 2e-5
"""A change of layout must save this share of the NPV, so that no sewer is laid for a trifle."""
_MANY_PLANTS = 30
"""With more, the other plants do not respond to an opposite decision, and few are asked about twice."""
_FEW_CHANGES, _SHORTLIST, _VISITS_TO_ASK_WHY = 4, 2, 6
_PROMISING, _CLOSE = 0.15, 0.01
"""A layout is timed coarsely, and then finely, if it loses less than these shares of its plants' cost."""
_DEAREST_SEWER = 3.0
"""No sewer is tried that costs this many times the plant that it would close, unless the plant must close."""


class NoBaselineError(Exception):
    """Some town has no way to any plant."""


@dataclass(frozen=True, eq=False)
class ProgrammeOptions:
    annealing: AnnealingOptions = field(default_factory=lambda: AnnealingOptions(chains=6, bound_seconds=0))
    starts: Sequence[Programme] = ()
    """Earlier programmes on the same network, the baseline first. With any, no layout is annealed."""
    improves: bool = True
    """Whether to change the layouts, or only to time them."""
    asks_why: bool = True
    """Whether to try the opposite decision for each plant, which may also find a better programme."""


@dataclass(frozen=True, eq=False)
class Priced:
    """A programme, with what the search makes of it."""

    programme: Programme
    npv: float
    keeps_limits: bool


@dataclass(frozen=True, eq=False)
class ProgrammeResult:
    best: Priced
    """If it does not keep the limits, it is the nearest that was found."""
    baseline: Priced
    single_layout: Priced
    """The layout that is best with today's plants, at its best years."""
    opposites: Mapping[int, Priced]
    """By site: the best that was found with its plant kept instead of closed, or closed by its renewal.

    Here `npv` is what that decision adds.
    """


def solve(problem: ProgrammeProblem, options: ProgrammeOptions, monitor: Monitor) -> ProgrammeResult:
    """Search for the programme of least NPV. It is never dearer than a baseline that keeps the limits."""
    monitor.report("Pricing business as usual")
    timer, pipes, starts = Timer(problem), PipeDesigner(problem.network), options.starts
    usual = starts[0].layout if starts else layouts.as_usual(problem, options.annealing, _Silent(monitor))
    if (laid := pipes.lay(usual)) is None:
        raise StoppedError if monitor.cancelled else NoBaselineError
    unruled = timer.ruled({})
    baseline = _priced(unruled.price(laid, timer.at_once()), unruled)
    found = [timer.retime(timer.price(laid, timer.at_once()), [])]
    search = _Search(timer, pipes, found[0], monitor)
    try:
        found += map(search.resumed, starts[1:]) if starts else search.annealed(options.annealing)
        if options.improves:
            search.improve(found, options.asks_why)
    except StoppedError:
        pass  # The best so far stands.
    single = found[1] if len(found) > 1 else found[0]
    return ProgrammeResult(_priced(search.best, timer), baseline, _priced(single, timer), search.opposites)


def _priced(timed: Timed, timer: Timer) -> Priced:
    return Priced(timer.programme(timed), timed.npv, timed.excess == 0)


class _Silent(TimeShare):
    """Keeps the sewer planner's own progress and plans from passing for the programme's."""

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled


class _Search:
    def __init__(self, timer: Timer, pipes: PipeDesigner, first: Timed, monitor: Monitor) -> None:
        self.timer, self.pipes, self.best = timer, pipes, first
        self._problem, self._monitor = timer.problem, monitor
        self._is_large = len(timer.problem.plants) > _MANY_PLANTS
        self._has_budget = timer.problem.budget_per_year < math.inf
        self.opposites: dict[int, Priced] = {}

    @cached_property
    def _moves(self) -> Moves:
        return Moves(self._problem, self._monitor)

    def offer(self, timed: Timed) -> None:
        """Keep a programme if it is the best so far."""
        if timed.beats(self.best, _WORTH_CHANGING):
            self.best = timed

    def annealed(self, options: AnnealingOptions) -> Iterable[Timed]:
        snapshots = list(layouts.snapshots(self._problem))
        for number, snapshot in enumerate(snapshots):
            self._report(f"Finding layout {number + 1} of {len(snapshots)}", 0.5 * number / len(snapshots))
            own = replace(options, seed=options.seed + number)
            if laid := self.pipes.lay(layouts.anneal(self._problem, snapshot, own, _Silent(self._monitor))):
                timed = self._retimed(self.timer, self.timer.price(laid, self.timer.at_once()))
                self.offer(timed)
                yield timed

    def resumed(self, earlier: Programme) -> Timed:
        if (laid := self.pipes.lay(earlier.layout)) is None:
            return self.best
        years = np.append(earlier.years, earlier.sludge_year).clip(0, self._problem.horizon - 1)
        self.offer(timed := self._retimed(self.timer, self.timer.price(laid, years)))
        return timed

    def improve(self, found: Sequence[Timed], asks_why: bool) -> None:
        self._report("Trying each plant open and closed", 0.5)
        everywhere = range(len(self._problem.network.sites))
        for donor in found:
            for nodes in self._moves.trees(donor.laid.layout):
                mixed = np.where(nodes, donor.laid.layout, self.best.laid.layout)
                self.offer(self._best_of(self.timer, self.best, [mixed]))
        self._descend(self.timer, self.best, everywhere)
        self.offer(self._retimed(self.timer, self.best))
        free = [site for site in self._problem.plants if self._is_free(site)] if asks_why else []
        waiting = deque(free)
        while waiting:
            self._report("Pricing the next best choices", 1 - 0.35 * len(waiting) / len(free))
            before = self.best
            self._ask_why(site := waiting.popleft())
            if self.best is not before:
                self._descend(self.timer, self.best, self._moves.neighbours(self.best.laid.layout, site))
                affected = self._sharing_works(before.laid.layout, self.best.laid.layout) | {site}
                waiting += [each for each in free if each in affected and each not in waiting]

    def _sharing_works(self, before: Plan, after: Plan) -> set[int]:
        """Return the sites whose catchments differ or, among few plants, share a plant with such a one."""
        problem, is_affected = self._problem, before != after
        for outlets in (
            () if self._is_large else (outlets_of(problem.network, each) for each in (before, after))
        ):
            is_affected |= np.isin(outlets, outlets[(before != after) & (outlets >= 0)])
        return {problem.site_at[node] for node in problem.catchments[is_affected].tolist() if node >= 0}

    def _is_free(self, site: int) -> bool:
        """Whether the plant is in use today, and may be either kept or closed."""
        node, ruling = self._problem.network.sites[site].node, self._problem.rulings.get(site, Ruling())
        in_use = self._problem.network.people[self._problem.catchments == node].any()
        return bool(in_use) and not ruling.open_until and ruling.closed_from >= self._problem.horizon

    def _ask_why(self, site: int) -> None:
        """Find the best programme with the opposite decision for a plant. It may even be better."""
        problem, best = self._problem, self.best
        if DRY < best.laid.layout[problem.network.sites[site].node] <= TREAT:
            opposite = Ruling(closed_from=min(problem.plants[site].renewal_year, problem.horizon - 1))
        else:
            opposite = Ruling(open_until=problem.horizon)
        timer = self.timer.ruled({**problem.rulings, site: opposite})
        found = self._descend(
            timer, timer.price(best.laid, best.years), [site], 1 if self._is_large else _VISITS_TO_ASK_WHY
        )
        self.opposites[site] = replace(_priced(found, timer), npv=found.npv - best.npv)
        freed = self.timer.price(found.laid, found.years)
        freed = self.timer.retime(
            freed, self._near(freed, [problem.network.sites[site].node]), is_coarse=True
        )
        # If other plants have followed, this one may now have a way that was not open to it before.
        others = set(timer.changed(found.laid.layout, best.laid.layout)) - {problem.network.sites[site].node}
        self.offer(self._descend(self.timer, freed, [site], most_visits=1) if others else freed)

    def _descend(
        self, timer: Timer, current: Timed, sites: Iterable[int], most_visits: float = math.inf
    ) -> Timed:
        """Take each site's best move, and after one is made, visit the site and its neighbours again."""
        waiting, visits = deque(sites), 0
        while waiting and visits < most_visits:
            site, start, visits = waiting.popleft(), current, visits + 1
            dearest = math.inf if start.excess else _DEAREST_SEWER * self._plant_cost(start.laid.layout, site)
            offers = self._moves.around(start.laid.layout, site, timer.rulings)
            current = self._best_of(timer, start, (layout for layout, cost in offers if cost <= dearest))
            if current is not start:
                near = (*self._moves.neighbours(current.laid.layout, site), site)
                waiting += [each for each in near if each not in waiting]
                if timer is self.timer:
                    self.offer(current)
        return current

    def _best_of(self, timer: Timer, start: Timed, others: Iterable[Plan]) -> Timed:
        """Time each other layout roughly, the most promising with more care, and return the best of all."""
        rough, seen, best = [], {start.laid.layout.tobytes()}, start
        for layout in others:
            self._report(self._monitor.progress.message, self._monitor.progress.fraction)
            if (laid := self.pipes.lay(layout)) and laid.layout.tobytes() not in seen:
                seen.add(laid.layout.tobytes())
                timed, differing = (
                    timer.price(laid, start.years),
                    timer.changed(laid.layout, start.laid.layout),
                )
                if moved := sorted({*differing} & {*timer.changed(laid.layout)}):
                    timed = timer.best_year(timed, moved, is_coarse=True)
                rough.append((timed, differing))
        rough.sort(key=lambda pair: (round(pair[0].excess, 9), pair[0].npv))
        for timed, differing in rough[:_SHORTLIST]:
            stake = sum(
                self._plant_cost(start.laid.layout, self._problem.site_at[each]) for each in differing
            )
            for is_coarse, share in ((True, _PROMISING), (False, _CLOSE)):
                if best.excess or (
                    timed.npv < best.npv + share * stake
                    and (is_coarse or self._has_budget or not timed.excess)
                ):
                    timed = timer.retime(timed, self._near(timed, differing), is_coarse)
            best = timed if timed.beats(best, _WORTH_CHANGING) else best
        return best

    def _retimed(self, timer: Timer, timed: Timed) -> Timed:
        changed = timer.changed(timed.laid.layout)
        for group in {tuple(self._near(timed, [each])) for each in changed} or {()}:
            self._report(self._monitor.progress.message, self._monitor.progress.fraction)
            timed = timer.retime(timed, group)
        return timer.retime(timed, changed) if timed.excess else timed

    def _near(self, timed: Timed, catchments: Sequence[int]) -> list[int]:
        """Return the catchments that change and end at the same plants as these; or all, if they are few."""
        problem, changed = self._problem, self.timer.changed(timed.laid.layout)
        if len(changed) <= _FEW_CHANGES:
            return changed
        outlets = outlets_of(problem.network, timed.laid.layout)
        ends = np.unique(outlets[np.isin(problem.catchments, catchments) & (outlets >= 0)])
        sharing = set(problem.catchments[np.isin(outlets, ends)].tolist())
        return [each for each in changed if each in sharing]

    def _plant_cost(self, layout: Plan, site: int) -> float:
        """Return roughly what a plant costs over the horizon, with its load in this layout or today."""
        network, place = self._problem.network, self._problem.network.sites[site]
        served = (outlets_of(network, layout) == place.node) | (self._problem.catchments == place.node)
        unlimited = replace(place, max_people=math.inf)
        plant = cheapest_plant(
            network.prices, unlimited, place.treatments[0], max(1, int(network.people[served].sum()))
        )
        old = self._problem.plants.get(site)
        return plant.cost + plant.as_new + ((old and old.renewal_cost) or 0.0) if plant else math.inf

    def _report(self, message: str, fraction: float | None) -> None:
        self._monitor.report(message, fraction, None if self.best.excess else self.best.npv)
        if self._monitor.should_stop():
            raise StoppedError
