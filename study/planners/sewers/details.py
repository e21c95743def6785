"""What the sewer planner's runs keep for their views."""

from collections.abc import Sequence
from typing import Any

from study.core.details import Details, Stored

Columns = dict[str, list[Any]]
"""A table without its shapes, by column."""


class Section(Stored):
    """The long section of one sewer. A rising main starts it, and a gravity pipe ends it."""

    ends: list[tuple[float, float]]
    chainage_m: list[float]
    ground_m: list[float]
    main_m: list[float]
    """The main's invert at the first points."""
    invert_m: list[float]
    """The gravity pipe's invert at the last points."""
    slopes: list[float]
    course: Sequence[tuple[float, float]] = ()
    """Empty for a straight sewer."""
    raster_m: Sequence[tuple[float, float]] = ()
    """Chainage and level of the raster as it was read."""
    start_level_m: float | None = None
    """Of the invert, or of the water in the pump station."""

    @property
    def line(self) -> Sequence[tuple[float, float]]:
        return self.course or self.ends


class UnusedSite(Stored):
    id: str
    name: str | None
    lon: float | None
    lat: float | None


class Confluence(Stored):
    name: str
    km: float
    river: str | None = None


class PlanDetails(Details):
    sections: list[Section]
    """In the order of the sewers table."""
    unused_sites: list[UnusedSite]
    tributaries: list[Confluence]
    standard_mg_l: float | None
    search_digest: str | None = None
    """Of all that decided the layout, if the river did not and the search ran to its end."""


class PackedPlan(Stored):
    """A whole plan within another run."""

    summary: dict[str, Any]
    details: dict[str, Any]
    """As `PlanDetails` stores them. They are read only when the plan is shown."""
    tables: dict[str, Columns]


class FrontDetails(Details):
    plans: list[PackedPlan]
    standard_mg_l: float | None


class LowFlowDetails(Details):
    worst: int
    profiles: list[Columns]
    plan: PackedPlan
    standard_mg_l: float | None
