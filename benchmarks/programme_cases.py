"""Small invented districts for the master plan, and their complete enumeration."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from optimisation.programme.evaluate import evaluate
from optimisation.programme.pipes import PipeDesigner, existing_sewer
from optimisation.programme.problem import (
    ExistingPlant,
    Ladder,
    Lives,
    Obligation,
    ProgrammeProblem,
    SludgeWorks,
)
from optimisation.programme.timing import SLUDGE, Timed, Timer
from optimisation.sewers.problem import TREAT, Link, Prices, Rules, SewerProblem, Site, Treatment

_LEVELS = (Treatment("secondary", 1.0), Treatment("nutrient removal", 1.3))
_YEARS, _LIVES = 6, Lives(plant=4, sewer=10, pumps=5)
"""A short horizon, with lives and interest scaled to match, so that every year can be tried."""


def small_district(seed: int, plants: int) -> ProgrammeProblem:
    """Each town has its plant. Some cases have growth, an obligation, sludge works or a budget."""
    rng = np.random.default_rng(seed)
    places, levels = rng.uniform(0, 4000, (plants, 2)), rng.uniform(0, 60, plants)
    growth = 1 + rng.choice([0, 0.06], plants)[:, None]
    loads = np.exp(rng.uniform(5, 8.5, plants)).round()[:, None] * growth ** np.arange(_YEARS)
    pairs = {(int(np.hypot(*(places[:at] - places[at]).T).argmin()), at) for at in range(1, plants)}
    pairs |= {tuple(sorted(rng.choice(plants, 2, replace=False).tolist()))}
    links = [
        Link(start, end, np.array([0, 200 + math.dist(places[start], places[end])]), levels[[start, end]])
        for start, end in sorted(pairs)
    ]
    if rng.random() < 0.3:
        links[0] = replace(links[0], existing_diameter_m=0.2, existing_slope=0.005)
    sites = [
        Site(
            node,
            treatments=_LEVELS,
            existing_people=round(loads[node, 0] * rng.uniform(0.9, 2.5)),
            known_running=(loads[node, 0], rng.uniform(0.5, 2) * 1500 * loads[node, 0] ** 0.8)
            if rng.random() < 0.5
            else None,
        )
        for node in range(plants)
    ]
    prices = Prices(discount_rate=0.2, years=_YEARS)
    prices = replace(prices, plants=tuple(replace(each, run=5 * each.run) for each in prices.plants))
    people = np.ceil(loads.max(axis=1)).astype(np.int64)
    network = SewerProblem(people, links, sites, Rules(carry_inverts=True), prices)
    old = existing_sewer(network, 0, 1) if links[0].existing_diameter_m else None
    problem = ProgrammeProblem(
        network,
        loads,
        today=np.full(plants, TREAT, dtype=np.int64),
        ladders=[Ladder((0, 1))] * plants,
        plants={
            site: ExistingPlant(
                int(rng.integers(0, 7)),
                rng.uniform(5e5, 8e6) if rng.random() < 0.4 else None,
                rng.uniform(0, 2e5),
            )
            for site in range(plants)
        },
        sewers={0: replace(old, pipe_renewal_year=3)} if old else {},
        obligations=[Obligation(int(rng.integers(_YEARS)), 1, 2000.0)] * int(rng.random() < 0.5),
        sludge=SludgeWorks([2e6], [4], -rng.uniform(4e5, 1.2e6), [0])
        if plants < 5 and rng.random() < 0.25
        else SludgeWorks(),
        lives=_LIVES,
        design_years=3,
    )
    return (
        replace(problem, budget_per_year=rng.uniform(0.8, 1.2) * _usual_budget(problem))
        if rng.random() < 0.4
        else problem
    )


def every_programme(problem: ProgrammeProblem) -> Iterator[Timed]:
    """Yield each layout, with each year for each plant that it closes and for the sludge works."""
    network, timer, pipes = problem.network, Timer(problem), PipeDesigner(problem.network)
    choices = [
        [TREAT, *np.flatnonzero(network.tails == node).tolist()] for node in range(len(network.people))
    ]
    for layout in product(*choices):
        if laid := pipes.lay(np.array(layout)):
            closed, years = timer.changed(laid.layout), timer.at_once()
            sludge_years = range(problem.horizon + 1) if problem.sludge.capex else [problem.horizon]
            for chosen in product(*[range(problem.horizon)] * len(closed), sludge_years):
                years = years.copy()
                years[[*closed, SLUDGE]] = chosen
                yield timer.price(laid, years)


def least_npv(problem: ProgrammeProblem) -> float | None:
    """Return the NPV of the best programme that keeps the limits, or None if none does."""
    return min((each.npv for each in every_programme(problem) if not each.excess), default=None)


def _usual_budget(problem: ProgrammeProblem) -> float:
    """Return the least budget with which business as usual can be paid for."""
    timer, laid = Timer(problem), PipeDesigner(problem.network).lay(problem.today)
    assert laid
    spending = evaluate(problem, timer.programme(timer.price(laid, timer.at_once()))).spending
    spent = np.bincount([each.project.year for each in spending], [each.capex for each in spending], _YEARS)
    return float((spent.cumsum() / np.arange(1, _YEARS + 1)).max())
