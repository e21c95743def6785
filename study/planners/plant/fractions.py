"""Influent rows as the model's components."""

from collections.abc import Sequence

from optimisation.plant.chemistry import BOD, COD, COMPONENTS, TOTAL_N, TSS
from study.core.jobs import Job
from study.core.schema import Row, Rows, join_words
from study.planners.plant.needs import has_components, name_periods
from study.planners.plant.settings import PlantSettings

_MOST_PARTICULATE = 0.95
"""Of the COD. TSS beyond this cannot be organic."""
_ROUNDING = 0.01


def minerals_of(settings: PlantSettings, row: Row) -> float:
    """Return a row's mineral solids in mg/L: as measured, or else the TSS that is not taken as organic."""
    if row["mineral_solids_mg_l"] is not None:
        return float(row["mineral_solids_mg_l"])
    if not settings.mineral_share or not (tss := row["tss_mg_l"]):
        return 0.0
    if has_components(row):
        excess = tss - sum(share * (row[name] or 0.0) for name, share in TSS.items())
        return float(excess) if excess > _ROUNDING * tss else 0.0
    return float(max(settings.mineral_share * tss, tss - TSS["x_s"] * _MOST_PARTICULATE * row["cod_mg_l"]))


def components_of(job: Job, rows: Rows, minerals_mg_l: Sequence[float]) -> list[list[float]]:
    """Return each row's components in mg/L, and warn of measurements that they cannot match."""
    settings = PlantSettings(job.inputs.settings)
    table, excess_tss, excess_bod, excess_n, other_cod = [], [], [], [], []
    for row, minerals in zip(rows, minerals_mg_l, strict=True):
        parts = {name: row[name] or 0.0 for name in COMPONENTS}
        parts |= _nitrogen(settings, row)
        if not has_components(row):
            organic_mg_l = row["tss_mg_l"] - minerals
            parts |= _carbon(settings, row, organic_mg_l)
            if sum(share * parts[name] for name, share in TSS.items()) < (1 - _ROUNDING) * organic_mg_l:
                excess_tss.append(row["id"])
            if _bod(settings, parts) < 0.9 * row["bod_mg_l"]:
                excess_bod.append(row["id"])
        elif row["cod_mg_l"] and abs(sum(parts[name] for name in COD) / row["cod_mg_l"] - 1) > 0.05:
            other_cod.append(row["id"])
        if row["total_n_mg_l"] is not None and row["s_nd"] is None and row["x_nd"] is None:
            parts |= _organic_nitrogen(settings, parts, row["total_n_mg_l"])
            if _total_n(parts) > 1.05 * row["total_n_mg_l"]:
                excess_n.append(row["id"])
        table.append([parts[name] for name in COMPONENTS])
    if excess_tss:
        job.warn(
            f"TSS is too high for the COD in {name_periods(excess_tss)}. "
            "The excess is left out, unless `kinetic` is given it as mineral solids."
        )
    if other_cod:
        job.warn(
            f"The components {join_words(name.upper() for name in COD)} do not add up to the COD in "
            f"{name_periods(other_cod)}. The components were used."
        )
    if excess_bod:
        job.warn(
            f"BOD in {name_periods(excess_bod)} is more than plant.bod_ratio allows, so all but the inert "
            "shares of COD were taken as degradable. For raw sewage, a ratio near 0.65 fits better."
        )
    if excess_n:
        job.warn(
            f"Total N in {name_periods(excess_n)} is less than the ammonia and the solids hold, "
            "so more was taken than was measured."
        )
    return table


def _total_n(parts: dict[str, float]) -> float:
    return sum(share * parts[name] for name, share in TOTAL_N.items())


def _organic_nitrogen(
    settings: PlantSettings, parts: dict[str, float], total_mg_l: float
) -> dict[str, float]:
    """What the other components leave of the total, divided as the two fractions are."""
    organic = max(0.0, total_mg_l - _total_n(parts | {"s_nd": 0.0, "x_nd": 0.0}))
    dissolved = settings.dissolved_organic_n / (
        settings.dissolved_organic_n + settings.particulate_organic_n or 1
    )
    return {"s_nd": dissolved * organic, "x_nd": (1 - dissolved) * organic}


def _nitrogen(settings: PlantSettings, row: Row) -> dict[str, float]:
    ammonia = row["ammonia_mg_l"] if row["s_nh"] is None else row["s_nh"]
    parts = {"s_nh": ammonia}
    if row["s_nd"] is None:
        parts["s_nd"] = settings.dissolved_organic_n * ammonia
    if row["x_nd"] is None:
        parts["x_nd"] = settings.particulate_organic_n * ammonia
    return parts


def _carbon(settings: PlantSettings, row: Row, organic_solids_mg_l: float) -> dict[str, float]:
    """Divide the COD. The solids set its particulate part, and BOD sets how much degrades."""
    particulate = min(organic_solids_mg_l / TSS["x_s"], _MOST_PARTICULATE * row["cod_mg_l"])
    dissolved = row["cod_mg_l"] - particulate
    degradable = (1 - settings.inert_particulate_share) * particulate
    parts = {
        "s_s": max(
            (1 - settings.inert_dissolved_share) * dissolved,
            dissolved - settings.inert_dissolved_max * row["cod_mg_l"],
        ),
        "x_bh": min(settings.biomass_share * particulate, degradable),
        "x_s": 0.0,
        "x_ba": 0.0,
    }
    known = _bod(settings, parts)
    if known > row["bod_mg_l"]:
        parts = {name: amount * row["bod_mg_l"] / known for name, amount in parts.items()}
    else:
        parts["x_s"] = min((row["bod_mg_l"] - known) / settings.bod_ratio, degradable - parts["x_bh"])
    return parts | {
        "s_i": dissolved - parts["s_s"],
        "x_i": max(0.0, particulate - parts["x_s"] - parts["x_bh"]),
        "x_p": 0.0,
    }


def _bod(settings: PlantSettings, parts: dict[str, float]) -> float:
    """As the influent's BOD is measured."""
    in_the_model = sum(share * parts[name] for name, share in BOD.items())
    return settings.bod_ratio / BOD["s_s"] * in_the_model
