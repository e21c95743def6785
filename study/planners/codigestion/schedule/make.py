"""Schedule the latest plan, and say what is short."""

import datetime
from collections.abc import Sequence

import numpy as np

from optimisation.codigestion.schedule import solve as solver
from optimisation.codigestion.schedule.check import Window
from optimisation.codigestion.schedule.problem import ScheduleProblem, loads_of
from optimisation.codigestion.schedule.rounds import has_engine
from optimisation.codigestion.stability import compile_simulation
from optimisation.monitor import TimeShare
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Rows
from study.planners.codigestion.compiled import prepare
from study.planners.codigestion.details import ScheduleDetails
from study.planners.codigestion.hauling import describe_uncarried
from study.planners.codigestion.layers import DIGESTERS, HAUL_FACTORS
from study.planners.codigestion.problem import Case, case_of_plan
from study.planners.codigestion.schedule import LEVELS, LOADS, RECEPTION, STORES, WINDOWS, ScheduleParameters
from study.planners.codigestion.schedule.duties import cost_by_generator, duty_tables
from study.planners.codigestion.schedule.problem import build_problem, horizon
from study.planners.codigestion.schedule.reception import simulate_schedule
from study.planners.codigestion.schedule.shortfalls import shortfalls
from study.planners.haulage.fleet import fleet_of
from study.planners.haulage.layers import VEHICLES

Dates = Sequence[datetime.date]

_CLOSE_ENOUGH = 0.15
"""Of the plan's haulage, to the schedule's."""


def make_schedule(job: Job) -> Outcome:
    case, plan, flows = case_of_plan(job, despite=[VEHICLES.name])
    dates, fleet = horizon(job), fleet_of(job.inputs)
    problem, places = build_problem(job, case, flows, dates, fleet)
    job.warn(*describe_uncarried([case.generators[at] for at in case.trucking.uncarried]))
    if problem.several_stops and not has_engine():
        job.warn("Collection rounds need PyVRP, which is not installed, so each trip has one stop.")
    prepare(job, compile_simulation)
    job.monitor.restart_clock()
    job.monitor.report("Scheduling")
    time_allowed = TimeShare(job.monitor, ScheduleParameters(job.parameters).time_limit_s)
    # A given fleet may prove too small, and time is kept for finding one that is not.
    is_limited = problem.trucks or any(each.count for each in fleet)
    searching = TimeShare(time_allowed, time_allowed.remaining_s * (0.6 if is_limited else 1))
    schedule = solver.solve(problem, searching)
    was_stopped = searching.should_stop()
    if schedule.audit.faults:
        raise AssertionError(f"The schedule failed its check: {schedule.audit.faults[:3]}")
    duties = duty_tables(schedule, places, [each.id for each in fleet], dates)
    tables = {
        LOADS.name: duties[LOADS.name],
        STORES.name: _store_rows(job, case, schedule),
        WINDOWS.name: _window_rows(case, problem, schedule.audit.windows, dates),
    }
    needed = solver.trucks_needed(problem, schedule, time_allowed) if schedule.audit.is_short else None
    short = shortfalls(case, schedule, tables[WINDOWS.name], needed)
    if short and was_stopped:
        job.warn("The search was stopped early. With more time, less may be short.")
    tables[RECEPTION.name], hourly = simulate_schedule(job, case, problem, schedule)
    effort, planned_cost = schedule.effort, _planned_cost(tables[STORES.name])
    if not short and planned_cost and abs(excess := effort.cost / planned_cost - 1) > _CLOSE_ENOUGH:
        job.warn(
            f"These trucks cost {abs(excess):.0%} {'more' if excess > 0 else 'less'} than the plan assumed. "
            "Use the tool feed-back-haulage, and solve again."
        )
    facts = {"plan": plan.id, "start": dates[0].isoformat(), "days": len(dates), "trucks": schedule.trucks}
    totals = {
        "trips": len({row["trip"] for row in tables[LOADS.name]}),
        "truck_km": effort.km,
        "truck_hours": effort.hours,
        "cost": effort.cost,
        "planned_cost": planned_cost,
    }
    return Outcome(
        status="infeasible" if short else "feasible",
        seconds=job.monitor.seconds,
        message="\n".join(short),
        summary={**facts, **totals, "trucks_needed": needed or schedule.trucks, "short": short, **tables},
        details=ScheduleDetails(
            working=problem.working.tolist(), hourly=hourly, blend=_blend_curves(case, schedule.audit.windows)
        ).stored(),
        tables=duties | tables | {LEVELS.name: _level_rows(case, problem, schedule, dates)},
    )


def _planned_cost(stores: Rows) -> float:
    """Return the plan's price for what was hauled, since the stores do not end as full as they began."""
    return float(sum(row["hauled_m3"] * (row["planned_cost_per_m3"] or 0.0) for row in stores))


def _store_rows(job: Job, case: Case, schedule: solver.Schedule) -> Rows:
    problem, costs, rows = schedule.problem, cost_by_generator(schedule), []
    loads, factors = (
        loads_of(problem, schedule.duties),
        {row["id"]: row["factor"] for row in job.inputs.rows(HAUL_FACTORS)},
    )
    estimated_per_d = (problem.flows_m3_d * np.nan_to_num(case.trucking.haulage.cost)).sum(axis=1)
    for at in np.flatnonzero(problem.sent_m3_d).tolist():
        row, own = case.generators[at], [load.m3 for load in loads if load.generator == at]
        per_m3, estimate = costs[at] / sum(own) if own else None, estimated_per_d[at] / problem.sent_m3_d[at]
        has_tariff = row["haul_cost_per_km"] is not None or case.settings.haul_cost_per_km is not None
        rows.append(
            {
                "id": row["id"],
                "name": row["name"],
                "planned_m3": problem.sent_m3_d[at] * len(problem.working),
                "hauled_m3": sum(own),
                "loads": len(own),
                "storage_m3": problem.storage_m3[at],
                "peak_m3": schedule.audit.peaks_m3[at].max(),
                "short_m3": schedule.audit.overflow_m3[at],
                "spoilt_m3": schedule.audit.spoilt_m3[at],
                "cost_per_m3": per_m3,
                "planned_cost_per_m3": estimate,
                "haul_factor": factors.get(row["id"], 1.0) * per_m3 / estimate
                if per_m3 and estimate and not has_tariff
                else None,
                "is_assumed": row["storage_m3"] is None,
            }
        )
    return rows


def _level_rows(case: Case, problem: ScheduleProblem, schedule: solver.Schedule, dates: Dates) -> Rows:
    return [
        {
            "id": row["id"],
            "date": date.isoformat(),
            "m3": m3,
            "percent": 100 * m3 / storage if storage else None,
        }
        for row, flows, levels, storage in zip(
            case.generators, problem.flows_m3_d, schedule.audit.peaks_m3, problem.storage_m3, strict=True
        )
        if flows.any()
        for date, m3 in zip(dates, levels, strict=True)
    ]


def _window_rows(case: Case, problem: ScheduleProblem, windows: Sequence[Window], dates: Dates) -> Rows:
    """The worst window for each limit."""
    worst = {
        (each.check.site, each.check.name): each for each in sorted(windows, key=lambda w: -w.check.margin)
    }
    return [
        {
            "id": case.digesters[site]["id"],
            "limit": name,
            "label": DIGESTERS.column(name).label,
            "bound": each.check.limit,
            "value": each.check.value,
            "unit": DIGESTERS.column(name).unit,
            "days": problem.window_days[site],
            "date": dates[each.last_day].isoformat(),
            "beyond_percent": round(max(0.0, -100 * each.check.margin), 4),
            "state": "within" if each.check.holds else "tolerated" if each.holds else "broken",
        }
        for (site, name), each in sorted(worst.items())
    ]


def _blend_curves(case: Case, windows: Sequence[Window]) -> dict[str, dict[str, list[tuple[int, float]]]]:
    curves: dict[str, dict[str, list[tuple[int, float]]]] = {}
    for each in windows:
        curve = curves.setdefault(case.digesters[each.check.site]["id"], {}).setdefault(each.check.name, [])
        curve.append((each.last_day, round(100 * each.check.margin, 3)))
    return curves
