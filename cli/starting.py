"""The command that fills a new study from open data."""

from pathlib import Path
from typing import Annotated

import typer

from cli import output
from cli.arguments import AsJson, StudyPath, option


def start(
    study: StudyPath,
    extract: Annotated[Path, typer.Argument(metavar="EXTRACT", help="An OpenStreetMap file.")],
    terrain: Annotated[
        list[Path] | None,
        option("FILE", "An elevation raster; once for each. With none, sewers are skipped."),
    ] = None,
    crs: Annotated[str | None, option("CRS", "Of rasters that state none, such as EPSG:25830.")] = None,
    plants: Annotated[
        Path | None, option("FILE", "The EEA's table of treatment plants, or your own.")
    ] = None,
    population: Annotated[float | None, option("N", "The region's total, to scale the towns to.")] = None,
    clip: Annotated[str | None, option("W,S,E,N", "Keep only this box, in degrees.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make a study from a map and its terrain, ready for `outfall region`."""
    from study.core.extent import parse_bounds
    from study.starting import checklist_of
    from study.starting.start import start_study

    box = parse_bounds(clip, "--clip") if clip else None
    document, warnings = output.with_progress(
        lambda control: start_study(
            study,
            extract,
            terrain or (),
            crs=crs,
            plants=plants,
            population=population,
            clip=box,
            control=control,
        )
    )
    state = document.state
    counts = {name: len(table.rows) for name, table in state.tables.items() if table.rows}
    output.warn(warnings)
    if as_json:
        people = sum(row["population"] for row in state.rows("towns"))
        output.print_json(
            {"population": people, "layers": counts, "checklist": checklist_of(state), "warnings": warnings}
        )
        return
    output.print_table(["Layer", "Rows"], list(counts.items()), digits=7)
    print("\nConfirm these first:")
    for number, sentence in enumerate(checklist_of(state), 1):
        print(f"{number}. {sentence}")
    output.tell(f"\nMade {study}. Plan it with: outfall region {study}")
