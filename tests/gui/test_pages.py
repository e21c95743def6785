import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import docx
import numpy as np
import pytest
import rasterio
from pyproj import Geod, Transformer
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QListWidget
from python_calamine import CalamineWorkbook

from gui.map.furniture import scale_bar
from gui.map.labels import place_labels
from gui.page.layout import compose
from outfall import Study
from study import editing
from study.reporting.layouts import PLAIN_LAYOUT, layouts_of

pytestmark = pytest.mark.usefixtures("qapp")
AWKWARD = '=HYPERLINK("x") <b>&amp;</b> </text>'


@pytest.fixture
def solved(example):
    study = example("valley")
    study.solve("codigestion")
    return study


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from poppler-utils")
    return " ".join(subprocess.check_output(["pdftotext", pdf, "-"], text=True).split())


@pytest.mark.parametrize(
    "changes",
    [{}, {"paper": "A3", "orientation": "portrait"}, {"paper": "Letter", "scale": 50_000, "dpi": 300}],
)
def test_the_printed_scale_bar_matches_the_ground(outfall, solved, tmp_path, changes):
    """Measured in the exported pixels, and placed on the ellipsoid through the world file by GDAL."""
    layout = PLAIN_LAYOUT.changed(changes)
    outfall(
        "export",
        solved.path,
        tmp_path / "map.png",
        *(f"--page={key}={value}" for key, value in changes.items()),
    )
    page = compose(solved, solved.latest_plan(), layout)
    metres, bar = scale_bar(page.viewport)
    bar.translate(page.map_rect.topLeft())
    zoom = layout.dpi / 120
    with rasterio.open(tmp_path / "map.png") as image:
        assert (image.width, image.height) == tuple(
            round(side / 25.4 * layout.dpi) for side in layout.size_mm
        )
        row, first = round(bar.center().y() * zoom), round((bar.left() - 4) * zoom)
        dark = np.flatnonzero(
            image.read()[:3, row, first : round((bar.right() + 4) * zoom)].max(axis=0) < 140
        )
        ends = [image.xy(row, first + column) for column in (dark[0], dark[-1])]
        to_degrees = Transformer.from_crs(image.crs, 4326, always_xy=True).transform
    ground_m = Geod(ellps="WGS84").inv(*to_degrees(*ends[0]), *to_degrees(*ends[1]))[2]
    assert ground_m == pytest.approx(metres, rel=0.01)
    if layout.scale:
        assert ground_m / ((dark[-1] - dark[0]) / layout.dpi * 0.0254) == pytest.approx(
            layout.scale, rel=0.001
        )


def test_the_world_file_puts_a_digester_on_its_symbol(outfall, solved, tmp_path):
    outfall("export", solved.path, tmp_path / "map.png")
    site = solved.rows("digesters")[0]
    with rasterio.open(tmp_path / "map.png") as image:
        xy = Transformer.from_crs(4326, image.crs, always_xy=True).transform(site["lon"], site["lat"])
        assert next(image.sample([xy]))[:3].tolist() == [0x00, 0x9E, 0x73]


def test_labels_neither_collide_nor_leave_the_map(solved):
    page = compose(solved, solved.latest_plan(), PLAIN_LAYOUT)
    labels = place_labels(page.viewport, page.picture.features.all, None, [])
    assert len(labels) > 30
    assert all(page.viewport.rect.contains(label.box) for label in labels)
    assert not [
        (a.text, b.text) for at, a in enumerate(labels) for b in labels[:at] if a.box.intersects(b.box)
    ]


def test_a_pdf_is_vector_and_says_what_a_map_must(outfall, solved, tmp_path):
    editing.change_rows(solved, "generators", {0: {"volume_m3_d": 1}})
    reply = outfall(
        "export", solved.path, tmp_path / "map.pdf", "--page", "chart=blend", "--page", "grid=yes"
    )
    text = text_of(tmp_path / "map.pdf")
    wanted = ("The Averne valley", "Legend", "5 km", "OpenStreetMap", "Blend profile", "2.40°E", "Scale 1:")
    assert [words for words in wanted if words not in text] == []
    assert "Out of date: generators changed" in text
    assert "Out of date" in reply.err
    assert b"/Subtype /Image" not in (tmp_path / "map.pdf").read_bytes()


def test_users_text_stays_text_in_every_format(outfall, solved, tmp_path):
    solved.set({"study.title": AWKWARD})
    editing.change_rows(solved, "digesters", {0: {"name": AWKWARD}})
    solved.solve("codigestion")
    for name in ("map.svg", "plan.xlsx", "report.docx"):
        assert outfall("export", solved.path, tmp_path / name).code == 0
    outfall("export", solved.path, tmp_path / "plan.csv", "--table", "blends")
    assert AWKWARD in [text.strip() for text in ElementTree.parse(tmp_path / "map.svg").getroot().itertext()]
    assert (
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Blends").to_python()[1][1]
        == AWKWARD
    )
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert "'=HYPERLINK" in (tmp_path / "plan.csv").read_text("utf-8")
    assert docx.Document(tmp_path / "report.docx").paragraphs[0].text == AWKWARD


@pytest.mark.parametrize("name", ["map.png", "map.pdf", "report.docx", "plan.xlsx"])
def test_a_file_that_is_open_elsewhere_is_left_intact(outfall, solved, tmp_path, monkeypatch, name):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / name).write_text("earlier")

    def refuse(draft, target):
        raise PermissionError

    monkeypatch.setattr("pathlib.Path.replace", refuse)
    reply = outfall("export", solved.path, folder / name)
    assert (reply.code, "open in another program" in reply.err) == (2, True)
    assert [(each.name, each.read_text()) for each in folder.iterdir()] == [(name, "earlier")]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("absent/map.png", "no folder"),
        ("map.jpg", "End it in .png"),
        ("map.png --page paper=A9", "paper must be A4, A3 or Letter"),
        ("map.png --page extent=3,2,1,0", "The extent needs degrees"),
        ("map.png --page chart=pie", "no chart 'pie'"),
        ("plan.gpkg --crs EPSG:99999", "'EPSG:99999' is not a coordinate system"),
        ("report.docx --crs EPSG:25831", "not for a report"),
        ("map.png --dpi 9000", "dpi must be at most"),
        ("map.png --layout Poster", "no layout 'Poster'"),
        ("map.png --report", "A report is a .pdf or a .docx"),
        ("report.pdf --sections sumary", "no section 'sumary'. Choose among body"),
        ("report.pdf --sections sewers", "nothing to put in a report of sewers"),
        ("map.png --pick day=1", "no 'day' to pick"),
    ],
)
def test_a_bad_export_names_the_cause(outfall, solved, monkeypatch, tmp_path, words, named):
    monkeypatch.chdir(tmp_path)
    reply = outfall("export", solved.path, *words.split())
    assert (reply.code, named in reply.err) == (2, True), reply.err
    assert [each.name for each in tmp_path.iterdir()] == ["valley.gpkg"]


def test_a_layout_and_its_logo_are_kept_in_the_study(outfall, solved, tmp_path):
    logo = QImage(60, 20, QImage.Format.Format_RGB32)
    logo.fill("#ff00ff")
    logo.save(str(tmp_path / "logo.png"))
    outfall("layout", solved.path, "Poster", "paper=A3", "dpi=60", "--logo", tmp_path / "logo.png")
    outfall("export", solved.path, tmp_path / "map.png", "--layout", "Poster")
    page = QImage(str(tmp_path / "map.png"))
    assert (page.width(), page.pixelColor(940, 36).name()) == (992, "#ff00ff")


def test_the_layout_dialog_previews_exports_and_remembers(user, solved, tmp_path):
    user.open(solved)
    user.tool("Export map…")
    preview = user.dialog.preview
    user.qtbot.waitUntil(lambda: preview.image.width() > preview.image.height() > 0)
    user.choose("orientation", "portrait")
    user.qtbot.waitUntil(lambda: preview.image.width() < preview.image.height())
    user.click("As in the window")
    user.answer_file_dialog(tmp_path / "map.svg")
    user.confirm()
    kept = layouts_of(Study(solved.path).state)["Default"]
    assert (kept.orientation, kept.bounds) == ("portrait", pytest.approx(user.workspace.map.bounds, abs=1e-5))
    assert (tmp_path / "map.svg").exists()


def test_the_window_writes_the_report_and_copies_map_and_chart(user, solved, tmp_path):
    user.open(solved)
    user.menu("Export a report…")
    sections = user.dialog.findChild(QListWidget)
    sections.findItems("Appendix: Inputs", Qt.MatchFlag.MatchExactly)[0].setCheckState(
        Qt.CheckState.Unchecked
    )
    user.answer_file_dialog(tmp_path / "report.pdf")
    user.confirm()
    text = text_of(tmp_path / "report.pdf")
    assert ("How it was solved" in text, ". Inputs" in text) == (True, False)
    user.menu("Copy the map")
    digester = user.on_map(solved.rows("digesters")[0])
    assert QApplication.clipboard().image().pixelColor(digester).name() == "#009e73"
    user.click("Copy the chart")
    assert QApplication.clipboard().image().width() >= 1440
