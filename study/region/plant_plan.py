"""What a plant design hands over: its effluent to the river, and its sludge to the digesters."""

from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome, Run
from study.core.schema import Row, join_words
from study.region import TO_INFLUENT
from study.region.handing import hand_over, origin_by, plant_of_influent, rows_of, source_plan, split_sludge
from study.region.parameters import DesignParameters

_EFFLUENT = ("bod", "ammonia", "nitrate")


def plant_to_sewers(job: Job) -> Outcome:
    run, site = source_plan(job, "plant"), _site(job, "plant_sites")
    effluent = _averages(job, run)["effluent"]
    # Rounded, so that the same design found again does not outdate the sewer plan.
    values = {f"effluent_{name}_mg_l": round(effluent[f"{name}_mg_l"], 2) for name in _EFFLUENT}
    earlier = origin_by(job, job.kind)
    # A site that the design was for before goes back to the defaults.
    sites = [
        {**row, **dict.fromkeys(values)} if earlier and row["id"] in earlier.handed else row
        for row in rows_of(job, "plant_sites")
    ]
    hand_over(job, run, "plant_sites", {site["id"]: values}, sites, site=site["id"])
    bod, ammonia, _ = values.values()
    return Outcome(message=f"{site['id']} now discharges {bod:g} mg/L of BOD and {ammonia:g} of ammonia.")


def plant_to_generators(job: Job) -> Outcome:
    run, site = source_plan(job, "plant"), _site(job, "plant_sites", "generators")
    raw = _averages(job, run)["raw_sludge"]
    sludge = {
        "volume_m3_d": raw["flow_m3_d"],
        "solids_percent": 100 * raw["dry_t_d"] / raw["flow_m3_d"],
        "cod_mg_l": raw["cod_mg_l"],
        "cod_n": raw["cod_mg_l"] / raw["total_n_mg_l"],
    }
    own, hauled = split_sludge(job, site, sludge)
    generators = rows_of(job, "generators")
    if hauled[site["id"]]["volume_m3_d"] <= 0:
        generators, hauled = [row for row in generators if row["id"] != site["id"]], {}
    hand_over(job, run, "generators", hauled, generators, site=site["id"])
    hand_over(job, run, "digesters", own, rows_of(job, "digesters"), site=site["id"])
    return Outcome(message=f"{site['id']} now makes {raw['dry_t_d']:,.2f} dry t/d of sludge.")


def _averages(job: Job, run: Run) -> Row:
    """The year's mean streams. Those of a `kinetic` design are simulated already."""
    claimed: Row = run.summary["averages"]
    if run.solver == "kinetic" or not DesignParameters(job.parameters).simulated:
        return claimed
    if "simulated" not in run.summary:
        job.warn("The plant design was not simulated, so these are the figures of the paper's model.")
        return claimed
    if not run.summary["works"]:
        job.warn("The plant design does not work in simulation, and these figures are the simulation's.")
    simulated: Row = run.summary["simulated"]["averages"]
    return simulated


def _site(job: Job, *layers: str) -> Row:
    influent = origin_by(job, TO_INFLUENT.name)
    designed_for = influent.facts["site"] if influent else plant_of_influent(job.inputs.state)
    key = DesignParameters(job.parameters).site or designed_for
    if not key:
        raise InputError("Say which site the design is for: its influent did not come from a sewer plan.")
    for row in (row for layer in layers for row in rows_of(job, layer) if row["id"] == key):
        return row
    raise InputError(f"There is no {key} in {join_words(layers, 'or')}.")
