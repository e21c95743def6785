from collections import Counter

import pytest

from outfall import InputError, Scenario
from study import editing
from study.core.ledger import Entry, Item, merged
from tests.study.region.districts import point, random_district, two_towns


def total(rows, column):
    return sum(row[column] or 0 for row in rows)


@pytest.mark.parametrize("with_works", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_total_is_the_sum_of_a_ledger_that_has_each_asset_once(study, seed, with_works):
    summary = random_district(study, seed, with_works).plan_region().summary
    ledger, plan = study.rows("ledger"), study.latest_plan("sewers")
    assert summary["investment"] == pytest.approx(total(ledger, "capex"))
    assert summary["cost_per_year"] == pytest.approx(
        total(ledger, "capital_per_year") + total(ledger, "opex_per_year")
    )
    assert total(summary["parts"], "cost") == pytest.approx(summary["cost_per_year"])
    assert max(Counter((row["site"], row["asset"]) for row in ledger).values()) == 1

    assets = Counter(row["asset"] for row in ledger)
    assert assets["sewer"] == len(plan.tables["sewers"])
    assert assets["pump station"] == len(plan.tables["pump_stations"])
    plants = {row["site"] for row in ledger if row["asset"] == "water line"}
    assert plants == {row["id"] for row in study.rows("existing_plants")} | {
        row["existing_plant"] or row["id"] for row in plan.tables["built_plants"]
    }
    # No plant here is large enough to be designed, so the sewer plan's own cost is an independent total.
    by_law = [row for row in ledger if row["action"] != "close"]
    assert {row["planner"] for row in ledger} <= {"sewers", "plant"}
    if all(row["planner"] == "sewers" for row in ledger):
        yearly = total(by_law, "capital_per_year") + total(by_law, "opex_per_year")
        assert yearly == pytest.approx(plan.summary["cost_per_year"])


def test_a_more_detailed_row_replaces_only_the_same_asset_at_the_same_site():
    rough = [Entry("sewers", site, item, capex=1) for site in "PQ" for item in (Item.WATER_LINE, Item.SEWER)]
    joined = merged(rough, [Entry("plant", "P", Item.WATER_LINE, capex=5)])
    assert [entry.capex for entry in joined] == [5, 1, 1, 1]


def test_a_plant_that_exists_is_not_bought_again_and_its_site_is_paid_for(study):
    empty = two_towns(study).plan_region().summary
    editing.change_rows(study, "plant_sites", {0: {"extra_cost": 3e5}})
    assert study.plan_region().summary["investment"] == pytest.approx(empty["investment"] + 3e5)

    editing.change_rows(study, "plant_sites", {0: {"extra_cost": None}})
    study.replace("existing_plants", [point("K", 0.02, 0.001, 100, capacity_pe=20_000)])
    kept = study.plan_region().summary
    rows = [row for row in study.rows("ledger") if row["site"] == "K"]
    assert ({row["action"] for row in rows}, total(rows, "capex")) == ({"keep"}, 0)
    assert kept["investment"] < 0.7 * empty["investment"]


def test_each_large_plant_is_designed_for_the_level_that_the_river_gets(study):
    two_towns(study, (30_000, 12_000)).set({"sewers.level": "nutrient removal"})
    editing.change_rows(study, "plant_sites", {0: {"forced": True}, 1: {"forced": True}})
    study.plan_region()
    designs = study.rows("plant_designs")
    assert [(row["id"], row["works"]) for row in designs] == [("P", True), ("Q", True)]
    allowed = study.settings["sewers.nutrient_phosphorus_mg_l"]
    assert all(row["effluent_phosphorus_mg_l"] <= allowed + 0.01 for row in designs)
    assert {row["planner"] for row in study.rows("ledger") if row["asset"] == "water line"} == {"plant"}


def test_an_existing_plant_with_known_tanks_is_checked(study):
    tanks = {"reactor_m3": 40, "secondary_m2": 15, "ammonia_limit_mg_l": 2}
    two_towns(study).replace("existing_plants", [point("K", 0.02, 0.001, 100, capacity_pe=20_000, **tanks)])
    warnings = study.plan_region().warnings
    assert [(row["id"], row["works"]) for row in study.rows("plant_designs") if row["kind"] == "check"] == [
        ("K", False)
    ]
    assert any("K is kept as it is, but falls short" in warning for warning in warnings)


def test_a_scenario_plans_the_chain_and_leaves_the_study_as_it_was(study, outfall):
    base = two_towns(study).plan_region()
    digests, runs = {name: table.digest for name, table in study.state.tables.items()}, study.runs
    outfall("scenario", study.path, "Growth", "--scale", "towns.population=2")
    grown = outfall("region", study.path, "--scenario", "Growth", "--json").json
    study = type(study)(study.path)
    assert grown["investment"] > 1.3 * base.summary["investment"]
    assert {name: table.digest for name, table in study.state.tables.items()} == digests
    assert [study.changes_since(run) for run in runs[-1:]] == [[]]
    assert {run.scenario for run in study.runs[len(runs) :]} == {"Growth"}


def test_a_comparison_gives_each_plans_capex_and_opex(study):
    two_towns(study).put_scenario(Scenario(name="Dear", settings={"sewers.price_level": 2}))
    cheap, dear = study.compare("sewers").summary["plans"]
    assert dear["capex"] == pytest.approx(2 * cheap["capex"])
    assert dear["opex_per_year"] > cheap["opex_per_year"] > 0


def test_bad_rows_of_the_register_are_named(study):
    with pytest.raises(InputError, match=r"K.*no position"):
        two_towns(study).replace("existing_plants", [{"id": "K", "capacity_pe": 100}])
    editing.change_rows(study, "towns", {1: {"drains_to": "Nowhere"}})
    with pytest.raises(InputError, match=r"row 2 \(B\): it drains to Nowhere"):
        study.plan_region()


def test_planning_keeps_an_industry_whose_kind_is_blank(region):
    industry = next(row for row in region.rows("generators") if row["kind"] == "industrial")
    region.replace("generators", [*region.rows("generators"), industry | {"id": "Mine", "kind": None}])
    region.use_tool("sewers-to-generators")
    kept = {row["id"]: row for row in region.rows("generators")}["Mine"]
    assert kept["volume_m3_d"] == industry["volume_m3_d"]


def test_a_column_of_municipalities_also_names_the_towns(study, tmp_path):
    (tmp_path / "t.csv").write_text("municipality,population,lon,lat\nOrdino,4000,1.5,42.5\n")
    study.import_file("towns", tmp_path / "t.csv")
    assert [(row["name"], row["municipality"]) for row in study.rows("towns")] == [("Ordino", "Ordino")]
