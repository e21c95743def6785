"""The parameters of the handovers and of the regional summary."""

from study.core.settings import Setting, Settings, flag, integer, number, text
from study.core.sources import A131, ANDREOLI


def _assumed(label: str, unit: str, default: float, meaning: str = "", most: float = 1e4) -> Setting[float]:
    return number(label, unit, meaning, default, positive=True, maximum=most)


def _a_head(label: str, grams: float, source: str, meaning: str = "") -> Setting[float]:
    return number(label, "g/PE·d", meaning, grams, source, positive=True, maximum=1e4)


class LoadParameters(Settings):
    cod_g = _a_head("COD", 120.0, A131)
    bod_g = _a_head("BOD", 60.0, A131)
    tss_g = _a_head("Suspended solids", 70.0, A131)
    ammonia_g = _assumed("Ammonia N", "g/PE·d", 8.0)
    swing_percent = _assumed(
        "Wet and dry flows", "%", 10.0, "Above and below the mean, at the same load.", 50
    )


class _LargestPlant(Settings):
    site = text("Plant", "Its id. Blank takes the largest.")


class InfluentParameters(_LargestPlant, LoadParameters):
    pass


class DesignParameters(Settings):
    site = text("Plant", "Its id. Blank takes the one whose influent was handed over.")
    simulated = flag(
        "As simulated",
        "For a design of the paper's model, take what the simulation gives, and not what that model claims.",
        True,
        formerly=False,
    )


class SludgeParameters(Settings):
    solids_g = _a_head("Raw sludge", 60.0, ANDREOLI, "As dry solids.")
    solids_percent = _assumed("Dry solids", "%", 3.0, "As it is hauled.", 30)
    cod_per_solids = _assumed("COD over solids", "kg/kg", 1.1, most=3)
    cod_n = _assumed("COD/N", "", 18.0)
    alkalinity_mg_l = _assumed("Alkalinity", "mg/L", 3500.0, most=1e5)
    toxicity_mg_l = _assumed("Toxicity", "mg/L", 1.4)
    keep_others = flag(
        "Keep other sludge",
        "For a study with plants outside the sewer plan. Otherwise their sludge would count twice.",
        False,
    )


class DigestateParameters(Settings):
    digester = text("Digester", "Its id. Blank takes them all.")
    pool = flag(
        "Pool at the largest",
        "For the paper's daily model, which has one plant. A season is never pooled.",
        False,
        formerly=True,
    )


class SummaryParameters(Settings):
    plant_kwh_per_m3 = number(
        "Electricity at other plants",
        "kWh/m³",
        "Those not designed.",
        0.31,
        "plant design's water line, for 80,000 PE",
        positive=True,
        maximum=100,
    )
    point = integer("Biosolids point", "", "Of its front. Blank is the cheapest.", minimum=1)
