"""A state seen through a scenario. It notes what is read, which is how a run knows it is out of date."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self, TypeVar
from weakref import WeakKeyDictionary

from study.core.defaults import default_in, shared_value, with_kept_default
from study.core.derived import StandIn, filled_in, overridden
from study.core.errors import InputError
from study.core.origins import Origin, entered_rows, lineage_of, origins_of
from study.core.runs import Run
from study.core.schema import Field, Layer, Row, Rows, describe_rejected, join_words
from study.core.settings import Values
from study.core.state import Asset, State, Table, digest_of
from study.core.study_settings import YEAR_KEY, StudySettings

_STALE = "stale"
_Value = TypeVar("_Value")
_WORKED_OUT: WeakKeyDictionary[State, dict[tuple[str, Any], Any]] = WeakKeyDictionary()
"""By state and scenario. A state never changes, so what follows from it is worked out once."""


class Catalogue(Protocol):
    """Finds a declaration by name, or raises an InputError that suggests the nearest."""

    def setting(self, name: str) -> Field: ...
    def layer(self, name: str) -> Layer: ...
    def find_input(self, name: str) -> tuple[Layer | None, Field]: ...


@dataclass(frozen=True)
class Variation:
    """Values that stand in for some of a study's, for one sample. They are not checked."""

    settings: Mapping[str, float] = field(default_factory=dict)
    cells: Mapping[str, Mapping[int, Row]] = field(default_factory=dict)
    """By layer, and by the row's position once the scenario is applied."""
    factors: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By layer and column: what all its values are multiplied by."""


class _WatchedSettings:
    def __init__(self, inputs: "Inputs") -> None:
        self._inputs = inputs

    def __getitem__(self, key: str) -> Any:
        inputs = self._inputs
        inputs.settings_read[key] = value = inputs.peek_setting(key)
        if inputs.catalogue.setting(key).is_money:
            inputs.settings_read[YEAR_KEY] = inputs.peek_setting(YEAR_KEY)
        return value


class _PeekedSettings:
    def __init__(self, inputs: "Inputs") -> None:
        self._inputs = inputs

    def __getitem__(self, key: str) -> Any:
        return self._inputs.peek_setting(key)


class Inputs:
    def __init__(self, state: State, catalogue: Catalogue, scenario: str = "") -> None:
        if scenario and scenario not in state.scenarios:
            known = (
                f"Choose {join_words(state.scenarios, 'or')}" if state.scenarios else "This study has none"
            )
            raise InputError(f"There is no scenario '{scenario}'. {known}.")
        self.state, self.catalogue = state, catalogue
        self.scenario = state.scenarios.get(scenario)
        self.settings_read: dict[str, Any] = {}
        self.inputs_read: dict[str, str] = {}
        self._tables: dict[str, Table] = {}
        self._varied_settings: Mapping[str, float] = {}
        self._is_varied = False

    @property
    def scenario_name(self) -> str:
        return self.scenario.name if self.scenario else ""

    @property
    def is_varied(self) -> bool:
        """Whether a sample is laid over the study."""
        return self._is_varied

    @property
    def settings(self) -> Values:
        """For a `Settings` class to read. Each value that it reads is noted."""
        return _WatchedSettings(self)

    @property
    def currency(self) -> str:
        """Only a label, so no run comes to depend on it."""
        return str(self.peek_setting(StudySettings.currency.name))

    def under(self, scenario: str) -> Self:
        """The same study through another scenario, `""` for none, with nothing read yet."""
        return type(self)(self.state, self.catalogue, scenario)

    def unwatched(self) -> Self:
        """The same inputs, for a look that the run should not come to depend on."""
        same = self.under(self.scenario_name)
        same._tables, same._varied_settings = dict(self._tables), self._varied_settings
        same._is_varied = self._is_varied
        return same

    def varied(self, variation: Variation) -> Self:
        """The same inputs with a sample laid over them, and nothing read yet."""
        varied = self.unwatched()
        varied._is_varied = True
        varied._varied_settings = {**self._varied_settings, **variation.settings}
        for name in {*variation.cells, *variation.factors}:
            table, cells = self._table(self.catalogue.layer(name)), variation.cells.get(name, {})
            rows = [{**row, **cells.get(at, {})} for at, row in enumerate(table.rows)]
            for column, factor in variation.factors.get(name, {}).items():
                for row in (row for row in rows if row[column] is not None):
                    row[column] *= factor
            varied._tables[name] = Table(table.layer, tuple(rows))
        return varied

    def peek_setting(self, key: str) -> Any:
        """A setting's value, without noting that it was read."""
        own = self.scenario.settings if self.scenario else {}
        for values in (self._varied_settings, own, self.state.settings):
            if key in values:
                return values[key]
        return default_in(self.state, self.catalogue.setting(key), _PeekedSettings(self))

    def declared_setting(self, key: str) -> Field:
        """A setting's declaration, with the default that it has here, and that default's source."""
        declared, settings = self.catalogue.setting(key), _PeekedSettings(self)
        default = default_in(self.state, declared, settings)
        if shared_value(self.state, declared, settings) is None:
            return replace(with_kept_default(self.state, declared), default=default)
        shared = self.declared_setting(declared.follows)
        source = shared.source if settings[shared.name] == shared.default else "the study's properties"
        return replace(declared, default=default, source=source)

    def rows(self, layer: Layer) -> Rows:
        table = self._table(layer)
        self.inputs_read[f"layer:{layer.name}"] = table.digest
        return table.rows

    def entered(self, layer: Layer, stand_in: tuple[StandIn, ...] = ("example", "register")) -> Rows:
        """Return the user's own rows and cells, with the scenario's changes to them. Nothing is noted.

        Args:
            stand_in: The kinds of stand-in value to leave out, besides what plans have handed over.
        """
        self._stored(layer)
        rows = entered_rows(self.state, layer, None, stand_in)
        return self.scenario.apply_to_some(layer, rows) if self.scenario else rows

    def once(self, work: Callable[[Self], _Value]) -> _Value:
        """Return what `work` gives for this state and scenario, without any sample. Nothing is noted."""
        return self._once(work, lambda: work(self.under(self.scenario_name)))

    def origins(self, layer: Layer | None = None) -> list[Origin]:
        """Return the handovers that are in force here."""
        return origins_of(self.state, self.scenario_name, layer.name if layer else None)

    def remarks(self) -> list[str]:
        """Return a sentence for each layer that was read with other values than were entered."""
        return [
            f"In the {origin.layer} layer, the amounts entered for {join_words(keys, most=6)} "
            f"were not used as they stand, because the region's plan changes them. "
            "The layer keeps what you entered."
            for origin in self.origins()
            if f"layer:{origin.layer}" in self.inputs_read and (keys := self._overridden_by(origin))
        ]

    def digest(self, layer: Layer) -> str:
        """Of its rows, which then count as read."""
        self.rows(layer)
        return self._table(layer).digest

    def positions(self, layer: Layer) -> Rows:
        """The rows, for work that uses only their `id`, `lon` and `lat`."""
        table = self._table(layer)
        self.inputs_read[f"positions:{layer.name}"] = table.positions_digest
        return table.rows

    def asset(self, name: str) -> Asset | None:
        self.inputs_read[f"asset:{name}"] = self._digest(f"asset:{name}")
        return self.state.assets.get(name)

    def plan(self, planner: str) -> Run:
        """The planner's latest plan, preferring one made for this scenario."""
        run = self.latest_plan(planner)
        if run is None or run.status == "infeasible":
            raise InputError(f"There is no {planner} plan yet. Solve it first.")
        return self.run(run.id)

    def run(self, number: int) -> Run:
        if number not in self.state.runs:
            raise InputError(f"This study has no run {number}.")
        self.inputs_read[f"run:{number}"] = self._digest(f"run:{number}")
        return self.state.runs[number]

    def adopt(self, run: Run) -> None:
        """Depend on all that a current run depends on."""
        self.settings_read.update(run.settings)
        self.inputs_read.update(run.inputs)

    def differences_from(self, run: Run) -> list[str]:
        """The names of the run's inputs that are different here."""
        changed = [key for key, value in run.settings.items() if self.peek_setting(key) != value]
        for key, digest in run.inputs.items():
            kind, name = key.split(":", 1)
            try:
                same = kind == _STALE or self._digest(key) == digest
            except InputError:
                same = False
            if not same:
                changed.append(f"run {name}" if kind == "run" else name)
        return list(dict.fromkeys(changed))

    def blanks(
        self, layer: Layer, columns: Iterable[str], rows: Rows | None = None, why: str = ""
    ) -> list[str]:
        """A sentence for each of the columns that is blank in some row."""
        rows = self.rows(layer) if rows is None else rows
        sentences = []
        for column in columns:
            blank = [layer.key_of(row) for row in rows if row.get(column) is None]
            if blank:
                everywhere = len(blank) == len(self.rows(layer)) > 1
                where = (
                    f"has no {column} column" if everywhere else f"has no {column} for {join_words(blank)}"
                )
                sentences.append(f"The {layer.name} layer {where}{why}.")
        return sentences

    def _table(self, layer: Layer) -> Table:
        if layer.name not in self._tables:
            self._tables[layer.name] = self._once(layer.name, lambda: self._as_planners_see(layer))
        return self._tables[layer.name]

    def _once(self, key: Any, work: Callable[[], _Value]) -> _Value:
        known = _WORKED_OUT.setdefault(self.state, {})
        if (self.scenario_name, key) not in known:
            known[self.scenario_name, key] = work()
        value: _Value = known[self.scenario_name, key]
        return value

    def _stored(self, layer: Layer) -> Table:
        table = self.state.tables.get(layer.name) or Table(layer)
        if table.faults:
            raise InputError(describe_rejected(f"Layer {layer.name}", table.faults))
        return table

    def _as_planners_see(self, layer: Layer) -> Table:
        """Lay over the stored rows the scenario's handovers, the register, overrides, and the scenario."""
        table, origins = self._stored(layer), self.origins(layer)
        rows = table.rows
        if origins and origins[0].scenario:
            keys = {key for each in origins for key in each.handed}
            rows = entered_rows(self.state, layer, keys if all(each.is_partial for each in origins) else None)
            for origin in reversed(origins):
                rows = filled_in(layer, rows, origin.handed)[0]
        if layer.with_register:
            rows = layer.with_register(self.under(self.scenario_name), rows)
        for origin in (each for each in origins if each.overrides):
            rows = overridden(layer, rows, origin.overrides)[0]
        if self.scenario and layer.name in self.scenario.layers:
            rows = self.scenario.apply(layer, rows)
        return table if rows is table.rows else Table(layer, tuple(rows))

    def _overridden_by(self, origin: Origin) -> list[str]:
        return overridden(
            self.catalogue.layer(origin.layer), self.state.rows(origin.layer), origin.overrides
        )[1]

    def latest_plan(self, planner: str) -> Run | None:
        """Return this scenario's own plan; or the study's, if the scenario changes nothing that it read."""
        own, base = (self.state.latest_run(planner, scenario=name) for name in (self.scenario_name, ""))
        lacks_own = self.scenario and (own is None or self.differences_from(own))
        if lacks_own and base and not (self.differences_from(base) or changes_since(self, base)):
            return base
        return own or base or self.state.latest_run(planner)

    def _digest(self, key: str) -> str:
        kind, name = key.split(":", 1)
        if kind == "asset":
            return self.state.assets[name].digest if name in self.state.assets else ""
        if kind == "run":
            run = self.state.runs.get(int(name))
            return digest_of([run.created, changes_since(self, run)]) if run else ""
        table = self._table(self.catalogue.layer(name))
        return table.positions_digest if kind == "positions" else table.digest


def changes_since(inputs: Inputs, run: Run, _asking: frozenset[int] = frozenset()) -> list[str]:
    """What has changed since the run, under its own scenario. It is out of date unless this is empty."""
    if run.scenario and run.scenario not in inputs.state.scenarios:
        return [f"scenario {run.scenario}"]
    changed = inputs.under(run.scenario).differences_from(run)
    for origin in origins_of(inputs.state, run.scenario):
        if f"layer:{origin.layer}" not in run.inputs or is_current(inputs, origin, _asking | {run.id}):
            continue
        if not _stale_mark(inputs.state, origin).items() <= run.inputs.items():
            changed.append(f"the {origin.planner} plan behind {origin.layer}")
    return list(dict.fromkeys(changed))


def stale_when_read(inputs: Inputs) -> dict[str, str]:
    """For a new run to keep: the handovers that were out of date before it, and so do not outdate it."""
    return {
        key: digest
        for origin in inputs.origins()
        if f"layer:{origin.layer}" in inputs.inputs_read and not is_current(inputs, origin)
        for key, digest in _stale_mark(inputs.state, origin).items()
    }


def _stale_mark(state: State, origin: Origin) -> dict[str, str]:
    """It lapses once this handover, or one behind it, is made afresh."""
    behind = sorted(each.created for each in lineage_of(state, origin))
    return {f"{_STALE}:{origin.layer}:{origin.tool}": digest_of(behind)}


def is_current(inputs: Inputs, origin: Origin, _asking: frozenset[int] = frozenset()) -> bool:
    """Sewers and plant design feed each other, so a run that is already being asked about is passed over."""
    source = origin.source(inputs.state)
    return source is not None and (source.id in _asking or not changes_since(inputs, source, _asking))
