"""The sewers of one plan designed together, so that each leaves as deep as the deepest that arrives.

Dynamic programming from the towns down: for each node, the cheapest way to drain all above it is kept for
each depth at which the sewage could be handed on. That places the pump stations where they cost least.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from optimisation.sewers.problem import Plan, SewerProblem
from optimisation.sewers.sizing import Design, Sizer

_DISTINCT_M = 0.2
"""About one choice is kept for each such step in depth, with the shallowest and the cheapest."""


class _Branch(NamedTuple):
    """One design for the sewer that leaves a node, and for all above it."""

    lift_m: float
    """How far below the junction depth it arrives."""
    cost: float
    node: int
    design: Design | None
    above: tuple["_Branch", ...]


Memo = dict[tuple[int, ...], list[_Branch]]


def design_with_carried_inverts(
    problem: SewerProblem,
    plan: Plan,
    people: Mapping[int, int],
    sizers: Mapping[int, Sizer],
    known: Memo | None = None,
) -> dict[int, Design | None]:
    """The design of the sewer that leaves each node of `sizers`, or None where no pipe will do.

    `people` is the load at each node. A plant's inlet works take the sewage at any depth.
    With `known`, what was worked out for the same branches of an earlier plan is used again.
    """
    arriving: dict[int, list[int]] = defaultdict(list)
    for node in sizers:
        arriving[int(problem.heads[plan[node]])].append(node)
    last_sewers = [node for below, nodes in arriving.items() if below not in sizers for node in nodes]
    going_up = list(last_sewers)
    for node in going_up:
        going_up.extend(arriving[node])
    choices: dict[int, list[_Branch]] = {}
    known = {} if known is None else known
    for node in reversed(going_up):
        inlets = [choices[each] for each in arriving[node]]
        # The memo keeps each list alive, so its identity stands for the whole branch above it.
        if (key := (int(plan[node]), people[node], *map(id, inlets))) not in known:
            known[key] = _extend(node, sizers[node], people[node], inlets)
        choices[node] = known[key]
    chosen = [choices[node][-1] for node in last_sewers]
    for branch in chosen:
        chosen.extend(branch.above)
    return {branch.node: branch.design for branch in chosen}


def _extend(node: int, sizer: Sizer, people: int, inlets: Sequence[list[_Branch]]) -> list[_Branch]:
    """The choices for a node's sewer, from those of its inlets. Each is deeper and cheaper than the last."""
    least_m = max((inlet[0].lift_m for inlet in inlets), default=0.0)
    branches = []
    for lift_m in sorted(
        {least_m, *(each.lift_m for inlet in inlets for each in inlet if each.lift_m > least_m)}
    ):
        above = tuple([each for each in inlet if each.lift_m <= lift_m][-1] for inlet in inlets)
        upstream = sum(each.cost for each in above)
        branches += [
            _Branch(
                sizer.lift_m(design), upstream + sum(sizer.discounted(design, people)), node, design, above
            )
            for design in sizer.options(sizer.rules.junction_depth_m + lift_m)
        ]
    kept: list[_Branch] = []
    for branch in sorted(branches, key=lambda each: (each.lift_m, each.cost)):
        if kept and branch.cost >= kept[-1].cost:
            continue
        if len(kept) > 1 and branch.lift_m < kept[-2].lift_m + _DISTINCT_M:
            kept.pop()
        kept.append(branch)
    return kept or [_Branch(0.0, 0.0, node, None, tuple(inlet[0] for inlet in inlets))]
