"""What a business case adds to the papers' problem: the works around a digester, and sludge that is left.

Fixed costs are a year's, with the CAPEX annualised and its upkeep included.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from optimisation.arrays import Floats, Mask

LIQUOR_SHARE = 0.9
"""Of the ammonia that digestion releases. The rest stays in the cake (assumed)."""


class Dewatering(StrEnum):
    ENTERED = "at the price entered"
    OWN_PRESS = "its own press"
    NEW_PRESS = "a new press"
    MOBILE_PRESS = "a mobile press"
    HUB = "a hub"


class WayKey(NamedTuple):
    """Where sludge is dewatered and where its cake goes. Each number is a place among the destinations."""

    dewatering: Dewatering
    hub: int | None = None
    outlet: int | None = None
    """None is the study's general price for disposal."""

    @property
    def destinations(self) -> list[int]:
        return [each for each in (self.hub, self.outlet) if each is not None]


class PerM3(NamedTuple):
    """An amount for each m³ of raw sludge, of which thickening lowers only the second part."""

    by_solids: float = 0.0
    by_volume: float = 0.0

    def thickened(self, factor: float) -> float:
        """Return the amount for each m³ of sludge that is this many times as thick."""
        return factor * self.by_solids + self.by_volume


_NOTHING = PerM3()


@dataclass(frozen=True)
class Way:
    """One way to be rid of the sludge that a generator does not send to a digester."""

    dewatering: PerM3
    disposal: PerM3
    haulage: PerM3 = _NOTHING
    truck_km: PerM3 = _NOTHING
    exposure_km: PerM3 = _NOTHING
    call_outs_per_year: float = 0.0
    press_per_year: float = 0.0

    def price(self, thickening: float) -> float:
        return sum(part.thickened(thickening) for part in (self.dewatering, self.disposal, self.haulage))


@dataclass(frozen=True)
class Business:
    is_trucked: Mask
    """Generators by digesters. What arises on the digester's own site needs no truck and no reception."""
    is_by_product: Mask
    """By generator: it must be pasteurised."""
    own_use_nm3_d: Floats
    """By digester: the gas whose electricity the host plant can use. The rest is exported."""
    export_per_nm3: float
    engine_running_per_nm3: float
    reject_per_kg_n: float
    reception_per_year: Floats
    reception_per_m3: Floats
    """Both by digester, for what comes by truck."""
    pasteuriser_per_year: Floats
    """By digester."""
    pasteurising_per_m3: float
    new_site_per_year: float
    """The staff of a digester that is built."""
    thickening: Floats
    """By generator: how many times as thick it could make its sludge. 1 where that is not on offer."""
    thickener_per_year: Floats
    """By generator, with the running cost for all its sludge."""
    ways: tuple[Mapping[WayKey, Way], ...]
    """By generator. Industrial waste that is not taken stays its owner's affair, and has none."""
    dry_t_per_year: Floats
    """By generator."""
    destination_dry_t_per_year: Floats
    destination_per_year: Floats
    """Both by destination: its capacity, and what it costs if anything goes there."""


@dataclass(frozen=True)
class Equipment:
    """The works that a plan has chosen, tanks and engines apart."""

    receives: Mask
    pasteurises: Mask
    """Both by digester."""
    thickening: Floats
    ways: tuple[WayKey | None, ...]
    """Both by generator. With no way, whatever is left costs what it does today."""

    @property
    def destinations(self) -> list[int]:
        return sorted({at for key in self.ways if key for at in key.destinations})
