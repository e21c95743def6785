"""Rows and settings as a problem for the simulation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from optimisation.money import capital_recovery_factor
from optimisation.monitor import StoppedError
from optimisation.plant.kinetic import a131
from optimisation.plant.kinetic.problem import (
    LIMITED,
    KineticProblem,
    Power,
    Rules,
    Sewage,
    Train,
    WorksPrices,
)
from optimisation.plant.kinetic.running import compile_simulation
from optimisation.plant.periods import reduce_series
from optimisation.threads import workers
from simulation.plant import asm1
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Run
from study.planners.plant.influent import read_influent, sewage_of
from study.planners.plant.layers import INFLUENT
from study.planners.plant.problem import energy_of, limits_of, separators_of, with_permit
from study.planners.plant.results import EFFLUENT
from study.planners.plant.settings import PlantSettings
from study.planners.plant.works_settings import BLANK_DIGESTER_EUROS
from study.planners.register.levels import QUATERNARY

_TREATS_REJECT_FROM_PE = 50_000
"""Assumed."""


class Period(NamedTuple):
    id: str
    row: int
    weight: float
    kept_as: str
    temperature_c: float


@dataclass(frozen=True)
class KineticCase:
    whole: KineticProblem
    """With every row of the influent."""
    row_ids: list[str]
    periods: tuple[Period, ...]
    """Those that the plant is designed for."""
    stand_ins: list[int]
    """For each row, the place in `periods` of the one that stands for it."""

    @property
    def problem(self) -> KineticProblem:
        _, rows, weights, _, temperatures = zip(*self.periods, strict=True)
        sewage = self.whole.sewage.only(rows, np.array(weights))
        return replace(self.whole, sewage=replace(sewage, temperature_c=np.array(temperatures)))

    @property
    def ids(self) -> list[str]:
        return [period.id for period in self.periods]

    @property
    def is_reduced(self) -> bool:
        return len(set(self.stand_ins)) < len(self.row_ids)

    def with_rows(self, rows: Iterable[int]) -> Self:
        """With these rows as further periods, which must work but stand for no part of the year."""
        temperatures = self.whole.sewage.temperature_c
        added = [
            Period(self.row_ids[row], row, 0.0, "hardest day", temperatures[row])
            for row in sorted(set(rows))
            if self.row_ids[row] not in self.ids
        ]
        return replace(self, periods=(*self.periods, *added))


def build_kinetic_case(job: Job, is_new: bool = True) -> KineticCase:
    """Read the job's inputs. A plant that is not new is not held to the long sludge age of a small one."""
    settings, influent = PlantSettings(job.inputs.settings), read_influent(job, has_minerals=True)
    sewage, reduction = sewage_of(job, influent), reduce_series(influent, settings.periods)
    weights = np.bincount(reduction.stand_ins, influent.weights)
    periods = [
        Period(influent.ids[row], row, weight, reason, sewage.temperature_c[row])
        for row, weight, reason in zip(reduction.days, weights, reduction.reasons, strict=True)
    ]
    heaviest, cold = int((sewage.streams @ asm1.COD).argmax()), settings.design_temperature
    if sewage.temperature_c[heaviest] > cold:
        periods.append(Period(f"{influent.ids[heaviest]} at {cold:g} °C", heaviest, 0.0, "design case", cold))
    (thickener, dewatering), rules = separators_of(settings), _rules(settings, sewage)
    limits_mg_l = with_permit(limits_of(settings, settings.standard), job.inputs.rows(INFLUENT))
    whole = KineticProblem(
        sewage=sewage,
        limits_mg_l=limits_mg_l,
        charge_rate=settings.charge_rate,
        penalty_rate=settings.penalty_rate if settings.limits == "penalties" else None,
        rules=rules if is_new else replace(rules, extended_age_days=0.0),
        thickener=thickener,
        dewatering=dewatering,
        prices=_prices(settings),
        energy=energy_of(settings, nitrate_recycle_ratio=0.0),
        power=_power(settings),
        trains=_trains(settings, sewage, limits_mg_l[LIMITED.index("total_n")] < np.inf),
        is_quaternary=settings.quaternary or any(row[QUATERNARY] for row in job.inputs.rows(INFLUENT)),
    )
    return KineticCase(whole, influent.ids, tuple(periods), reduction.stand_ins.tolist())


def case_of_design(job: Job, plan: Run) -> KineticCase:
    """Read the job's inputs, and add the hardest days that a plan was designed for."""
    case, designed_for = build_kinetic_case(job), {row["period"] for row in plan.tables[EFFLUENT.name]}
    return case.with_rows(at for at, name in enumerate(case.row_ids) if name in designed_for)


def prepare_simulation(job: Job) -> bool:
    """Compile on first use, where Cancel can walk away from it. Returns False if it did."""
    job.monitor.report("Preparing the simulation")
    try:
        with workers(1, lambda: job.monitor.cancelled) as parallel_map:
            parallel_map(lambda _: compile_simulation(), [None])
    except StoppedError:
        return False
    return True


def _trains(settings: PlantSettings, sewage: Sewage, limits_nitrogen: bool) -> tuple[Train, ...]:
    """The usual one for the plant's size comes first, in case the search is stopped."""
    load_pe = sewage.population_equivalent

    def allowed(choice: str, *options: str) -> list[str]:
        ordered = options if load_pe > 30_000 else options[::-1]
        return [option for option in ordered if choice in ("any", option)]

    primaries = allowed(settings.primary, "with", "without")
    digesters = allowed(settings.digester, "anaerobic", "aerobic")
    if sewage.reject_n_g_d.any() and "anaerobic" in digesters:
        digesters = ["anaerobic"]  # That is where the imported reject water comes from.
    if load_pe <= settings.extended_aeration_pe and settings.primary != "with" and "aerobic" in digesters:
        primaries, digesters = ["without"], ["aerobic"]
    trains = [
        Train(primary == "with", reactor, digester, settings.reject_treatment == "with")
        for primary, reactor, digester in product(
            primaries, allowed(settings.reactor, "mle", "ditch"), digesters
        )
    ]
    has_much_reject = sewage.reject_n_g_d.any() or (
        load_pe >= _TREATS_REJECT_FROM_PE and "anaerobic" in digesters
    )
    if settings.reject_treatment == "any" and limits_nitrogen and has_much_reject:
        trains.append(trains[0]._replace(treats_reject=True))
    return tuple(trains)


def _rules(settings: PlantSettings, sewage: Sewage) -> Rules:
    if settings.mlss_min >= settings.mlss_max:
        raise InputError("plant.mlss_min must be below plant.mlss_max.")
    return Rules(
        sludge_age_safety=settings.sludge_age_safety or a131.safety_factor(sewage.population_equivalent),
        mlss_mg_l=(settings.mlss_min, settings.mlss_max),
        sludge_volume_index_l_kg=settings.sludge_volume_index,
        sludge_loading_l_m2_h=settings.sludge_loading_max,
        overflow_m_h=settings.overflow_max,
        return_solids_mg_l=settings.return_solids_max,
        recycle_ratio=settings.recycle_max,
        anaerobic_days=settings.anaerobic_days_min,
        aerobic_days=settings.aerobic_days_min,
        oxygen_mg_l=settings.oxygen,
        primary_solids_mg_l=10_000 * settings.primary_solids,
        extended_age_days=a131.extended_age_days(sewage.population_equivalent, settings.extended_aeration_pe),
        most_carbon=settings.carbon_max / 100,
        reject_n_removal=settings.reject_n_removal / 100,
        store_days=settings.store_days,
        storm_factor=settings.storm_factor,
        is_dynamic=settings.dynamic,
    )


def _prices(settings: PlantSettings) -> WorksPrices:
    if (digester := settings.digester_cost_1000_m3) is None:
        digester = BLANK_DIGESTER_EUROS * settings.price_level * (1 + settings.site_costs / 100)
    return WorksPrices(
        digester_1000_m3=digester,
        per_euro_of_2023=settings.price_level,
        site_share=settings.site_costs / 100,
        contingency_share=settings.contingency / 100,
        design_share=settings.design_fees / 100,
        machine_share=settings.machine_share / 100,
        civil_recovery_factor=capital_recovery_factor(settings.interest_rate / 100, settings.life_years),
        machine_recovery_factor=capital_recovery_factor(
            settings.interest_rate / 100, settings.machine_life_years
        ),
        civil_upkeep=settings.civil_upkeep / 100,
        machine_upkeep=settings.machine_upkeep / 100,
        machines_per_kw=settings.machine_price,
        staff_for_10_000_pe=settings.staff_cost,
        per_kwh=settings.electricity_price,
        iron_per_kg=settings.iron_price,
        polymer_per_dry_t=settings.polymer_price * settings.polymer_dose,
        contractor_per_dry_t=settings.contractor_price,
        disposal_per_dry_t=settings.disposal_price,
        carbon_per_kg_cod=settings.carbon_price,
        heat_per_kwh=settings.heat_price,
    )


def _power(settings: PlantSettings) -> Power:
    return Power(
        inlet_kwh_m3=settings.inlet_pump,
        screening_kwh_m3=settings.screening_electricity,
        thickening_kwh_t=settings.thickening_electricity,
        dewatering_kwh_t=settings.dewatering_electricity,
        other_kwh_per_pe=settings.other_electricity,
        base_kw_for_1000_pe=settings.base_load,
        gas_leak=settings.gas_leak / 100,
        engine_efficiency=settings.engine_efficiency / 100,
        engine_availability=settings.engine_availability / 100,
        engine_heat=None if settings.engine_heat is None else settings.engine_heat / 100,
    )
