"""A plant, at its set points, on every row of a long influent."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimisation.monitor import StoppedError
from optimisation.plant.kinetic.evaluate import Assessment, assess
from optimisation.plant.kinetic.running import PeriodFailedError
from optimisation.units import DAYS_PER_YEAR
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.plant.kinetic.case import KineticCase
from study.planners.plant.kinetic.outcome import effluent_row
from study.planners.plant.needs import name_periods
from study.planners.plant.results import DAYS
from study.planners.plant.summary import EveryDay, PlantAdditions, PlantSummary
from study.planners.plant.tables import StreamTable


@dataclass(frozen=True)
class Days:
    rows: list[dict[str, Any]]
    hardest: dict[str, tuple[float, int]]
    """By check: its highest use, and the row on which that falls."""


def run_days(job: Job, case: KineticCase, assessed: Assessment) -> Days:
    """Each day starts from the period that stands for it. Cancel raises `StoppedError`."""
    rows, hardest = [], dict[str, tuple[float, int]]()
    for row, (key, stand_in) in enumerate(zip(case.row_ids, case.stand_ins, strict=True)):
        if job.monitor.cancelled:
            raise StoppedError
        job.monitor.report("Checking every day", row / len(case.row_ids))
        sewage = case.whole.sewage.only([row])
        about = dict.fromkeys(column.name for column in DAYS.columns) | {"period": key, "operable": False}
        about |= {"stand_in": case.periods[stand_in].id, "flow_m3_d": sewage.flow_m3_d[0]}
        try:
            day = assess(
                replace(case.whole, sewage=sewage), assessed.design, [assessed.operated.periods[stand_in]]
            )
        except PeriodFailedError:
            rows.append(about)
            continue
        for check in day.rules + day.limits:
            hardest[check.name] = max(hardest.get(check.name, (-np.inf, row)), (float(check.use[0]), row))
        table = StreamTable([key], sewage.weights, day.operated.streams, sewage.bod_g_d)
        # One day alone would choose afresh between a press and a contractor.
        daily = {item: cost[0] for item, cost in day.costs.daily.items() if item != "contract_dewatering"}
        if not assessed.costs.investment["press"]:
            daily["contract_dewatering"] = (
                case.whole.prices.contractor_per_dry_t * table.averages()["cake"]["dry_t_d"]
            )
        found = {
            "flow_m3_d": about["flow_m3_d"],
            "operable": day.keeps_rules,
            "cost_per_day": sum(daily.values()),
        }
        rows.append(about | effluent_row(table, day.operated, 0, case.whole.limits_mg_l) | found)
    return Days(rows, hardest)


def with_days(job: Job, case: KineticCase, assessed: Assessment, days: Days, outcome: Outcome) -> Outcome:
    inoperable = [row["period"] for row in days.rows if not row["operable"]]
    above = [row["period"] for row in days.rows if row["exceeds"]]
    if inoperable:
        job.warn(f"The plant breaks a design rule, or has no steady state, in {name_periods(inoperable)}.")
    daily = [row["cost_per_day"] for row in days.rows]
    fixed = sum(assessed.costs.fixed.values())
    check = EveryDay(
        days=len(days.rows),
        above_a_limit=len(above),
        inoperable=inoperable,
        cost_per_year=None if None in daily else fixed + DAYS_PER_YEAR * case.whole.sewage.weights @ daily,
    )
    works = PlantSummary.of(outcome).works and not above and not inoperable
    checked = PlantAdditions(works=works, every_day=check).added_to(outcome)
    return replace(checked, tables={**outcome.tables, DAYS.name: days.rows})
