"""The ways in which each plant could be rid of the sludge that it does not send to a digester."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.business import Dewatering, PerM3, Way, WayKey
from optimisation.units import DAYS_PER_YEAR
from study.core.jobs import Job
from study.core.schema import Row, Rows
from study.planners.codigestion.assets import Assets
from study.planners.codigestion.hauling import cargo_of
from study.planners.codigestion.layers import DESTINATIONS
from study.planners.codigestion.settings import BlendSettings
from study.planners.haulage.fleet import fleet_of, study_truck
from study.planners.haulage.hauls import Hauls, round_trip_km, round_trip_minutes
from study.planners.haulage.layers import CAKE, LIQUID_SLUDGE
from study.planners.haulage.legs import legs_between
from study.planners.haulage.settings import TruckSettings


@dataclass(frozen=True)
class _Trip:
    """For each tonne that is carried."""

    cost: float = 0.0
    truck_km: float = 0.0
    exposure_km: float = 0.0
    trucks: float = 0.0


class WayFinder:
    """Prices the ways. `today` is each generator's present way, or None where it has no choice of one."""

    def __init__(self, job: Job, hauls: Hauls, generators: Rows, dry_t_m3: Floats, has_press: Mask) -> None:
        self._job, self._hauls, self._settings = job, hauls, BlendSettings(job.inputs.settings)
        self._generators, self._dry_t_m3, self._has_press = generators, np.nan_to_num(dry_t_m3), has_press
        self.destinations = destinations = job.inputs.rows(DESTINATIONS)
        plants = [row for row in generators if row["kind"] == "sludge"]
        hubs, outlets = (
            [row for row in destinations if (row["kind"] == "hub") == is_hub] for is_hub in (True, False)
        )
        self._from_plants = legs_between(job, plants, destinations) if destinations else {}
        self._from_hubs = legs_between(job, hubs, outlets) if hubs and outlets else {}
        self._press_per_year = Assets(self._settings).press.per_year
        self.ways = tuple(dict(self._ways_of(at)) for at in range(len(generators)))
        self.today = tuple(self._today(at) for at in range(len(generators)))

    def prices_today(self) -> Floats:
        """Return what each m³ costs on site today, call-outs included. NaN for an industry."""
        prices = np.full(len(self.ways), np.nan)
        for at, (row, ways) in enumerate(zip(self._generators, self.ways, strict=True)):
            if way := next(iter(ways.values()), None):
                m3_per_year = DAYS_PER_YEAR * row["volume_m3_d"]
                prices[at] = way.price(1.0) + (way.call_outs_per_year / m3_per_year if m3_per_year else 0.0)
        return prices

    def trips_per_m3(
        self, generator: int, key: WayKey, thickening: float
    ) -> Iterator[tuple[Row, Row, float]]:
        """Yield each leg of a way, with the trucks that drive it for each m³ that leaves the plant."""
        place = self._generators[generator]
        if key.hub is not None:
            hub = self.destinations[key.hub]
            yield place, hub, self._trip(self._from_plants[place["id"], hub["id"]], LIQUID_SLUDGE).trucks
            place = hub
        if key.outlet is not None:
            outlet, legs = (
                self.destinations[key.outlet],
                self._from_plants if key.hub is None else self._from_hubs,
            )
            cake_t = thickening * self._cake_t_m3(generator)
            yield place, outlet, cake_t * self._trip(legs[place["id"], outlet["id"]], CAKE).trucks

    def _today(self, at: int) -> WayKey | None:
        named = self._generators[at]["goes_to_today"]
        goes_there = (
            key for key in self.ways[at] if [self.destinations[n]["id"] for n in key.destinations] == [named]
        )
        return next(goes_there, None) or next(iter(self.ways[at]), None)

    def _ways_of(self, at: int) -> Iterator[tuple[WayKey, Way]]:
        """Yield the ways of one generator. The first is what it does on its own site today."""
        row, dry_t, settings = self._generators[at], self._dry_t_m3[at], self._settings
        if row["kind"] != "sludge":
            return
        is_cake = cargo_of(row) == CAKE
        dewatering = 0.0 if is_cake else dry_t * settings.dewatering_per_dry_t
        disposal = PerM3(dry_t * settings.disposal_per_dry_t)
        entered = (
            settings.avoided_disposal_per_m3
            if row["avoided_disposal_per_m3"] is None
            else row["avoided_disposal_per_m3"]
        )
        on_site: dict[Dewatering, Way] = {}
        if entered is not None:
            # Only the user's own destinations compete with a price that is known, and no assumed press.
            part = min(
                entered, dewatering if settings.dewatering_per_m3 is None else settings.dewatering_per_m3
            )
            yield WayKey(Dewatering.ENTERED), Way(PerM3(part), PerM3(entered - part))
        elif is_cake or self._has_press[at]:
            on_site[Dewatering.OWN_PRESS] = Way(PerM3(dewatering), disposal)
        else:
            hire = PerM3(dewatering, settings.mobile_press_per_m3)
            on_site[Dewatering.MOBILE_PRESS] = Way(
                hire, disposal, call_outs_per_year=settings.mobile_press_per_year
            )
            on_site[Dewatering.NEW_PRESS] = Way(
                PerM3(dewatering), disposal, press_per_year=self._press_per_year
            )
        for kind, way in on_site.items():
            yield from self._to_outlets(at, WayKey(kind), way, row)
        for number, hub in enumerate(() if is_cake else self.destinations):
            if hub["kind"] == "hub" and (leg := self._from_plants[row["id"], hub["id"]])["km"] is not None:
                price, trip = hub["price_per_dry_t"], self._trip(leg, LIQUID_SLUDGE)
                hauled = PerM3(0.0, trip.cost), PerM3(0.0, trip.truck_km), PerM3(0.0, trip.exposure_km)
                way = Way(PerM3(dewatering if price is None else dry_t * price), disposal, *hauled)
                yield from self._to_outlets(at, WayKey(Dewatering.HUB, number), way, hub)

    def _to_outlets(self, at: int, key: WayKey, way: Way, place: Row) -> Iterator[tuple[WayKey, Way]]:
        """Yield a way as it is, at the general price for disposal, and then with each outlet within reach."""
        yield key, way
        legs, cake_t = self._from_plants if key.hub is None else self._from_hubs, self._cake_t_m3(at)
        for number, outlet in enumerate(self.destinations):
            if outlet["kind"] != "hub" and (leg := legs[place["id"], outlet["id"]])["km"] is not None:
                trip = self._trip(leg, CAKE)
                onward = replace(
                    way,
                    disposal=PerM3(self._dry_t_m3[at] * outlet["price_per_dry_t"]),
                    haulage=way.haulage._replace(by_solids=cake_t * trip.cost),
                    truck_km=way.truck_km._replace(by_solids=cake_t * trip.truck_km),
                    exposure_km=way.exposure_km._replace(by_solids=cake_t * trip.exposure_km),
                )
                yield key._replace(outlet=number), onward

    def _cake_t_m3(self, at: int) -> float:
        is_cake = cargo_of(self._generators[at]) == CAKE
        return 1.0 if is_cake else float(100 * self._dry_t_m3[at] / self._settings.cake_solids_percent)

    def _trip(self, leg: Row, cargo: str) -> _Trip:
        """Price full loads, in the largest vehicle that may carry them, or else in the study's truck."""
        if not leg["km"]:
            return _Trip()
        inputs = self._job.inputs
        truck, allowed = (
            TruckSettings(inputs.settings),
            (each for each in fleet_of(inputs) if cargo in each.carries),
        )
        vehicle = max(allowed, key=lambda each: each.payload_t, default=study_truck(inputs))
        minutes = round_trip_minutes(leg, truck.speed_kmh) + truck.loading_minutes + truck.unloading_minutes
        cost = vehicle.cost(minutes * (1 + truck.allowance_percent / 100), round_trip_km(leg))
        whole = (cost, round_trip_km(leg), self._hauls.exposure_km(leg), 1.0)
        return _Trip(*(each / vehicle.payload_t for each in whole))
