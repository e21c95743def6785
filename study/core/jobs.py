"""One piece of long work on a study: what it may read, and what it may leave behind."""

import datetime
from collections.abc import Callable, Mapping
from contextvars import ContextVar, copy_context
from dataclasses import fields
from pathlib import Path
from typing import Any

from optimisation.monitor import Monitor
from study.core.errors import CancelledError
from study.core.inputs import Inputs, stale_when_read
from study.core.runs import Outcome, Run, plain
from study.core.schema import Field, Layer, Rows
from study.core.state import Asset, State, Table
from study.core.views import format_value

PREVIEWING = ContextVar("previewing", default=False)
"""True while a passing plan is described, for which slow finishing touches are left out."""


class Control(Monitor):
    """The caller's handle on running work: its progress, its best plan so far, and `cancel`."""

    def __init__(self, time_limit_s: float | None = None) -> None:
        super().__init__(time_limit_s)
        self.best_so_far: Callable[[], Run] | None = None
        """Replaced whenever there is a better plan. Building the run is left to whoever wants to see it."""

    def describe(self) -> str:
        progress = self.progress
        parts = ["Stopping" if self.cancelled else progress.message or "Working"]
        for name, value in (("best", progress.objective), ("bound", progress.bound)):
            parts += [] if value is None else [f"{name} {format_value(value, 5)}"]
        return " · ".join(parts)

    def checkpoint(self, fraction: float | None, message: str) -> None:
        """Report from work that has nothing to keep, and end it if it was cancelled."""
        self.report(message, fraction)
        if self.cancelled:
            raise CancelledError("Cancelled. The study is as it was.")


class Job:
    def __init__(
        self,
        inputs: Inputs,
        monitor: Control,
        planner: str,
        kind: str,
        solver: str = "",
        seed: int = 0,
        parameters: Mapping[str, Any] | None = None,
        importer: Callable[[Path, Layer], Rows] | None = None,
    ) -> None:
        self.inputs, self.monitor = inputs, monitor
        self.planner, self.kind, self.solver, self.seed = planner, kind, solver, seed
        self.parameters = parameters or {}
        self._importer = importer
        self.warnings: list[str] = []
        self.edits = State()
        """Written to the study together with the run, or not at all."""
        self.dropped_records: list[str] = []
        self.side_runs: list[Run] = []
        """Runs made on the way, such as routes."""

    def warn(self, *sentences: str) -> None:
        self.warnings += [sentence for sentence in sentences if sentence not in self.warnings]

    def show_progress(self, describe: Callable[[Any], Outcome]) -> None:
        """Let the caller see each plan that the solver offers, as `describe` renders it."""

        def preview(plan: Any) -> Run:
            PREVIEWING.set(True)
            return self.record(describe(plan))

        def publish(plan: Any) -> None:
            self.monitor.best_so_far = lambda: copy_context().run(preview, plan)

        self.monitor.on_plan = publish

    def replace_layer(self, layer: Layer, rows: Rows) -> None:
        self.edits = self.edits.updated(tables={layer.name: Table(layer, layer.checked(rows))})

    def replace_asset(self, name: str, asset: Asset) -> None:
        self.edits = self.edits.updated(assets={name: asset})

    def set(self, setting: Field, value: Any) -> None:
        self.edits = self.edits.updated(settings={setting.name: setting.parse_setting(value)})

    def read_file(self, path: Path, layer: Layer) -> Rows:
        """A file's rows, read as an import of that layer would read them."""
        assert self._importer, "Only a tool is handed the importer."
        return self._importer(path, layer)

    def record(self, outcome: Outcome) -> Run:
        values = {field.name: getattr(outcome, field.name) for field in fields(Outcome)}
        return Run(
            **plain(values),
            planner=self.planner,
            kind=self.kind,
            solver=self.solver,
            seed=self.seed,
            scenario=self.inputs.scenario_name,
            created=datetime.datetime.now().astimezone().isoformat(timespec="milliseconds"),
            currency=self.inputs.under("").currency,
            parameters=self.parameters,
            settings=dict(self.inputs.settings_read),
            inputs=self.inputs.inputs_read | stale_when_read(self.inputs),
            warnings=tuple(dict.fromkeys([*self.inputs.remarks(), *self.warnings])),
        )
