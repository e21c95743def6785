"""The settings of each level of treatment: its cost and its effluent."""

from study.core.settings import Setting, Settings, choice, number
from study.planners.register.levels import LEVELS
from study.planners.sewers.river_settings import concentration

DESIGNED = "fitted to plant design, at its default prices"


class EffluentSettings(Settings, group="Effluent"):
    """Of secondary treatment."""

    effluent_do_mg_l = concentration("DO", 2.0)
    effluent_bod_mg_l = concentration("BOD₅", 25.0, "the limit of 91/271/EEC, in UK SI 1994/2841")
    effluent_ammonia_mg_l = concentration("Ammonia", 25.0)
    effluent_nitrate_mg_l = concentration("Nitrate", 3.0)
    effluent_phosphorus_mg_l = concentration("Phosphorus", 5.0)


def _cost_factor(level: str, default: float) -> Setting[float]:
    meaning = "Times the cost of building and running a secondary plant."
    return number(f"{level}: cost", "", meaning, default, DESIGNED, minimum=1, maximum=100)


class TreatmentSettings(Settings, group="Treatment levels"):
    level = choice(
        "Level of treatment",
        "At sites that state none. `any` lets the planner choose, up to nutrient removal.",
        "any",
        ("any", *LEVELS),
        formerly="secondary",
    )
    nitrifying_cost = _cost_factor("Nitrifying", 1.02)
    nitrifying_do_mg_l = concentration("DO", 4.0, of="Nitrifying")
    nitrifying_bod_mg_l = concentration("BOD₅", 10.0, of="Nitrifying")
    nitrifying_ammonia_mg_l = concentration("Ammonia", 2.0, of="Nitrifying")
    nitrifying_nitrate_mg_l = concentration("Nitrate", 25.0, of="Nitrifying")
    nitrifying_phosphorus_mg_l = concentration("Phosphorus", 5.0, of="Nitrifying")
    nutrient_cost = _cost_factor("Nutrient removal", 1.11)
    nutrient_do_mg_l = concentration("DO", 4.0, of="Nutrient removal")
    nutrient_bod_mg_l = concentration("BOD₅", 8.0, of="Nutrient removal")
    nutrient_ammonia_mg_l = concentration("Ammonia", 1.0, of="Nutrient removal")
    nutrient_nitrate_mg_l = concentration("Nitrate", 8.0, of="Nutrient removal")
    nutrient_phosphorus_mg_l = concentration(
        "Phosphorus", 0.7, "the limit of 2024/3019, as reported", of="Nutrient removal"
    )
    quaternary_extra_cost = number(
        "Quaternary: extra cost",
        "",
        "Added to the cost factor of nutrient removal, whose effluent it has.",
        0.125,
        "Herbst et al. 2016, as cited, over a secondary plant of 50,000 PE",
        minimum=0.01,
        maximum=100,
    )
