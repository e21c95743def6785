"""What a master plan keeps: its tables, the keys of its `--json`, and the details for its view."""

from dataclasses import replace
from enum import StrEnum
from typing import Any

from study.core.details import Details, Stored, StoredRows, Summary
from study.core.ledger import CAPEX
from study.core.schema import ID, LAT, LON, NAME, Field, Layer


class Decision(StrEnum):
    KEEP = "keep"
    UPGRADE = "upgrade"
    EXPAND = "expand"
    CLOSE = "close"
    NEW = "new"


def _year(name: str, label: str, meaning: str = "") -> Field:
    return Field(name, label, "integer", meaning=meaning)


def _money(name: str, label: str, unit: str = "¤", meaning: str = "") -> Field:
    return Field(name, label, unit=unit, meaning=meaning)


_YEAR = _year("year", "Year")
_PER_M3 = Field("charge_per_m3", "Charge", unit="¤/m³", decimals=2)
_PER_HOUSEHOLD = Field("charge_per_household", "Household charge", unit="¤/year", decimals=0)
DECISIONS = Layer(
    "plant_decisions",
    "Decisions",
    (
        ID,
        NAME,
        Field("decision", "Decision", "text", choices=tuple(each.value for each in Decision)),
        replace(_YEAR, meaning="For a plant that is kept, that of its first renewal."),
        Field("joins", "Joins", "text", meaning="The plant that takes its load."),
        Field("load_pe", "Load today", unit="PE", decimals=0),
        Field("final_load_pe", "Load at the end", unit="PE", decimals=0),
        Field("level", "Level at the end", "text"),
        Field("reason", "Reason", "text"),
        Field("next_best", "Next best choice", "text"),
        _money("next_best_cost", "Its extra NPV"),
        Field(
            "assumed", "Assumed", "text", meaning="What was not entered for this plant, and was estimated."
        ),
        LON,
        LAT,
    ),
    "point",
    about="existing_plants",
)
PROJECTS = Layer(
    "projects",
    "Projects",
    (
        _YEAR,
        Field("description", "Project", "text"),
        replace(CAPEX, decimals=0),
        Field("code", "Code", "text", meaning="It stays the same from one run to the next."),
        Field("site", "Site", "text"),
        Field("asset", "Asset", "text"),
        Field("action", "Action", "text"),
        Field("after", "Needs", "text", meaning="The projects that must be ready first."),
        LON,
        LAT,
    ),
    "point",
    key=("code",),
)
YEARS = Layer(
    "programme_years",
    "Cash flow",
    (
        _YEAR,
        _money("capex", "CAPEX"),
        _money("opex", "OPEX"),
        _money("depreciation", "Depreciation", meaning="Of this plan's projects, net of grants."),
        _money("interest", "Interest", meaning="On what is not yet written off, net of grants."),
        _PER_M3,
        _PER_HOUSEHOLD,
        _money("baseline_capex", "Baseline CAPEX"),
        _money("baseline_opex", "Baseline OPEX"),
        replace(_PER_HOUSEHOLD, name="baseline_charge_per_household", label="Baseline household charge"),
        Field("plants", "Plants in use", "integer"),
        Field("min_do_mg_l", "Lowest DO", unit="mg/L", decimals=2),
    ),
    key=("year",),
)
CHARGES = Layer(
    "municipal_charges",
    "Charges by municipality",
    (
        Field("municipality", "Municipality", "text"),
        _YEAR,
        _money("cost", "Cost", "¤/year", "Its share, by load, of each asset that it uses."),
        _PER_M3,
        _PER_HOUSEHOLD,
    ),
    key=("municipality", "year"),
)
SHORTFALLS = Layer(
    "shortfalls",
    "Obligations not yet met",
    (
        ID,
        NAME,
        Field("level", "Level today", "text"),
        Field("required", "Level required", "text"),
        Field("obligation", "Obligation", "text"),
        _year("year", "From", "With the load that the plant has under business as usual."),
    ),
    key=("id", "obligation"),
    about="existing_plants",
)
ENERGY = Layer(
    "energy_balance",
    "Energy balance",
    (
        ID,
        NAME,
        Field("load_pe", "Load", unit="PE", decimals=0),
        Field("used_mwh", "Electricity used", unit="MWh/year"),
        Field("made_mwh", "Electricity made", unit="MWh/year"),
        Field("covered_percent", "Covered", unit="%", decimals=0),
    ),
)
SEWERS = Layer(
    "programme_sewers",
    "Sewers",
    (
        Field("from", "From", "text"),
        Field("to", "To", "text"),
        Field("km", "Length", unit="km"),
        _year("built_year", "Laid in", "Blank if it exists and is not replaced."),
        _year("first_year", "In use from"),
        _year("last_year", "In use until"),
        Field("pumped", "Pumped", "flag"),
        Field("connection", "Course unknown", "flag"),
    ),
    "line",
    key=("from", "to"),
)
RESULTS = (DECISIONS, PROJECTS, YEARS, CHARGES, SHORTFALLS, ENERGY, SEWERS)


class ProgrammeSummary(Summary):
    npv: float
    baseline_npv: float
    residual_value: float
    """At the end of the horizon, and not discounted."""
    capex: float
    """Of all projects, renewals included, and not discounted."""
    charge_per_m3: float
    """Like the next, the one constant charge that has the present worth of the yearly ones."""
    charge_per_household: float
    baseline_charge_per_household: float
    sludge_npv: float
    """The part of `npv` that is the sludge works' CAPEX, less what they save."""
    baseline_faults: list[str]
    """The limits that business as usual breaks."""
    single_layout_npv: float | None
    """Of the layout that is best with today's plants, at its best years."""
    plants: StoredRows
    projects: StoredRows
    years: StoredRows
    municipalities: StoredRows
    sewers_plan: str | None
    """When the sewer plan that holds its final state was made."""


class NoProgrammeSummary(Summary):
    npv: None = None
    baseline_npv: float
    shortfall_year: int | None
    shortfall: float | None


class StoredProgramme(Stored):
    """By node of the problem, so it means something only with the same `basis`."""

    layout: list[int]
    years: list[int]
    sludge_year: int


class Opposite(Stored):
    """The best programme that was found with the other decision for one plant."""

    extra_npv: float | None
    """None if it breaks a limit."""
    breaks: str = ""
    year: int | None = None
    joins: str | None = None


class PlantState(Stored):
    """A plant from one year on, until its next state."""

    year: int
    state: Decision
    load_pe: float


class ProgrammeDetails(Details):
    basis: str
    """A hash of all that the search depends on, apart from effluents and sludge works."""
    baseline: StoredProgramme
    chosen: StoredProgramme
    opposites: dict[str, Opposite]
    states: dict[str, list[PlantState]]
    towns: StoredRows
    on_site: list[str]
    """The towns that may treat on site."""
    rivers: dict[int, dict[str, list[Any]]]
    """The river's profile by column, for the years in which it changes most."""
    budget_per_year: float | None
    standard_mg_l: float | None
