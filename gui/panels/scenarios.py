"""The scenarios on the left, with the buttons that make, change and compare them."""

import itertools
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from gui.commands import Commands
from gui.dialogs.scenario import ScenarioDialog
from gui.dialogs.scenario_comparison import ComparisonDialog
from gui.panels.lists import SessionList
from gui.session import Session
from gui.widgets import STRETCH, action, button, column, icon_button, row
from study.comparing import AS_ENTERED
from study.core.scenarios import Scenario


class ScenarioList(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session, self._commands = session, commands
        on_chosen = {"Edit": self._edit, "Duplicate": self._duplicate, "Delete": self._delete}
        self.names = _Names(session, commands, on_chosen)
        # Queued, because the list is rebuilt by the click that comes first.
        self.names.doubleClicked.connect(self._edit, Qt.ConnectionType.QueuedConnection)
        self._need_a_scenario = [
            icon_button(picture, f"{verb} the scenario", call)
            for picture, (verb, call) in zip(("edit", "copy", "delete"), on_chosen.items(), strict=True)
        ]
        new = icon_button("add", "New scenario", self._new)
        compare = button(
            "Compare…", self._compare, tip="Solve scenarios or solvers, and set them side by side."
        )
        bar = row(new, *self._need_a_scenario, STRETCH, compare, margin=3, spacing=0)
        self.setLayout(column(bar, self.names, spacing=0))
        session.on_change(self._refresh)
        self._refresh()

    @property
    def _chosen(self) -> Scenario | None:
        return self._session.study.state.scenarios.get(self._session.scenario)

    def _refresh(self) -> None:
        for each in self._need_a_scenario:
            each.setEnabled(self._chosen is not None)

    def _new(self) -> None:
        blank = Scenario(name=self._free_name("Scenario"), planner=self._session.planner.name)
        ScenarioDialog(self, self._session, blank, is_new=True).open()

    def _edit(self) -> None:
        if scenario := self._chosen:
            ScenarioDialog(self, self._session, scenario, is_new=False).open()

    def _duplicate(self) -> None:
        if scenario := self._chosen:
            copy = scenario.model_copy(update={"name": self._free_name(f"{scenario.name} copy")})
            ScenarioDialog(self, self._session, copy, is_new=True).open()

    def _delete(self) -> None:
        if scenario := self._chosen:
            self._commands.edits.delete("scenarios", scenario.name)

    def _compare(self) -> None:
        ComparisonDialog(self, self._session, self._commands).open()

    def _free_name(self, stem: str) -> str:
        names = (f"{stem} {number}" for number in itertools.count(1))
        return next(name for name in names if name not in self._session.study.state.scenarios)


class _Names(SessionList):
    def __init__(
        self, session: Session, commands: Commands, on_chosen: dict[str, Callable[[], None]]
    ) -> None:
        super().__init__(session, commands)
        self._on_chosen = on_chosen
        self.itemSelectionChanged.connect(lambda: session.choose_scenario(next(iter(self.chosen()), "")))

    def add_items(self) -> None:
        session = self.session
        self.add("", AS_ENTERED, "The study's own data and settings.", not session.scenario)
        for name, scenario in session.study.state.scenarios.items():
            if scenario.is_listed_for(session.planner.name):
                tip = "\n".join(
                    filter(None, (scenario.note, *(each.describe() for each in scenario.changes)))
                )
                self.add(name, f"{name}   {scenario.note}", tip, name == session.scenario)

    def add_actions(self, menu: QMenu, value: str) -> None:
        for verb, call in self._on_chosen.items() if value else ():
            menu.addAction(action(menu, verb, call))
