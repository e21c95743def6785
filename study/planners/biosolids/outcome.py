"""A front as result tables."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from optimisation.biosolids.evaluate import Evaluation, evaluate, exposure_km, hauling_cost
from optimisation.biosolids.front import Front, undominated
from optimisation.biosolids.problem import Plan, PlanT, Point
from optimisation.monitor import relative_gap
from study.core.details import Comparison
from study.core.runs import Outcome
from study.core.schema import Row, Rows
from study.core.sites import site_of, straight_line
from study.core.views import Figure
from study.planners.biosolids.days import shifted, wind_bearing
from study.planners.biosolids.details import FrontDetails, Site
from study.planners.biosolids.problem import Case
from study.planners.biosolids.summary import FrontSummary
from study.planners.haulage.hauls import Hauls, round_trip_km

SUMMARY_KEYS = ("odour", "cost", "gap", "cost_per_point", "model_error")


def describe_front(case: Case, front: Front[Plan]) -> Outcome:
    """Every figure is the evaluator's, and no point that it faults gets through."""
    checked = {point.plan: (point, _checked(case, point)) for point in front.points}
    points = undominated(replace(point, odour=true.odour, cost=true.cost) for point, true in checked.values())
    rows: list[Row] = []
    days: list[Row] = []
    shipments: list[Row] = []
    for number, (point, cheaper) in enumerate(zip(points, [*points[1:], None], strict=True), 1):
        claimed, evaluation = checked[point.plan]
        error = claimed.cost - point.cost if point.cost_error else None
        rows.append({"point": number, "model_error": error, **_totals(case, point, cheaper, evaluation)})
        days += _day_rows(case, number, point, evaluation)
        shipments += _shipment_rows(case, number, point, evaluation)
    bound, average = points[-1].bound, average_cost_per_point(points)
    return Outcome(
        objective=points[-1].cost,
        bound=None if bound is None else min(bound, points[-1].cost),
        summary=FrontSummary(
            front=[{key: row[key] for key in SUMMARY_KEYS} for row in rows],
            cost_per_point=average,
        ).stored(),
        details=FrontDetails(
            shipments=[*points[-1].plan.shipments],
            comparison=Comparison.of(compared_figures(rows, average, case.currency)),
            units=case.units,
            depot=Site(**site_of(case.depot)) if case.depot else None,
            winds=[(wind_bearing(row["wind_from"]), row["wind_m_s"]) for row in case.forecasts],
            wind_cuts=[cuts.tolist() if cuts.any() else None for cuts in case.wind_cuts.round(6)],
        ).stored(),
        tables={
            "front": rows,
            "front_days": days,
            "shipments": shipments,
            "field_limits": case.fields,
            "field_routes": _route_rows(case, points),
            "access": case.hauls.access if case.hauls else [],
        },
    )


def compared_figures(front: Rows, average: float | None, currency: str) -> list[Figure]:
    return [
        Figure("Least cost", front[-1]["cost"], currency),
        Figure("Cost per odour point", average, f"{currency}/point"),
        Figure("Odour at least cost", front[-1]["odour"], "points"),
        Figure("Least odour", front[0]["odour"], "points"),
        Figure("Cost at least odour", front[0]["cost"], currency),
    ]


def _checked(case: Case, point: Point[Plan]) -> Evaluation:
    evaluation = evaluate(case.problem, point.plan)
    if (
        evaluation.breaches
        or not math.isclose(evaluation.odour, point.odour, abs_tol=1e-3)
        or abs(evaluation.cost - point.cost) > point.cost_error + 1e-6 * evaluation.cost + 0.05
    ):
        raise AssertionError(
            f"A plan failed its check: odour {point.odour} against {evaluation.odour}, cost {point.cost} "
            f"against {evaluation.cost}, breaches {evaluation.breaches}"
        )
    return evaluation


def average_cost_per_point(points: Sequence[Point[PlanT]]) -> float | None:
    """As in the paper: the reciprocal of the slope of odour regressed on cost."""
    if len(points) < 2:
        return None
    moments = np.cov([point.cost for point in points], [point.odour for point in points])
    return float(-moments[0, 0] / moments[0, 1])


def front_cells(point: Point[PlanT], cheaper: Point[PlanT] | None) -> Row:
    """The cells of the front table that need only a point and the next cheaper one."""
    return {
        "odour": point.odour,
        "cost": point.cost,
        "cost_per_point": cheaper and (point.cost - cheaper.cost) / (cheaper.odour - point.odour),
        "gap": None if point.bound is None else relative_gap(point.cost, min(point.bound, point.cost)),
    }


def _totals(case: Case, point: Point[Plan], cheaper: Point[Plan] | None, evaluation: Evaluation) -> Row:
    problem, shipments = case.problem, point.plan.shipments
    truck_km = exposure = None
    if case.hauls and case.depot:
        truck_km, exposure = 0.0, sum(exposure_km(problem, shipment) for shipment in shipments)
        for shipment in shipments:
            km = round_trip_km(case.hauls.by_pair[case.depot["id"], case.fields[shipment.field]["id"]])
            truck_km += shipment.wet_t / problem.payload_t * km
    return {
        **front_cells(point, cheaper),
        "days": problem.day_count,
        "dry_t": problem.days.dry_t.sum(),
        "wet_t": sum(day.wet_t for day in evaluation.days),
        "truck_km": truck_km,
        "exposure_km": exposure,
        "exposure_cost": sum(day.costs.exposure for day in evaluation.days),
    }


def _day_rows(case: Case, number: int, point: Point[Plan], evaluation: Evaluation) -> Rows:
    return [
        {
            "point": number,
            "date": row["date"],
            "haul_date": shifted(row["date"], 1),
            "odour": state.odour,
            "lime_kg_t": point.plan.lime_kg_t[day],
            "centrifuges": point.plan.centrifuges[day],
            "contractor_percent": 100 * state.contractor_share,
            "blanket_m": state.blanket_m,
            "dry_t": row["dry_solids_t_d"],
            "wet_t": state.wet_t,
            "cost": state.costs.total,
            **{f"{name}_cost": amount for name, amount in asdict(state.costs).items()},
        }
        for day, (row, state) in enumerate(zip(case.days, evaluation.days, strict=True))
    ]


def _shipment_rows(case: Case, number: int, point: Point[Plan], evaluation: Evaluation) -> Rows:
    problem = case.problem
    return [
        {
            "point": number,
            "haul_date": shifted(case.days[shipment.day]["date"], 1),
            "hauler": case.haulers[shipment.hauler]["id"],
            "field": case.fields[shipment.field]["id"],
            "wet_t": shipment.wet_t,
            "loads": max(1, math.ceil(shipment.wet_t / problem.payload_t - 1e-4)),
            "odour": evaluation.days[shipment.day].odour,
            "threshold": problem.fields.threshold[shipment.day, shipment.field],
            "hauling_cost": hauling_cost(problem, shipment),
        }
        for shipment in point.plan.shipments
    ]


def _route_rows(case: Case, points: Sequence[Point[Plan]]) -> Rows:
    used = sorted({each.field for point in points for each in point.plan.shipments})
    return route_rows(case.hauls, [(case.depot, case.fields[at]) for at in used]) if case.depot else []


def route_rows(hauls: Hauls | None, trips: Sequence[tuple[Row, Row]]) -> Rows:
    """A `field_routes` row for each plant and field. Its line is straight where no road gives one."""
    pairs = [(plant["id"], field["id"]) for plant, field in trips]
    lines = hauls.lines(pairs) if hauls else {}
    rows = []
    for pair, (plant, field) in zip(pairs, trips, strict=True):
        route, line = hauls.by_pair[pair] if hauls else {}, lines.get(pair)
        rows.append(
            {
                "field": field["id"],
                "plant": plant["id"],
                "km": route.get("km"),
                "social_impact": route.get("social_impact"),
                "straight": line is None,
                "geometry": straight_line(plant, field) if line is None else line,
            }
        )
    return rows
