"""A season's front as result tables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from optimisation.biosolids.front import Front, undominated
from optimisation.biosolids.problem import Point
from optimisation.biosolids.season.evaluate import SeasonEvaluation, evaluate_season
from optimisation.biosolids.season.piles import outlet_only_cost
from optimisation.biosolids.season.problem import ROTATION_YEARS, SeasonPlan
from study.core.details import Comparison
from study.core.runs import Outcome
from study.core.schema import Row
from study.core.views import Figure
from study.planners.biosolids.details import SeasonDetails, StoredSeason
from study.planners.biosolids.outcome import (
    SUMMARY_KEYS,
    average_cost_per_point,
    compared_figures,
    front_cells,
    route_rows,
)
from study.planners.biosolids.season.checks import land_tables, rules_checked, scope_notes
from study.planners.biosolids.season.problem import Season
from study.planners.biosolids.season.records import field_loads
from study.planners.biosolids.season.results import FIELD_LOADS, SEASON_DAYS
from study.planners.biosolids.summary import FrontSummary
from study.planners.haulage.hauls import round_trip_km

_SEASON_KEYS = ("store_t", "spread_t", "outlet_t")


def describe_season(season: Season, front: Front[SeasonPlan]) -> Outcome:
    """Every figure is the evaluator's, and no point that it faults gets through."""
    checked = {point.plan: _checked(season, point) for point in front.points}
    points = undominated(
        replace(each, odour=checked[each.plan].odour, cost=checked[each.plan].cost) for each in front.points
    )
    rows: list[Row] = []
    days: list[Row] = []
    shipments: list[Row] = []
    for number, (point, cheaper) in enumerate(zip(points, [*points[1:], None], strict=True), 1):
        plan, evaluation = point.plan, checked[point.plan]
        rows.append({"point": number, **front_cells(point, cheaper), **_totals(season, plan, evaluation)})
        days += _day_rows(season, number, plan, evaluation)
        shipments += _shipment_rows(season, number, plan, evaluation)
    trips = sorted({(each.recipe.source, each.field) for point in points for each in point.plan.deliveries})
    tables = land_tables(season)
    tables |= {
        "front": rows,
        SEASON_DAYS.name: days,
        "shipments": shipments,
        FIELD_LOADS.name: field_loads(tables, [row for row in shipments if row["point"] == len(points)]),
        "field_routes": route_rows(
            season.hauls, [(season.plants[plant], season.fields[field]) for plant, field in trips]
        ),
        "access": season.hauls.access if season.hauls else [],
    }
    bound, average = points[-1].bound, average_cost_per_point(points)
    covered, uncovered = rules_checked(season)
    figures = [
        *compared_figures(rows, average, season.currency),
        Figure("Store needed", rows[-1]["store_t"], "wet t"),
        Figure("To the outlet", rows[-1]["outlet_t"], "wet t"),
    ]
    return Outcome(
        objective=points[-1].cost,
        bound=None if bound is None else min(bound, points[-1].cost),
        summary=FrontSummary(
            front=[{key: row[key] for key in (*SUMMARY_KEYS, *_SEASON_KEYS)} for row in rows],
            cost_per_point=average,
            outlet_only_cost=outlet_only_cost(season.problem),
            rotation_years=ROTATION_YEARS if season.problem.rotation else None,
            rules_checked=covered,
            rules_not_checked=uncovered,
        ).stored(),
        details=SeasonDetails(
            cheapest=_stored(points[-1].plan),
            comparison=Comparison.of(figures),
            units=season.units,
            rules=season.book.name if season.book else "none",
            notes=scope_notes(season),
        ).stored(),
        tables=tables,
    )


def _stored(plan: SeasonPlan) -> StoredSeason:
    used = [*plan.opening_t, *(each for by_day in plan.recipes for each in by_day)]
    used += [each.recipe for each in plan.deliveries] + [each.recipe for each in plan.disposals]
    places = {recipe: at for at, recipe in enumerate(dict.fromkeys(used))}
    return StoredSeason(
        recipes=[*places],
        recipe_by_day=[[places[each] for each in by_day] for by_day in plan.recipes],
        opening_t=[(places[each], wet_t) for each, wet_t in plan.opening_t.items()],
        deliveries=[
            (each.day, each.hauler, each.field, places[each.recipe], each.loads) for each in plan.deliveries
        ],
        disposals=[(each.day, places[each.recipe], each.wet_t) for each in plan.disposals],
    )


def _checked(season: Season, point: Point[SeasonPlan]) -> SeasonEvaluation:
    evaluation = evaluate_season(season.problem, point.plan)
    if (
        evaluation.breaches
        or not math.isclose(evaluation.odour, point.odour, abs_tol=1e-3)
        or not math.isclose(evaluation.cost, point.cost, rel_tol=1e-6, abs_tol=0.05)
    ):
        raise AssertionError(
            f"A season failed its check: odour {point.odour} against {evaluation.odour}, cost {point.cost} "
            f"against {evaluation.cost}, breaches {evaluation.breaches[:10]}"
        )
    return evaluation


def _totals(season: Season, plan: SeasonPlan, evaluation: SeasonEvaluation) -> Row:
    problem, hauls = season.problem, season.hauls
    truck_km = exposure_km = None
    if hauls:
        exposure_km = sum(haul.exposure_km for haul in evaluation.hauls)
        truck_km = sum(
            each.loads
            * round_trip_km(
                hauls.by_pair[season.plants[each.recipe.source]["id"], season.fields[each.field]["id"]]
            )
            for each in plan.deliveries
        )
    return {
        "model_error": None,
        "days": problem.day_count,
        "dry_t": sum(source.processing.days.dry_t.sum() for source in problem.sources),
        "wet_t": sum(day.wet_t for by_day in evaluation.days for day in by_day),
        "truck_km": truck_km,
        "exposure_km": exposure_km,
        "spread_t": problem.payload_t * sum(each.loads for each in plan.deliveries),
        "outlet_t": sum(each.wet_t for each in plan.disposals),
        "outlet_dry_t": sum(each.wet_t * evaluation.dry_per_wet[each.recipe] for each in plan.disposals),
        "left_t": evaluation.left_t,
        "store_t": sum(max(by_day) for by_day in evaluation.stock_t),
        **{f"{name}_cost": amount for name, amount in evaluation.costs.items()},
    }


def _day_rows(season: Season, number: int, plan: SeasonPlan, evaluation: SeasonEvaluation) -> Iterator[Row]:
    spread_t: dict[tuple[int, int], float] = defaultdict(float)
    outlet_t: dict[tuple[int, int], float] = defaultdict(float)
    for delivery in plan.deliveries:
        spread_t[delivery.recipe.source, delivery.day] += delivery.loads * season.problem.payload_t
    for disposal in plan.disposals:
        outlet_t[disposal.recipe.source, disposal.day] += disposal.wet_t
    for day, date in enumerate(season.dates):
        for plant, source in enumerate(season.problem.sources):
            recipe, state = plan.recipes[plant][day], evaluation.days[plant][day]
            yield {
                "point": number,
                "date": date.isoformat(),
                "plant": season.plants[plant]["id"],
                "lime_kg_t": recipe.lime_kg_t,
                "centrifuges": recipe.centrifuges,
                "odour": state.odour,
                "dry_t": float(source.processing.days.dry_t[day]),
                "wet_t": state.wet_t,
                "spread_t": spread_t[plant, day],
                "outlet_t": outlet_t[plant, day],
                "stored_t": evaluation.stock_t[plant][day],
            }


def _shipment_rows(
    season: Season, number: int, plan: SeasonPlan, evaluation: SeasonEvaluation
) -> Iterator[Row]:
    for (day, hauler, field, recipe, loads), haul in zip(plan.deliveries, evaluation.hauls, strict=True):
        yield {
            "point": number,
            "haul_date": season.dates[day].isoformat(),
            "hauler": season.haulers[hauler]["id"],
            "field": season.fields[field]["id"],
            "wet_t": loads * season.problem.payload_t,
            "loads": loads,
            "odour": haul.odour,
            "threshold": float(season.problem.land.threshold[day, field]),
            "hauling_cost": haul.cost,
            "plant": season.plants[recipe.source]["id"],
            "dry_t": haul.dry_t,
            "lime_kg_t": recipe.lime_kg_t,
            "centrifuges": recipe.centrifuges,
        }
