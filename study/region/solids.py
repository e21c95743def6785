"""Where the region's dry solids go."""

from collections.abc import Iterator

from study.core.runs import Run
from study.core.schema import Row
from study.planners.codigestion.settings import BlendSettings
from study.region import TO_BIOSOLIDS
from study.region.gathering import Region, biosolids_point, placed_share


def _own_solids_fed(run: Run, balance: Row) -> float:
    """A run of format 1 kept only what is left of them."""
    if "own_solids_fed_t_d" in balance:
        return float(balance["own_solids_fed_t_d"])
    surviving = 1 - BlendSettings(run.settings).sludge_destroyed_percent / 100
    return float(balance["own_dry_t_d"] / surviving) if surviving else 0.0


def solids_flows(region: Region) -> Iterator[Row]:
    run = region.plans["codigestion"]
    balances, dispatch = run.summary["balances"], run.tables["dispatch"]

    def total(column: str, kind: str) -> float:
        return float(sum(row[column] for row in dispatch if row["kind"] == kind))

    fed = {
        "Digesters' own sludge": sum(_own_solids_fed(run, row) for row in balances),
        "Other plants' sludge": total("solids_sent_t_d", "sludge"),
        "Industrial waste": total("solids_sent_t_d", "industrial"),
    }
    digestate = sum(row["dry_t_d"] for row in balances)
    placed = outlet_share = 0.0
    if region.takes_over(TO_BIOSOLIDS.name, "biosolids"):
        point = biosolids_point(region, region.plans["biosolids"])
        # The plan may also hold the cake of plants with no digester.
        placed = min(point["dry_t"] / point["days"], digestate * placed_share(region, run, "dry_t_d"))
        outlet_share = (point.get("outlet_dry_t") or 0.0) / point["dry_t"]
    flows = [
        *((source, "Digesters", amount) for source, amount in fed.items()),
        ("Other plants' sludge", "Composted", total("solids_left_t_d", "sludge")),
        ("Digesters", "Turned to biogas", sum(fed.values()) - digestate),
        ("Digesters", "Planned fields", placed * (1 - outlet_share)),
        ("Digesters", "Landfill or incineration", placed * outlet_share),
        ("Digesters", "Spread elsewhere", digestate * (1 - placed_share(region, run, "dry_t_d"))),
    ]
    yield from (
        {"from": start, "to": end, "dry_t_d": amount} for start, end, amount in flows if amount > 1e-9
    )
