"""Rows and settings as a plant design problem."""

import math
from dataclasses import dataclass, replace

import numpy as np

from optimisation.money import capital_recovery_factor
from optimisation.plant import chemistry
from optimisation.plant.chemistry import Technology
from optimisation.plant.periods import Reduction, reduce_series
from optimisation.plant.problem import Clarifier, Energy, PlantProblem, Prices, Separator, Settling, TankPrice
from study.core.jobs import Job
from study.core.schema import Rows
from study.planners.plant.influent import Influent, read_influent
from study.planners.plant.layers import INFLUENT
from study.planners.plant.settings import SETTLING_PRESETS, PlantSettings
from study.planners.plant.standards import STANDARDS
from study.planners.register.layers import PERMIT


@dataclass(frozen=True)
class Case:
    problem: PlantProblem
    """The periods that the plant is designed for."""
    series: PlantProblem
    """Every row of the influent."""
    influent: Influent
    reduction: Reduction

    @property
    def period_ids(self) -> list[str]:
        return [self.influent.ids[day] for day in self.reduction.days]


def build_case(job: Job, standard: str, penalty_rate: float) -> Case:
    """The job's influent and settings, under a discharge standard and a penalty for each load above it."""
    settings, influent = PlantSettings(job.inputs.settings), read_influent(job)
    thickener, dewatering = separators_of(settings)
    series = PlantProblem(
        flow_m3_d=influent.flow_m3_d,
        influent_mg_l=influent.influent_mg_l,
        weights=influent.weights,
        limits_mg_l=with_permit(paper_limits_of(settings, standard), job.inputs.rows(INFLUENT)),
        charge_rate=settings.charge_rate,
        penalty_rate=penalty_rate,
        primary=_primary(settings),
        secondary=_secondary(settings),
        thickener=thickener,
        dewatering=dewatering,
        prices=_prices(settings),
        energy=energy_of(settings, settings.nitrate_recycle),
        reactors=_allowed(chemistry.REACTORS, settings.reactor),
        digesters=_allowed(chemistry.DIGESTERS, settings.digester),
        primary_bypass_max=settings.primary_bypass_max,
        reactor_bypass_max=settings.reactor_bypass_max,
    )
    reduction = reduce_series(series, settings.periods)
    problem = replace(
        series.only(reduction.days), weights=np.bincount(reduction.stand_ins, series.weights).astype(float)
    )
    return Case(problem, series, influent, reduction)


def limits_of(settings: PlantSettings, standard: str) -> tuple[float, ...]:
    """A standard's limits in mg/L, in the order of `LIMIT_NAMES`. Infinite where there is none."""
    if standard in STANDARDS:
        return STANDARDS[standard]
    organic = (settings.cod_limit, settings.bod_limit, settings.tss_limit)
    nutrients = (settings.ammonia_limit, settings.total_n_limit, settings.total_p_limit)
    return tuple(math.inf if limit is None else limit for limit in organic + nutrients)


def with_permit(limits_mg_l: tuple[float, ...], influent: Rows) -> tuple[float, ...]:
    """Return the limits, lowered to any that the influent's rows give."""
    return tuple(
        min([limit, *(row[column.name] for row in influent if row[column.name])])
        for limit, column in zip(limits_mg_l, PERMIT, strict=False)
    )


def paper_limits_of(settings: PlantSettings, standard: str) -> tuple[float, ...]:
    """Those on the four pollutants that the paper's model has."""
    return limits_of(settings, standard)[: len(chemistry.POLLUTANTS)]


def separators_of(settings: PlantSettings) -> tuple[Separator, Separator]:
    """The thickener, and dewatering."""
    return (
        Separator(10 * settings.thickened_solids, settings.thickener_capture / 100),
        Separator(10 * settings.cake_solids, settings.dewatering_capture / 100),
    )


def _allowed(options: tuple[Technology, ...], choice: str) -> tuple[Technology, ...]:
    return tuple(each for each in options if choice in ("any", each.name))


def _primary(settings: PlantSettings) -> Clarifier:
    preset = SETTLING_PRESETS[settings.primary_settling]
    return Clarifier(
        solids=Settling(settings.primary_tss_a or preset["tss_a"], settings.primary_tss_b or preset["tss_b"]),
        substrate=Settling(
            settings.primary_bod_a or preset["bod_a"], settings.primary_bod_b or preset["bod_b"]
        ),
        underflow_share=settings.primary_underflow,
        longest_hours=settings.primary_hours_max,
    )


def _secondary(settings: PlantSettings) -> Clarifier:
    preset = SETTLING_PRESETS[settings.secondary_settling]
    return Clarifier(
        solids=Settling(
            settings.secondary_tss_a or preset["tss_a"], settings.secondary_tss_b or preset["tss_b"]
        ),
        substrate=Settling(
            settings.secondary_bod_a or preset["bod_a"], settings.secondary_bod_b or preset["bod_b"]
        ),
        underflow_share=settings.secondary_underflow,
        longest_hours=settings.secondary_hours_max,
    )


def _prices(settings: PlantSettings) -> Prices:
    index = settings.cost_index
    return Prices(
        clarifier=TankPrice(index * settings.clarifier_cost, settings.clarifier_exponent),
        unaerated=TankPrice(index * settings.unaerated_cost, settings.unaerated_exponent),
        aerated=TankPrice(index * settings.aerated_cost, settings.aerated_exponent),
        digester_per_m3={
            "anaerobic": index * settings.anaerobic_cost,
            "aerobic": index * settings.aerobic_cost,
        },
        capital_recovery_factor=capital_recovery_factor(settings.interest_rate / 100, settings.life_years),
        per_kwh=settings.electricity_price,
        disposal_per_t=settings.disposal_price,
    )


def energy_of(settings: PlantSettings, nitrate_recycle_ratio: float) -> Energy:
    return Energy(
        oxygen_kg_kwh=settings.oxygen_kg_kwh,
        mixing_kw_m3=settings.mixing_kw_m3,
        digester_kw_m3={"anaerobic": settings.anaerobic_kw_m3, "aerobic": settings.aerobic_kw_m3},
        nitrate_recycle_ratio=nitrate_recycle_ratio,
        pumping_kwh_m3={
            "internal": settings.internal_pump,
            "return": settings.return_pump,
            "waste": settings.waste_pump,
            "primary": settings.primary_pump,
            "thickener": settings.thickener_pump,
            "dewatering": settings.dewatering_pump,
        },
    )
