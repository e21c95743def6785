"""Plan the whole region under each of several scenarios, and compare them."""

from collections.abc import Callable, Sequence

from study.core.inputs import changes_since
from study.core.jobs import Control
from study.core.runs import Run
from study.core.schema import REPEATED
from study.core.solving import Solving
from study.region import COMPARE_OPTIONS, SUMMARY


def compare_options(
    study: Solving, plan_region: Callable[[str], Run], scenarios: Sequence[str] | None, control: Control
) -> Run:
    """Plan each option that is not current, and compare them all, even those that have no plan."""
    names = list(dict.fromkeys(scenarios or ("", *study.inputs().state.scenarios)))
    for inputs in [study.inputs(name) for name in names]:
        earlier = study.inputs().state.latest_run(kind=SUMMARY.name, scenario=inputs.scenario_name)
        if earlier is None or changes_since(study.inputs(), earlier):
            plan_region(inputs.scenario_name)
    listed = REPEATED.join(name or "-" for name in names)
    return study.use_tool(COMPARE_OPTIONS.name, {"scenarios": listed}, control=control)
