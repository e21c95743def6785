"""An example as the user's own study, solved and ready to look at."""

import itertools
from pathlib import Path

from platformdirs import user_data_path

from study import catalogue
from study.core.inputs import Inputs
from study.core.jobs import Control, Job
from study.core.runs import PLAN, Run
from study.document import Study
from study.examples import build_example, planner_of_example
from study.planners.register.layers import EXISTING_PLANTS
from study.region import SUMMARY
from study.region.programme import PROGRAMME


def solved_example(name: str, control: Control) -> Study:
    """Reopen the user's copy, or make one. A copy that the user has changed is left, and another made."""
    folder = user_data_path("outfall", appauthor=False, ensure_exists=True)
    for number in itertools.count(1):
        path = folder / (f"{name}.gpkg" if number == 1 else f"{name}-{number}.gpkg")
        if not path.exists():
            break
        if _is_untouched(path):
            return Study(path)
    control.report("Building the example")
    study = Study.create(path, name)
    study.solve(planner_of_example(name), control=control)
    if not control.cancelled:
        _mark_untouched(path)
    return study


def needs_region(study: Study) -> bool:
    """Return whether an example has existing plants, and the whole region is still to be planned."""
    return bool(study.rows(EXISTING_PLANTS.name)) and study.state.latest_run(kind=SUMMARY.name) is None


def plan_example_region(study: Study, control: Control) -> Run:
    """Plan an example's whole region, and return its master plan."""
    was_untouched = _is_untouched(study.path)
    summary = study.plan_region(control=control)
    if was_untouched:
        _mark_untouched(study.path)
    return study.state.latest_run(kind=PROGRAMME.name) or summary


def _is_untouched(path: Path) -> bool:
    marker = path.with_suffix(".untouched")
    return marker.exists() and marker.read_text() == str(path.stat().st_mtime_ns)


def _mark_untouched(path: Path) -> None:
    path.with_suffix(".untouched").write_text(str(path.stat().st_mtime_ns))


def solve_everything_once() -> None:
    """Solve the valley with each planner's default solver and keep nothing, so that numba compiles them."""
    state = build_example("valley")
    for name, planner in catalogue.PLANNERS.items():
        planner.solve(Job(Inputs(state, catalogue), Control(), name, PLAN, planner.default_solver(state)))
