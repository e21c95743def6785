"""One open study: the map in the centre, lists on the left, the planner on the right, tables below."""

from PySide6.QtCore import QByteArray, QPointF, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QMenu, QSplitter, QWidget

from gui.charts.pane import ChartPane
from gui.commands import Commands
from gui.map.canvas import MapCanvas
from gui.map.slider import MapSlider
from gui.panels.lists import LayerList, RunList
from gui.panels.planner import DATA, RESULTS, PlannerPanel
from gui.panels.scenarios import ScenarioList
from gui.session import Session
from gui.tables.pane import TablePane
from gui.tasks import Tasks
from gui.widgets import action, column, holding, named, show_message
from study import catalogue, tools
from study.core.errors import InputError
from study.core.planner import Planner, Tool
from study.core.runs import Run
from study.core.schema import Field, Layer
from study.document import Study
from study.planners.haulage.settings import HAULAGE_SETTINGS
from study.planners.haulage.tools import DOWNLOAD_TOOL
from study.reporting.backgrounds import backgrounds_of
from study.reporting.wording import Target

_WATCH_MS, _ROAD_REACH_PX = 2000, 8


class Workspace(QMainWindow):
    def __init__(self, study: Study, tasks: Tasks) -> None:
        super().__init__()
        self.session = session = Session(study, self)
        self.commands = commands = Commands(self, session, tasks)
        self.map = MapCanvas(session, commands)
        self.table = TablePane(session, commands)
        self.chart = ChartPane(session)
        self.planner = PlannerPanel(session, commands)
        self._chart_enlarged = False
        self._below = _splitter(Qt.Orientation.Horizontal, {self.table: 560, self.chart: 440})
        self._map_pane = holding(mapped := column(self.map, MapSlider(session), spacing=0))
        mapped.setStretch(0, 1)
        self._centre = _splitter(Qt.Orientation.Vertical, {self._map_pane: 620, self._below: 380})
        self.setCentralWidget(self._centre)
        left, right = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
        self.docks = [
            self._dock("Layers", LayerList(session, commands), left),
            self._dock("Scenarios", ScenarioList(session, commands), left),
            self._dock("Runs", RunList(session, commands), left),
            self._dock("Planner", self.planner, right),
        ]
        self.map.menu_wanted.connect(self._open_map_menu)
        self.map.delete_pressed.connect(commands.edits.delete_selection)
        self.chart.enlarge_clicked.connect(self._toggle_chart)
        self.planner.download_clicked.connect(self.download)
        self.planner.export_map_clicked.connect(self.export_map)
        session.on_change(self._arrange)
        tasks.previewed.connect(self._preview)
        tasks.busy_changed.connect(self._end_preview)
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._take_in_changes)
        self._watch.start()
        self._arrange()

    def restore_layout(self) -> None:
        self.resizeDocks(self.docks[:3], [460, 120, 260], Qt.Orientation.Vertical)
        for name, part in self._remembered().items():
            if isinstance(saved := QSettings().value(f"layout/{name}"), QByteArray):
                part.restoreState(saved)

    def shut_down(self) -> None:
        for name, part in self._remembered().items():
            if part is self or all(pane.isVisibleTo(self) for pane in (self.map, self.table, self.chart)):
                QSettings().setValue(f"layout/{name}", part.saveState())
        self._watch.stop()
        self.map.stop()
        self.commands.what_ifs.close()
        self.session.close()

    def download(self) -> None:
        sides = zip(("west", "south", "east", "north"), self.map.bounds or (), strict=False)
        self.commands.work.use_tool(DOWNLOAD_TOOL, {side: round(degrees, 4) for side, degrees in sides})

    def export_map(self) -> None:
        self.commands.files.export_map(self.map.bounds)

    def copy_map(self) -> None:
        QApplication.clipboard().setPixmap(self.map.grab())

    def reveal(self, target: Target) -> None:
        """Go to what a message names, turning to its planner if need be."""
        layer = target.layer or target.name

        def has_it(planner: Planner) -> bool:
            settings = (*planner.settings, *(HAULAGE_SETTINGS if planner.haul else ()))
            parts: list[Field | Layer | Tool] = [*settings, *tools.tools_for(planner), *planner.all_layers]
            return any(part.name == layer for part in parts)

        if owner := next(filter(has_it, (self.session.planner, *catalogue.PLANNERS.values())), None):
            self.session.choose_planner(owner.name)
        if target.kind == "setting":
            self.planner.reveal_setting(target.name)
        elif target.kind != "tool":
            self.session.choose_layer(layer)
            self.table.reveal(target.name)
        elif (tool := tools.tool(target.name)).parameters:
            self.commands.work.use_tool(tool)
        else:
            self.planner.steps.setCurrentIndex(DATA if tool.prepares_data else RESULTS)

    def _open_map_menu(self, pixel: QPointF) -> None:
        menu, lonlat = QMenu(self.map), self.map.lonlat(pixel)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        keys = list(dict.fromkeys(each.feature.key for each in self.map.all_under(pixel) if each.feature.key))
        self.session.select(keys[:1])
        # On a flow, it is that flow's road which is meant, and not a lane beside it.
        on_line = self.map.nearest_on_line(pixel) or lonlat
        self.commands.what_ifs.fill_menu(
            menu, keys, on_line, _ROAD_REACH_PX * self.map.viewport.metres_per_pixel
        )
        position = f"{lonlat[1]:.6f}, {lonlat[0]:.6f}"
        menu.addAction(
            action(menu, "Copy the coordinates", lambda: QApplication.clipboard().setText(position))
        )
        menu.popup(self.map.mapToGlobal(pixel.toPoint()))

    def _remembered(self) -> dict[str, QMainWindow | QSplitter]:
        return {"docks": self, "centre": self._centre, "below": self._below}

    def _dock(self, title: str, widget: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = named(title, QDockWidget(title, self))
        dock.setWidget(widget)
        self.addDockWidget(area, dock)
        return dock

    def _toggle_chart(self) -> None:
        self._chart_enlarged = not self._chart_enlarged
        self._arrange()

    def _arrange(self) -> None:
        """Where there is nothing to map, the chart takes the map's place."""
        view = self.session.view
        on_map = view.map_layers or (not view.charts and any(layer.shape for layer in self.session.layers))
        self._chart_enlarged &= bool(view.charts)
        self._map_pane.setVisible(bool(on_map) and not self._chart_enlarged)
        self.chart.setVisible(bool(view.charts) or not on_map)
        self.table.setVisible(not self._chart_enlarged)
        if on_map and self._below.indexOf(self.chart) < 0:
            self._below.addWidget(self.chart)
            self._below.setSizes([560, 440])
            self._centre.setSizes([620, 380])
        elif not on_map and self._centre.indexOf(self.chart) < 0:
            self._centre.insertWidget(0, self.chart)
            self._centre.setSizes([620, 0, 380])
        self._below.setVisible(bool(on_map) or not self._chart_enlarged)

    def _preview(self, run: Run) -> None:
        if run.planner == self.session.planner.name:
            self.session.show_run(run)

    def _end_preview(self, busy: bool) -> None:
        if not busy:
            self.session.show_trial(None)
        if not busy and self.session.run and not self.session.run.id:
            self.session.show_run(self.session.study.latest_plan(self.session.planner.name))

    def _take_in_changes(self) -> None:
        study, tasks = self.session.study, self.commands.tasks
        if tasks.busy or QApplication.activeModalWidget():
            return
        try:
            changed = study.journal.refresh()
        except InputError as error:
            tasks.announced.emit(str(error))
            return
        if changed:
            tasks.announced.emit("Another program changed this study, and its changes have been loaded.")
            self.report_faults()

    def report_faults(self) -> None:
        if faults := self.session.study.faults():
            show_message(self.window(), "Some rows need mending", "\n".join(faults))
        study = self.session.study
        if faults := [each.fault for each in backgrounds_of(study.state, study.path.parent) if each.fault]:
            show_message(self.window(), "A background cannot be shown", "\n".join(faults))


def _splitter(orientation: Qt.Orientation, shares: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes(list(shares.values()))
    return splitter
