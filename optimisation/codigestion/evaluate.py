"""The plain evaluator: a plan's objective and limits, recomputed from the definitions.

It shares no arithmetic with the solvers, so that a fault in either shows as a disagreement.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from optimisation.arrays import Floats
from optimisation.codigestion.business import LIQUOR_SHARE
from optimisation.codigestion.problem import SMALLEST_INDEX_FACTOR, BlendProblem, Streams, ways_taken
from optimisation.units import DAYS_PER_YEAR

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Check:
    """One limit beside the plan's value, at a digester or a generator."""

    name: str
    site: int
    value: float
    limit: float
    is_floor: bool = False

    @property
    def margin(self) -> float:
        """The room left, as a share of the limit; negative when it is broken."""
        room = self.value - self.limit if self.is_floor else self.limit - self.value
        return room / (abs(self.limit) or 1.0)

    @property
    def holds(self) -> bool:
        return self.margin >= -TOLERANCE


@dataclass(frozen=True)
class DigesterState:
    """NaN where an input is unknown, or nothing is fed."""

    delivered_m3_d: float
    industrial_m3_d: float
    biogas_nm3_d: float
    flared_nm3_d: float
    hrt_days: float
    olr: float
    cod_mg_l: float
    cod_n: float
    alkalinity_mg_l: float
    toxicity_mg_l: float
    ammonia_mg_l: float
    """The nitrogen that digestion releases, over all that is fed."""
    reject_n_kg_d: float
    """In a business case: the nitrogen in the reject water of what comes by truck."""


@dataclass(frozen=True)
class Money:
    """A year's change against delivering nothing. Costs are positive."""

    biogas: float
    gate_fees: float
    avoided_disposal: float
    haulage: float
    digestate: float
    exposure: float
    building: float = 0.0
    """Repayment and upkeep, of tanks and engines."""
    reject_water: float = 0.0
    reception: float = 0.0
    """With pasteurising, and the staff of a new site."""
    sludge_works: float = 0.0
    """Thickeners, presses and hubs, less what they save on the sludge that is not sent."""

    @property
    def benefit(self) -> float:
        income = self.biogas + self.gate_fees + self.avoided_disposal
        works = self.building + self.reject_water + self.reception + self.sludge_works
        return income - self.haulage - self.digestate - self.exposure - works

    @property
    def cash(self) -> float:
        """The benefit without the price on exposure, which is paid to nobody."""
        return self.benefit + self.exposure


@dataclass(frozen=True)
class Evaluation:
    objective: float
    money: Money
    digesters: tuple[DigesterState, ...]
    digester_checks: tuple[Check, ...]
    generator_checks: tuple[Check, ...]

    @property
    def breaches(self) -> list[Check]:
        return [check for check in self.digester_checks + self.generator_checks if not check.holds]


@dataclass(frozen=True)
class _Part:
    m3_d: float
    cod_mg_l: float
    cod_n: float
    alkalinity_mg_l: float
    toxicity_mg_l: float
    biogas_nm3_per_m3: float
    ammonia_mg_l: float


Trip = tuple[int, int, float]


def evaluate(problem: BlendProblem, flows_m3_d: Floats) -> Evaluation:
    trips = [(int(w), int(r), float(flows_m3_d[w, r])) for w, r in zip(*flows_m3_d.nonzero(), strict=True)]
    states, checks = [], []
    for digester in range(problem.shape[1]):
        state, its_checks = _digest(problem, digester, [trip for trip in trips if trip[1] == digester])
        states.append(state)
        checks += its_checks
    used_biogas = sum(state.biogas_nm3_d - state.flared_nm3_d for state in states)
    money = _money(problem, trips, states)
    if problem.objective == "index":
        objective = sum(_index(problem, *trip) for trip in trips)
    else:
        objective = money.benefit if problem.objective == "benefit" else used_biogas
    at_generators = _check_generators(problem, trips) + _check_fixed(problem, flows_m3_d)
    return Evaluation(float(objective), money, tuple(states), tuple(checks), at_generators)


def check_digester(problem: BlendProblem, digester: int, deliveries_m3_d: Floats) -> list[Check]:
    """One digester's limits, were it sent these flows, shape (generators,)."""
    trips = [(int(w), digester, float(deliveries_m3_d[w])) for w in deliveries_m3_d.nonzero()[0]]
    return _digest(problem, digester, trips)[1]


def capital_costs(problem: BlendProblem) -> list[tuple[float, float]]:
    """By digester: the price of the tank that is built, with its site, and of the engine."""
    if problem.built is None or (prices := problem.candidates) is None:
        return [(0.0, 0.0)] * problem.shape[1]
    return [
        (
            float(site + prices.tank_cost_1000_m3 * math.pow(m3 / 1000, prices.tank_cost_power))
            if m3
            else 0.0,
            float(prices.engine_cost_per_nm3_d * nm3_d),
        )
        for m3, nm3_d, site in zip(
            problem.built.volume_m3, problem.built.capacity_nm3_d, prices.site_cost, strict=True
        )
    ]


def _part(problem: BlendProblem, streams: Streams, at: int, m3_d: float) -> _Part:
    products, cod_mg_l = streams.makeup and streams.makeup.products, float(streams.cod_mg_l[at])
    by_cod = problem.biogas_nm3_per_kg_cod * cod_mg_l / 1000
    return _Part(
        m3_d,
        cod_mg_l,
        cod_n=float(streams.cod_n[at]),
        alkalinity_mg_l=float(streams.alkalinity_mg_l[at]),
        toxicity_mg_l=float(streams.toxicity_mg_l[at]),
        biogas_nm3_per_m3=float(products.biogas_nm3[at])
        if products and problem.yields == "by_waste"
        else by_cod,
        ammonia_mg_l=1000 * float(products.ammonia_kg[at]) if products else math.nan,
    )


def _own_parts(problem: BlendProblem, digester: int) -> list[_Part]:
    m3_d = float(problem.own.m3_d[digester])
    return [_part(problem, problem.own, digester, m3_d)] if m3_d > 0 else []


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def _cod_kg_d(parts: list[_Part]) -> float:
    return sum(part.m3_d * part.cod_mg_l for part in parts) / 1000


def _liquor_n_kg_d(part: _Part) -> float:
    return LIQUOR_SHARE * part.m3_d * max(part.ammonia_mg_l, 0.0) / 1000


def _biogas(parts: list[_Part], capacity: float) -> tuple[float, float]:
    """What is made, and how much of it is flared."""
    made = math.fsum(part.m3_d * part.biogas_nm3_per_m3 for part in parts if not math.isnan(part.cod_mg_l))
    return made, made - capacity if made > capacity else 0.0


def _digest(problem: BlendProblem, digester: int, trips: list[Trip]) -> tuple[DigesterState, list[Check]]:
    delivered = [_part(problem, problem.wastes, generator, m3_d) for generator, _, m3_d in trips]
    fed = delivered + _own_parts(problem, digester)
    blend = fed if problem.include_own_sludge else delivered

    def mean(quality: str) -> float:
        return _ratio(
            sum(part.m3_d * getattr(part, quality) for part in blend), sum(part.m3_d for part in blend)
        )

    nitrogen_kg_d = sum(part.m3_d * part.cod_mg_l / part.cod_n for part in blend) / 1000
    volume = float(problem.volume_m3[digester])
    hrt, olr = _ratio(volume, sum(part.m3_d for part in fed)), _ratio(_cod_kg_d(fed), volume)
    own_known = not math.isnan(problem.own.m3_d[digester])
    state = DigesterState(
        sum(part.m3_d for part in delivered),
        sum(m3_d for generator, _, m3_d in trips if problem.industrial[generator]),
        *_biogas(fed, float(problem.biogas_capacity_nm3_d[digester])),
        hrt_days=hrt if own_known else math.nan,
        olr=olr if own_known else math.nan,
        cod_mg_l=mean("cod_mg_l"),
        cod_n=_ratio(_cod_kg_d(blend), nitrogen_kg_d) if problem.mixing == "mass" else mean("cod_n"),
        alkalinity_mg_l=mean("alkalinity_mg_l"),
        toxicity_mg_l=mean("toxicity_mg_l"),
        ammonia_mg_l=_ratio(
            sum(part.m3_d * part.ammonia_mg_l for part in fed), sum(part.m3_d for part in fed)
        ),
        reject_n_kg_d=math.fsum(
            _liquor_n_kg_d(part)
            for part, (generator, _, _) in zip(delivered, trips, strict=True)
            if problem.business.is_trucked[generator, digester]
        )
        if problem.business
        else math.nan,
    )
    values = {
        "spare_m3_d": state.delivered_m3_d,
        "industrial_max_m3_d": state.industrial_m3_d,
        "hrt_min_days": hrt,
        "olr_max": olr,
        "cod_n_min": state.cod_n,
        "cod_n_max": state.cod_n,
        "alkalinity_min": state.alkalinity_mg_l,
        "alkalinity_max": state.alkalinity_mg_l,
        "toxicity_max": state.toxicity_mg_l,
        "ammonia_max_mg_l": state.ammonia_mg_l,
    } | ({} if problem.limits.spare_n_kg_d is None else {"spare_n_kg_d": state.reject_n_kg_d})
    checks = [
        Check(name, digester, value, float(getattr(problem.limits, name)[digester]), is_floor="_min" in name)
        for name, value in values.items()
    ]
    return state, [check for check in checks if not math.isnan(check.margin)]


def _check_generators(problem: BlendProblem, trips: list[Trip]) -> tuple[Check, ...]:
    sent, is_fixed = [0.0] * problem.shape[0], problem.is_fixed
    checks = []
    for generator, digester, m3_d in trips:
        sent[generator] += m3_d
        if math.isnan(problem.km[generator, digester]) or m3_d < 0:
            checks.append(Check("route", generator, abs(m3_d), 0.0))
        if not _is_equipped(problem, generator, digester):
            checks.append(Check("equipment", generator, abs(m3_d), 0.0))
        if problem.step_m3 > 0 and not is_fixed[generator, digester]:
            checks.append(Check("step_m3", generator, abs(math.remainder(m3_d, problem.step_m3)), 0.0))
    checks += [Check("volume_m3_d", at, m3_d, float(problem.wastes.m3_d[at])) for at, m3_d in enumerate(sent)]
    return (*checks, *_check_destinations(problem))


def _is_equipped(problem: BlendProblem, generator: int, digester: int) -> bool:
    if (equipment := problem.equipment) is None:
        return True
    business = problem.known_business
    is_received = equipment.receives[digester] or not business.is_trucked[generator, digester]
    return bool(is_received and (equipment.pasteurises[digester] or not business.is_by_product[generator]))


def _check_destinations(problem: BlendProblem) -> Iterator[Check]:
    """Each check is noted at the first generator that the destination serves."""
    for at in problem.equipment.destinations if problem.equipment else ():
        business, ways = problem.known_business, problem.known_equipment.ways
        served = [generator for generator, key in enumerate(ways) if key and at in key.destinations]
        if math.isfinite(capacity := float(business.destination_dry_t_per_year[at])):
            yield Check("destination", served[0], float(business.dry_t_per_year[served].sum()), capacity)


def _check_fixed(problem: BlendProblem, flows_m3_d: Floats) -> tuple[Check, ...]:
    departures = abs(flows_m3_d - problem.fixed_flows)
    pairs = zip(*problem.is_fixed.nonzero(), strict=True)
    return tuple(Check("fixed", int(w), float(departures[w, r]), 0.0) for w, r in pairs)


def biogas_income(problem: BlendProblem, digester: int, used_nm3_d: float) -> float:
    """Return a day's. In a business case it is net of running the engine."""
    if (business := problem.business) is None:
        return used_nm3_d * problem.prices.biogas_per_nm3
    exported = max(0.0, used_nm3_d - float(business.own_use_nm3_d[digester]))
    earned = (used_nm3_d - exported) * problem.prices.biogas_per_nm3 + exported * business.export_per_nm3
    return earned - used_nm3_d * business.engine_running_per_nm3


def _money(problem: BlendProblem, trips: list[Trip], states: list[DigesterState]) -> Money:
    prices, hauled, extra_biogas = problem.prices, problem.hauled, 0.0
    for digester, state in enumerate(states):
        added = problem.built.capacity_nm3_d[digester] if problem.built else 0.0
        made, flared = _biogas(_own_parts(problem, digester), problem.biogas_capacity_nm3_d[digester] - added)
        extra_biogas += biogas_income(problem, digester, state.biogas_nm3_d - state.flared_nm3_d)
        extra_biogas -= biogas_income(problem, digester, made - flared)
    daily = (
        extra_biogas,
        sum(m3_d * prices.gate_fee_per_m3[w] for w, _, m3_d in trips),
        sum(m3_d * prices.avoided_disposal_per_m3[w] for w, _, m3_d in trips),
        sum(m3_d * hauled.cost[w, r] for w, r, m3_d in trips),
        sum(m3_d * prices.digestate_per_m3[w] for w, _, m3_d in trips),
        sum(m3_d * hauled.exposure_km[w, r] * prices.exposure_per_km for w, r, m3_d in trips),
    )
    building = (
        sum(map(sum, capital_costs(problem))) * problem.candidates.yearly_share if problem.candidates else 0.0
    )
    money = Money(*(*(float(amount) * DAYS_PER_YEAR for amount in daily), building))
    return _with_business(problem, trips, money) if problem.business else money


def _with_business(problem: BlendProblem, trips: list[Trip], money: Money) -> Money:
    business, equipment = problem.known_business, problem.known_equipment
    assert problem.built is not None
    assert problem.candidates is not None
    nitrogen_kg_d = reception = works = exposure = 0.0
    left = [float(m3_d) for m3_d in problem.wastes.m3_d]
    for w, r, m3_d in trips:
        left[w] -= m3_d
        nitrogen_kg_d += _liquor_n_kg_d(_part(problem, problem.wastes, w, m3_d))
        reception += DAYS_PER_YEAR * m3_d * business.reception_per_m3[r] if business.is_trucked[w, r] else 0
        reception += DAYS_PER_YEAR * m3_d * business.pasteurising_per_m3 if business.is_by_product[w] else 0
    for r in range(problem.shape[1]):
        reception += business.reception_per_year[r] if equipment.receives[r] else 0.0
        reception += business.pasteuriser_per_year[r] if equipment.pasteurises[r] else 0.0
        reception += (
            business.new_site_per_year if problem.candidates.is_new[r] and problem.built.volume_m3[r] else 0.0
        )
    for w, factor, way in ways_taken(problem):
        m3 = DAYS_PER_YEAR * max(left[w], 0.0)
        works += m3 * (way.price(factor) - problem.prices.avoided_disposal_per_m3[w])
        works += way.call_outs_per_year + way.press_per_year
        exposure += m3 * way.exposure_km.thickened(factor) * problem.prices.exposure_per_km
    works += sum(
        business.thickener_per_year[w] for w, factor in enumerate(equipment.thickening) if factor > 1
    )
    works += sum(business.destination_per_year[at] for at in equipment.destinations)
    return replace(
        money,
        exposure=money.exposure + exposure,
        reject_water=DAYS_PER_YEAR * nitrogen_kg_d * business.reject_per_kg_n,
        reception=float(reception),
        sludge_works=float(works),
    )


def _index(problem: BlendProblem, generator: int, digester: int, m3_d: float) -> float:
    waste = _part(problem, problem.wastes, generator, m3_d)
    quality = (
        (0.00001 * waste.cod_mg_l - 0.01)
        + math.exp(-((waste.cod_n - 40) ** 2) / 450)
        + math.exp(-((waste.alkalinity_mg_l - 4500) ** 2) / 8_000_000)
    )
    burden = (
        max(problem.prices.haul_per_km[generator], SMALLEST_INDEX_FACTOR)
        * max(problem.km[generator, digester], SMALLEST_INDEX_FACTOR)
        * problem.social_impact[generator, digester]
    )
    amount = _ratio(m3_d, problem.wastes.m3_d[generator]) if problem.index.per_generator else m3_d
    safety = math.exp(-(waste.toxicity_mg_l**2) / 0.6)
    return float(amount * safety * (quality * problem.index.quality + problem.index.logistics / burden))
