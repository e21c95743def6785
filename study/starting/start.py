"""Fill a new study. It is built aside, and gets its name only when it is whole."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gis.extract import Extract
from gis.osm.inventory import Inventory
from gis.osm.reader import read_with_inventory
from gis.terrain.grid import Terrain
from study.core.arrays import positions
from study.core.errors import InputError
from study.core.extent import Bounds
from study.core.files import scratch_folder
from study.core.jobs import Control, Job
from study.core.schema import Rows, join_words
from study.core.state import TERRAIN, Asset
from study.core.study_settings import StudySettings
from study.document import Study
from study.importing.choices import ImportChoices
from study.importing.preview import preview
from study.planners.biosolids.settings import BiosolidsSettings
from study.planners.codigestion.layers import GENERATORS
from study.planners.codigestion.plant_sludge import sludge_today
from study.planners.codigestion.settings import BlendSettings
from study.planners.haulage.roads import assets_of, gis_errors_explained
from study.planners.plant.layers import INFLUENT
from study.planners.plant.registered import influent_today
from study.planners.register.drainage import record_estimate
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.terrain import terrain_of
from study.planners.sewers.proposing.tool import read_rasters
from study.planners.sewers.settings import SewerSettings
from study.region.handing import hand_over_from_register
from study.starting import CHECKLIST, StartParameters
from study.starting.basis import basis, position
from study.starting.checklist import write_checklist
from study.starting.digesters import candidate_digesters
from study.starting.industries import find_industries
from study.starting.land import assumed_hauler, find_fields, has_land_for, season_settings
from study.starting.plants import Register, find_register
from study.starting.towns import find_towns

_PROPOSED = {
    "nodes": basis(estimated="position"),
    "sewer_links": basis(estimated="course, levels"),
    "river": basis(mapped="course"),
    "reaches": basis(estimated="levels, catchment"),
    "tributaries": basis(mapped="position", estimated="catchment"),
}


def start_study(
    path: Path,
    extract: Path,
    terrain: Sequence[Path] = (),
    *,
    crs: str | None = None,
    plants: Path | None = None,
    population: float | None = None,
    clip: Bounds | None = None,
    control: Control | None = None,
) -> tuple[Study, list[str]]:
    """Make a study from an OSM extract and elevation rasters, and return it with warnings about them.

    `crs` is that of rasters which state none. `plants` is a table of treatment plants, such as the EEA's.
    `population` is the region's total, and `clip` the west, south, east and north of the part to keep.
    """
    _check_is_free(path)
    population, control = StartParameters.population.parse_setting(population), control or Control()
    if absent := [str(each) for each in (*terrain, plants) if each and not each.is_file()]:
        raise InputError(f"There is no file {join_words(absent, 'or')}.")
    with gis_errors_explained():
        roads, basemap, inventory = read_with_inventory(extract, clip, control.checkpoint)
    towns = find_towns(roads, inventory, population, is_clipped=clip is not None)
    if not towns.rows:
        raise InputError(
            f"{extract.name} has no settlements{' in that area' if clip else ''}: no named city, town or "
            "village with people, homes or streets. Use an extract with all themes, and not roads alone."
        )
    assets, warnings = assets_of(roads, basemap, extract, control), [*roads.warnings, *towns.warnings]
    if terrain:
        assets[TERRAIN] = _terrain_under(towns.rows, terrain, crs, control, warnings)
    with scratch_folder() as folder:
        draft = Study.create(Path(folder, "draft.gpkg"))
        draft.journal.change("start", lambda state: state.updated(assets=assets))
        for layer, rows in _mapped_layers(towns.rows, roads, inventory).items():
            draft.replace(layer, rows)
        draft.set(_settings(towns.rows, draft.rows("fields"), [extract, *terrain]))
        listed, why_no_sewers = _listed_plants(plants, warnings), "There is no terrain."
        if terrain:
            register = find_register(roads.plants, listed, towns.rows, terrain_of(draft.inputs()))
            _enter(draft, register)
            why_no_sewers = _propose_sewers(draft, control, warnings)
        if why_no_sewers:
            register = find_register(roads.plants, listed, towns.rows, None)
            _enter(draft, register)
        if plants and {row["id"] for row in listed}.isdisjoint(register.of_towns_pe):
            warnings.append(f"No plant of {plants.name} lies among these towns, so it was not used.")
        _add_sludge(draft, register, has_sewers=not why_no_sewers)
        checklist = write_checklist(draft.state, towns, register, why_no_sewers)
        draft.journal.change("start", lambda state: state.updated(records={CHECKLIST: checklist}))
        control.checkpoint(None, "Saving the study")
        _check_is_free(path)
        draft.save_copy(path)
    return Study(path), warnings


def _settings(towns: Rows, fields: Rows, sources: Sequence[Path]) -> dict[str, Any]:
    return {
        StudySettings.notes.name: f"Started from {join_words(each.name for each in sources)}. "
        "Map data © OpenStreetMap contributors. "
        "Each layer's basis column says what is mapped, estimated or assumed.",
        # A hamlet or a workshop makes less than a whole cubic metre a day.
        BlendSettings.step_m3.name: 0,
        BlendSettings.digestate_is_spread.name: has_land_for(sum(row["population"] for row in towns), fields),
        StudySettings.region_samples.name: 100,
        # Designed plants nitrify, and with no river standard nothing else keeps ammonia out of a stream.
        SewerSettings.level.name: "nitrifying",
        # Digested cake needs lime only against odour on a field.
        BiosolidsSettings.lime_min_kg_t.name: 0,
        **season_settings(towns[0]["lat"], datetime.date.today()),
    }


def _mapped_layers(towns: Rows, roads: Extract, inventory: Inventory) -> dict[str, Rows]:
    return {
        "towns": towns,
        "population": towns,
        "generators": find_industries(inventory.works),
        "haulers": [assumed_hauler(sum(town["population"] for town in towns))],
        "fields": find_fields(inventory.farmland),
        "schools": [
            {
                "id": f"S{number}",
                "name": each.name,
                **position(each.lon, each.lat),
                **basis(mapped="position"),
            }
            for number, each in enumerate(roads.schools, 1)
        ],
    }


def _listed_plants(path: Path | None, warnings: list[str]) -> Rows:
    if path is None:
        return []
    found = preview(path, EXISTING_PLANTS, ImportChoices(skip_rejected=True), None)
    if found.rejected:
        warnings.append(
            f"{len(found.rejected):,} rows of {path.name} were skipped, such as {found.rejected[0]}."
        )
    return EXISTING_PLANTS.checked(found.accepted())


def _enter(draft: Study, register: Register) -> None:
    draft.replace("existing_plants", register.plants)
    draft.replace(
        "towns", [{**row, "drains_to": register.drains_to.get(row["id"])} for row in draft.rows("towns")]
    )
    draft.journal.change("start", lambda state: state.updated(records=record_estimate(state)))


def _add_sludge(draft: Study, register: Register, has_sewers: bool) -> None:
    """A sewer plan hands over its own plants' sludge and influent, so those are needed only without one."""
    new_sites = [
        site
        for site in draft.rows("plant_sites")
        if site["id"] not in register.of_towns_pe and not site["type"]
    ]
    draft.replace(
        "digesters", candidate_digesters(register, draft.rows("towns"), draft.rows("generators"), new_sites)
    )
    if not has_sewers:
        _write_out_register(draft)


def _write_out_register(draft: Study) -> None:
    """Show in the tables what planners take from the register. It goes on following the towns."""
    job = Job(draft.inputs(), Control(), "", "start")
    marks = basis(estimated="amount, from the nearest towns", assumed="composition")
    for layer, values in (
        (GENERATORS, sludge_today(job.inputs).values[GENERATORS.name]),
        (INFLUENT, influent_today(job.inputs)),
    ):
        hand_over_from_register(job, layer, {key: {**row, **marks} for key, row in values.items()})
    draft.journal.change(
        "start", lambda state: state.updated(tables=job.edits.tables, records=job.edits.records)
    )


def _check_is_free(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} already exists, and starting never replaces a file. Choose another name.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"There is no folder {path.parent}.")


def _terrain_under(
    towns: Rows, rasters: Sequence[Path], crs: str | None, control: Control, warnings: list[str]
) -> Asset:
    with gis_errors_explained():
        asset = read_rasters(rasters, positions(towns), control, warnings.append, crs)
    if np.isnan(Terrain.from_bytes(asset.data).at(positions(towns))).all():
        raise InputError(
            f"The terrain of {asset.facts['source']} lies under none of the towns. "
            f"Give a raster that covers longitude {towns[0]['lon']:.2f}, latitude {towns[0]['lat']:.2f}."
        )
    return asset


def _propose_sewers(draft: Study, control: Control, warnings: list[str]) -> str:
    """Add the sites, corridors and rivers, or return why there are none."""
    try:
        warnings += draft.use_tool("propose-region", control=control).warnings
    except InputError as error:
        warnings.append(f"No sewers could be proposed. {error}")
        return str(error)
    for layer, marks in _PROPOSED.items():
        draft.replace(layer, [{**row, **marks} for row in draft.rows(layer)])
    sites, existing = draft.rows("plant_sites"), {row["id"]: row for row in draft.rows("existing_plants")}
    for site in sites:
        site |= basis(mapped="position") if site["id"] in existing else basis(estimated="position")
    draft.replace("plant_sites", sites)
    return ""
