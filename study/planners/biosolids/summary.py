"""The keys of a biosolids plan's `--json`."""

from collections.abc import Sequence

from study.core.details import StoredRows, Summary


class FrontSummary(Summary):
    front: StoredRows
    cost_per_point: float | None
    outlet_only_cost: float | None = None
    """Of sending all cake to the outlet. Only a season with an outlet has it."""
    rotation_years: int | None = None
    """If the front's costs are those of a year that can be repeated."""
    rules_checked: Sequence[str] = ()
    rules_not_checked: Sequence[str] = ()
