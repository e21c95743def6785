"""The keys of a biosolids plan's `--json`."""

from study.core.details import StoredRows, Summary


class FrontSummary(Summary):
    front: StoredRows
    cost_per_point: float | None
    outlet_only_cost: float | None = None
    """Of sending all cake to the outlet. Only a season with an outlet has it."""
