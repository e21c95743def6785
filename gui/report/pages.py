"""A report broken into pages. All are laid out before any is painted, for the contents' sake."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QPainter

from gui.application import font
from gui.drawing import INK, MUTED, RIGHT, RULE, draw_paragraph, draw_text, paragraph_height, pen
from gui.page.frame import UNITS_PER_MM
from gui.page.layout import ALERT
from gui.report.figures import MARGIN_MM, Drawing, Paper
from gui.report.tables import CELL_PX, PADDING, Part, heading_text, parts_of
from study.reporting.report.blocks import Beside, Block, Contents, Grid, Heading, Illustration, Paragraph

ACCENT, HEADER_FILL = "#0b5c8a", "#e8eef3"
HEADINGS = ((32, 0, 2), (26, 12, 8), (19, 9, 4), (16, 6, 3))
"""For each level: the size of the type, and the space above and below."""
TONES = {"": INK, "finding": INK, "muted": MUTED, "alert": ALERT}
BODY_PX, FINDING_PX, LEAD_WIDTH, PARAGRAPH_GAP = 15, 17, 112.0, 5.0
_CAPTION, _ENTRY, _OPENING, _FEWEST_ROWS = 26.0, 21.0, 190.0, 4
GUTTER = 16.0
Stroke = Callable[[QPainter], object]


class Pages:
    def __init__(self, paper: Paper, blocks: Sequence[Block]) -> None:
        self.strokes: list[list[Stroke]] = [[]]
        """What to paint on each page."""
        self.numbers: dict[Heading | Illustration, int] = {}
        self.drawings: dict[Illustration, Drawing] = {}
        margin = MARGIN_MM * UNITS_PER_MM
        self.area = QRectF(margin, margin, paper.width, paper.height)
        self._paper, self._top = paper, margin
        self._held: list[Heading] = []
        """Headings wait for what follows them, so that none is left at the foot of a page."""
        if (logo := paper.logo) is not None:
            size = QSizeF(logo.size()).scaled(260, 70, Qt.AspectRatioMode.KeepAspectRatio)
            box = QRectF(self._claim(size.height()), size)
            self._add(lambda painter: painter.drawImage(box, logo))
        for block in blocks:
            if isinstance(block, Heading):
                # If the summary has run over, the contents share its second page.
                if block.starts_page and (block.level == 1 or len(self.strokes) == 1):
                    self._turn()
                self._held.append(block)
            elif isinstance(block, Paragraph):
                self._add_paragraph(block)
            elif isinstance(block, Grid):
                for part in parts_of(block, self.area.width()):
                    self._add_table(block, part)
            elif isinstance(block, Contents):
                self._add_contents(block)
            elif isinstance(block, Beside):
                self._add_beside(block)
            else:
                drawing = paper.drawing(block.content)
                self._place(block, drawing, self._claim(_height_with_caption(block, drawing)))

    def _add(self, stroke: Stroke) -> None:
        self.strokes[-1].append(stroke)

    def _write(
        self, at: QPointF, width: float, text: str, face: QFont, ink: str = INK, right: bool = False
    ) -> None:
        self._add(lambda painter: draw_paragraph(painter, at, width, text, face, ink, right))

    def _turn(self) -> None:
        if self._top > self.area.top():
            self.strokes.append([])
            self._top = self.area.top()

    def _height_of(self, block: Heading | Paragraph) -> float:
        if isinstance(block, Heading):
            pixels, above, below = HEADINGS[block.level]
            return above + paragraph_height(block.text, font(pixels, True), self.area.width()) + below
        width = self.area.width() - LEAD_WIDTH * bool(block.lead)
        return paragraph_height(block.text, _face_of(block), width) + PARAGRAPH_GAP

    def _claim(self, height: float, keep_with: float = 0.0) -> QPointF:
        """Room for a block, after any headings that wait for it."""
        if self._top + sum(map(self._height_of, self._held)) + height + keep_with > self.area.bottom():
            self._turn()
        for heading in self._held:
            pixels, above, _ = HEADINGS[heading.level]
            corner, ink = QPointF(self.area.left(), self._top + above), ACCENT if heading.level < 3 else INK
            self._write(corner, self.area.width(), heading.text, font(pixels, bold=True), ink)
            self.numbers[heading] = len(self.strokes)
            self._top += self._height_of(heading)
        self._held = []
        self._top += height
        return QPointF(self.area.left(), self._top - height)

    def _add_paragraph(self, block: Paragraph) -> None:
        introduces = any(each.level < 3 for each in self._held) and not block.lead
        corner = self._claim(self._height_of(block), keep_with=_OPENING if introduces else 0)
        indent = LEAD_WIDTH * bool(block.lead)
        if block.lead:
            self._write(corner, LEAD_WIDTH, block.lead, font(BODY_PX, bold=True))
        width = self.area.width() - indent
        self._write(corner + QPointF(indent, 0), width, block.text, _face_of(block), TONES[block.tone])

    def _add_contents(self, contents: Contents) -> None:
        def paint(box: QRectF, entry: Heading | Illustration, painter: QPainter) -> None:
            text = entry.text if isinstance(entry, Heading) else entry.caption
            draw_text(painter, box.adjusted(0, 0, -50, 0), text, font(BODY_PX))
            draw_text(painter, box, str(self.numbers[entry]), font(BODY_PX), INK, RIGHT)
            _rule(box, painter)

        for entry in contents.entries:
            self._add(partial(paint, QRectF(self._claim(_ENTRY), QSizeF(self.area.width(), _ENTRY)), entry))

    def _add_beside(self, block: Beside) -> None:
        drawing = self._paper.drawing(block.figure.content, is_beside_text=True)
        width, lines, down = self.area.width() - drawing.size.width() - GUTTER, [], 0.0
        for each in block.paragraphs:
            for text, face in ((each.lead, font(BODY_PX, bold=True)), (each.text, _face_of(each))):
                lines.append((QPointF(0, down), text, face, TONES[each.tone]))
                down += paragraph_height(text, face, width) if text else 0
            down += PARAGRAPH_GAP
        corner = self._claim(max(down, _height_with_caption(block.figure, drawing)))
        for offset, text, face, ink in lines:
            self._write(corner + offset, width, text, face, ink)
        self._place(block.figure, drawing, corner + QPointF(width + GUTTER, 0))

    def _place(self, figure: Illustration, drawing: Drawing, top_left: QPointF) -> None:
        corner, width = top_left + QPointF(0, 4), drawing.size.width()
        self.drawings[figure], self.numbers[figure] = drawing, len(self.strokes)

        def paint(painter: QPainter) -> None:
            painter.save()
            painter.translate(corner)
            drawing.paint(painter)
            painter.restore()

        self._add(paint)
        self._write(
            corner + QPointF(0, drawing.size.height() + 2), width, figure.caption, font(CELL_PX, True), ACCENT
        )

    def _add_table(self, grid: Grid, part: Part) -> None:
        headings = [heading_text(grid.headings[at]) for at in part.columns] if grid.headings else []
        rows = [[row[at] for at in part.columns] for row in grid.rows]
        heights = [_row_height(part, row) for row in rows]
        head = _row_height(part, headings, bold=True) if headings else 0
        kept = heights if len(rows) <= 4 * _FEWEST_ROWS else heights[:_FEWEST_ROWS]
        corner = self._claim(_CAPTION if part.caption else 4, head + sum(kept))
        self._write(corner + QPointF(0, 5), self.area.width(), part.caption, font(CELL_PX, True), ACCENT)
        for number, (row, height) in enumerate(zip(rows, heights, strict=True)):
            turning = self._top + height > self.area.bottom()
            if turning:
                self._turn()
            if headings and (turning or number == 0):
                self._add_row(grid, part, headings, head, is_heading=True)
            self._add_row(grid, part, row, height)
        self._top += 10

    def _add_row(
        self, grid: Grid, part: Part, cells: Sequence[str], height: float, is_heading: bool = False
    ) -> None:
        box, face = QRectF(self.area.left(), self._top, sum(part.widths), height), font(CELL_PX, is_heading)
        if is_heading:
            self._add(lambda painter: painter.fillRect(box, QColor(HEADER_FILL)))
        self._add(partial(_rule, box))
        left = box.left()
        for cell, at, width in zip(cells, part.columns, part.widths, strict=True):
            corner = QPointF(left + PADDING, box.top() + 2)
            self._write(corner, width - 2 * PADDING, cell, face, right=grid.numeric[at])
            left += width
        self._top += height


def _height_with_caption(figure: Illustration, drawing: Drawing) -> float:
    return (
        drawing.size.height()
        + paragraph_height(figure.caption, font(CELL_PX, True), drawing.size.width())
        + 16
    )


def _face_of(paragraph: Paragraph) -> QFont:
    return font(
        FINDING_PX if paragraph.tone == "finding" else BODY_PX, paragraph.tone in ("alert", "finding")
    )


def _rule(box: QRectF, painter: QPainter) -> None:
    painter.setPen(pen(RULE, 0.6))
    painter.drawLine(box.bottomLeft(), box.bottomRight())


def _row_height(part: Part, cells: Sequence[str], bold: bool = False) -> float:
    sized = zip(cells, part.widths, strict=True)
    return max(paragraph_height(cell, font(CELL_PX, bold), width - 2 * PADDING) for cell, width in sized) + 4
