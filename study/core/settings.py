"""Settings and tool parameters, each declared once as a typed attribute of a class.

    class PumpSettings(Settings, prefix="pumps.", group="Prices"):
        price_per_kwh = number("Electricity", "¤/kWh", "For all pumps.", 0.15)

`PumpSettings(inputs.settings).price_per_kwh` is then a float, `PumpSettings.price_per_kwh` is its `Field`,
and `PumpSettings.fields()` drives the window, the commands and the reference.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any, ClassVar, Generic, Protocol, TypeVar, cast, overload

from study.core.schema import ASSUMED, Field
from study.core.sources import as_price

Value = TypeVar("Value")
Word = TypeVar("Word", bound=str)


class Values(Protocol):
    """Where settings are read from: `inputs.settings`, `run.settings` or `job.parameters`."""

    def __getitem__(self, key: str, /) -> Any: ...


class Settings:
    """A typed view of some values. Each is looked up as it is used, so a run depends only on those."""

    _prefix: ClassVar[str] = ""

    def __init_subclass__(cls, prefix: str | None = None, group: str = "") -> None:
        """`prefix` begins each key, inherited ones too. `group` heads those that this class declares."""
        if prefix is not None:
            cls._prefix = prefix
        for name, declared in vars(cls).items():
            if isinstance(declared, Setting):
                declared.field = replace(declared.field, name=name, group=declared.field.group or group)

    def __init__(self, values: Values) -> None:
        self.values = values

    @classmethod
    def fields(cls) -> tuple[Field, ...]:
        """Every declaration under its full key: those of the bases from left to right, then its own."""
        return tuple(getattr(cls, name) for name in dict.fromkeys(_declared_names(cls)))


class Setting(Generic[Value]):
    """One declaration. On the class it gives the `Field`, and on an instance the value."""

    def __init__(self, field: Field) -> None:
        self.field = field

    @overload
    def __get__(self, settings: None, owner: type[Settings]) -> Field: ...
    @overload
    def __get__(self, settings: Settings, owner: type[Settings]) -> Value: ...
    def __get__(self, settings: Settings | None, owner: type[Settings]) -> Field | Value:
        if settings is None:
            return _prefixed(self, owner._prefix)
        try:
            return cast(Value, settings.values[owner._prefix + self.field.name])
        except KeyError:
            # A run that was saved before the setting existed.
            return cast(Value, self.field.value_in_older_studies)


@overload
def number(
    label: str, unit: str, meaning: str, default: float, source: str = ASSUMED, **more: Any
) -> Setting[float]: ...
@overload
def number(
    label: str, unit: str, meaning: str, default: None = None, source: str = ASSUMED, **more: Any
) -> Setting[float | None]: ...
def number(
    label: str, unit: str, meaning: str, default: float | None = None, source: str = ASSUMED, **more: Any
) -> Setting[Any]:
    """Not negative, unless `more`, which holds further attributes of the `Field`, says otherwise."""
    source = "" if default is None else source
    return Setting(replace(Field("", label, "number", unit, meaning, default, source, minimum=0), **more))


@overload
def integer(
    label: str, unit: str, meaning: str, default: int, source: str = ASSUMED, **more: Any
) -> Setting[int]: ...
@overload
def integer(
    label: str, unit: str, meaning: str, default: None = None, source: str = ASSUMED, **more: Any
) -> Setting[int | None]: ...
def integer(
    label: str, unit: str, meaning: str, default: int | None = None, source: str = ASSUMED, **more: Any
) -> Setting[Any]:
    return number(label, unit, meaning, default, source, kind="integer", **more)


def percent(label: str, meaning: str, default: float, source: str = ASSUMED, **more: Any) -> Setting[float]:
    """A share of a whole, so at most 100."""
    return number(label, "%", meaning, default, source, **{"maximum": 100, **more})


def choice(label: str, meaning: str, default: Word, choices: Iterable[Word], **more: Any) -> Setting[Word]:
    """Annotate the attribute as `Setting[Literal[...]]` to have mypy check the choices too."""
    return Setting(Field("", label, "text", meaning=meaning, default=default, choices=tuple(choices), **more))


def flag(label: str, meaning: str, default: bool, **more: Any) -> Setting[bool]:
    return Setting(Field("", label, "flag", meaning=meaning, default=default, **more))


@overload
def text(label: str, meaning: str, default: str, **more: Any) -> Setting[str]: ...
@overload
def text(label: str, meaning: str, default: None = None, **more: Any) -> Setting[str | None]: ...
def text(label: str, meaning: str, default: str | None = None, **more: Any) -> Setting[Any]:
    """Free text or, with `kind="date"` or `kind="file"`, an ISO date or a path."""
    return Setting(replace(Field("", label, "text", meaning=meaning, default=default), **more))


def optional(setting: Setting[Value]) -> Setting[Value | None]:
    """One that `none` clears although it has a default, such as a limit."""
    return Setting(replace(setting.field, optional=True))


def following(shared: Field, label: str, meaning: str = "", **more: Any) -> Setting[float]:
    """One that takes the study's value until it is set. Its own default serves where the study has none.

    It is declared as the study's is, but for `more`. With `times` and a `unit`, it is that multiple of it.
    """
    own = {"label": label, "meaning": meaning, "group": "", "optional": False, "follows": shared.name}
    default = as_price(shared.default * more.get("times", 1))
    return Setting(replace(shared, **{**own, "default": default, "formerly": default, **more}))


def required(setting: Setting[Value | None]) -> Setting[Value]:
    """A parameter that has no default and must be given."""
    return Setting(replace(setting.field, required=True))


def _declared_names(kind: type) -> list[str]:
    inherited = [name for base in kind.__bases__ for name in _declared_names(base)]
    return inherited + [name for name, value in vars(kind).items() if isinstance(value, Setting)]


@cache
def _prefixed(setting: Setting[Any], prefix: str) -> Field:
    return replace(setting.field, name=prefix + setting.field.name)
