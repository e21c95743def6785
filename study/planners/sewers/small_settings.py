"""The settings of treatment for small places: constructed wetlands, package plants and on-site treatment."""

from study.core.settings import Setting, Settings, number
from study.planners.sewers.river_settings import concentration


def _largest(label: str, meaning: str, people: float) -> Setting[float]:
    return number(label, "PE", f"{meaning} 0 offers none.".strip(), people, formerly=0.0)


def _law(label: str, unit: str, factor: float, power: float) -> tuple[Setting[float], Setting[float]]:
    return (
        number(label, unit, "a in a × PE^b.", factor, maximum=1e9),
        number(f"{label} power", "", "b in a × PE^b.", power, minimum=0.1, maximum=1),
    )


class SmallPlaceSettings(Settings, group="Small places"):
    """All are assumed. Building includes design fees and contingency."""

    wetland_max_pe = _largest("Largest wetland", "A constructed wetland, with vertical flow.", 1000.0)
    wetland_build, wetland_build_power = _law("Wetland: building", "¤", 7_500.0, 0.72)
    wetland_run, wetland_run_power = _law("Wetland: running", "¤/year", 400.0, 0.65)
    wetland_do_mg_l = concentration("DO", 4.0, of="Wetland")
    wetland_bod_mg_l = concentration("BOD₅", 15.0, of="Wetland")
    wetland_ammonia_mg_l = concentration("Ammonia", 5.0, of="Wetland")
    wetland_nitrate_mg_l = concentration("Nitrate", 35.0, of="Wetland")
    wetland_phosphorus_mg_l = concentration("Phosphorus", 7.0, of="Wetland")
    package_max_pe = _largest("Largest package plant", "A factory-built plant in buried tanks.", 500.0)
    package_build, package_build_power = _law("Package plant: building", "¤", 6_200.0, 0.75)
    package_run, package_run_power = _law("Package plant: running", "¤/year", 450.0, 0.72)
    package_do_mg_l = concentration("DO", 2.0, of="Package plant")
    package_bod_mg_l = concentration("BOD₅", 20.0, of="Package plant")
    package_ammonia_mg_l = concentration("Ammonia", 5.0, of="Package plant")
    package_nitrate_mg_l = concentration("Nitrate", 30.0, of="Package plant")
    package_phosphorus_mg_l = concentration("Phosphorus", 7.0, of="Package plant")
    on_site_max_pe = _largest(
        "Largest hamlet to treat on site", "House by house, discharging to the ground.", 150.0
    )
    on_site_build = number("On site: building", "¤", "For each PE.", 3_000.0, maximum=1e9)
    on_site_run = number("On site: running", "¤/year", "For each PE, with emptying.", 150.0, maximum=1e9)
    ground_outfall = number(
        "Infiltration bed", "¤", "For each plant that discharges to the ground.", 60_000.0
    )
