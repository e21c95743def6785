"""What plants would cost with no sewer plan."""

from collections.abc import Iterable
from typing import NamedTuple

from optimisation.sewers.problem import Prices, SewerProblem


class PlantCosts(NamedTuple):
    investment: float
    per_year: float
    """Building and running."""


def separate_plants(loads_pe: Iterable[float], prices: Prices, level_factor: float) -> PlantCosts:
    """A new plant for each load, of the cheaper type that can take it, with no outfall."""
    investment = per_year = 0.0
    for load in loads_pe:
        options = [
            (kind.build * load**kind.build_power, kind.run * load**kind.run_power)
            for kind in prices.plants
            if load <= kind.max_people
        ]
        build, run = min(options, key=lambda each: each[0] / prices.present_worth_factor + each[1])
        investment += level_factor * build
        per_year += level_factor * (build / prices.present_worth_factor + run)
    return PlantCosts(investment, per_year)


def own_plants_per_year(problem: SewerProblem) -> float | None:
    """If every town treated its own sewage. None where works exist, as nobody would give those up."""
    if any(site.existing_people for site in problem.sites) or any(
        link.existing_diameter_m for link in problem.links
    ):
        return None
    factor = min(site.treatments[0].cost_factor for site in problem.sites)
    return separate_plants(problem.people[problem.people > 0].tolist(), problem.prices, factor).per_year
