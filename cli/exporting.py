"""Commands that write a run to a file, and keep page layouts."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cli import output
from cli.arguments import AsJson, Pairs, StudyPath, open_study, option, parse_pairs
from study.core.errors import InputError


def export(
    study: StudyPath,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    planner: Annotated[str | None, option("NAME", "Take this planner's latest plan.")] = None,
    run: Annotated[int | None, option("N", "Take this run; see `outfall runs`.")] = None,
    report: Annotated[bool, typer.Option("--report", help="Write the report, not the map.")] = False,
    table: Annotated[str | None, option("NAME", "For data: only this table.")] = None,
    pick: Annotated[list[str] | None, option("NAME=N", "Which point, day or period to show, from 1.")] = None,
    layout: Annotated[str, option("NAME", "For a map: a layout of the study.")] = "Default",
    page: Annotated[list[str] | None, option("KEY=VALUE", "For a map: change the layout this once.")] = None,
    dpi: Annotated[int | None, option("N", "For a PNG: the same as --page dpi=N.")] = None,
    sections: Annotated[
        list[str] | None,
        option(
            "A,B",
            "Write a report of only these: body, appendix, or any of summary, contents, a planner, totals, "
            "results, analyses, method, settings and inputs.",
        ),
    ] = None,
    crs: Annotated[
        str | None, option("EPSG:CODE", "The coordinate system of data, or of a map and its grid.")
    ] = None,
) -> None:
    """Write a map (.png .pdf .svg), a report (.docx, or --report), or data (.xlsx .csv .geojson .gpkg)."""
    from gui import exporting
    from study.core.verdicts import staleness_of
    from study.reporting.coordinates import doubts_about, system_named

    document = open_study(study)
    if run is not None and run not in document.state.runs:
        raise InputError(f"This study has no run {run}. `outfall runs` lists them.")
    chosen = exporting.latest_to_export(document, planner) if run is None else document.state.runs[run]
    if changes := document.changes_since(chosen):
        output.warn([staleness_of(changes)])
    exporting.export(
        document,
        file,
        chosen,
        planner=planner,
        report=report,
        table=table,
        pick=parse_pairs(pick),
        layout=layout,
        page={**parse_pairs(page), **({} if dpi is None else {"dpi": dpi})},
        sections=sections or None,
        crs=crs,
    )
    if crs:
        output.warn(doubts_about(system_named(crs), document.state))
    output.tell(f"Wrote {file}.")


def layout(
    study: StudyPath,
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    pairs: Pairs = None,
    logo: Annotated[Path | None, option("FILE", "A PNG or JPEG for pages and reports.")] = None,
    delete: Annotated[bool, typer.Option("--delete", help="Delete the layout.")] = False,
    as_json: AsJson = False,
) -> None:
    """Keep a page layout in the study, or list them."""
    from study.reporting import layouts

    document = open_study(study)
    changed = (
        layouts.layouts_of(document.state).get(name or "", layouts.PLAIN_LAYOUT).changed(parse_pairs(pairs))
    )
    if logo:
        layouts.set_logo(document, logo)
    if name and delete:
        layouts.delete_layout(document, name)
    elif name:
        layouts.save_layout(document, name, changed)
    kept = {key: asdict(each) for key, each in layouts.layouts_of(document.state).items()}
    if as_json:
        output.print_json(kept)
    else:
        rows = [[key, *(values[key] for values in kept.values())] for key in asdict(changed)]
        output.print_table(["", *kept], rows)
