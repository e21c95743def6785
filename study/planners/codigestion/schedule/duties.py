"""A schedule's duties as rows: each pickup, each step of a driver's day, and what each generator costs."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.schedule.problem import Activity, Step, effort_of
from optimisation.codigestion.schedule.solve import Schedule
from study.core.schema import Row, Rows
from study.planners.codigestion.schedule import DRIVES, DUTIES, LOADS
from study.planners.codigestion.schedule.places import Places
from study.planners.codigestion.schedule.times import WEEKDAYS, clock


def duty_tables(
    schedule: Schedule, places: Places, vehicles: Sequence[str], dates: Sequence[datetime.date]
) -> dict[str, Rows]:
    steps = (step for duty in schedule.duties for step in duty.steps if step.activity == Activity.DRIVE)
    drives = {
        pair: number
        for number, pair in enumerate(dict.fromkeys((each.origin, each.place) for each in steps), 1)
    }
    trips = [(duty, steps) for duty in schedule.duties for steps in duty.trips()]
    loads: list[Row] = []
    duties: list[Row] = []
    for number, (duty, trip) in enumerate(trips, 1):
        about = {
            "date": dates[duty.day].isoformat(),
            "weekday": WEEKDAYS[dates[duty.day].weekday()][:3],
            "truck": duty.truck + 1,
            "vehicle": vehicles[duty.vehicle],
            "trip": number,
        }
        loads += ({**about, **row} for row in _load_rows(schedule, places, trip))
        duties += ({**about, **_step_row(schedule, places, step, drives)} for step in trip)
    lines = places.lines(drives)
    return {
        LOADS.name: loads,
        DUTIES.name: [{**row, "step": number} for number, row in enumerate(duties, 1)],
        DRIVES.name: [{"id": number, "geometry": lines[pair]} for pair, number in drives.items()],
    }


def cost_by_generator(schedule: Schedule) -> Floats:
    """Share each trip's cost among its pickups, by their loads."""
    costs = np.zeros(len(schedule.problem.load_m3))
    for duty in schedule.duties:
        for steps in duty.trips():
            stops = [step for step in steps if step.activity == Activity.LOAD]
            per_m3 = effort_of(schedule.problem, duty.vehicle, steps).cost / sum(step.m3 for step in stops)
            np.add.at(costs, [step.place for step in stops], [per_m3 * step.m3 for step in stops])
    return costs


def _load_rows(schedule: Schedule, places: Places, steps: Sequence[Step]) -> Iterator[Row]:
    legs, unloading = schedule.problem.legs, next(each for each in steps if each.activity == Activity.UNLOAD)
    driving = [each for each in steps if each.activity in (Activity.DRIVE, Activity.LOAD)]
    stops = [each for each in driving if each.activity == Activity.LOAD]
    for number, (stop, following) in enumerate(zip(stops, [*stops[1:], unloading], strict=True), 1):
        leaving = (each.start for each in driving if each.start >= stop.end)
        yield {
            "stop": number,
            "from": places.rows[stop.place]["id"],
            "to": places.rows[unloading.place]["id"],
            "kind": places.rows[stop.place]["kind"],
            "cargo": schedule.problem.cargo[stop.place],
            "m3": stop.m3,
            "sets_out": clock(driving[0].start),
            "departs": clock(next(leaving, stop.end)),
            "arrives": clock(unloading.start),
            "free": clock(unloading.end),
            "km": legs.km[stop.place, following.place],
            "passes_school": legs.passes_school[stop.place, following.place],
            "washed": number == 1 and any(each.activity == Activity.WASH for each in steps),
        }


def _step_row(schedule: Schedule, places: Places, step: Step, drives: dict[tuple[int, int], int]) -> Row:
    site, is_drive, pair = places.rows[step.place], step.activity == Activity.DRIVE, (step.origin, step.place)
    return {
        "starts": clock(step.start),
        "ends": clock(step.end),
        "activity": step.activity.value,
        "place": site["id"],
        "name": site["name"],
        "cargo": schedule.problem.cargo[step.place] if step.activity == Activity.LOAD else None,
        "m3": step.m3 or None,
        "km": schedule.problem.legs.km[pair] if is_drive else None,
        "passes_school": schedule.problem.legs.passes_school[pair] if is_drive else None,
        "drive": drives[pair] if is_drive else None,
        "lon": site["lon"],
        "lat": site["lat"],
    }
