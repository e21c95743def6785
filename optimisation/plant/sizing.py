"""What tanks cost, how large they could usefully be, and the design that a set of controls implies."""

from typing import Any

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.plant import response
from optimisation.plant.chemistry import AERATED_SHARE, COMPONENTS, TSS, Technology
from optimisation.plant.problem import Design, PlantProblem, Train
from optimisation.plant.response import EXCESS, LOADS, NEEDS, RUNNING, SUPPLY
from optimisation.units import DAYS_PER_YEAR, HOURS_PER_YEAR

_ROUNDING = 1e-9


def tank_costs(problem: PlantProblem, train: Train, volumes_m3: Any) -> list[Any]:
    """A year's capital and mixing for each tank. Each is concave and rises with the volume."""
    prices, energy, digester_name = problem.prices, problem.energy, train.digester.name
    primary, reactor, secondary, digester = volumes_m3
    per_kw = HOURS_PER_YEAR * prices.per_kwh
    capital_per_m3 = prices.capital_recovery_factor * prices.digester_per_m3[digester_name]
    zones = ((prices.aerated, AERATED_SHARE), (prices.unaerated, 1 - AERATED_SHARE))
    basin = sum(price.factor * share**price.exponent * reactor**price.exponent for price, share in zones)
    return [
        prices.capital_recovery_factor * prices.clarifier.factor * primary**prices.clarifier.exponent,
        prices.capital_recovery_factor * basin + per_kw * energy.mixing_kw_m3 * reactor,
        prices.capital_recovery_factor * prices.clarifier.factor * secondary**prices.clarifier.exponent,
        (capital_per_m3 + per_kw * energy.digester_kw_m3[digester_name]) * digester,
    ]


def secants(problem: PlantProblem, train: Train, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Intercepts and slopes of the lines that lie under the tank costs between two sets of volumes."""
    at_low, at_high = (np.array(tank_costs(problem, train, volumes)) for volumes in (low, high))
    slopes = np.divide(at_high - at_low, high - low, out=np.zeros(len(low)), where=high > low)
    return at_low - slopes * low, slopes


def reactor_flows(problem: PlantProblem, reactor: Technology) -> tuple[Floats, Floats]:
    """Bounds, by period, on what can flow through the reactor, whatever is bypassed and returned."""
    settled = problem.flow_m3_d * (1 - problem.primary.underflow_share)
    unbypassed, underflow = 1 - problem.reactor_bypass_max, problem.secondary.underflow_share
    # The underflow that the sludge age forbids to waste must return.
    returned = (unbypassed + underflow) / (1 + reactor.longest_days / reactor.sludge_age_days)
    return settled * max(unbypassed, returned), problem.flow_m3_d / (1 - underflow)


def most_solids_kg_d(problem: PlantProblem, reactor: Technology) -> Floats:
    """By period: the influent's solids, and all that the reactor could grow."""
    feed = dict(zip(COMPONENTS, response.feeds(problem).T, strict=False))
    grown = {name: reactor.sources(name).get("s_s", 0.0) * feed["s_s"] for name in TSS}
    return np.asarray(sum(weight * (feed[name] + grown[name]) for name, weight in TSS.items()))


def volume_range(problem: PlantProblem, train: Train) -> tuple[Floats, Floats]:
    """Volumes between which a cheapest design lies. Where low exceeds high, the train has none."""
    least, most = reactor_flows(problem, train.reactor)
    captured = most_solids_kg_d(problem, train.reactor) / problem.dewatering.capture
    sludge = problem.primary.underflow_share * problem.flow_m3_d + captured / problem.thickener.solids_kg_m3
    high = [
        problem.primary.longest_hours / 24 * problem.flow_m3_d.max(),
        train.reactor.longest_days * most.min(),
        problem.secondary.longest_hours / 24 * most.max(),
        min(train.digester.shortest_days * sludge.max(), train.digester.longest_days * sludge.min()),
    ]
    return np.array([0.0, train.reactor.shortest_days * least.max(), 0.0, 0.0]), np.array(high)


def outputs_at(problem: PlantProblem, train: Train, controls: Floats) -> Floats:
    """The response to controls whose last two axes are period and control. Outputs are on the last axis."""
    outputs = response.respond(
        problem, train, list(np.moveaxis(controls, -1, 0)), list(response.feeds(problem).T)
    )
    return np.stack(np.broadcast_arrays(*outputs), axis=-1)


def least_volumes(outputs: Floats) -> Floats:
    """The m³ that each of `TANKS` needs to serve every period. `outputs` has shape (periods, OUTPUTS)."""
    return np.array([outputs[:, NEEDS:][:, tank > 0].max(initial=0.0) for tank in SUPPLY.T])


def yearly_prices(problem: PlantProblem, complies: Mask) -> Floats:
    """What a unit of each output costs in a year, by period."""
    prices = np.zeros((problem.periods, response.OUTPUTS))
    prices[:, RUNNING] = 1.0
    prices[:, LOADS:EXCESS] = np.where(complies, problem.charge_rate, problem.penalty_rate)
    return prices * DAYS_PER_YEAR * problem.weights[:, None]


def cost_of(problem: PlantProblem, train: Train, outputs: Floats) -> float:
    """The yearly cost with the least volumes. Infinite if no volumes suit every period."""
    supplied = SUPPLY @ least_volumes(outputs)
    if (outputs[:, NEEDS:] > supplied + _ROUNDING * np.abs(supplied)).any():
        return np.inf
    return nominal_cost(problem, train, outputs)


def nominal_cost(problem: PlantProblem, train: Train, outputs: Floats) -> float:
    """The same, whether or not the volumes are too large for some period."""
    running = yearly_prices(problem, outputs[:, EXCESS:NEEDS] <= 0) * outputs
    return float(running.sum() + sum(tank_costs(problem, train, least_volumes(outputs))))


def design_of(problem: PlantProblem, train: Train, controls: Floats) -> Design:
    """The design with the least volumes for these controls, of shape (periods, CONTROLS)."""
    volumes = least_volumes(outputs_at(problem, train, controls))
    return Design(
        train, tuple(volumes.tolist()), tuple(response.operation_of(problem, row) for row in controls)
    )


def cost_of_design(problem: PlantProblem, design: Design) -> float:
    """For a design that has the least volumes, as every solver's does."""
    controls = np.array([response.controls_of(problem, operation) for operation in design.operations])
    return cost_of(problem, design.train, outputs_at(problem, design.train, controls))
