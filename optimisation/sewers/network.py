"""A problem as the arrays that the compiled search reads."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.sewers.problem import TREAT, Ints, Plan, SewerProblem
from optimisation.sewers.screen import Screen, build_screen

FREE = -9
"""No choice at all. It lies below every treatment."""
MOST, BUILD, BUILD_POWER, RUN, RUN_POWER, EXISTING, EXTRA, TODAY, RUN_SHIFT = range(9)


class Network(NamedTuple):
    people: Ints
    total_people: int
    heads: Ints
    first: Ints
    choices: Ints
    """Node n may choose among `choices[first[n]:first[n + 1]]`: arcs, and treatments at a site."""
    lock: Ints
    """The arc that a node must use, TREAT if it must have a plant, or FREE."""
    is_hub: Mask
    """False for a node that only joins two links, where there is nothing to decide."""
    hubs: Ints
    option_at: Ints
    """The index of a node's first plant option, or -1. Its treatment k is the kth option after that."""
    plants: Floats
    """The cost laws by plant option and type, with columns MOST to RUN_SHIFT. Running costs are discounted.

    RUN_SHIFT is added to RUN for the load up to TODAY, where the running cost is known.
    """
    tariff: Floats
    """Shape (arcs, classes, 2): see `tariff.py`."""
    screen: Screen


def build_network(problem: SewerProblem, tariff: Floats) -> Network:
    count = len(problem.people)
    lock, option_at = np.full(count, FREE, dtype=np.int64), np.full(count, -1, dtype=np.int64)
    choices: list[list[int]] = [[] for _ in range(count)]
    options = 0
    for site in problem.sites:
        option_at[site.node] = options
        options += len(site.treatments)
        choices[site.node] += [TREAT - k for k in range(len(site.treatments))]
        if site.locked:
            lock[site.node] = TREAT
    for index, link in enumerate(problem.links):
        choices[link.start].append(2 * index)
        if not link.one_way:
            choices[link.end].append(2 * index + 1)
        if link.locked:
            lock[link.start] = 2 * index
    for node in np.flatnonzero(lock != FREE).tolist():
        choices[node] = [each for each in choices[node] if max(each, TREAT) == lock[node]]
    links_at = np.bincount(problem.tails, minlength=count)
    is_hub = (links_at != 2) | (problem.people > 0) | (option_at >= 0) | (lock != FREE)
    return Network(
        people=problem.people.astype(np.int64),
        total_people=int(problem.people.sum()),
        heads=np.ascontiguousarray(problem.heads),
        first=np.cumsum([0, *map(len, choices)], dtype=np.int64),
        choices=np.array([choice for each in choices for choice in each], dtype=np.int64),
        lock=lock,
        is_hub=is_hub,
        hubs=np.flatnonzero(is_hub).astype(np.int64),
        option_at=option_at,
        plants=_plant_laws(problem),
        tariff=tariff,
        screen=build_screen(problem),
    )


def links_used(net: Network, plan: Plan) -> set[int]:
    used = set()
    for node in np.flatnonzero(net.people).tolist():
        while (arc := int(plan[node])) > TREAT and arc // 2 not in used:
            used.add(arc // 2)
            node = net.heads[arc]
    return used


def restricted_to_links(net: Network, link_sets: Iterable[set[int]]) -> Network:
    """The network in which nodes may choose only these links."""
    kept = (net.choices <= TREAT) | np.isin(net.choices // 2, list(set().union(*link_sets)))
    return net._replace(choices=net.choices[kept], first=np.append(0, np.cumsum(kept))[net.first])


def _plant_laws(problem: SewerProblem) -> Floats:
    present_worth_factor = problem.prices.present_worth_factor
    laws = np.zeros((len(problem.plant_options), len(problem.prices.plants), RUN_SHIFT + 1))
    for by_type, (site, treatment) in zip(laws, problem.plant_options, strict=True):
        upgrade = max(0.0, treatment.cost_factor - site.built_factor)
        for law, kind in zip(by_type, problem.prices.plants, strict=True):
            law[MOST] = site.most_people(treatment, kind)
            law[[BUILD, BUILD_POWER]] = treatment.cost_factor * kind.build, kind.build_power
            law[[RUN, RUN_POWER]] = treatment.cost_factor * kind.run * present_worth_factor, kind.run_power
            law[EXISTING] = site.existing_people
            law[EXTRA] = site.extra_cost + upgrade * kind.build * site.existing_people**kind.build_power
            if site.known_running:
                law[TODAY], per_year = site.known_running
                shift = per_year / law[TODAY] ** kind.run_power - site.built_factor * kind.run
                law[RUN_SHIFT] = shift * present_worth_factor
    return laws
