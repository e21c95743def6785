"""The master plan under other inputs: how it fares, and which of its first projects are chosen again."""

from collections.abc import Iterator
from dataclasses import replace

from optimisation.monitor import StoppedError
from optimisation.programme import search
from optimisation.programme.evaluate import evaluate
from optimisation.programme.pipes import PipeDesigner
from optimisation.programme.timing import Timer
from study.core.errors import InputError
from study.core.inputs import changes_since
from study.core.jobs import Job
from study.core.planner import Assessment, Choice, Uncertainty
from study.core.ranges import around, column_around
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import join_words
from study.core.views import shape_of
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.programme import ProgrammeSettings
from study.planners.sewers.ranges import UNCERTAINTY as OF_SEWERS
from study.region.programme import PROGRAMME
from study.region.programme.case import PlanCase, build_plan_case
from study.region.programme.decisions import limit_in_words
from study.region.programme.present import FIRST_YEARS, NPV, SAVING
from study.region.programme.projects import projects_of
from study.region.programme.results import PROJECTS, ProgrammeDetails, ProgrammeSummary
from study.region.programme.solve import resumed, search_options
from study.uncertainty import CHOICES, UncertaintyParameters, samples
from study.uncertainty.trials import Trial

NEARLY_ALWAYS_PERCENT = 90
_ON_SEWERS_AND_PLANTS = ("plant", "on-site", "sewer", "pump station")


def analyse(job: Job) -> Outcome:
    """Sample the master plan if it is named or is the latest plan, and otherwise a planner's plan."""
    named, inputs = UncertaintyParameters(job.parameters).planner, job.inputs
    latest = next(
        (run for run in reversed(list(inputs.state.runs.values())) if run.kind in (PLAN, PROGRAMME.name)),
        None,
    )
    is_latest = latest and latest.kind == PROGRAMME.name and job.planner in ("", latest.planner)
    if named != PROGRAMME.name and (named or not is_latest):
        return samples.analyse(job)
    plan = inputs.state.latest_run(kind=PROGRAMME.name, scenario=inputs.scenario_name)
    if plan is None or plan.status == "infeasible":
        raise InputError("There is no master plan yet. Make it first, with the programme tool.")
    if changes := changes_since(inputs, plan):
        raise InputError(
            f"Run {plan.id} is out of date: {join_words(changes, most=4)} changed. Make it again."
        )
    job.planner = inputs.run(plan.id).planner
    outcome = samples.sample(job, _ProgrammeTrial(inputs.unwatched(), plan))
    return replace(outcome, message=robustness_of(outcome))


def robustness_of(sampled: Outcome) -> str:
    """Say which of the first years' projects are chosen for those years in nearly every sample."""
    if not (rows := [row for row in sampled.tables[CHOICES.name] if row["in_plan"]]):
        return ""
    sure = [row["choice"] for row in rows if row["percent"] >= NEARLY_ALWAYS_PERCENT]
    unsure = [f"{row['choice']} ({row['percent']:.0f}%)" for row in rows if row["choice"] not in sure]
    words = (
        f"Of the {len(rows)} projects of the first {FIRST_YEARS} years, {len(sure)} are chosen again "
        f"in at least {NEARLY_ALWAYS_PERCENT}% of {sampled.summary['resolves']} samples"
    )
    words += f": {join_words(sure, most=30)}." if sure else "."
    return words + f" Less certain: {join_words(unsure, most=30)}." * bool(unsure)


class _ProgrammeTrial(Trial):
    @property
    def declared(self) -> Uncertainty:
        return _DECLARED

    def solve(self, job: Job) -> Outcome | None:
        """Search on from the plan and its baseline, with no annealing and without the sludge works."""
        case, kept = _case(job, self.plan), ProgrammeDetails.of(self.plan)
        starts = resumed(kept.baseline), resumed(kept.chosen)
        try:
            best = search.solve(
                case.problem, replace(search_options(job), starts=starts, asks_why=False), job.monitor
            ).best
        except (StoppedError, search.NoBaselineError):
            return None
        if not best.keeps_limits:
            return None
        projects = projects_of(case, evaluate(case.problem, best.programme), ())
        npv = best.npv + ProgrammeSummary.of(self.plan).sludge_npv
        return Outcome(
            objective=npv, tables={PROJECTS.name: projects}, summary={"years": [{"year": case.first_year}]}
        )


def _case(job: Job, plan: Run) -> PlanCase:
    return build_plan_case(job, on_site=ProgrammeDetails.of(plan).on_site)


def _assess(job: Job, plan: Run) -> Assessment:
    """Keep the layout and its years, and size every project again. The sludge works' part stays as it is."""
    case, kept, summary = _case(job, plan), ProgrammeDetails.of(plan), ProgrammeSummary.of(plan)
    timer, pipes, heading = (
        Timer(case.problem),
        PipeDesigner(case.problem.network),
        f"{NPV} ({job.inputs.currency})",
    )
    chosen, usual = (pipes.lay(resumed(each).layout) for each in (kept.chosen, kept.baseline))
    if chosen is None or usual is None:
        return Assessment(None, ("No pipe fits",), heading)
    years = timer.at_once()
    years[:-1] = kept.chosen.years
    timed, baseline = timer.price(chosen, years), timer.ruled({}).price(usual, timer.at_once())
    breaches = evaluate(case.problem, timer.programme(timed)).breaches if timed.excess else []
    broken = dict.fromkeys(limit_in_words(case, each) for each in breaches)
    npv = timed.npv + summary.sludge_npv
    figures = {NPV: npv / 1e6, SAVING: (baseline.npv - npv) / 1e6}
    return Assessment(npv, tuple(each[:1].upper() + each[1:] for each in broken), heading, figures=figures)


def _first_projects(outcome: Outcome) -> Iterator[Choice]:
    end = outcome.summary["years"][0]["year"] + FIRST_YEARS
    for row in outcome.tables[PROJECTS.name]:
        if row["year"] < end and row["asset"] in _ON_SEWERS_AND_PLANTS:
            yield Choice("project", row["code"], shape_of(row))


_DECLARED = Uncertainty(
    ranges=(
        *OF_SEWERS.ranges,
        around(ProgrammeSettings.plant_life_years, 20),
        column_around(EXISTING_PLANTS, "running_per_year", 15),
        column_around(EXISTING_PLANTS, "renewal_cost", 30),
    ),
    assess=_assess,
    choices=_first_projects,
    samples=40,
    resolves=20,
)
