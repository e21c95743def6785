import pytest

from study.region.price_sets import swiss_plant_cost
from tests.study.planners.plant.test_kinetic import ONE_TRAIN
from tests.study.planners.plant.test_real_plants import designed, sewage_of


def test_a_price_set_moves_sewers_and_plants_together_and_back(study):
    german = dict(study.settings)
    study.use_tool("price-set", {"country": "switzerland"})
    swiss = study.settings
    assert swiss["sewers.trench_c"] / german["sewers.trench_c"] == pytest.approx(1 / 0.55 / 1.15, rel=1e-3)
    by_law = swiss["sewers.large_build"] * 50_000 ** swiss["sewers.large_build_power"]
    assert by_law == pytest.approx(swiss_plant_cost(50_000))
    assert designed(study, sewage_of(30_000)).summary["investment"] == pytest.approx(
        swiss_plant_cost(30_000), rel=0.2
    )
    study.use_tool("price-set", {"country": "germany"})
    assert {key for key, value in german.items() if study.settings[key] != value} == set(ONE_TRAIN)
