"""The influent layer as arrays, for the paper's model and for the simulation."""

import math
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant.chemistry import BOD, COMPONENTS
from optimisation.plant.kinetic.problem import BOD_G_PER_PE_D, Sewage
from simulation.plant import asm1
from study.core.arrays import column
from study.core.errors import InputError
from study.core.jobs import Job
from study.planners.plant.fractions import components_of, minerals_of
from study.planners.plant.layers import INFLUENT
from study.planners.plant.needs import name_periods
from study.planners.plant.settings import PlantSettings

TEMPERATURES_C = (2.0, 35.0)
_PLACES = [*(asm1.NAMES.index(name) for name in COMPONENTS), asm1.FLOW]


@dataclass(frozen=True)
class Influent:
    """Every array is by row."""

    ids: list[str]
    flow_m3_d: Floats
    influent_mg_l: Floats
    """Shape (rows, COMPONENTS)."""
    minerals_mg_l: Floats
    bod_mg_l: Floats
    """As measured, or else by `plant.bod_ratio`."""
    temperature_c: Floats
    """Its own, or else the design temperature."""
    weights: Floats
    """They add up to 1."""

    @property
    def periods(self) -> int:
        return len(self.ids)


def read_influent(job: Job, has_minerals: bool = False) -> Influent:
    """Read the layer. The paper's model has no mineral solids, so for it all solids are organic."""
    settings, rows = PlantSettings(job.inputs.settings), job.inputs.rows(INFLUENT)
    minerals = [minerals_of(settings, row) if has_minerals else 0.0 for row in rows]
    components, weights = np.array(components_of(job, rows, minerals)), column(rows, "weight", 1.0)
    bod_mg_l = column(rows, "bod_mg_l", math.nan)
    if np.isnan(bod_mg_l).any():
        scale = settings.bod_ratio / BOD["s_s"]
        modelled = scale * components @ [BOD.get(name, 0.0) for name in COMPONENTS]
        bod_mg_l = np.where(np.isnan(bod_mg_l), modelled, bod_mg_l)
    return Influent(
        ids=[row["id"] for row in rows],
        flow_m3_d=column(rows, "flow_m3_d"),
        influent_mg_l=components,
        minerals_mg_l=np.array(minerals),
        bod_mg_l=bod_mg_l,
        temperature_c=column(rows, "temperature_c", settings.design_temperature),
        weights=weights / weights.sum(),
    )


def as_streams(amounts: Floats) -> Floats:
    """The paper's components and then the flow, on the last axis, in the simulation's order."""
    streams = np.zeros((*amounts.shape[:-1], asm1.STREAM))
    streams[..., _PLACES] = amounts
    return streams


def sewage_of(job: Job, influent: Influent) -> Sewage:
    """Every row, with what only the simulation needs. Raises an InputError for a row that it cannot take."""
    settings, rows, flow_m3_d = (
        PlantSettings(job.inputs.settings),
        job.inputs.rows(INFLUENT),
        influent.flow_m3_d,
    )
    mg_l = as_streams(np.column_stack([influent.influent_mg_l, np.ones(len(rows))]))
    mg_l[:, asm1.S_ALK] = settings.water_alkalinity + mg_l[:, asm1.S_NH] / 14
    mg_l[:, asm1.X_MIN] = influent.minerals_mg_l
    temperature_c = influent.temperature_c
    coldest, warmest = TEMPERATURES_C
    for faulty, fault in (
        (
            (temperature_c < coldest) | (temperature_c > warmest),
            f"temperature_c is not {coldest:g} to {warmest:g} °C",
        ),
        (mg_l @ asm1.COD < 1, "COD is below 1 mg/L"),
        (mg_l @ asm1.TOTAL_N < 0.1, "nitrogen is below 0.1 mg/L"),
    ):
        if faulty.any():
            periods = name_periods([influent.ids[row] for row in np.flatnonzero(faulty)])
            raise InputError(
                f"The influent's {fault} in {periods}, which cannot be simulated. Check its unit."
            )
    phosphorus_mg_l = column(rows, "total_p_mg_l", math.nan)
    phosphorus_mg_l = np.where(
        np.isnan(phosphorus_mg_l), settings.p_per_cod * mg_l @ asm1.COD, phosphorus_mg_l
    )
    bod_g_d = influent.bod_mg_l * flow_m3_d
    peak_factor = settings.peak_factor or _harmon(float(influent.weights @ bod_g_d) / BOD_G_PER_PE_D)
    # Rain adds to the peak, but the daily swing is that of the dry flow alone.
    dry_m3_d = np.quantile(flow_m3_d, 0.5, weights=influent.weights, method="inverted_cdf")
    return Sewage(
        streams=mg_l * flow_m3_d[:, None],
        bod_g_d=bod_g_d,
        phosphorus_g_d=phosphorus_mg_l * flow_m3_d,
        temperature_c=temperature_c,
        peak_m3_d=flow_m3_d + (peak_factor - 1) * np.minimum(flow_m3_d, dry_m3_d),
        reject_m3_d=column(rows, "reject_m3_d", 0.0),
        reject_n_g_d=1000 * column(rows, "reject_n_kg_d", 0.0),
        weights=influent.weights,
    )


def _harmon(people: float) -> float:
    root = math.sqrt(people / 1000)
    return (18 + root) / (4 + root)
