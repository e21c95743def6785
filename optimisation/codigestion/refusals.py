"""Why a plan leaves a waste out: what one more lot of it would earn, and which limits it would break."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.evaluate import Check, check_digester
from optimisation.codigestion.linear import linearise
from optimisation.codigestion.problem import STABILITY, BlendProblem

SMALLEST_LOT_M3_D = 0.1


@dataclass(frozen=True)
class Refusal:
    generator: int
    digester: int
    """Where the lot would earn most."""
    lot_m3_d: float
    gain: float
    """What the lot would add to the objective."""
    is_flared: bool
    breaches: tuple[Check, ...]
    is_cut_off: bool
    """Whether the lot would cross one of ADM1's cuts."""
    fitting_m3_d: float
    """The part of the lot that would break nothing."""


def refusals(problem: BlendProblem, flows_m3_d: Floats) -> Iterator[Refusal]:
    """One for each generator that could send a lot and sends nothing. The rest of the plan stays as it is."""
    form, free = linearise(replace(problem, step_m3=0.0)), flows_m3_d - problem.fixed_flows
    made = form.biogas(free)
    rooms = [(row, row.upper - row.weights @ free[:, row.limit.digester]) for row in form.rows]
    for generator in map(int, np.flatnonzero(~flows_m3_d.any(axis=1))):
        lot = problem.step_m3 or min(SMALLEST_LOT_M3_D, form.supply_m3_d[generator])
        is_open = form.most_m3_d[generator] >= max(lot, 1e-9)
        if not is_open.any():
            continue
        gas = lot * form.biogas_per_m3[generator]
        gains = lot * form.gain[generator] + form.tiers.value(made + gas) - form.tiers.value(made)
        at = int(np.where(is_open, gains, -np.inf).argmax())
        sent = flows_m3_d[:, at].copy()
        sent[generator] += lot
        fitting = [
            (row.limit.name, max(room, 0.0) / row.weights[generator])
            for row, room in rooms
            if row.limit.digester == at and row.weights[generator] > 0
        ]
        yield Refusal(
            generator,
            at,
            lot,
            gain=float(gains[at]),
            is_flared=bool(made[at] + gas > form.tiers.capacity[at]),
            breaches=tuple(check for check in check_digester(problem, at, sent) if not check.holds),
            is_cut_off=any(name == STABILITY and m3_d < lot for name, m3_d in fitting),
            fitting_m3_d=min([lot, *(m3_d for _, m3_d in fitting)]),
        )
