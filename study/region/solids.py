"""Where the region's dry solids go."""

from collections.abc import Iterator

from study.core.schema import Row
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BlendSummary
from study.region.gathering import Region


def solids_flows(region: Region) -> Iterator[Row]:
    run = region.plans["codigestion"]
    balances, dispatch = BlendSummary.of(run).balances, run.tables["dispatch"]

    def total(column: str, kind: str) -> float:
        return float(sum(row[column] for row in dispatch if row["kind"] == kind))

    fed = {
        "Digesters' own sludge": sum(row["own_solids_fed_t_d"] for row in balances),
        "Other plants' sludge": total("solids_sent_t_d", "sludge"),
        "Industrial waste": total("solids_sent_t_d", "industrial"),
    }
    digestate = sum(row["dry_t_d"] for row in balances)
    taken = sum(row["dry_t_d"] for row in region.placed)
    spread = disposed = 0.0
    if taken:
        point = region.biosolids_point
        # The plan may also hold the cake of plants with no digester.
        placed = min(point["dry_t"] / point["days"], taken)
        disposed = placed * (point.get("outlet_dry_t") or 0.0) / point["dry_t"]
        spread = placed - disposed
    elsewhere = (digestate - taken) * BlendSettings(run.settings).spreads_digestate
    flows = [
        *((source, "Digesters", amount) for source, amount in fed.items()),
        ("Other plants' sludge", "Composted", total("solids_left_t_d", "sludge")),
        ("Digesters", "Turned to biogas", sum(fed.values()) - digestate),
        ("Digesters", "Planned fields", spread),
        ("Digesters", "Landfill or incineration", disposed + digestate - taken - elsewhere),
        ("Digesters", "Spread elsewhere", elsewhere),
    ]
    yield from (
        {"from": start, "to": end, "dry_t_d": amount} for start, end, amount in flows if amount > 1e-9
    )
