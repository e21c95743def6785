import geopandas
import pytest
import shapely

from optimisation.sewers.river import Inflow, Water
from study.core.jobs import Control, Job
from study.core.state import BASEMAP
from study.core.views import Focus
from study.export import export_data
from study.planners.haulage.roads import basemap_of
from study.planners.sewers.receiving import Receiving
from study.planners.sewers.watercourse import Season
from study.reporting.presenting import view_of
from tests.study.planners.sewers.checks import run_swmm


def test_una_shows_the_conflict_between_cost_and_oxygen(una):
    assert sum(row["population"] for row in una.rows("towns")) == 823_032
    assert [len(una.rows(name)) for name in ("towns", "plant_sites", "reaches")] == [38, 10, 11]
    cheapest, budget, clean = (una.solve("sewers", scenario=name).summary for name in ("", "Budget", "DO 7"))
    assert cheapest["cost"] < budget["cost"] <= 150e6 < clean["cost"]
    assert cheapest["min_do_mg_l"] < budget["min_do_mg_l"] < 7 <= clean["min_do_mg_l"]
    chart = view_of(una.runs[2], Focus(overlays=(una.runs[0],))).charts[0]
    assert [series.name for series in chart.series] == ["Run 3 · DO 7", "Run 1", "Discharges"]
    assert [mark.label for mark in chart.marks[:4]] == ["Chata", "Pirangi", "Jacuípe", "Standard: 7"]
    assert chart.marks[-1].y == clean["min_do_mg_l"]
    assert len(chart.series[0].track) == len(chart.series[0].x)


def test_una_meets_the_standard_for_less_if_treatment_is_a_choice(una):
    fixed, chosen = (una.solve("sewers", scenario=name).summary for name in ("DO 7", "DO 7, any level"))
    assert {row["level"] for row in fixed["plants"]} == {"secondary"}
    assert "nitrifying" in {row["level"] for row in chosen["plants"]}
    assert chosen["cost"] < 0.9 * fixed["cost"]
    assert chosen["min_do_mg_l"] >= 7


def test_the_drawing_holds_the_pipes_at_their_inverts(brook, tmp_path):
    run = brook.solve("sewers")
    export_data(run, tmp_path / "plan.dxf")
    drawing = geopandas.read_file(tmp_path / "plan.dxf")
    pipes = drawing[drawing["Layer"].isin(["SEWERS", "RISING_MAINS"])]
    assert pipes.length.sum() / 1000 == pytest.approx(run.summary["sewer_km"], rel=0.01)
    assert pipes.geometry.iloc[0].coords[0][2] == pytest.approx(run.tables["sewers"][0]["start_invert_m"])
    assert {"PLANTS", "SECTION_PIPES"} <= set(drawing["Layer"])
    assert "EPSG:32631" in " ".join(drawing["Text"].dropna())


def test_the_command_gives_the_fixed_keys_and_they_add_up(example, outfall):
    valley = example("valley")
    valley.set({"sewers.chains": 6, "sewers.effort": 0.5})
    plan = outfall("solve", valley.path, "sewers", "--json").json
    assert 0.9 * plan["cost"] < plan["bound"] <= plan["objective"] == plan["cost"]
    assert plan["cost"] == pytest.approx(plan["sewer_cost"] + plan["pump_cost"] + plan["plant_cost"])
    assert plan["min_do_mg_l"] == min(point["do_mg_l"] for point in plan["do_profile"])
    assert sum(row["population"] for row in plan["plants"]) == sum(
        row["population"] for row in valley.rows("towns")
    )
    assert {"T1", "T2", "T3"} <= {row["id"] for row in plan["plants"]}
    assert plan["verdict"].endswith("among these candidates")
    lakes = shapely.union_all(
        [shapely.polygons(ring) for ring in basemap_of(valley.state.assets[BASEMAP]).areas["water"]]
    )
    assert not any(row["geometry"].intersects(lakes) for row in valley.rows("sewer_links"))
    assert plan["sewer_km"] > 0 < plan["pump_stations"]


def test_each_point_of_the_front_is_a_whole_plan(una):
    run = una.use_tool("oxygen-front", {"steps": 3})
    rows = run.tables["oxygen_front"]
    for column in ("cost", "min_do_mg_l"):
        assert [row[column] for row in rows] == sorted({row[column] for row in rows})
    assert rows[0]["min_do_mg_l"] < 7 < rows[-1]["min_do_mg_l"]
    for at in (0, len(rows) - 1):
        sheets = {sheet.layer.name: sheet.rows for sheet in view_of(run, Focus({"plan": at})).sheets}
        assert sheets["sewer_costs"][-1]["cost"] == rows[at]["cost"]
        assert sum(row["km"] for row in sheets["sewers"]) == pytest.approx(rows[at]["sewer_km"])


def test_the_low_flow_check_opens_on_its_worst_case(brook):
    brook.set({"sewers.infiltration": 0})
    plan = brook.solve("sewers")
    brook.set({"sewers.do_min_mg_l": 7})
    run = brook.use_tool("low-flow", {"flows": "30, 100", "warmer": "5 0"})
    usual, worst = run.summary["cases"][0], run.summary["worst"]
    assert usual["min_do_mg_l"] == pytest.approx(plan.summary["min_do_mg_l"])
    assert (worst["flow_percent"], worst["warmer_c"]) == (30, 5)
    assert usual["km_below_standard"] < worst["km_below_standard"] <= 22
    assert min(view_of(run).charts[0].series[0].y) == worst["min_do_mg_l"] < usual["min_do_mg_l"]
    assert "before changes to sewers.do_min_mg_l" in run.warnings[0]


def test_swmm_carries_the_una_plan_without_flooding(una, tmp_path):
    una.solve("sewers")
    flooded, error, outflow = run_swmm(una, tmp_path)
    assert not flooded
    assert abs(error) < 2
    assert outflow == pytest.approx(823_032 * 150 * 1.8 / 86_400, rel=0.02)


def test_awkward_ids_stay_harmless_in_swmm(brook, tmp_path):
    ids = {"A": 'x\n[FILES]\nSAVE OUTFLOWS "a"', "B": "São; Bento", "P": "SAO BENTO", "Q": "北"}
    for layer in ("towns", "plant_sites"):
        brook.replace(layer, [row | {"id": ids[row["id"]]} for row in brook.rows(layer)])
    brook.replace(
        "sewer_links", [{end: ids[row[end]] for end in ("from", "to")} for row in brook.rows("sewer_links")]
    )
    brook.set({"sewers.peak_factor": 1.8, "sewers.infiltration": 0})
    brook.solve("sewers")
    assert run_swmm(brook, tmp_path)[2] == pytest.approx(38_000 * 150 * 1.8 / 86_400, rel=0.02)
    assert "[FILES]" not in (text := (tmp_path / "plan.inp").read_text("utf-8"))
    assert "\n;São  Bento\nSao_Bento" in text


def test_effluent_keeps_the_channel_full_in_a_drought(brook):
    receiving = Receiving(Job(brook.inputs(), Control(), "sewers", "low-flow"))
    above, below = receiving.model(Season(0.25, 0, (Inflow(5, 0.1, Water()),)))[0].reaches
    assert (above.velocity_m_s, above.depth_m) == pytest.approx((0.1 * 0.25**0.5, 0.25**0.3))
    assert (below.velocity_m_s, below.depth_m) == pytest.approx((0.1 * 0.5**0.5, 0.5**0.3))
