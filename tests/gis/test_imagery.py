"""Background images whose metadata would draw them wrongly, or not at all."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
import rasterio
from rasterio.shutil import copy as copy_raster

from gis.errors import GisError
from gis.imagery import image_bounds, read_image

BOX = (2.0, 41.0, 2.2, 41.2)
RED = [200, 40, 40]


def photo(folder, fourth):
    grid = {"width": 600, "height": 600, "transform": rasterio.transform.from_bounds(*BOX, 600, 600)}
    bands = {"count": 4, "dtype": "uint8", "photometric": "RGB", "alpha": "YES"}
    with rasterio.open(path := folder / "photo.tif", "w", crs="EPSG:4326", **grid, **bands) as raster:
        raster.write(np.array([np.broadcast_to(value, (600, 600)) for value in (*RED, fourth)], np.uint8))
    return path


def tiles(folder, *statements):
    copy_raster(photo(folder, 255), path := folder / "tiles.mbtiles", driver="MBTiles")
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript(";".join(statements))
    return path


def colour(path, side=8, across=0.5):
    return read_image(path, "EPSG:4326", BOX, (side, side))[side // 2, int(side * across)].tolist()


def test_near_infrared_is_not_opacity(tmp_path):
    assert colour(photo(tmp_path, 60)) == [*RED, 255]


def test_true_opacity_is_kept(tmp_path):
    path = photo(tmp_path, np.repeat([0, 255], 300))
    assert [colour(path, across=share)[3] for share in (0.2, 0.8)] == [0, 255]


@pytest.mark.parametrize("side", [8, 900])
def test_zoom_levels_that_have_no_tiles_are_not_used(tmp_path, side):
    stated = "UPDATE metadata SET value = {} WHERE name = '{}zoom'"
    assert colour(tiles(tmp_path, stated.format(0, "min"), stated.format(18, "max")), side) == [*RED, 255]


def test_rows_that_count_from_the_north_are_refused(tmp_path):
    with pytest.raises(GisError, match="xyz scheme"):
        image_bounds(tiles(tmp_path, "UPDATE tiles SET tile_row = (1 << zoom_level) - 1 - tile_row"))


def test_a_scheme_that_is_stated_wrongly_does_no_harm(tmp_path):
    assert colour(tiles(tmp_path, "INSERT INTO metadata VALUES ('scheme', 'xyz')")) == [*RED, 255]
