"""What every handover does: take a current plan, write its values, and record where they came from.

A handover fills blank cells and adds rows. It changes or removes only what was itself derived.
"""

from collections.abc import Mapping
from typing import Any

from study import catalogue
from study.core.derived import Cells, Overrides, filled_in, stand_in_key
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.origins import Origin, entered_rows, recorded_origins
from study.core.runs import Run
from study.core.schema import Layer, Row, join_words
from study.planners.plant.layers import INFLUENT
from study.planners.register.sewage import PLANT_COLUMN, TO_INFLUENT


def source_plan(job: Job, planner: str) -> Run:
    run = job.inputs.plan(planner)
    if changes := job.inputs.under(run.scenario).differences_from(run):
        raise InputError(
            f"The {planner} plan is out of date ({join_words(changes, most=4)} changed). Solve it again."
        )
    return run


def hand_over(
    job: Job,
    run: Run,
    name: str,
    values: Cells,
    overrides: Overrides | None = None,
    *,
    is_partial: bool = False,
    emptied: Row | None = None,
    **facts: Any,
) -> None:
    """Put a plan's values into a layer, in place of all that was derived there before.

    Args:
        overrides: Entered amounts that the plan changes. The layer keeps them as entered.
        is_partial: Leave alone what other handovers have put into other rows.
        emptied: The amounts of a derived row that the plan no longer has, but that the user has edited.
    """
    layer, state, scenario = catalogue.layer(name), job.inputs.state, job.inputs.scenario_name
    earlier = [each for each in recorded_origins(state, name) if each.scenario == scenario]
    own_keys = {*values, *(key for each in earlier if each.tool == job.kind for key in each.handed)}
    entered = entered_rows(state, layer, own_keys if is_partial else None)
    rows, handed = filled_in(layer, entered, {**_left_behind(job, layer, entered, emptied), **values})
    origin = Origin(
        *(name, job.kind, run.planner, run.id, run.created, handed, job.parameters, facts),
        *(overrides or {}, scenario, is_partial),
    )
    job.edits = job.edits.updated(records=origin.as_record())
    job.dropped_records += [each.key for each in earlier if not is_partial and each.key != origin.key]
    if not scenario:
        _write(job, layer, rows)


def hand_over_from_register(job: Job, layer: Layer, values: Cells) -> None:
    """Write what the register implies into a layer, so that its table shows what the planners see."""
    if not job.inputs.scenario:
        rows, written = filled_in(layer, entered_rows(job.inputs.state, layer), values)
        job.edits = job.edits.updated(records={stand_in_key(layer.name, "register"): written})
        job.dropped_records += [each.key for each in job.inputs.origins(layer)]
        _write(job, layer, rows)


def _write(job: Job, layer: Layer, rows: list[Row]) -> None:
    """Rows keep their order, so that the same values again put no plan out of date."""
    places = {layer.key_of(row): at for at, row in enumerate(job.inputs.state.rows(layer.name))}
    stored = dict(zip(places, job.inputs.state.rows(layer.name), strict=False))
    declared = {column.name for column in layer.columns}

    def with_notes(row: Row) -> Row:
        notes = {
            name: value for name, value in stored.get(layer.key_of(row), {}).items() if name not in declared
        }
        return {**notes, **row}

    job.replace_layer(
        layer, sorted(map(with_notes, rows), key=lambda row: places.get(layer.key_of(row), len(places)))
    )


def _left_behind(job: Job, layer: Layer, entered: list[Row], emptied: Row | None) -> Mapping[str, Row]:
    """Return the rows that have lost their position with their derived values, as they were, but emptied."""
    unplaced = {row["id"] for row in entered if emptied and row["lon"] is None}
    return {
        row["id"]: {
            column.name: row[column.name] for column in layer.columns if row.get(column.name) is not None
        }
        | dict(emptied or {})
        for row in job.inputs.state.rows(layer.name)
        if unplaced and row["id"] in unplaced and row["lon"] is not None
    }


def origin_by(inputs: Inputs, tool: str) -> Origin | None:
    return next((origin for origin in inputs.origins() if origin.tool == tool), None)


def plant_of_influent(inputs: Inputs) -> str | None:
    """Return the id of the plant that the influent belongs to, if that is known."""
    named = {row.get(PLANT_COLUMN) for row in inputs.unwatched().rows(INFLUENT)}
    if len(named) == 1 and (key := named.pop()):
        return str(key)
    origin = origin_by(inputs, TO_INFLUENT)
    return origin.facts["site"] if origin else None
