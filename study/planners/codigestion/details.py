"""What co-digestion runs keep for their views."""

from pydantic import Field

from study.core.details import Details, Stored


class Convergence(Stored):
    """The objective over a heuristic's repetitions, by iteration. None until they have a plan."""

    iteration: list[int]
    best: list[float | None]
    mean: list[float | None]
    worst: list[float | None]


class StoredCut(Stored):
    """`optimisation.codigestion.problem.Cut`."""

    digester: int
    slopes: list[float]
    most_per_m3: float


class StoredEquipment(Stored):
    """`optimisation.codigestion.business.Equipment`."""

    receives: list[bool]
    pasteurises: list[bool]
    thickening: list[float]
    ways: list[tuple[str, int | None, int | None] | None]


class StoredBuilding(Stored):
    """What is added, by digester."""

    volume_m3: list[float]
    capacity_nm3_d: list[float]
    equipment: StoredEquipment | None = None


class StoredCourse(Stored):
    """`study.planners.codigestion.baselines.Course`."""

    built: StoredBuilding
    flows: list[tuple[int, int, float]]
    """Generator, digester and m³/d."""
    own_digesters: list[int]


class PlanDetails(Details):
    convergence: Convergence | None = None
    cuts: tuple[StoredCut, ...] = ()
    built: StoredBuilding | None = None
    baseline: StoredCourse | None = None
    sketched_saving: float | None = None
    """A year's, for a sketch, which has no whole business case."""


class HourlyCourse(Stored):
    """One digester in ADM1, at the end of each hour."""

    tipped_nm3_d: list[float]
    tipped_ph: list[float]
    """Both with no reception tank."""
    nm3_d: list[float]
    ph: list[float]


class ScheduleDetails(Details):
    working: list[bool]
    """By day."""
    blend: dict[str, dict[str, list[tuple[int, float]]]]
    """By digester and limit: each window's last day, and its margin in per cent."""
    hourly: dict[str, HourlyCourse] = Field(default_factory=dict)
    """By digester."""
