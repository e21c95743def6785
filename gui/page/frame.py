"""A framed map on a page, at a true scale."""

import math
from dataclasses import replace

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter

from gui.drawing import MUTED, pen
from gui.map.basemap import box_of
from gui.map.furniture import Furniture
from gui.map.grid import grid_lines, paint_grid
from gui.map.picture import Picture
from gui.map.viewport import Viewport
from study.reporting.layouts import Layout

MM_PER_INCH = 25.4
UNITS_PER_INCH = 120
"""A page is laid out in these units, in which the map's pixel sizes print well."""
UNITS_PER_MM = UNITS_PER_INCH / MM_PER_INCH
_ROUND_SCALES = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7.5, 10)


def scale_of(viewport: Viewport) -> float:
    """Ground distance over distance on the paper."""
    return viewport.metres_per_pixel * 1000 * UNITS_PER_MM


def viewport_for(picture: Picture, layout: Layout, size: QSizeF) -> Viewport:
    blank = Viewport(width=size.width(), height=size.height())
    if layout.bounds:
        fitted = blank.fitted(box_of(layout.bounds, picture.projection), margin=0)
    else:
        fitted = blank.fitted(picture.box or (0, 0, 0, 0), margin=0.06)
    scale = layout.scale or scale_of(fitted)
    if layout.round_scale and not layout.scale:
        power = 10 ** math.floor(math.log10(scale))
        scale = next(step * power for step in _ROUND_SCALES if step * power >= scale)
    return replace(fitted, metres_per_pixel=scale / 1000 / UNITS_PER_MM)


def paint_map(painter: QPainter, frame: QRectF, picture: Picture, layout: Layout) -> None:
    viewport = viewport_for(picture, layout, frame.size())
    furniture = Furniture(
        viewport, picture.scene, picture.projection, None, layout.scale_bar, layout.north_arrow
    )
    grid = grid_lines(viewport, picture.projection, layout.system) if layout.grid else []
    painter.save()
    painter.translate(frame.topLeft())
    painter.save()
    painter.setClipRect(viewport.rect)
    picture.paint(
        painter,
        viewport,
        [*furniture.boxes, *(line.box for line in grid)],
        grain_px=0.4,
        under_features=lambda: paint_grid(painter, viewport, grid, furniture.boxes),
    )
    furniture.paint(painter)
    painter.restore()
    painter.setPen(pen(MUTED, 0.8))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(viewport.rect)
    painter.restore()
