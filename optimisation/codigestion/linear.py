"""The problem in linear form, which every solver works on: one function for each family of limits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.problem import (
    SMALLEST_INDEX_FACTOR,
    STABILITY,
    BlendProblem,
    LimitName,
    LimitRow,
    Streams,
    ways_taken,
)
from optimisation.codigestion.tiers import Tiers, tiers_of
from optimisation.units import DAYS_PER_YEAR


@dataclass(frozen=True)
class LinearForm:
    """Maximise `constant` + Σ `gain` × flow + what the biogas is worth in its `tiers`.

    Its flows are the free ones. What the fixed flows earn and use up is already counted.
    """

    constant: float
    gain: Floats
    tiers: Tiers
    biogas_per_m3: Floats
    own_biogas: Floats
    most_m3_d: Floats
    """The most that each pair can carry: 0 where there is no route, or the flow is fixed."""
    supply_m3_d: Floats
    rows: tuple[LimitRow, ...]

    def biogas(self, flows_m3_d: Floats) -> Floats:
        return np.asarray(self.own_biogas + self.biogas_per_m3 @ flows_m3_d)

    def value(self, flows_m3_d: Floats) -> float:
        gas = self.tiers.value(self.biogas(flows_m3_d)).sum()
        return float(self.constant + (self.gain * flows_m3_d).sum() + gas)


def linearise(problem: BlendProblem) -> LinearForm:
    own_biogas = np.nan_to_num(problem.own.m3_d * problem.biogas_per_m3(problem.own))
    constant, gain = 0.0, np.zeros(problem.shape)
    if problem.objective == "index":
        gain = index_gain(problem)
    elif problem.objective == "benefit":
        gain = money_gain(problem)
        constant = -_worth_today(problem, own_biogas) - building_cost(problem) - equipment_cost(problem)
        constant += DAYS_PER_YEAR * float(problem.wastes.m3_d @ _saved_on_what_is_left(problem))
    families = (
        capacity_rows,
        loading_rows,
        cod_n_rows,
        concentration_rows,
        ammonia_rows,
        reject_water_rows,
        cut_rows,
    )
    rows = [
        row for digester in range(problem.shape[1]) for rows in families for row in rows(problem, digester)
    ]
    gain, fixed, biogas_per_m3 = (
        np.nan_to_num(gain),
        problem.fixed_flows,
        problem.biogas_per_m3(problem.wastes),
    )
    supply = np.maximum(problem.wastes.m3_d - fixed.sum(axis=1), 0.0)
    return LinearForm(
        constant + float((gain * fixed).sum()),
        gain,
        tiers_of(problem),
        biogas_per_m3,
        own_biogas + biogas_per_m3 @ fixed,
        np.where(np.isnan(problem.km) | problem.is_fixed | lacks_equipment(problem), 0.0, supply[:, None]),
        supply,
        tuple(_after(fixed, row) for row in rows if not np.isnan(row.upper)) + problem.margins,
    )


def _after(fixed: Floats, row: LimitRow) -> LimitRow:
    """The room that the fixed flows leave. Flows typed to fill a limit exactly must not break it."""
    room = row.upper - float(row.weights @ fixed[:, row.limit.digester])
    return replace(row, upper=0.0 if abs(room) < 1e-9 else room)


def whole_steps(m3_d: Floats, step_m3: float) -> Floats:
    return np.floor(m3_d / step_m3 + 1e-9)


def quality_scores(wastes: Streams) -> Floats:
    """F¹ + F² + F³ of the 2021 paper's eqs. 2 to 4."""
    organic = 1e-5 * wastes.cod_mg_l - 0.01
    nitrogen = np.exp(-((wastes.cod_n - 40) ** 2) / 450)
    buffering = np.exp(-((wastes.alkalinity_mg_l - 4500) ** 2) / 8e6)
    return np.asarray(organic + nitrogen + buffering)


def index_gain(problem: BlendProblem) -> Floats:
    wastes, weights = problem.wastes, problem.index
    cost = np.maximum(problem.prices.haul_per_km, SMALLEST_INDEX_FACTOR)[:, None]
    logistics = 1 / (cost * np.maximum(problem.km, SMALLEST_INDEX_FACTOR) * problem.social_impact)
    scale = np.exp(-(wastes.toxicity_mg_l**2) / 0.6)
    if weights.per_generator:
        scale = np.divide(scale, wastes.m3_d, out=np.zeros_like(scale), where=wastes.m3_d > 0)
    quality = quality_scores(wastes)[:, None]
    return np.asarray(scale[:, None] * (weights.quality * quality + weights.logistics * logistics))


def money_gain(problem: BlendProblem) -> Floats:
    """A year's money from one m³ a day, biogas apart."""
    prices = problem.prices
    income = prices.gate_fee_per_m3 + prices.avoided_disposal_per_m3 - prices.digestate_per_m3
    per_m3 = (income - _saved_on_what_is_left(problem))[:, None] - problem.hauled.cost
    per_m3 -= prices.exposure_per_km * problem.hauled.exposure_km
    if business := problem.business:
        treating = business.reject_per_kg_n * problem.wastes.liquor_n_kg_m3
        treating += business.pasteurising_per_m3 * business.is_by_product
        per_m3 -= treating[:, None] + business.reception_per_m3 * business.is_trucked
    return np.asarray(DAYS_PER_YEAR * per_m3)


def _saved_on_what_is_left(problem: BlendProblem) -> Floats:
    """By generator: how much less a m³ costs by the way that was chosen than it does today."""
    saved, prices = np.zeros(problem.shape[0]), problem.prices
    for at, factor, way in ways_taken(problem):
        nuisance = prices.exposure_per_km * way.exposure_km.thickened(factor)
        saved[at] = prices.avoided_disposal_per_m3[at] - way.price(factor) - nuisance
    return saved


def _worth_today(problem: BlendProblem, own_biogas: Floats) -> float:
    """Return what the digesters' own gas earns with the engines that exist."""
    added = problem.built.capacity_nm3_d if problem.built else 0.0
    today = replace(problem, biogas_capacity_nm3_d=problem.biogas_capacity_nm3_d - added, built=None)
    return float(tiers_of(today).value(np.fmin(own_biogas, today.biogas_capacity_nm3_d)).sum())


def lacks_equipment(problem: BlendProblem) -> Mask:
    """Return the pairs that need a reception or a pasteuriser which the plan does not build."""
    if (equipment := problem.equipment) is None:
        return np.zeros(problem.shape, bool)
    business = problem.known_business
    return (business.is_trucked & ~equipment.receives) | np.outer(
        business.is_by_product, ~equipment.pasteurises
    )


def equipment_cost(problem: BlendProblem) -> float:
    """A year's fixed cost of the equipment that was chosen."""
    if (equipment := problem.equipment) is None:
        return 0.0
    business = problem.known_business
    return float(
        business.reception_per_year @ equipment.receives
        + business.pasteuriser_per_year @ equipment.pasteurises
        + business.thickener_per_year @ (equipment.thickening > 1)
        + business.destination_per_year[equipment.destinations].sum()
        + sum(way.call_outs_per_year + way.press_per_year for _, _, way in ways_taken(problem))
    )


def yearly_tank_cost(problem: BlendProblem, volume_m3: Floats) -> Floats:
    """Of adding these volumes, whose last axis is the digesters. A new site has its staff too."""
    candidates = problem.candidates
    assert candidates is not None
    tank = candidates.tank_cost_1000_m3 * (volume_m3 / 1000) ** candidates.tank_cost_power
    staff = candidates.is_new * (problem.business.new_site_per_year if problem.business else 0.0)
    site = (candidates.yearly_share * candidates.site_cost + staff) * (volume_m3 > 0)
    return np.asarray(candidates.yearly_share * tank + site)


def building_cost(problem: BlendProblem) -> float:
    """A year's, of what has been built."""
    if problem.built is None or (candidates := problem.candidates) is None:
        return 0.0
    engines = candidates.yearly_share * candidates.engine_cost_per_nm3_d * problem.built.capacity_nm3_d
    return float((yearly_tank_cost(problem, problem.built.volume_m3) + engines).sum())


def capacity_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    limits, ones = problem.limits, np.ones(problem.shape[0])
    yield LimitRow(LimitName("spare_m3_d", digester), ones, limits.spare_m3_d[digester])
    industrial = problem.industrial.astype(float)
    yield LimitRow(
        LimitName("industrial_max_m3_d", digester), industrial, limits.industrial_max_m3_d[digester]
    )


def loading_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    """Retention time and organic load are the tank's, so its own sludge always counts."""
    limits, volume = problem.limits, problem.volume_m3[digester]
    own_m3_d = np.nan_to_num(problem.own.m3_d[digester])
    if limits.hrt_min_days[digester] > 0:
        room = volume / limits.hrt_min_days[digester] - own_m3_d
        yield LimitRow(LimitName("hrt_min_days", digester), np.ones(problem.shape[0]), room)
    own_kg_d = own_m3_d * problem.own.cod_mg_l[digester] / 1000 if own_m3_d else 0.0
    room_kg_d = limits.olr_max[digester] * volume - own_kg_d
    yield LimitRow(LimitName("olr_max", digester), problem.wastes.cod_mg_l / 1000, room_kg_d)


def cod_n_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    wastes, own = problem.wastes, problem.own
    shares, own_share = np.ones(problem.shape[0]), 1.0
    if problem.mixing == "mass":
        # Total COD over total N is the mean of the ratios, each weighted by its nitrogen.
        shares = wastes.cod_mg_l / wastes.cod_n / 1000
        own_share = own.cod_mg_l[digester] / own.cod_n[digester] / 1000
    for name in ("cod_n_min", "cod_n_max"):
        yield _mean_row(
            problem, LimitName(name, digester), wastes.cod_n, own.cod_n[digester], shares, own_share
        )


def concentration_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    wastes, own, ones = problem.wastes, problem.own, np.ones(problem.shape[0])
    for name, values, own_values in (
        ("alkalinity_min", wastes.alkalinity_mg_l, own.alkalinity_mg_l),
        ("alkalinity_max", wastes.alkalinity_mg_l, own.alkalinity_mg_l),
        ("toxicity_max", wastes.toxicity_mg_l, own.toxicity_mg_l),
    ):
        yield _mean_row(problem, LimitName(name, digester), values, own_values[digester], ones, 1.0)


def ammonia_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    """The nitrogen that digestion releases is the tank's, so its own sludge always counts."""
    if not np.isnan(problem.limits.ammonia_max_mg_l[digester]):
        wastes, own = (1000 * each.known_makeup.products.ammonia_kg for each in (problem.wastes, problem.own))
        whole_feed, limit = replace(problem, include_own_sludge=True), LimitName("ammonia_max_mg_l", digester)
        yield _mean_row(whole_feed, limit, wastes, own[digester], np.ones(problem.shape[0]), 1.0)


def reject_water_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    if problem.business and problem.limits.spare_n_kg_d is not None:
        weights = problem.wastes.liquor_n_kg_m3 * problem.known_business.is_trucked[:, digester]
        yield LimitRow(LimitName("spare_n_kg_d", digester), weights, problem.limits.spare_n_kg_d[digester])


def cut_rows(problem: BlendProblem, digester: int) -> Iterator[LimitRow]:
    for cut in (cut for cut in problem.cuts if cut.digester == digester):
        wastes, own = (
            each.known_makeup.feeds @ cut.slopes[:-1] + cut.slopes[-1]
            for each in (problem.wastes, problem.own)
        )
        room = cut.most_per_m3 * problem.volume_m3[digester] - np.nan_to_num(problem.own.m3_d * own)[digester]
        scale = np.abs(cut.slopes).max() or 1.0
        yield LimitRow(LimitName(STABILITY, digester), wastes / scale, room / scale)


def _mean_row(
    problem: BlendProblem,
    limit: LimitName,
    values: Floats,
    own_value: float,
    shares: Floats,
    own_share: float,
) -> LimitRow:
    """Bound a weighted mean by multiplying through by its total weight."""
    bound = getattr(problem.limits, limit.name)[limit.digester]
    if np.isnan(bound):
        return LimitRow(limit, shares, np.nan)
    # Dividing by the bound makes the solver's absolute tolerance a relative one.
    scale = (1.0 if "_max" in limit.name else -1.0) / (bound or 1.0)
    own_m3_d = problem.own.m3_d[limit.digester]
    counts_own = problem.include_own_sludge and own_m3_d > 0
    own_excess = own_m3_d * own_share * (own_value - bound) if counts_own else 0.0
    return LimitRow(limit, scale * shares * (values - bound), -scale * own_excess)
