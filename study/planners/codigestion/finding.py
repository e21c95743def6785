"""What a report says of a co-digestion plan."""

from collections import Counter, defaultdict

from study.core.findings import (
    Finding,
    charts_titled,
    counted,
    excerpt,
    money,
    rounded,
    without_unused_sites,
)
from study.core.ledger import Item
from study.core.runs import Run
from study.core.schema import Row, Rows, join_words
from study.core.views import BLUE, ORANGE, YELLOW, MapLayer, Sheet, View, feature_of, format_value, site_name
from study.planners.codigestion.cards import unbuilt_candidates
from study.planners.codigestion.results import BALANCES, BLENDS, BUILDING, DISPATCH, FEEDSTOCKS, FLOWS, WORKS
from study.planners.codigestion.settings import BlendSettings
from study.planners.codigestion.summary import BASELINES, BlendSummary
from study.planners.haulage.layers import PLACES_PASSED, ROAD_TRAFFIC

_MOST_PLACES = 10
_OTHER_AIMS = {"biogas": "the most biogas", "index": "the papers' index B"}
_WORKS_NAMES = {
    Item.RECEPTION: ("reception tank", "reception tanks"),
    Item.PASTEURISER: ("pasteuriser", "pasteurisers"),
    Item.THICKENER: ("thickener", "thickeners"),
    Item.PRESS: ("press", "presses"),
    Item.DESTINATION: ("hub or outlet", "hubs or outlets"),
}


def conclude(run: Run, view: View) -> Finding:
    built = [row for row in run.tables.get(BUILDING.name, ()) if row["decision"] != "leave"]
    flows = sorted(run.tables[FLOWS.name], key=lambda row: -row["m3_d"])
    names = {row["id"]: site_name(DISPATCH, row) for row in run.tables[DISPATCH.name]}
    # What is made where its digester stands needs no truck.
    named = [
        {**row, "from": names.get(row["from"], row["from"])}
        | ({"trips_per_month": None} if row["km"] == 0 else {})
        for row in flows
    ]
    net = BlendSummary.of(run).totals.cost_per_year or 0.0
    biogas = sum(row["biogas_nm3_d"] for row in run.tables[BLENDS.name])
    works = [row for row in run.tables.get(WORKS.name, ()) if row["capex"]]
    hauls = ("from", "to", "kind", "m3_d", "trips_per_month", "km")
    return Finding(
        action=" ".join(
            filter(
                None,
                (
                    _warning(run),
                    _building(run, built),
                    _other_works(run),
                    _hauling(flows),
                    _left(run),
                    _start_up(run),
                ),
            )
        ),
        cost=f"Net of biogas and gate fees, digesting and disposing of the sludge and waste "
        f"{'costs' if net >= 0 else 'earns'} {money(abs(net), run.currency)} a year.",
        against_nothing=_business_case(run) or (_gain(run, bool(built)) if flows else ""),
        effect=f"Digestion makes {rounded(biogas)} Nm³ of biogas a day.",
        unchecked=_unchecked(run),
        periods="CAPEX is paid once. Other sums are a year's." if built else "",
        figures=view.figures,
        charts=charts_titled(view, "Money against", "Blend profile"),
        sheets=[
            Sheet(BUILDING, built),
            *[excerpt(Sheet(WORKS, works), "id", "name", "asset", "size", "capex", "life_years")]
            * bool(works),
            excerpt(Sheet(FLOWS, named), *hauls, title="What to haul, the largest first"),
            *_most_affected(run),
        ],
        further_sheets=_further_sheets(run, view, named),
        map_layers=without_unused_sites(view.map_layers),
        overview=_overview(run, flows),
    )


def _most_affected(run: Run) -> list[Sheet]:
    places = Sheet(PLACES_PASSED, run.tables.get(PLACES_PASSED.name, ())[:_MOST_PLACES])
    columns = ("name", "kind", "baseline_trucks_per_year", "trucks_per_year")
    return [excerpt(places, *columns, title="The places that most trucks pass")] if places.rows else []


def _further_sheets(run: Run, view: View, flows: Rows) -> list[Sheet]:
    """Without the sites where nothing is built, and with each value that was filled in listed once."""
    unbuilt, sites = unbuilt_candidates(run), defaultdict(list)
    for row in run.tables.get(FEEDSTOCKS.name, ()):
        sites[tuple({**row, "id": None}.items())].append(row["id"])
    rows = {
        FLOWS.name: flows,
        BUILDING.name: [],
        WORKS.name: [],
        ROAD_TRAFFIC.name: [],
        FEEDSTOCKS.name: [dict(cells) | {"id": join_words(ids, most=4)} for cells, ids in sites.items()],
    } | {
        layer.name: [row for row in run.tables[layer.name] if row["id"] not in unbuilt]
        for layer in (BLENDS, BALANCES)
    }
    return [Sheet(each.layer, rows.get(each.layer.name, each.rows)) for each in view.sheets]


def _building(run: Run, built: Rows) -> str:
    if not built:
        return ""
    if not any(row["volume_m3"] for row in built):
        works = f"more engine capacity at {join_words((site_name(BUILDING, row) for row in built), most=4)}"
    elif len(built) > 1 and all(row["volume_m3"] and row["capacity_nm3_d"] for row in built):
        tanks = (f"{rounded(row['volume_m3'])}\xa0m³ at {site_name(BUILDING, row)}" for row in built)
        works = f"digesters of {join_words(tanks, most=4)}, each with an engine"
    else:
        works = join_words(map(_works_at, built), most=4)
    capital = sum(row["tank_cost"] + row["engine_cost"] for row in built)
    return f"Build {works}, for {money(capital, run.currency)} paid once."


def _warning(run: Run) -> str:
    case = BlendSummary.of(run).business_case
    return case.why_it_does_not_pay(run.currency) if case and not case.pays else ""


def _other_works(run: Run) -> str:
    if not (works := [row for row in run.tables.get(WORKS.name, ()) if row["capex"]]):
        return ""
    counts = Counter(Item(row["asset"]) for row in works)
    listed = join_words(f"{count} {_WORKS_NAMES[item][count > 1]}" for item, count in counts.items())
    return f"Build {listed}, for {money(sum(row['capex'] for row in works), run.currency)}."


def _business_case(run: Run) -> str:
    case, settings, currency = BlendSummary.of(run).business_case, BlendSettings(run.settings), run.currency
    if case is None:
        return ""
    today = f"Today's practice costs {money(case.today_cost_per_year, currency)} a year"
    if case.alone_cost_per_year is not None and round(case.alone_cost_per_year - case.today_cost_per_year):
        today += f", and {BASELINES['alone']} costs {money(case.alone_cost_per_year, currency)}"
    if not case.pays:
        return f"{today}."
    saving = money(case.saving_per_year, currency)
    words = f"{today}. Against {BASELINES[case.baseline]}, co-digestion saves {saving} a year"
    if case.saving_p10 is not None and case.saving_p90 is not None:
        words += f" (P10 to P90: {rounded(case.saving_p10)} to {money(case.saving_p90, currency)})"
    words += ", with its CAPEX annualised."
    if case.payback_years:
        extra = money(case.capex - case.baseline_capex, currency)
        words += f" The further CAPEX of {extra} is paid back in {format_value(case.payback_years, 2)} years."
    terms = f"over {settings.life_years:g} years at {settings.interest_percent:g}%"
    return f"{words} The net present value (NPV) of the saving is {money(case.npv, currency)}, {terms}."


def _works_at(row: Row) -> str:
    parts = [f"a {rounded(row['volume_m3'])}\xa0m³ digester"] * bool(row["volume_m3"])
    parts += ["an engine"] * bool(row["capacity_nm3_d"])
    return f"{' with '.join(parts)} at {site_name(BUILDING, row)}"


def _hauling(flows: Rows) -> str:
    """What is made where its digester stands is told apart, since it travels no distance."""
    hauled, words = [row for row in flows if row["km"] != 0], "Haul nothing to the digesters."
    if hauled:
        kinds = {"sludge": "sludge", "industrial": "industrial waste"}
        what = join_words(name for kind, name in kinds.items() if any(row["kind"] == kind for row in hauled))
        sources, digesters = (len({row[end] for row in hauled}) for end in ("from", "to"))
        trips = max(1, round(sum(row["trips_per_month"] for row in hauled)))
        words = (
            f"Haul {rounded(sum(row['m3_d'] for row in hauled))}\xa0m³ a day of {what} from "
            f"{counted(sources, 'site')} to {counted(digesters, 'digester')}, "
            f"in {counted(trips, 'trip')} a month."
        )
    on_site = sum(row["m3_d"] for row in flows if row["km"] == 0)
    return words + (f" Feed {rounded(on_site)}\xa0m³ a day that is already on site." if on_site else "")


def _left(run: Run) -> str:
    """Sludge must go somewhere, so a plan says what becomes of that which it does not take."""
    left = [row for row in run.tables[DISPATCH.name] if row["kind"] == "sludge" and row["left_m3_d"] > 1e-3]
    if not left:
        return ""
    m3_d = rounded(sum(row["left_m3_d"] for row in left))
    return f"Dispose of {m3_d}\xa0m³ a day of sludge from {counted(len(left), 'plant')} undigested."


def _start_up(run: Run) -> str:
    slow = list(dict.fromkeys(row["id"] for row in run.tables.get("ramps", ())))
    return f"Raise the deliveries to {join_words(slow, most=4)} in weekly steps." if slow else ""


def _gain(run: Run, builds: bool) -> str:
    summary = BlendSummary.of(run)
    cash, exposure = summary.totals.cash_benefit, summary.totals.exposure_cost_per_year
    words = (
        f"Against delivering nothing, co-digestion {'gains' if cash >= 0 else 'loses'} "
        f"{money(abs(cash), run.currency)} a year{', after repaying what is built' if builds else ''}."
    )
    if exposure:
        words += (
            f" That is before {money(exposure, run.currency)} a year that is put on the trucks' nuisance."
        )
    if aim := _OTHER_AIMS.get(BlendSettings(run.settings).objective):
        words += f" The plan was made for {aim}, and not for money."
    if payback := summary.investment and summary.investment.payback_years:
        words += (
            f" Against the best plan that builds nothing, it pays back in {format_value(payback, 2)} years."
        )
    return words


def _unchecked(run: Run) -> list[str]:
    is_simulated = any(row.get("ph") is not None for row in run.tables[BLENDS.name])
    unchecked = [] if is_simulated else ["the digesters' stability"]
    if any(row["basis"] == "assumed" for row in run.tables.get("feedstocks", ())):
        unchecked.append("the wastes' assumed make-up")
    return [*unchecked, "foaming", "inhibition by fats, sulphide or metals"]


def _overview(run: Run, flows: Rows) -> list[MapLayer]:
    fed = [row for row in run.tables[BLENDS.name] if row["biogas_nm3_d"]]
    digesters = [feature_of(BLENDS, row, run.currency, label=row["id"]) for row in fed]
    sent = [row for row in run.tables[DISPATCH.name] if row["sent_m3_d"]]
    industries, plants = (
        [
            feature_of(DISPATCH, row, run.currency, label=row["id"] * named)
            for row in sent
            if row["kind"] == kind
        ]
        for kind, named in (("industrial", False), ("sludge", True))
    )
    hauls = [feature_of(FLOWS, row, run.currency) for row in flows if row["km"] != 0]
    return [
        MapLayer("digesters", "Digester", digesters, "circle", YELLOW, 9),
        MapLayer("generators", "Industry", industries, "diamond", ORANGE, 9),
        MapLayer("sludge_sources", "Sludge sent", plants, "circle", BLUE, 7),
        MapLayer(FLOWS.name, "Haul to a digester", hauls, "line", ORANGE, 2.2, arrows=True),
    ]
