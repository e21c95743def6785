"""Feed a schedule's costs back to the plan."""

from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.codigestion.layers import HAUL_FACTORS
from study.planners.codigestion.schedule import SCHEDULE_TOOL, STORES


def feed_back(job: Job) -> Outcome:
    """Write each scheduled generator's factor. Those of other generators stay as they are."""
    runs = [run for run in job.inputs.state.runs.values() if run.kind == SCHEDULE_TOOL.name]
    if not runs:
        raise InputError("There is no truck schedule yet. Make one first.")
    latest = max(runs, key=lambda run: run.id)
    found = {row["id"]: row["haul_factor"] for row in latest.tables[STORES.name] if row["haul_factor"]}
    if not found:
        raise InputError(
            f"Schedule {latest.id} has no haulage that the plan priced by time and distance. "
            "Clear the haulage tariffs, solve, and make the schedule again."
        )
    factors = {row["id"]: row["factor"] for row in job.inputs.under("").rows(HAUL_FACTORS)} | found
    job.replace_layer(
        HAUL_FACTORS, [{"id": key, "factor": round(factor, 3)} for key, factor in factors.items()]
    )
    return Outcome(
        message=f"The haulage of {len(found)} generators is now priced as in schedule {latest.id}, at "
        f"{min(found.values()):.2f} to {max(found.values()):.2f} times the estimate. Solve again."
    )
