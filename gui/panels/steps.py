"""The steps that lead up to a solve: data, settings and solver."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from gui.commands import Commands
from gui.commands.work import tool_caption
from gui.forms import Form
from gui.panels.settings import SettingForms
from gui.session import Session
from gui.widgets import (
    Part,
    Scroller,
    action,
    as_tip,
    button,
    column,
    fill_combo,
    icon_button,
    label,
    named,
    narrow_combo,
    row,
)
from study import tools
from study.core.origins import origins_of
from study.core.planner import SEED, TIME_LIMIT, Tool
from study.core.schema import Layer
from study.core.state import ROADS
from study.core.study_settings import StudySettings
from study.region.refreshing import stale_origins
from study.reporting.presenting import origin_in_words
from study.tools import SAMPLING_TOOLS


def tool_buttons(commands: Commands, tools: Sequence[Tool]) -> list[Part]:
    """Those for uncertainty, which every planner has, share one button with a menu."""
    own, sampling = ([tool for tool in tools if (tool in SAMPLING_TOOLS) == is_so] for is_so in (False, True))
    parts: list[Part] = [
        button(tool_caption(tool), partial(commands.work.use_tool, tool), tip=tool.meaning) for tool in own
    ]
    if sampling:
        shared = named("Uncertainty", QPushButton("Uncertainty"))
        shared.setMenu(menu := QMenu(shared))
        for tool in sampling:
            menu.addAction(action(menu, tool_caption(tool), partial(commands.work.use_tool, tool)))
        parts.append(shared)
    return parts


def stale_layers(session: Session) -> list[Layer]:
    """The planner's layers that hold values from a plan which is out of date."""
    stale = {origin.layer for origin in stale_origins(session.study.inputs())}
    return [layer for layer in session.planner.all_layers if layer.name in stale]


def refresh_offer(commands: Commands, layer: Layer) -> Part:
    tip = "Solve the plans behind it that are out of date, and take their results again."
    refresh = button("Refresh", partial(commands.work.refresh_layer, layer), tip=tip)
    refresh.setObjectName(f"Refresh {layer.name}")
    offer = row(label(f"“{layer.title}” holds values from a plan that is out of date.", "warning"), refresh)
    offer.setStretch(0, 1)
    return offer


class DataStep(Scroller):
    def __init__(self, session: Session, commands: Commands, download: Callable[[], None]) -> None:
        super().__init__()
        self._session, self._commands, self._download = session, commands, download
        self._shown: object = None

    def refresh(self, missing: Sequence[str]) -> None:
        session, planner = self._session, self._session.planner
        state = session.study.state
        origins = [origin_in_words(state, each) for each in origins_of(state)]
        shown = (planner.name, state.tables, state.assets, state.settings, origins, missing)
        if shown == self._shown:
            return
        self._shown = shown
        parts: list[Part] = [label(sentence, "warning", planner=planner.name) for sentence in missing[:5]]
        parts += [] if missing else [label("The data are complete.", "good")]
        parts += [self._roads()] if planner.haul else []
        stale = stale_layers(session)
        for layer in planner.all_layers:
            parts.append(self._layer(layer, optional=layer not in planner.layers))
            parts += [refresh_offer(self._commands, layer)] if layer in stale else []
        parts += tool_buttons(
            self._commands, [tool for tool in tools.tools_for(planner) if tool.prepares_data]
        )
        if planner.haul:
            parts.append(
                button(
                    "Download this area…", self._download, tip="Fetch the roads in view from OpenStreetMap."
                )
            )
            parts.append(button("Show the truck routes", self._commands.work.compute_routes))
        if notes := StudySettings(session.study.settings).notes:
            parts.append(label(notes, "muted"))
        self.fill(*parts)

    def _roads(self) -> Part:
        roads = self._session.study.state.assets.get(ROADS)
        status = (
            f"{roads.facts['road_km']:,.0f} km, from {roads.facts['source']}"
            if roads
            else "An OpenStreetMap extract"
        )
        entry = self._entry(ROADS, "Roads", status, "", self._commands.files.import_roads)
        return column(
            entry,
            *(
                label(warning, "muted", planner=self._session.planner.name)
                for warning in (roads.facts["warnings"] if roads else ())
            ),
            spacing=2,
        )

    def _layer(self, layer: Layer, optional: bool) -> Part:
        count, files = len(self._session.study.state.rows(layer.name)), self._commands.files
        status = (
            f"{count:,} {'row' if count == 1 else 'rows'}" if count else "Optional" if optional else "Empty"
        )
        state = self._session.study.state
        status += "".join(
            f"\n{origin_in_words(state, each)}" for each in origins_of(state) if each.layer == layer.name
        )
        template = icon_button("table", "Save a blank template", partial(files.write_template, layer.name))
        return self._entry(
            layer.name, layer.title, status, layer.meaning, partial(files.import_layer, layer.name), template
        )

    def _entry(
        self, name: str, title: str, status: str, tip: str, on_import: Callable[[], None], *more: QWidget
    ) -> Part:
        heading, import_button = label(title, "heading"), button("Import…", on_import, tip=tip)
        heading.setToolTip(as_tip(tip))
        import_button.setObjectName(f"Import {name}")
        entry = row(column(heading, label(status, "muted"), spacing=0), *more, import_button)
        entry.setStretch(0, 1)
        return entry


class SolveStep(SettingForms):
    def rebuild(self) -> None:
        planner = self._session.planner
        self._solver = narrow_combo("Solver")
        self._options = Form((TIME_LIMIT, SEED), "")
        self._state = label(role="warning", planner=planner.name)
        fill_combo(
            self._solver,
            ((solver.name, solver.title) for solver in planner.solvers),
            planner.default_solver(self._session.study.state),
        )
        self._solver.activated.connect(self._show_solver_settings)
        self._make_forms([field for field in planner.settings if field.group in planner.solver_groups])
        hint = label(
            "Solving runs in the background. Cancel stops it and keeps the best plan so far.", "muted"
        )
        self.fill(
            self._state,
            row(label("Solver", wrap=False), self._solver),
            self._options,
            *self._forms.values(),
            hint,
        )
        self._show_solver_settings()

    def refresh(self, missing: Sequence[str]) -> None:
        self._show_settings()
        self._state.setText(f"Still missing: {missing[0]}" if missing else "")
        self._state.setVisible(bool(missing))

    def options(self) -> tuple[str, int, float | None] | None:
        """The solver, seed and time limit; None while a field is invalid."""
        values = self._options.values()
        return (
            (self._solver.currentData(), values["seed"], values["time_limit_s"])
            if values and self.is_valid()
            else None
        )

    def _show_solver_settings(self) -> None:
        solver = self._session.planner.solver(self._solver.currentData())
        for group, form in self._forms.items():
            form.setVisible(group in solver.groups)
