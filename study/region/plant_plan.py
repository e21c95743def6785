"""What plant designs hand over: their effluent to the river, and their sludge to the digesters."""

from study.core.errors import InputError
from study.core.jobs import Job
from study.core.ledger import Action
from study.core.runs import Outcome, Run
from study.core.schema import Row, join_words
from study.core.sites import site_of
from study.planners.codigestion.layers import GENERATORS
from study.planners.codigestion.plant_sludge import share_sludge
from study.planners.plant.summary import PlantSummary
from study.planners.register.plants import Plant
from study.planners.register.sewage import RawSludgeParameters, kept_defaults, load_of_sludge, raw_sludge_of
from study.planners.sewers.layers import PLANT_SITES
from study.region import TO_GENERATORS
from study.region.designs import current_designs, describe, has_sewer_plan, usable
from study.region.handing import hand_over, origin_by, plant_of_influent, source_plan
from study.region.parameters import DesignParameters
from study.region.plants import plants_of
from study.region.results import DESIGNS
from study.region.sewers_plan import hand_over_sludge, sludge_in


def plant_to_sewers(job: Job) -> Outcome:
    """Hand over every simulated plant's effluent or, if only one plant has been designed, that one's."""
    inputs, given = job.inputs, DesignParameters(job.parameters)
    if not given.site and given.simulated and has_sewer_plan(inputs) and (run := current_designs(inputs)):
        plants, designs = plants_of(inputs, inputs.plan("sewers")).plants, usable(run.tables[DESIGNS.name])
        earlier, used = origin_by(inputs, job.kind), {plant.site for plant in plants}
        # A site that falls out of the plan keeps its effluent, or the plan could swing between two sites.
        values = {key: cells for key, cells in (earlier.handed if earlier else {}).items() if key not in used}
        values |= {
            plant.site: _effluent(job, plant, designs[plant.id]) for plant in plants if plant.id in designs
        }
        hand_over(job, run, PLANT_SITES.name, values)
        return Outcome(
            message=f"The river now gets the simulated effluent of {join_words(designs) or 'no plant'}."
        )
    run = source_plan(job, "plant")
    plant, design = _plant(job, PLANT_SITES.name), _described(job, run)
    hand_over(job, run, PLANT_SITES.name, {plant.site: _effluent(job, plant, design)}, site=plant.id)
    bod, ammonia = design["effluent_bod_mg_l"], design["effluent_ammonia_mg_l"]
    return Outcome(message=f"{plant.id} now discharges {bod:g} mg/L of BOD and {ammonia:g} of ammonia.")


def plant_to_generators(job: Job) -> Outcome:
    run = source_plan(job, "plant")
    plant, design = _plant(job, PLANT_SITES.name, GENERATORS.name), _described(job, run)
    usual = RawSludgeParameters(kept_defaults(job.inputs.state, TO_GENERATORS.name, RawSludgeParameters))
    sludge = {**raw_sludge_of(plant.load_pe, usual), **sludge_in(design)}
    found = share_sludge(job.inputs, [plant], {plant.id: sludge})
    hand_over_sludge(job, run, found, is_partial=True, site=plant.id)
    dry_t_d = sludge["volume_m3_d"] * sludge["solids_percent"] / 100
    return Outcome(
        message=f"{plant.id} makes {dry_t_d:,.2f} dry t/d of sludge. What you have entered for it stands."
    )


def _effluent(job: Job, plant: Plant, design: Row) -> Row:
    """An effluent that the user has entered for the site is kept, with the level that it is for."""
    cells = {
        name: value for name, value in design.items() if name.startswith("effluent_") and value is not None
    }
    entered = next((row for row in job.inputs.entered(PLANT_SITES) if row["id"] == plant.site), {})
    if any(entered.get(name) is not None for name in cells):
        return {}
    return {"id": plant.site, **cells, "effluent_level": plant.level or None}


def _described(job: Job, run: Run) -> Row:
    """Warn if a design of the paper's model was not simulated, or does not work."""
    summary, as_simulated = PlantSummary.of(run), DesignParameters(job.parameters).simulated
    if as_simulated and summary.works is None:
        job.warn("The plant design was not simulated, so these are the figures of the paper's model.")
    elif as_simulated and summary.simulated and not summary.works:
        job.warn("The plant design does not work in simulation, and these figures are the simulation's.")
    return describe(run, as_simulated)


def _plant(job: Job, *layers: str) -> Plant:
    """Return the plant that the design is for: one of the region's, or else a row of these layers."""
    inputs = job.inputs
    if not (key := DesignParameters(job.parameters).site or plant_of_influent(inputs)):
        raise InputError("Say which site the design is for: its influent did not come from a sewer plan.")
    if plant := plants_of(inputs, inputs.plan("sewers") if has_sewer_plan(inputs) else None).find(key):
        return plant
    raw = PlantSummary.of(inputs.plan("plant")).averages["raw_sludge"]
    for row in (
        row for layer in layers for row in inputs.rows(inputs.catalogue.layer(layer)) if row["id"] == key
    ):
        load_pe = load_of_sludge(raw["dry_t_d"], 100)
        return Plant(**site_of(row), load_pe=load_pe, flow_m3_d=0.0, level="", action=Action.BUILD, site=key)
    raise InputError(f"There is no {key} in {join_words(layers, 'or')}.")
