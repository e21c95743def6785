"""Each digester's gas and pH under the schedule, and the reception tank that it needs."""

import numpy as np

from optimisation.codigestion import stability
from optimisation.codigestion.schedule.problem import ScheduleProblem, loads_of
from optimisation.codigestion.schedule.reception import LARGEST_TANK_DAYS, Course, Reception
from optimisation.codigestion.schedule.solve import Schedule
from optimisation.monitor import Monitor, StoppedError, TimeShare
from simulation.adm1.digester import NotConvergedError
from study.core.jobs import Job
from study.core.schema import Row
from study.core.views import format_value
from study.planners.codigestion.details import HourlyCourse
from study.planners.codigestion.problem import Case
from study.planners.codigestion.schedule import ScheduleParameters

_FULL_ENGINE = 0.95
"""An engine that the mean gas fills to this share has no room for any peak."""


def simulate_schedule(
    job: Job, case: Case, problem: ScheduleProblem, schedule: Schedule
) -> tuple[list[Row], dict[str, HourlyCourse]]:
    """A row for each digester that is sent loads, and the hourly course of each that could be simulated."""
    given, hourly = ScheduleParameters(job.parameters), {}
    rows: list[Row] = []
    monitor = TimeShare(job.monitor, given.time_limit_s)
    loads = loads_of(problem, schedule.duties)
    digesters = sorted({load.digester for load in loads})
    for done, at in enumerate(digesters):
        site = case.digesters[at]["id"]
        job.monitor.report("Simulating the digesters", done / len(digesters))
        why_not = stability.why_not_simulated(case.problem, at)
        try:
            if not why_not:
                reception = Reception(problem, loads, at)
                row, hourly[site] = _simulated(case, at, reception, given.gas_swing_percent / 100, monitor)
        except StoppedError:
            why_not = "time ran out"
        except NotConvergedError:
            why_not = "the simulation did not converge"
        if why_not:
            row = {"stable": None, "remark": f"Not checked in ADM1: {why_not}."}
        rows.append({"id": site, **row})
        job.warn(*[f"{site}: {row['remark']}"] * bool(row["remark"]))
    return rows, hourly


def _simulated(
    case: Case, at: int, reception: Reception, swing: float, monitor: Monitor
) -> tuple[Row, HourlyCourse]:
    capacity, existing_m3 = case.problem.biogas_capacity_nm3_d[at], case.digesters[at]["reception_m3"]
    has_room = bool(reception.steady_nm3_d < _FULL_ENGINE * capacity)
    if case.practice and case.digesters[at]["biogas_capacity_nm3_d"] is None:
        # The plan has sized this engine for the mean gas, and leaves the peaks to the gas holder.
        capacity, has_room = np.nan, False
    limit = float(capacity) if has_room else (1 + swing) * reception.steady_nm3_d
    needed, is_enough = reception.smallest_tank(limit, monitor)
    course, tipped = needed if existing_m3 is None else reception.course(existing_m3), reception.course(0.0)
    is_sound = bool((stability.strain(course.hourly) < 1).all())
    remarks = []
    if not has_room and np.isfinite(capacity):
        remarks.append("The mean gas fills the engine, so no tank can keep the peaks within it.")
    if not is_enough:
        remarks.append(
            f"Even {LARGEST_TANK_DAYS} days of storage leave a peak of {_gas(needed)}. "
            "It needs a gas holder, or smaller loads."
        )
    elif course.peak_nm3_d > limit:
        remarks.append(
            f"Its tank lets the gas peak at {_gas(course)}; it needs {format_value(needed.tank_m3)} m³."
        )
    if not is_sound:
        remarks.append("In ADM1 it is unsound for some hours.")
    row = {
        "needed_m3": needed.tank_m3 if is_enough else None,
        "tank_m3": course.tank_m3,
        "limit_nm3_d": limit,
        "limit_is": "the engine's capacity" if has_room else f"{100 * swing:g}% above the plan's gas",
        "mean_nm3_d": course.hourly.biogas_nm3_d.mean(),
        "peak_nm3_d": course.peak_nm3_d,
        "tipped_peak_nm3_d": tipped.peak_nm3_d,
        "lowest_ph": course.hourly.ph.min(),
        "vfa_over_alkalinity": course.hourly.vfa_over_alkalinity.max(),
        "stable": is_sound,
        "remark": " ".join(remarks) or None,
    }
    return row, HourlyCourse(
        tipped_nm3_d=tipped.hourly.biogas_nm3_d.round().tolist(),
        tipped_ph=tipped.hourly.ph.round(3).tolist(),
        nm3_d=course.hourly.biogas_nm3_d.round().tolist(),
        ph=course.hourly.ph.round(3).tolist(),
    )


def _gas(course: Course) -> str:
    return f"{format_value(course.peak_nm3_d)} Nm³/d"
