"""The slider beneath the map, for a view that changes with the year."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from gui.session import Session
from gui.widgets import label, named, row
from study.core.views import Selector


class MapSlider(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._slider = named("Year slider", QSlider(Qt.Orientation.Horizontal))
        self._slider.setPageStep(5)
        self._slider.setTickInterval(5)
        self._slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self._first, self._last = (label(role="muted", wrap=False) for _ in range(2))
        self._shown = label(role="heading", wrap=False)
        self._shown.setMinimumWidth(90)
        self.setLayout(line := row(self._shown, self._first, self._slider, self._last))
        line.setContentsMargins(10, 4, 10, 4)
        line.setStretch(2, 1)
        self._slider.valueChanged.connect(self._pick)
        session.view_changed.connect(self._refresh)
        self._refresh()

    @property
    def _selector(self) -> Selector | None:
        return next((each for each in self._session.view.selectors if each.under_map), None)

    def _pick(self, index: int) -> None:
        if (selector := self._selector) and index != selector.chosen:
            self._session.pick(selector.name, index)

    def _refresh(self) -> None:
        self.setHidden((selector := self._selector) is None)
        if selector:
            self._slider.blockSignals(True)
            self._slider.setRange(0, len(selector.options) - 1)
            self._slider.setValue(selector.chosen)
            self._slider.blockSignals(False)
            self._shown.setText(f"{selector.label}: {selector.options[selector.chosen]}")
            self._first.setText(selector.options[0])
            self._last.setText(selector.options[-1])
