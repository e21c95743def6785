"""The chart below the map, with its selection and cursor linked to the map's."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from gui.application import font
from gui.charts.diagram import box_at, paint_diagram
from gui.charts.painting import chart_image, legend_height, paint_legend_rows
from gui.charts.plot import Plot, legend_of
from gui.drawing import CENTRE, MUTED, draw_text
from gui.session import Session
from gui.widgets import as_tip, column, fill_combo, icon_button, narrow_combo, row
from study.core.views import Chart, Diagram, Series

_NEAR_TRACK = 0.03
"""The map's pointer shows in the chart within this share of the track's extent."""


class ChartPane(QWidget):
    enlarge_clicked = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._titles: list[str] = []
        self.chooser, self.sheet = narrow_combo("Chart"), ChartSheet(session)
        copy = icon_button("copy", "Copy the chart", self.copy)
        enlarge = icon_button("enlarge", "Enlarge the chart, or restore the map", self.enlarge_clicked.emit)
        layout = column(row(self.chooser, copy, enlarge, margin=4, spacing=4), self.sheet, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.chooser.activated.connect(self._draw)
        session.on_change(self._list)
        self._list()

    def copy(self) -> None:
        if self.sheet.chart:
            QApplication.clipboard().setImage(
                chart_image(self.sheet.chart, QSizeF(self.sheet.size()).expandedTo(QSizeF(720, 400)))
            )

    def _list(self) -> None:
        titles = [chart.title for chart in self._session.view.charts]
        # A chart that was not there a moment ago answers a click, such as a sewer's long section.
        fresh = [title for title in titles if title not in self._titles]
        chosen = fresh[0] if fresh and self._session.view.follows_selection else self.chooser.currentText()
        fill_combo(self.chooser, zip(titles, titles, strict=True), chosen)
        self._titles = titles
        self._draw()

    def _draw(self) -> None:
        charts = self._session.view.charts
        self.sheet.show_chart(charts[self.chooser.currentIndex()] if charts else None)


class ChartSheet(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.chart: Chart | Diagram | None = None
        self.plot: Plot | None = None
        self.setMouseTracking(True)
        self.setMinimumSize(240, 120)
        session.selection_changed.connect(self._highlight)
        session.cursor_moved.connect(self._follow_cursor)

    def show_chart(self, chart: Chart | Diagram | None) -> None:
        if chart is self.chart:
            return
        if self.plot:
            self.plot.hide()
            self.plot.deleteLater()
        self.chart, self.plot = chart, Plot(chart) if isinstance(chart, Chart) else None
        if self.plot:
            self.plot.setParent(self)
            self.plot.viewport().installEventFilter(self)
            self._place_plot()
            self._highlight()
            self.plot.show()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.white)
            if isinstance(self.chart, Chart):
                paint_legend_rows(painter, self._legend_rect(), legend_of(self.chart))
            elif self.chart:
                paint_diagram(painter, QRectF(self.rect()), self.chart)
            else:
                draw_text(
                    painter, QRectF(self.rect()), "Charts come with a solved plan.", font(13), MUTED, CENTRE
                )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_plot()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if isinstance(self.chart, Diagram):
            box = box_at(self.chart, QRectF(self.rect()), event.position())
            QToolTip.showText(event.globalPosition().toPoint(), as_tip(box.tip) if box else "", self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if isinstance(self.chart, Diagram):
            box = box_at(self.chart, QRectF(self.rect()), event.position())
            if box and box.picks:
                self._session.pick(*box.picks)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove:
            self._hover(event)
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            self._click(event.position())
        elif event.type() == QEvent.Type.Leave:
            self._session.cursor_moved.emit(None)
        return False

    def _legend_rect(self) -> QRectF:
        return QRectF(self.rect()).adjusted(10, 4, -10, 0)

    def _place_plot(self) -> None:
        if self.plot:
            top = math.ceil(legend_height(legend_of(self.plot.chart), self._legend_rect().width())) + 4
            self.plot.setGeometry(self.rect().adjusted(0, top, 0, 0))

    def _tracked(self) -> Series | None:
        return (
            next((series for series in self.plot.chart.series if len(series.track)), None)
            if self.plot
            else None
        )

    def _hover(self, event: QMouseEvent) -> None:
        if self.plot:
            hit = self.plot.hit(event.position())
            QToolTip.showText(
                event.globalPosition().toPoint(), as_tip(hit.tip(self.plot.chart)) if hit else "", self
            )
            if series := self._tracked():
                nearest = np.abs(np.array(series.x) - self.plot.x_at(event.position())).argmin()
                self._session.cursor_moved.emit(tuple(series.track[nearest]))

    def _click(self, pixel: QPointF) -> None:
        hit = self.plot.hit(pixel) if self.plot else None
        if hit and hit.series.picks:
            self._session.pick(hit.series.picks, hit.index)
        else:
            self._session.select([hit.key] if hit and hit.key else [])

    def _highlight(self) -> None:
        if self.plot:
            self.plot.highlight(set(self._session.focus.selection))

    def _follow_cursor(self, lonlat: tuple[float, float] | None) -> None:
        if self.plot and (series := self._tracked()):
            track = np.array(series.track)
            gaps = np.hypot(*(track - (lonlat or (np.inf, np.inf))).T)
            is_near = gaps.min() <= _NEAR_TRACK * np.ptp(track, axis=0).max()
            self.plot.show_cursor(series.x[gaps.argmin()] if is_near else None)
