"""A year that can be repeated: each field's turn in a rotation, and the fields that open in autumn."""

from dataclasses import replace

import numpy as np

from optimisation.biosolids.season.arrays import whole
from optimisation.biosolids.season.piles import piles_of
from optimisation.biosolids.season.problem import ROTATION_YEARS, Rotation, SeasonProblem
from optimisation.biosolids.season.rates import allowed_rates, rotation_rates

_LEAST_SHARE_KEPT = 0.75


def with_rotation(problem: SeasonProblem, year: int, new_year_day: int) -> SeasonProblem:
    """Deal the loads that each field may take in a rotation out to its years, like cards.

    A large field then takes about a third each year, and a small one a whole load in one year of the three.
    Fields are dealt in the order of their thresholds, so every year has about as much land of each kind.
    """
    assert problem.rules is not None
    land, heaviest_dry_t = (
        problem.land,
        problem.payload_t / min(pile.wet_per_dry for pile in piles_of(problem)),
    )
    rates = np.min([rate for _, rate in rotation_rates(problem, problem.rules)], axis=(0, 1))
    loads = whole(
        np.where(np.isfinite(rates), rates, 0.0) * np.nan_to_num(land.spreadable_ha) / heaviest_dry_t
    )
    order = np.argsort(np.median(land.threshold, axis=0), kind="stable")
    dealt_before = np.empty_like(loads)
    dealt_before[order] = np.cumsum(loads[order]) - loads[order]
    this_year = (dealt_before + loads + year) // ROTATION_YEARS - (dealt_before + year) // ROTATION_YEARS
    shares = np.divide(this_year, loads, out=np.full(len(loads), 1 / ROTATION_YEARS), where=loads > 0)
    return replace(problem, rotation=Rotation(shares, new_year_day))


def with_autumn_settled(problem: SeasonProblem) -> SeasonProblem:
    """Close the autumn of each field that has other open days, and would lose much of its rate to the limit.

    A field that stays open in autumn is held to the autumn's limit for the whole season.
    """
    land, autumn = problem.land, problem.autumn
    if problem.rules is None or autumn is None:
        return problem
    held, free = (
        allowed_rates(each, problem.rules).dry_t_ha.max(axis=0)
        for each in (problem, replace(problem, autumn=None))
    )
    is_shut = (held < _LEAST_SHARE_KEPT * free) & (~land.closed[~autumn]).any(axis=0)
    return replace(problem, land=replace(land, closed=land.closed | np.outer(autumn, is_shut)))
