"""The charge for each m³ and each household: OPEX, depreciation and interest, shared by load."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.programme.evaluate import Accounts, Asset
from optimisation.units import DAYS_PER_YEAR
from study.core.inputs import Inputs
from study.core.schema import Row
from study.planners.register.programme import ProgrammeSettings
from study.region.programme.case import PlanCase

_NO_TOWN = "Not in a town"


@dataclass(frozen=True)
class Charges:
    """Each array is by node and year, unless it says otherwise."""

    costs: Floats
    billed_m3: Floats
    households: Floats
    domestic_share: Floats
    """Industry pays its own share, so households pay only the rest."""
    depreciation: Floats
    """By year, like the next."""
    interest: Floats
    discount: Floats

    def per_m3(self, nodes: list[int] | slice = slice(None)) -> Floats:
        return _ratio(self.costs[nodes].sum(axis=0), self.billed_m3[nodes].sum(axis=0))

    def per_household(self, nodes: list[int] | slice = slice(None)) -> Floats:
        return _ratio(
            (self.costs * self.domestic_share)[nodes].sum(axis=0), self.households[nodes].sum(axis=0)
        )

    def levelised(self, nodes: list[int] | slice = slice(None)) -> Row:
        """Return the constant charges that have the same present worth as the yearly ones."""

        def worth(amounts: Floats) -> Floats:
            return np.asarray(amounts[nodes].sum(axis=0) @ self.discount)

        return {
            "charge_per_m3": float(_ratio(worth(self.costs), worth(self.billed_m3))),
            "charge_per_household": float(
                _ratio(worth(self.costs * self.domestic_share), worth(self.households))
            ),
        }


def charges_of(inputs: Inputs, case: PlanCase, accounts: Accounts) -> Charges:
    given, problem = ProgrammeSettings(inputs.settings), case.problem
    rate, years = problem.network.prices.discount_rate, np.arange(problem.horizon)
    capital: dict[Asset, Floats] = defaultdict(lambda: np.zeros(problem.horizon))
    depreciation, interest = np.zeros(problem.horizon), np.zeros(problem.horizon)
    for each in accounts.spending:
        age, borne = years - each.project.year, each.capex * (1 - given.grant_percent / 100)
        written_off = ((age >= 0) & (age < each.life)) * borne / each.life
        owed = rate * written_off * (each.life - age)
        capital[each.asset] += written_off + owed
        depreciation, interest = depreciation + written_off, interest + owed
    households = case.residents / given.people_per_household
    for node, town in enumerate(case.sewers.towns):
        if town["households"] and town["population"]:
            households[node] = case.residents[node] * town["households"] / town["population"]
    return Charges(
        costs=_shared_by_load(case, accounts, capital),
        billed_m3=problem.loads * problem.network.rules.m3_per_head_d * DAYS_PER_YEAR,
        households=households,
        domestic_share=_ratio(case.residents, problem.loads),
        depreciation=depreciation,
        interest=interest,
        discount=(1 + rate) ** -years.astype(float),
    )


def municipalities_of(case: PlanCase) -> dict[str, list[int]]:
    """Return each municipality's nodes. A town with none is its own."""
    nodes: dict[str, list[int]] = defaultdict(list)
    for node in np.flatnonzero(case.problem.network.people).tolist():
        town = case.sewers.towns[node] if node < len(case.sewers.towns) else {"name": _NO_TOWN}
        nodes[town.get("municipality") or town["name"] or town["id"]].append(node)
    return dict(sorted(nodes.items()))


def _shared_by_load(case: PlanCase, accounts: Accounts, capital: dict[Asset, Floats]) -> Floats:
    """An asset that is out of use is paid for by its last users. One that never had any is shared by all."""
    problem, loads = case.problem, case.problem.loads
    costs, users = np.zeros_like(loads), dict[Asset, list[int]]()
    for site in problem.plants:
        served = (problem.catchments == problem.network.sites[site].node) & (problem.network.people > 0)
        users["plant", site] = np.flatnonzero(served).tolist()
    for number, year in enumerate(accounts.years):
        now: dict[Asset, list[int]] = defaultdict(list)
        for town, route in year.routes.items():
            for asset in route:
                now[asset].append(town)
        users |= now
        for asset in {*capital, *year.opex}:
            cost = year.opex.get(asset, 0.0) + (capital[asset][number] if asset in capital else 0.0)
            towns = users.get(asset) or list(year.routes)
            costs[towns, number] += cost * loads[towns, number] / loads[towns, number].sum()
    return costs


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0))
