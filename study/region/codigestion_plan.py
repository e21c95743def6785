"""What a co-digestion plan hands over: digestate to place on fields."""

from study.core.errors import InputError
from study.core.jobs import Job
from study.core.origins import origins_of
from study.core.runs import Outcome, Run
from study.core.schema import Row, Rows, join_words
from study.core.sites import free_ids, is_same_site, site_of
from study.planners.biosolids.season.needs import is_season
from study.planners.biosolids.settings import BiosolidsSettings
from study.planners.codigestion.cards import unbuilt_candidates
from study.region.handing import hand_over, rows_of, source_plan
from study.region.parameters import DigestateParameters


def codigestion_to_biosolids(job: Job) -> Outcome:
    run, parameters = source_plan(job, "codigestion"), DigestateParameters(job.parameters)
    balances = [row for row in run.summary["balances"] if parameters.digester in (None, row["id"])]
    if not balances:
        known = join_words((row["id"] for row in run.summary["balances"]), "or")
        raise InputError(f"The co-digestion plan has no digester {parameters.digester}. Choose {known}.")
    if not rows_of(job, "days") and not BiosolidsSettings(job.inputs.under("").settings).start:
        raise InputError("There are no days to plan. Set biosolids.start, or add rows to the days layer.")
    if parameters.pool and not is_season(job.inputs.under("")):
        return _pool_at_largest(job, run, balances)
    return _make_plants(job, run, balances)


def _make_plants(job: Job, run: Run, balances: Rows) -> Outcome:
    """Each digester is a plant with its own rate. Other plants stay, if they have a rate of their own."""
    # If none is built they stay, as plants that make nothing, so that biosolids can say why it is skipped.
    unbuilt = unbuilt_candidates(run) if any(row["dry_t_d"] for row in balances) else set()
    plants, digesters = (
        list(rows_of(job, "depot")),
        [row["id"] for row in balances if row["id"] not in unbuilt],
    )
    before = next((each.handed for each in origins_of(job.inputs.state) if each.layer == "depot"), {})
    handed: dict[str, Row] = {}
    for site in run.tables["blends"]:
        # A plant keeps its id, which rows of the links layer may name, and its store and analysis.
        plant = next((row for row in plants if row["id"] not in handed and _is_at(row, site)), None)
        balance = next((row for row in balances if row["id"] == site["id"]), None)
        if balance is None or site["id"] in unbuilt:
            handed |= {plant["id"]: {"dry_solids_t_d": 0.0}} if plant else {}
            continue
        if plant is None:
            is_taken = any(row["id"] == site["id"] for row in plants)
            plant = {**site_of(site), "id": next(free_ids("D", plants)) if is_taken else site["id"]}
            plants.append(plant)
        is_analysed = plant.get("nitrogen_kg_t") not in (
            None,
            before.get(plant["id"], {}).get("nitrogen_kg_t"),
        )
        handed[plant["id"]] = {
            "dry_solids_t_d": balance["dry_t_d"],
            **({} if is_analysed else _nitrogen(job, balance)),
        }
    kept = [
        row for row in plants if row["id"] in handed or (row["dry_solids_t_d"] and row["id"] not in before)
    ]
    hand_over(job, run, "depot", handed, kept, digesters=digesters)
    days, dry_t_d = rows_of(job, "days"), sum(row["dry_solids_t_d"] for row in job.edits.rows("depot"))
    if days:
        hand_over(
            job,
            run,
            "days",
            {row["date"]: {"dry_solids_t_d": dry_t_d} for row in days},
            days,
            digesters=digesters,
        )
    total = sum(row["dry_t_d"] for row in balances)
    return Outcome(message=f"{total:,.2f} dry t of digestate a day now leave from {join_words(digesters)}.")


def _is_at(plant: Row, site: Row) -> bool:
    return is_same_site(plant, site) or (plant["id"] == site["id"] and None in (plant["lon"], site["lon"]))


def _nitrogen(job: Job, balance: Row) -> Row:
    """In kg/dry t. The cake keeps all the organic nitrogen, and the ammonia of the water left in it."""
    dry_t, ammonia_kg = balance["dry_t_d"], balance.get("ammonia_kg_d")
    if not dry_t or not balance.get("nitrogen_kg_d") or ammonia_kg is None:
        return {}
    water_t = dry_t * (100 / BiosolidsSettings(job.inputs.under("").settings).own_solids_percent - 1)
    kept_kg = ammonia_kg * water_t / max(water_t, balance["digestate_m3_d"] - dry_t, 1e-9)
    total_kg = max(0.0, balance["nitrogen_kg_d"] - ammonia_kg) + kept_kg
    return {"nitrogen_kg_t": round(total_kg / dry_t, 2) or None, "ammonia_kg_t": round(kept_kg / dry_t, 2)}


def _pool_at_largest(job: Job, run: Run, balances: Rows) -> Outcome:
    """For the paper's model, which has one plant."""
    days, dry_t_d = rows_of(job, "days"), sum(row["dry_t_d"] for row in balances)
    largest = max(balances, key=lambda row: row["dry_t_d"])["id"]
    site = next(row for row in run.tables["blends"] if row["id"] == largest)
    amounts = {row["date"]: {"dry_solids_t_d": dry_t_d} for row in days}
    hand_over(job, run, "days", amounts, days, digesters=[row["id"] for row in balances])
    if site["lon"] is not None:
        # The depot keeps its id, which rows of the links layer may name.
        key = next((row["id"] for row in rows_of(job, "depot")), largest)
        depot = {"id": key, "name": site["name"] or largest, "lon": site["lon"], "lat": site["lat"]}
        hand_over(job, run, "depot", {key: depot}, kept=())
    if len(balances) > 1:
        job.warn(f"All the digestate is taken to leave from {largest}. Carrying it there is not counted.")
    return Outcome(message=f"Each day now has {dry_t_d:,.2f} dry t of digestate, leaving from {largest}.")
