from dataclasses import replace

import numpy as np
import pytest

from optimisation.codigestion.schedule import days
from optimisation.codigestion.schedule.check import audit
from optimisation.codigestion.schedule.problem import (
    Activity,
    Duty,
    Legs,
    ScheduleProblem,
    Step,
    Times,
    VehicleType,
    loads_of,
)
from optimisation.codigestion.schedule.solve import solve, trucks_needed, undrivable
from optimisation.monitor import Monitor
from tests.optimisation.codigestion.cases import limits, sludge_and_glycerol, tiny_random

DRIVE, LOAD, UNLOAD, WASH = Activity.DRIVE, Activity.LOAD, Activity.UNLOAD, Activity.WASH
TANKER = VehicleType(20.0, None, frozenset({"sludge", "food"}), 65.0, 0.75)
TIMES = Times(20, 20, 30, 270, 45, 540)


def along_a_road(*km):
    """Places at these distances along one road, driven at 60 km/h. The first lies beyond a school."""
    apart, is_first = np.abs(np.subtract.outer(km, km)).astype(float), np.arange(len(km)) == 0
    return Legs(apart, apart, is_first[:, None] ^ is_first)


def four_weeks(**changes):
    """A load of sludge every other day, past a school, and one of glycerol every tenth."""
    problem = ScheduleProblem(
        blend=sludge_and_glycerol(limits=limits(spare_m3_d=12, cod_n_min=26)),
        flows_m3_d=np.array([[10.0], [2.0]]),
        on_site_m3_d=np.zeros((2, 1)),
        working=np.arange(28) % 7 < 5,
        storage_m3=np.array([60.0, 40.0]),
        stock_m3=np.array([10.0, 10.0]),
        keeps_days=np.full(2, np.inf),
        longest_interval_days=28,
        cargo=("sludge", "food"),
        load_m3=np.full(2, 20.0),
        window_days=np.array([20]),
        tolerance=0.1,
        vehicles=(TANKER,),
        trucks=1,
        shift=(420, 1080),
        opening=((450, 1020),),
        bays=np.array([1]),
        barred=((470, 570),),
        legs=along_a_road(-30, 40, 0),
        times=TIMES,
    )
    return replace(problem, **changes)


def three_generators(flows_m3_d, legs, **changes):
    flows_m3_d, blend = np.array(flows_m3_d, dtype=float), tiny_random(0)
    given = {
        "blend": replace(blend, limits=limits(2, spare_m3_d=1000), km=np.ones((3, 2))),
        "flows_m3_d": flows_m3_d,
        "on_site_m3_d": np.zeros((3, 2)),
        "storage_m3": 20 + 5 * flows_m3_d.sum(axis=1),
        "stock_m3": np.full(3, np.nan),
        "keeps_days": np.full(3, np.inf),
        "cargo": ("sludge",) * 3,
        "load_m3": np.full(3, 20.0),
        "window_days": np.array([20, 20]),
        "opening": ((450, 1020),) * 2,
        "bays": np.array([1, 1]),
        "barred": (),
        "legs": legs,
        "trucks": None,
    }
    return four_weeks(**given | changes)


def sound(problem):
    schedule = solve(problem, Monitor())
    assert not schedule.audit.faults
    assert not schedule.audit.is_short
    return schedule


def steps_of(schedule, activity):
    return [step for duty in schedule.duties for step in duty.steps if step.activity == activity]


def test_the_flows_are_delivered_on_working_days_with_a_wash_between_cargoes():
    schedule = sound(four_weeks())
    loads = loads_of(schedule.problem, schedule.duties)
    assert all(load.day % 7 < 5 for load in loads)
    hauled_m3 = np.bincount([load.generator for load in loads], [load.m3 for load in loads])
    assert hauled_m3 == pytest.approx([280, 56], abs=20)
    assert len(steps_of(schedule, WASH)) >= 2
    past_the_school = [step for step in steps_of(schedule, DRIVE) if 0 in (step.origin, step.place)]
    assert all(step.end <= 470 or step.start >= 570 for step in past_the_school)


def test_small_neighbours_share_a_round():
    problem = three_generators([[0.2, 0]] * 3, along_a_road(40, 41, 42, 0, 0))
    together, apart = sound(problem), sound(replace(problem, several_stops=False))
    assert together.effort.km == pytest.approx(84 * len(steps_of(together, UNLOAD)))
    assert together.effort.km < apart.effort.km / 2


def test_a_waste_that_spoils_is_fetched_in_time():
    problem = three_generators(
        [[0.2, 0]] * 3, along_a_road(40, 41, 42, 0, 0), keeps_days=np.array([4, 99, 99])
    )
    schedule = sound(problem)
    visits = [load.day for load in loads_of(problem, schedule.duties) if load.generator == 0]
    assert max(np.diff(visits)) <= 4


def test_each_cargo_goes_in_a_vehicle_that_may_carry_it():
    vehicles = (
        replace(TANKER, carries=frozenset({"sludge"})),
        VehicleType(8, 1, frozenset({"food"}), 50, 0.5),
    )
    schedule = sound(four_weeks(vehicles=vehicles, trucks=None, load_m3=np.array([20.0, 8.0])))
    served = {
        (duty.vehicle, step.place) for duty in schedule.duties for step in duty.steps if step.activity == LOAD
    }
    assert served == {(0, 0), (1, 1)}
    assert not steps_of(schedule, WASH)


def test_a_busy_day_has_breaks_and_turns_at_the_bay():
    schedule = sound(three_generators([[60, 0]] * 3, along_a_road(30, 30, 30, 0, 0)))
    assert schedule.trucks > 1
    assert steps_of(schedule, Activity.BREAK)


def test_a_store_too_small_for_the_weekend_is_short_by_that_much():
    found = solve(four_weeks(storage_m3=np.array([25.0, 40.0])), Monitor()).audit
    assert found.overflow_m3 == pytest.approx([5, 0])


def test_a_fleet_that_is_too_small_is_named_as_the_cause():
    problem = three_generators([[0, 0], [110, 0], [0, 0]], along_a_road(0, 30, 0, 0, 0), trucks=1)
    short = solve(problem, Monitor())
    assert short.audit.overflow_m3[1] > 0
    assert not short.audit.faults
    assert trucks_needed(problem, short, Monitor()) == 2


def test_a_trip_that_fits_no_day_is_left_out():
    problem = four_weeks(barred=((0, 1440),))
    assert undrivable(problem) == [(0, 0)]
    assert {step.place for step in steps_of(solve(problem, Monitor()), LOAD)} == {1}


def test_a_stopped_search_still_gives_a_schedule_that_can_be_driven():
    monitor = Monitor()
    monitor.cancel()
    schedule = solve(four_weeks(), monitor)
    assert schedule.duties
    assert not schedule.audit.faults


def one_trip(start=600, generator=0, m3=10.0, day=1, truck=0):
    there = start + (30, 40)[generator]
    back = 2 * there - start + 20
    steps = (
        Step(DRIVE, start, there, 2, generator),
        Step(LOAD, there, there + 20, generator, generator, m3),
        Step(DRIVE, there + 20, back, generator, 2),
        Step(UNLOAD, back, back + 20, 2, 2, m3),
    )
    return Duty(day, truck, 0, steps)


@pytest.mark.parametrize(
    ("duties", "changes", "fault"),
    [
        ([one_trip(day=5)], {}, "a day off"),
        ([one_trip(), one_trip(700, truck=1)], {}, "too many trucks"),
        ([one_trip(400, generator=1)], {}, "outside the shift"),
        ([one_trip(930)], {}, "the digester is shut"),
        ([one_trip()], {"legs": along_a_road(-31, 40, 0)}, "too quick"),
        ([one_trip(560)], {}, "past a school"),
        ([one_trip(generator=1, m3=15)], {}, "more is loaded"),
        ([one_trip(), one_trip(800)], {}, "the truck is elsewhere"),
        ([one_trip(m3=21)], {}, "over its payload"),
        ([one_trip()], {"cargo": ("fat", "food")}, "may not carry"),
        ([one_trip(), one_trip(generator=1, day=2)], {}, "no wash"),
        ([one_trip(), one_trip(610, truck=1)], {"trucks": 2}, "two trucks at a bay"),
        ([one_trip()], {"times": replace(TIMES, work_before_break=99)}, "no break in time"),
        ([one_trip()], {"times": replace(TIMES, most_driving=59)}, "too much driving"),
        ([one_trip()], {"vehicles": (replace(TANKER, depot=1),)}, "does not come home"),
        ([Duty(1, 0, 0, one_trip().steps[:3])], {}, "comes home loaded"),
    ],
)
def test_the_audit_finds_each_fault(duties, changes, fault):
    assert not audit(four_weeks(), [one_trip()]).faults
    faults = audit(four_weeks(**changes), duties).faults
    assert faults
    assert all(fault in each for each in faults)


def test_the_audit_finds_a_window_with_too_little_glycerol_and_waste_kept_too_long():
    found = audit(four_weeks(keeps_days=np.array([np.inf, 27])), [one_trip()])
    assert {each.check.name for each in found.windows if not each.holds} == {"cod_n_min"}
    assert found.spoilt_m3 == pytest.approx([0, 12])


def test_digesters_scheduled_one_at_a_time_share_a_store_and_the_fleet(monkeypatch):
    monkeypatch.setattr(days, "MANY_FLOWS", 0)
    sound(three_generators([[18, 12], [9, 0], [0, 7]], along_a_road(20, 30, 40, 0, 60)))
