"""Labels that do not collide: each takes the best free place, or is left out."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QPainter

from gui.application import font
from gui.drawing import CENTRE, INK, draw_haloed, draw_text, faded, pen, text_size
from gui.map.basemap import Backdrop
from gui.map.features import LINE, POINT, Placed, along, length_of
from gui.map.spaces import Spaces, Spot
from gui.map.sprites import stamp_text
from gui.map.viewport import Floats, Viewport

MOST_LABELS = 150
"""A layer with more features than this in view goes unlabelled until the map is zoomed in."""
_LONGEST_NAME = 36
_ID_ONLY_COST = 90
_PROMINENT_PX = 13
"""A symbol this large gets larger type, and a label even in a crowd."""
_SHARES = np.array([0.35, 0.5, 0.2, 0.65, 0.1, 0.8])
"""How far along a line its label may be."""
_MOST_HIDDEN_CELLS = 10
"""A line's label is opaque, so it may cross another line but not lie along one."""
_PLACE_FURTHEST_M = {"city": math.inf, "town": 400.0, "village": 90.0}


@dataclass(frozen=True)
class Label:
    text: str
    box: QRectF
    face: QFont
    colour: str
    framed: bool = False
    leader: QLineF | None = None

    def paint(self, painter: QPainter, on_screen: bool = False) -> None:
        if self.leader is not None:
            painter.setPen(pen(self.colour, 0.8))
            painter.drawLine(self.leader)
        if not self.framed:
            (stamp_text if on_screen else draw_haloed)(painter, self.box, self.text, self.face, self.colour)
            return
        painter.setPen(pen(self.colour, 0.8))
        painter.setBrush(faded("white", 0.94))
        painter.drawRoundedRect(self.box, 3, 3)
        draw_text(painter, self.box, self.text, self.face, self.colour, CENTRE)


def place_labels(
    viewport: Viewport,
    features: Sequence[Placed],
    backdrop: Backdrop | None,
    reserved: Iterable[QRectF],
    abandoned: Callable[[], bool] = lambda: False,
) -> list[Label]:
    """Sites first, from the largest, then lines, then the basemap's place names."""
    spaces = Spaces(viewport)
    spaces.take([_sides(box) for box in reserved])
    by_layer: dict[str, list[Placed]] = {}
    for placed in features:
        by_layer.setdefault(placed.layer.name, []).append(placed)
    sparse = [placed for group in by_layer.values() if len(group) <= MOST_LABELS for placed in group]
    centres = {each: viewport.to_pixels(each.anchors[0]) for each in sparse if each.dimension != LINE}
    lines = {placed: _samples(placed, viewport) for placed in sparse if placed.dimension == LINE}
    spaces.take(
        [
            (*(at - each.size / 2), *(at + each.size / 2))
            for each, at in centres.items()
            if each.dimension == POINT
        ]
    )
    for placed, samples in lines.items():
        if placed.size >= 1.5 or placed.layer.arrows:
            spaces.add_line(samples)
    sites = sorted((each for each in centres if each.feature.label), key=lambda each: -each.size)
    wanted = [partial(_site_label, spaces, each, centres[each]) for each in sites]
    wanted += [partial(_line_label, spaces, each, at) for each, at in lines.items() if each.feature.label]
    wanted += _place_labels(spaces, viewport, backdrop, features) if backdrop else ()
    labels = []
    for place in takewhile(lambda _: not abandoned(), wanted):
        if label := place():
            labels.append(label)
            spaces.take(_sides(label.box))
            if label.leader is not None:
                spaces.take_line(label.leader)
    return labels


def _sides(box: QRectF) -> tuple[float, float, float, float]:
    return box.left(), box.top(), box.right(), box.bottom()


def _size_of(text: str, face: QFont) -> Floats:
    size = text_size(text, face)
    return np.array([size.width(), size.height()])


def _samples(placed: Placed, viewport: Viewport) -> Floats:
    strand = max(placed.strands(viewport), key=len, default=np.zeros((2, 2)))
    length = length_of(strand)
    return along(strand, np.linspace(0, length, min(int(length / 2) + 2, 20_000)))


def _site_label(spaces: Spaces, placed: Placed, centre: Floats) -> Label | None:
    if not spaces.are_inside(centre):
        return None
    face = font(12 if placed.size >= _PROMINENT_PX else 11, bold=True)
    lines = placed.feature.label.split("\n")
    text = "\n".join(
        line if len(line) <= _LONGEST_NAME else line[: _LONGEST_NAME - 1] + "…" for line in lines
    )

    def best(words: str, cost: float) -> Spot | None:
        return next(spaces.around(centre[None], [cost], placed.size / 2, _size_of(words, face)), None)

    spot = best(text, 0)
    # Where the whole label fits nowhere, the id alone still tells which site it is.
    if (key := placed.feature.key) and (spot is None or spot.cost > _ID_ONLY_COST):
        short = best(key[1], _ID_ONLY_COST)
        text, spot = (key[1], short) if short and (spot is None or short.cost < spot.cost) else (text, spot)
    if spot is None and placed.size >= _PROMINENT_PX:
        size = _size_of(text, face)
        spot = next(spaces.around(centre[None], [0], placed.size / 2, size, may_cross=True), None)
    return Label(text, spot.box, face, INK, leader=spot.leader) if spot else None


def _line_label(spaces: Spaces, placed: Placed, samples: Floats) -> Label | None:
    face, text, colour = font(10), placed.feature.label, QColor(placed.colour).darker(135).name()
    if not len(seen := samples[spaces.are_inside(samples)]):
        return None
    anchors = seen[(_SHARES * len(seen)).astype(int)]
    # On a stretch that several flows share, nobody could tell whose label it is.
    doubts = 25 * np.minimum(spaces.lines_at(anchors) - 1, 2) + 4 * np.abs(_SHARES - _SHARES[0])
    size = _size_of(text, face) + np.array([7, 2])
    if (
        spot := next(spaces.around(anchors, doubts, placed.size / 2, size, _MOST_HIDDEN_CELLS), None)
    ) is None:
        return None
    stalk = spot.leader or QLineF(spot.anchor, _nearest_in(spot.box, spot.anchor))
    return Label(text, spot.box, face, colour, framed=True, leader=stalk)


def _nearest_in(box: QRectF, point: QPointF) -> QPointF:
    return QPointF(min(max(point.x(), box.left()), box.right()), min(max(point.y(), box.top()), box.bottom()))


def _place_labels(
    spaces: Spaces, viewport: Viewport, backdrop: Backdrop, features: Sequence[Placed]
) -> list[partial[Label | None]]:
    def label(at: int) -> Label | None:
        place, is_river = backdrop.places[at], at >= backdrop.first_river
        face = font(11 if place.kind in ("city", "town") else 10, italic=is_river)
        size = _size_of(place.name, face)
        box = np.append(pixels[at] - size / 2, pixels[at] + size / 2)
        if not spaces.is_free(box + np.array([-12, -7, 12, 7])) or spaces.cells_of_line_under(box).any():
            return None
        return Label(place.name, QRectF(*box[:2], *size), face, "#4f86ab" if is_river else "#7d7a74")

    def furthest_m(at: int) -> float:
        return 120.0 if at >= backdrop.first_river else _PLACE_FURTHEST_M.get(backdrop.places[at].kind, 15.0)

    named = " ".join(placed.feature.label for placed in features[: 4 * MOST_LABELS])
    pixels, scale = viewport.to_pixels(backdrop.places_xy), viewport.metres_per_pixel
    seen = np.flatnonzero(spaces.are_inside(pixels)).tolist()
    shown = [at for at in seen if scale <= furthest_m(at) and backdrop.places[at].name not in named]
    return [partial(label, at) for at in shown[:MOST_LABELS]]
