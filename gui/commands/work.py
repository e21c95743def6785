"""Commands that make runs, on the worker thread."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Signal

from gui.commands.base import CommandGroup
from gui.dialogs.form import FormDialog
from gui.dialogs.runs import RunsDialog
from gui.tasks import with_view
from gui.widgets import show_message
from study import editing, tools
from study.comparing import COMPARE_TOOL
from study.core.planner import Tool
from study.core.runs import Run
from study.core.scenarios import REGION
from study.core.schema import Layer
from study.core.verdicts import uncapitalised, verdict_of
from study.planners.register.programme import MAIN_SETTINGS
from study.region.chain import refresh_layer
from study.region.programme import PROGRAMME
from study.reporting.presenting import title_of


def tool_caption(tool: Tool) -> str:
    """The dots say that a form opens first."""
    return f"{tool.title}…" if tool.parameters else tool.title


class Work(CommandGroup):
    run_finished = Signal()

    def solve(self, solver: str | None = None, seed: int = 0, time_limit_s: float | None = None) -> None:
        planner = self.session.planner.name
        self._start("Solve", partial(self.study.solve, planner, solver, seed=seed, time_limit_s=time_limit_s))

    def compute_routes(self) -> None:
        self._start("Routes", partial(self.study.routes, self.session.planner.name))

    def plan_region(self) -> None:
        self._start("Whole region", self.study.plan_region)

    def plan_programme(self) -> None:
        """Ask for the master plan's main settings, and then make it."""
        inputs, scenario = self.session.inputs, self.session.scenario
        fields = [inputs.declared_setting(each.name) for each in MAIN_SETTINGS]
        before = {each.name: inputs.peek_setting(each.name) for each in fields}

        def start(values: Mapping[str, Any]) -> None:
            for key in (key for key, value in values.items() if value != before[key]):
                editing.change_setting(self.study, key, values[key], scenario)
            self._start(PROGRAMME.title, partial(self.study.use_tool, PROGRAMME.name))

        FormDialog(
            self.widget,
            PROGRAMME.title,
            PROGRAMME.meaning,
            fields,
            before,
            self.session.currency,
            start,
            "Start",
        ).open()

    def compare_options(self) -> None:
        self.tasks.start(
            "Options", lambda control: with_view(self.study.compare(REGION, control=control)), self._show
        )

    def refresh_layer(self, layer: Layer) -> None:
        self.tasks.start(
            f"Refresh {layer.title.lower()}",
            partial(refresh_layer, self.study, layer.name),
            lambda _: self.announce(f"“{layer.title}” has been refreshed."),
        )

    def compare_runs(self) -> None:
        def side_by_side(runs: list[Run]) -> None:
            numbers = {"runs": ",".join(str(run.id) for run in runs)}
            self._start(COMPARE_TOOL.title, partial(self.study.use_tool, COMPARE_TOOL.name, numbers))

        dialog = RunsDialog(self.widget, self.session, side_by_side)
        dialog.accepted.connect(self.run_finished)
        dialog.open()

    def use_tool(self, tool: Tool, suggested: Mapping[str, Any] | None = None) -> None:
        if tool is COMPARE_TOOL:
            self.compare_runs()
            return
        if tool is PROGRAMME:
            self.plan_programme()
            return
        planner = self.session.planner.name if tool in tools.tools_for(self.session.planner) else ""

        def start(values: Mapping[str, Any]) -> None:
            call = partial(self.study.use_tool, tool.name, values, planner=planner)
            self._start(tool.title, call, None if tool.present else partial(self._tell, tool))

        if not tool.parameters:
            start({})
            return
        last = self.study.state.latest_run(kind=tool.name)
        values = suggested or (last.parameters if last else {})
        FormDialog(
            self.widget,
            tool.title,
            tool.meaning,
            tool.parameters_in(self.study.state),
            values,
            self.session.currency,
            start,
            "Start",
        ).open()

    def _start(
        self, title: str, call: Callable[..., Run], on_done: Callable[[Run], None] | None = None
    ) -> None:
        scenario = self.session.scenario
        self.tasks.start(
            title, lambda control: with_view(call(scenario=scenario, control=control)), on_done or self._show
        )

    def _show(self, run: Run) -> None:
        self.session.show_run(run)
        self.announce(f"{title_of(run)}: {uncapitalised(verdict_of(run)) or 'done'}.")
        self.run_finished.emit()

    def _tell(self, tool: Tool, run: Run) -> None:
        self.session.show_run(None)
        show_message(
            self.widget.window(), tool.title, "\n\n".join((run.message, *run.warnings)), is_error=False
        )
