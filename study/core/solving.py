"""What work across plans is handed of a study, so that it can solve without knowing the document."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from study.core.inputs import Inputs
from study.core.jobs import Control
from study.core.runs import Run


class Solving(Protocol):
    """`Study` is one. Each run is saved as it ends."""

    def inputs(self, scenario: str = "") -> Inputs: ...

    def missing(self, planner: str, scenario: str = "") -> list[str]: ...

    def solve(
        self,
        planner: str,
        solver: str | None = None,
        *,
        seed: int = 0,
        time_limit_s: float | None = None,
        scenario: str = "",
        control: Control | None = None,
    ) -> Run: ...

    def keep(self, plan: Run, side_runs: Sequence[Run]) -> Run: ...

    def use_tool(
        self,
        tool: str,
        parameters: Mapping[str, Any] | None = None,
        *,
        seed: int = 0,
        scenario: str = "",
        control: Control | None = None,
    ) -> Run: ...

    def delete(self, part: str, *keys: str | int) -> None: ...
