"""A study's inputs as a blending problem."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion.balance import HandlingPrices, Process, digested_solids_t_m3
from optimisation.codigestion.business import Dewatering, Equipment, WayKey
from optimisation.codigestion.problem import BlendProblem, Built, Cut, IndexWeights, Limits, Streams
from study.core.arrays import column
from study.core.errors import InputError
from study.core.inputs import Inputs, changes_since
from study.core.jobs import Job
from study.core.runs import Run
from study.core.schema import Field, Rows, join_words
from study.planners.codigestion.analysis import OWN, has_strength
from study.planners.codigestion.building import candidates_of
from study.planners.codigestion.business import Practice, with_business
from study.planners.codigestion.details import PlanDetails, StoredBuilding, StoredEquipment
from study.planners.codigestion.hauling import Trucking, describe_uncarried, on_site, trucking
from study.planners.codigestion.layers import DIGESTERS, FIXED_FLOWS, GENERATORS
from study.planners.codigestion.needs import HAUL, limit_at
from study.planners.codigestion.pricing import DrySolids, handling_prices, prices_of
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.wastes import Wastes, wastes_of
from study.planners.haulage.hauls import Hauls
from study.planners.haulage.settings import TruckSettings


@dataclass(frozen=True)
class Case:
    """A problem, with the rows that its indices stand for."""

    problem: BlendProblem
    wastes: Wastes
    own: Wastes
    hauls: Hauls
    process: Process
    trucking: Trucking
    raw_handling: HandlingPrices
    raw_solids_percent: Floats
    """Both before any thickening."""
    own_solids_percent: Floats
    currency: str
    settings: BlendSettings
    practice: Practice | None
    """In a business case."""

    @property
    def known_practice(self) -> Practice:
        assert self.practice is not None, "This case was built with simple costing."
        return self.practice

    @property
    def solids_percent(self) -> Floats:
        return self.raw_solids_percent * self.problem.thickening

    @property
    def handling(self) -> HandlingPrices:
        raw, factors = self.raw_handling, self.problem.thickening
        return replace(
            raw,
            dewatering_raw=raw.dewatering_raw * factors,
            dewatering_digested=raw.dewatering_digested * factors,
        )

    @property
    def generators(self) -> Rows:
        return self.wastes.rows

    @property
    def digesters(self) -> Rows:
        return self.own.rows


def build_case(job: Job) -> Case:
    inputs, hauls, settings = job.inputs, Hauls(job, HAUL), BlendSettings(job.inputs.settings)
    by_waste = settings.yields == "by_waste"
    wastes, own = (
        wastes_of(inputs.rows(GENERATORS), "", by_waste),
        wastes_of(inputs.rows(DIGESTERS), OWN, by_waste),
    )
    generators, digesters = wastes.rows, own.rows
    industrial = np.array([row["kind"] == "industrial" for row in generators])
    is_new = np.array([bool(row["candidate"]) for row in digesters])
    capacity_nm3_d = _limit(inputs, BlendSettings.biogas_capacity_nm3_d)
    process = _process(settings)
    percent = _solids(settings, column(generators, "solids_percent"), wastes.streams)
    own_percent = _solids(settings, column(digesters, "own_solids_percent"), own.streams)
    solids = DrySolids(
        raw=percent / 100,
        digested=digested_solids_t_m3(wastes.streams, percent, industrial, by_waste, process),
        own_digested=digested_solids_t_m3(own.streams, own_percent, False, by_waste, process),
    )
    for start, end in np.argwhere(on_site(generators, digesters)) if settings.costing == "full" else ():
        hauls.join(generators[start], digesters[end])
    trucks = trucking(job, hauls, generators, digesters, chooses_routes=settings.objective == "benefit")
    km, uncarried = hauls.matrix("km", generators, digesters), list(trucks.uncarried)
    km[uncarried] = np.where(km[uncarried] == 0, 0.0, np.nan)
    job.warn(*describe_uncarried([generators[at] for at in uncarried if np.isnan(km[at]).all()]))
    problem = BlendProblem(
        wastes=wastes.streams,
        industrial=industrial,
        own=replace(own.streams, m3_d=np.where(is_new, 0.0, own.streams.m3_d)),
        volume_m3=np.where(is_new, 0.0, column(digesters, "volume_m3")),
        biogas_capacity_nm3_d=np.where(is_new, 0.0, capacity_nm3_d),
        limits=_limits(inputs),
        km=km,
        haulage=trucks.haulage,
        social_impact=hauls.matrix("social_impact", generators, digesters),
        prices=prices_of(settings, generators, industrial, solids, trucks.per_loaded_km),
        objective=settings.objective,
        index=_index_weights(settings),
        mixing=settings.mixing,
        include_own_sludge=settings.include_own_sludge,
        step_m3=settings.step_m3,
        load_m3=TruckSettings(inputs.settings).payload_t,
        biogas_nm3_per_kg_cod=np.nan if by_waste else settings.biogas_nm3_per_kg_cod,
        fixed_m3_d=_fixed_flows(inputs, hauls, generators, digesters),
        yields=settings.yields,
        celsius=_limit(inputs, BlendSettings.temperature_c),
        candidates=candidates_of(digesters, settings, is_new, capacity_nm3_d),
    )
    _warn_of_unknowns(job, by_waste)
    practice = None
    if settings.costing == "full":
        problem, practice = with_business(
            job, problem, hauls, (generators, digesters), (solids.raw, own_percent / 100)
        )
    return Case(
        problem,
        wastes,
        own,
        hauls,
        process,
        trucks,
        handling_prices(settings, solids),
        raw_solids_percent=percent,
        own_solids_percent=own_percent,
        currency=inputs.currency,
        settings=settings,
        practice=practice,
    )


def case_of_plan(job: Job, despite: Collection[str] = ()) -> tuple[Case, Run, Floats]:
    """For a tool: the latest plan, its flows, and its case. The inputs in `despite` may have changed."""
    wanted = job.inputs.scenario_name
    plan = job.inputs.state.latest_run("codigestion", scenario=wanted or None)
    if plan is None:
        raise InputError(
            f"There is no codigestion plan{wanted and f' for scenario {wanted}'} yet. Solve it first."
        )
    # With no scenario named, a plan of the study as entered comes before the latest scenario's.
    plan = job.inputs.state.latest_run("codigestion", scenario=wanted) or plan
    if plan.status == "infeasible":
        raise InputError(f"Run {plan.id} has no plan within the limits. Relax a limit, and solve again.")
    if changes := [each for each in changes_since(job.inputs, plan) if each not in despite]:
        raise InputError(f"Run {plan.id} is out of date: {join_words(changes)} changed. Solve again.")
    job.inputs = job.inputs.under(plan.scenario)
    job.inputs.run(plan.id)
    case, flows = as_planned(build_case(job), plan)
    job.warnings.clear()  # The plan has said all this.
    return case, plan, flows


def as_planned(case: Case, plan: Run) -> tuple[Case, Floats]:
    """The case with the plan's cuts and with what it builds, and the plan's flows."""
    details, problem = PlanDetails.of(plan), case.problem
    cuts = tuple(Cut(each.digester, np.array(each.slopes), each.most_per_m3) for each in details.cuts)
    if details.built:
        problem = problem.with_built(built_of(details.built))
    flows = np.nan_to_num(_as_matrix(plan.tables["flows"], case.generators, case.digesters))
    return replace(case, problem=replace(problem, cuts=cuts)), flows


def built_of(stored: StoredBuilding) -> Built:
    equipment = stored.equipment and Equipment(
        np.array(stored.equipment.receives),
        np.array(stored.equipment.pasteurises),
        np.array(stored.equipment.thickening),
        tuple(key and WayKey(Dewatering(key[0]), *key[1:]) for key in stored.equipment.ways),
    )
    return Built(np.array(stored.volume_m3), np.array(stored.capacity_nm3_d), equipment or None)


def stored_building(built: Built) -> StoredBuilding:
    sizes = StoredBuilding(volume_m3=built.volume_m3.tolist(), capacity_nm3_d=built.capacity_nm3_d.tolist())
    if (equipment := built.equipment) is None:
        return sizes
    stored = StoredEquipment(
        receives=equipment.receives.tolist(),
        pasteurises=equipment.pasteurises.tolist(),
        thickening=equipment.thickening.tolist(),
        ways=[key and (key.dewatering.value, key.hub, key.outlet) for key in equipment.ways],
    )
    return StoredBuilding(**sizes.stored(), equipment=stored)


def _as_matrix(flows: Rows, generators: Rows, digesters: Rows) -> Floats:
    matrix = np.full((len(generators), len(digesters)), np.nan)
    starts, ends = ({row["id"]: at for at, row in enumerate(rows)} for rows in (generators, digesters))
    for flow in flows:
        if flow["from"] in starts and flow["to"] in ends:
            matrix[starts[flow["from"]], ends[flow["to"]]] = flow["m3_d"]
    return matrix


def _fixed_flows(inputs: Inputs, hauls: Hauls, generators: Rows, digesters: Rows) -> Floats | None:
    flows = inputs.rows(FIXED_FLOWS)
    for flow in flows:
        route = hauls.by_pair.get((flow["from"], flow["to"]))
        if route and flow["m3_d"] and route["km"] is None:
            raise InputError(f"The fixed flow {FIXED_FLOWS.key_of(flow)} has no route. {route['reason']}")
    return _as_matrix(flows, generators, digesters) if flows else None


def _solids(settings: BlendSettings, given: Floats, streams: Streams) -> Floats:
    if not np.isnan(given).any():
        return given
    estimate = np.minimum(streams.cod_mg_l / 10_000 * settings.solids_kg_per_kg_cod, 100.0)
    return np.where(np.isnan(given), estimate, given)


def _limit(inputs: Inputs, setting: Field) -> Floats:
    return np.array([limit_at(inputs, row, setting) for row in inputs.rows(DIGESTERS)], dtype=float)


def _limits(inputs: Inputs) -> Limits:
    return Limits(
        spare_m3_d=column(inputs.rows(DIGESTERS), "spare_m3_d"),
        hrt_min_days=_limit(inputs, BlendSettings.hrt_min_days),
        olr_max=_limit(inputs, BlendSettings.olr_max),
        industrial_max_m3_d=_limit(inputs, BlendSettings.industrial_max_m3_d),
        cod_n_min=_limit(inputs, BlendSettings.cod_n_min),
        cod_n_max=_limit(inputs, BlendSettings.cod_n_max),
        alkalinity_min=_limit(inputs, BlendSettings.alkalinity_min),
        alkalinity_max=_limit(inputs, BlendSettings.alkalinity_max),
        toxicity_max=_limit(inputs, BlendSettings.toxicity_max),
        ammonia_max_mg_l=_limit(inputs, BlendSettings.ammonia_max_mg_l),
    )


def _process(settings: BlendSettings) -> Process:
    return Process(
        biogas_kwh_per_nm3=settings.biogas_kwh_per_nm3,
        electric_efficiency_percent=settings.electric_efficiency_percent,
        thermal_efficiency_percent=settings.thermal_efficiency_percent,
        tank_heat_kwh_per_m3_d=settings.tank_heat_kwh_per_m3_d,
        feed_heat_kwh_per_m3=settings.feed_heat_kwh_per_m3,
        sludge_destroyed_percent=settings.sludge_destroyed_percent,
        industrial_destroyed_percent=settings.industrial_destroyed_percent,
        cake_solids_percent=settings.cake_solids_percent,
        compost_kg_co2e_per_t=settings.compost_kg_co2e_per_t,
        spreading_kg_co2e_per_t=settings.spreading_kg_co2e_per_t,
        truck_kg_co2e_per_km=settings.truck_kg_co2e_per_km,
        grid_kg_co2e_per_kwh=settings.grid_kg_co2e_per_kwh,
        leakage_percent=settings.leakage_percent,
        methane_kg_co2e_per_kg=settings.methane_kg_co2e_per_kg,
        digestate_is_spread=settings.spreads_digestate,
    )


def _index_weights(settings: BlendSettings) -> IndexWeights:
    if settings.objective != "index":
        return IndexWeights()
    return IndexWeights(settings.quality_weight, settings.logistics_weight, settings.index_per_generator)


def _warn_of_unknowns(job: Job, by_waste: bool) -> None:
    digesters = [row for row in job.inputs.rows(DIGESTERS) if not row["candidate"]]
    for what, limit in (
        ("Retention time", BlendSettings.hrt_min_days),
        ("Organic load", BlendSettings.olr_max),
    ):
        if unsized := [
            row["id"] for row in digesters if row["volume_m3"] is None and limit_at(job.inputs, row, limit)
        ]:
            job.warn(f"{what} is not checked at {join_words(unsized)}: the tank volume is not given.")
    unmeasured = [row["id"] for row in digesters if row["own_m3_d"] and not has_strength(row, OWN)]
    if by_waste and unmeasured:
        job.warn(
            f"The own sludge of {join_words(unmeasured)} has no type or figures, so mixed sludge is assumed."
        )
    if unknown := [
        row["id"]
        for row in digesters
        if row["own_m3_d"] is None or (row["id"] in unmeasured and not by_waste)
    ]:
        job.warn(f"Biogas at {join_words(unknown)} is from deliveries alone: own sludge is not fully given.")
