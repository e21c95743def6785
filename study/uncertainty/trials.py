"""One planner under varied inputs: its plan assessed, or solved again. These run on the workers."""

from contextvars import copy_context
from dataclasses import dataclass

from study import catalogue
from study.core.errors import InputError
from study.core.inputs import Inputs, Variation, changes_since
from study.core.jobs import PREVIEWING, Control, Job
from study.core.planner import Assessment, Choice, Planner, Uncertainty
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import join_words


@dataclass(frozen=True)
class Trial:
    inputs: Inputs
    plan: Run

    @property
    def planner(self) -> Planner:
        return catalogue.planner(self.plan.planner)

    @property
    def declared(self) -> Uncertainty:
        assert self.planner.uncertainty is not None
        return self.planner.uncertainty

    def solve(self, job: Job) -> Outcome | None:
        """Plan again under a sample's inputs. Return None if they lack something."""
        return None if self.planner.missing(job.inputs) else self.planner.solve(job)

    def job(self, variation: Variation, control: Control) -> Job:
        return Job(
            self.inputs.varied(variation), control, self.plan.planner, PLAN, self.plan.solver, self.plan.seed
        )


@dataclass(frozen=True)
class Resolved:
    objective: float | None
    """None if no plan was found."""
    choices: tuple[Choice, ...] = ()


def named_planner(job: Job, name: str | None) -> Planner:
    latest = job.inputs.state.latest_run()
    if not (name := name or job.planner or (latest.planner if latest else None)):
        raise InputError(f"Say which planner: {join_words(catalogue.PLANNERS, 'or')}.")
    planner = catalogue.planner(name)
    if planner.uncertainty is None:
        raise InputError(f"The {name} planner declares no ranges.")
    job.planner = planner.name
    return planner


def trial_of(job: Job, planner: str | None) -> Trial:
    """The planner's latest plan, which must be current. The job comes to depend on it, under its scenario."""
    plan = job.inputs.plan(named_planner(job, planner).name)
    if changes := changes_since(job.inputs, plan):
        raise InputError(f"Run {plan.id} is out of date: {join_words(changes, most=4)} changed. Solve again.")
    job.inputs = job.inputs.under(plan.scenario)
    job.inputs.run(plan.id)
    return Trial(job.inputs.unwatched(), plan)


def assess(trial: Trial, variation: Variation, control: Control) -> Assessment:
    """A sample that the planner refuses counts as one in which the plan fails."""
    try:
        return trial.declared.assess(trial.job(variation, control), trial.plan)
    except InputError as error:
        return Assessment(None, (str(error).partition("\n")[0],))


def solve_again(trial: Trial, variation: Variation, control: Control) -> Resolved:
    job = trial.job(variation, control)

    def solve() -> Outcome | None:
        PREVIEWING.set(True)
        return trial.solve(job)

    try:
        outcome = copy_context().run(solve)
    except InputError:
        outcome = None
    control.checkpoint(None, "")  # What a cancelled solve has found is no optimum.
    if outcome is None or outcome.status == "infeasible":
        return Resolved(None)
    return Resolved(outcome.objective, tuple(trial.declared.choices(outcome)))
