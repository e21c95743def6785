"""What a reader looks up: full results, analyses, the solvers, settings and inputs."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from study import catalogue, tools
from study.core.findings import counted
from study.core.origins import Origin, origins_of
from study.core.runs import PLAN, ROUTES
from study.core.schema import ASSUMED, Field
from study.core.verdicts import verdict_of
from study.core.views import Figure, Sheet, format_value
from study.document import Study
from study.reporting.presenting import origin_in_words, provenance_of, title_of, view_of
from study.reporting.report.blocks import Block, Grid, Heading, Paragraph
from study.reporting.report.chapters import caveats_of, illustrations
from study.reporting.report.grids import figures_across, whole_grids
from study.reporting.report.subject import Plan
from study.uncertainty import SENSITIVITY, UNCERTAINTY

_MOST_CHARTS, _MOST_MARKS = 4, 4
_WORKBOOK = "the run's exported workbook"
_ABOUT = ("study.title", "study.notes", "study.map_note", "study.currency", "study.price_year")


def _results(study: Study, plans: Sequence[Plan]) -> Iterator[Block]:
    for plan in (each for each in plans if each.view.sheets):
        yield Heading(title_of(plan.run), 2)
        points = (each.chosen + 1 for each in plan.view.selectors if each.name == "point")
        shown = "".join(f" The plan shown is point {point} of the front." for point in points)
        if words := (plan.finding.periods + shown).strip():
            yield Paragraph(words, "muted")
        finding, view = plan.finding, plan.view
        sheets = view.sheets if finding.further_sheets is None else finding.further_sheets
        yield from whole_grids(sheets, plan.run.currency, digits=3, kept_in=_WORKBOOK)
        in_chapter = {chart.title.partition(":")[0] for chart in finding.charts}
        others = [each for each in view.charts if each.title.partition(":")[0] not in in_chapter]
        yield from illustrations(
            others[:_MOST_CHARTS] if finding.further_charts is None else finding.further_charts
        )


def _analyses(study: Study, plans: Sequence[Plan]) -> Iterator[Block]:
    """The latest of each kind, if it is current. Samples must also be of the plan that is reported."""
    latest = {(run.planner, run.kind): run for run in study.runs if run.tables}
    for plan in plans:
        runs = [
            run
            for (planner, kind), run in latest.items()
            if planner == plan.run.planner and kind not in (PLAN, ROUTES, UNCERTAINTY.name)
        ]
        for run in [*filter(None, [plan.samples]), *runs]:
            if not study.changes_since(run):
                view = view_of(run)
                yield Heading(f"{plan.topic}: {title_of(run)}", 2)
                yield from figures_across(view.figures)
                yield from caveats_of(run, view)
                yield from [Paragraph(plan.finding.periods, "muted")] * bool(plan.finding.periods)
                yield from illustrations(view.charts[:_MOST_CHARTS])
                # The tornado says what the sensitivity table would take pages to.
                sheets = [each for each in view.sheets if each.layer != SENSITIVITY]
                yield from whole_grids(sheets, run.currency, digits=3, kept_in=_WORKBOOK)


def _method(study: Study, plans: Sequence[Plan]) -> Iterator[Block]:
    rows = [
        (
            title_of(run),
            verdict_of(run),
            "none proven" if run.gap is None else f"{format_value(round(100 * run.gap, 4), 2)}%",
            provenance_of(run),
        )
        for run in (plan.run for plan in plans)
    ]
    yield Grid("", ("Plan", "Result", "Gap to the bound", "Made"), rows, [False] * 4)


def _settings(study: Study, plans: Sequence[Plan]) -> Iterator[Block]:
    yield Paragraph(
        "Values marked “assumed” are Outfall's placeholders. They come from no source or site. "
        "A setting that two plans share is listed under the first. No default price is local: "
        "Outfall's manual gives their sources, under “Prices”."
    )
    listed: set[tuple[str, object]] = set()
    for run in (plan.run for plan in plans):
        rows = [
            (
                f"{field.group}: {field.label}" if field.group else field.label,
                Figure("", value, field.unit_in(run.currency), digits=6).text,
                _source(field, value),
            )
            for field in map(study.declared_setting, catalogue.SETTINGS)
            if (value := run.settings.get(field.name)) is not None
            and field.name not in _ABOUT
            and (field.name, value) not in listed
        ]
        listed |= set(run.settings.items())
        yield Heading(title_of(run), 2)
        yield Grid("", ("Setting", "Value", "Source"), rows, (False, False, False))


def _source(field: Field, value: object) -> str:
    return "set in this study" if value != field.default else field.source or "default"


def _inputs(study: Study, plans: Sequence[Plan]) -> Iterator[Block]:
    for plan in plans:
        run = plan.run
        yield Heading(title_of(run), 2)
        if plan.staleness:
            yield Paragraph("These are the inputs as they are now, not as the plan saw them.", "alert")
        inputs = study.inputs("" if plan.staleness else run.scenario)
        read = [
            each for each in catalogue.planner(run.planner).all_layers if f"layer:{each.name}" in run.inputs
        ]
        sheets = [
            Sheet(layer, inputs.rows(layer) if inputs.scenario else study.state.rows(layer.name))
            for layer in read
        ]
        yield from whole_grids(sheets, run.currency, digits=5, kept_in="the study")
        yield from (Paragraph(words, "muted") for words in map(_basis_note, sheets) if words)
        titles = {layer.name: layer.title for layer in read}
        for origin in origins_of(study.state):
            if origin.layer in titles:
                yield Paragraph(f"{titles[origin.layer]}. {_origin_note(study, origin)}", "muted")


def _basis_note(sheet: Sheet) -> str:
    """What a study that was started from open data says of each row, which is no declared column."""
    counts = Counter(row["basis"] for row in sheet.rows if row.get("basis"))
    marks = (f"{counted(count, 'row')}, {basis}." for basis, count in counts.most_common(_MOST_MARKS))
    return " ".join([f"{sheet.layer.title}, at the start.", *marks]) if counts else ""


def _origin_note(study: Study, origin: Origin) -> str:
    used = [
        f"{field.label} {Figure('', origin.parameters[field.name], field.unit).text}"
        for field in tools.tool(origin.tool).parameters
        if field.source == ASSUMED and field.name in origin.parameters
    ]
    basis = f" Assumed: {'; '.join(used)}." if used else ""
    return f"{origin_in_words(study.state, origin)}.{basis}"


WRITERS: dict[str, Callable[[Study, Sequence[Plan]], Iterator[Block]]] = {
    "results": _results,
    "analyses": _analyses,
    "method": _method,
    "settings": _settings,
    "inputs": _inputs,
}
