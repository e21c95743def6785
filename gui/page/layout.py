"""The map page: title, map, chart, legend and key figures, in page coordinates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter

from gui.application import font
from gui.charts.painting import paint_chart
from gui.drawing import MUTED, RIGHT, RULE, draw_text, pen, text_size
from gui.map.furniture import legend_items
from gui.map.picture import Picture
from gui.map.viewport import Viewport
from gui.page.columns import Block, arrange, figures_block, legend_block, notes_block, paint_blocks
from gui.page.frame import UNITS_PER_MM, paint_map, scale_of, viewport_for
from gui.page.title_block import STACKED, STRIP, Arrangement, TitleBlock
from study.core.errors import InputError
from study.core.runs import Run
from study.core.schema import join_words
from study.core.verdicts import staleness_of, verdict_of
from study.core.views import Chart, Diagram, Figure, Focus, View
from study.document import Study
from study.reporting.coordinates import sheet_projection
from study.reporting.layouts import LOGO, Layout
from study.reporting.presenting import provenance_of, title_of, view_of, with_ranges
from study.reporting.scene import LEGEND, projection_of, scene_of

ALERT = "#b3261e"
_MARGIN, _HEADER, _FOOTER, _SIDEBAR, _GUTTER = 52.0, 60.0, 20.0, 236.0, 18.0
_CHART_SHARE, _LOGO_SIZE = 0.3, QSizeF(200, 50)


@dataclass(frozen=True)
class Page:
    """With nothing to map, a chart takes the map's place."""

    layout: Layout
    title: str
    subtitle: str
    provenance: str
    alert: str
    picture: Picture | None
    chart: Chart | Diagram | None
    view: View
    logo: QImage | None
    study_title: str = ""

    @property
    def rect(self) -> QRectF:
        return QRectF(QPointF(), QSizeF(*self.layout.size_mm) * UNITS_PER_MM)

    @property
    def map_rect(self) -> QRectF:
        inset = self._main.height() * _CHART_SHARE + 10 if self.chart and self.picture else 0
        return self._main.adjusted(0, 0, 0, -inset)

    @property
    def viewport(self) -> Viewport | None:
        return viewport_for(self.picture, self.layout, self.map_rect.size()) if self.picture else None

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.fillRect(self.rect, Qt.GlobalColor.white)
        self._paint_header(painter)
        if self.picture:
            paint_map(painter, self.map_rect, self.picture, self.layout)
        if self.chart:
            box = QRectF(self._main)
            box.setTop(self.map_rect.bottom() + 10 if self.picture else box.top())
            paint_chart(painter, box.adjusted(2, 4, -2, -2), self.chart)
            painter.setPen(pen(RULE, 0.8))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box)
        paint_blocks(painter, self._placed_blocks(), self._column_width)
        if block := self._title_block:
            corner = self._inside.bottomRight() - QPointF(block.width, block.height)
            replace(block, texts={**block.texts, "Scale": self._scale}).paint(painter, corner)
        self._paint_footer(painter)

    @property
    def _inside(self) -> QRectF:
        """Between the header and the footer."""
        return self.rect.marginsRemoved(QMarginsF(_MARGIN, _MARGIN + _HEADER, _MARGIN, _MARGIN + _FOOTER))

    @property
    def _body(self) -> QRectF:
        return self._inside.adjusted(0, 0, 0, -self._room_for_title_block(STRIP))

    @property
    def _scale(self) -> str:
        return f"1:{scale_of(viewport):,.0f} on {self.layout.paper}" if (viewport := self.viewport) else ""

    @property
    def _system(self) -> str:
        if self.picture and (system := self.layout.system):
            return f"{system.name} ({system.code})"
        return "WGS 84 (EPSG:4326)" if self.picture and self.layout.grid else ""

    @cached_property
    def _title_block(self) -> TitleBlock | None:
        """Under the sidebar if there is room, or else across the foot. The scale depends on which."""
        entered = self.layout.title_block
        if not any(entered.values()):
            return None
        texts = entered | {
            "Project": entered["Project"] or self.study_title,
            "Date": entered["Date"] or date.today().isoformat(),
            "Coordinate system": self._system,
            "Scale": "",
        }
        if self.layout.orientation == "landscape" and self._blocks:
            stacked = TitleBlock(texts, STACKED, _SIDEBAR)
            if (
                stacked.height + _GUTTER + sum(each.full_height for each in self._blocks)
                <= self._inside.height()
            ):
                return stacked
        return TitleBlock(texts, STRIP, self._inside.width())

    def _room_for_title_block(self, arrangement: Arrangement) -> float:
        block = self._title_block
        return block.height + 10 if block and block.arrangement is arrangement else 0

    @property
    def _column_count(self) -> int:
        return (
            1 if self.layout.orientation == "landscape" else int(self._inside.width() // (_SIDEBAR + _GUTTER))
        )

    @property
    def _column_width(self) -> float:
        count = self._column_count
        return _SIDEBAR if count == 1 else (self._inside.width() - (count - 1) * _GUTTER) / count

    @cached_property
    def _blocks(self) -> list[Block]:
        blocks, width = [], self._column_width
        if self.layout.summary and self.view.figures:
            blocks.append(figures_block("Summary", self.view.figures, width))
        if self.layout.legend and self.picture and (items := legend_items(self.picture.scene)):
            blocks.append(legend_block(items))
        notes = [
            *(self.view.notes if self.layout.summary else ()),
            self.picture.scene.note if self.picture else "",
        ]
        if self.picture and (system := self.layout.system):
            notes += system.doubts(self.picture.projection.lon, self.picture.projection.lat)
        return blocks + ([notes_block(list(filter(None, notes)), width)] if any(notes) else [])

    @cached_property
    def _columns(self) -> list[QRectF]:
        body, width = self._body, self._column_width
        if self._column_count == 1:
            height = body.height() - self._room_for_title_block(STACKED)
            return [QRectF(body.right() - width, body.top(), width, height)] if self._blocks else []
        height = min(max((block.full_height for block in self._blocks), default=0), body.height() / 2)
        lefts = (body.left() + at * (width + _GUTTER) for at in range(self._column_count if height else 0))
        return [QRectF(left, body.bottom() - height, width, height) for left in lefts]

    @property
    def _main(self) -> QRectF:
        main = self._body
        if self._columns and self._column_count == 1:
            main.setRight(self._columns[0].left() - _GUTTER)
        elif self._columns:
            main.setBottom(self._columns[0].top() - 12)
        return main

    def _placed_blocks(self) -> list[tuple[Block, QPointF]]:
        """Cards go in whole, or without their gauges, or not at all: a few of many would mislead."""
        cards = self.view.cards if self.layout.summary else ()
        for with_gauges in (True, False):
            blocks = list(self._blocks)
            for card in cards:
                gauges = [Figure(each.label, each.value, each.unit) for each in card.gauges if with_gauges]
                blocks.append(figures_block(card.title, [*card.figures, *gauges], self._column_width))
            if len(placed := arrange(blocks, self._columns)) == len(blocks) and all(
                block.height for block in blocks
            ):
                return placed
        return arrange(self._blocks, self._columns)

    def _paint_header(self, painter: QPainter) -> None:
        width = self._body.width()
        if self.logo:
            size = QSizeF(self.logo.size()).scaled(_LOGO_SIZE, Qt.AspectRatioMode.KeepAspectRatio)
            painter.drawImage(
                QRectF(QPointF(self._body.right() - size.width(), _MARGIN - 2), size), self.logo
            )
            width -= size.width() + _GUTTER
        pixels = next(
            (size for size in (26, 22, 18) if text_size(self.title, font(size, True)).width() <= width), 15
        )
        draw_text(painter, QRectF(_MARGIN, _MARGIN - 4, width, 32), self.title, font(pixels, bold=True))
        draw_text(painter, QRectF(_MARGIN, _MARGIN + 28, width, 22), self.subtitle, font(15), MUTED)
        draw_text(painter, QRectF(_MARGIN, _MARGIN - 24, width, 18), self.alert, font(13, bold=True), ALERT)

    def _paint_footer(self, painter: QPainter) -> None:
        line, scale = QRectF(_MARGIN, self._inside.bottom() + 6, self._inside.width(), 16), ""
        if self.picture and not self._title_block:
            scale = " · ".join(filter(None, (self._system, f"Scale {self._scale}")))
        draw_text(painter, line, scale, font(11), MUTED, RIGHT)
        rest = line.adjusted(0, 0, -text_size(scale, font(11)).width() - _GUTTER, 0)
        draw_text(painter, rest, f"Made with Outfall · {self.provenance}", font(11), MUTED)
        draw_text(painter, line.translated(0, 15), self.layout.credits or "", font(11), MUTED)


def logo_of(study: Study, layout: Layout) -> QImage | None:
    asset = study.state.assets.get(LOGO) if layout.logo else None
    image = QImage.fromData(asset.data) if asset else QImage()
    return None if image.isNull() else image


def picture_of(study: Study, run: Run, view: View, toggled: Collection[str] = ()) -> Picture | None:
    if not view.map_layers:
        return None
    scene = scene_of(
        study.state,
        run.planner,
        view,
        set(toggled) - {LEGEND},
        scenario=run.scenario,
        folder=study.path.parent,
    )
    return Picture(scene, projection_of(study.state))


def compose(
    study: Study, run: Run, layout: Layout, focus: Focus | None = None, toggled: Collection[str] = ()
) -> Page:
    view = with_ranges(view_of(run, focus), run, study.inputs())
    picture = picture_of(study, run, view, toggled)
    if picture and layout.system:
        picture = Picture(picture.scene, sheet_projection(layout.system, picture.projection))
    chart = _chart_named(view.charts, layout.chart) if layout.chart else None
    if picture is None and not view.charts:
        raise InputError("This run has neither a map nor a chart. Export it as .xlsx or .csv.")
    chosen = [f"{selector.label}: {selector.options[selector.chosen]}" for selector in view.selectors]
    return Page(
        layout,
        title=layout.title or study.title,
        subtitle=" · ".join(filter(None, (title_of(run), *chosen, verdict_of(run)))),
        provenance=provenance_of(run),
        alert=staleness_of(study.changes_since(run)),
        picture=picture,
        chart=chart or (None if picture else view.charts[0]),
        view=view,
        logo=logo_of(study, layout),
        study_title=study.title,
    )


def with_known_chart(layout: Layout, view: View) -> Layout:
    """A layout serves every planner, so a saved one may name a chart that this run lacks."""
    return layout if _matches(view.charts, layout.chart or "") else replace(layout, chart=None)


def _matches(charts: Sequence[Chart | Diagram], start: str) -> list[Chart | Diagram]:
    return [chart for chart in charts if chart.title.casefold().startswith(start.casefold())]


def _chart_named(charts: Sequence[Chart | Diagram], start: str) -> Chart | Diagram:
    if matching := _matches(charts, start):
        return min(matching, key=lambda chart: len(chart.title))
    titles = join_words((f"'{chart.title}'" for chart in charts), "or") or "none"
    raise InputError(f"This run has no chart '{start}'. It has {titles}.")
