"""The works of a business case, as rows: what each site builds or runs besides tanks and engines."""

from collections.abc import Iterator

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.balance import left_m3_d
from optimisation.codigestion.business import Dewatering
from optimisation.units import DAYS_PER_YEAR
from study.core.ledger import Item
from study.core.schema import Layer, Row
from study.planners.codigestion.assets import Asset, Assets
from study.planners.codigestion.layers import DESTINATIONS, DIGESTERS, GENERATORS
from study.planners.codigestion.problem import Case


def works_rows(case: Case, flows_m3_d: Floats) -> list[Row]:
    return [*_at_digesters(case, flows_m3_d), *_at_plants(case)] if case.practice else []


def way_in_words(case: Case, generator: int, flows_m3_d: Floats) -> str | None:
    """Say what becomes of the sludge that a generator does not send."""
    equipment = case.problem.equipment
    if not (case.practice and equipment and (key := equipment.ways[generator])):
        return None
    if left_m3_d(case.problem, flows_m3_d)[generator] <= 0:
        return None
    sites = case.practice.ways.destinations
    if key.dewatering == Dewatering.ENTERED:
        return "Disposed of at the price entered"
    words = f"Dewatered by {key.dewatering}" if key.hub is None else f"Dewatered at {sites[key.hub]['id']}"
    return words if key.outlet is None else f"{words}, and the cake goes to {sites[key.outlet]['id']}"


def _row(
    layer: Layer, site: Row, item: Item, running: float, built: Asset | None = None, size: str = ""
) -> Row:
    return {
        "layer": layer.name,
        "id": site["id"],
        "name": site["name"],
        "asset": item.value,
        "size": size or None,
        "capex": built.capex if built else 0.0,
        "life_years": built.life_years if built and built.capex else None,
        "capital_per_year": built.capital_per_year if built else 0.0,
        "opex_per_year": running + (built.upkeep_per_year if built else 0.0),
    }


def _at_digesters(case: Case, flows_m3_d: Floats) -> Iterator[Row]:
    problem, practice, settings = case.problem, case.known_practice, case.settings
    business, equipment, assets = problem.known_business, problem.known_equipment, Assets(settings)
    assert problem.built is not None
    trucked, by_products = (flows_m3_d * business.is_trucked).sum(axis=0), business.is_by_product @ flows_m3_d
    nitrogen_kg_d = problem.wastes.liquor_n_kg_m3 @ flows_m3_d
    for at, site in enumerate(case.digesters):
        if equipment.receives[at]:
            built = None if practice.has_reception[at] else assets.reception(trucked[at])
            running = DAYS_PER_YEAR * trucked[at] * settings.reception_running_per_m3
            size = f"{settings.reception_days * trucked[at]:,.0f} m³" if built else ""
            yield _row(DIGESTERS, site, Item.RECEPTION, running, built, size)
        if equipment.pasteurises[at]:
            built = None if practice.has_pasteuriser[at] else assets.pasteuriser
            running = DAYS_PER_YEAR * by_products[at] * settings.pasteurising_per_m3
            yield _row(DIGESTERS, site, Item.PASTEURISER, running, built, f"{by_products[at]:,.1f} m³/d")
        if nitrogen_kg_d[at]:
            running = DAYS_PER_YEAR * nitrogen_kg_d[at] * settings.reject_water_per_kg_n
            yield _row(DIGESTERS, site, Item.REJECT_WATER, running, size=f"{nitrogen_kg_d[at]:,.1f} kg N/d")
        if site["candidate"] and problem.built.volume_m3[at]:
            yield _row(DIGESTERS, site, Item.STAFF, settings.staff_per_year)


def _at_plants(case: Case) -> Iterator[Row]:
    business, equipment, assets = (
        case.problem.known_business,
        case.problem.known_equipment,
        Assets(case.settings),
    )
    for at in np.flatnonzero(equipment.thickening > 1).tolist():
        running = business.dry_t_per_year[at] * case.settings.thickening_per_dry_t
        size = f"to {case.solids_percent[at]:.1f}% solids"
        yield _row(GENERATORS, case.generators[at], Item.THICKENER, running, assets.thickener, size)
    for site, key in zip(case.generators, equipment.ways, strict=True):
        if key and key.dewatering == Dewatering.NEW_PRESS:
            yield _row(GENERATORS, site, Item.PRESS, 0.0, assets.press)
    for site in (case.known_practice.ways.destinations[at] for at in equipment.destinations):
        if site["capex"] or site["fixed_per_year"]:
            yield _row(
                DESTINATIONS, site, Item.DESTINATION, site["fixed_per_year"] or 0.0, assets.destination(site)
            )
