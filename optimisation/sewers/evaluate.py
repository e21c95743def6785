"""The plain evaluator: it routes, sizes, prices and simulates a plan afresh, and lists what is wrong."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from optimisation.sewers.inverts import design_with_carried_inverts
from optimisation.sewers.problem import (
    NO_DISCHARGE_MG_L,
    SEA,
    TREAT,
    Goal,
    Plan,
    Prices,
    SewerProblem,
    Site,
    Treatment,
)
from optimisation.sewers.river import Inflow, Station, simulate_network
from optimisation.sewers.sizing import Design, Sizer


class Breach(NamedTuple):
    kind: Literal["undrained", "pipe", "capacity", "lock", "ammonia", "phosphorus"]
    node: int
    """For a limit in the river: the index of the worst station in the profile."""


@dataclass(frozen=True)
class Sewer:
    arc: int
    people: int
    design: Design
    pipe_cost: float
    pump_cost: float
    kwh_a_year: float
    as_new: tuple[float, float]
    """What its pipes, and its pumps, would cost to build, whether or not they exist."""


@dataclass(frozen=True)
class Plant:
    site: int
    type: str
    treatment: Treatment
    people: int
    build_cost: float
    yearly_running_cost: float
    cost: float
    as_new: float
    """What a new plant for these people would cost to build, without its site."""


@dataclass(frozen=True)
class Evaluation:
    """Costs are discounted, unless they are named otherwise."""

    sewers: list[Sewer]
    plants: list[Plant]
    treated_at: dict[int, int]
    """The plant's node, for each town's."""
    profile: list[Station]
    assessed: list[Station]
    """The stations at which the standards apply."""
    breaches: list[Breach]

    @property
    def cost(self) -> float:
        sewers = sum(sewer.pipe_cost + sewer.pump_cost for sewer in self.sewers)
        return sewers + sum(plant.cost for plant in self.plants)

    @property
    def min_do_mg_l(self) -> float:
        return min((station.water.oxygen for station in self.assessed), default=NO_DISCHARGE_MG_L)

    def meets(self, goal: Goal) -> bool:
        return not self.breaches and self.min_do_mg_l >= goal.standard_mg_l and self.cost <= goal.budget


def evaluate(problem: SewerProblem, plan: Plan) -> Evaluation:
    passing, treated_at, breaches = _continuity(problem, plan)
    sizers = {
        node: Sizer(problem, int(plan[node]), passing[node]) for node in sorted(passing) if plan[node] > TREAT
    }
    if problem.rules.carry_inverts:
        designs = design_with_carried_inverts(problem, plan, passing, sizers)
    else:
        designs = {node: sizer.design() for node, sizer in sizers.items()}
    sewers, plants = [], []
    for node, sizer in sizers.items():
        if design := designs[node]:
            people = passing[node]
            costs, kwh = sizer.discounted(design, people), sizer.kwh_a_year(design, people)
            sewers.append(Sewer(int(plan[node]), people, design, *costs, kwh, sizer.as_new(design)))
        else:
            breaches.append(Breach("pipe", node))
    for index, site in enumerate(problem.sites):
        if plan[site.node] <= TREAT and passing[site.node]:
            treatment = site.treatments[TREAT - plan[site.node]]
            if plant := cheapest_plant(problem.prices, site, treatment, passing[site.node], index):
                plants.append(plant)
            else:
                breaches.append(Breach("capacity", site.node))
    profile = simulate_network(problem.rivers, discharges(problem, plants))
    assessed = {
        at: each for at, each in enumerate(profile) if each.has_effluent or problem.limits.whole_river
    }
    breaches += _locks(problem, plan, passing) + _nutrients(problem, assessed)
    return Evaluation(sewers, plants, treated_at, profile, list(assessed.values()), breaches)


def discharges(problem: SewerProblem, plants: list[Plant]) -> list[Inflow]:
    per_head = problem.rules.mean_m3_s_per_head
    return [
        Inflow(site.river_km, plant.people * per_head, plant.treatment.effluent, site.river)
        for plant in plants
        if (site := problem.sites[plant.site]).river != SEA
    ]


def _nutrients(problem: SewerProblem, stations: dict[int, Station]) -> list[Breach]:
    if not stations:
        return []
    breaches, limits = [], problem.limits
    worst = max(stations, key=lambda at: stations[at].water.ammonia)
    if stations[worst].water.ammonia > limits.ammonia_mg_l:
        breaches.append(Breach("ammonia", worst))
    worst = max(stations, key=lambda at: stations[at].water.phosphorus)
    if stations[worst].water.phosphorus > limits.phosphorus_mg_l:
        breaches.append(Breach("phosphorus", worst))
    return breaches


def _continuity(problem: SewerProblem, plan: Plan) -> tuple[Counter[int], dict[int, int], list[Breach]]:
    """Follow each town's sewage to its plant, counting the people whose sewage passes each node."""
    passing: Counter[int] = Counter()
    treated_at, breaches = {}, []
    treatments = {site.node: len(site.treatments) for site in problem.sites}
    for town in problem.people.nonzero()[0].tolist():
        path = [town]
        while (arc := plan[path[-1]]) > TREAT and problem.tails[arc] == path[-1] and len(path) <= len(plan):
            path.append(int(problem.heads[arc]))
        if 0 <= TREAT - arc < treatments.get(path[-1], 0):
            treated_at[town] = path[-1]
            passing.update(dict.fromkeys(path, int(problem.people[town])))
        else:
            breaches.append(Breach("undrained", town))
    return passing, treated_at, breaches


def cheapest_plant(
    prices: Prices, site: Site, treatment: Treatment, people: int, index: int = 0
) -> Plant | None:
    """Return the cheapest type of plant for these people at a site, or None if the site cannot take them."""
    factor, options = treatment.cost_factor, []
    for kind in prices.plants:
        if (most := site.most_people(treatment, kind)) and people <= most:
            added = factor * max(0.0, people - site.existing_people) ** kind.build_power
            upgraded = max(0.0, factor - site.built_factor) * site.existing_people**kind.build_power
            build = site.extra_cost + kind.build * (added + upgraded)
            run = factor * kind.run * people**kind.run_power
            if site.known_running:
                today, known = site.known_running
                by_law = site.built_factor * kind.run * today**kind.run_power
                run += (known - by_law) * min(1.0, people / today) ** kind.run_power
            cost, as_new = (
                build + run * prices.present_worth_factor,
                factor * kind.build * people**kind.build_power,
            )
            options.append(Plant(index, kind.name, treatment, people, build, run, cost, as_new))
    return min(options, key=lambda plant: plant.cost, default=None)


def _locks(problem: SewerProblem, plan: Plan, passing: Counter[int]) -> list[Breach]:
    locks = [(link.start, 2 * index) for index, link in enumerate(problem.links) if link.locked]
    locks += [(site.node, TREAT) for site in problem.sites if site.locked]
    return [
        Breach("lock", node)
        for node, choice in locks
        if max(plan[node], TREAT) != choice or not passing[node]
    ]
