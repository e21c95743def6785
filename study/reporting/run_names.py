"""What tells a run from the others of its kind."""

from collections.abc import Iterable, Iterator
from typing import Any

from study import catalogue
from study.core.runs import Run
from study.core.schema import Field
from study.core.views import format_cell
from study.uncertainty import UNCERTAINTY


def distinctions_of(runs: Iterable[Run]) -> dict[int, list[str]]:
    """By run: how it differs from the one before it of the same planner, kind and scenario."""
    latest: dict[tuple[str, str, str], Run] = {}
    found = {}
    for run in runs:
        earlier = latest.get(series := (run.planner, run.kind, run.scenario))
        found[run.id] = list(_differences(run, earlier)) if earlier else []
        if run.kind == UNCERTAINTY.name and "plan" in run.summary:
            found[run.id] = [f"Of run {run.summary['plan']}"]
        latest[series] = run
    return found


def _differences(run: Run, earlier: Run) -> Iterator[str]:
    """Only what both runs read counts, since one solver reads what another does not."""
    for name, value in run.settings.items():
        if name in catalogue.SETTINGS and earlier.settings.get(name, value) != value:
            yield _in_words(catalogue.SETTINGS[name], value, run.currency)
    for name, layer in catalogue.LAYERS.items():
        digests = {each.inputs.get(f"layer:{name}") for each in (run, earlier)} - {None}
        if len(digests) > 1:
            yield f"{layer.title} changed"
    if run.seed != earlier.seed:
        yield f"Seed {run.seed}"


def _in_words(setting: Field, value: Any, currency: str) -> str:
    if value is None:
        return f"{setting.label}: blank"
    return f"{setting.label}: {format_cell(value, setting)} {setting.unit_in(currency)}".strip()
