"""An ozone stage against micropollutants, by cost laws in euros of 2023. docs/plant.md has the sources."""

from optimisation.price_index import euros_per

KWH_PER_M3 = 10 * 0.005
"""10 kWh for a kg of ozone (Stapf et al. 2020), at an assumed dose of 5 g/m³."""
MACHINE_SHARE = 0.5
"""Assumed."""
_POWER = 1 - 0.424
_SUPPLIES_SHARE = 0.25
"""Assumed: oxygen, staff and analyses, of the whole yearly cost."""
_GERMAN_VAT = 0.19


def published_cost_per_year(load_pe: float) -> float:
    """Return CAPEX and OPEX together by Herbst et al. 2016, whose curve is for 44 m³ a PE in a year."""
    return float(10.861 * 44 * load_pe**_POWER * euros_per("€", 2016, 2023))


def investment(load_pe: float) -> float:
    """Return the price of Duisburg-Vierlinden's stage for 30,000 PE, scaled as Herbst's curve is."""
    return float(1_683_000 / (1 + _GERMAN_VAT) * euros_per("€", 2013, 2023) * (load_pe / 30_000) ** _POWER)


def supplies_per_year(load_pe: float) -> float:
    return _SUPPLIES_SHARE * published_cost_per_year(load_pe)
