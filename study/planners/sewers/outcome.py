"""An evaluated plan, as the tables and figures of a run."""

from typing import Any

import numpy as np
import shapely

from optimisation.sewers.evaluate import Evaluation, Plant, Sewer
from optimisation.sewers.hydraulics import filling_at, wetted
from optimisation.sewers.problem import Goal, Prices, Rules, Site
from optimisation.sewers.sizing import Pipe
from study.core.runs import Outcome
from study.core.schema import Row, Rows
from study.core.sites import site_of
from study.planners.register.layers import ON_SITE
from study.planners.register.plants import action_for
from study.planners.sewers.details import PlanDetails, Section, UnusedSite
from study.planners.sewers.ground import raster_along
from study.planners.sewers.problem import Case
from study.planners.sewers.stations import assessed
from study.planners.sewers.summary import NoPlanSummary, SewerSummary
from study.planners.sewers.survey import why_to_survey

_PLANT_KEYS = ("id", "type", "population", "level", "action")


def describe_plan(
    case: Case, plan: Evaluation, goal: Goal, cost_bound: float | None = None, local: Evaluation | None = None
) -> Outcome:
    """Return a plan as a run keeps it. In the alternative `local`, each town uses its nearest site."""
    present_worth_factor = case.problem.prices.present_worth_factor
    sections = [_section(case, sewer) for sewer in plan.sewers]
    leaving = {
        case.problem.tails[sewer.arc]: section.start_level_m
        for sewer, section in zip(plan.sewers, sections, strict=True)
    }
    sewers = [
        _sewer(case, sewer, section) | _levels(section, leaving.get(case.problem.heads[sewer.arc]))
        for sewer, section in zip(plan.sewers, sections, strict=True)
    ]
    pumps = [_pump(case, sewer) for sewer in plan.sewers if sewer.design.pumping]
    plants = [_plant(case, plant) for plant in plan.plants]
    profile = case.receiving.profile(plan.profile) if case.receiving else []
    parts: dict[str, Rows] = {"sewer": sewers, "pump": pumps, "plant": plants}
    costs = {name: sum(row["cost"] for row in rows) for name, rows in parts.items()}
    items = {f"{name.capitalize()}s": cost for name, cost in costs.items()} | {"Total": plan.cost}
    used = {row["id"] for row in plants}
    closed = [
        site_of(row) | {"closing_cost": row["closing_cost"]}
        for site, row in case.existing.items()
        if site not in used and row["capacity_pe"] != 0
    ]
    return Outcome(
        objective=(plan.min_do_mg_l if plan.assessed else None) if goal.most_oxygen else plan.cost,
        summary=SewerSummary(
            cost=plan.cost,
            min_do_mg_l=plan.min_do_mg_l if plan.assessed else None,
            sewer_km=sum(row["km"] for row in sewers if not row["connection"]),
            pump_stations=sum(row["stations"] for row in pumps),
            plants=[{name: row[name] for name in _PLANT_KEYS} for row in plants],
            cost_per_year=plan.cost / present_worth_factor,
            **{f"{name}_cost": cost for name, cost in costs.items()},
            **{f"{name}_cost_per_year": cost / present_worth_factor for name, cost in costs.items()},
            network_investment=sum(row["capex"] for row in (*sewers, *pumps)),
            cost_bound=cost_bound,
            max_ammonia_mg_l=max((each.water.ammonia for each in plan.assessed), default=None),
            max_phosphorus_mg_l=max((each.water.phosphorus for each in plan.assessed), default=None),
            own_plants_cost_per_year=local.cost / present_worth_factor if local else None,
            own_plants=len(local.plants) if local else None,
            pumping_kwh_per_year=sum(row["kwh_per_year"] for row in pumps),
            do_profile=[
                {name: row[name] for name in ("km", "do_mg_l", "river")} for row in assessed(profile)
            ],
        ).stored(),
        details=PlanDetails(
            sections=sections,
            unused_sites=[
                UnusedSite(**site_of(row))
                for row, site in zip(case.sites, case.problem.sites, strict=True)
                if row["id"] not in used and ON_SITE not in site.types
            ],
            tributaries=case.receiving.confluences() if case.receiving else [],
            standard_mg_l=case.standard_mg_l,
        ).stored(),
        tables={
            "sewers": sewers,
            "built_plants": plants,
            "pump_stations": pumps,
            "served_towns": _towns(case, plan),
            "river_profile": profile,
            "sewer_costs": [
                {"item": item, "cost": cost, "cost_per_year": cost / present_worth_factor}
                for item, cost in items.items()
            ],
            "closed_plants": closed,
        },
    )


def describe_failure(message: str, nearest: Row | None = None) -> Outcome:
    blank = dict.fromkeys(("cost", "min_do_mg_l", "sewer_km", "pump_stations", "pumping_kwh_per_year"))
    summary = NoPlanSummary(**blank, plants=[], do_profile=[], best_found=nearest)
    return Outcome(status="infeasible", message=message, summary=summary.stored())


def _ends(case: Case, sewer: Sewer) -> tuple[Row, Row]:
    return case.points[case.problem.tails[sewer.arc]], case.points[case.problem.heads[sewer.arc]]


def _sewer(case: Case, sewer: Sewer, section: Section) -> dict[str, Any]:
    (start, end), design, rules = _ends(case, sewer), sewer.design, case.problem.rules
    chainage_m, ground_m = case.problem.profile(sewer.arc)
    peak_m3_s = max(rules.least_flow_m3_s, rules.peak_m3_s(sewer.people))
    depths = ground_m[-len(design.gravity.invert_m) :] - design.gravity.invert_m if design.gravity else None
    return {
        "from": start["id"],
        "to": end["id"],
        "kind": "pumped" if design.main else "lifted" if design.pumping else "gravity",
        "existing": design.existing,
        "survey": why_to_survey(design, section, rules.max_depth_m),
        "connection": design.existing and case.problem.links[sewer.arc // 2].is_connection,
        "population": sewer.people,
        "peak_l_s": peak_m3_s * 1000,
        "km": chainage_m[-1] / 1000,
        **_part_full(design.gravity, peak_m3_s, rules),
        "max_depth_m": None if depths is None else depths.max(),
        "main_km": design.main and design.main.length_m / 1000,
        "main_diameter_mm": design.main and round(design.main.diameter_m * 1000, 3),
        "retention_h": design.main
        and wetted(design.main.diameter_m, 1)[0]
        * design.main.length_m
        / (sewer.people * rules.mean_m3_s_per_head * 3600),
        **_capex_and_opex(case, sewer, sewer.as_new[0], sewer.pipe_cost),
        "geometry": shapely.linestrings(section.line),
    }


def _capex_and_opex(case: Case, sewer: Sewer, as_new: float, cost: float) -> Row:
    capex = 0.0 if sewer.design.existing else as_new
    opex = (cost - capex) / case.problem.prices.present_worth_factor
    return {"capex": capex, "opex_per_year": opex, "as_new_cost": as_new, "cost": cost}


def _levels(section: Section, next_level_m: float | None) -> dict[str, Any]:
    """`next_level_m` is that at which the sewage leaves the sewer's end, unless it is treated there."""
    start_m, end_m = (section.main_m or section.invert_m)[0], (section.invert_m or section.main_m)[-1]
    runs_m = np.diff(section.chainage_m[len(section.chainage_m) - len(section.invert_m) :])
    raster = np.reshape(section.raster_m, (-1, 2))
    moved_m = np.abs(raster[:, 1] - np.interp(raster[:, 0], section.chainage_m, section.ground_m))
    return {
        "start_ground_m": section.ground_m[0],
        "start_invert_m": start_m,
        "end_ground_m": section.ground_m[-1],
        "end_invert_m": end_m,
        "drops_m": round(section.invert_m[0] - end_m - float(runs_m @ section.slopes), 3) + 0.0
        if section.invert_m
        else None,
        "end_drop_m": None if next_level_m is None else round(max(0.0, end_m - next_level_m), 3),
        "conditioned_m": round(moved_m.max(), 1) if len(moved_m) else None,
    }


def _part_full(pipe: Pipe | None, m3_s: float, rules: Rules) -> Row:
    if pipe is None:
        return dict.fromkeys(("diameter_mm", "slope", "filling", "min_velocity_m_s", "max_velocity_m_s"))
    flattest, steepest = min(pipe.slopes), max(pipe.slopes)
    fullest, shallowest = (
        filling_at(m3_s, pipe.diameter_m, each, rules.manning_n) for each in (flattest, steepest)
    )
    return {
        "diameter_mm": round(pipe.diameter_m * 1000, 3),
        "slope": flattest,
        "filling": fullest,
        "min_velocity_m_s": m3_s / wetted(pipe.diameter_m, fullest)[0],
        "max_velocity_m_s": m3_s / wetted(pipe.diameter_m, shallowest)[0],
    }


def _pump(case: Case, sewer: Sewer) -> Row:
    (start, end), pumping = _ends(case, sewer), sewer.design.pumping
    assert pumping is not None
    place = start if sewer.design.main else end
    return {
        "from": start["id"],
        "to": end["id"],
        "stations": pumping.stations,
        "flow_l_s": pumping.m3_s * 1000,
        "head_m": pumping.head_m,
        "kw": pumping.kw,
        "kwh_per_year": sewer.kwh_a_year,
        "existing": sewer.design.existing,
        **_capex_and_opex(case, sewer, sewer.as_new[1], sewer.pump_cost),
        "lon": place["lon"],
        "lat": place["lat"],
    }


def _plant(case: Case, plant: Plant) -> Row:
    row, rules = case.sites[plant.site], case.problem.rules
    return (
        site_of(row)
        | plant_cells(plant, case.problem.sites[plant.site], case.problem.prices)
        | {
            "existing_plant": case.existing.get(row["id"], {}).get("id"),
            "river": row["river"],
            "flow_m3_d": plant.people * rules.m3_per_head_d * (1 + rules.infiltration),
            "river_km": row["river_km"],
        }
    )


def plant_cells(plant: Plant, site: Site, prices: Prices) -> dict[str, Any]:
    """Return the cells of `built_plants` that say what a plant is and what it costs."""
    is_upgraded = plant.treatment.cost_factor > site.built_factor
    return {
        "action": action_for(plant.people, site.existing_people, is_upgraded).value,
        "type": plant.type,
        "level": plant.treatment.name,
        "population": plant.people,
        "build_cost": plant.build_cost,
        "site_cost": site.extra_cost,
        "as_new_cost": plant.as_new,
        "running_per_year": plant.yearly_running_cost,
        "cost_per_year": plant.cost / prices.present_worth_factor,
        "cost": plant.cost,
    }


def _towns(case: Case, plan: Evaluation) -> Rows:
    return [
        site_of(row)
        | {
            "population": int(case.problem.people[node]),
            "plant": case.points[plan.treated_at[node]]["id"] if node in plan.treated_at else None,
            "elevation_m": row["elevation_m"],
        }
        for node, row in enumerate(case.towns)
    ]


def _section(case: Case, sewer: Sewer) -> Section:
    chainage_m, ground_m = case.problem.profile(sewer.arc)
    main, gravity = sewer.design.main, sewer.design.gravity
    alignment = case.alignments[sewer.arc // 2]
    if sewer.arc % 2:
        alignment = alignment._replace(course=alignment.course[::-1])
    return Section(
        course=alignment.course.tolist() if len(alignment.course) > 2 else [],
        raster_m=raster_along(alignment, case.terrain) if case.terrain else [],
        start_level_m=ground_m[0] - sewer.design.start_depth_m,
        ends=[(row["lon"], row["lat"]) for row in _ends(case, sewer)],
        chainage_m=chainage_m.tolist(),
        ground_m=ground_m.tolist(),
        main_m=list(main.invert_m) if main else [],
        invert_m=list(gravity.invert_m) if gravity else [],
        slopes=gravity.slopes if gravity else [],
    )
