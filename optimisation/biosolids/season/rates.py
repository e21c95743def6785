"""How much of each plant's cake a hectare of each field may take, and which rule binds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimisation.arrays import Floats, Mask
from optimisation.biosolids.season.metals import METALS
from optimisation.biosolids.season.problem import (
    AUTUMN_DAYS,
    METAL_MEAN_YEARS,
    ROTATION_YEARS,
    SOIL_T_HA,
    YEAR_DAYS,
    Analysis,
    Application,
    Rules,
    SeasonProblem,
)

KG_T_PER_MG_KG = 1e-3


@dataclass(frozen=True)
class Rates:
    """Both have the shape (sources, fields)."""

    dry_t_ha: Floats
    binding: NDArray[np.str_]


def available_n_kg_t(analysis: Analysis, rules: Rules) -> float:
    """The nitrogen of a dry tonne that the crop can use in the first year."""
    organic = analysis.nitrogen_kg_t - analysis.ammonia_kg_t
    by_form = rules.organic_n_share * organic + rules.ammonia_share * analysis.ammonia_kg_t
    return max(by_form, rules.total_n_share * analysis.nitrogen_kg_t)


def above_ceiling(analysis: Analysis, rules: Rules) -> Mask:
    """By metal. One that was not measured passes."""
    return analysis.metals_mg_kg > rules.ceiling_mg_kg


def allowed_rates(problem: SeasonProblem, rules: Rules) -> Rates:
    """The least that any rule allows: what is left of it on a hectare, over what a dry tonne uses."""
    land, names, rates = problem.land, [], []
    for name, left, per_dry_t in _allowances(problem, rules):
        rates.append(_rate(left, per_dry_t))
        names.append(name)
    for name, rate in rotation_rates(problem, rules) if problem.rotation else ():
        assert problem.rotation is not None
        rates.append(
            np.where(np.isinf(rate), np.inf, np.nan_to_num(rate, posinf=0.0) * problem.rotation.shares)
        )
        names.append(name)
    rate, binding = np.min(rates, axis=0), np.array(names, dtype="U40")[np.argmin(rates, axis=0)]
    steep = land.slope_percent > rules.slope_percent
    rate[:, steep], binding[:, steep] = 0.0, "Slope"
    for at, source in enumerate(problem.sources):
        if (refused := above_ceiling(source.analysis, rules)).any():
            rate[at], binding[at] = 0.0, f"{list(METALS)[refused.argmax()]} ceiling"
    return Rates(rate, binding)


def rotation_rates(problem: SeasonProblem, rules: Rules) -> list[tuple[str, Floats]]:
    """Return each rule that spans years, with a rotation's dry t/ha, sources by fields."""
    cakes, every = [source.analysis for source in problem.sources], np.ones(len(problem.land.spreadable_ha))
    metals_kg_t = KG_T_PER_MG_KG * np.nan_to_num([each.metals_mg_kg for each in cakes])
    yearly = [
        ("Dry solids", rules.dry_t_ha / max(rules.dry_years, 1) * every, np.ones(len(cakes))),
        ("Phosphorus", _p_removal(problem, rules), np.array([each.phosphorus_kg_t for each in cakes])),
        *(
            (f"{metal} ten-year load", rules.yearly_kg_ha[at] * every, metals_kg_t[:, at])
            for at, metal in enumerate(METALS)
        ),
    ]
    return [(name, _rate(ROTATION_YEARS * allowed, per_dry_t)) for name, allowed, per_dry_t in yearly]


def _rate(left: Floats, per_dry_t: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(left > 0, left / per_dry_t[:, None], 0.0)


def _p_removal(problem: SeasonProblem, rules: Rules) -> Floats:
    """Return a year's, by field. It is infinite where phosphorus is not checked."""
    removal = problem.land.p_removal_kg_ha
    if rules.phosphorus_years is None or removal is None:
        return np.full(len(problem.land.spreadable_ha), np.inf)
    return np.nan_to_num(removal, nan=np.inf)


def _is_within(problem: SeasonProblem, earlier: Application, years: float) -> bool:
    """Whether an application shares a span of years with the season, whichever day the plan picks.

    A rotation counts calendar years, as the law does, from the field's first open day.
    """
    if (rotation := problem.rotation) is None:
        return earlier.day > -years * YEAR_DAYS
    first_open = int(problem.land.closed[:, earlier.field].argmin())
    return rotation.calendar_year(first_open) - rotation.calendar_year(earlier.day) < years


def _nutrient_allowances(problem: SeasonProblem, rules: Rules) -> list[tuple[str, Floats, Floats]]:
    land, cakes = problem.land, [source.analysis for source in problem.sources]
    phosphorus, nitrogen, ammonia = np.zeros((3, len(land.spreadable_ha)))
    autumn, p_years = problem.autumn, rules.phosphorus_years or 1.0
    for each in land.earlier:
        phosphorus[each.field] += each.phosphorus_kg_ha * _is_within(problem, each, p_years)
        if autumn is not None and autumn[0] and each.day >= -AUTUMN_DAYS:
            nitrogen[each.field] += each.nitrogen_kg_ha
            ammonia[each.field] += each.ammonia_kg_ha
    contents = np.array([(each.phosphorus_kg_t, each.nitrogen_kg_t, each.ammonia_kg_t) for each in cakes]).T
    allowances = [("Phosphorus", p_years * _p_removal(problem, rules) - phosphorus, contents[0])]
    if autumn is not None:
        is_open = (~land.closed[autumn]).any(axis=0)
        allowances += [
            ("Autumn nitrogen", np.where(is_open, rules.autumn_n_kg_ha - nitrogen, np.inf), contents[1]),
            ("Autumn ammonia", np.where(is_open, rules.autumn_ammonia_kg_ha - ammonia, np.inf), contents[2]),
        ]
    if problem.rotation:
        # What the cake releases in later years counts against those years' crops, year after year.
        in_all = (
            np.array([available_n_kg_t(each, rules) for each in cakes])
            + sum(rules.later_n_shares) * contents[1]
        )
        allowances.append(("Crop's nitrogen", land.n_need_kg_ha, in_all))
    return allowances


def nitrogen_carried_over(problem: SeasonProblem, rules: Rules) -> Floats:
    """What earlier applications give this season's crop, in kg/ha by field."""
    carried = np.zeros(len(problem.land.spreadable_ha))
    for each in problem.land.earlier:
        by_age = (each.available_n_kg_ha, *(share * each.nitrogen_kg_ha for share in rules.later_n_shares))
        if (age := _age_years(problem, each.day)) < len(by_age):
            carried[each.field] += by_age[age]
    return carried


def _age_years(problem: SeasonProblem, day: int) -> int:
    """Whole years before the season's last day, so that a short season shares its year with the past."""
    return max(0, problem.day_count - 1 - day) // YEAR_DAYS


def _allowances(problem: SeasonProblem, rules: Rules) -> list[tuple[str, Floats, Floats]]:
    """Each rule's name, what is left of it on a hectare of each field, and its use by each plant's dry t."""
    land, analyses = problem.land, [source.analysis for source in problem.sources]
    nitrogen, solids = np.zeros((2, len(land.spreadable_ha)))
    lifetime, recent = np.zeros((2, len(land.spreadable_ha), len(METALS)))
    for each in land.earlier:
        age = _age_years(problem, each.day)
        nitrogen[each.field] += each.nitrogen_kg_ha * (age == 0)
        solids[each.field] += each.dry_t_ha * _is_within(problem, each, rules.dry_years)
        lifetime[each.field] += each.metals_kg_ha
        recent[each.field] += each.metals_kg_ha * (age < METAL_MEAN_YEARS)
    crop_n = land.n_need_kg_ha - nitrogen_carried_over(problem, rules)
    allowances = [
        ("Crop's nitrogen", crop_n, np.array([available_n_kg_t(each, rules) for each in analyses])),
        ("Total nitrogen", rules.total_n_kg_ha - nitrogen, np.array([a.nitrogen_kg_t for a in analyses])),
        ("Dry solids", rules.dry_t_ha - solids, np.ones(len(analyses))),
        *_nutrient_allowances(problem, rules),
    ]
    metals_kg_t = KG_T_PER_MG_KG * np.nan_to_num([each.metals_mg_kg for each in analyses])
    in_soil = (rules.soil_mg_kg - land.soil_mg_kg) * KG_T_PER_MG_KG * SOIL_T_HA
    for name, left in (
        ("lifetime load", rules.lifetime_kg_ha - lifetime),
        ("ten-year load", METAL_MEAN_YEARS * rules.yearly_kg_ha - recent),
        ("in the soil", np.where(np.isnan(in_soil), np.inf, in_soil)),
    ):
        allowances += [
            (f"{metal} {name}", left[:, at], metals_kg_t[:, at]) for at, metal in enumerate(METALS)
        ]
    return allowances
