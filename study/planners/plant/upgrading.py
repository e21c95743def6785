"""Give a plant design of an earlier release the keys and columns that today's have."""

from dataclasses import replace

from study.core.runs import Run
from study.core.schema import Rows
from study.planners.plant.labels import STREAM_NAMES
from study.planners.plant.results import OPERATION, STREAMS, TANKS
from study.planners.plant.tables import OPERATION_KEYS


def upgrade(run: Run) -> Run:
    summary, tables = dict(run.summary), dict(run.tables)
    summary.setdefault("investment", sum(row["investment"] for row in tables[TANKS.name]))
    if "operation" not in summary:
        tables[OPERATION.name] = _operation(run)
        summary["operation"] = [
            {key: row.get(key) for key in OPERATION_KEYS} for row in tables[OPERATION.name]
        ]
    return replace(run, summary=summary, tables=tables)


def _operation(run: Run) -> Rows:
    """Format 1 stored eq. 15's ratio as the sludge age. The true one follows from the streams."""
    streams = {(row["period"], row["stream"]): row for row in run.tables[STREAMS.name]}
    rows = []
    for row in run.tables[OPERATION.name]:
        liquor, *leaving = (
            streams[row["period"], STREAM_NAMES[name]]
            for name in ("reactor_out", "waste_sludge", "secondary_out")
        )
        leaving_g_d = sum(each["flow_m3_d"] * (each["tss_mg_l"] or 0) for each in leaving)
        held_g = run.summary["volumes_m3"]["reactor"] * (liquor["tss_mg_l"] or 0)
        true = {
            "mlss_mg_l": liquor["tss_mg_l"],
            "sludge_age_days": held_g / leaving_g_d if leaving_g_d else None,
        }
        rows.append({**row, "volume_over_waste_days": row["sludge_age_days"], **true})
    return rows
