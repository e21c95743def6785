"""The uncertain values of a study, and quasi-random samples of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.stats import qmc

from optimisation.arrays import Floats
from study.core.errors import InputError
from study.core.inputs import Inputs, Variation
from study.core.planner import Uncertainty
from study.core.ranges import RANGES, TOGETHER, Distribution, Range
from study.core.schema import ASSUMED, Field, Filled, Layer

MOST_VARIABLES, MOST_DRAWS = 20_000, 20_000_000
_P90_IN_DEVIATIONS = 1.2815515655446004


@dataclass(frozen=True)
class Variable:
    """One setting, or one cell, that is uncertain."""

    input: str
    field: Field
    label: str
    value: float
    low: float
    high: float
    distribution: Distribution
    source: str
    """Of the range."""
    is_assumed: bool
    """Whether the value itself has no source."""
    layer: Layer | None = None
    position: int = 0
    row: str | None = None

    def at(self, probabilities: Floats) -> Floats:
        """The values below which these shares of it lie, held within what its field takes."""
        low, high, width = self.low, self.high, self.high - self.low
        if self.distribution == "normal":
            values = low + width / 2 * (
                1 + special.ndtri(probabilities.clip(1e-9, 1 - 1e-9)) / _P90_IN_DEVIATIONS
            )
        elif self.distribution == "uniform":
            values = low + width * probabilities
        else:
            peak = min(max((self.value - low) / width, 0.0), 1.0)
            rising = low + width * np.sqrt(probabilities * peak)
            values = np.where(
                probabilities < peak, rising, high - width * np.sqrt((1 - probabilities) * (1 - peak))
            )
        least = (
            max(self.field.minimum or 0.0, 1e-3 * abs(high)) if self.field.positive else self.field.minimum
        )
        values = np.clip(values, -math.inf if least is None else least, self.field.maximum or math.inf)
        return np.asarray(values.round() if self.field.kind == "integer" else values)


def variables_of(inputs: Inputs, declared: Uncertainty, read: Inputs) -> list[Variable]:
    """Those among the settings and layers that `read` has read. A user's range replaces the planner's.

    A row's own range comes before its column's.
    """
    own = [each for each in declared.ranges if each.as_percent or _is_at_default(inputs, each.input)]
    given = sorted((Range.of_row(row) for row in inputs.rows(RANGES)), key=lambda each: each.row is not None)
    found: dict[tuple[str, int], Variable] = {}
    for each in (*own, *given):
        layer, field = inputs.catalogue.find_input(each.input)
        if layer is None and each.input in read.settings_read:
            found |= {(one.input, 0): one for one in _of_setting(inputs, each, field)}
        elif layer and f"layer:{layer.name}" in read.inputs_read:
            found |= {
                (one.input, one.position): one for one in _of_column(inputs, declared, each, layer, field)
            }
    variables = [each for each in found.values() if each.high > each.low]
    if len(variables) > MOST_VARIABLES:
        raise InputError(
            f"{len(variables):,} values have a range, and at most {MOST_VARIABLES:,} can be sampled."
        )
    return variables


def draw(variables: Sequence[Variable], count: int, seed: int | Sequence[int]) -> Floats:
    """Shape (count, variables), by a scrambled Sobol sequence. A longer draw begins with the shorter."""
    if count * len(variables) > MOST_DRAWS:
        most = MOST_DRAWS // len(variables)
        raise InputError(f"With {len(variables):,} uncertain values, at most {most:,} samples can be drawn.")
    sequence = qmc.Sobol(len(variables), seed=np.random.default_rng(seed))
    shares = sequence.random_base2(math.ceil(math.log2(max(count, 1))))[:count]
    return np.column_stack([each.at(column) for each, column in zip(variables, shares.T, strict=True)])


def variation_of(variables: Sequence[Variable], values: Floats) -> Variation:
    """One sample, shape (variables,), for `Inputs.varied`. NaN leaves a value as it is."""
    settings: dict[str, float] = {}
    cells: dict[str, dict[int, dict[str, float]]] = {}
    factors: dict[str, dict[str, float]] = {}
    for each, drawn in zip(variables, values.tolist(), strict=True):
        if math.isnan(drawn):
            continue
        value = int(drawn) if each.field.kind == "integer" else drawn
        if each.layer is None:
            settings[each.input] = value
        elif each.row == TOGETHER:
            factors.setdefault(each.layer.name, {})[each.field.name] = value
        else:
            cells.setdefault(each.layer.name, {}).setdefault(each.position, {})[each.field.name] = value
    return Variation(settings, cells, factors)


def _is_at_default(inputs: Inputs, key: str) -> bool:
    """A published range in the setting's own unit belongs to its default."""
    return bool(inputs.peek_setting(key) == inputs.catalogue.setting(key).default)


def _ends(given: Range, value: float) -> tuple[float, float]:
    if not given.as_percent:
        return given.low, given.high
    return value + abs(value) * given.low / 100, value + abs(value) * given.high / 100


def _of_setting(inputs: Inputs, given: Range, field: Field) -> Iterator[Variable]:
    if (value := inputs.peek_setting(given.input)) is not None:
        low, high = _ends(given, value)
        label = f"{field.group}: {field.label}" if field.group else field.label
        declared = inputs.declared_setting(given.input)
        # A published price is of another place, so that it holds here is assumed too.
        is_assumed = (declared.source == ASSUMED or declared.is_money) and value == declared.default
        yield Variable(
            given.input, field, label, value, low, high, given.distribution, given.source, is_assumed
        )


def _of_column(
    inputs: Inputs, declared: Uncertainty, given: Range, layer: Layer, field: Field
) -> Iterator[Variable]:
    rows = inputs.rows(layer)
    if given.row == TOGETHER:
        if any(row[field.name] for row in rows):
            factor, label = (
                Field(field.name, field.label, unit="×", minimum=0),
                f"{layer.title}: {field.label}",
            )
            yield Variable(
                given.input,
                factor,
                label,
                1.0,
                *_ends(given, 1.0),
                given.distribution,
                given.source,
                False,
                layer,
                -1,
                TOGETHER,
            )
        return
    keys = [layer.key_of(row) if layer.key else str(at + 1) for at, row in enumerate(rows)]
    switched_off = inputs.scenario.switched_off.get(layer.name, ()) if inputs.scenario else ()
    if given.row is not None and given.row not in (*keys, *switched_off):
        raise InputError(f"The ranges layer names {given.row}, which is not in the {layer.name} layer.")
    for at, (key, row) in enumerate(zip(keys, rows, strict=True)):
        if given.row not in (None, key):
            continue
        value, is_assumed = row[field.name], False
        stand_ins: Mapping[str, Filled] = (
            declared.filled(inputs, layer, row) if value is None and declared.filled else {}
        )
        if field.name in stand_ins:
            value, is_assumed = stand_ins[field.name].value, stand_ins[field.name].basis == ASSUMED
        if value is not None:
            low, high = _ends(given, value)
            label = f"{field.label} of {key}"
            yield Variable(
                given.input,
                field,
                label,
                value,
                low,
                high,
                given.distribution,
                given.source,
                is_assumed,
                layer,
                at,
                key,
            )
