"""The linear form as a HiGHS model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.linear import LinearForm, whole_steps
from optimisation.codigestion.problem import LimitRow
from optimisation.highs import Indices, Model

MANY_PAIRS = 2_000
"""Above this a case is large, and HiGHS needs help with it."""
_NOISE_M3_D = 1e-7


@dataclass(frozen=True)
class Programme:
    model: Model
    steps: Indices
    used_biogas: Indices
    """Tiers by digesters."""
    step_m3: float
    supply_rows: list[int]
    biogas_rows: list[int]
    limit_rows: list[int]

    @property
    def unit_m3(self) -> float:
        return self.step_m3 or 1.0

    def flows(self, values: Floats) -> Floats:
        steps = np.round(values[self.steps]) if self.step_m3 else values[self.steps]
        return np.where(steps > _NOISE_M3_D, steps * self.unit_m3, 0.0)

    def hold(self, weights: Floats, lower: float = -np.inf, upper: float = np.inf) -> None:
        """Bound a weighted sum of the flows."""
        self.model.add_row(self.steps, weights * self.unit_m3, lower, upper)

    def start_from(self, form: LinearForm, flows_m3_d: Floats) -> None:
        used = form.tiers.used(form.biogas(flows_m3_d))
        self.model.start_from(
            np.append(self.steps, self.used_biogas), np.append(flows_m3_d / self.unit_m3, used)
        )


def build(
    form: LinearForm, step_m3: float, rows: Sequence[LimitRow] | None = None, relaxed: bool = False
) -> Programme:
    """`rows` stand in for the form's own. A `relaxed` model may send part of a step."""
    unit = step_m3 or 1.0

    def in_steps(m3_d: Floats) -> Floats:
        return whole_steps(m3_d, step_m3) if step_m3 else m3_d

    model = Model(maximise=True, constant=form.constant)
    model.set_option("mip_feasibility_tolerance", 1e-8)
    if form.gain.size > MANY_PAIRS and (relaxed or not step_m3):
        # Where many plans tie, as they do for biogas, the simplex method stalls.
        model.set_option("solver", "ipm")
    steps = model.add_variables(
        form.gain * unit, upper=in_steps(form.most_m3_d), integer=step_m3 > 0 and not relaxed
    )
    used = model.add_variables(form.tiers.worth, upper=form.tiers.used(np.full(steps.shape[1], np.inf)))
    supply = [model.add_row(steps[at], 1.0, upper=most) for at, most in enumerate(in_steps(form.supply_m3_d))]
    made = np.append(-form.biogas_per_m3 * unit, np.ones(len(used)))
    biogas = [
        model.add_row(np.append(steps[:, at], used[:, at]), made, upper=own)
        for at, own in enumerate(form.own_biogas)
    ]
    limits = [
        model.add_row(steps[:, row.limit.digester], row.weights * unit, upper=tightened(row, step_m3))
        for row in (form.rows if rows is None else rows)
    ]
    return Programme(model, steps, used, step_m3, supply, biogas, limits)


def tightened(row: LimitRow, step_m3: float) -> float:
    """A limit on plain volume can be filled only to its last whole step."""
    if step_m3 and np.isin(row.weights, (0.0, 1.0)).all():
        return float(whole_steps(np.array(row.upper), step_m3)) * step_m3
    return row.upper
