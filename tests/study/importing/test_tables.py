import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from study.core.errors import InputError
from tests.study.importing.layers import REFERENCE, SITES, asked, column, load, paste

CLEAN = "id,name,volume_m3_d,cod_mg_l\n007,Montornès,27.6,19900\nNA,Sant Llorenç,9,667400\n"
EXPECTED = [("007", "Montornès", 27.6, 19900), ("NA", "Sant Llorenç", 9, 667400)]
SEMICOLONS = CLEAN.replace(",", ";")
SPELLINGS = {
    "clean": CLEAN,
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "continental": SEMICOLONS.replace("27.6", "27,6").replace("19900", "19.900"),
    "spaced thousands": SEMICOLONS.replace("667400", "667\u202f400"),
    "quoted thousands": CLEAN.replace("19900", '"19,900"'),
    "title": "Sludge survey, 2025\n\n" + CLEAN,
    "comment": "# exported, today\n" + CLEAN + "# end\n",
    "total and source": CLEAN + ",,,\nTotal,,36.6,\nSource: the operator\n",
    "full total above a note": CLEAN + "TOTAL,2 sites,36.6,687300\nSource: the operator\n",
    "repeated header": CLEAN.replace("NA,", "id,name,volume_m3_d,cod_mg_l\nNA,"),
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "guarded id": CLEAN.replace("007", '="007"'),
    "colour codes": CLEAN.replace("Montornès", "\x1b[32mMontornès\x1b[0m"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "markdown": "".join(f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.splitlines()).replace(
        "\n", "\n|---|---|---|---|\n", 1
    ),
    "units in headers": "CODE;Nombre;Volume (L/day);DQO [g O2/L]\n"
    "007;Montornès;27600;19,9\nNA;Sant Llorenç;9000;667,4\n",
    "units in names": "id,name,volume_l_d,COD in g/L\n007,Montornès,27600,19.9\nNA,Sant Llorenç,9000,667.4\n",
    "units in a row": "id,name,Volume,COD\n,-,L/d,mg/L\n"
    "007,Montornès,27600,19900\nNA,Sant Llorenç,9000,667400",
    "units in cells": CLEAN.replace("27.6", "27600 L/d"),
    "wide brackets": CLEAN.replace("volume_m3_d", "Volume\uff08m³/d\uff09"),
}


def essentials(result):
    return [(row["id"], row["name"], row["volume_m3_d"], row["cod_mg_l"]) for row in result.accepted()]


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_table_reads_the_same_however_it_is_written(name):
    assert essentials(paste(SPELLINGS[name])) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_usual_encodings(tmp_path, encoding):
    (path := tmp_path / "sites.csv").write_bytes(CLEAN.encode(encoding))
    result = load(path)
    assert essentials(result) == EXPECTED
    assert any("cp1252" in note for note in result.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Łódź", "cp1250"),
        ("Москва", "cp1251"),
        ("北京污水厂", "gbk"),
        ("Llorenç", "cp850"),
        ("İzmir", "cp1254"),
    ],
)
def test_another_code_page_is_asked_about(tmp_path, name, encoding):
    (path := tmp_path / "sites.csv").write_bytes(f"id,name\nA,{name}\n".encode(encoding))
    (question,) = load(path).questions
    assert name in dict(question.options)[encoding]
    with pytest.raises(InputError, match=r"line 2 is not UTF-8.*--encoding"):
        load(path).accepted()
    assert column(load(path, encoding=encoding), "name") == [name]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"id,name\n", "has no rows"),
        (b"\x89PNG\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"<!DOCTYPE html><html>Sign in</html>", "web page"),
        (b"volume_m3_d,cod_mg_l\n1,2\n", "no column for id"),
        (b"id,lon\nA,2.1\n", "no column for lat"),
        (b"id,volume_m3_d,cod_mg_l\nA,1,2\nB,1", r"row 3 \(B\).*cut short"),
        (b"id,volume_m3_d\nA,1,5\nB,2\n", r"row 2 \(A\).*3 cells under 2 headers"),
        (b'id,name,cod_mg_l\nA,"Roca,1\nB,Mar,2\n', "row 2.*not closed"),
        ("id,name\nA,çéà\nB,".encode() + b"\xe9\n", "UTF-8 but for a character in line 3"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, cause):
    (path := tmp_path / "sites.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"(?s)sites.csv.*{cause}"):
        load(path).accepted()


def test_every_rejected_row_is_listed_with_its_line():
    text = (
        'Survey\n\nid,name,volume_m3_d,lon,lat\nA,"two\nlines",1,,\nB,,-4,,\nA,,2,,\nC,,lots,east,1\nD,,3,,\n'
    )
    result = paste(text)
    assert result.rejected == (
        "row 6 (B): volume_m3_d must be at least 0, not -4",
        "row 7 (A): duplicate id, also in row 4",
        "row 8 (C): lon must be a number or degrees, minutes and seconds, not 'east'; "
        "volume_m3_d must be a number, not 'lots'",
    )
    with pytest.raises(InputError, match="--skip-rejected"):
        result.accepted()
    assert column(paste(text, skip_rejected=True), "id") == ["A", "D"]


def test_sites_that_only_look_like_totals_or_comments_are_kept():
    text = "id,name,volume_m3_d\nTotal,Refinery,1\n#2,,2\nTotal Gas,,3\nW9,,\n"
    assert column(paste(text), "id") == ["Total", "#2", "Total Gas", "W9"]


def test_unknown_columns_are_kept_as_text_under_safe_names():
    (row,) = paste("id,FID,geom,Owner's Phone,2020,Owner's phone\nA,1,x,0123,5,9\n").accepted()
    own = {name: value for name, value in row.items() if name not in [c.name for c in SITES.columns]}
    assert own == {
        "fid_2": "1",
        "geom_2": "x",
        "owner_s_phone": "0123",
        "column_2020": "5",
        "owner_s_phone_2": "9",
    }


def test_unique_names_serve_as_ids():
    assert column(paste("name,volume_m3_d\nRoca,1\nMar,2\n"), "id") == ["Roca", "Mar"]
    repeated = paste("name,volume_m3_d\nRoca,1\nRoca,2\n")
    assert column(repeated, "id") == ["1", "2"]
    assert "'name' repeats" in repeated.cautions[0]


def test_columns_can_be_mapped_and_left_out():
    result = paste("Plant,Q (L/s),COD\nA,1,5\n", columns={"Plant": "id", "Q (L/s)": "volume_m3_d", "COD": ""})
    assert result.mapping == {"Plant": "id", "Q (L/s)": "volume_m3_d", "COD": None}
    assert result.units == {"volume_m3_d": "L/s"}
    assert (column(result, "volume_m3_d"), column(result, "cod_mg_l")) == ([86.4], [None])
    with pytest.raises(InputError, match="no column 'volumen'"):
        paste("id,Q\nA,1\n", columns={"Q": "volumen"})


def test_two_headers_for_one_column_are_asked_about():
    text = "id,COD,cod\nA,1,2\n"
    (question,) = paste(text).questions
    answers = [column(paste(text, **{question.choice: value}), "cod_mg_l") for value, _ in question.options]
    assert answers == [[1], [2]]


def test_a_unit_of_another_kind_is_asked_about():
    text = "id,COD (kg/d)\nA,3\n"
    assert asked(paste(text)) == ["units"]
    assert column(paste(text, units={"cod_mg_l": "g/L"}), "cod_mg_l") == [3000]
    with pytest.raises(InputError, match="cannot be given in 'km'"):
        paste(text, units={"cod_mg_l": "km"})


NAMES = st.text("abñé ,;|\t\"'", max_size=12).map(lambda text: f"x{text}x")


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    rows=st.lists(st.tuples(NAMES, st.integers(0, 10**10), st.integers(0, 10**7)), min_size=1, max_size=5),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([",.", ".,", " ,", "'.", "_.", "_,"]),
    title=st.sampled_from(["", "Survey of 2025\n", "Plants; all, north\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_written_table_reads_back(rows, separator, marks, title, quoting):
    def spelt(text):
        return text.translate(str.maketrans(",.", marks)).replace("_", "")

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerow(["ID", "Name", "Volume (m³/d)", "COD"])
    for n, (name, hundredths, cod) in enumerate(rows):
        writer.writerow([f"{n:03}", name, spelt(f"{hundredths / 100:,.2f}"), spelt(f"{cod:,}")])
    expected = [(f"{n:03}", name, hundredths / 100, cod) for n, (name, hundredths, cod) in enumerate(rows)]
    assert essentials(paste(title + text.getvalue())) == expected


PIECES = [
    *',;\t\n\r"#-. 1°(',
    "id",
    "lon",
    "lat",
    "wkt",
    "POINT(1 2)",
    "Volume (",
    "L/d)",
    "1e999",
    "Total",
    "nan",
]


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(
    st.sampled_from(["", "id,lon,lat,COD\n"]),
    st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=30).map("".join),
    st.sampled_from([SITES, REFERENCE]),
)
def test_any_text_gives_valid_rows_or_a_sentence(header, text, layer):
    try:
        rows = paste(header + text, layer, skip_rejected=True).accepted()
    except InputError as error:
        assert "The pasted table" in str(error)  # noqa: PT017
    else:
        assert layer.checked(rows) == rows


@pytest.mark.parametrize("label", ["P10", "P95", "Max", "Media", "Total", "SD"])
@pytest.mark.parametrize("headers", ["lon,lat", "Longitude,Latitude", "x,y"])
def test_a_row_with_a_position_is_a_site_whatever_its_id(label, headers):
    text = f"id,{headers},name\nA,11.50,50.01,a\nB,11.52,50.03,b\n{label},11.51,50.02,\n"
    assert column(paste(text), "id") == ["A", "B", label]


def test_ids_like_percentiles_are_kept_with_no_position_and_no_warning():
    result = paste("id,volume_m3_d\nP8,10\nP9,20\nP10,20\nP11,15\n")
    assert (column(result, "id"), [note for note in result.notes if "P10" in note]) == (
        ["P8", "P9", "P10", "P11"],
        [],
    )
