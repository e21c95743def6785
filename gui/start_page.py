"""What the window shows with no study open: how to start, examples and recent studies."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from gui.theme import icon
from gui.widgets import STRETCH, Scroller, button, column, holding, label, row
from study.examples import EXAMPLES, VALLEY

_MOST_RECENT = 6
_FROM_A_MAP = (
    "Plan your own region. Bring an OpenStreetMap extract and, for sewers, an elevation raster. "
    "Check the towns and plants that Outfall finds, and then plan the whole region."
)
_PUBLISHED = "Each opens one planner on the case of its paper, so that you can check the method."


def recent_studies() -> list[Path]:
    saved = QSettings().value("recent", [], list)
    return [Path(path) for path in saved if Path(path).is_file()] if isinstance(saved, list) else []


def remember_study(path: Path) -> None:
    paths = dict.fromkeys([path, *recent_studies()])
    QSettings().setValue("recent", [str(each) for each in paths][:_MOST_RECENT])


class StartPage(Scroller):
    def __init__(
        self,
        on_start: Callable[[], None],
        on_new: Callable[[], None],
        on_open: Callable[[], None],
        on_example: Callable[[str], None],
        on_recent: Callable[[Path], None],
    ) -> None:
        super().__init__()
        logo = label()
        logo.setPixmap(icon("outfall").pixmap(64, 64))
        heading = column(
            label("Outfall", "title"),
            label("Plan a region's wastewater and sludge, on a map, offline.", "muted", False),
            spacing=0,
        )
        leading = [
            _tile(
                f"Open the example: {VALLEY.title.lower()}", VALLEY.blurb, partial(on_example, VALLEY.name)
            ),
            _tile("Start from a map…", _FROM_A_MAP, on_start),
        ]
        for tile in leading:
            tile.setProperty("leading", True)
        published = [
            _tile(each.title, each.blurb, partial(on_example, name))
            for name, each in EXAMPLES.items()
            if each is not VALLEY
        ]
        recent = [
            _tile(
                path.stem[:36],
                _ending(str(path.parent)),
                partial(on_recent, path),
            )
            for path in recent_studies()
        ]
        page = holding(
            column(
                row(logo, heading, STRETCH, spacing=16),
                _grid(leading, across=2),
                row(button("New study…", on_new), button("Open a study…", on_open), STRETCH),
                label("Recent studies" if recent else "", "heading"),
                _grid(recent),
                column(
                    label("Cases from published papers", "heading"), label(_PUBLISHED, "muted"), spacing=3
                ),
                _grid(published),
                margin=30,
                spacing=16,
            )
        )
        page.setFixedWidth(940)
        self.fill(STRETCH, row(STRETCH, page, STRETCH))


def _ending(text: str) -> str:
    return text if len(text) <= 40 else f"…{text[-40:]}"


def _tile(title: str, text: str, on_click: Callable[[], None]) -> QPushButton:
    tile = button("", on_click, "tile")
    tile.setObjectName(title)
    tile.setAccessibleName(title)
    tile.setLayout(column(label(title, "heading"), label(text, "muted"), STRETCH, margin=12, spacing=3))
    tile.setFixedHeight(108 if len(text) > 44 else 66)
    tile.setCursor(Qt.CursorShape.PointingHandCursor)
    return tile


def _grid(tiles: Sequence[QWidget], across: int = 3) -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(10)
    for at in range(across):
        grid.setColumnStretch(at, 1)
    for number, tile in enumerate(tiles):
        grid.addWidget(tile, *divmod(number, across))
    return grid
