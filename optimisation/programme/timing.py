"""Choose the year in which each catchment of a layout changes."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from optimisation.programme.pipes import Laid
from optimisation.programme.problem import DRY, Kind, Programme, ProgrammeProblem, Project, Ruling
from optimisation.programme.schedule import CAPEX, new_book, scan, schedule
from optimisation.programme.terms import rulings_array, terms_of
from optimisation.sewers.problem import TREAT, Ints, Plan

SLUDGE = -1
"""The place of the sludge works' year, after those of the nodes."""
_MOST_PAIRED, _COARSE_STEPS = 6, 6
_LEAST_GAIN = 1e-9


@dataclass(frozen=True, eq=False)
class Timed:
    laid: Laid
    years: Ints
    """Each catchment's at its plant's node, and last that of the sludge works."""
    npv: float
    excess: float
    """How far it breaks the limits. It is 0 if it keeps them all."""

    def beats(self, other: "Timed", margin: float = _LEAST_GAIN) -> bool:
        """Whether it is nearer to keeping the limits or, being as near, cheaper by this share."""
        if abs(self.excess - other.excess) > _LEAST_GAIN:
            return self.excess < other.excess
        return self.npv < other.npv - margin * abs(other.npv)


class Timer:
    def __init__(self, problem: ProgrammeProblem) -> None:
        self.problem, self.terms, self.rulings = problem, terms_of(problem), problem.rulings
        step, horizon = math.ceil(problem.horizon / _COARSE_STEPS), problem.horizon
        deadlines = (problem.standards_year, *(each.year for each in problem.obligations))
        self._landmarks = {*range(0, horizon, step), horizon - 1, *deadlines}
        self._plant_nodes = np.unique(problem.catchments[problem.catchments >= 0])
        self._parts: tuple[Laid, Ints] | None = None
        self._book, self._types = new_book(self.terms), np.zeros(len(problem.ladders), dtype=np.int64)

    def ruled(self, rulings: Mapping[int, Ruling]) -> Self:
        """Return a timer under other rulings."""
        other = copy.copy(self)
        other.rulings = rulings
        other.terms = self.terms._replace(rulings=rulings_array(rulings, len(self.problem.network.sites)))
        return other

    def changed(self, layout: Plan, before: Plan | None = None) -> list[int]:
        """Return the catchments that drain otherwise than today, or than in another layout."""
        before = self.problem.today if before is None else before
        differs = (layout > DRY) & (np.maximum(layout, TREAT) != np.maximum(before, TREAT))
        return [node for node in np.unique(self.problem.catchments[differs]).tolist() if node >= 0]

    def at_once(self) -> Ints:
        """Return the years of a programme that changes everything now, and builds no sludge works."""
        return np.append(np.zeros(len(self.problem.today), dtype=np.int64), self.problem.horizon)

    def price(self, laid: Laid, years: Ints) -> Timed:
        npv, excess = schedule(self.terms, laid.layout, laid.new, years, self._book, self._types)
        return Timed(laid, years, npv, excess + self._layout_faults(laid.layout))

    def best_year(self, timed: Timed, moved: Sequence[int], is_coarse: bool = False) -> Timed:
        """Move these catchments together to the best year or, if `is_coarse`, to the best likely one."""
        end = self.problem.horizon + (list(moved) == [SLUDGE])
        likely = (
            {*self._likely_years(moved), *timed.years[self._plant_nodes].tolist(), end - 1}
            if is_coarse
            else range(end)
        )
        tried = np.array(sorted(year for year in likely if year < end))
        terms = self.terms._replace(towns=self._towns_affected(timed.laid, moved))
        found = scan(
            terms, timed.laid.layout, timed.laid.new, timed.years, np.array(moved), tried, self._book
        )
        years = timed.years.copy()
        years[list(moved)] = tried[np.lexsort((found[:, 0].round(2), found[:, 1].round(9)))[0]]
        better = timed if (years == timed.years).all() else self.price(timed.laid, years)
        return better if better.beats(timed) else timed

    def retime(self, timed: Timed, catchments: Sequence[int], is_coarse: bool = False) -> Timed:
        """Move these catchments alone, all together and in pairs, until no other year is better."""
        sludge = self.problem.sludge
        singles = [[each] for each in catchments] + [[SLUDGE]] * bool(sludge.capex or sludge.opex_change)
        while True:
            start = timed
            for moved in singles:
                timed = self.best_year(timed, moved, is_coarse)
            if timed is start or len(singles) == 1:
                for other in self._joint_moves(timed, catchments, is_coarse):
                    timed = other if other.beats(timed) else timed
                if timed is start or len(singles) == 1:
                    return timed

    def programme(self, timed: Timed) -> Programme:
        self.price(timed.laid, timed.years)
        rows = self._book[1 : int(self._book[0, 0]) + 1, :CAPEX].tolist()
        projects = [
            Project(int(year), Kind(int(kind)), int(place), int(level), size)
            for year, kind, place, level, size in rows
        ]
        catchments = self.problem.catchments
        years = np.where(np.isin(catchments, self.changed(timed.laid.layout)), timed.years[catchments], 0)
        ordered = sorted(projects, key=lambda each: each.year)
        return Programme(timed.laid.layout, years, ordered, self._types.tolist(), int(timed.years[SLUDGE]))

    def _towns_affected(self, laid: Laid, moved: Sequence[int]) -> Ints:
        """Return the towns that share any works with these catchments, or all if a limit joins them."""
        problem, towns = self.problem, self.terms.towns
        if problem.has_river_standard or problem.budget_per_year < math.inf or SLUDGE in moved:
            return towns
        if self._parts is None or self._parts[0] is not laid:
            arcs = np.concatenate([plan[plan > TREAT] for plan in (laid.layout, problem.today)])
            ends = problem.network.tails[arcs], problem.network.heads[arcs]
            graph = coo_array((np.ones(len(arcs)), ends), shape=(len(laid.layout),) * 2)
            self._parts = laid, connected_components(graph, directed=False)[1]
        parts = self._parts[1]
        is_affected = np.zeros(parts.max() + 1, dtype=bool)
        is_affected[parts[list(moved)]] = True
        return towns[is_affected[parts[towns]]]

    def _likely_years(self, moved: Sequence[int]) -> set[int]:
        problem, years = self.problem, set(self._landmarks)
        for site in (problem.site_at[each] for each in moved if each != SLUDGE):
            if site in problem.plants:
                years |= {*range(problem.plants[site].renewal_year, problem.horizon, problem.lives.plant)}
            if site in self.rulings:
                years.add(self.rulings[site].closed_from)
        return years

    def _joint_moves(self, timed: Timed, catchments: Sequence[int], is_coarse: bool) -> Iterator[Timed]:
        """Catchments that share a sewer gain only together, and under a budget two may have to swap."""
        if len(catchments) > 1:
            yield self.best_year(timed, catchments, is_coarse)
            for year in np.unique(timed.years[list(catchments)]):
                if (
                    1
                    < len(same := [each for each in catchments if timed.years[each] == year])
                    < len(catchments)
                ):
                    yield self.best_year(timed, same, is_coarse)
        for first, second in combinations(
            catchments if len(catchments) <= _MOST_PAIRED and not is_coarse else (), 2
        ):
            yield self.best_year(timed, [first, second], is_coarse=True)
            if timed.years[first] != timed.years[second]:
                years = timed.years.copy()
                years[[first, second]] = years[[second, first]]
                yield self.best_year(self.price(timed.laid, years), [first], is_coarse=True)

    def _layout_faults(self, layout: Plan) -> int:
        """Count the forced links that it does not use, and the forced joins that it does not make."""
        problem, network = self.problem, self.problem.network
        faults = sum(layout[start] != arc for start, arc in problem.locked_arcs)
        for site, ruling in self.rulings.items():
            if ruling.joins is not None:
                node, target = problem.largest_town(site), network.sites[ruling.joins].node
                while node != target and layout[node] > TREAT:
                    node = int(network.heads[layout[node]])
                faults += node != target
        return int(faults)
