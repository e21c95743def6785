import pytest

from gis.osm.settlements import parse_population
from study.starting.start import start_study
from tests.gis.networks import Sketch


@pytest.mark.parametrize(
    ("text", "people"),
    [
        *((each, 12_345) for each in ("12345", "12,345", "12.345", "12'345", "12\xa0345", "12\u202f345")),
        *((each, 4500) for each in ("~4500", "ca. 4 500", "2011: 4500", "4500 (2011)", "4.5k", "4500 hab.")),
        ("1,23,456", 123_456),
        ("1.2 million", 1_200_000),
        ("2011", 2011),
        *((each, None) for each in ("500-1000", "many", "12,34", "4500;4700", "-5", "", "9" * 30)),
    ],
)
def test_populations_as_mappers_write_them(text, people):
    assert parse_population(text) == people


def test_a_population_may_be_on_an_outline_and_a_namesake_is_another_town(tmp_path):
    sketch = Sketch(tmp_path, A=(0, 0), B=(10, 0), C=(20, 0), D=(30, 0)).road("ABCD")
    sketch.node("A", {"place": "town", "name": "Ashby"})
    sketch.box("abcd", -1, -1, 1, 1, {"boundary": "administrative", "name": "Ashby", "population": "2400"})
    sketch.box("efgh", -5, -5, 25, 5, {"boundary": "administrative", "name": "Ashby", "population": "90000"})
    sketch.node("B", {"place": "hamlet", "name": "Newton", "population": "60"})
    sketch.box("ijkl", 19.5, -0.5, 20.5, 0.5, {"place": "town", "name": "Newton", "population": "15000"})
    sketch.node("D", {"place": "village", "name": "Dale", "population": "a few hundred"})
    study, warnings = start_study(tmp_path / "s.gpkg", sketch.write())
    towns = {row["id"]: row["population"] for row in study.rows("towns")}
    assert towns == {"Newton": 15_000, "Ashby": 2400, "Newton #2": 60, "Dale": 50}
    assert any("Dale ('a few hundred') cannot be read" in each for each in warnings)
