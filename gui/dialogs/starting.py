"""Starting a study from a map: the files to ask for, and the checklist that follows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from gui.dialogs.form import Dialog, FormDialog
from gui.dialogs.paths import ask_to_save
from gui.widgets import Scroller, column, label, resize_within_screen
from study.core.errors import InputError
from study.core.jobs import Control
from study.core.schema import REPEATED
from study.document import Study
from study.reporting.wording import in_labels
from study.starting import StartParameters, checklist_of

if TYPE_CHECKING:
    from gui.workspace import Workspace

Starting = Callable[[Control], tuple[Study, list[str]]]
_EXPLANATION = (
    "Choose an OpenStreetMap extract of the region, such as Geofabrik publishes. Sewers also need terrain: "
    "SRTM tiles or a GeoTIFF. With no population, it is taken from the map."
)


def ask_what_to_start_from(parent: QWidget, begin: Callable[[Starting], None]) -> None:
    """`begin` is handed the work, to do on the worker thread."""

    def accept(values: dict[str, Any]) -> None:
        given = StartParameters(values)
        extract = Path(given.extract)
        terrain = [Path(each.strip()) for each in given.terrain.split(REPEATED)] if given.terrain else []
        plants = Path(given.plants) if given.plants else None
        if absent := [each for each in (extract, *terrain, plants) if each and not each.exists()]:
            raise InputError(f"There is no file {absent[0]}.")
        chosen = ask_to_save(parent, "Save the study", extract.name.split(".")[0], {".gpkg": "Outfall study"})
        if chosen is None:
            raise InputError("The study needs a name to be saved under.")
        if (path := chosen.with_suffix(".gpkg")).exists():
            raise InputError(
                f"{path.name} already exists, and starting never replaces a file. Choose another name."
            )

        def work(control: Control) -> tuple[Study, list[str]]:
            from study.starting.start import start_study

            import_module("gui.workspace")  # Here, so that the window need not wait for it.
            return start_study(
                path,
                extract,
                terrain,
                crs=given.crs,
                plants=plants,
                population=given.population,
                control=control,
            )

        begin(work)

    FormDialog(
        parent, "Start from a map", _EXPLANATION, StartParameters.fields(), {}, "", accept, "Start"
    ).open()


def show_checklist(workspace: Workspace, warnings: Sequence[str] = ()) -> None:
    dialog, page = Dialog(workspace, "What to confirm first", "Plan the whole region"), Scroller()
    dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText("Look first")
    items = checklist_of(workspace.session.study.state)
    page.fill(
        *(label(f"{number}.  {in_labels(item)}") for number, item in enumerate(items, 1)),
        *(label(in_labels(warning), "muted") for warning in warnings),
    )
    explanation = (
        "The study can be planned as it is, but confirm these before you rely on it. In the tables, "
        "the basis column marks each value as mapped, estimated or assumed."
    )
    dialog.setLayout(column(label(explanation, "muted"), page, dialog.buttons, margin=16, spacing=12))
    resize_within_screen(dialog, 720, 520)
    dialog.accepted.connect(workspace.commands.work.plan_region)
    dialog.open()
