"""No row is lost: any valid table comes back whole, and so does every table that Outfall exports."""

import csv
import io
import itertools
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from study.core.schema import Layer
from study.core.views import Sheet
from study.export import export_data, spreadsheets
from study.reporting.presenting import view_of
from tests.properties import seeded
from tests.study.importing.layers import LOG, TOWNS, asked, cautions, column, load, paste

SUMMARIES = "Total|TOTAL 2024|Sum|Mean|Average|Media|Max|Min|SD|Count|Limit|P10|P95|95th percentile"
OTHER_TRAPS = "#|#1|# 2|id|ID|Y|x|lon|name|Unit|m|km|L/d|PE|NA|n/a|null|-|?|+1|=A1|@a|007|1e3|1.5|2024|Note|"
OTHER_TRAPS += 'Source|Table 1|*|2024-03-01|1-2-30|true|a,b|a;b|a "b"|Бор|北京'
PROSE = "# old works|Source: the Nile|Notes on the mill|the farm by the old mill|(3 rows)|---"
WORDS = st.text(st.characters(categories=("Lu", "Ll", "Nd"), max_codepoint=0x24F), min_size=1, max_size=6)
PLAIN = st.sampled_from(OTHER_TRAPS.split("|")) | WORDS
LABELS = st.sampled_from(f"{SUMMARIES}|{PROSE}".split("|")) | PLAIN
AMOUNTS = st.integers(0, 5) | st.integers(0, 10**6)


def towns(ids, placed):
    position = st.integers(1100, 1110).map(lambda hundredths: hundredths / 100) if placed else st.none()
    row = {"id": ids, "name": st.none() | LABELS, "population": AMOUNTS, "lon": position, "lat": position}
    return st.lists(st.fixed_dictionaries(row), min_size=1, max_size=8, unique_by=lambda each: each["id"])


def written(rows, headers, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [headers.values(), *([r[n] for n in headers] for r in rows)]
    )
    return text.getvalue()


def cells(rows, names):
    return [[row.get(name) for name in names] for row in rows]


@seeded
@given(towns(LABELS, placed=True), st.permutations(["id", "name", "population", "lon", "lat"]), st.data())
def test_rows_with_positions_all_come_back_whatever_their_ids(rows, order, data):
    spellings = {"name": "Name", "population": "Population (PE)", "lon": "Longitude", "lat": "Latitude"}
    headers = {name: data.draw(st.sampled_from([name, spellings.get(name, "ID")])) for name in order}
    result = paste(written(rows, headers, data.draw(st.sampled_from(",;\t"))), TOWNS)
    assert cells(result.accepted(), order) == cells(rows, order)


@seeded
@given(towns(PLAIN, placed=False), st.sampled_from(",;\t"))
def test_valid_rows_without_positions_all_come_back(rows, separator):
    headers = {"id": "id", "name": "name", "population": "population"}
    assert cells(paste(written(rows, headers, separator), TOWNS).accepted(), headers) == cells(rows, headers)


@seeded
@given(towns(LABELS, placed=False))
def test_a_row_named_like_a_total_goes_only_if_it_adds_up_and_never_unannounced(rows):
    text = written(rows, {"id": "id", "population": "population"}, ",")
    assert column(paste(text, TOWNS, summary_rows="keep"), "id") == [row["id"] for row in rows]
    result = paste(text, TOWNS)
    kept = {row["id"] for row in result.rows}
    for row in (row for row in rows if row["id"] not in kept):
        assert row["id"] in SUMMARIES.split("|")
        assert f"'{row['id']}'" in cautions(result)
    if len(kept) < len(rows) and not result.questions:
        place, first = next((at, row) for at, row in enumerate(rows) if row["id"] not in kept)
        above = [row["population"] for row in rows[:place]]
        is_proof = first["population"] in (sum(above), pytest.approx(sum(above) / len(above), abs=0.51))
        assert is_proof or len(rows) - len(kept) > 1


@seeded
@given(st.dictionaries(LABELS, st.tuples(st.none() | LABELS, st.none() | AMOUNTS), min_size=1, max_size=6))
def test_a_table_that_outfall_writes_comes_back_whatever_its_ids(table):
    layer = Layer("costs", "Costs", TOWNS.columns[:3])
    rows = layer.checked([{"id": key, "name": name, "population": n} for key, (name, n) in table.items()])
    with tempfile.TemporaryDirectory() as folder:
        spreadsheets.write_csv(Sheet(layer, rows), path := Path(folder, "table.csv"))
        assert load(path, layer).accepted() == rows


def test_every_table_of_a_regions_runs_comes_back(region, tmp_path):
    sheets = [(run, sheet) for run in region.runs for sheet in view_of(run, None).sheets if sheet.rows]
    assert len(sheets) > 15
    for number, ((run, sheet), suffix) in enumerate(itertools.product(sheets, (".csv", ".xlsx"))):
        export_data(run, path := tmp_path / f"{number}{suffix}", sheet.layer.name)
        layer = replace(sheet.layer, key=(), shape_is_optional=True)
        names = [each.name for each in layer.columns if each.name not in ("lon", "lat")]
        expected = [pytest.approx(row) for row in cells(layer.checked(sheet.rows), names)]
        assert cells(load(path, layer).accepted(), names) == expected, layer.name


@pytest.mark.parametrize(
    ("last", "ids", "question"),
    [
        ("Total,1.234,5", "AB", []),
        ("Total,1.250,0", "AB", ["summary_rows"]),
        ("Total,80,5", "ABT", []),
    ],
)
def test_a_total_is_checked_against_its_rows(last, ids, question):
    result = paste(f"Period;Flow\nA;1.000,25\nB;234,25\n{last.replace(',', ';', 1)}\n", LOG)
    assert ("".join(row["id"][0] for row in result.rows), asked(result)) == (ids, question)


def test_subtotals_and_their_total_are_skipped():
    text = "id,population\nA,1\nB,2\nSubtotal,3\nC,10\nD,20\nSubtotal,30\nGrand total,33\n"
    assert column(paste(text, TOWNS), "id") == ["A", "B", "C", "D"]


def test_a_sum_of_coordinates_is_no_position():
    text = "id,population,lon,lat\nA,1,1.5,20.25\nB,2,1.6,20.5\nTotal,3,{}\n"
    assert column(paste(text.format("3.1,40.75"), TOWNS), "id") == ["A", "B"]
    assert column(paste(text.format("3.1,20.4"), TOWNS), "id") == ["A", "B", "Total"]
