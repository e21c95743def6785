"""The record of one solve, routing job or analysis."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from optimisation.monitor import Status, relative_gap
from study.core.schema import ASSUMED, Field, Rows
from study.core.sources import PRICE_YEAR, moved
from study.core.study_settings import YEAR_KEY

PLAN = "plan"
ROUTES = "routes"


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """What a planner hands back. It holds all that its view needs, so an old run can still be drawn."""

    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    message: str = ""
    """Why there is no plan, or anything else that the reader must know first."""
    verdict: str = ""
    """How good the plan is and what was checked, where `optimality_of` alone would claim too much."""
    is_doubtful: bool = False
    """The plan keeps its limits, but the verdict is a warning: a check failed, or the plan is empty."""
    summary: Mapping[str, Any] = field(default_factory=dict)
    """The planner's own keys of `solve --json`."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """More JSON values, for the view alone. Write and read them through a `Details` model."""
    tables: Mapping[str, Rows] = field(default_factory=dict)
    """Rows for the planner's result layers, by name."""

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True, eq=False, kw_only=True)
class Run(Outcome):
    """An outcome with where it came from."""

    id: int = 0
    planner: str
    kind: str = PLAN
    """`plan`, `routes`, or the name of a tool."""
    solver: str = ""
    seed: int = 0
    scenario: str = ""
    created: str = ""
    currency: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The settings that it read."""
    inputs: Mapping[str, str] = field(default_factory=dict)
    """A hash of each other input that it read."""
    warnings: tuple[str, ...] = ()

    def rests_on_assumed(self, settings: Iterable[Field], group: str) -> bool:
        """Whether it read any setting of the group at a default that comes from no source."""
        assumed = (each for each in settings if each.group == group and each.source == ASSUMED)
        year = self.settings.get(YEAR_KEY)
        return any(
            self.settings.get(each.name) == moved(each.default, PRICE_YEAR, year if each.is_money else None)
            for each in assumed
        )

    def to_json(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        fixed = {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "seconds": self.seconds,
        }
        origin = {"run": self.id, "solver": self.solver, "seed": self.seed, "scenario": self.scenario or None}
        words = {"verdict": self.verdict or None, "message": self.message, "warnings": list(self.warnings)}
        return {**fixed, **self.summary, **origin, **words}


def plain(value: Any) -> Any:
    """Turn numpy values into Python's, and NaN into None, as JSON needs. Shapes pass unchanged."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.tolist()) if hasattr(value, "tolist") else value
