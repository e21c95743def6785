"""What the pointer does on the map. The canvas pans and zooms, and hands the rest to one of these."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from gui.drawing import draw_symbol
from gui.map.features import Placed
from gui.map.surface import MapSurface

if TYPE_CHECKING:
    from gui.commands import Commands
    from gui.session import Session


class Select:
    """The plain pointer, and the base of the other tools. A method that answers True has used the event."""

    title, icon, hint = "Select and pan", "select", ""
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, canvas: MapSurface, session: Session, commands: Commands) -> None:
        self.canvas, self.session, self.commands = canvas, session, commands

    def start(self) -> None:
        """On being chosen."""

    def grab(self, pixel: QPointF) -> bool:
        """Whether a drag from here is the tool's own, and not a pan."""
        return False

    def hover(self, pixel: QPointF) -> None:
        """The pointer has moved, with or without something grabbed."""

    def drop(self, pixel: QPointF) -> None:
        """The end of a drag that it grabbed."""

    def click(self, pixel: QPointF, extends: bool) -> None:
        under, kept = self.canvas.under(pixel), self.session.focus.selection if extends else ()
        self.session.select([*kept, *([under.feature.key] if under and under.feature.key else [])])

    def double_click(self, pixel: QPointF) -> None:
        self.canvas.move_to(self.canvas.viewport.zoomed(2, pixel))

    def right_click(self, pixel: QPointF) -> bool:
        return False

    def press_key(self, key: Qt.Key) -> bool:
        return False

    @property
    def can_step_back(self) -> bool:
        """Whether Undo is for the tool's own unfinished work, as Backspace is."""
        return False

    def paint(self, painter: QPainter) -> None:
        """Over the map."""


class AddSites(Select):
    title, icon = "Add sites", "place"
    hint = "Click the map to add a site to the layer chosen on the left."
    cursor = Qt.CursorShape.CrossCursor

    def click(self, pixel: QPointF, extends: bool) -> None:
        self.commands.edits.place_site(*self.canvas.lonlat(pixel))

    def double_click(self, pixel: QPointF) -> None:
        pass


class MoveSites(Select):
    title, icon, hint = "Move sites", "move", "Drag a site to move it."
    cursor = Qt.CursorShape.SizeAllCursor
    _carried: Placed | None = None
    _pointer: QPointF | None = None

    def grab(self, pixel: QPointF) -> bool:
        under, movable = (
            self.canvas.under(pixel),
            [each.name for each in self.session.layers if each.has_position],
        )
        self._carried = under if under and under.feature.key and under.feature.key[0] in movable else None
        return self._carried is not None

    def hover(self, pixel: QPointF) -> None:
        self._pointer = pixel

    def drop(self, pixel: QPointF) -> None:
        if self._carried and self._carried.feature.key:
            self.commands.edits.move_site(self._carried.feature.key, *self.canvas.lonlat(pixel))

    def paint(self, painter: QPainter) -> None:
        if (site := self._carried) and self._pointer and self.canvas.is_carrying:
            draw_symbol(painter, self._pointer, site.symbol, site.colour, site.size + 3)
