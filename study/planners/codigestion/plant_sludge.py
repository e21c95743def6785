"""The sludge of treatment plants, as generators and as the digesters' own feed.

Sludge that the user has entered at a plant stands for today's load there. Only further load is derived.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from study.core.derived import StandIn, filled_in, stand_ins, without_derived
from study.core.inputs import Inputs
from study.core.schema import Layer, Row, Rows
from study.planners.codigestion.analysis import OWN, type_of
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.settings import BlendSettings
from study.planners.register.drainage import drainage_of
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.plants import Plant, plants_today, works_at
from study.planners.register.sewage import (
    TO_GENERATORS,
    RawSludgeParameters,
    kept_defaults,
    load_of_sludge,
    raw_sludge_of,
)

_NEGLIGIBLE_SHARE = 0.02


@dataclass
class SludgeRows:
    """Values for the two layers, and the entered amounts that a plan changes, each by layer name and id."""

    values: dict[str, dict[str, Row]] = field(
        default_factory=lambda: {GENERATORS.name: {}, DIGESTERS.name: {}}
    )
    overrides: dict[str, dict[str, Any]] = field(
        default_factory=lambda: {GENERATORS.name: {}, DIGESTERS.name: {}}
    )

    def scale(self, layer: Layer, row: Row, share: float) -> None:
        column = "volume_m3_d" if layer is GENERATORS else "own_m3_d"
        if row[column] and share < 1 - _NEGLIGIBLE_SHARE:
            self.overrides[layer.name][row["id"]] = {column: [row[column], share * row[column]]}


def generators_with_register(inputs: Inputs, rows: Rows) -> Rows:
    return _with_register(inputs, GENERATORS, rows)


def digesters_with_register(inputs: Inputs, rows: Rows) -> Rows:
    return _with_register(inputs, DIGESTERS, rows)


def _with_register(inputs: Inputs, layer: Layer, rows: Rows) -> Rows:
    """A plan that has handed its plants over has taken the register's into account."""
    if not inputs.rows(EXISTING_PLANTS) or any(not each.is_partial for each in inputs.origins(layer)):
        return rows
    entered = without_derived(layer, rows, stand_ins(inputs.state, layer.name, "register"))
    return filled_in(layer, entered, inputs.once(sludge_today).values[layer.name])[0]


def sludge_today(inputs: Inputs) -> SludgeRows:
    """Return the sludge of the register's plants at today's loads."""
    given = RawSludgeParameters(kept_defaults(inputs.state, TO_GENERATORS, RawSludgeParameters))
    plants = plants_today(inputs)
    sludges = {plant.id: raw_sludge_of(plant.load_pe, given) for plant in plants}
    return share_sludge(inputs, plants, sludges, stand_in=("register",))


def share_sludge(
    inputs: Inputs,
    plants: Sequence[Plant],
    sludges: Mapping[str, Row],
    idle: Rows = (),
    stand_in: tuple[StandIn, ...] = ("example", "register"),
) -> SludgeRows:
    """Give each plant's sludge to a digester at its site while that has room, and the rest to a generator.

    Args:
        sludges: All that each plant makes, by its id, in the columns of a generator.
        idle: Places where the plan has no plant, so that sludge entered there no longer arises.
    """
    found, places = SludgeRows(), [*(plant.place for plant in plants), *idle]
    generators, digesters = (inputs.entered(layer, stand_in) for layer in (GENERATORS, DIGESTERS))
    sludge_rows = _by_works(
        [row for row in generators if (row["kind"] or type_of(row).kind) == "sludge"], plants, places
    )
    tanks = _by_works([row for row in digesters if not row["candidate"]], plants, places)
    for plant in plants:
        own = (sludge_rows.get(plant.id, []), tanks.get(plant.id, []))
        _share_one(
            inputs,
            found,
            plant,
            sludges[plant.id],
            *own,
            {GENERATORS.name: generators, DIGESTERS.name: digesters},
        )
    for place in idle:
        for row in sludge_rows.get(place["id"], ()):
            # Beside a mere candidate site, a row that does not say what it is may be an industry.
            found.scale(
                GENERATORS, row, 0.0 if row["kind"] or row["waste_type"] or "capacity_pe" in place else 1.0
            )
        for row in tanks.get(place["id"], ()):
            found.scale(DIGESTERS, row, 0.0)
    return found


def _by_works(rows: Rows, plants: Sequence[Plant], places: Rows) -> dict[str, list[Row]]:
    """Group rows by the place that they stand at. A plant that is in use comes before an idle site."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        if place := works_at(row, places[: len(plants)]) or works_at(row, places):
            groups.setdefault(place["id"], []).append(row)
    return groups


def _share_one(
    inputs: Inputs,
    found: SludgeRows,
    plant: Plant,
    sludge: Row,
    hauled: Rows,
    tanks: Rows,
    entered: Mapping[str, Rows],
) -> None:
    covered_pe = sum(load_of_sludge(row["volume_m3_d"], row["solids_percent"]) for row in hauled)
    covered_pe += sum(load_of_sludge(row["own_m3_d"], row["own_solids_percent"]) for row in tanks)
    if covered_pe and plant.existing:
        covered_pe = drainage_of(inputs).load_pe(plant.existing) or covered_pe
        for layer, rows in ((GENERATORS, hauled), (DIGESTERS, tanks)):
            for row in rows:
                found.scale(layer, row, plant.load_pe / covered_pe)
    share = 1 - covered_pe / plant.load_pe
    m3_d = sludge["volume_m3_d"] * share if share > _NEGLIGIBLE_SHARE else 0.0
    qualities = {name: value for name, value in sludge.items() if name != "volume_m3_d"}
    registered = _digester_of(inputs, plant) if plant.existing.get("digester_m3") else {}
    if digester := next(iter(tanks), None) or (
        registered and {"id": _free_id(plant, entered[DIGESTERS.name])}
    ):
        cells = registered if digester.get("lon") is None else {}
        if digester.get("own_m3_d") is None:
            own_m3_d = max(0.0, min(m3_d, _room_m3_d(inputs, {**cells, **_given(digester)}, sludge)))
            cells = {
                **cells,
                "own_m3_d": own_m3_d,
                **{OWN + name: value for name, value in qualities.items()},
            }
            m3_d -= own_m3_d
        found.values[DIGESTERS.name][digester["id"]] = {**cells, "id": digester["id"]}
    derived = {**plant.place, "kind": "sludge", **qualities}
    # A row with no position was derived, and has since been edited.
    for row in (row for row in hauled if row["lon"] is None or row["volume_m3_d"] is None):
        amount = {"volume_m3_d": m3_d} if row["volume_m3_d"] is None else {}
        found.values[GENERATORS.name][row["id"]] = {**derived, "id": row["id"], **amount}
        m3_d -= amount.get("volume_m3_d", 0.0)
    if m3_d > 0:
        key = _free_id(plant, entered[GENERATORS.name])
        found.values[GENERATORS.name][key] = {**derived, "id": key, "volume_m3_d": m3_d}


def _given(row: Row) -> Row:
    return {name: value for name, value in row.items() if value is not None}


def _free_id(plant: Plant, rows: Rows) -> str:
    taken = {row["id"] for row in rows}
    return next(key for count in range(len(taken) + 1) if (key := plant.id + "+" * count) not in taken)


def _digester_of(inputs: Inputs, plant: Plant) -> Row:
    """Return the row of the digesters layer for a plant of the register that has one."""
    settings, cells = (
        BlendSettings(inputs.settings),
        {**plant.place, "volume_m3": plant.existing["digester_m3"]},
    )
    if (kw := plant.existing["engine_kw"]) is not None:
        cells["biogas_capacity_nm3_d"] = 24 * kw / settings.kwh_per_nm3 if settings.kwh_per_nm3 else None
    return cells


def _room_m3_d(inputs: Inputs, digester: Row, sludge: Row) -> float:
    """Return how much of this sludge a digester can take, with its spare capacity kept free."""
    settings, room = BlendSettings(inputs.settings), sludge["volume_m3_d"]
    if volume_m3 := digester.get("volume_m3"):
        if days := digester.get("hrt_min_days") or settings.hrt_min_days:
            room = volume_m3 / days - digester.get("spare_m3_d", 0)
        if (most_load := digester.get("olr_max") or settings.olr_max) and settings.yields == "by_waste":
            room = min(room, 1000 * most_load * volume_m3 / sludge["cod_mg_l"])
    return float(room)
