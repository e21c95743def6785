"""What a load in PE amounts to: its flow, its influent and its sludge."""

from typing import Any

from study.core.defaults import parameter_key
from study.core.schema import Row
from study.core.settings import Setting, Settings, Values, number, optional
from study.core.sources import A131, ANDREOLI
from study.core.state import State

PLANT_COLUMN = "plant"
"""In the influent: the plant that it belongs to."""
TO_INFLUENT, TO_GENERATORS = "sewers-to-influent", "sewers-to-generators"
"""The tools whose parameters these are."""
_MOST_DRY_SHARE, _MOST_WET_SHARE = 0.5, 0.25
"""Of the year."""
# The sewer planner declares these.
_LITRES, _INFILTRATION, _BOD_G = "sewers.litres_per_head_d", "sewers.infiltration", "sewers.bod_g_per_head_d"


def _assumed(label: str, unit: str, default: float, meaning: str = "", most: float = 1e4) -> Setting[float]:
    return number(label, unit, meaning, default, positive=True, maximum=most)


def _a_head(label: str, grams: float, source: str, meaning: str = "") -> Setting[float]:
    return number(label, "g/PE·d", meaning, grams, source, positive=True, maximum=1e4)


class LoadParameters(Settings):
    cod_g = _a_head("COD", 120.0, A131)
    bod_g = _a_head("BOD", 60.0, A131)
    tss_g = _a_head("Suspended solids", 70.0, A131)
    ammonia_g = _assumed("Ammonia N", "g/PE·d", 8.0)
    total_n_g = optional(
        number(
            "Total N", "g/PE·d", "Blank follows from the ammonia.", 11.0, A131, positive=True, formerly=None
        )
    )
    swing_percent = _assumed("Dry flow", "%", 10.0, "Below the mean, at the same load.", 50)
    wet_factor = optional(
        number(
            "Wet flow",
            "",
            "A wet day's, over the mean. Blank is as far above the mean as the dry flow is below it.",
            2.0,
            minimum=1.01,
            maximum=10,
            formerly=None,
        )
    )


class RawSludgeParameters(Settings):
    solids_g = _a_head("Raw sludge", 60.0, ANDREOLI, "As dry solids.")
    solids_percent = _assumed("Dry solids", "%", 3.0, "As it is hauled.", 30)
    cod_per_solids = _assumed("COD over solids", "kg/kg", 1.1, most=3)
    cod_n = _assumed("COD/N", "", 18.0)
    alkalinity_mg_l = _assumed("Alkalinity", "mg/L", 3500.0, most=1e5)
    toxicity_mg_l = _assumed("Toxicity", "mg/L", 1.4)


def kept_defaults(state: State, tool: str, parameters: type[Settings]) -> dict[str, Any]:
    """Return the defaults that the study has for a tool's parameters."""
    return {
        each.name: state.defaults.get(parameter_key(tool, each.name), each.default)
        for each in parameters.fields()
    }


def industry_pe(town: Row, settings: Values) -> float:
    """Return the load of a town's industry, by its flow or by its BOD, whichever is more."""
    by_flow = town.get("industry_m3_d") and town["industry_m3_d"] * 1000 / settings[_LITRES]
    by_bod = town.get("industry_bod_kg_d") and town["industry_bod_kg_d"] * 1000 / settings[_BOD_G]
    return float(max(by_flow or 0, by_bod or 0))


def mean_flow_m3_d(load_pe: float, settings: Values) -> float:
    return float(load_pe * settings[_LITRES] / 1000 * (1 + settings[_INFILTRATION] / 100))


def influent_of(load_pe: float, mean_m3_d: float, given: LoadParameters) -> dict[str, Row]:
    """Return a dry, a mean and a wet period for the influent layer, by id.

    Each has the same load. They last so long that the year's mean flow is `mean_m3_d`.
    """
    below = given.swing_percent / 100
    above = given.wet_factor - 1 if given.wet_factor else below
    wet = min(_MOST_WET_SHARE, _MOST_DRY_SHARE * below / above)
    dry = wet * (above / below)
    periods: dict[str, Row] = {}
    grams = {"cod": given.cod_g, "bod": given.bod_g, "tss": given.tss_g, "ammonia": given.ammonia_g}
    grams |= {"total_n": max(given.total_n_g, given.ammonia_g)} if given.total_n_g else {}
    for name, change, weight in (("Dry", -below, dry), ("Mean", 0, 1 - dry - wet), ("Wet", above, wet)):
        flow_m3_d = mean_m3_d * (1 + change)
        strengths = {f"{load}_mg_l": each * load_pe / flow_m3_d for load, each in grams.items()}
        periods[name] = {"id": name, "flow_m3_d": flow_m3_d, "weight": weight, **strengths}
    return periods


def raw_sludge_of(load_pe: float, given: RawSludgeParameters) -> Row:
    """Return the columns of a generator that describe this load's sludge."""
    return {
        "solids_percent": given.solids_percent,
        "cod_n": given.cod_n,
        "alkalinity_mg_l": given.alkalinity_mg_l,
        "toxicity_mg_l": given.toxicity_mg_l,
        "cod_mg_l": given.solids_percent * 1e4 * given.cod_per_solids,
        "volume_m3_d": load_pe * given.solids_g / 1e6 / (given.solids_percent / 100),
    }


def load_of_sludge(m3_d: float | None, solids_percent: float | None) -> float:
    """Return the PE that would make this sludge, at the default amount a head."""
    percent = solids_percent or RawSludgeParameters.solids_percent.default
    return float((m3_d or 0) * percent / 100 * 1e6 / RawSludgeParameters.solids_g.default)
