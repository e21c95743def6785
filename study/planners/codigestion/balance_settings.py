"""The settings of the balances of energy, solids and emissions."""

from study.core.settings import Settings, following, number, percent
from study.core.sources import ANDREOLI
from study.core.study_settings import StudySettings
from study.planners.codigestion.papers import PAPER_2021

_TABLE_2, _TABLE_5 = (f"implied by Table {number} of {PAPER_2021}" for number in (2, 5))

ENERGY, SOLIDS = "Heat and electricity", "Solids and emissions"


class EnergySettings(Settings, group=ENERGY):
    biogas_kwh_per_nm3 = number(
        "Energy in biogas", "kWh/Nm³", "With fixed yields, and to size an engine.", 6.0, _TABLE_5
    )
    electric_efficiency_percent = percent("To electricity", "Of biogas used.", 35.0, PAPER_2021)
    thermal_efficiency_percent = percent("To heat", "Of biogas used.", 40.0, PAPER_2021)
    tank_heat_kwh_per_m3_d = number("Heat lost", "kWh/m³·d", "For each m³ of tank.", 0.402, _TABLE_5)
    feed_heat_kwh_per_m3 = number("Heat for the feed", "kWh/m³", "For each m³ fed.", 19.6, _TABLE_5)


class SolidsSettings(Settings, group=SOLIDS):
    solids_kg_per_kg_cod = number(
        "Dry solids", "kg/kg COD", "With fixed yields, where none are given.", 0.96, _TABLE_2
    )
    sludge_destroyed_percent = percent(
        "Sludge digested", "With fixed yields: of its dry solids.", 39.0, _TABLE_2
    )
    industrial_destroyed_percent = percent("Waste digested", "With fixed yields: of its dry solids.", 80.0)
    cake_solids_percent = percent("Solids in cake", "After dewatering.", 26.0, ANDREOLI, positive=True)
    compost_kg_co2e_per_t = number("Composting", "kg CO₂e/t", "Of undigested cake.", 79.0, PAPER_2021)
    spreading_kg_co2e_per_t = number("Spreading", "kg CO₂e/t", "Of digested cake.", 33.0, PAPER_2021)
    truck_kg_co2e_per_km = following(StudySettings.truck_kg_co2e_per_km, "Trucks", "Loaded or empty.")
    grid_kg_co2e_per_kwh = following(
        StudySettings.grid_kg_co2e_per_kwh, "Grid electricity", "What biogas displaces."
    )
    leakage_percent = percent(
        "Methane leaked", "Of all that is made.", 5.0, "IPCC 2006, vol. 5, ch. 4", formerly=0.0
    )
    methane_kg_co2e_per_kg = number(
        "Methane's warming", "kg CO₂e/kg", "Over 100 years.", 28.0, "IPCC AR5, as the EIB gives it"
    )
