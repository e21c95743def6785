"""What every handover does: take a current plan, write rows, and record where they came from."""

from collections.abc import Mapping
from typing import Any

from study import catalogue
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.origins import Origin, origins_of
from study.core.runs import Run
from study.core.schema import Row, Rows, join_words
from study.core.sites import is_same_site, site_of
from study.core.state import State
from study.planners.codigestion.settings import BlendSettings

PLANT_COLUMN = "plant"
"""In the influent: the generator that is this plant, for a study with no sewer plan to say so."""


def source_plan(job: Job, planner: str) -> Run:
    run = job.inputs.plan(planner)
    if changes := job.inputs.under(run.scenario).differences_from(run):
        raise InputError(
            f"The {planner} plan is out of date ({join_words(changes, most=4)} changed). Solve it again."
        )
    return run


def rows_of(job: Job, layer: str) -> Rows:
    """As entered, whatever the scenario: a handover edits the study itself."""
    return job.inputs.state.rows(layer)


def hand_over(job: Job, run: Run, name: str, values: Mapping[str, Row], kept: Rows, **facts: Any) -> None:
    """Make the layer the `kept` rows, with `values` laid over them or added to them by key."""
    layer = catalogue.layer(name)
    rows = {layer.key_of(row): row for row in kept}
    rows |= {key: {**rows.get(key, {}), **cells} for key, cells in values.items()}
    job.replace_layer(layer, list(rows.values()))
    saved = {layer.key_of(row): row for row in job.edits.rows(name)}
    handed = {key: {column: saved[key][column] for column in cells} for key, cells in values.items()}
    origin = Origin(name, job.kind, run.planner, run.id, run.created, handed, job.parameters, facts)
    job.edits = job.edits.updated(records=origin.as_record())


def origin_by(job: Job, tool: str) -> Origin | None:
    return next((origin for origin in origins_of(job.inputs.state) if origin.tool == tool), None)


def digester_at(job: Job, site: Row) -> Row | None:
    return next(
        (row for row in rows_of(job, "digesters") if is_same_site(row, site) and not row["candidate"]), None
    )


def split_sludge(job: Job, site: Row, sludge: Row) -> tuple[dict[str, Row], dict[str, Row]]:
    """A plant's sludge as values for the digesters and for the generators.

    A digester at the site takes it as its own, as far as its load allows and its spare capacity stays
    free. The rest must be hauled, and so is a generator.
    """
    qualities = {name: value for name, value in sludge.items() if name != "volume_m3_d"}
    own: dict[str, Row] = {}
    m3_d = sludge["volume_m3_d"]
    if digester := digester_at(job, site):
        days = digester["hrt_min_days"] or BlendSettings(job.inputs.settings).hrt_min_days
        room = (
            digester["volume_m3"] / days - (digester["spare_m3_d"] or 0)
            if days and digester["volume_m3"]
            else m3_d
        )
        most_load = digester["olr_max"] or BlendSettings(job.inputs.settings).olr_max
        if most_load and digester["volume_m3"] and BlendSettings(job.inputs.settings).yields == "by_waste":
            room = min(room, 1000 * most_load * digester["volume_m3"] / sludge["cod_mg_l"])
        own_m3_d = max(0.0, min(m3_d, room))
        own[digester["id"]] = {
            "own_m3_d": own_m3_d,
            **{f"own_{name}": value for name, value in qualities.items()},
        }
        m3_d -= own_m3_d
    return own, {site["id"]: {**site_of(site), "kind": "sludge", **qualities, "volume_m3_d": m3_d}}


def plant_of_influent(state: State) -> str | None:
    named = {row.get(PLANT_COLUMN) for row in state.rows("influent")}
    return next((row["id"] for row in state.rows("generators") if named == {row["id"]}), None)
