"""The plans that a regional summary adds up, and which of them fed which."""

from dataclasses import dataclass
from typing import Any

from study import catalogue
from study.core.errors import InputError
from study.core.inputs import changes_since
from study.core.jobs import Job
from study.core.origins import origins_of
from study.core.runs import Run
from study.core.schema import Row
from study.core.verdicts import staleness_of
from study.planners.codigestion.settings import BlendSettings
from study.region import TO_BIOSOLIDS, TO_GENERATORS, TO_INFLUENT
from study.region.parameters import SummaryParameters


@dataclass(frozen=True)
class Region:
    job: Job
    plans: dict[str, Run]
    handed: dict[str, dict[str, Any]]
    """The facts of each handover in force, by tool."""

    @property
    def parameters(self) -> SummaryParameters:
        return SummaryParameters(self.job.parameters)

    def part(
        self,
        name: str,
        cost: float,
        kwh: float = 0,
        co2e_t: float = 0,
        *,
        investment: float | None = None,
        truck_km: float | None = None,
        exposure_km: float | None = None,
    ) -> Row:
        """Electricity and trucks add their own emissions."""
        settings = BlendSettings(self.job.inputs.settings)
        co2e_t += kwh * settings.grid_kg_co2e_per_kwh / 1000
        co2e_t += (truck_km or 0) * settings.truck_kg_co2e_per_km / 1000
        return {
            "part": name,
            "cost": cost,
            "electricity_mwh": kwh / 1000 or None,
            "co2e_t": co2e_t or None,
            "truck_km": truck_km,
            "exposure_km": exposure_km,
            "investment": investment or None,
        }

    def takes_over(self, tool: str, planner: str) -> dict[str, Any] | None:
        """The handover's facts, if the planner that it feeds has a plan."""
        return self.handed.get(tool) if planner in self.plans else None


def gather(job: Job) -> Region:
    state = job.inputs.state
    latest = {name: state.latest_run(name) for name in catalogue.PLANNERS}
    plans = {
        name: job.inputs.run(run.id) for name, run in latest.items() if run and run.status != "infeasible"
    }
    if not plans:
        raise InputError("There is no plan to add up. Solve first.")
    origins = origins_of(state)
    for name, run in plans.items():
        if alert := staleness_of(changes_since(job.inputs, run)):
            job.warn(f"The {name} plan. {alert}")
    for origin in origins:
        if origin.planner in plans and origin.source(state) is not plans[origin.planner]:
            job.warn(f"The {origin.layer} layer came from another {origin.planner} plan than the latest.")
    # Pooled digestate is handed over in the days, and its depot is only a position.
    handed = {
        origin.tool: dict(origin.facts) for origin in origins if origin.layer != "depot" or origin.facts
    }
    for tool, first, second in (
        (TO_INFLUENT, "sewers", "plant"),
        (TO_GENERATORS, "sewers", "codigestion"),
        (TO_BIOSOLIDS, "codigestion", "biosolids"),
    ):
        if first in plans and second in plans and tool.name not in handed:
            job.warn(
                f"The {second} plan was not fed by the {first} plan, so the two are added as separate works."
            )
    return Region(job, plans, handed)


def placed_share(region: Region, run: Run, column: str) -> float:
    """How much of the digestate the biosolids plan has taken over."""
    taken, balances = region.takes_over(TO_BIOSOLIDS.name, "biosolids"), run.summary["balances"]
    placed = sum(row[column] for row in balances if taken and row["id"] in taken["digesters"])
    return placed / (sum(row[column] for row in balances) or 1)


def biosolids_point(region: Region, run: Run) -> Row:
    front, number = run.tables["front"], region.parameters.point
    if number and number > len(front):
        raise InputError(f"The biosolids front has {len(front)} points, so there is no point {number}.")
    return front[(number or len(front)) - 1]
