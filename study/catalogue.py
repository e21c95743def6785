"""Every planner, layer and setting, by name."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules

from study import planners
from study.core.names import find_named
from study.core.planner import Planner
from study.core.ranges import RANGES, range_faults
from study.core.schema import Field, Layer
from study.core.study_settings import StudySettings
from study.planners.haulage import layers as haulage
from study.planners.haulage.settings import HAULAGE_SETTINGS

_PACKAGES = [import_module(each.name) for each in iter_modules(planners.__path__, f"{planners.__name__}.")]
_DECLARED: list[Planner] = [package.PLANNER for package in _PACKAGES if hasattr(package, "PLANNER")]
PLANNERS: Mapping[str, Planner] = {
    each.name: each for each in sorted(_DECLARED, key=lambda each: each.position)
}

SETTINGS: Mapping[str, Field] = {
    setting.name: setting
    for group in (
        StudySettings.fields(),
        HAULAGE_SETTINGS,
        *(planner.settings for planner in PLANNERS.values()),
    )
    for setting in group
}
LAYERS: Mapping[str, Layer] = {
    layer.name: layer
    for group in (*(planner.all_layers for planner in PLANNERS.values()), haulage.INPUTS)
    for layer in group
} | {RANGES.name: replace(RANGES, row_faults=lambda row: range_faults(row, find_input))}

REFERENCE_PREFIX = "ref_"


def planner(name: str) -> Planner:
    return find_named("planner", name, PLANNERS)


def setting(name: str) -> Field:
    return find_named("setting", name, SETTINGS)


def layer(name: str) -> Layer:
    return find_layer(name) or find_named("layer", name, LAYERS)


def find_input(name: str) -> tuple[Layer | None, Field]:
    """A setting with None, or for `layer.column` that layer and its column."""
    owner, _, column = name.partition(".")
    if name not in SETTINGS and owner in LAYERS and not any(key.startswith(f"{owner}.") for key in SETTINGS):
        return LAYERS[owner], find_named(
            "column", column, {each.name: each for each in LAYERS[owner].columns}
        )
    return None, setting(name)


def find_layer(name: str) -> Layer | None:
    """A declared layer, or a reference layer: one named `ref_…`, which is only drawn."""
    if re.fullmatch(rf"{REFERENCE_PREFIX}[a-z0-9_]{{1,60}}", name):
        title = name.removeprefix(REFERENCE_PREFIX).replace("_", " ").capitalize()
        return Layer(name, title, (), "any", key=(), colour="#8c6bb1")
    return LAYERS.get(name)


def reference_layer(title: str) -> Layer:
    """The reference layer for a file of this name."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    return layer(REFERENCE_PREFIX + (re.sub(r"[^a-z0-9]+", "_", plain).strip("_")[:60] or "layer"))
