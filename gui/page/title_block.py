"""The title block of a drawing: whose it is, which it is, and who answers for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPainter

from gui.application import font
from gui.drawing import INK, MUTED, draw_paragraph, draw_text, paragraph_height, pen, text_size

Arrangement = Sequence[Mapping[str, int]]
"""Rows of cells: each cell's caption, and its share of the row."""

STACKED: Arrangement = (
    {"Client": 1},
    {"Project": 1},
    {"Drawn by": 1, "Checked by": 1},
    {"Date": 2, "Scale": 3},
    {"Coordinate system": 1},
    {"Drawing number": 3, "Revision": 1},
)
STRIP: Arrangement = (
    {"Client": 4, "Project": 6, "Coordinate system": 4},
    {"Drawn by": 2, "Checked by": 2, "Date": 3, "Scale": 3, "Drawing number": 3, "Revision": 1},
)
_PADDING, _CAPTION = 5.0, 15.0
_BOLD = ("Project", "Drawing number", "Revision")


@dataclass(frozen=True)
class TitleBlock:
    """A row grows to hold its text. An empty cell stays, to be filled in by hand."""

    texts: Mapping[str, str]
    """By caption."""
    arrangement: Arrangement
    width: float

    @property
    def height(self) -> float:
        return max(box.bottom() for box in self._cells.values())

    def paint(self, painter: QPainter, corner: QPointF) -> None:
        for caption, cell in self._cells.items():
            inside = cell.translated(corner).adjusted(_PADDING, 1, -_PADDING, 0)
            inside.setHeight(_CAPTION - 1)
            draw_text(painter, inside, caption, font(10), MUTED)
            face = self._face(caption, cell.width())
            draw_paragraph(painter, inside.bottomLeft(), inside.width(), self.texts[caption], face)
            painter.setPen(pen(INK, 0.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(cell.translated(corner))
        painter.setPen(pen(INK, 1.4))
        painter.drawRect(QRectF(corner.x(), corner.y(), self.width, self.height))

    @cached_property
    def _cells(self) -> dict[str, QRectF]:
        cells, top = {}, 0.0
        for row in self.arrangement:
            widths = {caption: self.width * share / sum(row.values()) for caption, share in row.items()}
            height = _CAPTION + _PADDING + max(map(self._text_height, widths, widths.values()))
            left = 0.0
            for caption, width in widths.items():
                cells[caption] = QRectF(left, top, width, height)
                left += width
            top += height
        return cells

    def _text_height(self, caption: str, width: float) -> float:
        return paragraph_height(self.texts[caption] or " ", self._face(caption, width), width - 2 * _PADDING)

    def _face(self, caption: str, width: float) -> QFont:
        """Smaller for a word that is too long for its cell, such as a drawing number."""
        faces = [font(pixels, caption in _BOLD) for pixels in range(12, 7, -1)]
        word = max(self.texts[caption].split(), key=len, default="")
        return next(
            (each for each in faces if text_size(word, each).width() <= width - 2 * _PADDING), faces[-1]
        )
