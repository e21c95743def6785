"""A treatment plant as all planners see it, whether it exists or is planned."""

import math
from dataclasses import dataclass, field

from study.core.inputs import Inputs
from study.core.ledger import Action
from study.core.schema import Row, Rows
from study.core.settings import Values
from study.core.sites import is_same_site, metres_between
from study.planners.register.drainage import drainage_of
from study.planners.register.layers import EXISTING_PLANTS, PERMIT
from study.planners.register.levels import LEVELS, QUATERNARY
from study.planners.register.sewage import PLANT_COLUMN, LoadParameters, influent_of, mean_flow_m3_d

SAME_ID_REACH_M = 2_000
"""A row with a plant's id is that plant, unless it lies further off than this."""
_NITRIFIED_MG_L, _TOTAL_N_MG_L = 5.0, 10.0
"""The ammonia is assumed. The total N is that of Directive 2024/3019, from 10,000 PE."""
_NEEDS_NITRIFYING_MG_L, _NEEDS_N_REMOVAL_MG_L, _NEEDS_P_REMOVAL_MG_L = 15.0, 20.0, 3.0
"""Assumed: a permit at or below these cannot be kept without that treatment."""
# The sewer planner declares these.
_LEVEL, _PHOSPHORUS = "sewers.level", "sewers.nutrient_phosphorus_mg_l"


@dataclass(frozen=True)
class Plant:
    id: str
    """The register's, or else that of its site."""
    name: str | None
    lon: float | None
    lat: float | None
    load_pe: float
    flow_m3_d: float
    level: str
    action: Action
    site: str
    """The plant site that it stands on, in a sewer plan."""
    existing: Row = field(default_factory=dict)
    """Its row in the register, if it has one."""

    @property
    def place(self) -> Row:
        return {"id": self.id, "name": self.name, "lon": self.lon, "lat": self.lat}

    def limits_mg_l(self, settings: Values) -> dict[str, float]:
        """Return the limits that its level and its permit set, under the names of the permit's columns."""
        rank, limits = LEVELS.index(self.level), {}
        if rank >= LEVELS.index("nitrifying"):
            limits["ammonia_limit_mg_l"] = _NITRIFIED_MG_L
        if rank >= LEVELS.index("nutrient removal"):
            limits |= {"total_n_limit_mg_l": _TOTAL_N_MG_L, "total_p_limit_mg_l": settings[_PHOSPHORUS]}
        for name in (column.name for column in PERMIT if self.existing.get(column.name)):
            limits[name] = min(self.existing[name], limits.get(name, math.inf))
        return {name: limit for name, limit in limits.items() if limit}

    def influent(self, settings: Values, given: LoadParameters) -> dict[str, Row]:
        """Return the rows of the influent layer from which it is designed, by id."""
        about: dict[str, object] = {PLANT_COLUMN: self.id, **self.limits_mg_l(settings)}
        about |= {QUATERNARY: True} if self.level == QUATERNARY else {}
        return {
            key: {**row, **about} for key, row in influent_of(self.load_pe, self.flow_m3_d, given).items()
        }


def level_of_permit(row: Row) -> str | None:
    """Return the level of treatment that a plant's permit calls for, if it calls for more than the lowest."""

    def is_at_most(name: str, mg_l: float) -> bool:
        return bool(row[f"{name}_limit_mg_l"] and row[f"{name}_limit_mg_l"] <= mg_l)

    if is_at_most("total_n", _NEEDS_N_REMOVAL_MG_L) or is_at_most("total_p", _NEEDS_P_REMOVAL_MG_L):
        return "nutrient removal"
    return "nitrifying" if is_at_most("ammonia", _NEEDS_NITRIFYING_MG_L) else None


def highest(*levels: str | None) -> str:
    """Return the highest of the levels that are given, or the lowest of all if none is."""
    return max((each for each in LEVELS if each in levels), key=LEVELS.index, default=LEVELS[0])


def plants_today(inputs: Inputs) -> list[Plant]:
    """Return the register's plants with today's loads, each at the level that the study asks of it."""
    drainage, plants = drainage_of(inputs), []
    for name in ("towns", "existing_sewers"):
        inputs.rows(inputs.catalogue.layer(name))  # So that a run goes out of date with the loads.
    for row in inputs.rows(EXISTING_PLANTS):
        load_pe, capacity_pe = drainage.load_pe(row), drainage.capacity_pe(row)
        level = highest(row["level"], level_of_permit(row), inputs.settings[_LEVEL])
        action = action_for(load_pe, capacity_pe, is_upgraded=row["level"] not in (None, level))
        flow_m3_d = mean_flow_m3_d(load_pe, inputs.settings)
        place = (row["id"], row["name"], row["lon"], row["lat"])
        plants += [Plant(*place, load_pe, flow_m3_d, level, action, row["id"], row)] * bool(load_pe)
    return plants


def action_for(load_pe: float, capacity_pe: float, is_upgraded: bool) -> Action:
    if not capacity_pe:
        return Action.BUILD
    return Action.EXPAND if load_pe > capacity_pe else Action.UPGRADE if is_upgraded else Action.KEEP


def main_plant(plants: list[Plant]) -> Plant:
    """Return the largest plant that is built or changed, or the largest of all if none is."""
    return max(plants, key=lambda plant: (plant.action != Action.KEEP, plant.load_pe))


def works_at(row: Row, places: Rows) -> Row | None:
    """Return the place that a row of another layer stands for: by its id, or else the nearest on its site."""
    for place in (place for place in places if place["id"] == row["id"]):
        if not SAME_ID_REACH_M < metres_between(row, place) < math.inf:
            return place
    near = (place for place in places if is_same_site(row, place))
    return min(near, key=lambda place: metres_between(row, place), default=None)
