"""What lies at a pixel of the map, and where a position falls on it."""

import shapely
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QWidget

from gui.map.features import LINE, Placed
from gui.map.renderer import Frame
from gui.map.viewport import Floats, Viewport
from study.core.views import Key


class MapSurface(QWidget):
    """The last frame, as the present viewport places it. Positions are longitude and latitude."""

    def __init__(self) -> None:
        super().__init__()
        self.viewport = Viewport()
        self.frame: Frame | None = None

    @property
    def is_carrying(self) -> bool:
        """Whether a tool is dragging something."""
        return False

    def move_to(self, viewport: Viewport) -> None:
        self.viewport = viewport

    def under(self, pixel: QPointF) -> Placed | None:
        return next(iter(self.all_under(pixel)), None)

    def all_under(self, pixel: QPointF) -> list[Placed]:
        return self.frame.picture.features.at(self.viewport, pixel) if self.frame else []

    def snap(self, pixel: QPointF, leaving_out: Key | None = None) -> tuple[float, float] | None:
        return self.frame.picture.features.snap(self.viewport, pixel, leaving_out) if self.frame else None

    def nearest_on_line(self, pixel: QPointF) -> tuple[float, float] | None:
        """The point, in degrees, of the topmost line under the pointer."""
        line = next((each for each in self.all_under(pixel) if each.dimension == LINE), None)
        if line is None:
            return None
        foot = shapely.shortest_line(line.shape, shapely.Point(self.viewport.to_ground(pixel))).coords[0]
        return self.lonlat(self.viewport.to_point(*foot))

    def lonlat(self, pixel: QPointF) -> tuple[float, float]:
        assert self.frame is not None
        lon, lat = self.frame.picture.projection.inverse([self.viewport.to_ground(pixel)])[0].tolist()
        return lon, lat

    def pixels(self, lonlat: ArrayLike) -> Floats:
        assert self.frame is not None
        return self.viewport.to_pixels(self.frame.picture.projection.forward(lonlat))
