"""The trucks of a co-digestion plan and of today's practice, on the roads."""

from collections import defaultdict

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.balance import left_m3_d
from optimisation.units import DAYS_PER_YEAR
from study.core.errors import CancelledError
from study.core.jobs import Job
from study.core.schema import Row, Rows
from study.core.state import ROADS
from study.planners.codigestion.baselines import Appraised, today
from study.planners.codigestion.problem import Case
from study.planners.haulage.searching import search
from study.planners.haulage.traffic import Drive, drives_of, traffic_tables


def traffic_of(job: Job, unsettled: Case, planned: Case, flows_m3_d: Floats) -> dict[str, Rows]:
    """Return the tables of who is affected. A sample, whose map nobody sees, has none."""
    if job.inputs.is_varied or ROADS not in job.inputs.state.assets:
        return traffic_tables(job.inputs, [])
    now = Appraised(unsettled, today(unsettled)) if unsettled.practice else None
    try:
        baseline = _drives(job, now.case, now.flows_m3_d, is_fastest=True) if now else []
        return traffic_tables(job.inputs, _drives(job, planned, flows_m3_d), baseline)
    except CancelledError:
        return traffic_tables(job.inputs, [])


def _drives(job: Job, case: Case, flows_m3_d: Floats, is_fastest: bool = False) -> list[Drive]:
    trips = {
        (case.generators[w]["id"], case.digesters[r]["id"]): DAYS_PER_YEAR
        * flows_m3_d[w, r]
        * case.trucking.trips[w, r]
        for w, r in np.argwhere(flows_m3_d * case.trucking.trips).tolist()
    }
    routes = case.hauls.traced(list(trips), is_fastest)
    drives = [drive for pair, route in routes.items() for drive in drives_of(route, trips[pair])]
    return drives + _to_destinations(job, case, flows_m3_d)


def _to_destinations(job: Job, case: Case, flows_m3_d: Floats) -> list[Drive]:
    problem, left = case.problem, left_m3_d(case.problem, flows_m3_d)
    trips: dict[tuple[str, str], float] = defaultdict(float)
    ends: dict[tuple[str, str], tuple[Row, Row]] = {}
    for at, key in enumerate(problem.equipment.ways if problem.equipment else ()):
        for start, end, per_m3 in (
            case.known_practice.ways.trips_per_m3(at, key, problem.thickening[at]) if key else ()
        ):
            if per_m3 and None not in (start["lon"], end["lon"]):
                trips[start["id"], end["id"]] += DAYS_PER_YEAR * left[at] * per_m3
                ends[start["id"], end["id"]] = start, end
    return [
        drive
        for pair, (start, end) in ends.items()
        for drive in drives_of(search(job, [start], [end], lines=True).routes[0], trips[pair])
    ]
