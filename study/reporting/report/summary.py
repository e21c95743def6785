"""The first page: what to do, what it costs, how sure that is, and what was not checked."""

from collections.abc import Iterator
from dataclasses import replace

from study import catalogue
from study.core.findings import money
from study.core.ledger import Action
from study.core.runs import Run
from study.core.schema import ASSUMED, join_words
from study.core.state import State
from study.core.study_settings import YEAR_KEY, StudySettings
from study.core.verdicts import uncapitalised
from study.core.views import MapLayer, View, feature_of
from study.region.totals import RegionSummary
from study.reporting.report.blocks import Beside, Block, Heading, Illustration, Map, Paragraph
from study.reporting.report.certainty import certainty_of
from study.reporting.report.sections import PLANNERS
from study.reporting.report.subject import Plan, Subject
from study.reporting.wording import in_labels
from study.starting import checklist_of


def first_page(subject: Subject) -> Iterator[Block]:
    yield Heading("What to build and haul", 2)
    actions, overview = list(_actions(subject)), _overview(subject)
    if overview and len(subject.plans) > 1:
        yield Beside(actions, overview)
    else:
        yield from actions
        yield from [overview] if overview else []
    if feasible := [plan for plan in subject.plans if plan.run.status != "infeasible"]:
        yield Heading("What it costs", 2)
        yield from _costs(subject, feasible)
        yield Heading("How sure it is", 2)
        yield from _certainty(subject, feasible)
        yield Heading("What was not checked", 2)
        yield from _unchecked(subject, feasible)


def about_the_data(subject: Subject) -> Iterator[Block]:
    if notes := StudySettings(subject.study.settings).notes:
        yield Heading("About the data", 2)
        yield Paragraph(notes)
    if checklist := checklist_of(subject.study.state):
        yield Heading("To confirm first", 2)
        yield Paragraph("As listed when the study was filled from open data.", "muted")
        yield from (Paragraph(in_labels(each)) for each in checklist)


def action_of(subject: Subject, plan: Plan) -> str:
    """A designed plant is put in its place: it is one of the region's, and not one more."""
    run, finding = plan.run, plan.finding
    words = f"{finding.action} {finding.own_sludge}".strip()
    if run.scenario and not (subject.totals and subject.totals.scenario):
        return f"In the scenario “{run.scenario}”, {uncapitalised(words)}"
    design = RegionSummary.of(subject.totals).main_design if subject.totals else None
    if run.planner != "plant" or run.status == "infeasible" or plan.staleness or not design:
        return words
    if design.action is None:
        return f"For the influent as entered, {uncapitalised(words)} This design is not in the totals."
    if design.action == Action.KEEP:
        return (
            f"Keep the plant at {design.site} as it is. A new plant was designed only for comparison, "
            "and is not in the totals."
        )
    if not design.treats_own_sludge:
        words = f"{finding.action} Its sludge goes to co-digestion."
    if design.action != Action.BUILD:
        return f"{design.action.capitalize()} the plant at {design.site}, {finding.enlarged}"
    return f"At {design.site}, {uncapitalised(words)}" if design.site else words


def hands_on_sludge(subject: Subject, plan: Plan) -> bool:
    """Whether the total leaves out this plant's own sludge line."""
    design = RegionSummary.of(subject.totals).main_design if subject.totals else None
    return bool(plan.run.planner == "plant" and design and not design.treats_own_sludge)


def total_in_words(totals: Run, by_part: bool = True) -> str:
    summary, currency = RegionSummary.of(totals), totals.currency
    net, investment = summary.cost_per_year, summary.investment
    words = f"Building takes {money(investment, currency)}, once. " if investment else ""
    words += (
        f"Together the plans {'cost' if net >= 0 else 'earn'} {money(abs(net), currency)} a year, with "
        "building repaid and net of biogas and gate fees."
    )
    if by_part:
        parts = (f"{uncapitalised(row['part'])} {money(row['cost'], currency)}" for row in summary.parts)
        words += f" The yearly cost by part: {join_words(parts)}."
    absent = [catalogue.planner(name).title.lower() for name in PLANNERS if name not in summary.runs]
    return words + (f" That has nothing for {join_words(absent, 'or')}." if absent else "")


def _actions(subject: Subject) -> Iterator[Paragraph]:
    for plan in subject.plans:
        yield Paragraph(action_of(subject, plan), lead=plan.topic)
        if plan.run.is_doubtful:
            yield Paragraph("This plan is in doubt: see “How sure it is” before acting on it.", "alert")
        if plan.staleness:
            yield Paragraph(plan.staleness, "alert")


def _costs(subject: Subject, plans: list[Plan]) -> Iterator[Block]:
    if subject.totals:
        yield Paragraph(total_in_words(subject.totals, by_part=False), lead="In all")
    else:
        yield from (Paragraph(plan.finding.cost, lead=plan.topic) for plan in plans if plan.finding.cost)
        if len(plans) > 1:
            words = (
                "No current regional summary adds these plans up. Their sums may overlap, so do not add them."
            )
            yield Paragraph(words, lead="In all")
    yield Paragraph(_doing_nothing(subject.totals, plans), lead="Doing nothing")
    if words := " ".join(_price_basis(subject, plans)):
        yield Paragraph(words, lead="Prices")


def _doing_nothing(totals: Run | None, plans: list[Plan]) -> str:
    """The plans that the regional summary finds a saving for are taken together, and the rest one by one."""
    sentences, singly = [], {plan.run.planner: plan for plan in plans}
    if totals and (savings := RegionSummary.of(totals).savings):
        saved, currency = sum(row.per_year for row in savings), totals.currency
        parts = [
            f"{singly.pop(row.planner).topic.lower()} {money(row.per_year, currency)}" for row in savings
        ]
        sentences.append(
            f"With {join_words(row.instead for row in savings)}, the region would pay about "
            f"{money(RegionSummary.of(totals).cost_per_year + saved, currency)} a year. So the plans save "
            f"{money(saved, currency)} a year{f': {join_words(parts)}' * (len(parts) > 1)}."
        )
        singly.pop("plant", None)  # The sewage must be treated either way, so it is in both sums.
    sentences += [plan.finding.against_nothing for plan in singly.values() if plan.finding.against_nothing]
    if unpriced := [plan.topic.lower() for plan in singly.values() if not plan.finding.against_nothing]:
        sentences.append(
            f"Doing nothing was not priced for {join_words(unpriced, 'or')}, so no saving is claimed there."
        )
    return " ".join(sentences)


def _price_basis(subject: Subject, plans: list[Plan]) -> Iterator[str]:
    years = {plan.run.settings.get(YEAR_KEY) for plan in plans}
    if years != {None}:
        named = join_words(sorted(str(year) for year in years if year))
        yield f"Those of {named}{', where a plan has a year' * (None in years)}."
    state = subject.study.state
    if checklist_of(state) and not (state.rows("existing_works") or state.rows("existing_plants")):
        yield "All is priced as new, as the map gives no size for works that exist. Reuse would cost less."


def _certainty(subject: Subject, plans: list[Plan]) -> Iterator[Block]:
    for plan in plans:
        yield Paragraph(
            certainty_of(plan, is_brief=True), "alert" if plan.run.is_doubtful else "", plan.topic
        )
    read = {key: value for plan in plans for key, value in plan.run.settings.items() if value is not None}
    fields = [subject.study.declared_setting(key) for key in catalogue.SETTINGS if key in read]
    assumed = sum(field.source == ASSUMED and read[field.name] == field.default for field in fields)
    words = f"{assumed} of the {len(fields)} settings used are assumed, with no source." if assumed else ""
    if assumed and any(plan.samples for plan in plans):
        words += " So are nearly all the ranges that were sampled."
    if unsampled := [plan.topic.lower() for plan in plans if plan.samples is None]:
        which = "" if len(unsampled) == len(plans) else f" for {join_words(unsampled, 'or')}"
        words += (
            f" There is no current uncertainty run{which}, so how far the figures may be out is not known."
        )
    if words:
        yield Paragraph(words.strip(), lead="Assumptions")


def _unchecked(subject: Subject, plans: list[Plan]) -> Iterator[Block]:
    for plan in plans:
        if words := ", ".join(plan.finding.unchecked):
            yield Paragraph(f"{words[0].upper()}{words[1:]}.", lead=plan.topic)
    planned = {plan.run.planner for plan in subject.plans}
    for name, reason in (RegionSummary.of(subject.totals).skipped if subject.totals else {}).items():
        if name not in planned:
            yield Paragraph(f"Not planned. {in_labels(reason)}", "alert", catalogue.planner(name).title)
    if checklist_of(subject.study.state):
        words = "The study began from open data, estimates and assumptions. See “To confirm first”."
        yield Paragraph(words, lead="Inputs")


def _overview(subject: Subject) -> Illustration | None:
    layers = [
        replace(layer, features=placed)
        for plan in subject.plans
        for layer in plan.finding.overview
        if (placed := [each for each in layer.features if each.shape is not None])
    ]
    if len({each.shape for layer in layers for each in layer.features}) == 1:
        layers += _towns(subject.study.state)  # One place alone would show nothing of the region.
    if any(layer.name == "plant_sites" for layer in layers):
        layers = [_unlabelled(layer) if layer.name == "sludge_sources" else layer for layer in layers]
    # Digesters and sludge are at the plants, and would be hidden under them.
    layers.sort(key=lambda layer: layer.name not in ("digesters", "sludge_sources"))
    note = StudySettings(subject.study.settings).map_note or ""
    whole = Map(subject.plans[0].run, View(map_layers=layers), has_inputs=False, is_overview=True)
    return Illustration(f"What is built and hauled. {note}".strip(), whole) if layers else None


def _towns(state: State) -> list[MapLayer]:
    layer = catalogue.layer("towns")
    rows = [row for row in state.rows(layer.name) if row["lon"] is not None]
    features = [feature_of(layer, row, "", label=row["name"] or row["id"]) for row in rows]
    return [MapLayer(layer.name, "Town", features, "circle", layer.colour, 6)] if features else []


def _unlabelled(layer: MapLayer) -> MapLayer:
    return replace(layer, features=[replace(each, label="") for each in layer.features])
