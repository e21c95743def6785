"""The dynamic run: as a tool of its own, and as the last check of a design."""

from dataclasses import replace

from optimisation.arrays import Floats
from optimisation.plant.kinetic.evaluate import Assessment, assess
from optimisation.plant.kinetic.problem import LIMITED, KineticDesign
from optimisation.plant.kinetic.running import PeriodFailedError
from optimisation.plant.kinetic.weather import DAYS, Fortnight, Weather, run_fortnight, usual_weather
from simulation.adm1.digester import NotConvergedError
from simulation.plant.dynamic import SAMPLES_PER_DAY
from study.core.errors import CancelledError, InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Rows, join_words
from study.planners.plant.details import PlantDetails
from study.planners.plant.kinetic.case import (
    KineticCase,
    build_kinetic_case,
    case_of_design,
    prepare_simulation,
)
from study.planners.plant.kinetic.diagnosis import no_steady_state
from study.planners.plant.kinetic.existing import existing_design
from study.planners.plant.labels import daily_finding, name_exceeded
from study.planners.plant.needs import missing_from_influent
from study.planners.plant.results import COURSE, DAILY_MEANS
from study.planners.plant.summary import DynamicSummary, PlantAdditions, PlantSummary
from study.planners.plant.works_settings import DynamicParameters, ExistingPlant

_NOT_INTEGRATED = (
    "The dynamic run could not be integrated, so it has no result. Check the sizes and the flows."
)
_GIVE_SIZES = "or give reactor_m3 and secondary_m2 of an existing plant"


def check_dynamically(job: Job) -> Outcome:
    if missing := missing_from_influent(job.inputs.unwatched()):
        raise InputError("\n".join(missing))
    given = DynamicParameters(job.parameters)
    case, design = _plant(job, given)
    if given.period and given.period not in case.ids:
        if given.period not in case.row_ids:
            known = join_words(case.row_ids, "or", most=8)
            raise InputError(f"The influent has no period {given.period}. Choose {known}.")
        case = case.with_rows([case.row_ids.index(given.period)])
    if not prepare_simulation(job):
        raise CancelledError("Cancelled. The study is as it was.")
    job.monitor.restart_clock()
    try:
        steady = assess(case.problem, design)
        fortnight = run_fortnight(case.problem, steady, _weather(case, steady, given))
    except PeriodFailedError as failure:
        return Outcome(status="infeasible", message=no_steady_state(case, failure.period))
    except NotConvergedError:
        return Outcome(status="infeasible", message=_NOT_INTEGRATED)
    summary = _summary(case, fortnight)
    finding = f"Through two weeks with daily peaks and a storm, the plant {daily_finding(summary)}"
    return Outcome(
        seconds=job.monitor.seconds,
        verdict=finding,
        message=f"{finding}.",
        is_doubtful=not summary.works,
        summary=summary.stored(),
        details=PlantDetails(limits_mg_l=dict(zip(LIMITED, case.whole.limits_mg_l, strict=True))).stored(),
        tables={DAILY_MEANS.name: _day_rows(case, fortnight), COURSE.name: _sample_rows(fortnight)},
    )


def with_dynamic_run(
    job: Job, case: KineticCase, steady: Assessment, outcome: Outcome
) -> tuple[Outcome, str]:
    """Return a design's outcome with the dynamic run added, and the clause that its verdict gains."""
    try:
        fortnight = run_fortnight(case.problem, steady, usual_weather(case.problem, steady))
    except NotConvergedError:
        job.warn(_NOT_INTEGRATED)
        return outcome, ", and was not checked through peaks and a storm"
    summary, works = _summary(case, fortnight), PlantSummary.of(outcome).works
    if works and not summary.works:
        job.warn(
            "No design was found that keeps every limit through peaks and a storm, so this one is sized at "
            "steady state. The tool dynamic-check shows where it falls short."
        )
    checked = PlantAdditions(works=works and summary.works, dynamic=summary).added_to(outcome)
    tables = {**outcome.tables, DAILY_MEANS.name: _day_rows(case, fortnight)}
    joint = "and" if works == summary.works else "but"
    return replace(checked, tables=tables), f", {joint} {daily_finding(summary)} through peaks and a storm"


def _plant(job: Job, given: DynamicParameters) -> tuple[KineticCase, KineticDesign]:
    if given.reactor_m3 and given.secondary_m2:
        return build_kinetic_case(job, is_new=False), existing_design(ExistingPlant(job.parameters))
    if given.reactor_m3 or given.secondary_m2 or given.primary_m3 or given.digester_m3:
        raise InputError(
            "An existing plant needs both reactor_m3 and secondary_m2. Give no size to run the design."
        )
    plan = job.inputs.latest_plan("plant")
    if plan is None or plan.status == "infeasible":
        raise InputError(f"There is no plant design. Solve the plant planner, {_GIVE_SIZES}.")
    if (design := PlantDetails.of(plan).kinetic_design) is None:
        raise InputError(f"The latest design is of the paper's model. Solve with `kinetic`, {_GIVE_SIZES}.")
    if changes := job.inputs.differences_from(plan):
        job.warn(
            f"The design was made before changes to {join_words(changes, most=4)}. Today's inputs were used."
        )
    return case_of_design(job, job.inputs.plan("plant")), design


def _weather(case: KineticCase, steady: Assessment, given: DynamicParameters) -> Weather:
    usual = usual_weather(case.problem, steady, case.ids.index(given.period) if given.period else None)
    dry_m3_d = float(case.problem.sewage.flow_m3_d[usual.period])
    return usual._replace(
        peak_factor=given.peak_factor or usual.peak_factor,
        storm_m3_d=given.storm_factor * dry_m3_d if given.storm_factor else usual.storm_m3_d,
    )


def _summary(case: KineticCase, fortnight: Fortnight) -> DynamicSummary:
    by_day, by_2h = (
        dict(zip(LIMITED, worst.tolist(), strict=True))
        for worst in (fortnight.worst_day_mg_l, fortnight.worst_2h_mg_l)
    )
    exceeds = [
        name for name, limit in zip(LIMITED, case.whole.limits_mg_l, strict=True) if by_day[name] > limit
    ]
    period = case.periods[fortnight.weather.period]
    return DynamicSummary(
        works=not exceeds,
        exceeds=exceeds,
        ammonia_worst_day_mg_l=by_day["ammonia"],
        ammonia_worst_2h_mg_l=by_2h["ammonia"],
        worst_day_mg_l=by_day,
        worst_2h_mg_l=by_2h,
        blanket_highest_m=fortnight.blanket_m.max(),
        period=period.id,
        temperature_c=period.temperature_c,
        peak_factor=fortnight.weather.peak_factor,
        storm_m3_d=fortnight.weather.storm_m3_d,
    )


def _day_rows(case: KineticCase, fortnight: Fortnight) -> Rows:
    flows = fortnight.inflow_m3_d.reshape(DAYS, -1).mean(axis=1)
    return [
        {"day": day, "flow_m3_d": flow_m3_d, **_strengths(means)}
        | {"exceeds": name_exceeded(dict(zip(LIMITED, means > case.whole.limits_mg_l, strict=True)))}
        for day, (flow_m3_d, means) in enumerate(zip(flows, fortnight.daily_mg_l, strict=True), 1)
    ]


def _sample_rows(fortnight: Fortnight) -> Rows:
    columns = (
        fortnight.inflow_m3_d,
        fortnight.effluent_mg_l,
        fortnight.course.mlss_mg_l,
        fortnight.blanket_m,
    )
    return [
        {"days": (sample + 0.5) / SAMPLES_PER_DAY, "flow_m3_d": flow_m3_d, **_strengths(effluent)}
        | {"mlss_mg_l": mlss_mg_l, "blanket_m": blanket_m}
        for sample, (flow_m3_d, effluent, mlss_mg_l, blanket_m) in enumerate(zip(*columns, strict=True))
    ]


def _strengths(mg_l: Floats) -> dict[str, float]:
    return {f"{name}_mg_l": value for name, value in zip(LIMITED, mg_l.tolist(), strict=True)}
