import numpy as np
import pytest
import shapely

from gis.terrain.channels import Piece
from gis.terrain.conditioning import Relief
from gis.terrain.gaps import End, Surroundings
from gis.terrain.grid import Terrain
from gis.terrain.streams import trace_streams
from tests.gis.landscapes import DEGREE, KINDS, basin

NO_SHORE = np.empty((0, 2))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", KINDS)
def test_a_badly_mapped_basin_is_one_network_that_grows_downstream(kind, seed):
    found = basin(kind, seed)
    streams = found.streams()
    for index, stream in enumerate(streams):
        assert (np.diff(stream.catchment_km2) >= -1e-9).all()
        assert (np.diff(stream.bed_m) <= 1e-9).all()
        if stream.into:
            assert stream.into[0] < index
            assert streams[stream.into[0]].catchment_km2[stream.into[1]] >= stream.catchment_km2[-1] - 1e-9
    (main,) = (each for each in streams if each.end is not End.JOINS)
    assert (main.name, main.end) == ("Main", End.SEA if kind == "coastal" else End.LEAVES)
    whole = basin(kind, seed, is_spoilt=False).streams()[0]
    assert main.catchment_km2[-1] == pytest.approx(whole.catchment_km2[-1], rel=0.03)
    if kind == "flat":
        return  # Levels cannot tell which way a piece between two gaps runs, so a course may double back.
    for name, line in found.rivers.items():
        longest = max((each for each in streams if each.name == name), key=lambda each: each.course.length_km)
        assert longest.course.length_km == pytest.approx(shapely.linestrings(line).length / 1000, rel=0.2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_well_mapped_basin_is_left_as_it_is(kind):
    streams = basin(kind, 0, is_spoilt=False).streams()
    assert len(streams) == 5
    assert not any(each.turned or each.bridged for each in streams)


def plane(levels_at):
    lon, lat = np.meshgrid(np.linspace(0, 0.1, 120), np.linspace(0.06, 0, 72))
    return Relief(Terrain((0, 0, 0.1, 0.06), levels_at(lon * DEGREE, lat * DEGREE)))


def piece(*points, name=""):
    return Piece(np.array(points) * 1000 / DEGREE, name)


def test_a_stream_that_ends_in_a_deep_hollow_is_not_led_over_its_rim():
    crater = plane(lambda x, y: 0.05 * np.hypot(x - 5000, y - 3300))
    (stream,) = trace_streams(
        [piece((2, 3.3), (5, 3.3))], crater, NO_SHORE, Surroundings(region=(0, 0, 1, 1))
    )
    assert (stream.end, stream.bridged) == (End.HOLLOW, [])


def test_a_stream_that_stops_among_the_towns_is_followed_out_of_the_region():
    valley = plane(lambda x, y: 200 - 0.01 * x + 0.05 * abs(y - 3300))
    around = Surroundings(region=(0, 0, 8000 / DEGREE, 1))
    (stream,) = trace_streams([piece((1, 3.3), (4, 3.3))], valley, NO_SHORE, around)
    assert stream.end is End.LEAVES
    assert stream.bridged == [pytest.approx((3, 7), abs=0.15)]


def test_a_ditch_to_a_pond_does_not_turn_a_river_on_level_ground():
    pieces = [piece((0.5, 3), (4, 3), (10, 3), name="Wend"), piece((4, 3), (4.3, 3.4))]
    pond = shapely.Point(4300 / DEGREE, 3400 / DEGREE).buffer(5e-4)
    wend = trace_streams(pieces, plane(lambda x, y: 50 + 0 * x), NO_SHORE, Surroundings([pond]))[0]
    assert (wend.name, wend.turned, wend.course.length_km) == ("Wend", [], pytest.approx(9.5, abs=0.05))


def test_a_ring_and_a_line_mapped_twice_still_end():
    sides = [piece((1, 1), (5, 1)), piece((5, 1), (5, 5)), piece((5, 5), (1, 1)), piece((1, 1), (5, 1))]
    streams = trace_streams([*sides, piece((2, 2), (2, 2))], plane(lambda x, y: 50 + 0 * x), NO_SHORE)
    assert sum(each.course.length_km for each in streams) == pytest.approx(8 + 32**0.5, abs=0.1)
    assert sum(each.into is None for each in streams) == 1


def test_only_a_catchment_that_the_rasters_edge_cuts_starts_outside():
    ridge = plane(lambda x, y: 300 - 0.02 * abs(x - 3000) - 0.1 * abs(abs(y - 3300) - 1500))
    (inside,) = trace_streams([piece((4, 3.3), (9, 3.3))], ridge, NO_SHORE)
    valley = plane(lambda x, y: 200 - 0.01 * x + 0.05 * abs(y - 3300))
    (cut,) = trace_streams([piece((4, 3.3), (9, 3.3))], valley, NO_SHORE)
    assert (inside.starts_outside, cut.starts_outside) == (False, True)
    assert cut.catchment_km2[0] > 20
