"""The sewers of a layout, designed quickly enough for a search to try many layouts."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.programme.problem import DRY, ExistingSewer, loads_along, outlets_of
from optimisation.sewers.inverts import Memo, design_with_carried_inverts
from optimisation.sewers.problem import TREAT, Plan, SewerProblem
from optimisation.sewers.sizing import Design, Sizer
from optimisation.sewers.tariff import class_of, class_tops

NEW_PIPE, NEW_PUMPS, NEW_KWH = range(3)
_MOST_KEPT = 20_000


@dataclass(frozen=True, eq=False)
class Laid:
    """A layout whose sewers have been designed."""

    layout: Plan
    """DRY wherever no sewage passes."""
    new: Floats
    """By node, for the arc that leaves it: NEW_PIPE to NEW_KWH. NEW_PIPE is NaN if the old sewer will do."""


class _RememberingSizer(Sizer):
    """Serves every load of one size class, and designs each thing once."""

    def __init__(self, problem: SewerProblem, arc: int, people: int) -> None:
        super().__init__(problem, arc, people)
        self._options: dict[float, list[Design]] = {}

    def options(self, depth_m: float) -> list[Design]:
        if depth_m not in self._options:
            self._options[depth_m] = self._undominated(super().options(depth_m))
        return self._options[depth_m]

    def _undominated(self, designs: list[Design]) -> list[Design]:
        """Leave out each design that another beats in depth, and in cost for every load of the class."""
        merits = [
            (self.lift_m(each), sum(self.discounted(each, self._most_people)), sum(self.discounted(each, 0)))
            for each in designs
        ]
        kept: list[int] = []
        for at in sorted(range(len(designs)), key=merits.__getitem__):
            if not any(
                merits[other][1] <= merits[at][1] and merits[other][2] <= merits[at][2] for other in kept
            ):
                kept.append(at)
        return [designs[at] for at in sorted(kept)]

    def old_sewer(self) -> Design | None:
        return self._reused(self.rules.junction_depth_m)


class PipeDesigner:
    """Designs each plant's tree of sewers, and remembers it for other layouts that have the same tree."""

    def __init__(self, network: SewerProblem) -> None:
        self._network = network
        self._sizers: dict[tuple[int, int], Sizer] = {}
        self._branches: Memo = {}
        self._trees: dict[tuple[int, ...], Floats | None] = {}

    def lay(self, layout: Plan) -> Laid | None:
        """Return None if a town reaches no plant, or if no pipe can carry some flow."""
        network = self._network
        outlets = outlets_of(network, layout)
        if (outlets[network.people > 0] < 0).any():
            return None
        passing, trees = loads_along(network, layout), defaultdict(list)
        wet, new = np.full_like(layout, DRY), np.full((len(layout), 3), np.nan)
        wet[list(passing)] = layout[list(passing)]
        for node in np.flatnonzero(wet > TREAT).tolist():
            trees[outlets[node]].append(node)
        for nodes in trees.values():
            key = tuple(wet[nodes].tolist())
            if key not in self._trees:
                self._trees[key] = self._design(wet, nodes, passing)
            if (costs := self._trees[key]) is None:
                return None
            new[nodes] = costs
        return Laid(wet, new)

    def _design(self, layout: Plan, nodes: list[int], passing: dict[int, int]) -> Floats | None:
        if len(self._sizers) > _MOST_KEPT:
            self._sizers.clear()
        if len(self._branches) > 5 * _MOST_KEPT:
            self._branches.clear()
        sizers = {node: self._sizer(int(layout[node]), passing[node]) for node in nodes}
        if self._network.rules.carry_inverts:
            designs = design_with_carried_inverts(self._network, layout, passing, sizers, self._branches)
        else:
            designs = {node: sizer.design() for node, sizer in sizers.items()}
        rows = []
        for node, sizer in sizers.items():
            if (design := designs[node]) is None:
                return None
            pipe, pumps = (math.nan, math.nan) if design.existing else sizer.as_new(design)
            rows.append((pipe, pumps, sizer.kwh_a_year(design, 1.0)))
        return np.array(rows)

    def _sizer(self, arc: int, people: int) -> Sizer:
        if (key := (arc, class_of(people))) not in self._sizers:
            self._sizers[key] = _RememberingSizer(self._network, arc, people)
        return self._sizers[key]


def existing_sewer(network: SewerProblem, arc: int, people: int) -> ExistingSewer | None:
    """Return what the old sewer on an arc can carry and is worth, with its pumps sized for these people."""
    tops = [int(top) for top in class_tops(max(1, int(network.people.sum())))]
    low, high = 0, len(tops)
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (middle + 1, high) if _RememberingSizer(network, arc, tops[middle]).old_sewer() else (low, middle)
        )
    if not low:
        return None
    sizer = _RememberingSizer(network, arc, min(max(people, 1), tops[low - 1]))
    design = sizer.old_sewer()
    assert design, "A sewer that carries a load carries any smaller one."
    return ExistingSewer(tops[low - 1], *sizer.as_new(design), sizer.kwh_a_year(design, 1.0))
