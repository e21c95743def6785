"""What a co-digestion plan hands over: digestate to place on fields."""

from study.core.derived import Cells, Overrides
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome, Run
from study.core.schema import Layer, Row, Rows, join_words
from study.core.sites import free_ids, is_same_site, site_of
from study.planners.biosolids.layers import DAYS, DEPOT
from study.planners.biosolids.season.needs import is_season
from study.planners.biosolids.settings import BiosolidsSettings
from study.planners.codigestion.cards import unbuilt_candidates
from study.planners.codigestion.summary import BlendSummary
from study.region.handing import hand_over, source_plan
from study.region.parameters import DigestateParameters

_RATE = "dry_solids_t_d"


def codigestion_to_biosolids(job: Job) -> Outcome:
    run, parameters = source_plan(job, "codigestion"), DigestateParameters(job.parameters)
    every, inputs = BlendSummary.of(run).balances, job.inputs
    if not (balances := [row for row in every if parameters.digester in (None, row["id"])]):
        known = join_words((row["id"] for row in every), "or")
        raise InputError(f"The co-digestion plan has no digester {parameters.digester}. Choose {known}.")
    if not inputs.rows(DAYS) and not BiosolidsSettings(inputs.settings).start:
        raise InputError("There are no days to plan. Set biosolids.start, or add rows to the days layer.")
    if parameters.pool and not is_season(inputs):
        return _pool_at_largest(job, run, balances)
    return _make_plants(job, run, balances)


def _make_plants(job: Job, run: Run, balances: Rows) -> Outcome:
    """Each digester is a plant with its own rate. Other plants keep theirs."""
    # If none is built they stay, as plants that make nothing, so that biosolids can say why it is skipped.
    unbuilt = unbuilt_candidates(run) if any(row["dry_t_d"] for row in balances) else set()
    plants, by_digester = (
        job.inputs.entered(DEPOT),
        {row["id"]: row for row in balances if row["id"] not in unbuilt},
    )
    # A plant keeps its id, which rows of the links layer may name, and its store and analysis.
    stored = {row["id"]: row for row in job.inputs.state.rows(DEPOT.name)}
    values: dict[str, Row] = {}
    for site in (row for row in run.tables["blends"] if row["id"] in by_digester):
        free = (row for row in plants if row["id"] not in values)
        plant = next((row for row in free if _is_at(stored.get(row["id"], row), site)), {})
        taken = [*plants, *values.values()]
        key = plant.get("id") or (
            next(free_ids("D", taken)) if site["id"] in {row["id"] for row in taken} else site["id"]
        )
        values[key] = {
            **(site_of(site) if plant.get("lon") is None else {}),
            "id": key,
            _RATE: by_digester[site["id"]]["dry_t_d"],
            **({} if plant.get("nitrogen_kg_t") else _nitrogen(job, by_digester[site["id"]])),
        }
    others = [row for row in plants if row["id"] not in values]
    total = sum(row["dry_t_d"] for row in balances)
    idle = {row["id"]: {_RATE: 0.0} for row in others if row[_RATE] is None and row["lon"] is not None}
    overrides = _rates_changed(DEPOT, plants, values)
    hand_over(
        job, run, DEPOT.name, values | idle, overrides, emptied={_RATE: 0.0}, digesters=list(by_digester)
    )
    if job.inputs.rows(DAYS):
        _hand_to_days(job, run, total + sum(row[_RATE] or 0.0 for row in others), list(by_digester))
    return Outcome(message=f"{total:,.2f} dry t of digestate a day now leave from {join_words(by_digester)}.")


def _hand_to_days(job: Job, run: Run, dry_t_d: float, digesters: list[str]) -> None:
    days = job.inputs.entered(DAYS)
    values = {row["date"]: {"date": row["date"], _RATE: dry_t_d} for row in days}
    hand_over(job, run, DAYS.name, values, _rates_changed(DAYS, days, values), digesters=digesters)


def _rates_changed(layer: Layer, rows: Rows, values: Cells) -> Overrides:
    """An entered rate stays in the layer, but the cake that is placed must be the cake that is made."""
    return {
        key: {_RATE: [row[_RATE], values[key][_RATE]]}
        for row in rows
        if (key := layer.key_of(row)) in values and row[_RATE] not in (None, values[key][_RATE])
    }


def _is_at(plant: Row, site: Row) -> bool:
    return is_same_site(plant, site) or (plant["id"] == site["id"] and None in (plant["lon"], site["lon"]))


def _nitrogen(job: Job, balance: Row) -> Row:
    """In kg/dry t. The cake keeps all the organic nitrogen, and the ammonia of the water left in it."""
    dry_t, ammonia_kg = balance["dry_t_d"], balance.get("ammonia_kg_d")
    if not dry_t or not balance.get("nitrogen_kg_d") or ammonia_kg is None:
        return {}
    water_t = dry_t * (100 / BiosolidsSettings(job.inputs.settings).own_solids_percent - 1)
    kept_kg = ammonia_kg * water_t / max(water_t, balance["digestate_m3_d"] - dry_t, 1e-9)
    total_kg = max(0.0, balance["nitrogen_kg_d"] - ammonia_kg) + kept_kg
    return {"nitrogen_kg_t": round(total_kg / dry_t, 2) or None, "ammonia_kg_t": round(kept_kg / dry_t, 2)}


def _pool_at_largest(job: Job, run: Run, balances: Rows) -> Outcome:
    """For the paper's model, which has one plant."""
    dry_t_d, largest = (
        sum(row["dry_t_d"] for row in balances),
        max(balances, key=lambda row: row["dry_t_d"])["id"],
    )
    site = next(row for row in run.tables["blends"] if row["id"] == largest)
    _hand_to_days(job, run, dry_t_d, [row["id"] for row in balances])
    if entered := job.inputs.entered(DEPOT):
        largest = entered[0]["id"]
    if site["lon"] is not None:
        hand_over(
            job, run, DEPOT.name, {largest: {**site_of(site), "id": largest, "name": site["name"] or largest}}
        )
    if len(balances) > 1:
        job.warn(f"All the digestate is taken to leave from {largest}. Carrying it there is not counted.")
    return Outcome(message=f"Each day now has {dry_t_d:,.2f} dry t of digestate, leaving from {largest}.")
