"""The latest plan in a river that is smaller and warmer than the one that it was made for."""

from dataclasses import replace
from itertools import pairwise, product

from optimisation.sewers.problem import SEA
from optimisation.sewers.river import Inflow, Water, simulate_network
from optimisation.units import SECONDS_PER_DAY
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.lists import numbers_in
from study.core.runs import Outcome
from study.core.schema import Row, Rows, join_words
from study.planners.register.layers import ON_SITE
from study.planners.register.levels import LEVELS
from study.planners.sewers.details import LowFlowDetails, PlanDetails
from study.planners.sewers.layers import PACKAGE, PLANT_SITES, REACHES, WETLAND
from study.planners.sewers.needs import NO_REACHES, missing_for_river
from study.planners.sewers.packing import by_column, packed
from study.planners.sewers.parameters import LowFlowParameters
from study.planners.sewers.receiving import Receiving
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.small_places import small_treatment
from study.planners.sewers.stations import assessed, lowest_of
from study.planners.sewers.treatment import treatment_of, treatments_at
from study.planners.sewers.watercourse import Season

_MOST_VALUES = 8


def check(job: Job) -> Outcome:
    inputs, given = job.inputs, LowFlowParameters(job.parameters)
    flows = sorted(numbers_in(given.flows, "flows", 1, 1000, _MOST_VALUES), reverse=True)
    warmer = sorted(numbers_in(given.warmer, "warmer", -30, 15, _MOST_VALUES))
    plan = inputs.plan("sewers")
    if sentences := missing_for_river(inputs) if inputs.rows(REACHES) else [NO_REACHES]:
        raise InputError("\n".join(sentences))
    if changes := inputs.differences_from(plan):
        job.warn(f"The plan of run {plan.id} was made before changes to {join_words(changes)}.")
    receiving, standard = Receiving(job), SewerSettings(inputs.settings).do_min_mg_l
    sites = {row["id"]: row for row in receiving.placed(PLANT_SITES)}
    # On-site treatment has no row among the sites.
    sites |= {row["id"]: row for row in plan.tables["built_plants"] if row["type"] == ON_SITE}
    if gone := [row["id"] for row in plan.tables["built_plants"] if row["id"] not in sites]:
        raise InputError(
            f"The plan has a plant at {join_words(gone)}, which is no longer a site. Solve again."
        )
    plants = [
        {**row, **{name: sites[row["id"]][name] for name in ("river", "river_km")}}
        for row in plan.tables["built_plants"]
    ]
    discharges = [
        Inflow(
            row["river_km"],
            row["flow_m3_d"] / SECONDS_PER_DAY,
            _effluent(row, sites[row["id"]], inputs),
            river,
        )
        for row in plants
        if (river := receiving.index_of(row)) != SEA
    ]
    if not discharges:
        raise InputError(
            "Every plant of the plan discharges to the sea or the ground, so no river is affected."
        )
    cases, profiles = [], []
    for done, (percent, degrees) in enumerate(product(flows, warmer)):
        job.monitor.checkpoint(done / len(flows) / len(warmer), "Simulating the river")
        rivers = receiving.model(Season(percent / 100, degrees, tuple(discharges)))
        profile = receiving.profile(simulate_network(rivers, discharges))
        lowest = lowest_of(profile)
        profiles.append(profile)
        cases.append(
            {
                "flow_percent": percent,
                "warmer_c": degrees,
                "min_do_mg_l": lowest["do_mg_l"],
                "river": lowest["river"],
                "at_km": lowest["km"],
                "km_below_standard": _km_below(profile, standard) if standard else None,
            }
        )
    worst = min(range(len(cases)), key=lambda at: (cases[at]["min_do_mg_l"], -at))
    details = PlanDetails.of(plan)
    checked = replace(
        plan,
        details=PlanDetails(
            sections=details.sections,
            unused_sites=details.unused_sites,
            tributaries=receiving.confluences(),
            standard_mg_l=standard,
        ).stored(),
        tables={**plan.tables, "built_plants": plants, "river_profile": []},
    )
    return Outcome(
        summary={"plan_run": plan.id, "worst": cases[worst], "cases": cases},
        details=LowFlowDetails(
            worst=worst,
            profiles=[by_column(rows) for rows in profiles],
            plan=packed(checked),
            standard_mg_l=standard,
        ).stored(),
        tables={"low_flow_cases": cases},
    )


def _effluent(plant: Row, site: Row, inputs: Inputs) -> Water:
    """Of the level that the plan chose, even if the site would now be given another."""
    if plant["type"] in (WETLAND, PACKAGE):
        return small_treatment(plant["type"], SewerSettings(inputs.settings)).effluent
    level = plant.get("level") or LEVELS[0]
    offered = (*treatments_at(site, inputs.settings), treatment_of(level, SewerSettings(inputs.settings)))
    return next(each.effluent for each in offered if each.name == level)


def _km_below(profile: Rows, standard_mg_l: float) -> float:
    total = 0.0
    for above, below in pairwise(assessed(profile)):
        low, high = sorted((above["do_mg_l"], below["do_mg_l"]))
        if low < standard_mg_l and above["river"] == below["river"]:
            share = 1 if high <= standard_mg_l else (standard_mg_l - low) / (high - low)
            total += (below["km"] - above["km"]) * share
    return total
