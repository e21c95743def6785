"""Discounting, the same for every planner. A `rate` is a share a year."""

import math

_NO_INTEREST = 1e-9


def present_worth_factor(rate: float, years: float) -> float:
    """Return today's worth of one unit of money paid at the end of each year."""
    return float((1 - (1 + rate) ** -years) / rate if rate > _NO_INTEREST else years)


def capital_recovery_factor(rate: float, years: float) -> float:
    """Return the share of an investment that repays it, with interest, each year."""
    return 1 / present_worth_factor(rate, years)


def years_to_recover(rate: float, yearly_share: float) -> float:
    """Return the life whose capital recovery factor is `yearly_share`."""
    return (
        -math.log(1 - rate / yearly_share) / math.log(1 + rate) if rate > _NO_INTEREST else 1 / yearly_share
    )
