"""The last step: a run's verdict, key figures, and a card for each site that has limits."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QSlider, QWidget

from gui.commands import Commands
from gui.commands.what_if import WhatIfs
from gui.panels.levers import GaugeView, PriceView
from gui.panels.steps import refresh_offer, stale_layers, tool_buttons
from gui.session import Session
from gui.widgets import Part, Scroller, button, column, fill_combo, label, named, narrow_combo, row, set_role
from study import tools
from study.core.runs import PLAN, Run
from study.core.schema import Field
from study.core.verdicts import staleness_of, verdict_of
from study.core.views import Card, Selector, View, format_value
from study.core.what_if import WhatIf
from study.region import SUMMARY
from study.reporting.presenting import provenance_of, title_of
from study.reporting.wording import changes_in_labels, in_labels

_MOST_CARDS, _MOST_WARNINGS = 12, 4


class ResultsStep(Scroller):
    def __init__(self, session: Session, commands: Commands, export_map: Callable[[], None]) -> None:
        super().__init__()
        self._session, self._commands, self._export_map = session, commands, export_map
        self._cards: list[CardView] = []
        self._shown: object = None
        self._figures: dict[str, QLabel] = {}
        self._run: Run | None = None
        self._overlays: tuple[Run, ...] = ()
        self._was_dragged = False
        session.selection_changed.connect(self._reveal_card)
        session.trial_changed.connect(self._follow_trial)
        commands.what_ifs.released.connect(self._note_release)

    def refresh(self) -> None:
        session, run, view = self._session, self._session.run, self._session.view
        changes = session.study.changes_since(run) if run else []
        shown = (
            session.planner.name,
            run,
            changes,
            stale := stale_layers(session),
            self._prices(),
            view.figures,
            view.cards,
            view.selectors,
            view.notes,
            view.hints,
        )
        if shown == self._shown or session.trial or (self._was_dragged and self._commands.tasks.busy):
            return
        focused = self.focusWidget().objectName() if self.isAncestorOf(self.window().focusWidget()) else ""
        self._shown, self._cards, self._figures = shown, [], {}
        # A new run starts at its verdict, unless a drag made it, or it only betters the plan so far.
        is_bettered = run and self._run and not run.id and not self._run.id
        from_top = run is not self._run and not (self._was_dragged or is_bettered)
        from_top |= session.focus.overlays != self._overlays
        self._run, self._overlays, self._was_dragged = run, session.focus.overlays, False
        parts = (
            self._describe(run, changes, [refresh_offer(self._commands, layer) for layer in stale])
            if run
            else [label("No run is on show. Solve, or choose one on the left.", "muted")]
        )
        analyses = [tool for tool in tools.tools_for(session.planner) if not tool.prepares_data]
        self.fill(*parts, *tool_buttons(self._commands, analyses), from_top=from_top)
        self._mark_cards()
        # A slider must keep the keyboard while it steps through the run.
        for again in self.findChildren(QWidget, focused)[-1:] if focused else ():
            again.setFocus()

    def _describe(self, run: Run, changes: list[str], offers: list[Part]) -> list[Part]:
        view, message = self._session.view, partial(label, planner=self._session.planner.name)
        parts: list[Part] = [
            column(label(title_of(run), "heading"), label(provenance_of(run), "muted"), spacing=0)
        ]
        if changes:
            parts.append(label(staleness_of(changes_in_labels(changes)), "warning"))
        parts += offers
        failed = run.status == "infeasible"
        if verdict := verdict_of(run) if run.id else "The best plan so far":
            parts.append(label(verdict, "error" if failed else "warning" if run.is_doubtful else "good"))
        parts += [message(run.message, "error" if failed else "")] if run.message else []
        parts += [self._selector(selector) for selector in view.selectors]
        grid = QGridLayout()
        for number, figure in enumerate(view.figures):
            caption = label(f"{figure.label}, {figure.unit}" if figure.unit else figure.label, "muted")
            self._figures[figure.label] = value = label(format_value(figure.value, figure.digits), "figure")
            spread = [label(figure.spread, "muted")] if figure.spread else []
            grid.addLayout(column(value, caption, *spread, None, spacing=0), number // 2, number % 2)
        parts.append(grid)
        what_ifs, currency = self._commands.what_ifs, self._session.currency
        parts += [PriceView(field, value, currency, what_ifs) for field, value in self._prices()]
        self._cards = [CardView(card, self._session, what_ifs) for card in view.cards[:_MOST_CARDS]]
        if run.kind == SUMMARY.name:
            parts.append(button("Export the report…", self._commands.files.export_report, "primary"))
        parts += self._cards
        if len(view.cards) > _MOST_CARDS:
            parts.append(label(f"The tables list all {len(view.cards):,}.", "muted"))
        if run.warnings and not self._session.focus.overlays:
            more = [f"… and {len(run.warnings) - _MOST_WARNINGS} more, listed in the exported workbook."]
            shown = [*run.warnings[:_MOST_WARNINGS], *more * (len(run.warnings) > _MOST_WARNINGS)]
            parts.insert(len(parts) - len(self._cards), message("\n".join(shown), "warning"))
        parts += [message(note, "muted") for note in view.notes_besides(run.warnings)]
        parts += [label(hint, "muted") for hint in view.hints]
        if view.sheets:
            parts.append(
                row(
                    button("Export map…", self._export_map),
                    button("Export tables…", self._commands.files.export_results),
                )
            )
        return parts

    def _prices(self) -> list[tuple[Field, float]]:
        what_if, inputs = _draggable(self._session), self._session.inputs
        read = self._session.run.settings if self._session.run else {}
        prices = [(field, inputs.peek_setting(field.name)) for field in (what_if.prices if what_if else ())]
        return [(field, value) for field, value in prices if value is not None and field.name in read]

    def _follow_trial(self) -> None:
        """In place, since rebuilding would take the handle from under the pointer."""
        view = self._session.trial or self._session.view
        values = {each.label: format_value(each.value, each.digits) for each in view.figures}
        for name, shown in self._figures.items():
            shown.setText(values.get(name, "–"))
        for card in self._cards:
            card.follow(view, is_trial=self._session.trial is not None)

    def _note_release(self) -> None:
        """Even a value that is refused must be drawn again, back where it was."""
        self._was_dragged, self._shown = True, None

    def _selector(self, selector: Selector) -> Part:
        combo = narrow_combo(selector.label)
        fill_combo(combo, enumerate(selector.options), selector.chosen)
        combo.activated.connect(lambda index: self._session.pick(selector.name, index))
        chooser = row(label(selector.label, wrap=False), combo)
        if not selector.slider:
            return chooser
        slider = named(f"{selector.label} slider", QSlider(Qt.Orientation.Horizontal))
        slider.setTracking(False)
        slider.setPageStep(1)
        slider.setRange(0, len(selector.options) - 1)
        slider.setValue(selector.chosen)
        slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        slider.sliderMoved.connect(combo.setCurrentIndex)
        slider.valueChanged.connect(lambda index: self._session.pick(selector.name, index))
        return column(chooser, slider, spacing=2)

    def _mark_cards(self) -> None:
        for card in self._cards:
            set_role(card, "chosen card" if card.key in self._session.focus.selection else "card")

    def _reveal_card(self) -> None:
        self._mark_cards()
        for card in self._cards:
            if card.key in self._session.focus.selection[:1]:
                self.ensureWidgetVisible(card)


class CardView(QFrame):
    def __init__(self, card: Card, session: Session, what_ifs: WhatIfs) -> None:
        super().__init__()
        self.key, self._session = card.key, session
        lever = what_if.lever if (what_if := _draggable(session)) else None
        lever_of = partial(lever, session.inputs, card.key) if lever and card.key else None
        planner = session.planner.name
        self._lines = [label(in_labels(f"{each.label}: {each.text}", planner)) for each in card.figures]
        self._gauges = [GaugeView(gauge, what_ifs, lever_of) for gauge in card.gauges]
        self.setLayout(
            column(label(card.title, "heading"), *self._lines, *self._gauges, margin=10, spacing=4)
        )

    def follow(self, view: View, is_trial: bool) -> None:
        """The text is only greyed, since a line more or less would move the gauge that is being dragged."""
        gauges = {each.label: each for card in view.cards if card.key == self.key for each in card.gauges}
        for line in self._lines:
            line.setEnabled(not is_trial)
        for shown in self._gauges:
            shown.show_gauge(gauges.get(shown.gauge.label, shown.gauge))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._session.select([self.key] if self.key else [])


def _draggable(session: Session) -> WhatIf | None:
    """Levers go with a saved plan that is shown alone, and whose inputs can be read."""
    run = session.run
    if not (run and run.id and run.kind == PLAN and run.tables) or session.focus.overlays:
        return None
    return None if session.missing else session.planner.what_if
