"""A good plan and a bound for a large case: relax it, round it, then mend a few digesters at a time."""

from dataclasses import replace

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.incumbent import Incumbent
from optimisation.codigestion.linear import LinearForm
from optimisation.codigestion.programme import Programme, build

_CORE_PAIRS, _CORE_GAP = 8, 0.015
_GROUP, _GROUP_PAIRS, _GROUP_GAP, _GROUP_NODES = 2, 20, 5e-4, 200
_MOST_SWEEPS = 20


def round_the_relaxation(best: Incumbent, step_m3: float) -> None:
    form = best.form
    relaxation = build(form, step_m3, relaxed=True)
    solution = relaxation.model.solve(best)
    if solution.values is None or solution.row_duals is None:
        return
    best.proved(solution.bound)
    forgone = _reduced_costs(form, relaxation, solution.row_duals)
    used = solution.values[relaxation.steps] > 1e-6
    core = build(_narrowed(form, used, forgone, _CORE_PAIRS, step_m3), step_m3)
    core.model.solve(best, _CORE_GAP, on_solution=lambda values: best.found(core.flows(values)))
    rng = np.random.default_rng(0)
    for _ in range(_MOST_SWEEPS):
        before = best.objective
        for digester in range(form.gain.shape[1]):
            if best.flows is None or best.should_stop():
                return
            _mend(best, best.flows, _rivals(best.flows, forgone, digester, rng), forgone, step_m3)
        if best.objective - before < 1e-5 * abs(before):
            return


def _reduced_costs(form: LinearForm, relaxation: Programme, duals: Floats) -> Floats:
    """What the relaxation would lose for each m³/d forced through a pair."""
    forgone = duals[relaxation.supply_rows][:, None] / relaxation.unit_m3 - form.gain
    forgone -= np.outer(form.biogas_per_m3, duals[relaxation.biogas_rows])
    for row, dual in zip(form.rows, duals[relaxation.limit_rows], strict=True):
        forgone[:, row.limit.digester] += dual * row.weights
    return np.asarray(forgone)


def _narrowed(form: LinearForm, used: Mask, forgone: Floats, count: int, step_m3: float) -> LinearForm:
    """Keep the pairs in use, and at each digester the few others that would lose least."""
    ranks = np.where(used | (form.most_m3_d < step_m3), np.inf, forgone).argsort(axis=0).argsort(axis=0)
    return replace(form, most_m3_d=np.where(used | (ranks < count), form.most_m3_d, 0.0))


def _rivals(flows: Floats, forgone: Floats, digester: int, rng: np.random.Generator) -> list[int]:
    """The digester, and others that hold wastes which would suit it."""
    wanted = np.argsort(forgone[:, digester])[: 2 * _GROUP_PAIRS]
    holders = [int(each) for each in flows[wanted].nonzero()[1] if each != digester]
    return list(dict.fromkeys([digester, *map(int, rng.permutation(holders))]))[:_GROUP]


def _mend(best: Incumbent, flows: Floats, digesters: list[int], forgone: Floats, step_m3: float) -> None:
    """Solve for these digesters alone, with what the others leave."""
    form, own = best.form, flows[:, digesters]
    supply = np.maximum(form.supply_m3_d - flows.sum(axis=1), 0.0) + own.sum(axis=1)
    part = replace(
        form,
        constant=0.0,
        gain=form.gain[:, digesters],
        own_biogas=form.own_biogas[digesters],
        tiers=form.tiers.of(digesters),
        most_m3_d=np.minimum(form.most_m3_d[:, digesters], supply[:, None]),
        supply_m3_d=supply,
        rows=tuple(
            replace(row, limit=replace(row.limit, digester=digesters.index(row.limit.digester)))
            for row in form.rows
            if row.limit.digester in digesters
        ),
    )
    programme = build(_narrowed(part, own > 0, forgone[:, digesters], _GROUP_PAIRS, step_m3), step_m3)
    programme.model.set_option("mip_max_nodes", _GROUP_NODES)
    programme.start_from(part, own)
    if (values := programme.model.solve(best, _GROUP_GAP).values) is not None:
        mended = flows.copy()
        mended[:, digesters] = programme.flows(values)
        best.found(mended)
