"""What a report is about: the plans, their findings, and the runs that bear on them."""

from dataclasses import dataclass, replace

from study import catalogue
from study.core.errors import InputError
from study.core.findings import Finding
from study.core.jobs import Control, Job
from study.core.runs import PLAN, Run
from study.core.schema import REPEATED
from study.core.verdicts import staleness_of
from study.core.views import Focus, View
from study.document import Study
from study.region import COMPARE_OPTIONS, SUMMARY
from study.region.options import gather_options, preferred_option
from study.region.programme import current_programme
from study.region.programme.results import ProgrammeSummary
from study.region.totals import RegionSummary
from study.reporting.presenting import view_of, with_ranges
from study.reporting.report.sections import PLANNERS
from study.reporting.wording import changes_in_labels
from study.uncertainty import samples_of


@dataclass(frozen=True)
class Plan:
    run: Run
    view: View
    finding: Finding
    samples: Run | None
    """Its latest uncertainty run, if that is current."""
    staleness: str

    @property
    def topic(self) -> str:
        return catalogue.planner(self.run.planner).title


@dataclass(frozen=True)
class Subject:
    study: Study
    plans: list[Plan]
    """In the chain's order."""
    totals: Run | None
    """The regional summary, if it is current and adds up these very plans."""
    programme: Run | None = None
    """The master plan, if it is current and the sewer plan is its final state."""
    options: Run | None = None
    """The latest comparison of whole-region options."""


def subject_of(study: Study, planner: str | None, shown: Run | None, focus: Focus | None) -> Subject:
    latest = [study.latest_plan(planner)] if planner else _latest_plans(study)
    runs = [
        shown if shown and (shown.kind, shown.planner) == (PLAN, run.planner) else run
        for run in latest
        if run
    ]
    if not runs:
        raise InputError("There is no plan to report on. Solve first.")
    totals = None if planner else _totals(study, runs)
    point = totals and totals.parameters.get("point")
    added_up = Focus({"point": point - 1} if point else {})
    plans = []
    for run in runs:
        looked_at = focus if focus and run is shown else Focus()
        chosen = looked_at.choices
        plans.append(_plan(study, run, replace(looked_at, choices={**added_up.choices, **chosen})))
        if "point" in chosen and chosen["point"] + 1 != (point or len(run.tables["front"])):
            totals = None
    if planner:
        return Subject(study, plans, totals)
    programme = current_programme(study.inputs(_scenario_reported(study)))
    sewers = next((run.created for run in runs if run.planner == "sewers"), None)
    is_reported = programme and ProgrammeSummary.of(programme).sewers_plan == sewers
    return Subject(study, plans, totals, programme if is_reported else None, _options(study))


def _scenario_reported(study: Study) -> str:
    """Return the preferred option; else the study as entered, if planned; else the latest planned."""
    preferred, latest = preferred_option(study.inputs()), study.state.latest_run(kind=SUMMARY.name)
    if preferred and not study.state.latest_run(kind=SUMMARY.name, scenario=preferred):
        raise InputError(
            f"The preferred option, {preferred}, has not been planned. Plan the whole region with it."
        )
    if preferred or latest is None or study.state.latest_run(kind=SUMMARY.name, scenario=""):
        return preferred
    return latest.scenario if latest.scenario in study.state.scenarios else ""


def _options(study: Study) -> Run | None:
    """Gather the latest comparison's options afresh, so that their marks follow the study as it is now."""
    if (latest := study.state.latest_run(kind=COMPARE_OPTIONS.name)) is None:
        return None
    names = [
        row["scenario"] or "-"
        for row in latest.summary["plans"]
        if row["scenario"] in (None, *study.state.scenarios)
    ]
    job = Job(
        study.inputs(), Control(), "", COMPARE_OPTIONS.name, parameters={"scenarios": REPEATED.join(names)}
    )
    return job.record(gather_options(job)) if len(names) > 1 else None


def _latest_plans(study: Study) -> list[Run | None]:
    """Return the plans of the option that is reported or, if the user has solved since, the latest ones."""
    scenario = _scenario_reported(study)
    latest, totals = (
        [study.latest_plan(name) for name in PLANNERS],
        study.state.latest_run(kind=SUMMARY.name, scenario=scenario),
    )
    newest = study.state.latest_run(kind=SUMMARY.name)
    if totals and newest and (scenario or study.state.latest_run(kind=COMPARE_OPTIONS.name)):
        latest = [study.inputs(scenario).latest_plan(name) for name in PLANNERS]
    if (
        totals
        and newest
        and all(run.id < newest.id for run in latest if run)
        and not study.changes_since(totals)
    ):
        numbers = RegionSummary.of(totals).runs
        return [
            study.state.runs[numbers[name]] if name in numbers else run
            for name, run in zip(PLANNERS, latest, strict=True)
        ]
    return latest


def _totals(study: Study, runs: list[Run]) -> Run | None:
    totals = study.state.latest_run(kind=SUMMARY.name, scenario=_scenario_reported(study))
    feasible = {run.planner: run.id for run in runs if run.status != "infeasible"}
    return (
        totals
        if totals and RegionSummary.of(totals).runs == feasible and not study.changes_since(totals)
        else None
    )


def _plan(study: Study, run: Run, focus: Focus) -> Plan:
    view, inputs = view_of(run, focus), study.inputs()
    # The samples are of the plan that a run opens on, and say nothing of another point of its front.
    is_sampled = all(each.chosen == len(each.options) - 1 for each in view.selectors if each.name == "point")
    if samples := samples_of(run, inputs) if is_sampled else None:
        notes = ["The ranges in brackets hold eight samples in ten.", *view.notes]
        view = replace(with_ranges(view, run, inputs), notes=notes)
    staleness = staleness_of(changes_in_labels(study.changes_since(run)))
    return Plan(run, view, _finding(run, view), samples, staleness)


def _finding(run: Run, view: View) -> Finding:
    if run.status == "infeasible":
        return Finding(action="No plan was found that keeps every limit, so none is recommended.")
    if conclude := catalogue.planner(run.planner).conclude:
        return conclude(run, view)
    return Finding(action="The plan is as shown.", figures=view.figures, charts=view.charts[:1])
