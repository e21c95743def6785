"""Pipes and manholes as utilities keep them, in GIS layers, drawings and SWMM models. All are invented."""

import json

import ezdxf
import pytest

from study.catalogue import LAYERS
from study.core.errors import InputError
from tests.study.importing.layers import REFERENCE, asked, cautions, column, load, paste, positions

WORKS, SEWERS, NODES = LAYERS["existing_works"], LAYERS["existing_sewers"], LAYERS["nodes"]
UTM, EAST, NORTH = "EPSG:32631", 500_000, 4_649_776.22
"""That point is at 3°E, 42°N."""
STEP_M = 82.7
"""A thousandth of a degree east, there."""


def lines(folder, *properties):
    features = [
        {
            "type": "Feature",
            "properties": each,
            "geometry": {
                "type": "LineString",
                "coordinates": [[3 + (at + end) / 1000, 42] for end in (0, 1)],
            },
        }
        for at, each in enumerate(properties)
    ]
    (path := folder / "pipes.geojson").write_text(json.dumps({"features": features}))
    return path


def ends(rows):
    return [(row["from"], row["to"]) for row in rows]


def test_lines_end_on_the_manholes_that_are_there(study, tmp_path):
    path = lines(tmp_path, {"DN": 250}, {"DN": 300, "to": "Works", "Type": "Force main"})
    with pytest.raises(InputError, match=r"(?s)within 25 m of its start.*Import the manholes"):
        study.import_file("existing_works", path)
    study.replace("nodes", [{"id": f"M{n}", "lon": 3.00002 + n / 1000, "lat": 42} for n in range(3)])
    notes = study.import_file("existing_works", path)
    assert ends(study.rows("existing_works")) == [("M0", "M1"), ("M1", "Works")]
    assert [row["kind"] for row in study.rows("existing_works")] == ["sewer", "rising main"]
    assert any("two ends was taken as a sewer" in note for note in notes)
    study.import_file("sewer_links", path)
    assert ends(study.rows("sewer_links")) == [("M0", "M1"), ("M1", "Works")]


def test_a_row_with_neither_an_end_nor_a_capacity_is_given_no_kind():
    result = paste("id,from,to,capacity_pe\nA,P,,900\nB,P,Q,\nC,P,,\n", WORKS)
    assert [row["kind"] for row in result.rows] == ["plant", "sewer"]
    assert result.rejected == ("row 4 (C): kind is blank",)


@pytest.mark.parametrize(
    ("header", "length", "km"),
    [
        ("Length", STEP_M, STEP_M / 1000),
        ("Length", 271, 0.0826),
        ("Length", 0.09, 0.09),
        ("Length (km)", STEP_M, STEP_M),
        ("length_km", STEP_M, STEP_M),
    ],
)
def test_a_length_with_no_unit_takes_the_one_that_fits_its_line(tmp_path, header, length, km):
    result = load(lines(tmp_path, {"from": "A", "to": "B", header: length}), LAYERS["sewer_links"])
    assert column(result, "length_km") == [pytest.approx(km, rel=1e-3)]


@pytest.mark.parametrize(
    ("headers", "choices", "ground"),
    [
        ("Elevation,MaxDepth", {}, [102.5, None]),
        ("Invert level,Depth", {}, [102.5, None]),
        ("Elevation (ft),Max Depth", {}, [31.242, None]),
        ("Elevation,Depth", {}, [100, 99]),
        ("Rim,MaxDepth", {}, [100, 99]),
        ("Elevation,MaxDepth", {"columns": {"Elevation": "elevation_m"}}, [100, 99]),
    ],
)
def test_the_ground_at_a_manhole(headers, choices, ground):
    assert column(paste(f"Name,{headers}\nJ1,100,2.5\nJ2,99,0\n", NODES, **choices), "elevation_m") == ground


@pytest.fixture
def drawing(tmp_path):
    document = ezdxf.new()
    document.blocks.new("MH").add_circle((0, 0), 0.5)
    space = document.modelspace()
    for number in (0, 1):
        block = space.add_blockref("MH", (EAST + 100 * number, NORTH), {"layer": "SEWER"})
        block.add_attrib("ID", f"MH{number}")
        block.add_attrib("RIM", f"40{number}.5")
        space.add_text(f"label {number}", dxfattribs={"layer": "SEWER", "insert": (EAST, NORTH + 5)})
    space.add_line((EAST, NORTH, 398), (EAST + 100, NORTH, 397), {"layer": "SEWER"})
    corners = [(EAST, NORTH), (EAST + 200, NORTH), (EAST + 200, NORTH + 200), (EAST, NORTH + 200)]
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": "PLOTS"})
    space.add_lwpolyline(corners[:3], dxfattribs={"layer": "PLOTS"})
    document.saveas(tmp_path / "binary.dxf", fmt="bin")
    document.saveas(path := tmp_path / "plan.dxf")
    return path


@pytest.mark.parametrize("name", ["plan.dxf", "binary.dxf"])
def test_blocks_are_points_with_their_attributes(drawing, name):
    result = load(drawing.with_name(name), NODES, crs=UTM, sheet="sewer")
    assert (column(result, "id"), column(result, "elevation_m")) == (["MH0", "MH1"], [400.5, 401.5])
    assert positions(result)[0] == pytest.approx((3, 42))
    assert "2 labels and 1 line" in cautions(result)


def test_the_cad_layer_is_asked_for_and_heights_are_inverts(drawing):
    assert asked(load(drawing, SEWERS, crs=UTM)) == ["sheet"]
    (pipe,) = load(drawing, SEWERS, crs=UTM, sheet="SEWER").accepted()
    assert (pipe["from_invert_m"], pipe["to_invert_m"]) == (398, 397)
    assert len(load(drawing, SEWERS, crs=UTM, sheet="all layers").accepted()) == 3
    assert len(load(drawing, REFERENCE, crs=UTM, sheet="PLOTS").accepted()) == 2


def test_a_closed_polyline_is_an_area_and_an_open_one_is_named(drawing):
    result = load(drawing, LAYERS["fields"], crs=UTM, sheet="PLOTS", skip_rejected=True)
    (field,) = column(result, "geometry")
    assert field.area * 111_100 * STEP_M * 1000 == pytest.approx(40_000, rel=0.01)
    assert result.rejected == ("row 2 (2): is a line, and this layer needs a point or a polygon",)


def test_a_drawing_that_is_cut_short_is_refused(drawing):
    drawing.write_bytes(drawing.read_bytes()[:-3000])
    with pytest.raises(InputError, match="cut short"):
        load(drawing, NODES, crs=UTM)


def test_a_sheet_that_cannot_be_chosen_is_told_of(tmp_path):
    assert "'SEWER' was not used" in cautions(load(lines(tmp_path, {}), SEWERS, sheet="SEWER"))


@pytest.mark.parametrize(
    "text",
    [
        "COMPOUNDCURVE((2 42,3 42),CIRCULARSTRING(3 42,3.5 42.5,4 42))",
        "SRID=4326;CircularString Z (3 42 1,3.5 42.5 1,4 42 1)",
    ],
)
def test_a_curve_in_well_known_text_is_a_line(text):
    (line,) = column(paste(f'id,WKT\nR,"{text}"\n', LAYERS["river"]), "geometry")
    assert (line.coords[-1], line.bounds[3]) == ((4, 42), pytest.approx(42.5, abs=0.001))
    assert len(line.coords) > 20


def test_text_that_is_no_shape_is_refused():
    assert "not a shape" in paste("id,WKT\nR,CIRCULARSTRING(3 42)\n", LAYERS["river"]).rejected[0]


MODEL = f"""[OPTIONS]
FLOW_UNITS LPS
LINK_OFFSETS {{offsets}}
[JUNCTIONS]
A 10 3
B 9 3
C 8 3
D 7 3
E 6 3
[OUTFALLS]
Works 5 FREE
Brook 5 FREE
[CONDUITS]
AB A B 100 0.013 {{offset}} *
CB C B 100 0.013 0 0
DC D C 100 0.013 0 0
last E Works 100 0.013 0 0
[ORIFICES]
throttle D E SIDE 0 0.65
[WEIRS]
overflow E Brook TRANSVERSE 1 1.8
[COORDINATES]
B {EAST} {NORTH}
C {EAST + 100} {NORTH}
[VERTICES]
CB {EAST + 70} {NORTH + 5}
CB {EAST + 30} {NORTH + 5}
"""


@pytest.mark.parametrize(("offsets", "offset"), [("DEPTH", 0.5), ("ELEVATION", 10.5)])
def test_a_swmm_model_fills_the_register_with_courses_and_inverts(tmp_path, offsets, offset):
    (path := tmp_path / "town.inp").write_text(MODEL.format(offsets=offsets, offset=offset))
    result = load(path, SEWERS, crs=UTM)
    rows = result.accepted()
    assert ends(rows) == [("A", "B"), ("B", "C"), ("C", "D"), ("E", "Works"), ("D", "E")]
    assert [(row["from_invert_m"], row["to_invert_m"]) for row in rows[:2]] == [(10.5, 9), (9, 8)]
    eastings = [lon for lon, _ in rows[1]["geometry"].coords]
    assert (eastings, len(eastings)) == (sorted(eastings), 4)
    assert "Turned 'CB' and 'DC'" in cautions(result)
    assert "Left out the weirs, orifices and outlets 'overflow'" in cautions(result)
