import pytest

from optimisation.plant.kinetic.quaternary import published_cost_per_year
from study import catalogue
from study.core.inputs import Inputs
from study.core.ledger import Action
from study.core.state import State
from study.planners.register.plants import Plant
from study.planners.register.sewage import TO_INFLUENT, LoadParameters, kept_defaults
from study.planners.sewers.layers import PLANT_SITES
from study.planners.sewers.treatment import treatments_at
from tests.study.planners.plant.test_kinetic import ONE_TRAIN

SETTINGS = Inputs(State(), catalogue).settings
SITE = dict.fromkeys(column.name for column in PLANT_SITES.columns)


def test_the_sewer_planner_offers_it_only_where_it_is_asked_for():
    free = treatments_at(SITE, SETTINGS)
    (asked,) = treatments_at(SITE | {"level": "quaternary"}, SETTINGS)
    assert [each.name for each in free] == ["secondary", "nitrifying", "nutrient removal"]
    assert asked.effluent == free[-1].effluent
    assert asked.cost_factor > free[-1].cost_factor


def test_a_plant_designed_at_that_level_pays_about_the_published_cost(study):
    given = LoadParameters(kept_defaults(State(), TO_INFLUENT, LoadParameters))
    study.set(ONE_TRAIN)
    costs = []
    for level in ("nutrient removal", "quaternary"):
        plant = Plant("A", None, None, None, 50_000, 10_000, level, Action.BUILD, "A")
        study.replace("influent", list(plant.influent(SETTINGS, given).values()))
        costs.append(study.solve("plant").objective)
    assert costs[1] - costs[0] == pytest.approx(published_cost_per_year(50_000), rel=0.2)
