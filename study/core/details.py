"""Models of what a run keeps: its summary, and the details for its view. Both are stored formats."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, SkipValidation

from study.core.runs import Outcome, plain
from study.core.schema import Row
from study.core.views import Figure

StoredRows = Annotated[Sequence[Row], SkipValidation]
"""Rows in a summary whose columns a result table declares."""


class Stored(BaseModel):
    """A part of a run's details. A field that is added later needs a default, for runs saved before it."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def stored(self) -> dict[str, Any]:
        """Return the fields that were given, as JSON values."""
        values: dict[str, Any] = plain(self.model_dump(exclude_unset=True))
        return values


class Summary(Stored):
    """The keys of a run's `--json`. NaN and infinity are stored as None, so declare such numbers optional."""

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        return cls.model_validate(outcome.summary)

    def added_to(self, outcome: Outcome) -> Outcome:
        """Return the outcome with the fields that were given here added to its summary."""
        return replace(outcome, summary={**outcome.summary, **self.stored()})


class ComparedFigure(Stored):
    label: str
    value: int | float | str | None
    unit: str = ""
    digits: int = 3


class Comparison(Stored):
    """What `compare` sets side by side."""

    figures: list[ComparedFigure]
    profiles: dict[str, dict[str, float | None]] = {}
    """An amount for each site, under a title that includes the unit."""

    @classmethod
    def of(cls, figures: Iterable[Figure], profiles: Mapping[str, Mapping[str, float]] | None = None) -> Self:
        return cls(
            figures=plain(
                [{name: getattr(each, name) for name in ComparedFigure.model_fields} for each in figures]
            ),
            profiles=plain(profiles or {}),
        )


class Details(Stored):
    comparison: Comparison | None = None
    """With none, the figures of the run's view are compared."""

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        """Read a run's details. NaN and infinity are stored as None, so declare such numbers optional."""
        return cls.model_validate(outcome.details)


class AnyDetails(Details):
    """What every kind of run has, whatever else it holds."""

    model_config = ConfigDict(extra="ignore")
