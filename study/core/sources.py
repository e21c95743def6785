"""The sources that several planners' defaults share, and published prices in the defaults' own year."""

from optimisation.price_index import Money, euros_per, inflation

PRICE_YEAR = 2025
"""Every default that is money is declared in euros of this year."""

A131 = "ATV-DVWK-A 131, as transcribed"
ANDREOLI = "Andreoli et al. 2007"
DANISH_ENERGY_AGENCY = "Danish Energy Agency"
LAWA = "LAWA 1998, in Oldenburg 2007"
OLDENBURG = "Oldenburg 2007"
REMY = "Remy 2013"


def published(amount: float, money: Money, year: int, source: str) -> tuple[float, str]:
    """A price as a default and its source, for `number(label, unit, meaning, *published(...))`."""
    return as_price(amount * euros_per(money, year, PRICE_YEAR)), f"{source}, from {money} of {year}"


def as_price(amount: float) -> float:
    """To four significant figures, so that a moved price reads as one."""
    return float(f"{amount:.4g}")


def moved(price: float | None, start: int | None, end: int | None) -> float | None:
    """From one year's money to another's. It stays as it is where either year is not known."""
    if price is None or start is None or end is None or start == end:
        return price
    return as_price(price * inflation(start, end))


DESIGN_FEES_PERCENT = 15.0
"""Assumed, of the construction cost, for sewers and plants alike."""
POLYMER_PER_KG = published(3.5, "€", 2012, REMY)
