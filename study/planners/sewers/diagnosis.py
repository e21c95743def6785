"""Why there is no plan, and what to know about one that there is."""

import math
from operator import itemgetter

from optimisation.sewers.annealing import SewerResult
from optimisation.sewers.hydraulics import wetted
from optimisation.sewers.problem import SEA, TREAT, Goal
from optimisation.sewers.river import Inflow, Water, simulate_network
from study.core.jobs import Job
from study.core.ledger import Action
from study.core.runs import Outcome
from study.core.schema import join_words
from study.planners.sewers.layers import GROUND
from study.planners.sewers.outcome import describe_failure
from study.planners.sewers.problem import Case
from study.planners.sewers.results import SEWERS
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.stations import place_of

_MORE_ROOM = "Add a site, or raise max_pe"


def lack_of_capacity(case: Case) -> str:
    """Why the sites cannot treat everyone, if they cannot."""
    room, people = sum(map(case.problem.room_at, case.problem.sites)), int(case.problem.people.sum())
    if room >= people:
        return ""
    return f"The plant sites can treat {room:,.0f} PE, but the towns have {people:,}. {_MORE_ROOM}."


def explain(job: Job, case: Case, result: SewerResult, goal: Goal) -> Outcome:
    """Why there is no plan, from the one that came nearest."""
    nearest = result.evaluation
    oxygen = nearest.min_do_mg_l if nearest.assessed else None
    found = {"cost": nearest.cost, "min_do_mg_l": oxygen}
    if nearest.breaches:
        kind, node = nearest.breaches[0]
        if case.receiving and kind in ("ammonia", "phosphorus"):
            (worst,) = case.receiving.profile([nearest.profile[node]])
            message = (
                f"No plan was found that keeps the {kind} standard. The best found reaches "
                f"{worst[f'{kind}_mg_l']:.3g} mg/L at {place_of(worst)}."
            )
            return describe_failure(" ".join([message, *clean_water_failures(case)]), found)
        where = case.points[node]["id"]
        reasons = {
            "capacity": f"the nearest overloads {where}, as a town's sewage is not split. {_MORE_ROOM}",
            "pipe": _no_pipe(case, result, node),
            "lock": f"what is locked or forced at {where} cannot be kept in use. Free it, or add links to it",
        }
        return describe_failure(f"No plan was found: {reasons[kind]}.")
    currency = job.inputs.currency
    cost = f"{math.ceil(nearest.cost):,}\xa0{currency}"
    if goal.most_oxygen:
        message = (
            f"No plan was found within {goal.budget:,.0f}\xa0{currency}. The cheapest found costs {cost}."
        )
    else:
        message = (
            f"No plan was found that keeps DO at {goal.standard_mg_l:g} mg/L. "
            f"The best found reaches {math.floor(nearest.min_do_mg_l * 100) / 100:.2f} mg/L, "
            f"and costs {cost}."
        )
    return describe_failure(" ".join([message, *clean_water_failures(case)]), found)


def _no_pipe(case: Case, result: SewerResult, node: int) -> str:
    """Say what flow leaves a node, and what the widest pipe can take."""
    problem, rules = case.problem, case.problem.rules
    people = 0
    for town in problem.people.nonzero()[0].tolist():
        at = town
        while at != node and result.plan[at] > TREAT:
            at = problem.heads[result.plan[at]]
        people += int(problem.people[town]) * (at == node)
    widest_m = max(rules.diameters_m)
    pumped_l_s = 1000 * wetted(widest_m, 1)[0] * rules.max_main_velocity_m_s
    return (
        f"no pipe carries the {1000 * rules.peak_m3_s(people):,.0f} L/s from {case.points[node]['id']}. "
        f"The widest, of {1000 * widest_m:,.0f} mm, takes {pumped_l_s:,.0f} L/s as a rising main, and too "
        "little by gravity on this ground. Add a larger size to sewers.diameters_mm, or a nearer site"
    )


def clean_water_failures(case: Case) -> list[str]:
    """A sentence for each standard that the rivers fail with no effluent, where a plant could reach."""
    problem, limits = case.problem, case.problem.limits
    if not case.receiving or not (case.standard_mg_l or limits.has_any):
        return []
    traces = [
        Inflow(site.river_km, 1e-12, Water(), site.river) for site in problem.sites if site.river != SEA
    ]
    profile = [
        row for row in case.receiving.profile(simulate_network(problem.rivers, traces)) if row["assessed"]
    ]
    sentences = []
    for name, column, sign, limit in (
        ("DO", "do_mg_l", -1, case.standard_mg_l or 0.0),
        ("ammonia", "ammonia_mg_l", 1, limits.ammonia_mg_l),
        ("phosphorus", "phosphorus_mg_l", 1, limits.phosphorus_mg_l),
    ):
        if failing := [row for row in profile if sign * row[column] > sign * limit]:
            worst = (max if sign > 0 else min)(failing, key=itemgetter(column))
            sentences.append(
                f"Clean water already fails the {name} standard of {limit:g} mg/L, with no effluent in it: "
                f"{worst[column]:.3g} mg/L at {place_of(worst)}."
            )
    return sentences


def ground_discharges(plan: Outcome) -> list[str]:
    """Return a sentence on the new works that discharge to the ground, if there are any."""
    names = [
        row["name"] or row["id"]
        for row in plan.tables["built_plants"]
        if row["river"] == GROUND and row["action"] == Action.BUILD
    ]
    return [
        f"The plan discharges to the ground at {join_words(names, most=6)}. "
        "This needs a permit and a soil that drains. The effect on groundwater is not checked."
    ] * bool(names)


def design_warnings(plan: Outcome, settings: SewerSettings) -> list[str]:
    mains = sorted(
        (row for row in plan.tables["sewers"] if row["retention_h"] and not row["connection"]),
        key=lambda row: -row["retention_h"],
    )
    slow = [
        f"{SEWERS.key_of(row)} ({row['retention_h']:.0f} h)"
        for row in mains
        if row["retention_h"] > settings.max_retention_h
    ]
    if not slow:
        return []
    return [
        f"Sewage stays over {settings.max_retention_h:g} h, and may turn septic, in the rising main of "
        f"{join_words(slow, most=5)}."
    ]
