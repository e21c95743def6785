"""Planners that lack data: why the whole region leaves them out, and how the others do without them."""

from collections.abc import Mapping
from dataclasses import replace

from study import catalogue
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.state import TERRAIN
from study.planners.biosolids.settings import BiosolidsSettings
from study.region.summary import summarise

_NO_TERRAIN = (
    "There is no terrain, so no sewer is laid out or priced, and no river is checked. "
    "Give an elevation raster to the propose-region tool."
)


def reasons_to_skip(inputs: Inputs) -> dict[str, str]:
    """What each planner that cannot be solved lacks, in the chain's order."""
    inputs, reasons = inputs.under("").unwatched(), {}
    for name in ("sewers", "plant", "codigestion", "biosolids"):
        try:
            missing = catalogue.planner(name).missing(inputs)
        except InputError as error:
            missing = [str(error)]
        if missing:
            reasons[name] = " ".join(missing)
    state = inputs.state
    if "sewers" in reasons and state.rows("towns") and not state.rows("plant_sites"):
        reasons |= {} if TERRAIN in state.assets else {"sewers": _NO_TERRAIN}
    return reasons


def describe_skipped(reasons: Mapping[str, str]) -> list[str]:
    return [f"{catalogue.planner(name).title}: skipped. {reason}" for name, reason in reasons.items()]


def summarise_with_skipped(job: Job) -> Outcome:
    """A total that lacks a planner must say so."""
    reasons = reasons_to_skip(job.inputs)
    job.warn(*describe_skipped(reasons))
    outcome = summarise(job)
    return replace(outcome, summary={**outcome.summary, "skipped": reasons})


def can_place_cake(inputs: Inputs) -> bool:
    has_dates = inputs.state.rows("days") or BiosolidsSettings(inputs.settings).start
    return bool(has_dates and inputs.state.rows("fields") and inputs.state.rows("haulers"))
