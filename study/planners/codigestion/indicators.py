"""A plan's balances as rows: the whole of the 2021 paper's Table 3, and its energy and emissions."""

from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.codigestion import balance
from optimisation.codigestion.business import PerM3, Way
from optimisation.codigestion.evaluate import Evaluation
from optimisation.codigestion.makeup import METHANE_NM3_PER_KG_COD, Makeup
from optimisation.codigestion.problem import BlendProblem, ways_taken
from optimisation.units import DAYS_PER_MONTH, DAYS_PER_YEAR
from study.core.schema import Rows
from study.planners.codigestion.problem import Case
from study.planners.codigestion.summary import Totals

OPEX, EMISSIONS = "Operating cost", "Emissions"
_OPEX_ITEMS = (
    "Dewatering at generators",
    "Undigested sludge management",
    "Sludge haulage",
    "Industrial waste haulage",
    "Gate fees",
    "Biogas used",
    "Dewatering after digestion",
    "Digested sludge management",
    "Building",
    "Reject water",
    "Other works",
    "Operating balance",
)
_ONLY_IF_PAID = ("Building", "Reject water", "Other works")
Line = tuple[str, float, str]


@dataclass(frozen=True)
class Accounts:
    solids: balance.Solids
    balances: Rows
    indicators: Rows
    opex: dict[str, float]
    totals: Totals
    site_costs: balance.SiteCosts


def account(case: Case, flows_m3_d: Floats, evaluation: Evaluation) -> Accounts:
    problem, process = case.problem, case.process
    solids = balance.solids_balance(
        problem, flows_m3_d, case.solids_percent, case.own_solids_percent, process
    )
    energy = balance.energy_balance(problem, flows_m3_d, evaluation, process)
    by_site = balance.site_costs(problem, flows_m3_d, evaluation, case.handling)
    costs = balance.operating_cost(problem, by_site, evaluation)
    opex = asdict(costs) | {"total": sum(astuple(costs))}
    truck_km = float(truck_km_by_generator(case, flows_m3_d).sum())
    emitted = balance.emissions(problem, flows_m3_d, solids, truck_km, process)
    electricity = energy.electricity.sum() * DAYS_PER_YEAR
    totals = Totals(
        benefit_per_year=evaluation.money.benefit,
        exposure_cost_per_year=evaluation.money.exposure,
        cost_per_year=-opex["total"],
        electricity_kwh_per_year=electricity,
        co2e_t_per_year=sum(astuple(emitted)),
        co2e_composting_t_per_year=emitted.composting,
        co2e_spreading_t_per_year=emitted.spreading,
        co2e_trucks_t_per_year=emitted.trucks,
        co2e_displaced_t_per_year=electricity * process.grid_kg_co2e_per_kwh / 1000,
        co2e_leakage_t_per_year=emitted.leakage,
        truck_km_per_year=truck_km,
        exposure_km_per_year=exposure_km_by_generator(case, flows_m3_d).sum(),
    )
    money = f"{case.currency}/year"
    emissions = {
        "from composting": emitted.composting,
        "from spreading": emitted.spreading,
        "from trucks": emitted.trucks,
        "from leaks": emitted.leakage,
        "in all": totals.co2e_t_per_year,
        "displaced by electricity": totals.co2e_displaced_t_per_year,
    }
    sections: dict[str, list[Line]] = {
        "Digesters": _digester_lines(case, flows_m3_d, evaluation, solids, energy),
        "Flows": [
            *_flow_lines(case, flows_m3_d),
            ("Trucks, out and back", truck_km, "km/year"),
            ("Social exposure", totals.exposure_km_per_year, "km/year"),
        ],
        "Blend": _blend_lines(case, flows_m3_d, evaluation),
        OPEX: [
            (item, amount, money)
            for item, amount in zip(_OPEX_ITEMS, opex.values(), strict=True)
            if amount or item not in _ONLY_IF_PAID
        ],
        "Against no deliveries": [("Benefit", evaluation.money.benefit, money)],
        EMISSIONS: [(f"CO₂e {item}", amount, "t/year") for item, amount in emissions.items()],
    }
    indicators = [
        {"section": section, "item": item, "value": value, "unit": unit}
        for section, lines in sections.items()
        for item, value, unit in lines
    ]
    return Accounts(
        solids, _balance_rows(case, flows_m3_d, solids, energy), indicators, opex, totals, by_site
    )


def truck_km_by_generator(case: Case, flows_m3_d: Floats) -> Floats:
    """Return a year's kilometres, out and back."""
    to_digesters = (flows_m3_d * np.nan_to_num(case.trucking.truck_km)).sum(axis=1)
    return np.asarray(
        DAYS_PER_YEAR * to_digesters + _onward(case.problem, flows_m3_d, lambda way: way.truck_km)
    )


def exposure_km_by_generator(case: Case, flows_m3_d: Floats) -> Floats:
    to_digesters = (balance.exposure_km_per_m3_d(case.problem) * flows_m3_d).sum(axis=1)
    return np.asarray(to_digesters + _onward(case.problem, flows_m3_d, lambda way: way.exposure_km))


def _onward(problem: BlendProblem, flows_m3_d: Floats, per_m3: Callable[[Way], PerM3]) -> Floats:
    """Return a year's amount, by generator, for the sludge that goes to hubs and outlets."""
    amounts = np.zeros(problem.shape[0])
    for at, factor, way in ways_taken(problem):
        amounts[at] = per_m3(way).thickened(factor)
    return DAYS_PER_YEAR * amounts * balance.left_m3_d(problem, flows_m3_d)


def _balance_rows(case: Case, flows_m3_d: Floats, solids: balance.Solids, energy: balance.Energy) -> Rows:
    cake = case.process.cake_solids_percent / 100
    parts = {
        "digestate_m3_d": (np.nan_to_num(case.problem.own.m3_d), flows_m3_d.sum(axis=0)),
        "dry_t_d": (solids.from_own, solids.from_deliveries),
        "cake_t_d": (solids.from_own / cake, solids.from_deliveries / cake),
    }
    columns: dict[str, Floats] = {}
    for name, (own, delivered) in parts.items():
        columns |= {name: own + delivered, f"own_{name}": own, f"delivered_{name}": delivered}
    columns |= {
        f"{part}liquor_m3_d": np.maximum(columns[f"{part}digestate_m3_d"] - columns[f"{part}cake_t_d"], 0)
        for part in ("", "delivered_")
    }
    columns |= _mass_balances(case.problem, flows_m3_d) if case.problem.yields == "by_waste" else {}
    unknown = np.full(len(case.digesters), np.nan)
    columns = {"liquor_n_kg_d": unknown, "delivered_liquor_n_kg_d": unknown} | columns
    columns |= {
        "own_solids_fed_t_d": solids.own_fed,
        "solids_fed_t_d": solids.own_fed + case.solids_percent / 100 @ flows_m3_d,
        "electricity_kwh_d": energy.electricity,
        "heat_kwh_d": energy.heat,
        "heat_demand_kwh_d": energy.heat_demand,
        "heat_surplus_kwh_d": energy.heat - energy.heat_demand,
    }
    return [
        {"id": row["id"], "name": row["name"]} | {name: values[at] for name, values in columns.items()}
        for at, row in enumerate(case.digesters)
    ]


def _mass_balances(problem: BlendProblem, flows_m3_d: Floats) -> dict[str, Floats]:
    def daily(per_m3: Callable[[Makeup], Floats]) -> Floats:
        return balance.fed_in_all(problem, flows_m3_d, lambda streams: per_m3(streams.known_makeup))

    return {
        "cod_fed_kg_d": daily(lambda each: each.cod),
        "cod_to_methane_kg_d": daily(lambda each: each.products.methane_nm3 / METHANE_NM3_PER_KG_COD),
        "cod_left_kg_d": daily(lambda each: each.products.cod_kg),
        "nitrogen_kg_d": daily(lambda each: each.products.ammonia_kg + each.products.organic_nitrogen_kg),
        "ammonia_kg_d": daily(lambda each: each.products.ammonia_kg),
        "liquor_n_kg_d": balance.fed_in_all(problem, flows_m3_d, lambda streams: streams.liquor_n_kg_m3),
        "delivered_liquor_n_kg_d": problem.wastes.liquor_n_kg_m3 @ flows_m3_d,
    }


def _digester_lines(
    case: Case, flows_m3_d: Floats, evaluation: Evaluation, solids: balance.Solids, energy: balance.Energy
) -> list[Line]:
    """Retention time and load are those of all the tanks taken as one."""
    problem, states = case.problem, evaluation.digesters
    feed_m3_d = problem.own.m3_d.sum() + flows_m3_d.sum()
    return [
        ("Biogas", sum(state.biogas_nm3_d for state in states), "Nm³/d"),
        ("Retention time", problem.volume_m3.sum() / feed_m3_d if feed_m3_d else np.nan, "d"),
        ("Organic load", _mean([state.olr for state in states], problem.volume_m3), "kg COD/m³·d"),
        ("Biogas flared", sum(state.flared_nm3_d for state in states), "Nm³/d"),
        ("Electricity", energy.electricity.sum(), "kWh/d"),
        ("Heat made", energy.heat.sum(), "kWh/d"),
        ("Heat needed", energy.heat_demand.sum(), "kWh/d"),
        ("Undigested biosolids", 1000 * solids.left[~problem.industrial].sum(), "dry kg/d"),
        ("Digested biosolids", 1000 * (solids.from_own + solids.from_deliveries).sum(), "dry kg/d"),
    ]


def _flow_lines(case: Case, flows_m3_d: Floats) -> list[Line]:
    problem, sent = case.problem, flows_m3_d.sum(axis=1)
    sludge, industrial = sent[~problem.industrial].sum(), sent[problem.industrial].sum()
    available, raw_sent = (
        each[~problem.industrial] @ problem.thickening[~problem.industrial]
        for each in (problem.wastes.m3_d, sent)
    )
    trips = DAYS_PER_MONTH * (flows_m3_d * case.trucking.trips).sum(axis=1)
    return [
        ("Sludge delivered", sludge, "m³/d"),
        ("Industrial waste delivered", industrial, "m³/d"),
        ("Sludge centralised", float(100 * raw_sent / available) if available else np.nan, "%"),
        ("Sludge journeys", trips[~problem.industrial].sum(), "a month"),
        ("Industrial waste journeys", trips[problem.industrial].sum(), "a month"),
    ]


def _blend_lines(case: Case, flows_m3_d: Floats, evaluation: Evaluation) -> list[Line]:
    """The mean of the digesters' blends, by volume."""
    volumes = flows_m3_d.sum(axis=0) + np.nan_to_num(case.problem.own.m3_d) * case.problem.include_own_sludge
    qualities = (
        ("COD", "cod_mg_l", "mg/L"),
        ("COD/N", "cod_n", ""),
        ("Alkalinity", "alkalinity_mg_l", "mg/L"),
        ("Toxicity", "toxicity_mg_l", "mg/L"),
    )
    return [
        (label, _mean([getattr(state, name) for state in evaluation.digesters], volumes), unit)
        for label, name, unit in qualities
    ]


def _mean(values: list[float], weights: Floats) -> float:
    counted = weights != 0
    return float(np.average(np.array(values)[counted], weights=weights[counted])) if counted.any() else np.nan
