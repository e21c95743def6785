import pytest

from outfall import Control, InputError, Study
from study import editing
from study.core.inputs import Variation
from study.core.origins import origins_of
from study.uncertainty.trials import Trial, assess

PLANNERS = ("sewers", "plant", "codigestion", "biosolids")


def plans(study):
    return [study.latest_plan(name) for name in PLANNERS]


def out_of_date(study):
    return [run.planner for run in plans(study) if study.changes_since(run)]


def designed_site(study):
    return max(study.latest_plan("sewers").tables["built_plants"], key=lambda plant: plant["population"])


def test_the_solids_are_followed_from_the_towns_to_the_fields(region):
    _, _, codigestion, biosolids = plans(region)
    designs = region.rows("plant_designs")
    people = sum(town["population"] for town in region.rows("towns")) - sum(row["load_pe"] for row in designs)
    made = people * 60e-6 + sum(row["sludge_m3_d"] * row["sludge_solids_percent"] / 100 for row in designs)
    sludges = {row["id"]: row for row in region.rows("generators") if row["kind"] == "sludge"}
    own = sum(row["own_m3_d"] * (row["own_solids_percent"] or 0) / 100 for row in region.rows("digesters"))
    assert own + sum(
        row["volume_m3_d"] * row["solids_percent"] / 100 for row in sludges.values()
    ) == pytest.approx(made)

    flows = codigestion.summary["flows"]
    hauled = sum(
        flow["m3_d"] * sludges[flow["from"]]["solids_percent"] / 100
        for flow in flows
        if flow["from"] in sludges
    )
    industrial = sum(
        row["solids_sent_t_d"] for row in codigestion.tables["dispatch"] if row["id"] not in sludges
    )
    balances = codigestion.summary["balances"]
    assert sum(row["solids_fed_t_d"] for row in balances) == pytest.approx(own + hauled + industrial)
    digestate = sum(row["dry_t_d"] for row in balances)
    assert 0.3 < digestate / (own + hauled + industrial) < 0.6
    for point in biosolids.tables["front"]:
        assert point["dry_t"] / point["days"] == pytest.approx(digestate)
        shipped = sum(row["wet_t"] for row in biosolids.tables["shipments"] if row["point"] == point["point"])
        assert shipped + point["left_t"] + point["outlet_t"] == pytest.approx(point["wet_t"], rel=1e-4)

    ends = {
        row["to"]: row["dry_t_d"] for row in region.runs[-1].summary["solids"] if row["to"] != "Digesters"
    }
    cheapest = biosolids.tables["front"][-1]
    assert ends["Planned fields"] == pytest.approx(
        digestate - cheapest["outlet_dry_t"] / cheapest["days"], rel=1e-3
    )
    assert sum(ends.values()) == pytest.approx(made + industrial)


def test_each_digester_is_a_plant_of_the_season_and_keeps_its_analysis(region):
    balances, plants = region.latest_plan("codigestion").summary["balances"], region.rows("depot")
    assert [row["dry_solids_t_d"] for row in plants] == [row["dry_t_d"] for row in balances]
    assert {row["plant"] for row in region.latest_plan("biosolids").tables["shipments"]} == {
        row["id"] for row in plants if row["dry_solids_t_d"]
    }
    other = {"id": "X", "dry_solids_t_d": 1}
    region.replace("depot", [plants[0], {**plants[2], "nitrogen_kg_t": None, "ammonia_kg_t": None}, other])
    region.use_tool("codigestion-to-biosolids")
    analysed, modelled, kept, added = region.rows("depot")
    assert (analysed, kept["id"], added["id"]) == (plants[0], "X", balances[1]["id"])
    organic_kg_t = (balances[2]["nitrogen_kg_d"] - balances[2]["ammonia_kg_d"]) / balances[2]["dry_t_d"]
    assert modelled["nitrogen_kg_t"] - modelled["ammonia_kg_t"] == pytest.approx(organic_kg_t, abs=0.02)
    assert 0 < modelled["ammonia_kg_t"] < balances[2]["ammonia_kg_d"] / balances[2]["dry_t_d"] / 3


def test_digestate_can_be_pooled_for_the_daily_model(region):
    region.set({"biosolids.rules": "none", "biosolids.start": None})
    region.replace("depot", [])
    region.replace("days", [{"date": "2027-04-01", "temperature_c": 5}])
    region.use_tool("codigestion-to-biosolids", {"pool": True})
    digestate = sum(row["dry_t_d"] for row in region.latest_plan("codigestion").summary["balances"])
    assert (len(region.rows("depot")), region.rows("days")[0]["dry_solids_t_d"]) == (1, digestate)


def test_each_asset_is_priced_by_the_planner_that_knows_it_best(region):
    ledger, designed = region.rows("ledger"), {row["id"] for row in region.rows("plant_designs")}
    by = {(row["site"], row["asset"]): row["planner"] for row in ledger}
    assert len(by) == len(ledger)
    assert {by[site, "water line"] for site in designed} == {"plant"}
    assert {planner for (_, asset), planner in by.items() if asset == "sludge line"} == {"codigestion"}
    cheapest = region.latest_plan("biosolids").tables["front"][-1]
    assert sum(row["opex_per_year"] for row in ledger if row["planner"] == "biosolids") == pytest.approx(
        (cheapest["cost"] - cheapest["exposure_cost"]) * 365 / cheapest["days"]
    )


def test_the_designed_plant_has_about_one_price(region):
    assert region.latest_plan("plant").objective == pytest.approx(
        designed_site(region)["cost_per_year"], rel=0.25
    )


def test_the_sludge_savings_are_measured_against_a_region_that_hauls_and_spreads_nothing(region):
    planned = region.runs[-1].summary
    assert [row["planner"] for row in planned["savings"]] == ["sewers", "codigestion", "biosolids"]
    region.set({"codigestion.fixed_flows_only": True})
    region.replace("fields", [region.rows("fields")[0] | {"capacity_t": 0}])
    idle = region.plan_region().summary
    saved = sum(row["per_year"] for row in planned["savings"][1:])
    # With no reject water the hosts are designed anew, which the saving prices only by a rate.
    assert idle["cost_per_year"] - planned["cost_per_year"] == pytest.approx(saved, rel=0.15)


def test_what_is_built_once_is_the_cost_less_upkeep_and_energy(region):
    built = region.latest_plan("sewers").summary["network_investment"]
    trial = Trial(region.inputs(), region.latest_plan("sewers"))
    free = dict.fromkeys(("sewers.sewer_upkeep", "sewers.pump_upkeep"), 0.0)
    cost = assess(trial, Variation(free), Control()).objective
    energy = 0.1734 * 25.7298 * trial.plan.summary["pumping_kwh_per_year"]
    # The pipes are sized again, and may differ a little.
    assert built == pytest.approx(cost - trial.plan.summary["plant_cost"] - energy, rel=0.005)


def test_the_designed_plant_gets_its_sites_load_and_gives_the_river_its_effluent(region):
    site, averages = designed_site(region), region.latest_plan("plant").summary["averages"]
    assert averages["influent"]["flow_m3_d"] == pytest.approx(site["flow_m3_d"])
    assert averages["influent"]["cod_mg_l"] * site["flow_m3_d"] == pytest.approx(
        120 * site["population"], rel=1e-3
    )
    given = {
        row["id"]: row["effluent_bod_mg_l"] for row in region.rows("plant_sites") if row["effluent_bod_mg_l"]
    }
    assert given[site["id"]] == pytest.approx(averages["effluent"]["bod_mg_l"], abs=0.005)
    assert {row["id"] for row in region.rows("plant_designs")} <= set(given)
    with_defaults = region.runs[0].summary["do_profile"]
    assert region.latest_plan("sewers").summary["do_profile"] != with_defaults


def test_a_design_charts_only_its_own_search(region):
    design = region.latest_plan("plant")
    assert (
        max(point[1] or 0 for point in design.details["bounds"]) < region.latest_plan("sewers").objective / 2
    )


def test_a_change_outdates_what_lies_downstream_of_it_and_nothing_else(region):
    assert out_of_date(region) == []
    region.set({"codigestion.toxicity_max": 2})
    assert out_of_date(region) == ["codigestion", "biosolids"]
    assert "the codigestion plan behind depot" in region.changes_since(region.latest_plan("biosolids"))
    region.journal.undo()
    editing.change_rows(region, "towns", {3: {"population": 12_000}})
    assert out_of_date(region) == list(PLANNERS)
    assert region.changes_since(region.runs[-1])


def test_a_layer_that_the_user_replaces_is_their_own_again(region):
    region.replace("influent", [{**row, "flow_m3_d": 5000} for row in region.rows("influent")])
    assert "influent" not in [origin.layer for origin in origins_of(region.state)]


def test_the_command_redoes_only_what_is_out_of_date(region, outfall):
    before = [run.id for run in plans(region)]
    region.set({"biosolids.points": 2})
    reply = outfall("region", region.path, "--json")
    after = Study(region.path)
    assert (reply.code, out_of_date(after)) == (0, [])
    assert [run.id == old for run, old in zip(plans(after), before, strict=True)] == [True, True, True, False]
    assert reply.json["min_do_mg_l"] == after.latest_plan("sewers").summary["min_do_mg_l"]


def test_a_step_with_no_plan_ends_the_chain_with_its_reason(region, outfall):
    region.set({"codigestion.toxicity_max": 0.001})
    reply = outfall("region", region.path)
    assert (reply.code, "toxicity_max" in reply.err) == (3, True)


@pytest.mark.parametrize(
    ("tool", "parameters", "named"),
    [
        ("sewers-to-influent", {"site": "T99"}, "builds no plant at T99"),
        ("plant-to-sewers", {"site": "T99"}, "no T99 in plant_sites"),
        ("codigestion-to-biosolids", {"digester": "R9"}, "no digester R9"),
        ("regional-summary", {"point": 999}, "no point 999"),
    ],
)
def test_a_bad_handover_names_the_cause(region, tool, parameters, named):
    with pytest.raises(InputError, match=named):
        region.use_tool(tool, parameters)


def test_an_out_of_date_plan_is_not_handed_over(region):
    region.set({"sewers.peak_factor": 2})
    with pytest.raises(InputError, match="sewers plan is out of date"):
        region.use_tool("sewers-to-generators")


def test_an_empty_study_is_told_what_each_planner_lacks(study):
    with pytest.raises(InputError, match=r"(?s)No planner has the data.*towns.*influent.*digesters.*fields"):
        study.plan_region()
