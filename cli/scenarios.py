"""Commands that make, list and compare scenarios."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli import output
from cli.arguments import AsJson, Seed, StudyPath, TimeLimit, open_study, parse_pairs
from cli.solving import report
from study.core.errors import InputError

if TYPE_CHECKING:
    from study.core.scenarios import Change, Scenario
    from study.document import Study

Texts = list[str] | None
_SCALE = "LAYER.COLUMN=FACTOR"
_CELL = "LAYER.ID.COLUMN=VALUE"


def scenario(
    study: StudyPath,
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    planner: Annotated[str, typer.Option(metavar="NAME", help="Whose new scenario it is.")] = "",
    copy_of: Annotated[str, typer.Option(metavar="NAME", help="Start from another scenario.")] = "",
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="What it stands for.")] = None,
    settings: Annotated[Texts, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting.")] = None,
    scale: Annotated[
        Texts, typer.Option(metavar=_SCALE, help="May end in ,power=P or ,offset=N or ,COLUMN=VALUE.")
    ] = None,
    cell: Annotated[Texts, typer.Option(metavar=_CELL, help="Change one value.")] = None,
    off: Annotated[Texts, typer.Option(metavar="LAYER=ID,ID", help="Switch sites off.")] = None,
    table: Annotated[Texts, typer.Option(metavar="LAYER=FILE", help="Replace a whole layer.")] = None,
    drop: Annotated[list[int] | None, typer.Option(metavar="N", help="Remove its Nth change.")] = None,
    delete: Annotated[bool, typer.Option("--delete", help="Delete the scenario.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the scenarios, or show, make, change or delete one. Options may be repeated."""
    document = open_study(study)
    added = _changes(document, settings or [], scale or [], cell or [], off or [], table or [])
    edits = bool(added or drop or copy_of or planner or note is not None)
    if name is None and (edits or delete):
        raise InputError("Name the scenario: outfall scenario STUDY NAME.")
    if name is None:
        _print(document, list(document.state.scenarios.values()), as_json)
    elif delete:
        document.delete("scenarios", name)
    else:
        if edits:
            start = _starting_point(document, name, planner, copy_of, added)
            changed = start.with_changes([*_without(start, drop or []), *added])
            document.put_scenario(changed if note is None else changed.model_copy(update={"note": note}))
        _print(document, [_existing(document, name.strip())], as_json)


def compare(
    study: StudyPath,
    planner: Annotated[str, typer.Argument(metavar="PLANNER")],
    scenarios: Annotated[
        Texts, typer.Option("--scenario", metavar="NAME", help="`-` is the study as entered. Default: all.")
    ] = None,
    solvers: Annotated[
        Texts, typer.Option("--solver", metavar="NAME", help="`all` is every one. Default: the first.")
    ] = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A trusted Dask cluster.")] = None,
    as_json: AsJson = False,
) -> None:
    """Solve scenarios with one or more solvers, and set the plans side by side."""
    from study import catalogue

    document = open_study(study)
    names = ["" if name == "-" else name for name in _listed(scenarios, set(document.state.scenarios))]
    methods = _listed(solvers, set())
    if "all" in methods:
        methods = [solver.name for solver in catalogue.planner(planner).solvers]
    run = output.with_progress(
        lambda control: document.compare(
            planner,
            names,
            methods,
            seed=seed,
            time_limit_s=time_limit,
            control=control,
            workers=workers,
            scheduler=scheduler,
        )
    )
    report(run, as_json)


def _listed(texts: Texts, known: set[str]) -> list[str]:
    """Names from repeated options, each of which may be a list with commas."""
    return [part.strip() for text in texts or () for part in ([text] if text in known else text.split(","))]


def _existing(study: Study, name: str) -> Scenario:
    if found := study.inputs(name).scenario:
        return found
    raise InputError("A scenario needs a name.")


def _starting_point(study: Study, name: str, planner: str, copy_of: str, added: list[Change]) -> Scenario:
    from study.core.scenarios import Scenario

    if copy_of and name in study.state.scenarios:
        raise InputError(f"There is a scenario '{name}' already. Choose another name.")
    if copy_of or name in study.state.scenarios:
        found = _existing(study, copy_of or name)
        return found.model_copy(update={"name": name, "planner": planner or found.planner})
    return Scenario(name=name, planner=planner or _planner_for(added))


def _planner_for(changes: list[Change]) -> str:
    """The one planner that has all the settings and layers that are changed, or else the whole region."""
    from study import catalogue
    from study.core.scenarios import REGION, Setting
    from study.planners.haulage.settings import HAULAGE_SETTINGS

    touched = {each.key if isinstance(each, Setting) else each.layer for each in changes}
    # The trucks' settings are no planner's own, so they tell nothing.
    touched -= {each.name for each in HAULAGE_SETTINGS}
    owners = [
        name
        for name, planner in catalogue.PLANNERS.items()
        if touched
        and touched <= {each.name for each in planner.settings} | {each.name for each in planner.all_layers}
    ]
    return owners[0] if len(owners) == 1 else REGION


def _without(start: Scenario, numbers: list[int]) -> list[Change]:
    changes = start.changes
    if wrong := [number for number in numbers if not 1 <= number <= len(changes)]:
        raise InputError(f"Scenario '{start.name}' has no change {wrong[0]}: it has {len(changes)}.")
    return [change for number, change in enumerate(changes, 1) if number not in numbers]


def _changes(
    study: Study, settings: list[str], scale: list[str], cell: list[str], off: list[str], table: list[str]
) -> list[Change]:
    from study import catalogue
    from study.core.scenarios import Setting, SwitchOff

    return [
        *(
            Setting(key=catalogue.setting(key).name, value=value)
            for key, value in parse_pairs(settings).items()
        ),
        *map(_scaling, scale),
        *(_cell(*pair) for pair in parse_pairs(cell).items()),
        *(
            SwitchOff(layer=layer, keys=tuple(_listed([keys], set())))
            for text in off
            for layer, keys in parse_pairs([text]).items()
        ),
        *(_replacement(study, layer, Path(path)) for layer, path in parse_pairs(table).items()),
    ]


def _scaling(text: str) -> Change:
    from study.core.scenarios import Scaling
    from study.core.schema import Field

    (target, factor), *rest = parse_pairs(text.split(",")).items()
    layer, dot, column = target.partition(".")
    if not dot:
        raise InputError(f"--scale takes {_SCALE}, not '{text}'.")
    where = dict(rest)
    given = {"factor": factor, "power": where.pop("power", 1), "offset": where.pop("offset", 0)}
    numbers = {name: Field(name, name, required=True).parse_setting(value) for name, value in given.items()}
    return Scaling(layer=layer, column=column, where=where, **numbers)


def _cell(target: str, value: str) -> Change:
    from study import catalogue
    from study.core.scenarios import Cell

    layer, _, rest = target.partition(".")
    key, _, column = rest.rpartition(".")
    if not key:
        raise InputError(f"--cell takes {_CELL}, not '{target}={value}'.")
    # A row with two keys, such as a link, is typed as W1>R1.
    key = " → ".join(part.strip() for part in key.split(">")) if len(catalogue.layer(layer).key) > 1 else key
    return Cell(layer=layer, key=key, column=column, value=None if value.lower() in ("", "none") else value)


def _replacement(study: Study, layer: str, path: Path) -> Change:
    from study import catalogue
    from study.core.extent import extent_of
    from study.core.scenarios import Replacement
    from study.importing.choices import ImportChoices
    from study.importing.preview import preview

    found = preview(path, catalogue.layer(layer), ImportChoices(), extent_of(study.state))
    output.tell_notes(found.notes)
    return Replacement(layer=layer, rows=tuple(found.accepted()))


def _print(study: Study, scenarios: list[Scenario], as_json: bool) -> None:
    from study import catalogue

    if as_json:
        output.print_json([each.model_dump(mode="json") for each in scenarios])
        return
    if not scenarios:
        output.tell("This study has no scenarios.")
    for each in scenarios:
        print(f"{each.name} ({each.planner})  {each.note}".strip())
        for number, change in enumerate(each.changes, 1):
            print(f"  {number}. {change.describe()}")
        for planner in filter(each.is_listed_for, catalogue.PLANNERS):
            output.warn(set(study.missing(planner, each.name)) - set(study.missing(planner)))
