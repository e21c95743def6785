import csv
import json
import subprocess
import sys
from pathlib import Path

import pyogrio
import pytest
from python_calamine import CalamineWorkbook

ROOT = Path(__file__).parents[2]


def test_malta_from_new_to_export(outfall, shared, tmp_path):
    study, case = tmp_path / "malta.gpkg", shared / "cases/malta"
    assert outfall("new", study).code == 0
    assert outfall("import", study, "roads", shared / "data/osm/malta.osm.pbf").code == 0
    for layer in ("generators", "digesters"):
        assert outfall("import", study, layer, case / f"{layer}.csv").code == 0
    routes = outfall("routes", study, "--json").json["routes"]
    assert len(routes) == 19 * 3
    assert {route["from"] for route in routes if route["km"] is None} == {"W8", "C7"}
    assert all("ferry" in route["reason"] for route in routes if route["km"] is None)
    assert all(1 <= route["social_impact"] <= 3 and route["return_km"] > 0 for route in routes if route["km"])
    solved = outfall("solve", study, "codigestion", "--json")
    assert (solved.code, solved.json["status"]) == (0, "optimal")
    assert not {"W8", "C7"} & {flow["from"] for flow in solved.json["flows"]}
    assert "W8 is unreachable" in solved.err
    assert outfall("export", study, tmp_path / "map.pdf").code == 0
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_solve_prints_the_fixed_keys(outfall, example):
    answer = outfall("solve", example("valley").path, "codigestion", "--json").json
    assert {"status", "objective", "bound", "seconds"} <= set(answer)
    assert {"from", "to", "m3_d", "trips_per_month"} <= set(answer["flows"][0])
    blend = {"id", "biogas_nm3_d", "hrt_days", "olr", "cod_n", "alkalinity_mg_l", "toxicity_mg_l"}
    assert blend <= set(answer["digesters"][0])


def test_no_plan_exits_3_and_names_the_limits(outfall, example):
    path = example("valley").path
    outfall("set", path, "codigestion.cod_n_min=25", "codigestion.industrial_max_m3_d=0")
    reply = outfall("solve", path, "codigestion", "--json")
    assert (reply.code, reply.json["status"], reply.json["objective"]) == (3, "infeasible", None)
    assert "cod_n_min (25)" in reply.err
    assert "industrial_max_m3_d (0 m³/d)" in reply.err


def test_set_lists_changes_clears_and_restores(outfall, study):
    outfall("set", study.path, "truck.weight_t=26", "codigestion.toxicity_max=none", "routing.ferries=yes")
    listing = outfall("set", study.path).out
    assert all(
        line in listing for line in ("truck.weight_t=26 ", "toxicity_max=none", "routing.ferries=true")
    )
    assert outfall("set", study.path, "truck.weight_t=default", "--json").json["truck.weight_t"] == 32


def test_show_gives_points_as_lon_and_lat(outfall, example):
    (row,) = outfall("show", example("besos").path, "digesters", "--json").json
    assert (row["id"], row["lon"], row["lat"], row["spare_m3_d"]) == ("R1", 2.2718, 41.5692, 141)


FILES = {
    "no_id.csv": "volume_m3_d,cod_mg_l\n5,9000\n",
    "negative.csv": "id,volume_m3_d\nA,5\nB,-5\n",
    "twice.csv": "id,volume_m3_d\nA,5\nA,6\n",
    "cut.osm": '<osm version="0.6"><node id="1" lat="1" lo',
    "bare.osm": '<osm version="0.6"><node id="1" lat="1" lon="1"/></osm>',
}


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("import STUDY generators no_id.csv", "no_id.csv has no column for id"),
        ("import STUDY generators negative.csv", "negative.csv, row 3 (B): volume_m3_d must be at least 0"),
        ("import STUDY generators twice.csv", "row 3 (A): duplicate id"),
        ("import STUDY generator twice.csv", "Did you mean generators"),
        ("import STUDY roads absent.osm.pbf", "absent.osm.pbf"),
        ("import STUDY roads cut.osm", "cut.osm"),
        ("import STUDY roads bare.osm", "bare.osm"),
        ("import STUDY roads bare.osm --clip 1,2,3", "--clip"),
        ("set STUDY truck.height_m=4 truck.weight_t=-1", "truck.weight_t must be above 0"),
        ("set STUDY objective=biogas", "Did you mean codigestion.objective"),
        ("set STUDY codigestion.objective", "KEY=VALUE"),
        ("set STUDY codigestion.step_m3=nan", "finite"),
        ("solve STUDY codigestion --solver magic", "no solver 'magic'"),
        ("solve STUDY codigestion --time-limit 0", "time limit must be above 0"),
        ("solve STUDY codigestion --scenario O9", "no scenario 'O9'"),
        ("solve absent.gpkg codigestion", "no study at"),
        ("export STUDY map.png", "outfall solve"),
        ("new STUDY", "already exists"),
        ("new other.gpkg --example atlantis", "no example 'atlantis'"),
        ("new nowhere/other.gpkg", "no folder"),
        ("tool STUDY find-plants", "no OSM extract"),
    ],
)
def test_bad_input_exits_2_names_the_cause_and_changes_nothing(outfall, example, monkeypatch, words, named):
    path = example("besos").path
    monkeypatch.chdir(path.parent)
    for name, text in FILES.items():
        Path(name).write_text(text)
    before = path.read_bytes(), set(Path().iterdir())
    reply = outfall(*(path if word == "STUDY" else word for word in words.split()))
    assert (reply.code, reply.out) == (2, "")
    assert named in reply.err
    assert (path.read_bytes(), set(Path().iterdir())) == before


def test_results_export_as_data(outfall, example, tmp_path):
    study = example("valley")
    total = sum(flow["m3_d"] for flow in study.solve("codigestion").summary["flows"])
    for suffix in ("csv", "xlsx", "geojson", "gpkg"):
        assert outfall("export", study.path, tmp_path / f"plan.{suffix}").code == 0
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert sum(float(row["m3_d"]) for row in csv.DictReader(file)) == total
    headings, *rows = (
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Flows").to_python()
    )
    assert sum(row[headings.index("Volume (m³/d)")] for row in rows) == total
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert sum(each["properties"].get("m3_d", 0) for each in features) == total
    assert pyogrio.read_dataframe(tmp_path / "plan.gpkg", layer="flows")["m3_d"].sum() == total


def test_an_export_never_replaces_the_study(outfall, example):
    study = example("besos")
    study.solve("codigestion")
    assert "the study itself" in outfall("export", study.path, study.path).err


def test_help_loads_nothing_heavy():
    script = "import sys, cli.app; print(*{'numpy', 'PySide6', 'pydantic', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == ""


def test_with_no_display_the_demo_solves_prints_and_draws(outfall, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gui.system.display_problem", lambda: "There is no display.")
    reply = outfall("demo")
    assert reply.code == 0
    assert "There is no display" in reply.err
    assert "Proven optimal" in reply.out
    assert (tmp_path / "valley.png").read_bytes().startswith(b"\x89PNG")
