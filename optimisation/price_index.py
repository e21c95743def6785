"""Moving a price from one year to another, and from dollars to euros."""

import math
from typing import Literal

Money = Literal["€", "$"]

FIRST_YEAR, LAST_YEAR = 1996, 2025
LATER_INFLATION_PERCENT = 2.0
"""Assumed, for each year after the index ends."""
_HICP_PERCENT = (
    *(1.6, 1.1, 1.1, 2.1, 2.3, 2.3, 2.1, 2.1, 2.2, 2.2, 2.1, 3.3, 0.3, 1.6, 2.7),
    *(2.5, 1.4, 0.4, 0.2, 0.2, 1.5, 1.8, 1.2, 0.3, 2.6, 8.4, 5.4, 2.4, 2.1),
)
"""The rise in the euro area's consumer prices in each year from 1997 (Eurostat, prc_hicp_aind)."""
_CEPCI = {1990: 357.6, 1997: 386.5, 2002: 395.6, 2007: 525.4, 2011: 585.7, 2023: 797.9}
"""The Chemical Engineering Plant Cost Index, as QSDsan lists it, in the years that a source needs."""
_EXCHANGE_YEAR, _EUROS_PER_DOLLAR = 2023, 0.92
"""The rate is assumed."""


def inflation(start: int, end: int) -> float:
    """What a euro of the year `start` comes to in the year `end`."""
    return _level(end) / _level(start)


def euros_per(money: Money, of_year: int, in_year: int) -> float:
    """What one euro or dollar of a source's year comes to, in euros of another.

    Dollars follow the plant cost index as far as it goes, are changed there, and then move as euros do.
    """
    if money == "€":
        return inflation(of_year, in_year)
    if of_year >= _EXCHANGE_YEAR:
        return _EUROS_PER_DOLLAR * inflation(of_year, in_year)
    return _CEPCI[_EXCHANGE_YEAR] / _CEPCI[of_year] * euros_per("$", _EXCHANGE_YEAR, in_year)


def _level(year: int) -> float:
    known = math.prod(1 + rise / 100 for rise in _HICP_PERCENT[: year - FIRST_YEAR])
    return known * (1 + LATER_INFLATION_PERCENT / 100) ** max(0, year - LAST_YEAR)
