"""Gauges and prices that can be dragged, with the plan following."""

import math
from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from gui.application import font
from gui.commands.what_if import WhatIfs
from gui.drawing import RIGHT, draw_text, pen, text_size
from gui.theme import colour
from gui.widgets import STRETCH, as_tip, column, label, named, row
from study.core.schema import Field
from study.core.views import BLUE, ORANGE, VERMILION, Figure, Gauge, format_value, round_number
from study.core.what_if import Lever

_STATE_COLOURS = {"within": BLUE, "at limit": ORANGE, "broken": VERMILION}
_STEPS, _REACH_PX, _TRACK_Y = 100, 10, 23


def _tidy(value: float, step: float) -> float:
    """Rid of the noise that multiplying by a step such as 0.01 leaves."""
    return round(round(value / step) * step, max(0, -math.floor(math.log10(step))))


class GaugeView(QWidget):
    """A value as a dot on a track, on which the allowed range is a band with a handle for each lever."""

    def __init__(self, gauge: Gauge, what_ifs: WhatIfs, lever_of: Callable[[str], Lever] | None) -> None:
        super().__init__()
        self.gauge, self._what_ifs = gauge, what_ifs
        self._bounds = [gauge.low, gauge.high]
        self._levers = {
            side: lever_of(name)
            for side, name in enumerate(gauge.limits)
            if lever_of and name and self._bounds[side] is not None
        }
        room = 1.5 if self._levers else 1.15
        self._top = max(gauge.value * 1.05, room * (gauge.high or 0), 1.6 * (gauge.low or 0)) or 1.0
        self._held: int | None = None
        self._before = 0.0
        self.setFixedHeight(31)
        named(gauge.label, self).setMouseTracking(True)
        scopes = (
            f"Drag the handle to change “{each.field.label}” "
            + (f"at {each.row[1]}." if each.row else "wherever a site has none of its own.")
            for each in self._levers.values()
        )
        self.setToolTip(as_tip("\n".join(scopes)))

    def show_gauge(self, gauge: Gauge) -> None:
        """Follow a trial plan, on the same scale."""
        self.gauge = gauge
        if self._held is None:
            self._bounds = [gauge.low, gauge.high]
        self.update()

    def x_of(self, amount: float) -> float:
        return 5 + (self.width() - 10) * min(max(amount / self._top, 0), 1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = self._handle_at(event) if event.button() == Qt.MouseButton.LeftButton else None
        if self._held is None:
            event.ignore()
            return
        self._before = self._bounds[self._held] or 0.0
        self.setFocus()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            near = self._handle_at(event) is not None
            self.setCursor(Qt.CursorShape.SizeHorCursor if near else Qt.CursorShape.ArrowCursor)
            return
        share = min(max((event.position().x() - 5) / (self.width() - 10), 0), 1)
        value = _tidy(share * self._top, round_number(self._top / _STEPS))
        if value != self._bounds[self._held]:
            self._bounds[self._held] = value
            self._what_ifs.drag(self._levers[self._held], value)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        side, self._held = self._held, None
        if side is None:
            event.ignore()
        elif (value := self._bounds[side] or 0.0) == self._before:
            self._what_ifs.abandon()
        else:
            self._what_ifs.release(self._levers[side], value)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._held is not None:
            self._bounds[self._held], self._held = self._before, None
            self._what_ifs.abandon()
            self.update()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        gauge, width, (low, high) = self.gauge, self.width(), self._bounds
        least, most = format_value(low), format_value(high)
        allowed = f"max {most}" if low is None else f"min {least}" if high is None else f"{least}–{most}"
        value = Figure("", gauge.value, gauge.unit).text + f" · {gauge.state}" * (gauge.state != "within")
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            face = font(12, bold=gauge.state != "within")
            caption = QRectF(0, 1, width - text_size(value, face).width() - 6, 16)
            # The limit comes first while it is dragged, since a long caption is cut short.
            text = f"{gauge.label} ({allowed})" if self._held is None else f"{allowed}: {gauge.label}"
            draw_text(painter, caption, text, font(12), colour("muted").name())
            draw_text(painter, QRectF(0, 1, width, 16), value, face, colour("text").name(), RIGHT)
            band = (low or 0, self._top if high is None else high)
            for ends, stroke in (((0, self._top), pen(colour("line"), 2)), (band, pen(colour("tint"), 6))):
                painter.setPen(stroke)
                painter.drawLine(*(QPointF(self.x_of(end), _TRACK_Y) for end in ends))
            painter.setPen(pen(colour("accent"), 1.2))
            painter.setBrush(colour("base"))
            for side in self._levers:
                painter.drawRoundedRect(
                    QRectF(self.x_of(self._bounds[side] or 0) - 3, _TRACK_Y - 7, 6, 14), 2, 2
                )
            painter.setPen(pen(colour("base"), 1))
            painter.setBrush(QColor(_STATE_COLOURS[gauge.state]))
            painter.drawEllipse(QPointF(self.x_of(gauge.value), _TRACK_Y), 4.5, 4.5)

    def _handle_at(self, event: QMouseEvent) -> int | None:
        gaps = {side: abs(self.x_of(self._bounds[side] or 0) - event.position().x()) for side in self._levers}
        side = min(gaps, key=gaps.__getitem__, default=None)
        return (
            side if side is not None and gaps[side] <= _REACH_PX and not self._what_ifs.tasks.busy else None
        )


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the results past a price must not change it."""
        event.ignore()


class PriceView(QWidget):
    """A setting on a slider, from nothing to three times its value or the top of its usual range."""

    def __init__(self, field: Field, value: float, currency: str, what_ifs: WhatIfs) -> None:
        super().__init__()
        top = max(3 * (abs(value) or field.default or 1.0), field.usual[1] if field.usual else 0.0)
        self._lever, self._what_ifs, self._step = Lever(field), what_ifs, round_number(top / _STEPS)
        self._unit, self._text = field.unit_in(currency), label(wrap=False)
        self._text.setText(Figure("", value, self._unit).text)
        self._slider = slider = named(field.label, _Slider(Qt.Orientation.Horizontal))
        slider.setTracking(False)
        slider.setRange(round(min(0, 3 * value) / self._step), round(top / self._step))
        slider.setValue(round(value / self._step))
        slider.sliderMoved.connect(lambda steps: what_ifs.drag(self._lever, self._shown(steps)))
        slider.sliderReleased.connect(self._abandon_if_unmoved)
        slider.valueChanged.connect(lambda steps: what_ifs.release(self._lever, self._shown(steps)))
        self.setLayout(
            column(row(label(field.label, "muted", False), STRETCH, self._text), slider, spacing=0)
        )

    def _shown(self, steps: int) -> float:
        value = _tidy(steps * self._step, self._step)
        self._text.setText(Figure("", value, self._unit).text)
        return value

    def _abandon_if_unmoved(self) -> None:
        if self._slider.sliderPosition() == self._slider.value():
            self._what_ifs.abandon()
