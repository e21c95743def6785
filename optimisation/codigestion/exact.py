"""The `exact` solver: the linear form as a mixed-integer programme."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.incumbent import Incumbent
from optimisation.codigestion.large import round_the_relaxation
from optimisation.codigestion.linear import LinearForm
from optimisation.codigestion.problem import BlendProblem, BlendResult, LimitName, LimitRow
from optimisation.codigestion.programme import MANY_PAIRS, build
from optimisation.monitor import Monitor, TimeShare, status_of


@dataclass(frozen=True)
class ExactOptions:
    gap: float = 1e-6
    seed: int = 0
    patience_s: float | None = None
    """After this long a gap of `GOOD_ENOUGH_GAP` will do; after `LONGEST_WAIT` times as long, any."""


def solve(problem: BlendProblem, options: ExactOptions, monitor: Monitor) -> BlendResult:
    """Find the best blend, and prove how good it is."""
    search = Incumbent(problem, options.gap, options.patience_s, monitor)
    form, is_large = search.form, problem.step_m3 > 0 and search.form.gain.size > MANY_PAIRS
    if is_large:
        round_the_relaxation(search, problem.step_m3)
    if not search.should_stop():
        programme = build(form, problem.step_m3)
        programme.model.set_seed(options.seed)
        if search.flows is not None:
            programme.start_from(form, search.flows)
        solution = programme.model.solve(
            search,
            options.gap,
            on_bounds=lambda _, bound: search.proved(bound),
            on_solution=lambda values: search.found(programme.flows(values)),
        )
        if solution.proven_infeasible:
            return BlendResult("infeasible", None, conflict=find_conflict(form, problem.step_m3, monitor))
        if solution.values is not None:
            search.found(programme.flows(solution.values))
            search.proved(solution.bound)
    if (flows := search.flows) is None:
        return BlendResult("infeasible", None)
    if problem.objective == "biogas":
        flows = _without_needless_trips(problem, form, flows, TimeShare(monitor, options.patience_s))
    objective = form.value(flows)
    bound = max(objective, search.bound) if math.isfinite(search.bound) else None
    return BlendResult(status_of(objective, bound), flows + problem.fixed_flows, objective, bound)


def _without_needless_trips(
    problem: BlendProblem, form: LinearForm, flows: Floats, monitor: Monitor
) -> Floats:
    """Where biogas is flared many plans tie. Take one that drives least."""
    if not (form.biogas(flows) >= form.tiers.capacity).any() or monitor.should_stop():
        return flows
    # In a large case only the pairs in use are tried, which takes a moment instead of minutes.
    most = form.most_m3_d * (flows > 0) if flows.size > MANY_PAIRS else form.most_m3_d
    driving = replace(
        form, constant=0.0, gain=-np.nan_to_num(problem.km), tiers=form.tiers.worthless(), most_m3_d=most
    )
    programme = build(driving, problem.step_m3)
    programme.model.add_row(programme.used_biogas, 1.0, lower=form.value(flows) * (1 - 1e-10))
    programme.start_from(form, flows)
    shorter = programme.model.solve(monitor, gap=0.02 if flows.size <= MANY_PAIRS else 0.1).values
    return flows if shorter is None else programme.flows(shorter)


def find_conflict(form: LinearForm, step_m3: float, monitor: Monitor) -> tuple[LimitName, ...]:
    """Return limits that cannot all hold, though they can once any one is dropped."""
    monitor.report("Finding the limits in conflict")
    aimless = replace(form, gain=np.zeros_like(form.gain), tiers=form.tiers.worthless())

    def conflicts(rows: Sequence[LimitRow], within: LinearForm = aimless) -> bool:
        return build(within, step_m3, rows).model.solve(monitor).proven_infeasible

    # A digester that is within its limits on its own sludge can take nothing, so it is never the cause.
    needy = sorted({row.limit.digester for row in form.rows if row.upper < 0})
    by_digester = [[row for row in form.rows if row.limit.digester == digester] for digester in needy]
    kept = next(filter(conflicts, by_digester), [row for rows in by_digester for row in rows])
    # The plainest limits come first, and are the last to be dropped.
    for row in kept[::-1]:
        others = [other for other in kept if other is not row]
        if not monitor.should_stop() and conflicts(others):
            kept = others
    limits = [row.limit for row in kept]
    ample = replace(
        aimless,
        supply_m3_d=np.full_like(form.supply_m3_d, 1e6),
        most_m3_d=np.where(form.most_m3_d > 0, 1e6, 0.0),
    )
    if limits and not conflicts(kept, ample):
        limits.append(LimitName("supply", limits[0].digester))
    return tuple(limits)
