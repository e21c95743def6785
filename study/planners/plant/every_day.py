"""Check a design, made for a few periods, against every row of a long influent."""

from dataclasses import replace
from typing import Any

import numpy as np

from optimisation.monitor import StoppedError
from optimisation.plant.evaluate import evaluate
from optimisation.plant.problem import Design
from optimisation.units import DAYS_PER_YEAR
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.plant.needs import name_periods
from study.planners.plant.outcome import effluent_row, stream_table
from study.planners.plant.problem import Case
from study.planners.plant.results import DAYS
from study.planners.plant.summary import EveryDay, PlantAdditions


def with_every_day(job: Job, case: Case, design: Design, outcome: Outcome) -> Outcome:
    try:
        rows, capital = _run_days(job, case, design)
    except StoppedError:
        job.warn("Cancelled before the design was checked against every day.")
        return outcome
    weights = case.series.weights
    operable = [(row, weight) for row, weight in zip(rows, weights, strict=True) if row["operable"]]
    inoperable = [row["period"] for row in rows if not row["operable"]]
    if inoperable:
        job.warn(
            f"No way was found to run this plant within its retention limits in {name_periods(inoperable)}. "
            "Raise plant.periods, or allow more bypass."
        )
    running = sum(weight * row["cost_per_day"] for row, weight in operable)
    check = EveryDay(
        days=len(rows),
        above_a_limit=sum(bool(row["exceeds"]) for row, _ in operable),
        inoperable=inoperable,
        cost_per_year=None if inoperable else capital + DAYS_PER_YEAR * running,
    )
    return replace(
        PlantAdditions(every_day=check).added_to(outcome), tables={**outcome.tables, DAYS.name: rows}
    )


def _run_days(job: Job, case: Case, design: Design) -> tuple[list[dict[str, Any]], float]:
    """A row for each day, and the yearly cost of the capital."""
    from optimisation.plant.recheck import operate

    stand_ins, period_ids = case.reduction.stand_ins.tolist(), case.period_ids
    rows, capital = [], 0.0
    for day, operation in enumerate(operate(case.series, design, stand_ins, job.monitor)):
        if job.monitor.cancelled:
            raise StoppedError
        row: dict[str, Any] = dict.fromkeys(column.name for column in DAYS.columns)
        if operation is not None:
            evaluation = evaluate(case.series.only([day]), replace(design, operations=(operation,)))
            if evaluation.breaches:
                raise AssertionError(f"Day {case.influent.ids[day]} failed its check: {evaluation.breaches}")
            capital = case.series.prices.capital_recovery_factor * sum(evaluation.investment.values())
            (state,) = evaluation.periods
            table = stream_table(case, [day], np.ones(1), evaluation)
            row |= effluent_row(table, 0, state) | {"cost_per_day": sum(state.costs_per_day.values())}
        about = {
            "period": case.influent.ids[day],
            "stand_in": period_ids[stand_ins[day]],
            "operable": bool(operation),
        }
        rows.append(row | about | {"flow_m3_d": case.series.flow_m3_d[day]})
    return rows, capital
