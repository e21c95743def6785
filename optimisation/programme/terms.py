"""A programme's problem as the arrays that the compiled schedule reads."""

import math
from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats
from optimisation.programme.problem import NEVER, ExistingPlant, ProgrammeProblem, Ruling
from optimisation.sewers.problem import Ints, Plan
from optimisation.sewers.screen import Screen, build_screen

CARRIES, PIPE, PUMPS, KWH, PIPE_DUE, PUMPS_DUE = range(6)
"""The columns of `Terms.sewers`."""
CAPACITY, DUE, RENEWAL, CLOSING, EXTRA, KNOWN_LOAD, KNOWN_OPEX = range(7)
"""The columns of `Terms.sites`."""
OPEN_UNTIL, CLOSED_FROM, LEAST, LEAST_YEAR = range(4)
"""The columns of `Terms.rulings`."""
MOST, BUILD, BUILD_POWER, RUN, RUN_POWER = range(5)
"""The last axis of `Terms.laws`."""


class Terms(NamedTuple):
    loads: Floats
    towns: Ints
    heads: Ints
    today: Plan
    catchments: Ints
    site_nodes: Ints
    sewers: Floats
    """By arc. CARRIES is 0 where none exists."""
    sites: Floats
    """RENEWAL is NaN where the cost law gives it."""
    rulings: Floats
    first_option: Ints
    """Site s has the treatments from `first_option[s]` up to `first_option[s + 1]`."""
    ranks: Ints
    laws: Floats
    """By treatment option and type of plant."""
    obligations: Floats
    """The year, the rank and the least load of those that could raise each site's level."""
    first_obligation: Ints
    sludge: Floats
    """The CAPEX and the life of each of the sludge works."""
    sludge_opex: float
    sludge_hosts: Ints
    discount: Floats
    """By year, up to and including the end of the horizon."""
    plant_life: int
    sewer_life: int
    pump_life: int
    design_years: int
    sewer_upkeep: float
    pump_upkeep: float
    per_kwh: float
    budget: float
    standard_mg_l: float
    standards_year: int
    checks_river: bool
    screen: Screen


def terms_of(problem: ProgrammeProblem) -> Terms:
    network, prices, sludge = problem.network, problem.network.prices, problem.sludge
    sewers = np.zeros((2 * len(network.links), PUMPS_DUE + 1))
    for arc, old in problem.sewers.items():
        sewers[arc, :PIPE_DUE] = old.capacity, old.pipe_cost, old.pump_cost, old.kwh_per_pe
        sewers[arc, PIPE_DUE:] = old.pipe_renewal_year, old.pump_renewal_year
    owed = [
        [each for each in problem.obligations if each.site in (-1, site) and each.rank > min(ladder.ranks)]
        for site, ladder in enumerate(problem.ladders)
    ]
    return Terms(
        loads=np.ascontiguousarray(problem.loads, dtype=np.float64),
        towns=np.flatnonzero(network.people).astype(np.int64),
        heads=np.ascontiguousarray(network.heads),
        today=problem.today,
        catchments=problem.catchments.astype(np.int64),
        site_nodes=np.array([site.node for site in network.sites], dtype=np.int64),
        sewers=sewers,
        sites=np.array([_site_row(problem, index) for index in range(len(network.sites))], dtype=np.float64),
        rulings=rulings_array(problem.rulings, len(network.sites)),
        first_option=np.cumsum([0, *(len(each.ranks) for each in problem.ladders)], dtype=np.int64),
        ranks=np.array([rank for each in problem.ladders for rank in each.ranks], dtype=np.int64),
        laws=_laws(problem),
        obligations=np.array([each[:3] for own in owed for each in own], dtype=np.float64).reshape(-1, 3),
        first_obligation=np.cumsum([0, *map(len, owed)], dtype=np.int64),
        sludge=np.column_stack([sludge.capex, sludge.lives]).astype(np.float64),
        sludge_opex=float(sludge.opex_change),
        sludge_hosts=np.array(sludge.hosts, dtype=np.int64),
        discount=(1.0 + prices.discount_rate) ** -np.arange(problem.horizon + 1.0),
        plant_life=problem.lives.plant,
        sewer_life=problem.lives.sewer,
        pump_life=problem.lives.pumps,
        design_years=problem.design_years,
        sewer_upkeep=float(prices.sewer_upkeep),
        pump_upkeep=float(problem.pump_upkeep),
        per_kwh=float(prices.per_kwh),
        budget=float(problem.budget_per_year),
        standard_mg_l=float(problem.standard_mg_l),
        standards_year=problem.standards_year,
        checks_river=problem.has_river_standard,
        screen=build_screen(network),
    )


def rulings_array(rulings: Mapping[int, Ruling], sites: int) -> Floats:
    each = (rulings.get(site, Ruling()) for site in range(sites))
    rows = [(one.open_until, one.closed_from, one.least_capacity, one.capacity_year) for one in each]
    return np.array(rows, dtype=np.float64)


def _site_row(problem: ProgrammeProblem, index: int) -> tuple[float, ...]:
    site, plant = problem.network.sites[index], problem.plants.get(index, ExistingPlant(NEVER))
    return (
        site.existing_people,
        plant.renewal_year,
        math.nan if plant.renewal_cost is None else plant.renewal_cost,
        plant.closing_cost,
        site.extra_cost,
        *(site.known_running or (0.0, 0.0)),
    )


def _laws(problem: ProgrammeProblem) -> Floats:
    kinds = problem.network.prices.plants
    laws = np.array(
        [
            [
                (
                    site.most_people(treatment, kind),
                    treatment.cost_factor * kind.build,
                    kind.build_power,
                    treatment.cost_factor * kind.run,
                    kind.run_power,
                )
                for kind in kinds
            ]
            for site, treatment in problem.network.plant_options
        ],
        dtype=np.float64,
    )
    for (kind, narrow), (_, wide) in permutations(enumerate(laws.swapaxes(0, 1)), 2):
        # Of two types with one law, only that which takes more need be tried.
        if (narrow[:, BUILD:] == wide[:, BUILD:]).all():
            laws[narrow[:, MOST] < wide[:, MOST], kind, MOST] = 0.0
    return laws
