"""The settings of the plant design planner, and the parameters of its tool."""

from optimisation.plant.chemistry import DIGESTERS, REACTORS
from study.core.parallel import WorkerParameters
from study.core.schema import ASSUMED
from study.core.settings import Setting, Settings, choice, flag, following, integer, number, percent, text
from study.core.sources import A131, LAWA, published
from study.core.study_settings import StudySettings
from study.planners.plant import standards
from study.planners.plant.works_settings import DesignRules, WorksElectricity, WorksPrices

PAPER = "Lu, Huang and Grossmann"
BSM2 = "bsm2-python"
WATERTAP = "WaterTAP"
MOST_PERIODS = 60

PAPER_GROUPS = ("The paper's model", "Tank prices", "Primary clarifier", "Secondary clarifier")
"""The groups that only the paper's solvers read."""
SETTLING_PRESETS = {
    "paper": {"tss_a": 0.0075, "tss_b": 0.014, "bod_a": 0.018, "bod_b": 0.020},
    # Assumed. It removes 94% of the solids in four hours, and no dissolved matter to speak of.
    "realistic": {"tss_a": 0.002, "tss_b": 0.0101, "bod_a": 1.0, "bod_b": 1.0},
}

_PER_LOAD = "A load is 0.5 kg of COD, 1 of BOD, 4 of TSS or 0.8 of ammonia."
_BYPASS = "A share of the flow. 0 forbids a bypass."
_SOLVER_CHOOSES = "`any` leaves it to the solver."
_PER_AMMONIA = "For each unit of ammonia."
_TANK_COST = "A tank of V m³ costs the cost index × factor × V ^ exponent."


def _own_limit(label: str) -> Setting[float | None]:
    return number(label, "mg/L", "Counts when the standard is `own`. Blank is no limit.", None)


def _settling_preset(default: str) -> Setting[str]:
    meaning = "`paper`: Table 3, at most 71% of solids. `realistic` (assumed): 94% in four hours."
    return choice("Settling preset", meaning, default, SETTLING_PRESETS)


def _settling_constant(label: str, minimum: float) -> Setting[float | None]:
    meaning = "After t hours, t / (a + b t) percent is removed. Blank takes the preset."
    return number(label, "", meaning, None, minimum=minimum, maximum=1e3)


def _underflow(default: float) -> Setting[float]:
    return number("Underflow", "", "A share of the inflow.", default, minimum=0.001, maximum=0.6)


def _longest_retention() -> Setting[float]:
    return number("Longest retention", "h", "", 24.0, minimum=0.1, maximum=240)


def _tank_factor(label: str, default: float, source: str) -> Setting[float]:
    return number(f"{label}, factor", "", _TANK_COST, default, source)


def _tank_exponent(label: str, default: float, source: str) -> Setting[float]:
    return number(f"{label}, exponent", "", _TANK_COST, default, source, minimum=0.3, maximum=1)


def _pump(label: str, kwh_m3: float) -> Setting[float]:
    return number(label, "kWh/m³", "Pumping.", kwh_m3, BSM2)


class _Main(Settings):
    standard = choice("Discharge standard", standards.MEANING, "eu", (*standards.STANDARDS, "own"))
    charge_rate = number("Charge", "¤/load", f"For a pollutant within its limit. {_PER_LOAD}", 0.18)
    penalty_rate = number("Penalty", "¤/load", "On the whole load of a pollutant above its limit.", 3.6)
    periods = integer(
        "Periods",
        "",
        "A longer influent is reduced to this many.",
        12,
        PAPER,
        minimum=1,
        maximum=MOST_PERIODS,
    )


class _OwnLimits(Settings, group="Own limits"):
    cod_limit = _own_limit("COD")
    bod_limit = _own_limit("BOD")
    tss_limit = _own_limit("TSS")
    ammonia_limit = _own_limit("Ammonia")
    total_n_limit = _own_limit("Total N")
    total_p_limit = _own_limit("Total P")


class _Flowsheet(Settings, group="Flowsheet"):
    primary = choice(
        "Primary clarifier", f"For `kinetic`. {_SOLVER_CHOOSES}", "any", ("any", "with", "without")
    )
    reactor = choice("Reactor", _SOLVER_CHOOSES, "any", ("any", *(each.name for each in REACTORS)))
    digester = choice("Digester", _SOLVER_CHOOSES, "any", ("any", *(each.name for each in DIGESTERS)))
    reject_treatment = choice(
        "Reject water treatment",
        "For `kinetic`. `any` tries it under a limit on N, from 50,000 PE or for imported reject water.",
        "any",
        ("any", "with", "without"),
        formerly="without",
    )
    takes_reject_water = flag(
        "Take co-digestion's reject water",
        "In planning the region, a plant that hosts a digester is designed or checked with it.",
        True,
        formerly=False,
    )
    quaternary = flag(
        "Quaternary treatment", "For `kinetic`. Adds an ozone stage, which removes micropollutants.", False
    )
    thickened_solids = number("Thickened solids", "%", "", 7.0, BSM2, minimum=1, maximum=20)
    thickener_capture = percent("Thickener capture", "Of the solids.", 98.0, BSM2, minimum=50)
    cake_solids = number("Cake solids", "%", "", 28.0, BSM2, minimum=10, maximum=95)
    dewatering_capture = percent("Dewatering capture", "Of the solids.", 98.0, BSM2, minimum=50)


class _PaperModel(Settings, group="The paper's model"):
    gap = number(
        "Gap to prove",
        "",
        "Stop when no design can be cheaper by this share.",
        0.05,
        PAPER,
        minimum=1e-4,
        maximum=0.5,
    )
    primary_bypass_max = number("Most primary bypass", "", _BYPASS, 1.0, PAPER, maximum=1)
    reactor_bypass_max = number("Most reactor bypass", "", _BYPASS, 1.0, PAPER, maximum=1)
    nitrate_recycle = number(
        "MLE's nitrate recycle", "", "A multiple of the reactor's inflow.", 3.0, maximum=20
    )


class _TankPrices(Settings, group="Tank prices"):
    cost_index = number(
        "Cost index",
        "¤/$",
        "Turns the tank factors, in dollars of the 1990s, into the study's money.",
        *published(1, "$", 1997, "the plant cost index"),
        positive=True,
    )
    unaerated_cost = _tank_factor("Unaerated tank", 1246.1, WATERTAP)
    unaerated_exponent = _tank_exponent("Unaerated tank", 0.71, WATERTAP)
    aerated_cost = _tank_factor("Aerated tank", 1114.1, WATERTAP)
    aerated_exponent = _tank_exponent("Aerated tank", 0.8324, WATERTAP)
    clarifier_cost = _tank_factor("Clarifier", 1246.1, ASSUMED)
    clarifier_exponent = _tank_exponent("Clarifier", 0.71, ASSUMED)
    anaerobic_cost = number("Anaerobic digester", "per m³", "Times the cost index.", 400.0)
    aerobic_cost = number("Aerobic digester", "per m³", "Times the cost index.", 250.0)


class _PrimaryClarifier(Settings, group="Primary clarifier"):
    primary_settling = _settling_preset("paper")
    primary_tss_a = _settling_constant("Solids, a", minimum=1e-5)
    primary_tss_b = _settling_constant("Solids, b", minimum=0.01)
    primary_bod_a = _settling_constant("Dissolved substrate, a", minimum=1e-5)
    primary_bod_b = _settling_constant("Dissolved substrate, b", minimum=0.01)
    primary_underflow = _underflow(0.007)
    primary_hours_max = _longest_retention()


class _SecondaryClarifier(Settings, group="Secondary clarifier"):
    secondary_settling = _settling_preset("realistic")
    secondary_tss_a = _settling_constant("Solids, a", minimum=1e-5)
    secondary_tss_b = _settling_constant("Solids, b", minimum=0.01)
    secondary_bod_a = _settling_constant("Dissolved substrate, a", minimum=1e-5)
    secondary_bod_b = _settling_constant("Dissolved substrate, b", minimum=0.01)
    secondary_underflow = _underflow(0.1)
    secondary_hours_max = _longest_retention()


class _InfluentFractions(Settings, group="Influent fractions"):
    mineral_share = number(
        "Mineral share of TSS",
        "",
        "For `kinetic`, where `mineral_solids_mg_l` is blank. These solids all end in the cake or the river.",
        0.3,
        maximum=0.9,
        formerly=0.0,
    )
    inert_dissolved_share = number(
        "Inert share of dissolved COD", "", "It passes the whole plant.", 0.32, BSM2, maximum=1
    )
    inert_particulate_share = number(
        "Least inert share of particulate COD", "", "More is inert if the BOD is low.", 0.15, maximum=1
    )
    inert_dissolved_max = number(
        "Most dissolved inert COD",
        "",
        "A share of all the COD. More is inert if the BOD is low.",
        0.05,
        maximum=1,
        formerly=1.0,
    )
    bod_ratio = number(
        "BOD of degradable COD",
        "",
        "In raw sewage. The paper's 0.25 suits treated water.",
        0.65,
        BSM2,
        minimum=0.1,
        maximum=1,
    )
    biomass_share = number("Biomass share of particulate COD", "", "", 0.10, BSM2, maximum=1)
    dissolved_organic_n = number("Dissolved organic N", "", _PER_AMMONIA, 0.1, maximum=10)
    particulate_organic_n = number("Particulate organic N", "", _PER_AMMONIA, 0.2, maximum=10)
    p_per_cod = number(
        "Phosphorus", "", "For each unit of COD, where none is measured.", 0.015, A131, maximum=1
    )
    water_alkalinity = number(
        "Alkalinity", "mmol/L", "Of the water supply. The sewage's ammonia adds to it.", 5.0, maximum=100
    )


class _Prices(Settings, group="Prices"):
    electricity_price = following(StudySettings.electricity_price, "Electricity")
    disposal_price = following(StudySettings.disposal_per_dry_t, "Cake disposal")
    interest_rate = following(StudySettings.discount_rate, "Interest", "A year.")
    life_years = number(
        "Life", "years", "Over which the capital is repaid.", 40.0, LAWA, minimum=1, maximum=200
    )


class _Electricity(Settings, group="Electricity"):
    oxygen_kg_kwh = number(
        "Oxygen transfer",
        "kg/kWh",
        "From the wire into the mixed liquor. The default is for fine bubbles 4 m deep, an alpha factor of "
        "0.6, and blowers that are 55% efficient.",
        1.5,
        minimum=0.01,
    )
    mixing_kw_m3 = number("Reactor mixing", "kW/m³", "", 0.005, BSM2)
    anaerobic_kw_m3 = number("Anaerobic digester", "kW/m³", "Mixing.", 0.005)
    aerobic_kw_m3 = number("Aerobic digester", "kW/m³", "Mixing and air.", 0.03)
    internal_pump = _pump("Nitrate recycle", 0.004)
    return_pump = _pump("Return sludge", 0.008)
    waste_pump = _pump("Waste sludge", 0.05)
    primary_pump = _pump("Primary sludge", 0.075)
    thickener_pump = _pump("Thickened sludge", 0.06)
    dewatering_pump = _pump("Cake", 0.004)


class PlantSettings(
    _Main,
    _OwnLimits,
    _Flowsheet,
    DesignRules,
    _InfluentFractions,
    _Prices,
    WorksPrices,
    _Electricity,
    WorksElectricity,
    _PaperModel,
    _TankPrices,
    _PrimaryClarifier,
    _SecondaryClarifier,
    prefix="plant.",
):
    """Every setting of the planner."""


class _Policies(Settings):
    standards = text("Standards", "Any of 1, 2, 3, 4 and own.", "1, 2, 3, 4")
    penalty_rates = text(
        "Penalty rates",
        "A list, such as 2.8, 28, 280. Blank is 2, 20 and 200 times the charge, as in the paper.",
        unit="¤/load",
    )


class PolicyParameters(_Policies, WorkerParameters):
    pass
