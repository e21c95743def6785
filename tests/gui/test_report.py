"""The report, from the runs of a saved study, so that nothing is solved."""

import lzma
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import docx
import pytest

from gui.report.figures import Paper
from gui.report.pages import Pages
from gui.tables.model import SheetModel
from outfall import Study, export
from study.core.findings import money
from study.core.views import Focus, Sheet
from study.planners.sewers.results import SEWERS
from study.reporting.layouts import PLAIN_LAYOUT
from study.reporting.report import report_of
from study.reporting.report.blocks import Beside, Grid, Heading, Paragraph
from study.reporting.report.grids import whole_grids

pytestmark = pytest.mark.usefixtures("qapp")
CHAPTERS = [
    "1. Sewer plan",
    "2. Plant design",
    "3. Co-digestion plan",
    "4. Biosolids plan",
    "5. Regional totals",
]


@pytest.fixture
def saved(tmp_path):
    """Format 1's valley. Its co-digestion plan 9 is a scenario's, made after the regional summary."""
    packed = Path(__file__).parents[1] / "study/storage/format_1.gpkg.xz"
    (tmp_path / "saved.gpkg").write_bytes(lzma.decompress(packed.read_bytes()))
    return Study(tmp_path / "saved.gpkg")


def words_of(blocks):
    flat = [each for block in blocks for each in (block.paragraphs if isinstance(block, Beside) else [block])]
    return " ".join(each.text for each in flat if isinstance(each, Paragraph)).replace("\xa0", " ")


def chapters_of(blocks):
    return [each.text for each in blocks if isinstance(each, Heading) and each.level == 1]


def test_the_first_page_says_what_to_do_and_claims_only_what_was_computed(saved):
    words = words_of(report_of(saved, shown=saved.state.runs[5], sections="summary"))
    wanted = (
        "Lay 78.3 km of sewer, with 9 pump stations",
        "Together the plans cost 7.4 million € a year",
        "Doing nothing was not priced for sewers, plant design or biosolids",
        "There is no current uncertainty run",
        "Whether it works in simulation",
    )
    assert [each for each in wanted if each not in words] == []


def test_the_first_page_of_a_region_with_plants_gives_the_master_plan_against_its_baseline(region):
    blocks, totals = report_of(region, sections="summary"), region.runs[-1].summary
    saving = totals["baseline_npv"] - totals["npv"]
    assert f"This saves {saving / 1e6:.3g} million € (NPV) against business as usual" in words_of(blocks)
    (figures,) = (each for each in blocks if isinstance(each, Grid))
    assert figures.rows[0][1:] == [
        f"{totals[name] / 1e6:.3g}\xa0million\xa0€" for name in ("npv", "baseline_npv")
    ]
    assert chapters_of(report_of(region, sections="body"))[:2] == ["1. The master plan", "2. Sewer plan"]
    (pipes,) = (
        each
        for each in report_of(region, sections="results")
        if "Pipe to lay" in getattr(each, "caption", "")
    )
    sewer_km = region.latest_plan("sewers").summary["sewer_km"]
    assert sum(float(row[-1]) for row in pipes.rows) == pytest.approx(sewer_km, rel=0.005)


def test_a_total_of_other_plans_is_not_given(saved):
    words = words_of(report_of(saved, sections="summary"))
    wanted = (
        "In the scenario “Quiet roads”, haul",
        "so do not add them",
        "161 million € over 30 years",
        # The benefit of 299,449, before the 84,332 that is put on exposure.
        "Against delivering nothing, co-digestion gains 384,000 € a year",
    )
    assert [each for each in wanted if each not in words] == []
    saved.delete("runs", 9)
    for point, is_added_up in ((0, False), (9, True)):
        blocks = report_of(saved, None, saved.state.runs[7], Focus({"point": point}), "body")
        assert chapters_of(blocks) == CHAPTERS[: 4 + is_added_up]


def test_ranges_are_given_only_while_their_samples_are_current(example):
    study = example("besos")
    study.solve("codigestion")
    study.use_tool("uncertainty", {"planner": "codigestion", "samples": 16, "resolves": 0, "workers": 1})
    assert "of 16 samples" in words_of(report_of(study, sections="summary"))
    study.set({"codigestion.toxicity_max": 2})
    words = words_of(report_of(study, sections="summary"))
    assert ("samples" in words, "Out of date" in words) == (False, True)
    assert "The plan was made for the papers' index B, and not for money" in words


def test_a_plan_that_breaks_limits_is_not_recommended(saved):
    broken = replace(saved.latest_plan("sewers"), status="infeasible")
    words = words_of(report_of(saved, "sewers", broken, sections="body"))
    assert ("none is recommended" in words, "Lay " in words) == (True, False)
    doubtful = replace(saved.latest_plan("plant"), is_doubtful=True)
    assert "This plan is in doubt" in words_of(report_of(saved, "plant", doubtful, sections="summary"))


def test_the_body_fits_12_pages_with_true_contents_and_no_small_type(saved, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from poppler-utils")
    export(saved, tmp_path / "body.pdf", saved.state.runs[5], sections=["body"])
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "body.pdf", "-"], text=True)
    pages = [" ".join(page.split()) for page in text.split("\f")[:-1]]
    assert len(pages) <= 12
    assert all(words in pages[0] for words in ("Figure 1.", "What was not checked", "use of land"))
    for title in CHAPTERS:
        (number,) = [at for at, page in enumerate(pages, 1) if page.startswith(title)]
        assert f"{title} {number} " in pages[1]
    assert "Long section" in pages[3]
    # Poppler gives whole sizes, so the zoom makes them thirds of a point.
    command = ["pdftohtml", "-xml", "-stdout", "-i", "-zoom", "3", tmp_path / "body.pdf"]
    sizes = [part.split('"')[0] for part in subprocess.check_output(command, text=True).split(' size="')[1:]]
    assert min(map(int, sizes)) >= 3 * 8


def test_a_docx_has_the_sections_that_were_picked(outfall, saved, tmp_path):
    outfall(
        "export",
        saved.path,
        tmp_path / "some.docx",
        "--sections",
        "contents,totals,plant",
        "--sections=method",
    )
    word = docx.Document(tmp_path / "some.docx")
    headings = [each.text for each in word.paragraphs if each.style.name == "Heading 1"]
    assert headings == ["1. Plant design", "Appendix A. How it was solved"]
    assert [row.cells[0].text for row in word.tables[-1].rows] == ["Plan", "Plant design"]
    assert min(each.style.font.size.pt for each in word.paragraphs) == 8
    assert len(word.inline_shapes) == 2


def test_every_appendix_is_laid_out_and_says_where_settings_come_from(saved):
    blocks = report_of(saved, "codigestion", saved.state.runs[5])
    rows = [list(row) for block in blocks if isinstance(block, Grid) for row in block.rows]
    assert ["Truck and routes: Gross weight", "32 t", "assumed"] in rows
    assert ["Limits: Highest organic load", "3 kg COD/m³·d", "set in this study"] in rows
    numbers = Pages(Paper(saved, PLAIN_LAYOUT), blocks).numbers
    assert all(block in numbers for block in blocks if isinstance(block, Heading))


def test_levels_keep_their_centimetres_in_the_report_and_the_window():
    sheet = Sheet(SEWERS, [{"from": "A", "to": "B", "start_invert_m": 1234.5, "end_invert_m": -0.004}])
    (grid,) = whole_grids([sheet], "€", digits=3, kept_in="")
    model = SheetModel()
    model.load(sheet, "€", None)
    assert grid.rows[0][2:] == [model.data(model.index(0, at)) for at in (2, 3)] == ["1,234.50", "0.00"]


def test_a_narrow_table_is_set_abreast_with_no_row_lost():
    rows = [{"from": f"N{at}", "to": "T", "km": at} for at in range(13)]
    (grid,) = whole_grids([Sheet(SEWERS, rows)], "€", digits=3, kept_in="")
    assert [row[0] for row in grid.rows] + [row[3] for row in grid.rows] == [row["from"] for row in rows] + [
        ""
    ]


@pytest.mark.parametrize(("amount", "words"), [(999_700, "1 million €"), (-32_718, "−32,700 €"), (0, "0 €")])
def test_money_is_rounded(amount, words):
    assert money(amount, "€").replace("\xa0", " ") == words
