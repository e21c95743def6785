"""The invented valley. Each planner adds its own data to the same region."""

from resources.valley.region import Region, make_region
from study import catalogue
from study.core.planner import ExampleData
from study.core.state import BASEMAP, Asset
from study.planners.haulage.roads import invented_map

_ABOUT = {
    "study.title": "The Averne valley",
    "study.notes": "Everything here is invented: the roads, the towns, the river and every amount. "
    "Waste compositions are drawn from ranges like those of Palma-Heredia et al. (2021). Prices are assumed.",
    "study.map_note": "No figure describes a real place.",
}


def build(region: Region | None = None) -> ExampleData:
    region = region or make_region()
    assets = dict(invented_map(region))
    assets[BASEMAP] = Asset.of(assets[BASEMAP].data, credit="Invented map, in OpenStreetMap's format")
    parts = [ExampleData(_ABOUT, {}, assets=assets)]
    parts += [planner.valley(region) for planner in catalogue.PLANNERS.values() if planner.valley]
    return ExampleData(
        {key: value for part in parts for key, value in part.settings.items()},
        {name: rows for part in parts for name, rows in part.layers.items()},
        [scenario for part in parts for scenario in part.scenarios],
        {name: asset for part in parts for name, asset in part.assets.items()},
        stand_ins={layer: cells for part in parts for layer, cells in part.stand_ins.items()},
    )
