"""Everything that is prepared once for a truck, and the search from one site to many."""

from collections.abc import Sequence

import numpy as np

from gis.arrays import Floats, starts_of
from gis.errors import Progress
from gis.extract import Extract
from gis.options import RouteOptions, SensitivePlace
from gis.osm.rules import Bar
from gis.routing.exposure import ExposureSurvey
from gis.routing.network import Network, Samples
from gis.routing.reach import Reach
from gis.routing.search import Ends, Paths, grow_tree, trace_paths
from gis.routing.snapping import Anchor, Snapper
from gis.routing.totals import TURN_ROUND_MINUTES, ArcFacts, add_up, draw_path
from gis.routing.turns import ENTERS_RESTRICTED, TURNS_IN_TRAFFIC, TURNS_ROUND, TurnGraph

# Costs are minutes, or kilometres for `shortest`. These two outweigh any real detour, so that a
# truck turns in traffic only if it must, and enters restricted roads as few times as it can.
_IN_TRAFFIC_COST = 1e4
_RESTRICTED_COST = 1e5
# Noise of this size makes the best path unique, so that it is the same whichever end is searched from.
_TIE_BREAK = 1e-6

Gates = list[tuple[int, float]]  # states, each with the share of its arc that is driven


class Engine:
    def __init__(
        self, extract: Extract, options: RouteOptions, sensitive: Sequence[SensitivePlace], progress: Progress
    ) -> None:
        progress(0.0, "Applying the truck's limits")
        self.network = network = Network(extract, options)
        progress(0.15, "Applying turn restrictions")
        self.turns = TurnGraph(network, options.truck)
        progress(0.3, "Indexing the roads")
        samples = Samples(network)
        progress(0.45, "Finding which roads join up")
        self.reach = Reach(network, self.turns, options.truck)
        self.snapper = Snapper(network, samples, self.reach, options.truck, options.snap_max_m)
        self.survey = ExposureSurvey(
            network, samples, options.exposure, sensitive, lambda: progress(0.6, "Measuring exposure")
        )

        cost = np.repeat(network.edge_m / 1000, 2) if options.prefer == "shortest" else network.arc_minutes
        self._points = np.repeat(self.survey.edge_points, 2)[self.turns.state_arc]
        self._cost = (cost + _TIE_BREAK * np.random.default_rng(0).random(len(cost)))[self.turns.state_arc]
        if options.prefer == "quietest":
            self._cost += options.quiet_minutes_per_point * self._points
        kinds = np.arange(8)
        self._penalties = (
            (kinds & TURNS_ROUND > 0) * TURN_ROUND_MINUTES
            + (kinds & TURNS_IN_TRAFFIC > 0) * _IN_TRAFFIC_COST
            + (kinds & ENTERS_RESTRICTED > 0) * _RESTRICTED_COST
        )
        restricted = network.arc_bars & Bar.ENDS_ONLY.value != 0
        self._facts = ArcFacts(
            self.turns.state_arc,
            network.edge_chainage,
            network.arc_minutes,
            np.repeat(self.reach.through_roads(), 2) & ~restricted,
            restricted,
            network.junction_bars[network.heads] & Bar.ENDS_ONLY.value != 0,
        )
        self._state_is_noted = network.arc_is_noted[self.turns.state_arc]
        self._gates: dict[tuple[Anchor, bool], Gates] = {}

    def search(
        self, hub: Anchor, others: Sequence[Anchor], outward: bool, detour: float = 0.0
    ) -> tuple[Paths, Floats]:
        """Paths and their totals from the hub to the others, or if not `outward` from them to it.

        `detour` is the minutes that the truck gives to avoid one point of exposure.
        """
        cost = self._cost + detour * self._points if detour else self._cost
        root, leaves = self._ends([hub], leaving=outward), self._ends(others, leaving=not outward)
        links = self.turns.forward if outward else self.turns.backward
        label, parent = grow_tree(links, cost, self._penalties, root, leaves)
        paths = trace_paths(label, parent, cost, self.turns.state_arc, root, leaves, outward)
        return paths, add_up(paths, self._facts, self.survey.exposure)

    def line(self, paths: Paths, index: int, start: Anchor, end: Anchor) -> Floats:
        network = self.network
        line = draw_path(
            paths, index, self._facts, network.extract.roads.starts, network.chainage, network.lonlat
        )
        line[0], line[-1] = (start.lon, start.lat), (end.lon, end.lat)
        return line

    def notes(self, paths: Paths) -> dict[int, list[str]]:
        """What each path should list, for those that have anything."""
        steps = np.flatnonzero(self._state_is_noted[paths.states])
        found: dict[int, list[str]] = {}
        owners = np.searchsorted(paths.starts, steps, side="right") - 1
        for path, state in zip(owners.tolist(), paths.states[steps].tolist(), strict=True):
            found.setdefault(path, []).extend(self.network.notes_on(int(self.turns.state_arc[state])))
        return found

    def coincide(self, one: Anchor, other: Anchor) -> bool:
        if one.fraction in (0.0, 1.0) and other.fraction in (0.0, 1.0):
            return self._junction(one) == self._junction(other)
        return one.edge == other.edge and abs(one.fraction - other.fraction) < 1e-9

    def _junction(self, anchor: Anchor) -> int:
        return int(self.network.tails[2 * anchor.edge + int(anchor.fraction)])

    def _ends(self, anchors: Sequence[Anchor], leaving: bool) -> Ends:
        for anchor in anchors:
            if (anchor, leaving) not in self._gates:
                self._gates[anchor, leaving] = self._find_gates(anchor, leaving)
        gates = [self._gates[anchor, leaving] for anchor in anchors]
        return Ends(
            starts_of([len(some) for some in gates]),
            np.array([state for some in gates for state, _ in some], np.int32),
            np.array([share for some in gates for _, share in some], np.float64),
        )

    def _find_gates(self, anchor: Anchor, leaving: bool) -> Gates:
        network = self.network
        at_junction = anchor.fraction in (0.0, 1.0)
        if at_junction and not network.junction_bars[self._junction(anchor)]:
            # Any road of the junction will do, with no turn to make.
            exits = network.arcs_from(self._junction(anchor)).tolist()
            arcs = [(arc if leaving else arc ^ 1, 1.0) for arc in exits]
        else:
            ahead = 1 - anchor.fraction if leaving else anchor.fraction
            arcs = [(2 * anchor.edge, ahead), (2 * anchor.edge + 1, 1 - ahead)]
        gates = [(arc, share) for arc, share in arcs if network.arc_open[arc]]
        if leaving:  # A truck that sets out has no history, but one that arrives may have any.
            return gates
        return gates + [(copy, share) for arc, share in gates for copy in self.turns.copies.get(arc, ())]
