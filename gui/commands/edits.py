"""Commands that change a study at once."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from gui.commands.base import CommandGroup
from gui.dialogs.form import FormDialog
from gui.tasks import errors_shown
from gui.widgets import show_message
from study import catalogue, editing
from study.core.errors import InputError
from study.core.schema import Layer, Row, join_words
from study.core.study_settings import StudySettings
from study.core.views import Key, key_of
from study.editing import shapes
from study.reporting.styles import set_style


class Edits(CommandGroup):
    def set(self, key: str, value: Any) -> None:
        with errors_shown(self.widget, "Change a setting"):
            editing.change_setting(self.study, key, value, self.session.scenario)

    def describe_study(self) -> None:
        fields = [self.study.declared_setting(each.name) for each in StudySettings.fields()]
        values, currency = self.study.settings, self.session.currency

        def keep_changes(given: dict[str, Any]) -> None:
            # A price that was left alone must go on following the price year.
            if changed := {key: value for key, value in given.items() if value != values[key]}:
                self.study.set(changed)

        explanation = "The title and the note appear on exported maps. All planners share the prices."
        FormDialog(
            self.widget, "Study properties", explanation, fields, values, currency, keep_changes
        ).open()

    def undo(self) -> None:
        with errors_shown(self.widget, "Undo"):
            self.study.journal.undo()

    def redo(self) -> None:
        with errors_shown(self.widget, "Redo"):
            self.study.journal.redo()

    def change_rows(self, layer: str, changes: Mapping[int, Row]) -> None:
        with errors_shown(self.widget, "Edit"):
            editing.change_rows(self.study, layer, changes, scenario=self.session.scenario)

    def move_site(self, key: Key, lon: float, lat: float) -> None:
        with errors_shown(self.widget, "Move a site"):
            editing.move_site(self.study, key[0], self._position(key), lon, lat, self.session.scenario)
            self._show_inputs(key)

    def place_site(self, lon: float, lat: float) -> None:
        chosen = catalogue.layer(self.session.layer)
        if chosen.has_position:
            self.add_row(chosen.name, {"lon": round(lon, 7), "lat": round(lat, 7)})
            return
        why = "holds shapes, which “Draw a line or an area” adds" if chosen.shape else "holds no sites"
        self._refuse_layer("Add sites", [layer for layer in self.session.layers if layer.has_position], why)

    def can_draw(self) -> bool:
        """Says why not, if the chosen layer takes no lines or areas."""
        fitting = [layer for layer in self.session.layers if layer.shape in ("line", "polygon", "place")]
        if not (fits := any(layer.name == self.session.layer for layer in fitting)):
            self._refuse_layer("Draw", fitting, "takes no drawn lines or areas")
        return fits

    def add_shape(self, points: Sequence[tuple[float, float]]) -> bool:
        """Returns whether the points make a shape that the chosen layer can take."""
        if self.can_draw():
            with errors_shown(self.widget, "Draw"):
                self.add_row(self.session.layer, shapes.drawn_values(self.study, self.session.layer, points))
                return True
        return False

    def reshape(self, key: Key, shape: Any) -> None:
        with errors_shown(self.widget, "Reshape"):
            shapes.reshape(self.study, key[0], self._position(key), shape, self.session.scenario)

    def show_background(self, name: str, shown: bool) -> None:
        with errors_shown(self.widget, "Background"):
            set_style(self.study, name, {"shown": shown})

    def add_row(self, name: str, values: Row | None = None) -> None:
        """Ask first for whatever a row cannot be without."""
        layer, known = (
            catalogue.layer(name),
            editing.new_row(self.study, name, self.session.scenario) | dict(values or {}),
        )
        wanted = [column for column in layer.columns if column.required and column.name not in known]

        def add(answers: Row) -> None:
            row = editing.add_row(self.study, name, {**known, **answers}, self.session.scenario)
            self._show_inputs(key_of(layer, row))

        if wanted:
            explanation = "The other columns can be filled in in the table."
            FormDialog(
                self.widget,
                f"Add to {layer.title.lower()}",
                explanation,
                wanted,
                {},
                self.session.currency,
                add,
                "Add",
            ).open()
        else:
            with errors_shown(self.widget, "Add a row"):
                add({})

    def delete_rows(self, layer: str, positions: Collection[int]) -> None:
        with errors_shown(self.widget, "Delete"):
            editing.delete_rows(self.study, layer, positions, self.session.scenario)
            self.session.select(())
            self.announce(
                f"Deleted {len(positions):,} from {catalogue.layer(layer).title}. Ctrl+Z brings them back."
            )

    def delete_selection(self) -> None:
        selection = self.session.focus.selection
        for layer in self.session.layers:
            if positions := self._positions(layer.name, selection):
                self.session.show_run(None)
                self.delete_rows(layer.name, positions)

    def delete(self, part: str, *keys: str | int) -> None:
        with errors_shown(self.widget, "Delete"):
            self.study.delete(part, *keys)

    def _positions(self, name: str, keys: Collection[Key]) -> list[int]:
        layer = catalogue.layer(name)
        return [
            at
            for at, row in enumerate(self.session.rows(name))
            if (key_of(layer, row) if layer.key else (name, str(at))) in keys
        ]

    def _position(self, key: Key) -> int:
        if not (positions := self._positions(key[0], [key])):
            raise InputError(f"{key[1]} is part of an earlier run, and is no longer in the study.")
        return positions[0]

    def _refuse_layer(self, title: str, fitting: list[Layer], why: str) -> None:
        chosen, names = catalogue.layer(self.session.layer), [f"“{layer.title}”" for layer in fitting]
        advice = (
            f"Choose {join_words(names, 'or')} on the left" if names else "Nor does any of this planner's"
        )
        show_message(self.widget.window(), title, f"“{chosen.title}” {why}. {advice}.")

    def _show_inputs(self, key: Key) -> None:
        """A run draws the sites where they were, which would hide the edit."""
        self.session.show_run(None)
        self.session.choose_layer(key[0])
        self.session.select([key])
