"""What a report says of the point of a front that is on show."""

from collections import Counter
from dataclasses import replace

from optimisation.units import DAYS_PER_YEAR
from study.core.findings import Finding, charts_titled, counted, excerpt, money, relabelled, rounded
from study.core.runs import Run
from study.core.schema import Field, Layer, Row, Rows
from study.core.views import Chart, Diagram, Focus, MapLayer, Sheet, View, feature_of, format_value
from study.planners.biosolids.results import FIELD_LIMITS
from study.planners.biosolids.season.layers import RULE_LABELS
from study.planners.biosolids.season.records import field_loads
from study.planners.biosolids.season.results import FIELD_LOADS, GROUND, MONTHS, RULES, SEASON_DAYS
from study.planners.biosolids.settings import BiosolidsSettings
from study.planners.biosolids.summary import FrontSummary
from study.planners.biosolids.units import SYSTEMS, Units
from study.planners.haulage.layers import ROAD_TRAFFIC

_FIELD_COLOUR = "#6f9a2e"
_UNUSED = Layer(
    "unused_fields",
    "Fields that take no cake",
    (Field("cause", "Why", "text"), Field("fields", "Fields", "integer")),
    key=("cause",),
)
_ODOUR_CONTROL, _WORTH_SAYING = ("lime", "contractor", "contractor_lime", "centrifuges"), 0.1
_OUTLET = "landfill or incineration"
_NOT_CHECKED = "Not checked: "


def conclude(run: Run, view: View) -> Finding:
    focus = Focus({selector.name: selector.chosen for selector in view.selectors})
    front, units = run.tables["front"], Units.chosen(SYSTEMS[0], focus)
    point = front[focus.choices["point"]]
    shipments = [row for row in run.tables["shipments"] if row["point"] == point["point"]]
    span, is_season = f"over {counted(point['days'], 'day')}", SEASON_DAYS.name in run.tables
    paid = money(point["cost"] - point["exposure_cost"], run.currency)
    if point["exposure_cost"]:
        paid += (
            f" {span}, and {money(point['exposure_cost'], run.currency)} more is put on the trucks' nuisance"
        )
    else:
        paid += f" {span}"
    evidence = "Odour by day"
    if is_season:
        evidence = "Cake in store" if point["spread_t"] > point["outlet_t"] else "Cake by month"
    against_nothing = ""
    if (outlet_only := FrontSummary.of(run).outlet_only_cost) is not None:
        against_nothing = f"Sending it all to {_OUTLET} would cost {money(outlet_only, run.currency)} {span}."
    return Finding(
        action=_action(run, point, shipments, units, span),
        cost=f"Processing and placing the cake costs {paid}.{_odour_control(run, point)}",
        against_nothing=against_nothing,
        effect=f"{_trade_off(run, point, span)} {_years_ahead(run, point, shipments)}".strip(),
        unchecked=_unchecked(run, view, is_season),
        periods=f"A plan's costs are {span}. In a table or chart by day, they are that day's.",
        objective_span=span,
        figures=relabelled(view.figures, {"Cost": f"Cost {span}"}),
        charts=[_front_chart(run, view, span), *charts_titled(view, evidence)],
        sheets=[_months(view) if is_season else view.sheets[0]],
        further_sheets=_season_sheets(view, shipments) if is_season else None,
        map_layers=view.map_layers if is_season else None,
        overview=[_fields(run, shipments)],
    )


def _action(run: Run, point: Row, shipments: Rows, units: Units, span: str) -> str:
    def tonnes(amount: float) -> str:
        return f"{rounded(units.value(amount, 'wet t'))} {units.unit('wet t')}"

    fields, loads = len({row["field"] for row in shipments}), sum(row["loads"] for row in shipments)
    words = f"Spread no cake {span}."
    if shipments:
        spread = tonnes(sum(row["wet_t"] for row in shipments))
        offered = counted(len(run.tables[FIELD_LIMITS.name]), "field")
        words = f"Spread {spread} of cake on {fields:,} of {offered} {span}, in {counted(loads, 'load')}."
    if outlet_t := point.get("outlet_t"):
        words += f" Send {tonnes(outlet_t)} to {_OUTLET}."
    if store_t := point.get("store_t"):
        words += f" Provide stores for {tonnes(store_t)} in all."
    return words


def _odour_control(run: Run, point: Row) -> str:
    """Said where it is much of the cost, as it rests on the odour model. Only a season itemises it."""
    spent = sum(point.get(f"{name}_cost", 0) for name in _ODOUR_CONTROL)
    if spent < _WORTH_SAYING * point["cost"]:
        return ""
    return f" Of the cost, {money(spent, run.currency)} goes on lime and a contractor's centrifuges."


def _trade_off(run: Run, point: Row, span: str) -> str:
    front = run.tables["front"]
    if len(front) == 1:
        return ""
    which = "the cheapest" if point is front[-1] else f"number {point['point']}"
    words = f"This is {which} of {len(front)} plans that trade odour against cost."
    if point is not front[0]:
        now, least = (format_value(row["odour"] / row["days"], 2) for row in (point, front[0]))
        words += (
            f" The least odorous would lower the mean daily odour score from {now} to {least}, "
            f"for {money(front[0]['cost'] - point['cost'], run.currency)} more {span}."
        )
    return words


def _years_ahead(run: Run, point: Row, shipments: Rows) -> str:
    """One season is planned, so a cap that spans several years could leave the next ones short of land."""
    rules = {row["rule"]: row["value"] for row in run.tables.get(RULES.name, ())}
    cap_t_ha, years = rules.get("dry_t_ha"), rules.get("dry_years")
    if years_of_rotation := FrontSummary.of(run).rotation_years:
        return f"It is one year of a {years_of_rotation}-year rotation, and can be repeated." * bool(
            shipments
        )
    if not (shipments and cap_t_ha and years and years > 1):
        return ""
    mildest = min(row["odour"] for row in shipments)
    usable_ha = sum(
        row["spreadable_ha"] or 0
        for row in field_loads(run.tables, shipments)
        if row["allowed_dry_t_ha"] and row["threshold"] >= mildest
    )
    yearly_t = sum(row["dry_t"] for row in shipments) * DAYS_PER_YEAR / point["days"]
    return (
        f"To spread as much every year, at {format_value(cap_t_ha)} dry t/ha in {format_value(years)} years, "
        f"takes {rounded(yearly_t * years / cap_t_ha)} ha. The fields that accept the mildest cake have "
        f"{rounded(usable_ha)} ha."
    )


def _unchecked(run: Run, view: View, is_season: bool) -> list[str]:
    is_assumed = run.rests_on_assumed(BiosolidsSettings.fields(), "Odour model")
    unchecked = ["the odour model against inspections"] * is_assumed
    if not is_season:
        return [*unchecked, "storage", "every rule on the use of land"]
    if FrontSummary.of(run).rules_checked:
        return unchecked  # The verdict lists the rules.
    if any("not checked" in row["metals"].lower() for row in run.tables["cake_plants"]):
        unchecked.append("the cake's metals")
    listed = (note.removeprefix(_NOT_CHECKED) for note in view.notes if note.startswith(_NOT_CHECKED))
    return [*unchecked, *(words.rstrip(".") for words in listed)]


def _front_chart(run: Run, view: View, span: str) -> Chart | Diagram:
    chart = view.charts[0]
    return replace(chart, y_label=f"Cost {span} ({run.currency})") if isinstance(chart, Chart) else chart


def _months(view: View) -> Sheet:
    sheet = next(each for each in view.sheets if each.layer.name == MONTHS.name)
    return excerpt(sheet, *(column.name for column in sheet.layer.columns), title="Month by month")


def _season_sheets(view: View, shipments: Rows) -> list[Sheet]:
    """The chapter has the months. Fields that take nothing are counted by cause, and not listed."""
    used, sheets = {row["field"] for row in shipments}, []
    for sheet in view.sheets:
        name, rows = sheet.layer.name, sheet.rows
        if name == FIELD_LOADS.name:
            sheets.append(_unused_fields([row for row in rows if row["id"] not in used], shipments))
        if name in (FIELD_LOADS.name, GROUND.name, FIELD_LIMITS.name):
            title = f"{sheet.layer.title}, where cake is spread"
            sheets.append(
                Sheet(replace(sheet.layer, title=title), [row for row in rows if row["id"] in used])
            )
        elif name == RULES.name:
            sheets.append(Sheet(sheet.layer, [{**row, "rule": RULE_LABELS[row["rule"]]} for row in rows]))
        elif name not in (MONTHS.name, ROAD_TRAFFIC.name):
            sheets.append(sheet)
    return sheets


def _unused_fields(loads: Rows, shipments: Rows) -> Sheet:
    mildest = min((row["odour"] for row in shipments), default=0.0)

    def cause(row: Row) -> str:
        if row["allowed_dry_t_ha"] == 0:
            return f"Barred: {row['binding_rule'].lower()}"
        return (
            "Too sensitive for this cake"
            if row["threshold"] < mildest
            else "Dearer, too small or out of reach"
        )

    counts = Counter(map(cause, loads))
    return Sheet(_UNUSED, [{"cause": cause, "fields": count} for cause, count in counts.most_common()])


def _fields(run: Run, shipments: Rows) -> MapLayer:
    used = {row["field"] for row in shipments}
    features = [
        feature_of(FIELD_LIMITS, {**row, "geometry": None}, run.currency, label="")
        for row in run.tables[FIELD_LIMITS.name]
        if row["id"] in used
    ]
    return MapLayer("fields", "Field that takes cake", features, "circle", _FIELD_COLOUR, 5)
