"""The keys of a sewer plan's `--json`."""

from study.core.details import StoredRows, Summary
from study.core.schema import Row


class SewerSummary(Summary):
    """Costs are discounted over the horizon, unless they are named as a year's."""

    cost: float
    min_do_mg_l: float | None
    sewer_km: float
    pump_stations: int
    plants: StoredRows
    cost_per_year: float
    sewer_cost: float
    pump_cost: float
    plant_cost: float
    sewer_cost_per_year: float
    pump_cost_per_year: float
    plant_cost_per_year: float
    network_investment: float | None = None
    own_plants_cost_per_year: float | None = None
    """Of the plan in which each town uses its nearest site. The next is its number of plants."""
    own_plants: int | None = None
    pumping_kwh_per_year: float
    do_profile: StoredRows
    cost_bound: float | None = None
    max_ammonia_mg_l: float | None = None
    """Where the standards apply, as is the next."""
    max_phosphorus_mg_l: float | None = None


class NoPlanSummary(Summary):
    cost: None
    min_do_mg_l: None
    sewer_km: None
    pump_stations: None
    pumping_kwh_per_year: None
    plants: StoredRows
    do_profile: StoredRows
    best_found: Row | None
