"""Operators' logs: summary rows, dates in parts, frequent samples, detection limits, unlikely values."""

import pytest

from study.core.errors import InputError
from tests.study.importing.layers import DAYS, LOG, cautions, column, paste

DATED = "Date;Flow (m3/d)\n2024-03-01;1000\n2024-03-02;3000\n"


@pytest.mark.parametrize(
    "labels",
    [
        ("Total", "Average", "Maximum", "Minimum"),
        ("Max.", "Min."),
        ("Moyenne", "Máximo", "Std dev"),
        ("March average", "95th percentile"),
    ],
)
def test_summary_rows_are_skipped_with_a_warning(labels):
    summaries = "".join(f"{label};2000\n" for label in labels)
    for text in (DATED + summaries, DATED + summaries + "2024-04-01;500\n"):
        result = paste(text, LOG)
        assert column(result, "flow_m3_d") in ([1000, 3000], [1000, 3000, 500])
        assert all(label in cautions(result) for label in labels)


def test_a_summary_among_other_rows_is_known_by_its_values():
    text = "Period;Flow\nJan;400\nFeb;600\nAverage;500\nMax;600\nStorm;900\n"
    assert column(paste(text, LOG), "id") == ["Jan", "Feb", "Storm"]


def test_design_cases_and_a_site_called_max_are_kept():
    assert len(paste("Period;Flow\nAverage;1000\nMaximum;3000\n", LOG).accepted()) == 2
    assert column(paste("id;Flow\nA;1\nB;3\nMax;7\n"), "id") == ["A", "B", "Max"]


def test_a_row_whose_figures_fit_by_chance_is_asked_about():
    text = "id;Flow\nA;1\nB;3\nMax;3\n"
    assert [question.choice for question in paste(text).questions] == ["summary_rows"]
    assert column(paste(text, summary_rows="skip"), "id") == ["A", "B"]
    assert column(paste(text, summary_rows="keep"), "id") == ["A", "B", "Max"]


@pytest.mark.parametrize(
    ("header", "cells", "period"),
    [
        ("Year;Month;Day", "2024;2;1", "2024-02-01"),
        ("Día;Mes;Año", "1;febrero;2024", "2024-02-01"),
        ("Jahr;Monat", "2024;2", "2024-02"),
        ("Date;Time", "2024-02-01;08:15", "2024-02-01 08:15"),
    ],
)
def test_a_date_in_several_columns(header, cells, period):
    assert column(paste(f"Chemical Oxygen Demand;{header}\n700;{cells}\n", LOG), "id") == [period]


def test_a_date_in_parts_or_with_a_stated_order_needs_no_question():
    assert column(paste("year,month,day,Cake\n2024,2,1,5\n", DAYS), "date") == ["2024-02-01"]
    assert column(paste("Date,Cake\nmm/dd/yyyy,t/d\n02/01/2024,5\n", DAYS), "date") == ["2024-02-01"]


def test_daily_means_weigh_concentrations_by_flow():
    text = (
        "Timestamp,Flow (m3/d),COD (mg/L)\n13/03/2024 12:00 AM,1000,100\n13/03/2024 12:00 PM,3000,500\n"
        "14/03/2024 00:00,2000,\n"
    )
    assert len(paste(text, LOG).accepted()) == 3
    assert paste(text, LOG).offers_daily_means
    result = paste(text, LOG, daily_means=True)
    assert [(row["id"], row["flow_m3_d"], row["cod_mg_l"]) for row in result.accepted()] == [
        ("2024-03-13", 2000, 400),
        ("2024-03-14", 2000, None),
    ]
    assert "only part of '2024-03-14'" in cautions(result)
    with pytest.raises(InputError, match="no daily means"):
        paste(DATED, LOG, daily_means=True)


def test_detection_limits_follow_a_stated_rule():
    result = paste("id;BOD (mg/L)\nA;<0,5\nB;> 300\nC;ND\nD;≤2\nE;<LOD\n", LOG)
    assert column(result, "bod_mg_l") == [0.25, 300, None, 1, None]
    assert "half the limit: 2 times, in rows 2 and 5" in cautions(result)
    assert paste("id;Flow\nA;<500\n", LOG).rejected


def test_values_far_from_the_usual_are_questioned():
    assert "another unit, give --unit flow_m3_d=UNIT" in cautions(paste("Date,Flow\n2024-03-01,4.7\n", LOG))
    assert "row 4: 4.7 m³/d is far from" in cautions(paste(DATED + "2024-03-03;4.7\n", LOG))
    assert "row 2: 90,000 mg/L" in cautions(paste("id,BOD (mg/L)\nA,90000\n", LOG))
    assert "missing value" in cautions(paste(DATED + "2024-03-03;9999\n", LOG))
    assert not paste(DATED, LOG).cautions


def test_the_command_sets_warnings_apart_from_notes(study, outfall, tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "Time,Flow (L/s),COD\n1 Mar 2024 0:00,10,400\n1 Mar 2024 12:00,30,200\n"
    )
    lines = outfall("import", study.path, "influent", path, "--daily-means").err.splitlines()
    assert "Warning: 'COD' names no unit, and was read as mg/L." in lines
    assert "Note: Converted 'Flow (L/s)' from L/s to m³/d." in lines
    assert outfall("show", study.path, "influent", "--json").json[0]["cod_mg_l"] == 250
