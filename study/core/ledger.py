"""The ledger: every plan's money, energy and emissions, as rows of one type that totals are sums of."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from enum import StrEnum
from typing import Any, Self

from study.core.schema import NAME, Field, Layer, Row


class Item(StrEnum):
    """What a row prices. It is stored as the row's `asset`."""

    SEWER = "sewer"
    PUMP_STATION = "pump station"
    SITE_WORKS = "site works"
    WATER_LINE = "water line"
    SLUDGE_LINE = "sludge line"
    DISCHARGE = "discharge"
    DIGESTER = "digester"
    ENGINE = "engine"
    HAULAGE = "haulage"
    GATE_FEES = "gate fees"
    CAKE = "cake disposal"
    WASTE = "waste disposal"
    RECEPTION = "reception"
    PASTEURISER = "pasteuriser"
    REJECT_WATER = "reject water"
    STAFF = "staff"
    THICKENER = "thickener"
    PRESS = "press"
    DESTINATION = "hub or outlet"


class Action(StrEnum):
    KEEP = "keep"
    RENEW = "renew"
    UPGRADE = "upgrade"
    EXPAND = "expand"
    BUILD = "build"
    CLOSE = "close"


@dataclass(frozen=True, kw_only=True)
class Amounts:
    """What can be added up. Income, and electricity that is made, are negative."""

    capex: float = 0.0
    capital_per_year: float = 0.0
    """The CAPEX repaid with interest over the asset's life."""
    opex_per_year: float = 0.0
    kwh_per_year: float = 0.0
    co2e_t_per_year: float = 0.0
    truck_km_per_year: float = 0.0
    exposure_km_per_year: float = 0.0

    @property
    def cost_per_year(self) -> float:
        return self.capital_per_year + self.opex_per_year

    def times(self, share: float) -> Self:
        return replace(self, **{name: share * getattr(self, name) for name in _AMOUNTS})


_AMOUNTS = tuple(each.name for each in fields(Amounts))


@dataclass(frozen=True)
class Entry(Amounts):
    """One asset at one site, as one planner prices it."""

    planner: str
    site: str
    asset: Item
    action: Action = Action.KEEP
    life_years: float | None = None
    year: int | None = None
    name: str | None = None

    @property
    def key(self) -> tuple[str, Item]:
        return self.site, self.asset

    @classmethod
    def of(cls, row: Row) -> Self:
        """Read a row of a ledger table."""
        cells: dict[str, Any] = {each.name: row[each.name] for each in fields(cls)}
        cells |= {name: row[name] or 0.0 for name in _AMOUNTS}
        cells |= {"asset": Item(row["asset"]), "action": Action(row["action"])}
        return cls(**cells)

    def as_row(self) -> Row:
        return asdict(self) | {"asset": self.asset.value, "action": self.action.value}


def total_of(entries: Iterable[Amounts]) -> Amounts:
    entries = list(entries)
    return Amounts(**{name: sum(getattr(each, name) for each in entries) + 0.0 for name in _AMOUNTS})


def combined(entries: Iterable[Entry]) -> list[Entry]:
    """Add up one plan's rows for the same asset at the same site. The row with the most CAPEX names them."""
    groups: dict[tuple[str, Item], list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.key, []).append(entry)
    return [
        replace(max(group, key=lambda each: each.capex), **asdict(total_of(group)))
        for group in groups.values()
    ]


def merged(*ledgers: Iterable[Entry]) -> list[Entry]:
    """Join ledgers, given the least detailed first. A later row replaces that for the same asset and site."""
    return list({entry.key: entry for ledger in ledgers for entry in combined(ledger)}.values())


CAPEX = Field("capex", "CAPEX", unit="¤", meaning="Paid once.")
OPEX = Field("opex_per_year", "OPEX", unit="¤/year", meaning="Income is negative.")
LEDGER = Layer(
    "ledger",
    "Ledger",
    (
        Field("planner", "Priced by", "text"),
        Field("site", "Site", "text", meaning="A plant, a generator, a digester, or a sewer's two ends."),
        replace(NAME, meaning=""),
        Field("asset", "Asset", "text", choices=tuple(each.value for each in Item)),
        Field("action", "Action", "text", choices=tuple(each.value for each in Action)),
        CAPEX,
        Field("life_years", "Life", unit="years", meaning="Over which the CAPEX is repaid."),
        Field("year", "Year", "integer", meaning="Blank until a programme sets it."),
        Field("capital_per_year", "Annualised CAPEX", unit="¤/year"),
        OPEX,
        Field("kwh_per_year", "Electricity", unit="kWh/year", meaning="What is made is negative."),
        Field("co2e_t_per_year", "CO₂e", unit="t/year"),
        Field("truck_km_per_year", "Trucks", unit="km/year", meaning="Out and back."),
        Field("exposure_km_per_year", "Social exposure", unit="km/year"),
    ),
    key=("site", "asset"),
)
