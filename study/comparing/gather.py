"""Gather the figures of several plans into one run."""

from collections import Counter
from collections.abc import Sequence

from study import catalogue
from study.comparing import AS_ENTERED, COMPARED, CompareParameters
from study.core.details import AnyDetails, Comparison
from study.core.errors import InputError
from study.core.inputs import changes_since
from study.core.jobs import Job
from study.core.ledger import CAPEX, OPEX, total_of
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import Row, join_words
from study.core.verdicts import verdict_of
from study.core.views import Focus

MOST_PLANS = 100


def compare_runs(job: Job) -> Outcome:
    # A comparison spans scenarios, so it belongs to none.
    job.inputs = job.inputs.under("")
    runs = [job.inputs.run(number) for number in _numbers(job)]
    if others := [str(run.id) for run in runs if run.kind != PLAN or run.planner != runs[0].planner]:
        raise InputError(f"Only plans of one planner can be compared. Leave out run {join_words(others)}.")
    job.planner = runs[0].planner
    if stale := [str(run.id) for run in runs if changes_since(job.inputs, run)]:
        job.warn(f"Out of date, since their inputs have changed: run {join_words(stale)}.")
    if job.monitor.cancelled:
        job.warn("Cancelled: only the plans found until then are compared.")
    facts = [_facts(run) for run in runs]
    rows = [_row(*each) for each in zip(runs, _labels(runs), facts, strict=True)]
    return Outcome(
        summary={
            "plans": [
                {**row, "figures": _numbers_in(each), "profiles": each.profiles}
                for row, each in zip(rows, facts, strict=True)
            ]
        },
        tables={COMPARED.name: rows},
    )


def _numbers(job: Job) -> list[int]:
    state, words = job.inputs.state, (CompareParameters(job.parameters).runs or "").replace(",", " ").split()
    if wrong := [word for word in words if not word.isdecimal()]:
        raise InputError(f"Runs are given by number, such as 3, 5, 8, not '{wrong[0]}'.")
    numbers = list(dict.fromkeys(map(int, words)))
    if not numbers:
        last = state.latest_run(job.planner or None)
        if last is None:
            raise InputError("There are no plans to compare yet. Solve first.")
        plans = (run for run in state.runs.values() if (run.kind, run.planner) == (PLAN, last.planner))
        numbers = list({(run.scenario, run.solver): run.id for run in plans}.values())
    if len(numbers) > MOST_PLANS:
        raise InputError(f"At most {MOST_PLANS} plans can be compared at once, not {len(numbers)}.")
    return numbers


def _labels(runs: Sequence[Run]) -> list[str]:
    """Each run named by what tells it from the others."""
    by_solver, by_scenario = (
        len({getattr(run, name) for run in runs}) > 1 for name in ("solver", "scenario")
    )
    labels = [
        " ".join([run.scenario or AS_ENTERED] * (by_scenario or not by_solver) + [run.solver] * by_solver)
        for run in runs
    ]
    counts = Counter(labels)
    return [f"{text} #{run.id}" if counts[text] > 1 else text for text, run in zip(labels, runs, strict=True)]


def _facts(run: Run) -> Comparison:
    if declared := AnyDetails.of(run).comparison:
        return declared
    has_plan = run.status != "infeasible" or bool(run.tables)
    return Comparison.of(catalogue.planner(run.planner).present(run, Focus()).figures if has_plan else ())


def _numbers_in(facts: Comparison) -> list[Row]:
    return [figure.model_dump() for figure in facts.figures if not isinstance(figure.value, str)]


def _row(run: Run, label: str, facts: Comparison) -> Row:
    texts = [f"{each.label}: {each.value}." for each in facts.figures if isinstance(each.value, str)]
    return {
        "plan": label,
        "run": run.id,
        "scenario": run.scenario or None,
        "solver": run.solver,
        "status": run.status,
        "verdict": verdict_of(run),
        **_money(run),
        "objective": run.objective,
        "gap_percent": None if run.gap is None else round(100 * run.gap, 4),
        "seconds": run.seconds,
        "remarks": " ".join(filter(None, (run.message, *texts))) or None,
    }


def _money(run: Run) -> Row:
    if run.status == "infeasible":
        return {CAPEX.name: None, OPEX.name: None}
    total = total_of(catalogue.planner(run.planner).ledger(run))
    return {CAPEX.name: total.capex, OPEX.name: total.opex_per_year}
