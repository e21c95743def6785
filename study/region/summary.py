"""The region's totals. Where two planners price the same thing, only the more detailed one counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from optimisation.units import DAYS_PER_YEAR
from study import catalogue
from study.core.errors import InputError
from study.core.inputs import changes_since
from study.core.jobs import Job
from study.core.origins import origins_of
from study.core.runs import Outcome, Run
from study.core.schema import Row
from study.core.verdicts import staleness_of
from study.planners.codigestion.layers import GENERATORS
from study.planners.codigestion.settings import BlendSettings
from study.planners.sewers.appraisal import PlantCosts, separate_plants
from study.planners.sewers.problem import prices_of
from study.planners.sewers.river_settings import LEVELS
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.treatment import treatment_of
from study.region import TO_BIOSOLIDS, TO_GENERATOR, TO_GENERATORS, TO_INFLUENT
from study.region.handing import plant_of_influent
from study.region.parameters import SummaryParameters
from study.region.results import MEASURES, SOLIDS, TOTALS
from study.region.sewers_plan import load_of_sludge, mean_flow_m3_d


@dataclass(frozen=True)
class _Region:
    job: Job
    plans: dict[str, Run]
    handed: dict[str, dict[str, Any]]
    """The facts of each handover in force, by tool."""

    @property
    def parameters(self) -> SummaryParameters:
        return SummaryParameters(self.job.parameters)

    def part(
        self,
        name: str,
        cost: float,
        kwh: float = 0,
        co2e_t: float = 0,
        *,
        investment: float | None = None,
        truck_km: float | None = None,
        exposure_km: float | None = None,
    ) -> Row:
        """Electricity and trucks add their own emissions."""
        settings = BlendSettings(self.job.inputs.settings)
        co2e_t += kwh * settings.grid_kg_co2e_per_kwh / 1000
        co2e_t += (truck_km or 0) * settings.truck_kg_co2e_per_km / 1000
        return {
            "part": name,
            "cost": cost,
            "electricity_mwh": kwh / 1000 or None,
            "co2e_t": co2e_t or None,
            "truck_km": truck_km,
            "exposure_km": exposure_km,
            "investment": investment or None,
        }

    def takes_over(self, tool: str, planner: str) -> dict[str, Any] | None:
        """The handover's facts, if the planner that it feeds has a plan."""
        return self.handed.get(tool) if planner in self.plans else None


def summarise(job: Job) -> Outcome:
    region = _gather(job)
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
    solids = list(_solids(region)) if "codigestion" in region.plans else []
    sewers = region.plans.get("sewers")
    return Outcome(
        summary={
            **{f"{name}_per_year": total for name, total in totals.items()},
            "investment": investment,
            "min_do_mg_l": sewers.summary["min_do_mg_l"] if sewers else None,
            "runs": {planner: run.id for planner, run in region.plans.items()},
            "parts": parts,
            "solids": solids,
        },
        tables={
            TOTALS.name: [*parts, {"part": "Total", "investment": investment, **totals}],
            SOLIDS.name: solids,
        },
    )


def _gather(job: Job) -> _Region:
    state = job.inputs.state
    latest = {name: state.latest_run(name) for name in catalogue.PLANNERS}
    plans = {
        name: job.inputs.run(run.id) for name, run in latest.items() if run and run.status != "infeasible"
    }
    if not plans:
        raise InputError("There is no plan to add up. Solve first.")
    origins = origins_of(state)
    for name, run in plans.items():
        if alert := staleness_of(changes_since(job.inputs, run)):
            job.warn(f"The {name} plan. {alert}")
    for origin in origins:
        if origin.planner in plans and origin.source(state) is not plans[origin.planner]:
            job.warn(f"The {origin.layer} layer came from another {origin.planner} plan than the latest.")
    # Pooled digestate is handed over in the days, and its depot is only a position.
    handed = {
        origin.tool: dict(origin.facts) for origin in origins if origin.layer != "depot" or origin.facts
    }
    for tool, first, second in (
        (TO_INFLUENT, "sewers", "plant"),
        (TO_GENERATORS, "sewers", "codigestion"),
        (TO_BIOSOLIDS, "codigestion", "biosolids"),
    ):
        if first in plans and second in plans and tool.name not in handed:
            job.warn(
                f"The {second} plan was not fed by the {first} plan, so the two are added as separate works."
            )
    return _Region(job, plans, handed)


def _sewers(region: _Region, run: Run) -> Iterator[Row]:
    summary, designed = run.summary, region.takes_over(TO_INFLUENT.name, "plant")
    cost = summary["sewer_cost_per_year"] + summary["pump_cost_per_year"]
    yield region.part(
        "Sewers and pumps",
        cost,
        summary["pumping_kwh_per_year"],
        investment=summary.get("network_investment"),
    )
    plants = [row for row in run.tables["built_plants"] if not designed or row["id"] != designed["site"]]
    yield _plants_by_law(
        region,
        "Other plants" if designed else "Plants",
        PlantCosts(*(sum(row[name] for row in plants) for name in ("build_cost", "cost_per_year"))),
        flow_m3_d=sum(row["flow_m3_d"] for row in plants),
        sends_sludge=region.takes_over(TO_GENERATORS.name, "codigestion") is not None,
    )


def _unsewered_plants(region: _Region) -> Iterator[Row]:
    """With no sewer plan, the designed plant is one of the sludge generators, and the rest are plants too."""
    inputs = region.job.inputs
    if "sewers" in region.plans or not (designed := plant_of_influent(inputs.state)):
        return
    others = [row for row in inputs.rows(GENERATORS) if row["kind"] == "sludge" and row["id"] != designed]
    if loads_pe := [load_of_sludge(row) for row in others]:
        settings = SewerSettings(inputs.settings)
        level = treatment_of(LEVELS[0] if settings.level == "any" else settings.level, settings)
        yield _plants_by_law(
            region,
            "Other plants",
            separate_plants(loads_pe, prices_of(inputs), level.cost_factor),
            flow_m3_d=mean_flow_m3_d(sum(loads_pe), settings),
            sends_sludge="codigestion" in region.plans,
        )


def _plants_by_law(
    region: _Region, name: str, costs: PlantCosts, flow_m3_d: float, sends_sludge: bool
) -> Row:
    """The laws are for whole works, so the sludge's share comes off where co-digestion prices it."""
    kept = 1 - SewerSettings(region.job.inputs.settings).sludge_share / 100 if sends_sludge else 1.0
    kwh = flow_m3_d * DAYS_PER_YEAR * region.parameters.plant_kwh_per_m3
    return region.part(name, kept * costs.per_year, kwh, investment=kept * costs.investment)


def _plant(region: _Region, run: Run) -> Iterator[Row]:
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
    yield from _unsewered_plants(region)


def _placed_share(region: _Region, run: Run, column: str) -> float:
    """How much of the digestate the biosolids plan has taken over."""
    taken, balances = region.takes_over(TO_BIOSOLIDS.name, "biosolids"), run.summary["balances"]
    placed = sum(row[column] for row in balances if taken and row["id"] in taken["digesters"])
    return placed / (sum(row[column] for row in balances) or 1)


def _codigestion(region: _Region, run: Run) -> Iterator[Row]:
    """Dewatering stays here: the biosolids plan pays for polymer and lime, and not for the machines."""
    totals, disposal = run.summary["totals"], -run.summary["opex"]["digested_sludge"]
    yield region.part(
        "Co-digestion",
        totals["cost_per_year"] - disposal * _placed_share(region, run, "dry_t_d"),
        -totals["electricity_kwh_per_year"],
        totals["co2e_t_per_year"] - totals["co2e_trucks_t_per_year"],
        investment=sum(row["tank_cost"] + row["engine_cost"] for row in run.tables.get("building", ())),
        truck_km=totals["truck_km_per_year"],
        exposure_km=totals["exposure_km_per_year"],
    )


def _point(region: _Region, run: Run) -> Row:
    front, number = run.tables["front"], region.parameters.point
    if number and number > len(front):
        raise InputError(f"The biosolids front has {len(front)} points, so there is no point {number}.")
    return front[(number or len(front)) - 1]


def _biosolids(region: _Region, run: Run) -> Iterator[Row]:
    """The planned days stand for the year. The price on exposure is no payment, so it is left out."""
    point = _point(region, run)
    scale = DAYS_PER_YEAR / point["days"]
    haulage = {name: point[name] and point[name] * scale for name in ("truck_km", "exposure_km")}
    yield region.part("Biosolids", (point["cost"] - point["exposure_cost"]) * scale, **haulage)


def _own_solids_fed(run: Run, balance: Row) -> float:
    """A run of format 1 kept only what is left of them."""
    if "own_solids_fed_t_d" in balance:
        return float(balance["own_solids_fed_t_d"])
    surviving = 1 - BlendSettings(run.settings).sludge_destroyed_percent / 100
    return float(balance["own_dry_t_d"] / surviving) if surviving else 0.0


def _solids(region: _Region) -> Iterator[Row]:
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
        point = _point(region, region.plans["biosolids"])
        # The plan may also hold the cake of plants with no digester.
        placed = min(point["dry_t"] / point["days"], digestate * _placed_share(region, run, "dry_t_d"))
        outlet_share = (point.get("outlet_dry_t") or 0.0) / point["dry_t"]
    flows = [
        *((source, "Digesters", amount) for source, amount in fed.items()),
        ("Other plants' sludge", "Composted", total("solids_left_t_d", "sludge")),
        ("Digesters", "Turned to biogas", sum(fed.values()) - digestate),
        ("Digesters", "Planned fields", placed * (1 - outlet_share)),
        ("Digesters", "Landfill or incineration", placed * outlet_share),
        ("Digesters", "Spread elsewhere", digestate * (1 - _placed_share(region, run, "dry_t_d"))),
    ]
    yield from (
        {"from": start, "to": end, "dry_t_d": amount} for start, end, amount in flows if amount > 1e-9
    )
