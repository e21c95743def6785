"""What the rules make of a season's cake and fields, whichever plan is chosen: as tables, and in words."""

import datetime
from collections.abc import Iterator

import numpy as np

from optimisation.biosolids.season.metals import METALS
from optimisation.biosolids.season.piles import piles_of
from optimisation.biosolids.season.problem import ROTATION_YEARS, Analysis, Rules
from optimisation.biosolids.season.rates import (
    above_ceiling,
    allowed_rates,
    available_n_kg_t,
    nitrogen_carried_over,
)
from study.core.schema import Row, Rows, join_words
from study.core.sites import site_of
from study.planners.biosolids.layers import CAKE_METALS
from study.planners.biosolids.season import results
from study.planners.biosolids.season.ground import NOT_CHECKED
from study.planners.biosolids.season.layers import ADDED_METALS
from study.planners.biosolids.season.problem import Season
from study.planners.biosolids.season.rules import UNNAMED_CROP

_LEAST_USUAL_N_KG_T = 10
_NEVER_CHECKED = ("pathogens", "soil pH", "wet or flooded ground", "water protection zones", "property lines")


def land_tables(season: Season) -> dict[str, Rows]:
    problem, rules = season.problem, season.problem.rules
    carried = nitrogen_carried_over(problem, rules).tolist() if rules else [None] * len(season.ground)
    shares = (100 * problem.rotation.shares).tolist() if problem.rotation else [None] * len(season.ground)
    in_force = season.book.rules.values() if season.book else ()
    return {
        "field_limits": season.fields,
        results.GROUND.name: [
            {**row, "carried_n_kg_ha": kg, "rotation_percent": share}
            for row, kg, share in zip(season.ground, carried, shares, strict=True)
        ],
        results.PLANTS.name: [_plant_row(season, at) for at in range(len(season.plants))],
        results.RATES.name: list(_rate_rows(season)),
        results.EARLIER.name: list(_earlier_rows(season)),
        results.RULES.name: [
            {each.name: row[each.name] for each in results.RULES.columns} for row in in_force
        ],
    }


def refusals(season: Season) -> list[str]:
    """A sentence for each plant whose cake may not go to land."""
    rules = season.problem.rules
    return [
        f"The cake of {row['id']} is refused for land: {excess}."
        for row, source in zip(season.plants, season.problem.sources, strict=True)
        if rules and (excess := _excess(source.analysis, rules))
    ]


def caveats(season: Season) -> Iterator[str]:
    """What stood in for data that the study lacks."""
    problem, rules = season.problem, season.problem.rules
    limits = problem.haulers.limit_t_d
    if small := [
        row["id"] for row, limit in zip(season.haulers, limits, strict=True) if 0 < limit < problem.payload_t
    ]:
        yield f"The daily limit of {join_words(small)} is less than one load, so it hauls nothing."
    if not rules:
        return
    cakes = [(row, source.analysis) for row, source in zip(season.plants, problem.sources, strict=True)]
    if typical := [(row["id"], cake.nitrogen_kg_t) for row, cake in cakes if row["nitrogen_kg_t"] is None]:
        plants = join_words(plant for plant, _ in typical)
        yield (
            f"The cake of {plants} has no nitrogen analysis, so rates rest on a typical "
            f"{typical[0][1]:g} kg/dry t."
        )
    if rules.phosphorus_years and (
        typical := [
            (row["id"], cake.phosphorus_kg_t) for row, cake in cakes if row["phosphorus_kg_t"] is None
        ]
    ):
        yield (
            f"The cake of {join_words(plant for plant, _ in typical)} has no phosphorus analysis, "
            "so rates rest "
            f"on a typical {typical[0][1]:g} kg/dry t."
        )
    if weak := [row["id"] for row, cake in cakes if cake.nitrogen_kg_t < _LEAST_USUAL_N_KG_T]:
        yield (
            f"The nitrogen_kg_t of {join_words(weak)} is unusually low, which raises "
            "rates. 1% is 10 kg/dry t."
        )
    for metals in dict.fromkeys(_unmeasured(cake, rules) for _, cake in cakes):
        if metals:
            plants = join_words(row["id"] for row, cake in cakes if _unmeasured(cake, rules) == metals)
            yield f"Metals are {NOT_CHECKED} in the cake of {plants}: the depot layer has no {metals}."
    if unnamed := [row["id"] for row in season.ground if row["crop"] == UNNAMED_CROP]:
        yield (
            f"No crop is named for {join_words(unnamed, most=5)}, so the need and dates of "
            "`arable` are assumed."
        )


def rules_checked(season: Season) -> tuple[list[str], list[str]]:
    """Return the rules that the plan was checked against, and those that it was not."""
    problem, rules, land = season.problem, season.problem.rules, season.problem.land
    if not rules or not season.book:
        return ["the fields' typed capacities", "closed periods"], ["every rule on the use of land"]
    cakes, fields = [source.analysis for source in problem.sources], len(season.ground)
    soil = land.soil_mg_kg[:, np.isfinite(rules.soil_mg_kg)]
    has_phosphorus = rules.phosphorus_years and land.p_removal_kg_ha is not None
    unknown_removal = sum(row["p_removal_kg_ha"] is None and not row["barred"] for row in season.ground)
    # Each rule, with the count of fields on which it could not be checked.
    lacking = {
        "the crop's nitrogen need": 0,
        "closed periods": 0,
        "frost": 0 if np.isfinite(rules.frost_c) else fields,
        "total nitrogen": 0 if np.isfinite(rules.total_n_kg_ha) else fields,
        "autumn nitrogen": fields if problem.autumn is None else 0,
        "phosphorus": unknown_removal if has_phosphorus else fields,
        "dry solids": 0 if np.isfinite(rules.dry_t_ha) else fields,
        "barred crops": 0 if any(row["barred"] for row in season.book.crops.values()) else fields,
        "setbacks": sum(row["setbacks"] == NOT_CHECKED for row in season.ground),
        "mapped nature reserves": fields - season.fields_checked_for_reserves,
        "slope": int(np.isnan(land.slope_percent).sum()) if np.isfinite(rules.slope_percent) else fields,
        "the cake's metals": fields if any(_unmeasured(cake, rules) for cake in cakes) else 0,
        "the soil's metals": int(np.isnan(soil).any(axis=1).sum()) if soil.size else fields,
    }
    unchecked = [
        rule if count == fields else f"{rule} on {count:,} fields" for rule, count in lacking.items() if count
    ]
    return [rule for rule, count in lacking.items() if count < fields], [*unchecked, *_NEVER_CHECKED]


def scope_notes(season: Season) -> list[str]:
    """What the plan's verdict does and does not cover."""
    rules = season.problem.rules
    if not rules or not season.book:
        return ["No land rules are checked: only the fields' typed capacities."]
    notes = [f"The {season.book.name.upper()} rules are a planning aid, not legal advice."]
    if season.problem.rotation:
        notes.append(
            f"This is one year of a {ROTATION_YEARS}-year rotation that can be repeated. Each "
            "field takes only "
            "its share of the limits that span years, so other years cost about the same."
        )
    elif rules.dry_years > 1 and np.isfinite(rules.dry_t_ha):
        notes.append(
            f"The cap on dry solids spans {rules.dry_years:g} years, so a field that is "
            "filled must then rest. Later years may cost far more."
        )
    return notes


def _excess(cake: Analysis, rules: Rules) -> str:
    return join_words(
        f"its {word} ({metal}) of {cake.metals_mg_kg[at]:,g} mg/kg is above the ceiling of "
        f"{rules.ceiling_mg_kg[at]:,g}"
        for at, (metal, word) in enumerate(METALS.items())
        if above_ceiling(cake, rules)[at]
    )


def _unmeasured(cake: Analysis, rules: Rules) -> str:
    """The metals that a rule limits and the analysis lacks."""
    limits = [rules.ceiling_mg_kg, rules.lifetime_kg_ha, rules.yearly_kg_ha, rules.soil_mg_kg]
    lacking = np.isnan(cake.metals_mg_kg) & np.isfinite(limits).any(axis=0)
    return join_words((metal for metal, lacks in zip(METALS, lacking, strict=True) if lacks), "or")


def _plant_row(season: Season, at: int) -> Row:
    row, source, rules = season.plants[at], season.problem.sources[at], season.problem.rules
    metals = NOT_CHECKED
    if rules and (excess := _excess(source.analysis, rules)):
        metals = f"refused: {excess}"
    elif rules and not np.isnan(source.analysis.metals_mg_kg).all():
        lacking = _unmeasured(source.analysis, rules).replace(" or ", " and ")
        metals = (
            f"{lacking} {NOT_CHECKED}; the rest within the ceilings" if lacking else "within the ceilings"
        )
    return {
        **site_of(row),
        **{each.name: row[each.name] for each in CAKE_METALS},
        "store_t": source.store_t if np.isfinite(source.store_t) else None,
        "nitrogen_kg_t": source.analysis.nitrogen_kg_t if rules else row["nitrogen_kg_t"],
        "available_n_kg_t": available_n_kg_t(source.analysis, rules) if rules else None,
        "phosphorus_kg_t": source.analysis.phosphorus_kg_t if rules else row["phosphorus_kg_t"],
        "nitrogen_basis": "given" if row["nitrogen_kg_t"] else "typical" if rules else None,
        "metals": metals,
    }


def _rate_rows(season: Season) -> Iterator[Row]:
    problem, land = season.problem, season.problem.land
    rates = allowed_rates(problem, problem.rules) if problem.rules else None
    piles = piles_of(problem)
    for plant, source in enumerate(problem.sources):
        wet_per_dry = min((pile.wet_per_dry for pile in piles if pile.recipe.source == plant), default=1.0)
        for field, ha in enumerate(land.spreadable_ha):
            rate = rates.dry_t_ha[plant, field] if rates else np.inf
            binding, typed_dry_t = (
                str(rates.binding[plant, field]) if rates else "",
                land.capacity_t[field] / wet_per_dry,
            )
            if season.ground[field]["barred"]:
                rate, binding = 0.0, "Barred crop"
            elif ha == 0 and rates:
                rate, binding = 0.0, "No spreadable area"
            elif not rates or typed_dry_t < rate * ha:
                rate, binding = typed_dry_t / ha if ha > 0 else np.nan, "Typed capacity"
            yield {
                "field": season.fields[field]["id"],
                "plant": season.plants[plant]["id"],
                "allowed_dry_t_ha": rate if np.isfinite(rate) else None,
                "binding_rule": binding if np.isfinite(source.km[field]) else "No road reaches it",
                "km": source.km[field] if season.hauls and np.isfinite(source.km[field]) else None,
            }


def _earlier_rows(season: Season) -> Iterator[Row]:
    for each in season.problem.land.earlier:
        yield {
            "field": season.fields[each.field]["id"],
            "date": (season.dates[0] + datetime.timedelta(each.day)).isoformat(),
            "dry_t_ha": each.dry_t_ha,
            "nitrogen_kg_ha": each.nitrogen_kg_ha,
            "available_n_kg_ha": each.available_n_kg_ha,
            **{
                column.name: kg or None
                for column, kg in zip(ADDED_METALS, each.metals_kg_ha.tolist(), strict=True)
            },
        }
