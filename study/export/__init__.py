"""A run's tables as files for other programs."""

from collections.abc import Mapping
from pathlib import Path

from study import catalogue
from study.core.errors import InputError
from study.core.files import written_whole
from study.core.planner import Exporter
from study.core.runs import PLAN, Run
from study.core.schema import join_words
from study.core.state import State
from study.core.views import Focus
from study.export import spreadsheets, vectors
from study.export.looks import styled_sheets
from study.reporting.coordinates import CoordinateSystem
from study.reporting.presenting import view_of
from study.reporting.scene import scene_of
from study.storage.file import check_holds_no_study, remove_journals

DATA_FORMATS = {".xlsx": "Excel workbook", ".csv": "CSV table", ".geojson": "GeoJSON", ".gpkg": "GeoPackage"}


def data_formats(run: Run) -> dict[str, str]:
    """The title of each format that the run's data can take, by extension."""
    return DATA_FORMATS | {suffix: exporter.title for suffix, exporter in _own_exporters(run).items()}


def _own_exporters(run: Run) -> Mapping[str, Exporter]:
    if not (planner := catalogue.PLANNERS.get(run.planner)):
        return {}
    by_kind = {PLAN: planner.exporters, **{tool.name: tool.exporters for tool in planner.tools}}
    return by_kind.get(run.kind, {})


def export_data(
    run: Run,
    path: Path,
    table: str | None = None,
    focus: Focus | None = None,
    stale: bool = False,
    *,
    system: CoordinateSystem | None = None,
    state: State | None = None,
) -> None:
    """Write the run's tables, or just the named one. A CSV file takes the first.

    With the study's `state`, a GeoPackage also takes the user's styles and the inputs that the map shows.
    """
    suffix, view = path.suffix.lower(), view_of(run, focus)
    if suffix not in data_formats(run):
        raise InputError(f"Cannot export data as '{suffix}'. Use {join_words(data_formats(run), 'or')}.")
    sheets = [sheet for sheet in view.sheets if table in (None, sheet.layer.name)]
    if not view.sheets:
        raise InputError(f"Run {run.id} has nothing to export. {run.message}".strip())
    if not sheets:
        names = join_words((sheet.layer.name for sheet in view.sheets), "or")
        raise InputError(f"Run {run.id} has no table '{table}'. Choose {names}.")
    if system and suffix not in DATA_FORMATS:
        raise InputError(f"A {suffix} file is in a coordinate system of its own. Leave out --crs.")
    if system and suffix in (".xlsx", ".csv"):
        sheets = [spreadsheets.with_coordinates(sheet, system, suffix == ".csv") for sheet in sheets]
    check_holds_no_study(path)
    with written_whole(path) as draft:
        if suffix == ".xlsx":
            spreadsheets.write_workbook(run, view.figures, sheets, draft, stale)
        elif suffix == ".csv":
            spreadsheets.write_csv(sheets[0], draft)
        elif suffix == ".geojson":
            vectors.write_geojson(sheets, draft, system)
        elif suffix == ".gpkg":
            layers = view.map_layers
            if state and layers and run.planner:
                layers = scene_of(state, run.planner, view, scenario=run.scenario).layers
            vectors.write_geopackage(styled_sheets(sheets, layers, whole_map=table is None), draft, system)
            remove_journals(path)
        else:
            _own_exporters(run)[suffix].write(run, draft)
