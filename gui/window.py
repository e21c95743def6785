"""The main window: the start page or one open study, with the menus and the status bar."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSettings, QUrl, Slot
from PySide6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from gui.dialogs.paths import ask_to_open, ask_to_save
from gui.dialogs.starting import ask_what_to_start_from, show_checklist
from gui.links import SCHEME, target_of
from gui.manual import Manual
from gui.start_page import StartPage, recent_studies, remember_study
from gui.tasks import Tasks, with_view
from gui.theme import THEMES, choose_theme
from gui.widgets import action, label, resize_within_screen, show_message
from study.core.jobs import Control
from study.core.runs import Run
from study.demo import needs_region, plan_example_region, solved_example
from study.document import Study
from study.examples import EXAMPLES
from study.storage.file import is_study

if TYPE_CHECKING:
    from collections.abc import Callable

    from gui.workspace import Workspace

_MESSAGE_MS = 12_000
_STUDY_FORMAT = {".gpkg": "Outfall study"}


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace: Workspace | None = None
        self.tasks, self._position = Tasks(), label(role="muted", wrap=False)
        self.statusBar().addWidget(self.tasks, 1)
        self.statusBar().addPermanentWidget(self._position)
        self.statusBar().setMinimumHeight(28)
        self.tasks.announced.connect(lambda message: self.statusBar().showMessage(message, _MESSAGE_MS))
        self.tasks.busy_changed.connect(self._clear_message)
        self.setAcceptDrops(True)
        QDesktopServices.setUrlHandler(SCHEME, self, "follow_link")  # type: ignore[arg-type]
        resize_within_screen(self, 1500, 940)
        if isinstance(geometry := QSettings().value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
        self.show_study(None)

    def start_from_map(self) -> None:
        def show(started: tuple[Study, list[str]]) -> None:
            self.show_study(started[0])
            if workspace := self.workspace:
                has_sewers = bool(started[0].state.rows("sewer_links"))
                workspace.session.choose_planner("sewers" if has_sewers else "codigestion")
                show_checklist(workspace, started[1])

        ask_what_to_start_from(self, lambda work: self.tasks.start("Start from a map", work, show))

    def new_study(self) -> None:
        if path := ask_to_save(self, "New study", "study", _STUDY_FORMAT):
            self._load(
                "New study",
                lambda _: Study.create(path.with_suffix(".gpkg"), overwrite=path.suffix == ".gpkg"),
            )

    def open_study(self, path: Path | None = None) -> None:
        if chosen := path or ask_to_open(self, "Open a study", {"Outfall studies": _STUDY_FORMAT}):
            self._load(f"Open {chosen.name}", lambda _: Study(chosen))

    def open_example(self, name: str) -> None:
        def show(study: Study) -> None:
            self.show_study(study)
            if needs_region(study):
                self.tasks.start("Whole region", partial(plan_example_region, study), self._show_overview)

        self._load("Open the example", partial(solved_example, name), show)

    def _show_overview(self, run: Run) -> None:
        if self.workspace:
            self.workspace.session.show_run(run)

    def show_study(self, study: Study | None) -> None:
        if self.workspace:
            self.workspace.shut_down()
        self.menuBar().clear()
        self.workspace = None
        if study is None:
            self.setCentralWidget(
                StartPage(
                    self.start_from_map, self.new_study, self.open_study, self.open_example, self.open_study
                )
            )
            self.setWindowTitle("Outfall")
            self._add_menus()
            return
        from gui.workspace import Workspace

        self.workspace = workspace = Workspace(study, self.tasks)
        self.setCentralWidget(workspace)
        self.setWindowTitle(f"{study.path.name} – Outfall")
        self._add_menus()
        workspace.restore_layout()
        workspace.session.cursor_moved.connect(self._show_position)
        workspace.report_faults()
        remember_study(study.path)

    def open_manual(self) -> Manual:
        """At the page of the planner in use, or else at the tutorial."""
        manual = self.findChild(Manual) or Manual(self)
        manual.show_page(f"{self.workspace.session.planner.name}.md" if self.workspace else "tutorial.md")
        manual.show()
        manual.raise_()
        return manual

    @Slot(QUrl)
    def follow_link(self, link: QUrl) -> None:
        for box in self.findChildren(QMessageBox):
            box.close()
        if self.workspace:
            self.workspace.reveal(target_of(link))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for path in (Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()):
            if self.workspace and not is_study(path):
                self.workspace.commands.files.import_path(path)
            else:
                self.open_study(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        QSettings().setValue("layout/window", self.saveGeometry())
        self.hide()
        QDesktopServices.unsetUrlHandler(SCHEME)
        for manual in self.findChildren(Manual):
            manual.close()
        self.tasks.finish()
        if self.workspace:
            self.workspace.shut_down()

    def _load(
        self, title: str, make: Callable[[Control], Study], show: Callable[[Study], None] | None = None
    ) -> None:
        def work(control: Control) -> Study:
            # The map and the charts take most of a second to import, which the window need not wait for.
            import_module("gui.workspace")
            study = make(control)
            if latest := study.latest_plan():
                with suppress(Exception):  # This only warms caches; showing the run reports any fault.
                    study.changes_since(with_view(latest))
            return study

        self.tasks.start(title, work, show or self.show_study)

    def _close_study(self) -> None:
        self.tasks.start("Close the study", lambda _: None, self.show_study)

    def _add_menus(self) -> None:
        menus = {
            title: QMenu(f"&{title}", self.centralWidget())
            for title in ("File", "Edit", "View", "Plan", "Help")
        }
        file = menus["File"]
        file.addAction(action(file, "Start from a &map…", self.start_from_map))
        file.addAction(action(file, "&New study…", self.new_study, "Ctrl+N", "new"))
        file.addAction(action(file, "&Open a study…", self.open_study, "Ctrl+O", "open"))
        recent, examples = file.addMenu("Open &recent"), file.addMenu("Open an ex&ample")
        for path in recent_studies():
            recent.addAction(action(recent, str(path).replace("&", "&&"), partial(self.open_study, path)))
        recent.setEnabled(not recent.isEmpty())
        for name, example in EXAMPLES.items():
            examples.addAction(action(examples, example.title, partial(self.open_example, name)))
        if self.workspace:
            from gui.menus import add_study_menus

            add_study_menus(self.workspace, menus)
            file.addAction(action(file, "C&lose the study", self._close_study, "Ctrl+W"))
        file.addAction(action(file, "&Quit", self.close, "Ctrl+Q"))
        for theme in THEMES:
            menus["View"].addAction(action(file, f"{theme.capitalize()} theme", partial(choose_theme, theme)))
        menus["Help"].addAction(action(file, "&Manual", self.open_manual, "F1"))
        menus["Help"].addAction(action(file, "&About Outfall", self._about))
        for menu in menus.values():
            if not menu.isEmpty():
                self.menuBar().addMenu(menu)

    def _about(self) -> None:
        text = "Outfall plans a region's wastewater and sludge. It is free software under the MIT licence."
        show_message(self, "About Outfall", text, is_error=False)

    def _clear_message(self, busy: bool) -> None:
        """A message would hide the progress bar."""
        if busy:
            self.statusBar().clearMessage()
            self.tasks.show()

    def _show_position(self, lonlat: tuple[float, float] | None) -> None:
        lon, lat = lonlat or (0, 0)
        text = f"{abs(lat):.5f}° {'N' if lat >= 0 else 'S'}   {abs(lon):.5f}° {'E' if lon >= 0 else 'W'}"
        self._position.setText(text if lonlat else "")
