"""The lines of a coordinate grid, labelled where they meet the map's top and left edges."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from gui.application import font
from gui.drawing import MUTED, draw_haloed, faded, pen, text_size
from gui.map.paths import path_through
from gui.map.viewport import Floats, Viewport
from study.core.views import round_number
from study.reporting.coordinates import CoordinateSystem, system_named
from study.reporting.scene import LocalProjection

_FEWEST_LINES = 3


@dataclass(frozen=True)
class GridLine:
    points: Floats
    label: str
    box: QRectF


def grid_lines(
    viewport: Viewport, projection: LocalProjection, system: CoordinateSystem | None = None
) -> list[GridLine]:
    """With no system, lines of longitude and latitude."""
    system = system or system_named("EPSG:4326")
    west, south, east, north = viewport.box()
    corners = system.forward(projection.inverse([(west, south), (west, north), (east, south), (east, north)]))
    if not np.isfinite(corners).all():
        return []
    low, high = corners.min(axis=0), corners.max(axis=0)
    step, lines = round_number(float((high - low).min()) / _FEWEST_LINES), []
    for axis in (0, 1):
        across = np.linspace(low[1 - axis] - step, high[1 - axis] + step, 40)
        for value in np.arange(math.ceil(low[axis] / step), high[axis] / step) * step:
            lonlat = system.inverse(np.insert(across[:, None], axis, value, axis=1))
            points = viewport.to_pixels(projection.forward(lonlat))
            if not len(points := points[np.isfinite(points).all(axis=1)]):
                continue
            points = points[np.argsort(points[:, 1 - axis])]
            label = _label(value, axis, step, system)
            size, crossing = (
                text_size(label, font(10)),
                float(np.interp(0, points[:, 1 - axis], points[:, axis])),
            )
            corner = QPointF(crossing + 3, 2) if axis == 0 else QPointF(3, crossing - size.height() - 1)
            lines.append(GridLine(points, label, QRectF(corner, size)))
    return lines


def _label(value: float, axis: int, step: float, system: CoordinateSystem) -> str:
    decimals = max(0, -math.floor(math.log10(step)))
    if system.unit == "°":
        return f"{abs(value):.{decimals}f}°{('EW', 'NS')[axis][int(value < 0)]}"
    return f"{value:z,.{decimals}f} {system.unit}".replace(",", " ")


def paint_grid(painter: QPainter, viewport: Viewport, lines: list[GridLine], taken: list[QRectF]) -> None:
    for line in lines:
        painter.strokePath(path_through(line.points), pen(faded(MUTED, 0.45), 0.5))
        if viewport.rect.contains(line.box) and not any(line.box.intersects(box) for box in taken):
            draw_haloed(painter, line.box, line.label, font(10), MUTED)
            taken = [*taken, line.box]
