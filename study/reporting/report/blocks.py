"""The parts that a report is set from."""

from collections.abc import Sequence
from dataclasses import dataclass

from study.core.runs import Run
from study.core.views import Chart, Diagram, View


@dataclass(frozen=True, eq=False)
class Heading:
    text: str
    level: int
    """0 is the title, and 1 a chapter or an appendix."""
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = ""
    """`finding`, `muted`, `alert`, or blank."""
    lead: str = ""
    """Stands in the margin beside it, in bold."""


@dataclass(frozen=True)
class Grid:
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    lead_columns: int = 1
    """Repeated in each part, when the table is too wide for the page."""


@dataclass(frozen=True)
class Map:
    run: Run
    view: View
    has_inputs: bool = True
    """Whether the planner's input layers are drawn beneath the view's."""
    is_overview: bool = False


@dataclass(frozen=True, eq=False)
class Illustration:
    """A numbered figure."""

    caption: str
    content: Map | Chart | Diagram


@dataclass(frozen=True)
class Beside:
    """Paragraphs on the left of a map, each under its lead."""

    paragraphs: Sequence[Paragraph]
    figure: Illustration


@dataclass(frozen=True)
class Contents:
    entries: Sequence[Heading | Illustration]
    """Each is listed with the page that it falls on."""


Block = Heading | Paragraph | Grid | Illustration | Beside | Contents
