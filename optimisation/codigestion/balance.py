"""What follows from a plan: solids, heat, electricity, operating cost and emissions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.evaluate import Evaluation, biogas_income
from optimisation.codigestion.problem import BlendProblem, Streams, ways_taken
from optimisation.units import DAYS_PER_YEAR, METHANE_KG_PER_NM3, METHANE_KWH_PER_NM3


@dataclass(frozen=True)
class Process:
    """The names are those of the settings. The heating value and shares destroyed go with fixed yields."""

    biogas_kwh_per_nm3: float
    electric_efficiency_percent: float
    thermal_efficiency_percent: float
    tank_heat_kwh_per_m3_d: float
    feed_heat_kwh_per_m3: float
    sludge_destroyed_percent: float
    industrial_destroyed_percent: float
    cake_solids_percent: float
    compost_kg_co2e_per_t: float
    spreading_kg_co2e_per_t: float
    truck_kg_co2e_per_km: float
    grid_kg_co2e_per_kwh: float
    leakage_percent: float
    methane_kg_co2e_per_kg: float
    digestate_is_spread: bool = True


@dataclass(frozen=True)
class HandlingPrices:
    """For each m³: what the operating cost needs beyond the problem's own prices."""

    dewatering_raw: Floats
    dewatering_digested: Floats
    """Both by generator."""
    own_digestate: Floats
    own_dewatering: Floats
    """Both by digester. Dewatering is a part of the price of disposal, and no addition to it."""


@dataclass(frozen=True)
class Solids:
    """Dry tonnes a day."""

    sent: Floats
    left: Floats
    """Both by generator."""
    from_own: Floats
    from_deliveries: Floats
    """Both by digester, after digestion."""
    own_fed: Floats


@dataclass(frozen=True)
class Energy:
    """kWh a day, by digester. The demand is NaN where the tank or its own feed is unknown."""

    electricity: Floats
    heat: Floats
    heat_demand: Floats


@dataclass(frozen=True)
class SiteCosts:
    """A year's, with income negative. The first five are by generator, and the rest by digester."""

    dewatering: Floats
    disposal: Floats
    """Both of what is not sent."""
    haulage: Floats
    onward_haulage: Floats
    """Of what is not sent, to a hub or an outlet."""
    gate_fees: Floats
    biogas: Floats
    dewatering_after: Floats
    placing: Floats


@dataclass(frozen=True)
class Opex:
    """A year of the whole region's sludge management. Costs are negative, as in the 2021 paper."""

    dewatering_at_generators: float
    undigested_sludge: float
    sludge_haulage: float
    industrial_haulage: float
    gate_fees: float
    biogas: float
    dewatering_after_digestion: float
    digested_sludge: float
    building: float
    reject_water: float
    other_works: float
    """Reception, pasteurising, staff, thickeners, presses and hubs, with their CAPEX annualised."""


@dataclass(frozen=True)
class Emissions:
    """Tonnes of CO₂e a year."""

    composting: float
    spreading: float
    trucks: float
    leakage: float


def digested_solids_t_m3(
    streams: Streams, percent: Floats, industrial: Mask | bool, by_waste: bool, process: Process
) -> Floats:
    """The dry solids that digestion leaves of each m³. A cubic metre is taken as a tonne."""
    if by_waste:
        return streams.known_makeup.products.solids_kg / 1000
    destroyed = np.where(industrial, process.industrial_destroyed_percent, process.sludge_destroyed_percent)
    return np.asarray(percent / 100 * (1 - destroyed / 100))


def solids_balance(
    problem: BlendProblem, flows_m3_d: Floats, percent: Floats, own_percent: Floats, process: Process
) -> Solids:
    by_waste = problem.yields == "by_waste"
    left = digested_solids_t_m3(problem.wastes, percent, problem.industrial, by_waste, process)
    own_left = digested_solids_t_m3(problem.own, own_percent, False, by_waste, process)
    return Solids(
        sent=flows_m3_d.sum(axis=1) * percent / 100,
        left=left_m3_d(problem, flows_m3_d) * percent / 100,
        from_own=np.nan_to_num(problem.own.m3_d * own_left),
        own_fed=np.nan_to_num(problem.own.m3_d * own_percent / 100),
        from_deliveries=left @ flows_m3_d,
    )


def fed_in_all(problem: BlendProblem, flows_m3_d: Floats, per_m3: Callable[[Streams], Floats]) -> Floats:
    """A day's sum, by digester, of something that each m³ of waste and of own sludge brings."""
    return np.asarray(
        np.nan_to_num(problem.own.m3_d * per_m3(problem.own)) + per_m3(problem.wastes) @ flows_m3_d
    )


def methane_nm3_d(problem: BlendProblem, flows_m3_d: Floats, process: Process) -> Floats:
    """By digester. With fixed yields it is what the biogas's heating value implies."""
    if problem.yields == "by_waste":
        return fed_in_all(problem, flows_m3_d, lambda each: each.known_makeup.products.methane_nm3)
    return (
        fed_in_all(problem, flows_m3_d, problem.biogas_per_m3)
        * process.biogas_kwh_per_nm3
        / METHANE_KWH_PER_NM3
    )


def energy_balance(
    problem: BlendProblem, flows_m3_d: Floats, evaluation: Evaluation, process: Process
) -> Energy:
    made = np.array([state.biogas_nm3_d for state in evaluation.digesters])
    used_share = np.divide(_used_biogas(evaluation), made, out=np.zeros_like(made), where=made > 0)
    fuel_kwh_d = used_share * methane_nm3_d(problem, flows_m3_d, process) * METHANE_KWH_PER_NM3
    feed_m3_d = problem.own.m3_d + flows_m3_d.sum(axis=0)
    return Energy(
        fuel_kwh_d * process.electric_efficiency_percent / 100,
        fuel_kwh_d * process.thermal_efficiency_percent / 100,
        problem.volume_m3 * process.tank_heat_kwh_per_m3_d + feed_m3_d * process.feed_heat_kwh_per_m3,
    )


def site_costs(
    problem: BlendProblem, flows_m3_d: Floats, evaluation: Evaluation, handling: HandlingPrices
) -> SiteCosts:
    """From the prices that `benefit` uses, so that two plans differ by the same amount in both."""
    prices, left = problem.prices, left_m3_d(problem, flows_m3_d)
    dewatering = np.minimum(handling.dewatering_raw, prices.avoided_disposal_per_m3) * ~problem.industrial
    own_m3_d = np.nan_to_num(problem.own.m3_d)
    digestate = own_m3_d * handling.own_digestate + prices.digestate_per_m3 @ flows_m3_d
    dewatering_after = own_m3_d * np.minimum(handling.own_dewatering, handling.own_digestate)
    dewatering_after += np.minimum(handling.dewatering_digested, prices.digestate_per_m3) @ flows_m3_d
    disposal, (onward, call_outs) = prices.avoided_disposal_per_m3 - dewatering, np.zeros((2, len(left)))
    for at, factor, way in ways_taken(problem):
        dewatering[at], disposal[at] = way.dewatering.thickened(factor), way.disposal.thickened(factor)
        onward[at], call_outs[at] = way.haulage.thickened(factor), way.call_outs_per_year / DAYS_PER_YEAR
    daily = (
        left * dewatering + call_outs,
        left * disposal,
        (flows_m3_d * np.nan_to_num(problem.hauled.cost)).sum(axis=1),
        left * onward,
        -flows_m3_d.sum(axis=1) * prices.gate_fee_per_m3,
        -np.array([biogas_income(problem, at, used) for at, used in enumerate(_used_biogas(evaluation))]),
        dewatering_after,
        digestate - dewatering_after,
    )
    return SiteCosts(*(DAYS_PER_YEAR * amounts for amounts in daily))


def operating_cost(problem: BlendProblem, costs: SiteCosts, evaluation: Evaluation) -> Opex:
    """Return the region's sums of the sites' costs."""
    parts: tuple[Floats | float, ...] = (
        costs.dewatering,
        costs.disposal,
        costs.haulage[~problem.industrial].sum() + costs.onward_haulage.sum(),
        costs.haulage[problem.industrial],
        costs.gate_fees,
        costs.biogas,
        costs.dewatering_after,
        costs.placing,
        evaluation.money.building,
        evaluation.money.reject_water,
        evaluation.money.reception + _sludge_works_per_year(problem),
    )
    return Opex(*(0.0 - float(np.sum(part)) for part in parts))


def _sludge_works_per_year(problem: BlendProblem) -> float:
    if (equipment := problem.equipment) is None:
        return 0.0
    business, presses = problem.known_business, sum(way.press_per_year for *_, way in ways_taken(problem))
    hubs = business.destination_per_year[equipment.destinations].sum()
    return float(business.thickener_per_year @ (equipment.thickening > 1) + presses + hubs)


def emissions(
    problem: BlendProblem, flows_m3_d: Floats, solids: Solids, truck_km_per_year: float, process: Process
) -> Emissions:
    """Count the composting of sludge that is left and the spreading of digestate, both as wet cake."""
    cake_per_year = DAYS_PER_YEAR / (process.cake_solids_percent / 100)
    composted_t = solids.left[~problem.industrial].sum() * cake_per_year
    spread_t = (solids.from_own + solids.from_deliveries).sum() * cake_per_year * process.digestate_is_spread
    methane_kg = methane_nm3_d(problem, flows_m3_d, process).sum() * METHANE_KG_PER_NM3 * DAYS_PER_YEAR
    return Emissions(
        composted_t * process.compost_kg_co2e_per_t / 1000,
        spread_t * process.spreading_kg_co2e_per_t / 1000,
        truck_km_per_year * process.truck_kg_co2e_per_km / 1000,
        methane_kg * process.leakage_percent / 100 * process.methane_kg_co2e_per_kg / 1000,
    )


def exposure_km_per_m3_d(problem: BlendProblem) -> Floats:
    """A year's exposure, for each m³/d of each pair."""
    return np.nan_to_num(problem.hauled.exposure_km) * DAYS_PER_YEAR


def left_m3_d(problem: BlendProblem, flows_m3_d: Floats) -> Floats:
    return np.asarray(np.maximum(problem.wastes.m3_d - flows_m3_d.sum(axis=1), 0.0))


def _used_biogas(evaluation: Evaluation) -> Floats:
    return np.array([state.biogas_nm3_d - state.flared_nm3_d for state in evaluation.digesters])
