"""A study's inputs as a biosolids problem."""

from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.biosolids.front import FrontOptions
from optimisation.biosolids.modes import modes_of, weight_range
from optimisation.biosolids.problem import CakeProblem, Days, Fields, Haulers, OdourModel, Plant, Prices
from optimisation.monitor import PROVEN_GAP
from study.core.arrays import column
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.schema import Row, Rows
from study.planners.biosolids.days import cake_days, forecasts
from study.planners.biosolids.layers import DAYS, DEPOT, FIELDS, HAULERS
from study.planners.biosolids.needs import HAUL, has_distances
from study.planners.biosolids.settings import BiosolidsSettings, UnitSystem
from study.planners.biosolids.thresholds import Thresholds
from study.planners.haulage.hauls import Hauls
from study.planners.haulage.settings import TruckSettings

MOST_DAYS = 366
MOST_SHIPMENTS = {"exact": 5_000_000, "sos2": 200_000}
"""Days × haulers × fields."""
_SMALL_CASE, _LARGE_CASE_GAP = 500, 0.01


@dataclass(frozen=True)
class Case:
    """A problem, with the rows that its indices stand for."""

    problem: CakeProblem
    days: Rows
    forecasts: Rows
    haulers: Rows
    fields: Rows
    """As the `field_limits` table."""
    wind_cuts: Floats
    depot: Row | None
    hauls: Hauls | None
    """None where there are no distances."""
    units: UnitSystem
    currency: str

    def with_smallest_shipment(self, wet_t: float) -> "Case":
        """The case, with each field that cannot then be used given its reason."""
        problem = replace(self.problem, shipment_min_t=wet_t)
        reasons = np.where(np.isnan(problem.fields.km), "No road reaches it", "No room for one shipment")
        rows = [
            {**row, "reason": None if is_usable else row["reason"] or reason}
            for row, is_usable, reason in zip(
                self.fields, problem.usable_fields, reasons.tolist(), strict=True
            )
        ]
        return replace(self, problem=problem, fields=rows)


def capacities(fields: Rows) -> Floats:
    """In wet t: none for a forbidden field, and infinite where it is blank."""
    return np.where([bool(row.get("forbidden")) for row in fields], 0.0, column(fields, "capacity_t", np.inf))


def forced_amounts(fields: Rows) -> dict[int, float]:
    return {at: row["least_t"] for at, row in enumerate(fields) if row.get("least_t")}


def build_case(job: Job) -> Case:
    """Read the study, compute the routes that it lacks, and work out each day's thresholds."""
    inputs, settings = job.inputs, BiosolidsSettings(job.inputs.settings)
    days, haulers, winds = cake_days(inputs.rows(DAYS)), inputs.rows(HAULERS), forecasts(inputs.rows(DAYS))
    _refuse_if_too_large(job.solver or "exact", len(days), len(haulers), len(inputs.rows(FIELDS)))
    depot = next(iter(inputs.rows(DEPOT)), None)
    hauls = Hauls(job, HAUL) if has_distances(inputs) else None
    job.monitor.checkpoint(None, "Computing thresholds")
    thresholds, cuts = Thresholds(job), []
    for forecast in winds:
        job.monitor.checkpoint(None, "Computing thresholds")
        cuts.append(thresholds.cut_by_wind(forecast))
    rows, dry_t = thresholds.rows, column(days, "dry_solids_t_d")
    km, impact = np.zeros(len(rows)), np.ones(len(rows))
    if hauls and depot:
        km, impact = (each[0] for each in distances(inputs, hauls, [depot], rows))
    problem = CakeProblem(
        days=Days(
            dry_t=dry_t,
            temperature_c=column(days, "temperature_c"),
            presses=column(days, "presses", 0.0),
            polymer_kg_t=column(days, "polymer_kg_t", 0.0),
            daf_polymer_kg_t=column(days, "daf_polymer_kg_t", 0.0),
            daf_dry_t=np.fmin(column(days, "daf_solids_t_d"), dry_t),
        ),
        odour=odour_model(settings),
        plant=dewatering_plant(settings),
        prices=prices(settings),
        haulers=hauler_arrays(haulers),
        fields=Fields(
            capacity_t=capacities(inputs.rows(FIELDS)),
            threshold=column(rows, "threshold") - np.array(cuts),
            km=km,
            social_impact=impact,
            least_t=forced_amounts(inputs.rows(FIELDS)),
        ),
        shipment_min_t=0.0,
        shipment_max_t=settings.shipment_max_t,
        payload_t=TruckSettings(inputs.settings).payload_t,
    )
    case = Case(
        problem=problem,
        days=days,
        forecasts=winds,
        haulers=haulers,
        fields=rows,
        wind_cuts=np.array(cuts),
        depot=depot,
        hauls=hauls,
        units=settings.units,
        currency=inputs.currency,
    )
    return case.with_smallest_shipment(
        _truckload_t(problem) if settings.shipment_min_t is None else settings.shipment_min_t
    )


def _truckload_t(problem: CakeProblem) -> float:
    """A truck's payload, or less if a day's cake, a hauler's limit or the largest shipment is less."""
    lightest_t = min(weight_range(modes_of(problem, day))[0] for day in range(problem.day_count))
    limits = problem.haulers.limit_t_d
    return float(min(problem.payload_t, problem.shipment_max_t, lightest_t, *limits[limits > 0]))


def distances(inputs: Inputs, hauls: Hauls, plants: Rows, fields: Rows) -> tuple[Floats, Floats]:
    """Choose each pair's route at the haulers' mean price, and return its km and its exposure for each km."""
    prices_per_t_km = hauler_arrays(inputs.rows(HAULERS)).per_t_km
    per_km = TruckSettings(inputs.settings).payload_t * float(prices_per_t_km.mean())
    hauls.choose(lambda route: per_km * route["km"], BiosolidsSettings(inputs.settings).exposure_per_km)
    return hauls.matrix("km", plants, fields), hauls.measured(hauls.exposure_factor, plants, fields)


def hauler_arrays(rows: Rows) -> Haulers:
    return Haulers(
        limit_t_d=column(rows, "limit_t_d", np.inf),
        per_t=column(rows, "price_per_t", 0.0),
        per_t_km=column(rows, "price_per_t_km", 0.0),
    )


def odour_model(settings: BiosolidsSettings) -> OdourModel:
    return OdourModel(
        intercept=settings.odour_intercept,
        temperature=settings.odour_temperature,
        blanket=settings.odour_blanket,
        presses=settings.odour_presses,
        centrifuges=settings.odour_centrifuges,
        lime=settings.odour_lime,
        high_polymer=settings.odour_high_polymer,
        low_lime=settings.odour_low_lime,
        polymer_step_kg_t=settings.polymer_step_kg_t,
        lime_step_kg_t=settings.lime_step_kg_t,
        lowest_score=0.0 if settings.scores_stop_at_zero else -np.inf,
    )


def dewatering_plant(settings: BiosolidsSettings) -> Plant:
    return Plant(
        machines=settings.machines,
        centrifuges_min=settings.centrifuges_min,
        centrifuges_max=settings.centrifuges_max,
        lime_min_kg_t=settings.lime_min_kg_t,
        lime_max_kg_t=settings.lime_max_kg_t,
        own_solids_percent=settings.own_solids_percent,
        contractor_solids_percent=settings.contractor_solids_percent,
        contractor_tier_t_d=settings.contractor_tier_t_d,
        contractor_max_t_d=settings.contractor_max_t_d,
        blanket_m=settings.blanket_m,
        blanket_per_centrifuge_m=settings.blanket_per_centrifuge_m,
    )


def prices(settings: BiosolidsSettings) -> Prices:
    return Prices(
        lime_per_kg=settings.lime_per_kg,
        polymer_per_kg=settings.polymer_per_kg,
        centrifuge_per_day=settings.centrifuge_per_day,
        contractor_per_t=settings.contractor_per_t,
        contractor_above_tier_per_t=settings.contractor_above_tier_per_t,
        pre_lime_per_t=settings.pre_lime_per_t,
        pre_lime_percent=settings.pre_lime_percent,
        post_lime_per_t=settings.post_lime_per_t,
        exposure_per_km=settings.exposure_per_km,
    )


def front_options(job: Job, case: Case) -> FrontOptions:
    settings = BiosolidsSettings(job.inputs.settings)
    default_gap = PROVEN_GAP if len(case.days) * len(case.fields) <= _SMALL_CASE else _LARGE_CASE_GAP
    options = FrontOptions(
        method=settings.method,
        odour_step=settings.odour_step,
        points=settings.points,
        gap=default_gap if settings.gap is None else settings.gap,
        seed=job.seed,
    )
    return replace(options, breakpoints=settings.breakpoints) if job.solver == "sos2" else options


def _refuse_if_too_large(solver: str, days: int, haulers: int, places: int) -> None:
    if days > MOST_DAYS:
        raise InputError(f"The days layer has {days:,} days with cake. Plan at most {MOST_DAYS} at a time.")
    if days * haulers * places > MOST_SHIPMENTS[solver]:
        raise InputError(
            f"{days:,} days × {haulers:,} haulers × {places:,} fields is more than the {solver} solver's "
            f"limit of {MOST_SHIPMENTS[solver]:,}. Plan fewer days or fields."
        )
