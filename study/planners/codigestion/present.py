"""How a co-digestion plan is shown."""

from dataclasses import replace
from typing import Any

from study.core.inputs import Inputs
from study.core.runs import Run
from study.core.schema import Row, join_words
from study.core.views import (
    BLUE,
    GREEN,
    PALE,
    Figure,
    Focus,
    LegendItem,
    MapLayer,
    Selector,
    Sheet,
    View,
    feature_of,
    format_value,
    site_name,
)
from study.planners.codigestion.analysis import type_of
from study.planners.codigestion.balance_settings import SOLIDS
from study.planners.codigestion.cards import SAVING, plan_cards, unbuilt_candidates
from study.planners.codigestion.charts import KIND_COLOURS, KIND_NAMES, plan_charts
from study.planners.codigestion.details import PlanDetails
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.results import BLENDS, DISPATCH, FEEDSTOCKS, FLOWS, PLAN_TABLES
from study.planners.codigestion.settings import PRICES, BlendSettings
from study.planners.codigestion.summary import BlendSummary
from study.planners.haulage.layers import ROAD_TRAFFIC
from study.planners.haulage.present import affected_card, gaps, traffic_layers, traffic_sheets, width_scale
from study.planners.register.layers import EXISTING_PLANTS

_KIND_SYMBOLS = {"sludge": "circle", "industrial": "diamond"}
_UNREACHABLE = "#222222"


def present(run: Run, focus: Focus) -> View:
    tables = run.tables
    has_traffic = bool(tables.get(ROAD_TRAFFIC.name))
    shown = Selector("map", "Map", ("Flows", ROAD_TRAFFIC.title), focus.choice("map", 1 + has_traffic))
    return View(
        figures=_figures(run),
        cards=[*plan_cards(run), *affected_card(tables)],
        hides=(EXISTING_PLANTS.name,),  # Their digesters and their sludge stand for them.
        map_layers=(
            _digesters(run),
            _generators(run),
            *(traffic_layers(tables, is_shown=True) if shown.chosen else [_flows(run)]),
            gaps(tables["access"]),
        ),
        selectors=[shown] * has_traffic,
        charts=plan_charts(run),
        sheets=[Sheet(layer, tables[layer.name]) for layer in PLAN_TABLES if layer.name in tables]
        + traffic_sheets(tables),
        notes=_notes(run),
    )


def draw_inputs(inputs: Inputs) -> list[MapLayer]:
    features = []
    for row in inputs.rows(GENERATORS):
        kind = row["kind"] or type_of(row).kind
        style = {"colour": KIND_COLOURS[kind], "symbol": _KIND_SYMBOLS[kind]}
        features.append(feature_of(GENERATORS, row, inputs.currency, **style))
    legend = [
        LegendItem(name, _KIND_SYMBOLS[kind], KIND_COLOURS[kind], 11) for kind, name in KIND_NAMES.items()
    ]
    return [MapLayer(GENERATORS.name, GENERATORS.title, features, colour=BLUE, size=11, legend=legend)]


def _figures(run: Run) -> list[Figure]:
    flows, blends = run.tables["flows"], run.tables["blends"]
    benefit = Figure("Benefit", run.tables["money"][-1]["per_year"], f"{run.currency}/year")
    index = Figure("Index B", format_value(run.objective, 6))
    return [
        index if BlendSettings(run.settings).objective == "index" else _saving(run) or benefit,
        Figure("Biogas", sum(row["biogas_nm3_d"] for row in blends), "Nm³/d"),
        Figure("Delivered", sum(row["m3_d"] for row in flows), "m³/d"),
        Figure(
            "Truck trips", round(sum(row["trips_per_month"] for row in flows if row["km"] != 0)), "a month"
        ),
    ]


def _saving(run: Run) -> Figure | None:
    case, unit = BlendSummary.of(run).business_case, f"{run.currency}/year"
    if case is None:
        sketched = PlanDetails.of(run).sketched_saving
        return None if sketched is None else Figure(SAVING, round(sketched, -3), unit)
    figure = Figure(SAVING, round(case.saving_per_year), unit)
    if case.saving_p10 is None or case.saving_p90 is None:
        return figure
    # The value is not rounded to its range, or a what-if could not show what a small change costs.
    return replace(figure, spread=figure.with_range(case.saving_p10, case.saving_p90).spread)


def _notes(run: Run) -> list[str]:
    cut_off = [row for row in run.tables["dispatch"] if row["reason"]]
    notes = [row["reason"] for row in cut_off[:2]]
    if len(cut_off) > 2:
        notes.append(f"Also unreachable: {join_words((row['id'] for row in cut_off[2:]), most=6)}.")
    if (case := BlendSummary.of(run).business_case) and not case.baseline_is_allowed:
        notes.append("Without deliveries a digester breaks its limits, so no baseline is really allowed.")
    if case and case.pays and case.own_digesters:
        notes.append(f"A digester would pay at {join_words(case.own_digesters)}. Add a candidate there.")
    if any(row["straight"] and row["geometry"] for row in run.tables["flows"]):
        notes.append("Straight lines stand for links that have no road route.")
    if left_out := [row["id"] for row in run.tables["dispatch"] if row.get("why_left") and not row["reason"]]:
        notes.append(f"Nothing is sent from {join_words(left_out, most=8)}. “{DISPATCH.title}” says why.")
    if assumed := sum(row["basis"] == "assumed" for row in run.tables.get("feedstocks", ())):
        notes.append(f"{assumed:,} of the wastes' values are assumed. “{FEEDSTOCKS.title}” lists them.")
    if cold := [row["id"] for row in run.tables["balances"] if (row["heat_surplus_kwh_d"] or 0) < 0]:
        notes.append(
            f"The engine's heat does not suffice at {join_words(cold, most=6)}. The rest is not priced."
        )
    if any(row.get("ph") is not None for row in run.tables["blends"]):
        notes.append("ADM1 knows nothing of foaming, or of inhibition by fats, sulphide or metals.")
    if run.rests_on_assumed(BlendSettings.fields(), PRICES):
        notes.append("Money rests on assumed prices.")
    if run.rests_on_assumed(BlendSettings.fields(), SOLIDS):
        notes.append("Solids and emissions rest on assumed factors.")
    return notes


def _digesters(run: Run) -> MapLayer:
    unbuilt = unbuilt_candidates(run)
    features, legend = [], [LegendItem("Digester, with its biogas", "square", GREEN, 15)]
    for row in run.tables["blends"]:
        style: dict[str, Any] = {"label": f"{site_name(BLENDS, row)}\n{row['biogas_nm3_d']:,.0f} Nm³/d"}
        if row["id"] in unbuilt:
            style = {"label": "", "colour": PALE, "size": 9}
            legend[1:] = [LegendItem("Site not used", "square", PALE, 9)]
        features.append(feature_of(BLENDS, row, run.currency, **style))
    return MapLayer(DIGESTERS.name, legend[0].label, features, "square", GREEN, 15, legend=legend)


def _generators(run: Run) -> MapLayer:
    features, legend = [], {}
    for row in run.tables["dispatch"]:
        kind, label = row["kind"], site_name(DISPATCH, row)
        if row["reason"]:
            item, label = LegendItem("Unreachable", "cross", _UNREACHABLE, 10), f"{label} (unreachable)"
        elif row["sent_m3_d"]:
            item = LegendItem(f"{KIND_NAMES[kind]}, sent", _KIND_SYMBOLS[kind], KIND_COLOURS[kind], 11)
        else:
            item = LegendItem(f"{KIND_NAMES[kind]}, not sent", _KIND_SYMBOLS[kind], PALE, 9)
        legend[item.label] = item
        style: dict[str, Any] = {
            "symbol": item.symbol,
            "colour": item.colour,
            "size": item.size,
            "label": label,
        }
        features.append(feature_of(DISPATCH, row, run.currency, **style))
    items = sorted(
        legend.values(), key=lambda item: (item.colour == _UNREACHABLE, item.colour == PALE, item.symbol)
    )
    return MapLayer(GENERATORS.name, "Generators", features, colour=BLUE, legend=items)


def _flows(run: Run) -> MapLayer:
    rows = sorted(run.tables["flows"], key=lambda row: (row["kind"] == "industrial", -row["m3_d"]))
    width, widths = width_scale(rows, "m3_d", "m³/d")
    features = [
        feature_of(
            FLOWS,
            row,
            run.currency,
            label=_flow_label(row),
            size=width(row["m3_d"]),
            colour=KIND_COLOURS[row["kind"]],
            offset=4.0 if row["kind"] == "industrial" else 0.0,
        )
        for row in rows
    ]
    kinds = [kind for kind in KIND_COLOURS if any(row["kind"] == kind for row in rows)]
    legend = [LegendItem(f"{KIND_NAMES[kind]} by truck", "line", KIND_COLOURS[kind], 3) for kind in kinds]
    return MapLayer(FLOWS.name, "Flows", features, "line", BLUE, 4, arrows=True, legend=legend + widths)


def _flow_label(row: Row) -> str:
    if row["km"] == 0:
        return ""
    trips = format_value(row["trips_per_month"], 1)
    return f"{row['from']}: {format_value(row['m3_d'])} m³/d · {trips} trips/mo"
