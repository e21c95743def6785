"""When the fields are full, one more tonne of digestate goes to the outlet, and must be priced so."""

from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.biosolids.ledger import point_of
from study.planners.biosolids.summary import FrontSummary
from study.planners.codigestion.settings import BlendSettings

_FULL_FROM = 0.02
"""The share of the cake that goes to the outlet. Less may be a last part load."""
_NEAR_ENOUGH = 0.01


def outlet_price(inputs: Inputs) -> float | None:
    """Return what a dry tonne costs at the outlet, lime included. None unless the fields are full."""
    plan = inputs.latest_plan("biosolids")
    if plan is None or plan.status == "infeasible" or not (cost := FrontSummary.of(plan).outlet_only_cost):
        return None
    point = point_of(inputs.run(plan.id), None)
    return float(cost / point["dry_t"]) if point["outlet_dry_t"] > _FULL_FROM * point["dry_t"] else None


def is_digestate_underpriced(inputs: Inputs) -> bool:
    """A price that was typed for each m³ is left alone."""
    settings, price = BlendSettings(inputs.settings), outlet_price(inputs)
    if price is None or settings.digestate_cost_per_m3 is not None:
        return False
    charged = settings.disposal_per_dry_t + settings.digestate_surcharge_per_dry_t
    return settings.spreads_digestate or charged < (1 - _NEAR_ENOUGH) * price


def price_digestate(job: Job) -> Outcome:
    if (price := outlet_price(job.inputs)) is None:
        raise InputError("No biosolids plan sends cake to the outlet, so digestate keeps its price.")
    surcharge = max(price - BlendSettings(job.inputs.settings).disposal_per_dry_t, 0.0)
    values = {
        BlendSettings.digestate_is_spread: False,
        BlendSettings.digestate_surcharge_per_dry_t: round(surcharge, 1),
    }
    if scenario := job.inputs.scenario:
        settings = {**scenario.settings, **{each.name: value for each, value in values.items()}}
        job.edits = job.edits.updated(
            scenarios={scenario.name: scenario.model_copy(update={"settings": settings})}
        )
    else:
        for setting, value in values.items():
            job.set(setting, value)
    return Outcome(
        message=f"The fields are full, so more digestate costs {price:,.0f} {job.inputs.currency} "
        f"a dry tonne. If you add fields, turn {BlendSettings.digestate_is_spread.name} on again."
    )
