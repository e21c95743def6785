"""The recipes worth making, each with its own pile in a plant's store."""

from dataclasses import dataclass, replace

import numpy as np

from optimisation.arrays import Floats
from optimisation.biosolids.modes import Mode, modes_of
from optimisation.biosolids.problem import ROUNDING, Processing
from optimisation.biosolids.season.problem import Recipe, SeasonProblem


@dataclass(frozen=True)
class Pile:
    """The arrays are by day, for a day on which the plant makes this recipe."""

    recipe: Recipe
    wet_per_dry: float
    score_at_0_c: float
    """The temperature of the day on which it is spread is added to this."""
    wet_t: Floats
    cost: Floats
    """Infinite on a day on which the contractor cannot take its share."""
    odour: Floats
    """The day's score, times the plant's share of all the cake made on that day."""


def piles_of(problem: SeasonProblem) -> list[Pile]:
    """Each plant's piles, the smelliest first. No recipe is kept that another beats in every way."""
    all_dry_t = np.sum([source.processing.days.dry_t for source in problem.sources], axis=0)
    piles: list[Pile] = []
    for at, source in enumerate(problem.sources):
        share = source.processing.days.dry_t / np.maximum(all_dry_t, ROUNDING)
        kept: list[Pile] = []
        for pile in sorted(_all_piles(at, source.processing, share), key=_mildest_first):
            if not any(_beats(other, pile) for other in kept):
                kept.append(pile)
        piles += reversed(kept)
    return piles


def _mildest_first(pile: Pile) -> tuple[float, float]:
    return pile.score_at_0_c, pile.cost.sum()


def _beats(milder: Pile, other: Pile) -> bool:
    return milder.wet_per_dry <= other.wet_per_dry and bool(np.all(milder.cost <= other.cost))


def _all_piles(source: int, processing: Processing, share: Floats) -> list[Pile]:
    days, model = processing.days, processing.odour
    by_day = [_by_recipe(source, modes_of(processing, day)) for day in range(processing.day_count)]
    # A recipe's weight and score for each dry tonne are the same on every day, so one day gives them.
    busiest = int(days.dry_t.argmax())
    unlimited = replace(processing, plant=replace(processing.plant, contractor_max_t_d=np.inf))
    piles = []
    for recipe, mode in _by_recipe(source, modes_of(unlimited, busiest)).items():
        dose = recipe.lime_kg_t
        wet_per_dry = mode.wet_t.at(dose) / days.dry_t[busiest]
        score = mode.odour.at(dose) - model.temperature * days.temperature_c[busiest]
        scores = np.maximum(score + model.temperature * days.temperature_c, model.lowest_score)
        cost = np.array([modes[recipe].cost.at(dose) if recipe in modes else np.inf for modes in by_day])
        piles.append(Pile(recipe, wet_per_dry, score, wet_per_dry * days.dry_t, cost, share * scores))
    return piles


def _by_recipe(source: int, modes: list[Mode]) -> dict[Recipe, Mode]:
    """The doses on offer are the lowest, the step and the highest."""
    highest = max((mode.lime_kg_t[1] for mode in modes), default=0.0)
    return {
        Recipe(source, mode.centrifuges, dose): mode
        for mode in modes
        for dose in mode.lime_kg_t
        if dose in (mode.lime_kg_t[0], highest)
    }


def outlet_only_cost(problem: SeasonProblem) -> float | None:
    """Of sending all the cake to the outlet, made each day in the cheapest way. None with no outlet."""
    if problem.outlet_per_t is None:
        return None
    by_source: dict[int, list[Floats]] = {}
    for pile in piles_of(problem):
        by_source.setdefault(pile.recipe.source, []).append(pile.cost + problem.outlet_per_t * pile.wet_t)
    opening_t = sum(source.stock_t or 0.0 for source in problem.sources)
    return float(
        sum(np.min(costs, axis=0).sum() for costs in by_source.values()) + problem.outlet_per_t * opening_t
    )
