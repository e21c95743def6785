import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gis.options import Truck
from gis.osm.rules import road_ruling
from gis.osm.tags import parse_length_m, parse_speed_kmh, parse_weight_t

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
tag_text = st.text(max_size=12) | st.text("0123456789.,;'\" @()<>=tmkgweight", max_size=16)


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (parse_weight_t, "7,5 T", 7.5),
        (parse_weight_t, "3.500 kg", 3.5),
        (parse_weight_t, "6t mgw", 6),
        (parse_weight_t, "7.5T m.g.w.", 7.5),
        (parse_weight_t, "PTAC 3,5 t", 3.5),
        (parse_weight_t, "12,000 lbs", 5.4431),
        (parse_weight_t, "10 st", 9.0718),
        (parse_weight_t, "12;7.5", 7.5),
        (parse_weight_t, "none", math.inf),
        (parse_length_m, "12'6\"", 3.81),
        (parse_length_m, "12’ 6”", 3.81),
        (parse_length_m, "12 ft 6 in", 3.81),
        (parse_length_m, "13'", 3.9624),
        (parse_length_m, "3.8 metres", 3.8),
        (parse_length_m, "default", math.inf),
        (parse_length_m, "below_default", 3.5),
        (parse_speed_kmh, "30 mph", 48.2803),
        (parse_speed_kmh, "DE:zone30", 30),
        (parse_speed_kmh, "RU:urban", 50),
        (parse_speed_kmh, "signals", math.inf),
    ],
)
def test_spelling(parse, text, expected):
    assert parse(text) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("parse", [parse_weight_t, parse_length_m, parse_speed_kmh])
@pytest.mark.parametrize("text", ["", "0", "-3", "nan", "1e3", "3..5", "low", "5 bananas"])
def test_unreadable(parse, text):
    assert parse(text) is None


@seeded
@given(st.integers(1, 999), st.sampled_from(".,"), st.sampled_from(["", "t", " t", " T", " tonnes"]))
def test_weight_is_the_same_in_tonnes_and_kilograms(tenths, mark, unit):
    assert parse_weight_t(f"{tenths // 10}{mark}{tenths % 10}{unit}") == pytest.approx(tenths / 10)
    assert parse_weight_t(f"{tenths * 100:,} kg") == pytest.approx(tenths / 10)


@seeded
@given(st.integers(1, 30), st.integers(0, 11), st.sampled_from(["{}'{}\"", "{}' {}''", "{}ft {}in", "{}'{}"]))
def test_truck_exactly_at_a_limit_in_feet_passes(feet, inches, form):
    tags, metres = (
        {"highway": "primary", "maxheight": form.format(feet, inches)},
        (12 * feet + inches) * 0.0254,
    )
    assert not road_ruling(tags, Truck(height_m=metres), "forward").bars
    assert road_ruling(tags, Truck(height_m=metres + 0.01), "forward").bars


@seeded
@given(tag_text)
def test_any_text_gives_a_positive_limit_or_none(text):
    for parse in (parse_weight_t, parse_length_m, parse_speed_kmh):
        assert (limit := parse(text)) is None or limit > 0
