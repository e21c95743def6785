"""Export with no window, for the `export` command and for scripts. Qt is loaded only to draw."""

import gc
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gui.system import check_qt
from study.core.errors import InputError
from study.core.runs import ROUTES, Run
from study.core.schema import join_words
from study.document import AnyPath, Study
from study.export import data_formats, export_data
from study.reporting.coordinates import system_named
from study.reporting.layouts import DEFAULT_LAYOUT, layout_named
from study.reporting.presenting import focus_on, view_of
from study.reporting.report import report_of
from study.storage.file import check_holds_no_study

PAGE_SUFFIXES = (".png", ".pdf", ".svg")


def export(
    study: Study,
    path: AnyPath,
    run: Run | None = None,
    *,
    planner: str | None = None,
    report: bool = False,
    table: str | None = None,
    pick: Mapping[str, int | str] | None = None,
    layout: str = DEFAULT_LAYOUT,
    page: Mapping[str, Any] | None = None,
    sections: str | Iterable[str] | None = None,
    crs: str | None = None,
) -> None:
    """Write a map (.png .pdf .svg), a report (.docx, or .pdf with `report`) or data, by the extension.

    Args:
        run: What to export. By default, the latest run.
        planner: Take this planner's latest plan, and leave the other planners out of a report.
        table: For data: only this table.
        pick: Which point, day or period to show, counted from 1, by the selector's name.
        layout: For a map: one of the study's page layouts.
        page: For a map: changes to that layout, this once, such as `{"paper": "A3"}`.
        sections: Write a report of only these, such as `["summary", "sewers"]` or `"body"`.
        crs: A coordinate system, such as `"EPSG:25832"`: for data, or for a map and its grid.
    """
    file, run = study.check_not_study_path(Path(path)), run or latest_to_export(study, planner)
    check_holds_no_study(file)
    suffix = file.suffix.lower()
    if suffix not in (formats := (*PAGE_SUFFIXES, ".docx", *data_formats(run))):
        raise InputError(
            f"Cannot tell a format from the name {file.name}. End it in {join_words(formats, 'or')}."
        )
    focus = focus_on(run, {name: str(position) for name, position in (pick or {}).items()})
    system = None if crs is None else system_named(crs)
    if report or sections is not None or suffix == ".docx":
        if system:
            raise InputError("--crs is for data and for map sheets, and not for a report.")
        start_qt()
        from gui.report import export_report

        export_report(study, report_of(study, planner, run, focus, sections), file)
        gc.collect()  # Charts are widgets, and Qt crashes if a script's other thread frees one.
    elif suffix in PAGE_SUFFIXES:
        start_qt()
        from gui.page.export import export_page
        from gui.page.layout import compose, with_known_chart

        saved = with_known_chart(layout_named(study.state, layout), view_of(run, focus))
        saved = saved.changed({"crs": crs, "grid": True} if system else {})
        export_page(compose(study, run, saved.changed(page or {}), focus), file)
    else:
        export_data(
            run, file, table, focus, stale=bool(study.changes_since(run)), system=system, state=study.state
        )


def latest_to_export(study: Study, planner: str | None) -> Run:
    """The planner's latest plan or else the latest run, with routes only as a last resort."""
    wanted = planner and study.latest_plan(planner)
    mine = [run for run in study.runs if planner in (None, run.planner)]
    latest = next((run for run in reversed(mine) if run.kind != ROUTES), mine[-1] if mine else None)
    chosen = wanted or latest
    if chosen is None:
        raise InputError(
            f"There is no {f'{planner} ' if planner else ''}run to export. Use `outfall solve` first."
        )
    if chosen.status == "infeasible" and not chosen.tables:
        raise InputError(
            f"The latest run, {chosen.id}, found no plan. Solve again, or choose one with --run."
        )
    return chosen


def start_qt() -> None:
    """For drawing, which needs no display."""
    check_qt(with_display=False)
    from gui.application import application

    application()
