"""Where on the map a label can still go."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF

from gui.map.viewport import Floats, Viewport

Ints = NDArray[np.int64]

_CELL_PX, _EDGE_PX = 3, 2
_TURNS = np.radians([0, 180, 90, 270, 45, 135, 315, 225])
_GAPS_PX = (1, 13, 28, 46)
_CROSSING_COST = 2.5
# Each direction at each gap, the preferred first.
_HEADINGS = np.tile(np.column_stack([np.cos(_TURNS), -np.sin(_TURNS)]), (len(_GAPS_PX), 1))
_GAPS = np.repeat(_GAPS_PX, len(_TURNS))
_COSTS = 0.6 * _GAPS + 0.3 * np.tile(np.arange(len(_TURNS)), len(_GAPS_PX))


class Spot(NamedTuple):
    cost: float
    box: QRectF
    anchor: QPointF
    leader: QLineF | None


class Spaces:
    """A coarse grid of what is taken, and of how many lines cross each cell. Add all the lines first.

    Boxes are rows of left, top, right and bottom, in pixels.
    """

    def __init__(self, viewport: Viewport) -> None:
        self._size = np.array([viewport.width, viewport.height])
        shape = (int(viewport.height / _CELL_PX) + 2, int(viewport.width / _CELL_PX) + 2)
        self._taken, self._lines = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=np.int16)
        self._last = np.array(shape[::-1] * 2) - 1

    def are_inside(self, points: Floats) -> NDArray[np.bool_]:
        return np.asarray(((points >= _EDGE_PX) & (points <= self._size - _EDGE_PX)).all(axis=-1))

    def take(self, boxes: ArrayLike) -> None:
        for left, top, right, bottom in self._cells(boxes).tolist():
            self._taken[top:bottom, left:right] = True

    def take_line(self, line: QLineF) -> None:
        for point in (line.pointAt(step / 11) for step in range(12)):
            self._taken[int(point.y() // _CELL_PX), int(point.x() // _CELL_PX)] = True

    def add_line(self, points: Floats) -> None:
        columns, rows = (points[self.are_inside(points)] // _CELL_PX).astype(int).T
        self._lines[rows, columns] += 1

    def is_free(self, box: Floats) -> bool:
        left, top, right, bottom = self._cells(box)[0].tolist()
        return (
            bool(self.are_inside(box.reshape(2, 2)).all()) and not self._taken[top:bottom, left:right].any()
        )

    def lines_at(self, points: Floats) -> Ints:
        """The most lines that share a cell at or beside each point."""
        cells = self._cells(np.hstack([points - 2, points + 2])).tolist()
        return np.array(
            [self._lines[top:bottom, left:right].max(initial=0) for left, top, right, bottom in cells]
        )

    def cells_of_line_under(self, boxes: ArrayLike) -> Ints:
        left, top, right, bottom = self._cells(boxes).T
        sums = self._summed_lines
        return np.asarray(sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left])

    def around(
        self,
        anchors: Floats,
        extra_costs: ArrayLike,
        radius: float,
        size: Floats,
        most_hidden: float = np.inf,
        may_cross: bool = False,
    ) -> Iterator[Spot]:
        """Free boxes of this size about the anchors, cheapest first: the nearer and the clearer of lines.

        `most_hidden` is how many cells of line a box may cover. With `may_cross`, leaders may cross symbols.
        """
        edges = (anchors[:, None] + _HEADINGS * (radius + _GAPS + _CELL_PX)[:, None]).reshape(-1, 2)
        centres = edges + np.tile(np.rint(_HEADINGS) * size / 2, (len(anchors), 1))
        boxes = np.hstack([centres - size / 2, centres + size / 2])
        costs = np.add.outer(extra_costs, _COSTS).ravel()
        costs += _CROSSING_COST * self.cells_of_line_under(boxes + np.array([-2, -2, 2, 2]))
        fits = self.are_inside(boxes.reshape(-1, 2, 2)).all(axis=1) & (
            self.cells_of_line_under(boxes) <= most_hidden
        )
        order = np.flatnonzero(fits)[np.argsort(costs[fits], kind="stable")]
        for at, (left, top, right, bottom) in zip(
            order.tolist(), self._cells(boxes[order]).tolist(), strict=True
        ):
            if np.count_nonzero(self._taken[top:bottom, left:right]):
                continue
            anchor, way = anchors[at // len(_GAPS)], at % len(_GAPS)
            leader = (
                QLineF(*(anchor + _HEADINGS[way] * radius).tolist(), *edges[at].tolist())
                if way >= len(_TURNS)
                else None
            )
            if leader is None or may_cross or self._is_clear(leader):
                yield Spot(costs[at], QRectF(*boxes[at, :2], *size), QPointF(*anchor), leader)

    @cached_property
    def _summed_lines(self) -> Ints:
        """A summed-area table, which counts the cells under any box in four look-ups."""
        return np.pad((self._lines > 0).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    def _is_clear(self, line: QLineF) -> bool:
        length, x, y, across, down = line.length(), line.x1(), line.y1(), line.dx(), line.dy()
        return not any(
            self._taken[
                int((y + down * step / length) // _CELL_PX), int((x + across * step / length) // _CELL_PX)
            ]
            for step in range(5, int(length) - 2, 3)
        )

    def _cells(self, boxes: ArrayLike) -> Ints:
        """The right and bottom are one past the box's last cell."""
        cells = np.reshape(boxes, (-1, 4)) // _CELL_PX + (0, 0, 1, 1)
        return np.asarray(np.minimum(np.maximum(cells, 0), self._last), dtype=np.int64)
