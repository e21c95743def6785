"""A small dialog for each kind of change that a scenario can make."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from gui.dialogs.form import CheckedDialog
from gui.forms import Form
from gui.session import Session
from gui.widgets import CheckList, column, fill_combo, label, named, narrow_combo
from study import catalogue
from study.core.errors import InputError
from study.core.planner import Planner
from study.core.scenarios import Cell, Change, Scaling, Scenario, Setting, SwitchOff
from study.core.schema import Field, Layer, Rows
from study.core.views import site_name
from study.planners.haulage.settings import HAULAGE_SETTINGS

_SCALING = (
    Field("factor", "Multiply by", default=1.0),
    Field("power", "After raising to the power", default=1.0),
    Field("offset", "Then add", default=0.0),
)
_MOST_GROUPS = 200


class ChangeDialog(CheckedDialog):
    """Asks for one change. `scenario` holds the others, and `old` is the one being edited."""

    title = ""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        scenario: Scenario,
        old: Change | None,
        keep: Callable[[Change], None],
    ) -> None:
        super().__init__(parent, self.title, "OK")
        self.session, self.scenario, self._keep = session, scenario, keep
        self.old: Mapping[str, Any] = dict(old) if old else {}
        self.choosers, self.body = QFormLayout(), column()
        self._form: Form | None = None
        self.setLayout(column(self.choosers, self.body, self.complaint, self.buttons, margin=16, spacing=12))
        self.setMinimumWidth(480)
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def change(self) -> Change | None:
        """None while a field shows that it is invalid."""
        raise NotImplementedError

    def accept(self) -> None:
        try:
            if (change := self.change()) is None:
                return
            if not isinstance(change, Setting):
                alone = self.scenario.with_changes([change])
                alone.apply(catalogue.layer(change.layer), self.rows(catalogue.layer(change.layer)))
        except InputError as error:
            self.complain(error)
        else:
            self._keep(change)
            super().accept()

    def chooser(self, name: str, on_choice: Callable[[], None] | None = None) -> QComboBox:
        combo = narrow_combo(name)
        self.choosers.addRow(name, combo)
        if on_choice:
            combo.activated.connect(lambda: on_choice())
        return combo

    @property
    def planners(self) -> list[Planner]:
        """A scenario may change any planner's inputs. Those of the one on show come first."""
        return sorted(catalogue.PLANNERS.values(), key=lambda each: each is not self.session.planner)

    def layer_chooser(self, on_choice: Callable[[], None], wanted: Callable[[Layer], object]) -> QComboBox:
        combo = self.chooser("Layer", on_choice)
        every = {each.name: each for planner in self.planners for each in planner.all_layers}
        layers = list(filter(wanted, every.values()))
        fill_combo(combo, ((each.name, each.title) for each in layers), self.old.get("layer"))
        if not layers:
            self.complain("No layer has rows for this yet. Import the data first.")
            self.confirm.setEnabled(False)
        return combo

    def rows(self, layer: Layer) -> Rows:
        return self.scenario.tables.get(layer.name, self.session.study.state.rows(layer.name))

    def ask_for(self, fields: Iterable[Field], values: Mapping[str, Any]) -> None:
        if self._form:
            self._form.hide()
            self._form.deleteLater()
        self._form = Form(fields, self.session.currency, editor_width=200)
        self._form.show_values(values)
        self.body.addWidget(self._form)

    def answers(self) -> dict[str, Any] | None:
        return self._form.values() if self._form else None


class SettingDialog(ChangeDialog):
    title = "Change a setting"

    def build(self) -> None:
        self._key = self.chooser("Setting", self._show)
        own, *others = self.planners
        groups = [
            ("", own.settings),
            ("", HAULAGE_SETTINGS),
            *((f"{each.title} · ", each.settings) for each in others),
        ]
        entries = (
            (each.name, prefix + f"{each.group}: {each.label}".removeprefix(": "))
            for prefix, fields in groups
            for each in fields
        )
        fill_combo(self._key, entries, self.old.get("key"))
        self._show()

    def change(self) -> Change | None:
        key, answers = self._key.currentData(), self.answers()
        return Setting(key=key, value=answers[key]) if answers else None

    def _show(self) -> None:
        own = {self.old["key"]: self.old["value"]} if self.old else {}
        values = {**self.session.study.settings, **self.scenario.settings, **own}
        self.ask_for([catalogue.setting(self._key.currentData())], values)


class ScalingDialog(ChangeDialog):
    title = "Scale a column"

    def build(self) -> None:
        self._layer = self.layer_chooser(self._list, lambda layer: self.rows(layer) and _numbers(layer))
        self._column, self._where = self.chooser("Column"), self.chooser("In")
        self._filters: list[Mapping[str, str]] = []
        self.ask_for(_SCALING, self.old)
        if self._layer.count():
            self._list()

    def change(self) -> Change | None:
        if (numbers := self.answers()) is None:
            return None
        where = self._filters[self._where.currentData()]
        return Scaling(
            layer=self._layer.currentData(), column=self._column.currentData(), where=where, **numbers
        )

    def _list(self) -> None:
        layer = catalogue.layer(self._layer.currentData())
        entries = ((each.name, each.heading(self.session.currency)) for each in _numbers(layer))
        fill_combo(self._column, entries, self.old.get("column"))
        self._filters = [{}]
        for name in (each.name for each in layer.columns if each.choices or each.name in layer.key):
            values = dict.fromkeys(str(row[name]) for row in self.rows(layer) if row.get(name) is not None)
            self._filters += [{name: value} for value in values] if len(values) <= _MOST_GROUPS else []
        old = self.old["where"] if self.old.get("layer") == layer.name else {}
        self._filters += [old] * (old not in self._filters)
        texts = [" and ".join(f"{name} is {value}" for name, value in each.items()) for each in self._filters]
        entries_by_place = (
            (at, f"Rows where {text}" if text else "Every row") for at, text in enumerate(texts)
        )
        fill_combo(self._where, entries_by_place, self._filters.index(old))


class CellDialog(ChangeDialog):
    title = "Change one value"

    def build(self) -> None:
        self._layer = self.layer_chooser(self._list, lambda layer: layer.key and self.rows(layer))
        self._row, self._column = self.chooser("Row", self._show), self.chooser("Column", self._show)
        if self._layer.count():
            self._list()

    def change(self) -> Change | None:
        answers, place = self.answers(), self._place()
        return Cell(**place, value=answers[place["column"]]) if answers else None

    def _place(self) -> dict[str, str]:
        combos = {"layer": self._layer, "key": self._row, "column": self._column}
        return {name: combo.currentData() for name, combo in combos.items()}

    def _list(self) -> None:
        layer = catalogue.layer(self._layer.currentData())
        rows = ((layer.key_of(row), site_name(layer, row)) for row in self.rows(layer))
        fill_combo(self._row, rows, self.old.get("key"))
        columns = [each for each in layer.columns if each.name not in layer.key]
        first = next((each.name for each in _numbers(layer)), None)
        fill_combo(self._column, ((each.name, each.label) for each in columns), self.old.get("column", first))
        self._show()

    def _show(self) -> None:
        place = self._place()
        layer, name = catalogue.layer(place["layer"]), place["column"]
        row = next(row for row in self.rows(layer) if layer.key_of(row) == place["key"])
        is_old = all(self.old.get(part) == value for part, value in place.items())
        field = replace(layer.column(name), optional=True)
        self.ask_for([field], {name: self.old["value"] if is_old else row.get(name)})


class SwitchOffDialog(ChangeDialog):
    title = "Switch sites off"

    def build(self) -> None:
        self._layer = self.layer_chooser(self._list, lambda layer: layer.key and self.rows(layer))
        self._sites = named("Sites", CheckList())
        self.body.addWidget(label("Tick those to leave out.", "muted"))
        self.body.addWidget(self._sites)
        if self._layer.count():
            self._list()

    def change(self) -> Change | None:
        if not (keys := self._sites.ticked()):
            raise InputError("Tick at least one.")
        return SwitchOff(layer=self._layer.currentData(), keys=tuple(keys))

    def _list(self) -> None:
        layer = catalogue.layer(self._layer.currentData())
        ticked = self.old["keys"] if self.old.get("layer") == layer.name else ()
        self._sites.fill(((layer.key_of(row), site_name(layer, row)) for row in self.rows(layer)), ticked)


def _numbers(layer: Layer) -> list[Field]:
    return [
        each
        for each in layer.columns
        if each.kind in ("number", "integer") and each.name not in ("lon", "lat")
    ]
