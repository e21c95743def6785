"""The settings of the business case. None is read with `simple` costing."""

from study.core.settings import Settings, integer, number, percent
from study.core.sources import DANISH_ENERGY_AGENCY, published

HOST, RECEPTION, SLUDGE = "Host plant", "Reception", "Sludge with no digester"
_SLUDGE_SILO = "Agence de l'eau Rhône Méditerranée Corse 2005, for a sludge silo"


class HostSettings(Settings, group=HOST):
    export_price_per_kwh = number(
        "Export tariff", "¤/kWh", "For electricity that the host plant cannot use itself.", 0.07
    )
    engine_running_per_kwh = number(
        "Running the engine",
        "¤/kWh",
        "On top of its upkeep.",
        *published(0.0075, "€", 2015, DANISH_ENERGY_AGENCY),
    )
    host_kwh_per_pe_year = number(
        "Host's electricity",
        "kWh/PE·year",
        "Where a digester has no figure.",
        34.3,
        "DWA's German mean, as cited",
    )
    reject_water_per_kg_n = number("Reject water", "¤/kg N", "To remove its nitrogen in the host plant.", 2.5)
    host_spare_percent = percent(
        "Host's spare capacity", "Of its nitrogen load, where the register does not give its capacity.", 10.0
    )
    staffed_from_pe = number(
        "Staffed plants, from",
        "PE",
        "A smaller plant is taken to have no press of its own, and no staff to run a digester.",
        10_000.0,
    )
    staff_per_year = number("Staff", "¤/year", "For each digester that is built.", 35_000.0)


class ReceptionSettings(Settings, group=RECEPTION):
    reception_cost = number(
        "Reception, fixed",
        "¤",
        "At each digester that trucks come to.",
        *published(69_000, "€", 2005, _SLUDGE_SILO),
    )
    reception_cost_per_m3 = number(
        "Reception tank", "¤/m³", "For each m³ of tank.", *published(270, "€", 2005, _SLUDGE_SILO)
    )
    reception_days = number("Size of the tank", "d", "Of deliveries.", 5.0)
    reception_running_per_m3 = number("Receiving", "¤/m³", "Sampling, screening and pumping.", 1.0)
    pasteuriser_cost = number(
        "Pasteuriser", "¤", "At each digester that takes animal by-products.", 200_000.0
    )
    pasteurising_per_m3 = number("Pasteurising", "¤/m³", "Heat, cleaning and records.", 3.0)
    longest_interval_days = integer(
        "Collect at least every",
        "d",
        "For a waste that does not spoil, however little there is.",
        28,
        minimum=1,
    )


class SludgeSettings(Settings, group=SLUDGE):
    thickened_percent = number(
        "Thicken to", "%", "The dry solids that a thickener reaches. 0 offers none.", 5.0, maximum=12
    )
    thickener_cost = number("Thickener", "¤", "Installed.", 120_000.0)
    thickening_per_dry_t = number("Thickening", "¤/dry t", "Polymer, electricity and attendance.", 40.0)
    press_cost = number(
        "Press", "¤", "For a plant that has none, on top of the price of dewatering.", 300_000.0
    )
    mobile_press_per_year = number(
        "Mobile press, call-outs", "¤/year", "At each plant that uses it.", 1_600.0
    )
    mobile_press_per_m3 = number("Mobile press, hire", "¤/m³", "On top of the price of dewatering.", 4.0)
    machine_life_years = number(
        "Life of machines",
        "years",
        "Thickeners, presses and pasteurisers.",
        12.0,
        "LAWA 2005, in Remy 2013",
        minimum=1,
        maximum=100,
    )


class BusinessSettings(HostSettings, ReceptionSettings, SludgeSettings):
    pass
