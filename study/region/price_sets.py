"""Price sewers and plants together at one country's level."""

from study import catalogue
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Field
from study.core.sources import PRICE_YEAR, as_price, moved, published
from study.core.study_settings import StudySettings
from study.planners.plant.settings import PlantSettings
from study.planners.sewers.cost_laws import TRENCH_LAW
from study.planners.sewers.settings import SewerSettings
from study.region.parameters import PriceSetParameters
from study.region.plant_costs import PLANT_LAWS

_VSA_BUILD, _VSA_BUILD_POWER, _VSA_RUN, _VSA_RUN_POWER = 13_318, 0.791, 340.82, 0.829
"""The Swiss water association's curves, as SNIP has them. Like its trenches, they are taken as € of 2015."""
_MATCHED_AT_PE = 20_000
"""Plant design keeps its own curves, which are scaled to meet the VSA's at this size."""
_TRENCHES = {term: catalogue.setting(f"sewers.trench_{term}") for term in TRENCH_LAW}
_DESIGN_PRICES = (PlantSettings.price_level, PlantSettings.machine_price, StudySettings.digester_cost_1000_m3)


def swiss_plant_cost(load_pe: float) -> float:
    """Return the VSA's price of a whole plant, in euros of the defaults' year."""
    return float(_swiss(_VSA_BUILD) * load_pe**_VSA_BUILD_POWER)


def use_price_set(job: Job) -> Outcome:
    country, year = PriceSetParameters(job.parameters).country, StudySettings(job.inputs.settings).price_year
    prices = _german_prices() | (_swiss_prices() if country == "switzerland" else {})
    for name, value in prices.items():
        setting = catalogue.setting(name)
        job.set(setting, moved(value, PRICE_YEAR, year) if setting.is_money else value)
    return Outcome(
        message=f"Sewers and plants are now priced as in {country.title()}, in euros. Pump stations, the "
        "treatment of small places, wages, electricity and sludge keep their prices."
    )


def _german_prices() -> dict[str, float]:
    """These are the defaults, which an older study does not have."""
    settings: list[Field] = [
        *_TRENCHES.values(),
        *(each for law in PLANT_LAWS for each in law),
        *_DESIGN_PRICES,
    ]
    settings += [PlantSettings.contingency, PlantSettings.design_fees]
    return {each.name: each.default for each in settings}


def _swiss_prices() -> dict[str, float]:
    german = SewerSettings.large_build.default * _MATCHED_AT_PE**SewerSettings.large_build_power.default
    dearer = swiss_plant_cost(_MATCHED_AT_PE) / german
    law = (_swiss(_VSA_BUILD), _VSA_BUILD_POWER, _swiss(_VSA_RUN), _VSA_RUN_POWER)
    return {
        **{_TRENCHES[term].name: _swiss(value) for term, value in TRENCH_LAW.items()},
        **{setting.name: value for each in PLANT_LAWS for setting, value in zip(each, law, strict=True)},
        **{each.name: as_price(dearer * each.default) for each in _DESIGN_PRICES},
    }


def _swiss(price: float) -> float:
    return published(price, "€", 2015, "")[0]
