"""How a truck schedule is shown."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence

from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import (
    BLUE,
    GREY,
    PALE,
    PALETTE,
    VERMILION,
    Box,
    Card,
    Chart,
    Diagram,
    Figure,
    Focus,
    Mark,
    Selector,
    Series,
    Sheet,
    View,
    key_of,
)
from study.planners.codigestion.charts import KIND_COLOURS, KIND_NAMES
from study.planners.codigestion.details import ScheduleDetails
from study.planners.codigestion.layers import DIGESTERS
from study.planners.codigestion.schedule import (
    DUTIES,
    LEVELS,
    LOADS,
    RECEPTION,
    STORES,
    TABLES,
    WINDOWS,
    ScheduleParameters,
)
from study.planners.codigestion.schedule.day_map import day_layers, truck_cards
from study.planners.codigestion.schedule.times import WEEKDAYS

Dates = Sequence[datetime.date]
_WEEKS_SHOWN, _SITES_A_LINE, _LINES = 6, 3, 4
_DAY_WIDTH, _DAY_OFF_WIDTH, _DAY_HEIGHT, _GAP = 176, 56, 86, 5


def present(run: Run, focus: Focus) -> View:
    start = datetime.date.fromisoformat(run.summary["start"])
    dates = [start + datetime.timedelta(day) for day in range(run.summary["days"])]
    loads, stores, windows = (run.tables[layer.name] for layer in (LOADS, STORES, WINDOWS))
    pages: dict[int, list[int]] = defaultdict(list)
    for day in range(len(dates)):
        pages[(day + start.weekday()) // (7 * _WEEKS_SHOWN)].append(day)
    page, digesters = focus.choice("weeks", len(pages)), list(ScheduleDetails.of(run).blend)
    digester = focus.choice("digester", len(digesters))
    by_date: dict[str, list[Row]] = defaultdict(list)
    for row in run.tables[DUTIES.name]:
        by_date[row["date"]].append(row)
    driven = list(by_date)
    shown = focus.choice("day", len(driven))
    steps = by_date[driven[shown]] if driven else []
    selectors = [
        Selector(
            "day",
            "Day",
            [f"{date:%a} {_day(date)}" for date in map(datetime.date.fromisoformat, driven)],
            shown,
            slider=True,
        ),
        Selector("weeks", "Calendar", [f"From {_day(dates[days[0]])}" for days in pages.values()], page),
        Selector("digester", "Digester", digesters, digester),
    ]
    return View(
        figures=[
            Figure("Trips", run.summary["trips"], f"in {len(dates)} days"),
            Figure("Trucks", run.summary["trucks"]),
            Figure("Driven", run.summary["truck_km"], "km"),
            Figure("Cost", run.summary["cost"], run.currency),
            Figure("Fullest store", max(map(_fullness, stores)), "%"),
            Figure(
                "Worst blend", max((row["beyond_percent"] for row in windows), default=0), "% past a limit"
            ),
        ],
        cards=[
            *truck_cards(steps),
            *(
                _reception_card(row)
                for row in run.tables.get(RECEPTION.name, ())
                if row.get("tank_m3") is not None
            ),
        ],
        map_layers=day_layers(run, steps) if steps else (),
        hints=[
            "Click a day of the calendar to see its trips. Export the results as a web page to print the "
            "drivers' sheets."
        ]
        * bool(steps),
        charts=[
            _calendar(run, dates, pages[page], driven, shown),
            *(
                chart
                for name in digesters[digester : digester + 1]
                for chart in _hourly_charts(run, dates, name)
            ),
            _store_chart(run, dates, focus),
            *(_blend_chart(run, dates, name) for name in digesters[digester : digester + 1]),
            _loads_chart(loads, dates),
        ],
        sheets=[
            Sheet(layer, run.tables[layer.name])
            for layer in TABLES
            if run.tables.get(layer.name) or layer is LOADS
        ],
        selectors=[selector for selector in selectors if len(selector.options) > 1],
        notes=_notes(run),
        follows_selection=True,
    )


def _day(date: datetime.date) -> str:
    return f"{date.day} {date:%b}"


def _day_label(dates: Dates) -> str:
    return f"Day (1 is {WEEKDAYS[dates[0].weekday()]} {_day(dates[0])} {dates[0].year})"


def _fullness(store: Row) -> float:
    return float(100 * store["peak_m3"] / store["storage_m3"]) if store["storage_m3"] else 100.0


def _notes(run: Run) -> list[str]:
    given = ScheduleParameters(run.parameters)
    notes = [f"Schedules run {run.summary['plan']}."]
    if not run.summary["short"]:
        notes.append(
            "No store overflows, no waste spoils, and over any one retention time each blend is within "
            f"{given.tolerance_percent:g}% of its limits."
        )
    if (planned := run.summary["planned_cost"]) is not None:
        notes.append(f"The plan took these days' haulage to cost {planned:,.0f} {run.currency}.")
    if any(row["is_assumed"] for row in run.tables[STORES.name]):
        notes.append(f"Where storage is blank, one load and {given.storage_days:g} days are assumed.")
    return notes


def _calendar(run: Run, dates: Dates, days: Sequence[int], driven: list[str], shown: int) -> Diagram:
    """`driven` has the dates on which any truck is out, of which one is shown on the map."""
    by_date: dict[str, list[Row]] = defaultdict(list)
    for load in run.tables[LOADS.name]:
        by_date[load["date"]].append(load)
    worked = {
        date.weekday() for date, works in zip(dates, ScheduleDetails.of(run).working, strict=True) if works
    }
    widths = [_DAY_WIDTH if weekday in worked else _DAY_OFF_WIDTH for weekday in range(7)]
    centres = [sum(widths[:at]) + _GAP * at + width / 2 for at, width in enumerate(widths)]
    boxes = [
        Box(name[:3], x, -_DAY_HEIGHT / 2 - _GAP - 11, width, 22, GREY)
        for name, x, width in zip(WEEKDAYS, centres, widths, strict=True)
    ]
    for day in days:
        date, loads = dates[day], by_date[dates[day].isoformat()]
        y = (day - days[0] + dates[days[0]].weekday()) // 7 * (_DAY_HEIGHT + _GAP)
        tip = "\n".join(
            f"Truck {row['truck']}: {row['from']} {row['departs']} → {row['to']} {row['arrives']}"
            for row in loads[:30]
        )
        place = (centres[date.weekday()], y, widths[date.weekday()], _DAY_HEIGHT)
        at = driven.index(date.isoformat()) if date.isoformat() in driven else None
        colour, picks = VERMILION if at == shown else BLUE, None if at is None else ("day", at)
        boxes.append(Box(_day_text(date, loads), *place, colour, not loads, tip, picks))
    return Diagram("Calendar", boxes)


def _day_text(date: datetime.date, loads: Rows) -> str:
    """The date and its loads by generator, padded so that every heading stands at the top."""
    counts = Counter(row["from"] for row in loads).most_common()
    sites = [f"{site} ×{count}" if count > 1 else site for site, count in counts]
    room = _SITES_A_LINE * _LINES
    sites = [*sites[: room - 1], f"{len(sites) - room + 1} more"] if len(sites) > room else sites
    lines = [", ".join(sites[at : at + _SITES_A_LINE]) for at in range(0, room, _SITES_A_LINE)]
    heading = f"{_day(date)} · {len(loads)} load{'s' * (len(loads) > 1)}" if loads else _day(date)
    return "\n".join([heading, *lines])


def _store_chart(run: Run, dates: Dates, focus: Focus) -> Chart:
    """The stores that are selected, or else the fullest."""
    stores = sorted(run.tables[STORES.name], key=lambda row: -_fullness(row))
    shown = ([row for row in stores if key_of(STORES, row) in focus.selection] or stores[:4])[: len(PALETTE)]
    levels: dict[str, list[float | None]] = defaultdict(list)
    for row in run.tables[LEVELS.name]:
        levels[row["id"]].append(row["percent"])
    series = [Series(row["id"], range(1, len(dates) + 1), levels[row["id"]]) for row in shown]
    title = (
        "Stores"
        if len(shown) == len(stores)
        else f"Stores: {len(shown)} of {len(stores)} (select others in the table)"
    )
    marks = [Mark("Full", y=100, colour=VERMILION), Mark("", y=0)]
    return Chart(title, _day_label(dates), "Store before the trucks (%)", series, marks=marks)


def _reception_card(row: Row) -> Card:
    figures = [
        Figure("Tank needed", row["needed_m3"], f"m³, to keep the gas within {row['limit_is']}"),
        Figure("Peak gas", row["peak_nm3_d"], f"Nm³/d, with {row['tank_m3']:,.0f} m³"),
        Figure("Peak with no tank", row["tipped_peak_nm3_d"], "Nm³/d"),
        Figure("Mean gas", row["mean_nm3_d"], "Nm³/d"),
        Figure("Lowest pH", row["lowest_ph"]),
    ]
    return Card(f"Reception at {row['id']}", figures, key=key_of(RECEPTION, row))


def _hourly_charts(run: Run, dates: Dates, digester: str) -> list[Chart]:
    if (course := ScheduleDetails.of(run).hourly.get(digester)) is None:
        return []
    row = next(row for row in run.tables[RECEPTION.name] if row["id"] == digester)
    days = [1 + (hour + 1) / 24 for hour in range(len(course.ph))]

    def chart(title: str, y_label: str, tipped: list[float], held: list[float], *marks: Mark) -> Chart:
        series = [
            Series("Tipped straight in", days, tipped, colour=PALE),
            Series(f"With a tank of {row['tank_m3']:,.0f} m³", days, held, colour=BLUE),
        ]
        return Chart(f"{title} at {digester}, by the hour", _day_label(dates), y_label, series, marks=marks)

    limit = Mark(row["limit_is"].removeprefix("the ").capitalize(), y=row["limit_nm3_d"], colour=VERMILION)
    return [
        chart("Biogas", "Biogas (Nm³/d)", course.tipped_nm3_d, course.nm3_d, limit, Mark("", y=0)),
        chart("pH", "pH", course.tipped_ph, course.ph),
    ]


def _blend_chart(run: Run, dates: Dates, digester: str) -> Chart:
    curves = ScheduleDetails.of(run).blend[digester]
    tightest = sorted(curves, key=lambda name: min(margin for _, margin in curves[name]))[:4]
    series = [
        Series(
            DIGESTERS.column(name).label, [day + 1 for day, _ in curves[name]], [y for _, y in curves[name]]
        )
        for name in tightest
    ]
    marks = [
        Mark("Limit", y=0),
        Mark("Tolerance", y=-ScheduleParameters(run.parameters).tolerance_percent, colour=VERMILION),
    ]
    title = f"Blend at {digester} over the last retention time"
    return Chart(title, _day_label(dates), "Room to the limit (%)", series, marks=marks)


def _loads_chart(loads: Rows, dates: Dates) -> Chart:
    counts = Counter((row["kind"], row["date"]) for row in loads)
    series = [
        Series(
            name,
            range(1, len(dates) + 1),
            [counts[kind, date.isoformat()] for date in dates],
            "stack",
            KIND_COLOURS[kind],
        )
        for kind, name in KIND_NAMES.items()
    ]
    return Chart("Loads by day", _day_label(dates), "Loads", series)
