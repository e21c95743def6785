"""How a front is shown: one of its points, on one of its days."""

from dataclasses import replace

from optimisation.biosolids.evaluate import ODOUR_TOLERANCE
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import Card, Figure, Focus, Selector, View, format_value
from study.planners.biosolids import charts, maps
from study.planners.biosolids.days import compass_point, display_date
from study.planners.biosolids.details import FrontDetails
from study.planners.biosolids.results import COST_LINES, DAILY_FRONT, DISPATCH, FIELD_LIMITS, FRONT_DAYS
from study.planners.biosolids.season.present import present_season
from study.planners.biosolids.season.results import SEASON_DAYS
from study.planners.biosolids.settings import ASSUMED_ODOUR, BiosolidsSettings
from study.planners.biosolids.summary import FrontSummary
from study.planners.biosolids.units import Units
from study.planners.haulage.present import gaps, traffic_layers, traffic_sheets

_PLAN_DAYS = replace(FRONT_DAYS, columns=FRONT_DAYS.columns[1:], key=("date",))


def present(run: Run, focus: Focus) -> View:
    return present_season(run, focus) if SEASON_DAYS.name in run.tables else _present_days(run, focus)


def _present_days(run: Run, focus: Focus) -> View:
    front, fields = run.tables["front"], run.tables["field_limits"]
    details = FrontDetails.of(run)
    units = Units.chosen(details.units, focus)
    point = front[focus.choice("point", len(front), len(front) - 1)]
    days = [row for row in run.tables["front_days"] if row["point"] == point["point"]]
    at = focus.choice("day", len(days))
    day, dispatch = days[at], _dispatch_rows(run, point)
    sent = [row for row in dispatch if row["haul_date"] == day["haul_date"]]
    cuts = details.wind_cuts[at] or [0.0] * len(fields)
    thresholds = [row["threshold"] - cut for row, cut in zip(fields, cuts, strict=True)]
    closed = {
        row["id"]: threshold
        for row, threshold in zip(fields, thresholds, strict=True)
        if threshold < day["odour"] - ODOUR_TOLERANCE
    }
    coloured = maps.field_layer(fields, units, thresholds, maps.delivery_labels(sent, units))
    traffic = run.tables if point is front[-1] else {}
    served = maps.by_field(sent)
    return View(
        figures=_figures(run, point, units),
        cards=[_day_card(run, day, details.winds[at], len(closed), units), _cost_card(day, run.currency)],
        map_layers=(
            maps.depot_layer(dict(details.depot) if details.depot else None),
            *maps.mark_closed(coloured, closed, day["odour"]),
            maps.shipment_layer(sent, units),
            gaps([row for row in run.tables["access"] if row["layer"] == "depot" or row["id"] in served]),
            *traffic_layers(traffic),
        ),
        charts=(
            charts.front_chart(run, point, focus.overlays),
            *([charts.price_chart(run, point)] if len(front) > 1 else []),
            *charts.day_charts(days, dispatch, units, run.currency),
        ),
        sheets=(
            units.sheet(DISPATCH, dispatch),
            units.sheet(_PLAN_DAYS, days),
            units.sheet(DAILY_FRONT, front),
            units.sheet(FIELD_LIMITS, fields),
            *traffic_sheets(traffic),
        ),
        selectors=(
            Selector(
                "point", "Point", [charts.point_name(row, run.currency) for row in front], point["point"] - 1
            ),
            Selector("day", "Hauled on", [display_date(row["haul_date"]) for row in days], at, slider=True),
            units.selector,
        ),
        notes=_notes(run),
        hints=["Click a point of the front to see its plan."],
    )


def _dispatch_rows(run: Run, point: Row) -> Rows:
    fields = {row["id"]: row for row in run.tables["field_limits"]}
    routes = {row["field"]: row for row in run.tables["field_routes"]}
    return [
        {name: value for name, value in row.items() if name != "point"}
        | {
            "field_name": fields[row["field"]]["name"],
            "position": maps.display_position(fields[row["field"]]),
        }
        | {name: routes.get(row["field"], {}).get(name) for name in ("km", "social_impact", "geometry")}
        for row in run.tables["shipments"]
        if row["point"] == point["point"]
    ]


def _figures(run: Run, point: Row, units: Units) -> list[Figure]:
    figures = [
        Figure("Total odour", point["odour"], "points"),
        Figure("Cost", point["cost"], run.currency),
        Figure("Along the front", FrontSummary.of(run).cost_per_point, f"{run.currency}/point"),
        units.figure("Cake", point["wet_t"], "wet t"),
    ]
    return [figure for figure in figures if figure.value is not None]


def _day_card(run: Run, day: Row, wind: tuple[float | None, float | None], closed: int, units: Units) -> Card:
    bearing, speed = wind
    figures = [
        Figure("Odour", day["odour"]),
        units.figure("Lime", day["lime_kg_t"], "kg/dry t"),
        Figure("Centrifuges", day["centrifuges"]),
        Figure("To the contractor", day["contractor_percent"], "%"),
        units.figure("Cake", day["wet_t"], "wet t"),
        Figure("Fields closed", f"{closed:,} of {len(run.tables['field_limits']):,}"),
    ]
    if bearing is not None:
        strength = "" if speed is None else f", {units.text(speed, 'm/s')}"
        figures.append(Figure("Wind when spread", f"from {compass_point(bearing)}{strength}"))
    return Card(f"Cake made on {display_date(day['date'])}", figures)


def _cost_card(day: Row, currency: str) -> Card:
    lines = [Figure(label, day[f"{name}_cost"], currency) for name, label in COST_LINES.items()]
    return Card(f"Its cost: {format_value(day['cost'])} {currency}", [line for line in lines if line.value])


def _notes(run: Run) -> list[str]:
    front, notes = run.tables["front"], []
    if run.status != "optimal" and (known := [row["gap"] for row in front if row["gap"]]):
        notes.append(f"The widest gap of any point is {format_value(100 * max(known), 2)}%.")
    if errors := [abs(row["model_error"]) for row in front if row["model_error"] is not None]:
        notes.append(
            f"The SOS2 model's cost was off by at most {format_value(max(errors), 2)} {run.currency}. "
            "The costs shown are the true ones."
        )
    if front[0]["truck_km"] is None:
        notes.append("There are no distances, so hauling has a flat price and no social impact.")
    elif any(row["straight"] and row["geometry"] for row in run.tables["field_routes"]):
        notes.append("Straight lines stand for hauls that have no road route.")
    if run.rests_on_assumed(BiosolidsSettings.fields(), "Odour model"):
        notes.append(ASSUMED_ODOUR)
    return notes
