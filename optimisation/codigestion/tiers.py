"""What biogas is worth: a price that falls, in steps, as a digester makes more."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.problem import BlendProblem
from optimisation.units import DAYS_PER_YEAR


@dataclass(frozen=True)
class Tiers:
    """Both have the shape (tiers, digesters). Gas beyond the last tier is flared."""

    worth: Floats
    """For each Nm³/d, and never more than that of the tier before."""
    ends: Floats

    @property
    def capacity(self) -> Floats:
        return np.asarray(self.ends[-1])

    def used(self, biogas_nm3_d: Floats) -> Floats:
        """Return the gas in each tier. `biogas_nm3_d` may be infinite, for the tiers' sizes."""
        reached = np.minimum(biogas_nm3_d, self.ends)
        before = np.vstack([np.zeros_like(reached[0]), reached[:-1]])
        return np.asarray(reached - np.where(np.isinf(before), 0.0, before))

    def value(self, biogas_nm3_d: Floats) -> Floats:
        """By digester."""
        return np.asarray((self.worth * self.used(biogas_nm3_d)).sum(axis=0))

    def of(self, digesters: list[int]) -> Self:
        return type(self)(self.worth[:, digesters], self.ends[:, digesters])

    def worthless(self) -> Self:
        return type(self)(0 * self.worth, self.ends)


def tiers_of(problem: BlendProblem) -> Tiers:
    """In a business case the host's own use is worth more than exports, and more engine can be bought."""
    capacity = np.nan_to_num(problem.biogas_capacity_nm3_d, nan=np.inf, posinf=np.inf)
    business, candidates, most = problem.business, problem.candidates, capacity
    if business and candidates:
        most = (
            capacity + candidates.most_capacity_nm3_d - (problem.built.capacity_nm3_d if problem.built else 0)
        )
    price = DAYS_PER_YEAR * problem.prices.biogas_per_nm3
    if not (business and candidates) or problem.objective != "benefit":
        worth = {"benefit": price, "biogas": 1.0, "index": 0.0}[problem.objective]
        return Tiers(np.full((1, len(most)), worth), most[None])
    running, own_use = DAYS_PER_YEAR * business.engine_running_per_nm3, business.own_use_nm3_d
    own, export = price - running, DAYS_PER_YEAR * business.export_per_nm3 - running
    engine = candidates.yearly_share * candidates.engine_cost_per_nm3_d
    worth_by_tier = np.array(
        np.broadcast_arrays(own, np.where(own_use > capacity, own - engine, export), export - engine)
    )
    ends = np.array([np.minimum(own_use, capacity), np.clip(own_use, capacity, most), most])
    return Tiers(
        np.maximum(worth_by_tier, 0.0), np.maximum.accumulate(np.where(worth_by_tier > 0, ends, 0.0))
    )
