"""The example studies."""

from study import catalogue
from study.core.defaults import solver_key
from study.core.derived import stand_in_key
from study.core.errors import InputError
from study.core.planner import Example, ExampleData, lazy
from study.core.schema import join_words
from study.core.state import State, Table

VALLEY = Example(
    "valley",
    "The valley",
    "An invented district with existing plants, and data for sewers, treatment, digesters and fields. "
    "Start here to see what Outfall does.",
    lazy("study.examples.valley:build"),
)
EXAMPLES = {"valley": VALLEY} | {
    each.name: each for planner in catalogue.PLANNERS.values() for each in planner.examples
}


def planner_of_example(name: str) -> str:
    """The planner that the example opens on."""
    owners = (
        planner for planner in catalogue.PLANNERS.values() if EXAMPLES[name] in (VALLEY, *planner.examples)
    )
    return next(owners).name


def build_example(name: str) -> State:
    if name not in EXAMPLES:
        raise InputError(f"There is no example '{name}'. Choose {join_words(EXAMPLES, 'or')}.")
    return state_of(EXAMPLES[name].build())


def state_of(data: ExampleData) -> State:
    """A state whose settings and rows have been checked as a user's would be."""
    return State(
        settings={key: catalogue.setting(key).parse_setting(value) for key, value in data.settings.items()},
        tables={
            name: Table(catalogue.layer(name), catalogue.layer(name).checked(rows))
            for name, rows in data.layers.items()
        },
        assets=data.assets,
        scenarios={scenario.name: scenario for scenario in data.scenarios},
        records={stand_in_key(layer, "example"): cells for layer, cells in data.stand_ins.items()},
        defaults={solver_key(planner): solver for planner, solver in data.solvers.items()},
    )
