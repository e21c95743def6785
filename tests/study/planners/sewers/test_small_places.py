import numpy as np
import pytest

from optimisation.monitor import Monitor
from optimisation.sewers import annealing
from optimisation.sewers.evaluate import evaluate
from optimisation.sewers.problem import Goal, Prices, pump_station_cost
from study.core.jobs import Control, Job
from study.export import export_data
from study.planners.sewers.problem import build_case
from study.reporting.presenting import view_of
from tests.study.planners.sewers.conftest import QUICK
from tests.study.planners.sewers.regions import plain


def add_town(study, people, **cells):
    """C lies 7 km from the nearest site, to which it has a link."""
    town = {"id": "C", "lon": 0.085, "lat": 0.02, "elevation_m": 130, "population": people, **cells}
    study.replace("towns", [*study.rows("towns"), town])
    study.replace("sewer_links", [*study.rows("sewer_links"), {"from": "C", "to": "Q"}])


def add_site(study, **cells):
    site = {"id": "H", "lon": 0.085, "lat": 0.018, "elevation_m": 120, "outfall_km": 0.01, **cells}
    study.replace("plant_sites", [*study.rows("plant_sites"), site])
    study.replace("sewer_links", [*study.rows("sewer_links"), {"from": "C", "to": "H"}])


def plant_of(run, town):
    (key,) = (row["plant"] for row in run.tables["served_towns"] if row["id"] == town)
    return next(row for row in run.tables["built_plants"] if row["id"] == key)


def test_a_remote_hamlet_treats_on_site_and_needs_a_permit(brook, tmp_path):
    add_town(brook, 60)
    run = brook.solve("sewers")
    plant = plant_of(run, "C")
    assert (plant["id"], plant["type"], plant["river"]) == ("C", "on-site", "ground")
    assert (plant["build_cost"], plant["running_per_year"]) == pytest.approx((60 * 3000, 60 * 150))
    assert any("at C. This needs a permit" in each for each in run.warnings)
    assert {each.label: each.text for each in view_of(run).figures}["Plants"] == "2"
    for suffix in ("inp", "dxf"):
        export_data(run, tmp_path / f"plan.{suffix}")
    assert brook.use_tool("low-flow").summary["worst"]["min_do_mg_l"] <= run.summary["min_do_mg_l"]
    brook.set({"sewers.on_site_max_pe": 0})
    assert plant_of(brook.solve("sewers"), "C")["id"] == "Q"


def test_a_town_that_treats_on_site_today_builds_nothing_and_needs_no_link(brook):
    links = brook.rows("sewer_links")
    add_town(brook, 400, drains_to="on-site")
    brook.replace("sewer_links", links)
    run = brook.solve("sewers")
    assert (plant_of(run, "C")["action"], plant_of(run, "C")["build_cost"]) == ("keep", 0)
    assert not any("permit" in each for each in run.warnings)


@pytest.mark.parametrize(
    ("cells", "kind"),
    [({}, "wetland"), ({"steep": True}, "package"), ({"level": "nutrient removal"}, "small")],
)
def test_a_village_gets_the_cheapest_small_plant_that_its_site_allows(brook, cells, kind):
    add_town(brook, 300)
    add_site(brook, **cells)
    brook.set({"sewers.small_build": 20_000, "sewers.small_build_power": 0.7, "sewers.small_run": 400})
    brook.set({"sewers.small_run_power": 0.8, "sewers.large_build": 1e5})
    run = brook.solve("sewers")
    assert (plant_of(run, "C")["id"], plant_of(run, "C")["type"]) == ("H", kind)
    if kind == "wetland":
        assert plant_of(run, "C")["build_cost"] == pytest.approx(7500 * 300**0.72 + 10 * 500)
        usual = brook.use_tool("low-flow", {"flows": "100", "warmer": "0"}).summary["worst"]
        assert usual["min_do_mg_l"] == pytest.approx(run.summary["min_do_mg_l"])


def test_a_site_that_discharges_to_the_ground_leaves_the_river_alone(brook):
    before = brook.solve("sewers").summary["min_do_mg_l"]
    add_town(brook, 300)
    add_site(brook, river="ground", outfall_km=None)
    run = brook.solve("sewers")
    assert plant_of(run, "C")["site_cost"] == 60_000
    assert run.summary["min_do_mg_l"] == pytest.approx(before)


def test_every_town_is_offered_a_site_and_no_plan_is_dearer_than_using_them(study, tmp_path):
    study.use_tool("propose-region", {"raster": plain(study, tmp_path)})
    sites = {row["name"]: row for row in study.rows("plant_sites")}
    assert set(sites) == {row["id"] for row in study.rows("towns")}
    study.set(QUICK | {"sewers.chains": 1, "sewers.effort": 0.01})
    summary = study.solve("sewers").summary
    assert summary["own_plants"] >= 5
    assert summary["cost_per_year"] <= summary["own_plants_cost_per_year"]


def test_a_search_that_has_no_time_returns_the_plan_that_it_was_given(una):
    problem = build_case(Job(una.inputs(), Control(), "sewers", "plan")).problem
    options = annealing.AnnealingOptions(chains=2, effort=0.3, bound_seconds=0)
    good = annealing.solve(problem, options, Monitor(), Goal())
    unaided, aided = (
        annealing.solve(problem, options, Monitor(time_limit_s=1e-9), Goal(), starts)
        for starts in ((), [good.plan])
    )
    assert np.array_equal(aided.plan, good.plan)
    assert evaluate(problem, aided.plan).cost < unaided.evaluation.cost


def test_a_hamlets_pump_station_costs_less_than_a_towns():
    law = Prices(pump_full_size_m3_s=0.05).pump_law
    assert pump_station_cost(law, 0.005, 1.0) == pytest.approx(150_000 * 0.1**0.6 + 25_000)
    assert pump_station_cost(law, 0.2, 1.0) == pump_station_cost(Prices().pump_law, 0.005, 1.0) == 175_000
