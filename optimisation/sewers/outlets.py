"""The network as the bound sees it: hubs, each with outlets that lead to another hub or into a plant."""

from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.sewers.network import (
    BUILD,
    BUILD_POWER,
    EXISTING,
    EXTRA,
    FREE,
    MOST,
    RUN,
    RUN_POWER,
    RUN_SHIFT,
    TODAY,
    Network,
)
from optimisation.sewers.problem import TREAT, Ints
from optimisation.sewers.tariff import FIXED, PER_HEAD, class_tops

_CLASSES_A_BRACKET = 20


class Outlets(NamedTuple):
    """Hubs are numbered from 0, and one more stands for all plants. Towns are numbered apart."""

    people: Floats
    """By town."""
    home: Ints
    """Each town's hub."""
    town_at: Ints
    """Each hub's town, or -1."""
    is_needed: Mask
    """Whether every plan uses an outlet of the hub."""
    first: Ints
    """Hub h has the outlets from `first[h]` up to `first[h + 1]`."""
    head: Ints
    pair: Ints
    """Shared by the sewers between two hubs, of which a plan uses one at most. -1 for a plant."""
    option: Ints
    """The plant option, or -1 for a sewer."""
    most: Floats
    """The greatest load. A negative one closes the outlet."""
    least_class: Ints
    edges: Floats
    """Class k holds the loads from `edges[k]` to `edges[k + 1]`."""
    lines: Floats
    """Shape (outlets, classes, 2): no load in the class costs less than FIXED + PER_HEAD × load."""
    floor: Floats
    """Shape (outlets, classes): the least cost of this class or any above it."""
    bracket_edges: Floats
    brackets: Floats
    """As `edges` and `lines`, for brackets of several classes."""

    def split_at(self, outlet: int, load: float) -> tuple["Outlets", "Outlets"]:
        """Two cases that cover every plan: the outlet takes up to about this load, or it is used for more."""
        k = max(1, int(np.searchsorted(self.edges, load)) - 1)
        hub = int(np.searchsorted(self.first, outlet, "right")) - 1
        capped, alone = self.most.copy(), self.most.copy()
        capped[outlet] = min(capped[outlet], self.edges[k])
        alone[self.first[hub] : self.first[hub + 1]], alone[outlet] = -1.0, self.most[outlet]
        least_class, is_needed = self.least_class.copy(), self.is_needed.copy()
        least_class[outlet], is_needed[hub] = max(k, least_class[outlet]), True
        return self._replace(most=capped), self._replace(
            most=alone, least_class=least_class, is_needed=is_needed
        )


def build_outlets(net: Network, most_treated: Floats) -> Outlets:
    """`most_treated` caps the load of each plant option."""
    edges = np.append(0.0, class_tops(net.total_people))
    hub_of = np.cumsum(net.is_hub) - 1
    towns = np.flatnonzero(net.people)
    pairs: dict[frozenset[int], int] = {}
    first, ends, most, lines = [0], [], [], []
    for node in net.hubs.tolist():
        for choice in net.choices[net.first[node] : net.first[node + 1]].tolist():
            if choice <= TREAT:
                option = net.option_at[node] + TREAT - choice
                ends.append((len(net.hubs), -1, option))
                most.append(min(most_treated[option], net.plants[option, :, MOST].max(), net.total_people))
                lines.append(_plant_lines(net.plants[option], edges))
            elif (arcs := _to_next_hub(net, choice)) and (head := int(net.heads[arcs[-1]])) != node:
                ends.append((hub_of[head], pairs.setdefault(frozenset((node, head)), len(pairs)), -1))
                most.append(net.total_people)
                lines.append(net.tariff[arcs].sum(axis=0))
        first.append(len(ends))
    table = np.array(lines)
    at_bottom = table[:, :, FIXED] + table[:, :, PER_HEAD] * edges[:-1]
    town_at = np.full(len(net.hubs) + 1, -1)
    town_at[hub_of[towns]] = np.arange(len(towns))
    head_hub, pair, options = np.ascontiguousarray(np.array(ends, dtype=np.int64).T)
    return Outlets(
        people=net.people[towns].astype(np.float64),
        home=hub_of[towns],
        town_at=town_at,
        is_needed=(net.people[net.hubs] > 0) | (net.lock[net.hubs] != FREE),
        first=np.array(first),
        head=head_hub,
        pair=pair,
        option=options,
        most=np.array(most, dtype=np.float64),
        least_class=np.zeros(len(most), dtype=np.int64),
        edges=edges,
        lines=table,
        floor=np.ascontiguousarray(np.minimum.accumulate(at_bottom[:, ::-1], axis=1)[:, ::-1]),
        bracket_edges=np.append(edges[:-1:_CLASSES_A_BRACKET], edges[-1]),
        brackets=_bracket_lines(table, edges),
    )


def _bracket_lines(lines: Floats, edges: Floats) -> Floats:
    """Return a line under each outlet's cost in each bracket: its chord, lowered as far as is needed."""
    low, high = (lines[:, :, FIXED] + lines[:, :, PER_HEAD] * loads for loads in (edges[:-1], edges[1:]))
    least, brackets = np.minimum(low, high).min(axis=1), []
    for first in range(0, len(edges) - 1, _CLASSES_A_BRACKET):
        part, loads = slice(first, first + _CLASSES_A_BRACKET), edges[first : first + _CLASSES_A_BRACKET + 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            chord = (high[:, part][:, -1] - low[:, first]) / (loads[-1] - loads[0])
            # Across a jump in cost, the chord would promise too much for small loads.
            slope = np.fmin(chord, (low[:, first] - least) / loads[0])
        slope = np.where(np.isfinite(slope), np.maximum(slope, 0.0), 0.0)[:, None]
        fixed = np.minimum(low[:, part] - slope * loads[:-1], high[:, part] - slope * loads[1:]).min(axis=1)
        brackets.append(np.column_stack([fixed, slope]))
    return np.stack(brackets, axis=1)


def _to_next_hub(net: Network, arc: int) -> list[int]:
    """The arcs from this one on. Empty if they meet a one-way link head on."""
    arcs = [arc]
    while arcs and not net.is_hub[node := net.heads[arcs[-1]]]:
        onward = [each for each in net.choices[net.first[node] : net.first[node + 1]] if each != arcs[-1] ^ 1]
        arcs = [*arcs, *onward] if onward else []
    return arcs


def _plant_lines(laws: Floats, edges: Floats) -> Floats:
    """A line under a plant's cost in each class. The rows of `laws` are its types.

    With powers of at most 1, the cheapest type's cost is concave, and so lies above its chord, except across
    the existing capacity, or today's load at a plant that is cheap to run. There the line is level,
    as the cost never falls.
    """
    law = laws.T[:, :, None]
    costs = law[EXTRA] + law[BUILD] * np.maximum(edges - law[EXISTING], 0) ** law[BUILD_POWER]
    costs += law[RUN] * edges ** law[RUN_POWER]
    costs += law[RUN_SHIFT] * np.minimum(edges, law[TODAY]) ** law[RUN_POWER]
    fits = law[MOST] > edges[:-1]
    low, high = (np.where(fits, ends, np.inf).min(axis=0) for ends in (costs[:, :-1], costs[:, 1:]))
    is_level = np.isinf(low)
    for kink in (laws[0, EXISTING], laws[0, TODAY] * (laws[:, RUN_SHIFT] < 0).any()):
        is_level |= (edges[:-1] < kink) & (kink < edges[1:])
    rate = np.subtract(high, low, out=np.zeros_like(low), where=~is_level) / np.diff(edges)
    return np.column_stack([low - rate * edges[:-1], rate])
