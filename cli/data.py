"""Commands that make a study and fill it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cli import output
from cli.arguments import AsJson, Pairs, StudyPath, open_study, option, parse_pairs
from study.core.errors import InputError

LayerName = Annotated[str, typer.Argument(metavar="LAYER")]


def new(
    study: StudyPath,
    example: Annotated[str | None, option("NAME", "Start from an example, such as valley.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Make a study."""
    from study.document import Study

    Study.create(study, example, overwrite=overwrite)
    output.tell(f"Made {study}.")


def import_layer(
    study: StudyPath,
    layer: LayerName,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    crs: Annotated[str | None, option("CODE", "The file's coordinate system, such as EPSG:25831.")] = None,
    encoding: Annotated[str | None, option("NAME", "The text's encoding, such as cp1252.")] = None,
    decimal: Annotated[str | None, option("point|comma", "The decimal mark.")] = None,
    date_order: Annotated[str | None, option("day|month", "Which comes first in a date.")] = None,
    axes: Annotated[str | None, option("as-given|swapped", "Whether lon and lat are swapped.")] = None,
    sheet: Annotated[str | None, option("NAME", "The sheet or layer to read.")] = None,
    column: Annotated[list[str] | None, option("HEADER=NAME", "Read a header as this column.")] = None,
    unit: Annotated[list[str] | None, option("NAME=UNIT", "The unit that a column has in the file.")] = None,
    skip_rejected: Annotated[bool, typer.Option("--skip-rejected", help="Leave out faulty rows.")] = False,
    daily_means: Annotated[
        bool, typer.Option("--daily-means", help="Average a log by day, weighted by flow.")
    ] = False,
    mode: Annotated[
        str | None, option("replace|append|update", "What becomes of the rows that the layer has.")
    ] = None,
    value: Annotated[
        list[str] | None, option("NAME:WORD=CHOICE", "Read a word of the file as this choice of a column.")
    ] = None,
    summary_rows: Annotated[str | None, option("keep|skip", "For rows that look like totals.")] = None,
    clip: Annotated[
        str | None, option("W,S,E,N|sites", "For roads: keep only this box in degrees, or around the sites.")
    ] = None,
    margin: Annotated[float | None, option("KM", "With --clip sites: how far around, if not 15.")] = None,
) -> None:
    """Replace, extend or update a layer from a file. The layer `roads` takes an OSM file or lines."""
    from study.core.extent import MARGIN_KM, around_sites, parse_bounds
    from study.core.state import ROADS
    from study.importing.choices import ImportChoices

    document = open_study(study)
    if margin is not None and clip != "sites":
        raise InputError("--margin applies only with --clip sites.")
    if clip and layer != ROADS:
        raise InputError("--clip applies only to the roads layer.")
    if mode not in (None, "replace") and layer == ROADS:
        raise InputError("The roads can only be replaced.")
    # The importer checks the words itself, and says which it takes.
    words: dict[str, Any] = {"decimal": decimal, "date_order": date_order, "axes": axes}
    words |= {"mode": mode, "summary_rows": summary_rows}
    choices = ImportChoices(
        crs=crs,
        encoding=encoding,
        sheet=sheet,
        columns=parse_pairs(column),
        units=parse_pairs(unit),
        values=_parse_values(value),
        skip_rejected=skip_rejected,
        daily_means=daily_means,
        **words,
    )
    if layer == ROADS:
        box: tuple[float, float, float, float] | None
        if clip == "sites":
            box = around_sites(document.state, MARGIN_KM if margin is None else margin)
        else:
            box = parse_bounds(clip, "--clip") if clip else None
        output.warn(output.with_progress(lambda control: document.import_roads(file, box, control, choices)))
        output.tell(f"Imported {document.state.assets[ROADS].facts['road_km']:,.0f} km of roads.")
        return
    output.tell_notes(document.import_file(layer, file, choices))
    count = len(document.state.rows(layer))
    is_replaced = mode in (None, "replace")
    output.tell(
        f"Imported {count:,} rows into {layer}." if is_replaced else f"{layer} now has {count:,} rows."
    )


def _parse_values(pairs: list[str] | None) -> dict[str, dict[str, str]]:
    values: dict[str, dict[str, str]] = {}
    for pair in pairs or ():
        name, _, rest = pair.partition(":")
        word, equals, choice = rest.rpartition("=")
        if not (word and equals):
            raise InputError(f"--value takes NAME:WORD=CHOICE, such as kind:pumped=sewer, not '{pair}'.")
        values.setdefault(name.strip(), {})[word] = choice.strip()
    return values


def show(study: StudyPath, layer: LayerName, as_json: AsJson = False) -> None:
    """Print a layer, or a table of the latest run that has it."""
    from study.core.state import ROADS
    from study.starting import CHECKLIST, checklist_of

    document = open_study(study)
    if layer == ROADS:
        rows = [dict(asset.facts) for name, asset in document.state.assets.items() if name == ROADS]
    elif layer == CHECKLIST:
        rows = [{"confirm": sentence} for sentence in checklist_of(document.state)]
    else:
        rows = document.rows(layer)
        output.warn(document.faults())
    if as_json:
        output.print_json(rows)
    elif rows:
        names = [
            name for name in output.without_shapes(rows)[0] if any(row.get(name) is not None for row in rows)
        ]
        output.print_table(names, [[row.get(name) for name in names] for row in rows], digits=7)
    else:
        output.tell(f"The {layer} layer is empty.")


def set_settings(study: StudyPath, pairs: Pairs = None, as_json: AsJson = False) -> None:
    """Change settings, or list them. `none` clears a limit, and `default` restores a default."""
    from study.core.schema import ASSUMED

    document = open_study(study)
    if pairs:
        document.set(parse_pairs(pairs))
    settings = document.settings
    if as_json:
        output.print_json(settings)
    elif not pairs:
        for key, value in settings.items():
            field = document.declared_setting(key)
            is_word = value is None or isinstance(value, bool)
            text = str(value).lower() if is_word else str(value).removesuffix(".0")
            is_assumed = field.source == ASSUMED and value == field.default
            remarks = (
                field.unit_in(document.inputs().currency),
                "|".join(field.choices),
                "assumed" * is_assumed,
            )
            print(f"{f'{key}={text}':<52} {', '.join(filter(None, remarks))}".rstrip())


def template(layer: LayerName, file: Annotated[Path, typer.Argument(metavar="FILE")]) -> None:
    """Write a blank .csv or .xlsx with a layer's columns."""
    from study import catalogue
    from study.core.study_settings import StudySettings
    from study.importing.template import write_template

    write_template(catalogue.layer(layer), file, StudySettings.currency.default)
    output.tell(f"Wrote {file}.")
