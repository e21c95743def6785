"""What a sewer plan hands over: an influent to design for, and sludge to digest."""

from collections.abc import Mapping

from study.core.derived import filled_in
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome, Run
from study.core.scenarios import Scenario, typed_rows
from study.core.schema import Row, join_words
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.plant_sludge import SludgeRows, share_sludge
from study.planners.plant.layers import INFLUENT
from study.planners.plant.registered import influent_today
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.plants import Plant, main_plant
from study.planners.register.sewage import raw_sludge_of
from study.region.designs import current_designs, has_sewer_plan, reject_water_of, usable
from study.region.handing import hand_over, hand_over_from_register, source_plan
from study.region.parameters import InfluentParameters, PlantsParameters, SludgeParameters
from study.region.plants import RegionPlants, plants_of
from study.region.reject_water import influent_with
from study.region.results import DESIGNS


def sewers_to_influent(job: Job) -> Outcome:
    inputs, given = job.inputs, InfluentParameters(job.parameters)
    if _goes_by_register(job) and not inputs.entered(INFLUENT):
        hand_over_from_register(job, INFLUENT, influent_today(inputs))
        return Outcome(message="The influent is now that of the register's main plant, at today's load.")
    run = source_plan(job, "sewers")
    region = plants_of(inputs, run)
    if (plant := region.find(given.site) if given.site else _largest(region)) is None:
        known = join_words((each.id for each in region.plants), "or")
        raise InputError(f"The sewer plan builds no plant at {given.site}. Choose {known}.")
    water = reject_water_of(inputs, region.plants).get(plant.id)
    periods = {row["id"]: row for row in influent_with(inputs, plant, given, water)}
    load = f"{plant.id}, for {plant.load_pe:,.0f} PE"
    if not inputs.entered(INFLUENT):
        hand_over(job, run, INFLUENT.name, periods, site=plant.id)
        return Outcome(message=f"The influent is now that of {load}.")
    name = f"Influent of {plant.id}"
    rows = typed_rows(INFLUENT, filled_in(INFLUENT, (), periods)[0], name)
    job.edits = job.edits.updated(
        scenarios={name: Scenario(name=name, planner="plant", tables={INFLUENT.name: rows})}
    )
    return Outcome(message=f"Your own influent is kept. That of {load}, is in the scenario “{name}”.")


def sewers_to_generators(job: Job) -> Outcome:
    """Hand over each plant's sludge: as simulated where it was designed, and elsewhere by its load."""
    inputs, given, designs = job.inputs, SludgeParameters(job.parameters), current_designs(job.inputs)
    sewers = None if designs and _goes_by_register(job) else source_plan(job, "sewers")
    region, source = plants_of(inputs, sewers), designs or sewers
    assert source
    sludges = {plant.id: raw_sludge_of(plant.load_pe, given) for plant in region.plants}
    for key, row in usable(designs.tables[DESIGNS.name] if designs else ()).items():
        sludges[key] = {**sludges[key], **sludge_in(row)}
    found = share_sludge(inputs, region.plants, sludges, () if given.keep_others else region.idle)
    digesters = found.values[DIGESTERS.name]
    idle = [
        row["id"]
        for row in inputs.entered(DIGESTERS)
        if row["id"] not in digesters and row["own_m3_d"] is None and not row["candidate"]
    ]
    digesters |= {key: {"own_m3_d": 0.0} for key in idle}
    if idle:
        job.warn(f"{join_words(idle)} has no sludge of its own: the plan has no plant there.")
    hand_over_sludge(job, source, found)
    dry_t_d = sum(row["volume_m3_d"] * row["solids_percent"] / 100 for row in sludges.values())
    return Outcome(
        message=f"The {len(sludges)} plants make {dry_t_d:,.2f} dry t/d, which co-digestion now has."
    )


def sludge_in(design: Mapping[str, float]) -> Row:
    """Return a row of the designs' table as the columns of a generator."""
    measured = {name: design[f"sludge_{name}"] for name in ("solids_percent", "cod_mg_l", "cod_n")}
    return {"volume_m3_d": design["sludge_m3_d"], **measured}


def hand_over_sludge(job: Job, run: Run, found: SludgeRows, is_partial: bool = False, **facts: str) -> None:
    for layer, amount in ((GENERATORS, "volume_m3_d"), (DIGESTERS, "own_m3_d")):
        values, overrides = found.values[layer.name], found.overrides[layer.name]
        hand_over(
            job, run, layer.name, values, overrides, is_partial=is_partial, emptied={amount: 0.0}, **facts
        )


def _largest(region: RegionPlants) -> Plant:
    """Return the main plant, if possible among those of a type and size that plant design is for."""
    large = [plant for plant in region.conventional if plant.load_pe >= PlantsParameters.least_pe.default]
    return main_plant(large or region.conventional or region.plants)


def _goes_by_register(job: Job) -> bool:
    return bool(job.inputs.rows(EXISTING_PLANTS)) and not has_sewer_plan(job.inputs)
