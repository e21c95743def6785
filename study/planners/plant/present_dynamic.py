"""How the dynamic run is shown."""

from optimisation.plant.kinetic.weather import STORM_DAY
from simulation.plant.settler import DEPTH_M
from study.core.runs import Run
from study.core.views import (
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
    Card,
    Chart,
    Figure,
    Focus,
    Gauge,
    Mark,
    Series,
    Sheet,
    View,
    format_value,
)
from study.planners.plant.details import PlantDetails
from study.planners.plant.results import COURSE, DAILY_MEANS
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import DynamicSummary

_ALWAYS_CHARTED = ("ammonia", "tss")
_TIME, _STORM = "Time (d)", Mark("Storm", x=STORM_DAY - 1, colour=GREY)


def present(run: Run, focus: Focus) -> View:
    summary, limits = DynamicSummary.of(run), PlantDetails.of(run).limits_mg_l
    further = [name for name, limit in limits.items() if limit is not None and name not in _ALWAYS_CHARTED]
    depth = Mark("Water level", y=DEPTH_M, colour=VERMILION)
    return View(
        figures=[
            Figure("Ammonia, worst day", summary.ammonia_worst_day_mg_l, "mg/L"),
            Figure("Ammonia, worst two hours", summary.ammonia_worst_2h_mg_l, "mg/L"),
            Figure("TSS, worst day", summary.worst_day_mg_l["tss"], "mg/L"),
            Figure("Highest sludge blanket", summary.blanket_highest_m, "m"),
        ],
        cards=[dynamic_card(run, summary)],
        charts=[
            *(_effluent_chart(run, name) for name in _ALWAYS_CHARTED),
            Chart(
                "Sludge blanket",
                _TIME,
                "Above the floor (m)",
                [_line(run, "blanket_m")],
                marks=[_STORM, depth],
            ),
            Chart("Influent", _TIME, "Flow (m³/d)", [_line(run, "flow_m3_d")], marks=[_STORM]),
            *(_effluent_chart(run, name) for name in further),
        ],
        sheets=[Sheet(layer, run.tables[layer.name]) for layer in (DAILY_MEANS, COURSE)],
        notes=[
            f"The dry days have the sewage of period {summary.period}, at {summary.temperature_c:g} °C, and "
            f"peak at {summary.peak_factor:.1f} times their mean. On day {STORM_DAY}, "
            f"{format_value(summary.storm_m3_d)} m³ enter.",
            "The shapes of the peak and the storm are assumed. The blowers are taken to keep up.",
        ],
    )


def dynamic_card(run: Run, summary: DynamicSummary) -> Card:
    """Return each pollutant's worst daily mean, beside its limit if it has one."""
    figures, gauges = [], []
    for name, limit in PlantDetails.of(run).limits_mg_l.items():
        label, value = LIMIT_NAMES[name], summary.worst_day_mg_l[name]
        if limit is None:
            figures.append(Figure(label, value, "mg/L"))
        else:
            gauges.append(Gauge(label, value, "mg/L", None, limit, "broken" if value > limit else "within"))
    return Card("Worst day, through peaks and a storm", figures, gauges)


def _line(run: Run, column: str, name: str = "") -> Series:
    rows = run.tables[COURSE.name]
    times, values = [row["days"] for row in rows], [row[column] for row in rows]
    return Series(name or COURSE.column(column).label, times, values, "line", BLUE)


def _effluent_chart(run: Run, name: str) -> Chart:
    label, limit = LIMIT_NAMES[name], PlantDetails.of(run).limits_mg_l[name]
    days = [(row["day"] - end, row[f"{name}_mg_l"]) for row in run.tables[DAILY_MEANS.name] for end in (1, 0)]
    means = Series("Daily mean", [day for day, _ in days], [mean for _, mean in days], "line", ORANGE)
    marks = [] if limit is None else [Mark(f"Limit, {format_value(limit)} mg/L", y=limit, colour=VERMILION)]
    series = [_line(run, f"{name}_mg_l", "Every 15 minutes"), means]
    return Chart(f"{label} in the effluent", _TIME, f"{label} (mg/L)", series, marks=[_STORM, *marks])
