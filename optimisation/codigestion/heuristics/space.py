"""The linear form as the heuristics see it. A plan is whole steps, digesters by generators."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.heuristics.kernel import Steps, kernel
from optimisation.codigestion.linear import LinearForm, whole_steps

USUAL_LIMITS, MOST_LIMITS = 8, 24
"""Room for the limits at one digester, once spare capacity and retention time are merged. Unused ones are
zero. The loops over them are compiled for a fixed length, and the longer serves only where ADM1 adds cuts."""
GAIN, BIOGAS = -2, -1
MOST_STEPS = 1_000_000
_SLACK = 1e-9


class Space(NamedTuple):
    weights: Floats
    """Digester, generator, sum: what one step adds to each limit's excess, the gain and the biogas."""
    empty: Floats
    """Digester, sum: the same sums when nothing is sent."""
    tiers: Floats
    """Digester, tier: where it ends, and by what share its worth exceeds the next tier's.

    Biogas is counted in units of the objective, at the best tier's worth.
    """
    most: Steps
    supply: Steps
    offenders: NDArray[np.int32]
    """Digester, limit, rank: the generators by the least gain for the room they take; then the helpful."""
    penalty: float
    """So large that any plan within the limits outscores any plan outside them."""
    limits: tuple[int, ...]
    """Only its length counts, which numba knows as it compiles."""


def grid_m3(form: LinearForm, step_m3: float) -> float:
    """The step to search on. Continuous flows get about a thousand to the largest supply."""
    largest = float(form.supply_m3_d.max(initial=0.0)) or 1.0
    if step_m3 == 0:
        return 10.0 ** math.floor(math.log10(largest / 300))
    return step_m3 * math.ceil(largest / step_m3 / MOST_STEPS)


def space_of(form: LinearForm, unit_m3: float) -> Space:
    generators, digesters = form.gain.shape
    rows = [_distinct_rows(form, digester) for digester in range(digesters)]
    limits = USUAL_LIMITS if max(map(len, rows)) <= USUAL_LIMITS else MOST_LIMITS
    weights, empty = np.zeros((digesters, generators, limits + 2)), np.zeros((digesters, limits + 2))
    most = whole_steps(form.most_m3_d.T, unit_m3)
    for digester in range(digesters):
        for at, (row, upper) in enumerate(rows[digester]):
            scale = np.abs(row).max() * unit_m3 or 1.0
            weights[digester, :, at], empty[digester, at] = row * unit_m3 / scale, -upper / scale - _SLACK
            if row.min() >= 0:
                fits = np.floor(max(upper, 0) / np.maximum(row * unit_m3, 1e-200) + 1e-9)
                most[digester] = np.minimum(most[digester], np.where(row > 0, fits, np.inf))
    weights[..., GAIN] = form.gain.T * unit_m3
    best = float(form.tiers.worth.max())
    weights[..., BIOGAS] = best * form.biogas_per_m3 * unit_m3
    empty[:, BIOGAS] = best * form.own_biogas
    shares = -np.diff(form.tiers.worth, axis=0, append=0.0) / (best or 1.0)
    tiers = np.array([best * np.minimum(form.tiers.ends, 1e200), shares])
    reach = (np.abs(weights[..., GAIN:]).sum(axis=2) * most).sum() + empty[:, BIOGAS].sum()
    return Space(
        weights,
        empty,
        np.ascontiguousarray(tiers.T),
        np.ascontiguousarray(most, np.int32),
        whole_steps(form.supply_m3_d, unit_m3).astype(np.int32),
        _offenders(weights, np.isinf(form.tiers.ends[0])),
        4 * float(reach) or 1.0,
        tuple(range(limits)),
    )


def _distinct_rows(form: LinearForm, digester: int) -> list[tuple[Floats, float]]:
    rows: dict[bytes, tuple[Floats, float]] = {}
    for row in form.rows:
        if row.limit.digester == digester:
            _, upper = rows.get(row.weights.tobytes(), (None, math.inf))
            rows[row.weights.tobytes()] = row.weights, min(upper, row.upper)
    return list(rows.values())


def _offenders(weights: Floats, uncapped: Mask) -> NDArray[np.int32]:
    worth = weights[..., GAIN] + weights[..., BIOGAS] * np.where(uncapped, 1.0, 0.5)[:, None]
    room = weights[..., :GAIN].transpose(0, 2, 1)
    ratio = np.divide(worth[:, None], room, out=-room, where=room > 0)
    return np.ascontiguousarray(np.lexsort((ratio, room <= 0)), np.int32)


@kernel
def add_up(space: Space, plan: Steps, digester: int, sums: Floats) -> None:
    for at in range(len(space.limits) + 2):
        sums[digester, at] = space.empty[digester, at]
    for generator in range(plan.shape[1]):
        steps = plan[digester, generator]
        if steps:
            for at in range(len(space.limits) + 2):
                sums[digester, at] += steps * space.weights[digester, generator, at]


@kernel
def room_for(space: Space, plan: Steps, left: Steps, digester: int, generator: int) -> int:
    return int(min(left[generator], space.most[digester, generator] - plan[digester, generator]))


@kernel
def send(
    space: Space, plan: Steps, sums: Floats, left: Steps, digester: int, generator: int, steps: int
) -> None:
    plan[digester, generator] += steps
    left[generator] -= steps
    for at in range(len(space.limits) + 2):
        sums[digester, at] += steps * space.weights[digester, generator, at]


@kernel
def score_with(
    space: Space, sums: Floats, digester: int, first: int, more: int, second: int, fewer: int
) -> float:
    """A digester's score, were it to get `more` steps from one generator and `fewer` from another."""
    one, other, now = space.weights[digester, first], space.weights[digester, second], sums[digester]
    excess = 0.0
    for at in range(len(space.limits)):
        excess += max(now[at] + more * one[at] - fewer * other[at], 0.0)
    biogas = now[BIOGAS] + more * one[BIOGAS] - fewer * other[BIOGAS]
    value = now[GAIN] + more * one[GAIN] - fewer * other[GAIN]
    for tier in range(space.tiers.shape[1]):
        value += min(biogas, space.tiers[digester, tier, 0]) * space.tiers[digester, tier, 1]
    return float(value - space.penalty * (1 + excess) if excess > 0 else value)


@kernel
def score_of(space: Space, sums: Floats, digester: int) -> float:
    return score_with(space, sums, digester, 0, 0, 0, 0)
