"""How sure a plan is, in words."""

import math

from study.core.findings import rounded
from study.core.schema import join_words
from study.core.verdicts import uncapitalised, verdict_of
from study.reporting.report.subject import Plan
from study.uncertainty.details import SampleDetails

_USUALLY_PERCENT = 90


def certainty_of(plan: Plan, is_brief: bool = False) -> str:
    """The solver's verdict and, if there are samples, how often the limits hold and the result's range.

    A brief one stands alone on the first page, where the plan's own sum is not given to compare a range with.
    """
    verdict = f"{verdict_of(plan.run)}."
    if plan.samples is None:
        return verdict
    summary, nominal = plan.samples.summary, plan.samples.objective
    count, held, spread = summary["samples"], summary["within_limits_percent"], summary["objective_range"]
    how_many = "all" if held == 100 else f"{_share(held)} of"
    words = f"{verdict} Every limit holds in {how_many} {count:,} samples"
    if is_brief and held < _USUALLY_PERCENT and summary["broken_limits"]:
        words += f" (“{summary['broken_limits'][0]['limit']}” breaks most)"
    if spread["p50"] is None:
        return f"{words}."
    name, _, unit = SampleDetails.of(plan.samples).heading.removesuffix(")").partition(" (")
    unit += f" {plan.finding.objective_span}" if unit == plan.run.currency else ""
    among = " of those that could be worked out" if summary["samples_with_no_objective"] else ""
    ends = f"{rounded(spread['p10'])} to {rounded(spread['p90'])} {unit.replace('/year', ' a year')}"
    if is_brief and nominal and min(nominal, spread["p10"]) > 0:
        ends = f"{spread['p10'] / nominal:.0%} to {spread['p90'] / nominal:.0%} of the plan's"
        name = name.partition(" of ")[0]
    return f"{words}, and in eight in ten{among} the {uncapitalised(name)} is {ends.strip()}."


def weak_points_of(plan: Plan) -> str:
    """The limits that break most often, and the values that matter most."""
    if plan.samples is None:
        return "No current uncertainty run gives a range for this plan."
    summary, words = plan.samples.summary, []
    if broken := summary["broken_limits"][:3]:
        limits = join_words(f"“{row['limit']}” ({_share(row['percent'])} of samples)" for row in broken)
        words.append(f"What breaks most often: {limits}.")
    # A published price is no more local than an assumed one, so both are worth confirming.
    if telling := [row for row in summary["sensitivity"] if row["swing"]][:3]:
        labels = join_words(f"“{row['label']}”" for row in telling)
        words.append(f"What moves the result most, and so is worth confirming: {labels}.")
    return " ".join(words)


def _share(percent: float) -> str:
    """Never rounded to all or to none."""
    return "under 1%" if 0 < percent < 1 else f"{math.floor(percent) if percent > 99 else round(percent)}%"
