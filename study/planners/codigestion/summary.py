"""The keys of a co-digestion plan's `--json`."""

from collections.abc import Mapping, Sequence
from typing import Literal

from study.core.details import Stored, StoredRows, Summary
from study.core.findings import money
from study.core.schema import join_words

Baseline = Literal["today", "alone"]
BASELINES: dict[Baseline, str] = {
    "today": "today's practice",
    "alone": "the best that each plant could do alone",
}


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


class BusinessCase(Stored):
    """Against the cheaper baseline that keeps the limits. Costs are a year's, with CAPEX annualised."""

    pays: bool
    """Whether it sends any truck to a digester, and saves money."""
    baseline: Baseline
    baseline_is_allowed: bool
    saving_per_year: float
    saving_p10: float | None
    saving_p90: float | None
    cost_per_year: float
    today_cost_per_year: float
    alone_cost_per_year: float | None
    """None if the digesters cannot keep their limits without deliveries."""
    capex: float
    baseline_capex: float
    opex_saving_per_year: float
    payback_years: float | None
    """Of the CAPEX beyond the baseline's. None if it is never paid back."""
    npv: float
    added_digestate_dry_t_d: float
    """Over the baseline's."""
    own_digesters: Sequence[str]
    """Plants at which a digester for their own sludge would pay, and which have no candidate."""

    def why_it_does_not_pay(self, currency: str) -> str:
        baseline, words = BASELINES[self.baseline], "Co-digestion does not pay."
        if self.saving_per_year < 0:
            words += f" This plan costs {money(-self.saving_per_year, currency)} a year more than {baseline}."
        else:
            words += f" No truck to a digester saves anything against {baseline}."
        if self.own_digesters:
            sites = join_words(self.own_digesters, most=6)
            words += f" A digester would pay at {sites}, on that plant's own sludge. Add a candidate there."
        return words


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
    business_case: BusinessCase | None = None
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
    works: StoredRows = ()


class NoPlanSummary(Summary):
    flows: StoredRows
    digesters: StoredRows


NO_PLAN = NoPlanSummary(flows=[], digesters=[])
