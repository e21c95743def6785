"""Page layouts, which a study keeps by name."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

from study.core.errors import InputError
from study.core.extent import Bounds, parse_bounds
from study.core.schema import Field, join_words
from study.core.state import Asset, State
from study.document import Study
from study.reporting.coordinates import CoordinateSystem, system_named

DEFAULT_LAYOUT = "Default"
PAPERS_MM = {"A4": (210.0, 297.0), "A3": (297.0, 420.0), "Letter": (215.9, 279.4)}
LOGO = "logo"
_PREFIX = "layout:"
_LARGEST_LOGO_BYTES = 5_000_000
_LONGEST_ENTRY = 160
_IMAGE_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff")


def _switch(name: str, label: str, meaning: str = "", default: bool = True) -> Field:
    return Field(name, label, "flag", meaning=meaning, default=default)


TITLE_BLOCK_FIELDS = tuple(
    Field(name, label, "text", meaning=f"For the title block. {note}".strip())
    for name, label, note in (
        ("client", "Client", "The block is drawn once any of its fields is filled in."),
        ("project", "Project", "Blank takes the study's title."),
        ("drawing_number", "Drawing number", ""),
        ("revision", "Revision", ""),
        ("drawn_by", "Drawn by", ""),
        ("checked_by", "Checked by", ""),
        ("date", "Date", "Blank takes the day of the export."),
    )
)
LAYOUT_FIELDS = (
    Field("paper", "Paper", "text", default="A4", choices=tuple(PAPERS_MM)),
    Field("orientation", "Orientation", "text", default="landscape", choices=("landscape", "portrait")),
    Field("title", "Title", "text", meaning="Blank takes the study's."),
    Field(
        "extent", "Extent", "text", meaning="West, south, east and north, in degrees. Blank shows everything."
    ),
    Field(
        "scale", "Scale, 1 to", "integer", meaning="Blank fits the extent.", minimum=500, maximum=50_000_000
    ),
    _switch("round_scale", "Round the scale", "When it is fitted to the extent."),
    _switch("legend", "Legend"),
    _switch("summary", "Key figures"),
    _switch("scale_bar", "Scale bar"),
    _switch("north_arrow", "North arrow"),
    _switch("grid", "Coordinate grid", "In the coordinate system below.", default=False),
    Field(
        "crs",
        "Coordinate system",
        "text",
        meaning="Of the sheet and its grid, such as EPSG:25832. Blank gives longitude and latitude.",
    ),
    *TITLE_BLOCK_FIELDS,
    _switch("logo", "Logo", "The study's, if it has one."),
    Field("chart", "Inset chart", "text", meaning="The title of one of the run's charts, or its start."),
    Field("credits", "Credits", "text", meaning="Printed at the foot. The map's own credit is always shown."),
    Field("dpi", "PNG resolution", "integer", "dpi", default=200, minimum=50, maximum=600),
    _switch("world_file", "World file with a PNG", "So that a GIS can place the image."),
)


@dataclass(frozen=True)
class Layout:
    paper: str
    orientation: str
    title: str | None
    extent: str | None
    scale: int | None
    round_scale: bool
    legend: bool
    summary: bool
    scale_bar: bool
    north_arrow: bool
    grid: bool
    logo: bool
    chart: str | None
    credits: str | None
    dpi: int
    world_file: bool
    crs: str | None = None
    client: str | None = None
    project: str | None = None
    drawing_number: str | None = None
    revision: str | None = None
    drawn_by: str | None = None
    checked_by: str | None = None
    date: str | None = None

    def changed(self, values: Mapping[str, Any]) -> Self:
        known = {field.name: field for field in LAYOUT_FIELDS}
        if unknown := [name for name in values if name not in known]:
            raise InputError(
                f"A layout has no {join_words(unknown, 'or')}. It has {join_words(known, most=30)}."
            )
        changed = replace(self, **{name: known[name].parse_setting(value) for name, value in values.items()})
        if changed.extent:
            parse_bounds(changed.extent, "The extent")
        if changed.crs:
            system_named(changed.crs)
        for caption, text in changed.title_block.items():
            if len(text) > _LONGEST_ENTRY:
                raise InputError(
                    f"{caption} has {len(text)} characters. A title block holds {_LONGEST_ENTRY}."
                )
        return changed

    @property
    def system(self) -> CoordinateSystem | None:
        return system_named(self.crs) if self.crs else None

    @property
    def title_block(self) -> dict[str, str]:
        """What the user entered, by caption."""
        return {
            field.label: " ".join((getattr(self, field.name) or "").split()) for field in TITLE_BLOCK_FIELDS
        }

    @property
    def bounds(self) -> Bounds | None:
        return parse_bounds(self.extent, "The extent") if self.extent else None

    @property
    def size_mm(self) -> tuple[float, float]:
        short, long = PAPERS_MM[self.paper]
        return (long, short) if self.orientation == "landscape" else (short, long)


PLAIN_LAYOUT = Layout(**{field.name: field.default for field in LAYOUT_FIELDS})


def layouts_of(state: State) -> dict[str, Layout]:
    saved = {
        key.removeprefix(_PREFIX): PLAIN_LAYOUT.changed(values)
        for key, values in state.records.items()
        if key.startswith(_PREFIX)
    }
    return {DEFAULT_LAYOUT: PLAIN_LAYOUT} | saved


def layout_named(state: State, name: str) -> Layout:
    layouts = layouts_of(state)
    if name not in layouts:
        raise InputError(f"This study has no layout '{name}'. Choose {join_words(layouts, 'or')}.")
    return layouts[name]


def save_layout(study: Study, name: str, layout: Layout) -> None:
    if not name.strip():
        raise InputError("A layout needs a name.")
    if layouts_of(study.state).get(name) != layout:
        study.journal.change(
            f"save layout {name}", lambda state: state.updated(records={_PREFIX + name: asdict(layout)})
        )


def delete_layout(study: Study, name: str) -> None:
    layout_named(study.state, name)
    study.journal.change(f"delete layout {name}", lambda state: state.without("records", _PREFIX + name))


def set_logo(study: Study, path: Path) -> None:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_LOGO_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {(error.strerror or '').lower()}.") from None
    if not data.startswith(_IMAGE_SIGNATURES) or len(data) > _LARGEST_LOGO_BYTES:
        raise InputError(f"A logo is a PNG or JPEG image of at most 5 MB, which {path.name} is not.")
    study.journal.change("set the logo", lambda state: state.updated(assets={LOGO: Asset.of(data)}))
