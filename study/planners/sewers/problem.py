"""Rows and settings → the sewer problem."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gis.terrain.grid import Terrain
from optimisation.sewers.annealing import AnnealingOptions
from optimisation.sewers.problem import SEA, PlantType, Prices, RiverLimits, Rules, SewerProblem, Site
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.schema import Row, Rows
from study.core.sites import site_of
from study.planners.register.drainage import describe_estimate, drainage_of
from study.planners.register.layers import EXISTING_SEWERS, ON_SITE
from study.planners.register.terrain import terrain_of
from study.planners.sewers import layers
from study.planners.sewers.appraisal import separate_plants
from study.planners.sewers.existing import plants_by_site
from study.planners.sewers.ground import Alignment
from study.planners.sewers.layers import EXISTING_WORKS, NODES, PLANT_SITES, REACHES, TOWNS
from study.planners.sewers.links import read_links
from study.planners.sewers.reading import diameters_mm, flow_rules, forbidden, in_no_go, people_in, trench_law
from study.planners.sewers.receiving import Receiving
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.small_places import (
    may_treat_on_site,
    on_site_at,
    small_plant_types,
    small_treatments_at,
)
from study.planners.sewers.treatment import treatment_of, treatments_at


@dataclass(frozen=True, eq=False)
class Case:
    """A problem with the rows behind it. Its nodes are the towns, then the nodes, then the sites."""

    problem: SewerProblem
    points: Rows
    towns: Rows
    sites: Rows
    """By site of the problem. Those for on-site treatment come last, and have their town's id and node."""
    alignments: Sequence[Alignment]
    """By link."""
    terrain: Terrain | None
    receiving: Receiving | None
    standard_mg_l: float | None
    existing: Mapping[str, Row]
    """The register's plants, by the id of their site, each with its `closing_cost` filled in."""


def build_case(
    job: Job, weighs_oxygen: bool = False, on_site: Container[str] = (), sewers: Rows | None = None
) -> Case:
    """Return the study's sewer problem.

    Better treatment is on offer only if a standard, the goal or `weighs_oxygen` could call for it. The towns
    in `on_site` may treat on site whatever their size. With the `sewers` of a plan, only their links are
    read, which is far quicker.
    """
    inputs, terrain, settings = job.inputs, terrain_of(job.inputs), SewerSettings(job.inputs.settings)
    receiving = Receiving(job) if inputs.rows(REACHES) else None
    towns = inputs.rows(TOWNS)
    sites = receiving.placed(PLANT_SITES) if receiving else inputs.rows(PLANT_SITES)
    (fenced_links, fenced_sites), (barred_links, barred_sites) = in_no_go(inputs), forbidden(inputs)
    if fenced_links or fenced_sites:
        job.warn(
            f"Left out, as in no_go areas: {len(fenced_links)} links and {len(fenced_sites)} plant sites."
        )
    barred_links, barred_sites = {*barred_links, *fenced_links}, {*barred_sites, *fenced_sites}
    points: Rows = [*towns, *inputs.rows(NODES), *sites]
    only = None if sewers is None else {frozenset((row["from"], row["to"])) for row in sewers}
    points, links, alignments = read_links(
        job, _with_levels_of(sewers or (), points), terrain, barred_links, only
    )
    people = np.zeros(len(points), dtype=np.int64)
    people[: len(towns)] = [people_in(town, settings) for town in towns]
    inputs.rows(EXISTING_SEWERS)  # Its courses and inverts are not among the columns of existing_works.
    existing, drainage = plants_by_site(inputs), drainage_of(inputs)
    job.warn(*describe_estimate(drainage))
    for node, site in enumerate(sites, len(points) - len(sites)):
        if plant := existing.get(site["id"]):
            # The rest of its load comes from industry, or from somebody who is not among the towns.
            people[node] = max(0, math.ceil((plant["load_pe"] or 0) - drainage.of_towns_pe[plant["id"]]))
    limits = RiverLimits(
        ammonia_mg_l=settings.ammonia_max_mg_l or math.inf,
        phosphorus_mg_l=settings.phosphorus_max_mg_l or math.inf,
        whole_river=settings.whole_river,
    )
    weighs_river = (
        weighs_oxygen
        or settings.goal == "oxygen"
        or bool(settings.do_min_mg_l or settings.ammonia_max_mg_l or settings.phosphorus_max_mg_l)
    )
    least_pe = int(min(people[people > 0], default=0))
    hamlets = {
        node: town
        for node, town in enumerate(towns)
        if town["id"] in on_site or may_treat_on_site(town, people[node], drainage, settings)
    }
    problem = SewerProblem(
        people=people,
        links=links,
        sites=[
            _site(
                inputs,
                row | {"max_pe": 0} if row["id"] in barred_sites else row,
                node,
                receiving,
                weighs_river,
                least_pe,
            )
            for node, row in enumerate(map(dict, sites), len(points) - len(sites))
        ]
        + [
            on_site_at(node, int(people[node]), exists=drainage.drains_to.get(town["id"]) == ON_SITE)
            for node, town in hamlets.items()
        ],
        rules=_rules(inputs),
        prices=prices_of(inputs),
        rivers=receiving.model() if receiving else (),
        limits=limits,
    )
    return Case(
        problem=problem,
        points=points,
        towns=points[: len(towns)],
        sites=[
            *sites,
            *(site_of(town) | {"river": layers.GROUND, "river_km": None} for town in hamlets.values()),
        ],
        alignments=alignments,
        terrain=terrain,
        receiving=receiving,
        standard_mg_l=settings.do_min_mg_l,
        existing={key: {**row, "closing_cost": closing_cost(inputs, row)} for key, row in existing.items()},
    )


def _with_levels_of(sewers: Rows, points: Rows) -> Rows:
    """Give points with no level that of the plan, since it may have come from a link that is left out."""
    levels = {
        row[end]: row.get(f"{side}_ground_m")
        for row in sewers
        for end, side in (("from", "start"), ("to", "end"))
    }
    return [
        {**row, "elevation_m": levels[row["id"]]}
        if row["elevation_m"] is None and row["id"] in levels
        else row
        for row in points
    ]


def options_of(job: Job) -> AnnealingOptions:
    settings = SewerSettings(job.inputs.settings)
    return AnnealingOptions(
        seed=job.seed, chains=settings.chains, effort=settings.effort, bound_seconds=settings.bound_seconds
    )


def _site(
    inputs: Inputs, row: Row, node: int, receiving: Receiving | None, weighs_river: bool, least_pe: int
) -> Site:
    settings = SewerSettings(inputs.settings)
    works = [
        each for each in inputs.rows(EXISTING_WORKS) if (each["kind"], each["from"]) == ("plant", row["id"])
    ]
    outfall = {layers.SEA: settings.sea_outfall, layers.GROUND: settings.ground_outfall}.get(
        row["river"], 0.0
    )
    outfall += 1000 * row["outfall_km"] * settings.outfall_per_m if row["outfall_km"] else 0.0
    river = receiving.index_of(row) if receiving else SEA
    plant = plants_by_site(inputs).get(row["id"], {})
    levels = treatments_at(row, inputs.settings, plant)[: None if weighs_river and river != SEA else 1]
    small = () if works else small_treatments_at(row, levels[0].name, least_pe, settings)
    is_only_small = row["type"] in (layers.WETLAND, layers.PACKAGE)
    site = Site(
        node=node,
        river=river,
        river_km=row["river_km"] or 0.0,
        treatments=small if is_only_small and small else (*levels, *small),
        types=("small",) if is_only_small else (row["type"],) if row["type"] else ("small", "large"),
        max_people=math.inf if row["max_pe"] is None else row["max_pe"],
        # An existing plant has its outfall.
        extra_cost=(row["extra_cost"] or 0.0) + (0.0 if works else settings.price_level * outfall),
        existing_people=sum(each["capacity_pe"] for each in works),
        locked=bool(row.get("forced")) or any(each["locked"] for each in works),
    )
    return with_existing_plant(inputs, site, plant) if plant else site


def with_existing_plant(inputs: Inputs, site: Site, plant: Row) -> Site:
    """Return the site with a plant of the register on it: its capacity, its level and its known OPEX."""
    drainage, known = drainage_of(inputs), plant["running_per_year"]
    load_pe, settings = drainage.load_pe(plant), SewerSettings(inputs.settings)
    return replace(
        site,
        existing_people=math.ceil(drainage.capacity_pe(plant)),
        existing_factor=plant["level"] and treatment_of(plant["level"], settings).cost_factor,
        known_running=(load_pe, known) if load_pe and known is not None else None,
    )


def closing_cost(inputs: Inputs, plant: Row) -> float:
    """Return what it costs to close a plant of the register: as entered, or a share of building it."""
    if plant["closing_cost"] is not None:
        return float(plant["closing_cost"])
    as_new = separate_plants([drainage_of(inputs).capacity_pe(plant)], prices_of(inputs), 1.0).investment
    return as_new * SewerSettings(inputs.settings).closing_percent / 100


def _rules(inputs: Inputs) -> Rules:
    settings = SewerSettings(inputs.settings)
    return replace(
        flow_rules(settings),
        least_flow_m3_s=settings.least_flow_l_s / 1000,
        diameters_m=tuple(size / 1000 for size in diameters_mm(inputs)),
        min_gravity_diameter_m=settings.min_diameter_mm / 1000,
        carry_inverts=settings.carry_inverts,
        manning_n=settings.manning_n,
        max_filling=settings.max_filling,
        min_velocity_m_s=settings.min_velocity_m_s,
        max_velocity_m_s=settings.max_velocity_m_s,
        min_slope=settings.min_slope,
        cleansing_slope=settings.cleansing_slope,
        max_slope=settings.max_slope,
        cover_m=settings.cover_m,
        max_depth_m=settings.max_depth_m,
        junction_depth_m=settings.junction_depth_m,
        hazen_williams_c=settings.hazen_williams_c,
        max_main_velocity_m_s=settings.max_main_velocity_m_s,
        max_head_m=settings.max_head_m,
        pump_efficiency=settings.pump_efficiency,
    )


def prices_of(inputs: Inputs) -> Prices:
    settings = SewerSettings(inputs.settings)
    level = settings.price_level
    small = PlantType(
        name="small",
        max_people=settings.small_max_pe,
        build=level * settings.small_build,
        build_power=settings.small_build_power,
        run=level * settings.small_run,
        run_power=settings.small_run_power,
    )
    large = PlantType(
        name="large",
        max_people=math.inf,
        build=level * settings.large_build,
        build_power=settings.large_build_power,
        run=level * settings.large_run,
        run_power=settings.large_run_power,
    )
    return Prices(
        trench=trench_law(settings, level),
        pump_fixed=level * settings.pump_fixed,
        pump_factor=level * settings.pump_factor,
        pump_power=settings.pump_power,
        pump_full_size_m3_s=settings.pump_full_size_l_s / 1000,
        sewer_upkeep=settings.sewer_upkeep / 100,
        pump_upkeep=settings.pump_upkeep / 100,
        per_kwh=settings.energy_per_kwh,
        discount_rate=settings.discount_rate / 100,
        years=settings.years,
        plants=(small, large, *small_plant_types(settings)),
    )
