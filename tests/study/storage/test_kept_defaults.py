"""A study keeps the defaults that it was made with, whatever later releases make of them."""

import lzma
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from outfall import Study
from study import catalogue, tools
from study.core.schema import Field
from study.storage.migrations import defaults_of_format_1
from study.storage.tables import FORMAT_VERSION

FEE = "codigestion.gate_fee_per_m3"


@pytest.fixture
def format_1(tmp_path):
    path = tmp_path / "saved.gpkg"
    path.write_bytes(lzma.decompress(Path(__file__).with_name("format_1.gpkg.xz").read_bytes()))
    return path


def release_with(monkeypatch, setting):
    monkeypatch.setitem(catalogue.SETTINGS, setting.name, setting)


def version_of(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("SELECT value FROM outfall_meta WHERE name = 'format_version'").fetchone()[0]


def test_a_format_1_study_has_the_defaults_of_its_release(format_1):
    assert defaults_of_format_1().items() <= Study(format_1).state.defaults.items()


@pytest.mark.parametrize("planner", catalogue.PLANNERS)
def test_a_format_1_study_solves_to_the_same_result(format_1, planner):
    study = Study(format_1)
    before = study.latest_plan(planner)
    after = study.solve(planner, seed=before.seed, scenario=before.scenario)
    assert (after.solver, after.objective) == (before.solver, pytest.approx(before.objective, rel=1e-4))


def test_a_corrected_default_reaches_new_studies_alone(format_1, study, tmp_path, monkeypatch):
    release_with(monkeypatch, replace(catalogue.setting(FEE), default=99.0))
    old = Study(format_1)
    assert old.changes_since(old.latest_plan("codigestion")) == []
    assert [each.settings[FEE] for each in (old, Study(study.path))] == [15, 24.81]
    assert Study.create(tmp_path / "new.gpkg").settings[FEE] == 99
    old.set({FEE: 1})
    old.set({FEE: "default"})
    old.save_copy(tmp_path / "copy.gpkg")
    assert [Study(path).settings[FEE] for path in (format_1, tmp_path / "copy.gpkg")] == [15, 15]


def test_a_new_setting_takes_its_former_value_in_older_studies(format_1, study, tmp_path, monkeypatch):
    release_with(monkeypatch, Field("plant.margin", "Margin", default=1.5, formerly=1.0))
    studies = (Study(format_1), Study(study.path), Study.create(tmp_path / "new.gpkg"))
    assert [each.settings["plant.margin"] for each in studies] == [1.0, 1.0, 1.5]


def test_solvers_and_tools_keep_their_defaults_too(example, monkeypatch):
    path, planner, why = example("besos").path, catalogue.planner("codigestion"), tools.tool("why")
    monkeypatch.setitem(catalogue.PLANNERS, planner.name, replace(planner, solvers=planner.solvers[::-1]))
    changed = tuple(replace(each, default=3) for each in why.parameters)
    study = Study(path)
    assert study.solve("codigestion").solver == "exact"
    assert replace(why, parameters=changed).parse_parameters({}, study.state)["points"] == 11


def test_opening_leaves_the_file_alone_and_the_first_change_upgrades_it(format_1):
    before, study = format_1.read_bytes(), Study(format_1)
    assert format_1.read_bytes() == before
    study.set({"study.title": "Renamed"})
    assert version_of(format_1) == FORMAT_VERSION
    assert Study(format_1).settings == study.settings
    assert [run.created for run in Study(format_1).runs] == [run.created for run in study.runs]


def test_a_user_s_own_column_whose_name_is_now_declared_is_kept_apart(format_1):
    with closing(sqlite3.connect(format_1)) as db, db:
        db.execute("ALTER TABLE generators ADD COLUMN Waste_Type TEXT DEFAULT 'from the north yard'")
    for _ in ("as it was saved", "upgraded"):
        study = Study(format_1)
        row = study.rows("generators")[0]
        assert (row["waste_type"], row["my_Waste_Type"]) == (None, "from the north yard")
        assert study.faults() + study.changes_since(study.latest_plan("codigestion")) == []
        study.set({"study.title": "Renamed"})
