"""What the master plan adds to the regional summary: the ledger's years, and the saving."""

from dataclasses import replace

from optimisation.money import present_worth_factor
from study.core.ledger import Action, Entry, Item
from study.core.runs import Run
from study.planners.sewers.settings import SewerSettings
from study.region.programme.results import SEWERS, Decision, ProgrammeSummary
from study.region.totals import Saving


def with_years(ledger: list[Entry], programme: Run) -> list[Entry]:
    """Give each row that has CAPEX the year in which the master plan first spends on that asset."""
    summary = ProgrammeSummary.of(programme)
    laid = {SEWERS.key_of(row): row["built_year"] for row in programme.tables[SEWERS.name]}
    projects = list(reversed(summary.projects))
    by_asset = {(row["site"], row["asset"]): row["year"] for row in projects}
    by_site = {row["site"]: row["year"] for row in projects if row["action"] == Action.BUILD}
    by_site |= {row["id"]: row["year"] for row in summary.plants if row["decision"] != Decision.KEEP}

    def year_of(entry: Entry) -> int | None:
        if entry.asset in (Item.SEWER, Item.PUMP_STATION):
            return laid.get(entry.site)
        if entry.planner == "codigestion":
            return by_asset.get((entry.site, entry.asset.value))
        return by_site.get(entry.site, summary.years[0]["year"])

    return [replace(entry, year=year_of(entry)) if entry.capex else entry for entry in ledger]


def saving_of(programme: Run) -> Saving:
    """Return what the sewers and plants save, as an equal amount each year. Sludge has its own saving."""
    summary, settings = ProgrammeSummary.of(programme), SewerSettings(programme.settings)
    # The NPV counts each year's money at its start.
    worth = 1 + present_worth_factor(settings.discount_rate / 100, settings.years - 1)
    saved = summary.baseline_npv - (summary.npv - summary.sludge_npv)
    return Saving(planner="sewers", instead="business as usual", per_year=saved / worth, overlap_per_year=0)
