"""Simple plans, from which the search starts."""

import heapq
import math
from collections import Counter

import numpy as np

from optimisation.sewers.evaluate import cheapest_plant
from optimisation.sewers.network import FREE, Network
from optimisation.sewers.problem import TREAT, Plan, SewerProblem, Site
from optimisation.sewers.tariff import FIXED, PER_HEAD, class_of

_METRES_PER_M_OF_RISE = 50.0


def nearest_plant_plan(problem: SewerProblem) -> Plan:
    """Return the plan in which each node drains the shortest way to a site. It is FREE if there is none.

    A site with no room for more than its own town is a last resort.
    """
    locks = _locked_arcs(problem)
    arriving: list[list[int]] = [[] for _ in problem.people]
    for arc in _open_arcs(problem):
        arriving[problem.heads[arc]].append(arc)
    plan = np.full(len(problem.people), FREE, dtype=np.int64)
    queue = sorted(
        (not _takes_others(problem, site), 0.0, site.node, TREAT)
        for site in problem.sites
        if site.node not in locks
    )
    while queue:
        is_last_resort, metres, node, choice = heapq.heappop(queue)
        if plan[node] == FREE:
            plan[node] = choice
            for arc in arriving[node]:
                further = metres + problem.links[arc // 2].chainage_m[-1]
                heapq.heappush(queue, (is_last_resort, further, int(problem.tails[arc]), arc))
    return plan


def local_plan(problem: SewerProblem) -> Plan:
    """Return the plan that needs no regional planning: each town uses the nearest site that has room.

    Existing sewers are followed, and count as no distance. A hamlet treats on site unless a sewer passes
    through it. Each plant has its cheapest treatment. The plan may break a limit, so evaluate it.
    """
    plan, loads = nearest_plant_plan(problem), Counter[int]()
    sites = {site.node: site for site in problem.sites if site.node not in _locked_arcs(problem)}
    leaving: list[list[int]] = [[] for _ in problem.people]
    for arc in _open_arcs(problem):
        leaving[problem.tails[arc]].append(arc)
    plant_of: dict[int, int] = {}
    """By node that carries sewage."""

    def plant_with_room(node: int, town: int) -> int | None:
        site = sites.get(plant_of.get(node, node))
        if site is None or (site.node != town and not _takes_others(problem, site)):
            return None
        return site.node if loads[site.node] + problem.people[town] <= problem.room_at(site) else None

    def way_to_a_plant(town: int) -> list[int]:
        """Return the arcs to the nearest site or sewer that can take the town."""
        queue, seen = [(0.0, town, list[int]())], set()
        while queue:
            metres, node, arcs = heapq.heappop(queue)
            if plant_with_room(node, town) is not None:
                return arcs
            if node not in seen and node not in plant_of:
                seen.add(node)
                for arc in leaving[node]:
                    step = (metres + _weighted_m(problem, arc), int(problem.heads[arc]), [*arcs, arc])
                    heapq.heappush(queue, step)
        return _arcs_from(problem, plan, town)

    for town in sorted(problem.people.nonzero()[0].tolist(), key=lambda node: -problem.people[node]):
        if plan[town] == FREE:
            continue
        arcs = [] if town in plant_of else way_to_a_plant(town)
        end = int(problem.heads[arcs[-1]]) if arcs else town
        if end not in plant_of:
            plan[end], plant_of[end] = TREAT, end
        for arc in arcs:
            plan[problem.tails[arc]], plant_of[int(problem.tails[arc])] = arc, plant_of[end]
        loads[plant_of[end]] += int(problem.people[town])
    for node, people in loads.items():
        offers = [
            cheapest_plant(problem.prices, sites[node], each, people) for each in sites[node].treatments
        ]
        plan[node] = TREAT - int(np.argmin([plant.cost if plant else math.inf for plant in offers]))
    return plan


def centralised_plan(problem: SewerProblem, net: Network, site: Site, others: Plan) -> Plan:
    """Return the plan in which all that can reach the site drains there, by the cheapest way for a trunk.

    The rest keeps its choices in `others`.
    """
    people = max(1.0, net.total_people / 10)
    line = net.tariff[:, class_of(people)]
    costs = (line[:, FIXED] + line[:, PER_HEAD] * people).tolist()
    arriving: list[list[int]] = [[] for _ in problem.people]
    for arc in net.choices[net.choices > TREAT].tolist():
        arriving[net.heads[arc]].append(arc)
    plan, reached, queue = others.copy(), set(), [(0.0, site.node, TREAT)]
    while queue:
        cost, node, choice = heapq.heappop(queue)
        if node not in reached and cost < np.inf:
            reached.add(node)
            plan[node] = choice
            for arc in arriving[node]:
                heapq.heappush(queue, (cost + costs[arc], int(problem.tails[arc]), arc))
    return plan


def _locked_arcs(problem: SewerProblem) -> dict[int, int]:
    return {link.start: 2 * index for index, link in enumerate(problem.links) if link.locked}


def _open_arcs(problem: SewerProblem) -> list[int]:
    locks = _locked_arcs(problem)
    return [
        arc
        for arc, tail in enumerate(problem.tails.tolist())
        if not (arc % 2 and problem.links[arc // 2].one_way) and locks.get(tail, arc) == arc
    ]


def _takes_others(problem: SewerProblem, site: Site) -> bool:
    return bool(site.max_people > problem.people[site.node])


def _weighted_m(problem: SewerProblem, arc: int) -> float:
    """Return the length of new sewer that an arc needs, with more for hard ground and for climbing."""
    link = problem.links[arc // 2]
    if link.existing_diameter_m and not arc % 2:
        return 0.0
    chainage_m, ground_m = problem.profile(arc)
    return float(chainage_m[-1] * link.cost_factor + _METRES_PER_M_OF_RISE * (ground_m.max() - ground_m[0]))


def _arcs_from(problem: SewerProblem, plan: Plan, node: int) -> list[int]:
    arcs = []
    while plan[node] > TREAT:
        arcs.append(int(plan[node]))
        node = int(problem.heads[arcs[-1]])
    return arcs
