"""What the other plans add to the master plan: the sludge works, and the plants' energy balance."""

from dataclasses import replace
from typing import NamedTuple

from optimisation.programme.problem import SludgeWorks
from study import catalogue
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.ledger import Entry, Item, total_of
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import Rows
from study.core.state import State
from study.region import SUMMARY
from study.region.gathering import Region, gather
from study.region.ledger import ledger_of
from study.region.programme.case import PlanCase
from study.region.savings import savings_of

ENERGY_NEUTRAL_FROM_PE = 10_000
"""The size from which Directive 2024/3019 counts a plant's energy, at second hand."""
_PLANNER = "codigestion"


class SludgePlan(NamedTuple):
    works: SludgeWorks = SludgeWorks()
    entries: tuple[Entry, ...] = ()
    """The ledger's rows, in the order of the works."""
    runs: tuple[Run, ...] = ()


def sludge_plan_of(job: Job, case: PlanCase) -> SludgePlan:
    """Take the co-digestion plan if it is current, and otherwise solve it, if the study has its data."""
    inputs = job.inputs.unwatched()
    if catalogue.planner(_PLANNER).missing(inputs):
        return SludgePlan()
    plan = _current(inputs, _PLANNER) or _solved(job)
    if plan is None:
        return SludgePlan()
    region = _region_with(job, plan)
    ledger = [entry for entry in ledger_of(region) if entry.planner == _PLANNER]
    saving = sum(each.per_year for each in savings_of(region, ledger) if each.planner == _PLANNER)
    built = tuple(entry for entry in ledger if entry.capex)
    digesting = {entry.site for entry in ledger if entry.asset == Item.DIGESTER}
    works = SludgeWorks(
        capex=[entry.capex for entry in built],
        lives=[max(1, round(entry.life_years or case.problem.lives.plant)) for entry in built],
        opex_change=-saving - total_of(built).capital_per_year,
        hosts=[site for site in range(len(case.problem.ladders)) if case.plant_id(site) in digesting],
    )
    return SludgePlan(works, built, (plan,))


def energy_balance(job: Job, *plans: Run) -> Rows:
    """Return the electricity that each large plant of the final state uses and makes, from the ledger."""
    region = _region_with(job, *plans)
    ledger, rows = ledger_of(region), []
    for plant in (each for each in region.works.plants if each.load_pe >= ENERGY_NEUTRAL_FROM_PE):
        amounts = [entry.kwh_per_year / 1000 for entry in ledger if entry.site == plant.id]
        used, made = (
            sum(each for each in amounts if each > 0),
            -sum(each for each in amounts if each < 0) + 0.0,
        )
        rows.append(
            {"id": plant.id, "name": plant.name, "load_pe": plant.load_pe, "used_mwh": used, "made_mwh": made}
            | {"covered_percent": 100 * made / used if used else None}
        )
    return rows


def _current(inputs: Inputs, planner: str) -> Run | None:
    run = inputs.latest_plan(planner)
    return run if run and run.status != "infeasible" and not inputs.differences_from(run) else None


def _solved(job: Job) -> Run | None:
    planner, inputs = catalogue.planner(_PLANNER), job.inputs.under(job.inputs.scenario_name)
    own = Job(inputs, job.monitor, _PLANNER, PLAN, planner.default_solver(inputs.state), job.seed)
    try:
        run = own.record(planner.solve(own))
    except InputError as error:
        run = own.record(Outcome(status="infeasible", message=str(error)))
    job.monitor.on_plan = job.monitor.best_so_far = None
    if run.status == "infeasible":
        job.warn(f"Sludge works are left out, because co-digestion has no plan. {run.message}")
        return None
    job.side_runs += [*own.side_runs, run]
    return run


def _region_with(job: Job, *plans: Run) -> Region:
    """Gather the study's current plans, with these in place of their planners' own."""
    inputs, given = job.inputs.unwatched(), {plan.planner for plan in plans}
    runs = {
        number: run
        for number, run in inputs.state.runs.items()
        if run in plans
        or run.kind != PLAN
        or (run.planner not in given and run is _current(inputs, run.planner))
    }
    for number, plan in enumerate(
        (plan for plan in plans if not plan.id), max(inputs.state.runs, default=0) + 1
    ):
        runs[number] = replace(plan, id=number)
    state: State = replace(inputs.state, runs=runs)
    own = Inputs(state, catalogue, inputs.scenario_name)
    return gather(Job(own, job.monitor, "", SUMMARY.name, parameters=SUMMARY.parse_parameters({}, state)))
