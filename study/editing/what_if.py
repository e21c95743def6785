"""Force, forbid, drag and ask why: each changes a draft and solves it, as its planner declares."""

from study import catalogue, editing
from study.comparing.differences import summary_of_differences
from study.core.errors import InputError
from study.core.jobs import Control, Job
from study.core.runs import PLAN, Run
from study.core.verdicts import uncapitalised, verdict_of
from study.core.views import Figure, Focus, Key
from study.core.what_if import Lever, Override
from study.document import Study
from study.editing.drafts import Draft
from study.planners.haulage.closing import closing_at, opening
from study.planners.haulage.layers import CLOSED_ROADS


def overrides_at(study: Study, planner: str, key: Key | None, scenario: str = "") -> list[Override]:
    """What can be forced, forbidden or freed at a feature of the map, or with no key at none."""
    what_if, plan = catalogue.planner(planner).what_if, study.state.latest_run(planner, PLAN, scenario)
    if key and key[0] == CLOSED_ROADS.name:
        return opening(key)
    if what_if is None:
        return []
    return what_if.overrides(study.inputs(scenario), plan if plan and plan.tables else None, key)


def road_closures_at(
    study: Study, planner: str, lonlat: tuple[float, float], reach_m: float, scenario: str = ""
) -> list[Override]:
    """The override that closes the road within reach of a point; none without a road, or without trucks."""
    return closing_at(study.inputs(scenario), *lonlat, reach_m) if catalogue.planner(planner).haul else []


def impose(
    study: Study, planner: str, override: Override, scenario: str = "", control: Control | None = None
) -> Run:
    """Make the change and solve, as one step to undo.

    Raises an InputError that names the limit in the way, and changes nothing, if no plan is left.
    """
    draft = Draft(study)
    apply_override(draft, override, scenario)
    return _solve_and_keep(draft, planner, override.title, scenario, control)


def try_lever(
    study: Study, planner: str, lever: Lever, value: float, scenario: str = "", control: Control | None = None
) -> Run:
    """The planner's sketch with the lever at this value. Nothing is kept, so the run has no number."""
    draft, what_if = Draft(study), catalogue.planner(planner).what_if
    if not (what_if and what_if.sketch):
        raise InputError(f"The {planner} planner is too slow to follow a drag.")
    _move(draft, lever, value, scenario)
    if missing := draft.missing(planner, scenario):
        raise InputError("\n".join(missing))
    job = Job(draft.inputs(scenario), control or Control(), planner, PLAN)
    return job.record(what_if.sketch(job))


def set_lever(
    study: Study, planner: str, lever: Lever, value: float, scenario: str = "", control: Control | None = None
) -> Run:
    """As `impose`, for a lever."""
    draft = Draft(study)
    _move(draft, lever, value, scenario)
    title = f"Set {uncapitalised(lever.field.label)}{f' at {lever.row[1]}' if lever.row else ''} to {value:g}"
    return _solve_and_keep(draft, planner, title, scenario, control)


def ask_why(
    study: Study, run: Run, key: Key, focus: Focus | None = None, control: Control | None = None
) -> list[str]:
    """Paragraphs on why a plan uses a feature or leaves it out, ending with what the opposite would bring."""
    what_if, focus = catalogue.planner(run.planner).what_if, focus or Focus()
    if what_if is None or run.kind != PLAN or not run.tables:
        raise InputError("Only a plan can be asked why. Solve, or choose a plan on the left.")
    paragraphs = what_if.why(run, focus, key)
    if study.changes_since(run):
        return [*paragraphs, "This run is out of date. Solve again to see what the opposite would bring."]
    # A planner lists first the override that goes against the plan.
    offered = what_if.overrides(study.inputs(run.scenario), run, key)
    if (opposite := next((each for each in offered if each.kind != "free"), None)) is None:
        return paragraphs
    draft, heading = Draft(study), f"If you {uncapitalised(opposite.title)}"
    if asked := opposite.asks:
        heading += f" at {Figure('', opposite.put[0][asked.name], asked.unit).text}"
    try:
        apply_override(draft, opposite, run.scenario)
        other = _solved(draft, run.planner, run.scenario, control, run.solver)
    except InputError as error:
        return [*paragraphs, f"{heading}:\n{error}"]
    found = summary_of_differences(other, run, focus)
    return [*paragraphs, "\n".join([f"{heading} ({uncapitalised(verdict_of(other))}):", *found])]


def apply_override(study: Study, override: Override, scenario: str) -> None:
    layer = override.layer
    rows = {layer.key_of(row): row for row in editing.shown_rows(study, layer.name, scenario)}
    for values in override.put:
        rows[layer.key_of(values)] = {**rows.get(layer.key_of(values), {}), **values}
    kept = layer.checked([row for key, row in rows.items() if key not in override.drop])
    editing.put_rows(study, layer.name, kept, "", scenario)


def _move(study: Study, lever: Lever, value: float, scenario: str) -> None:
    if lever.row is None:
        editing.change_setting(study, lever.field.name, value, scenario)
        return
    name, key = lever.row
    keys = [catalogue.layer(name).key_of(row) for row in editing.shown_rows(study, name, scenario)]
    editing.change_rows(study, name, {keys.index(key): {lever.field.name: value}}, scenario=scenario)


def _solved(draft: Draft, planner: str, scenario: str, control: Control | None, solver: str = "") -> Run:
    run = draft.solve(planner, solver or None, scenario=scenario, control=control)
    if run.status == "infeasible":
        raise InputError(run.message.partition("\n")[0])
    return run


def _solve_and_keep(draft: Draft, planner: str, title: str, scenario: str, control: Control | None) -> Run:
    try:
        _solved(draft, planner, scenario, control)
    except InputError as error:
        raise InputError(f"You cannot {uncapitalised(title)}, so nothing was changed.\n{error}") from None
    runs = draft.commit(uncapitalised(title)).runs
    return runs[max(runs)]
