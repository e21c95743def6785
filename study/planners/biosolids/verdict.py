"""How a search for a front ended."""

from collections.abc import Sequence
from dataclasses import replace

from optimisation.biosolids.thresholds import TOP_SCORE
from optimisation.monitor import PROVEN_GAP
from study.core.errors import CancelledError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.biosolids.summary import FrontSummary


def no_plan(message: str) -> Outcome:
    return Outcome(
        status="infeasible", message=message, summary=FrontSummary(front=[], cost_per_point=None).stored()
    )


def stopped_without_plan(job: Job) -> Outcome:
    if job.monitor.cancelled:
        raise CancelledError("Cancelled before any plan was found.")
    return no_plan("No plan was found in the time allowed, though one may exist. Allow more time.")


def with_verdict(job: Job, outcome: Outcome, is_complete: bool, scores: Sequence[float]) -> Outcome:
    """The outcome with its status. Warns if any of the daily `scores` is off the inspectors' scale."""
    if min(scores) < 0 or max(scores) > TOP_SCORE:
        job.warn(
            f"The odour model gives daily scores from {min(scores):.1f} to {max(scores):.1f}. Inspectors "
            "score from 0 to 9, so read those beyond as relative."
        )
    # Rounding must not cost a search that stopped just at the proven gap its verdict.
    proven = all(
        row["gap"] is not None and row["gap"] <= 1.001 * PROVEN_GAP for row in outcome.tables["front"]
    )
    return replace(
        outcome,
        status="optimal" if is_complete and proven else "feasible",
        message="" if is_complete else "The search was stopped, so the front is incomplete.",
    )
