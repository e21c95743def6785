"""Commands that read or write files."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtWidgets import QApplication

from gui.commands.base import CommandGroup
from gui.commands.roads import RoadImport
from gui.dialogs.paths import ask_to_open, ask_to_save
from gui.tasks import errors_shown, modal_progress
from gui.widgets import show_message
from study import catalogue
from study.core.errors import InputError
from study.core.extent import Bounds
from study.core.runs import Run
from study.core.state import ROADS, Table
from study.export import DATA_FORMATS, data_formats, export_data
from study.importing.choices import FILE_SUFFIXES, Pasted
from study.reporting.backgrounds import IMAGE_SUFFIXES, add_image
from study.reporting.coordinates import doubts_about
from study.reporting.layouts import DEFAULT_LAYOUT, PLAIN_LAYOUT, layout_named
from study.reporting.report import report_of, sections_in

OSM_SUFFIXES = (".pbf", ".osm", ".o5m", ".gz", ".bz2", ".graphml")


def _looks_like_osm(path: Path) -> bool:
    from study.planners.haulage.roads import is_osm

    return path.suffix.lower() in (*OSM_SUFFIXES, ".json") and is_osm(path)


class Files(CommandGroup):
    @cached_property
    def _roads(self) -> RoadImport:
        return RoadImport(self.widget, self.session, self.tasks)

    def import_layer(self, layer: str | None = None) -> None:
        title = f"Import {catalogue.layer(layer).title.lower()}" if layer else "Import"
        if path := ask_to_open(self.widget, title, {"Tables and vector files": FILE_SUFFIXES}):
            self.import_path(path, layer)

    def import_roads(self) -> None:
        kinds = {"OSM extracts": (*OSM_SUFFIXES, ".json"), "Layers of lines": FILE_SUFFIXES}
        if path := ask_to_open(self.widget, "Import an OpenStreetMap extract", kinds):
            self.import_path(path, ROADS)

    def add_reference(self) -> None:
        if path := ask_to_open(self.widget, "Add a reference layer", {"Vector files": FILE_SUFFIXES}):
            self.import_path(path, catalogue.reference_layer(path.stem).name)

    def add_background(self, path: Path | None = None) -> None:
        def tell(warning: str) -> None:
            if warning:
                show_message(self.widget.window(), "Add a background", warning)

        if chosen := path or ask_to_open(
            self.widget, "Add a background", {"GeoTIFF and MBTiles": IMAGE_SUFFIXES}
        ):
            self.tasks.start("Add a background", lambda _: add_image(self.study, chosen), tell)

    def paste(self, layer: str | None = None) -> None:
        text = QApplication.clipboard().text()
        with errors_shown(self.widget, "Paste"):
            if not text.strip():
                raise InputError(
                    "The clipboard holds no text. Copy cells from a spreadsheet, with their headings."
                )
            self._preview(Pasted(text), layer or self.session.layer)

    def import_path(self, path: Path, layer: str | None = None) -> None:
        """With no layer, the file's name suggests one."""
        if layer == ROADS or (layer is None and _looks_like_osm(path)):
            self._roads.begin(path)
            return
        if layer is None and path.suffix.lower() in IMAGE_SUFFIXES:
            self.add_background(path)
            return
        named = [
            each.name for each in self.session.layers if each.name.removesuffix("s") in path.stem.lower()
        ]
        self._preview(path, layer or next(iter(named), self.session.layer))

    def write_template(self, name: str) -> None:
        from study.importing.template import write_template

        formats = {".xlsx": "Excel workbook", ".csv": "CSV table"}
        if path := ask_to_save(self.widget, "Save a blank template", name, formats):
            with errors_shown(self.widget, "Save a blank template"):
                write_template(catalogue.layer(name), path, self.session.currency)
                self.announce(f"Wrote {path}.")

    def save_copy(self) -> None:
        if path := self._ask_target("Save a copy", "copy", {".gpkg": "Outfall study"}):
            self.tasks.start(
                "Save a copy", lambda _: self.study.save_copy(path), lambda _: self.announce(f"Wrote {path}.")
            )

    def export_map(self, in_view: Bounds | None) -> None:
        from gui.dialogs.layout import LayoutDialog
        from gui.page.export import PAGE_FORMATS
        from gui.page.layout import compose

        with errors_shown(self.widget, "Export the map"):
            run = self._shown_run()
            compose(self.study, run, PLAIN_LAYOUT)
            ask_path = partial(self._ask_target, "Export the map", run.planner or run.kind, PAGE_FORMATS)
            dialog = LayoutDialog(self.widget, self.session, run, in_view, ask_path)
            dialog.accepted.connect(lambda: self.announce(f"Wrote {dialog.written}."))
            dialog.open()

    def export_report(self) -> None:
        from gui.dialogs.report import ReportDialog

        with errors_shown(self.widget, "Export the report"):
            ReportDialog(self.widget, sections_in(self.study, self.session.run), self._write_report).open()

    def _write_report(self, sections: list[str]) -> bool:
        from gui.report import REPORT_FORMATS, export_report

        with errors_shown(self.widget, "Export the report"):
            blocks = report_of(self.study, None, self.session.run, self.session.focus, sections)
            if path := self._ask_target("Export the report", "report", REPORT_FORMATS):
                # Charts are widgets, so they must be drawn on this thread.
                with modal_progress(self.widget, "Writing the report") as progress:
                    export_report(self.study, blocks, path, progress)
                    self.announce(f"Wrote {path}.")
                    return True
        return False

    def export_results(self) -> None:
        with errors_shown(self.widget, "Export the results"):
            run, focus = self._shown_run(), self.session.focus
            if path := self._ask_target("Export the results", f"run-{run.id}", data_formats(run)):
                state, stale = self.study.state, bool(self.study.changes_since(run))
                is_data = path.suffix.lower() in DATA_FORMATS
                system = layout_named(state, DEFAULT_LAYOUT).system if is_data else None
                notes = [f"Coordinates are in {system.name}.", *doubts_about(system, state)] if system else []
                self.tasks.start(
                    "Export the results",
                    lambda _: export_data(run, path, None, focus, stale, system=system, state=state),
                    lambda _: self.announce(" ".join([f"Wrote {path}.", *notes])),
                )

    def _shown_run(self) -> Run:
        if self.session.run is None:
            raise InputError("There is nothing to export yet. Solve, or choose a run on the left.")
        return self.session.run

    def _ask_target(self, title: str, ending: str, formats: Mapping[str, str]) -> Path | None:
        path = ask_to_save(self.widget, title, f"{self.study.path.stem}-{ending}", formats)
        with errors_shown(self.widget, title):
            return path and self.study.check_not_study_path(path)
        return None

    def _preview(self, source: Path | Pasted, layer: str) -> None:
        from gui.dialogs.importing import ImportDialog

        dialog = ImportDialog(self.widget, self.session, source, layer)
        dialog.accepted.connect(
            lambda: self._store(Table(dialog.layer, dialog.rows), dialog.choices.mode or "replace")
        )
        dialog.open()

    def _store(self, table: Table, mode: str) -> None:
        name = table.layer.title.lower()

        def save(_: object) -> None:
            self.study.put_imported(table, mode)
            self.study.missing(self.session.planner.name)  # Checks the rows here, not on the window's thread.

        def show(_: object) -> None:
            self.session.show_run(None)
            self.session.choose_layer(table.layer.name)
            count = f"{len(table.rows):,} rows"
            self.announce(
                f"Imported {count} into {name}." if mode == "replace" else f"The layer now has {count}."
            )

        if not self.tasks.busy:
            self.tasks.start("Import", save, show)
            return
        with errors_shown(self.widget, "Import"):
            save(None)
            show(None)
