"""The evaluator's check of the land rules: it adds up what each field gets, and never works out a rate."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from optimisation.biosolids.season.metals import METALS
from optimisation.biosolids.season.problem import (
    AUTUMN_DAYS,
    METAL_MEAN_YEARS,
    ROTATION_YEARS,
    SOIL_T_HA,
    YEAR_DAYS,
    Application,
    Delivery,
    Rules,
    SeasonProblem,
)

_TOLERANCE = 1 + 1e-6


def land_breaches(
    problem: SeasonProblem, rules: Rules, deliveries: Sequence[Delivery], dry_t: Sequence[float]
) -> Iterator[str]:
    """A phrase for each rule that the deliveries break. `dry_t` has the solids of each."""
    land = problem.land
    planned: dict[int, list[Application]] = defaultdict(list)
    for delivery, solids_t in zip(deliveries, dry_t, strict=True):
        day, field = delivery.day, delivery.field
        if problem.temperature_c[day] < rules.frost_c:
            yield f"frost at field {field} on day {day}"
        if land.spreadable_ha[field] > 0:
            planned[field].append(as_application(problem, rules, delivery, solids_t))
        else:
            yield f"no spreadable area in field {field}"
    for plant in sorted({each.recipe.source for each in deliveries}):
        measured = problem.sources[plant].analysis.metals_mg_kg
        for metal, mg_kg, ceiling in zip(METALS, measured, rules.ceiling_mg_kg, strict=True):
            if mg_kg > ceiling:
                yield f"{metal} ceiling in the cake of plant {plant}"
    earlier = defaultdict(list)
    for each in land.earlier:
        earlier[each.field].append(each)
    for field, applications in planned.items():
        for rule, amount, limit in _totals(problem, rules, applications, earlier[field]):
            if amount > limit * _TOLERANCE:
                yield f"{rule} of field {field}"


def as_application(problem: SeasonProblem, rules: Rules, delivery: Delivery, dry_t: float) -> Application:
    """What a delivery puts on each spreadable hectare. A metal that was not measured is NaN."""
    cake = problem.sources[delivery.recipe.source].analysis
    t_ha = dry_t / problem.land.spreadable_ha[delivery.field]
    nitrogen, ammonia = t_ha * cake.nitrogen_kg_t, t_ha * cake.ammonia_kg_t
    available = (nitrogen - ammonia) * rules.organic_n_share + ammonia * rules.ammonia_share
    return Application(
        field=delivery.field,
        day=delivery.day,
        dry_t_ha=t_ha,
        nitrogen_kg_ha=nitrogen,
        available_n_kg_ha=max(available, nitrogen * rules.total_n_share),
        metals_kg_ha=t_ha * cake.metals_mg_kg / 1000,
        phosphorus_kg_ha=t_ha * cake.phosphorus_kg_t,
        ammonia_kg_ha=ammonia,
    )


def _of_span(
    problem: SeasonProblem, planned: list[Application], earlier: list[Application], years: float
) -> list[Application]:
    first, rotation = min(each.day for each in planned), problem.rotation
    if rotation is None:
        return planned + [each for each in earlier if each.day > first - years * YEAR_DAYS]
    since = rotation.calendar_year(first) - years
    return planned + [each for each in earlier if rotation.calendar_year(each.day) > since]


def _nutrient_totals(
    problem: SeasonProblem, rules: Rules, planned: list[Application], earlier: list[Application]
) -> Iterator[tuple[str, float, float]]:
    """Yield phosphorus, the autumn's limits, and this year's share of a rotation. A NaN limit is none."""
    field, removals = planned[0].field, problem.land.p_removal_kg_ha
    removal = math.nan if removals is None or rules.phosphorus_years is None else float(removals[field])
    years = rules.phosphorus_years or 1.0
    yield (
        "phosphorus",
        sum(each.phosphorus_kg_ha for each in _of_span(problem, planned, earlier, years)),
        years * removal,
    )
    if (autumn := problem.autumn) is not None and (late := [each for each in planned if autumn[each.day]]):
        late += [each for each in earlier if autumn[0] and each.day >= -AUTUMN_DAYS]
        yield "autumn nitrogen", sum(each.nitrogen_kg_ha for each in late), rules.autumn_n_kg_ha
        yield "autumn ammonia", sum(each.ammonia_kg_ha for each in late), rules.autumn_ammonia_kg_ha
    if problem.rotation:
        share = ROTATION_YEARS * float(problem.rotation.shares[field])
        yearly_t_ha = rules.dry_t_ha / max(rules.dry_years, 1)
        yield "rotation's dry solids", sum(each.dry_t_ha for each in planned), share * yearly_t_ha
        yield "rotation's phosphorus", sum(each.phosphorus_kg_ha for each in planned), share * removal


def _totals(
    problem: SeasonProblem, rules: Rules, planned: list[Application], earlier: list[Application]
) -> Iterator[tuple[str, float, float]]:
    """For one field: each rule, the amount that counts against it, and its limit."""
    land, field = problem.land, planned[0].field

    def of_last(years: int) -> list[Application]:
        return planned + [each for each in earlier if each.day >= problem.day_count - years * YEAR_DAYS]

    n_1, n_2, n_3 = (sum(each.nitrogen_kg_ha for each in of_last(years)) for years in (1, 2, 3))
    released = (n_2 - n_1) * rules.later_n_shares[0] + (n_3 - n_2) * rules.later_n_shares[1]
    available = released + sum(each.available_n_kg_ha for each in of_last(1))
    yield "crop's nitrogen", available, land.n_need_kg_ha[field]
    yield "total nitrogen", n_1, rules.total_n_kg_ha
    yield (
        "dry solids",
        sum(each.dry_t_ha for each in _of_span(problem, planned, earlier, rules.dry_years)),
        rules.dry_t_ha,
    )
    yield from _nutrient_totals(problem, rules, planned, earlier)
    yield "slope", land.slope_percent[field], rules.slope_percent
    spans = (planned, of_last(METAL_MEAN_YEARS), planned + earlier)
    for at, metal in enumerate(METALS):
        now, decade, ever = (
            sum(kg for each in span if not math.isnan(kg := each.metals_kg_ha[at])) for span in spans
        )
        yield f"{metal} lifetime load", ever, rules.lifetime_kg_ha[at]
        yield f"{metal} ten-year load", decade / METAL_MEAN_YEARS, rules.yearly_kg_ha[at]
        yield (
            f"{metal} in the soil",
            land.soil_mg_kg[field, at] + 1000 * now / SOIL_T_HA,
            rules.soil_mg_kg[at],
        )
