"""Rows and settings → the programme's problem."""

import datetime
import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.programme.pipes import existing_sewer
from optimisation.programme.problem import (
    DRY,
    NEVER,
    ExistingPlant,
    ExistingSewer,
    Ladder,
    Lives,
    ProgrammeProblem,
    loads_along,
)
from optimisation.sewers.problem import TREAT, Plan, SewerProblem, Site, Treatment
from study.core.errors import InputError
from study.core.inputs import Inputs, Variation
from study.core.jobs import Job
from study.core.schema import Row, join_words
from study.core.state import digest_of
from study.planners.register.drainage import drainage_of, register_faults
from study.planners.register.layers import EXISTING_PLANTS, ON_SITE, UNSERVED
from study.planners.register.levels import LEVELS
from study.planners.register.programme import ProgrammeSettings
from study.planners.register.sewage import industry_pe
from study.planners.sewers import needs
from study.planners.sewers.layers import EXISTING_WORKS, PLANT_SITES, POINT_LAYERS, TOWNS
from study.planners.sewers.problem import Case, build_case
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.treatment import treatment_of, treatments_at
from study.region.programme.rules import Rule, rules_of, rulings_of
from study.region.programme.small_plants import on_equal_terms

_ESTIMATE_ERROR = 1.25


@dataclass(frozen=True, eq=False)
class PlanCase:
    """A problem with the rows behind it."""

    problem: ProgrammeProblem
    sewers: Case
    first_year: int
    residents: Floats
    """Shape (nodes, years): the part of each load that lives in households."""
    register: Mapping[int, Row]
    """The existing plants' rows, by site."""
    rules: list[Rule]
    lacks: str
    """Why no new sewer can be planned, if that is so."""
    dearer_types: list[str]
    """The types of small plant whose OPEX was raised to that of the existing ones."""

    def plant_id(self, site: int) -> str:
        return str(self.register.get(site, self.sewers.sites[site])["id"])

    def plant_name(self, site: int) -> str:
        name = self.register.get(site, self.sewers.sites[site])["name"] or self.plant_id(site)
        return str(name) if site in self.problem.plants or self.is_on_site(site) else f"{name} (new)"

    def is_on_site(self, site: int) -> bool:
        return ON_SITE in self.problem.network.sites[site].types

    def level(self, site: int, level: int) -> str:
        return self.problem.network.sites[site].treatments[level].name


def build_plan_case(job: Job, on_site: Container[str] = ()) -> PlanCase:
    """The towns in `on_site` may treat on site whatever their size."""
    inputs, given = job.inputs, ProgrammeSettings(job.inputs.settings)
    if faults := register_faults(inputs):
        raise InputError("\n".join(faults))
    lacks = next(iter(needs.missing(inputs.unwatched())), "")
    case = _with_no_new_sewers(job) if lacks else build_case(job, on_site=on_site)
    settings, first_year = SewerSettings(inputs.settings), given.first_year or datetime.date.today().year + 1
    lives = Lives(given.plant_life_years, given.sewer_life_years, given.pump_life_years)
    register = {
        at: case.existing[row["id"]]
        for at, (row, site) in enumerate(zip(case.sites, case.problem.sites, strict=True))
        if row["id"] in case.existing and ON_SITE not in site.types
    }
    residents, loads = _loads(inputs, case, register)
    people = np.ceil(loads.max(axis=1).round(6)).astype(np.int64)
    if not people.any():
        raise InputError("Nobody is served. Give the towns a population, or the plants a load_pe.")
    sites, ladders = zip(
        *(
            _laddered(site, case.sites[at], register.get(at), people[site.node], settings)
            for at, site in enumerate(case.problem.sites)
        ),
        strict=True,
    )
    network, dearer = on_equal_terms(
        replace(case.problem, people=people, sites=_believed(inputs, sites, register))
    )
    today, rules = _today(network), rules_of(inputs, case, register, first_year)
    problem = ProgrammeProblem(
        network=network,
        loads=loads,
        today=today,
        ladders=ladders,
        plants={
            at: _existing_plant(register.get(at, {}), first_year, lives)
            for at, site in enumerate(sites)
            if site.existing_people
        },
        sewers=dict(_existing_sewers(inputs, case, network, today, first_year, lives)),
        obligations=[each.obligation for each in rules],
        lives=lives,
        design_years=settings.design_years,
        budget_per_year=math.inf if given.budget_per_year is None else given.budget_per_year,
        standard_mg_l=(not lacks and settings.do_min_mg_l) or -math.inf,
        standards_year=max(0, (given.standards_year or first_year) - first_year),
    )
    problem = replace(problem, rulings=rulings_of(inputs, case, register, problem, first_year))
    return PlanCase(problem, case, first_year, residents, register, rules, lacks, dearer)


def basis_of(inputs: Inputs, case: PlanCase) -> str:
    """Return a hash of all that has been read, apart from the effluents, which handovers change."""
    sites = [
        (replace(site, treatments=()), [each[:2] for each in site.treatments])
        for site in case.problem.network.sites
    ]
    read = {key: digest for key, digest in inputs.inputs_read.items() if key != f"layer:{PLANT_SITES.name}"}
    places = [(row["id"], row["lon"], row["lat"], row["elevation_m"]) for row in case.sewers.points]
    return digest_of([inputs.settings_read, read, sites, places, case.first_year])


def notes_on(case: PlanCase) -> Iterator[str]:
    """Yield what the user should know of the register before trusting the plan."""
    life, problem = case.problem.lives.plant, case.problem
    dues = {site: _due(row, life) for site, row in case.register.items() if site in problem.plants}
    if overdue := [
        f"{case.plant_name(site)} ({due})" for site, due in dues.items() if due and due < case.first_year
    ]:
        names = join_words(overdue, most=12)
        yield f"The renewal of these plants is overdue, and so falls in {case.first_year}: {names}."
    if undated := [case.plant_name(site) for site, due in dues.items() if due is None]:
        yield (
            f"These plants have no built_year, so each is assumed to be halfway through its life of "
            f"{life} years: {join_words(undated, most=6)}."
        )
    if case.dearer_types:
        yield (
            f"New {join_words(case.dearer_types)} plants are assumed to cost as much to run as your own "
            "small plants, which is more than their cost laws give."
        )
    if case.lacks:
        yield f"No plant can be closed or joined to another, because no sewer can be planned. {case.lacks}"


def assumed_for(row: Row) -> str | None:
    """Return in words what was estimated for a plant of the register."""
    blanks = {
        "age": not (row["built_year"] or row["renewal_year"]),
        "cost of renewal": row["renewal_cost"] is None,
        "OPEX": row["running_per_year"] is None,
        "level of treatment": row["level"] is None,
    }
    return join_words(name for name, is_blank in blanks.items() if is_blank) or None


def _with_no_new_sewers(job: Job) -> Case:
    """Return the region as if it were flat, with only the sewers that exist, and no river."""
    inputs = job.inputs
    if blanks := [each for name in ("population", "lon") for each in inputs.blanks(TOWNS, [name])]:
        raise InputError("\n".join(blanks))
    if not inputs.rows(EXISTING_PLANTS):
        raise InputError("\n".join(("There are no existing plants to plan for.", *needs.missing(inputs))))
    flat = {
        layer.name: {at: {"elevation_m": 0.0} for at in range(len(inputs.rows(layer)))}
        for layer in POINT_LAYERS
    }
    own = Job(inputs.varied(Variation(cells=flat)), job.monitor, "sewers", job.kind)
    unserved = {town for town, plant in drainage_of(inputs).drains_to.items() if plant == UNSERVED}
    case = build_case(own, on_site=unserved)
    job.warn(*own.warnings)
    inputs.settings_read |= own.inputs.settings_read
    inputs.inputs_read = own.inputs.inputs_read | inputs.inputs_read
    kept = [at for at, link in enumerate(case.problem.links) if link.existing_diameter_m]
    links = [replace(case.problem.links[at], one_way=True) for at in kept]
    problem = replace(case.problem, links=links, rivers=())
    return replace(case, problem=problem, alignments=[case.alignments[at] for at in kept], receiving=None)


def _loads(inputs: Inputs, case: Case, register: Mapping[int, Row]) -> tuple[Floats, Floats]:
    """Return the residents and the whole loads by node and year. Only the towns' people grow."""
    settings = SewerSettings(inputs.settings)
    residents = np.tile(case.problem.people[:, None].astype(float), settings.years)
    if not case.towns:
        for site, row in register.items():
            residents[case.problem.sites[site].node] = drainage_of(inputs).load_pe(row)
    loads = residents.copy()
    for node, town in enumerate(case.towns):
        growth = settings.growth if town.get("growth_percent") is None else town["growth_percent"]
        residents[node] = town["population"] * (1 + growth / 100) ** np.arange(settings.years)
        loads[node] = residents[node] + industry_pe(town, inputs.settings)
    return residents, loads


def _laddered(
    site: Site, row: Row, plant: Row | None, people: int, settings: SewerSettings
) -> tuple[Site, Ladder]:
    """Return the site with every level of treatment from today's upwards, since an obligation may ask any."""
    own = {each.name: each for each in site.treatments if not each.plant_type}
    special = [each for each in site.treatments if each.plant_type]
    lowest = (plant["level"] if plant and site.existing_people else None) or site.treatments[0].name
    levels = LEVELS[LEVELS.index(lowest) :] if own else ()

    def at_level(name: str) -> Treatment:
        """A designed plant's effluent may have been handed over for a level that an obligation asks."""
        if name == row["effluent_level"]:
            return treatments_at({**row, "level": name}, settings.values)[0]
        return treatment_of(name, settings)

    treatments = (*(own.get(name) or at_level(name) for name in levels), *special)
    most = people if ON_SITE in site.types else math.inf if plant and not site.max_people else site.max_people
    ladder = Ladder(
        [LEVELS.index(each.name) for each in treatments], [treatments.index(each) for each in site.treatments]
    )
    return replace(site, treatments=treatments, max_people=most, existing_factor=None), ladder


def _believed(inputs: Inputs, sites: Sequence[Site], register: Mapping[int, Row]) -> list[Site]:
    """Return the sites, each with room for today's load if that is only an estimate and is not far over."""
    drainage, sites = drainage_of(inputs), list(sites)
    estimated = {drainage.drains_to[town] for town in drainage.estimated}
    for at, row in register.items():
        load, capacity = math.ceil(drainage.load_pe(row)), sites[at].existing_people
        if row["id"] in estimated and not row["load_pe"] and capacity < load <= _ESTIMATE_ERROR * capacity:
            sites[at] = replace(sites[at], existing_people=load)
    return sites


def _today(network: SewerProblem) -> Plan:
    """Return how the towns drain today: along the existing sewers, to the first plant that exists."""
    today, arriving = np.full(len(network.people), DRY, dtype=np.int64), dict[int, list[int]]()
    for index, link in enumerate(network.links):
        if link.existing_diameter_m:
            arriving.setdefault(link.end, []).append(2 * index)
    reached = [site.node for site in network.sites if site.existing_people]
    today[reached] = TREAT
    for node in reached:
        for arc in (arc for arc in arriving.get(node, ()) if today[network.tails[arc]] == DRY):
            today[network.tails[arc]] = arc
            reached.append(int(network.tails[arc]))
    return np.where(np.isin(np.arange(len(today)), list(loads_along(network, today))), today, DRY)


def _due(row: Row, life: int) -> int | None:
    year: int | None = row.get("renewal_year") or (row.get("built_year") and row["built_year"] + life)
    return year


def _years_left(row: Row, first_year: int, life: int) -> int:
    due = _due(row, life)
    return life // 2 if due is None else max(0, due - first_year)


def _existing_plant(row: Row, first_year: int, lives: Lives) -> ExistingPlant:
    return ExistingPlant(
        _years_left(row, first_year, lives.plant), row.get("renewal_cost"), row.get("closing_cost", 0.0)
    )


def _existing_sewers(
    inputs: Inputs, case: Case, network: SewerProblem, today: Plan, first_year: int, lives: Lives
) -> Iterator[tuple[int, ExistingSewer]]:
    """A connection whose pipe was not entered counts as the town's own sewer, and is never renewed."""
    rows, loads = (
        {(row["from"], row["to"]): row for row in inputs.rows(EXISTING_WORKS)},
        loads_along(network, today),
    )
    for index, link in enumerate(network.links):
        if link.existing_diameter_m and (old := existing_sewer(network, 2 * index, loads.get(link.start, 1))):
            row = rows[case.points[link.start]["id"], case.points[link.end]["id"]]
            pipe, pumps = (
                NEVER if link.is_connection else _years_left(row, first_year, life)
                for life in (lives.sewer, lives.pumps)
            )
            yield 2 * index, replace(old, pipe_renewal_year=pipe, pump_renewal_year=pumps)
