"""The keys of a co-digestion plan's `--json`."""

from collections.abc import Mapping

from study.core.details import Stored, StoredRows, Summary


class Totals(Stored):
    """A year's, for the whole region. One that is None rests on a figure that was left blank."""

    benefit_per_year: float | None
    exposure_cost_per_year: float | None
    """The price on the trucks' nuisance. It is part of the benefit, but is paid to nobody."""
    cost_per_year: float | None
    electricity_kwh_per_year: float | None
    co2e_t_per_year: float | None
    co2e_composting_t_per_year: float | None
    co2e_spreading_t_per_year: float | None
    co2e_trucks_t_per_year: float | None
    co2e_displaced_t_per_year: float | None
    co2e_leakage_t_per_year: float | None
    truck_km_per_year: float | None
    exposure_km_per_year: float | None

    @property
    def cash_benefit(self) -> float:
        """The gain in money against delivering nothing."""
        return (self.benefit_per_year or 0.0) + (self.exposure_cost_per_year or 0.0)


class Investment(Stored):
    """Against the best plan that builds nothing, if there is one."""

    capital: float
    gain_per_year: float | None
    payback_years: float | None
    net_present_value: float | None


class Search(Stored):
    """The objective over a heuristic's repetitions."""

    repetitions: int
    feasible: int
    best: float
    mean: float
    worst: float
    deviation: float
    gap_percent: float | None
    is_proven: bool


class ConfidenceTest(Stored):
    tested_percent: float
    samples: int
    levels: StoredRows


class BlendAdditions(Summary):
    """What only some solves find."""

    cuts: int = 0
    bound_without_cuts: float | None = None
    investment: Investment | None = None
    search: Search | None = None
    confidence: ConfidenceTest | None = None


class BlendSummary(BlendAdditions):
    flows: StoredRows
    digesters: StoredRows
    balances: StoredRows
    opex: Mapping[str, float | None]
    """Costs are negative, as in the 2021 paper."""
    totals: Totals
    breaches: StoredRows
    ramps: StoredRows = ()
    building: StoredRows = ()
    left_out: StoredRows = ()


class NoPlanSummary(Summary):
    flows: StoredRows
    digesters: StoredRows


NO_PLAN = NoPlanSummary(flows=[], digesters=[])
