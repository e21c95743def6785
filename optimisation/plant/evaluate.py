"""The plain evaluator: it follows the water through each unit, and shares no arithmetic with the solvers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.plant import chemistry
from optimisation.plant.chemistry import COMPONENTS, Measure, Technology
from optimisation.plant.problem import Clarifier, Design, Operation, PlantProblem, Separator, TankPrice, Train
from optimisation.units import DAYS_PER_YEAR

Stream = Floats
"""The load of each component in kg/d, then the flow in m³/d. Further axes hold several streams."""
FLOW = len(COMPONENTS)
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class PeriodState:
    streams: Mapping[str, Stream]
    kwh_d: Mapping[str, float]
    exceeds: Mapping[str, bool]
    """By pollutant."""
    costs_per_day: Mapping[str, float]
    breaches: tuple[str, ...]


@dataclass(frozen=True)
class Evaluation:
    periods: tuple[PeriodState, ...]
    investment: Mapping[str, float]
    """By tank."""
    costs: Mapping[str, float]
    """A year's, by item."""
    kwh: Mapping[str, float]
    """A year's, by use."""

    @property
    def objective(self) -> float:
        return sum(self.costs.values())

    @property
    def breaches(self) -> list[str]:
        return [
            f"period {at + 1}: {each}" for at, state in enumerate(self.periods) for each in state.breaches
        ]


def evaluate(problem: PlantProblem, design: Design) -> Evaluation:
    """Recompute a design's streams, yearly costs and broken constraints."""
    periods = tuple(
        _run_period(problem, design, period, operation)
        for period, operation in zip(range(problem.periods), design.operations, strict=True)
    )

    def yearly(amounts: list[Mapping[str, float]]) -> dict[str, float]:
        return {
            item: DAYS_PER_YEAR * float(problem.weights @ [each[item] for each in amounts])
            for item in amounts[0]
        }

    investment = _investment(problem, design)
    capital = {
        f"{tank}_capital": problem.prices.capital_recovery_factor * amount
        for tank, amount in investment.items()
    }
    running = yearly([state.costs_per_day for state in periods])
    return Evaluation(periods, investment, capital | running, yearly([state.kwh_d for state in periods]))


def load_kg_d(stream: Stream, measure: Measure) -> Floats:
    """The stream's load of a measure such as COD, with the shape of the stream's further axes."""
    return np.asarray(sum(weight * stream[COMPONENTS.index(name)] for name, weight in measure.items()))


def concentration_mg_l(stream: Stream, measure: Measure) -> float | None:
    """None for a stream that does not flow."""
    return float(1000 * load_kg_d(stream, measure) / stream[FLOW]) if stream[FLOW] > 1e-9 else None


def clarify(feed: Stream, clarifier: Clarifier, hours: float) -> tuple[Stream, Stream]:
    """Overflow and underflow. Removal lowers the overflow's concentration."""
    over = feed * (1 - clarifier.underflow_share)
    for at, name in enumerate(COMPONENTS):
        if chemistry.is_particulate(name) or name == "s_s":
            curve = clarifier.substrate if name == "s_s" else clarifier.solids
            over[at] *= 1 - hours / (curve.a + curve.b * hours) / 100
    return over, feed - over


def separate(feed: Stream, separator: Separator) -> tuple[Stream, Stream]:
    """Reject water and sludge. Dissolved matter leaves with the reject water."""
    sludge = np.zeros_like(feed)
    for at, name in enumerate(COMPONENTS):
        if chemistry.is_particulate(name):
            sludge[at] = separator.capture * feed[at]
    sludge[FLOW] = load_kg_d(sludge, chemistry.TSS) / separator.solids_kg_m3
    return feed - sludge, sludge


def react(feed: Stream, technology: Technology) -> Stream:
    """What leaves a reactor or digester, by the technology's fixed conversions."""
    product = feed.copy()
    for reaction in technology.reactions:
        converted = reaction.conversion * feed[COMPONENTS.index(reaction.reactant)]
        for name, made in {reaction.reactant: -1.0, **reaction.yields}.items():
            product[COMPONENTS.index(name)] += made * converted
    return product


def steady_streams(problem: PlantProblem, train: Train, period: int, run: Operation) -> dict[str, Stream]:
    """Every stream. One pass through the plant is linear, so the recycle solves (I − A) r = b."""
    influent = np.append(problem.influent_mg_l[period] / 1000, 1.0) * problem.flow_m3_d[period]
    unit = np.eye(FLOW + 1)
    loop_gain = _one_pass(problem, train, run, 0 * unit, unit)["recycle"]
    first_pass = _one_pass(problem, train, run, influent, 0 * influent)["recycle"]
    return _one_pass(
        problem, train, run, influent, np.linalg.solve(unit - loop_gain, first_pass).astype(float)
    )


def _one_pass(
    problem: PlantProblem, train: Train, run: Operation, influent: Stream, recycle: Stream
) -> dict[str, Stream]:
    s = {"influent": influent}
    s["primary_bypass"], s["primary_in"] = _split(influent, run.primary_bypass)
    s["primary_out"], s["primary_sludge"] = clarify(s["primary_in"], problem.primary, run.primary_hours)
    s["reactor_bypass"], s["settled"] = _split(s["primary_out"] + s["primary_bypass"], run.reactor_bypass)
    s["reactor_in"] = s["settled"] + recycle
    s["reactor_out"] = react(s["reactor_in"], train.reactor)
    s["secondary_in"] = s["reactor_out"] + s["reactor_bypass"]
    s["secondary_out"], s["underflow"] = clarify(s["secondary_in"], problem.secondary, run.secondary_hours)
    s["waste_sludge"], s["return_sludge"] = _split(s["underflow"], run.wasted)
    s["thickener_reject"], s["thickened"] = separate(s["waste_sludge"], problem.thickener)
    s["digester_in"] = s["thickened"] + s["primary_sludge"]
    s["digester_out"] = react(s["digester_in"], train.digester)
    s["dewatering_reject"], s["cake"] = separate(s["digester_out"], problem.dewatering)
    s["thickener_return"], s["thickener_outlet"] = _split(s["thickener_reject"], run.thickener_return)
    s["dewatering_return"], s["dewatering_outlet"] = _split(s["dewatering_reject"], run.dewatering_return)
    s["recycle"] = s["return_sludge"] + s["thickener_return"] + s["dewatering_return"]
    s["effluent"] = s["secondary_out"] + s["thickener_outlet"] + s["dewatering_outlet"]
    return s


def _split(stream: Stream, share: float) -> tuple[Stream, Stream]:
    return share * stream, (1 - share) * stream


def _run_period(problem: PlantProblem, design: Design, period: int, run: Operation) -> PeriodState:
    streams = steady_streams(problem, design.train, period, run)
    kwh_d = _electricity(problem, design, streams)
    cake_t_d = float(load_kg_d(streams["cake"], chemistry.TSS)) / 1000
    costs = {use: problem.prices.per_kwh * kwh for use, kwh in kwh_d.items()}
    costs |= {"disposal": problem.prices.disposal_per_t * cake_t_d, "charges": 0.0, "penalties": 0.0}
    exceeds = {}
    for (name, measure), limit, kg_per_load in zip(
        chemistry.POLLUTANTS.items(), problem.limits_mg_l, chemistry.KG_PER_LOAD, strict=True
    ):
        exceeds[name] = (concentration_mg_l(streams["effluent"], measure) or 0.0) > limit
        item, rate = (
            ("penalties", problem.penalty_rate) if exceeds[name] else ("charges", problem.charge_rate)
        )
        costs[item] += rate * float(load_kg_d(streams["effluent"], measure)) / kg_per_load
    return PeriodState(streams, kwh_d, exceeds, costs, tuple(_breaches(problem, design, run, streams)))


def _electricity(problem: PlantProblem, design: Design, streams: Mapping[str, Stream]) -> dict[str, float]:
    energy, (reactor, digester) = problem.energy, design.train
    _, reactor_m3, _, digester_m3 = design.volumes_m3
    feed, product, age = streams["reactor_in"], streams["reactor_out"], reactor.sludge_age_days
    bod_removed, tkn = load_kg_d(feed - product, chemistry.BOD), load_kg_d(feed, chemistry.TKN)
    oxygen_kg_d = (
        (0.94 - 0.34 / (1 + 0.12 * age)) * bod_removed
        + 4.33 * (tkn - load_kg_d(product, chemistry.AMMONIA))
        - 0.096 / (1 + 0.08 * age) * tkn
    )

    def pumped(pump: str, stream: str) -> float:
        return energy.pumping_kwh_m3[pump] * float(streams[stream][FLOW])

    internal = (
        energy.nitrate_recycle_ratio * pumped("internal", "reactor_in") if reactor.recycles_nitrate else 0
    )
    underflows = pumped("primary", "primary_sludge") + pumped("return", "return_sludge")
    return {
        "aeration": float(oxygen_kg_d) / energy.oxygen_kg_kwh,
        "mixing": 24 * energy.mixing_kw_m3 * reactor_m3,
        "pumping": internal + underflows + pumped("waste", "waste_sludge"),
        "thickening": pumped("thickener", "thickened"),
        "digestion": 24 * energy.digester_kw_m3[digester.name] * digester_m3,
        "dewatering": pumped("dewatering", "cake"),
    }


def _investment(problem: PlantProblem, design: Design) -> dict[str, float]:
    def tank(price: TankPrice, volume_m3: float) -> float:
        return float(price.factor * volume_m3**price.exponent)

    prices, (primary, reactor, secondary, digester) = problem.prices, design.volumes_m3
    aerated = chemistry.AERATED_SHARE * reactor
    return {
        "primary": tank(prices.clarifier, primary),
        "reactor": tank(prices.aerated, aerated) + tank(prices.unaerated, reactor - aerated),
        "secondary": tank(prices.clarifier, secondary),
        "digester": prices.digester_per_m3[design.train.digester.name] * digester,
    }


def _breaches(
    problem: PlantProblem, design: Design, run: Operation, streams: Mapping[str, Stream]
) -> Iterator[str]:
    flow = {name: float(stream[FLOW]) for name, stream in streams.items()}
    primary_m3, reactor_m3, secondary_m3, digester_m3 = design.volumes_m3
    reactor, digester = design.train
    most = Operation(
        problem.primary_bypass_max,
        problem.primary.longest_hours,
        problem.reactor_bypass_max,
        problem.secondary.longest_hours,
        *(1.0, 1.0, 1.0),
    )
    ascending = {name: (0.0, value, top) for name, value, top in zip(run._fields, run, most, strict=True)} | {
        "primary volume": (0.0, run.primary_hours / 24 * flow["primary_in"], primary_m3),
        "secondary volume": (0.0, run.secondary_hours / 24 * flow["secondary_in"], secondary_m3),
        "reactor retention": _retention(reactor, flow["reactor_in"], reactor_m3),
        "sludge age": (0.0, reactor.sludge_age_days * flow["waste_sludge"], reactor_m3),
        "digester retention": _retention(digester, flow["digester_in"], digester_m3),
        "thickener feed": (0.0, flow["thickened"], flow["waste_sludge"]),
        "dewatering feed": (0.0, flow["cake"], flow["digester_out"]),
    }
    for name, (low, value, high) in ascending.items():
        slack = _TOLERANCE * max(abs(value), 1e-3)
        if not low - slack <= value <= high + slack:
            yield name


def _retention(technology: Technology, flow_m3_d: float, volume_m3: float) -> tuple[float, float, float]:
    return technology.shortest_days * flow_m3_d, volume_m3, technology.longest_days * flow_m3_d
