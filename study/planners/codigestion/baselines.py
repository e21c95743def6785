"""What a plan is measured against: today's practice, and the best that each plant could do alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import equipping, exact, screening, siting
from optimisation.codigestion.balance import site_costs
from optimisation.codigestion.business import Equipment
from optimisation.codigestion.evaluate import Evaluation, evaluate
from optimisation.codigestion.problem import USUAL_RETENTION_DAYS, Built
from optimisation.monitor import Monitor, TimeShare
from optimisation.units import DAYS_PER_YEAR
from study.core.ledger import Action, Entry, Item, total_of
from study.planners.codigestion.assets import Asset, Assets
from study.planners.codigestion.business import export_per_nm3
from study.planners.codigestion.details import StoredCourse
from study.planners.codigestion.layers import GENERATORS
from study.planners.codigestion.problem import Case, built_of, stored_building
from study.planners.codigestion.works import works_rows

_GAP = 1e-4
_MOST_SECONDS = 20.0


@dataclass(frozen=True)
class Course:
    """One course of action, as it would be under any prices."""

    built: Built
    flows_m3_d: Floats
    own_digesters: tuple[int, ...] = ()
    """Generators that build a digester of their own, although the study has no candidate there."""

    @classmethod
    def of(cls, stored: StoredCourse, shape: tuple[int, int]) -> Self:
        flows = np.zeros(shape)
        for generator, digester, m3_d in stored.flows:
            flows[generator, digester] = m3_d
        return cls(built_of(stored.built), flows, tuple(stored.own_digesters))

    def stored(self) -> StoredCourse:
        flows = [(w, r, float(self.flows_m3_d[w, r])) for w, r in np.argwhere(self.flows_m3_d).tolist()]
        return StoredCourse(
            built=stored_building(self.built), flows=flows, own_digesters=list(self.own_digesters)
        )


class Appraised:
    """A course under one case's prices. `case` is one whose works are not yet settled."""

    def __init__(self, case: Case, course: Course) -> None:
        problem = replace(case.problem, fixed_m3_d=None, step_m3=0.0).with_built(course.built)
        self.course, self.case = course, replace(case, problem=problem)
        sent, has = course.flows_m3_d.sum(axis=1), self.case.problem.wastes.m3_d
        self.flows_m3_d = (
            course.flows_m3_d * np.divide(has, sent, out=np.ones_like(sent), where=sent > has)[:, None]
        )
        self.evaluation: Evaluation = evaluate(self.case.problem, self.flows_m3_d)
        self._unsettled = case

    @property
    def is_allowed(self) -> bool:
        return all(check.holds for check in self.evaluation.digester_checks)

    @property
    def cash_benefit(self) -> float:
        """A year's, against delivering nothing and handling all sludge on site as today."""
        return self.evaluation.money.cash + sum(map(self.gain_by_own_digester, self.course.own_digesters))

    def own_digester(self, generator: int) -> list[Entry]:
        return own_digester_entries(self._unsettled, generator)

    def gain_by_own_digester(self, generator: int) -> float:
        """Return what a plant would save in a year by digesting its own sludge."""
        costs = site_costs(self.case.problem, self.flows_m3_d, self.evaluation, self.case.handling)
        now = costs.dewatering[generator] + costs.disposal[generator] + costs.onward_haulage[generator]
        site = self.case.generators[generator]["id"]
        now += sum(
            row["capital_per_year"] + row["opex_per_year"]
            for row in works_rows(self.case, self.flows_m3_d)
            if (row["layer"], row["id"]) == (GENERATORS.name, site)
        )
        return float(now - total_of(self.own_digester(generator)).cost_per_year)


def today(case: Case) -> Course:
    """Return today's practice: nothing is built, and every waste goes where it goes now."""
    practice, (generators, digesters) = case.known_practice, case.problem.shape
    flows, business = practice.flows_m3_d, case.problem.known_business
    is_left = ~flows.any(axis=1) & (case.problem.wastes.m3_d > 0)
    equipment = Equipment(
        receives=(flows * business.is_trucked).sum(axis=0) > 0,
        pasteurises=business.is_by_product @ flows > 0,
        thickening=np.ones(generators),
        ways=tuple(key if left else None for key, left in zip(practice.ways.today, is_left, strict=True)),
    )
    return Course(Built(np.zeros(digesters), np.zeros(digesters), equipment), flows)


def alone(case: Case, monitor: Monitor, is_screened: bool = True) -> Course | None:
    """Return the cheapest course in which no truck goes to a digester, or None if none keeps the limits."""
    problem, share = case.problem, TimeShare(Monitor(), _MOST_SECONDS)
    is_own = ~problem.known_business.is_trucked & ~problem.industrial[:, None]
    apart = replace(
        problem,
        km=np.where(is_own, 0.0, np.nan),
        fixed_m3_d=None,
        objective="benefit",
        prices=replace(problem.prices, exposure_per_km=0.0),
    )
    options = exact.ExactOptions(_GAP)
    if is_screened and is_own.any() and not monitor.cancelled:
        screened = screening.solve(apart, lambda each: siting.solve(each, options, share), share)
        result, settled = screened.result, screened.problem
    else:
        result = siting.solve(apart, options, share)
        settled = apart.with_built(result.built) if result.built else apart
    if result.flows_m3_d is None:
        return None
    course = Course(equipping.fitted(settled, result.flows_m3_d), result.flows_m3_d)
    appraised = Appraised(case, course)
    paying = (at for at in _could_digest(case) if appraised.gain_by_own_digester(at) > 0)
    return replace(course, own_digesters=tuple(paying))


def _could_digest(case: Case) -> Iterator[int]:
    """Yield the plants that are large enough for a digester to pay, and that have no site for one."""
    problem, practice = case.problem, case.known_practice
    has_no_site = problem.known_business.is_trucked.all(axis=1)
    for at in map(
        int, np.flatnonzero(has_no_site & (practice.load_pe >= max(case.settings.staffed_from_pe, 1)))
    ):
        today_per_year = DAYS_PER_YEAR * problem.wastes.m3_d[at] * problem.prices.avoided_disposal_per_m3[at]
        if total_of(own_digester_entries(case, at)).cost_per_year < today_per_year:
            yield at


def own_digester_entries(case: Case, generator: int) -> list[Entry]:
    """Return a plant's own digester as rows of the ledger, with a thickener if that is cheaper."""
    factors = {1.0, float(case.problem.known_business.thickening[generator])}
    return min(
        (_own_digester(case, generator, each) for each in factors),
        key=lambda rows: total_of(rows).cost_per_year,
    )


def _own_digester(case: Case, at: int, thickening: float) -> list[Entry]:
    """The tank is the smallest that the limits on retention and load allow. It is not checked in ADM1."""
    problem, settings, site = case.problem, case.settings, case.generators[at]
    assets, business, m3_d = Assets(settings), problem.known_business, float(problem.wastes.m3_d[at])
    by_load = m3_d * problem.wastes.cod_mg_l[at] / 1000 / (settings.olr_max or np.inf)
    volume_m3 = max(m3_d / thickening * (settings.hrt_min_days or USUAL_RETENTION_DAYS), by_load)
    gas = m3_d * float(problem.biogas_per_m3(problem.wastes)[at])
    own_kwh_d = case.known_practice.load_pe[at] * settings.host_kwh_per_pe_year / DAYS_PER_YEAR
    own_use = min(gas, own_kwh_d / settings.kwh_per_nm3) if settings.kwh_per_nm3 else 0.0
    earned = own_use * settings.biogas_value_per_nm3 + (gas - own_use) * export_per_nm3(settings)

    def run(item: Item, per_day: float) -> Entry:
        return Entry(
            "codigestion", site["id"], item, name=site["name"], opex_per_year=DAYS_PER_YEAR * per_day
        )

    def build(asset: Asset, per_day: float = 0.0) -> Entry:
        entry = replace(run(asset.item, per_day), action=Action.BUILD, life_years=asset.life_years)
        opex = entry.opex_per_year + asset.upkeep_per_year
        return replace(entry, capex=asset.capex, capital_per_year=asset.capital_per_year, opex_per_year=opex)

    thickening_per_day = business.dry_t_per_year[at] / DAYS_PER_YEAR * settings.thickening_per_dry_t
    return [
        build(assets.tank(volume_m3)),
        build(assets.engine(gas), gas * business.engine_running_per_nm3 - earned),
        *[build(assets.thickener, thickening_per_day)] * (thickening > 1),
        run(Item.STAFF, settings.staff_per_year / DAYS_PER_YEAR),
        run(Item.REJECT_WATER, m3_d * problem.wastes.liquor_n_kg_m3[at] * business.reject_per_kg_n),
        run(Item.CAKE, m3_d * problem.prices.digestate_per_m3[at]),
    ]
