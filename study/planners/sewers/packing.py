"""Whole plans as compact JSON, for runs that hold several."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import shapely

from study.core.runs import Outcome, Run
from study.core.schema import Rows
from study.planners.sewers.details import Columns, PackedPlan, PlanDetails
from study.planners.sewers.upgrading import upgrade


def by_column(rows: Rows) -> Columns:
    """Without shapes."""
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ()) if name != "geometry"}


def by_row(columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def packed(plan: Outcome) -> PackedPlan:
    tables = {name: by_column(rows) for name, rows in plan.tables.items()}
    return PackedPlan(summary={**plan.summary, "do_profile": []}, details=dict(plan.details), tables=tables)


def unpacked(run: Run, plan: PackedPlan) -> Run:
    """The run, as if it had made just this plan."""
    tables = {name: by_row(columns) for name, columns in plan.tables.items()}
    for sewer, section in zip(
        tables["sewers"], PlanDetails.model_validate(plan.details).sections, strict=True
    ):
        sewer["geometry"] = shapely.LineString(section.line)
    return upgrade(replace(run, summary=plan.summary, details=plan.details, tables=tables))
