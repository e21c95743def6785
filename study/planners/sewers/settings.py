"""The settings of the sewer planner."""

from dataclasses import replace
from typing import Literal

from study.core.schema import ASSUMED
from study.core.settings import Setting, Settings, choice, flag, following, integer, number, percent, text
from study.core.sources import A131, LAWA, REMY
from study.core.study_settings import StudySettings
from study.planners.sewers.cost_laws import CostLaws
from study.planners.sewers.river_settings import (
    CleanWaterSettings,
    DiffuseSettings,
    RateSettings,
)
from study.planners.sewers.small_settings import SmallPlaceSettings
from study.planners.sewers.treatment_settings import EffluentSettings, TreatmentSettings

PAPER = "Zeferino, Cunha and Antunes"
_PURCELL = "Purcell's city code, Oklahoma"


def _factor(label: str, default: float) -> Setting[float]:
    return number(label, "", "Times the cost of a sewer under a road.", default, minimum=0.1, maximum=100)


class _Goal(Settings):
    goal: Setting[Literal["cost", "oxygen"]] = choice(
        "Goal",
        "`cost`: the cheapest plan that meets the DO standard, if there is one. "
        "`oxygen`: the highest lowest DO within the budget.",
        "cost",
        ("cost", "oxygen"),
    )
    do_min_mg_l = number("DO standard", "mg/L", "Binds the `cost` goal.", maximum=20)
    budget = number("Budget", "¤", "Discounted. Binds the `oxygen` goal.", minimum=None, positive=True)
    ammonia_max_mg_l = number(
        "Ammonia standard", "mg/L", "In the river, as N. Binds either goal.", positive=True
    )
    phosphorus_max_mg_l = number(
        "Phosphorus standard", "mg/L", "In the river. Binds either goal.", positive=True
    )


class _Sewage(Settings, group="Sewage"):
    litres_per_head_d = number("Sewage a head", "L/d", "", 150.0, PAPER, minimum=1, maximum=10_000)
    peak_factor = number(
        "Peak factor",
        "",
        "Peak over mean flow. Blank takes Harmon's, 1 + 14 / (4 + √P), with P in thousands.",
        minimum=1,
        maximum=20,
    )
    infiltration = number(
        "Infiltration", "%", "Steady, of the mean sewage flow.", 20.0, maximum=1000, formerly=0.0
    )
    growth = number(
        "Growth", "%", "Of population, a year. A town may have its own.", 0.0, minimum=-10, maximum=20
    )
    design_years = integer(
        "Design horizon", "years", "The works are sized for the load that far ahead.", 25, maximum=100
    )
    bod_g_per_head_d = number(
        "BOD₅ a head",
        "g/d",
        "Turns an industry's load into PE.",
        60.0,
        A131,
        minimum=1,
    )
    least_flow_l_s = number(
        "Least design flow", "L/s", "For the smallest sewers.", 1.5, minimum=0.01, maximum=100
    )


class _Sewers(Settings, group="Sewers"):
    diameters_mm = text(
        "Diameters",
        "Those on sale, with spaces between.",
        "100 150 200 250 300 400 500 600 700 800 1000 1200 1500",
        unit="mm",
        source=ASSUMED,
    )
    min_diameter_mm = number("Smallest gravity sewer", "mm", "", 200.0)
    manning_n = number("Pipe roughness", "", "Manning's n.", 0.013, _PURCELL, minimum=0.005, maximum=0.1)
    max_filling = number(
        "Highest filling", "", "Depth of flow over diameter.", 0.75, minimum=0.1, maximum=0.93
    )
    min_velocity_m_s = number(
        "Lowest velocity", "m/s", "At design flow; in mains too.", 0.6, _PURCELL, maximum=5
    )
    max_velocity_m_s = number("Highest velocity", "m/s", "In gravity sewers.", 5.0, minimum=0.1, maximum=20)
    min_slope = number("Flattest slope", "m/m", "", 0.0005, minimum=1e-5, maximum=1)
    cleansing_slope = number(
        "Self-cleansing slope",
        "m/m",
        "The smallest sewer need be no steeper, even where its flow is too small for the lowest velocity. "
        "0 asks for that velocity everywhere.",
        0.005,
        maximum=1,
        formerly=0.0,
    )
    max_slope = number(
        "Steepest slope", "m/m", "Drop manholes take the rest.", 0.15, positive=True, maximum=1
    )
    cover_m = number("Least cover", "m", "From the ground to the top of the pipe.", 1.0, maximum=20)
    max_depth_m = number("Greatest depth", "m", "To the invert.", 6.0, positive=True, maximum=200)
    junction_depth_m = number("Depth at nodes", "m", "Sewers leave no shallower.", 2.5)
    carry_inverts = flag(
        "Carry inverts",
        "A sewer leaves a node as deep as the deepest arrives. Otherwise it is lifted to the depth at nodes.",
        True,
        formerly=False,
    )
    ground_leeway_m = number(
        "Leeway in the ground",
        "m",
        "Along a straight link, humps and dips in the terrain count this much less: "
        "they are error, or can be skirted.",
        10.0,
    )


class _Pumps(Settings, group="Pumps"):
    hazen_williams_c = number(
        "Main smoothness", "", "Hazen and Williams's C.", 130.0, minimum=40, maximum=170
    )
    max_main_velocity_m_s = number("Highest velocity in mains", "m/s", "", 2.5, minimum=0.1, maximum=20)
    max_head_m = number("Highest head", "m", "Of one station. More takes several.", 80.0, minimum=1)
    pump_efficiency = number("Pump efficiency", "", "Wire to water.", 0.7, minimum=0.05, maximum=1)
    max_retention_h = number(
        "Longest retention", "h", "In a rising main, at mean flow. More is warned of.", 6.0, positive=True
    )


class _Ground(Settings, group="Ground and crossings"):
    track_factor = _factor("Along a track", 1.1)
    bank_factor = _factor("Along a stream", 1.3)
    open_factor = _factor("Across open land", 1.6)
    rough_factor = _factor("Across steep or built-up land", 2.5)
    river_crossing = number("River crossing", "¤", "", 40_000.0)
    railway_crossing = number("Railway crossing", "¤", "", 150_000.0)
    motorway_crossing = number("Motorway crossing", "¤", "", 150_000.0)
    outfall_per_m = number("Outfall pipe", "¤/m", "From a plant to the water.", 500.0)
    sea_outfall = number("Sea outfall", "¤", "For each plant that discharges to the sea.", 1_500_000.0)


class _Prices(Settings, group="Prices"):
    price_level = number("Price level", "", "Multiplies the cost laws.", 1.0, positive=True, maximum=1e6)
    discount_rate = following(StudySettings.discount_rate, "Discount rate", "A year, net of inflation.")
    years = integer("Planning period", "years", "", 50, LAWA, minimum=1, maximum=200)
    energy_per_kwh = following(StudySettings.electricity_price, "Electricity")
    sewer_upkeep = percent("Upkeep of sewers", "Of the building cost, a year.", 0.5, REMY)
    pump_upkeep = percent("Upkeep of pumps", "Of the building cost, a year, renewals included.", 4.0)


class _PumpCosts(Settings, group="Cost laws"):
    pump_fixed = number("Pump station: fixed", "¤", "a in a + b × kW^c.", 150_000.0)
    pump_factor = number("Pump station: factor", "¤", "b in a + b × kW^c.", 25_000.0)
    pump_power = number("Pump station: power", "", "c in a + b × kW^c.", 0.7, minimum=0.1, maximum=1.5)
    pump_full_size_l_s = number(
        "Pump station: full size",
        "L/s",
        "A station for a smaller flow pays a × (flow / this)^0.6 in place of a.",
        50.0,
        formerly=0.0,
    )


class _Annealing(Settings, group="Annealing"):
    chains = integer(
        "Chains", "", "Searches in the first stage, shared among the cores.", 24, "", minimum=1, maximum=256
    )
    effort = number("Effort", "", "Multiplies the length of each chain.", 1.0, "", minimum=0.01, maximum=1000)
    bound_seconds = number("Time for the bound", "s", "At most. 0 proves none.", 60.0, "")


class SewerSettings(
    _Goal,
    _Sewage,
    _Sewers,
    _Pumps,
    EffluentSettings,
    TreatmentSettings,
    CleanWaterSettings,
    DiffuseSettings,
    RateSettings,
    _Prices,
    _Ground,
    CostLaws,
    _PumpCosts,
    SmallPlaceSettings,
    _Annealing,
    prefix="sewers.",
):
    """Every setting of the planner."""


# Aliases are for the columns that are made from these settings.
SETTINGS = tuple(replace(each, aliases=()) for each in SewerSettings.fields())
