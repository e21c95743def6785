"""What a schedule lacks, each with what would mend it."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from optimisation.codigestion.schedule.problem import Activity
from optimisation.codigestion.schedule.solve import Schedule, undrivable
from optimisation.codigestion.schedule.visits import days_to_next_working_day
from study.core.schema import Rows, join_words
from study.core.views import format_value
from study.planners.codigestion.problem import Case

_FULL_BAY = 0.8
"""Of its opening hours, on its busiest day."""


def shortfalls(case: Case, schedule: Schedule, windows: Rows, trucks_needed: int | None) -> list[str]:
    sentences = []
    if trucks_needed:
        sentences.append(
            f"The fleet is short: it has {schedule.trucks}, and the loads need {trucks_needed} trucks."
        )
    if pairs := [
        f"{case.generators[w]['id']} → {case.digesters[r]['id']}" for w, r in undrivable(schedule.problem)
    ]:
        sentences.append(
            "Hours are short: no trip fits the shift, the breaks, the opening hours and the school hours for "
            f"{join_words(pairs)}. Lengthen the shift or the opening hours."
        )
    if lacking := list(_stores(case, schedule)):
        sentences += [*lacking, *_bays(case, schedule)]
    broken = [row for row in windows if row["state"] == "broken"]
    if limits := [
        f"{row['limit']} at {row['id']} by {format_value(row['beyond_percent'], 2)}%" for row in broken
    ]:
        sentences.append(
            f"In its worst window the blend passes {join_words(limits, most=8)}. "
            "Allow a wider tolerance, more storage or a smaller load."
        )
    return sentences


def _stores(case: Case, schedule: Schedule) -> Iterator[str]:
    problem, audit, ids = schedule.problem, schedule.audit, [row["id"] for row in case.generators]
    gap = max(int(days_to_next_working_day(problem).max()), int(problem.working.argmax()) + 1)
    least_m3 = gap * problem.sent_m3_d
    if overflowing := np.flatnonzero(audit.overflow_m3).tolist():
        amounts = (f"{ids[at]} by {format_value(audit.overflow_m3[at])} m³" for at in overflowing)
        yield f"Storage is short at {join_words(amounts, most=8)}."
    if hopeless := [
        f"{ids[at]} to {math.ceil(least_m3[at])}"
        for at in overflowing
        if least_m3[at] > problem.storage_m3[at]
    ]:
        yield (
            f"No truck comes for up to {gap} days, so those stores overflow whatever the fleet does. "
            f"Raise storage_m3 at {join_words(hopeless, most=8)}, or add working days."
        )
    if spoiling := np.flatnonzero(audit.spoilt_m3).tolist():
        yield f"The waste of {join_words((ids[at] for at in spoiling), most=8)} waits longer than it keeps."
    if hopeless := [ids[at] for at in spoiling if problem.keeps_days[at] < gap]:
        yield (
            f"No truck comes for up to {gap} days. Add working days, or cool the store and raise "
            f"max_storage_days at {join_words(hopeless, most=8)} to {gap}."
        )


def _bays(case: Case, schedule: Schedule) -> Iterator[str]:
    problem = schedule.problem
    turns = Counter(
        (step.place - problem.place_of(0), duty.day)
        for duty in schedule.duties
        for step in duty.steps
        if step.activity == Activity.UNLOAD
    )
    open_minutes = problem.bays * np.diff(problem.opening).ravel()
    full = {
        at
        for (at, _), count in turns.items()
        if count * problem.times.unloading >= _FULL_BAY * open_minutes[at]
    }
    if full:
        sites = join_words(case.digesters[at]["id"] for at in sorted(full))
        yield f"The bays at {sites} are full. Raise bays in the digesters layer, or open for longer."
