def test_a_fresh_run_is_current_and_its_stale_layer_is_marked_and_refreshed(user, region):
    region.set({"sewers.peak_factor": 2.2, "sewers.effort": 0.1, "sewers.bound_seconds": 0})
    study = user.open(region)
    user.choose_planner("Sewers")
    user.click("Solve")
    user.wait()
    assert (study.changes_since(user.session.run), user.sees("Out of date")) == ([], False)
    assert user.sees("“Plant sites” holds values from a plan that is out of date")
    user.click("Refresh plant_sites")
    user.wait()
    assert not user.sees("holds values from a plan")
    assert [study.changes_since(study.latest_plan(name)) for name in ("sewers", "plant")] == [[], []]
    study.set({"plant.electricity_price": 0.3})
    assert study.changes_since(study.latest_plan("sewers")) == ["the plant plan behind plant_sites"]


def test_the_whole_region_puts_the_generators_back_if_it_fails(user, region):
    own = region.rows("generators")[0] | {"id": "Mine", "kind": "sludge"}
    region.replace("generators", [*region.rows("generators"), own])
    region.set({"codigestion.alkalinity_min": 1e6})
    study = user.open(region)
    before = study.state
    user.menu("Plan the whole region")
    user.wait()
    assert user.session.run.status == "infeasible"
    assert study.rows("generators") == list(before.rows("generators"))


def test_the_summary_offers_the_report(user, region):
    user.open(region)
    user.click_entry("Runs", str(region.runs[-1].id))
    user.click("Export the report…")
    assert user.dialog.windowTitle() == "Export the report"
    user.click_answer("cancel")


def test_a_new_price_year_moves_the_prices_that_were_left_alone(user, study):
    study = user.open(study)
    user.menu("Study properties…")
    user.find("study.price_year").setText("2012")
    user.find("study.disposal_per_dry_t").setText("300")
    user.confirm()
    assert study.state.settings == {"study.price_year": 2012, "study.disposal_per_dry_t": 300}
    assert study.settings["study.electricity_price"] == 0.132
