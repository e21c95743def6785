"""How a season is shown: one point of its front, as a whole or in one month."""

from dataclasses import replace

from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import Card, Figure, Focus, Selector, View, format_value, key_of, site_name
from study.planners.biosolids.charts import front_chart, point_name
from study.planners.biosolids.details import SeasonDetails
from study.planners.biosolids.maps import display_position
from study.planners.biosolids.results import FIELD_LIMITS, FRONT, SEASON_COST_LINES
from study.planners.biosolids.season import charts, maps, records, results
from study.planners.biosolids.settings import ASSUMED_ODOUR, BiosolidsSettings
from study.planners.biosolids.units import Units
from study.planners.haulage.present import traffic_layers, traffic_sheets

_PLAN_DAYS = replace(results.SEASON_DAYS, columns=results.SEASON_DAYS.columns[1:], key=("date", "plant"))
_FRONT = replace(FRONT, columns=tuple(each for each in FRONT.columns if each.name != "model_error"))


def present_season(run: Run, focus: Focus) -> View:
    tables, details, front = run.tables, SeasonDetails.of(run), run.tables["front"]
    units, plants = Units.chosen(details.units, focus), tables[results.PLANTS.name]
    point = front[focus.choice("point", len(front), len(front) - 1)]
    days, shipments = (
        [row for row in tables[name] if row["point"] == point["point"]]
        for name in (results.SEASON_DAYS.name, "shipments")
    )
    months, dispatch = records.month_rows(days, shipments), _dispatch_rows(run, shipments)
    at = focus.choice("month", len(months) + 1)
    month = months[at - 1]["month"] if at else None
    sent = [row for row in dispatch if row["haul_date"].startswith(month or "")]
    loads = records.field_loads(tables, shipments)
    least_odour = min((row["odour"] for row in shipments), default=0.0)
    by_plant = records.grouped(days, "plant")
    traffic = tables if point is front[-1] else {}
    sheets = (
        (results.SEASON_DISPATCH, dispatch),
        (results.FIELD_LOADS, loads),
        (results.FIELD_RECORD, records.field_records(tables, shipments)),
        (results.MONTHS, months),
        (_PLAN_DAYS, days),
        (_FRONT, front),
        *(
            (layer, tables[layer.name])
            for layer in (results.PLANTS, results.GROUND, results.RULES, FIELD_LIMITS)
            if tables[layer.name]
        ),
    )
    return View(
        figures=_figures(run, point, units),
        cards=[
            *([_month_card(months[at - 1], units)] if at else []),
            _cost_card(point, run.currency),
            _land_card(loads, units),
            *(_plant_card(plant, by_plant[plant["id"]], units) for plant in plants),
        ],
        map_layers=(
            maps.plant_layer(plants),
            *maps.field_layers(loads, tables[results.GROUND.name], sent, month, least_odour, units),
            maps.haul_layer(sent, units, is_shown=bool(month)),
            *traffic_layers(traffic),
        ),
        charts=(
            front_chart(run, point, focus.overlays),
            charts.store_chart(days, plants, units),
            charts.calendar(days, shipments, units),
            charts.month_chart(months, units),
        ),
        sheets=[units.sheet(layer, rows) for layer, rows in sheets] + traffic_sheets(traffic),
        selectors=(
            Selector("point", "Point", [point_name(row, run.currency) for row in front], point["point"] - 1),
            Selector(
                "month",
                "Month",
                ["Whole season", *(charts.display_month(row["month"]) for row in months)],
                at,
                slider=True,
            ),
            units.selector,
        ),
        notes=[*details.notes, *_notes(run, point, units)],
        hints=["Click a point of the front to see its plan, and step through the months with the slider."],
    )


def _dispatch_rows(run: Run, shipments: Rows) -> Rows:
    fields = {
        row["id"]: {"field_name": row["name"], "position": display_position(row)}
        for row in run.tables["field_limits"]
    }
    routes = {
        (row["plant"], row["field"]): {name: row[name] for name in ("km", "social_impact", "geometry")}
        for row in run.tables["field_routes"]
    }
    return [{**row, **fields[row["field"]], **routes[row["plant"], row["field"]]} for row in shipments]


def _figures(run: Run, point: Row, units: Units) -> list[Figure]:
    return [
        Figure(f"Cost of {point['days']} days", point["cost"], run.currency),
        Figure("Mean daily odour", point["odour"] / point["days"], "points"),
        units.figure("Spread", point["spread_t"], "wet t"),
        units.figure("To the outlet", point["outlet_t"], "wet t"),
        units.figure("Store needed", point["store_t"], "wet t"),
    ]


def _cost_card(point: Row, currency: str) -> Card:
    lines = [Figure(label, point[f"{name}_cost"], currency) for name, label in SEASON_COST_LINES.items()]
    return Card("Costs", [line for line in lines if line.value])


def _month_card(month: Row, units: Units) -> Card:
    figures = [
        units.figure("Spread", month["spread_t"], "wet t"),
        Figure("Loads", f"{month['loads']:,} to {month['fields']:,} fields on {month['days']} days"),
        units.figure("To the outlet", month["outlet_t"], "wet t"),
        units.figure("Most in store", month["stored_t"], "wet t"),
    ]
    return Card(charts.display_month(month["month"]), figures)


def _land_card(loads: Rows, units: Units) -> Card:
    used = [row for row in loads if row["loads"]]
    figures = [Figure("Fields used", f"{len(used):,} of {len(loads):,}")]
    if hectares := sum(row["spreadable_ha"] or 0 for row in used):
        figures.append(units.figure("Their spreadable area", hectares, "ha"))
    by_rule = records.grouped(used, "binding_rule")
    return Card("Land", figures + [Figure(f"{rule} binds on", len(rows)) for rule, rows in by_rule.items()])


def _plant_card(plant: Row, days: Rows, units: Units) -> Card:
    figures = [units.figure("Store needed", max(row["stored_t"] for row in days), "wet t")]
    first = days[0]
    if (opening_t := first["stored_t"] + first["spread_t"] + first["outlet_t"] - first["wet_t"]) > 0.01:
        figures.append(units.figure("In store at the start", opening_t, "wet t"))
    if plant["nitrogen_kg_t"]:
        figures.append(
            units.figure(f"Nitrogen ({plant['nitrogen_basis']})", plant["nitrogen_kg_t"], "kg/dry t")
        )
    figures.append(Figure("Metals", plant["metals"].partition(":")[0].partition(";")[0]))
    return Card(site_name(results.PLANTS, plant), figures, key=key_of(results.PLANTS, plant))


def _notes(run: Run, point: Row, units: Units) -> list[str]:
    notes = []
    if point["left_t"] > 0.01:
        notes.append(f"Part loads of {units.text(point['left_t'], 'wet t')} in all stay in store at the end.")
    if run.status != "optimal" and (known := [row["gap"] for row in run.tables["front"] if row["gap"]]):
        notes.append(f"The widest gap of any point is {format_value(100 * max(known), 2)}%.")
    if point["truck_km"] is None:
        notes.append("There are no distances, so hauling has a flat price and no social impact.")
    if run.rests_on_assumed(BiosolidsSettings.fields(), "Odour model"):
        notes.append(ASSUMED_ODOUR)
    return notes
