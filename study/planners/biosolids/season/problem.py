"""A study's inputs as a season's problem."""

import datetime
from dataclasses import dataclass, replace
from functools import cache
from statistics import mean
from typing import Any

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.biosolids.problem import Days, Plant, Processing
from optimisation.biosolids.season.problem import (
    YEAR_DAYS,
    Analysis,
    Application,
    Land,
    Rules,
    SeasonProblem,
    Source,
)
from optimisation.biosolids.season.rates import KG_T_PER_MG_KG, available_n_kg_t
from optimisation.biosolids.season.rotation import with_autumn_settled, with_rotation
from study.core.arrays import column
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.schema import Field, Row, Rows, join_words
from study.planners.biosolids.layers import CAKE_METALS, DAYS, DEPOT, FIELDS, HAULERS, SOIL_METALS
from study.planners.biosolids.needs import HAUL, has_distances, is_area
from study.planners.biosolids.problem import (
    capacities,
    dewatering_plant,
    distances,
    forced_amounts,
    hauler_arrays,
    odour_model,
    prices,
)
from study.planners.biosolids.season.dates import (
    closed_days,
    half_a_year_later,
    is_southern,
    season_span,
    usual_minimum_c,
)
from study.planners.biosolids.season.ground import ground_rows, knows_reserves
from study.planners.biosolids.season.layers import ADDED_METALS, APPLICATIONS
from study.planners.biosolids.season.needs import daily_solids
from study.planners.biosolids.season.rules import RuleBook
from study.planners.biosolids.settings import BiosolidsSettings, UnitSystem
from study.planners.biosolids.thresholds import Thresholds
from study.planners.haulage.hauls import Hauls
from study.planners.haulage.settings import TruckSettings

AUTUMN = "1 Jul to 31 Jan"
"""From the harvest, which is assumed, to the end of the closed period of DüV section 6(8)."""
_UNLISTED_PLANT = dict.fromkeys(each.name for each in DEPOT.columns) | {"id": "Plant"}


@dataclass(frozen=True)
class Season:
    """A problem, with the rows that its indices stand for."""

    problem: SeasonProblem
    dates: list[datetime.date]
    plants: Rows
    haulers: Rows
    fields: Rows
    """As the `field_limits` table."""
    ground: Rows
    """As the `field_ground` table."""
    book: RuleBook | None
    hauls: Hauls | None
    """None where there are no distances."""
    units: UnitSystem
    currency: str
    fields_checked_for_reserves: int


def build_season(job: Job) -> Season:
    """Read the study, compute the routes that it lacks, and work out each field's area and thresholds."""
    inputs, settings = job.inputs, BiosolidsSettings(job.inputs.settings)
    span = season_span(inputs)
    assert span, "The planner's `missing` asks for dates."
    dates = [span[0] + datetime.timedelta(day) for day in range(span[1])]
    by_date = {row["date"]: row for row in inputs.rows(DAYS)}
    listed = {day: by_date[date.isoformat()] for day, date in enumerate(dates) if date.isoformat() in by_date}
    book = None if settings.rules == "none" else RuleBook(inputs)
    rules, fields = book.limits() if book else None, inputs.rows(FIELDS)
    hauls = Hauls(job, HAUL) if has_distances(inputs) else None
    plants, sources = _sources(job, dates, listed, hauls)
    ground = [
        {**row, **_cropping(field, book, settings)}
        for row, field in zip(ground_rows(job, book), fields, strict=True)
    ]
    thresholds = Thresholds(job)
    threshold = np.tile(column(thresholds.rows, "threshold"), (len(dates), 1))
    for day, row in listed.items():
        job.monitor.checkpoint(None, "Computing thresholds")
        threshold[day] -= thresholds.cut_by_wind(row)
    land = Land(
        spreadable_ha=column(ground, "spreadable_ha"),
        n_need_kg_ha=column(ground, "n_need_kg_ha"),
        capacity_t=capacities(fields),
        least_t=forced_amounts(fields),
        slope_percent=column(ground, "slope_percent"),
        soil_mg_kg=np.array([_metals(row, SOIL_METALS) for row in fields]),
        closed=_closed(ground, dates) | settings.spreading_banned,
        p_removal_kg_ha=column(ground, "p_removal_kg_ha"),
        threshold=threshold,
        earlier=_earlier(job, dates[0], sources, rules) if rules else (),
    )
    problem = SeasonProblem(
        sources=tuple(sources),
        land=land,
        rules=rules,
        haulers=hauler_arrays(inputs.rows(HAULERS)),
        working=np.array([date.weekday() < settings.spreading_days for date in dates]),
        payload_t=TruckSettings(inputs.settings).payload_t,
        store_per_t=settings.store_per_t_year * len(dates) / YEAR_DAYS,
        outlet_per_t=settings.outlet_per_t,
    )
    if rules and settings.rotation and len(dates) >= YEAR_DAYS:
        problem = with_rotation(problem, dates[0].year, (datetime.date(dates[0].year, 1, 1) - dates[0]).days)
    if rules and min(rules.autumn_n_kg_ha, rules.autumn_ammonia_kg_ha) < np.inf:
        autumn = closed_days(half_a_year_later(AUTUMN) if is_southern(inputs) else AUTUMN, dates)
        problem = with_autumn_settled(replace(problem, autumn=np.array(autumn)))
    return Season(
        problem=problem,
        dates=dates,
        plants=plants,
        haulers=inputs.rows(HAULERS),
        fields=thresholds.rows,
        ground=ground,
        book=book,
        hauls=hauls,
        units=settings.units,
        currency=inputs.currency,
        fields_checked_for_reserves=sum(map(is_area, fields)) if book and knows_reserves(inputs, book) else 0,
    )


def _sources(
    job: Job, dates: list[datetime.date], listed: dict[int, Row], hauls: Hauls | None
) -> tuple[Rows, list[Source]]:
    """The plants that make cake. Each makes its share, by their rates, of every day's solids."""
    inputs, settings = job.inputs, BiosolidsSettings(job.inputs.settings)
    plants, fields = inputs.rows(DEPOT) or [_UNLISTED_PLANT], inputs.rows(FIELDS)
    shares = np.ones(1)
    if len(plants) > 1:
        plants = [row for row in plants if row["dry_solids_t_d"]]
        shares = column(plants, "dry_solids_t_d") / column(plants, "dry_solids_t_d").sum()
    km, impact = np.zeros((len(plants), len(fields))), np.ones((len(plants), len(fields)))
    if hauls:
        km, impact = distances(inputs, hauls, plants, fields)
    dry_t, temperature_c = (
        np.array(daily_solids(inputs, dates[0], len(dates)), float),
        _temperatures(inputs, dates, listed),
    )
    sources = []
    for at, row in enumerate(plants):
        days = _days(job, shares[at] * dry_t, temperature_c, list(listed.values()))
        nitrogen = row["nitrogen_kg_t"] or settings.typical_nitrogen_kg_t
        ammonia = _first_given(row["ammonia_kg_t"], nitrogen * settings.typical_ammonia_percent / 100)
        sources.append(
            Source(
                processing=Processing(
                    days, odour_model(settings), _dewatering(job, row, days), prices(settings)
                ),
                analysis=Analysis(
                    nitrogen,
                    ammonia,
                    _metals(row, CAKE_METALS),
                    _first_given(row["phosphorus_kg_t"], settings.typical_phosphorus_kg_t),
                ),
                km=km[at],
                social_impact=impact[at],
                store_t=_first_given(row["store_t"], settings.store_t, np.inf),
                stock_t=row["stock_t"] if len(dates) >= YEAR_DAYS else row["stock_t"] or 0.0,
            )
        )
    return plants, sources


def _dewatering(job: Job, row: Row, days: Days) -> Plant:
    """Return a plant's machines. A centrifuge priced for a large works is not offered to a small one."""
    settings = BiosolidsSettings(job.inputs.settings)
    plant, most_per_t = dewatering_plant(settings), settings.centrifuge_most_per_t
    taken_t_d = days.dry_t.mean() / settings.machines
    if most_per_t is None or settings.centrifuge_per_day <= most_per_t * taken_t_d:
        return plant
    if plant.centrifuges_max > plant.centrifuges_min:
        job.warn(
            f"{row['id']} is too small for a hired centrifuge to cost under {most_per_t:,.0f} "
            f"{job.inputs.currency} a dry tonne, so it is offered none."
        )
    return replace(plant, centrifuges_max=plant.centrifuges_min)


def _temperatures(inputs: Inputs, dates: list[datetime.date], listed: dict[int, Row]) -> Floats:
    settings, southern = BiosolidsSettings(inputs.settings), is_southern(inputs)
    usual = [usual_minimum_c(date, settings.coldest_c, settings.warmest_c, southern) for date in dates]
    return np.array(
        [_first_given(listed.get(day, {}).get("temperature_c"), each) for day, each in enumerate(usual)],
        float,
    )


def _days(job: Job, dry_t: Floats, temperature_c: Floats, listed: Rows) -> Days:
    """Stored cake has no one day of making, so presses and polymer are held at the listed days' means."""

    def steady(name: str, if_blank: float = 0.0) -> Floats:
        given = [row[name] for row in listed if row[name] is not None]
        if len(set(given)) > 1:
            job.warn(f"A season holds {name} at the mean of the days layer, {mean(given):.3g}.")
        return np.full(len(dry_t), mean(given) if given else if_blank, float)

    daf_shares = [
        min(1.0, row["daf_solids_t_d"] / row["dry_solids_t_d"])
        for row in listed
        if row["dry_solids_t_d"] and row["daf_solids_t_d"] is not None
    ]
    return Days(
        dry_t=dry_t,
        temperature_c=temperature_c,
        presses=steady("presses"),
        polymer_kg_t=steady("polymer_kg_t", BiosolidsSettings(job.inputs.settings).polymer_kg_t),
        daf_polymer_kg_t=steady("daf_polymer_kg_t"),
        daf_dry_t=dry_t * mean(daf_shares or [1.0]),
    )


def _cropping(field: Row, book: RuleBook | None, settings: BiosolidsSettings) -> dict[str, Any]:
    """The field's crop, the nitrogen that cake may supply, and all of its closed periods."""
    crop = (book and book.crop_of(field)) or {}
    need = max(0.0, crop["n_need_kg_ha"] - (crop["soil_n_kg_ha"] or 0)) if crop else None
    return {
        "crop": crop.get("crop", field["crop"]),
        "n_need_kg_ha": (0.0 if crop["barred"] else _first_given(field["n_need_kg_ha"], need))
        if crop
        else None,
        "p_removal_kg_ha": crop.get("p_removal_kg_ha")
        if field["p_removal_kg_ha"] is None
        else field["p_removal_kg_ha"],
        "barred": crop.get("barred"),
        "closed": ", ".join(filter(None, (crop.get("closed"), field["closed"], settings.closed))) or None,
    }


def _closed(ground: Rows, dates: list[datetime.date]) -> Mask:
    days_of = cache(lambda text: closed_days(text, dates))
    return np.array([days_of(row["closed"]) for row in ground]).T


def _earlier(job: Job, first: datetime.date, sources: list[Source], rules: Rules) -> tuple[Application, ...]:
    """What a row leaves blank is taken from today's cakes, at the most that any of them holds."""
    cakes = [source.analysis for source in sources]
    nitrogen_kg_t = max(cake.nitrogen_kg_t for cake in cakes)
    available_share = max(available_n_kg_t(cake, rules) / cake.nitrogen_kg_t for cake in cakes)
    metals_kg_t = KG_T_PER_MG_KG * np.nan_to_num([cake.metals_mg_kg for cake in cakes]).max(axis=0)
    places = {row["id"]: at for at, row in enumerate(job.inputs.rows(FIELDS))}
    rows, applications = job.inputs.rows(APPLICATIONS), []
    if strays := sorted({row["field"] for row in rows} - set(places)):
        job.warn(f"Earlier applications to {join_words(strays, most=5)} are ignored: there is no such field.")
    for row in (row for row in rows if row["field"] in places):
        nitrogen = _first_given(row["nitrogen_kg_ha"], row["dry_t_ha"] * nitrogen_kg_t)
        metals = _metals(row, ADDED_METALS)
        applications.append(
            Application(
                field=places[row["field"]],
                day=(datetime.date.fromisoformat(row["date"]) - first).days,
                dry_t_ha=row["dry_t_ha"],
                nitrogen_kg_ha=nitrogen,
                available_n_kg_ha=nitrogen * available_share,
                metals_kg_ha=np.where(np.isnan(metals), row["dry_t_ha"] * metals_kg_t, metals),
                phosphorus_kg_ha=_first_given(
                    row["phosphorus_kg_ha"], row["dry_t_ha"] * max(cake.phosphorus_kg_t for cake in cakes)
                ),
                ammonia_kg_ha=nitrogen * max(cake.ammonia_kg_t / cake.nitrogen_kg_t for cake in cakes),
            )
        )
    return tuple(applications)


def _metals(row: Row, columns: tuple[Field, ...]) -> Floats:
    return np.array([row[each.name] for each in columns], dtype=float)


def _first_given(*values: float | None) -> float:
    return next(value for value in values if value is not None)
