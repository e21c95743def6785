"""The whole region in one action. Each step is kept as it ends, and what is current is not redone."""

from optimisation.threads import core_count
from study.core.errors import CancelledError, InputError
from study.core.inputs import Inputs, changes_since, is_current
from study.core.jobs import Control
from study.core.origins import lineage_of
from study.core.planner import Tool
from study.core.runs import Run
from study.core.solving import Solving
from study.core.study_settings import StudySettings
from study.planners.codigestion.layers import DIGESTERS
from study.planners.plant.layers import INFLUENT
from study.planners.register.drainage import register_faults
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.plants import plants_today
from study.region import (
    DESIGN_PLANTS,
    PRICE_DIGESTATE,
    SUMMARY,
    TO_BIOSOLIDS,
    TO_GENERATOR,
    TO_GENERATORS,
    TO_INFLUENT,
    TO_RIVER,
)
from study.region.designs import agree_with_codigestion, current_designs
from study.region.full_fields import is_digestate_underpriced
from study.region.handing import plant_of_influent
from study.region.plants import plants_of
from study.region.programme import PROGRAMME, ProgrammeParameters, current_programme
from study.region.programme.results import ProgrammeSummary
from study.region.skipping import can_place_cake, describe_skipped, reasons_to_skip
from study.uncertainty import UNCERTAINTY, samples_of

MOST_ROUNDS = 5
_MOST_PROGRAMME_SAMPLES = 20
"""Each designs the sewers of two layouts, so it takes several times as long as a sewer plan's."""
_MOST_WORKERS = 4
"""Each holds a copy of the study, of about 250 MB for a small country."""
_IN_ORDER = (TO_INFLUENT, TO_RIVER, TO_GENERATORS, TO_GENERATOR, TO_BIOSOLIDS)


class _NoPlanError(Exception):
    def __init__(self, run: Run) -> None:
        self.run = run


def plan_region(
    study: Solving, seed: int, time_limit_s: float | None, control: Control, scenario: str = ""
) -> Run:
    """Return the regional summary or, if a planner finds no plan, that planner's run.

    A planner that lacks data is skipped, and the next goes on with its own inputs. The summary says why.
    """
    if faults := register_faults(study.inputs(scenario)):
        raise InputError("\n".join(faults))
    chain = _Chain(study, seed, time_limit_s, control, scenario)
    try:
        chain.run()
    except _NoPlanError as failure:
        return failure.run
    if not chain.solved:
        reasons = describe_skipped(reasons_to_skip(chain.inputs))
        raise InputError("\n".join(("No planner has the data that it needs.", *reasons)))
    chain.sample()
    return chain.use(SUMMARY)


def refresh_layer(study: Solving, layer: str, control: Control) -> None:
    """Make a layer's handovers again, after solving the plans behind them that are out of date."""
    chain, state = _Chain(study, 0, None, control), study.inputs().state
    behind = [
        each
        for origin in chain.inputs.origins()
        if origin.layer == layer
        for each in lineage_of(state, origin)
    ]
    planners = {origin.tool: origin.planner for origin in behind}
    try:
        if any((source := origin.source(state)) and source.kind == DESIGN_PLANTS.name for origin in behind):
            chain.plan_plants()
            planners = {
                tool: planner
                for tool, planner in planners.items()
                if tool not in (TO_INFLUENT.name, TO_RIVER.name)
            }
        for _ in range(MOST_ROUNDS):
            for tool in (tool for tool in _IN_ORDER if tool.name in planners):
                chain.solve(planners[tool.name])
                chain.use(tool)
            if all(
                is_current(chain.inputs, origin) for origin in chain.inputs.origins() if origin.layer == layer
            ):
                return
    except _NoPlanError as failure:
        raise InputError(f"Run {failure.run.id} found no plan. {failure.run.message}") from None


class _Chain:
    def __init__(
        self, study: Solving, seed: int, time_limit_s: float | None, control: Control, scenario: str = ""
    ) -> None:
        self._study, self._seed, self._time_limit_s = study, seed, time_limit_s
        self._control, self._scenario = control, scenario
        # Tools that the user has used are used again with the same figures.
        self._parameters = {run.kind: run.parameters for run in self.inputs.state.runs.values()}
        self._parameters |= {origin.tool: origin.parameters for origin in self.inputs.origins()}
        self.solved: dict[str, Run] = {}
        self._draft: Run | None = None

    @property
    def inputs(self) -> Inputs:
        return self._study.inputs(self._scenario)

    def run(self) -> None:
        """Solve the planners in order, skipping any that lacks data."""
        self.plan_works()
        for _ in range(MOST_ROUNDS if self.has_register else 0):
            # Sludge works compete for the budget, and so may change the plants that they were planned for.
            earlier = self.solved.get("sewers")
            self.plan_programme(with_sludge=True)
            if self.solved.get("sewers") is earlier:
                break
            self.plan_works()

    @property
    def has_register(self) -> bool:
        return any(row["capacity_pe"] != 0 for row in self.inputs.rows(EXISTING_PLANTS))

    def plan_works(self) -> None:
        """Plan again if the fields turn out to be full, since co-digestion may have counted on them."""
        self.plan_works_once()
        if {"codigestion", "biosolids"} <= set(self.solved) and is_digestate_underpriced(self.inputs):
            self.use(PRICE_DIGESTATE)
            self.plan_works_once()

    def plan_works_once(self) -> None:
        """Plan until the plants' designs agree with co-digestion's reject water, and then place the cake."""
        for _ in range(MOST_ROUNDS):
            self.plan_plants_and_digesters()
            if agree_with_codigestion(self.inputs):
                break
        if "codigestion" in self.solved and can_place_cake(self.inputs):
            self.use(TO_BIOSOLIDS)
        self.solve_if_ready("biosolids")

    def plan_plants_and_digesters(self) -> None:
        has_plants = self.plan_plants()
        if self.inputs.rows(DIGESTERS):
            if has_plants:
                self.use(TO_GENERATORS)
            elif "plant" in self.solved and plants_of(self.inputs, None).find(plant_of_influent(self.inputs)):
                self.use(TO_GENERATOR)
        self.solve_if_ready("codigestion")

    def plan_plants(self) -> bool:
        """Plan the sewers and design the plants. Return whether a sewer plan or the register gave any."""
        if not self._study.missing("sewers", self._scenario):
            self.settle_sewers_and_plants()
        elif plants_today(self.inputs):
            self.design_plants()
        else:
            self.solve_if_ready("plant")
            return False
        return True

    def settle_sewers_and_plants(self) -> None:
        """The designs' effluent may change the sewer plan, and so the loads that they were designed for."""
        sewers = self.solve("sewers")
        for _ in range(MOST_ROUNDS):
            self.design_plants()
            self.use(TO_RIVER)
            earlier, sewers = sewers, self.solve("sewers")
            if sewers is earlier:
                return
        raise InputError(
            f"The sewer plan and the plant designs still change each other after {MOST_ROUNDS} rounds. "
            "Force the plants' sites, or hand over step by step."
        )

    def design_plants(self) -> None:
        """The plant planner designs the main plant, or that of the user's influent, and a tool the rest."""
        if not self.inputs.entered(INFLUENT):
            self.use(TO_INFLUENT)
        self.solve_if_ready("plant")
        if not (current_designs(self.inputs) and agree_with_codigestion(self.inputs)):
            self.use(DESIGN_PLANTS)

    def plan_programme(self, with_sludge: bool) -> Run:
        """Make the master plan unless it is current. Of the drafts on the way, only the last is kept."""
        run = current_programme(self.inputs)
        if run is None or (with_sludge and not ProgrammeParameters(run.parameters).sludge_works):
            given = {"sludge_works": with_sludge, "time_limit_s": self._time_limit_s}
            run = self._study.use_tool(
                PROGRAMME.name, given, seed=self._seed, scenario=self._scenario, control=self._control
            )
            if self._draft:
                self._study.delete("runs", self._draft.id)
            self._draft = run
        self._stop_if_cancelled()
        if run.status == "infeasible":
            raise _NoPlanError(run)
        if ProgrammeSummary.of(run).sewers_plan and (final := self.inputs.latest_plan("sewers")):
            self.solved["sewers"] = final
        return run

    def solve_if_ready(self, planner: str) -> Run | None:
        return None if self._study.missing(planner, self._scenario) else self.solve(planner)

    def solve(self, planner: str) -> Run:
        """A plan whose own inputs are as they were is kept; the handovers that follow bring it up to date."""
        if planner == "sewers" and self.has_register:
            self.plan_programme(with_sludge=False)
            return self.solved[planner]
        control, run = self._control, self.inputs.latest_plan(planner)
        if (
            run is None
            or run.scenario not in ("", self._scenario)
            or run.status == "infeasible"
            or self._is_outdated(run)
        ):
            control.time_limit_s = None
            run = self._study.solve(
                planner,
                seed=self._seed,
                time_limit_s=self._time_limit_s,
                scenario=self._scenario,
                control=control,
            )
        self._stop_if_cancelled()
        if run.status == "infeasible":
            raise _NoPlanError(run)
        self.solved[planner] = run
        return run

    def sample(self) -> None:
        """Try each plan on samples of its inputs, for the report's ranges. Nothing is solved again."""
        if not (count := StudySettings(self.inputs.settings).region_samples):
            return
        workers = _MOST_WORKERS if core_count() > _MOST_WORKERS else None
        programme = current_programme(self.inputs) if self.has_register else None
        for name, plan in (self.solved | ({PROGRAMME.name: programme} if programme else {})).items():
            if not samples_of(plan, self.inputs):
                parameters = {
                    "planner": name,
                    "samples": min(count, _MOST_PROGRAMME_SAMPLES) if plan is programme else count,
                    "resolves": 0,
                    "workers": workers,
                }
                self._study.use_tool(
                    UNCERTAINTY.name, parameters, scenario=plan.scenario, control=self._control
                )
            self._stop_if_cancelled()

    def use(self, tool: Tool) -> Run:
        parameters = self._parameters.get(tool.name)
        return self._study.use_tool(tool.name, parameters, scenario=self._scenario, control=self._control)

    def _is_outdated(self, run: Run) -> bool:
        """The study's own plan serves a scenario only while it is current for both."""
        inputs = self.inputs
        return bool(
            inputs.differences_from(run) or (run.scenario != self._scenario and changes_since(inputs, run))
        )

    def _stop_if_cancelled(self) -> None:
        if self._control.cancelled:
            raise CancelledError("Cancelled. The plans that were found have been kept.")
