"""A blend plan as result tables."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from optimisation.arrays import Floats
from optimisation.codigestion.balance import SiteCosts, Solids
from optimisation.codigestion.evaluate import Check, Evaluation, Money
from optimisation.codigestion.problem import BlendProblem
from optimisation.codigestion.stability import Health
from optimisation.units import DAYS_PER_MONTH, DAYS_PER_YEAR
from study.core.details import Comparison
from study.core.runs import Outcome
from study.core.schema import Layer, Row, Rows
from study.core.sites import site_of, straight_line
from study.core.views import Figure, format_value
from study.planners.codigestion.analysis import OWN, type_of
from study.planners.codigestion.building import building_rows
from study.planners.codigestion.details import PlanDetails, StoredCut
from study.planners.codigestion.health import SIMULATED_KEYS, health_row, ramp_rows
from study.planners.codigestion.indicators import account, exposure_km_by_generator, truck_km_by_generator
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.problem import Case, stored_building
from study.planners.codigestion.results import SITE_COSTS, WORKS
from study.planners.codigestion.summary import BlendSummary
from study.planners.codigestion.works import way_in_words, works_rows
from study.planners.haulage.hauls import Hauls, round_trip_km

NEAR_LIMIT = 0.01
_MOST_IN_A_PROFILE = 200
_FLOW_KEYS = ("from", "to", "m3_d", "trips_per_month", "km", "social_impact", "haulage_per_year")
_BLEND_KEYS = (
    "id",
    "biogas_nm3_d",
    "hrt_days",
    "olr",
    "cod_n",
    "alkalinity_mg_l",
    "toxicity_mg_l",
    "flared_nm3_d",
    "ammonia_mg_l",
    "reject_n_kg_d",
    *SIMULATED_KEYS,
    "check",
)


def describe_plan(
    case: Case,
    flows_m3_d: Floats,
    evaluation: Evaluation,
    healths: Sequence[Health] = (),
    left_out: Mapping[int, str] | None = None,
) -> Outcome:
    """A passing plan has no `healths`, since it is not simulated. `left_out` is by generator."""
    healths = healths or [Health(None, not_checked_because="the search is not over")] * len(case.digesters)
    flows = _flow_rows(case, flows_m3_d)
    blends = [
        {**site_of(row), **asdict(state), **health_row(health)}
        for row, state, health in zip(case.digesters, evaluation.digesters, healths, strict=True)
    ]
    accounts = account(case, flows_m3_d, evaluation)
    dispatch = _dispatch_rows(case, flows_m3_d, accounts.solids, left_out or {})
    limits = [_limit_row(case.digesters, DIGESTERS, check) for check in evaluation.digester_checks]
    limits += [
        _limit_row(case.generators, GENERATORS, check)
        for check in evaluation.generator_checks
        if not check.holds
    ]
    profiles = {
        "Blend profile (m³/d)": {row["id"]: row["sent_m3_d"] for row in dispatch},
        "Deliveries by digester (m³/d)": {row["id"]: row["delivered_m3_d"] for row in blends},
    }
    ramps, built = ramp_rows(blends, healths), case.problem.built
    building = building_rows(case.problem, case.digesters) if built else []
    works = works_rows(case, flows_m3_d)
    return Outcome(
        objective=evaluation.objective,
        summary=BlendSummary(
            flows=[{key: row[key] for key in _FLOW_KEYS} for row in flows],
            digesters=[{key: row[key] for key in _BLEND_KEYS} for row in blends],
            balances=accounts.balances,
            opex=accounts.opex,
            totals=accounts.totals,
            breaches=[row for row in limits if row["state"] == "broken"],
            ramps=ramps,
            building=building,
            works=works,
            left_out=[{"id": row["id"], "why": row["why_left"]} for row in dispatch if row["why_left"]],
        ).stored(),
        details=_details(case.problem, accounts.indicators, profiles).stored(),
        tables={
            "flows": flows,
            "blends": blends,
            "indicators": accounts.indicators,
            "balances": accounts.balances,
            "dispatch": dispatch,
            "limits": limits,
            "money": _money_rows(evaluation.money),
            SITE_COSTS.name: _site_cost_rows(case, flows_m3_d, accounts.site_costs),
            "access": case.hauls.access,
        }
        | {
            name: rows
            for name, rows in (
                ("ramps", ramps),
                ("building", building),
                (WORKS.name, works),
                ("feedstocks", _filled_rows(case)),
            )
            if rows
        },
    )


def _details(
    problem: BlendProblem, indicators: Rows, profiles: Mapping[str, Mapping[str, float]]
) -> PlanDetails:
    built = problem.built
    return PlanDetails(
        comparison=Comparison.of(
            (Figure(row["item"], row["value"], row["unit"]) for row in indicators),
            {title: amounts for title, amounts in profiles.items() if 1 < len(amounts) <= _MOST_IN_A_PROFILE},
        ),
        cuts=tuple(
            StoredCut(digester=cut.digester, slopes=cut.slopes.tolist(), most_per_m3=cut.most_per_m3)
            for cut in problem.cuts
        ),
        built=stored_building(built) if built else None,
    )


def _flow_rows(case: Case, flows_m3_d: Floats) -> Rows:
    used = [
        (case.generators[generator], case.digesters[digester], (generator, digester))
        for generator, digester in zip(*flows_m3_d.nonzero(), strict=True)
    ]
    lines = case.hauls.lines([(start["id"], end["id"]) for start, end, _ in used])
    rows = []
    for start, end, pair in used:
        m3_d = flows_m3_d[pair]
        route, line = case.hauls.by_pair[start["id"], end["id"]], lines[start["id"], end["id"]]
        rows.append(
            {
                **{name: route[name] for name in ("from", "to", "km", "social_impact", "why")},
                "kind": start["kind"],
                "m3_d": m3_d,
                "trips_per_month": m3_d
                * DAYS_PER_MONTH
                * (case.trucking.trips[pair] if case.practice else 1 / case.problem.load_m3),
                "haulage_per_year": m3_d * DAYS_PER_YEAR * case.trucking.haulage.cost[pair],
                "detour": _detour_in_words(case.hauls, route),
                "straight": line is None,
                "geometry": straight_line(start, end) if line is None else line,
            }
        )
    return rows


def _detour_in_words(hauls: Hauls, route: Row) -> str | None:
    if not route.get("detour"):
        return None
    fastest = hauls.fastest[route["from"], route["to"]]
    minutes = sum(route[name] - fastest[name] for name in ("minutes", "return_minutes"))
    km, avoided = round_trip_km(route) - round_trip_km(fastest), fastest["exposure_km"] - route["exposure_km"]
    return (
        f"Each trip takes {format_value(minutes, 2)} min longer and drives {format_value(abs(km), 2)} km "
        f"{'more' if km >= 0 else 'less'}, to avoid {format_value(avoided, 2)} km of exposure"
    )


def _dispatch_rows(case: Case, flows_m3_d: Floats, solids: Solids, left_out: Mapping[int, str]) -> Rows:
    rows, factors = [], case.problem.thickening
    for at, (row, sent) in enumerate(zip(case.generators, flows_m3_d.sum(axis=1) * factors, strict=True)):
        reasons = [case.hauls.by_pair[row["id"], digester["id"]]["reason"] for digester in case.digesters]
        rows.append(
            site_of(row)
            | {
                "kind": row["kind"],
                "volume_m3_d": row["volume_m3_d"],
                "sent_m3_d": sent,
                "left_m3_d": max(round(row["volume_m3_d"] - sent, 9), 0.0) + 0.0,
                "thickened_m3_d": sent / factors[at] if factors[at] > 1 else None,
                "way": way_in_words(case, at, flows_m3_d),
                "solids_sent_t_d": solids.sent[at],
                "solids_left_t_d": solids.left[at],
                "reason": reasons[0] if all(reasons) else None,
                "why_left": left_out.get(at),
            }
        )
    return rows


def _site_cost_rows(case: Case, flows_m3_d: Floats, costs: SiteCosts) -> Rows:
    by_generator = {
        "dewatering": costs.dewatering,
        "disposal": costs.disposal,
        "haulage": costs.haulage,
        "gate_fees": costs.gate_fees,
        "onward_haulage": costs.onward_haulage,
        "truck_km": truck_km_by_generator(case, flows_m3_d),
        "exposure_km": exposure_km_by_generator(case, flows_m3_d),
    }
    by_digester = {"dewatering": costs.dewatering_after, "disposal": costs.placing, "biogas": costs.biogas}
    return [
        dict.fromkeys(column.name for column in SITE_COSTS.columns)
        | {"layer": layer.name, "id": row["id"]}
        | {name: amounts[at] for name, amounts in columns.items()}
        for layer, rows, columns in (
            (GENERATORS, case.generators, by_generator),
            (DIGESTERS, case.digesters, by_digester),
        )
        for at, row in enumerate(rows)
    ]


def _filled_rows(case: Case) -> Rows:
    """Each value that the user did not give, and where it came from."""
    return [
        {
            "id": row["id"],
            "waste_type": type_of(row, prefix).name,
            "quantity": layer.column(name).label,
            "value": filled.value,
            "unit": layer.column(name).unit,
            "basis": filled.basis,
            "source": filled.source or None,
        }
        for layer, prefix, wastes in ((GENERATORS, "", case.wastes), (DIGESTERS, OWN, case.own))
        for row, blanks in zip(wastes.rows, wastes.filled, strict=True)
        if layer is GENERATORS or row["own_m3_d"]
        for name, filled in blanks.items()
    ]


def _limit_row(sites: Rows, layer: Layer, check: Check) -> Row:
    return {
        "id": sites[check.site]["id"],
        "limit": check.name,
        "label": layer.column(check.name).label,
        "value": check.value,
        "bound": check.limit,
        "unit": layer.column(check.name).unit,
        "margin_percent": round(100 * check.margin, 4),
        "state": "broken" if not check.holds else "at limit" if check.margin < NEAR_LIMIT else "within",
    }


def _money_rows(money: Money) -> Rows:
    works = {
        "Building": money.building,
        "Reception": money.reception,
        "Reject water": money.reject_water,
        "Sludge works": money.sludge_works,
    }
    items = {
        "Extra biogas": money.biogas,
        "Gate fees": money.gate_fees,
        "Avoided disposal": money.avoided_disposal,
        "Haulage": -money.haulage,
        "Digestate": -money.digestate,
        "Social exposure": -money.exposure,
        **{item: -amount for item, amount in works.items() if amount},
        "Benefit": money.benefit,
    }
    return [{"item": item, "per_year": amount} for item, amount in items.items()]
