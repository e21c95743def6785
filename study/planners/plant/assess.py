"""A plant design under other inputs."""

from collections.abc import Iterator

from optimisation.plant import chemistry
from optimisation.plant import evaluate as paper
from optimisation.plant.kinetic import evaluate as kinetic
from optimisation.plant.kinetic.checks import SOUND_ACIDS_OVER_ALKALINITY
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign
from optimisation.plant.kinetic.running import PeriodFailedError
from optimisation.plant.problem import Design, Operation, Train
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.planner import Assessment, Choice
from study.core.runs import Outcome, Run
from study.planners.plant.details import PaperDesign, PlantDetails
from study.planners.plant.kinetic.case import case_of_design
from study.planners.plant.problem import build_case
from study.planners.plant.settings import PlantSettings
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import PlantSummary


def assess(job: Job, plan: Run) -> Assessment:
    """The same tanks and set points. The design rules are margins for just this, so they may be passed."""
    details = PlantDetails.of(plan)
    if details.kinetic_design:
        cost, broken = _simulated(job, plan, details.kinetic_design)
    elif details.paper_design:
        cost, broken = _in_the_papers_model(job, details.paper_design)
    else:
        raise InputError(f"Run {plan.id} is from a release that did not keep the design itself. Solve again.")
    return Assessment(
        cost, tuple(broken), f"Cost ({job.inputs.currency}/year)", figures={"Cost": cost} if cost else {}
    )


def choices(plan: Outcome) -> Iterator[Choice]:
    chosen = PlantSummary.of(plan).technologies
    yield from (Choice(part, f"{chosen[part]} {part}") for part in ("reactor", "digester"))
    yield Choice(
        "primary",
        "primary clarifier" if PlantSummary.of(plan).volumes_m3["primary"] else "no primary clarifier",
    )


def _simulated(job: Job, plan: Run, design: KineticDesign) -> tuple[float | None, list[str]]:
    try:
        found = kinetic.assess(case_of_design(job, plan).problem, design)
    except PeriodFailedError:
        return None, ["The simulation finds no steady state"]
    broken = [_limit(name) for name, exceeds in zip(LIMITED, found.exceeds.T, strict=True) if exceeds.any()]
    is_sour = any(each.acids_over_alkalinity > SOUND_ACIDS_OVER_ALKALINITY for each in found.operated.periods)
    return found.costs.total, broken + ["A sound digester"] * is_sour


def _in_the_papers_model(job: Job, kept: PaperDesign) -> tuple[float | None, list[str]]:
    settings = PlantSettings(job.inputs.settings)
    problem = build_case(job, settings.standard, settings.penalty_rate).problem
    technologies = {each.name: each for each in (*chemistry.REACTORS, *chemistry.DIGESTERS)}
    train = Train(technologies[kept.reactor], technologies[kept.digester])
    found = paper.evaluate(
        problem, Design(train, kept.volumes_m3, tuple(Operation(*each) for each in kept.operations))
    )
    exceeded = {name for period in found.periods for name, exceeds in period.exceeds.items() if exceeds}
    return found.objective, [_limit(name) for name in sorted(exceeded)]


def _limit(name: str) -> str:
    return f"The limit on {LIMIT_NAMES[name]}"
