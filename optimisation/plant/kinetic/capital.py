"""What a plant costs to build. Each curve gives euros of 2023; docs/plant.md has their sources."""

import math
from typing import NamedTuple

from optimisation.plant.kinetic import quaternary
from optimisation.plant.kinetic.problem import KineticDesign, WorksPrices
from optimisation.price_index import euros_per
from optimisation.units import DIGESTER_POWER, SECONDS_PER_DAY

_DOLLARS_OF = {year: euros_per("$", year, 2023) for year in (1990, 1997, 2007, 2011)}
EUROS_OF = {year: euros_per("€", year, 2023) for year in (2007, 2015)}
_M2_PER_FT2, _M_PER_FT, _M3_PER_GALLON = 0.092903, 0.3048, 0.0037854
_SCALE_EXPONENT = 0.6
_PRIMARY_DEPTH_M, _LARGEST_CLARIFIER_M2, _PRESS_HOURS_PER_D = 3.0, 2000.0, 8.0
"""Assumed."""
_SMALLEST_TANK_M2 = 100.0
"""Assumed. The curves for round tanks have a large fixed part, which a hamlet's plant would not pay."""
_THICKENER_KG_M2_D = 25.0
"""Andreoli et al. give 20 to 30 for activated sludge."""
_DEAMMONIFIED_KG_M3_D = 0.4
"""Assumed."""


class Duties(NamedTuple):
    """The most that each part must handle."""

    peak_m3_d: float
    machines_kw: float
    waste_kg_d: float
    digested_m3_d: float
    stored_m3: float
    engine_kw: float
    deammonified_kg_d: float
    quaternary_pe: float


class Asset(NamedTuple):
    investment: float
    machine_share: float
    line: str = "water"
    is_all_in: bool = False
    """Whether its price already has site works, contingency and design fees in it."""
    kept_up: float = 1.0
    """The share that pays the usual upkeep. An engine has rates of its own, and a fee needs none."""

    def repayment(self, prices: WorksPrices) -> float:
        """In a year, as is `upkeep`."""
        return self._blend(prices.civil_recovery_factor, prices.machine_recovery_factor)

    def upkeep(self, prices: WorksPrices) -> float:
        return self.kept_up * self._blend(prices.civil_upkeep, prices.machine_upkeep)

    def _blend(self, civil: float, machine: float) -> float:
        return self.investment * (civil + self.machine_share * (machine - civil))


def units_of(design: KineticDesign, duties: Duties, prices: WorksPrices) -> dict[str, Asset]:
    """Return every unit of the works, in the study's currency."""
    aerated_m3, level = design.aerated_share * design.reactor_m3, prices.per_euro_of_2023

    def structure(euros: float, line: str = "water") -> Asset:
        return Asset(level * euros, prices.machine_share, line)

    units = {
        "inlet": structure(inlet_works(duties.peak_m3_d)),
        "primary": structure(clarifier(design.primary_m3 / _PRIMARY_DEPTH_M) * design.train.primary),
        "reactor": structure(aerated_tank(aerated_m3) + unaerated_tank(design.reactor_m3 - aerated_m3)),
        "secondary": structure(clarifier(design.secondary_m2)),
        "thickener": structure(thickener(duties.waste_kg_d)),
        "digester": structure(aerated_tank(design.digester_m3), "sludge"),
        "store": structure(sludge_store(duties.stored_m3), "sludge"),
        "machines": Asset(prices.machines_per_kw * duties.machines_kw, 1.0),
        "engine": Asset(level * 950 * EUROS_OF[2015] * duties.engine_kw, 1.0, "sludge", kept_up=0.0),
        "press": Asset(level * belt_press(duties.digested_m3_d), 1.0, "sludge"),
    }
    if design.train.digester == "anaerobic":
        price = prices.digester_1000_m3 * (design.digester_m3 / 1000) ** DIGESTER_POWER
        units["digester"] = Asset(price, prices.machine_share, "sludge", is_all_in=True)
    if design.train.treats_reject:
        units["reject"] = structure(reject_treatment(duties.deammonified_kg_d))
    if duties.quaternary_pe:
        price = level * quaternary.investment(duties.quaternary_pe)
        units["quaternary"] = Asset(price, quaternary.MACHINE_SHARE, is_all_in=True)
    return units


def with_overheads(units: dict[str, Asset], prices: WorksPrices) -> dict[str, Asset]:
    """Add each line's site works, contingency and design fees, which last as long as its units do."""
    contingency = (1 + prices.site_share) * prices.contingency_share
    fees = (1 + prices.site_share + contingency) * prices.design_share
    assets = dict(units)
    for line in ("water", "sludge"):
        bare = [each for each in units.values() if each.line == line and not each.is_all_in]
        total = sum(each.investment for each in bare)
        whole = Asset(total, sum(each.investment * each.machine_share for each in bare) / (total or 1), line)
        kept_up = sum(each.upkeep(prices) for each in bare) / (whole.upkeep(prices) or 1)
        assets |= {
            f"{line}_site": whole._replace(investment=prices.site_share * total, kept_up=kept_up),
            f"{line}_contingency": whole._replace(investment=contingency * total, kept_up=kept_up),
            f"{line}_design": whole._replace(investment=fees * total, kept_up=0.0),
        }
    return assets


def inlet_works(peak_m3_d: float) -> float:
    """Oldenburg's screen and pumps for 19 L/s, scaled."""
    litres_s = 1000 * peak_m3_d / SECONDS_PER_DAY
    return float(140_000 * EUROS_OF[2007] * (litres_s / 19) ** _SCALE_EXPONENT)


def unaerated_tank(volume_m3: float) -> float:
    return float(1246.1 * volume_m3**0.71 * _DOLLARS_OF[1990])


def aerated_tank(volume_m3: float) -> float:
    return float(1114.1 * volume_m3**0.8324 * _DOLLARS_OF[1997])


def clarifier(area_m2: float) -> float:
    """Circular. Beyond the largest single tank, each further square metre costs what that tank's do."""
    if area_m2 < _SMALLEST_TANK_M2:
        return clarifier(_SMALLEST_TANK_M2) * _scaled_down(area_m2)
    tanks = max(1.0, area_m2 / _LARGEST_CLARIFIER_M2)
    area_ft2 = area_m2 / tanks / _M2_PER_FT2
    return tanks * (191_806 + 98.952 * area_ft2 - 0.0006 * area_ft2**2) * _DOLLARS_OF[2011]


def thickener(solids_kg_d: float) -> float:
    area_m2 = solids_kg_d / _THICKENER_KG_M2_D
    diameter_m = math.sqrt(4 / math.pi * max(area_m2, _SMALLEST_TANK_M2))
    return (37_068 + 4729.8 * diameter_m / _M_PER_FT) * _DOLLARS_OF[2007] * _scaled_down(area_m2)


def _scaled_down(area_m2: float) -> float:
    return float(min(1.0, area_m2 / _SMALLEST_TANK_M2) ** _SCALE_EXPONENT)


def belt_press(sludge_m3_d: float) -> float:
    return (433_972 + 146.29 * sludge_m3_d / _PRESS_HOURS_PER_D / _M3_PER_GALLON) * _DOLLARS_OF[2007]


def sludge_store(volume_m3: float) -> float:
    """Oldenburg's store of 300 m³, scaled."""
    return float(62_000 * EUROS_OF[2007] * (volume_m3 / 300) ** _SCALE_EXPONENT)


def reject_treatment(deammonified_kg_d: float) -> float:
    """An aerated tank for deammonification, and a balancing tank of the same size."""
    volume_m3 = deammonified_kg_d / _DEAMMONIFIED_KG_M3_D
    return aerated_tank(volume_m3) + unaerated_tank(volume_m3)
