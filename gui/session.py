"""What the user is looking at in one open study. Panels read it and subscribe; none knows another."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from study import catalogue
from study.core.inputs import Inputs
from study.core.planner import Planner
from study.core.runs import PLAN, Run
from study.core.schema import Layer, Rows
from study.core.views import Focus, Key, MapLayer, View
from study.document import Study
from study.editing import shown_rows
from study.region import SUMMARY
from study.region.programme import PROGRAMME
from study.reporting.presenting import view_of, with_ranges

_TURN_MS = 6
_LARGE_PLAN_ROWS = 1500


class Session(QObject):
    study_changed = Signal()
    view_changed = Signal()
    """The planner, the run on show, the part of it in focus, or the layers that are ticked."""
    selection_changed = Signal()
    cursor_moved = Signal(object)
    """The longitude and latitude that the pointer is on, in the map or a chart; None when it has left."""
    layer_chosen = Signal(str)
    map_drawn = Signal()
    trial_changed = Signal()
    _saved = Signal()

    def __init__(self, study: Study, parent: QObject) -> None:
        super().__init__(parent)
        self.study = study
        self.run = _opening_run(study)
        self.planner = catalogue.planner(self.run.planner) if self.run else _planner_with_data(study)
        self.scenario = self.run.scenario if self.run and self.run.scenario in study.state.scenarios else ""
        self.layer = self.planner.layers[0].name
        """The input layer that editing applies to."""
        self.focus = Focus()
        self.toggled: frozenset[str] = frozenset()
        self.view = View()
        self.trial: View | None = None
        """While a lever is dragged: the plan that it would give, which only the map and the results show."""
        try:
            self.view = self._view_of(self.run)
        except Exception:  # A run that cannot be drawn is reported, but must not keep the study shut.
            self.run = None
            sys.excepthook(*sys.exc_info())
        self.drawn: dict[str, MapLayer] = {}
        """The map's layers that have features, as it last worked them out."""
        self._missing: tuple[object, list[str]] | None = None
        self._waiting: dict[Callable[[], None], None] = {}
        self._turn = QTimer(self, singleShot=True, interval=_TURN_MS)
        self._turn.timeout.connect(self._take_turn)
        # A change may be saved on a worker thread. The signal brings the news to this one.
        self._saved.connect(self._follow_study)
        study.journal.listeners.append(self._saved.emit)

    def on_change(self, refresh: Callable[[], None]) -> Callable[[], None]:
        """Refresh a panel after any change to the study or the view. Returns a way to ask for it besides.

        Panels take turns, and each refreshes once for a burst of changes, so the window keeps answering.
        """

        def ask() -> None:
            self._waiting[refresh] = None
            self._turn.start()

        self.study_changed.connect(ask)
        self.view_changed.connect(ask)
        return ask

    @property
    def settled(self) -> bool:
        return not self._waiting

    def close(self) -> None:
        self._waiting.clear()
        self.study.journal.listeners.clear()

    @property
    def currency(self) -> str:
        return self.study.inputs().currency

    @property
    def inputs(self) -> Inputs:
        return self.study.inputs(self.scenario if self.scenario in self.study.state.scenarios else "")

    @property
    def missing(self) -> list[str]:
        """What stands in the way of a solve. It reads every row, so it is worked out once for all panels."""
        asked = (self.study.state, self.planner.name, self.scenario)
        if self._missing is None or self._missing[0] != asked:
            self._missing = asked, self.study.missing(*asked[1:])
        return self._missing[1]

    def rows(self, layer: str) -> Rows:
        """As the chosen scenario has them."""
        return shown_rows(self.study, layer, self.inputs.scenario_name)

    @property
    def layers(self) -> list[Layer]:
        """The planner's input layers, and the reference layers."""
        tables = self.study.state.tables
        references = [
            table.layer for name, table in tables.items() if name.startswith(catalogue.REFERENCE_PREFIX)
        ]
        return [*self.planner.all_layers, *references]

    def choose_planner(self, name: str) -> None:
        if name != self.planner.name:
            self._switch_to(catalogue.planner(name))
            self.show_run(self.study.latest_plan(name))

    def choose_scenario(self, name: str) -> None:
        self.scenario, self.focus = name, replace(self.focus, overlays=())
        self._present(self.study.state.latest_run(self.planner.name, PLAN, name))

    def choose_layer(self, name: str) -> None:
        self.layer = name
        self.layer_chosen.emit(name)

    def show_run(self, run: Run | None, overlays: Sequence[Run] = ()) -> None:
        if run and run.planner not in ("", self.planner.name):
            self._switch_to(catalogue.planner(run.planner))
        if run and run.scenario in ("", *self.study.state.scenarios):
            self.scenario = run.scenario
        same = run is self.run
        self.focus = Focus(
            self.focus.choices if same else {}, () if overlays else self.focus.selection, tuple(overlays)
        )
        self._present(run)

    def show_trial(self, view: View | None) -> None:
        if view is not self.trial:
            self.trial = view
            self.trial_changed.emit()

    def pick(self, selector: str, index: int) -> None:
        self.focus = replace(self.focus, choices={**self.focus.choices, selector: index})
        self._present(self.run)

    def select(self, keys: Iterable[Key]) -> None:
        if (selection := tuple(dict.fromkeys(keys))) != self.focus.selection:
            self.focus = replace(self.focus, selection=selection)
            if self.view.follows_selection:
                self._present(self.run)
            self.selection_changed.emit()

    def note_drawn(self, layers: Iterable[MapLayer]) -> None:
        self.drawn = {layer.name: layer for layer in layers if layer.features}
        self.map_drawn.emit()

    def toggle_layer(self, name: str) -> None:
        self.toggled ^= {name}
        if layer := self.drawn.get(name):
            self.drawn[name] = replace(layer, visible=not layer.visible)
        self.view_changed.emit()

    def _take_turn(self) -> None:
        try:
            if refresh := next(iter(self._waiting), None):
                del self._waiting[refresh]
                refresh()
        finally:
            if self._waiting:
                self._turn.start()

    def _switch_to(self, planner: Planner) -> None:
        self.planner, self.scenario, self.layer = planner, "", planner.layers[0].name
        self.drawn = {}

    def _view_of(self, run: Run | None) -> View:
        view = view_of(run, self.focus) if run else View()
        return with_ranges(view, run, self.study.inputs()) if run and not self.focus.overlays else view

    def _present(self, run: Run | None) -> None:
        self.run, self.view, self.trial = run, self._view_of(run), None
        if run and not run.id and sum(len(sheet.rows) for sheet in self.view.sheets) > _LARGE_PLAN_ROWS:
            # Rebuilding these while a busy solver holds the interpreter would make the window stutter.
            self.view = replace(self.view, charts=(), cards=(), sheets=())
        self.view_changed.emit()

    def _follow_study(self) -> None:
        state = self.study.state
        if self.scenario not in state.scenarios:
            self.scenario = ""
        if self.layer not in (layer.name for layer in self.layers):
            self.layer = self.planner.layers[0].name
        # A plan that is still being found has no number yet, and stays on show.
        if self.run and self.run.id and state.runs.get(self.run.id) is not self.run:
            # Undoing a run must not change which scenario is being edited.
            self.show_run(state.latest_run(self.planner.name, scenario=self.scenario))
        elif any(state.runs.get(other.id) is not other for other in self.focus.overlays):
            self.show_run(self.run)
        self.study_changed.emit()


def _planner_with_data(study: Study) -> Planner:
    def share_filled(planner: Planner) -> float:
        return sum(bool(study.state.rows(layer.name)) for layer in planner.layers) / len(planner.layers)

    return max(catalogue.PLANNERS.values(), key=share_filled)


def _opening_run(study: Study) -> Run | None:
    """Return the master plan if the last work was that or the whole region, and otherwise the latest plan."""
    kinds = (PLAN, PROGRAMME.name, SUMMARY.name)
    last = next((run for run in reversed(study.runs) if run.kind in kinds), None)
    if last is None or last.kind == PLAN:
        return last
    own = (
        study.state.latest_run(None, PROGRAMME.name, last.scenario),
        study.state.latest_run("sewers", PLAN, last.scenario),
    )
    return next((run for run in own if run and run.tables), study.latest_plan())
