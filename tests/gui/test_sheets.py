from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from pyproj import Geod, Transformer
from PySide6.QtCore import QPointF

from gui.map.grid import grid_lines
from gui.page.layout import compose
from study.core.errors import InputError
from study.reporting.layouts import PLAIN_LAYOUT

pytestmark = pytest.mark.usefixtures("qapp")
ENTRIES = {
    "client": "County Water",
    "project": "Sludge strategy",
    "drawing_number": "C-001",
    "revision": "P02",
    "drawn_by": "A. B.",
    "checked_by": "C. D.",
}


@pytest.fixture
def solved(example):
    study = example("valley")
    study.solve("codigestion")
    return study


@pytest.mark.parametrize("shape", ["paper=A3", "paper=A4", "orientation=portrait"])
def test_a_title_block_says_what_was_entered_and_keeps_the_legend(outfall, solved, tmp_path, shape):
    pairs = [f"--page={key}={value}" for key, value in ENTRIES.items()]
    outfall("export", solved.path, tmp_path / "map.svg", "--crs=EPSG:25831", f"--page={shape}", *pairs)
    text = " ".join(" ".join(ElementTree.parse(tmp_path / "map.svg").getroot().itertext()).split())
    wanted = [*ENTRIES.values(), "Checked by", "EPSG:25831", "Legend", "000 m", "000 on A"]
    assert [words for words in wanted if words not in text] == []


def test_an_entry_that_would_crowd_out_the_map_is_refused():
    with pytest.raises(InputError, match="Client has 200 characters"):
        PLAIN_LAYOUT.changed({"client": "x" * 200})


@pytest.mark.parametrize("code", [25831, 2154, 3857, 2263])
def test_the_grid_lies_where_its_labels_say_and_the_scale_stays_true(solved, code):
    """Web Mercator stretches the ground, and EPSG:2263 is in feet and made for New York."""
    layout = PLAIN_LAYOUT.changed({"crs": f"EPSG:{code}"})
    page = compose(solved, solved.latest_plan(), layout)
    viewport, projection = page.viewport, page.picture.projection

    def degrees(pixel):
        return projection.inverse(viewport.to_ground(QPointF(*pixel)))[0].tolist()

    lines = grid_lines(viewport, projection, layout.system)
    assert len(lines) >= 5
    for line in lines:
        value = float("".join(word for word in line.label.split() if not word.isalpha()))
        xy = Transformer.from_crs(4326, code, always_xy=True).transform(*degrees(line.points[20]))
        assert np.abs(np.subtract(xy, value)).min() < 0.1
    ground_m = Geod(ellps="WGS84").inv(*degrees((0, 0)), *degrees((300, 400)))[2]
    assert ground_m == pytest.approx(500 * viewport.metres_per_pixel, rel=0.002)


def test_a_png_is_placed_in_the_users_system(outfall, solved, tmp_path):
    outfall("export", solved.path, tmp_path / "map.png", "--crs=EPSG:25831", "--page=client=County Water")
    site = solved.rows("digesters")[0]
    xy = Transformer.from_crs(4326, 25831, always_xy=True).transform(site["lon"], site["lat"])
    with rasterio.open(tmp_path / "map.png") as image:
        assert (image.crs.to_epsg(), next(image.sample([xy]))[:3].tolist()) == (25831, [0x00, 0x9E, 0x73])
