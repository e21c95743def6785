"""A blending problem with its business case: engines, hosts, reception and sludge that is left."""

from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.business import Business
from optimisation.codigestion.problem import BlendProblem
from optimisation.units import DAYS_PER_YEAR
from study.core.arrays import column
from study.core.jobs import Job
from study.core.schema import Rows
from study.planners.codigestion.assets import Assets
from study.planners.codigestion.hauling import cargo_of
from study.planners.codigestion.hosts import Host, host_warnings, hosts_of, load_pe_of
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.ways import WayFinder
from study.planners.haulage.hauls import Hauls
from study.planners.haulage.layers import BY_PRODUCTS

_WORTH_THICKENING = 1.2
"""The least factor for which a thickener is on offer."""


@dataclass(frozen=True)
class Practice:
    """What the region has and does today."""

    hosts: list[Host]
    ways: WayFinder
    flows_m3_d: Floats
    has_reception: Mask
    has_pasteuriser: Mask
    """Both by digester."""
    load_pe: Floats
    """By generator. 0 for an industry."""


def with_business(
    job: Job, problem: BlendProblem, hauls: Hauls, sites: tuple[Rows, Rows], dry_t_m3: tuple[Floats, Floats]
) -> tuple[BlendProblem, Practice]:
    """`sites` and `dry_t_m3` are those of the generators, and then of the digesters and their own sludge."""
    settings, (generators, digesters), candidates = (
        BlendSettings(job.inputs.settings),
        sites,
        problem.candidates,
    )
    assert candidates is not None
    is_trucked, sludge_t_d = (
        problem.km != 0,
        np.nan_to_num(problem.wastes.m3_d * dry_t_m3[0]) * ~problem.industrial,
    )
    hosts = hosts_of(
        job.inputs, digesters, np.nan_to_num(problem.own.m3_d * dry_t_m3[1]) + sludge_t_d @ ~is_trucked
    )
    job.warn(*host_warnings(digesters, hosts, settings.staffed_from_pe))
    is_by_product = np.array([cargo_of(row) == BY_PRODUCTS for row in generators])
    today, load_pe = _flows_today(problem, generators, digesters), load_pe_of(sludge_t_d)
    is_large = (load_pe >= settings.staffed_from_pe) | (~is_trucked & ~candidates.is_new).any(axis=1)
    has_press = np.where(np.isnan(given := column(generators, "has_press")), is_large, given == 1)
    practice = Practice(
        hosts,
        WayFinder(job, hauls, generators, dry_t_m3[0], has_press),
        today,
        has_reception=(column(digesters, "reception_m3", 0.0) > 0) | (today * is_trucked).any(axis=0),
        has_pasteuriser=(column(digesters, "has_pasteuriser", 0.0) == 1) | today[is_by_product].any(axis=0),
        load_pe=load_pe,
    )
    # An engine that is not given is one that just burns today's gas.
    gas_today = np.nan_to_num(problem.own.m3_d * problem.biogas_per_m3(problem.own))
    gas_today += np.nan_to_num(problem.biogas_per_m3(problem.wastes)) @ today
    is_blank = np.isnan(problem.biogas_capacity_nm3_d)
    is_registered = np.array([host.has_registered_engine for host in hosts]) & ~candidates.is_new
    may_grow = (is_blank | is_registered) & np.isnan(column(digesters, "extra_capacity_nm3_d"))
    is_refused = np.array([bool(host.refusal) for host in hosts])
    avoided = np.where(
        problem.industrial, problem.prices.avoided_disposal_per_m3, practice.ways.prices_today()
    )
    problem = replace(
        problem,
        biogas_capacity_nm3_d=np.where(is_blank, gas_today, problem.biogas_capacity_nm3_d),
        candidates=replace(
            candidates,
            most_volume_m3=candidates.most_volume_m3 * ~is_refused,
            most_capacity_nm3_d=np.where(may_grow, np.inf, candidates.most_capacity_nm3_d),
        ),
        limits=replace(problem.limits, spare_n_kg_d=np.array([host.spare_n_kg_d for host in hosts])),
        prices=replace(problem.prices, avoided_disposal_per_m3=avoided),
        business=_business(job, practice, is_trucked, is_by_product, sludge_t_d, dry_t_m3[0]),
    )
    return problem, practice


def export_per_nm3(settings: BlendSettings) -> float:
    """Exports earn no more than the host's own use does."""
    return min(settings.export_price_per_kwh * settings.kwh_per_nm3, settings.biogas_value_per_nm3)


def _flows_today(problem: BlendProblem, generators: Rows, digesters: Rows) -> Floats:
    ends = {row["id"]: at for at, row in enumerate(digesters) if not row["candidate"]}
    flows = np.zeros(problem.shape)
    for at, row in enumerate(generators):
        if (end := ends.get(row["goes_to_today"])) is not None and not np.isnan(problem.km[at, end]):
            flows[at, end] = problem.wastes.m3_d[at]
    return flows


def _business(
    job: Job, practice: Practice, is_trucked: Mask, is_by_product: Mask, sludge_t_d: Floats, dry_t_m3: Floats
) -> Business:
    settings = BlendSettings(job.inputs.settings)
    assets, kwh_per_nm3, destinations = Assets(settings), settings.kwh_per_nm3, practice.ways.destinations
    if export_per_nm3(settings) < settings.export_price_per_kwh * kwh_per_nm3:
        job.warn(
            "The export tariff is above the value of biogas, and is held down to it. If all electricity is "
            "exported, raise codigestion.biogas_value_per_nm3 to match."
        )
    thickening = np.divide(
        settings.thickened_percent / 100, dry_t_m3, out=np.ones(len(dry_t_m3)), where=sludge_t_d > 0
    )
    tank_per_m3 = (assets.reception(1.0).per_year - assets.reception(0.0).per_year) / DAYS_PER_YEAR
    return Business(
        is_trucked=is_trucked,
        is_by_product=is_by_product,
        own_use_nm3_d=np.array([host.kwh_d / kwh_per_nm3 if kwh_per_nm3 else 0.0 for host in practice.hosts]),
        export_per_nm3=export_per_nm3(settings),
        engine_running_per_nm3=settings.engine_running_per_kwh * kwh_per_nm3,
        reject_per_kg_n=settings.reject_water_per_kg_n,
        reception_per_year=np.where(practice.has_reception, 0.0, assets.reception(0.0).per_year),
        reception_per_m3=settings.reception_running_per_m3 + tank_per_m3 * ~practice.has_reception,
        pasteuriser_per_year=np.where(practice.has_pasteuriser, 0.0, assets.pasteuriser.per_year),
        pasteurising_per_m3=settings.pasteurising_per_m3,
        new_site_per_year=settings.staff_per_year,
        thickening=np.where(thickening >= _WORTH_THICKENING, thickening, 1.0),
        thickener_per_year=assets.thickener.per_year
        + DAYS_PER_YEAR * sludge_t_d * settings.thickening_per_dry_t,
        ways=practice.ways.ways,
        dry_t_per_year=DAYS_PER_YEAR * sludge_t_d,
        destination_dry_t_per_year=column(destinations, "capacity_dry_t_year", np.inf),
        destination_per_year=np.array(
            [assets.destination(row).per_year + (row["fixed_per_year"] or 0.0) for row in destinations]
        ),
    )
