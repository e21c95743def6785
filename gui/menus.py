"""The menus and the toolbar of an open study."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QToolBar

from gui.commands.work import tool_caption
from gui.dialogs.starting import show_checklist
from gui.map.search import SearchBox
from gui.map.sketching import Draw, Measure, Reshape
from gui.map.tools import AddSites, MoveSites, Select
from gui.widgets import action, named
from gui.workspace import Workspace
from study import catalogue, tools
from study.region import SUMMARY
from study.region.programme import PROGRAMME
from study.starting import checklist_of

SEPARATOR = None
Entries = list[QAction | None]


def add_study_menus(workspace: Workspace, menus: Mapping[str, QMenu]) -> None:
    actions = StudyActions(workspace)
    fill(menus["File"], [*actions.file, SEPARATOR])
    fill(menus["Edit"], actions.edit)
    fill(menus["View"], [*actions.view, SEPARATOR])
    actions.fill_plan_menu(menus["Plan"])
    menus["Plan"].aboutToShow.connect(partial(actions.fill_plan_menu, menus["Plan"]))


class StudyActions(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._session = workspace, workspace.session
        commands, canvas, make = workspace.commands, workspace.map, partial(action, workspace)
        files, edits = commands.files, commands.edits
        self._undo = make("Undo", edits.undo, "Ctrl+Z", "undo")
        self._redo = make("Redo", edits.redo, "Ctrl+Shift+Z Ctrl+Y", "redo")
        import_layer = make("&Import a table or vector file…", files.import_layer, "Ctrl+I", "import")
        export_map = make("&Export map…", workspace.export_map, "Ctrl+E", "export")
        self._solve = make("&Solve", workspace.planner.solve, "F5", "solve")
        self._routes = make("Show the truck &routes", commands.work.compute_routes, "", "routes")
        modes, self._search = self._modes(), SearchBox(canvas, self._session, commands.tasks)
        zooms = [
            make("Zoom &in", partial(canvas.zoom, 1.6), "Ctrl++ Ctrl+=", "zoom-in"),
            make("Zoom &out", partial(canvas.zoom, 1 / 1.6), "Ctrl+-", "zoom-out"),
            make("Zoom to &everything", canvas.zoom_to_all, "Ctrl+0", "zoom-all"),
        ]
        self.file: Entries = [
            make("&Save", partial(files.announce, "Every change is saved as it is made."), "Ctrl+S"),
            make("Save a &copy…", files.save_copy, "Ctrl+Shift+S"),
            make("St&udy properties…", edits.describe_study),
            SEPARATOR,
            import_layer,
            make("Import an OSM e&xtract…", files.import_roads),
            make("&Download this area…", workspace.download),
            make("Add a re&ference layer…", files.add_reference),
            make("Add a &background image…", files.add_background),
            SEPARATOR,
            export_map,
            make("Export a re&port…", files.export_report, "Ctrl+R"),
            make("Export &tables…", files.export_results, "Ctrl+Shift+E"),
        ]
        self.edit: Entries = [
            self._undo,
            self._redo,
            SEPARATOR,
            make("&Paste a table…", files.paste, "Ctrl+Shift+V"),
            make("Copy the &map", workspace.copy_map, "Ctrl+Shift+C", "copy"),
            make("Copy the c&hart", workspace.chart.copy),
            SEPARATOR,
            *modes,
            make("&Delete what is selected", edits.delete_selection, "", "delete"),
        ]
        self.view: Entries = [
            *zooms,
            make("Zoom to the &selection", canvas.zoom_to_selection, "Ctrl+J"),
            make("&Find a place…", self._search.begin, "Ctrl+F", "search"),
            SEPARATOR,
            *(dock.toggleViewAction() for dock in workspace.docks),
        ]
        self._add_toolbar(
            [
                import_layer,
                export_map,
                SEPARATOR,
                self._undo,
                self._redo,
                SEPARATOR,
                *modes,
                SEPARATOR,
                *zooms,
            ]
        )
        self._session.study_changed.connect(self._refresh)
        self._session.view_changed.connect(self._refresh)
        self._refresh()

    def fill_plan_menu(self, menu: QMenu) -> None:
        work = self._workspace.commands.work
        menu.clear()
        for name, planner in catalogue.PLANNERS.items():
            menu.addAction(choice := action(menu, planner.title, partial(self._session.choose_planner, name)))
            choice.setCheckable(True)
            choice.setChecked(planner is self._session.planner)
        fill(menu, [SEPARATOR, self._solve, self._routes, SEPARATOR])
        for tool in (tool for tool in tools.tools_for(self._session.planner) if tool is not PROGRAMME):
            menu.addAction(action(menu, tool_caption(tool), partial(work.use_tool, tool)))
        menu.addSeparator()
        if checklist_of(self._session.study.state):
            menu.addAction(action(menu, "What to confirm &first…", partial(show_checklist, self._workspace)))
        menu.addAction(action(menu, tool_caption(PROGRAMME), work.plan_programme))
        menu.addAction(action(menu, "Plan the &whole region", work.plan_region))
        menu.addAction(action(menu, "Compare the whole-region &options", work.compare_options))
        menu.addAction(action(menu, tool_caption(SUMMARY), partial(work.use_tool, SUMMARY)))

    def _modes(self) -> list[QAction]:
        group, workspace = QActionGroup(self), self._workspace
        for kind in (Select, MoveSites, AddSites, Draw, Reshape, Measure):
            tool = kind(workspace.map, self._session, workspace.commands)
            made = group.addAction(action(workspace, tool.title, partial(self._use, tool), "", tool.icon))
            made.setCheckable(True)
            made.setChecked(kind is Select)
        return group.actions()

    def _use(self, tool: Select) -> None:
        self._workspace.map.use(tool)
        self._workspace.map.setFocus()
        self._workspace.commands.tasks.announced.emit(tool.hint)

    def _add_toolbar(self, entries: Entries) -> None:
        bar = named("Toolbar", QToolBar("Toolbar", movable=False, iconSize=QSize(20, 20)))
        fill(bar, [*entries, SEPARATOR])
        bar.addWidget(self._search)
        bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._workspace.addToolBar(bar)

    def _refresh(self) -> None:
        journal = self._session.study.journal
        for made, verb, change in (
            (self._undo, "&Undo", journal.undo_label),
            (self._redo, "&Redo", journal.redo_label),
        ):
            made.setText(f"{verb} {(change or '').replace('&', '&&')}".strip())
            made.setEnabled(change is not None)
        self._routes.setEnabled(self._session.planner.haul is not None)


def fill(holder: QMenu | QToolBar, entries: Entries) -> None:
    for entry in entries:
        if entry is SEPARATOR:
            holder.addSeparator()
        else:
            holder.addAction(entry)
