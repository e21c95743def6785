import gzip
import zipfile

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine

from gis.errors import GisError
from gis.terrain.channels import Piece
from gis.terrain.conditioning import Relief, ease, falling_bed
from gis.terrain.grid import Terrain, mosaic
from gis.terrain.raster import read_terrain
from gis.terrain.rivers import Drainage
from gis.terrain.streams import trace_streams

AREA = (2.9, 41.9, 3.2, 42.2)


def write_utm(path, levels, **more):
    """Cells of 100 m, east and south of 495 km E, 4655 km N in zone 31."""
    shape = {"height": levels.shape[0], "width": levels.shape[1], "count": 1, "dtype": levels.dtype}
    place = {"crs": "EPSG:32631", "transform": Affine(100, 0, 495_000, 0, -100, 4_655_000)}
    with rasterio.open(path, "w", "GTiff", **shape, **place | more) as raster:
        raster.write(levels, 1)
    return path


def lonlat(east_km, south_km):
    return Transformer.from_crs(32631, 4326, always_xy=True).transform(
        495e3 + 1e3 * east_km, 4655e3 - 1e3 * south_km
    )


@pytest.mark.parametrize("nodata", [-9999, None])
def test_a_projected_raster_has_small_voids_filled_and_wide_ones_left(tmp_path, nodata):
    levels = np.tile(np.arange(150, dtype=np.int16), (150, 1))
    levels[10:13, 49:52] = levels[70:, :] = -9999
    terrain = read_terrain(write_utm(tmp_path / "dem.tif", levels, nodata=nodata), AREA)
    terrain = Terrain.from_bytes(terrain.to_bytes())
    assert terrain.at([lonlat(8, 3), lonlat(5.05, 1.15)]) == pytest.approx([79.5, 50], abs=1.5)
    assert np.isnan(terrain.at([lonlat(5, 13), lonlat(-3, 3)])).all()


def test_feet_and_scales_are_converted(tmp_path):
    path = write_utm(tmp_path / "dem.tif", np.full((50, 50), 2000, np.int16))
    with rasterio.open(path, "r+") as raster:
        raster.units, raster.scales = ("ft",), (0.5,)
    assert read_terrain(path, AREA).at(lonlat(2, 2)) == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("unit", "crs", "metres", "is_guessed"),
    [
        ("dm", "EPSG:32631", 100, False),
        ("Centimetres", "EPSG:32631", 10, False),
        ("", "EPSG:32631+8228", 304.8, False),
        ("fathom", "EPSG:32631", 1000, True),
        ("", "EPSG:2248", 304.8, True),
        ("m", "EPSG:2248", 1000, False),
    ],
)
def test_the_unit_of_the_levels(tmp_path, unit, crs, metres, is_guessed):
    path, warnings = write_utm(tmp_path / "dem.tif", np.full((9, 9), 1000, np.int16), crs=crs), []
    if unit:
        with rasterio.open(path, "r+") as raster:
            raster.units = (unit,)
    terrain = read_terrain(path, (-180, -90, 180, 90), warnings.append)
    assert np.nanmedian(terrain.levels_m) == pytest.approx(metres, abs=0.01)
    assert bool(warnings) == is_guessed


def test_the_rasters_in_a_zip_are_joined(tmp_path):
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w") as archive:
        for level, west in ((10, 495_000), (20, 500_000), (30, 900_000)):
            place = Affine(100, 0, west, 0, -100, 4_655_000)
            tile = write_utm(tmp_path / "tile.tif", np.full((50, 50), level, np.int16), transform=place)
            archive.write(tile, f"dem/{level}.tif")
    terrain = read_terrain(tmp_path / "tiles.zip", AREA)
    assert terrain.at([lonlat(2, 2), lonlat(8, 2)]) == pytest.approx([10, 20])


def test_a_zipped_srtm_tile_is_placed_by_its_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "N42E003.hgt.zip", "w") as archive:
        archive.writestr("N42E003.hgt", np.tile(np.arange(1201), (1201, 1)).astype(">i2").tobytes())
    assert read_terrain(tmp_path / "N42E003.hgt.zip", AREA).at((3.1, 42.1)) == pytest.approx(120, abs=0.01)


def test_rasters_that_cannot_be_used_say_why(tmp_path):
    levels = np.ones((9, 9), np.int16)
    (tmp_path / "notes.tif").write_text("no raster")
    (tmp_path / "mosaic.vrt").write_text(
        '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand/></VRTDataset>'
    )
    for path, area, words in (
        (tmp_path / "none.tif", AREA, "There is no file"),
        (tmp_path / "notes.tif", AREA, "cannot be read"),
        (tmp_path / "mosaic.vrt", AREA, "cannot be read"),
        (write_utm(tmp_path / "bare.tif", levels, crs=None), AREA, "no coordinate system"),
        (write_utm(tmp_path / "far.tif", levels), (10, 10, 11, 11), "not where the towns are"),
    ):
        with pytest.raises(GisError, match=words):
            read_terrain(path, area)


def test_a_raster_with_no_coordinate_system_asks_for_one(tmp_path):
    levels = np.tile(np.arange(50, dtype=np.int16), (50, 1))
    bare = write_utm(tmp_path / "bare.tif", levels, crs=None)
    with pytest.raises(GisError, match="crs=EPSG"):
        read_terrain(bare, AREA)
    with pytest.raises(GisError, match="'UTM' is not a known"):
        read_terrain(bare, AREA, crs="UTM")
    stated = read_terrain(write_utm(tmp_path / "dem.tif", levels), AREA, crs="EPSG:3857")
    assert read_terrain(bare, AREA, crs="32631").to_bytes() == stated.to_bytes()


def test_tiles_give_the_same_ground_as_the_whole(tmp_path):
    levels = np.random.default_rng(0).uniform(500, 900, (80, 120)).astype(np.float32)
    tiles = [
        write_utm(
            tmp_path / f"{x}.tif", part, transform=Affine(100, 0, x, 0, -100, 4_655_000), crs="EPSG:32630"
        )
        for x, part in ((990_000, levels[:, :70]), (997_000, levels[:, 70:]), (990_000.001, levels))
    ]
    joined, whole = (read_terrain(paths, (2, 41, 4, 43)).levels_m for paths in (tiles[:2], tiles[2]))
    assert np.isclose(joined, whole, atol=0.01, equal_nan=True).mean() > 0.995


@pytest.mark.parametrize(("lowest_m", "is_void"), [(300, True), (2, False)], ids=["a collar", "the sea"])
def test_zeros_are_a_void_only_below_a_cliff_all_round(tmp_path, lowest_m, is_void):
    levels, warnings = np.tile(np.linspace(lowest_m, 400, 60, dtype=np.float32), (60, 1)), []
    levels[45:] = 0
    terrain = read_terrain(write_utm(tmp_path / "dem.tif", levels), AREA, warnings.append)
    assert np.isnan(terrain.at(lonlat(3, 5.2))[0]) == is_void == bool(warnings)


def test_the_masks_in_an_archive_are_not_ground(tmp_path):
    with zipfile.ZipFile(tmp_path / "tile.zip", "w") as archive:
        for name, level in (("AUXFILES/a_EDM.tif", 1), ("N045E010_MSK.tif", 2), ("N045E010_DSM.tif", 250)):
            archive.write(write_utm(tmp_path / "tile.tif", np.full((50, 50), level, np.int16)), name)
    assert read_terrain(tmp_path / "tile.zip", AREA).at(lonlat(2, 2)) == pytest.approx(250)


def line(*points):
    return np.array(points) / 100


def test_pieces_in_any_order_give_one_river_and_its_tributary():
    drainage = Drainage([line((5, 0), (9, 0)), line((7, 3), (7, 0)), line((0, 0), (5, 0))])
    stem = drainage.main_stem()
    drainage.check_joined(stem)
    assert stem == [2, 0]
    km, away_km = drainage.course(stem).locate(line((7, 1)))
    assert (km[0], away_km[0]) == pytest.approx((7.792, 1.106), abs=2e-3)


@pytest.mark.parametrize(
    ("second", "words"),
    [(line((6, 0), (9, 0)), "gap of 1,113 m"), (line((9, 0), (5, 0)), "against each other")],
)
def test_pieces_that_do_not_join_are_refused(second, words):
    drainage = Drainage([line((0, 0), (5, 0)), second])
    with pytest.raises(GisError, match=words):
        drainage.check_joined(drainage.main_stem())


def test_tiles_join_and_the_first_counts_where_they_overlap():
    west, east = Terrain((0, 0, 2, 1), np.full((4, 8), 10.0)), Terrain((1, 0, 3, 1), np.full((2, 4), 20.0))
    assert mosaic([west, east]).at([(0.5, 0.5), (1.5, 0.5), (2.5, 0.5)]).tolist() == [10, 10, 20]


def test_a_hump_within_the_error_goes_and_a_real_ridge_stays():
    x, error = np.arange(5) * 100.0, np.full(5, 5.0)
    assert (np.diff(ease(x, np.array([110.0, 108, 111, 103, 100]), error, error)) < 0).all()
    assert ease(x, np.array([110.0, 120, 140, 115, 100]), error, error).max() == pytest.approx(135)
    falling = np.array([120.0, 108, 106, 102, 100])
    assert ease(x, falling, error, error) == pytest.approx(falling)


def test_a_bed_falls_all_the_way_and_stays_near_the_truth():
    x = np.arange(200) * 60.0
    truth = 500 - 0.015 * x
    bed = falling_bed(x, truth + np.random.default_rng(0).normal(0, 6, 200), np.full(200, 15.0))
    assert (np.diff(bed) < 0).all()
    assert np.abs(bed - truth)[5:-5].max() < 8


def test_catchments_are_the_land_between_the_ridges():
    """Two valleys run east, and the ridge between them leaves the northern one two thirds of the land."""
    lon, lat = np.meshgrid(np.linspace(0, 0.1, 100), np.linspace(0.09, 0, 90))
    levels = 200 - 300 * lon + 9000 * np.where(lat > 0.03, np.abs(lat - 0.06), 2 * np.abs(lat - 0.015))
    pieces = [Piece(line((0, y), (10, y))) for y in (6, 1.5)]
    streams = trace_streams(pieces, Relief(Terrain((0, 0, 0.1, 0.09), levels)), np.empty((0, 2)))
    assert [each.catchment_km2[-1] for each in streams] == pytest.approx([74.2, 37.1], rel=0.07)


def test_a_tile_under_gzip(tmp_path):
    (path := tmp_path / "N45E010.hgt.gz").write_bytes(
        gzip.compress(np.full((1201, 1201), 321, ">i2").tobytes())
    )
    assert (read_terrain(path, (10.1, 45.1, 10.2, 45.2)).levels_m == 321).all()
    assert list(tmp_path.iterdir()) == [path]
