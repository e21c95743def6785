"""The defaults that a study keeps, so that a later release can correct them for new studies alone.

`State.defaults` has one for each setting, for each planner's solver and for each tool's parameter.
A price is kept in the money of the study's first price year, and is moved from there as it is read.
"""

from dataclasses import replace
from typing import Any

from study.core.schema import Field
from study.core.settings import Values
from study.core.sources import PRICE_YEAR, as_price, moved
from study.core.state import State
from study.core.study_settings import YEAR_KEY

EARLIER_RELEASE = "the release that made this study"


def solver_key(planner: str) -> str:
    return f"solver:{planner}"


def parameter_key(tool: str, parameter: str) -> str:
    return f"tool:{tool}.{parameter}"


def times_key(setting: str) -> str:
    return f"times:{setting}"


def with_kept_default(state: State, field: Field, key: str = "") -> Field:
    """The field as this study has it. `key` is a parameter's; a setting is kept under its own name."""
    default = state.defaults.get(key or field.name, field.default)
    if default == field.default:
        return field
    return replace(
        field, default=default, source=EARLIER_RELEASE, optional=field.optional or field.default is None
    )


def default_in(state: State, field: Field, settings: Values) -> Any:
    """What a setting is until it is set: the study's shared value, or else its own default."""
    if (shared := shared_value(state, field, settings)) is not None:
        return shared
    kept = state.defaults.get(field.name, field.default)
    if not field.is_money:
        return kept
    return moved(kept, state.defaults.get(YEAR_KEY, PRICE_YEAR), settings[YEAR_KEY])


def shared_value(state: State, field: Field, settings: Values) -> float | None:
    """None if it follows nothing in this study. A multiple is followed only by studies made with it."""
    if not field.follows or (shared := settings[field.follows]) is None:
        return None
    if field.times is None:
        return float(shared)
    times = state.defaults.get(times_key(field.name))
    return as_price(shared * times) if times else None
