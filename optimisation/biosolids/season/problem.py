"""A season's problem and its plans. Dry tonnes are sludge solids before lime; wet tonnes are as hauled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from optimisation.arrays import Floats, Mask
from optimisation.biosolids.problem import Haulers, Processing

YEAR_DAYS = 365
METAL_MEAN_YEARS = 10
ROTATION_YEARS = 3
AUTUMN_DAYS = 92
"""An application within this many days before a season that starts in autumn is of the same autumn."""
SOIL_T_HA = 3000.0
"""The topsoil into which metals mix: 20 cm at 1.5 t/m³ (assumed)."""


@dataclass(frozen=True)
class Rules:
    """A limit that a rule set lacks is infinite."""

    ceiling_mg_kg: Floats
    lifetime_kg_ha: Floats
    yearly_kg_ha: Floats
    """As a mean over METAL_MEAN_YEARS."""
    soil_mg_kg: Floats
    total_n_kg_ha: float
    """In a year."""
    dry_t_ha: float
    dry_years: float
    """The span to which `dry_t_ha` applies."""
    organic_n_share: float
    ammonia_share: float
    total_n_share: float
    """The crop gets the first two shares in the first year, and at least this share of all the nitrogen."""
    later_n_shares: tuple[float, float]
    """Of all the nitrogen, in the second and third years."""
    slope_percent: float
    frost_c: float
    """Nothing is spread on a day whose lowest temperature is below this."""
    phosphorus_years: float | None = None
    """The span over which a field may get no more phosphorus than its crops remove. None is no limit."""
    autumn_n_kg_ha: float = math.inf
    autumn_ammonia_kg_ha: float = math.inf


@dataclass(frozen=True)
class Analysis:
    nitrogen_kg_t: float
    ammonia_kg_t: float
    metals_mg_kg: Floats
    """NaN where it was not measured."""
    phosphorus_kg_t: float = 0.0


@dataclass(frozen=True)
class Source:
    """One plant. `km` and `social_impact` are by field, and NaN where no truck can go."""

    processing: Processing
    analysis: Analysis
    km: Floats
    social_impact: Floats
    store_t: float
    """The most that its store may hold overnight. Part loads may always wait."""
    stock_t: float | None
    """In store at the start. None makes the season a cycle, which starts with what it ends with."""


@dataclass(frozen=True)
class Application:
    """One that is already on record. `day` counts from the season's first, so it is usually negative."""

    field: int
    day: int
    dry_t_ha: float
    nitrogen_kg_ha: float
    available_n_kg_ha: float
    """In its first year."""
    metals_kg_ha: Floats
    phosphorus_kg_ha: float = 0.0
    ammonia_kg_ha: float = 0.0


@dataclass(frozen=True)
class Land:
    """One value for each field. A slope or a soil's metal that is not known is NaN."""

    spreadable_ha: Floats
    n_need_kg_ha: Floats
    """The crop's, less what the soil and other fertiliser give."""
    capacity_t: Floats
    """In wet tonnes. Infinite where none is typed."""
    slope_percent: Floats
    soil_mg_kg: Floats
    """Fields by metals."""
    closed: Mask
    """Days by fields: the closed periods."""
    threshold: Floats
    """Days by fields, after wind."""
    earlier: tuple[Application, ...] = ()
    least_t: Mapping[int, float] = field(default_factory=dict)
    """The wet tonnes that some fields must receive, by their position."""
    p_removal_kg_ha: Floats | None = None
    """The phosphorus that the crop takes off in a year. NaN, or None for all, where it is not known."""


@dataclass(frozen=True)
class Rotation:
    shares: Floats
    """By field: this year's share of what it may take in `ROTATION_YEARS`."""
    new_year_day: int
    """Any first of January, counted from the season's first day."""

    def calendar_year(self, day: int) -> int:
        return math.floor((day - self.new_year_day + 0.5) / 365.25)


@dataclass(frozen=True)
class SeasonProblem:
    """Cake may leave on the day on which it is made. Weather and the odour model are alike at all plants."""

    sources: tuple[Source, ...]
    land: Land
    rules: Rules | None
    """With none, only typed capacities, closed periods and thresholds bind."""
    haulers: Haulers
    working: Mask
    """The days of the week on which cake may be spread, by day."""
    payload_t: float
    store_per_t: float
    """For each wet tonne of store, over the season."""
    outlet_per_t: float | None
    """For each wet tonne, haulage included. None if there is no outlet."""
    rotation: Rotation | None = None
    """With none, the season may use up what later years would need."""
    autumn: Mask | None = None
    """By day: when the autumn's limits hold."""

    @property
    def day_count(self) -> int:
        return len(self.working)

    @property
    def temperature_c(self) -> Floats:
        return self.sources[0].processing.days.temperature_c


class Recipe(NamedTuple):
    """How a day's cake is made. Each recipe's cake is stored apart."""

    source: int
    centrifuges: int
    lime_kg_t: float


class Delivery(NamedTuple):
    day: int
    hauler: int
    field: int
    recipe: Recipe
    loads: int


class Disposal(NamedTuple):
    """Cake sent to the outlet."""

    day: int
    recipe: Recipe
    wet_t: float


@dataclass(frozen=True, eq=False)
class SeasonPlan:
    recipes: tuple[tuple[Recipe, ...], ...]
    """Sources by days."""
    opening_t: dict[Recipe, float]
    """The wet tonnes in store at the start."""
    deliveries: tuple[Delivery, ...]
    disposals: tuple[Disposal, ...]
