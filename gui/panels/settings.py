"""The settings of a planner: the few that matter, all of them, or those that match a search."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QToolButton

from gui.commands import Commands
from gui.forms import Form
from gui.session import Session
from gui.widgets import Part, Scroller, button, label, named
from study.core.schema import ASSUMED, Field, join_words
from study.planners.haulage.settings import HAULAGE_SETTINGS


class SettingForms(Scroller):
    """A form for each group of settings. They show, and change, the scenario that is chosen."""

    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session, self._commands = session, commands
        self._fields: list[Field] = []
        self._forms: dict[str, Form] = {}

    def is_valid(self) -> bool:
        return all(form.values() is not None for form in self._forms.values())

    def has(self, key: str) -> bool:
        return any(field.name == key for field in self._fields)

    def reveal(self, key: str) -> None:
        """Put the cursor in a setting."""
        for form in self._forms.values():
            if editor := form.editors.get(key):
                form.show()
                editor.setFocus(Qt.FocusReason.ShortcutFocusReason)
                # Once the rows that were hidden have been laid out.
                QTimer.singleShot(0, editor, partial(self.ensureWidgetVisible, editor))

    def _make_forms(self, fields: Sequence[Field]) -> None:
        self._fields = [self._session.study.declared_setting(field.name) for field in fields]
        self._forms = {
            group: Form([each for each in self._fields if each.group == group], self._session.currency)
            for group in dict.fromkeys(field.group for field in self._fields)
        }
        for form in self._forms.values():
            form.edited.connect(self._commands.edits.set)

    def _show_settings(self) -> None:
        inputs = self._session.inputs
        for form in self._forms.values():
            form.show_values({key: inputs.peek_setting(key) for key in form.editors})


class SettingsStep(SettingForms):
    def rebuild(self) -> None:
        planner = self._session.planner
        fields = [field for field in planner.settings if field.group not in planner.solver_groups]
        self._make_forms([*fields, *(HAULAGE_SETTINGS if planner.haul else ())])
        self._currency, self._overridden = self._session.currency, label(role="muted")
        self._few = {
            field.name for field in planner.main_settings or [each for each in fields if not each.group]
        }
        self._shows_all = False
        self._search = named(
            "Search the settings", QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        )
        self._search.textChanged.connect(self._filter)
        self._more, self._nothing = (
            button("More settings", self._toggle),
            label("No setting matches.", "muted"),
        )
        self._headings = {group: _Heading(group, form) for group, form in self._forms.items() if group}
        parts: list[Part] = [self._search, self._overridden]
        for group, form in self._forms.items():
            parts += [self._headings[group], form] if group else [form]
        parts += [self._nothing, self._more]
        if any(field.source == ASSUMED for field in self._fields):
            parts.append(label("* The default is assumed. Replace it with your own figure.", "muted"))
        self.fill(*parts, from_top=True)
        self._filter()

    def refresh(self) -> None:
        declared = self._session.study.inputs().declared_setting
        # Defaults move with the study's price year and shared prices.
        if self._currency != self._session.currency or any(
            declared(each.name) != each for each in self._fields if each.is_money or each.follows
        ):
            self.rebuild()
        self._show_settings()
        inputs = self._session.inputs
        # What has been changed matters, and stays on show if it is changed back.
        if (
            changed := {each.name for each in self._fields if inputs.peek_setting(each.name) != each.default}
            - self._few
        ):
            self._few |= changed
            self._filter()
        own = [
            each.label.lower()
            for each in self._fields
            if inputs.scenario and each.name in inputs.scenario.settings
        ]
        self._overridden.setText(f"Scenario {self._session.scenario} has its own {join_words(own)}.")
        self._overridden.setVisible(bool(own))

    def reveal(self, key: str) -> None:
        self._few.add(key)
        self._shows_all = False
        self._search.clear()
        self._filter()
        super().reveal(key)

    def _toggle(self) -> None:
        self._shows_all = not self._shows_all
        self._filter()
        for number, heading in enumerate(self._headings.values()):
            heading.setChecked(heading.isChecked() and (number < 2 or not self._shows_all))

    def _filter(self) -> None:
        words = self._search.text().casefold().split()

        def is_shown(field: Field) -> bool:
            text = f"{field.label} {field.group} {field.name} {field.meaning}".casefold()
            return (
                all(word in text for word in words) if words else self._shows_all or field.name in self._few
            )

        shown = {field.name for field in self._fields if is_shown(field)}
        for group, form in self._forms.items():
            form.setVisible(has_any := form.show_only(shown))
            if heading := self._headings.get(group):
                heading.setVisible(has_any)
                heading.setChecked(has_any)
        self._nothing.setVisible(not shown)
        self._more.setVisible(not words)
        self._more.setText(
            "Show only the main ones" if self._shows_all else f"Show all {len(self._fields)} settings"
        )


class _Heading(QToolButton):
    """A click folds its form away."""

    def __init__(self, title: str, form: Form) -> None:
        super().__init__()
        named(title, self).setText(title)
        self.setCheckable(True)
        self.setProperty("role", "section")
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setIconSize(QSize(10, 10))
        self.toggled.connect(form.setVisible)
        self.toggled.connect(self._point)

    def _point(self, is_open: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
