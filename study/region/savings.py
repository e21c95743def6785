"""What the plans save. Each saving is measured with the earlier plans held fixed, so they can be added."""

from collections.abc import Iterator

from optimisation.units import DAYS_PER_YEAR
from study.core.ledger import Entry, Item, total_of
from study.planners.biosolids.summary import FrontSummary
from study.planners.codigestion import ledger as codigestion
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendSummary
from study.planners.sewers import ledger as sewers
from study.planners.sewers.summary import SewerSummary
from study.region.gathering import Region
from study.region.totals import Saving

_INSTEAD = {"today": "sludge handled as it is today", "alone": "no truck sent to a digester"}


def savings_of(region: Region, ledger: list[Entry]) -> Iterator[Saving]:
    """Yield a saving for each plan whose alternative has a price."""
    layout, blend, cake = map(region.plans.get, ("sewers", "codigestion", "biosolids"))
    # That price has no outfalls and may have no sites. So it shows what a plan saves at least, but no loss.
    alone = SewerSummary.of(layout).own_plants_cost_per_year if layout else None
    if layout and alone and (saved := alone - total_of(sewers.ledger_of(layout)).cost_per_year) > 0:
        yield Saving(planner="sewers", instead="a plant in every town", per_year=saved, overlap_per_year=0)
    outlet_only = FrontSummary.of(cake).outlet_only_cost if cake else None
    if blend:
        overlap = _overlap(region, outlet_only / region.biosolids_point["dry_t"]) if outlet_only else 0.0
        case = BlendSummary.of(blend).business_case
        saved = (case.saving_per_year if case else BlendSummary.of(blend).totals.cash_benefit) - overlap
        yield Saving(
            planner="codigestion",
            instead=_INSTEAD[case.baseline] if case else "nothing delivered to a digester",
            per_year=saved,
            overlap_per_year=overlap,
        )
    if outlet_only is not None:
        planned = total_of(entry for entry in ledger if entry.planner == "biosolids").cost_per_year
        saved = outlet_only * DAYS_PER_YEAR / region.biosolids_point["days"] - planned
        yield Saving(planner="biosolids", instead="no cake spread", per_year=saved, overlap_per_year=0)


def _overlap(region: Region, outlet_per_t: float) -> float:
    """Co-digestion may count on spreading its digestate, which is the biosolids plan's saving to claim."""
    blend = region.plans["codigestion"]
    if not (all_dry_t := DAYS_PER_YEAR * sum(row["dry_t_d"] for row in BlendSummary.of(blend).balances)):
        return 0.0
    entries = codigestion.digester_entries(blend, BlendSettings(blend.settings))
    counted = total_of(entry for entry in entries if entry.asset == Item.CAKE)
    added_t = DAYS_PER_YEAR * sum(row["delivered_dry_t_d"] for row in region.placed)
    delivered_t_d = sum(row["delivered_dry_t_d"] for row in BlendSummary.of(blend).balances)
    if (case := BlendSummary.of(blend).business_case) and delivered_t_d:
        added_t *= case.added_digestate_dry_t_d / delivered_t_d
    return float(added_t * (outlet_per_t - counted.cost_per_year / all_dry_t))
