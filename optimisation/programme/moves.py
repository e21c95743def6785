"""Changes to a layout that concern one plant: keep it, close it, or treat to another level."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from optimisation.arrays import Floats, Mask
from optimisation.monitor import Monitor, StoppedError
from optimisation.programme.problem import DRY, ProgrammeProblem, Ruling, outlets_of
from optimisation.sewers.problem import TREAT, Ints, Plan
from optimisation.sewers.tariff import FIXED, PER_HEAD, build_tariff, class_of
from optimisation.threads import core_count

_NEIGHBOURS = 4


class Moves:
    def __init__(self, problem: ProgrammeProblem, monitor: Monitor) -> None:
        self._problem, self._network = problem, problem.network
        with ThreadPoolExecutor(core_count(), "outfall-programme") as pool:
            self._tariff = build_tariff(problem.network, pool, lambda: monitor.cancelled)
        if monitor.cancelled:
            raise StoppedError
        ends = zip(self._network.tails.tolist(), self._network.heads.tolist(), strict=True)
        self._arcs = {pair: arc for arc, pair in enumerate(ends)}

    def kept(self, layout: Plan, site: int) -> Plan:
        """Return the layout with a site's catchment as it is today."""
        return np.where(
            self._problem.catchments == self._network.sites[site].node, self._problem.today, layout
        )

    def around(self, layout: Plan, site: int, rulings: Mapping[int, Ruling]) -> Iterator[tuple[Plan, float]]:
        """Yield each other layout for this site, with a rough cost of the sewer that it adds."""
        problem, node, ruling = self._problem, self._network.sites[site].node, rulings.get(site, Ruling())
        kept, is_open = self.kept(layout, site), DRY < layout[node] <= TREAT
        if (
            ruling.closed_from >= problem.horizon
            and ((kept > TREAT) | (layout > TREAT))[kept != layout].any()
        ):
            yield kept, 0.0
        for level in problem.ladders[site].offered if problem.has_river_standard and is_open else ():
            yield _with_choice(layout, node, TREAT - level), 0.0
        if ruling.open_until < problem.horizon and (is_open or problem.catchments[node] == node):
            staying = tuple(
                self._network.sites[at].node
                for at, each in rulings.items()
                if each.open_until >= problem.horizon
            )
            yield from self._closed(layout if is_open else kept, node, ruling.joins, staying)

    def neighbours(self, layout: Plan, site: int) -> list[int]:
        """Return the sites of the plants whose sewers are the cheapest to reach, today's or the layout's."""
        node, found = self._network.sites[site].node, []
        costs, _ = self._routes(
            node, max(1, int(self._network.people[self._problem.catchments == node].sum()))
        )
        for outlets in (outlets_of(self._network, layout), self._problem.catchments):
            found += [self._problem.site_at[each] for each in _nearest(costs, outlets, node)]
        return list(dict.fromkeys(found))

    def trees(self, layout: Plan) -> Iterator[Mask]:
        """Yield the nodes of each plant's tree of sewers. A whole tree can be laid over any other layout."""
        outlets = outlets_of(self._network, layout)
        return (outlets == outlet for outlet in np.unique(outlets[outlets >= 0]))

    def _closed(
        self, layout: Plan, node: int, joins: int | None, staying: tuple[int, ...]
    ) -> Iterator[tuple[Plan, float]]:
        """Yield ways to pipe a plant's sewage to another, passing none of those that are `staying`."""
        network, outlets = self._network, outlets_of(self._network, layout)
        if not (people := network.people * (outlets == node)).any():
            return
        if joins is not None:
            target = network.sites[joins].node
            layout = layout if outlets[target] >= 0 else _with_choice(layout, target, TREAT)
        # Where one town is all that a plant serves, the sewer need not start at the plant.
        for start in dict.fromkeys([node, *np.flatnonzero(people == people.sum()).tolist()]):
            costs, before = self._routes(start, int(people.sum()), staying)
            ends = (
                [each for pair in _nearest(costs, outlets, node).items() for each in pair]
                if joins is None
                else [target]
            )
            for end in (end for end in dict.fromkeys(ends) if np.isfinite(costs[end])):
                yield self._piped(layout, before, end, outlets if joins is None else None), costs[end]
        if joins is None:
            yield from self._handed_back(layout, node, int(people.sum()), staying)
        for arc in np.flatnonzero((network.tails == node) & (outlets[network.heads] >= 0)).tolist():
            if outlets[network.heads[arc]] != node and np.isfinite(
                cost := self._tariff[arc, class_of(people.sum()), FIXED]
            ):
                yield _with_choice(layout, node, arc), cost

    def _handed_back(
        self, layout: Plan, node: int, people: int, staying: tuple[int, ...]
    ) -> Iterator[tuple[Plan, float]]:
        """Yield ways to close a plant in favour of the nearest, or the largest, that the layout closes."""
        sites = self._network.sites
        costs, before = self._routes(node, people, staying)
        closed = [
            sites[at]
            for at in self._problem.plants
            if layout[sites[at].node] > TREAT and np.isfinite(costs[sites[at].node])
        ]
        roomy = [site for site in closed if site.max_people >= people]
        nearest = min(roomy, key=lambda site: costs[site.node], default=None)
        largest = max(roomy, key=lambda site: site.existing_people, default=None)
        for end in {site.node for site in (nearest, largest) if site}:
            yield self._piped(_with_choice(layout, end, TREAT), before, end, None), costs[end]

    def _piped(self, layout: Plan, before: Ints, end: int, outlets: Ints | None) -> Plan:
        """Lay the path to `end`. With `outlets`, only as far as the first sewer that already leads there."""
        path, layout = [end], layout.copy()
        while before[path[-1]] >= 0:
            path.append(int(before[path[-1]]))
        for tail, head in pairwise(reversed(path)):
            if outlets is not None and outlets[tail] == outlets[end]:
                break
            layout[tail] = self._arcs[tail, head]
        return layout

    def _routes(self, start: int, people: int, staying: tuple[int, ...] = ()) -> tuple[Floats, Ints]:
        """Return the cost of the cheapest sewer from here to each node, and the node before each."""
        size = class_of(people)
        costs = self._tariff[:, size, FIXED] + self._tariff[:, size, PER_HEAD] * people
        usable, count = np.isfinite(costs) & ~np.isin(self._network.tails, staying), len(self._network.people)
        ends = self._network.tails[usable], self._network.heads[usable]
        graph = csr_array((costs[usable] + 1e-6, ends), shape=(count, count))
        reached, before = dijkstra(graph, indices=start, return_predecessors=True)
        return reached, before


def _with_choice(layout: Plan, node: int, choice: int) -> Plan:
    return np.where(np.arange(len(layout)) == node, choice, layout)


def _nearest(costs: Floats, outlets: Ints, own: int) -> dict[int, int]:
    """Return the nearest other plants' nodes, each with the nearest node that drains to it."""
    found: dict[int, int] = {}
    reached = np.flatnonzero(np.isfinite(costs) & (outlets >= 0) & (outlets != own))
    for node in reached[np.argsort(costs[reached], kind="stable")].tolist():
        found.setdefault(int(outlets[node]), node)
        if len(found) == _NEIGHBOURS:
            break
    return found
