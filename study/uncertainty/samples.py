"""The `uncertainty` tool: how the plan fares, what matters most, and whether we would decide otherwise."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from optimisation.arrays import Floats
from study.core.errors import CancelledError, InputError
from study.core.inputs import Variation
from study.core.jobs import Control, Job
from study.core.parallel import Workers
from study.core.planner import Assessment
from study.core.runs import Outcome
from study.core.sampling import Variable, draw, variables_of, variation_of
from study.core.schema import Row, Rows, join_words
from study.uncertainty import BREACHES, CHOICES, SENSITIVITY, UncertaintyParameters
from study.uncertainty.details import Band, SampleDetails
from study.uncertainty.trials import Resolved, Trial, assess, solve_again, trial_of

MOST_SWUNG, WORTH_MEASURING = 150, 5
_ENDS = np.array([0.1, 0.9])


def analyse(job: Job) -> Outcome:
    return sample(job, trial_of(job, UncertaintyParameters(job.parameters).planner))


def sample(job: Job, trial: Trial) -> Outcome:
    given, monitor = UncertaintyParameters(job.parameters), job.monitor
    monitor.restart_clock()
    read = trial.job(Variation(), monitor)
    nominal = trial.declared.assess(read, trial.plan)
    variables = variables_of(job.inputs, trial.declared, read.inputs)
    if not variables:
        raise InputError("No input of this plan has a range. Give one with the range tool.")
    drawn = draw(variables, given.samples or trial.declared.samples, job.seed)
    resolves = min(trial.declared.resolves if given.resolves is None else given.resolves, len(drawn))
    with Workers((trial, variables), monitor, given) as workers:
        fared = dict(workers.run(_assess_values, list(drawn), "samples"))
        if not fared:
            raise CancelledError("Cancelled before any sample was done.")
        swung = _most_telling(variables, drawn[list(fared)], list(fared.values()))
        ends = dict(workers.run(_assess_values, _one_at_a_time(variables, swung), "single changes"))
        solved = dict(workers.run(_solve_values, list(drawn[:resolves]), "solves"))
    if monitor.cancelled:
        job.warn(f"Cancelled after {len(fared):,} of {len(drawn):,} samples, and {len(solved):,} solves.")
    if len(swung) < len(variables):
        job.warn(f"Only the {len(swung)} most telling of {len(variables):,} values were changed singly.")
    sensitivity = _sensitivity_rows([variables[at] for at in swung], ends, nominal, job.inputs.currency)
    samples, choices = list(fared.values()), _choice_rows(trial, list(solved.values()))
    breaches = Counter(limit for each in samples for limit in set(each.broken))
    broken = [
        {"limit": limit, "percent": 100 * count / len(samples)}
        for limit, count in sorted(breaches.items(), key=lambda pair: (-pair[1], pair[0]))
    ]
    objectives = _known([each.objective for each in samples])
    return Outcome(
        objective=nominal.objective,
        seconds=monitor.seconds,
        summary={
            "plan": trial.plan.id,
            "samples": len(samples),
            "samples_with_no_objective": len(samples) - len(objectives),
            "objective_range": _percentiles(objectives),
            "within_limits_percent": 100 * sum(not each.broken for each in samples) / len(samples),
            "broken_limits": broken,
            "sensitivity": sensitivity,
            "worth_measuring": [row for row in sensitivity if row["is_assumed"] and row["swing"]][
                :WORTH_MEASURING
            ],
            "resolves": len(solved),
            "infeasible_resolves": sum(each.objective is None for each in solved.values()),
            "regret": _regret(nominal, fared, solved),
            "choices": [
                {name: value for name, value in row.items() if name != "geometry"} for row in choices
            ],
        },
        details=_details(nominal, samples, objectives).stored(),
        tables={SENSITIVITY.name: sensitivity, BREACHES.name: broken, CHOICES.name: choices},
    )


def _assess_values(shared: tuple[Trial, list[Variable]], values: Floats, control: Control) -> Assessment:
    return assess(shared[0], variation_of(shared[1], values), control)


def _solve_values(shared: tuple[Trial, list[Variable]], values: Floats, control: Control) -> Resolved:
    return solve_again(shared[0], variation_of(shared[1], values), control)


def _known(values: Sequence[float | None]) -> Floats:
    return np.array([value for value in values if value is not None and np.isfinite(value)])


def _percentiles(values: Floats) -> dict[str, float | None]:
    return {
        f"p{share}": float(np.percentile(values, share)) if len(values) else None for share in (10, 50, 90)
    }


def _most_telling(variables: Sequence[Variable], drawn: Floats, samples: Sequence[Assessment]) -> list[int]:
    """All of a few variables. Of many, those whose samples go most closely with the objective."""
    if len(variables) <= MOST_SWUNG:
        return list(range(len(variables)))
    objectives = np.array([each.objective for each in samples], dtype=float)
    spread = (drawn - drawn.mean(axis=0)) / np.maximum(drawn.std(axis=0), 1e-300)
    strength = np.abs(np.nan_to_num(objectives - np.nanmean(objectives)) @ spread)
    return sorted(np.argsort(-strength, kind="stable")[:MOST_SWUNG].tolist())


def _one_at_a_time(variables: Sequence[Variable], swung: Sequence[int]) -> list[Floats]:
    """Each at its P10 and then its P90, with the others as they are."""
    positions = np.arange(len(variables))
    return [np.where(positions == at, end, np.nan) for at in swung for end in variables[at].at(_ENDS)]


def _sensitivity_rows(
    swung: Sequence[Variable], ends: dict[int, Assessment], nominal: Assessment, currency: str
) -> Rows:
    rows: list[Row] = []
    for at, variable in enumerate(swung):
        if 2 * at in ends and 2 * at + 1 in ends:
            low, high = ends[2 * at], ends[2 * at + 1]
            reached, (p10, p90) = (
                _known([low.objective, nominal.objective, high.objective]),
                variable.at(_ENDS),
            )
            newly_broken = [
                limit for limit in dict.fromkeys(low.broken + high.broken) if limit not in nominal.broken
            ]
            swing = float(np.ptp(reached)) if len(reached) else 0.0
            rows.append(
                {
                    "label": variable.label,
                    "value": variable.value,
                    "p10": p10,
                    "p90": p90,
                    "unit": variable.field.unit_in(currency),
                    "objective_at_p10": low.objective,
                    "objective_at_p90": high.objective,
                    "swing": swing if swing > 1e-9 * abs(nominal.objective or 0) else 0.0,
                    "breaks": join_words(newly_broken, most=3) or None,
                    "is_assumed": variable.is_assumed,
                    "range_source": variable.source,
                    "input": variable.input,
                    "row": variable.row,
                }
            )
    return sorted(rows, key=lambda row: (-row["swing"], not row["breaks"]))


def _choice_rows(trial: Trial, solved: Sequence[Resolved]) -> Rows:
    """A sample with no plan counts as one in which nothing is chosen."""
    if not solved:
        return []
    planned = list(trial.declared.choices(trial.plan))
    counts = Counter(choice for each in solved for choice in each.choices)
    return [
        {
            "kind": choice.kind,
            "choice": choice.name,
            "percent": 100 * counts[choice] / len(solved),
            "in_plan": choice in planned,
            "geometry": choice.shape,
        }
        for choice in sorted(
            dict.fromkeys([*planned, *counts]), key=lambda each: (-counts[each], each.kind, each.name)
        )
    ]


def _regret(nominal: Assessment, fared: dict[int, Assessment], solved: dict[int, Resolved]) -> Row | None:
    """What deciding again would gain in each sample. Where this plan breaks a limit it can lose instead."""
    sign = 1 if nominal.is_maximised else -1
    pairs = ((fared[at].objective, best.objective) for at, best in solved.items() if at in fared)
    gains = np.array([sign * (best - kept) for kept, best in pairs if kept is not None and best is not None])
    if not gains.size:
        return None
    regrets = np.maximum(gains, 0.0)
    return {"mean": regrets.mean(), **_percentiles(regrets), "mean_cost_of_mending": (regrets - gains).mean()}


def _details(nominal: Assessment, samples: Sequence[Assessment], objectives: Floats) -> SampleDetails:
    spreads = {name: _known([each.figures.get(name) for each in samples]) for name in nominal.figures}
    bands = []
    for curve in nominal.curves:
        alike = [each for sample in samples for each in sample.curves if each.title == curve.title]
        if alike:
            p10, p50, p90 = (
                np.percentile([np.interp(curve.x, each.x, each.y) for each in alike], (10, 50, 90), axis=0)
                .round(4)
                .tolist()
            )
            bands.append(
                Band(
                    title=curve.title,
                    x_label=curve.x_label,
                    y_label=curve.y_label,
                    x=list(curve.x),
                    p10=p10,
                    p50=p50,
                    p90=p90,
                    limit=curve.limit,
                )
            )
    return SampleDetails(
        heading=nominal.heading,
        objectives=np.percentile(objectives, np.arange(101)).tolist() if len(objectives) else [],
        figures={
            name: tuple(np.percentile(values, (10, 90))) for name, values in spreads.items() if len(values)
        },
        bands=bands,
    )
