"""What a planner declares. The window, the commands, import, validation and export all follow it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study.core.defaults import parameter_key, solver_key, with_kept_default
from study.core.derived import Cells
from study.core.errors import InputError
from study.core.findings import Finding
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.ledger import Entry
from study.core.ranges import RANGES, Range
from study.core.runs import Outcome, Run
from study.core.scenarios import Scenario
from study.core.schema import Field, Filled, Layer, Row, Rows, join_words
from study.core.state import Asset, State
from study.core.views import Focus, MapLayer, View
from study.core.what_if import WhatIf

if TYPE_CHECKING:
    from resources.valley.region import Region


SEED = Field(
    "seed",
    "Seed",
    "integer",
    meaning="The same seed gives the same result.",
    default=0,
    minimum=0,
    maximum=2**32 - 1,
)
TIME_LIMIT = Field(
    "time_limit_s", "Time limit", unit="s", meaning="Then stop, and keep the best plan.", positive=True
)
SEED_GIVEN, TIME_LIMIT_GIVEN = replace(SEED, name="The seed"), replace(TIME_LIMIT, name="The time limit")
"""For an argument, since a field's name begins its error messages."""


def lazy(target: str) -> Callable[..., Any]:
    """Stand in for `package.module:function`, so that declaring a planner loads no solver."""
    module, name = target.split(":")
    return lambda *arguments: getattr(import_module(module), name)(*arguments)


@dataclass(frozen=True)
class Solver:
    name: str
    title: str
    groups: tuple[str, ...] = ()
    """The groups of settings that matter only to this solver, and to others that name them."""


@dataclass(frozen=True)
class Haul:
    """Trucks run from each site of one layer to each site of another."""

    origins: Layer
    destinations: Layer


@dataclass(frozen=True)
class RunKind:
    """How to store and show a run that neither a solver nor a tool makes."""

    name: str
    title: str
    present: Callable[[Run, Focus], View]
    results: tuple[Layer, ...]
    upgrade: Callable[[Run], Run] | None = None


@dataclass(frozen=True)
class Tool:
    """Work other than solving: it prepares inputs, or analyses a plan.

    With `present`, its outcome is kept as a run. Without, only its message and its edits count.
    """

    name: str
    title: str
    meaning: str
    call: Callable[[Job], Outcome]
    parameters: tuple[Field, ...] = ()
    present: Callable[[Run, Focus], View] | None = None
    results: tuple[Layer, ...] = ()
    prepares_data: bool = False
    """It is offered beside the data, not beside the results."""
    upgrade: Callable[[Run], Run] | None = None
    """As a planner's."""
    exporters: Mapping[str, Exporter] = field(default_factory=dict)
    """By file extension."""

    def parameters_in(self, state: State) -> list[Field]:
        """The parameters, with the defaults that the study keeps."""
        return [
            with_kept_default(state, each, parameter_key(self.name, each.name)) for each in self.parameters
        ]

    def parse_parameters(self, given: Mapping[str, Any], state: State) -> dict[str, Any]:
        known = {parameter.name: parameter for parameter in self.parameters_in(state)}
        if unknown := [name for name in given if name not in known]:
            takes = join_words(known) or "none"
            raise InputError(
                f"The {self.name} tool has no parameter {join_words(unknown, 'or')}. It takes {takes}."
            )
        return {name: known[name].parse_setting(given.get(name, known[name].default)) for name in known}


@dataclass(frozen=True)
class Exporter:
    """A file format that only this planner or tool has."""

    title: str
    write: Callable[[Run, Path], None]


@dataclass(frozen=True)
class ExampleData:
    """What an example holds, before it is checked as a user's input would be."""

    settings: Mapping[str, Any]
    layers: Mapping[str, Rows]
    scenarios: Sequence[Scenario] = ()
    assets: Mapping[str, Asset] = field(default_factory=dict)
    solvers: Mapping[str, str] = field(default_factory=dict)
    """By planner: the solver that the example opens on, if not the default."""
    stand_ins: Mapping[str, Cells] = field(default_factory=dict)
    """By layer: the values that only stand in for another planner's, and that a handover may replace."""


@dataclass(frozen=True)
class Example:
    """A study to start from. Its notes say which numbers are published and which are assumed."""

    name: str
    title: str
    blurb: str
    build: Callable[[], ExampleData]


@dataclass(frozen=True)
class Curve:
    """Something that a plan has along a line, such as a river's oxygen. Samples draw a band about it."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[float]
    y: Sequence[float]
    limit: float | None = None


@dataclass(frozen=True)
class Assessment:
    """How a plan that is already made fares under other inputs."""

    objective: float | None
    broken: tuple[str, ...]
    """Each limit that it breaks, in words that are the same in every sample."""
    heading: str = ""
    """What the objective is, with its unit in brackets."""
    is_maximised: bool = False
    figures: Mapping[str, float] = field(default_factory=dict)
    """Values for figures of the plan's view, by label. A card's is `KEY: label`, with its row's key."""
    curves: Sequence[Curve] = ()


@dataclass(frozen=True)
class Choice:
    """One thing that a plan decides to have: a flow, a sewer, a plant."""

    kind: str
    name: str
    shape: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class Uncertainty:
    """What sampling needs of a planner."""

    ranges: tuple[Range, ...]
    assess: Callable[[Job, Run], Assessment]
    choices: Callable[[Outcome], Iterable[Choice]]
    samples: int
    resolves: int
    """The usual numbers, which take some seconds."""
    filled: Callable[[Inputs, Layer, Row], Mapping[str, Filled]] | None = None
    """What the solve takes a row's blank cells to be, so that those can vary too."""


@dataclass(frozen=True)
class Planner:
    name: str
    title: str
    question: str
    position: int
    """Its place in lists."""
    layers: tuple[Layer, ...]
    """The layers that it needs."""
    settings: tuple[Field, ...]
    solvers: tuple[Solver, ...]
    """The first is the default of new studies."""
    results: tuple[Layer, ...]
    missing: Callable[[Inputs], list[str]]
    """A sentence for each thing that stands in the way of a solve. It must be quick."""
    solve: Callable[[Job], Outcome]
    present: Callable[[Run, Focus], View]
    ledger: Callable[[Run], list[Entry]]
    """The money, energy and emissions of a feasible plan."""
    upgrade: Callable[[Run], Run] | None = None
    """Gives a plan of an earlier release today's keys and columns. It is applied once, on loading."""
    plan_title: str = ""
    """What one of its results is called, if not its title and "plan"."""
    optional_layers: tuple[Layer, ...] = ()
    haul: Haul | None = None
    tools: tuple[Tool, ...] = ()
    examples: tuple[Example, ...] = ()
    valley: Callable[[Region], ExampleData] | None = None
    """Its share of the `valley` example."""
    exporters: Mapping[str, Exporter] = field(default_factory=dict)
    """By file extension."""
    conclude: Callable[[Run, View], Finding] | None = None
    """What a report says of a feasible plan, given the view of it."""
    draw_inputs: Callable[[Inputs], list[MapLayer]] | None = None
    """For input layers that need more than one symbol, or whose shapes follow from other layers."""
    uncertainty: Uncertainty | None = None
    what_if: WhatIf | None = None
    """What can be forced, forbidden, dragged and asked about on its map."""
    main_settings: tuple[Field, ...] = ()
    """The few that the window shows until it is asked for more."""

    @property
    def all_layers(self) -> tuple[Layer, ...]:
        return self.layers + self.optional_layers + (RANGES,) * bool(self.uncertainty)

    @property
    def solver_groups(self) -> set[str]:
        return {group for solver in self.solvers for group in solver.groups}

    def default_solver(self, state: State) -> str:
        return str(state.defaults.get(solver_key(self.name), self.solvers[0].name))

    def solver(self, name: str) -> Solver:
        for solver in self.solvers:
            if solver.name == name:
                return solver
        names = join_words((solver.name for solver in self.solvers), "or")
        raise InputError(f"The {self.name} planner has no solver '{name}'. Choose {names}.")
