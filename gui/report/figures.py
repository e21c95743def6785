"""The paper that a report is set on, and the maps and charts that go on it. Sizes are in page units."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QImage, QPainter

from gui.charts.diagram import bounds_of
from gui.charts.painting import legend_height, paint_chart, paint_legend_rows
from gui.charts.plot import legend_of
from gui.map.furniture import legend_items
from gui.map.picture import Picture
from gui.page.frame import UNITS_PER_INCH, UNITS_PER_MM, paint_map, scale_of, viewport_for
from gui.page.layout import logo_of, picture_of
from study.core.views import Chart, Diagram
from study.document import Study
from study.reporting.layouts import PAPERS_MM, PLAIN_LAYOUT, Layout
from study.reporting.report.blocks import Map

MARGIN_MM = 18.0
_SMALLEST_TYPE = 8.05 / 72 * UNITS_PER_INCH
# The smallest type is 10 px on a map or a chart, and 12 px in a diagram.
_ZOOM, _DIAGRAM_ZOOM = _SMALLEST_TYPE / 10, _SMALLEST_TYPE / 12
_CHART_HEIGHT, _CAPTION_ROOM, _MOST_SQUEEZE = 190.0, 60.0, 0.9
_TALLEST_MAP, _TALLEST_OVERVIEW = 600.0, 540.0
_SIDE_SHARE, _SIDE_HEIGHT = 0.59, 440.0


@dataclass(frozen=True)
class Drawing:
    size: QSizeF
    paint: Callable[[QPainter], None]


@dataclass(frozen=True)
class Paper:
    study: Study
    layout: Layout

    @property
    def size_mm(self) -> tuple[float, float]:
        return PAPERS_MM["Letter" if self.layout.paper == "Letter" else "A4"]

    @property
    def width(self) -> float:
        """Between the margins."""
        return (self.size_mm[0] - 2 * MARGIN_MM) * UNITS_PER_MM

    @property
    def height(self) -> float:
        return (self.size_mm[1] - 2 * MARGIN_MM) * UNITS_PER_MM

    @property
    def logo(self) -> QImage | None:
        return logo_of(self.study, self.layout)

    def drawing(self, content: Map | Chart | Diagram, is_beside_text: bool = False) -> Drawing:
        """With no type under 8 pt."""
        if isinstance(content, Map) and is_beside_text:
            return self._map(content, QSizeF(self.width * _SIDE_SHARE, _SIDE_HEIGHT))
        if isinstance(content, Map):
            return self._map(
                content, QSizeF(self.width, _TALLEST_OVERVIEW if content.is_overview else _TALLEST_MAP)
            )
        if isinstance(content, Diagram):
            return self._diagram(content)
        width = self.width / _ZOOM
        # Many categories are named on a slant, which takes height from the plot.
        height = _CHART_HEIGHT + 50 * (len(content.categories) > 7 and max(map(len, content.categories)) > 5)
        return _chart(content, QSizeF(width, height + legend_height(legend_of(content), width)), _ZOOM)

    def _diagram(self, diagram: Diagram) -> Drawing:
        """One too wide for the page is turned on its side. Its boxes may be narrowed, but never its type."""
        is_sideways = bounds_of(diagram).width() * _DIAGRAM_ZOOM * _MOST_SQUEEZE > self.width
        length = (self.height - _CAPTION_ROOM if is_sideways else self.width) / _DIAGRAM_ZOOM
        for _ in range(20):
            if bounds_of(diagram).width() > length:
                diagram = _narrowed(diagram, 0.98)
        flat = _chart(diagram, bounds_of(diagram).size(), _DIAGRAM_ZOOM)
        if not is_sideways:
            return flat

        def paint(painter: QPainter) -> None:
            painter.translate((self.width - flat.size.height()) / 2, flat.size.width())
            painter.rotate(-90)
            flat.paint(painter)

        return Drawing(QSizeF(self.width, flat.size.width()), paint)

    def _map(self, block: Map, room: QSizeF) -> Drawing:
        """With its legend, it is no taller than `room`."""
        picture = picture_of(self.study, block.run, block.view)
        assert picture is not None
        if not block.has_inputs:
            names = {layer.name for layer in block.view.map_layers}
            layers = tuple(layer for layer in picture.scene.layers if layer.name in names)
            picture = Picture(replace(picture.scene, layers=layers), picture.projection)
        west, south, east, north = picture.box or (0, 0, 1, 1)
        width, items = room.width() / _ZOOM, legend_items(picture.scene)
        below = legend_height(items, width) + 6
        height = min(
            width * max((north - south) / max(east - west, 1), 0.55) + 20, room.height() / _ZOOM - below
        )
        frame = QRectF(1, 1, width - 2, height)
        layout = replace(PLAIN_LAYOUT, round_scale=False, grid=self.layout.grid, crs=self.layout.crs)
        # Drawn back a little, so that the scale bar hides no site.
        layout = replace(layout, scale=round(1.14 * scale_of(viewport_for(picture, layout, frame.size()))))

        def paint(painter: QPainter) -> None:
            painter.scale(_ZOOM, _ZOOM)
            paint_map(painter, frame, picture, layout)
            paint_legend_rows(painter, QRectF(0, height + 5, width, below), items)

        return Drawing(QSizeF(width, height + below) * _ZOOM, paint)


def _chart(chart: Chart | Diagram, size: QSizeF, zoom: float) -> Drawing:
    def paint(painter: QPainter) -> None:
        painter.scale(zoom, zoom)
        paint_chart(painter, QRectF(QPointF(), size), chart, titled=False)

    return Drawing(size * zoom, paint)


def _narrowed(diagram: Diagram, share: float) -> Diagram:
    boxes = [replace(box, x=box.x * share, width=box.width * share) for box in diagram.boxes]
    arrows = [replace(arrow, points=[(x * share, y) for x, y in arrow.points]) for arrow in diagram.arrows]
    return replace(diagram, boxes=boxes, arrows=arrows)
