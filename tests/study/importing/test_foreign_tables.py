"""Tables as gazetteers, weather services and plant operators lay them out. All values are invented."""

import pytest

from study.catalogue import LAYERS
from tests.study.importing.layers import cautions, column, paste

TOWNS, INFLUENT = LAYERS["towns"], LAYERS["influent"]


@pytest.mark.parametrize("first", ["AVON;Avon;46.15;4.92;Est;Ain", "ID;Avon;46.15;4.92;Y;Ain"])
def test_a_first_row_that_is_mostly_text_is_still_no_header(first):
    text = f"{first}\nORME;Orme;46.00;5.42;Est;Ain\nLYS;Lys;45.96;5.37;Est;Ain\n"
    assert not paste(text, TOWNS).has_header
    assert column(paste(text, TOWNS, columns={"2": "name", "3": "lat", "4": "lon"}), "lat") == [
        46.15,
        46,
        45.96,
    ]


@pytest.mark.parametrize("herds", [("400", "900"), ("small", "large")])
def test_cells_that_are_also_headers_do_not_make_their_row_the_header(herds):
    text = f"Farm Name,State,Herd,Grant?\nNorth,CA,{herds[0]},N\nButte,ID,{herds[1]},Y\n"
    assert column(paste(text, LAYERS["generators"]), "id") == ["North", "Butte"]


@pytest.mark.parametrize(
    ("headers", "key"),
    [
        ("COD_INE;ID_REL;NOMBRE_ACTUAL;POBLACION_MUNI;ALTITUD", "0991"),
        ("AGS;Kreis;Ortsteil;Einwohnerzahl 2022;Höhe", "0991"),
        ("Code INSEE;Dép;Nom;Population municipale;Altitude", "0991"),
    ],
)
def test_national_gazetteers(headers, key):
    (town,) = paste(f"{headers}\n0991;7;Alba;2960;568\n", TOWNS).accepted()
    assert [town[name] for name in ("id", "name", "population", "elevation_m")] == [key, "Alba", 2960, 568]


def test_a_header_that_only_mentions_the_population_is_warned_of_and_not_read():
    result = paste("id;DENSIDAD_POBLACION\nA;31\n", TOWNS)
    assert (column(result, "population"), "may be population" in cautions(result)) == ([None], True)


def test_a_german_log_with_glosses_and_a_split_unit():
    headers = "Datum;Zulauf: Abwassermenge pro Stunde in m³;CSB (chemischer Sauerstoffbedarf) in g/l;Phosphor"
    result = paste(f"{headers};Ablauf: CSB in mg/l\n13.01.2020;100;0,72;9,5;25\n", INFLUENT)
    assert [column(result, name)[0] for name in ("flow_m3_d", "cod_mg_l", "total_p_mg_l")] == [2400, 720, 9.5]
    assert "may be flow" not in cautions(paste("Datum;Durchfluß Faulgas in m³/h\n13.01.2020;48\n", INFLUENT))


@pytest.mark.parametrize(
    ("headers", "degrees", "is_warned"),
    [
        ("Average Temperature,Humidity,Wind speed", None, True),
        ("Temperature,Rainfall,pH", 17, True),
        ("Influent temperature,Humidity,Wind speed", 17, False),
        ("Temperature,pH,Drain", 17, False),
    ],
)
def test_a_temperature_among_the_weather_is_the_airs(headers, degrees, is_warned):
    result = paste(f"Date,Flow,{headers}\n2024-01-15,2000,17,6,7\n", INFLUENT)
    assert (column(result, "temperature_c"), "air's" in cautions(result)) == ([degrees], is_warned)


def test_a_question_mark_is_a_blank():
    assert column(paste("Date,BOD,COD\n2024-03-01,?,410\n2024-03-02,205,440\n", INFLUENT), "bod_mg_l") == [
        None,
        205,
    ]


def test_a_header_among_comments():
    comments = "# SOURCE: a weather service\n# STN  LON(east)  LAT(north)  NAME\n# 999  4.4  52.1  Nergens\n"
    comments += "# DDVEC : wind direction (360=north; 90=east; 0=calm)\n# TN : lowest, in 0.1 degrees\n#\n"
    days = (
        "# STN,YYYYMMDD,DDVEC,   FG,   TN\n# \n  999,20240301,  240,   35,   42\n  999,20240302, 0, 1, -13\n"
    )
    result = paste(comments + days, LAYERS["days"])
    assert [column(result, name) for name in ("temperature_c", "wind_m_s", "wind_from")] == [
        [4.2, -1.3],
        [3.5, 0.1],
        ["240", None],
    ]
    assert paste("# AA,BB,CC\n1,2,3\n4,5,6\n", TOWNS).headers == ("AA", "BB", "CC")


def test_the_eeas_stages_give_a_plants_level():
    headers = (
        "uwwCode,uwwName,uwwLatitude,uwwLongitude,uwwCapacity,uwwSecondaryTreatment,uwwNRemoval,uwwPRemoval"
    )
    rows = "".join(
        f"P{at},,50,11,900,{flags}\n" for at, flags in enumerate(("1,1,1", "1,1,0", "1,0,1", "0,,"))
    )
    result = paste(f"{headers}\n{rows}", LAYERS["existing_plants"])
    assert column(result, "level") == ["nutrient removal", "nitrifying", "secondary", None]


def test_prose_in_cells_does_not_make_spaces_the_separator():
    remarks = ["its flow and COD are low", "shut", "to be let", "to be sold", "a b c d e f g", "sold off"]
    text = "Farm Name,Remark\n" + "".join(f"F{at},{each}\n" for at, each in enumerate(remarks))
    assert column(paste(text, LAYERS["generators"]), "remark") == remarks
