"""The settings of the co-digestion planner."""

from dataclasses import replace
from typing import Literal

from optimisation.units import DIGESTER_POWER
from study.core.settings import Setting, Settings, choice, flag, following, number, optional, percent
from study.core.sources import DANISH_ENERGY_AGENCY, REMY, published
from study.core.spreading import SpreadingPolicy
from study.core.study_settings import StudySettings
from study.core.units import convert
from study.planners.codigestion.balance_settings import EnergySettings, SolidsSettings
from study.planners.codigestion.business_settings import BusinessSettings
from study.planners.codigestion.papers import PAPER_2021, PAPER_2022
from study.planners.codigestion.solver_settings import SolverSettings

PRICES, BUILDING = "Prices", "Building"
_BY_SOLIDS = "Blank prices it by its dry solids."
_WHERE_BLANK = "For sludge and digestate that have no price for each m³."
_KWH_PER_NM3 = (
    EnergySettings.biogas_kwh_per_nm3.default * EnergySettings.electric_efficiency_percent.default / 100
)


class _Model(Settings):
    objective: Setting[Literal["benefit", "biogas", "index"]] = choice(
        "Aim for the most",
        "`benefit`: yearly money, with a price on social exposure. `biogas`: biogas put to use. "
        "`index`: the papers' B.",
        "benefit",
        ("benefit", "biogas", "index"),
    )
    yields: Setting[Literal["by_waste", "fixed"]] = choice(
        "Biogas yields",
        "`by_waste`: from what each waste is made of, and plans that ADM1 finds unsound are cut off. "
        "`fixed`: one yield for all COD, as in the papers, and ADM1 only reports.",
        "by_waste",
        ("by_waste", "fixed"),
        formerly="fixed",
    )
    costing: Setting[Literal["full", "simple"]] = choice(
        "Costing",
        "`full`: a business case, with engines, reception, reject water and the ways of sludge that is left. "
        "`simple`: the papers' running costs alone, against delivering nothing.",
        "full",
        ("full", "simple"),
        formerly="simple",
    )
    mixing: Setting[Literal["mass", "volume"]] = choice(
        "Mix COD/N by",
        "`mass`: total COD over total nitrogen. `volume`: the mean of the ratios, as in the papers.",
        "mass",
        ("mass", "volume"),
    )
    include_own_sludge = flag(
        "Blend includes own sludge",
        "Whether the limits on quality apply to all that is fed, or to the deliveries alone.",
        True,
    )
    step_m3 = number(
        "Volume step",
        "m³/d",
        "Flows are whole multiples of this. 0 lets them take any value. The papers use 1.",
        0.0,
        "",
    )
    confidence_percent = number(
        "Confidence",
        "%",
        "How likely it must be that all limits hold together, given the inputs' ranges.",
        minimum=1,
        maximum=99.5,
    )
    fixed_flows_only = flag(
        "Send only the fixed flows",
        "Evaluate the `fixed_flows` layer as a hand-made plan, even if it breaks limits.",
        False,
    )


class _Limits(Settings, group="Limits"):
    cod_n_min = optional(number("Lowest COD/N", "", "Of the blend."))
    cod_n_max = optional(number("Highest COD/N", "", "Of the blend.", 60.0, PAPER_2021))
    alkalinity_min = optional(number("Lowest alkalinity", "mg/L", "Of the blend."))
    alkalinity_max = optional(number("Highest alkalinity", "mg/L", "Of the blend."))
    toxicity_max = optional(number("Highest toxicity", "mg/L", "Of the blend.", 2.1, PAPER_2022))
    hrt_min_days = optional(
        number("Shortest retention", "d", "Tank volume over all that is fed.", 20.0, PAPER_2021)
    )
    industrial_max_m3_d = optional(number("Most industrial waste", "m³/d", "At each digester."))
    olr_max = optional(
        number("Highest organic load", "kg COD/m³·d", "All COD fed, over the tank volume.", 4.5)
    )
    ammonia_max_mg_l = optional(
        number(
            "Highest ammonia",
            "mg/L",
            "The nitrogen that digestion releases, over all that is fed.",
            3000.0,
            formerly=None,
        )
    )
    biogas_capacity_nm3_d = optional(
        number(
            "Biogas capacity",
            "Nm³/d",
            "The engine's. More is flared. With `full` costing, blank is today's gas, and more "
            "can be bought.",
        )
    )
    temperature_c = number(
        "Temperature",
        "°C",
        "Of the digesters, for ADM1, which holds from 30 to 42.",
        35.0,
        "bsm2-python",
        maximum=70,
    )


class _Prices(Settings, group=PRICES):
    biogas_value_per_nm3 = following(
        StudySettings.electricity_price,
        "Biogas value",
        f"Of biogas whose electricity the host plant uses. The default is the {_KWH_PER_NM3:g} kWh of "
        "electricity that it makes.",
        unit="¤/Nm³",
        times=_KWH_PER_NM3,
    )
    haul_cost_per_km = number(
        "Haulage tariff",
        "¤/km",
        "For each loaded kilometre, covering the whole trip. Blank prices trucks by their time and distance.",
    )
    gate_fee_per_m3 = number(
        "Gate fee",
        "¤/m³",
        "For industrial waste that has no fee of its own, and is not of a type that is sold or given away.",
        *published(convert(0.1, "¤/gal", "¤/m³"), "$", 2024, "Muscatine's fee for liquid waste"),
        minimum=None,
    )
    sale_price_percent = number(
        "Wastes that are sold", "%", "Of the library's prices, for glycerol, spent grain and the like.", 100.0
    )
    dewatering_per_dry_t = following(StudySettings.dewatering_per_dry_t, "Dewatering", _WHERE_BLANK)
    disposal_per_dry_t = following(StudySettings.disposal_per_dry_t, "Disposal of cake", _WHERE_BLANK)
    digestate_is_spread = flag(
        "Digestate is spread", "Otherwise it costs as much to dispose of as raw sludge does.", True
    )
    spreading_per_dry_t = number(
        "Spreading of cake",
        "¤/dry t",
        "For digestate that has no price for each m³.",
        *published(97, "€", 2012, f"{REMY}'s price for disposal"),
    )
    digestate_surcharge_per_dry_t = number(
        "Digestate, on top",
        "¤/dry t",
        "Added to the price of its disposal, for lime and the like. `region` sets it if the fields are full.",
        0.0,
    )
    avoided_disposal_per_m3 = number(
        "Avoided disposal", "¤/m³", f"For sludge with no cost of its own. {_BY_SOLIDS}"
    )
    digestate_cost_per_m3 = number(
        "Digestate", "¤/m³", f"Dewatering and placing it, for each m³ taken in. {_BY_SOLIDS}"
    )
    dewatering_per_m3 = number(
        "Of which dewatering",
        "¤/m³",
        f"The part of those two that the operating cost lists as dewatering. {_BY_SOLIDS}",
    )
    exposure_cost_per_km = number(
        "Social exposure",
        "¤/km",
        "For each km that a truck drives past homes. See `routing.exposure_by`.",
        0.5,
        usual=(0, 20),
    )
    biogas_nm3_per_kg_cod = number(
        "Biogas yield",
        "Nm³/kg COD",
        "With fixed yields: for each kilogram of COD fed.",
        0.268,
        PAPER_2021,
        positive=True,
    )


class _Building(Settings, group=BUILDING):
    tank_cost_1000_m3 = following(StudySettings.digester_cost_1000_m3, "Digester of 1,000 m³", "To build.")
    tank_cost_power = number(
        "Economy of scale",
        "",
        "A digester's price goes with its volume to this power.",
        DIGESTER_POWER,
        "NREL's law, as WaterTAP gives it",
        minimum=0.3,
        maximum=1,
    )
    engine_cost_per_kw = number(
        "Engine", "¤/kW", "Of electricity.", *published(950, "€", 2015, DANISH_ENERGY_AGENCY)
    )
    upkeep_percent = percent("Upkeep", "A year, of what is built.", 2.5, f"{REMY}, for machines")
    interest_percent = following(StudySettings.discount_rate, "Discount rate", "A year.")
    life_years = number(
        "Life",
        "years",
        "Over which the capital is repaid.",
        20.0,
        DANISH_ENERGY_AGENCY,
        minimum=1,
        maximum=100,
    )


class _Index(Settings, group="The papers' index"):
    quality_weight = number("Quality weight", "", "On the waste's composition.", 0.5, PAPER_2022)
    logistics_weight = number(
        "Logistics weight", "", "On its cost, distance and social impact.", 0.5, PAPER_2022
    )
    index_per_generator = flag(
        "Per generator", "Divide each flow by its generator's volume, as the 2022 paper does.", False
    )


class BlendSettings(
    _Model,
    _Limits,
    _Prices,
    _Building,
    BusinessSettings,
    _Index,
    EnergySettings,
    SolidsSettings,
    SolverSettings,
    prefix="codigestion.",
):
    @property
    def spreads_digestate(self) -> bool:
        return self.digestate_is_spread and not SpreadingPolicy(self.values).spreading_banned

    @property
    def kwh_per_nm3(self) -> float:
        """The electricity that biogas makes."""
        return self.biogas_kwh_per_nm3 * self.electric_efficiency_percent / 100


DIGESTER_OVERRIDES = tuple(
    replace(limit, default=None, source="", meaning="Overrides the setting at this digester.")
    for limit in _Limits.fields()
)
