"""Treatment for small places, as ordinary plant types, treatments and sites."""

from optimisation.sewers.problem import SEA, PlantType, Site, Treatment
from optimisation.sewers.river import Water
from study.core.schema import Row
from study.planners.register.drainage import Drainage
from study.planners.register.layers import ON_SITE, UNSERVED
from study.planners.register.levels import LEVELS
from study.planners.sewers.layers import PACKAGE, WETLAND
from study.planners.sewers.settings import SewerSettings

_LEVEL = "nitrifying"
"""The level of treatment that a wetland and a package plant give."""


def small_plant_types(settings: SewerSettings) -> tuple[PlantType, ...]:
    level = settings.price_level
    return (
        PlantType(
            name=WETLAND,
            max_people=settings.wetland_max_pe,
            build=level * settings.wetland_build,
            build_power=settings.wetland_build_power,
            run=level * settings.wetland_run,
            run_power=settings.wetland_run_power,
        ),
        PlantType(
            name=PACKAGE,
            max_people=settings.package_max_pe,
            build=level * settings.package_build,
            build_power=settings.package_build_power,
            run=level * settings.package_run,
            run_power=settings.package_run_power,
        ),
        PlantType(
            ON_SITE, float("inf"), level * settings.on_site_build, 1.0, level * settings.on_site_run, 1.0
        ),
    )


def small_treatment(plant_type: str, settings: SewerSettings) -> Treatment:
    """Return the treatment of a wetland or a package plant."""
    if plant_type == WETLAND:
        water = Water(
            oxygen=settings.wetland_do_mg_l,
            bod=settings.wetland_bod_mg_l,
            ammonia=settings.wetland_ammonia_mg_l,
            nitrate=settings.wetland_nitrate_mg_l,
            phosphorus=settings.wetland_phosphorus_mg_l,
        )
    else:
        water = Water(
            oxygen=settings.package_do_mg_l,
            bod=settings.package_bod_mg_l,
            ammonia=settings.package_ammonia_mg_l,
            nitrate=settings.package_nitrate_mg_l,
            phosphorus=settings.package_phosphorus_mg_l,
        )
    return Treatment(_LEVEL, 1.0, water._replace(bod=water.bod * settings.bod_ultimate_ratio), plant_type)


def small_treatments_at(
    site: Row, lowest_level: str, least_pe: int, settings: SewerSettings
) -> tuple[Treatment, ...]:
    """Return the wetland and the package plant, if a new plant on this site may be one.

    Neither is offered if it could not even take `least_pe`, the smallest town's load.
    """
    if LEVELS.index(lowest_level) > LEVELS.index(_LEVEL):
        return ()
    largest = {WETLAND: 0 if site["steep"] else settings.wetland_max_pe, PACKAGE: settings.package_max_pe}
    return tuple(
        small_treatment(name, settings)
        for name, people in largest.items()
        if people >= max(least_pe, 1) and site["type"] in (None, "small", name)
    )


def may_treat_on_site(town: Row, people: int, drainage: Drainage, settings: SewerSettings) -> bool:
    """Return whether a town treats on site today, or is a hamlet with no sewer that could."""
    today = drainage.drains_to.get(town["id"], UNSERVED)
    return people > 0 and (today == ON_SITE or (today == UNSERVED and people <= settings.on_site_max_pe))


def on_site_at(node: int, people: int, exists: bool) -> Site:
    """Return the site that stands for a town's houses, each treating its own sewage and nobody else's."""
    return Site(
        node=node,
        river=SEA,
        treatments=(Treatment(LEVELS[0], plant_type=ON_SITE),),
        types=(ON_SITE,),
        max_people=people,
        existing_people=people if exists else 0.0,
    )
