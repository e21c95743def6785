"""The levels of treatment that a site may have, each with its cost and its effluent."""

from optimisation.sewers.problem import Treatment
from optimisation.sewers.river import Water
from study.core.schema import Row
from study.core.settings import Values
from study.planners.register.levels import LEVELS, QUATERNARY
from study.planners.register.plants import highest, level_of_permit
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.treatment_settings import EffluentSettings


def treatments_at(site: Row, values: Values, plant: Row | None = None) -> tuple[Treatment, ...]:
    """Return the levels that a site may have, the cheapest first. No higher one discharges worse water.

    An existing `plant` never falls below its own level, or that of its permit.
    """
    settings = SewerSettings(values)
    asked = site["level"] or settings.level
    lowest = highest(asked, *((plant["level"], level_of_permit(plant)) if plant else ()))
    own = [site[column.name] for column in EffluentSettings.fields()]
    own[1] = own[1] and own[1] * settings.bod_ultimate_ratio
    treatments: list[Treatment] = []
    # The river model has no micropollutants, so quaternary treatment is never worth choosing freely.
    higher = LEVELS[LEVELS.index(lowest) + 1 : LEVELS.index(QUATERNARY)] if asked == "any" else ()
    for level in (lowest, *higher):
        treatment = treatment_of(level, settings)
        water = treatment.effluent
        if treatments:
            base = treatments[0].effluent
            water = Water(
                oxygen=max(water.oxygen, base.oxygen),
                bod=min(water.bod, base.bod),
                ammonia=min(water.ammonia, base.ammonia),
                nitrate=water.nitrate,
                phosphorus=min(water.phosphorus, base.phosphorus),
            )
        if level == (site["effluent_level"] or lowest):
            water = Water(
                *(usual if given is None else given for usual, given in zip(water, own, strict=True))
            )
        treatments.append(treatment._replace(effluent=water))
    return tuple(treatments)


def treatment_of(level: str, settings: SewerSettings) -> Treatment:
    """Return a level's cost factor and effluent. Quaternary treatment has that of nutrient removal."""
    if level == "secondary":
        factor, water = (
            1.0,
            Water(
                oxygen=settings.effluent_do_mg_l,
                bod=settings.effluent_bod_mg_l,
                ammonia=settings.effluent_ammonia_mg_l,
                nitrate=settings.effluent_nitrate_mg_l,
                phosphorus=settings.effluent_phosphorus_mg_l,
            ),
        )
    elif level == "nitrifying":
        factor, water = (
            settings.nitrifying_cost,
            Water(
                oxygen=settings.nitrifying_do_mg_l,
                bod=settings.nitrifying_bod_mg_l,
                ammonia=settings.nitrifying_ammonia_mg_l,
                nitrate=settings.nitrifying_nitrate_mg_l,
                phosphorus=settings.nitrifying_phosphorus_mg_l,
            ),
        )
    else:
        factor, water = (
            settings.nutrient_cost + (settings.quaternary_extra_cost if level == QUATERNARY else 0.0),
            Water(
                oxygen=settings.nutrient_do_mg_l,
                bod=settings.nutrient_bod_mg_l,
                ammonia=settings.nutrient_ammonia_mg_l,
                nitrate=settings.nutrient_nitrate_mg_l,
                phosphorus=settings.nutrient_phosphorus_mg_l,
            ),
        )
    return Treatment(level, factor, water._replace(bod=water.bod * settings.bod_ultimate_ratio))
