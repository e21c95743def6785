"""Planners that lack data: why the whole region leaves them out, and how the others do without them."""

from collections.abc import Mapping

from study import catalogue
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.state import TERRAIN
from study.planners.biosolids.layers import DAYS, FIELDS, HAULERS
from study.planners.biosolids.settings import BiosolidsSettings

_NO_TERRAIN = (
    "There is no terrain, so no sewer is laid out or priced, and no river is checked. "
    "Give an elevation raster to the propose-region tool."
)


def reasons_to_skip(inputs: Inputs) -> dict[str, str]:
    """What each planner that cannot be solved lacks, in the chain's order."""
    inputs, reasons = inputs.unwatched(), {}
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


def can_place_cake(inputs: Inputs) -> bool:
    has_dates = inputs.rows(DAYS) or BiosolidsSettings(inputs.settings).start
    return bool(has_dates and inputs.rows(FIELDS) and inputs.rows(HAULERS))
