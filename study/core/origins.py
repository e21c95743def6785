"""Where a layer's values came from, when another planner's plan handed them over."""

from collections.abc import Container, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from study.core.derived import Cells, Overrides, StandIn, overridden, stand_ins, without_derived
from study.core.runs import Run
from study.core.schema import Layer, Row
from study.core.state import State

ORIGIN_PREFIX = "origin:"


@dataclass(frozen=True)
class Origin:
    layer: str
    tool: str
    planner: str
    run: int
    created: str
    """The run's, since a deleted run's number may be used again."""
    handed: Cells
    """The values written, by the key of their row."""
    parameters: Mapping[str, Any]
    facts: Mapping[str, Any]
    overrides: Overrides = field(default_factory=dict)
    """Entered values stay in the layer, and these are laid over them as they are read."""
    scenario: str = ""
    """A scenario's handover writes nothing to the layer. Its values are laid over it as it is read."""
    is_partial: bool = False
    """It leaves the derived values of other rows as they are."""

    @property
    def key(self) -> str:
        return f"{ORIGIN_PREFIX}{self.layer}:{self.tool}{self.scenario and '@'}{self.scenario}"

    def as_record(self) -> dict[str, Any]:
        return {self.key: asdict(self)}

    def source(self, state: State) -> Run | None:
        run = state.runs.get(self.run)
        return run if run and run.created == self.created else None

    def still_holds(self, state: State) -> bool:
        """Once the user has replaced every row that was handed over, the layer is their own again."""
        if self.scenario:
            return self.scenario in state.scenarios
        table = state.tables.get(self.layer)
        if table is None:
            return False
        if not self.handed or (self.overrides and overridden(table.layer, table.rows, self.overrides)[1]):
            return True
        pairs = ((row, self.handed.get(table.layer.key_of(row))) for row in table.rows)
        return any(
            values and all(row.get(name) == value for name, value in values.items()) for row, values in pairs
        )


def recorded_origins(state: State, layer: str | None = None) -> list[Origin]:
    """Return every handover that is on record, whether or not it still holds."""
    prefix = f"{ORIGIN_PREFIX}{layer}:" if layer else ORIGIN_PREFIX
    return [Origin(**record) for key, record in state.records.items() if key.startswith(prefix)]


def origins_of(state: State, scenario: str = "", layer: str | None = None) -> list[Origin]:
    """Return the handovers in force. A scenario's own replace the study's, layer by layer."""
    recorded = [each for each in recorded_origins(state, layer) if each.scenario in ("", scenario)]
    own = {each.layer for each in recorded if each.scenario}
    return [each for each in recorded if (each.scenario or each.layer not in own) and each.still_holds(state)]


def entered_rows(
    state: State,
    layer: Layer,
    keys: Container[str] | None = None,
    stand_in: tuple[StandIn, ...] = ("example", "register"),
) -> list[Row]:
    """Return a layer's rows without what plans have handed over, or these kinds of stand-in value.

    With `keys`, all other rows stay as they are.
    """
    handed = [each.handed for each in recorded_origins(state, layer.name) if not each.scenario]
    derived = [
        {key: values for key, values in cells.items() if keys is None or key in keys}
        for cells in (*handed, *stand_ins(state, layer.name, *stand_in))
    ]
    return without_derived(layer, state.rows(layer.name), derived)


def lineage_of(state: State, origin: Origin) -> list[Origin]:
    """The handover, those that its plan read, those that their plans read, and so on."""
    found, others = [origin], origins_of(state, origin.scenario)
    for each in found:
        read = source.inputs if (source := each.source(state)) else {}
        found.extend([other for other in others if f"layer:{other.layer}" in read and other not in found])
    return found
