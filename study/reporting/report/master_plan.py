"""The report of a region that has plants: the recommendation, the options and the master plan."""

from collections import Counter
from collections.abc import Iterator

from study.core.findings import counted, excerpt, money
from study.core.runs import Run
from study.core.schema import Rows, join_words
from study.core.study_settings import StudySettings
from study.core.views import Sheet, View
from study.planners.register.drainage import drainage_of
from study.planners.sewers.settings import SewerSettings
from study.region.programme import results
from study.region.programme.present import FIRST_YEARS, notes_of
from study.region.programme.results import Decision, ProgrammeSummary
from study.region.programme.sampling import robustness_of
from study.region.results import OPTIONS
from study.reporting.presenting import view_of
from study.reporting.report.blocks import Block, Grid, Heading, Illustration, Map, Paragraph
from study.reporting.report.chapters import illustrations
from study.reporting.report.grids import short_grid
from study.reporting.report.subject import Subject
from study.reporting.report.summary import action_of
from study.reporting.wording import in_labels
from study.uncertainty import samples_of

_MOST_RISKS, _MOST_REASONS, _USUALLY_PERCENT = 3, 16, 90
_VERBS = {
    Decision.CLOSE: "close",
    Decision.EXPAND: "expand",
    Decision.UPGRADE: "upgrade",
    Decision.KEEP: "keep",
}


def recommendation(subject: Subject, run: Run) -> Iterator[Block]:
    yield Heading("Recommendation", 2)
    option = f"The preferred option is “{run.scenario}”. " if run.scenario else ""
    yield Paragraph(option + _decisions_in_words(run), "finding")
    for plan in (plan for plan in subject.plans if plan.run.planner == "codigestion"):
        yield Paragraph(
            plan.staleness or action_of(subject, plan), "alert" if plan.staleness else "", "Sludge"
        )
    yield _key_figures(run)
    if (currency := run.currency) != "€":
        yield Paragraph(f"Default prices are in euros, and are only relabelled as {currency}.", "alert")
    last, note = (
        run.tables[results.YEARS.name][-1]["year"],
        StudySettings(subject.study.settings).map_note or "",
    )
    shown = Map(run, View(map_layers=view_of(run).map_layers), has_inputs=False, is_overview=True)
    yield Illustration(
        f"The region in {last}, with the year in which each plant closes. {note}".strip(), shown
    )
    if risks := list(_risks(subject, run))[:_MOST_RISKS]:
        yield Heading("The main risks", 2)
        yield from (Paragraph(words, lead=topic) for topic, words in risks)


def options_chapter(subject: Subject, run: Run) -> Iterator[Block]:
    rows, view = run.tables[OPTIONS.name], view_of(run)
    if priced := [row for row in rows if row["npv"] is not None]:
        cheapest = min(priced, key=lambda row: row["npv"])
        words = f"Of {counted(len(rows), 'option')}, “{cheapest['plan']}” has the lowest NPV of costs."
        for row in (row for row in priced if row["preferred"] and row is not cheapest):
            more = money(row["npv"] - cheapest["npv"], run.currency)
            words += f" The preferred one, “{row['plan']}”, costs {more} more."
        yield Paragraph(words, "finding")
    figures = [each.name for each in OPTIONS.columns if each.name == "plan" or each.unit]
    yield from short_grid(excerpt(Sheet(OPTIONS, rows), *figures), run.currency)
    yield from (Paragraph(in_labels(row["remarks"]), "alert", row["plan"]) for row in rows if row["remarks"])
    yield Paragraph(" ".join(view.notes), "muted")
    yield from illustrations(view.charts[:2])


def programme_chapter(subject: Subject, run: Run) -> Iterator[Block]:
    summary, view, tables = ProgrammeSummary.of(run), view_of(run), run.tables
    yield Paragraph(f"{_decisions_in_words(run)} {run.verdict}.", "finding")
    yield from (Paragraph(in_labels(each, run.planner)) for each in run.warnings)
    yield Heading("The plants", 3)
    columns = ("name", "load_pe", "decision", "year", "final_load_pe", "level")
    yield from short_grid(excerpt(Sheet(results.DECISIONS, summary.plants), *columns), run.currency)
    changed = [row for row in summary.plants if row["decision"] != Decision.KEEP]
    shown = summary.plants if len(summary.plants) <= _MOST_REASONS else changed[:_MOST_REASONS]
    yield from (Paragraph(in_labels(row["reason"]), lead=row["name"]) for row in shown)
    if shortfalls := tables[results.SHORTFALLS.name]:
        yield from short_grid(
            excerpt(Sheet(results.SHORTFALLS, shortfalls), "name", "level", "required", "obligation", "year"),
            run.currency,
        )
    yield Heading("The projects", 3)
    if early := _early(run, tables[results.PROJECTS.name]):
        largest = sorted(early, key=lambda row: -row["capex"])
        title = f"Projects of the first {FIRST_YEARS} years, the largest first"
        yield from short_grid(
            excerpt(Sheet(results.PROJECTS, largest), "description", "year", "capex", title=title),
            run.currency,
        )
    if (samples := samples_of(run, subject.study.inputs())) and (words := robustness_of(samples)):
        yield Paragraph(words)
    yield from illustrations(view.charts[:3])
    yield from short_grid(Sheet(results.ENERGY, tables[results.ENERGY.name]), run.currency)
    yield Paragraph(
        f"{' '.join(notes_of(run))} The workbook lists every project, and each municipality's charge.",
        "muted",
    )


def _early(run: Run, rows: Rows) -> Rows:
    return [row for row in rows if row["year"] < run.tables[results.YEARS.name][0]["year"] + FIRST_YEARS]


def _decisions_in_words(run: Run) -> str:
    summary = ProgrammeSummary.of(run)
    counts = Counter(row["decision"] for row in summary.plants)
    parts = [f"{verb} {counts[decision]}" for decision, verb in _VERBS.items() if counts[decision]]
    existing = counted(len(summary.plants) - counts[Decision.NEW], "existing plant")
    words = f"Of the {existing}, {join_words(parts)}."
    words += f" Build {counted(counts[Decision.NEW], 'new plant')}." * bool(counts[Decision.NEW])
    if km := sum(row["km"] for row in run.tables[results.SEWERS.name] if row["built_year"]):
        words += f" Lay {km:,.1f} km of sewer."
    saved = summary.baseline_npv - summary.npv
    if saved <= 0:
        return (
            words
            + f" The limits make this {money(-saved, run.currency)} dearer (NPV) than business as usual."
            * (saved < -1)
        )
    return f"{words} This saves {money(saved, run.currency)} (NPV) against business as usual."


def _key_figures(run: Run) -> Grid:
    summary, settings, currency = ProgrammeSummary.of(run), SewerSettings(run.settings), run.currency
    early, last = _early(run, summary.years), summary.years[-1]
    amounts = {
        f"NPV of costs, over {settings.years} years at {settings.discount_rate:g}%": (
            summary.npv,
            summary.baseline_npv,
        ),
        f"CAPEX from {early[0]['year']} to {early[-1]['year']}, with renewals": tuple(
            sum(row[name] for row in early) for name in ("capex", "baseline_capex")
        ),
        f"OPEX a year in {last['year']}": (last["opex"], last["baseline_opex"]),
        "Household charge a year, as a constant amount": (
            summary.charge_per_household,
            summary.baseline_charge_per_household,
        ),
    }
    rows = [[label, *(money(each, currency) for each in pair)] for label, pair in amounts.items()]
    return Grid("", ["", "This plan", "Business as usual"], rows, [False, True, True])


def _risks(subject: Subject, run: Run) -> Iterator[tuple[str, str]]:
    """Yield each risk's topic and words, those that could overturn the plan first."""
    summary, inputs = ProgrammeSummary.of(run), subject.study.inputs(run.scenario)
    for plan in (
        plan for plan in subject.plans if plan.run.is_doubtful and plan.run.planner != "codigestion"
    ):
        yield plan.topic, f"{plan.run.verdict}."
    if samples := samples_of(run, inputs):
        if (held := samples.summary["within_limits_percent"]) < _USUALLY_PERCENT:
            worst = samples.summary["broken_limits"][0]["limit"]
            yield (
                "Limits",
                f"Every limit holds in only {held:.0f}% of the samples. “{worst}” breaks most often.",
            )
        if (spread := samples.summary["objective_range"])["p10"] is not None:
            ends = " to ".join(money(spread[name], run.currency) for name in ("p10", "p90"))
            telling = join_words(f"“{row['label']}”" for row in samples.summary["sensitivity"][:2])
            words = f"The likely NPV is {ends} (P10 to P90)."
            if summary.npv < spread["p10"]:
                words += " That is above the plan's own NPV, because the sampled prices are mostly higher."
            yield "Costs", f"{words} It depends most on {telling}."
    else:
        yield (
            "Costs",
            "Costs that were not entered come from general cost laws, and their range was not sampled.",
        )
    if towns := drainage_of(inputs).estimated:
        yield (
            "Loads",
            f"For {counted(len(towns), 'town')}, today's plant is estimated, and so are the plants' loads.",
        )
    if any(row["built_year"] for row in run.tables[results.SEWERS.name]):
        yield "Ground", "The new sewers and their pumps rest on levels that have not been surveyed."
    if SewerSettings(run.settings).do_min_mg_l is None and summary.years[-1]["min_do_mg_l"] is not None:
        yield "River", "No standard was set for the river's oxygen, so none limits the plan."
