"""What a sewer plan hands over: an influent to design for, and sludge to digest."""

from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Row, join_words
from study.planners.sewers.settings import SewerSettings
from study.region.handing import hand_over, rows_of, source_plan, split_sludge
from study.region.parameters import InfluentParameters, LoadParameters, SludgeParameters

_PERIODS = (("Dry", -1, 0.25), ("Mean", 0, 0.5), ("Wet", 1, 0.25))


def sewers_to_influent(job: Job) -> Outcome:
    run, given = source_plan(job, "sewers"), InfluentParameters(job.parameters)
    plants = {row["id"]: row for row in run.tables["built_plants"]}
    site = given.site or max(plants, key=lambda key: plants[key]["population"])
    if site not in plants:
        raise InputError(f"The sewer plan builds no plant at {site}. Choose {join_words(plants, 'or')}.")
    plant = plants[site]
    periods = influent_of(plant["population"], plant["flow_m3_d"], given)
    hand_over(job, run, "influent", periods, kept=(), site=site)
    return Outcome(message=f"The influent is now that of {site}, for {plant['population']:,.0f} PE.")


def mean_flow_m3_d(load_pe: float, sewers: SewerSettings) -> float:
    return load_pe * sewers.litres_per_head_d / 1000 * (1 + sewers.infiltration / 100)


def influent_of(load_pe: float, mean_m3_d: float, given: LoadParameters) -> dict[str, Row]:
    periods: dict[str, Row] = {}
    grams = {"cod": given.cod_g, "bod": given.bod_g, "tss": given.tss_g, "ammonia": given.ammonia_g}
    for name, side, weight in _PERIODS:
        flow_m3_d = mean_m3_d * (1 + side * given.swing_percent / 100)
        strengths = {f"{load}_mg_l": each * load_pe / flow_m3_d for load, each in grams.items()}
        periods[name] = {"id": name, "flow_m3_d": flow_m3_d, "weight": weight, **strengths}
    return periods


def sewers_to_generators(job: Job) -> Outcome:
    run, given = source_plan(job, "sewers"), SludgeParameters(job.parameters)
    plants, digesters = run.tables["built_plants"], rows_of(job, "digesters")
    own: dict[str, Row] = {} if given.keep_others else {row["id"]: {"own_m3_d": 0.0} for row in digesters}
    hauled: dict[str, Row] = {}
    for plant in plants:
        sludge = raw_sludge_of(plant["population"], given)
        digested_here, generator = split_sludge(job, plant, sludge)
        if any(own.get(key, {}).get("own_m3_d") for key in digested_here):
            # Two plants at one digester: the first is its own, and the second must come by truck.
            digested_here, generator = {}, {plant["id"]: {**generator[plant["id"]], **sludge}}
        own |= digested_here
        hauled |= {key: row for key, row in generator.items() if row["volume_m3_d"] > 0}
    sites = {plant["id"] for plant in plants}
    generators = rows_of(job, "generators")
    if clash := [row["id"] for row in generators if row["kind"] == "industrial" and row["id"] in sites]:
        raise InputError(f"{join_words(clash)} names both an industry and a plant site. Rename one of them.")
    kept = [
        row
        for row in generators
        if row["id"] in hauled
        or row["kind"] == "industrial"
        or (given.keep_others and row["id"] not in sites)
    ]
    hand_over(job, run, "generators", hauled, kept)
    hand_over(job, run, "digesters", own, digesters)
    if idle := [key for key, values in own.items() if not values["own_m3_d"]]:
        job.warn(f"{join_words(idle)} now has no sludge of its own: the sewer plan builds no plant there.")
    dry_t_d = sum(plant["population"] for plant in plants) * given.solids_g / 1e6
    return Outcome(
        message=f"The {len(plants)} plants make {dry_t_d:,.2f} dry t/d. {len(hauled)} of them are now "
        f"generators, in place of {len(generators) - len(kept)} others."
    )


def raw_sludge_of(load_pe: float, given: SludgeParameters) -> Row:
    return {
        "solids_percent": given.solids_percent,
        "cod_n": given.cod_n,
        "alkalinity_mg_l": given.alkalinity_mg_l,
        "toxicity_mg_l": given.toxicity_mg_l,
        "cod_mg_l": given.solids_percent * 1e4 * given.cod_per_solids,
        "volume_m3_d": load_pe * given.solids_g / 1e6 / (given.solids_percent / 100),
    }


def load_of_sludge(generator: Row) -> float:
    """The PE that would make this sludge, at the default amount a head."""
    percent = generator["solids_percent"] or SludgeParameters.solids_percent.default
    return float((generator["volume_m3_d"] or 0) * percent / 100 * 1e6 / SludgeParameters.solids_g.default)
