"""The region's treatment plants: those of the sewer plan or, without one, those of the register."""

import math
from dataclasses import dataclass

from optimisation.sewers.evaluate import cheapest_plant
from optimisation.sewers.problem import Site
from study.core.inputs import Inputs
from study.core.ledger import Action
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.sites import site_of
from study.planners.codigestion.layers import GENERATORS
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.plants import Plant, highest, plants_today
from study.planners.register.sewage import load_of_sludge, mean_flow_m3_d
from study.planners.sewers.layers import PLANT_SITES
from study.planners.sewers.ledger import plant_id
from study.planners.sewers.outcome import plant_cells
from study.planners.sewers.problem import prices_of, with_existing_plant
from study.planners.sewers.results import BUILT_PLANTS
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.treatment import treatment_of
from study.region.handing import plant_of_influent


@dataclass(frozen=True)
class RegionPlants:
    plants: list[Plant]
    priced: Rows
    """By the cost laws, in the same order, with the columns of `built_plants`."""
    idle: Rows = ()
    """The existing plants and the candidate sites that the sewer plan does not use."""

    @property
    def conventional(self) -> list[Plant]:
        """Those that can be designed as activated sludge: no wetland, package plant or on-site treatment."""
        pairs = zip(self.plants, self.priced, strict=True)
        return [plant for plant, row in pairs if row["type"] in ("small", "large")]

    def find(self, key: str | None) -> Plant | None:
        """Return the plant with this id, or on the site with this id."""
        return next(
            (each for name in ("id", "site") for each in self.plants if getattr(each, name) == key), None
        )


def plants_of(inputs: Inputs, sewers: Run | None) -> RegionPlants:
    if sewers:
        return _planned(inputs.unwatched(), sewers)
    plants = plants_today(inputs) if inputs.rows(EXISTING_PLANTS) else _behind_generators(inputs)
    return RegionPlants(plants, [_priced(inputs, plant) for plant in plants])


def _planned(inputs: Inputs, run: Run) -> RegionPlants:
    register, rows = {row["id"]: row for row in inputs.rows(EXISTING_PLANTS)}, run.tables[BUILT_PLANTS.name]
    plants = [
        Plant(
            **site_of({**register.get(row["existing_plant"], row), "id": plant_id(row)}),
            load_pe=row["population"],
            flow_m3_d=row["flow_m3_d"],
            level=row["level"],
            action=Action(row["action"]),
            site=row["id"],
            existing=register.get(row["existing_plant"], {}),
        )
        for row in rows
    ]
    used = {key for plant in plants for key in (plant.id, plant.site)}
    return RegionPlants(
        plants,
        rows,
        [row for row in (*register.values(), *inputs.rows(PLANT_SITES)) if row["id"] not in used],
    )


def _behind_generators(inputs: Inputs) -> list[Plant]:
    """Return the sludge generators as plants, if there is no register and the influent names one of them."""
    key = plant_of_influent(inputs)
    if not key or key not in {row["id"] for row in inputs.rows(GENERATORS)}:
        return []
    level = highest(SewerSettings(inputs.settings).level)
    return [
        Plant(
            **site_of(row),
            load_pe=load_pe,
            flow_m3_d=mean_flow_m3_d(load_pe, inputs.settings),
            level=level,
            action=Action.BUILD,
            site=row["id"],
        )
        for row in inputs.rows(GENERATORS)
        if row["kind"] == "sludge" and (load_pe := load_of_sludge(row["volume_m3_d"], row["solids_percent"]))
    ]


def _priced(inputs: Inputs, plant: Plant) -> Row:
    prices, treatment = prices_of(inputs), treatment_of(plant.level, SewerSettings(inputs.settings))
    site = Site(0, treatments=(treatment,))
    site = with_existing_plant(inputs, site, plant.existing) if plant.existing else site
    found = cheapest_plant(prices, site, treatment, math.ceil(plant.load_pe))
    assert found, "A large plant takes any load."
    cells = plant_cells(found, site, prices)
    return {**plant.place, **cells, "existing_plant": plant.existing.get("id"), "flow_m3_d": plant.flow_m3_d}
