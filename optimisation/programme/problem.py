"""A programme of investment, as a problem. Years count from 0, and loads are in PE.

Today's sewers divide the region into catchments, one for each plant. A programme has a final layout, and a
year for each catchment. Until that year the catchment drains as today, and from then on by the layout.
So a plant that closes late takes, in the meantime, the sewage of those above it that close early.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats
from optimisation.money import capital_recovery_factor
from optimisation.sewers.problem import TREAT, Ints, Plan, SewerProblem

DRY = -99
"""In a layout: no sewage passes this node."""
NEVER = 10_000
"""A year beyond any horizon."""


class Kind(IntEnum):
    """What a project does. The first six are at a site, and the next four along an arc."""

    BUILD = 0
    RENEW = 1
    EXPAND = 2
    UPGRADE = 3
    CLOSE = 4
    SITE_WORKS = 5
    LAY_SEWER = 6
    RENEW_SEWER = 7
    BUILD_PUMPS = 8
    RENEW_PUMPS = 9
    SLUDGE_WORKS = 10


class Project(NamedTuple):
    year: int
    kind: Kind
    place: int
    """A site, an arc, or one of the sludge works."""
    level: int = 0
    """For a plant: the treatment that it has afterwards, as an index into its site's."""
    capacity: float = 0.0
    """For a plant: all that it has afterwards."""


@dataclass(frozen=True, eq=False)
class Programme:
    layout: Plan
    """The final one. A plant's treatment in it holds from the year of the river standards."""
    years: Ints
    """By node: when its catchment starts to follow the layout. It is 0 where nothing changes."""
    projects: Sequence[Project]
    types: Sequence[int]
    """By site: its type of plant, as an index into those of the prices."""
    sludge_year: int = NEVER
    """When the sludge works start to run."""


class Ladder(NamedTuple):
    """A site's treatments, from the one that it has today upwards. Those of one type of plant come last."""

    ranks: Sequence[int]
    offered: Sequence[int] = (0,)
    """Those that a layout may choose for the river's sake. The others only meet obligations."""


class Lives(NamedTuple):
    plant: int = 33
    sewer: int = 80
    pumps: int = 30


@dataclass(frozen=True)
class ExistingPlant:
    """Its capacity and its known OPEX are those of its site, and so is its level: the first."""

    renewal_year: int
    renewal_cost: float | None = None
    """For today's capacity and level. None takes the cost law, for the load that the plant will have."""
    closing_cost: float = 0.0


@dataclass(frozen=True)
class ExistingSewer:
    capacity: float
    pipe_cost: float
    """As new, like the next."""
    pump_cost: float
    kwh_per_pe: float
    pipe_renewal_year: int = NEVER
    pump_renewal_year: int = NEVER


class Obligation(NamedTuple):
    """From this year, each plant with at least this load needs treatment of at least this rank."""

    year: int
    rank: int
    from_pe: float = 0.0
    site: int = -1
    """The only site that it applies to, or -1 for all."""


@dataclass(frozen=True)
class Ruling:
    """What the user has decided for a plant."""

    open_until: int = 0
    """It is in use in every year before this."""
    closed_from: int = NEVER
    joins: int | None = None
    """The site that its sewage goes to, or through."""
    least_capacity: float = 0.0
    capacity_year: int = 0


@dataclass(frozen=True)
class SludgeWorks:
    """Digesters and the like, which are built together or not at all."""

    capex: Sequence[float] = ()
    lives: Sequence[int] = ()
    opex_change: float = 0.0
    """A year, once they are built. A saving is negative."""
    hosts: Sequence[int] = ()
    """The sites whose plants must be in use from then on."""


@dataclass(frozen=True, eq=False)
class ProgrammeProblem:
    network: SewerProblem
    """Its people are each node's highest load, and its years are the horizon."""
    loads: Floats
    """Shape (nodes, years)."""
    today: Plan
    """DRY at towns that are not yet served, and wherever no sewage passes."""
    ladders: Sequence[Ladder]
    """By site."""
    plants: Mapping[int, ExistingPlant] = field(default_factory=dict)
    """By site."""
    sewers: Mapping[int, ExistingSewer] = field(default_factory=dict)
    """By arc."""
    obligations: Sequence[Obligation] = ()
    rulings: Mapping[int, Ruling] = field(default_factory=dict)
    sludge: SludgeWorks = SludgeWorks()
    lives: Lives = field(default_factory=Lives)
    design_years: int = 25
    """A plant is sized for its highest load this far ahead."""
    budget_per_year: float = math.inf
    standard_mg_l: float = -math.inf
    """Of oxygen. The limits on nutrients are the network's."""
    standards_year: int = 0

    @property
    def horizon(self) -> int:
        return int(self.loads.shape[1])

    @property
    def has_river_standard(self) -> bool:
        limits = self.network.limits
        return self.standard_mg_l > -math.inf or min(limits.ammonia_mg_l, limits.phosphorus_mg_l) < math.inf

    @cached_property
    def pump_upkeep(self) -> float:
        """The sewer planner's share, less what it puts by for renewals, since those are projects here."""
        rate = self.network.prices.discount_rate
        return max(
            0.0, self.network.prices.pump_upkeep - (capital_recovery_factor(rate, self.lives.pumps) - rate)
        )

    @cached_property
    def site_at(self) -> dict[int, int]:
        """The index of the site on each node that has one."""
        return {site.node: index for index, site in enumerate(self.network.sites)}

    @cached_property
    def catchments(self) -> Ints:
        """By node: the node of the plant that it drains to today, or -1."""
        return outlets_of(self.network, self.today)

    @cached_property
    def locked_arcs(self) -> list[tuple[int, int]]:
        """The arcs that the final layout must use, each after the node that it leaves."""
        return [(link.start, 2 * index) for index, link in enumerate(self.network.links) if link.locked]

    def largest_town(self, site: int) -> int:
        """Return the node with the most people in a site's catchment, or the site's own if it has none."""
        node = self.network.sites[site].node
        people = self.network.people * (self.catchments == node)
        return int(people.argmax()) if people.any() else node


def outlets_of(network: SewerProblem, layout: Plan) -> Ints:
    """Return the node at which each node's sewage is treated, or -1 if it is dry or leads to no plant."""
    count = len(layout)
    heads = network.heads[np.maximum(layout, 0)] if network.links else layout
    onward = np.where(layout >= 0, heads, np.arange(count))
    for _ in range(count.bit_length()):
        onward = onward[onward]
    return np.where((layout[onward] <= TREAT) & (layout[onward] > DRY), onward, -1)


def loads_along(network: SewerProblem, layout: Plan) -> dict[int, int]:
    """Return the people whose sewage passes each node that any passes. The layout must have no loop."""
    choices, heads, passing = layout.tolist(), network.heads.tolist(), dict[int, int]()
    for node in np.flatnonzero(network.people).tolist():
        people = int(network.people[node])
        while choices[node] > DRY:
            passing[node] = passing.get(node, 0) + people
            if choices[node] <= TREAT:
                break
            node = heads[choices[node]]
    return passing
