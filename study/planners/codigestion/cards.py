"""The cards of a co-digestion plan."""

from optimisation.codigestion.stability_limits import LEAST_PH, MOST_VFA_OVER_ALKALINITY
from study.core.runs import Run
from study.core.schema import Row, Rows, join_words
from study.core.views import Card, Figure, Gauge, format_value, key_of, site_name
from study.planners.codigestion.results import BLENDS, WORKS
from study.planners.codigestion.summary import BASELINES, BlendSummary

_GAUGES = {
    "Deliveries": (None, "spare_m3_d"),
    "Industrial waste": (None, "industrial_max_m3_d"),
    "Retention time": ("hrt_min_days", None),
    "Organic load": (None, "olr_max"),
    "Ammonia released": (None, "ammonia_max_mg_l"),
    "Reject water": (None, "spare_n_kg_d"),
    "COD/N": ("cod_n_min", "cod_n_max"),
    "Alkalinity": ("alkalinity_min", "alkalinity_max"),
    "Toxicity": (None, "toxicity_max"),
}
SAVING = "Saving"
_STATES = ("within", "at limit", "broken")


def plan_cards(run: Run) -> list[Card]:
    tables, unbuilt = run.tables, unbuilt_candidates(run)
    blends = [row for row in tables["blends"] if row["id"] not in unbuilt]
    digesters = [_card(blend, tables["flows"], tables["limits"]) for blend in blends]
    return [*_business_card(run), *_search_card(run), *_building_card(run), *digesters, _year_card(run)]


def unbuilt_candidates(run: Run) -> set[str]:
    left = {row["id"] for row in run.tables.get("building", ()) if row["decision"] == "leave"}
    return {row["id"] for row in run.tables["blends"] if row["id"] in left and not row["biogas_nm3_d"]}


def _business_card(run: Run) -> list[Card]:
    if not (case := BlendSummary.of(run).business_case):
        return []
    yearly = f"{run.currency}/year"
    figures = [
        Figure("Cost of this plan", _thousands(case.cost_per_year), yearly),
        Figure("Today's practice", _thousands(case.today_cost_per_year), yearly),
        Figure("Each plant alone", _thousands(case.alone_cost_per_year), yearly),
        Figure("Saving is against", BASELINES[case.baseline]),
        Figure("CAPEX", _thousands(case.capex), run.currency),
        *[Figure("CAPEX of the baseline", _thousands(case.baseline_capex), run.currency)]
        * bool(case.baseline_capex),
        Figure("Payback", case.payback_years, "years", digits=2),
        Figure("NPV", _thousands(case.npv), run.currency),
    ]
    return [Card("Business case", figures)]


def _building_card(run: Run) -> list[Card]:
    sites, summary = run.tables.get("building", ()), BlendSummary.of(run)
    figures = [Figure(row["id"], _works(row)) for row in sites if row["decision"] != "leave"]
    places: dict[str, list[str]] = {}
    for row in (row for row in run.tables.get(WORKS.name, ()) if row["capex"]):
        places.setdefault(row["asset"].capitalize(), []).append(row["id"])
    figures += [Figure(asset, join_words(ids, most=8)) for asset, ids in places.items()]
    if left := [row["id"] for row in sites if row["decision"] == "leave"]:
        figures.append(Figure("No digester at" if summary.business_case else "Nothing at", join_words(left)))
    if (investment := summary.investment) and investment.capital and not summary.business_case:
        figures += [
            Figure("Capital", _thousands(investment.capital), run.currency),
            Figure(
                "Gain over building nothing", _thousands(investment.gain_per_year), f"{run.currency}/year"
            ),
            Figure("Payback", investment.payback_years, "years", digits=2),
            Figure("Net present value", _thousands(investment.net_present_value), run.currency),
        ]
    return [Card("What to build", figures)] if figures else []


def _works(row: Row) -> str:
    tank = [f"{format_value(row['volume_m3'])} m³ of tank"] * bool(row["volume_m3"])
    engine = [f"{format_value(row['capacity_nm3_d'])} Nm³/d of engine"] * bool(row["capacity_nm3_d"])
    return " and ".join(tank + engine)


def _thousands(amount: float | None) -> float | None:
    return amount and round(amount, -3)


def _search_card(run: Run) -> list[Card]:
    if not (search := BlendSummary.of(run).search):
        return []
    figures = [
        Figure("Best", format_value(search.best, 6)),
        Figure("Mean", f"{format_value(search.mean, 6)} ± {format_value(search.deviation, 2)}"),
        Figure("Worst", format_value(search.worst, 6)),
    ]
    if run.bound is not None:
        figures.append(Figure("Proven optimum" if search.is_proven else "Bound", format_value(run.bound, 6)))
        figures.append(Figure("Gap of the best", round(search.gap_percent or 0, 4), "%"))
    return [Card(f"{search.feasible} of {search.repetitions} repetitions found a plan", figures)]


def _year_card(run: Run) -> Card:
    totals = BlendSummary.of(run).totals
    figures = [
        Figure("Net operating cost", totals.cost_per_year, run.currency),
        Figure("Electricity", (totals.electricity_kwh_per_year or 0) / 1000, "MWh"),
        Figure("CO₂e", totals.co2e_t_per_year, "t"),
        Figure("Trucks, out and back", totals.truck_km_per_year, "km"),
    ]
    return Card("A year, for the whole region", figures)


def _card(blend: Row, flows: Rows, limits: Rows) -> Card:
    checks = {row["limit"]: row for row in limits if row["id"] == blend["id"]}
    gauges = []
    for label, names in _GAUGES.items():
        if found := [checks[name] for name in names if name in checks]:
            low, high = (checks[name]["bound"] if name in checks else None for name in names)
            state = max((row["state"] for row in found), key=_STATES.index)
            gauges.append(Gauge(label, found[0]["value"], found[0]["unit"], low, high, state, names))
    parts = sorted((row for row in flows if row["to"] == blend["id"]), key=lambda row: -row["m3_d"])
    figures = [
        Figure(
            "Blend, m³/d",
            ", ".join(f"{format_value(row['m3_d'])}\xa0of\xa0{row['from']}" for row in parts) or "none",
        ),
        Figure("Biogas", blend["biogas_nm3_d"], "Nm³/d"),
    ]
    if blend["flared_nm3_d"]:
        figures.append(Figure("Flared", blend["flared_nm3_d"], "Nm³/d"))
    simulated, health = _simulated(blend)
    return Card(site_name(BLENDS, blend), figures + simulated, health + gauges, key_of(BLENDS, blend))


def _simulated(blend: Row) -> tuple[list[Figure], list[Gauge]]:
    """A run from before the check has none of these."""
    figures = [Figure("Check", blend["check"])] if blend.get("check") else []
    if blend.get("ph") is None:
        return figures, []
    ph, acidity = blend["ph"], blend["vfa_over_alkalinity"]
    figures += [
        Figure(
            "Methane in ADM1",
            blend["methane_nm3_d"],
            f"Nm³/d, of {blend['simulated_biogas_nm3_d']:,.0f} of biogas",
        ),
        Figure("Free ammonia", blend["free_ammonia_mg_l"], "mg N/L"),
    ]
    return figures, [
        Gauge("pH", ph, low=LEAST_PH, state="within" if ph > LEAST_PH else "broken"),
        Gauge(
            "VFA/alkalinity",
            acidity,
            high=MOST_VFA_OVER_ALKALINITY,
            state="within" if acidity < MOST_VFA_OVER_ALKALINITY else "broken",
        ),
    ]
