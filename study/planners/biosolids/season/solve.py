"""Solve a season."""

from contextlib import suppress
from dataclasses import replace

from optimisation.biosolids.front import FrontOptions
from optimisation.biosolids.season import solver
from optimisation.monitor import PROVEN_GAP, StoppedError, relative_gap
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import join_words
from study.core.views import format_value
from study.planners.biosolids.fit import warn_outside_fit
from study.planners.biosolids.forcing import why_not_in_season
from study.planners.biosolids.layers import FIELDS
from study.planners.biosolids.season.checks import caveats, refusals
from study.planners.biosolids.season.diagnosis import contractor_obstacle, describe_shortage
from study.planners.biosolids.season.outcome import describe_season
from study.planners.biosolids.season.problem import Season, build_season
from study.planners.biosolids.season.results import SEASON_DAYS
from study.planners.biosolids.settings import BiosolidsSettings
from study.planners.biosolids.summary import FrontSummary
from study.planners.biosolids.traffic import with_traffic
from study.planners.biosolids.units import Units
from study.planners.biosolids.verdict import no_plan, stopped_without_plan, with_verdict

_POINTS, _GAP = 5, 0.01
_ONLY_WHOLE_LOADS = "The cake fits only if loads are split. Add a field, some storage or an outlet."


def solve_season(job: Job) -> Outcome:
    if job.solver == "sos2":
        raise InputError("The sos2 solver has no land rules, store or second plant. Use exact for a season.")
    season, settings, monitor = build_season(job), BiosolidsSettings(job.inputs.settings), job.monitor
    if obstacle := contractor_obstacle(season):
        return no_plan(f"No plan exists. {obstacle}")
    job.warn(*caveats(season))
    options = FrontOptions(
        method=settings.method,
        points=settings.points or _POINTS,
        gap=_GAP if settings.gap is None else settings.gap,
        seed=job.seed,
    )
    job.show_progress(lambda front: describe_season(season, front))
    monitor.restart_clock()
    front = solver.solve(season.problem, options, monitor)
    seconds = monitor.seconds
    if not front.points and not front.complete:
        return stopped_without_plan(job)
    if not front.points and season.problem.land.least_t:
        return no_plan(why_not_in_season(season.problem, job.inputs.rows(FIELDS)))
    if not front.points:
        reasons = [*refusals(season), *(_shortage(job, season) or [])] or [_ONLY_WHOLE_LOADS]
        return replace(
            no_plan(" ".join(["No plan was found, and there is no outlet.", *reasons])), seconds=seconds
        )
    outcome = with_traffic(job, describe_season(season, front), season.hauls)
    days = outcome.tables[SEASON_DAYS.name]
    _warn_outside_fit(job, season, outcome)
    _explain_outlet(job, season, outcome.tables["front"][-1]["outlet_t"])
    outcome = with_verdict(job, outcome, front.complete, [row["odour"] for row in days])
    message = " ".join([*refusals(season), outcome.message]).strip()
    # The bound does not cover plans that leave other part loads in store, so none is called optimal.
    return replace(
        outcome, status="feasible", seconds=seconds, message=message, verdict=_verdict(season, outcome)
    )


def _verdict(season: Season, outcome: Outcome) -> str:
    summary, rules = FrontSummary.of(outcome), "no land rules"
    if season.book:
        checked, unchecked = (
            join_words(each, most=20) for each in (summary.rules_checked, summary.rules_not_checked)
        )
        rules = f"keeps the {season.book.name.upper()} rules on {checked}. Not checked: {unchecked}"
    if outcome.objective is None or outcome.bound is None:
        return f"No bound proven; {rules}"
    percent = format_value(100 * max(relative_gap(outcome.objective, outcome.bound), PROVEN_GAP), 2)
    return f"Within {percent}% of the bound for these recipes; {rules}"


def _shortage(job: Job, season: Season) -> list[str] | None:
    """None if there was no time to find out."""
    job.monitor.report("Finding what is lacking")
    with suppress(StoppedError):
        return describe_shortage(season, job.monitor)
    return None


def _explain_outlet(job: Job, season: Season, wet_t: float) -> None:
    if not wet_t:
        return
    is_banned = BiosolidsSettings(job.inputs.settings).spreading_banned
    reasons = ["Spreading is banned."] if is_banned else _shortage(job, season)
    if reasons == [] and not refusals(season):
        reasons = ["The land could take it, but at more cost or in part loads."]
    job.warn(
        " ".join(
            [
                f"The cheapest plan sends {Units(season.units).text(wet_t, 'wet t')} to the outlet.",
                *(reasons or []),
            ]
        )
    )


def _warn_outside_fit(job: Job, season: Season, outcome: Outcome) -> None:
    processing = season.problem.sources[0].processing
    days, plant = processing.days, processing.plant
    weather = [
        {"date": date.isoformat(), "temperature_c": days.temperature_c[day], "presses": days.presses[day]}
        for day, date in enumerate(season.dates)
    ]
    planned = [
        {**row, "blanket_m": plant.blanket_m + plant.blanket_per_centrifuge_m * row["centrifuges"]}
        for row in outcome.tables[SEASON_DAYS.name]
    ]
    warn_outside_fit(job, weather, planned)
