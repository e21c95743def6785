"""The page layout dialog, with a live preview."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QWidget

from gui.dialogs.form import Dialog
from gui.dialogs.paths import ask_to_open
from gui.forms import Form
from gui.page.export import export_page, image_of
from gui.page.frame import UNITS_PER_INCH
from gui.page.layout import Page, compose, with_known_chart
from gui.session import Session
from gui.tasks import errors_shown
from gui.widgets import (
    Scroller,
    button,
    column,
    fill_combo,
    icon_button,
    label,
    narrow_combo,
    resize_within_screen,
    row,
)
from study.core.extent import Bounds
from study.core.runs import Run
from study.reporting import layouts

_BORDER_PX = 14


class LayoutDialog(Dialog):
    """Exporting keeps the layout in the study, under the name at the top."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        run: Run,
        in_view: Bounds | None,
        ask_path: Callable[[], Path | None],
    ) -> None:
        super().__init__(parent, "Export the map", "Export…")
        self._session, self._study, self._run, self._ask_path = session, session.study, run, ask_path
        self.page_layout = layouts.PLAIN_LAYOUT
        self.written: Path | None = None
        self.preview, self._names = _Preview(self._page), narrow_combo("Layout")
        self._names.setEditable(True)
        self._names.activated.connect(self._load)
        titles = tuple(chart.title for chart in session.view.charts)
        fields = [
            replace(each, choices=titles) if each.name == "chart" else each for each in layouts.LAYOUT_FIELDS
        ]
        self._form = Form([each for each in fields if each.name != "chart" or titles], "", editor_width=170)
        self._form.edited.connect(lambda name, value: self._change(**{name: value}))
        extent = ",".join(f"{side:.5f}" for side in in_view or ())
        as_in_view = button("As in the window", lambda: self._change(extent=extent, scale=None))
        as_in_view.setEnabled(bool(extent))
        side = Scroller()
        side.setFixedWidth(360)
        side.fill(
            row(
                label("Layout", wrap=False),
                self._names,
                icon_button("delete", "Delete this layout", self._delete),
            ),
            row(button("Everything", lambda: self._change(extent=None, scale=None)), as_in_view),
            self._form,
            button("Choose a logo…", self._choose_logo),
        )
        for extra in (button("Save layout", self._save), button("Copy", self._copy)):
            self.buttons.addButton(extra, QDialogButtonBox.ButtonRole.ActionRole)
        self.setLayout(column(row(side, self.preview), self.buttons, margin=10))
        resize_within_screen(self, 1280, 760)
        self._list(layouts.DEFAULT_LAYOUT)

    def accept(self) -> None:
        if self._form.values() is not None and (path := self._ask_path()):
            with errors_shown(self, "Export the map"):
                export_page(self._page(), path)
                self.written = path
                self._save()
                super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends the typing in a field, and must not start an export."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _page(self) -> Page:
        return compose(self._study, self._run, self.page_layout, self._session.focus, self._session.toggled)

    def _list(self, chosen: str) -> None:
        fill_combo(self._names, ((name, name) for name in layouts.layouts_of(self._study.state)), chosen)
        self._load()

    def _load(self) -> None:
        if saved := layouts.layouts_of(self._study.state).get(self._names.currentText()):
            self.page_layout = with_known_chart(saved, self._session.view)
            self._change()

    def _change(self, **values: Any) -> None:
        with errors_shown(self, "Page layout"):
            self.page_layout = self.page_layout.changed(values)
        self._form.show_values(asdict(self.page_layout))
        self.preview.redraw()

    def _save(self) -> None:
        with errors_shown(self, "Save the layout"):
            layouts.save_layout(self._study, name := self._names.currentText(), self.page_layout)
            self._list(name)

    def _delete(self) -> None:
        with errors_shown(self, "Delete the layout"):
            layouts.delete_layout(self._study, self._names.currentText())
            self._list(layouts.DEFAULT_LAYOUT)

    def _copy(self) -> None:
        page = self._page()
        QApplication.clipboard().setImage(image_of(page.paint, page.rect.size(), self.page_layout.dpi))

    def _choose_logo(self) -> None:
        if path := ask_to_open(self, "Choose a logo", {"Images": (".png", ".jpg", ".jpeg")}):
            with errors_shown(self, "Choose a logo"):
                layouts.set_logo(self._study, path)
                self._change(logo=True)


class _Preview(QWidget):
    def __init__(self, page: Callable[[], Page]) -> None:
        super().__init__()
        self._page = page
        self.image = QImage()
        self._soon = QTimer(self, singleShot=True, interval=80)
        self._soon.timeout.connect(self._render)
        self.setMinimumSize(420, 320)

    def redraw(self) -> None:
        self._soon.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor("#8d969e"))
            sheet = QRectF(QPointF(), self.image.deviceIndependentSize())
            sheet.moveCenter(QRectF(self.rect()).center())
            painter.drawImage(sheet.topLeft().toPoint(), self.image)

    def _render(self) -> None:
        page = self._page()
        room = QRectF(self.rect()).adjusted(_BORDER_PX, _BORDER_PX, -_BORDER_PX, -_BORDER_PX).size()
        zoom = page.rect.size().scaled(room, Qt.AspectRatioMode.KeepAspectRatio).width() / page.rect.width()
        self.image = image_of(page.paint, page.rect.size(), UNITS_PER_INCH * zoom * self.devicePixelRatioF())
        self.image.setDevicePixelRatio(self.devicePixelRatioF())
        self.update()
