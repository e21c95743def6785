"""Solve several scenarios with several solvers."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from study import catalogue
from study.core.errors import CancelledError, InputError
from study.core.inputs import Inputs, changes_since
from study.core.jobs import Control, Job
from study.core.parallel import WorkerParameters, Workers
from study.core.planner import SEED_GIVEN, TIME_LIMIT_GIVEN
from study.core.runs import PLAN, Run
from study.core.solving import Solving


def solve_each(
    study: Solving,
    planner: str,
    scenarios: Sequence[str] | None,
    solvers: Sequence[str] | None,
    seed: int,
    time_limit_s: float | None,
    control: Control,
    where: WorkerParameters,
) -> list[Run]:
    """Each run is saved as it ends, so a cancel keeps those that are done."""
    declared, state = catalogue.planner(planner), study.inputs().state
    own = [name for name, each in state.scenarios.items() if each.is_listed_for(planner)]
    names = list(dict.fromkeys(scenarios or ("", *own)))
    methods = dict.fromkeys(
        declared.solver(name).name for name in solvers or [declared.default_solver(state)]
    )
    for name in names:
        _refuse_unsolvable(study, planner, name)
    wanted, time_limit_s = (
        list(product(names, methods)),
        TIME_LIMIT_GIVEN.parse_setting(time_limit_s) or control.time_limit_s,
    )
    runs = {pair: run for pair in wanted if (run := _proven_before(study, planner, *pair))}
    left = [pair for pair in wanted if pair not in runs]
    # The first is solved here, so that the others find the routes made and the solver compiled.
    for name, solver in left[:1]:
        with suppress(*[CancelledError] * bool(runs)):
            runs[name, solver] = study.solve(
                planner, solver, seed=seed, time_limit_s=time_limit_s, scenario=name, control=control
            )
    shared = (study.inputs(), planner, seed, time_limit_s)
    with Workers(shared, control, where) as workers:
        for at, (run, side_runs) in workers.run(_solve_one, left[1:], "further plans"):
            runs[left[1 + at]] = study.keep(run, side_runs)
    return [runs[pair] for pair in wanted if pair in runs]


def _solve_one(
    shared: tuple[Inputs, str, int, float | None], pair: tuple[str, str], control: Control
) -> tuple[Run, list[Run]]:
    (inputs, planner, seed, time_limit_s), (scenario, solver) = shared, pair
    control.time_limit_s = time_limit_s
    job = Job(inputs.under(scenario), control, planner, PLAN, solver, SEED_GIVEN.parse_setting(seed))
    return job.record(catalogue.planner(planner).solve(job)), job.side_runs


def _refuse_unsolvable(study: Solving, planner: str, name: str) -> None:
    """Before anything is solved, so that the last scenario's fault does not waste the wait."""
    scenario = study.inputs().state.scenarios.get(name)
    if missing := study.missing(planner, name):
        heading = [f"Scenario '{name}' cannot be solved."] if scenario else []
        raise InputError("\n".join(heading + missing))


def _proven_before(study: Solving, planner: str, scenario: str, solver: str) -> Run | None:
    """A current run that solving again could not better. Only the default solver's needs no seed."""
    inputs = study.inputs()
    if solver != catalogue.planner(planner).default_solver(inputs.state):
        return None
    wanted = (planner, PLAN, scenario, solver, "optimal")
    alike = (
        run
        for run in reversed(list(inputs.state.runs.values()))
        if (run.planner, run.kind, run.scenario, run.solver, run.status) == wanted
    )
    return next((run for run in alike if not changes_since(inputs, run)), None)
