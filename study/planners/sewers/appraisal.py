"""What plants would cost with no sewer plan."""

from collections.abc import Iterable
from typing import NamedTuple

from optimisation.sewers.evaluate import Evaluation, evaluate
from optimisation.sewers.problem import Goal, Prices, SewerProblem, Site
from optimisation.sewers.starts import local_plan


class PlantCosts(NamedTuple):
    investment: float
    per_year: float
    """Building and running."""


def separate_plants(loads_pe: Iterable[float], prices: Prices, level_factor: float) -> PlantCosts:
    """Price a new conventional plant for each load, of the cheaper type that can take it, with no outfall."""
    investment = per_year = 0.0
    for load in loads_pe:
        options = [
            (kind.build * load**kind.build_power, kind.run * load**kind.run_power)
            for kind in prices.plants
            if kind.name in Site.types and load <= kind.max_people
        ]
        build, run = min(options, key=lambda each: each[0] / prices.present_worth_factor + each[1])
        investment += level_factor * build
        per_year += level_factor * (build / prices.present_worth_factor + run)
    return PlantCosts(investment, per_year)


def local_alternative(problem: SewerProblem, goal: Goal) -> Evaluation | None:
    """Return the plan in which each town uses its nearest site, if it is a fair alternative.

    It is not where works exist, where it breaks a limit, or where the goal is not the least cost.
    """
    has_works = any(site.existing_people for site in problem.sites) or any(
        link.existing_diameter_m for link in problem.links
    )
    if has_works or goal.most_oxygen:
        return None
    plan = evaluate(problem, local_plan(problem))
    return plan if plan.meets(goal) else None
