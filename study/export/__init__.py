"""A run's tables as files for other programs."""

from collections.abc import Mapping
from pathlib import Path

from study import catalogue
from study.core.errors import InputError
from study.core.files import written_whole
from study.core.planner import Exporter
from study.core.runs import PLAN, Run
from study.core.schema import join_words
from study.core.views import Focus
from study.export import spreadsheets, vectors
from study.reporting.presenting import view_of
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
    run: Run, path: Path, table: str | None = None, focus: Focus | None = None, stale: bool = False
) -> None:
    """Write the run's tables, or just the named one. A CSV file takes the first."""
    suffix, view = path.suffix.lower(), view_of(run, focus)
    if suffix not in data_formats(run):
        raise InputError(f"Cannot export data as '{suffix}'. Use {join_words(data_formats(run), 'or')}.")
    sheets = [sheet for sheet in view.sheets if table in (None, sheet.layer.name)]
    if not view.sheets:
        raise InputError(f"Run {run.id} has nothing to export. {run.message}".strip())
    if not sheets:
        names = join_words((sheet.layer.name for sheet in view.sheets), "or")
        raise InputError(f"Run {run.id} has no table '{table}'. Choose {names}.")
    check_holds_no_study(path)
    with written_whole(path) as draft:
        if suffix == ".xlsx":
            spreadsheets.write_workbook(run, view.figures, sheets, draft, stale)
        elif suffix == ".csv":
            spreadsheets.write_csv(sheets[0], draft)
        elif suffix == ".geojson":
            vectors.write_geojson(sheets, draft)
        elif suffix == ".gpkg":
            vectors.write_geopackage(sheets, draft)
            remove_journals(path)
        else:
            _own_exporters(run)[suffix].write(run, draft)
