"""One run of sequential quadratic programming, on the sizes and set points of one train.

Each limit may be overshot at a steep price. So there is always a point to move towards, and where a limit
is out of reach, the run ends on the nearest that the train can come to it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from optimisation.arrays import Floats, Mask
from optimisation.monitor import Monitor, StoppedError
from optimisation.plant.kinetic import a131
from optimisation.plant.kinetic.costs import costs_of
from optimisation.plant.kinetic.evaluate import Assessment, assess
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign, KineticProblem

RETURN_RATIOS, LEAST_RECYCLE_RATIO, LONGEST_SETTLING_HOURS = (0.5, 1.0), 0.5, 2.0
LARGEST_OVER_A131 = 4.0
"""No tank is tried at more than this multiple of the size that A 131 gives it."""
_MARGIN = 1e-3
"""The search aims this far inside each check, so that it ends inside."""
_OVERSHOOT_PRICE = 10.0
"""Overshooting a limit by 1% counts as this many percent of the cost."""
_DIFFERENCE, _TOLERANCE, _MOST_STEPS = 1e-5, 1e-4, 40


def _ranges(problem: KineticProblem, start: KineticDesign) -> dict[str, tuple[float, float]]:
    """The fields of the design that the search moves."""
    ranges = {
        name: (getattr(start, name) / 10, getattr(start, name) * LARGEST_OVER_A131)
        for name in ("reactor_m3", "secondary_m2", "digester_m3")
    }
    ranges["aerated_share"] = 1 - a131.ANOXIC_SHARES[-1], 1 - a131.ANOXIC_SHARES[0]
    ranges["mlss_mg_l"], ranges["return_ratio"] = problem.rules.mlss_mg_l, RETURN_RATIOS
    if start.train.reactor == "mle":
        ranges["recycle_ratio"] = LEAST_RECYCLE_RATIO, problem.rules.recycle_ratio
    if problem.rules.most_carbon and problem.limits_mg_l[LIMITED.index("total_n")] < math.inf:
        ranges["carbon_factor"] = 1.0, 1 + problem.rules.most_carbon
    if start.train.primary:
        longest_m3 = LONGEST_SETTLING_HOURS / 24 * float(problem.sewage.weights @ problem.sewage.flow_m3_d)
        ranges["primary_m3"] = start.primary_m3, max(longest_m3, 1.01 * start.primary_m3)
    return ranges


class Descent:
    """A point is the logarithm of each size and set point, and then each limit's overshoot.

    Args:
        first: A 131's design, which sets how far the sizes may move.
        waived: Shape (periods, LIMITED): the limits that pay a penalty in place of holding.
        consider: Is shown each design that the first run tries.
    """

    def __init__(
        self,
        problem: KineticProblem,
        first: Assessment,
        waived: Mask,
        consider: Callable[[Assessment], None],
        monitor: Monitor,
    ) -> None:
        self._problem, self.waived, self._consider, self._monitor = problem, waived, consider, monitor
        self.best: Assessment | None = None
        """The cheapest design of the latest run that kept every rule, and every limit that is not waived."""
        self._allowances: Mapping[str, float] = {}
        self._start = replace(first.design, doses_iron=not waived[:, -1].all())
        self._ranges = _ranges(problem, first.design)
        self._unit_cost = max(sum(abs(amount) for amount in first.costs.yearly.values()), 1e-9)
        self._latest, self._latest_at = first, np.empty(0)
        self._values, self._slopes = np.empty(0), np.empty(0)
        # Which overshoot, if any, relieves each row of `_measure`.
        periods, rules, limits = len(problem.sewage), len(first.rules), len(first.limits)
        self._relief = np.vstack([np.zeros((rules, limits)), np.eye(limits)]).repeat(periods, axis=0)

    def run_again(self, allowances: Mapping[str, float]) -> None:
        """Go on from the best design, using only these shares of the limits that they name."""
        assert self.best
        self._start, self._latest, self._latest_at = self.best.design, self.best, np.empty(0)
        self._allowances, self.best, self._consider = allowances, None, lambda _: None
        self.run()

    def run(self) -> Assessment:
        """Return the design on which the run ends."""
        count, limits = len(self._ranges), self._relief.shape[1]
        sizes = np.log([getattr(self._start, name) for name in self._ranges])
        overshoots = (self._relief * self._at(sizes)[1:, None]).max(axis=0, initial=0.0)
        found = minimize(
            lambda point: self._at(point[:count])[0] + _OVERSHOOT_PRICE * point[count:].sum(),
            np.append(sizes, overshoots),
            jac=lambda point: np.append(self._slopes_at(point[:count])[0], np.full(limits, _OVERSHOOT_PRICE)),
            bounds=[*np.log(list(self._ranges.values())), *[(0, None)] * limits],
            constraints={
                "type": "ineq",
                "fun": lambda point: self._relief @ point[count:] - self._at(point[:count])[1:],
                "jac": lambda point: np.hstack([-self._slopes_at(point[:count])[1:], self._relief]),
            },
            method="SLSQP",
            options={"ftol": _TOLERANCE, "maxiter": _MOST_STEPS},
        )
        self._at(found.x[:count])
        return self._latest

    def _at(self, sizes: Floats) -> Floats:
        """`_measure` at these sizes. SLSQP asks for the cost and the checks apart, so the last is kept."""
        if not np.array_equal(sizes, self._latest_at):
            self._latest, self._latest_at = self._assess(sizes), sizes.copy()
            self._values, self._slopes = self._measure(self._latest), np.empty(0)
            self._consider(self._latest)
            is_cheaper = self.best is None or self._latest.costs.total < self.best.costs.total
            if is_cheaper and self._values[1:].max() <= _MARGIN:
                self.best = self._latest
        return self._values

    def _slopes_at(self, sizes: Floats) -> Floats:
        here = self._at(sizes)
        if not self._slopes.size:
            moved = [self._measure(self._assess(sizes + step)) for step in _DIFFERENCE * np.eye(len(sizes))]
            self._slopes = np.ascontiguousarray(((np.array(moved) - here) / _DIFFERENCE).T)
        return self._slopes

    def _assess(self, sizes: Floats) -> Assessment:
        if self._monitor.should_stop():
            raise StoppedError
        design = replace(self._start, **dict(zip(self._ranges, np.exp(sizes).tolist(), strict=True)))
        return assess(self._problem, design, self._latest.operated.periods)

    def _measure(self, tried: Assessment) -> Floats:
        """The cost, and then the logarithm of each check's use in each period, which must not exceed zero."""
        costs = tried.costs
        if self._problem.penalty_rate is not None:
            # A penalty is a step. With the payers fixed, the cost is smooth.
            costs = costs_of(self._problem, tried.design, tried.operated, self.waived)
        uses = [check.use for check in tried.rules]
        for check in tried.limits:
            use = check.use / self._allowances.get(check.name, 1.0)
            uses.append(np.where(self.waived[:, LIMITED.index(check.name)], 0.1, use))
        return np.append(costs.total / self._unit_cost, np.log(np.maximum(uses, 1e-9)) + _MARGIN)
