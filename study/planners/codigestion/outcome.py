"""A blend plan as result tables."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from optimisation.arrays import Floats
from optimisation.codigestion.balance import SiteCosts, Solids, exposure_km_per_m3_d
from optimisation.codigestion.evaluate import Check, Evaluation, Money
from optimisation.codigestion.problem import BlendProblem
from optimisation.codigestion.stability import Health
from optimisation.units import DAYS_PER_MONTH
from study.core.details import Comparison
from study.core.runs import Outcome
from study.core.schema import Layer, Row, Rows
from study.core.sites import site_of, straight_line
from study.core.views import Figure
from study.planners.codigestion.analysis import OWN, type_of
from study.planners.codigestion.building import building_rows
from study.planners.codigestion.details import PlanDetails, StoredBuilding, StoredCut
from study.planners.codigestion.health import SIMULATED_KEYS, health_row, ramp_rows
from study.planners.codigestion.indicators import account, truck_km_by_generator
from study.planners.codigestion.layers import DIGESTERS, GENERATORS
from study.planners.codigestion.problem import Case
from study.planners.codigestion.results import SITE_COSTS
from study.planners.codigestion.summary import BlendSummary

NEAR_LIMIT = 0.01
_MOST_IN_A_PROFILE = 200
_FLOW_KEYS = ("from", "to", "m3_d", "trips_per_month", "km", "social_impact")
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
            for name, rows in (("ramps", ramps), ("building", building), ("feedstocks", _filled_rows(case)))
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
        built=StoredBuilding(volume_m3=built.volume_m3.tolist(), capacity_nm3_d=built.capacity_nm3_d.tolist())
        if built
        else None,
    )


def _flow_rows(case: Case, flows_m3_d: Floats) -> Rows:
    used = [
        (case.generators[generator], case.digesters[digester], flows_m3_d[generator, digester])
        for generator, digester in zip(*flows_m3_d.nonzero(), strict=True)
    ]
    lines = case.hauls.lines([(start["id"], end["id"]) for start, end, _ in used])
    rows = []
    for start, end, m3_d in used:
        route, line = case.hauls.by_pair[start["id"], end["id"]], lines[start["id"], end["id"]]
        rows.append(
            {
                **{name: route[name] for name in ("from", "to", "km", "social_impact", "why")},
                "kind": start["kind"],
                "m3_d": m3_d,
                "trips_per_month": m3_d * DAYS_PER_MONTH / case.problem.load_m3,
                "straight": line is None,
                "geometry": straight_line(start, end) if line is None else line,
            }
        )
    return rows


def _dispatch_rows(case: Case, flows_m3_d: Floats, solids: Solids, left_out: Mapping[int, str]) -> Rows:
    rows = []
    for at, (row, sent) in enumerate(zip(case.generators, flows_m3_d.sum(axis=1), strict=True)):
        reasons = [case.hauls.by_pair[row["id"], digester["id"]]["reason"] for digester in case.digesters]
        rows.append(
            site_of(row)
            | {
                "kind": row["kind"],
                "volume_m3_d": row["volume_m3_d"],
                "sent_m3_d": sent,
                "left_m3_d": max(row["volume_m3_d"] - sent, 0.0),
                "solids_sent_t_d": solids.sent[at],
                "solids_left_t_d": solids.left[at],
                "reason": reasons[0] if all(reasons) else None,
                "why_left": left_out.get(at),
            }
        )
    return rows


def _site_cost_rows(case: Case, flows_m3_d: Floats, costs: SiteCosts) -> Rows:
    problem, truck_km = case.problem, truck_km_by_generator(case, flows_m3_d)
    by_generator = {
        "dewatering": costs.dewatering,
        "disposal": costs.disposal,
        "haulage": costs.haulage,
        "gate_fees": costs.gate_fees,
        "truck_km": truck_km,
        "exposure_km": (exposure_km_per_m3_d(problem) * flows_m3_d).sum(axis=1),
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
    items = {
        "Extra biogas": money.biogas,
        "Gate fees": money.gate_fees,
        "Avoided disposal": money.avoided_disposal,
        "Haulage": -money.haulage,
        "Digestate": -money.digestate,
        "Social exposure": -money.exposure,
        **({"Building": -money.building} if money.building else {}),
        "Benefit": money.benefit,
    }
    return [{"item": item, "per_year": amount} for item, amount in items.items()]
