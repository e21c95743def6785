"""How good a run is known to be, and whether it still holds, in words."""

from collections.abc import Sequence

from study.core.runs import PLAN, Outcome, Run
from study.core.schema import join_words
from study.core.views import format_value


def verdict_of(run: Run) -> str:
    """How good the plan is known to be, and what was checked."""
    return (run.verdict or optimality_of(run)) if run.kind == PLAN else run.verdict


def uncapitalised(sentence: str) -> str:
    """For use inside another sentence. Names such as ADM1 keep their case."""
    return sentence[:1].lower() + sentence[1:]


def optimality_of(run: Outcome) -> str:
    """What the status and the bound alone say. A planner extends it to make `Outcome.verdict`."""
    if run.status == "infeasible":
        return "Breaks limits" if run.tables else "No feasible plan"
    if run.status == "optimal":
        return "Proven optimal"
    if run.gap is None:
        return "Feasible; no bound proven"
    return f"Within {format_value(100 * run.gap, 2)}% of the best possible"


def staleness_of(changes: Sequence[str]) -> str:
    return f"Out of date: {join_words(changes, most=4)} changed after this run." if changes else ""
