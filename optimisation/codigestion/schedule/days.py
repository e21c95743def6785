"""How many full loads go on which day: a mixed-integer programme over each flow's running count of loads.

Stores and blends can be made elastic, at a high price, so that there is an answer which shows what is short.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.linear import linearise
from optimisation.codigestion.problem import LimitRow
from optimisation.codigestion.schedule.problem import Counts, Pickup, ScheduleProblem
from optimisation.codigestion.schedule.visits import Visits
from optimisation.highs import Indices, Model
from optimisation.monitor import Monitor

MANY_FLOWS = 40
"""Above this the digesters are scheduled one at a time, each around the others' loads."""
# Prices, against 1 for every flow being one load off its steady course throughout.
_TRUCK, _EXCESS_LOAD, _OVERFLOWING_LOAD = 4.0, 200.0, 500.0
_EXCESS_STEP = 0.05
"""In loads. Any excess costs a whole step, so none can hide within the gap."""
_GAP, _DRIFT_GAP, _MOST_NODES = 0.05, 0.5, 100


@dataclass(frozen=True)
class _Calendar:
    """The model for some of the flows."""

    problem: ScheduleProblem
    model: Model
    counts: Indices
    """Flow, then working days gone by: the loads made so far."""
    worked: Counts
    """The working days gone by on the eve of each day, and at the end."""
    generators: Counts
    digesters: Counts
    most_slack: float
    visited_m3: dict[int, Floats]
    """By digester, as generators by days: what part loads have brought by the eve of each, and at the end."""


def full_loads(
    problem: ScheduleProblem, visits: Visits, truck_minutes: float, elastic: bool, monitor: Monitor
) -> list[list[Pickup]] | None:
    """Return each day's. `truck_minutes` is the work that one truck is counted on for in a day.

    Unless it is `elastic` nothing may be short, and there may be no answer. That is much quicker to settle.
    """
    (generators, digesters), blend = (
        (problem.flows_m3_d * visits.waits_for_full[:, None]).nonzero(),
        problem.blend,
    )
    loads: list[list[Pickup]] = [[] for _ in problem.working]
    if not len(generators):
        return loads
    dates, worked = problem.working.nonzero()[0], np.append(0, problem.working.cumsum())
    loads_a_day = problem.flows_m3_d[generators, digesters] / problem.load_m3[generators]
    steady, on_site = (
        np.outer(loads_a_day, np.append(0, dates + 1)),
        np.where(problem.on_site_m3_d, problem.on_site_m3_d, np.nan),
    )
    limits = linearise(
        replace(blend, limits=blend.limits.loosened(problem.tolerance), fixed_m3_d=on_site)
    ).rows
    visited_m3, visiting = (
        _visited(problem, visits),
        np.array([_minutes(problem, visits.by_day[day]) for day in dates]),
    )
    # A trip that fits in a day must not be ruled out by a cautious allowance.
    shares = np.minimum(
        np.array([problem.round_trip_minutes(*pair) for pair in np.c_[generators, digesters].tolist()])
        / truck_minutes,
        1,
    )
    # Until a flow is scheduled, each load goes as soon as it is full, and its work counts as evenly spread.
    made = np.floor(steady + 1e-9)
    work = np.outer(shares * steady[:, -1] / len(dates), np.ones(len(dates)))
    for block in _blocks(digesters):
        values, model = None, Model(maximise=False)
        counts = model.add_variables(
            0 * steady[block], upper=np.where(steady[block], np.inf, 0), integer=True
        )
        if not monitor.should_stop():
            slack = np.inf if elastic else 0.0
            calendar = _Calendar(
                problem, model, counts, worked, generators[block], digesters[block], slack, visited_m3
            )
            _keep_to_course(calendar, steady[block])
            for generator in np.unique(generators[block]):
                _hold_store(calendar, generator, made[~block & (generators == generator)].sum(axis=0))
            _hold_blends(calendar, limits)
            _hold_fleet(calendar, shares[block], work[~block].sum(axis=0) + visiting / truck_minutes)
            model.set_option("mip_max_nodes", _MOST_NODES)
            model.set_option("mip_abs_gap", _DRIFT_GAP)
            values = model.solve(monitor, _GAP).values
        if values is not None:
            made[block] = np.round(values[counts])
            work[block] = shares[block, None] * np.diff(made[block])
        elif not elastic:
            return None
    counts_by_day = np.diff(made).astype(int)
    for flow, day in np.argwhere(counts_by_day).tolist():
        load = Pickup(int(generators[flow]), int(digesters[flow]), float(problem.load_m3[generators[flow]]))
        loads[dates[day]] += [load] * counts_by_day[flow, day]
    return loads


def _visited(problem: ScheduleProblem, visits: Visits) -> dict[int, Floats]:
    shape = len(problem.flows_m3_d), len(problem.working) + 1
    amounts = {at: np.zeros(shape) for at in np.flatnonzero(problem.flows_m3_d.any(axis=0)).tolist()}
    for day, pickups in enumerate(visits.by_day, 1):
        for generator, digester, m3 in pickups:
            amounts[digester][generator, day:] += m3
    return amounts


def _minutes(problem: ScheduleProblem, pickups: Sequence[Pickup]) -> float:
    """Return roughly the truck time of some part loads: each has its stop, and its share of a trip."""
    return sum(
        problem.times.loading
        + m3 / problem.load_m3[generator] * problem.round_trip_minutes(generator, digester)
        for generator, digester, m3 in pickups
    )


def _blocks(digesters: Counts) -> list[Mask]:
    if len(digesters) <= MANY_FLOWS:
        return [np.ones(len(digesters), bool)]
    return [digesters == each for each in np.unique(digesters)]


def _keep_to_course(calendar: _Calendar, steady: Floats) -> None:
    """Price the distance from the steady flow, on the hull of the whole numbers so that bounds are tight."""
    model, counts = calendar.model, calendar.counts
    for flow, course in enumerate(steady):
        distances = model.add_variables(np.full(len(course) - 1, 1 / steady[:, 1:].size))
        for day, distance in enumerate(distances, 1):
            both, (whole, part) = (distance, counts[flow, day]), divmod(course[day], 1)
            model.add_row(counts[flow, day - 1 : day + 1], (-1, 1), lower=0)
            model.add_row(both, (1, -1), lower=-course[day])
            model.add_row(both, (1, 1), lower=course[day])
            model.add_row(both, (1, 2 * part - 1), lower=part + (2 * part - 1) * whole)


def _hold_store(calendar: _Calendar, generator: int, elsewhere: Floats) -> None:
    """A day's waste arrives before its trucks do: it must fit in the store, and no more can be loaded."""
    problem, model, load = calendar.problem, calendar.model, calendar.problem.load_m3[generator]
    counts, m3_d = calendar.counts[calendar.generators == generator], problem.flows_m3_d[generator].sum()
    overflow = model.add_variables([_OVERFLOWING_LOAD], upper=calendar.most_slack)
    for day, is_working in enumerate(problem.working):
        before, after = calendar.worked[day : day + 2]
        made = problem.stock_m3[generator] + (day + 1) * m3_d
        least = np.ceil((made - problem.holds_m3[generator]) / load - 1e-9) - elsewhere[before]
        if least > 0:
            model.add_row(np.append(counts[:, before], overflow), 1.0, lower=least)
        if is_working:
            model.add_row(counts[:, after], 1.0, upper=np.floor(made / load + 1e-9) - elsewhere[after])


def _hold_blends(calendar: _Calendar, limits: Sequence[LimitRow]) -> None:
    """The plan's own limits, loosened by the tolerance, on the mean flows of every window."""
    problem, model, counts = calendar.problem, calendar.model, calendar.counts
    for row in limits:
        here = calendar.digesters == row.limit.digester
        weights, window = (
            (row.weights * problem.load_m3)[calendar.generators[here]],
            problem.window_days[row.limit.digester],
        )
        if not weights.any():
            continue
        visited = row.weights @ calendar.visited_m3[row.limit.digester]
        rooms = row.upper * window - (visited[window:] - visited[:-window])
        if weights.max() <= 0 <= rooms.min():
            continue
        scale = np.abs(weights).max()
        excess = model.add_variables([_EXCESS_LOAD * _EXCESS_STEP], 0, calendar.most_slack, integer=True)
        terms = np.concatenate([weights / scale, -weights / scale, [-_EXCESS_STEP]])
        for first, last, room in dict.fromkeys(
            zip(calendar.worked, calendar.worked[window:], rooms, strict=False)
        ):
            if first < last:
                variables = np.concatenate([counts[here, last], counts[here, first], excess])
                model.add_row(variables, terms, upper=room / scale)


def _hold_fleet(calendar: _Calendar, shares: Floats, elsewhere: Floats) -> None:
    """`shares` are of a truck's day for one trip, and `elsewhere` the trucks that other flows take."""
    problem, model, counts = calendar.problem, calendar.model, calendar.counts
    owned = sum(np.inf if each.count is None else each.count for each in problem.vehicles)
    trucks = most if (most := min(problem.trucks or np.inf, owned)) < np.inf else None
    if trucks is None:
        fleet = model.add_variables([_TRUCK], integer=True)
    else:
        fleet = model.add_variables([0.0], trucks, trucks)
        # However short the fleet is, these flows keep their share of it.
        loads_a_day = (
            problem.flows_m3_d[calendar.generators, calendar.digesters] / problem.load_m3[calendar.generators]
        )
        own = shares @ loads_a_day * len(problem.working) / len(elsewhere)
        elsewhere = elsewhere * min(1.0, trucks / (own + elsewhere.mean()))
    for day, taken in enumerate(elsewhere, 1):
        variables = np.concatenate([counts[:, day], counts[:, day - 1], fleet])
        model.add_row(
            variables, np.concatenate([shares, -shares, [-1.0]]), upper=-min(taken, trucks or taken)
        )
