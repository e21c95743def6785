import numpy as np
import pytest
import rasterio
import shapely
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QImage
from rasterio.shutil import copy as copy_raster
from rasterio.transform import from_bounds

from gis.terrain.grid import Terrain
from outfall import Study, export
from study.core.state import TERRAIN, Asset

Key = Qt.Key


@pytest.fixture
def valley(user, example):
    return user.open(example("valley"))


def draw(user, *pixels):
    for pixel in pixels:
        user.click_map(pixel)
    user.qtbot.keyClick(user.workspace.map, Key.Key_Return)


def corners(user, shape):
    return [user.on_map({"lon": lon, "lat": lat}) for lon, lat in shapely.get_coordinates(shape)]


def test_a_field_is_drawn_reshaped_and_undone_and_a_crossed_one_is_refused(user, valley):
    user.choose_planner("Biosolids")
    user.click_entry("Layers", "Fields")
    user.tool("Draw a line or an area")
    canvas, before = user.workspace.map, valley.state
    canvas.zoom(60)
    user.wait()
    square = [QPoint(300, 100), QPoint(400, 100), QPoint(400, 200), QPoint(300, 200)]
    draw(user, *(square[at] for at in (0, 1, 3, 2)))
    assert "crosses itself near latitude" in user.read_message()
    assert valley.state is before
    for _ in range(2):
        user.qtbot.keyClick(canvas, Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    draw(user, *square[2:])
    user.wait()
    drawn = Study(valley.path).rows("fields")[-1]
    assert corners(user, drawn["geometry"]) == [*square, square[0]]

    user.tool("Reshape")
    user.wait()
    user.drag_map(square[0], -30, -20)
    user.wait()
    user.drag_map(QPoint(400, 150), 40, 0)
    user.wait()
    user.qtbot.mouseClick(canvas, Qt.MouseButton.RightButton, pos=square[3])
    user.wait()
    wanted = [QPoint(270, 80), square[1], QPoint(440, 150), square[2], QPoint(270, 80)]
    assert corners(user, valley.rows("fields")[-1]["geometry"]) == wanted
    user.drag_map(square[1], -60, 150)
    assert "crosses itself" in user.read_message()
    for _ in range(3):
        user.tool("Undo")
    assert valley.rows("fields")[-1] == drawn


def test_a_link_snaps_to_its_towns_and_adding_sites_to_it_is_refused(user, valley):
    user.choose_planner("Sewers")
    user.click_entry("Layers", "Candidate links")
    user.tool("Add sites")
    before = valley.state
    user.click_map(QPoint(300, 200))
    assert "“Candidate links” holds shapes" in user.read_message()
    user.tool("Draw a line or an area")
    towns = sorted(valley.rows("towns"), key=lambda row: row["lon"])
    west, east = (user.on_map(row) + QPoint(2, 1) for row in (towns[0], towns[-1]))
    draw(user, west, QPoint(330, 12))
    assert "start and end on a site" in user.read_message()
    assert valley.state is before
    draw(user, east)
    link = Study(valley.path).rows("sewer_links")[-1]
    assert (link["from"], link["to"], len(link["geometry"].coords)) == (towns[0]["id"], towns[-1]["id"], 3)
    assert link["geometry"].coords[0] == (towns[0]["lon"], towns[0]["lat"])


def test_finding_measuring_and_a_style_that_the_study_keeps(user, valley):
    canvas, site = user.workspace.map, valley.rows("digesters")[1]

    def distance_from_centre(row):
        user.wait()
        return (user.on_map(row) - canvas.rect().center()).manhattanLength()

    user.type_into("Find", "r2")
    assert (user.session.focus.selection, distance_from_centre(site) <= 2) == ((("digesters", "R2"),), True)
    town = valley.rows("towns")[4]
    user.type_into("Find", f"{town['lon']:.6f}, {town['lat']:.6f}")
    assert distance_from_centre(town) <= 2
    user.type_into("Find", "Atlantis")
    assert "Nothing on the map is called" in user.window.statusBar().currentMessage()

    user.tool("Measure")
    draw(user, QPoint(20, 300), QPoint(120, 300), QPoint(120, 400))
    side_m, words = 100 * canvas.viewport.metres_per_pixel, user.window.statusBar().currentMessage().split()
    assert (float(words[1]), words[2]) == (pytest.approx(2 * side_m / 1000, 2e-3), "km")
    assert (float(words[5]), words[6]) == (pytest.approx(side_m**2 / 2e4, 2e-3), "ha")

    user.pick_for_entry("Layers", "Digesters", "Style…")
    for name, text in (("colour", "red"), ("size_percent", "200"), ("opacity_percent", "50")):
        user.find(name).setText(text)
    user.choose("label", "Tank volume")
    user.confirm()
    assert user.sees("A colour is written like")
    user.find("colour").setText("#ff0000")
    user.confirm()
    user.open(valley)
    (placed,) = user.workspace.map.frame.picture.features.with_keys([("digesters", "R2")])
    assert (placed.size, placed.feature.label) == (26, f"{site['volume_m3']:,.0f}")
    colour = user.workspace.map.frame.image.pixelColor(user.on_map(site))
    # Half-opaque red, over the purple of the plant that the digester stands at.
    assert 200 < colour.red() < 240
    assert colour.green() < 60


def write_image(path, bounds, crs="EPSG:4326"):
    """Magenta in the west, and cyan in the east."""
    pixels = np.full((3, 256, 256), 255, np.uint8)
    pixels[1, :, :128] = pixels[0, :, 128:] = 0
    placed = {"crs": crs, "transform": from_bounds(*bounds, 256, 256)}
    with rasterio.open(path, "w", "GTiff", 256, 256, 3, dtype="uint8", **placed) as file:
        file.write(pixels)
    return path


def share_of(image, colour):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return (np.frombuffer(image.constBits(), np.uint32) == QColor(colour).rgb()).mean()


def test_backgrounds_are_drawn_and_printed_and_bad_ones_are_explained(user, valley, tmp_path):
    def add(path):
        user.answer_file_dialog(path)
        user.menu("Add a background image…")
        user.wait()

    def halves():
        image = user.workspace.map.frame.image
        west, east = (
            image.copy(x, 0, image.width() // 3, image.height()) for x in (0, 2 * image.width() // 3)
        )
        return [round(share_of(half, each)) for half in (west, east) for each in ("magenta", "cyan")]

    bounds = user.workspace.map.bounds
    add(write_image(tmp_path / "plain.tif", bounds, crs=None))
    assert "plain.tif has no coordinate system" in user.read_message()
    add(photo := write_image(tmp_path / "photo.tif", bounds))
    assert halves() == [1, 0, 0, 1]
    valley.solve("codigestion")
    export(valley, tmp_path / "map.png", page={"dpi": 60})
    assert share_of(QImage(tmp_path / "map.png"), "magenta") > 0.1

    copy_raster(photo, tmp_path / "tiles.mbtiles", driver="MBTiles")
    photo.unlink()
    user.open(valley)
    assert "photo.tif is missing" in user.read_message()
    assert halves() == [0, 0, 0, 0]
    user.pick_for_entry("Layers", "photo.tif", "Remove")
    add(tmp_path / "tiles.mbtiles")
    assert halves() == [1, 0, 0, 1]
    user.click_entry("Layers", "tiles.mbtiles", tick=True)

    # A ridge that runs north, lit from the north-west.
    levels_m = np.tile(3000 - 120 * np.abs(np.linspace(-25, 25, 51)), (40, 1))
    ridge = Asset.of(Terrain(bounds, levels_m).to_bytes())
    valley.journal.change("add terrain", lambda state: state.updated(assets={TERRAIN: ridge}))
    user.click_entry("Layers", "Basemap", tick=True)
    user.click_entry("Layers", "Hillshade", tick=True)
    shaded = user.workspace.map.frame.image
    west, east = (shaded.pixelColor(shaded.width() * fifth // 5, 8).lightness() for fifth in (1, 4))
    assert west > east + 20
    user.click_entry("Layers", "Contours", tick=True)
    lined = user.workspace.map.frame.image
    crossed = np.array([lined.pixel(x, 8) != shaded.pixel(x, 8) for x in range(lined.width())], int)
    assert 2 * 10 <= (np.diff(crossed) == 1).sum() <= 2 * 30
