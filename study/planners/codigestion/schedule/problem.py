"""A plan and the schedule's parameters as a scheduling problem."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.problem import USUAL_RETENTION_DAYS
from optimisation.codigestion.schedule.problem import Counts, ScheduleProblem, Times, VehicleType
from study.core.arrays import column
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.schema import join_words
from study.planners.codigestion.hauling import cargo_of, describe_uncarried, storage_days_of, vehicle_for
from study.planners.codigestion.problem import Case
from study.planners.codigestion.schedule import ScheduleParameters
from study.planners.codigestion.schedule.places import Places
from study.planners.codigestion.schedule.times import parse_dates, parse_span, parse_spans, parse_weekdays
from study.planners.haulage.fleet import Vehicle
from study.planners.haulage.settings import TruckSettings

MOST_LOADS, MOST_FLOW_DAYS = 100_000, 100_000


def horizon(job: Job) -> list[datetime.date]:
    today, given = datetime.date.today(), ScheduleParameters(job.parameters).start
    start = datetime.date.fromisoformat(given) if given else today + datetime.timedelta(7 - today.weekday())
    if start.year >= datetime.MAXYEAR - 1:
        raise InputError(f"start must be before the year {datetime.MAXYEAR - 1}.")
    return [start + datetime.timedelta(day) for day in range(ScheduleParameters(job.parameters).days)]


def build_problem(
    job: Job, case: Case, planned_m3_d: Floats, dates: Sequence[datetime.date], fleet: list[Vehicle]
) -> tuple[ScheduleProblem, Places]:
    given, truck = ScheduleParameters(job.parameters), TruckSettings(job.inputs.settings)
    on_site_m3_d = planned_m3_d * (case.problem.km == 0)
    flows_m3_d = planned_m3_d - on_site_m3_d
    sent_m3_d, suited = flows_m3_d.sum(axis=1), [vehicle_for(row, fleet) for row in case.generators]
    if uncarried := [
        row for row, sent, each in zip(case.generators, sent_m3_d, suited, strict=True) if sent and not each
    ]:
        raise InputError("\n".join(describe_uncarried(uncarried)))
    load_m3 = np.array([each.payload_t if each else truck.payload_t for each in suited])
    _refuse_size(flows_m3_d, load_m3, len(dates))
    weekdays, holidays = parse_weekdays(given.working_days), parse_dates(given.holidays, "holidays")
    working = np.array([date.weekday() in weekdays and date not in holidays for date in dates])
    if not working.any():
        raise InputError("The horizon has no working day. Change working_days, holidays or days.")
    storage, stock = _stores(case, sent_m3_d, load_m3, given.storage_days)
    usual, cargo = parse_span(given.opening_hours, "opening_hours"), tuple(map(cargo_of, case.generators))
    places = Places(job, case, [each.depot for each in fleet if each.depot])
    depots = count(places.first_depot)
    problem = ScheduleProblem(
        # The host's room for reject water is a limit on the year's mean, and not on each window.
        blend=replace(case.problem, cuts=(), limits=replace(case.problem.limits, spare_n_kg_d=None)),
        flows_m3_d=flows_m3_d,
        on_site_m3_d=on_site_m3_d,
        working=working,
        storage_m3=storage,
        stock_m3=stock,
        keeps_days=np.array([storage_days_of(row) or np.inf for row in case.generators], dtype=float),
        longest_interval_days=case.settings.longest_interval_days,
        cargo=cargo,
        load_m3=load_m3,
        window_days=_windows(job, case, planned_m3_d, len(dates)),
        tolerance=given.tolerance_percent / 100,
        vehicles=tuple(
            VehicleType(
                each.payload_t,
                each.count,
                each.carries,
                each.cost_per_hour,
                each.cost_per_km,
                next(depots) if each.depot else None,
            )
            for each in fleet
        ),
        trucks=given.trucks,
        shift=parse_span(given.shift, "shift"),
        opening=tuple(
            parse_span(row["opening_hours"], f"opening_hours of {row['id']}")
            if row["opening_hours"]
            else usual
            for row in case.digesters
        ),
        bays=column(case.digesters, "bays", 1).astype(np.int64),
        barred=parse_spans(given.school_hours, "school_hours"),
        legs=places.legs(flows_m3_d, _neighbours(flows_m3_d, cargo), given.speed_kmh or truck.speed_kmh),
        times=Times(
            loading=truck.loading_minutes if given.loading_minutes is None else given.loading_minutes,
            unloading=truck.unloading_minutes if given.unloading_minutes is None else given.unloading_minutes,
            washing=given.washing_minutes,
            work_before_break=60 * given.break_after_hours,
            rest=given.break_minutes,
            most_driving=60 * given.most_driving_hours,
        ),
        several_stops=given.several_stops,
    )
    return problem, places


def _neighbours(flows_m3_d: Floats, cargo: Sequence[str]) -> list[list[int]]:
    """Return the groups of generators that could share a trip: those with one cargo for one digester."""
    groups = defaultdict(list)
    for generator, digester in np.argwhere(flows_m3_d).tolist():
        groups[digester, cargo[generator]].append(generator)
    return list(groups.values())


def _refuse_size(flows_m3_d: Floats, load_m3: Floats, days: int) -> None:
    if not flows_m3_d.any():
        raise InputError("The plan sends nothing by truck, so there is nothing to schedule.")
    loads, flow_days = (flows_m3_d.sum(axis=1) / load_m3).sum() * days, np.count_nonzero(flows_m3_d) * days
    if loads > MOST_LOADS or flow_days > MOST_FLOW_DAYS:
        raise InputError(
            f"That is {loads:,.0f} loads, and {flow_days:,} flows times days. A schedule takes at most "
            f"{MOST_LOADS:,} and {MOST_FLOW_DAYS:,}. Shorten the horizon."
        )


def _stores(case: Case, sent_m3_d: Floats, load_m3: Floats, storage_days: float) -> tuple[Floats, Floats]:
    storage, stock = column(case.generators, "storage_m3"), column(case.generators, "stock_m3")
    storage = np.where(np.isnan(storage), np.fmax(load_m3 + storage_days * sent_m3_d, stock), storage)
    if overfull := [case.generators[at]["id"] for at in map(int, np.flatnonzero(stock > storage))]:
        raise InputError(f"stock_m3 is above storage_m3 at {join_words(overfull)}.")
    return storage, stock


def _windows(job: Job, case: Case, flows_m3_d: Floats, days: int) -> Counts:
    """Each digester's retention time under the plan; where that is unknown, the shortest allowed."""
    problem, delivered = case.problem, flows_m3_d.sum(axis=0)
    known = problem.volume_m3 / np.where(delivered > 0, problem.own.m3_d + delivered, np.nan)
    least = np.where(problem.limits.hrt_min_days > 0, problem.limits.hrt_min_days, USUAL_RETENTION_DAYS)
    windows = np.where(np.isnan(known), least, known).round().clip(1)
    too_long = np.flatnonzero((windows > days) & (delivered > 0))
    if longer := [case.digesters[at]["id"] for at in map(int, too_long)]:
        job.warn(
            f"The horizon is shorter than the retention time at {join_words(longer)}, so the blend there is "
            "held over the whole horizon instead."
        )
    return np.asarray(np.minimum(windows, days), np.int64)
