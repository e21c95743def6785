"""Chart axes whose labels never overlap."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from gui.application import font
from gui.drawing import INK, MUTED, RIGHT, RULE, draw_text, text_size

_LINE_PX, _GAP_PX, _LONGEST_SLANTED_PX, _SLANT_DEGREES = 14, 9, 100, 40
_LONGEST_BESIDE_PX, _BELOW_PX = 190, 40


class NumberAxis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, side: str, title: str) -> None:
        super().__init__(side, pen=MUTED, textPen=INK, maxTickLength=4)
        self.title = self._shown_title = title
        self.enableAutoSIPrefix(False)
        self.setStyle(tickFont=font(11), maxTickLevel=0, hideOverlappingLabels=False)
        self.setTickPen(RULE)
        self.setTickDensity(1.0 if side == "bottom" else 1.7)
        if title:
            self.setLabel(" ")
            self.label.setFont(font(11))
            self.label.setDefaultTextColor(MUTED)

    def fit(self, length_px: float) -> None:
        """Shorten the title in the middle if need be, since its end is the unit."""
        if self.title:
            self._shown_title = QFontMetricsF(font(11)).elidedText(
                self.title, Qt.TextElideMode.ElideMiddle, length_px
            )
            self._updateLabel()

    def labelString(self) -> str:
        return html.escape(getattr(self, "_shown_title", ""))

    def paint(self, painter: QPainter, *_: Any) -> None:
        # pyqtgraph records the axis in a QPicture, which a PDF or SVG would replay at the wrong size.
        painter.setFont(font(11))
        if specs := self.generateDrawSpecs(painter):
            self.drawPicture(painter, *specs)

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing)))
        decimals += round(spacing, decimals) != round(spacing, decimals + 1)
        comma = "" if all(1900 <= value <= 2300 for value in values) else ","  # Years take none.
        return [f"{value + 0.0:{comma}.{decimals}f}".replace("-", "−") for value in np.round(values, 12)]


class SideAxis(NumberAxis):
    """Names down the left side, one beside each bar."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__("left", "")
        metrics = QFontMetricsF(font(11))
        shown = [metrics.elidedText(name, Qt.TextElideMode.ElideLeft, _LONGEST_BESIDE_PX) for name in names]
        self.setTicks([list(enumerate(shown))])
        self.setWidth(max(map(_width, shown)) + _GAP_PX + 4)
        self._names = shown

    def fit(self, length_px: float) -> None:
        """Where the bars are too close for their names, name only every second or third."""
        every = math.ceil(_LINE_PX * 0.8 * len(self._names) / max(length_px - _BELOW_PX, 1))
        self.setTicks([list(enumerate(self._names))[::every]])


class CategoryAxis(NumberAxis):
    """Names that are too wide are wrapped, then slanted, and thinned only as a last resort."""

    def __init__(self, title: str, names: Sequence[str]) -> None:
        super().__init__("bottom", title)
        self._names = names
        self._lines: list[list[str]] | None = None
        self._every = 1

    def fit(self, length_px: float) -> None:
        super().fit(length_px)
        room = length_px / len(self._names)
        wrapped = [_wrapped(name, room - _GAP_PX) for name in self._names[:200]]
        fits = len(wrapped) == len(self._names) and all(
            len(lines) <= 3 and _width("\n".join(lines)) <= room - _GAP_PX for lines in wrapped
        )
        self._lines, self._every = (
            wrapped if fits else None,
            1 if fits else math.ceil((_LINE_PX + 3) / max(room, 1e-6)),
        )
        longest = min(max(map(_width, self._names[:200])), _LONGEST_SLANTED_PX)
        height = (
            _LINE_PX * max(map(len, wrapped))
            if fits
            else 10 + longest * math.sin(math.radians(_SLANT_DEGREES))
        )
        self.setHeight(height + (26 if self.title else 8))

    def tickValues(self, low: float, high: float, pixels: float) -> list[Any]:
        return []

    def paint(self, painter: QPainter, *_: Any) -> None:
        super().paint(painter)
        (low, high), face = self.range, font(11)
        for at in range(0, len(self._names), self._every):
            anchor = QPointF((at - low) / (high - low) * self.geometry().width(), 5)
            for number, line in enumerate(self._lines[at] if self._lines else ()):
                corner = anchor + QPointF(-_width(line) / 2, number * _LINE_PX)
                draw_text(painter, QRectF(corner.x(), corner.y(), _width(line), _LINE_PX), line, face)
            if not self._lines:
                # The first names would otherwise run off the chart's left edge.
                room = (self.geometry().left() + anchor.x() - 4) / math.cos(math.radians(_SLANT_DEGREES))
                length = min(room, _LONGEST_SLANTED_PX)
                painter.save()
                painter.translate(anchor + QPointF(2, 2))
                painter.rotate(-_SLANT_DEGREES)
                draw_text(
                    painter,
                    QRectF(-length, -_LINE_PX / 2, length, _LINE_PX),
                    self._names[at],
                    face,
                    INK,
                    RIGHT,
                )
                painter.restore()


def _width(text: str) -> float:
    return text_size(text, font(11)).width()


def _wrapped(name: str, room_px: float) -> list[str]:
    lines: list[str] = []
    for word in name.split():
        if lines and _width(f"{lines[-1]} {word}") <= room_px:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines or [""]
