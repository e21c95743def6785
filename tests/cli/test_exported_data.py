import csv
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pyogrio
import pytest
import shapely
from pyproj import Transformer
from python_calamine import CalamineWorkbook

from study.core.errors import InputError
from study.core.views import Feature, LegendItem, MapLayer
from study.export.looks import styled_sheets
from study.reporting.coordinates import system_named
from study.reporting.styles import set_style


@pytest.fixture
def solved(example):
    study = example("valley")
    study.solve("codigestion")
    return study


def test_every_format_puts_a_digester_at_the_same_easting_and_northing(outfall, solved, tmp_path):
    """EPSG:3035 lists its northing first."""
    site = solved.rows("digesters")[0]
    north, east = Transformer.from_crs(4326, 3035).transform(site["lat"], site["lon"])
    found = []
    for suffix in ("gpkg", "geojson", "csv", "xlsx"):
        reply = outfall("export", solved.path, tmp_path / f"a.{suffix}", "--crs=EPSG:3035", "--table=blends")
        assert (reply.code, "Warning" in reply.err) == (0, False)
    for frame in (pyogrio.read_dataframe(tmp_path / name, layer=0) for name in ("a.gpkg", "a.geojson")):
        assert frame.crs.to_epsg() == 3035
        found.append(frame.geometry[0].coords[0])
    row = next(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    headings, cells, *_ = CalamineWorkbook.from_path(tmp_path / "a.xlsx").get_sheet_by_index(0).to_python()
    found += [
        (float(row["x"]), float(row["y"])),
        (cells[headings.index("X (m)")], cells[headings.index("Y (m)")]),
    ]
    assert found == [pytest.approx((east, north), abs=0.001)] * 4


def test_a_line_in_csv_has_its_ends_and_its_course(outfall, solved, tmp_path):
    outfall("export", solved.path, tmp_path / "flows.csv", "--crs", "25831")
    outfall("export", solved.path, tmp_path / "degrees.gpkg")
    wanted = pyogrio.read_dataframe(tmp_path / "degrees.gpkg", layer="flows").to_crs(25831).geometry[0]
    row = next(csv.DictReader((tmp_path / "flows.csv").read_text("utf-8-sig").splitlines()))
    assert shapely.from_wkt(row["wkt"]).equals_exact(wanted, 0.001)
    ends = [float(row[name]) for name in ("start_x", "start_y", "end_x", "end_y")]
    assert ends == pytest.approx([*wanted.coords[0], *wanted.coords[-1]], abs=0.001)


@pytest.mark.parametrize("crs", ["EPSG:99999", "metres", "EPSG:5783", "EPSG:4978", ""])
def test_what_is_no_map_system_is_refused(crs):
    with pytest.raises(InputError, match="not a coordinate system"):
        system_named(crs)


@pytest.mark.parametrize(
    ("crs", "place", "doubt"),
    [
        ("EPSG:25832", (13.8, 48.6), ""),
        ("EPSG:4326", (-170, -40), ""),
        ("EPSG:3460", (-179.9, -16.8), "datum shift"),
        ("EPSG:25832", (-75, 40), "outside the area"),
        ("EPSG:27700", (-1, 52), "datum shift"),
    ],
)
def test_a_doubtful_system_is_warned_of(crs, place, doubt):
    assert [doubt in each for each in system_named(crs).doubts(*place)] == [True] * bool(doubt)


def test_a_geopackage_styles_every_feature_as_the_user_did(outfall, solved, tmp_path):
    set_style(solved, "digesters", {"colour": "#ff0080"})
    outfall("export", solved.path, path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as db:
        styles = dict(db.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    assert {"flows", "blends"} <= set(styles)
    assert "map_existing_plants" not in styles  # This plan's map hides them.
    for name, qml in styles.items():
        classes = {each.get("value") for each in ElementTree.fromstring(qml).iter("category")}
        assert classes == set(pyogrio.read_dataframe(path, layer=name)["map_legend"])
    colour = ElementTree.fromstring(styles["blends"]).find(".//Option[@name='color']")
    assert colour.get("value") == "255,0,128,255"


def test_a_class_is_not_named_after_one_sample_size():
    line = shapely.LineString([(0, 0), (1, 1)])
    legend = [
        LegendItem("Sewer, 100 mm", "line", "#000000", 1),
        LegendItem("DO 7 to 8", "line", "#0000ff", 1),
    ]
    features = [Feature(line, size=4), Feature(line, colour="#0000ff")]
    (styled,) = styled_sheets([], [MapLayer("a", "A", features, "line", "#000000", legend=legend)], True)
    assert list(styled.looks) == ["Sewer", "DO 7 to 8"]
