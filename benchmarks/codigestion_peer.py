"""The blending problem for pymoo's GA and PSO, stated as a careful user of pymoo would state it.

There is one variable for each pair, in whole steps. The population is evaluated at once, by matrix products.
Each limit is a scaled linear inequality, and pymoo ranks feasible plans first. A repair rounds each plan
and scales it to the supplies and intakes, without which few plans are feasible. Operators are pymoo's own.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.optimize import minimize

from optimisation.arrays import Floats
from optimisation.codigestion.heuristics.repetitions import SearchOptions
from optimisation.codigestion.linear import linearise, whole_steps
from optimisation.codigestion.problem import BlendProblem


class Blending(Problem):  # type: ignore[misc]
    def __init__(self, problem: BlendProblem) -> None:
        self.form, self.step_m3 = form, step = linearise(problem), problem.step_m3
        weights = np.zeros((len(form.rows), *problem.shape))
        self.intake = np.full(problem.shape[1], np.inf)
        for at, row in enumerate(form.rows):
            weights[at, :, row.limit.digester] = row.weights * step
            if (row.weights == 1).all():
                self.intake[row.limit.digester] = min(self.intake[row.limit.digester], row.upper / step)
        scales = np.abs(weights).max(axis=(1, 2)).clip(1e-12)
        self.weights = weights.reshape(len(weights), -1).T / scales
        self.uppers = np.array([row.upper for row in form.rows]) / scales
        most = whole_steps(form.most_m3_d, step).ravel()
        super().__init__(n_var=most.size, n_obj=1, n_ieq_constr=len(weights), xl=0.0, xu=most)

    def flows(self, steps: Floats) -> Floats:
        return steps.reshape(-1, *self.form.gain.shape) * self.step_m3

    def _evaluate(self, steps: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        form, flows = self.form, self.flows(steps)
        used = np.minimum(form.biogas(flows), form.tiers.capacity)
        out["F"] = -(flows * form.gain).sum(axis=(1, 2)) - used @ form.tiers.worth[0]
        out["G"] = steps @ self.weights - self.uppers


class ToWholeSteps(Repair):  # type: ignore[misc]
    def _do(self, problem: Blending, steps: Floats, **_: Any) -> Floats:
        plans = steps.round().reshape(-1, *problem.form.gain.shape)
        supply = whole_steps(problem.form.supply_m3_d, problem.step_m3)
        for axis, most in ((2, supply[:, None]), (1, problem.intake)):
            share = np.minimum(1, most / plans.sum(axis=axis, keepdims=True).clip(1))
            plans = np.floor(plans * share + 1e-9)
        return plans.reshape(steps.shape)


def solve_with_pymoo(problem: BlendProblem, method: str, iterations: int) -> Floats | None:
    """One run with our population. None if it finds no feasible plan."""
    stated, size = Blending(problem), SearchOptions.population
    if method == "ga":
        # Looking for duplicates would only slow it down.
        algorithm = GA(size, crossover=SBX(prob=0.8), repair=ToWholeSteps(), eliminate_duplicates=False)
    else:
        algorithm = PSO(size, w=0.7, c1=0.8, c2=1.25, adaptive=False, repair=ToWholeSteps())
    best = minimize(stated, algorithm, ("n_gen", iterations), seed=1).X
    return None if best is None else stated.flows(best)[0]
