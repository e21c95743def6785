"""The dialog that asks which scenarios and solvers to compare."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from gui.commands import Commands
from gui.dialogs.form import Dialog
from gui.forms import Form
from gui.session import Session
from gui.tasks import with_view
from gui.widgets import STRETCH, CheckList, button, column, label, named, row
from study.comparing import AS_ENTERED
from study.core.planner import SEED, TIME_LIMIT
from study.core.runs import Run

_OPTIONS = (replace(TIME_LIMIT, label="Time limit for each solve"), SEED)


class ComparisonDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, commands: Commands) -> None:
        super().__init__(parent, "Compare", "Compare")
        self._session, self._commands = session, commands
        planner, scenarios = session.planner, session.study.state.scenarios
        names = {"": AS_ENTERED} | {
            name: f"{name}   {each.note}"
            for name, each in scenarios.items()
            if each.is_listed_for(planner.name)
        }
        self._scenarios, self._solvers = named("Scenarios", CheckList()), named("Solvers", CheckList())
        self._scenarios.fill(names.items(), names)
        self._solvers.fill(
            ((each.name, each.title) for each in planner.solvers),
            [planner.default_solver(session.study.state)],
        )
        self._options, self._count = Form(_OPTIONS, ""), label(role="muted")
        for each in (self._scenarios, self._solvers):
            each.itemChanged.connect(self._refresh)

        def tick(wanted: list[str]) -> None:
            self._scenarios.fill(names.items(), wanted)
            self._refresh()

        shortcuts = row(button("All", lambda: tick(list(names))), button("None", lambda: tick([])), STRETCH)
        lists = row(
            column(label("Scenarios", "heading"), self._scenarios, shortcuts),
            column(label("Solvers", "heading"), self._solvers, self._options),
            spacing=16,
        )
        self.setLayout(column(lists, self._count, self.buttons, margin=16, spacing=12))
        self.resize(720, 440)
        self._refresh()

    def accept(self) -> None:
        if (options := self._options.values()) is None:
            return
        session, commands = self._session, self._commands
        wanted = (session.planner.name, self._scenarios.ticked(), self._solvers.ticked())

        def show(run: Run) -> None:
            session.show_run(run)
            commands.work.run_finished.emit()

        super().accept()
        commands.tasks.start(
            "Compare",
            lambda control: with_view(session.study.compare(*wanted, **options, control=control)),
            show,
        )

    def _refresh(self) -> None:
        count = len(self._scenarios.ticked()) * len(self._solvers.ticked())
        self.confirm.setEnabled(count > 1)
        self._count.setText(
            f"{count} plans. Each is kept as a run; those already proven optimal are not solved again."
            if count > 1
            else "Tick at least two scenarios, or two solvers."
        )
