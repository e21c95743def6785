"""The works of a business case as choices in the blending programme, and fitted to a plan's flows."""

from dataclasses import replace

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.business import Equipment, WayKey
from optimisation.codigestion.linear import LinearForm, linearise, whole_steps
from optimisation.codigestion.problem import BlendProblem, Built
from optimisation.codigestion.programme import Programme
from optimisation.codigestion.tiers import tiers_of
from optimisation.highs import Indices, Model
from optimisation.monitor import Monitor
from optimisation.units import DAYS_PER_YEAR

_NEIGHBOURS = 4
_IN_USE = 0.05
"""Of a relaxed choice. Rounding a reception down would shut its digester."""
_NOTHING_M3_D = 1e-6
_GAP = 1e-4


def open_to_all(problem: BlendProblem, thickening: Floats | None = None) -> Equipment:
    """Return equipment with which every digester can take every waste."""
    generators, digesters = problem.shape
    every = np.ones(digesters, bool)
    factors = np.ones(generators) if thickening is None else thickening
    return Equipment(every, every, factors, (None,) * generators)


def equipped_for(problem: BlendProblem, generator: int, digester: int) -> BlendProblem:
    """Return a settled problem in which one digester also has what one waste needs."""
    business, equipment, here = (
        problem.known_business,
        problem.known_equipment,
        np.arange(problem.shape[1]) == digester,
    )
    equipment = replace(
        equipment,
        receives=equipment.receives | (here & business.is_trucked[generator]),
        pasteurises=equipment.pasteurises | (here & business.is_by_product[generator]),
    )
    assert problem.built is not None
    return problem.with_refitted(replace(problem.built, equipment=equipment))


def thickening_on_offer(problem: BlendProblem) -> Floats:
    """Return each generator's factor. It is eased so that the sludge comes to a whole number of steps.

    A fixed flow is an amount of the sludge as entered, so its generator does not thicken.
    """
    factors, m3_d = problem.known_business.thickening, problem.wastes.m3_d
    if step := problem.step_m3:
        factors = np.maximum(m3_d / (step * np.maximum(np.ceil(m3_d / factors / step - 1e-9), 1)), 1.0)
    is_offered = (problem.known_business.thickening > 1) & ~problem.fixed_flows.any(axis=1)
    return np.where(is_offered, factors, 1.0)


def form_with_thickened(problem: BlendProblem, factors: Floats) -> LinearForm:
    """Return the form with a further row of flows for each generator that may thicken, and no works paid."""
    some = factors > 1
    raw, thick = linearise(problem), linearise(problem.thickened(factors))

    def both(name: str) -> Floats:
        return np.concatenate([getattr(raw, name), getattr(thick, name)[some]])

    rows = (
        replace(row, weights=np.append(row.weights, other.weights[some]))
        for row, other in zip(raw.rows, thick.rows, strict=True)
    )
    return replace(
        raw,
        gain=both("gain"),
        biogas_per_m3=both("biogas_per_m3"),
        most_m3_d=both("most_m3_d"),
        supply_m3_d=both("supply_m3_d"),
        rows=tuple(rows),
    )


class Disposal:
    """Each generator's choice of one way for the sludge that it does not send, within a model."""

    def __init__(self, model: Model, problem: BlendProblem, is_whole: bool = True) -> None:
        self._model, self._problem, self._is_whole = model, problem, is_whole
        self._chosen: dict[int, tuple[list[WayKey], Indices]] = {}

    def add(self, generator: int, factors: list[float], most_m3_d: float) -> Indices:
        """Add a generator's ways, and return its flows to them: raw m³/d, by factor of thickening and way."""
        problem, model = self._problem, self._model
        ways = problem.known_business.ways[generator]
        today = problem.prices.avoided_disposal_per_m3[generator] / problem.thickening[generator]
        prices = [
            [
                (way.price(factor) + problem.prices.exposure_per_km * way.exposure_km.thickened(factor))
                / factor
                for way in ways.values()
            ]
            for factor in factors
        ]
        flows = model.add_variables(DAYS_PER_YEAR * (today - np.array(prices)))
        # The token cost keeps a way from being chosen where nothing goes by it.
        fixed = [-way.call_outs_per_year - way.press_per_year - 1e-6 for way in ways.values()]
        chosen = model.add_variables(fixed, upper=1, integer=self._is_whole)
        for by_way, is_chosen in zip(flows.T, chosen, strict=True):
            model.add_row(np.append(by_way, is_chosen), [*[1.0] * len(factors), -most_m3_d], upper=0.0)
        model.add_row(chosen, 1.0, upper=1.0)
        self._chosen[generator] = list(ways), chosen
        return flows

    def require_one(self, generator: int, unless: Indices) -> None:
        self._model.add_row(np.append(self._chosen[generator][1], unless), 1.0, lower=1.0)

    def hold_destinations(self) -> None:
        """A hub or an outlet keeps room for all the sludge of each plant that it serves."""
        business, model = self._problem.known_business, self._model
        users: dict[int, list[tuple[int, float]]] = {}
        for generator, (keys, chosen) in self._chosen.items():
            for key, variable in zip(keys, chosen, strict=True):
                for at in key.destinations:
                    users.setdefault(at, []).append((variable, business.dry_t_per_year[generator]))
        for at, each in users.items():
            (is_open,) = model.add_variables(
                [-business.destination_per_year[at]], upper=1, integer=self._is_whole
            )
            for variable, _ in each:
                model.add_row([variable, is_open], [1, -1], upper=0.0)
            if np.isfinite(capacity := business.destination_dry_t_per_year[at]):
                model.add_row(
                    [variable for variable, _ in each], [dry_t for _, dry_t in each], upper=capacity
                )

    def ways(self, values: Floats) -> tuple[WayKey | None, ...]:
        found = {
            generator: keys[int(values[chosen].argmax())]
            for generator, (keys, chosen) in self._chosen.items()
            if values[chosen].sum() > 0.5
        }
        return tuple(found.get(at) for at in range(self._problem.shape[0]))


class Choices:
    """The choices of equipment, added to the programme of a `form_with_thickened`."""

    def __init__(
        self,
        programme: Programme,
        problem: BlendProblem,
        factors: Floats,
        intake_m3_d: Floats,
        is_whole: bool,
    ) -> None:
        """`intake_m3_d` is the most that each digester could take. Unless `is_whole`, choices are relaxed."""
        business, model = problem.known_business, programme.model
        self._programme, self._problem, self._factors = programme, problem, factors
        self._offered = offered = np.flatnonzero(factors > 1)
        self._owners = np.append(np.arange(problem.shape[0]), offered)
        self._thickens = model.add_variables(-business.thickener_per_year[offered], upper=1, integer=is_whole)
        self._receives = self._switch(business.reception_per_year, business.is_trucked, intake_m3_d, is_whole)
        is_by_product = np.broadcast_to(business.is_by_product[:, None], problem.shape)
        self._pasteurises = self._switch(business.pasteuriser_per_year, is_by_product, intake_m3_d, is_whole)
        self._disposal = Disposal(model, problem, is_whole)
        for generator in (at for at, ways in enumerate(business.ways) if ways):
            self._balance(generator)
        self._disposal.hold_destinations()

    def equipment(self, values: Floats) -> Equipment:
        thickening = np.ones(len(self._factors))
        thickens = self._offered[values[self._thickens] > 0.5]
        thickening[thickens] = self._factors[thickens]
        receives, pasteurises = values[self._receives] > _IN_USE, values[self._pasteurises] > _IN_USE
        return Equipment(receives, pasteurises, thickening, self._disposal.ways(values))

    def flows(self, values: Floats) -> Floats:
        """Return the free flows, by generator."""
        flows = np.zeros(self._problem.shape)
        np.add.at(flows, self._owners, self._programme.flows(values))
        return flows

    def _switch(self, per_year: Floats, needs_it: Mask, intake_m3_d: Floats, is_whole: bool) -> Indices:
        """Add one kind of works at each digester, without which the pairs that need it carry nothing."""
        problem, programme = self._problem, self._programme
        is_forced = (problem.fixed_flows * needs_it).any(axis=0)
        built = programme.model.add_variables(-per_year, is_forced, 1, integer=is_whole)
        most_m3_d = np.minimum(intake_m3_d, problem.wastes.m3_d @ needs_it)
        for at in np.flatnonzero(needs_it.any(axis=0)):
            flows = programme.steps[needs_it[self._owners, at], at]
            weights = np.append(np.full(len(flows), programme.unit_m3), -most_m3_d[at])
            programme.model.add_row(np.append(flows, built[at]), weights, upper=0.0)
        if not is_whole:
            self._tie_to_neighbours(built, needs_it & (per_year > 0))
        return built

    def _tie_to_neighbours(self, built: Indices, needs_it: Mask) -> None:
        """Make a relaxation pay for whole works where a near generator sends all that it has."""
        problem, programme = self._problem, self._programme
        for generator, near in enumerate(np.argsort(problem.km, axis=1)[:, :_NEIGHBOURS]):
            rows = np.flatnonzero(self._owners == generator)
            weights = np.array([1.0, self._factors[generator]][: len(rows)]) * programme.unit_m3
            for at in near[needs_it[generator, near]]:
                programme.model.add_row(
                    np.append(programme.steps[rows, at], built[at]),
                    np.append(weights, -problem.wastes.m3_d[generator]),
                    upper=0.0,
                )

    def _balance(self, generator: int) -> None:
        """A generator's sludge goes to digesters or by its way. All of it is raw, or all is thick."""
        problem, programme, factor = self._problem, self._programme, self._factors[generator]
        m3_d = max(problem.wastes.m3_d[generator] - problem.fixed_flows[generator].sum(), 0.0)
        rows, thickens = np.flatnonzero(self._owners == generator), self._thickens[self._offered == generator]
        factors = [1.0, factor][: len(rows)]
        left = self._disposal.add(generator, factors, m3_d)
        for row, times, by_way in zip(rows, factors, left, strict=True):
            is_raw = times == 1
            weights = [times * programme.unit_m3] * problem.shape[1] + [1.0] * len(by_way)
            weights += [m3_d if is_raw else -m3_d] * len(thickens)
            variables = np.concatenate([programme.steps[row], by_way, thickens])
            programme.model.add_row(variables, weights, m3_d * is_raw, m3_d * is_raw)
        # Whole steps leave a remainder, which a relaxation would otherwise not see.
        if (
            problem.step_m3
            and m3_d - whole_steps(np.array(m3_d), problem.step_m3) * problem.step_m3 > _NOTHING_M3_D
        ):
            self._disposal.require_one(generator, unless=thickens)


def fitted(problem: BlendProblem, flows_m3_d: Floats) -> Built:
    """Return the works that these flows need, given the tanks and thickeners of a problem that is settled."""
    business, built = problem.known_business, problem.built
    assert built is not None
    equipment = Equipment(
        receives=(flows_m3_d * business.is_trucked).sum(axis=0) > 0,
        pasteurises=business.is_by_product @ flows_m3_d > 0,
        thickening=problem.thickening,
        ways=_cheapest_ways(problem, problem.wastes.m3_d - flows_m3_d.sum(axis=1)),
    )
    own = np.nan_to_num(problem.own.m3_d * problem.biogas_per_m3(problem.own))
    used = np.minimum(own + problem.biogas_per_m3(problem.wastes) @ flows_m3_d, tiers_of(problem).capacity)
    added = used - (problem.biogas_capacity_nm3_d - built.capacity_nm3_d)
    return Built(built.volume_m3, np.where(added > 1e-6, added, 0.0), equipment)


def _cheapest_ways(problem: BlendProblem, left_m3_d: Floats) -> tuple[WayKey | None, ...]:
    model = Model(maximise=True)
    disposal, has_ways = (
        Disposal(model, problem),
        np.array([bool(each) for each in problem.known_business.ways]),
    )
    if not (leaves := has_ways & (left_m3_d > _NOTHING_M3_D)).any():
        return (None,) * problem.shape[0]
    for at in map(int, np.flatnonzero(leaves)):
        raw_m3_d = left_m3_d[at] * problem.thickening[at]
        model.add_row(disposal.add(at, [problem.thickening[at]], raw_m3_d), 1.0, raw_m3_d, raw_m3_d)
    disposal.hold_destinations()
    values = model.solve(Monitor(), _GAP).values
    assert values is not None, "Every generator has a way that needs no destination."
    return disposal.ways(values)
