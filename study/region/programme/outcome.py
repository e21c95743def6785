"""An evaluated programme, as the tables and figures of a run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np
import shapely

from optimisation.programme.evaluate import SLUDGE, Accounts
from optimisation.programme.problem import Kind, Programme
from optimisation.sewers.evaluate import evaluate
from optimisation.sewers.problem import TREAT, Goal
from study.core.inputs import Inputs
from study.core.runs import Outcome
from study.core.schema import Row, Rows
from study.core.sites import site_of
from study.planners.sewers.outcome import describe_plan
from study.planners.sewers.packing import by_column
from study.region.programme import results
from study.region.programme.case import PlanCase
from study.region.programme.charges import Charges, charges_of, municipalities_of
from study.region.programme.decisions import decisions_of, limit_in_words, shortfalls_of
from study.region.programme.projects import projects_of
from study.region.programme.results import Opposite, ProgrammeDetails, ProgrammeSummary, StoredProgramme
from study.region.programme.sludge import SludgePlan

_MOST_RIVER_STATES, _STATIONS_A_POINT = 10, 3


@dataclass(frozen=True)
class Found:
    """A programme and its baseline, both as the evaluator has them."""

    programme: Programme
    accounts: Accounts
    usual: Programme
    baseline: Accounts
    opposites: dict[str, Opposite]
    single_layout_npv: float | None


def describe_programme(
    inputs: Inputs, case: PlanCase, found: Found, sludge: SludgePlan, basis: str, sewers_plan: str | None
) -> Outcome:
    accounts, baseline = found.accounts, found.baseline
    charges, usual_charges = charges_of(inputs, case, accounts), charges_of(inputs, case, baseline)
    stories = list(decisions_of(case, accounts, found.opposites, inputs.currency))
    plants, projects = [row for row, _ in stories], projects_of(case, accounts, sludge.entries)
    years, municipalities = list(_years(case, found, charges, usual_charges)), municipalities_of(case)
    summary = ProgrammeSummary(
        npv=accounts.npv,
        baseline_npv=baseline.npv,
        residual_value=accounts.residual_value,
        capex=sum(row["capex"] for row in projects),
        **charges.levelised(),
        baseline_charge_per_household=usual_charges.levelised()["charge_per_household"],
        sludge_npv=accounts.worth.get(SLUDGE, 0.0),
        baseline_faults=baseline_faults(case, baseline),
        single_layout_npv=found.single_layout_npv,
        plants=plants,
        projects=projects,
        years=years,
        municipalities=[
            {"municipality": name, **charges.levelised(nodes)} for name, nodes in municipalities.items()
        ],
        sewers_plan=sewers_plan,
    )
    budget = case.problem.budget_per_year
    details = ProgrammeDetails(
        basis=basis,
        baseline=_stored(found.usual),
        chosen=_stored(found.programme),
        opposites=found.opposites,
        states={row["id"]: states for row, states in stories},
        towns=[site_of(row) | {"population": row["population"]} for row in case.sewers.towns],
        on_site=[case.plant_id(site) for site in range(len(case.sewers.sites)) if case.is_on_site(site)],
        rivers=_rivers(case, accounts, baseline),
        budget_per_year=budget if np.isfinite(budget) else None,
        standard_mg_l=case.sewers.standard_mg_l,
    )
    tables: dict[str, Rows] = {
        results.DECISIONS.name: plants,
        results.PROJECTS.name: [{**row, "after": ", ".join(row["after"]) or None} for row in projects],
        results.YEARS.name: years,
        results.CHARGES.name: list(_municipal_charges(case, charges, municipalities)),
        results.SHORTFALLS.name: list(shortfalls_of(case, baseline)),
        results.SEWERS.name: list(_sewers(case, accounts)),
    }
    return Outcome(objective=accounts.npv, summary=summary.stored(), details=details.stored(), tables=tables)


def baseline_faults(case: PlanCase, baseline: Accounts) -> list[str]:
    first_years: dict[str, int] = {}
    for breach in (each for each in baseline.breaches if each.kind != "ruling"):
        first_years.setdefault(limit_in_words(case, breach), case.first_year + breach.year)
    return [f"{limit} in {year}" for limit, year in first_years.items()]


def final_state(case: PlanCase, found: Found) -> Outcome:
    """Return the last year's works as a sewer plan, at the loads of the design horizon."""
    network, layout, kinds = (
        case.problem.network,
        found.programme.layout.copy(),
        case.problem.network.prices.plants,
    )
    sites = list(network.sites)
    for index, plant in found.accounts.years[-1].plants.items():
        layout[sites[index].node] = TREAT - plant.level
        # Where a plant exists, the sewer planner knows only its own types.
        own = case.sewers.problem.sites[index].types
        kind = kinds[found.programme.types[index]].name
        sites[index] = replace(sites[index], types=(kind,) if kind in own else own)
    # No plant was sized for a design horizon that lies beyond the plan's last year.
    people = np.where(
        case.sewers.problem.people > 0, np.minimum(case.sewers.problem.people, network.people), network.people
    )
    problem = replace(network, sites=sites, people=people)
    return describe_plan(replace(case.sewers, problem=problem), evaluate(problem, layout), Goal())


def _stored(programme: Programme) -> StoredProgramme:
    layout, years = programme.layout.tolist(), programme.years.tolist()
    return StoredProgramme(layout=layout, years=years, sludge_year=programme.sludge_year)


def _years(case: PlanCase, found: Found, charges: Charges, usual: Charges) -> Iterator[Row]:
    per_m3, per_household, usually = charges.per_m3(), charges.per_household(), usual.per_household()
    for number, year in enumerate(found.accounts.years):
        capex, usual_capex = (
            sum(each.capex for each in accounts.spending if each.project.year == number) + 0.0
            for accounts in (found.accounts, found.baseline)
        )
        yield {
            "year": case.first_year + number,
            "capex": capex,
            "opex": sum(year.opex.values()),
            "depreciation": charges.depreciation[number],
            "interest": charges.interest[number],
            "charge_per_m3": per_m3[number],
            "charge_per_household": per_household[number],
            "baseline_capex": usual_capex,
            "baseline_opex": sum(found.baseline.years[number].opex.values()),
            "baseline_charge_per_household": usually[number],
            "plants": sum(not case.is_on_site(site) for site in year.plants),
            "min_do_mg_l": min((each.water.oxygen for each in year.river), default=None),
        }


def _municipal_charges(
    case: PlanCase, charges: Charges, municipalities: dict[str, list[int]]
) -> Iterator[Row]:
    for name, nodes in municipalities.items():
        columns = charges.costs[nodes].sum(axis=0), charges.per_m3(nodes), charges.per_household(nodes)
        for year, (cost, per_m3, per_household) in enumerate(zip(*columns, strict=True), case.first_year):
            yield {
                "municipality": name,
                "year": year,
                "cost": cost,
                "charge_per_m3": per_m3,
                "charge_per_household": per_household,
            }


def _sewers(case: PlanCase, accounts: Accounts) -> Iterator[Row]:
    """A sewer that is in use today counts as in use from the year before the plan."""
    problem, used = case.problem, dict[int, list[int]]()
    for arc in problem.today[problem.today > TREAT].tolist():
        used[arc] = [-1]
    for number, year in enumerate(accounts.years):
        for arc in (arc for kind, arc in year.loads if kind == "sewer"):
            used.setdefault(arc, []).append(number)
    laid = {
        each.asset[1]: each.project.year for each in accounts.spending if each.project.kind == Kind.LAY_SEWER
    }
    pumped = {each.arc for each in accounts.final.sewers if each.design.pumping}
    for arc, years in used.items():
        link, course = problem.network.links[arc // 2], case.sewers.alignments[arc // 2].course
        yield {
            "from": case.sewers.points[problem.network.tails[arc]]["id"],
            "to": case.sewers.points[problem.network.heads[arc]]["id"],
            "km": link.chainage_m[-1] / 1000,
            "built_year": case.first_year + laid[arc] if arc in laid else None,
            "first_year": case.first_year + years[0],
            "last_year": case.first_year + years[-1],
            "pumped": arc in pumped if arc in laid else link.existing_pumped,
            "connection": link.is_connection and arc not in laid,
            "geometry": shapely.linestrings(course[::-1] if arc % 2 else course),
        }


def _rivers(case: PlanCase, accounts: Accounts, today: Accounts) -> dict[int, dict[str, list[Any]]]:
    """Return the river's profile today and in the years when plants change, thinned for the map."""
    if case.sewers.receiving is None:
        return {}
    states = [{site: plant.level for site, plant in year.plants.items()} for year in accounts.years]
    changes = [at for at, state in enumerate(states) if not at or state != states[at - 1]]
    chosen = {changes[round(at)] for at in np.linspace(0, len(changes) - 1, _MOST_RIVER_STATES)}
    found = {}
    for number, stations in [
        (-1, today.years[0].river),
        *((at, accounts.years[at].river) for at in sorted(chosen)),
    ]:
        rows = case.sewers.receiving.profile(stations)
        extremes = ((min, "do_mg_l"), (max, "ammonia_mg_l"), (max, "phosphorus_mg_l"))
        notable = [worst(rows, key=itemgetter(name)) for worst, name in extremes if rows]
        kept = [
            {name: round(value, 5) if isinstance(value, float) else value for name, value in row.items()}
            for at, row in enumerate(rows)
            if not at % _STATIONS_A_POINT
            or row in notable
            or any(other["river"] != row["river"] for other in rows[at - 1 : at + 2])
            or at == len(rows) - 1
        ]
        found[case.first_year + number] = by_column(kept)
    return found
