"""What the import dialogs offer: warnings, daily means, a clip, and the columns of a layer of roads."""

import pytest

from gui.commands import roads
from tests.gis.networks import Sketch, lonlat
from tests.study.importing.test_roads import BYPASS, write


def test_warnings_stand_out_and_a_log_can_be_averaged(user, study, tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "Time,Flow,COD\n1 Mar 2024 0:00,1000,400\n1 Mar 2024 12:00,3000,200\n"
    )
    user.open(study)
    user.workspace.commands.files.import_path(path, "influent")
    user.preview()
    assert user.sees("'Flow' names no unit")
    user.find("Daily means").click()
    user.preview()
    user.confirm()
    assert [row["cod_mg_l"] for row in user.session.study.rows("influent")] == [250]


def test_a_large_extract_is_offered_a_clip(user, study, tmp_path, monkeypatch):
    monkeypatch.setattr(roads, "OFFER_CLIP_ABOVE_BYTES", 1)
    study.replace("generators", [dict(zip(("id", "lon", "lat"), ("W", *lonlat(0, 0)), strict=True))])
    user.open(study)
    path = Sketch(tmp_path, A=(0, 0), B=(20, 0), C=(60, 0)).road("ABC").write()
    user.workspace.commands.files.import_path(path)
    user.confirm()
    assert user.session.study.state.assets["roads"].facts["road_km"] == pytest.approx(20, abs=0.1)


def test_a_layer_of_lines_is_previewed_as_roads(user, study, tmp_path):
    user.open(study)
    user.workspace.commands.files.import_path(write(tmp_path / "a.gpkg", [BYPASS], KAT=["primary"]), "roads")
    user.preview()
    user.choose("Column KAT", "Road class")
    user.preview()
    user.confirm()
    assert "no turn restrictions" in user.read_message()
    assert user.session.study.state.assets["roads"].facts["road_km"] == pytest.approx(8, abs=0.1)


def test_a_file_with_no_positions_is_offered_as_an_update_and_its_words_are_mapped(user, study, tmp_path):
    study.replace("generators", [{"id": name, "lon": 2.0, "lat": 41.0} for name in ("Mill", "Dairy")])
    (path := tmp_path / "wastes.csv").write_text("Name,Type\nDAIRY,xyz\nMill,sludge\n")
    user.open(study)
    user.workspace.commands.files.import_path(path, "generators")
    user.preview()
    user.choose("Word xyz", "cheese whey")
    user.preview()
    user.click_answer("update those rows")
    user.preview()
    user.confirm()
    rows = user.session.study.rows("generators")
    assert [(row["id"], row["waste_type"], row["lon"]) for row in rows] == [
        ("Mill", None, 2.0),
        ("Dairy", "cheese whey", 2.0),
    ]
