"""A sewer plan under other inputs."""

import math
from collections.abc import Iterator
from dataclasses import replace

from optimisation.sewers.evaluate import Breach, evaluate
from optimisation.sewers.river import Station
from study.core.jobs import Job
from study.core.planner import Assessment, Choice, Curve
from study.core.runs import Outcome, Run
from study.core.views import shape_of
from study.planners.register.layers import ON_SITE
from study.planners.sewers.problem import Case, build_case
from study.planners.sewers.reuse import layout_of
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.solve import goal_of
from study.planners.sewers.stations import rivers_of
from study.planners.sewers.treatment import treatment_of

_MOST_RIVERS = 3


def assess(job: Job, plan: Run) -> Assessment:
    """The same layout and levels of treatment, with the pipes and plants sized again for the sample."""
    on_site = {row["id"] for row in plan.tables["built_plants"] if row["type"] == ON_SITE}
    case, goal = (
        build_case(job, weighs_oxygen=True, on_site=on_site, sewers=plan.tables["sewers"]),
        goal_of(job.inputs),
    )
    case = _with_planned_levels(case, plan, SewerSettings(job.inputs.settings))
    found = evaluate(case.problem, layout_of(case, plan))
    broken = [_in_words(case, breach) for breach in found.breaches]
    broken += ["The DO standard"] * bool(found.min_do_mg_l < goal.standard_mg_l)
    broken += ["The budget"] * bool(found.cost > goal.budget)
    oxygen = found.min_do_mg_l if found.assessed else None
    is_whole = not any(breach.kind in ("pipe", "capacity") for breach in found.breaches)
    figures = {"Cost": found.cost / 1e6} if is_whole else {}
    limits = case.problem.limits
    for name, limit in (("ammonia", limits.ammonia_mg_l), ("phosphorus", limits.phosphorus_mg_l)):
        if found.assessed and limit < math.inf:
            figures[f"Highest {name}"] = max(getattr(each.water, name) for each in found.assessed)
    return Assessment(
        oxygen if goal.most_oxygen else found.cost if is_whole else None,
        tuple(broken),
        heading="Lowest DO (mg/L)" if goal.most_oxygen else f"Cost ({job.inputs.currency})",
        is_maximised=goal.most_oxygen,
        figures=figures | ({} if oxygen is None else {"Lowest DO": oxygen}),
        curves=list(_profiles(case, found.profile, plan)) if case.receiving else [],
    )


def choices(plan: Outcome) -> Iterator[Choice]:
    for row in plan.tables["sewers"]:
        yield Choice("sewer", f"{row['from']} → {row['to']}", row["geometry"])
    for row in plan.tables["built_plants"]:
        yield Choice(
            "plant", f"{row['id']}, {row['level']}" if row.get("level") else row["id"], shape_of(row)
        )


def _with_planned_levels(case: Case, plan: Run, settings: SewerSettings) -> Case:
    """Offer each plant the level that the plan gave it, which an obligation may have raised."""
    levels, sites = {row["id"]: row["level"] for row in plan.tables["built_plants"]}, []
    for row, site in zip(case.sites, case.problem.sites, strict=True):
        offered = [each.name for each in site.treatments if not each.plant_type]
        level = levels.get(row["id"])
        added = (treatment_of(level, settings),) if level and offered and level not in offered else ()
        sites.append(replace(site, treatments=(*site.treatments, *added)))
    return replace(case, problem=replace(case.problem, sites=sites))


def _in_words(case: Case, breach: Breach) -> str:
    if breach.kind in ("ammonia", "phosphorus"):
        return f"The {breach.kind} standard"
    causes = {"pipe": "No pipe fits from", "capacity": "Plant capacity at"}
    return f"{causes.get(breach.kind, 'The layout at')} {case.points[breach.node]['id']}"


def _profiles(case: Case, stations: list[Station], plan: Run) -> Iterator[Curve]:
    """The rivers that the plan itself finds worst, so that every sample has the same ones."""
    assert case.receiving
    for river in rivers_of(plan.tables["river_profile"])[:_MOST_RIVERS]:
        index = case.receiving.index_of({"river": river})
        own = [each for each in stations if each.river == index or river is None]
        km, oxygen = [each.km for each in own], [each.water.oxygen for each in own]
        title = f"Oxygen in {river or 'the river'}"
        yield Curve(title, "Distance along the river (km)", "DO (mg/L)", km, oxygen, case.standard_mg_l)
