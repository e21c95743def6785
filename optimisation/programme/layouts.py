"""Layouts to start from: business as usual, and what the sewer planner finds for a few moments in time."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimisation.monitor import Monitor
from optimisation.programme.problem import DRY, ProgrammeProblem, loads_along
from optimisation.sewers import annealing
from optimisation.sewers.annealing import AnnealingOptions
from optimisation.sewers.evaluate import cheapest_plant
from optimisation.sewers.problem import TREAT, Goal, Plan, RiverLimits, SewerProblem, Site


def as_usual(problem: ProgrammeProblem, options: AnnealingOptions, monitor: Monitor) -> Plan:
    """Return today's layout, with the cheapest way to serve the towns that it leaves out."""
    network, today = problem.network, problem.today
    if (problem.catchments[network.people > 0] >= 0).all():
        return today
    wet = loads_along(network, today)
    links = [
        replace(link, locked=link.start in wet and today[link.start] == 2 * at)
        for at, link in enumerate(network.links)
    ]
    as_now = _seen_from(problem, 0)
    sites = [replace(site, locked=site.node in wet and today[site.node] <= TREAT) for site in as_now.sites]
    fixed = replace(as_now, links=links, sites=sites, rivers=(), limits=RiverLimits())
    found = annealing.solve(fixed, options, monitor, Goal()).plan
    return np.where(today > DRY, today, np.clip(found, TREAT, None))


def snapshots(problem: ProgrammeProblem) -> Iterator[SewerProblem]:
    """Yield the region as it looks today, once half the renewals are due, and with every plant to renew."""
    yield _seen_from(problem, 0)
    sites = problem.network.sites
    due = [plant.renewal_year for plant in problem.plants.values()]
    weights = [math.sqrt(sites[site].existing_people) for site in problem.plants]
    if any(weights) and (half := int(np.quantile(due, 0.5, weights=weights, method="inverted_cdf"))):
        yield _seen_from(problem, half)
    yield _seen_from(problem, None)


def anneal(
    problem: ProgrammeProblem, snapshot: SewerProblem, options: AnnealingOptions, monitor: Monitor
) -> Plan:
    """Return the sewer planner's best layout, with each treatment numbered as the programme has it."""
    plan = annealing.solve(snapshot, options, monitor, Goal(standard_mg_l=problem.standard_mg_l)).plan.copy()
    for whole, site, ladder in zip(problem.network.sites, snapshot.sites, problem.ladders, strict=True):
        if 0 <= (chosen := TREAT - plan[site.node]) < len(site.treatments):
            level = whole.treatments.index(site.treatments[chosen])
            # An obligation raises the level in its own year.
            plan[site.node] = TREAT - (level if problem.has_river_standard and level in ladder.offered else 0)
    return plan


def worth_of_renewals(problem: ProgrammeProblem, first_year: int, life: int) -> float:
    """Return the present worth of an asset that costs 1, bought in that year and after each life."""
    growth, horizon = 1 + problem.network.prices.discount_rate, problem.horizon
    if not (years := range(max(0, first_year), horizon, life)):
        return 0.0
    return float(sum(growth**-year for year in years) - (1 - (horizon - years[-1]) / life) * growth**-horizon)


def _seen_from(problem: ProgrammeProblem, year: int | None) -> SewerProblem:
    """Return a sewer problem whose prices include renewals. With no year, no plant has any life left."""
    prices, lives = problem.network.prices, problem.lives
    plant, sewer = (worth_of_renewals(problem, 0, life) for life in (lives.plant, lives.sewer))
    prices = replace(
        prices,
        trench=tuple(sewer * each for each in prices.trench),
        plants=tuple(replace(kind, build=plant * kind.build) for kind in prices.plants),
    )
    loads = loads_along(problem.network, problem.today)
    sites = [
        _site_seen_from(problem, index, year, loads.get(site.node, 0))
        for index, site in enumerate(problem.network.sites)
    ]
    return replace(problem.network, prices=prices, sites=sites)


def _site_seen_from(problem: ProgrammeProblem, index: int, year: int | None, load: int) -> Site:
    site, (ranks, offered) = problem.network.sites[index], problem.ladders[index]
    owed = (each.rank for each in problem.obligations if each.site in (-1, index) and load >= each.from_pe)
    rank = min(max(owed, default=0), max(ranks))
    levels = [at for at in offered if ranks[at] >= rank] or [
        next(at for at, each in enumerate(ranks) if each >= rank)
    ]
    ruling, plant = problem.rulings.get(index), problem.plants.get(index)
    site = replace(
        site,
        treatments=tuple(site.treatments[at] for at in levels),
        existing_factor=site.treatments[0].cost_factor,
        locked=bool(ruling and ruling.open_until >= problem.horizon),
        max_people=0 if ruling and ruling.closed_from < problem.horizon else site.max_people,
    )
    if plant is None:
        return site
    if year is None and plant.renewal_cost is None:
        return replace(site, existing_people=0.0)
    renewal = plant.renewal_cost
    if renewal is None:
        unlimited = replace(site, max_people=math.inf)
        as_new = cheapest_plant(problem.network.prices, unlimited, site.treatments[0], max(load, 1))
        renewal = as_new.as_new if as_new else 0.0
    due = 0 if year is None else plant.renewal_year - year
    keeping = renewal * worth_of_renewals(problem, due, problem.lives.plant) - plant.closing_cost
    return replace(site, extra_cost=site.extra_cost + max(0.0, keeping))
