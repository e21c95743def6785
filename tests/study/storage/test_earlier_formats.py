"""A study saved by a release opens, whole, in every later one.

Each `format_N.gpkg.xz` is the invented valley as that format saved it, with runs of many kinds. Never
regenerate one: when the format changes, add a file for the new version and a migration for the old.
"""

import lzma
from pathlib import Path

import pytest

from outfall import Study
from study import catalogue
from study.core.origins import origins_of
from study.reporting.layouts import layouts_of
from study.reporting.presenting import view_of
from study.storage.tables import FORMAT_VERSION


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def version(request):
    return request.param


@pytest.fixture
def saved(version, tmp_path):
    packed = Path(__file__).with_name(f"format_{version}.gpkg.xz")
    (tmp_path / "saved.gpkg").write_bytes(lzma.decompress(packed.read_bytes()))
    return Study(tmp_path / "saved.gpkg")


def test_its_inputs_scenarios_and_layouts_are_whole(saved, version):
    counts = {"digesters": 3, "towns": 14, "influent": 3, "ref_parish": 1}
    counts |= {
        1: {"sewer_links": 164, "fields": 30},
        2: {"sewer_links": 189, "fields": 90},
        3: {"existing_plants": 12, "obligations": 6, "fields": 90},
    }[version]
    assert {layer: len(saved.rows(layer)) for layer in counts} == counts
    assert saved.faults() == []
    assert "Quiet roads" in saved.state.scenarios
    assert layouts_of(saved.state)["Poster"].paper == "A3"
    assert {origin.planner for origin in origins_of(saved.state)} == {"sewers", "plant", "codigestion"}


def test_every_run_can_be_shown_and_its_plans_are_current(saved):
    assert len({run.kind for run in saved.runs}) >= 11
    assert [run.kind for run in saved.runs if not view_of(run).sheets] == []
    plans = [saved.latest_plan(name) for name in ("sewers", "plant", "codigestion", "biosolids")]
    assert [saved.changes_since(plan) for plan in plans] == [[]] * 4


def test_it_routes_on_its_own_roads(saved):
    before = saved.routes().tables["routes"]
    saved.set({"truck.width_m": 2.5})
    assert [row["km"] for row in saved.routes().tables["routes"]] == pytest.approx(
        [row["km"] for row in before]
    )


def test_only_a_plant_that_was_simulated_is_said_to_be(saved, version):
    run = saved.latest_plan("plant")
    finding = catalogue.planner("plant").conclude(run, view_of(run))
    assert ("In steady-state simulation" in repr(finding)) == (version > 1)
