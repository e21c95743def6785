"""The settings of the river. Most are also columns, where one row may override them."""

from study.core.schema import ASSUMED
from study.core.settings import Setting, Settings, flag, number

_ALIASES = {
    "DO": ("do", "od", "oxygen"),
    "BOD₅": ("bod", "bod5", "dbo", "dbo5", "bsb5"),
    "Ammonia": ("ammonia", "nh4", "nh4-n", "nh3-n"),
    "Nitrate": ("nitrate", "no3", "no3-n"),
    "Phosphorus": ("phosphorus", "tp"),
}
_MEANINGS = {
    "DO": "Dissolved oxygen.",
    "BOD₅": "Carbonaceous.",
    "Ammonia": "As N.",
    "Nitrate": "As N.",
    "Phosphorus": "Total.",
}


def concentration(substance: str, default: float, source: str = ASSUMED, of: str = "") -> Setting[float]:
    """A concentration in mg/L. `of` names the water, at the start of the label."""
    label = f"{of}: {substance}" if of else substance
    most = 25 if substance == "DO" else 10_000
    return number(
        label, "mg/L", _MEANINGS[substance], default, source, maximum=most, aliases=_ALIASES[substance]
    )


class CleanWaterSettings(Settings, group="River"):
    whole_river = flag(
        "Assess the whole river",
        "Otherwise the standards, and the lowest DO, cover only water that the plan's effluent reaches.",
        False,
        formerly=True,
    )
    runoff_l_s_km2 = number(
        "Runoff", "L/s·km²", "At the low flow that you design for.", 5.0, positive=True, maximum=1000
    )
    headwater_m3_s = number(
        "Headwater flow",
        "m³/s",
        "At the top of the main river. Blank takes its first reach's inflow or catchment, or else 1.",
        minimum=1e-4,
        maximum=1e6,
    )
    clean_saturation = number(
        "Clean water: DO", "%", "Of saturation: headwater and tributaries.", 95.0, maximum=200
    )
    clean_bod_mg_l = concentration("BOD₅", 1.5, of="Clean water")
    clean_ammonia_mg_l = concentration("Ammonia", 0.05, of="Clean water")
    clean_nitrate_mg_l = concentration("Nitrate", 0.5, of="Clean water")
    clean_phosphorus_mg_l = concentration("Phosphorus", 0.05, of="Clean water")
    bod_ultimate_ratio = number("Ultimate BOD over BOD₅", "", "", 1.46, minimum=1, maximum=10)


def _from_land(substance: str) -> Setting[float]:
    meaning = "What the land adds to clean water, as a yearly rate at the design flow."
    return number(f"Diffuse {substance}", "kg/km²·year", meaning, 0.0, "", maximum=1e6)


class DiffuseSettings(Settings, group="River"):
    diffuse_bod_kg_km2 = _from_land("BOD₅")
    diffuse_ammonia_kg_km2 = _from_land("ammonia, as N")
    diffuse_nitrate_kg_km2 = _from_land("nitrate, as N")
    diffuse_phosphorus_kg_km2 = _from_land("phosphorus")


class RateSettings(Settings, group="River"):
    temperature_c = number("Water temperature", "°C", "", 20.0, maximum=40, aliases=("temperature", "temp"))
    bod_decay = number("BOD decay", "1/d", "At 20 °C.", 0.35, maximum=20, aliases=("kd", "k1"))
    nitrification = number("Nitrification", "1/d", "At 20 °C.", 0.25, maximum=20, aliases=("kn",))
    sediment_demand = number(
        "Sediment demand", "g/m²·d", "Oxygen, at 20 °C.", 0.5, maximum=100, aliases=("sod",)
    )
    photosynthesis = number("Photosynthesis", "g/m²·d", "Oxygen, a daily mean at 20 °C.", 1.0, maximum=100)
    respiration = number("Respiration", "g/m²·d", "Oxygen, by plants and algae at 20 °C.", 1.0, maximum=100)
    phosphorus_loss = number("Phosphorus loss", "1/d", "By settling and uptake.", 0.05, maximum=20)
    velocity_power = number(
        "Low flow: velocity power", "", "Velocity goes as flow to this power.", 0.5, maximum=1
    )
    depth_power = number(
        "Low flow: depth power",
        "",
        "Depth goes as flow to this power: 0 in pools, 0.6 in a plain channel.",
        0.3,
        maximum=1,
    )
    roughness = number(
        "Channel roughness", "", "Manning's n.", 0.045, minimum=0.005, maximum=1, aliases=("manning",)
    )
