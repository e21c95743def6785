"""How existing sewers are joined to each other, and how a plan joins them."""

import pytest
import shapely

from study.importing.choices import ImportChoices
from study.planners.register.pipes import pipework_of
from study.planners.sewers.existing import pipes_of

METRE = 1 / 111_195


def at(east_m, north_m=0):
    return {"lon": east_m * METRE, "lat": north_m * METRE}


def sewer(key, *points, **cells):
    return {"id": key, "geometry": shapely.LineString([tuple(at(*p).values()) for p in points]), **cells}


def joined(study):
    return {pipe.row["id"]: (pipe.start.id, pipe.end.id) for pipe in pipework_of(study.inputs()).pipes}


def test_a_towns_network_does_not_collapse_onto_it(study):
    study.replace("towns", [{"id": "Town", "population": 100, **at(0)}])
    study.replace("existing_plants", [{"id": "Works", "capacity_pe": 500, **at(1000)}])
    study.replace("plant_sites", [{"id": "Mapped", **at(900)}])
    study.replace(
        "existing_sewers",
        [sewer("a", (20, 0), (200, 0)), sewer("b", (100, 90), (202, 0)), sewer("c", (200, 1), (900, 0))],
    )
    assert joined(study) == {"a": ("Town", "J1"), "b": ("J2", "J1"), "c": ("J1", "Works")}


def test_named_manholes_keep_their_names_however_close(study):
    ends = [{"from": "M1", "to": "M2"}, {"from": "M2", "to": "M3"}, {"from": "M3", "to": "M1-1"}]
    rows = [sewer("a", (0, 0), (50, 0)), sewer("b", (50, 0), (52, 0)), sewer("c", (52, 0), (90, 0))]
    study.replace("existing_sewers", [row | end for row, end in zip(rows, ends, strict=True)])
    assert list(joined(study).values()) == [(end["from"], end["to"]) for end in ends]


def test_a_sewer_takes_the_inverts_of_its_manholes_and_twins_are_one(study):
    study.replace("nodes", [{"id": "A", "invert_m": 9, **at(0)}, {"id": "B", "invert_m": 8, **at(80)}])
    twin = sewer("a", (1, 0), (79, 0), diameter_mm=300, to_invert_m=8.2)
    study.replace("existing_sewers", [twin, twin | {"id": "b"}])
    ((start, end, row),) = pipes_of(study.inputs())
    assert (start, end, row["from_invert_m"], row["to_invert_m"]) == ("A", "B", 9, 8.2)
    assert row["diameter_mm"] == pytest.approx(389, abs=0.5)


@pytest.mark.parametrize("layer", ["existing_sewers", "existing_works"])
def test_a_plan_joins_a_real_network(study, shared, layer):
    (model,) = (shared / "data" / "bellinge").glob("*.inp")
    for name in (layer, "nodes", "plant_sites"):
        study.import_file(name, model, ImportChoices(crs="EPSG:25832"))
    conduits = model.read_text("latin-1").partition("[CONDUITS]")[2].partition("[")[0].splitlines()
    names = {line.split()[0] for line in conduits if line.strip() and not line.startswith(";")}
    assert len(names) == 1015
    assert names <= {row["id"] for row in study.rows(layer)}
    (manhole,) = (row for row in study.rows("nodes") if row["id"] == "G60R282")
    position = {"lon": manhole["lon"], "lat": manhole["lat"] + 20 * METRE}
    study.replace("towns", [{"id": "New", "population": 300, "elevation_m": 24, **position}])
    if layer == "existing_works":
        study.replace("sewer_links", [{"from": "New", "to": "G60R282"}])
    sewers = study.solve("sewers", time_limit_s=2).tables["sewers"]
    assert [row["from"] for row in sewers if not row["existing"]] == ["New"]
    assert len(sewers) > 3
