"""All that a release offered still exists. Never edit the lists.

`release_1.json` is of commit b2a08de, and `release_2.json` of 4fca229.
"""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import outfall
from cli.app import app
from study import catalogue, tools
from study.examples import EXAMPLES
from study.reporting.layouts import LAYOUT_FIELDS
from study.storage.migrations import defaults_of_format_1

RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).parent.glob("release_*.json"))
}


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


def of_every_release(part):
    return sorted({entry for release in RELEASES.values() for entry in release[part].items()})


def names(declared):
    return {each.name for each in declared}


def offered_now():
    commands = typer.main.get_command(app).commands
    return {
        "commands": {
            name: {flag for each in commands[name].params for flag in each.opts} for name in commands
        },
        "solvers": {name: names(planner.solvers) for name, planner in catalogue.PLANNERS.items()},
        "layers": {name: names(layer.columns) for name, layer in catalogue.LAYERS.items()},
        "tools": {name: names(tool.parameters) for name, tool in tools.TOOLS.items()},
        "results": {
            f"{maker.name}.{table.name}": names(table.columns)
            for maker in tools.MAKERS
            for table in maker.results
        },
    }


@pytest.mark.parametrize("kind", ["commands", "solvers", "layers", "tools", "results"])
def test_every_name_and_its_parts_remain(released, kind):
    now = offered_now()[kind]
    assert set(released[kind]) <= set(now)
    lost = {name: set(parts.split()) - now[name] for name, parts in released[kind].items()}
    assert {name: parts for name, parts in lost.items() if parts} == {}


def test_every_setting_example_and_layout_key_remains(released):
    assert {*defaults_of_format_1(), *released.get("settings", "").split()} <= set(
        tools.stored_format().defaults
    )
    assert set(released["examples"].split()) <= set(EXAMPLES)
    assert set(released["layout"].split()) <= names(LAYOUT_FIELDS)


def test_every_choice_remains(released):
    columns = {
        f"{layer.name}.{each.name}": each for layer in catalogue.LAYERS.values() for each in layer.columns
    }
    fields = {**columns, **catalogue.SETTINGS}
    assert [
        key for key, words in released["choices"].items() if set(words.split("|")) - set(fields[key].choices)
    ] == []


@pytest.mark.parametrize(("name", "attributes"), of_every_release("attributes"))
def test_every_public_attribute_remains(name, attributes):
    public = getattr(outfall, name)
    fields = (*getattr(public, "__dataclass_fields__", ()), *getattr(public, "model_fields", ()))
    assert set(attributes.split()) <= {*dir(public), *fields}


def test_a_name_that_only_the_first_release_had_still_guards_the_study(study):
    with pytest.raises(outfall.InputError, match="is the study itself"):
        study.other_than_itself(study.path)


@pytest.mark.parametrize(("call", "arguments"), of_every_release("calls"))
def test_every_call_takes_its_arguments_in_the_same_order_and_needs_no_more(call, arguments):
    now = dict(inspect.signature(attrgetter(call)(outfall)).parameters)
    now.pop("self", None)
    positional = [name for name in arguments.split() if not name.startswith("*")]
    released = arguments.replace("*", "").split()
    assert [name for name in now if now[name].kind is not now[name].KEYWORD_ONLY][
        : len(positional)
    ] == positional
    assert set(released) <= set(now)
    assert [name for name in now if name not in released and now[name].default is now[name].empty] == []
