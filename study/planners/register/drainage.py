"""Which plant each town drains to today, and so each plant's load."""

from collections import defaultdict
from typing import Any, NamedTuple

from study.core.inputs import Inputs
from study.core.names import fold
from study.core.schema import Row, Rows, join_words
from study.core.sites import metres_between
from study.core.state import State, digest_of
from study.planners.register.layers import EXISTING_PLANTS, ON_SITE, UNSERVED
from study.planners.register.pipes import End, pipework_of
from study.planners.register.sewage import industry_pe
from study.planners.register.terrain import ground_levels, terrain_of

_ESTIMATE = "estimated-drainage"
# All assumed.
_BESIDE_M, _REACH_M, _REACH_FOR_A_KNOWN_LOAD_M = 1_500, 5_000, 15_000
_OVERLOAD = 1.25
_METRES_PER_M_OF_RISE, _RASTER_ERROR_M = 100, 5


class Drainage(NamedTuple):
    drains_to: dict[str, str]
    """By town: a plant's id, `ON_SITE` or `UNSERVED`."""
    estimated: list[str]
    """The towns whose plant was estimated."""
    of_towns_pe: dict[str, float]
    """By plant: today's load of the towns that drain to it."""
    faults: list[str]

    def load_pe(self, plant: Row) -> float:
        """Return a plant's load today: as entered, or else that of its towns, or else its capacity."""
        return float(plant["load_pe"] or self.of_towns_pe[plant["id"]] or plant["capacity_pe"] or 0.0)

    def capacity_pe(self, plant: Row) -> float:
        """Return a plant's capacity: as entered, or else what it is known to treat."""
        if plant["capacity_pe"] is None:
            return float(max(plant["load_pe"], self.of_towns_pe[plant["id"]]))
        return float(plant["capacity_pe"])


def drainage_of(inputs: Inputs) -> Drainage:
    return inputs.once(_work_out)


def record_estimate(state: State) -> dict[str, Any]:
    """Return the record which says that the towns' `drains_to`, as it now stands, is only an estimate.

    It lapses when a plant is added, moved or given another load. The towns are then estimated afresh.
    """
    towns = {row["id"]: row["drains_to"] for row in state.rows("towns") if row["drains_to"]}
    return {_ESTIMATE: {"plants": _digest_of_plants(state), "towns": towns}}


def _digest_of_plants(state: State) -> str:
    numbers = ("lon", "lat", "load_pe")
    return digest_of(
        [
            [row["id"], *(float(row[name] or 0) for name in numbers)]
            for row in state.rows(EXISTING_PLANTS.name)
        ]
    )


def register_faults(inputs: Inputs) -> list[str]:
    """Return a sentence for each row that refers to a plant or a point that does not exist."""
    return [*drainage_of(inputs).faults, *pipework_of(inputs).unknown]


def describe_estimate(drainage: Drainage) -> list[str]:
    if not drainage.estimated:
        return []
    pairs = (f"{town} to {drainage.drains_to[town]}" for town in drainage.estimated)
    return [
        f"Where these towns drain today is estimated: {join_words(pairs, most=6)}. "
        "Confirm it in the drains_to column of the towns."
    ]


def _work_out(inputs: Inputs) -> Drainage:
    plants, towns = inputs.rows(EXISTING_PLANTS), inputs.rows(inputs.catalogue.layer("towns"))
    known = {fold(row[column]): row["id"] for column in ("name", "id") for row in plants if row[column]}
    known |= {fold(word): word for word in (ON_SITE, UNSERVED)}
    # A scenario that leaves a plant out leaves its towns to be served anew.
    known = {fold(row["id"]): UNSERVED for row in inputs.state.rows(EXISTING_PLANTS.name)} | known
    record = inputs.state.records.get(_ESTIMATE, {"plants": "", "towns": {}})
    drains_to, recorded, faults = {}, {}, []
    for number, town in enumerate(towns, 1):
        if (named := town["drains_to"]) and named == record["towns"].get(town["id"]):
            recorded[town["id"]] = known.get(fold(named), UNSERVED)
        elif named and fold(named) in known:
            drains_to[town["id"]] = known[fold(named)]
        elif named:
            faults.append(
                f"Layer towns, row {number} ({town['id']}): it drains to {named}, which is not in "
                f"{EXISTING_PLANTS.name}. Add that plant, or write {ON_SITE} or {UNSERVED}."
            )
    loads = {town["id"]: (town["population"] or 0) + industry_pe(town, inputs.settings) for town in towns}
    drains_to = _along_sewers(inputs, towns) | drains_to
    open_towns = [town for town in towns if town["id"] not in drains_to]
    if record["plants"] == _digest_of_plants(inputs.state) and recorded:
        estimated = {
            town: plant for town, plant in recorded.items() if town not in drains_to and plant != UNSERVED
        }
    else:
        estimated = _estimate(inputs, open_towns, drains_to, loads)
    drains_to = dict.fromkeys(loads, UNSERVED) | drains_to | estimated
    return Drainage(drains_to, list(estimated), _loads_by_plant(drains_to, loads), faults)


def _loads_by_plant(drains_to: dict[str, str], loads: dict[str, float]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for town, plant in drains_to.items():
        totals[plant] += loads[town]
    return totals


def _along_sewers(inputs: Inputs, towns: Rows) -> dict[str, str]:
    onward, found = {pipe.start: pipe.end for pipe in pipework_of(inputs).pipes}, {}
    for town in towns if onward else ():
        path = [End(town["id"])]
        while not path[-1].is_plant and path[-1] in onward and len(path) <= len(onward):
            path.append(onward[path[-1]])
        if path[-1].is_plant:
            found[town["id"]] = path[-1].id
    return found


def _estimate(
    inputs: Inputs, towns: Rows, settled: dict[str, str], loads: dict[str, float]
) -> dict[str, str]:
    """Give each plant the towns that are near it and above it, the large ones first, until it is full."""
    plants = inputs.rows(EXISTING_PLANTS)
    if not (plants and (towns := [town for town in towns if town["lon"] is not None and loads[town["id"]]])):
        return {}
    terrain, pairs = terrain_of(inputs), []
    plant_levels = ground_levels(plants, terrain)
    for town, town_level in zip(towns, ground_levels(towns, terrain), strict=True):
        for plant, plant_level in zip(plants, plant_levels, strict=True):
            # With a level unknown, the comparison with NaN leaves no rise.
            rise_m = max(0.0, plant_level - town_level - _RASTER_ERROR_M)
            metres = metres_between(town, plant) + _METRES_PER_M_OF_RISE * rise_m
            pairs.append((metres / loads[town["id"]] ** 0.25, metres, town["id"], plant))
    pairs.sort(key=lambda pair: pair[0])
    taken, found = _loads_by_plant(settled, loads), dict[str, str]()
    for reach_m in (_REACH_M, _REACH_FOR_A_KNOWN_LOAD_M):
        for _, metres, key, plant in (pair for pair in pairs if pair[1] <= reach_m and pair[2] not in found):
            room = (
                _OVERLOAD * (plant["load_pe"] or plant["capacity_pe"] or 0)
                if reach_m == _REACH_M
                else plant["load_pe"] or 0
            )
            if taken[plant["id"]] + loads[key] <= room or (metres <= _BESIDE_M and not taken[plant["id"]]):
                found[key] = plant["id"]
                taken[plant["id"]] += loads[key]
    return found
