"""A simulated plant as result tables and the keys of `solve --json`."""

from typing import Any

from optimisation.plant import chemistry
from optimisation.plant.kinetic.checks import Check
from optimisation.plant.kinetic.costs import IRON_PER_P, emissions_of
from optimisation.plant.kinetic.evaluate import Assessment
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign
from optimisation.plant.kinetic.running import Operated
from optimisation.plant.problem import TANKS as TANK_NAMES
from simulation.plant import asm1
from simulation.plant import layout as at
from simulation.plant.settler import DEPTH_M
from study.core.runs import Outcome
from study.planners.plant.details import PlantDetails
from study.planners.plant.kinetic.case import KineticCase
from study.planners.plant.labels import CHECK_LABELS, COST_ITEMS, costs_by, name_exceeded
from study.planners.plant.results import CHECKS, COSTS, EFFLUENT, EMISSIONS, OPERATION, STREAMS, TANKS
from study.planners.plant.summary import Basis, PlantSummary
from study.planners.plant.tables import OPERATION_KEYS, StreamTable

_TITLES = {each.name: each.title for each in chemistry.REACTORS + chemistry.DIGESTERS} | {"none": "Digester"}


def describe_plant(case: KineticCase, assessed: Assessment) -> Outcome:
    problem, design, operated, costs = case.problem, assessed.design, assessed.operated, assessed.costs
    table = StreamTable(case.ids, problem.sewage.weights, operated.streams, problem.sewage.bod_g_d)
    periods, yearly, kwh = table.period_rows(), costs.yearly, costs.over_the_year(costs.kwh_d)
    effluent = [
        row | effluent_row(table, operated, place, problem.limits_mg_l) for place, row in enumerate(periods)
    ]
    operation = [
        row | {"kept_as": case.periods[place].kept_as or None} | _operation_row(table, assessed, place)
        for place, row in enumerate(periods)
    ]
    emissions = [
        each._asdict() | {"co2e_t_per_year": each.co2e_t_per_year}
        for each in emissions_of(problem, design, operated)
    ]
    averages, effluent_m3 = table.averages(), table.weights * operated.m3_d(at.EFFLUENT)
    averages["effluent"]["total_p_mg_l"] = effluent_m3 @ operated.effluent_mg_l[:, -1] / effluent_m3.sum()
    tanks = _tank_rows(design, costs.investment)
    checks = [check_row(case, check) for check in assessed.rules + assessed.limits]
    return Outcome(
        objective=costs.total,
        summary=PlantSummary(
            works=assessed.works,
            technologies={"reactor": design.train.reactor, "digester": design.train.digester},
            volumes_m3={row["tank"]: row["volume_m3"] for row in tanks},
            secondary_m2=design.secondary_m2,
            treats_reject=design.train.treats_reject,
            is_quaternary=problem.is_quaternary,
            investment=sum(costs.investment.values()),
            costs=yearly,
            costs_by_line=costs_by(yearly, "line"),
            effluent=effluent,
            operation=[{key: row[key] for key in OPERATION_KEYS} for row in operation],
            averages=averages | _electricity(kwh) | {"methane_nm3_d": table.weights @ operated.methane_nm3_d},
            co2e_t_per_year=sum(row["co2e_t_per_year"] for row in emissions),
            basis=Basis(
                population_equivalent=case.whole.sewage.population_equivalent,
                peak_m3_d=problem.sewage.peak_m3_d.max(),
                sludge_age_safety=problem.rules.sludge_age_safety,
            ),
            imbalance_percent=_imbalance_percent(operated),
        ).stored(),
        details=PlantDetails(
            kinetic_design=design, limits_mg_l=dict(zip(LIMITED, problem.limits_mg_l, strict=True))
        ).stored(),
        tables={
            STREAMS.name: table.rows(),
            EFFLUENT.name: effluent,
            OPERATION.name: operation,
            TANKS.name: tanks,
            COSTS.name: [
                COST_ITEMS[item]._asdict()
                | {"per_year": amount, "kwh_per_year": kwh.get(item)}
                | {
                    "investment": costs.investment.get(item.removesuffix("_capital"))
                    if "_capital" in item
                    else None
                }
                for item, amount in yearly.items()
            ],
            CHECKS.name: checks,
            EMISSIONS.name: emissions,
        },
    )


def effluent_row(
    table: StreamTable, operated: Operated, period: int, limits_mg_l: tuple[float, ...]
) -> dict[str, Any]:
    values = operated.effluent_mg_l[period]
    exceeds = name_exceeded(dict(zip(LIMITED, values > limits_mg_l, strict=True)))
    return table.measures(period, at.EFFLUENT) | {"total_p_mg_l": values[-1], "exceeds": exceeds}


def digester_row(operated: Operated, period: int) -> dict[str, Any]:
    """Blank but for an anaerobic digester."""
    readings = operated.periods[period].digester_readings()
    return {
        "digester_ph": readings and readings.ph,
        "digester_vfa_mg_l": readings and readings.vfa_mg_l,
        "methane_nm3_d": readings and operated.methane_nm3_d[period],
    }


def check_row(case: KineticCase, check: Check) -> dict[str, Any]:
    """The check in the period that comes nearest to failing it."""
    worst, label = int(check.use.argmax()), CHECK_LABELS[check.name]
    return {
        "check": label.title,
        "part": label.part,
        "period": case.ids[worst],
        "value": check.values[worst],
        "bound": "at least" if check.is_least else "at most",
        "limit": check.limits if isinstance(check.limits, float | int) else check.limits[worst],
        "unit": label.unit,
        "use_percent": 100 * check.use[worst],
    }


def _electricity(kwh_per_year: dict[str, float]) -> dict[str, Any]:
    consumers = {use: kwh for use, kwh in kwh_per_year.items() if use != "biogas"}
    return {
        "kwh_per_year": sum(kwh_per_year.values()),
        "kwh_used_per_year": sum(consumers.values()),
        "kwh_made_per_year": abs(kwh_per_year["biogas"]),
        "kwh_by_consumer": consumers,
    }


def _imbalance_percent(operated: Operated) -> dict[str, float]:
    shares = zip(*(period.imbalances() for period in operated.periods), strict=True)
    return {name: 100 * max(map(abs, each)) for name, each in zip(("cod", "nitrogen"), shares, strict=True)}


def _operation_row(table: StreamTable, assessed: Assessment, period: int) -> dict[str, Any]:
    design, state = assessed.design, assessed.operated.periods[period]
    flows = state.streams[:, asm1.FLOW]
    return {
        **table.operation(period, design.reactor_m3, design.digester_m3),
        **digester_row(assessed.operated, period),
        "temperature_c": state.plant.temperature_c,
        "aerated_share": design.aerated_share,
        "recycle_m3_d": state.plant.recycle_m3_d,
        "primary_bypass_percent": 0.0 if design.train.primary else 100.0,
        "primary_hours": 24 * design.primary_m3 / flows[at.INFLUENT],
        "reactor_bypass_percent": 0.0,
        "secondary_hours": 24 * DEPTH_M * design.secondary_m2 / flows[at.SECONDARY_IN],
        "wasted_percent": 100 * flows[at.WASTE_SLUDGE] / (flows[at.WASTE_SLUDGE] + flows[at.RETURN_SLUDGE]),
        "thickener_return_percent": 100.0,
        "dewatering_return_percent": 100.0,
        "oxygen_kg_d": state.exchanges.reactor_oxygen / 1000,
        "iron_kg_d": IRON_PER_P * state.exchanges.precipitated_p / 1000,
        "carbon_kg_d": state.plant.carbon_g_d / 1000,
        "imported_n_kg_d": state.plant.imported_reject_n_g_d / 1000,
        "deammonified_kg_d": state.exchanges.deammonified_n / 1000,
        "alkalinity_mmol_l": state.streams[at.EFFLUENT, asm1.S_ALK] / flows[at.EFFLUENT],
    }


def _tank_rows(design: KineticDesign, investment: dict[str, float]) -> list[dict[str, Any]]:
    units = (
        "Primary clarifier",
        _TITLES[design.train.reactor],
        "Secondary clarifier",
        _TITLES[design.train.digester],
    )
    volumes = (design.primary_m3, design.reactor_m3, DEPTH_M * design.secondary_m2, design.digester_m3)
    return [
        {"tank": tank, "unit": unit, "volume_m3": volume, "investment": investment[tank]}
        | {"area_m2": design.secondary_m2 if tank == "secondary" else None}
        for tank, unit, volume in zip(TANK_NAMES, units, volumes, strict=True)
    ]
