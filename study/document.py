"""The study: every action of the window and the commands is a call on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from study import catalogue, tools
from study.comparing import COMPARE_TOOL
from study.core.derived import stand_in_key
from study.core.errors import InputError
from study.core.extent import Bounds, extent_of
from study.core.inputs import Inputs, changes_since
from study.core.jobs import Control, Job
from study.core.parallel import WorkerParameters
from study.core.planner import SEED_GIVEN, TIME_LIMIT_GIVEN
from study.core.runs import PLAN, ROUTES, Run
from study.core.scenarios import REGION, Scenario, typed_rows
from study.core.schema import Field, Layer, Rows, describe_rejected, is_reset, join_words
from study.core.state import ROADS, State, Table
from study.core.study_settings import StudySettings
from study.importing.choices import ImportChoices, Pasted
from study.storage.file import StudyFile
from study.storage.journal import Journal

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

AnyPath = str | PathLike[str]


class Study:
    """One region, in one GeoPackage. Every change is saved at once, whole or not at all."""

    def __init__(self, path: AnyPath) -> None:
        """Open an existing study."""
        self.path = Path(path).absolute()
        self.journal = Journal(_file_at(self.path))

    @classmethod
    def create(cls, path: AnyPath, example: str | None = None, *, overwrite: bool = False) -> Self:
        """Make a new study, empty or from one of the examples."""
        from study.examples import build_example

        if Path(path).exists() and not overwrite:
            raise InputError(f"{path} already exists. Choose another name, or delete it first.")
        _file_at(Path(path)).create(State() if example is None else build_example(example))
        return cls(path)

    def save_copy(self, path: AnyPath) -> None:
        _file_at(self.check_not_study_path(Path(path))).create(self.state)

    def check_not_study_path(self, path: Path) -> Path:
        """Return a path that is about to be written, unless it is the study's own."""
        if path.exists() and self.path.exists() and path.samefile(self.path):
            raise InputError(f"{path.name} is the study itself. Choose another name.")
        return path

    other_than_itself = check_not_study_path  # Scripts that were written for the first release use it.

    @property
    def state(self) -> State:
        return self.journal.state

    @property
    def title(self) -> str:
        return StudySettings(self.inputs().settings).title or self.path.stem[:1].upper() + self.path.stem[1:]

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting, with its default where none was set."""
        inputs = self.inputs()
        return {key: inputs.peek_setting(key) for key in catalogue.SETTINGS}

    def declared_setting(self, key: str) -> Field:
        """A setting's declaration, with the default that this study was made with."""
        return self.inputs().declared_setting(key)

    def inputs(self, scenario: str = "") -> Inputs:
        """The present state, as a planner reads it."""
        return Inputs(self.state, catalogue, scenario)

    def set(self, values: Mapping[str, Any]) -> None:
        """Change settings. `None` clears a limit, and `"default"` restores a default."""
        parsed = self._parse_settings(values)
        label = catalogue.setting(next(iter(parsed))).label.lower() if len(parsed) == 1 else "settings"
        reset = [key for key in parsed if is_reset(values[key])]
        self.journal.change(
            f"change {label}", lambda state: state.updated(settings=parsed).without("settings", *reset)
        )

    def rows(self, layer: str) -> list[dict[str, Any]]:
        """A copy of an input layer's rows or, failing that, of the latest result table of that name."""
        return [dict(row) for row in self._table_named(layer).rows]

    def frame(self, name: str) -> GeoDataFrame:
        """What `rows` gives, as a GeoDataFrame in WGS 84. A row with no shape has None for its geometry."""
        from study.core.frames import frame_of

        table = self._table_named(name)
        return frame_of(table.layer, table.rows)

    def replace(self, layer: str, rows: Rows | GeoDataFrame, *, label: str = "") -> None:
        """Replace a layer with rows, a DataFrame, or a GeoDataFrame in any CRS, if every row is valid."""
        declared = catalogue.layer(layer)
        if hasattr(rows, "iloc"):
            from study.core.frames import rows_of

            rows = rows_of(declared, rows)
        self.put_table(Table(declared, declared.checked(rows)), label or f"replace {declared.title.lower()}")

    def put_table(self, table: Table, label: str) -> None:
        self.journal.change(label, lambda state: state.updated(tables={table.layer.name: table}))

    def import_file(
        self, layer: str, source: AnyPath | Pasted, choices: ImportChoices | None = None
    ) -> list[str]:
        """Replace a layer with a file's rows, or append or update them. Return notes on how it was read."""
        from study.importing.preview import preview_in_study

        declared = catalogue.layer(layer)
        source = source if isinstance(source, Pasted) else Path(source)
        found = preview_in_study(self.state, source, declared, choices or ImportChoices())
        self.put_imported(Table(declared, declared.checked(found.accepted())), found.mode)
        return [*found.notes, *(f"Skipped {line}." for line in found.rejected)]

    def put_imported(self, table: Table, mode: str = "replace") -> None:
        """Store an imported table. Rows that replace the example's are the user's own, even if equal."""
        name = table.layer.name
        lapsed = [stand_in_key(name, "example")] * (mode == "replace")
        self.journal.change(
            f"import {table.layer.title.lower()}",
            lambda state: state.updated(tables={name: table}).without("records", *lapsed),
        )

    def import_roads(
        self,
        path: AnyPath,
        clip: Bounds | Literal["sites"] | None = None,
        control: Control | None = None,
        choices: ImportChoices | None = None,
    ) -> list[str]:
        """Replace the roads and basemap with an OSM file's or a layer of lines, and return warnings about it.

        `clip` is west, south, east and north, or "sites" for 15 km around them. `choices` are for lines.
        """
        from study.importing.roads import read_any_roads

        assets, notes = read_any_roads(Path(path), self.state, clip, choices, control or Control())
        self.journal.change("import roads", lambda state: state.updated(assets=assets))
        return [*notes, *assets[ROADS].facts["warnings"]]

    def put_scenario(self, scenario: Scenario, replacing: str = "", *, label: str = "") -> None:
        """Add a scenario, or replace the one of its name. With `replacing`, that one is renamed."""
        name = scenario.name.strip()
        if not name:
            raise InputError("A scenario needs a name.")
        if replacing not in ("", name) and name in self.state.scenarios:
            raise InputError(f"There is a scenario '{name}' already. Choose another name.")
        if scenario.planner != REGION:
            catalogue.planner(scenario.planner)
        tables = {
            layer: typed_rows(catalogue.layer(layer), rows, f"Scenario '{name}', layer {layer}")
            for layer, rows in scenario.tables.items()
        }
        checked = scenario.model_copy(
            update={"name": name, "settings": self._parse_settings(scenario.settings), "tables": tables}
        )
        for layer in checked.layers:
            Inputs(self.state.updated(scenarios={name: checked}), catalogue, name).rows(
                catalogue.layer(layer)
            )
        old = () if replacing == checked.name else (replacing,)
        self.journal.change(
            label or f"save scenario {checked.name}",
            lambda state: state.without("scenarios", *old).updated(scenarios={checked.name: checked}),
        )

    def delete(self, part: str, *keys: str | int) -> None:
        """Delete `runs` by number, or `scenarios`, `tables`, `assets` or `records` by name."""
        if unknown := [str(key) for key in keys if key not in getattr(self.state, part)]:
            raise InputError(f"This study has no {part.removesuffix('s')} {join_words(unknown, 'or')}.")
        label = f"delete {part.removesuffix('s')} {join_words(map(str, keys), most=3)}"
        self.journal.change(label, lambda state: state.without(part, *keys))

    def missing(self, planner: str, scenario: str = "") -> list[str]:
        """What stands in the way of a solve, a sentence each."""
        try:
            return catalogue.planner(planner).missing(self.inputs(scenario))
        except InputError as error:
            return [str(error)]

    def faults(self) -> list[str]:
        """Rows that another program has left invalid."""
        faulty = [table for table in self.state.tables.values() if table.faults]
        return [describe_rejected(f"Layer {table.layer.name}", table.faults) for table in faulty]

    def routes(
        self, planner: str = "codigestion", *, scenario: str = "", control: Control | None = None
    ) -> Run:
        """The truck routes, as the run's `routes` table. They are computed if they are out of date."""
        from study.planners.haulage.routing import routes_run

        haul = catalogue.planner(planner).haul
        if haul is None:
            raise InputError(f"The {planner} planner uses no trucks, so it has no routes.")
        job = Job(self.inputs(scenario), control or Control(), planner, ROUTES)
        run = routes_run(job, haul)
        return self._keep(job, None, "compute routes") or run if job.side_runs else run

    def solve(
        self,
        planner: str,
        solver: str | None = None,
        *,
        seed: int = 0,
        time_limit_s: float | None = None,
        scenario: str = "",
        control: Control | None = None,
    ) -> Run:
        """Solve, and keep the run. With no plan, its status is `infeasible` and its message says why."""
        declared, inputs = catalogue.planner(planner), self.inputs(scenario)
        solver = declared.default_solver(self.state) if solver is None else declared.solver(solver).name
        control = control or Control()
        control.on_plan = None  # An earlier solve under this control would take this one's plans for its own.
        control.time_limit_s = TIME_LIMIT_GIVEN.parse_setting(time_limit_s) or control.time_limit_s
        if missing := declared.missing(inputs.unwatched()):
            raise InputError("\n".join(missing))
        job = Job(inputs, control, planner, PLAN, solver, SEED_GIVEN.parse_setting(seed))
        run = job.record(declared.solve(job))
        return self._keep(job, run, f"solve {declared.title.lower()}") or run

    def compare(
        self,
        planner: str,
        scenarios: Sequence[str] | None = None,
        solvers: Sequence[str] | None = None,
        *,
        seed: int = 0,
        time_limit_s: float | None = None,
        control: Control | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> Run:
        """Solve each scenario with each solver, and set the plans side by side.

        The scenario `""` is the study as entered. By default all are solved, with the default solver.
        The time limit is for each solve. Long work goes to local `workers`, or to a Dask `scheduler`.
        With `region` as the planner, each scenario is planned through the whole chain.
        """
        from study.comparing.solving import solve_each

        control = control or Control()
        if planner == REGION:
            from study.region.planning_options import compare_options

            plan = partial(self.plan_region, seed=seed, time_limit_s=time_limit_s, control=control)
            return compare_options(self, lambda name: plan(scenario=name), scenarios, control)
        where = WorkerParameters(
            {"workers": WorkerParameters.workers.parse_setting(workers), "scheduler": scheduler}
        )
        runs = solve_each(self, planner, scenarios, solvers, seed, time_limit_s, control, where)
        numbers = ",".join(str(run.id) for run in runs)
        return self.use_tool(COMPARE_TOOL.name, {"runs": numbers}, planner=planner, control=control)

    def plan_region(
        self,
        *,
        seed: int = 0,
        time_limit_s: float | None = None,
        scenario: str = "",
        control: Control | None = None,
    ) -> Run:
        """Run every planner, each fed by the one before. Returns the summary, or a run with no plan.

        If it fails, the layers that it had handed values to are put back. Under a scenario, no layer changes.
        """
        from study.region.chain import plan_region
        from study.region.refreshing import restored_on_failure

        return restored_on_failure(
            self.journal, lambda: plan_region(self, seed, time_limit_s, control or Control(), scenario)
        )

    def use_tool(
        self,
        tool: str,
        parameters: Mapping[str, Any] | None = None,
        *,
        planner: str = "",
        seed: int = 0,
        scenario: str = "",
        control: Control | None = None,
    ) -> Run:
        """Prepare inputs or analyse a plan. `outfall tool` lists the tools and their parameters."""
        declared = tools.tool(tool)
        values = declared.parse_parameters(parameters or {}, self.state)
        seed = SEED_GIVEN.parse_setting(seed)
        planner = tools.planner_of(declared) or (planner and catalogue.planner(planner).name)
        job = Job(
            self.inputs(scenario), control or Control(), planner, tool, "", seed, values, self._read_rows
        )
        run = job.record(declared.call(job))
        return self._keep(job, run if declared.present else None, declared.title.lower()) or run

    @property
    def runs(self) -> list[Run]:
        """Oldest first."""
        return list(self.state.runs.values())

    def latest_plan(self, planner: str | None = None) -> Run | None:
        return self.state.latest_run(planner and catalogue.planner(planner).name)

    def changes_since(self, run: Run) -> list[str]:
        """The inputs that have changed since the run. It is out of date unless this is empty."""
        return changes_since(self.inputs(), run)

    def _table_named(self, name: str) -> Table:
        if not catalogue.find_layer(name):
            for run in reversed(self.runs):
                if name in run.tables:
                    return Table(tools.result_layers(run)[name], run.tables[name])
            if name in tools.RESULT_NAMES:
                raise InputError(f"No run has made the {name} table yet.")
        return Table(catalogue.layer(name), self.state.rows(name))

    def _parse_settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: self.declared_setting(key).parse_setting(value) for key, value in values.items()}

    def _read_rows(self, path: Path, layer: Layer) -> Rows:
        from study.importing.preview import preview

        return preview(path, layer, ImportChoices(), extent_of(self.state)).accepted()

    def keep(self, plan: Run, side_runs: Sequence[Run]) -> Run:
        """Save a plan that was solved elsewhere, and return it with its number."""
        job = Job(self.inputs(), Control(), plan.planner, PLAN)
        job.side_runs += side_runs
        return self._keep(job, plan, f"solve {catalogue.planner(plan.planner).title.lower()}") or plan

    def _keep(self, job: Job, run: Run | None, label: str) -> Run | None:
        """Save a job's edits and runs as one change. Returns the last run saved, now with its number."""
        runs, edits = [*job.side_runs, *([run] if run else [])], job.edits

        def edit(state: State) -> State:
            for new in runs:
                number = max(state.runs, default=0) + 1
                if new.kind == ROUTES and (old := state.latest_run(new.planner, ROUTES, new.scenario)):
                    state = state.without("runs", old.id)
                state = state.updated(runs={number: replace(new, id=number)})
            parts = ("tables", "assets", "settings", "records", "scenarios")
            state = state.without("records", *job.dropped_records) if job.dropped_records else state
            return state.updated(**{part: getattr(edits, part) for part in parts})

        saved = self.journal.change(label, edit)
        return saved.runs[max(saved.runs)] if run or job.kind == ROUTES else None


def _file_at(path: Path) -> StudyFile:
    return StudyFile(path, tools.stored_format())
