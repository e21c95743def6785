"""The whole region in one action. Each step is kept as it ends, and what is current is not redone."""

from optimisation.threads import core_count
from study.core.errors import CancelledError, InputError
from study.core.inputs import is_current
from study.core.jobs import Control
from study.core.origins import lineage_of, origins_of
from study.core.planner import Tool
from study.core.runs import Run
from study.core.solving import Solving
from study.core.study_settings import StudySettings
from study.region import SUMMARY, TO_BIOSOLIDS, TO_GENERATOR, TO_GENERATORS, TO_INFLUENT, TO_RIVER
from study.region.handing import plant_of_influent
from study.region.skipping import can_place_cake, describe_skipped, reasons_to_skip
from study.uncertainty import UNCERTAINTY, samples_of

MOST_ROUNDS = 4
_MOST_WORKERS = 4
"""Each holds a copy of the study, of about 250 MB for a small country."""
_IN_ORDER = (TO_INFLUENT, TO_RIVER, TO_GENERATORS, TO_GENERATOR, TO_BIOSOLIDS)


class _NoPlanError(Exception):
    def __init__(self, run: Run) -> None:
        self.run = run


def plan_region(study: Solving, seed: int, time_limit_s: float | None, control: Control) -> Run:
    """Return the regional summary or, if a planner finds no plan, that planner's run.

    A planner that lacks data is skipped, and the next goes on with its own inputs. The summary says why.
    """
    chain = _Chain(study, seed, time_limit_s, control)
    try:
        chain.run()
    except _NoPlanError as failure:
        return failure.run
    if not chain.solved:
        reasons = describe_skipped(reasons_to_skip(study.inputs()))
        raise InputError("\n".join(("No planner has the data that it needs.", *reasons)))
    chain.sample()
    last = study.inputs().state.latest_run(kind=SUMMARY.name)
    return study.use_tool(SUMMARY.name, last.parameters if last else None, control=control)


def refresh_layer(study: Solving, layer: str, control: Control) -> None:
    """Make a layer's handovers again, after solving the plans behind them that are out of date."""
    chain, state = _Chain(study, 0, None, control), study.inputs().state
    behind = [
        each for origin in origins_of(state) if origin.layer == layer for each in lineage_of(state, origin)
    ]
    planners = {origin.tool: origin.planner for origin in behind}
    for _ in range(MOST_ROUNDS):
        for tool in (tool for tool in _IN_ORDER if tool.name in planners):
            try:
                chain.solve(planners[tool.name])
            except _NoPlanError as failure:
                raise InputError(f"Run {failure.run.id} found no plan. {failure.run.message}") from None
            chain.hand_over(tool)
        inputs = study.inputs()
        if all(is_current(inputs, origin) for origin in origins_of(inputs.state) if origin.layer == layer):
            return


class _Chain:
    def __init__(self, study: Solving, seed: int, time_limit_s: float | None, control: Control) -> None:
        self._study, self._seed, self._time_limit_s, self._control = study, seed, time_limit_s, control
        # Handovers that the user has made are made again with the same figures.
        self._parameters = {origin.tool: origin.parameters for origin in origins_of(study.inputs().state)}
        self.solved: dict[str, Run] = {}

    def run(self) -> None:
        """Nothing is handed to a planner that lacks what no handover can give it."""
        if self._study.missing("sewers"):
            self.solve_if_ready("plant")
        else:
            self.settle_sewers_and_plant()
        if self._study.inputs().state.rows("digesters"):
            self.hand_over_sludge()
        self.solve_if_ready("codigestion")
        if "codigestion" in self.solved and can_place_cake(self._study.inputs()):
            self.hand_over(TO_BIOSOLIDS)
        self.solve_if_ready("biosolids")

    def hand_over_sludge(self) -> None:
        if "sewers" in self.solved:
            self.hand_over(TO_GENERATORS, *([TO_GENERATOR] if "plant" in self.solved else []))
        elif "plant" in self.solved and plant_of_influent(self._study.inputs().state):
            self.hand_over(TO_GENERATOR)

    def solve_if_ready(self, planner: str) -> Run | None:
        return None if self._study.missing(planner) else self.solve(planner)

    def settle_sewers_and_plant(self) -> None:
        """The design's effluent may change the sewer plan, and so the influent that it was designed for."""
        sewers = self.solve("sewers")
        for _ in range(MOST_ROUNDS):
            self.hand_over(TO_INFLUENT)
            if not self.solve_if_ready("plant"):
                return
            self.hand_over(TO_RIVER)
            earlier, sewers = sewers, self.solve("sewers")
            if sewers is earlier:
                return
        raise InputError(
            f"The sewer plan and the plant design still change each other after {MOST_ROUNDS} rounds. "
            "Lock the plant's site in existing_works, or hand over step by step."
        )

    def solve(self, planner: str) -> Run:
        """A plan whose own inputs are as they were is kept; the handovers that follow bring it up to date."""
        study, control = self._study, self._control
        run = study.inputs().state.latest_run(planner)
        if run is None or run.scenario or run.status == "infeasible" or study.inputs().differences_from(run):
            control.time_limit_s = None
            run = study.solve(planner, seed=self._seed, time_limit_s=self._time_limit_s, control=control)
        self._stop_if_cancelled()
        if run.status == "infeasible":
            raise _NoPlanError(run)
        self.solved[planner] = run
        return run

    def sample(self) -> None:
        """For the report's ranges. Nothing is solved again, which would take many times as long."""
        if not (count := StudySettings(self._study.inputs().settings).region_samples):
            return
        workers = _MOST_WORKERS if core_count() > _MOST_WORKERS else None
        for name, plan in self.solved.items():
            if not samples_of(plan, self._study.inputs()):
                parameters = {"planner": name, "samples": count, "resolves": 0, "workers": workers}
                self._study.use_tool(UNCERTAINTY.name, parameters, control=self._control)
            self._stop_if_cancelled()

    def _stop_if_cancelled(self) -> None:
        if self._control.cancelled:
            raise CancelledError("Cancelled. The plans that were found have been kept.")

    def hand_over(self, *tools: Tool) -> None:
        for tool in tools:
            self._study.use_tool(tool.name, self._parameters.get(tool.name), control=self._control)
