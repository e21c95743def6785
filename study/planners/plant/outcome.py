"""A design of the paper's model as result tables and the keys of `solve --json`."""

from typing import Any

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant import chemistry
from optimisation.plant.evaluate import FLOW, Evaluation, PeriodState
from optimisation.plant.kinetic.paper_designs import recycle_m3_d
from optimisation.plant.problem import TANKS as TANK_NAMES
from optimisation.plant.problem import Design
from simulation.plant import layout as at
from study.core.runs import Outcome
from study.core.schema import Rows
from study.planners.plant.details import PaperDesign, PlantDetails
from study.planners.plant.influent import as_streams
from study.planners.plant.labels import COST_ITEMS, costs_by, name_exceeded
from study.planners.plant.problem import Case
from study.planners.plant.results import COSTS, EFFLUENT, OPERATION, STREAMS, TANKS
from study.planners.plant.summary import PlantSummary
from study.planners.plant.tables import OPERATION_KEYS, StreamTable

NO_DESIGN = PlantSummary(
    technologies={}, volumes_m3={}, costs={}, effluent=[], operation=[], works=False
).stored()


def describe_design(case: Case, design: Design, evaluation: Evaluation) -> Outcome:
    table = stream_table(case, case.reduction.days, case.problem.weights, evaluation)
    periods = list(enumerate(table.period_rows()))
    effluent = [row | effluent_row(table, period, evaluation.periods[period]) for period, row in periods]
    operation = [row | _operation_row(case, design, table, period) for period, row in periods]
    return Outcome(
        objective=evaluation.objective,
        summary=PlantSummary(
            works=None,
            technologies={"reactor": design.train.reactor.name, "digester": design.train.digester.name},
            volumes_m3=dict(zip(TANK_NAMES, design.volumes_m3, strict=True)),
            investment=sum(evaluation.investment.values()),
            costs=dict(evaluation.costs),
            costs_by_line=costs_by(evaluation.costs, "line"),
            effluent=effluent,
            operation=[{key: row[key] for key in OPERATION_KEYS} for row in operation],
            averages=table.averages() | {"kwh_per_year": sum(evaluation.kwh.values())},
        ).stored(),
        details=PlantDetails(
            paper_design=PaperDesign(
                reactor=design.train.reactor.name,
                digester=design.train.digester.name,
                volumes_m3=design.volumes_m3,
                operations=design.operations,
            ),
            limits_mg_l=dict(zip(chemistry.POLLUTANTS, case.problem.limits_mg_l, strict=True)),
        ).stored(),
        tables={
            STREAMS.name: table.rows(),
            EFFLUENT.name: effluent,
            OPERATION.name: operation,
            TANKS.name: _tank_rows(design, evaluation),
            COSTS.name: [
                COST_ITEMS[item]._asdict() | {"per_year": amount, "kwh_per_year": evaluation.kwh.get(item)}
                for item, amount in evaluation.costs.items()
            ],
        },
    )


def stream_table(case: Case, rows: list[int], weights: Floats, evaluation: Evaluation) -> StreamTable:
    """For an evaluation whose periods are these rows of the influent."""
    amounts = np.array([[state.streams[name] for name in at.STREAM_NAMES] for state in evaluation.periods])
    amounts[..., :FLOW] *= 1000
    raw_bod_g_d = case.influent.bod_mg_l[rows] * case.influent.flow_m3_d[rows]
    return StreamTable([case.influent.ids[row] for row in rows], weights, as_streams(amounts), raw_bod_g_d)


def effluent_row(table: StreamTable, period: int, state: PeriodState) -> dict[str, Any]:
    return table.measures(period, at.EFFLUENT) | {"exceeds": name_exceeded(state.exceeds)}


def _operation_row(case: Case, design: Design, table: StreamTable, period: int) -> dict[str, Any]:
    _, reactor_m3, _, digester_m3 = design.volumes_m3
    row = table.operation(period, reactor_m3, digester_m3)
    for name, value in design.operations[period]._asdict().items():
        row |= {name: value} if name.endswith("hours") else {f"{name}_percent": 100 * value}
    return row | {
        "kept_as": case.reduction.reasons[period] or None,
        "temperature_c": case.influent.temperature_c[case.reduction.days[period]],
        "aerated_share": chemistry.AERATED_SHARE,
        "recycle_m3_d": recycle_m3_d(case.problem, design, table.streams[period, at.REACTOR_IN, -1]),
        "volume_over_waste_days": reactor_m3 / row["waste_m3_d"] if row["waste_m3_d"] > 1e-9 else None,
    }


def _tank_rows(design: Design, evaluation: Evaluation) -> Rows:
    units = (
        "Primary clarifier",
        design.train.reactor.title,
        "Secondary clarifier",
        design.train.digester.title,
    )
    return [
        {"tank": tank, "unit": unit, "volume_m3": volume, "investment": evaluation.investment[tank]}
        for tank, unit, volume in zip(TANK_NAMES, units, design.volumes_m3, strict=True)
    ]
