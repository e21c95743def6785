"""The check of a plant that exists: its effluent, its spare capacity, and which part runs out first."""

import math
from dataclasses import replace

from optimisation.monitor import StoppedError
from optimisation.plant.kinetic.capacity import MOST_LOAD, SET_POINT_CHECKS, capacities
from optimisation.plant.kinetic.evaluate import assess
from optimisation.plant.kinetic.problem import KineticDesign, Train
from optimisation.plant.kinetic.running import PeriodFailedError
from study.core.errors import CancelledError, InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Row, Rows
from study.core.views import format_value
from study.planners.plant.kinetic.case import build_kinetic_case, prepare_simulation
from study.planners.plant.kinetic.diagnosis import cautions, no_steady_state
from study.planners.plant.kinetic.every_day import run_days, with_days
from study.planners.plant.kinetic.outcome import describe_plant
from study.planners.plant.needs import missing_from_influent
from study.planners.plant.results import CHECKS, COSTS, TANKS
from study.planners.plant.summary import PlantAdditions, PlantSummary
from study.planners.plant.works_settings import ExistingPlant

_MOST_AERATED = 0.999
"""The simulation's first two tanks need some volume."""
_ONLY_FOR_A_NEW_PLANT = ("investment", "costs", "costs_by_line")


def check_plant(job: Job) -> Outcome:
    if missing := missing_from_influent(job.inputs.unwatched()):
        raise InputError("\n".join(missing))
    case, design, days = (
        build_kinetic_case(job, is_new=False),
        existing_design(ExistingPlant(job.parameters)),
        None,
    )
    try:
        if not prepare_simulation(job):
            raise StoppedError
        job.monitor.restart_clock()
        today = assess(case.problem, design)
        if case.is_reduced:
            days = run_days(job, case, today)
            case = case.with_rows(row for _, row in days.hardest.values())
            today = assess(case.problem, design)
        loads = capacities(case.problem, today, job.monitor)
    except StoppedError:
        raise CancelledError("Cancelled. The study is as it was.") from None
    except PeriodFailedError as failure:
        message = f"{no_steady_state(case, failure.period)} Check the plant's sizes too."
        return Outcome(status="infeasible", message=message)
    job.warn(*cautions(case, today))
    if any(check.use.max() > 1 for check in today.rules if check.name in SET_POINT_CHECKS):
        job.warn(
            "The return sludge would be thicker than plant.return_solids_max. Return more, or lower the MLSS."
        )
    outcome = describe_plant(case, today)
    outcome = with_days(job, case, today, days, outcome) if days else outcome

    load_pe = case.whole.sewage.population_equivalent
    checks = [
        {**row, "capacity_pe": load_pe * load if load < math.inf else None}
        for row, load in zip(outcome.tables[CHECKS.name], loads.values(), strict=True)
    ]
    least, first = min(zip(loads.values(), checks, strict=True), key=lambda pair: pair[0])
    bounded = least < math.inf
    capacity = PlantAdditions(
        load_pe=load_pe,
        capacity_pe=first["capacity_pe"],
        spare_pe=first["capacity_pe"] - load_pe if bounded else None,
        first_limit={"part": first["part"], "check": first["check"]} if bounded else None,
        checks=checks,
    )
    tables = {name: rows for name, rows in outcome.tables.items() if name != COSTS.name}
    tanks = [{**row, "investment": None} for row in tables[TANKS.name]]
    return replace(
        outcome,
        objective=None,
        seconds=job.monitor.seconds,
        verdict=f"{'Works' if PlantSummary.of(outcome).works else 'Falls short'} in steady-state simulation",
        is_doubtful=not PlantSummary.of(outcome).works,
        message=_finding(first, least, load_pe, checks),
        summary={key: value for key, value in outcome.summary.items() if key not in _ONLY_FOR_A_NEW_PLANT}
        | capacity.stored(),
        tables=tables | {CHECKS.name: checks, TANKS.name: tanks},
    )


def existing_design(given: ExistingPlant) -> KineticDesign:
    digester = given.digester if given.digester_m3 > 0 else "none"
    return KineticDesign(
        train=Train(given.primary_m3 > 0, given.reactor, digester, given.treats_reject),
        primary_m3=given.primary_m3,
        reactor_m3=given.reactor_m3,
        secondary_m2=given.secondary_m2,
        digester_m3=given.digester_m3,
        aerated_share=min(given.aerated_percent / 100, _MOST_AERATED),
        mlss_mg_l=given.mlss_mg_l,
        return_ratio=given.return_ratio,
        recycle_ratio=given.recycle_ratio if given.reactor == "mle" else 0.0,
        carbon_factor=1 + given.carbon_percent / 100,
    )


def _finding(first: Row, load: float, load_pe: float, checks: Rows) -> str:
    today = f"Today's load is {load_pe:,.0f} PE."
    if load == math.inf:
        return f"{today} No check fails at up to {MOST_LOAD:g} times that."
    value, limit = (f"{format_value(first[key])} {first['unit']}".strip() for key in ("value", "limit"))
    cause = (
        f"The {first['part'].lower()} runs out first. {first['check']} must be {first['bound']} {limit}, "
        f"and today is {value} in period {first['period']}."
    )
    if load == 0:
        others = [row["capacity_pe"] for row in checks if row["capacity_pe"]]
        otherwise = f" By the other checks it can take {min(others):,.0f} PE." if others else ""
        advice = (
            "It fails even on a sixteenth of the sewage, so check the size, the set points and the process."
        )
        return f"{today} {cause} {advice}{otherwise}"
    balance = f"{abs(load - 1) * load_pe:,.0f} {'to spare' if load >= 1 else 'too few'}"
    return f"{today} The plant can take {load * load_pe:,.0f} PE, which is {balance}. {cause}"
