"""A regional sewer problem. Link i gives two arcs: 2i as it is drawn, and 2i + 1 against that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisation.arrays import Floats
from optimisation.money import present_worth_factor
from optimisation.sewers.river import River, Water
from optimisation.units import SECONDS_PER_DAY

Ints = NDArray[np.int64]
Plan = Ints
"""For each node, the arc by which its sewage leaves, or TREAT − k for its site's treatment k.

It means nothing where no sewage comes.
"""

TREAT = -1
SMALLEST_CLASS, CLASS_STEP = 100.0, 1.05
"""Class k holds up to 100 × 1.05^k people. A sewer is sized to suit all of its class."""
GRAVITY = 9.81
SEA = -1
"""In place of a river, for a site that discharges to the sea or to the ground."""
NO_DISCHARGE_MG_L = 25.0
"""Stands for the lowest DO of a plan whose effluent reaches no river: it meets any standard."""


@dataclass(frozen=True)
class Rules:
    """The hydraulic limits."""

    m3_per_head_d: float = 0.15
    peak_factor: float | None = 1.8
    """None takes Harmon's, which falls with population."""
    infiltration: float = 0.0
    """Steady, as a share of the mean sewage flow."""
    least_flow_m3_s: float = 0.0015
    diameters_m: tuple[float, ...] = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0, 1.2, 1.5)
    min_gravity_diameter_m: float = 0.2
    manning_n: float = 0.013
    max_filling: float = 0.75
    min_velocity_m_s: float = 0.6
    max_velocity_m_s: float = 5.0
    min_slope: float = 0.0005
    cleansing_slope: float = 0.0
    """The smallest gravity sewer need be no steeper for its velocity's sake. 0 is no such rule."""
    max_slope: float = 0.15
    cover_m: float = 1.0
    max_depth_m: float = 6.0
    junction_depth_m: float = 2.5
    carry_inverts: bool = False
    """A sewer may arrive below the junction depth, and the next then leaves as deep."""
    hazen_williams_c: float = 130.0
    max_main_velocity_m_s: float = 2.5
    max_head_m: float = 80.0
    pump_efficiency: float = 0.7

    @property
    def mean_m3_s_per_head(self) -> float:
        """With infiltration."""
        return self.m3_per_head_d * (1 + self.infiltration) / SECONDS_PER_DAY

    def peak_m3_s(self, people: float) -> float:
        """The design flow of these people, before `least_flow_m3_s` is applied."""
        factor = self.peak_factor or 1 + 14 / (4 + math.sqrt(people / 1000))
        return people * (self.m3_per_head_d / SECONDS_PER_DAY) * (factor + self.infiltration)


@dataclass(frozen=True)
class PlantType:
    """It costs `build` × PE ^ `build_power` once, and `run` × PE ^ `run_power` a year."""

    name: str
    max_people: float
    build: float
    build_power: float
    run: float
    run_power: float


def trench_cost_per_m(law: tuple[float, ...], diameter_m: float, depth_m: float) -> float:
    """Return the cost of laying a metre of sewer, (a D + b) × depth + c D + d. `law` is a, b, c and d."""
    return (law[0] * diameter_m + law[1]) * depth_m + law[2] * diameter_m + law[3]


def pump_station_cost(law: tuple[float, float, float, float], m3_s: float, kw: float) -> float:
    """Return the cost of building a station, a + b × kW^c. `law` is a, b, c and the full size in m³/s.

    Below the full size, a shrinks with the flow by the six-tenths rule.
    """
    size = min(1.0, m3_s / law[3]) if law[3] else 1.0
    return law[0] * math.pow(size, 0.6) + law[1] * math.pow(kw, law[2])


@dataclass(frozen=True)
class Prices:
    trench: tuple[float, ...] = (152.51, 173.08, 760.31, -78.208)
    """The coefficients of `trench_cost_per_m`."""
    pump_fixed: float = 150_000.0
    pump_factor: float = 25_000.0
    pump_power: float = 0.7
    pump_full_size_m3_s: float = 0.0
    """A station for a smaller flow pays only part of `pump_fixed`."""
    sewer_upkeep: float = 0.01
    pump_upkeep: float = 0.04
    per_kwh: float = 0.15
    discount_rate: float = 0.04
    years: int = 30
    plants: tuple[PlantType, ...] = (
        PlantType("small", 20_000, 5_200.0, 0.88, 200.0, 0.87),
        PlantType("large", math.inf, 13_318.0, 0.791, 340.82, 0.829),
    )

    @property
    def present_worth_factor(self) -> float:
        """What 1 a year is worth today."""
        return present_worth_factor(self.discount_rate, self.years)

    @property
    def pump_law(self) -> tuple[float, float, float, float]:
        """The coefficients of `pump_station_cost`."""
        fixed, factor, power = float(self.pump_fixed), float(self.pump_factor), float(self.pump_power)
        return fixed, factor, power, float(self.pump_full_size_m3_s)


@dataclass(frozen=True, eq=False)
class Link:
    start: int
    end: int
    chainage_m: Floats
    ground_m: Floats
    one_way: bool = False
    existing_diameter_m: float = 0.0
    """Of a sewer that already runs from start to end."""
    existing_pumped: bool = False
    existing_slope: float | None = None
    """Of that sewer's invert. None takes the fall of the ground between its ends."""
    locked: bool = False
    cost_factor: float = 1.0
    """Multiplies the cost of new pipe, for the kind of ground."""
    crossings_cost: float = 0.0
    existing_inverts_m: tuple[float, float] | None = None
    """Of the existing sewer at its start and its end, if they were surveyed."""
    is_connection: bool = False
    """The existing sewer's course is not known, so its pipe is given no price and no upkeep."""

    @property
    def existing_fall(self) -> float:
        """The slope at which the existing gravity sewer is taken to run."""
        by_ground = max(0.0, float(self.ground_m[0] - self.ground_m[-1])) / float(self.chainage_m[-1])
        return by_ground if self.existing_slope is None else self.existing_slope


class Treatment(NamedTuple):
    """A level of treatment. Its factor multiplies the costs of building and of running."""

    name: str = "secondary"
    cost_factor: float = 1.0
    effluent: Water = Water()
    plant_type: str = ""
    """The one type of plant that gives this effluent, such as a wetland. Empty is any of the site's types."""


@dataclass(frozen=True)
class Site:
    node: int
    river_km: float = 0.0
    treatments: tuple[Treatment, ...] = (Treatment(),)
    """The lowest level first. Those of one type of plant come last."""
    river: int = 0
    """An index into the problem's rivers, or SEA."""
    types: tuple[str, ...] = ("small", "large")
    max_people: float = math.inf
    extra_cost: float = 0.0
    existing_people: float = 0.0
    locked: bool = False
    existing_factor: float | None = None
    """The cost factor of the level that the existing capacity gives. None is the first treatment's."""
    known_running: tuple[float, float] | None = None
    """Today's load, and what it costs a year. Less costs its share of that; more, what the law adds."""

    @property
    def built_factor(self) -> float:
        """The cost factor up to which the existing capacity needs no upgrade."""
        return self.treatments[0].cost_factor if self.existing_factor is None else self.existing_factor

    def most_people(self, treatment: Treatment, kind: PlantType) -> float:
        """Return the load that a type of plant can take here with a treatment: 0 if it is not on offer."""
        is_offered = kind.name == treatment.plant_type if treatment.plant_type else kind.name in self.types
        return min(kind.max_people, self.max_people) if is_offered else 0.0


@dataclass(frozen=True)
class RiverLimits:
    """Those that every goal must keep, and where they and the DO standard apply."""

    ammonia_mg_l: float = math.inf
    phosphorus_mg_l: float = math.inf
    whole_river: bool = False
    """Otherwise only in water that the plan's effluent reaches."""

    @property
    def has_any(self) -> bool:
        """Whether a nutrient has a limit."""
        return min(self.ammonia_mg_l, self.phosphorus_mg_l) < math.inf


@dataclass(frozen=True, eq=False)
class SewerProblem:
    people: Ints
    """At each node."""
    links: Sequence[Link]
    sites: Sequence[Site]
    rules: Rules
    prices: Prices
    rivers: Sequence[River] = ()
    """Each comes before the one that it flows into."""
    limits: RiverLimits = RiverLimits()

    @cached_property
    def plant_options(self) -> list[tuple[Site, Treatment]]:
        """Each treatment of each site, in order."""
        return [(site, treatment) for site in self.sites for treatment in site.treatments]

    @cached_property
    def tails(self) -> Ints:
        return np.array([(link.start, link.end) for link in self.links], dtype=np.int64).reshape(-1)

    @cached_property
    def heads(self) -> Ints:
        return self.tails.reshape(-1, 2)[:, ::-1].reshape(-1)

    def room_at(self, site: Site) -> float:
        """Return the greatest load that any plant on the site can take."""
        return max(site.most_people(each, kind) for each in site.treatments for kind in self.prices.plants)

    def profile(self, arc: int) -> tuple[Floats, Floats]:
        """Chainage and ground level in the direction of flow."""
        link = self.links[arc // 2]
        if arc % 2:
            return link.chainage_m[-1] - link.chainage_m[::-1], link.ground_m[::-1]
        return link.chainage_m, link.ground_m


@dataclass(frozen=True)
class Goal:
    """The least cost with oxygen of at least `standard_mg_l`; or the most oxygen within `budget`."""

    most_oxygen: bool = False
    standard_mg_l: float = -math.inf
    budget: float = math.inf

    @property
    def needs_river(self) -> bool:
        return self.most_oxygen or self.standard_mg_l > -math.inf
