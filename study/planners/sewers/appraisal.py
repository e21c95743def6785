"""What a sewer plan takes to build, and what plants would cost with no plan."""

from collections.abc import Iterable
from typing import NamedTuple

from optimisation.sewers.evaluate import Evaluation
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
        build, run = min(options, key=lambda each: each[0] / prices.annuity + each[1])
        investment += level_factor * build
        per_year += level_factor * (build / prices.annuity + run)
    return PlantCosts(investment, per_year)


def own_plants_per_year(problem: SewerProblem) -> float | None:
    """If every town treated its own sewage. None where works exist, as nobody would give those up."""
    if any(site.existing_people for site in problem.sites) or any(
        link.existing_diameter_m for link in problem.links
    ):
        return None
    factor = min(site.treatments[0].cost_factor for site in problem.sites)
    return separate_plants(problem.people[problem.people > 0].tolist(), problem.prices, factor).per_year


def network_investment(plan: Evaluation, prices: Prices) -> float:
    """New sewers and pump stations: their discounted cost, less upkeep and energy."""
    new = [sewer for sewer in plan.sewers if not sewer.design.existing]
    energy = prices.annuity * prices.per_kwh * sum(sewer.kwh_a_year for sewer in new)
    pipes = sum(sewer.pipe_cost for sewer in new) / (1 + prices.sewer_upkeep * prices.annuity)
    pumps = (sum(sewer.pump_cost for sewer in new) - energy) / (1 + prices.pump_upkeep * prices.annuity)
    return pipes + pumps
