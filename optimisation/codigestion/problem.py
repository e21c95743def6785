"""The blending problem and its result. NaN stands for unknown, unreachable, or no limit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.business import LIQUOR_SHARE, Business, Equipment, Way
from optimisation.codigestion.makeup import Makeup
from optimisation.monitor import Status

Objective = Literal["benefit", "biogas", "index"]
Mixing = Literal["mass", "volume"]
Yields = Literal["by_waste", "fixed"]

USUAL_RETENTION_DAYS = 20.0
STABILITY = "adm1"
"""The name of a `Cut`, where limits are named."""
SMALLEST_INDEX_FACTOR = 0.01
"""The index divides by cost and by distance; neither is taken as less than this."""


@dataclass(frozen=True)
class Streams:
    """Wastes, one entry for each generator, or for each digester's own sludge."""

    m3_d: Floats
    cod_mg_l: Floats
    cod_n: Floats
    alkalinity_mg_l: Floats
    toxicity_mg_l: Floats
    makeup: Makeup | None = None
    """For yields by waste, the limit on ammonia, and ADM1."""

    @property
    def known_makeup(self) -> Makeup:
        assert self.makeup is not None, "This problem was built without its wastes' make-up."
        return self.makeup

    @property
    def liquor_n_kg_m3(self) -> Floats:
        """The nitrogen that each m³ sends back to the host plant, in the reject water.

        A waste with too little nitrogen to grow its microbes earns no credit for what it takes up.
        """
        return LIQUOR_SHARE * np.maximum(self.known_makeup.products.ammonia_kg, 0.0)

    def thickened(self, factors: Floats) -> Self:
        """Return the wastes with water taken out. What is dissolved, the alkalinity, stays as it is."""
        return replace(
            self,
            m3_d=self.m3_d / factors,
            cod_mg_l=self.cod_mg_l * factors,
            toxicity_mg_l=self.toxicity_mg_l * factors,
            makeup=self.makeup and self.makeup.thickened(factors),
        )


@dataclass(frozen=True)
class Limits:
    """One entry for each digester. The names are those of the settings."""

    spare_m3_d: Floats
    hrt_min_days: Floats
    olr_max: Floats
    industrial_max_m3_d: Floats
    cod_n_min: Floats
    cod_n_max: Floats
    alkalinity_min: Floats
    alkalinity_max: Floats
    toxicity_max: Floats
    ammonia_max_mg_l: Floats
    spare_n_kg_d: Floats | None = None
    """In a business case: what the host plant can take in the reject water of what is trucked in."""

    def loosened(self, share: float) -> Self:
        """Every floor lowered, and every ceiling raised, by this share of itself."""
        given = {name: bounds for name, bounds in vars(self).items() if bounds is not None}
        return replace(
            self, **{name: given[name] * (1 - share if "_min" in name else 1 + share) for name in given}
        )


@dataclass(frozen=True)
class Prices:
    haul_per_km: Floats
    """By generator: one truck's cost for each loaded kilometre."""
    gate_fee_per_m3: Floats
    avoided_disposal_per_m3: Floats
    biogas_per_nm3: float
    digestate_per_m3: Floats
    """By generator: for each m³ that a digester takes in."""
    exposure_per_km: float
    """For each kilometre of exposure."""


@dataclass(frozen=True)
class Haulage:
    """For each m³ that is sent, generators by digesters."""

    cost: Floats
    exposure_km: Floats


@dataclass(frozen=True)
class IndexWeights:
    quality: float = 0.5
    logistics: float = 0.5
    per_generator: bool = False


@dataclass(frozen=True)
class LimitName:
    """At one digester: a field of `Limits`, `STABILITY`, or `supply`, all that is within reach."""

    name: str
    digester: int


@dataclass(frozen=True)
class LimitRow:
    """`weights` times the flows into one digester may not exceed `upper`."""

    limit: LimitName
    weights: Floats
    upper: float


@dataclass(frozen=True)
class Cut:
    """Keeps one digester's feed on the sound side of a plane, which ADM1 has placed."""

    digester: int
    slopes: Floats
    """On the feed's loads, as ADM1's `Feed.loads` lists them."""
    most_per_m3: float
    """Of tank. ADM1 has no scale, so the cut holds for a tank of any size."""


@dataclass(frozen=True)
class Candidates:
    """What may be built, by digester, and its price. A digester that is new starts from a volume of 0."""

    is_new: Mask
    most_volume_m3: Floats
    most_capacity_nm3_d: Floats
    """Both on top of what there is."""
    site_cost: Floats
    """Paid once, if any tank is built."""
    tank_cost_1000_m3: float
    tank_cost_power: float
    engine_cost_per_nm3_d: float
    yearly_share: float
    """Of the capital: its repayment and the upkeep."""


@dataclass(frozen=True)
class Built:
    """What is added, by digester."""

    volume_m3: Floats
    capacity_nm3_d: Floats
    equipment: Equipment | None = None
    """In a business case."""


@dataclass(frozen=True)
class BlendProblem:
    wastes: Streams
    industrial: Mask
    own: Streams
    volume_m3: Floats
    biogas_capacity_nm3_d: Floats
    limits: Limits
    km: Floats
    """Generators by digesters."""
    social_impact: Floats
    prices: Prices
    objective: Objective = "benefit"
    index: IndexWeights = IndexWeights()
    mixing: Mixing = "mass"
    include_own_sludge: bool = True
    step_m3: float = 1.0
    load_m3: float = 20.0
    biogas_nm3_per_kg_cod: float = 0.268
    fixed_m3_d: Floats | None = None
    """Flows that the user has settled, generators by digesters; NaN where the solver is free."""
    yields: Yields = "fixed"
    celsius: Floats | float = 35.0
    """By digester, or for all."""
    cuts: tuple[Cut, ...] = ()
    margins: tuple[LimitRow, ...] = ()
    """Further rows on the free flows, which keep the limits with some confidence."""
    candidates: Candidates | None = None
    built: Built | None = None
    """Once it is chosen. The volumes, capacities and limits then include it."""
    haulage: Haulage | None = None
    """With none, full loads are priced by `haul_per_km`, and exposure is loaded km times social impact."""
    business: Business | None = None
    """With it there are always `candidates`, if only for engines."""

    @property
    def known_business(self) -> Business:
        assert self.business is not None, "This problem was built with the papers' costs alone."
        return self.business

    @property
    def equipment(self) -> Equipment | None:
        return self.built.equipment if self.built else None

    @property
    def known_equipment(self) -> Equipment:
        assert self.equipment is not None, "A business case is evaluated once its works are chosen."
        return self.equipment

    @property
    def thickening(self) -> Floats:
        """By generator: how many times as thick its sludge is, here, as it was entered."""
        return self.equipment.thickening if self.equipment else np.ones(self.shape[0])

    @property
    def hauled(self) -> Haulage:
        """NaN where there is no route."""
        loaded_km = self.km / self.load_m3
        return self.haulage or Haulage(
            loaded_km * self.prices.haul_per_km[:, None], loaded_km * self.social_impact
        )

    def thickened(self, factors: Floats) -> Self:
        """Return the problem with thicker wastes. Their prices for each m³ rise with their solids."""
        prices = replace(
            self.prices,
            gate_fee_per_m3=self.prices.gate_fee_per_m3 * factors,
            avoided_disposal_per_m3=self.prices.avoided_disposal_per_m3 * factors,
            digestate_per_m3=self.prices.digestate_per_m3 * factors,
        )
        return replace(self, wastes=self.wastes.thickened(factors), prices=prices)

    def with_refitted(self, built: Built) -> Self:
        """Return a settled problem with other engines and equipment. Its tanks and thickeners must stay."""
        assert self.built is not None
        capacity = self.biogas_capacity_nm3_d - self.built.capacity_nm3_d + built.capacity_nm3_d
        return replace(self, biogas_capacity_nm3_d=capacity, built=built)

    def with_built(self, built: Built) -> Self:
        """The problem that is left once the building is settled. More tank brings more spare capacity."""
        assert self.candidates is not None
        days = np.where(self.limits.hrt_min_days > 0, self.limits.hrt_min_days, USUAL_RETENTION_DAYS)
        spare = self.limits.spare_m3_d + np.where(self.candidates.is_new, 0.0, built.volume_m3 / days)
        return replace(
            self.thickened(built.equipment.thickening) if built.equipment else self,
            volume_m3=self.volume_m3 + built.volume_m3,
            biogas_capacity_nm3_d=self.biogas_capacity_nm3_d + built.capacity_nm3_d,
            limits=replace(self.limits, spare_m3_d=spare),
            km=np.where(self.candidates.is_new & (built.volume_m3 == 0), np.nan, self.km),
            built=built,
        )

    def biogas_per_m3(self, streams: Streams) -> Floats:
        """Nm³ from a m³ of each of the wastes, or of each own sludge. NaN where the COD is not known."""
        if self.yields == "by_waste":
            return streams.known_makeup.products.biogas_nm3
        return streams.cod_mg_l * (self.biogas_nm3_per_kg_cod / 1000)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.wastes.m3_d), len(self.volume_m3)

    @property
    def is_fixed(self) -> Mask:
        return np.zeros(self.shape, bool) if self.fixed_m3_d is None else ~np.isnan(self.fixed_m3_d)

    @property
    def fixed_flows(self) -> Floats:
        """The plan that sends the fixed flows and nothing else."""
        return np.zeros(self.shape) if self.fixed_m3_d is None else np.nan_to_num(self.fixed_m3_d)


def ways_taken(problem: BlendProblem) -> Iterator[tuple[int, float, Way]]:
    """Yield each generator that has chosen a way, with its thickening. A sample may no longer offer it."""
    if equipment := problem.equipment:
        for at, (key, ways) in enumerate(zip(equipment.ways, problem.known_business.ways, strict=True)):
            if key and key in ways:
                yield at, float(equipment.thickening[at]), ways[key]


@dataclass(frozen=True)
class BlendResult:
    status: Status
    flows_m3_d: Floats | None
    """Generators by digesters; None when no plan was found."""
    objective: float | None = None
    bound: float | None = None
    conflict: tuple[LimitName, ...] = ()
    """Limits that cannot all hold, when that has been proven."""
    curves: Floats | None = None
    """From a heuristic: each repetition's best objective after each iteration; NaN until it has a plan."""
    built: Built | None = None
