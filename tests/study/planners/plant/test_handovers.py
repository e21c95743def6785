import lzma
from pathlib import Path

import pytest

from outfall import Study
from study.reporting.presenting import view_of


def test_the_river_gets_the_simulated_effluent_of_the_papers_design(example):
    study = example("valley")
    study.set({"plant.gap": 0.3})
    run, site = study.solve("plant", "decomposition"), study.rows("plant_sites")[0]["id"]

    def handed(**parameters):
        study.use_tool("plant-to-sewers", {"site": site, **parameters})
        return study.rows("plant_sites")[0]["effluent_ammonia_mg_l"]

    simulated, claimed = run.summary["simulated"]["averages"], run.summary["averages"]
    assert handed() == round(simulated["effluent"]["ammonia_mg_l"], 2) > 30
    assert handed(simulated=False) == round(claimed["effluent"]["ammonia_mg_l"], 2) < 20
    assert run.is_doubtful


def test_a_run_of_format_1_is_shown_with_its_true_sludge_age(tmp_path):
    packed = Path(__file__).parents[2] / "storage/format_1.gpkg.xz"
    (tmp_path / "saved.gpkg").write_bytes(lzma.decompress(packed.read_bytes()))
    view = view_of(Study(tmp_path / "saved.gpkg").latest_plan("plant"))
    (rows,) = [sheet.rows for sheet in view.sheets if sheet.layer.name == "plant_operation"]
    assert min(row["volume_over_waste_days"] for row in rows) == pytest.approx(7, rel=0.01)
    assert max(row["sludge_age_days"] for row in rows) < 2
    assert "was not simulated" in view.notes[0]
