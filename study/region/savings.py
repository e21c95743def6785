"""What the plans save against doing nothing. Decisions are undone from the last, so the savings add up."""

from collections.abc import Iterator

from optimisation.units import DAYS_PER_YEAR
from study.core.runs import Run
from study.core.schema import Row
from study.planners.codigestion.finding import cash_benefit
from study.region import TO_BIOSOLIDS
from study.region.gathering import Region, biosolids_point


def savings_of(region: Region) -> Iterator[Row]:
    """A row for each plan whose alternative has a price. `instead` names that, to follow the word "with"."""
    sewers, blend, cake = map(region.plans.get, ("sewers", "codigestion", "biosolids"))
    # That price has no outfalls and may have no sites. So it shows what a plan saves at least, but no loss.
    alone = sewers and sewers.summary.get("own_plants_cost_per_year")
    if sewers and alone and alone > sewers.summary["cost_per_year"]:
        yield _saving(sewers, "a plant in every town", alone - sewers.summary["cost_per_year"])
    if blend:
        yield _saving(blend, "nothing delivered to a digester", cash_benefit(blend), _overlap(region, blend))
    if cake and (outlet_only := cake.summary.get("outlet_only_cost")) is not None:
        point = biosolids_point(region, cake)
        saved = outlet_only - point["cost"] + point["exposure_cost"]
        yield _saving(cake, "no cake spread", saved * DAYS_PER_YEAR / point["days"])


def _saving(run: Run, instead: str, alone: float, overlap: float = 0.0) -> Row:
    return {
        "planner": run.planner,
        "instead": instead,
        "per_year": alone - overlap,
        "overlap_per_year": overlap,
    }


def _overlap(region: Region, blend: Run) -> float:
    """Co-digestion may count on spreading its digestate, which is the biosolids plan's saving to claim."""
    taken, balances = region.takes_over(TO_BIOSOLIDS.name, "biosolids"), blend.summary["balances"]
    all_dry_t = DAYS_PER_YEAR * sum(row["dry_t_d"] for row in balances)
    if (
        not taken
        or not all_dry_t
        or not (outlet_only := region.plans["biosolids"].summary.get("outlet_only_cost"))
    ):
        return 0.0
    outlet_per_t = outlet_only / biosolids_point(region, region.plans["biosolids"])["dry_t"]
    counted_per_t = -blend.summary["opex"]["digested_sludge"] / all_dry_t
    added_t_d = sum(row["delivered_dry_t_d"] for row in balances if row["id"] in taken["digesters"])
    return float(DAYS_PER_YEAR * added_t_d * (outlet_per_t - counted_per_t))
