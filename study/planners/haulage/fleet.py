"""The types of truck that a study has, and what a trip by each costs."""

from dataclasses import dataclass

from study.core.inputs import Inputs
from study.core.schema import Row
from study.planners.haulage.layers import CARGOES, VEHICLES, cargoes_of
from study.planners.haulage.settings import TruckSettings


@dataclass(frozen=True)
class Vehicle:
    id: str
    payload_t: float
    count: int | None
    """None is as many as are needed."""
    carries: frozenset[str]
    cost_per_hour: float
    cost_per_km: float
    depot: Row | None = None

    def cost(self, minutes: float, km: float) -> float:
        return minutes / 60 * self.cost_per_hour + km * self.cost_per_km


def study_truck(inputs: Inputs) -> Vehicle:
    truck = TruckSettings(inputs.settings)
    return Vehicle("Truck", truck.payload_t, None, frozenset(CARGOES), truck.cost_per_hour, truck.cost_per_km)


def fleet_of(inputs: Inputs) -> list[Vehicle]:
    """Return the rows of `vehicles` that have any truck, or the study's truck if there are no rows."""
    usual, rows = study_truck(inputs), inputs.rows(VEHICLES)
    fleet = [
        Vehicle(
            row["id"],
            row["payload_t"] or usual.payload_t,
            row["count"],
            frozenset(cargoes_of(row)),
            usual.cost_per_hour if row["cost_per_hour"] is None else row["cost_per_hour"],
            usual.cost_per_km if row["cost_per_km"] is None else row["cost_per_km"],
            None if row["lon"] is None else row,
        )
        for row in rows
        if row["count"] != 0
    ]
    return fleet if rows else [usual]
