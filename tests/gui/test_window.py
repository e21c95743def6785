import sqlite3
import time
from contextlib import closing

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtWidgets import QLabel

from gui.launch import FaultReporter
from gui.manual import Manual
from gui.panels.lists import LayerList
from optimisation.codigestion import exact
from optimisation.monitor import Monitor
from outfall import Study
from resources.valley.osm import write_osm
from resources.valley.region import make_region
from study.core.views import Sheet
from study.export.spreadsheets import write_csv
from study.planners.codigestion.layers import DIGESTERS, GENERATORS


def test_from_a_new_study_to_an_exported_map(user, example, tmp_path):
    valley = example("valley")
    valley.replace("existing_plants", [])
    valley.set({"codigestion.digestate_is_spread": True})
    write_osm(make_region(), tmp_path / "roads.osm.pbf")
    user.answer_file_dialog(tmp_path / "mine")
    user.click("New study…")
    user.wait()
    assert user.sees("The Generators layer is empty")
    assert not user.find("Solve").isEnabled()
    user.answer_file_dialog(tmp_path / "roads.osm.pbf")
    user.click("Import roads")
    user.wait()
    for layer in (GENERATORS, DIGESTERS):
        write_csv(Sheet(layer, valley.rows(layer.name)), tmp_path / "table.csv")
        user.answer_file_dialog(tmp_path / "table.csv")
        user.click(f"Import {layer.name}")
        user.preview()
        user.confirm()
    user.step(2)
    user.type_into("codigestion.olr_max", "3")
    user.click("Solve")
    user.wait()
    assert user.sees("Proven optimal")
    assert Study(tmp_path / "mine.gpkg").latest_plan().objective == pytest.approx(
        valley.solve("codigestion").objective
    )
    user.export_map(tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_an_example_opens_solved_from_the_start_page(user):
    user.click("Besòs, one digester")
    user.wait()
    assert user.sees("163.722")
    assert user.workspace.table.model.layer.name == "flows"


def test_selection_is_linked_across_map_table_and_chart(user, example):
    study = example("valley")
    study.solve("codigestion")
    user.open(study)
    user.click_map(user.on_map(study.rows("digesters")[1]))
    table = user.workspace.table
    assert user.session.focus.selection == (("digesters", "R2"),)
    assert {table.model.key_at(index.row()) for index in table.view.selectedIndexes()} == {
        ("digesters", "R2")
    }
    user.click_cell(2, "id")
    assert user.session.focus.selection == (("digesters", "R3"),)
    plot = user.workspace.chart.sheet.plot
    user.qtbot.mouseClick(
        plot.viewport(), user.LEFT, pos=plot.mapFromScene(plot.getViewBox().mapViewToScene(QPoint(0, 10)))
    )
    assert user.session.focus.selection == (("digesters", "R1"),)


def test_a_bad_setting_is_explained_and_not_saved(user, example):
    study = user.open(example("besos"))
    user.step(2)
    user.type_into("codigestion.cod_n_max", "-4")
    assert user.sees("Highest COD/N must be at least 0")
    user.click("Solve")
    assert (study.settings["codigestion.cod_n_max"], study.runs, user.window.tasks.busy) == (60, [], False)


def test_an_infeasible_plan_names_the_limits(user, example):
    study = example("valley")
    study.set({"codigestion.hrt_min_days": 90})
    user.open(study)
    user.click("Solve")
    user.wait()
    assert user.sees("Shortest retention (90 d) at R1")


@pytest.fixture
def _endless_search(monkeypatch):
    """A solver that finds its plan at once, and then goes on until it is stopped."""
    real = exact.solve

    def solve(problem, options, monitor):
        result = real(problem, options, Monitor())
        monitor.offer(result.flows_m3_d)
        while not monitor.should_stop():
            time.sleep(0.01)
        return result

    monkeypatch.setattr(exact, "solve", solve)


@pytest.mark.usefixtures("_endless_search")
def test_cancel_keeps_the_best_plan_so_far(user, example):
    study = user.open(example("besos"))
    user.click("Solve")
    user.step(4)
    user.qtbot.waitUntil(lambda: user.sees("The best plan so far"), timeout=60_000)
    user.click("Cancel")
    user.wait()
    assert user.session.run is study.latest_plan()
    assert study.latest_plan().objective == pytest.approx(163.7219, abs=1e-4)


@pytest.mark.usefixtures("_endless_search")
def test_closing_during_a_run_keeps_its_plan(user, example):
    study = user.open(example("besos"))
    user.click("Solve")
    user.qtbot.waitUntil(lambda: user.session.run is not None, timeout=60_000)
    user.window.close()
    assert Study(study.path).latest_plan().summary["flows"]


def test_a_file_that_is_no_study_is_refused(user, tmp_path):
    (tmp_path / "notes.gpkg").write_text("These are not the tables that you are looking for.")
    user.window.open_study(tmp_path / "notes.gpkg")
    assert "is not an Outfall study" in user.read_message()
    assert user.workspace is None


def test_an_unforeseen_fault_is_logged_and_shown_once(user):
    reporter = FaultReporter(user.window)
    for _ in range(3):
        reporter.report(KeyError, KeyError("lost"), None)
    assert str(reporter.path) in user.read_message()
    assert "KeyError: 'lost'" in reporter.path.read_text()
    assert user.find("New study…").isEnabled()


def test_markup_in_a_name_is_shown_as_text(user, example):
    study = example("besos")
    study.replace("digesters", [study.rows("digesters")[0] | {"name": "<b>bold</b>"}])
    study.solve("codigestion")
    user.open(study)
    (heading,) = [
        each for each in user.window.findChildren(QLabel) if "<b>bold</b>" in each.text() and each.isVisible()
    ]
    assert heading.textFormat().name == "PlainText"


def test_unticking_a_layer_takes_it_off_the_map(user, example):
    user.open(example("valley"))
    layers = user.window.findChild(LayerList)
    (item,) = layers.findItems("Digesters", Qt.MatchFlag.MatchStartsWith)
    box = layers.visualItemRect(item)
    user.qtbot.mouseClick(layers.viewport(), user.LEFT, pos=QPoint(box.left() + 12, box.center().y()))
    user.wait()
    assert "digesters" not in [layer.name for layer in user.workspace.map.frame.picture.scene.shown]
    assert (
        layers.findItems("Digesters", Qt.MatchFlag.MatchStartsWith)[0].checkState() == Qt.CheckState.Unchecked
    )


def test_the_manual_opens_at_the_planner_in_use_and_follows_its_links(user, example):
    user.open(example("besos"))
    user.menu("Manual")
    reader = user.window.findChild(Manual).reader
    assert reader.toPlainText().startswith("Co-digestion")
    reader.anchorClicked.emit(QUrl("reference.md#page-layout"))
    assert reader.toPlainText().startswith("Columns, settings and tools")
    assert reader.verticalScrollBar().value() > 0


def test_a_run_that_cannot_be_drawn_does_not_keep_the_study_shut(user, example):
    study = example("besos")
    run = study.solve("codigestion")
    with closing(sqlite3.connect(study.path)) as db, db:
        db.execute(f"ALTER TABLE run{run.id}_flows DROP COLUMN m3_d")
    with user.qtbot.captureExceptions() as faults:
        user.open(study)
    assert (len(faults), user.session.run, user.workspace.table.model.rowCount()) == (1, None, 19)
