"""The settings of the biosolids planner. The paper's figures are converted from its US units."""

import re
from typing import Any, Literal

from optimisation.money import capital_recovery_factor
from study.core.schema import ASSUMED, Field
from study.core.settings import (
    Setting,
    Settings,
    choice,
    flag,
    following,
    integer,
    number,
    optional,
    percent,
    text,
)
from study.core.sources import ANDREOLI, POLYMER_PER_KG, published
from study.core.spreading import SpreadingPolicy
from study.core.study_settings import StudySettings
from study.core.units import can_convert, convert

UnitSystem = Literal["si", "us"]
RuleSet = Literal["none", "us", "eu"]

PREFIX = "biosolids."
PAPER = "Gabriel et al."
DOSE = "kg/dry t"
_LB_PER_TON = "lb/dry short ton"
_PER_DRY_TON = "¤/dry short ton"
PAPER_PRICES = {
    "lime_per_kg": (0.06, "¤/lb"),
    "centrifuge_per_day": (196, "¤/d"),
    "contractor_per_t": (71.75, _PER_DRY_TON),
    "contractor_above_tier_per_t": (50.25, _PER_DRY_TON),
    "pre_lime_per_t": (10.1, _PER_DRY_TON),
    "post_lime_per_t": (7.4, _PER_DRY_TON),
}
"""In dollars, by setting."""
_CAKE_SOLIDS_PERCENT = 26.0
# A concrete silo costs 270 € of 2005 for each further m³. This is a year's repayment and upkeep.
_SILO_PER_T_YEAR = 270 * (capital_recovery_factor(0.03, 40) + 0.005)
_PER_UNIT = re.compile(r"([-+.\de]+) ?(?:points?)? ?(?:per |/)\(?([^()]+)\)?")
_SHIPMENT = "What one hauler takes to one field in a day. A season goes in whole loads instead."
ASSUMED_ODOUR = "Odour rests on assumed coefficients. Fit them to your inspectors' scores."
PERIODS = "As in `1 Nov to 31 Jan, 1 Jul to 15 Aug`."
_NORMAL = "For days with no temperature of their own: the usual daily minimum in the year's"
_ANCHOR = "Fixes this end of the scale. Blank takes it from the fields, so that each depends on the others."


def _published(
    label: str, unit: str, meaning: str, value: float, us_unit: str, **more: Any
) -> Setting[float]:
    """A setting in `unit`, whose default is the paper's `value` in `us_unit`."""
    default = float(f"{convert(value, us_unit, unit):.7g}")
    return number(label, unit, meaning, default, f"{value:g} {us_unit} in {PAPER}", **more)


def _price(label: str, unit: str, meaning: str, name: str) -> Setting[float]:
    """The paper gives its prices no year, so they are taken to be of its case's."""
    return number(label, unit, meaning, *published(convert(*PAPER_PRICES[name], unit), "$", 2002, PAPER))


class _Coefficient(Field):
    """A coefficient of the odour model. Typed for another unit, as in `-0.01 per lb/ton`, it is converted."""

    def parse(self, value: Any) -> Any:
        typed = _PER_UNIT.fullmatch(value.strip()) if isinstance(value, str) else None
        own = self.unit.partition("/")[2].strip("()")
        if typed and can_convert(own, typed[2]):
            value = super().parse(typed[1]) * (convert(1.0, own, typed[2]) - convert(0.0, own, typed[2]))
        return super().parse(value)


def _coefficient(label: str, per: str, default: float, source: str = ASSUMED) -> Setting[float]:
    unit = f"points/{per}" if per else "points"
    meaning = "What it adds to the next day's score."
    return Setting(
        _Coefficient("", label, "number", unit, meaning, default, source, minimum=-1000, maximum=1000)
    )


class SeasonSettings(Settings, prefix=PREFIX):
    rules: Setting[RuleSet] = choice(
        "Land rules",
        "`us` or `eu` works out each field's area and rate, and plans a season. They are no legal advice.",
        "none",
        ("none", "us", "eu"),
    )
    rotation = flag(
        "Plan a rotation",
        "A whole year then takes only its share of the limits that span years, so that it can be repeated.",
        True,
        formerly=False,
    )
    nutrient_rules = flag(
        "Nutrient rules",
        "The `eu` set then has phosphorus, the autumn's limits, the barred crops and nature reserves.",
        True,
        formerly=False,
    )
    start = text("Season from", "With a date here, the days layer may be empty.", kind="date")
    end = text("Season to", "Its last day. Blank plans a year.", kind="date")
    dry_solids_t_d = number(
        "Dry solids",
        "dry t/d",
        "Through the season, for one plant that has no rate in the depot layer.",
        maximum=100_000,
    )


class SpreadingSettings(Settings, prefix=PREFIX, group="Season: days and weather"):
    spreading_days = integer("Spreading days a week", "", "From Monday.", 7, minimum=1, maximum=7)
    closed = text("Closed periods", f"For every field, besides its crop's. {PERIODS}")
    coldest_c = number("Midwinter nights", "°C", f"{_NORMAL} coldest week.", -2.0, minimum=-60, maximum=40)
    warmest_c = number("Midsummer nights", "°C", f"{_NORMAL} warmest week.", 14.0, minimum=-60, maximum=40)


class StoreSettings(Settings, prefix=PREFIX, group="Season: store and outlet"):
    store_t = number(
        "Largest store", "wet t", "At a plant that has none in the depot layer. Blank lets the plan size it."
    )
    store_per_t_year = number(
        "Store",
        "¤/wet t/yr",
        "For each tonne of the size that the plan needs.",
        *published(_SILO_PER_T_YEAR, "€", 2005, "Agence de l'eau RMC 2005's silo, over 40 years at 3%"),
    )
    outlet_per_t = optional(
        following(
            StudySettings.disposal_per_dry_t,
            "Outlet",
            "Landfill or incineration, hauled there. `none` if there is no outlet.",
            unit="¤/wet t",
            times=_CAKE_SOLIDS_PERCENT / 100,
        )
    )


class CakeSettings(Settings, prefix=PREFIX, group="Season: the cake"):
    typical_nitrogen_kg_t = number(
        "Typical nitrogen", DOSE, "For a cake with no analysis.", 45.0, positive=True, maximum=200
    )
    typical_ammonia_percent = percent("Typical ammonia", "Of its nitrogen, for a cake with no figure.", 15.0)
    typical_phosphorus_kg_t = number(
        "Typical phosphorus", DOSE, "As P, for a cake with no figure.", 25.0, maximum=200
    )
    polymer_kg_t = number(
        "Polymer", DOSE, "For dewatering, unless the days layer gives it.", 5.0, ANDREOLI, maximum=1000
    )


class FrontSettings(Settings, prefix=PREFIX):
    units: Setting[UnitSystem] = choice(
        "Show results in",
        "`us` gives short tons, pounds, miles, feet and °F. Inputs are kept in SI.",
        "si",
        ("si", "us"),
    )
    method: Setting[Literal["constraint", "weighting"]] = choice(
        "Trace the front by",
        "`constraint` limits total odour. `weighting` prices it, and misses points in hollows.",
        "constraint",
        ("constraint", "weighting"),
    )
    odour_step = number("Odour step", "points", "Between limits.", 0.1, PAPER, minimum=0.001)
    points = integer(
        "Points to try",
        "",
        "Even limits or weights, ends included. Blank uses the step, or 38 weights, and is 5 in a season.",
        minimum=2,
        maximum=2000,
    )
    gap = number(
        "Stop at a gap of",
        "",
        "For each point, as a share of its cost. Blank is 0.0001, or 0.01 in a season or once days × fields "
        "exceeds 500.",
        maximum=1,
    )


class ProcessSettings(Settings, prefix=PREFIX, group="Dewatering and lime"):
    lime_min_kg_t = number(
        "Lowest lime dose", DOSE, "On the plant's own line.", 125.0, ANDREOLI, maximum=1000
    )
    lime_max_kg_t = number(
        "Highest lime dose", DOSE, "On the plant's own line.", 200.0, ANDREOLI, maximum=1000
    )
    centrifuges_min = integer("Fewest centrifuges", "", "The contractor's.", 0, maximum=30)
    centrifuges_max = integer("Most centrifuges", "", "The contractor's.", 2, maximum=30)
    machines = integer(
        "Machines in all",
        "",
        "The plant's and the contractor's. Each that the contractor runs takes one such part of the solids.",
        14,
        minimum=1,
    )
    own_solids_percent = percent("Own cake solids", "Before lime.", _CAKE_SOLIDS_PERCENT, ANDREOLI, minimum=1)
    contractor_solids_percent = percent(
        "Contractor's cake solids", "Before lime.", _CAKE_SOLIDS_PERCENT, ANDREOLI, minimum=1
    )
    contractor_tier_t_d = _published(
        "First tier up to", "dry t/d", "Of the contractor's price.", 150, "dry short ton/d"
    )
    contractor_max_t_d = _published(
        "Contractor takes at most", "dry t/d", "Each day.", 250, "dry short ton/d"
    )
    blanket_m = number("Blanket depth", "m", "In the secondary tank, with no centrifuge running.", 0.9)
    blanket_per_centrifuge_m = number(
        "Blanket per centrifuge", "m", "Negative if it falls.", -0.1, minimum=None
    )


class PriceSettings(Settings, prefix=PREFIX, group="Prices"):
    lime_per_kg = _price("Lime", "¤/kg", "On the plant's own line.", "lime_per_kg")
    polymer_per_kg = number(
        "Polymer", "¤/kg", "As dosed. The default is for the active polymer alone.", *POLYMER_PER_KG
    )
    centrifuge_per_day = _price("Centrifuge", "¤/d", "To keep one running.", "centrifuge_per_day")
    contractor_per_t = _price("Contractor", "¤/dry t", "In the first tier.", "contractor_per_t")
    contractor_above_tier_per_t = _price(
        "Contractor, second tier", "¤/dry t", "For the rest.", "contractor_above_tier_per_t"
    )
    centrifuge_most_per_t = optional(
        number(
            "Centrifuge, at most",
            "¤/dry t",
            "In a season, none is hired at a plant so small that it would cost more for each tonne "
            "that it takes.",
            300.0,
            formerly=None,
        )
    )
    pre_lime_per_t = _price("Pre-lime", "¤/dry t", "The contractor's.", "pre_lime_per_t")
    pre_lime_percent = _published("Pre-limed share", "%", "Of the contractor's solids.", 67, "%", maximum=100)
    post_lime_per_t = _price("Post-lime", "¤/dry t", "The contractor's.", "post_lime_per_t")
    exposure_per_km = number(
        "Social exposure",
        "¤/km",
        "For each km that a truck drives past homes. See `routing.exposure_by`.",
        0.5,
    )


class ShipmentSettings(Settings, prefix=PREFIX, group="Shipments"):
    shipment_min_t = number(
        "Smallest shipment",
        "wet t",
        f"Blank is one truckload, or less where that leaves no plan. {_SHIPMENT}",
    )
    shipment_max_t = _published("Largest shipment", "wet t", _SHIPMENT, 1200, "short ton", positive=True)


class OdourSettings(Settings, prefix=PREFIX, group="Odour model"):
    odour_intercept = _coefficient("Intercept", "", 7.0)
    odour_temperature = _coefficient("Lowest temperature", "°C", 0.05)
    odour_blanket = _coefficient("Blanket depth", "m", 1.5)
    odour_presses = _coefficient("Each belt press", "", -0.3)
    odour_centrifuges = _coefficient("Each centrifuge", "", -1.91, PAPER)
    odour_lime = _coefficient("Lime dose", "(kg/t)", -0.02, f"−0.01 per {_LB_PER_TON} in {PAPER}")
    odour_high_polymer = _coefficient("High polymer", "", 0.8)
    odour_low_lime = _coefficient("Low lime", "", 0.6)
    scores_stop_at_zero = flag(
        "Scores stop at 0",
        "As inspectors' do, so that nothing is spent on going lower.",
        True,
        formerly=False,
    )
    polymer_step_kg_t = _published("Polymer is high above", DOSE, "Both doses together.", 200.05, _LB_PER_TON)
    lime_step_kg_t = _published("Lime is low below", DOSE, "On the plant's own line.", 308, _LB_PER_TON)


class ThresholdSettings(Settings, prefix=PREFIX, group="Thresholds and wind"):
    school_score_low = number("School score for index 8", "", _ANCHOR, positive=True)
    school_score_high = number("School score for index 0", "", _ANCHOR, positive=True)
    density_low = number("Density for index 9", "people/km²", _ANCHOR, positive=True)
    density_high = number("Density for index 0", "people/km²", _ANCHOR, positive=True)
    wind_points = number("Wind takes at most", "points", "From a threshold. 0 ignores wind.", 2.0, maximum=9)
    wind_half_angle = number(
        "Plume half-angle", "°", "Either side of downwind.", 30.0, positive=True, maximum=180
    )
    wind_full_m_s = number("Full effect from", "m/s", "A lighter wind counts in part.", 3.0, positive=True)
    people_per_school = number(
        "People per school", "", "Downwind, so many count as one.", 300.0, positive=True
    )


class Sos2Settings(Settings, prefix=PREFIX, group="SOS2 solver"):
    breakpoints = integer(
        "Breakpoints",
        "",
        "For each square. The error falls with the square of their spacing.",
        9,
        source="",
        minimum=2,
        maximum=200,
    )


class BiosolidsSettings(
    SeasonSettings,
    SpreadingPolicy,
    FrontSettings,
    SpreadingSettings,
    StoreSettings,
    CakeSettings,
    ProcessSettings,
    PriceSettings,
    ShipmentSettings,
    OdourSettings,
    ThresholdSettings,
    Sos2Settings,
):
    """Every setting of the planner."""


class FitParameters(Settings):
    apply = flag("Use the coefficients", "Write them to the settings.", True)
    lag_days = integer(
        "Days from plant to score",
        "",
        "0 if each row already holds the plant's figures of the day before its score.",
        1,
        source="",
        maximum=7,
    )
    hold = text(
        "Terms to hold",
        "These keep their present coefficients: any of temperature, blanket, presses, centrifuges, "
        "lime, high_polymer and low_lime, with commas between.",
    )


SETTING_OF_TERM = {
    "intercept": OdourSettings.odour_intercept,
    "temperature": OdourSettings.odour_temperature,
    "blanket": OdourSettings.odour_blanket,
    "presses": OdourSettings.odour_presses,
    "centrifuges": OdourSettings.odour_centrifuges,
    "lime": OdourSettings.odour_lime,
    "high_polymer": OdourSettings.odour_high_polymer,
    "low_lime": OdourSettings.odour_low_lime,
}
ANCHORS = (
    (ThresholdSettings.school_score_low, ThresholdSettings.school_score_high),
    (ThresholdSettings.density_low, ThresholdSettings.density_high),
)
"""The two ends of the scale of each index."""
