"""What a plan takes haulage to cost: by time and distance, in likely loads and rounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gis.units import METRES_PER_DEGREE
from optimisation.arrays import Floats, Mask
from optimisation.codigestion.problem import Haulage
from study.core.arrays import column
from study.core.jobs import Job
from study.core.schema import Row, Rows, join_words
from study.core.sites import SAME_SITE_M
from study.planners.codigestion.analysis import type_of
from study.planners.codigestion.layers import HAUL_FACTORS
from study.planners.codigestion.settings import BlendSettings
from study.planners.haulage.fleet import Vehicle, fleet_of, study_truck
from study.planners.haulage.hauls import Hauls, round_trip_km, round_trip_minutes
from study.planners.haulage.layers import CAKE
from study.planners.haulage.legs import ROAD_OVER_STRAIGHT
from study.planners.haulage.settings import TruckSettings

MOST_STOPS = 10
_CAKE_FROM_PERCENT = 15.0
_WEEK = 7


@dataclass(frozen=True)
class Trucking:
    """For each m³ that is sent, generators by digesters. NaN where no truck can go."""

    haulage: Haulage
    trips: Floats
    truck_km: Floats
    per_loaded_km: Floats
    """By generator: a truck's cost for each loaded kilometre, which the papers' index needs."""
    uncarried: tuple[int, ...]
    """The generators whose waste no vehicle may carry."""
    trip_cost: Callable[[Row], float]
    """What driving a route costs, out and back."""


def cargo_of(generator: Row) -> str:
    is_cake = generator["kind"] == "sludge" and (generator["solids_percent"] or 0) >= _CAKE_FROM_PERCENT
    return str(generator.get("cargo") or (CAKE if is_cake else type_of(generator).cargo))


def storage_days_of(generator: Row) -> int | None:
    """Return the days for which a waste may wait, or None if it does not spoil."""
    days: int | None = generator.get("max_storage_days") or type_of(generator).keeps_days
    return days


def vehicle_for(generator: Row, fleet: list[Vehicle]) -> Vehicle | None:
    """Return the vehicle that moves a full load of this waste most cheaply, over an ordinary trip."""
    allowed = (each for each in fleet if cargo_of(generator) in each.carries)
    return min(allowed, key=lambda each: each.cost(minutes=80, km=30) / each.payload_t, default=None)


def describe_uncarried(generators: Rows) -> list[str]:
    by_cargo: dict[str, list[str]] = {}
    for row in generators:
        by_cargo.setdefault(cargo_of(row), []).append(row["id"])
    return [
        f"No vehicle may carry {cargo}, which is the waste of {join_words(sites, most=8)}. "
        f"Add '{cargo}' to the carries column of a row of the vehicles layer, or add a vehicle."
        for cargo, sites in by_cargo.items()
    ]


def on_site(generators: Rows, digesters: Rows) -> Mask:
    """Return the pairs in which a plant's sludge arises where the digester stands."""
    starts, ends = _metres(generators, digesters)
    is_sludge = np.array([row["kind"] == "sludge" for row in generators])
    return np.asarray(is_sludge[:, None] & (np.linalg.norm(starts[:, None] - ends, axis=2) <= SAME_SITE_M))


def trucking(job: Job, hauls: Hauls, generators: Rows, digesters: Rows, chooses_routes: bool) -> Trucking:
    """Price each pair, on the route that is best for it. A tariff that was entered covers a whole trip."""
    inputs, settings = job.inputs, BlendSettings(job.inputs.settings)
    tariffs = column(generators, "haul_cost_per_km", math.nan)
    if np.isnan(tariffs).any() and settings.haul_cost_per_km is not None:
        tariffs = np.nan_to_num(tariffs, nan=settings.haul_cost_per_km)
    truck, by_time = TruckSettings(inputs.settings), np.isnan(tariffs)
    fleet = fleet_of(inputs) if by_time.any() else []
    vehicles = {
        row["id"]: vehicle_for(row, fleet) for row, timed in zip(generators, by_time, strict=True) if timed
    }
    tariff_of = {row["id"]: tariff for row, tariff in zip(generators, tariffs, strict=True)}

    def driving_cost(route: Row) -> float:
        if route["from"] not in vehicles:
            return float(tariff_of[route["from"]] * route["km"])
        vehicle = vehicles[route["from"]] or study_truck(inputs)
        return vehicle.cost(round_trip_minutes(route, speed_kmh) * allowance, round_trip_km(route))

    speed_kmh, allowance = (truck.speed_kmh, 1 + truck.allowance_percent / 100) if vehicles else (0.0, 1.0)
    if chooses_routes:
        hauls.choose(driving_cost, settings.exposure_cost_per_km)
    cost, truck_km, exposure = (
        hauls.measured(measure, generators, digesters)
        for measure in (driving_cost, round_trip_km, hauls.exposure_km)
    )
    load_m3, between_km, needs_truck = (
        np.full(len(generators), truck.payload_t),
        np.zeros(len(generators)),
        truck_km != 0,
    )
    if vehicles:
        timed, usual = np.flatnonzero(by_time).tolist(), study_truck(inputs)
        rows = [generators[at] for at in timed]
        used = [vehicles[row["id"]] or usual for row in rows]
        load_m3[timed], stops, between_km[timed] = _rounds(rows, used, settings.longest_interval_days)
        minutes = allowance * (
            stops * truck.loading_minutes + truck.unloading_minutes + 60 * between_km[timed] / speed_kmh
        )
        standing = [each.cost(*spent) for each, *spent in zip(used, minutes, between_km[timed], strict=True)]
        factors = {row["id"]: row["factor"] for row in inputs.rows(HAUL_FACTORS)}
        cost[timed] += np.array(standing)[:, None]
        cost[timed] *= np.array([factors.get(row["id"], 1.0) for row in rows])[:, None]
        tariffs[timed] = [each.cost(2 * 60 / speed_kmh, 2) for each in used]
    trips = needs_truck / load_m3[:, None]
    return Trucking(
        Haulage(cost * trips, exposure * trips),
        trips,
        (truck_km + between_km[:, None]) * trips,
        tariffs,
        tuple(at for at, row in enumerate(generators) if row["id"] in vehicles and not vehicles[row["id"]]),
        driving_cost,
    )


def _rounds(generators: Rows, vehicles: list[Vehicle], longest_days: int) -> tuple[Floats, Floats, Floats]:
    """Return each generator's typical trip: the load, the stops, and the kilometres between those stops.

    A producer that cannot wait for a full load shares a truck with its nearest neighbours of the same cargo.
    """
    payload = np.array([each.payload_t for each in vehicles])
    days = np.array([_days_between_visits(storage_days_of(row) or longest_days) for row in generators])
    lot = np.fmin(
        np.minimum(payload, days * column(generators, "volume_m3_d")), column(generators, "storage_m3")
    )
    lot, stops, between_km = np.where(lot > 0, lot, payload), np.ones(len(lot)), np.zeros(len(lot))
    if not (small := np.flatnonzero(lot <= payload / 2).tolist()):
        return lot, stops, between_km
    kinds = np.array([f"{cargo_of(generators[at])} {days[at]}" for at in small])
    places = _metres([generators[at] for at in small])[0] / 1000
    for at, kind, place in zip(small, kinds, places, strict=True):
        km = np.sort(np.linalg.norm(places[kinds == kind] - place, axis=1))[1:]
        stops[at] = min(payload[at] // lot[at], np.isfinite(km).sum() + 1, MOST_STOPS)
        if stops[at] > 1:
            between_km[at] = ROAD_OVER_STRAIGHT * (stops[at] - 1) * km[: min(2, int(stops[at]) - 1)].mean()
    return lot * stops, stops, between_km


def _days_between_visits(most_days: int) -> float:
    """Rounds repeat by the week."""
    return _WEEK * (most_days // _WEEK) or _WEEK / math.ceil(_WEEK / most_days)


def _metres(*tables: Rows) -> list[Floats]:
    """Return each table's positions on one plane. NaN stands for a row with none."""
    lonlat = [np.column_stack([column(rows, "lon"), column(rows, "lat")]) for rows in tables]
    known = np.vstack(lonlat)[~np.isnan(np.vstack(lonlat)[:, 0])]
    scale = METRES_PER_DEGREE * np.array([math.cos(math.radians(known[:, 1].mean() if len(known) else 0)), 1])
    return [each * scale for each in lonlat]
