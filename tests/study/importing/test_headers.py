"""Headers of several rows, of none, and with units in any place."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from study.core.errors import InputError
from study.core.units import convert
from tests.properties import seeded
from tests.study.importing.layers import LOG, SITES, TOWNS, asked, cautions, column, paste, positions

MGD = 3785.411784


@pytest.mark.parametrize(
    ("header", "m3_d"),
    [
        *((header, 2 * MGD) for header in ("Flow MGD avg", "FLOW_2021_MGD_FINAL", "Avg flow (MGD)")),
        *(
            (header, 2 * MGD)
            for header in ("Flow (avg, MGD)", "Flow (MGD) avg", "Flow (avg) MGD", "Flow MG/d")
        ),
        ("Influent Flow (million gallons per day)", 2 * MGD),
        ("FlowMGD", 2 * MGD),
        ("Débit entrant en m3/h", 48),
        ("Caudal medio (l/s)", 172.8),
        ("flow_l_s_mean", 172.8),
        ("Flow (1000 m3/d)", 2000),
        ("flow_1000_m3_d", 2000),
        ("Flow (10³ m³/d)", 2000),
        ("Flow (Mm³/a)", 2e6 / 365),
        ("Zufluss (Mio. m³/Jahr)", 2e6 / 365),
    ],
)
def test_a_unit_is_found_anywhere_in_a_header(header, m3_d):
    assert column(paste(f"Date;{header}\n2024-03-01;2\n", LOG), "flow_m3_d") == [pytest.approx(m3_d)]


def test_a_mapped_header_keeps_its_unit_or_is_asked_about():
    def mapped(header):
        return paste(f"id;{header}\nA;200\n", LOG, columns={header: "flow_m3_d"})

    assert column(mapped("Peak MGD wet weather"), "flow_m3_d") == [pytest.approx(200 * MGD)]
    assert asked(mapped("Sludge kg/d dry")) == asked(mapped("Q (mm3/yr)")) == ["units"]


@pytest.mark.parametrize("header", ["Effluent COD", "COD (effluent)", "COD out", "Max COD", "COD removal"])
def test_another_quantity_is_not_taken_for_the_column(header):
    assert column(paste(f"Date;{header}\n2024-03-01;40\n", LOG), "cod_mg_l") == [None]


def test_of_two_years_neither_is_chosen_in_silence():
    result = paste("id,Population 2010,Population 2020\nA,5,6\n", TOWNS)
    assert column(result, "population") == [None]
    assert "could each be population" in cautions(result)
    assert column(paste("id,Population (thousands)\nA,5\n", TOWNS), "population") == [5000]


@pytest.mark.parametrize(
    "header",
    [
        ";Influent;;Effluent;\nDate;Flow;COD;COD;BOD",
        ";Influent;;Effluent;\n# Exported today\n# By the lab\nDate;Flow;COD;COD;BOD",
        "Datum;Zulauf;;Ablauf;\n;Q;CSB;CSB;BOD",
        ";Entrada;;Salida;\nFecha;Caudal;DQO;DQO;DBO5\n;m3/d;mg/l;mg/l;mg/l",
        ";Raw;;Primary tank;\nDate;Flow;COD;COD;BOD",
        "Date;Flow;COD;;Remark\n;;In;Out;",
    ],
)
def test_columns_under_another_stream_are_not_influent(header):
    (row,) = paste(f"{header}\n2024-03-01;9000;500;40;7\n", LOG).accepted()
    assert (row["id"], row["flow_m3_d"], row["cod_mg_l"], row["bod_mg_l"]) == ("2024-03-01", 9000, 500, None)


@pytest.mark.parametrize("units", ["dd/mm/yyyy,MGD,NTU", ",(MGD),furlongs", "Units,MGD,-", "text,MGD,NTU"])
def test_a_row_of_units_is_one_even_with_unknown_units(units):
    result = paste(f"Date,Flow,Turbidity\n{units}\n13/03/2024,4.7,80\n", LOG, skip_rejected=True)
    assert column(result, "flow_m3_d") == [pytest.approx(4.7 * MGD)]


def test_a_row_of_unknown_words_is_asked_about_before_it_is_skipped():
    assert asked(
        paste("Date,Flow,COD\nday,furlongs,smoots\n2024-03-01,47,300\n", LOG, skip_rejected=True)
    ) == ["units", "units"]


def test_a_header_that_nearly_matches_is_warned_of():
    assert column(paste("id,Inf BOD5 g/L\nA,0.2\n", LOG), "bod_mg_l") == [200]
    assert "'Peak flow' may be flow_m3_d" in cautions(paste("id,Peak flow\nA,200\n", LOG))


def test_a_row_that_changes_the_unit_cannot_be_skipped():
    text = "Date,Flow (m3/d)\n2024-03-01,18000\nApril,MGD\n2024-04-01,4.7\n"
    with pytest.raises(InputError, match="Row 3 changes a unit") as refusal:
        paste(text, LOG, skip_rejected=True).accepted()
    assert "--skip-rejected" not in str(refusal.value)


def test_units_in_a_column_or_a_title():
    assert column(paste("id,Flow,Unit\nA,1,L/s\nB,5,m3/d\n"), "volume_m3_d") == [86.4, 5]
    assert asked(paste("All flows in L/s\nid,Flow\nA,100\n")) == ["units"]


def test_a_table_with_no_header_is_mapped_by_position():
    text = "0 410.5 21400\n0.01 400 21300\n"
    with pytest.raises(InputError, match="has no header"):
        paste(text, LOG).accepted()
    result = paste(text, LOG, columns={"3": "flow_m3_d", "column 2": "cod_mg_l"})
    assert (column(result, "flow_m3_d"), column(result, "cod_mg_l")) == ([21400, 21300], [410.5, 400])


def test_a_refusal_names_the_limit_that_was_passed():
    with pytest.raises(InputError, match=r"header in row 71.*first 60 rows"):
        paste("Preface\n" * 70 + "id,COD\nA,500\n")
    with pytest.raises(InputError, match="1,000 columns"):
        paste("id,COD" + ",c" * 1200 + "\nA,500" + ",1" * 1200)


@pytest.mark.parametrize(
    "header", ["INTPTLONG;INTPTLAT", "INTPTLON20;INTPTLAT20", "Coordonnée X du site;Coordonnée Y du site"]
)
def test_other_names_for_positions(header):
    assert positions(paste(f"id;{header}\nA;-92.5;45.7\n")) == [(-92.5, 45.7)]


def test_positions_that_were_not_found_are_warned_of():
    assert "No positions" in cautions(paste("id,across,up\nA,2.1,41.5\n"))


def test_a_code_that_repeats_is_no_id():
    result = paste("code,lon,lat\n59,2,41\n88,2,42\n59,2,43\n", SITES)
    assert (column(result, "id"), column(result, "code")) == (["1", "2", "3"], ["59", "88", "59"])


@seeded
@given(
    name=st.sampled_from(["Flow", "FLOW", "Caudal", "Q", "Débit", "Influent flow"]),
    unit=st.sampled_from(["MGD", "L/s", "m3/h", "m³/d", "ML/d", "gpm", "Mm3/yr", "1000 m3/d", "ft3/s"]),
    before=st.sampled_from(["", "Average", "2023", "Daily mean"]),
    after=st.sampled_from(["", "avg", "FINAL", "2023"]),
    brackets=st.sampled_from(["{}", "({})", "[{}]"]),
    gap=st.sampled_from(" _"),
)
def test_a_header_is_never_read_in_the_wrong_unit(name, unit, before, after, brackets, gap):
    header = gap.join(filter(None, (before, name, brackets.format(unit), after)))
    result = paste(f"Date;{header}\n2024-03-01;3\n", LOG)
    assert column(result, "flow_m3_d") == [pytest.approx(convert(3, unit, "m³/d"))]
