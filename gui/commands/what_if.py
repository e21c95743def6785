"""Commands that try a change on the plan: force, forbid, ask why, and drag."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from gui.commands.base import CommandGroup
from gui.dialogs.form import FormDialog
from gui.session import Session
from gui.tasks import Tasks, with_view
from gui.widgets import action, show_message
from study.comparing.differences import can_differ, summary_of_differences
from study.core.errors import CancelledError, InputError
from study.core.jobs import Control
from study.core.runs import PLAN, Run
from study.core.verdicts import verdict_of
from study.core.views import Key
from study.core.what_if import Lever, Override
from study.editing import forcing, what_if
from study.planners.haulage.layers import CLOSED_ROADS
from study.planners.register.programme import FORCED_DECISIONS
from study.region.programme import PROGRAMME
from study.region.programme.present import why
from study.reporting.presenting import view_of
from study.reporting.wording import in_labels

_MOST_FEATURES = 10
_TRIAL_LIMIT_S = 2.0


class WhatIfs(CommandGroup):
    released = Signal()
    _tried = Signal(object)

    def __init__(self, parent: QWidget, session: Session, tasks: Tasks) -> None:
        super().__init__(parent, session, tasks)
        self._worker = ThreadPoolExecutor(1, "outfall-trial")
        self._running: Control | None = None
        self._waiting: tuple[Lever, float] | None = None
        self._tried.connect(self._show_trial)

    @property
    def _plan(self) -> Run | None:
        """The plan on show or, among the inputs and their candidates, the latest."""
        session = self.session
        run = session.run or self.study.state.latest_run(session.planner.name, PLAN, session.scenario)
        return run if run and run.kind == PLAN and run.tables else None

    def fill_menu(
        self, menu: QMenu, keys: Sequence[Key], lonlat: tuple[float, float], reach_m: float
    ) -> None:
        """With what the planner offers at the features under the pointer, and at a road within reach."""
        planner, scenario = self.session.planner.name, self.session.scenario
        if (run := self.session.run) and run.kind == PROGRAMME.name:
            self._offer_decisions(menu, run, keys)
            return
        with suppress(InputError):  # Faulty inputs offer nothing, and the Data step says why.
            offers = ((key, what_if.overrides_at(self.study, planner, key, scenario)) for key in keys)
            shown = [(key, overrides) for key, overrides in offers if overrides]
            # What is forced or forbidden must stay within reach, however much lies on top of it.
            shown[1:] = sorted(shown[1:], key=lambda offer: offer[1][-1].kind != "free")
            for number, (key, overrides) in enumerate(shown[:_MOST_FEATURES]):
                # Flows share roads, so those beneath the topmost get a submenu each.
                self._offer(menu.addMenu(key[1].replace("&", "&&")) if number else menu, overrides, key)
                if not number:
                    menu.addSeparator()
            menu.addSeparator()
            if all(key[0] != CLOSED_ROADS.name for key in keys):
                self._offer(menu, what_if.road_closures_at(self.study, planner, lonlat, reach_m, scenario))
            if not shown:
                self._offer(menu, what_if.overrides_at(self.study, planner, None, scenario))

    def impose(self, override: Override) -> None:
        def start(confirmed: Override) -> None:
            if confirmed.layer is FORCED_DECISIONS:
                self._keep(override.title, partial(forcing.force, self.study, confirmed))
            else:
                self._keep(
                    override.title, partial(what_if.impose, self.study, self.session.planner.name, confirmed)
                )

        if override.asks is None:
            start(override)
            return
        FormDialog(
            self.widget,
            override.title,
            "The rest of the plan is solved again around it.",
            [override.asks],
            override.put[0],
            self.session.currency,
            lambda values: start(replace(override, put=[{**row, **values} for row in override.put])),
            "Force",
        ).open()

    def ask_why(self, key: Key) -> None:
        def tell(paragraphs: list[str]) -> None:
            text = "\n\n".join(paragraphs)
            show_message(self.widget.window(), f"Why {key[1]}?", text, is_error=False, most_lines=30)

        if run := self._plan:
            self.tasks.start("Why", partial(what_if.ask_why, self.study, run, key, self.session.focus), tell)

    def drag(self, lever: Lever, value: float) -> None:
        """Show the plan for this value, without keeping it. Of values that pile up, the last is tried."""
        self._waiting = lever, value
        self._try_next()

    def release(self, lever: Lever, value: float) -> None:
        self._stop_trials()
        self.released.emit()
        self._keep(
            lever.field.label, partial(what_if.set_lever, self.study, self.session.planner.name, lever, value)
        )

    def abandon(self) -> None:
        self._stop_trials()
        self.session.show_trial(None)

    def close(self) -> None:
        self._stop_trials()
        self._worker.shutdown(wait=True)

    def _offer_decisions(self, menu: QMenu, run: Run, keys: Sequence[Key]) -> None:
        if plant := next(filter(None, (forcing.plant_at(run, key) for key in keys)), None):
            title, text = f"Why {plant['name']}?", "\n\n".join(why(run, plant))
            tell = partial(show_message, self.widget.window(), title, text, is_error=False, most_lines=30)
            menu.addAction(action(menu, title.replace("&", "&&"), tell))
            with suppress(InputError):
                self._offer(menu, forcing.decisions_on_offer(self.study, run, plant))
            menu.addSeparator()

    def _offer(self, menu: QMenu, overrides: Sequence[Override], key: Key | None = None) -> None:
        if key and self._plan and overrides[0].kind != "free":
            menu.addAction(action(menu, f"Why {key[1]}?".replace("&", "&&"), partial(self.ask_why, key)))
        for each in overrides:
            text = each.title.replace("&", "&&") + "…" * bool(each.asks)
            menu.addAction(action(menu, text, partial(self.impose, each)))

    def _keep(self, title: str, change: Callable[[str, Control], Run]) -> None:
        scenario, focus = self.session.scenario, self.session.focus
        before = self.study.state.latest_run(self.session.planner.name, PLAN, scenario)

        def work(control: Control) -> tuple[Run, list[str]]:
            run = with_view(change(scenario, control))
            return run, summary_of_differences(run, before, focus) if before and can_differ(
                run, before
            ) else []

        def show(result: tuple[Run, list[str]]) -> None:
            self.session.show_run(result[0])
            self.announce(" · ".join(result[1]) or verdict_of(result[0]))

        self.tasks.start(title, work, show)

    def _stop_trials(self) -> None:
        self._waiting = None
        if self._running:
            self._running.cancel()

    def _try_next(self) -> None:
        if self._waiting and not self._running:
            (lever, value), self._waiting, self._running = self._waiting, None, Control(_TRIAL_LIMIT_S)
            planner, scenario, control = self.session.planner.name, self.session.scenario, self._running
            self._worker.submit(
                lambda: with_view(what_if.try_lever(self.study, planner, lever, value, scenario, control))
            ).add_done_callback(self._tried.emit)

    def _show_trial(self, future: Future[Run]) -> None:
        control, self._running = self._running, None
        self._try_next()
        if control is None or control.cancelled:
            return
        try:
            run = future.result()
        except (InputError, CancelledError) as error:
            self.announce(in_labels(str(error), self.session.planner.name))
            return
        self.session.show_trial(view := view_of(run))
        figures = " · ".join(f"{each.label} {each.text}" for each in view.figures)
        failed = run.status == "infeasible"
        self.announce(
            in_labels(run.message.partition("\n")[0], run.planner) if failed else f"{figures} · {run.verdict}"
        )
