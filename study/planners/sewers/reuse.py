"""An earlier plan's layout, for use in today's problem."""

from dataclasses import astuple, replace

import numpy as np

from optimisation.sewers.annealing import AnnealingOptions, SewerResult
from optimisation.sewers.evaluate import evaluate
from optimisation.sewers.problem import TREAT, Goal, Plan, SewerProblem
from optimisation.sewers.river import Water
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.runs import Run
from study.core.state import digest_of
from study.planners.sewers.details import PlanDetails
from study.planners.sewers.problem import Case


def layout_of(case: Case, run: Run) -> Plan:
    """Return a run's sewers and treatments as a plan of the case."""
    problem, nodes = case.problem, {row["id"]: at for at, row in enumerate(case.points)}
    arcs = {
        ends: arc for arc, ends in enumerate(zip(problem.tails.tolist(), problem.heads.tolist(), strict=True))
    }
    layout = np.full(len(case.points), TREAT, dtype=np.int64)
    for sewer in run.tables["sewers"]:
        if (ends := (nodes[sewer["from"]], nodes[sewer["to"]])) not in arcs:
            raise InputError(f"The link {sewer['from']} → {sewer['to']} is gone.")
        layout[ends[0]] = arcs[ends]
    plants = {nodes[row["id"]]: row for row in run.tables["built_plants"]}
    for site in (site for site in problem.sites if site.node in plants):
        plant, offered = plants[site.node], [each.plant_type or each.name for each in site.treatments]
        layout[site.node] = TREAT - offered.index(plant["type" if plant["type"] in offered else "level"])
    return layout


def search_digest(problem: SewerProblem, options: AnnealingOptions, goal: Goal) -> str | None:
    """Return a digest of all that a search depends on, or None if it depends on the rivers."""
    if goal.needs_river or problem.limits.has_any:
        return None
    links = [
        [value.tolist() if isinstance(value, np.ndarray) else value for value in vars(link).values()]
        for link in problem.links
    ]
    sites = [
        astuple(
            replace(
                site,
                river=0,
                river_km=0.0,
                treatments=tuple(each._replace(effluent=Water()) for each in site.treatments),
            )
        )
        for site in problem.sites
    ]
    return digest_of([problem.people.tolist(), links, sites, repr((problem.rules, problem.prices, options))])


def earlier_result(inputs: Inputs, case: Case, digest: str | None) -> SewerResult | None:
    """Return the latest plan with its rivers simulated afresh, if nothing but they and the effluents changed.

    The same search would find the same plan. A plan that is current is searched for again, as was asked.
    """
    run = inputs.latest_plan("sewers")
    if not (digest and run and run.status != "infeasible" and inputs.unwatched().differences_from(run)):
        return None
    if PlanDetails.of(run).search_digest != digest:
        return None
    try:
        layout = layout_of(case, run)
    except (KeyError, InputError):  # A point has been given another id.
        return None
    evaluation = evaluate(case.problem, layout)
    return SewerResult(run.status, layout, evaluation.cost, evaluation, run.bound)
