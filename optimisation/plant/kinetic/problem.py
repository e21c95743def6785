"""A plant to be sized by simulation, and a design for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant.problem import Energy, Separator

LIMITED = ("cod", "bod", "tss", "ammonia", "total_n", "total_p")
"""What a standard can limit. The first four are the paper's pollutants, which pay its charges."""
BOD_G_PER_PE_D = 60.0


@dataclass(frozen=True, eq=False)
class Sewage:
    """Every array is by period."""

    streams: Floats
    """Shape (periods, STREAM): ASM1's loads in g/d, then the flow in m³/d."""
    bod_g_d: Floats
    """As raw sewage's is measured."""
    phosphorus_g_d: Floats
    temperature_c: Floats
    peak_m3_d: Floats
    """The flow in the period's busiest hour."""
    reject_m3_d: Floats
    reject_n_g_d: Floats
    """Reject water from digesting what is brought in from outside. It is not in `streams`."""
    weights: Floats
    """Shares of the year. A period with none must work, and costs nothing to run."""

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def flow_m3_d(self) -> Floats:
        return self.streams[:, -1]

    @property
    def population_equivalent(self) -> float:
        return float(self.weights @ self.bod_g_d) / BOD_G_PER_PE_D

    def only(self, periods: Sequence[int], weights: Floats | None = None) -> Self:
        """These periods, which then make up the year, in equal shares unless `weights` are given."""
        chosen = {name: values[list(periods)] for name, values in vars(self).items()}
        shares = np.full(len(periods), 1 / len(periods)) if weights is None else weights
        return replace(self, **chosen | {"weights": shares})

    def scaled(self, factor: float) -> Self:
        """More or less of the same sewage."""
        amounts = ("streams", "bod_g_d", "phosphorus_g_d", "peak_m3_d")
        return replace(self, **{name: factor * getattr(self, name) for name in amounts})


@dataclass(frozen=True)
class Rules:
    """What a design must keep to, besides the standard."""

    sludge_age_safety: float
    """On the least aerobic sludge age at which nitrifiers are kept."""
    mlss_mg_l: tuple[float, float]
    """The least and the most."""
    sludge_volume_index_l_kg: float
    sludge_loading_l_m2_h: float
    overflow_m_h: float
    return_solids_mg_l: float
    recycle_ratio: float
    """This and the three before it are each the most."""
    anaerobic_days: float
    aerobic_days: float
    """Both are the least."""
    oxygen_mg_l: float
    primary_solids_mg_l: float
    extended_age_days: float
    """The least sludge age of a small plant that stabilises its sludge with air. 0 for a large one."""
    most_carbon: float
    """The COD that may be dosed, over the sewage's own."""
    reject_n_removal: float
    """By a train that treats its reject water."""
    store_days: float
    """Of stabilised sludge, ahead of dewatering."""
    storm_factor: float
    """The least inflow on the day of the dynamic run's storm, over the median."""
    is_dynamic: bool
    """Whether the limits must also hold as daily means in that run."""


@dataclass(frozen=True)
class WorksPrices:
    """In the study's currency. Shares are from 0 to 1."""

    per_euro_of_2023: float
    """Scales every cost curve."""
    digester_1000_m3: float
    """Anaerobic, with its share of the site."""
    site_share: float
    """Of the units' cost."""
    contingency_share: float
    """Of the units and the site works."""
    design_share: float
    """Of all those three."""
    machine_share: float
    """Of a structure's cost."""
    civil_recovery_factor: float
    machine_recovery_factor: float
    civil_upkeep: float
    machine_upkeep: float
    machines_per_kw: float
    staff_for_10_000_pe: float
    """A year's wages."""
    per_kwh: float
    iron_per_kg: float
    polymer_per_dry_t: float
    contractor_per_dry_t: float
    disposal_per_dry_t: float
    carbon_per_kg_cod: float
    heat_per_kwh: float


@dataclass(frozen=True)
class Power:
    """What the works use and make, besides the `Energy` that the paper's model has too."""

    inlet_kwh_m3: float
    screening_kwh_m3: float
    thickening_kwh_t: float
    dewatering_kwh_t: float
    other_kwh_per_pe: float
    """In a year."""
    base_kw_for_1000_pe: float
    gas_leak: float
    engine_efficiency: float
    engine_availability: float
    engine_heat: float | None
    """The share of the gas's energy that is recovered as heat. None takes the digester's heat as free."""


class Train(NamedTuple):
    primary: bool
    reactor: str
    """`mle` or `ditch`."""
    digester: str
    """`anaerobic`, `aerobic` or, for a plant that exists, `none`."""
    treats_reject: bool = False


@dataclass(frozen=True, eq=False)
class KineticProblem:
    sewage: Sewage
    limits_mg_l: tuple[float, ...]
    """In the order of `LIMITED`. Infinite where there is none."""
    charge_rate: float
    penalty_rate: float | None
    """None makes the limits constraints."""
    rules: Rules
    thickener: Separator
    dewatering: Separator
    prices: WorksPrices
    energy: Energy
    power: Power
    trains: tuple[Train, ...]
    is_quaternary: bool = False
    """Whether an ozone stage follows. It is priced, and changes nothing that is simulated."""


@dataclass(frozen=True)
class KineticDesign:
    """The tanks, and set points that hold all year: a plant's sludge cannot change with each day's sewage."""

    train: Train
    primary_m3: float
    reactor_m3: float
    secondary_m2: float
    digester_m3: float
    aerated_share: float
    mlss_mg_l: float
    """Sludge is wasted to hold this."""
    return_ratio: float
    recycle_ratio: float
    """Both are multiples of the period's influent. A ditch has no recycle: it circulates."""
    doses_iron: bool = True
    """If phosphorus is limited."""
    carbon_factor: float = 1.0
    """The sewage's COD with the carbon that is dosed, over its COD alone."""
