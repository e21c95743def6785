"""The trucks of a biosolids plan, on the roads."""

from collections import defaultdict
from dataclasses import replace

from optimisation.units import DAYS_PER_YEAR
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.haulage.hauls import Hauls
from study.planners.haulage.traffic import drives_of, traffic_tables


def with_traffic(job: Job, outcome: Outcome, hauls: Hauls | None, only_plant: str = "") -> Outcome:
    """Add the tables of who is affected by the cheapest point. The planned days stand for the year."""
    cheapest = outcome.tables["front"][-1]
    trips: dict[tuple[str, str], float] = defaultdict(float)
    for row in (row for row in outcome.tables["shipments"] if row["point"] == cheapest["point"]):
        trips[only_plant or row["plant"], row["field"]] += row["loads"] * DAYS_PER_YEAR / cheapest["days"]
    routes = hauls.traced(list(trips)) if hauls and not job.inputs.is_varied else {}
    drives = [drive for pair, route in routes.items() for drive in drives_of(route, trips[pair])]
    return replace(outcome, tables={**outcome.tables, **traffic_tables(job.inputs, drives)})
