"""Appending to a layer and updating it, mapping unknown words, and hearing of every problem at once."""

import pytest

from study.core.errors import InputError
from study.document import Study
from study.importing.choices import ImportChoices, Pasted

TOWNS = [
    {"id": "1", "name": "Stöckig", "population": 10, "elevation_m": 400, "lon": 11.1, "lat": 50.1},
    {"id": "2", "name": "Saint-Étienne", "population": 20, "lon": 11.2, "lat": 50.2},
    {"id": "Łąka", "population": 30, "lon": 11.3, "lat": 50.3, "basis": "estimated: population"},
    {"id": "1-11", "name": "Neudorf", "population": 40, "lon": 11.4, "lat": 50.4},
    {"id": "11-1", "name": "Neudorf", "population": 50, "lon": 11.5, "lat": 50.5},
]


@pytest.fixture
def district(tmp_path):
    study = Study.create(tmp_path / "district.gpkg")
    study.replace("towns", TOWNS)
    return study


def take(study, text, layer="towns", **choices):
    return "\n".join(study.import_file(layer, Pasted(text), ImportChoices(**choices)))


def values(study, name, layer="towns"):
    return [row.get(name) for row in study.rows(layer)]


@pytest.mark.parametrize("header", ["Name", "id", "Locality", "Siedlungseinheit"])
@pytest.mark.parametrize("first", ["STÖCKIG", "Stockig", "Stoeckig"])
def test_an_update_matches_any_spelling_and_changes_only_the_files_columns(district, header, first):
    before = district.rows("towns")
    told = take(
        district, f"{header},Population\n{first},11\nsaint etienne,21\nLaka,31\nUlm,9\n", mode="update"
    )
    assert values(district, "population") == [11, 21, 31, 40, 50]
    for name in ("id", "name", "elevation_m", "lon", "lat"):
        assert values(district, name) == [row[name] for row in before]
    assert "not imported: 'Ulm'" in told
    assert "left as they were: 'Neudorf (1-11)' and 'Neudorf (11-1)'" in told
    assert values(district, "basis")[2] == "estimated: population; then imported: population"


def test_a_blank_cell_changes_nothing_and_ids_keep_their_numbers_apart(district):
    take(district, "id,population,elevation_m\n1,12,\n11_1,,350\n", mode="update")
    assert values(district, "population") == [12, 20, 30, 40, 50]
    assert values(district, "elevation_m") == [400, None, None, None, 350]


def test_an_update_can_move_and_rename(district):
    told = take(district, "id,name,lon,lat\n2,Firminy,11.25,50.25\n", mode="update")
    assert [district.rows("towns")[1][name] for name in ("name", "lon", "population")] == [
        "Firminy",
        11.25,
        20,
    ]
    assert "Renamed Saint-Étienne to Firminy" in told


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,population\nNeudorf,1\n", "could be 'Neudorf .1-11.' or 'Neudorf .11-1.'"),
        ("name,population\nStöckig,1\nStoeckig,2\n", "row 2 also stands for"),
        ("id,name,population\n2,Stöckig,1\n", "its id is that of 'Saint-Étienne .2.', but its name"),
        ("name,population\nStöckig,-1\n", "population must be at least 0"),
        ("name,population\nUlm,1\n", "No row of .* matches"),
        ("population,households\n1,1\n", "no column for id"),
    ],
)
def test_a_doubtful_update_changes_nothing(district, text, cause):
    before = district.rows("towns")
    with pytest.raises(InputError, match=cause):
        take(district, text, mode="update")
    assert district.rows("towns") == before


def test_links_are_updated_by_their_ends(district):
    district.replace("sewer_links", [{"from": "1", "to": "2", "one_way": True}, {"from": "2", "to": "Łąka"}])
    take(district, "from,to,length_km\n2,laka,3\n", "sewer_links", mode="update")
    assert values(district, "length_km", "sewer_links") == [None, 3]
    assert values(district, "to", "sewer_links") == ["2", "Łąka"]


def test_an_update_is_offered_before_positions_are_lost(district):
    census = "name,population\nStöckig,11\nŁąka,31\n"
    with pytest.raises(InputError, match="--mode update or --mode replace"):
        take(district, census)
    take(district, census, mode="replace")
    assert values(district, "lon") == [None, None]


def test_other_rows_replace_the_layer_without_a_question(district):
    assert "replaces 5 rows that had them" in take(district, "id,population\nA,1\nB,2\n")
    assert values(district, "id") == ["A", "B"]


def test_appended_rows_get_free_numbers_and_may_not_repeat_an_id(district):
    take(district, "population,lon,lat\n5,11.6,50.1\n6,11.7,50.1\n", mode="append")
    assert values(district, "id") == [*(row["id"] for row in TOWNS), "3", "4"]
    with pytest.raises(InputError, match=r"row 2 \(3\): the layer has it already"):
        take(district, "id,population\n3,1\n", mode="append")


def test_unknown_words_are_mapped_by_the_user(district):
    text = "id,Type,volume_m3_d\nA,whey,1\nB,Gülle Nr. 7,2\nC,xyz,3\n"
    with pytest.raises(InputError, match=r'--value "waste_type:\w.*=CHOICE"'):
        take(district, text, "generators")
    take(district, text, "generators", values={"waste_type": {"gulle nr 7": "cheese whey", "xyz": ""}})
    assert values(district, "waste_type", "generators") == ["cheese whey", "cheese whey", None]
    with pytest.raises(InputError, match="kind must be sludge or industrial, not 'gas'"):
        take(district, text, "generators", values={"kind": {"xyz": "gas"}})


def test_all_of_a_files_problems_are_listed_at_once(district):
    text = "id,capacity (kg),digester_m3 (kW),built_year,x,y\n"
    text += "A,1,1,85,682977,5545331\nA,1,1,1990,682000,5545000\n"
    with pytest.raises(InputError) as refusal:
        take(district, text, "existing_plants")
    for problem in ("--crs", "--unit capacity_pe", "--unit digester_m3", "at least 1800", "duplicate id"):
        assert problem in str(refusal.value)
    with pytest.raises(InputError, match=r"(?s)no column for to.*length_km must be above 0"):
        take(district, "from,length_km\n1,-2\n", "sewer_links")


def test_a_clients_four_files_need_only_a_coordinate_system_and_a_mode(district, shared):
    folder, utm = shared / "cases" / "bayreuth", ImportChoices(crs="EPSG:25832")
    district.replace("towns", [{"id": "Stöckig", "population": 1, "lon": 11.55, "lat": 50.01}])
    district.import_file("existing_plants", folder / "plants_register.xlsx", utm)
    district.import_file("existing_sewers", folder / "sewers.geojson", utm)
    district.import_file("generators", folder / "sludge.xlsx", utm)
    district.import_file("towns", folder / "census.xlsx", ImportChoices(mode="update"))
    assert sum(values(district, "capacity_pe", "existing_plants")) == 13_200
    assert values(district, "running_per_year", "existing_plants")[0] == 102_000
    assert values(district, "diameter_mm", "existing_sewers") == [300] * 3
    assert values(district, "kind", "generators") == ["sludge"] * 12 + ["industrial"] * 4
    assert [values(district, name) for name in ("population", "households", "lon")] == [[560], [255], [11.55]]
