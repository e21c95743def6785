import pytest
import shapely
from python_calamine import CalamineWorkbook

from outfall import Control, InputError, Scenario, Study
from study import editing
from study.core.views import Focus
from study.editing import forcing
from study.reporting.presenting import view_of
from study.reporting.report import report_of
from tests.study.region.districts import QUICK, point

RATE, FIRST, YEARS = 1.03, 2027, 50


def village_and_town(study, km=2.0, **village_plant):
    """The village's plant lies uphill of the town's, which has room to spare."""
    lat = km / 111
    study.set(QUICK | {"programme.first_year": FIRST})
    towns = [
        point("Village", 0.001, lat, 102 + 20 * km, population=800, drains_to="V", municipality="Upper"),
        point("Town", 0.001, 0, 102, population=20_000, drains_to="T", municipality="Lower", households=8000),
    ]
    village = {"capacity_pe": 1000, "renewal_year": 2035, "renewal_cost": 3e6, "running_per_year": 20_000}
    town = {"capacity_pe": 30_000, "renewal_year": 2100, "running_per_year": 600_000}
    plants = [
        point("V", 0, lat, 100 + 20 * km, closing_cost=0, **village | village_plant),
        point("T", 0, 0, 100, **town),
    ]
    study.replace("towns", towns)
    study.replace("existing_plants", [row | {"level": "secondary"} for row in plants])
    return study


def plan(study):
    return study.use_tool("programme")


def decision(run, plant="V"):
    row = next(row for row in run.summary["plants"] if row["id"] == plant)
    return row["decision"], row["year"], row["joins"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ("close", 2035, "T")),
        ({"running_per_year": 150_000}, ("close", FIRST, "T")),
        ({"km": 40}, ("keep", 2035, None)),
    ],
    ids=["cheap to run", "costly to run", "far away"],
)
def test_the_three_cases_to_work_by_hand(study, changes, expected):
    run = plan(village_and_town(study, **changes))
    assert (decision(run), decision(run, "T")[0]) == (expected, "keep")
    assert run.summary["npv"] <= run.summary["baseline_npv"]


def test_the_baseline_and_the_charge_are_those_worked_by_hand(study):
    summary = plan(village_and_town(study, km=40)).summary
    residual = 3e6 * (1 - (FIRST + YEARS - 2068) / 33)
    by_hand = sum(620_000 / RATE**year for year in range(YEARS)) + 3e6 / RATE**8 + 3e6 / RATE**41
    assert summary["residual_value"] == pytest.approx(residual)
    assert summary["npv"] == summary["baseline_npv"] == pytest.approx(by_hand - residual / RATE**YEARS)
    billed_m3, households = 20_800 * 0.15 * 365, 8000 + 800 / 2.3
    renewed = summary["years"][8]
    assert (renewed["year"], renewed["capex"]) == (2035, 3e6)
    assert renewed["charge_per_m3"] == pytest.approx((620_000 + 3e6 / 33 + 0.03 * 3e6) / billed_m3)
    assert summary["years"][0]["charge_per_household"] == pytest.approx(620_000 / households)
    by_municipality = {
        row["municipality"]: row for row in study.rows("municipal_charges") if row["year"] == FIRST
    }
    assert {name: row["cost"] for name, row in by_municipality.items()} == pytest.approx(
        {"Upper": 20_000, "Lower": 600_000}
    )

    study.set({"programme.grant_percent": 50})
    granted = plan(study).summary
    assert granted["npv"] == summary["npv"]
    assert granted["years"][8]["charge_per_m3"] == pytest.approx(
        (620_000 + 1.5e6 / 33 + 0.03 * 1.5e6) / billed_m3
    )


def test_a_closure_waits_for_its_sewer_and_the_yearly_figures_make_up_the_npv(study):
    summary = plan(village_and_town(study)).summary
    projects = {row["code"]: row for row in summary["projects"]}
    assert projects["CLOSE:V"]["after"] == ["BUILD-SEWER:V"]
    assert sum(row["capex"] for row in projects.values()) == pytest.approx(
        sum(row["capex"] for row in summary["years"])
    )
    cash = sum((row["capex"] + row["opex"]) / RATE**at for at, row in enumerate(summary["years"]))
    assert summary["npv"] == pytest.approx(cash - summary["residual_value"] / RATE**YEARS)


def test_the_next_best_choice_costs_what_forcing_it_does(study):
    free = plan(village_and_town(study))
    village = free.summary["plants"][0]
    keep, *_ = forcing.decisions_on_offer(study, free, village)
    forced = forcing.force(study, keep)
    assert (decision(forced), "as you decided" in forced.summary["plants"][0]["reason"]) == (
        ("keep", 2035, None),
        True,
    )
    assert forced.summary["npv"] - free.summary["npv"] == pytest.approx(village["next_best_cost"])
    study.journal.undo()
    assert study.rows("forced_decisions") == []


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"decision": "close", "year": 2031, "joins": "T"}, ("close", 2031, "T")),
        ({"decision": "upgrade", "year": 2030, "level": "nitrifying"}, ("upgrade", 2030, None)),
        ({"decision": "expand", "year": 2029, "capacity_pe": 2000}, ("expand", 2029, None)),
    ],
)
def test_each_decision_can_be_forced(study, row, expected):
    village_and_town(study).replace("forced_decisions", [{"id": "V", **row}])
    assert decision(plan(study)) == expected


def test_a_plant_is_expanded_in_the_year_that_it_fills(study):
    village_and_town(study, km=40, renewal_year=2100)
    editing.change_rows(study, "towns", {0: {"growth_percent": 2}})
    assert 800 * 1.02**11 < 1000 < 800 * 1.02**12
    assert decision(plan(study)) == ("expand", FIRST + 12, None)


def test_the_directive_fills_a_table_that_can_be_edited(study):
    village_and_town(study).set({"programme.rules": "eu-2024"})
    assert decision(run := plan(study), "T")[0] == "keep"
    assert (len(study.rows("obligations")), study.changes_since(run)) == (6, [])
    study.set({"programme.sensitive_area": True})
    assert decision(plan(study), "T") == ("upgrade", 2045, None)
    assert [(row["id"], row["required"], row["year"]) for row in study.rows("shortfalls")] == [
        ("T", "nutrient removal", 2045)
    ]
    editing.change_rows(study, "obligations", {3: {"year": 2033}})
    assert decision(plan(study), "T") == ("upgrade", 2033, None)
    (balance,) = study.rows("energy_balance")
    assert (balance["id"], balance["made_mwh"], balance["used_mwh"] > 0) == ("T", 0, True)
    study.set({"programme.rules": "none"})
    assert decision(plan(study), "T")[0] == "keep"


def test_a_budget_delays_what_can_wait_and_names_what_cannot(study, outfall):
    sewer = plan(village_and_town(study, running_per_year=150_000)).summary["years"][0]["capex"]
    study.set({"programme.budget_per_year": sewer / 3.5})
    assert decision(plan(study)) == ("close", FIRST + 3, "T")
    study.set({"programme.budget_per_year": 1000})
    reply = outfall("tool", study.path, "programme", "--json")
    assert (reply.code, reply.json["shortfall_year"]) == (3, 2035)
    assert reply.json["shortfall"] == pytest.approx(sewer - 9000)
    assert "first in 2035" in reply.err


def test_overdue_and_undated_plants_are_noted(study):
    village_and_town(study, km=40, renewal_year=None, built_year=1975)
    editing.change_rows(study, "existing_plants", {1: {"renewal_year": None}})
    run = plan(study)
    assert (decision(run), decision(run, "T")[1]) == (("keep", FIRST, None), FIRST + 16)
    assert ["overdue" in each for each in run.warnings if "V (2008)" in each] == [True]
    assert run.summary["plants"][1]["assumed"] == "age and cost of renewal"


def test_a_river_standard_holds_from_its_deadline_and_the_baseline_is_said_to_break_it(study):
    village_and_town(study, km=40)
    study.replace("river", [{"id": "1", "geometry": shapely.LineString([(-0.001, 0.4), (-0.001, -0.2)])}])
    study.replace("reaches", [{"id": "R", "from_km": 0, "to_km": 66, "velocity_m_s": 0.1, "depth_m": 1}])
    study.set({"sewers.headwater_m3_s": 0.15})
    today = plan(study).summary["years"][0]["min_do_mg_l"]
    study.set({"sewers.do_min_mg_l": today + 1, "programme.standards_year": 2033})
    run = plan(study)
    assert [row["min_do_mg_l"] >= today + 1 for row in run.summary["years"]] == [False] * 6 + [True] * 44
    assert (decision(run, "T"), run.summary["baseline_faults"]) == (
        ("upgrade", 2033, None),
        ["the river standard in 2033"],
    )
    study.set({"sewers.do_min_mg_l": 15})
    assert "breaks the river standard in 2033" in plan(study).message


def test_plants_with_no_ground_levels_are_still_renewed_and_charged_for(study):
    village_and_town(study)
    for layer in ("towns", "existing_plants"):
        study.replace(layer, [row | {"elevation_m": None} for row in study.rows(layer)])
    run = plan(study)
    assert (decision(run), study.latest_plan("sewers"), study.changes_since(run)) == (
        ("keep", 2035, None),
        None,
        [],
    )
    assert any("No plant can be closed" in each for each in run.warnings)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"id": "X", "decision": "keep"}, "X is no existing plant"),
        ({"id": "V", "decision": "close", "year": 2200}, "2200 is outside the plan"),
        ({"id": "V", "decision": "expand"}, "give its capacity_pe"),
    ],
)
def test_a_bad_forced_decision_is_named(study, row, words):
    with pytest.raises(InputError, match=words):
        village_and_town(study).replace("forced_decisions", [row]) or plan(study)


def test_cancel_keeps_the_best_programme(study):
    class Impatient(Control):
        def report(self, message, *figures):
            super().report(message, *figures)
            if message.startswith("Pricing the next best"):
                self.cancel()

    run = village_and_town(study).use_tool("programme", control=Impatient())
    assert (decision(run), any("stopped early" in each for each in run.warnings)) == (
        ("close", 2035, "T"),
        True,
    )


def test_the_map_follows_the_year_and_the_workbook_has_the_programme(study, outfall, tmp_path):
    plan(village_and_town(study))
    run = Study(study.path).runs[-1]

    def shown(year):
        layers = {layer.title: layer for layer in view_of(run, Focus({"year": year - FIRST + 1})).map_layers}
        return layers["Plants"].features[-1].label, [item.label for item in layers["Sewers"].legend]

    assert shown(2034) == ("V: 800 PE", ["Connection, course unknown"])
    assert shown(2035) == ("V: closed 2035", ["Connection, course unknown", "New sewer"])
    assert outfall("export", study.path, tmp_path / "plan.xlsx").code == 0
    assert {"Decisions", "Projects", "Cash flow"} <= set(
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").sheet_names
    )


def test_samples_say_which_early_projects_are_sure(study):
    plan(village_and_town(study, running_per_year=400_000))
    run = study.use_tool("uncertainty", {"planner": "programme", "samples": 10, "resolves": 4, "workers": 1})
    assert {row["choice"]: row["percent"] for row in run.summary["choices"]} == {
        "BUILD-SEWER:V": 100,
        "CLOSE:V": 100,
    }
    assert "2 are chosen again" in run.message
    assert run.summary["objective_range"]["p10"] < run.objective < run.summary["objective_range"]["p90"]


def test_the_region_builds_on_the_master_plan_and_dates_its_ledger(study):
    summary = village_and_town(study).plan_region().summary
    (programme,) = (run for run in study.runs if run.kind == "programme")
    assert (summary["programme"], summary["npv"]) == (programme.id, programme.summary["npv"])
    assert {(row["asset"], row["year"]) for row in study.rows("ledger") if row["capex"]} == {("sewer", 2035)}
    assert [row["instead"] for row in summary["savings"]] == ["business as usual"]
    assert study.changes_since(study.runs[-1]) == []
    count = len(study.runs)
    study.plan_region()
    assert len(study.runs) == count + 1


def test_a_small_plant_is_not_closed_for_a_wetland_on_the_same_ground(study):
    village_and_town(study, km=40, renewal_cost=None, running_per_year=None, capacity_pe=300)
    editing.change_rows(study, "towns", {0: {"population": 300}})
    run = plan(study)
    (renewal, _) = (row["capex"] for row in run.summary["projects"] if row["site"] == "V")
    settings = study.settings
    assert decision(run) == ("keep", 2035, None)
    assert renewal < settings["sewers.small_build"] * 300 ** settings["sewers.small_build_power"]


def test_options_are_compared_and_the_report_recommends_the_preferred_one(study, outfall):
    village_and_town(study)
    kept = {"forced_decisions": [{"id": "V", "decision": "keep"}]}
    study.put_scenario(Scenario(name="Keep", tables=kept))
    study.put_scenario(Scenario(name="No money", settings={"programme.budget_per_year": 1}))
    free, keep, broke = outfall("compare", study.path, "region", "--json").json["plans"]
    assert [row["scenario"] for row in (free, keep, broke)] == [None, "Keep", "No money"]
    assert (free["npv"] < keep["npv"], broke["npv"], "budget" in broke["remarks"]) == (True, None, True)

    def recommended():
        return next(
            each.text
            for each in report_of(Study(study.path), sections="summary")
            if getattr(each, "tone", "") == "finding"
        )

    assert "close 1 and keep 1" in recommended()
    outfall("set", study.path, "study.preferred_option=Keep")
    assert "The preferred option is “Keep”. Of the 2 existing plants, keep 2." in recommended()
