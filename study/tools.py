"""Every tool by name, the planners' own and those that work across plans, and what made a run."""

from collections.abc import Mapping
from dataclasses import replace

from study import catalogue
from study.comparing import COMPARE_TOOL
from study.core.defaults import parameter_key, solver_key, times_key
from study.core.names import find_named
from study.core.planner import Planner, RunKind, Tool, lazy
from study.core.runs import PLAN, Run
from study.core.schema import Layer
from study.planners.haulage.tools import HAULAGE_TOOLS, ROUTES_RUN
from study.region import HANDOVERS_TO, REGION_TOOLS
from study.region.programme import PROGRAMME
from study.storage.tables import StoredFormat
from study.uncertainty import UNCERTAINTY, UNCERTAINTY_TOOLS

Maker = Planner | Tool | RunKind

# The master plan lies above the sampling, so it is joined to it here.
SAMPLING_TOOLS = tuple(
    replace(each, call=lazy("study.region.programme.sampling:analyse")) if each is UNCERTAINTY else each
    for each in UNCERTAINTY_TOOLS
)
TOOLS: Mapping[str, Tool] = {
    tool.name: tool
    for group in (
        HAULAGE_TOOLS,
        (COMPARE_TOOL,),
        (*REGION_TOOLS, PROGRAMME),
        SAMPLING_TOOLS,
        *(planner.tools for planner in catalogue.PLANNERS.values()),
    )
    for tool in group
}
MAKERS: tuple[Maker, ...] = (ROUTES_RUN, *TOOLS.values(), *catalogue.PLANNERS.values())
RESULT_NAMES = {result.name for maker in MAKERS for result in maker.results}


def tool(name: str) -> Tool:
    return find_named("tool", name, TOOLS)


def tools_for(wanted: Planner) -> tuple[Tool, ...]:
    """The tools that the window offers beside a planner."""
    sampling = SAMPLING_TOOLS if wanted.uncertainty else ()
    master_plan = (PROGRAMME,) * (wanted.name == "sewers")
    return (*master_plan, *wanted.tools, *HANDOVERS_TO.get(wanted.name, ()), *sampling, COMPARE_TOOL)


def planner_of(wanted: Tool) -> str:
    """The name of the tool's planner; blank for a tool that they share."""
    return next((name for name, planner in catalogue.PLANNERS.items() if wanted in planner.tools), "")


def maker_of(run: Run) -> Maker:
    if run.kind == PLAN:
        return catalogue.planner(run.planner)
    return ROUTES_RUN if run.kind == ROUTES_RUN.name else tool(run.kind)


def result_layers(run: Run) -> Mapping[str, Layer]:
    return {result.name: result for result in maker_of(run).results}


def upgraded(run: Run) -> Run:
    """Return a stored run in today's shape, so that no view has to ask which release made it."""
    maker = maker_of(run)
    return maker.upgrade(run) if maker.upgrade and run.tables else run


def stored_format() -> StoredFormat:
    """What the storage must know of the declarations above it."""
    fields = dict(catalogue.SETTINGS)
    fields |= {parameter_key(name, each.name): each for name in TOOLS for each in TOOLS[name].parameters}
    solvers = {solver_key(name): planner.solvers[0].name for name, planner in catalogue.PLANNERS.items()}
    multiples = {times_key(key): field.times for key, field in fields.items() if field.times}
    return StoredFormat(
        result_layers,
        upgraded,
        defaults={key: field.default for key, field in fields.items()} | solvers | multiples,
        defaults_of_older_studies={key: field.value_in_older_studies for key, field in fields.items()}
        | solvers,
    )
