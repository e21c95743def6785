"""The drivers' sheets: a web page that prints as one page for each truck and day."""

import datetime
from html import escape
from itertools import groupby
from pathlib import Path

from study.core.errors import InputError
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import format_value
from study.planners.codigestion.schedule import DUTIES, ScheduleParameters

_STYLE = """
@page { size: A4; margin: 15mm }
body { font: 10.5pt sans-serif; color: #111; max-width: 180mm; margin: auto }
section { break-after: page; padding-top: 1em }
section:last-child { break-after: auto }
h1 { font-size: 15pt; margin: 0 }
table { border-collapse: collapse; width: 100% }
th, td { border-bottom: 1px solid #bbb; padding: 3px 6px; text-align: left; vertical-align: top }
th { border-bottom-color: #111 }
td:first-child { white-space: nowrap }
.stop { font-weight: bold }
"""
_ORDERS = {
    "drive": "Drive to",
    "load": "Load at",
    "unload": "Unload at",
    "wash": "Wash the tank at",
    "wait": "Wait at",
    "break": "Take a break at",
}
_HEADINGS = ("Time", "Trip", "What to do", "Amount", "Position", "Done")


def write_driver_sheets(run: Run, path: Path) -> None:
    if not (steps := run.tables[DUTIES.name]):
        raise InputError(f"Run {run.id} has no drivers' duties. Make the schedule again.")
    pages = (_page(run, list(rows)) for _, rows in groupby(steps, lambda row: (row["date"], row["truck"])))
    head = f'<meta charset="utf-8"><title>Drivers\' sheets</title><style>{_STYLE}</style>'
    path.write_text(f'<!DOCTYPE html>\n<html lang="en">{head}\n{"".join(pages)}</html>\n', encoding="utf-8")


def _page(run: Run, steps: Rows) -> str:
    first, date = steps[0], datetime.date.fromisoformat(steps[0]["date"])
    title = f"Truck {first['truck']} ({first['vehicle']}): {date:%A} {date.day} {date:%B %Y}"
    km = sum(row["km"] or 0 for row in steps)
    about = f"Start at {first['starts']} and finish at {steps[-1]['ends']}, both at {_site(steps[-1])}."
    about += f" The day is {km:,.0f} km in all."
    if (barred := ScheduleParameters(run.parameters).school_hours) and any(
        row["passes_school"] for row in steps
    ):
        about += f" Do not drive past a school during {barred}."
    headings = "".join(f"<th>{each}</th>" for each in _HEADINGS)
    return (
        f"<section><h1>{escape(title)}</h1><p>{escape(about)}</p>"
        f"<table><tr>{headings}</tr>{''.join(map(_line, steps))}</table>"
        "<p>Driver: ____________________ Signature: ____________________</p></section>\n"
    )


def _line(step: Row) -> str:
    amount = f"{format_value(step['m3'])} m³ {step['cargo'] or ''}" if step["m3"] else ""
    if step["km"] is not None:
        amount = f"{format_value(step['km'], 2)} km{', past a school' * bool(step['passes_school'])}"
    position = f"{step['lat']:.5f}, {step['lon']:.5f}" if step["m3"] and step["lon"] is not None else ""
    order = f"{_ORDERS[step['activity']]} {_site(step)}"
    cells = (
        f"{step['starts']}–{step['ends']}",
        str(step["trip"]),
        order,
        amount,
        position,
        "☐" * bool(step["m3"]),
    )
    kind = ' class="stop"' * bool(step["m3"])
    return f"<tr{kind}>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>"


def _site(step: Row) -> str:
    return " ".join(dict.fromkeys(filter(None, (step["place"], step["name"]))))
