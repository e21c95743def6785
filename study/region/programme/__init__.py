"""The master plan: which plants to keep, upgrade or close, in which year, and at what charge."""

from study.core.inputs import Inputs
from study.core.planner import TIME_LIMIT, Tool, lazy
from study.core.runs import Run
from study.core.settings import Setting, Settings, flag
from study.region.programme.results import RESULTS, ProgrammeSummary


class ProgrammeParameters(Settings):
    sludge_works = flag(
        "Include sludge works", "Time the digesters and engines of the co-digestion plan with the rest.", True
    )
    time_limit_s = Setting[float | None](TIME_LIMIT)


PROGRAMME = Tool(
    "programme",
    "Master plan",
    "Decide which plants to keep, upgrade, expand or close, and in which year, and work out the charge.",
    lazy("study.region.programme.solve:plan_programme"),
    ProgrammeParameters.fields(),
    lazy("study.region.programme.present:present"),
    RESULTS,
)


def current_programme(inputs: Inputs) -> Run | None:
    """Return the latest master plan, if nothing that it read has changed and the sewer plan is its own."""
    run, sewers = (
        inputs.state.latest_run(kind=PROGRAMME.name, scenario=inputs.scenario_name),
        inputs.latest_plan("sewers"),
    )
    if run is None or run.status == "infeasible" or inputs.differences_from(run):
        return None
    made = ProgrammeSummary.of(run).sewers_plan
    return run if made is None or (sewers and sewers.created == made) else None
