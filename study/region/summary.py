"""The region's totals. Where two planners price the same thing, only the more detailed one counts."""

from collections.abc import Iterator

from optimisation.units import DAYS_PER_YEAR
from study.core.jobs import Job
from study.core.runs import Outcome, Run
from study.core.schema import Row, Rows
from study.planners.codigestion.layers import GENERATORS
from study.planners.sewers.appraisal import separate_plants
from study.planners.sewers.problem import prices_of
from study.planners.sewers.river_settings import LEVELS
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.treatment import treatment_of
from study.region import TO_GENERATOR, TO_GENERATORS, TO_INFLUENT
from study.region.gathering import Region, biosolids_point, gather, placed_share
from study.region.handing import plant_of_influent
from study.region.results import MEASURES, OTHER_PLANTS, SOLIDS, TOTALS
from study.region.savings import savings_of
from study.region.sewers_plan import load_of_sludge, mean_flow_m3_d
from study.region.solids import solids_flows


def summarise(job: Job) -> Outcome:
    region = gather(job)
    parts = [
        row
        for planner, rows_of in (
            ("sewers", _sewers),
            ("plant", _plant),
            ("codigestion", _codigestion),
            ("biosolids", _biosolids),
        )
        if planner in region.plans
        for row in rows_of(region, region.plans[planner])
    ]
    totals = {each.name: sum(row[each.name] or 0 for row in parts) for each in MEASURES}
    investment = sum(row["investment"] or 0 for row in parts)
    solids = list(solids_flows(region)) if "codigestion" in region.plans else []
    sewers = region.plans.get("sewers")
    return Outcome(
        summary={
            **{f"{name}_per_year": total for name, total in totals.items()},
            "investment": investment,
            "savings": list(savings_of(region)),
            "min_do_mg_l": sewers.summary["min_do_mg_l"] if sewers else None,
            "runs": {planner: run.id for planner, run in region.plans.items()},
            "parts": parts,
            "solids": solids,
        },
        tables={
            TOTALS.name: [*parts, {"part": "Total", "investment": investment, **totals}],
            SOLIDS.name: solids,
        }
        | ({OTHER_PLANTS.name: others} if (others := _unsewered_plants(region)) else {}),
    )


def _sewers(region: Region, run: Run) -> Iterator[Row]:
    summary, designed = run.summary, region.takes_over(TO_INFLUENT.name, "plant")
    cost = summary["sewer_cost_per_year"] + summary["pump_cost_per_year"]
    yield region.part(
        "Sewers and pumps",
        cost,
        summary["pumping_kwh_per_year"],
        investment=summary.get("network_investment"),
    )
    plants = [row for row in run.tables["built_plants"] if not designed or row["id"] != designed["site"]]
    kept = _kept_share(region, sends_sludge=region.takes_over(TO_GENERATORS.name, "codigestion") is not None)
    cost, investment, flow_m3_d = (
        sum(row[name] for row in plants) for name in ("cost_per_year", "build_cost", "flow_m3_d")
    )
    name = "Other plants" if designed else "Plants"
    yield region.part(name, kept * cost, _electricity_kwh(region, flow_m3_d), investment=kept * investment)


def _unsewered_plants(region: Region) -> Rows:
    """With no sewer plan, the designed plant is one of the sludge generators, and the rest are plants too."""
    inputs = region.job.inputs
    if (
        "sewers" in region.plans
        or "plant" not in region.plans
        or not (designed := plant_of_influent(inputs.state))
    ):
        return []
    settings, prices, rows = SewerSettings(inputs.settings), prices_of(inputs), []
    level = treatment_of(LEVELS[0] if settings.level == "any" else settings.level, settings)
    factor = level.cost_factor * _kept_share(region, sends_sludge="codigestion" in region.plans)
    for row in inputs.rows(GENERATORS):
        if row["kind"] == "sludge" and row["id"] != designed:
            load_pe = load_of_sludge(row)
            costs = separate_plants([load_pe], prices, factor)
            rows.append(
                {"id": row["id"], "name": row["name"], "load_pe": load_pe}
                | {"investment": costs.investment, "cost": costs.per_year}
            )
    return rows


def _kept_share(region: Region, sends_sludge: bool) -> float:
    """The cost laws are for whole works, so the sludge's share comes off where co-digestion prices it."""
    return 1 - SewerSettings(region.job.inputs.settings).sludge_share / 100 if sends_sludge else 1.0


def _electricity_kwh(region: Region, flow_m3_d: float) -> float:
    """A year's, at plants that were not designed."""
    return flow_m3_d * DAYS_PER_YEAR * region.parameters.plant_kwh_per_m3


def _plant(region: Region, run: Run) -> Iterator[Row]:
    digested_elsewhere = any(
        region.takes_over(tool.name, "codigestion") is not None for tool in (TO_GENERATOR, TO_GENERATORS)
    )
    items = [row for row in run.tables["plant_costs"] if row["line"] != "sludge" or not digested_elsewhere]
    cost, kwh, investment = (
        sum(row.get(name) or 0 for row in items) for name in ("per_year", "kwh_per_year", "investment")
    )
    gases = [
        row
        for row in run.tables.get("plant_emissions", ())
        if row["line"] != "sludge" or not digested_elsewhere
    ]
    co2e_t = sum(row["co2e_t_per_year"] for row in gases)
    yield region.part("Designed plant", cost, kwh, co2e_t, investment=investment)
    if others := _unsewered_plants(region):
        cost, investment, load_pe = (
            sum(row[name] for row in others) for name in ("cost", "investment", "load_pe")
        )
        flow_m3_d = mean_flow_m3_d(load_pe, SewerSettings(region.job.inputs.settings))
        yield region.part("Other plants", cost, _electricity_kwh(region, flow_m3_d), investment=investment)


def _codigestion(region: Region, run: Run) -> Iterator[Row]:
    """Dewatering stays here: the biosolids plan pays for polymer and lime, and not for the machines."""
    totals, disposal = run.summary["totals"], -run.summary["opex"]["digested_sludge"]
    yield region.part(
        "Co-digestion",
        totals["cost_per_year"] - disposal * placed_share(region, run, "dry_t_d"),
        -totals["electricity_kwh_per_year"],
        totals["co2e_t_per_year"] - totals["co2e_trucks_t_per_year"],
        investment=sum(row["tank_cost"] + row["engine_cost"] for row in run.tables.get("building", ())),
        truck_km=totals["truck_km_per_year"],
        exposure_km=totals["exposure_km_per_year"],
    )


def _biosolids(region: Region, run: Run) -> Iterator[Row]:
    """The planned days stand for the year. The price on exposure is no payment, so it is left out."""
    point = biosolids_point(region, run)
    scale = DAYS_PER_YEAR / point["days"]
    haulage = {name: point[name] and point[name] * scale for name in ("truck_km", "exposure_km")}
    yield region.part("Biosolids", (point["cost"] - point["exposure_cost"]) * scale, **haulage)
