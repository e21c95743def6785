"""The plans that a regional summary adds up, and which of them fed which."""

from dataclasses import dataclass

from study import catalogue
from study.core.errors import InputError
from study.core.inputs import changes_since
from study.core.jobs import Job
from study.core.runs import PLAN, Run
from study.core.schema import Row
from study.core.verdicts import staleness_of
from study.planners.biosolids.ledger import point_of
from study.planners.codigestion.summary import BlendSummary
from study.planners.register.plants import Plant
from study.region import TO_BIOSOLIDS, TO_GENERATORS
from study.region.designs import cautions_of, current_designs
from study.region.handing import plant_of_influent
from study.region.parameters import SummaryParameters
from study.region.plants import RegionPlants, plants_of
from study.region.results import DESIGNS


@dataclass(frozen=True)
class Region:
    job: Job
    plans: dict[str, Run]
    works: RegionPlants
    designs: Run | None
    designed: Plant | None
    """The plant that the plant planner's own design is for."""
    placed: list[Row]
    """The balances of the digesters whose digestate the biosolids plan places."""

    @property
    def parameters(self) -> SummaryParameters:
        return SummaryParameters(self.job.parameters)

    @property
    def biosolids_point(self) -> Row:
        return point_of(self.plans["biosolids"], self.parameters.point)


def gather(job: Job) -> Region:
    inputs = job.inputs
    latest = {name: inputs.latest_plan(name) for name in catalogue.PLANNERS}
    plans = {name: inputs.run(run.id) for name, run in latest.items() if run and run.status != "infeasible"}
    if not plans:
        raise InputError("There is no plan to add up. Solve first.")
    for name, run in plans.items():
        if alert := staleness_of(changes_since(inputs, run)):
            job.warn(f"The {name} plan. {alert}")
    origins = inputs.origins()
    for origin in origins:
        source = origin.source(inputs.state)
        if (
            origin.planner in plans
            and (source is None or source.kind == PLAN)
            and source is not plans[origin.planner]
        ):
            job.warn(f"The {origin.layer} layer came from another {origin.planner} plan than the latest.")
    # Pooled digestate is handed over in the days, and its depot is only a position.
    facts = {origin.tool: origin.facts for origin in origins if origin.layer != "depot" or origin.facts}
    for tool, first, second in (
        (TO_GENERATORS, "sewers", "codigestion"),
        (TO_BIOSOLIDS, "codigestion", "biosolids"),
    ):
        if first in plans and second in plans and tool.name not in facts:
            job.warn(f"The {second} plan was not fed by the {first} plan, so their amounts may not agree.")
    works, designs = plants_of(inputs, plans.get("sewers")), current_designs(inputs)
    if designs:
        job.warn(*cautions_of(inputs.run(designs.id).tables[DESIGNS.name]))
    designed = works.find(plant_of_influent(inputs)) if "plant" in plans else None
    if "plant" in plans and works.plants and not designed:
        job.warn(
            "The plant design is left out of the totals, because its influent belongs to none of the "
            "region's plants. To count it, give the influent a column named plant, with that plant's id."
        )
    taken = (
        facts.get(TO_BIOSOLIDS.name, {}).get("digesters", ())
        if {"codigestion", "biosolids"} <= plans.keys()
        else ()
    )
    placed = (
        [row for row in BlendSummary.of(plans["codigestion"]).balances if row["id"] in taken] if taken else []
    )
    return Region(job, plans, works, designs, designed, placed)
