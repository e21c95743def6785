"""The chapters. Each opens with its finding, and holds only what bears that out."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from study.core.findings import counted, money
from study.core.runs import Run
from study.core.views import Chart, Diagram, View
from study.region.results import OTHER_PLANTS, TOTALS
from study.region.totals import RegionSummary
from study.reporting.presenting import view_of
from study.reporting.report.blocks import Block, Heading, Illustration, Map, Paragraph
from study.reporting.report.certainty import certainty_of, weak_points_of
from study.reporting.report.grids import figures_across, short_grid
from study.reporting.report.subject import Plan, Subject
from study.reporting.report.summary import action_of, hands_on_sludge, total_in_words
from study.reporting.wording import in_labels

_MOST_WARNINGS, _NEGLIGIBLE_SHARE = 5, 0.01
_NO_PRICE = "Doing nothing was not priced, so no saving is claimed."
_OWN_SLUDGE_LINE = (
    "Those sums, and this chapter's tables and figures, are for a plant that treats its own sludge. "
    "The regional total leaves that part out, and takes co-digestion's digester and costs instead."
)
_COUNTED_ONCE = (
    "Where two plans price the same thing, only the more detailed one counts: a designed plant replaces "
    "any estimate of it, and sludge or digestate that is handed on is priced by the plan that takes it. "
    "So a part, and its saving, can differ from those in its own chapter. "
    "The price on the trucks' nuisance is left out."
)


def plan_chapter(subject: Subject, plan: Plan) -> Iterator[Block]:
    run, view, finding = plan.run, plan.view, plan.finding
    yield Paragraph(action_of(subject, plan), "finding")
    if plan.staleness:
        yield Paragraph(plan.staleness, "alert")
    if run.status != "infeasible":
        words = (
            finding.cost,
            _OWN_SLUDGE_LINE * hands_on_sludge(subject, plan),
            finding.against_nothing or _NO_PRICE,
            _share_of_saving(subject, plan),
            finding.effect,
        )
        yield Paragraph(" ".join(filter(None, words)))
        yield Paragraph(
            f"{certainty_of(plan)} {weak_points_of(plan)}",
            "alert" if run.is_doubtful else "",
        )
    yield from figures_across(finding.figures)
    if view.map_layers:
        shown = [each.options[each.chosen] for each in view.selectors if each.name in ("day", "month")]
        own = finding.map_layers
        drawn = Map(run, view) if own is None else Map(run, replace(view, map_layers=own), has_inputs=False)
        yield Illustration(" · ".join([f"{plan.topic}: map of the plan", *shown]), drawn)
    said = subject.programme.warnings if subject.programme else ()
    if caveats := list(
        caveats_of(replace(run, warnings=tuple(each for each in run.warnings if each not in said)), view)
    ):
        yield Heading("To bear in mind", 3)
        yield from caveats
    for sheet in finding.sheets:
        yield from short_grid(sheet, run.currency)
    if finding.periods:
        yield Paragraph(finding.periods, "muted")
    yield from illustrations(finding.charts)


def _share_of_saving(subject: Subject, plan: Plan) -> str:
    """For a plan whose own gain overlaps another's."""
    savings = RegionSummary.of(subject.totals).savings if subject.totals else ()
    row = next((row for row in savings if row.planner == plan.run.planner), None)
    if not row or abs(row.overlap_per_year) <= _NEGLIGIBLE_SHARE * abs(row.per_year):
        return ""
    return (
        f"The first page gives the gain as {money(row.per_year, plan.run.currency)} a year, with the "
        "digestate at the cost of the biosolids plan's outlet, so that no saving is counted twice."
    )


def totals_chapter(totals: Run) -> Iterator[Block]:
    view = view_of(totals)
    yield Paragraph(total_in_words(totals), "finding")
    yield Paragraph(_COUNTED_ONCE)
    for sheet in (each for each in view.sheets if each.layer in (TOTALS, OTHER_PLANTS)):
        yield from short_grid(sheet, totals.currency)
    yield from caveats_of(totals, view)
    yield from illustrations(view.charts[:2])


def illustrations(charts: Sequence[Chart | Diagram]) -> Iterator[Block]:
    return (Illustration(chart.title, chart) for chart in charts)


def caveats_of(run: Run, view: View) -> Iterator[Block]:
    """A paragraph for the message and for each warning, and one for all the notes."""
    # The first are the routes', about single sites, and the last are about the plan as a whole.
    warnings, more = run.warnings[-_MOST_WARNINGS:], len(run.warnings) - _MOST_WARNINGS
    notes = view.notes_besides(warnings)
    notes += [f"The exported workbook lists {counted(more, 'more warning')}."] * (more > 0)
    texts = (run.message, *warnings, " ".join(notes))
    return (Paragraph(re.sub("`(.*?)`", r"“\1”", in_labels(text, run.planner))) for text in texts if text)
