"""Give a co-digestion plan of an earlier release the keys and tables that today's have."""

from collections import Counter
from dataclasses import replace

from optimisation.codigestion.business import LIQUOR_SHARE
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.ledger import shared_out
from study.planners.codigestion.results import (
    BALANCES,
    BLENDS,
    DISPATCH,
    FLOWS,
    INDICATORS,
    MONEY,
    SITE_COSTS,
)
from study.planners.codigestion.settings import BlendSettings


def upgrade(run: Run) -> Run:
    run = _with_site_costs(run)
    if all("liquor_m3_d" in row for row in run.summary["balances"]):
        return run
    balances = [_with_liquor(row) for row in run.summary["balances"]]
    costs = [{"onward_haulage": None, **row} for row in run.tables[SITE_COSTS.name]]
    return replace(
        run,
        summary={**run.summary, "balances": balances},
        tables={**run.tables, BALANCES.name: balances, SITE_COSTS.name: costs},
    )


def _with_liquor(balance: Row) -> Row:
    """The deliveries' share of the nitrogen was not kept."""
    volumes = {
        f"{part}liquor_m3_d": max(
            (balance[f"{part}digestate_m3_d"] or 0) - (balance[f"{part}cake_t_d"] or 0), 0.0
        )
        for part in ("", "delivered_")
    }
    ammonia_kg_d = balance.get("ammonia_kg_d")
    nitrogen = {
        "liquor_n_kg_d": ammonia_kg_d and LIQUOR_SHARE * ammonia_kg_d,
        "delivered_liquor_n_kg_d": None,
    }
    return {**balance, **volumes, **nitrogen}


def _with_site_costs(run: Run) -> Run:
    if SITE_COSTS.name in run.tables:
        return run
    # Those releases kept these figures only under the labels that they showed.
    shown = {row["item"]: row["value"] for row in run.tables[INDICATORS.name]}
    exposure = next(row["per_year"] for row in run.tables[MONEY.name] if row["item"] == "Social exposure")
    totals = {
        "exposure_cost_per_year": exposure and -exposure,
        "co2e_composting_t_per_year": shown["CO₂e from composting"],
        "co2e_spreading_t_per_year": shown["CO₂e from spreading"],
        "co2e_leakage_t_per_year": 0.0,
        **run.summary["totals"],
    }
    balances = [_with_solids_fed(run, row) for row in run.summary["balances"]]
    return replace(
        run,
        summary={**run.summary, "totals": totals, "balances": balances},
        tables={**run.tables, BALANCES.name: balances, SITE_COSTS.name: _site_costs(run)},
    )


def _with_solids_fed(run: Run, balance: Row) -> Row:
    """Format 1 kept only what digestion leaves of a digester's own solids."""
    surviving = 1 - BlendSettings(run.settings).sludge_destroyed_percent / 100
    return {
        "own_solids_fed_t_d": (balance["own_dry_t_d"] or 0.0) / surviving if surviving else 0.0,
        **balance,
    }


def _site_costs(run: Run) -> Rows:
    """Only the region's sums were kept. They are shared out by each site's solids, gas and kilometres."""
    cost = {name: -(amount or 0.0) for name, amount in run.summary["opex"].items()}
    totals, sent, balances = run.summary["totals"], run.tables[DISPATCH.name], run.summary["balances"]
    carried: Counter[str] = Counter()
    for flow in run.tables[FLOWS.name]:
        carried[flow["from"]] += flow["m3_d"] * (flow["km"] or 0)
    left = [row["solids_left_t_d"] if row["kind"] == "sludge" else 0.0 for row in sent]
    km, dry = [carried[row["id"]] for row in sent], [row["dry_t_d"] for row in balances]
    by_generator = {
        "dewatering": shared_out(cost["dewatering_at_generators"], left),
        "disposal": shared_out(cost["undigested_sludge"], left),
        "haulage": shared_out(cost["sludge_haulage"] + cost["industrial_haulage"], km),
        "gate_fees": shared_out(
            cost["gate_fees"], [row["sent_m3_d"] * (row["kind"] != "sludge") for row in sent]
        ),
        "truck_km": shared_out(totals["truck_km_per_year"], km),
        "exposure_km": shared_out(totals["exposure_km_per_year"], km),
    }
    by_digester = {
        "dewatering": shared_out(cost["dewatering_after_digestion"], dry),
        "disposal": shared_out(cost["digested_sludge"], dry),
        "biogas": shared_out(cost["biogas"], [row["biogas_nm3_d"] for row in run.tables[BLENDS.name]]),
    }
    return [
        {"layer": layer.name, "id": row["id"]} | {name: amounts[at] for name, amounts in columns.items()}
        for layer, rows, columns in ((GENERATORS, sent, by_generator), (DIGESTERS, balances, by_digester))
        for at, row in enumerate(rows)
    ]
