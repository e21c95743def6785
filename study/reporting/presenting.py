"""A run in words, and as a view."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from study import catalogue, tools
from study.comparing.differences import with_differences
from study.core.errors import InputError
from study.core.inputs import Inputs, is_current
from study.core.origins import Origin
from study.core.runs import PLAN, Run
from study.core.schema import join_words
from study.core.state import State
from study.core.views import Figure, Focus, View, format_value
from study.uncertainty import samples_of
from study.uncertainty.details import SampleDetails


def view_of(run: Run, focus: Focus | None = None) -> View:
    """The view that a run opens on is remembered, so a worker thread can have it ready for the window."""
    if focus and (focus.choices or focus.overlays):
        return _present(run, focus)
    opening = _opening_view(run)
    return _present(run, focus) if focus and focus.selection and opening.follows_selection else opening


@lru_cache(maxsize=4)
def _opening_view(run: Run) -> View:
    return _present(run, Focus())


def _present(run: Run, focus: Focus) -> View:
    present = tools.maker_of(run).present
    if present is None or (run.status == "infeasible" and not run.tables):
        return View()
    view = with_differences(present(run, focus), run, focus)
    drawn = [
        replace(layer, features=[feature for feature in layer.features if feature.shape is not None])
        for layer in view.map_layers
    ]
    return replace(view, map_layers=[layer for layer in drawn if layer.features])


def with_ranges(view: View, plan: Run, inputs: Inputs) -> View:
    """A plan's view with the ranges that its latest samples found, if they are current."""
    if (latest := samples_of(plan, inputs)) is None:
        return view
    ranges = SampleDetails.of(latest).figures

    def ranged(figures: Sequence[Figure], prefix: str = "") -> list[Figure]:
        return [
            each.with_range(*ranges[prefix + each.label]) if prefix + each.label in ranges else each
            for each in figures
        ]

    percent, count = latest.summary["within_limits_percent"], latest.summary["samples"]
    holding = f"Every limit holds in {percent:.0f}% of {count:,} samples"
    return replace(
        view,
        figures=ranged(view.figures),
        cards=[
            replace(card, figures=ranged(card.figures, f"{card.key[1]}: ")) if card.key else card
            for card in view.cards
        ],
        notes=[f"{holding} (run {latest.id}). Ranges are from P10 to P90.", *view.notes],
    )


def focus_on(run: Run, picks: Mapping[str, str]) -> Focus:
    """The focus for selectors named with a position, counted from 1."""
    choices: dict[str, int] = {}
    for name, text in picks.items():
        selectors = {selector.name: selector for selector in view_of(run, Focus(choices)).selectors}
        if name not in selectors:
            raise InputError(
                f"Run {run.id} has no '{name}' to pick. It has {join_words(selectors) or 'none'}."
            )
        count = len(selectors[name].options)
        if not text.strip().isdecimal() or not 1 <= int(text) <= count:
            raise InputError(f"{name} must be a whole number from 1 to {count}, not '{text}'.")
        choices[name] = int(text) - 1
    return Focus(choices)


def plan_title(planner: str) -> str:
    declared = catalogue.planner(planner)
    return declared.plan_title or f"{declared.title} plan"


def title_of(run: Run) -> str:
    title = plan_title(run.planner) if run.kind == PLAN else tools.maker_of(run).title
    return f"{title}, scenario {run.scenario}" if run.scenario else title


def origin_in_words(state: State, origin: Origin) -> str:
    run = origin.source(state)
    title = "designs of the plants" if run and run.kind != PLAN else plan_title(origin.planner).lower()
    source = f"{title}, run {origin.run}"
    return f"From the {source}" + (
        "" if is_current(Inputs(state, catalogue), origin) else ", which is out of date"
    )


def provenance_of(run: Run) -> str:
    """One line on how and when the run was made."""
    parts = [f"Run {run.id}" if run.id else "", run.created[:16].replace("T", " ")]
    if run.solver:
        parts += [f"solver {run.solver}", f"seed {run.seed}", f"{format_value(run.seconds, 2)}\xa0s"]
    return " · ".join(filter(None, parts))
