"""The keys of the regional summary's `--json`."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum

from pydantic import Field

from study.core.details import Stored, StoredRows, Summary
from study.core.ledger import Action
from study.core.runs import Run


class Part(StrEnum):
    """A group of the ledger's rows. Scripts read these names."""

    NETWORK = "Sewers and pumps"
    PLANTS = "Plants"
    DESIGNED = "Designed plant"
    OTHER_PLANTS = "Other plants"
    CODIGESTION = "Co-digestion"
    BIOSOLIDS = "Biosolids"


class Saving(Stored):
    planner: str
    instead: str
    """The alternative, in words that follow "with"."""
    per_year: float
    overlap_per_year: float


class MainDesign(Stored):
    """What the totals make of the plant planner's own design."""

    site: str | None
    """The plant that it is for, in words."""
    action: str | None
    """What the plan does with that plant. None if the design is left out of the totals."""
    treats_own_sludge: bool


class RegionSummary(Summary):
    cost_per_year: float
    electricity_mwh_per_year: float
    co2e_t_per_year: float
    truck_km_per_year: float
    exposure_km_per_year: float
    investment: float | None = None
    opex_per_year: float | None = None
    savings: Sequence[Saving] = ()
    min_do_mg_l: float | None
    max_ammonia_mg_l: float | None = None
    max_phosphorus_mg_l: float | None = None
    """Like the last, only where it has a standard."""
    runs: dict[str, int]
    parts: StoredRows
    solids: StoredRows
    main_design: MainDesign | None = None
    skipped: dict[str, str] = Field(default_factory=dict)
    programme: int | None = None
    """The master plan's run, which the next four are from."""
    npv: float | None = None
    baseline_npv: float | None = None
    charge_per_m3: float | None = None
    charge_per_household: float | None = None


def upgrade(run: Run) -> Run:
    """Give a summary of an earlier release, which always built its one designed plant, today's keys."""
    if "main_design" in run.summary or "plant" not in run.summary["runs"]:
        return run
    design = MainDesign(
        site=None, action=Action.BUILD.value, treats_own_sludge="codigestion" not in run.summary["runs"]
    )
    return replace(run, summary={**run.summary, "main_design": design.stored()})
