"""The keys of a plant's `--json`: a design of either model, or the check of one that exists."""

from typing import Any

from pydantic import Field

from study.core.details import Stored, StoredRows, Summary
from study.core.schema import Row


class Basis(Stored):
    population_equivalent: float
    peak_m3_d: float
    sludge_age_safety: float


class EveryDay(Stored):
    """How a plant that was designed for a few periods fares on all the days of its influent."""

    days: int
    above_a_limit: int
    inoperable: list[str]
    cost_per_year: float | None


class Simulated(Stored):
    """What the simulation gives for a design of the paper's model."""

    effluent: StoredRows
    averages: dict[str, Any]


class DynamicSummary(Summary):
    """How a plant fares in two weeks with a daily swing and a storm. A day's mean is weighted by flow."""

    works: bool
    """Whether every limit holds on every day."""
    exceeds: list[str]
    ammonia_worst_day_mg_l: float
    ammonia_worst_2h_mg_l: float
    worst_day_mg_l: dict[str, float]
    worst_2h_mg_l: dict[str, float]
    """Both are by pollutant."""
    blanket_highest_m: float
    period: str
    temperature_c: float
    peak_factor: float
    storm_m3_d: float


class PlantAdditions(Summary):
    """What the checks that follow a design find."""

    works: bool | None = None
    """None if the plant was not simulated."""
    simulated: Simulated | None = None
    dynamic: DynamicSummary | None = None
    every_day: EveryDay | None = None
    load_pe: float | None = None
    capacity_pe: float | None = None
    spare_pe: float | None = None
    first_limit: Row | None = None
    checks: StoredRows = ()
    """These five are an existing plant's."""


class PlantSummary(PlantAdditions):
    technologies: dict[str, str]
    volumes_m3: dict[str, float]
    effluent: StoredRows
    operation: StoredRows
    averages: dict[str, Any] = Field(default_factory=dict)
    """The year's mean of each main stream, and its electricity and methane."""
    costs: dict[str, float] = Field(default_factory=dict)
    costs_by_line: dict[str, float] = Field(default_factory=dict)
    investment: float | None = None
    secondary_m2: float | None = None
    treats_reject: bool = False
    is_quaternary: bool = False
    co2e_t_per_year: float | None = None
    basis: Basis | None = None
    imbalance_percent: dict[str, float] = Field(default_factory=dict)
