"""The lists of layers and runs on the left."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QPoint, QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu

from gui.commands import Commands
from gui.dialogs.style import style_dialog
from gui.drawing import symbol_icon
from gui.map.backgrounds import CONTOUR_COLOUR
from gui.panels.steps import stale_layers
from gui.session import Session
from gui.theme import colour, icon
from gui.widgets import action, as_tip
from study import catalogue
from study.core.schema import join_words
from study.core.state import BASEMAP
from study.core.verdicts import uncapitalised, verdict_of
from study.reporting.backgrounds import CONTOURS, HILLSHADE, Background, backgrounds_of
from study.reporting.presenting import provenance_of, title_of
from study.reporting.run_names import distinctions_of
from study.reporting.scene import LEGEND
from study.reporting.wording import changes_in_labels

_VALUE = Qt.ItemDataRole.UserRole
_BACKGROUND_SAMPLES = {HILLSHADE: ("area", "#6d7480"), CONTOURS: ("dashes", CONTOUR_COLOUR)}


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(filter(None, lines))


class SessionList(QListWidget):
    """Rebuilt from the session whenever it changes."""

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self.session, self.commands = session, commands
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(205)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._open_menu)
        self.rebuild_soon = session.on_change(self.rebuild)
        self.rebuild()

    def sizeHint(self) -> QSize:
        return QSize(215, 240)

    def rebuild(self) -> None:
        position, current = self.verticalScrollBar().value(), self.currentRow()
        self.blockSignals(True)
        self.clear()
        self.add_items()
        self.setCurrentRow(min(current, self.count() - 1), QItemSelectionModel.SelectionFlag.NoUpdate)
        self.blockSignals(False)
        self.verticalScrollBar().setValue(position)

    def add(
        self, value: object, text: str, tip: str = "", selected: bool = False, picture: QIcon | None = None
    ) -> QListWidgetItem:
        item = QListWidgetItem(picture or QIcon(), text, self)
        item.setData(_VALUE, value)
        item.setToolTip(as_tip(tip))
        item.setSelected(selected)
        return item

    def chosen(self) -> list[Any]:
        return [item.data(_VALUE) for item in self.selectedItems()]

    def add_items(self) -> None:
        raise NotImplementedError

    def add_actions(self, menu: QMenu, value: Any) -> None:
        raise NotImplementedError

    def _open_menu(self, at: QPoint) -> None:
        if item := self.itemAt(at):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self.add_actions(menu, item.data(_VALUE))
            if not menu.isEmpty():
                menu.popup(self.mapToGlobal(at))


class LayerList(SessionList):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session, commands)
        self.setIconSize(QSize(22, 18))
        self.itemChanged.connect(self._toggle)
        self.itemClicked.connect(self._choose)
        session.layer_chosen.connect(self.rebuild_soon)
        session.map_drawn.connect(self.rebuild_soon)

    def add_items(self) -> None:
        session, state = self.session, self.session.study.state
        inputs, drawn = {layer.name: layer for layer in session.layers}, session.drawn
        stale = [layer.name for layer in stale_layers(session)]
        for name, each in drawn.items():
            if name not in inputs:
                self._tick(
                    self.add(name, each.title, picture=symbol_icon(each.symbol, each.colour)), each.visible
                )
        for name, layer in inputs.items():
            count, shown = len(session.rows(name)), drawn.get(name)
            picture = symbol_icon(shown.symbol, shown.colour) if shown else icon("table", "muted")
            # A plan's sewers stand in for the candidate links, and its entry must say so.
            stands_in = shown and (not layer.shape or layer.shape_is_optional) and shown.title != layer.title
            text = shown.title if shown and stands_in else f"{layer.title} ({count:,})"
            item = self.add(name, text, layer.meaning, name == session.layer, picture)
            if shown:
                self._tick(item, shown.visible)
            if name in stale:
                item.setText(f"{text}\nout of date")
                item.setToolTip(
                    as_tip("It holds values from a plan that is out of date. Right-click to refresh.")
                )
            if not count:
                item.setForeground(colour("muted"))
        for name, background in reversed(self._backgrounds().items()):
            fault, sample = background.fault, _BACKGROUND_SAMPLES.get(name, ("area", "#6b8f71"))
            picture = icon("missing", "danger") if fault else symbol_icon(*sample)
            self._tick(self.add(name, background.title, fault, picture=picture), background.shown)
        if BASEMAP in state.assets:
            self._tick(
                self.add(BASEMAP, "Basemap", picture=symbol_icon("area", "#b9d3a8")),
                BASEMAP not in session.toggled,
            )
        if drawn:
            self._tick(
                self.add(LEGEND, "Legend", picture=icon("table", "muted")), LEGEND not in session.toggled
            )

    def add_actions(self, menu: QMenu, value: str) -> None:
        files, background = self.commands.files, self._backgrounds().get(value)
        if background or value in self.session.drawn:
            menu.addAction(action(menu, "Style…", lambda: style_dialog(self, self.session, value).open()))
        if background and background.path:
            menu.addAction(action(menu, "Remove", lambda: self.commands.edits.delete("records", value)))
        for layer in (layer for layer in stale_layers(self.session) if layer.name == value):
            menu.addAction(action(menu, "Refresh", partial(self.commands.work.refresh_layer, layer)))
        if value in catalogue.LAYERS:
            menu.addAction(action(menu, "Import…", lambda: files.import_layer(value)))
            menu.addAction(action(menu, "Paste a table…", lambda: files.paste(value)))
            menu.addAction(action(menu, "Save a blank template…", lambda: files.write_template(value)))
        if self.session.study.state.rows(value):
            text = "Delete all rows" if value in catalogue.LAYERS else "Remove"
            menu.addAction(action(menu, text, lambda: self.commands.edits.delete("tables", value)))

    def _tick(self, item: QListWidgetItem, shown: bool) -> None:
        item.setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)

    def _toggle(self, item: QListWidgetItem) -> None:
        if background := self._backgrounds().get(item.data(_VALUE)):
            self.commands.edits.show_background(background.name, not background.shown)
        else:
            self.session.toggle_layer(item.data(_VALUE))

    def _backgrounds(self) -> dict[str, Background]:
        study = self.session.study
        return {each.name: each for each in backgrounds_of(study.state, study.path.parent)}

    def _choose(self, item: QListWidgetItem) -> None:
        if any(layer.name == item.data(_VALUE) for layer in self.session.layers):
            self.session.choose_layer(item.data(_VALUE))


class RunList(SessionList):
    """Selecting several runs of one kind shows how the newest differs from the others."""

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session, commands)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.itemSelectionChanged.connect(self._show)

    def add_items(self) -> None:
        session = self.session
        shown = [run.id for run in (session.run, *session.focus.overlays) if run]
        self.add(0, "Inputs only", "The data as they are now, with no results.", not shown)
        distinctions = distinctions_of(session.study.runs)
        for run in reversed(session.study.runs):
            if run.planner in ("", session.planner.name):
                changes = changes_in_labels(session.study.changes_since(run))
                state = "out of date" if changes else uncapitalised(verdict_of(run))
                name, own = f"{run.id}  {title_of(run)}", distinctions[run.id]
                lines = (name, ", ".join(own), " · ".join(filter(None, (run.solver, state))))
                tip = [
                    name,
                    *own,
                    provenance_of(run),
                    f"Changed since: {join_words(changes)}" if changes else "",
                ]
                item = self.add(run.id, _joined(lines), _joined(tip), run.id in shown)
                if changes:
                    item.setForeground(colour("muted"))

    def add_actions(self, menu: QMenu, value: int) -> None:
        menu.addAction(action(menu, "Compare runs…", self.commands.work.compare_runs))
        if numbers := [number for number in self.chosen() if number]:
            menu.addAction(action(menu, "Delete", lambda: self.commands.edits.delete("runs", *numbers)))

    def _show(self) -> None:
        runs = [
            self.session.study.state.runs[number] for number in sorted(self.chosen(), reverse=True) if number
        ]
        alike = [run for run in runs[1:] if run.kind == runs[0].kind]
        self.session.show_run(runs[0] if runs else None, alike)
