"""Give a schedule of an earlier release the keys and tables that today's have."""

from dataclasses import replace

from study.core.runs import Run
from study.planners.codigestion.schedule import DRIVES, DUTIES, LOADS, STORES


def upgrade(run: Run) -> Run:
    """Each of its loads was one trip. Its empty runs were not kept, so it has no totals and no duties."""
    if "truck_km" in run.summary:
        return run
    blank_load, blank_store = (
        dict.fromkeys(each.name for each in layer.columns) for layer in (LOADS, STORES)
    )
    tables = {
        LOADS.name: [
            {**blank_load, **row, "trip": number, "stop": 1}
            for number, row in enumerate(run.tables[LOADS.name], 1)
        ],
        STORES.name: [{**blank_store, **row} for row in run.tables[STORES.name]],
    }
    totals = dict.fromkeys(("truck_km", "truck_hours", "cost", "planned_cost"))
    return replace(
        run,
        summary={**run.summary, **tables, **totals, "trips": len(tables[LOADS.name])},
        tables={**run.tables, **tables, DUTIES.name: [], DRIVES.name: []},
    )
