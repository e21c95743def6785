"""Design each plant that the plan builds or changes, and check each existing one whose tanks are known."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import Field

from study import catalogue
from study.core.details import StoredRows, Summary
from study.core.errors import CancelledError, InputError
from study.core.inputs import Inputs
from study.core.jobs import Control, Job
from study.core.ledger import Action
from study.core.parallel import Workers
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import Row, Rows, join_words
from study.core.state import State, Table, digest_of
from study.core.study_settings import YEAR_KEY
from study.planners.plant.kinetic.existing import check_plant
from study.planners.plant.layers import INFLUENT
from study.planners.plant.ledger import ledger_of
from study.planners.plant.settings import PlantSettings
from study.planners.plant.summary import PlantSummary
from study.planners.plant.works_settings import ExistingPlant
from study.planners.register.plants import Plant
from study.region import DESIGN_PLANTS
from study.region.handing import plant_of_influent, source_plan
from study.region.parameters import PlantsParameters
from study.region.plants import plants_of
from study.region.reject_water import RejectWater, influent_with, settled_reject_water
from study.region.results import CHECK, DESIGN, DESIGN_COSTS, DESIGNS

_EFFLUENT = {"bod": "bod", "ammonia": "ammonia", "nitrate": "nitrate", "phosphorus": "total_p"}
_TANKS = ("primary_m3", "reactor_m3", "secondary_m2", "digester_m3")


class DesignsSummary(Summary):
    plants: StoredRows
    sewers_run: int | None
    """The plan whose plants they are. None is the register, at today's loads."""
    plant_run: int | None
    reject_water: dict[str, dict[str, float]] = Field(default_factory=dict)
    """By plant: the `m3_d` and `n_kg_d` from co-digestion's deliveries that it takes."""


class Brief(NamedTuple):
    """What one simulation needs besides the settings. With `tanks` it is a check, and otherwise a design."""

    influent: Rows
    tanks: Mapping[str, float]


def design_plants(job: Job) -> Outcome:
    inputs, given = job.inputs, PlantsParameters(job.parameters)
    job.planner = "plant"
    sewers = source_plan(job, "sewers") if has_sewer_plan(inputs) else None
    region, main = plants_of(inputs, sewers), _main_design(inputs)
    if not region.plants:
        raise InputError("There are no plants. Solve the sewers, or enter the existing plants.")
    _depend_on(job, sewers, main)
    own = region.find(plant_of_influent(inputs)) if main else None
    own = own if own in region.conventional else None
    wanted, reject = {}, reject_water_of(inputs, region.plants)
    if own and own.id in reject and not (_has_reject_water(inputs) or inputs.entered(INFLUENT)):
        own = None  # The influent that the register gives has no reject water, so that design cannot stand.
    for plant in region.conventional:
        influent = influent_with(inputs, plant, given, reject.get(plant.id))
        if plant.action != Action.KEEP and plant.load_pe >= given.least_pe and plant is not own:
            wanted[plant.id, DESIGN] = Brief(influent, {})
        if plant.existing.get("reactor_m3") and plant.existing.get("secondary_m2"):
            wanted[plant.id, CHECK] = Brief(influent, {name: plant.existing[name] or 0.0 for name in _TANKS})
    found = _simulate(job, design_settings(inputs), wanted)
    if main and own and own.action != Action.KEEP:
        found[own.id, DESIGN] = describe(main, simulated=True), []
    rows = [
        {**found[plant.id, kind][0], **plant.place, "kind": kind, "action": plant.action.value}
        | {"level": plant.level, "load_pe": plant.load_pe}
        for plant in sorted(region.plants, key=lambda plant: -plant.load_pe)
        for kind in (DESIGN, CHECK)
        if (plant.id, kind) in found
    ]
    simulated = {key for key, _ in wanted} | ({own.id} if own and _has_reject_water(inputs) else set())
    job.warn(*cautions_of(rows), *_unchecked_hosts(region.plants, reject, simulated))
    costs = [{**row, "site": key} for (key, _), (_, entries) in found.items() for row in entries]
    summary = DesignsSummary(
        plants=rows,
        sewers_run=sewers.id if sewers else None,
        plant_run=main.id if main else None,
        reject_water={key: water._asdict() for key, water in reject.items()},
    )
    return Outcome(summary=summary.stored(), tables={DESIGNS.name: rows, DESIGN_COSTS.name: costs})


def has_sewer_plan(inputs: Inputs) -> bool:
    run = inputs.latest_plan("sewers")
    return bool(
        run and run.status != "infeasible" and not catalogue.planner("sewers").missing(inputs.unwatched())
    )


def current_designs(inputs: Inputs) -> Run | None:
    """Return the latest run of this tool, if it is for the latest plans and is not out of date."""
    run = inputs.state.latest_run(kind=DESIGN_PLANTS.name, scenario=inputs.scenario_name)
    if run is None or inputs.differences_from(run):
        return None
    sewers, main = inputs.latest_plan("sewers") if has_sewer_plan(inputs) else None, _main_design(inputs)
    made_for = DesignsSummary.of(run)
    return (
        run if (made_for.sewers_run, made_for.plant_run) == (sewers and sewers.id, main and main.id) else None
    )


def reject_water_of(inputs: Inputs, plants: Sequence[Plant]) -> dict[str, RejectWater]:
    """Return the reject water with which each host of a digester is to be designed or checked."""
    if not PlantSettings(inputs.settings).takes_reject_water:
        return {}
    return settled_reject_water(inputs, plants, _reject_water_used(inputs))


def agree_with_codigestion(inputs: Inputs) -> bool:
    """Return whether the latest designs have the reject water that the latest co-digestion plan returns."""
    if not current_designs(inputs):
        return True
    sewers = inputs.latest_plan("sewers") if has_sewer_plan(inputs) else None
    return reject_water_of(inputs, plants_of(inputs, sewers).plants) == _reject_water_used(inputs)


def usable(rows: Rows) -> dict[str, Row]:
    """Return the simulation that stands for each plant: its design, or its check if it is kept as it is."""
    return {
        row["id"]: row
        for row in rows
        if row["sludge_m3_d"] and (row["kind"] == CHECK) == (row["action"] == Action.KEEP)
    }


def cautions_of(rows: Rows) -> list[str]:
    undesigned = [
        row["name"] or row["id"] for row in rows if row["kind"] == DESIGN and not row["sludge_m3_d"]
    ]
    sentences = [f"No design was found for {join_words(undesigned)}, so the cost laws are used."] * bool(
        undesigned
    )
    return sentences + [
        f"{row['name'] or row['id']} is kept as it is, but falls short in simulation. {row['finding']}"
        for row in rows
        if row["kind"] == CHECK and row["action"] == Action.KEEP and not row["works"]
    ]


def describe(run: Outcome, simulated: bool) -> dict[str, Any]:
    """Return the table's cells for a design or a check. A paper's design counts as simulated, if it was."""
    cells: dict[str, Any] = dict.fromkeys(column.name for column in DESIGNS.columns)
    cells |= {"finding": run.message or run.verdict, "works": False}
    if run.status == "infeasible":
        return cells
    summary = PlantSummary.of(run)
    averages = summary.simulated.averages if simulated and summary.simulated else summary.averages
    raw, effluent = averages["raw_sludge"], averages["effluent"]
    # Rounded, so that the same design found again does not outdate the sewer plan.
    cells |= {
        f"effluent_{name}_mg_l": round(value, 2)
        for name, measure in _EFFLUENT.items()
        if (value := effluent.get(f"{measure}_mg_l")) is not None
    }
    return cells | {
        "works": summary.works,
        "capacity_pe": summary.capacity_pe,
        "reactor_m3": summary.volumes_m3["reactor"],
        "secondary_m2": summary.secondary_m2,
        "as_new_cost": summary.investment,
        "sludge_m3_d": raw["flow_m3_d"],
        "sludge_solids_percent": 100 * raw["dry_t_d"] / raw["flow_m3_d"],
        "sludge_cod_mg_l": raw["cod_mg_l"],
        "sludge_cod_n": raw["cod_mg_l"] / raw["total_n_mg_l"],
    }


def design_settings(inputs: Inputs) -> dict[str, Any]:
    """Return every setting that a design reads, as this study has it."""
    return {key: inputs.settings[key] for key in (YEAR_KEY, *(each.name for each in PlantSettings.fields()))}


def simulate(settings: Mapping[str, Any], brief: Brief, control: Control) -> Run:
    """Design or check one plant, on a study of its own."""
    state = State(
        settings=settings, tables={INFLUENT.name: Table(INFLUENT, INFLUENT.checked(brief.influent))}
    )
    parameters = {each.name: each.default for each in ExistingPlant.fields()} | dict(brief.tanks)
    job = Job(Inputs(state, catalogue), control, "plant", PLAN, "kinetic", parameters=parameters)
    return job.record(check_plant(job) if brief.tanks else catalogue.planner("plant").solve(job))


def _simulated_rows(settings: Mapping[str, Any], brief: Brief, control: Control) -> tuple[Row, Rows]:
    run = simulate(settings, brief, control)
    is_priced = run.status != "infeasible" and not brief.tanks
    return describe(run, simulated=True), [entry.as_row() for entry in ledger_of(run)] if is_priced else []


def _simulate(
    job: Job, settings: Mapping[str, Any], wanted: Mapping[tuple[str, str], Brief]
) -> dict[tuple[str, str], tuple[Row, Rows]]:
    """Take each plant from an earlier run that had the same brief and settings, and simulate the rest."""
    digests = {key: digest_of([settings, brief]) for key, brief in wanted.items()}
    found: dict[tuple[str, str], tuple[Row, Rows]] = {}
    for run in (run for run in job.inputs.state.runs.values() if run.kind == DESIGN_PLANTS.name):
        for row in run.tables[DESIGNS.name]:
            if row["brief"] and digests.get(key := (row["id"], row["kind"])) == row["brief"]:
                costs = [each for each in run.tables[DESIGN_COSTS.name] if (each["site"], DESIGN) == key]
                found[key] = row, costs
    left = [key for key in wanted if key not in found]
    job.monitor.time_limit_s = None
    with Workers(settings, job.monitor, PlantsParameters(job.parameters)) as workers:
        for at, (row, entries) in workers.run(_simulated_rows, [wanted[key] for key in left], "plants"):
            found[left[at]] = {**row, "brief": digests[left[at]]}, entries
    if job.monitor.cancelled:
        raise CancelledError("Cancelled before every plant was designed.")
    return found


def _reject_water_used(inputs: Inputs) -> dict[str, RejectWater]:
    run = inputs.state.latest_run(kind=DESIGN_PLANTS.name, scenario=inputs.scenario_name)
    used = DesignsSummary.of(run).reject_water if run else {}
    return {key: RejectWater(**water) for key, water in used.items()}


def _has_reject_water(inputs: Inputs) -> bool:
    return any(row["reject_n_kg_d"] for row in inputs.unwatched().rows(INFLUENT))


def _unchecked_hosts(
    plants: Sequence[Plant], returned: Mapping[str, RejectWater], simulated: Collection[str]
) -> list[str]:
    return [
        f"Co-digestion returns {returned[plant.id].n_kg_d:,.0f} kg/d of ammonia to {plant.name or plant.id}, "
        "which was not simulated with it. Enter that plant's tanks in the register, or the reject water in "
        "its influent."
        for plant in plants
        if plant.id in returned and plant.id not in simulated
    ]


def _main_design(inputs: Inputs) -> Run | None:
    """Return the plant planner's own design, if it is for the influent as it now is."""
    run = inputs.latest_plan("plant")
    return run if run and run.status != "infeasible" and not inputs.differences_from(run) else None


def _depend_on(job: Job, *plans: Run | None) -> None:
    """Depend on what the plans read, and not on the runs, since the sewer plan in turn reads the designs."""
    job.inputs.inputs_read = {
        key: value for key, value in job.inputs.inputs_read.items() if not key.startswith("run:")
    }
    for plan in filter(None, plans):
        job.inputs.adopt(plan)
