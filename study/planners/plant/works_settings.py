"""The settings of a plant that is sized by simulation, and the parameters of its checks."""

from study.core.settings import Settings, choice, flag, following, number, optional, percent, required, text
from study.core.sources import A131, ANDREOLI, DESIGN_FEES_PERCENT, LAWA, POLYMER_PER_KG, REMY, published
from study.core.study_settings import StudySettings

BLANK_DIGESTER_EUROS = 2_581_500
_IRON_IN_SOLUTION = 0.4 * 55.85 / 162.2
"""Of 40% ferric chloride, by weight."""
_BY_SIMULATION = "For `kinetic`."


class DesignRules(Settings, group="Design rules"):
    limits = choice(
        "Limits are",
        f"{_BY_SIMULATION} With `penalties`, a limit is broken where that is cheaper, as in the paper.",
        "constraints",
        ("constraints", "penalties"),
    )
    design_temperature = number(
        "Design temperature",
        "°C",
        "For each period that has none of its own, and for the heaviest load.",
        12.0,
        minimum=5,
        maximum=30,
    )
    sludge_age_safety = number(
        "Safety factor on sludge age",
        "",
        "Blank takes A 131's: 1.8 up to 20,000 PE, falling to 1.45 at 100,000.",
        None,
        minimum=1,
        maximum=5,
    )
    peak_factor = number(
        "Peak factor",
        "",
        "The busiest hour of a dry day, over its mean. Blank takes Harmon's formula.",
        None,
        minimum=1,
        maximum=10,
    )
    dynamic = flag(
        "Design for peaks and a storm",
        "The limits must also hold as daily means in the run of `dynamic-check`.",
        True,
        formerly=False,
    )
    storm_factor = number(
        "Least storm",
        "",
        "The inflow on the storm's day, over the median flow. The wettest period counts if it has more.",
        2.0,
        minimum=1,
        maximum=10,
    )
    mlss_min = number("Least MLSS", "mg/L", "Of the set point.", 2000.0, minimum=500, maximum=6000)
    mlss_max = number("Most MLSS", "mg/L", "", 4000.0, minimum=1000, maximum=6000)
    sludge_volume_index = number(
        "Sludge volume index", "L/kg", "A 131 gives 100 to 150.", 120.0, A131, minimum=40, maximum=300
    )
    sludge_loading_max = number(
        "Most sludge volume loading",
        "L/m²·h",
        "Of the secondary clarifier.",
        500.0,
        A131,
        minimum=100,
        maximum=1000,
    )
    overflow_max = number(
        "Most overflow rate", "m/h", "Of the secondary clarifier.", 1.6, A131, minimum=0.1, maximum=4
    )
    return_solids_max = number("Thickest return sludge", "mg/L", "", 8000.0, minimum=4000, maximum=20_000)
    recycle_max = number(
        "Most nitrate recycle", "", "A multiple of the influent, for an MLE.", 5.0, minimum=1, maximum=20
    )
    oxygen = number("Dissolved oxygen", "mg/L", "In the aerated tanks.", 2.0, minimum=0.5, maximum=5)
    primary_solids = number("Primary sludge solids", "%", "", 3.5, minimum=1, maximum=8)
    anaerobic_days_min = number(
        "Shortest anaerobic digestion", "d", "At 35 °C.", 18.0, ANDREOLI, minimum=15, maximum=60
    )
    aerobic_days_min = number(
        "Shortest aerobic digestion",
        "d",
        "With no primary clarifier, the reactor's sludge age counts too.",
        40.0,
        minimum=10,
        maximum=120,
    )
    extended_aeration_pe = number(
        "Extended aeration up to",
        "PE",
        "Up to this size a new plant has A 131's sludge age of 25 d and, unless you choose otherwise, no "
        "primary clarifier or anaerobic digester. The least age falls to nothing at twice the size.",
        10_000.0,
        formerly=0.0,
    )
    carbon_max = percent(
        "Most carbon to dose",
        "Of the sewage's COD. It is dosed only where that is the cheapest way to a limit on total N.",
        40.0,
        formerly=0.0,
    )
    reject_n_removal = percent(
        "Reject water treatment removes", "Of its ammonia, by deammonification.", 85.0, minimum=10, maximum=95
    )
    store_days = number(
        "Sludge store", "d", "Of stabilised sludge, ahead of dewatering.", 30.0, maximum=365, formerly=0.0
    )


class WorksPrices(Settings, group="Prices of the whole works"):
    price_level = number(
        "Price level",
        "¤/€",
        "What a euro of 2023 comes to. It scales every cost curve but the anaerobic digester's.",
        *published(1, "€", 2023, "the euro area's consumer prices"),
        positive=True,
    )
    digester_cost_1000_m3 = optional(
        following(
            StudySettings.digester_cost_1000_m3,
            "Anaerobic digester of 1,000 m³",
            f"Site costs included. Blank is an assumed {BLANK_DIGESTER_EUROS:,} € of 2023, before them.",
            formerly=None,
        )
    )
    site_costs = number(
        "Site works", "%", "Of the units: earthworks, pipes, roads, buildings, power and controls.", 50.0
    )
    contingency = number(
        "Contingency", "%", "Of the units and site works, for what a first design omits.", 20.0, formerly=0.0
    )
    design_fees = number(
        "Design fees",
        "%",
        "Of the construction cost, for surveys, design, permits and supervision.",
        DESIGN_FEES_PERCENT,
        formerly=0.0,
    )
    machine_share = percent("Machines in a structure", "Of its cost.", 30.0)
    machine_life_years = number("Life of machines", "years", "", 12.5, LAWA, minimum=1, maximum=200)
    civil_upkeep = percent("Upkeep of structures", "Of their cost, each year.", 0.5, REMY)
    machine_upkeep = percent("Upkeep of machines", "Of their cost, each year.", 2.5, REMY)
    machine_price = number("Blowers, mixers and pumps", "¤/kW", "", 2000.0)
    staff_cost = number(
        "Staff for 10,000 PE", "¤/year", "It grows with the load to the power 0.7.", 120_000.0
    )
    iron_price = number(
        "Iron", "¤/kg", "As 40% ferric chloride.", *published(0.175 / _IRON_IN_SOLUTION, "€", 2012, REMY)
    )
    polymer_price = number("Polymer", "¤/kg", "", *POLYMER_PER_KG)
    polymer_dose = number("Polymer dose", "kg/t", "For each dry tonne of cake.", 5.0, ANDREOLI)
    contractor_price = following(
        StudySettings.dewatering_per_dry_t,
        "Dewatering by a contractor",
        "A belt press is bought if that is cheaper.",
    )
    carbon_price = number("Carbon", "¤/kg", "Of COD, with its storage and dosing.", 0.8)
    heat_price = number("Heat", "¤/kWh", "For a digester whose own gas is not enough.", 0.09)


class WorksElectricity(Settings, group="Electricity of the whole works"):
    engine_efficiency = percent(
        "Biogas engine", "Electricity from the methane's heat.", 36.9, "LfL 2024, as transcribed"
    )
    engine_availability = percent(
        "Engine's availability", "Of the year. The rest is downtime.", 90.0, minimum=1, formerly=100.0
    )
    engine_heat = optional(
        percent(
            "Engine's heat",
            "Recovered from the gas. A boiler takes gas from the engine where the digester needs more. "
            "Blank takes the heat as free.",
            45.0,
            maximum=70,
            formerly=None,
        )
    )
    gas_leak = percent("Methane that leaks", "", 5.0, "IPCC 2006")
    inlet_pump = number("Inlet works", "kWh/m³", "Lifting the sewage.", 0.03)
    screening_electricity = number("Screens and grit", "kWh/m³", "", 0.015, formerly=0.0)
    thickening_electricity = number("Thickening", "kWh/t", "For each dry tonne fed.", 20.0, formerly=0.0)
    dewatering_electricity = number("Dewatering", "kWh/t", "For each dry tonne fed.", 40.0, formerly=0.0)
    other_electricity = number(
        "Other electricity", "kWh/PE·year", "Scrapers, ventilation, wash water and dosing.", 5.0
    )
    base_load = number(
        "Base load for 1,000 PE",
        "kW",
        "Lighting, heating and controls. It grows with the square root of the load.",
        1.0,
        formerly=0.0,
    )


class _MainTanks(Settings):
    reactor_m3 = required(number("Reactor", "m³", "All its tanks.", positive=True))
    secondary_m2 = required(
        number("Secondary clarifiers", "m²", "Their surface. They are taken as 4 m deep.", positive=True)
    )


class _MainTanksOrDesign(Settings):
    reactor_m3 = number(
        "Reactor", "m³", "Of an existing plant. Blank takes the latest design.", positive=True
    )
    secondary_m2 = number(
        "Secondary clarifiers", "m²", "Their surface. They are taken as 4 m deep.", positive=True
    )


class _RestOfPlant(Settings):
    primary_m3 = number("Primary clarifiers", "m³", "0 if there are none.", 0.0, "")
    digester_m3 = number("Digesters", "m³", "0 if there are none.", 0.0, "")
    reactor = choice("Kind of reactor", "", "mle", ("mle", "ditch"))
    digester = choice("Kind of digester", "", "anaerobic", ("anaerobic", "aerobic"))
    aerated_percent = percent("Aerated share", "Of the reactor.", 70.0, minimum=10)
    mlss_mg_l = number("MLSS", "mg/L", "What the wasting holds.", 3000.0, minimum=500, maximum=8000)
    return_ratio = number(
        "Return sludge", "", "A multiple of the influent.", 0.75, A131, minimum=0.1, maximum=5
    )
    recycle_ratio = number("Nitrate recycle", "", "A multiple of the influent, for an MLE.", 3.0, maximum=20)
    carbon_percent = percent("Carbon dosed", "Of the sewage's COD.", 0.0, "")
    treats_reject = flag("Reject water is treated", "By deammonification.", False)


class ExistingPlant(_MainTanks, _RestOfPlant):
    pass


class _Weather(Settings, group="Weather"):
    period = text(
        "Period", "Whose sewage the dry days have. Blank takes the dry one that leaves most ammonia."
    )
    peak_factor = number(
        "Peak factor",
        "",
        "A dry day's highest flow over its mean. Blank takes the design's.",
        minimum=1,
        maximum=10,
    )
    storm_factor = number(
        "Storm",
        "",
        "The inflow on the storm's day, over a dry day's. Blank takes the design's, and 1 is no storm.",
        minimum=1,
        maximum=20,
    )


class DynamicParameters(_MainTanksOrDesign, _RestOfPlant, _Weather):
    pass
