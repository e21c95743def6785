"""The plain evaluator: it carries a programme out year by year, prices it afresh, and lists what is wrong."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from optimisation.programme.problem import DRY, NEVER, Kind, Programme, ProgrammeProblem, Project, Ruling
from optimisation.sewers import evaluate as sewers
from optimisation.sewers.evaluate import Evaluation, Plant, cheapest_plant
from optimisation.sewers.problem import TREAT
from optimisation.sewers.river import Inflow, Station, simulate_network

Asset = tuple[Literal["plant", "sewer", "sludge"], int]
"""A site, an arc, or one of the sludge works."""
SLUDGE: Asset = ("sludge", 0)
_ROUNDING = 1 + 1e-6
_ALONG_ARCS = (Kind.LAY_SEWER, Kind.RENEW_SEWER, Kind.BUILD_PUMPS, Kind.RENEW_PUMPS)


class Breach(NamedTuple):
    year: int
    kind: Literal[
        "unserved", "pipe", "capacity", "worn out", "obligation", "ruling", "host", "river", "budget"
    ]
    place: int = 0
    """A node if unserved, an arc for a pipe, and otherwise a site."""
    amount: float = 0.0
    """For the budget, the shortfall so far. For the river, its lowest oxygen."""


class Spending(NamedTuple):
    project: Project
    asset: Asset
    capex: float
    life: int


class PlantYear(NamedTuple):
    load: float
    capacity: float
    level: int


@dataclass
class Year:
    routes: dict[int, list[Asset]] = field(default_factory=dict)
    """By town: the sewers that its sewage passes, and last its plant."""
    loads: dict[Asset, float] = field(default_factory=lambda: defaultdict(float))
    opex: dict[Asset, float] = field(default_factory=dict)
    plants: dict[int, PlantYear] = field(default_factory=dict)
    river: list[Station] = field(default_factory=list)
    """The stations at which the standards apply. Years with the same discharges share one list."""


@dataclass(frozen=True)
class Accounts:
    years: list[Year]
    spending: list[Spending]
    worth: dict[Asset, float]
    """Each asset's part of the NPV."""
    residual_value: float
    """At the end of the horizon, and not discounted."""
    breaches: list[Breach]
    final: Evaluation
    """The final layout, with its sewers designed for the highest loads."""

    @property
    def npv(self) -> float:
        return sum(self.worth.values())


@dataclass
class _Plant:
    capacity: float
    level: int
    worn_out: int


@dataclass
class _Sewer:
    capacity: float = 0.0
    pipe_cost: float = 0.0
    pump_cost: float = 0.0
    kwh_per_pe: float = 0.0
    pipe_renewal_year: int = NEVER
    pump_renewal_year: int = NEVER


def evaluate(problem: ProgrammeProblem, programme: Programme, with_river: bool = False) -> Accounts:
    """The river is simulated where it has a standard, or in every year if `with_river`."""
    audit = _Audit(problem, programme)
    years = [audit.carry_out(year, with_river) for year in range(problem.horizon)]
    horizon, growth = problem.horizon, 1 + problem.network.prices.discount_rate
    worth, residual, spent = defaultdict[Asset, float](float), 0.0, 0.0
    for number, year in enumerate(years):
        for asset, opex in year.opex.items():
            worth[asset] += opex / growth**number
        for each in (each for each in audit.spending if each.project.year == number):
            is_in_use = each.asset == SLUDGE or (
                each.asset in years[-1].loads and each not in audit.written_off
            )
            left = is_in_use * each.capex * max(0.0, 1 - (horizon - number) / each.life)
            worth[each.asset] += each.capex / growth**number - left / growth**horizon
            residual, spent = residual + left, spent + each.capex
        if spent > (allowed := (number + 1) * problem.budget_per_year) * _ROUNDING:
            audit.breaches.append(Breach(number, "budget", amount=spent - allowed))
    return Accounts(years, audit.spending, dict(worth), residual, sorted(audit.breaches), audit.final)


class _Audit:
    """The region's works, as the projects change them."""

    def __init__(self, problem: ProgrammeProblem, programme: Programme) -> None:
        self._problem, self._programme, self._network = problem, programme, problem.network
        self.final = sewers.evaluate(problem.network, programme.layout)
        self._designs = {each.arc: each for each in self.final.sewers}
        self._sewers = {arc: _Sewer(**vars(old)) for arc, old in problem.sewers.items()}
        self._plants = {
            site: _Plant(self._network.sites[site].existing_people, 0, old.renewal_year)
            for site, old in problem.plants.items()
        }
        self._rivers: dict[tuple[Inflow, ...], list[Station]] = {}
        self.spending: list[Spending] = []
        self.written_off: list[Spending] = []
        self.breaches: list[Breach] = []

    def carry_out(self, number: int, with_river: bool) -> Year:
        for project in (each for each in self._programme.projects if each.year == number):
            if project.kind == Kind.SLUDGE_WORKS:
                works = self._problem.sludge
                self.spending.append(
                    Spending(project, SLUDGE, works.capex[project.place], works.lives[project.place])
                )
            else:
                self.spending.append((self._lay if project.kind in _ALONG_ARCS else self._build)(project))
        year = self._route(number)
        for asset, load in year.loads.items():
            run = self._run_plant if asset[0] == "plant" else self._run_sewer
            year.opex[asset] = run(number, asset[1], load, year)
        if number >= self._programme.sludge_year:
            year.opex[SLUDGE] = self._problem.sludge.opex_change
            closed = (host for host in self._problem.sludge.hosts if host not in year.plants)
            self.breaches += [Breach(number, "host", host) for host in closed]
        self._check_rulings(number, year)
        if with_river or (self._problem.has_river_standard and number >= self._problem.standards_year):
            self._simulate_river(number, year)
        return year

    def _route(self, number: int) -> Year:
        problem, programme, year = self._problem, self._programme, Year()
        choices = [
            int(today if today > DRY and number < since else laid)
            for today, laid, since in zip(problem.today, programme.layout, programme.years, strict=True)
        ]
        for town in problem.loads[:, number].nonzero()[0].tolist():
            node, route = town, list[Asset]()
            while choices[node] > TREAT and len(route) <= len(choices):
                route.append(("sewer", choices[node]))
                node = int(self._network.heads[choices[node]])
            if not DRY < choices[node] <= TREAT or node not in problem.site_at:
                self.breaches.append(Breach(number, "unserved", town))
                continue
            year.routes[town] = [*route, ("plant", problem.site_at[node])]
            for asset in year.routes[town]:
                year.loads[asset] += problem.loads[town, number]
        return year

    def _lay(self, project: Project) -> Spending:
        arc, lives, year = project.place, self._problem.lives, project.year
        if project.kind == Kind.LAY_SEWER:
            design = self._designs[arc]
            self.written_off += [each for each in self.spending if each.asset == ("sewer", arc)]
            self._sewers[arc] = _Sewer(design.people, *design.as_new, design.kwh_a_year / design.people, 0, 0)
        sewer = self._sewers[arc]
        if project.kind in (Kind.LAY_SEWER, Kind.RENEW_SEWER):
            sewer.pipe_renewal_year = year + lives.sewer
            return Spending(project, ("sewer", arc), sewer.pipe_cost, lives.sewer)
        sewer.pump_renewal_year = year + lives.pumps
        return Spending(project, ("sewer", arc), sewer.pump_cost, lives.pumps)

    def _build(self, project: Project) -> Spending:
        index, lives, old = project.place, self._problem.lives, self._problem.plants.get(project.place)
        asset: Asset = ("plant", index)
        if project.kind == Kind.SITE_WORKS:
            return Spending(project, asset, self._network.sites[index].extra_cost, lives.sewer)
        if project.kind == Kind.CLOSE:
            del self._plants[index]
            return Spending(project, asset, old.closing_cost if old else 0.0, lives.plant)
        before = self._plants.get(index) or _Plant(0.0, project.level, NEVER)

        def as_new(level: int, people: float) -> float:
            return self._priced(index, level, people).as_new

        cost, worn_out = as_new(project.level, project.capacity), before.worn_out
        if project.kind == Kind.EXPAND:
            cost = as_new(project.level, project.capacity - before.capacity)
        elif project.kind == Kind.UPGRADE:
            cost -= as_new(before.level, project.capacity)
        else:
            worn_out = project.year + lives.plant
            if old and old.renewal_cost is not None:
                cost += old.renewal_cost - as_new(0, self._network.sites[index].existing_people)
            for added in self.spending:
                if added.asset == asset and added.project.kind in (Kind.EXPAND, Kind.UPGRADE):
                    cost -= added.capex * max(0.0, 1 - (project.year - added.project.year) / added.life)
        self._plants[index] = _Plant(project.capacity, project.level, worn_out)
        return Spending(project, asset, max(0.0, cost), lives.plant)

    def _priced(self, index: int, level: int, people: float) -> Plant:
        """Return the sewer planner's price for a site's type of plant, whatever its size."""
        site, prices = self._network.sites[index], self._network.prices
        kind = replace(prices.plants[self._programme.types[index]], max_people=math.inf)
        site = replace(site, max_people=math.inf, types=(kind.name,), existing_factor=None)
        treatment = site.treatments[level]._replace(plant_type="")
        plant = cheapest_plant(replace(prices, plants=(kind,)), site, treatment, people, index)  # type: ignore[arg-type]
        assert plant
        return plant

    def _run_sewer(self, number: int, arc: int, load: float, year: Year) -> float:
        sewer, prices = self._sewers.get(arc, _Sewer()), self._network.prices
        is_worn = number >= sewer.pipe_renewal_year or (sewer.pump_cost and number >= sewer.pump_renewal_year)
        if load > sewer.capacity * _ROUNDING or is_worn:
            self.breaches.append(Breach(number, "pipe", arc))
        upkeep = sewer.pipe_cost * prices.sewer_upkeep + sewer.pump_cost * self._problem.pump_upkeep
        return upkeep + load * sewer.kwh_per_pe * prices.per_kwh

    def _run_plant(self, number: int, index: int, load: float, year: Year) -> float:
        problem, site = self._problem, self._network.sites[index]
        plant, kind = self._plants.get(index, _Plant(0.0, 0, NEVER)), self._programme.types[index]
        year.plants[index] = PlantYear(load, plant.capacity, plant.level)
        most = min(
            plant.capacity, site.most_people(site.treatments[plant.level], self._network.prices.plants[kind])
        )
        if load > most * _ROUNDING:
            self.breaches.append(Breach(number, "capacity", index))
        if number >= plant.worn_out:
            self.breaches.append(Breach(number, "worn out", index))
        if any(
            number >= each.year
            and load >= each.from_pe
            and each.rank > problem.ladders[index].ranks[plant.level]
            for each in problem.obligations
            if each.site in (-1, index)
        ):
            self.breaches.append(Breach(number, "obligation", index))
        return self._priced(index, plant.level, load).yearly_running_cost

    def _check_rulings(self, number: int, year: Year) -> None:
        problem = self._problem
        for index in {*self._plants, *problem.rulings}:
            ruling, plant = problem.rulings.get(index, Ruling()), year.plants.get(index)
            if plant:
                is_small = (
                    number >= ruling.capacity_year and plant.capacity * _ROUNDING < ruling.least_capacity
                )
                is_wrong = number >= ruling.closed_from or is_small
            else:
                is_wrong = number < ruling.open_until
            if ruling.joins is not None and number == problem.horizon - 1:
                route = year.routes.get(problem.largest_town(index), [])
                passed = {self._network.heads[arc] for kind, arc in route if kind == "sewer"}
                is_wrong |= self._network.sites[ruling.joins].node not in passed
            if is_wrong:
                self.breaches.append(Breach(number, "ruling", index))

    def _simulate_river(self, number: int, year: Year) -> None:
        problem, limits = self._problem, self._network.limits
        plants = [self._priced(index, each.level, each.load) for index, each in sorted(year.plants.items())]
        if (key := tuple(sewers.discharges(self._network, plants))) not in self._rivers:
            profile = simulate_network(self._network.rivers, key)
            self._rivers[key] = [each for each in profile if each.has_effluent or limits.whole_river]
        year.river = self._rivers[key]
        waters = [each.water for each in year.river] if number >= problem.standards_year else []
        if any(
            each.oxygen < problem.standard_mg_l
            or each.ammonia > limits.ammonia_mg_l
            or each.phosphorus > limits.phosphorus_mg_l
            for each in waters
        ):
            self.breaches.append(Breach(number, "river", amount=min(each.oxygen for each in waters)))
