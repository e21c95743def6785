import datetime
import zipfile

import pytest
import xlsxwriter

from study.core.errors import InputError
from study.importing import limits
from study.importing.template import write_template
from tests.study.importing.layers import DAYS, RIVERS, SITES, asked, column, load

ROWS = [["id", "Volume (L/d)"], ["007", 27600], [12, 1.234]]


def workbook(path, start=(0, 0), **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows, start[0]):
                sheet.write_row(line, start[1], row)
    return path


def spreadsheet(path, rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest/>")
        package.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="One">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(*texts, repeats=1):
    cells = (
        f'<table:table-cell office:value-type="string"><text:p>{t}</text:p></table:table-cell>' for t in texts
    )
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def test_a_sheet_with_a_margin_title_and_total(tmp_path):
    rows = [["Survey"], [], *ROWS, ["B", -1000], ["Total", 26_601.234]]
    result = load(workbook(tmp_path / "a.xlsx", (2, 1), One=rows), skip_rejected=True)
    assert (column(result, "id"), column(result, "volume_m3_d")) == (["007", "12"], [27.6, 0.001234])
    assert result.rejected == ("row 8 (B): volume_m3_d must be at least 0, not -1",)


def test_the_sheet_is_found_or_asked_for(tmp_path):
    assert column(load(workbook(tmp_path / "a.xlsx", Cover=[["Survey"]], Data=ROWS)), "id") == ["007", "12"]
    path = workbook(tmp_path / "b.xlsx", North=ROWS, South=[ROWS[0], ["S", 1]])
    assert (asked(load(path)), load(path).sheets) == (["sheet"], ("North", "South"))
    assert column(load(path, sheet="south"), "id") == ["S"]
    with pytest.raises(InputError, match="no sheet 'East'"):
        load(path, sheet="East")


def test_dates_and_percentages_as_a_spreadsheet_stores_them(tmp_path):
    path = workbook(tmp_path / "a.xlsx", One=[["Date", "Solids (%)"], [datetime.date(2002, 2, 1), 0.25]])
    assert asked(load(path, DAYS)) == ["units"]
    (row,) = load(path, DAYS, units={"solids_pct": "fraction"}).accepted()
    assert (row["date"], row["solids_pct"]) == ("2002-02-01", 25)


def test_an_error_cell_is_not_taken_for_a_blank(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", "A"])
        sheet.write(0, 1, "COD")
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
    assert load(path).rejected == ("row 2 (A): cod_mg_l must be a number, not '#DIV/0!'",)


def test_a_formula_that_was_never_calculated_is_not_taken_for_a_blank(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", "A"])
        sheet.write(0, 1, "COD")
        sheet.write_formula(1, 1, "=2*3", None, "")
    assert "no saved value" in load(path).rejected[0]


def test_ods(tmp_path):
    rows = ods_row("id", "COD") + ods_row("007", "5,5") + ods_row(repeats=1_000_000)
    assert column(load(spreadsheet(tmp_path / "a.ods", rows)), "cod_mg_l") == [5.5]
    with pytest.raises(InputError, match="500,000 rows"):
        load(spreadsheet(tmp_path / "b.ods", ods_row("id") + ods_row("A", repeats=600_000)))


def test_a_stray_cell_in_the_far_corner_is_refused(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputError, match="limit"):
        load(path)


def test_the_content_counts_more_than_the_suffix(tmp_path):
    (text := tmp_path / "export.xls").write_text("id\tCOD\nA\t5\n")
    assert column(load(text), "cod_mg_l") == [5]
    assert column(load(workbook(tmp_path / "book.csv", One=ROWS)), "id") == ["007", "12"]


def test_a_damaged_workbook_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", One=ROWS)
    for content in (path.read_bytes()[:2000], b"\xd0\xcf\x11\xe0" + bytes(100)):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"a\.xlsx cannot be read as a workbook"):
            load(path)


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_EXPANDED_BYTES", "MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"]
)
def test_limits(tmp_path, monkeypatch, limit):
    path = workbook(tmp_path / "a.xlsx", One=ROWS)
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit"):
        load(path)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layer", [SITES, DAYS], ids=["sites", "days"])
def test_a_template_names_every_column(tmp_path, layer, suffix):
    write_template(layer, path := tmp_path / f"blank{suffix}", "MAD")
    result = load(path, layer)
    assert list(result.mapping.values()) == [field.name for field in layer.columns]
    assert (result.questions, result.missing, result.rows) == ((), (), ())


def test_a_filled_template_imports(tmp_path):
    write_template(RIVERS, path := tmp_path / "blank.csv", "€")
    path.write_bytes(path.read_bytes() + b'U,Una,"LINESTRING (1 2, 3 4)"\n')
    assert [shape.wkt for shape in column(load(path, RIVERS), "geometry")] == ["LINESTRING (1 2, 3 4)"]
