import pytest
import shapely

from study.core.errors import CancelledError, InputError
from study.core.jobs import Control
from study.core.scenarios import Scenario
from study.editing import add_row, change_rows
from study.reporting.presenting import view_of


def plants(run):
    return {row["id"]: row["population"] for row in run.summary["plants"]}


def river(*pieces):
    return [
        {"id": str(at), "geometry": shapely.LineString([(a, 0), (b, 0)])} for at, (a, b) in enumerate(pieces)
    ]


def work(kind, start, end=None, **more):
    return {"id": kind + start, "kind": kind, "from": start, "to": end, "diameter_mm": 500, **more}


@pytest.mark.parametrize(
    ("layer", "rows", "words"),
    [
        ("sewer_links", [{"from": "A", "to": "P"}], "No links lead from B to a plant site"),
        ("sewer_links", [{"from": "A", "to": "P"}, {"from": "Q", "to": "B", "one_way": True}], "from B to a"),
        ("sewer_links", [{"from": "A", "to": "Z"}], "refers to Z"),
        ("sewer_links", [{"from": "A", "to": "A"}], "joins A to itself"),
        ("nodes", [{"id": "A", "lon": 0, "lat": 0, "elevation_m": 1}], "do share A"),
        ("nodes", [{"id": "N", "lon": 0, "lat": 0}], "no elevation_m for N"),
        ("river", river((0.2, 0)), "drawn uphill"),
        ("river", river((0, 0.1), (0.11, 0.2)), "separate pieces: there is a gap of 1,113 m"),
        ("river", [], "no river_km"),
        ("reaches", [{"id": "R", "from_km": 0, "to_km": 22, "top_m": 5, "bottom_m": 9}], "R runs uphill"),
        ("reaches", [{"id": "R", "from_km": 0, "to_km": 9, "depth_m": 1}], "Q .* at km 16.69"),
        (
            "reaches",
            [{"id": k, "from_km": k, "to_km": k + 9, "depth_m": 1} for k in (0, 10)],
            "ends at km 9, but",
        ),
        ("tributaries", [{"id": "I", "river_km": 3}], "no flow_m3_s for I"),
        ("existing_works", [work("plant", "A", capacity_pe=9)], "A, which is not a plant site"),
        (
            "existing_works",
            [work("sewer", "A", "P"), work("rising main", "P", "A")],
            "only one existing pipe",
        ),
    ],
)
def test_bad_layers_are_named_and_nothing_is_lost(brook, layer, rows, words):
    brook.replace(layer, rows)
    before = brook.state
    with pytest.raises(InputError, match=words):
        brook.solve("sewers")
    assert brook.state is before


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("goal", "oxygen", "needs a budget"),
        ("diameters_mm", "200 wide", "must list up to 40 numbers"),
        ("diameters_mm", "2000", "junction_depth_m must be at least 3"),
        ("min_slope", 0.5, "must not exceed sewers.max_slope"),
        ("trench_d", -5000, "no cost"),
    ],
)
def test_settings_that_conflict_are_named(brook, name, value, words):
    brook.set({f"sewers.{name}": value})
    assert words in brook.missing("sewers")[0]


@pytest.mark.parametrize(
    ("sizes", "words"), [((20_000, 9_000), "can treat 29,000 PE"), ((20_000, 20_000), "overloads")]
)
def test_too_little_capacity_is_infeasible(brook, outfall, sizes, words):
    change_rows(brook, "plant_sites", {at: {"max_pe": size} for at, size in enumerate(sizes)})
    reply = outfall("solve", brook.path, "sewers", "--json")
    assert (reply.code, reply.json["status"], reply.json["plants"]) == (3, "infeasible", [])
    assert words in reply.json["message"]


def test_a_standard_or_budget_out_of_reach_gives_the_best_found(brook):
    cheapest = brook.solve("sewers")
    brook.set({"sewers.do_min_mg_l": 8.9})
    run = brook.solve("sewers")
    assert run.status == "infeasible"
    assert run.summary["best_found"]["min_do_mg_l"] >= cheapest.summary["min_do_mg_l"]
    assert f"reaches {str(run.summary['best_found']['min_do_mg_l'])[:4]} mg/L" in run.message
    brook.set({"sewers.goal": "oxygen", "sewers.budget": 1000})
    assert f"cheapest found costs {int(cheapest.objective) + 1:,}" in brook.solve("sewers").message


def test_the_cheapest_plan_needs_no_river(brook):
    cost = brook.solve("sewers").objective
    brook.delete("tables", "river", "reaches")
    run = brook.solve("sewers")
    assert (run.objective, run.summary["min_do_mg_l"]) == (cost, None)
    assert [chart.title for chart in view_of(run).charts] == ["Cost", "Long section, A → P", "Depth, A → P"]
    for tool in ("oxygen-front", "low-flow"):
        with pytest.raises(InputError, match="needs the river's reaches"):
            brook.use_tool(tool)


def test_existing_works_are_reused_and_locks_are_kept(brook):
    brook.set({"sewers.sewer_upkeep": 0, "sewers.trench_c": 50_000})
    assert plants(brook.solve("sewers")) == {"P": 30_000, "Q": 8_000}
    brook.replace("existing_works", [work("sewer", "P", "Q")])
    run = brook.solve("sewers")
    assert plants(run) == {"Q": 38_000}
    assert [(row["from"], row["diameter_mm"]) for row in run.tables["sewers"] if row["existing"]] == [
        ("P", 500)
    ]
    add_row(brook, "existing_works", work("plant", "P", capacity_pe=100, locked=True))
    assert "P" in plants(brook.solve("sewers"))
    brook.replace("existing_works", [work("rising main", "B", "A", locked=True)])
    assert plants(brook.solve("sewers")) == {"P": 38_000}


def test_a_site_may_have_its_own_effluent(brook):
    usual = brook.solve("sewers").summary["min_do_mg_l"]
    change_rows(brook, "plant_sites", {at: {"effluent_ammonia_mg_l": 40} for at in (0, 1)})
    assert brook.solve("sewers").summary["min_do_mg_l"] < usual - 0.5


def test_growth_and_industry_add_to_the_load(brook):
    brook.set({"sewers.growth": 1, "sewers.design_years": 20})
    change_rows(brook, "towns", {1: {"growth_percent": 0, "industry_m3_d": 150, "industry_bod_kg_d": 120}})
    run = brook.solve("sewers")
    assert [row["population"] for row in run.tables["served_towns"]] == [36_606, 10_000]
    assert sum(row["flow_m3_d"] for row in run.tables["built_plants"]) == pytest.approx(46_606 * 0.15 * 1.2)


@pytest.mark.parametrize(
    ("name", "limit", "level"), [("ammonia", 1.5, "nitrifying"), ("phosphorus", 0.3, "nutrient removal")]
)
def test_a_nutrient_standard_buys_the_treatment_that_it_needs(brook, name, limit, level):
    brook.set({f"sewers.{name}_max_mg_l": limit, "sewers.level": "any"})
    run = brook.solve("sewers")
    assert max(run.summary["plants"], key=lambda row: row["population"])["level"] == level
    assert max(row[f"{name}_mg_l"] for row in run.tables["river_profile"]) <= limit
    brook.set({"sewers.level": "secondary"})
    assert f"keeps the {name} standard" in brook.solve("sewers").message
    brook.set({f"sewers.{name}_max_mg_l": 0.01})
    assert f"Clean water already fails the {name} standard" in brook.solve("sewers").message


def test_a_standard_binds_only_where_effluent_reaches(brook):
    brook.set({"sewers.clean_saturation": 20, "sewers.do_min_mg_l": 5, "sewers.level": "any"})
    run = brook.solve("sewers")
    assert (list(plants(run)), run.summary["do_profile"][0]["km"]) == (["Q"], pytest.approx(16.7, abs=0.1))
    assert "Clean water already fails the DO standard of 5" in run.warnings[0]
    brook.set({"sewers.whole_river": True})
    assert brook.solve("sewers").status == "infeasible"


def test_a_branch_and_a_sea_outfall_from_tables_alone(brook):
    channel = {"from_km": 0, "velocity_m_s": 0.1, "depth_m": 1}
    brook.replace("river", [{"id": "Main"}, {"id": "Beck", "into": "Main", "into_km": 10}])
    reaches = [
        {"id": "1", "river": "Main", "to_km": 22},
        {"id": "2", "river": "Beck", "to_km": 5, "catchment_km2": 60},
    ]
    brook.replace("reaches", [channel | row for row in reaches])
    change_rows(brook, "plant_sites", {0: {"river": "Beck", "river_km": 1}, 1: {"river": "sea"}})
    brook.replace("sewer_links", [{"from": start, "to": end} for start, end in ("AP", "BQ")])
    run = brook.solve("sewers")
    assert run.tables["river_profile"][-1]["flow_m3_s"] == pytest.approx(0.2 + 0.3 + 30_000 * 0.18 / 86_400)
    assert [
        min(row["km"] for row in run.summary["do_profile"] if row["river"] == name)
        for name in ("Beck", "Main")
    ] == [1, 10]
    assert brook.use_tool("low-flow").summary["cases"][0]["min_do_mg_l"] == pytest.approx(
        run.summary["min_do_mg_l"]
    )
    change_rows(brook, "river", {0: {"into": "Beck", "into_km": 1}})
    with pytest.raises(InputError, match="flow into each other"):
        brook.solve("sewers")


def test_a_link_may_have_a_course_and_a_profile_or_neither(brook, tmp_path):
    (tmp_path / "links.csv").write_text("from,to\nA,P\nB,Q\n")
    brook.import_file("sewer_links", tmp_path / "links.csv")
    straight = brook.solve("sewers").tables["sewers"][0]
    course = shapely.LineString([(0.02, 0.001), (0.03, 0.01), (0.02, 0.02)])
    links = [{"from": "A", "to": "P", "geometry": course}, {"from": "B", "to": "Q"}]
    brook.replace("sewer_links", links)
    bent = brook.solve("sewers").tables["sewers"][0]
    assert (straight["km"], bent["km"]) == pytest.approx((2.1, 3.06), abs=0.01)
    assert (bent["kind"], bent["geometry"].equals(course)) == ("gravity", True)
    change_rows(brook, "sewer_links", {0: {"profile_m": "0 150; 1000 170; 3060 100"}})
    assert brook.solve("sewers").tables["sewers"][0]["kind"] == "pumped"
    with pytest.raises(InputError, match="chainages that rise"):
        change_rows(brook, "sewer_links", {0: {"profile_m": "0 150; 0 170"}})


def test_a_no_go_area_bars_links_and_says_when_it_cuts_a_town_off(brook):
    brook.replace("no_go", [{"id": "Fen", "geometry": shapely.box(0.08, -0.01, 0.09, 0.01)}])
    assert plants(brook.solve("sewers")) == {"P": 30_000, "Q": 8_000}
    add_row(brook, "no_go", {"id": "Quarry", "geometry": shapely.box(0.14, 0.008, 0.16, 0.012)})
    assert brook.missing("sewers")[0].startswith("The no_go area Quarry cuts B off")


def test_a_slow_rising_main_is_warned_of(brook):
    change_rows(brook, "towns", {1: {"population": 100, "elevation_m": 20}})
    brook.set({"sewers.on_site_max_pe": 0})
    run = brook.solve("sewers")
    (main,) = (row for row in run.tables["sewers"] if row["from"] == "B")
    assert main["retention_h"] == pytest.approx(0.007854 * 1000 * main["main_km"] / (18 / 24), rel=1e-3)
    assert "may turn septic, in the rising main of B → Q" in run.warnings[-1]


def test_a_scenario_that_drops_a_site_drops_its_links(brook):
    add_row(brook, "sewer_links", {"from": "B", "to": "A"})
    brook.put_scenario(Scenario(name="No Q", planner="sewers", switched_off={"plant_sites": ("Q",)}))
    assert plants(brook.solve("sewers", scenario="No Q")) == {"P": 38_000}


def test_a_time_limit_still_gives_a_plan_and_an_early_cancel_none(brook):
    assert brook.solve("sewers", time_limit_s=1e-6).status == "feasible"
    control = Control()
    control.cancel()
    with pytest.raises(CancelledError):
        brook.solve("sewers", control=control)


@pytest.mark.parametrize("command", ["solve STUDY sewers", "tool STUDY oxygen-front"])
def test_a_negative_seed_is_refused(outfall, brook, command):
    reply = outfall(*(brook.path if word == "STUDY" else word for word in command.split()), "--seed", -1)
    assert (reply.code, reply.err) == (2, "Error: The seed must be at least 0, not -1.\n")


def test_an_existing_sewer_that_seems_to_run_uphill_is_believed(brook):
    brook.replace("existing_works", [work("sewer", "Q", "P")])
    run = brook.solve("sewers")
    assert run.status != "infeasible"
    assert sum("do not run downhill" in warning for warning in run.warnings) == 1
