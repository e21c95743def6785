"""A plant design problem, a design, and what a solver returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, Self

from optimisation.arrays import Floats
from optimisation.monitor import Status
from optimisation.plant.chemistry import Technology

TANKS = ("primary", "reactor", "secondary", "digester")


@dataclass(frozen=True)
class Settling:
    """After t hours, t / (a + b t) percent is removed."""

    a: float
    b: float


@dataclass(frozen=True)
class Clarifier:
    solids: Settling
    substrate: Settling
    underflow_share: float
    longest_hours: float


@dataclass(frozen=True)
class Separator:
    """The thickener or the dewatering unit."""

    solids_kg_m3: float
    capture: float


@dataclass(frozen=True)
class TankPrice:
    """A tank of V m³ costs `factor` × V ^ `exponent`. The exponent is at most 1."""

    factor: float
    exponent: float


@dataclass(frozen=True)
class Prices:
    clarifier: TankPrice
    unaerated: TankPrice
    aerated: TankPrice
    digester_per_m3: Mapping[str, float]
    capital_recovery_factor: float
    """The share of the capital that is paid each year."""
    per_kwh: float
    disposal_per_t: float
    """Of dry solids."""


@dataclass(frozen=True)
class Energy:
    oxygen_kg_kwh: float
    mixing_kw_m3: float
    digester_kw_m3: Mapping[str, float]
    nitrate_recycle_ratio: float
    pumping_kwh_m3: Mapping[str, float]
    """For `internal`, `return`, `waste`, `primary`, `thickener` and `dewatering`."""


class Train(NamedTuple):
    reactor: Technology
    digester: Technology


@dataclass(frozen=True, eq=False)
class PlantProblem:
    flow_m3_d: Floats
    influent_mg_l: Floats
    """By period and component."""
    weights: Floats
    """Each period's share of the year."""
    limits_mg_l: tuple[float, ...]
    """By pollutant. Infinite where there is none."""
    charge_rate: float
    penalty_rate: float
    """No less than the charge."""
    primary: Clarifier
    secondary: Clarifier
    thickener: Separator
    dewatering: Separator
    prices: Prices
    energy: Energy
    reactors: tuple[Technology, ...]
    digesters: tuple[Technology, ...]
    primary_bypass_max: float = 1.0
    reactor_bypass_max: float = 1.0

    @property
    def periods(self) -> int:
        return len(self.flow_m3_d)

    @property
    def trains(self) -> list[Train]:
        return [Train(*pair) for pair in product(self.reactors, self.digesters)]

    def only(self, periods: Sequence[int]) -> Self:
        """The problem with just these periods, which then make up the year."""
        at = list(periods)
        weights = self.weights[at] / self.weights[at].sum()
        return replace(
            self, flow_m3_d=self.flow_m3_d[at], influent_mg_l=self.influent_mg_l[at], weights=weights
        )


class Operation(NamedTuple):
    """How the plant is run in one period. All but the hours are shares of a stream."""

    primary_bypass: float
    primary_hours: float
    reactor_bypass: float
    secondary_hours: float
    wasted: float
    thickener_return: float
    dewatering_return: float


@dataclass(frozen=True)
class Design:
    train: Train
    volumes_m3: tuple[float, ...]
    """In the order of `TANKS`."""
    operations: tuple[Operation, ...]


@dataclass(frozen=True)
class PlantOptions:
    gap: float = 0.05
    seed: int = 0
    threads: int | None = None
    """None uses every core."""


@dataclass(frozen=True)
class PlantResult:
    status: Status
    design: Design | None
    objective: float | None
    bound: float | None
    proven_infeasible: bool = False
