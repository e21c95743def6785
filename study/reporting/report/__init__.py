"""What a report says, in order. The PDF and the DOCX are both set from this."""

import datetime
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import count
from string import ascii_uppercase

from study.core.errors import InputError
from study.core.runs import Run
from study.core.schema import join_words
from study.core.views import Focus
from study.document import Study
from study.reporting.presenting import title_of
from study.reporting.report.appendices import WRITERS
from study.reporting.report.blocks import Beside, Block, Contents, Grid, Heading, Illustration, Paragraph
from study.reporting.report.chapters import plan_chapter, totals_chapter
from study.reporting.report.master_plan import options_chapter, programme_chapter, recommendation
from study.reporting.report.sections import APPENDICES, PLANNERS, SECTIONS, parse_sections
from study.reporting.report.subject import Subject, subject_of
from study.reporting.report.summary import about_the_data, first_page


def report_of(
    study: Study,
    planner: str | None = None,
    shown: Run | None = None,
    focus: Focus | None = None,
    sections: str | Iterable[str] | None = None,
) -> list[Block]:
    """The report on each planner's latest plan.

    Args:
        planner: Leave the other planners out.
        shown: Stands in for its planner's latest plan, as `focus` shows it.
        sections: Those to write, as `parse_sections` reads them. One with nothing to say is left out.
    """
    chosen, subject = parse_sections(sections), subject_of(study, planner, shown, focus)
    has_summary, tables, figures = "summary" in chosen, count(1), count(1)
    summary = _numbered(_first_page(subject) if has_summary else (), tables, figures)
    body = _numbered(_chapters(subject, chosen), tables, figures)
    appendix = _numbered(_appendices(subject, chosen), tables, figures)
    if not (summary or body or appendix):
        names = join_words(name for name in SECTIONS if name in chosen)
        raise InputError(f"There is nothing to put in a report of {names} alone. Choose more sections.")
    if not summary and "contents" not in chosen:
        # What comes first shares the title's page.
        body, appendix = (_run_on(body), appendix) if body else (body, _run_on(appendix))
    front = list(about_the_data(subject)) if summary else []
    if "contents" in chosen and (body or appendix):
        front += _contents([*body, *appendix], [*summary, *body])
    if summary and front and isinstance(front[0], Heading):
        front[0] = replace(front[0], starts_page=True)
    dated = Paragraph(f"Planning report, {datetime.date.today()}", "muted")
    return [Heading(study.title, 0), dated, *summary, *front, *body, *appendix]


def sections_in(study: Study, shown: Run | None = None) -> dict[str, str]:
    """The titles of the sections that this study can fill, by name."""
    subject = subject_of(study, None, shown, None)
    absent = set(PLANNERS) - {plan.run.planner for plan in subject.plans}
    absent |= {name for name in ("totals", "programme", "options") if getattr(subject, name) is None}
    return {name: title for name, title in SECTIONS.items() if name not in absent}


def _first_page(subject: Subject) -> Iterator[Block]:
    return recommendation(subject, subject.programme) if subject.programme else first_page(subject)


def _chapters(subject: Subject, chosen: Collection[str]) -> Iterator[Block]:
    chapters = [
        (SECTIONS[name], write(subject, run))
        for name, run, write in (
            ("options", subject.options, options_chapter),
            ("programme", subject.programme, programme_chapter),
        )
        if run and name in chosen
    ]
    chapters += [
        (title_of(plan.run), plan_chapter(subject, plan))
        for plan in subject.plans
        if plan.run.planner in chosen
    ]
    if subject.totals and "totals" in chosen:
        chapters.append((SECTIONS["totals"], totals_chapter(subject.totals)))
    for number, (title, blocks) in enumerate(chapters, 1):
        yield Heading(f"{number}. {title}", 1, starts_page=True)
        yield from blocks


def _appendices(subject: Subject, chosen: Collection[str]) -> Iterator[Block]:
    """They cover the plans whose chapters were chosen, or all if none was."""
    plans = [plan for plan in subject.plans if plan.run.planner in chosen] or subject.plans
    written = {name: list(WRITERS[name](subject.study, plans)) for name in APPENDICES if name in chosen}
    for at, name in enumerate(name for name, blocks in written.items() if blocks):
        yield Heading(f"Appendix {ascii_uppercase[at]}. {APPENDICES[name]}", 1, starts_page=at == 0)
        yield from written[name]


def _numbered(blocks: Iterable[Block], tables: Iterator[int], figures: Iterator[int]) -> list[Block]:
    def figure(plain: Illustration) -> Illustration:
        return replace(plain, caption=f"Figure {next(figures)}. {plain.caption}")

    def numbered(block: Block) -> Block:
        if isinstance(block, Illustration):
            return figure(block)
        if isinstance(block, Beside):
            return replace(block, figure=figure(block.figure))
        if isinstance(block, Grid) and block.caption:
            return replace(block, caption=f"Table {next(tables)}. {block.caption}")
        return block

    return list(map(numbered, blocks))


def _run_on(blocks: list[Block]) -> list[Block]:
    first, *rest = blocks
    return [replace(first, starts_page=False) if isinstance(first, Heading) else first, *rest]


def _contents(chapters: list[Block], illustrated: list[Block]) -> list[Block]:
    headings = [each for each in chapters if isinstance(each, Heading) and each.level == 1]
    blocks: list[Block] = [Heading("Contents", 2), Contents(headings)]
    unwrapped = (each.figure if isinstance(each, Beside) else each for each in illustrated)
    if figures := [each for each in unwrapped if isinstance(each, Illustration)]:
        blocks += [Heading("Figures", 3), Contents(figures)]
    return blocks
