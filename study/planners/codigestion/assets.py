"""The prices and lives of what a business case may build, tanks and engines apart."""

from dataclasses import dataclass

from optimisation.money import capital_recovery_factor
from study.core.ledger import Item
from study.core.schema import Row
from study.planners.codigestion.settings import BlendSettings


@dataclass(frozen=True)
class Asset:
    item: Item
    capex: float
    life_years: float
    rate: float
    upkeep_share: float

    @property
    def capital_per_year(self) -> float:
        return self.capex * capital_recovery_factor(self.rate, self.life_years)

    @property
    def upkeep_per_year(self) -> float:
        return self.capex * self.upkeep_share

    @property
    def per_year(self) -> float:
        return self.capital_per_year + self.upkeep_per_year


class Assets:
    def __init__(self, settings: BlendSettings) -> None:
        self._settings = settings

    @property
    def thickener(self) -> Asset:
        return self._priced(Item.THICKENER, self._settings.thickener_cost, self._settings.machine_life_years)

    @property
    def press(self) -> Asset:
        return self._priced(Item.PRESS, self._settings.press_cost, self._settings.machine_life_years)

    @property
    def pasteuriser(self) -> Asset:
        return self._priced(
            Item.PASTEURISER, self._settings.pasteuriser_cost, self._settings.machine_life_years
        )

    def reception(self, delivered_m3_d: float) -> Asset:
        settings = self._settings
        tank = settings.reception_cost_per_m3 * settings.reception_days * delivered_m3_d
        return self._priced(Item.RECEPTION, settings.reception_cost + tank, settings.life_years)

    def tank(self, volume_m3: float) -> Asset:
        settings = self._settings
        capex = settings.tank_cost_1000_m3 * (volume_m3 / 1000) ** settings.tank_cost_power
        return self._priced(Item.DIGESTER, capex, settings.life_years)

    def engine(self, capacity_nm3_d: float) -> Asset:
        kw = capacity_nm3_d * self._settings.kwh_per_nm3 / 24
        return self._priced(Item.ENGINE, kw * self._settings.engine_cost_per_kw, self._settings.life_years)

    def destination(self, row: Row) -> Asset:
        return self._priced(Item.DESTINATION, row["capex"] or 0.0, self._settings.life_years)

    def _priced(self, item: Item, capex: float, life_years: float) -> Asset:
        settings = self._settings
        return Asset(item, capex, life_years, settings.interest_percent / 100, settings.upkeep_percent / 100)
