"""What a plant design needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from study.core.schema import Row, Rows, join_words
from study.planners.plant.layers import INFLUENT
from study.planners.plant.settings import PlantSettings

if TYPE_CHECKING:
    from study.core.inputs import Inputs

MOST_ROWS = 20_000
LEAST_FLOW_M3_D = 0.01
_MAIN_COMPONENTS = ("s_i", "s_s", "x_i", "x_s")
_MEASURES = ("cod_mg_l", "bod_mg_l", "tss_mg_l")


def has_components(row: Row) -> bool:
    return all(row[name] is not None for name in _MAIN_COMPONENTS)


def missing(inputs: Inputs) -> list[str]:
    settings, sentences = PlantSettings(inputs.settings), missing_from_influent(inputs)
    if settings.penalty_rate < settings.charge_rate:
        sentences.append(
            "plant.penalty_rate is below plant.charge_rate, which would reward breaking a limit. Raise it."
        )
    return sentences


def missing_from_influent(inputs: Inputs) -> list[str]:
    rows = inputs.rows(INFLUENT)
    if not rows:
        return [
            "The influent layer is empty. Import it, with a flow, COD, BOD, TSS and ammonia for each period."
        ]
    if len(rows) > MOST_ROWS:
        return [
            f"The influent has {len(rows):,} rows, and at most {MOST_ROWS:,} can be used. Give daily means."
        ]
    incomplete = [row for row in rows if not has_components(row)]
    by_component = [
        row
        for row in incomplete
        if row["cod_mg_l"] is None and any(row[name] is not None for name in _MAIN_COMPONENTS)
    ]
    named = {row["id"] for row in by_component}
    measured = [row for row in incomplete if row["id"] not in named]
    sentences = [
        *inputs.blanks(INFLUENT, ["flow_m3_d"]),
        *inputs.blanks(INFLUENT, _MAIN_COMPONENTS, by_component),
        *inputs.blanks(INFLUENT, _MEASURES, measured),
        *inputs.blanks(INFLUENT, ["ammonia_mg_l"], [row for row in rows if row["s_nh"] is None]),
    ]
    if any(row["weight"] is not None for row in rows):
        sentences += inputs.blanks(INFLUENT, ["weight"], why=". Give every period a weight, or none")
    if too_low := [row["id"] for row in rows if (row["flow_m3_d"] or 1) < LEAST_FLOW_M3_D]:
        sentences.append(
            f"The flow is below {LEAST_FLOW_M3_D} m³/d in {name_periods(too_low)}. Check its unit."
        )
    both = [row for row in rows if None not in (row["bod_mg_l"], row["cod_mg_l"])]
    if impossible := [row["id"] for row in both if row["bod_mg_l"] > row["cod_mg_l"]]:
        sentences.append(
            f"BOD is above COD in {name_periods(impossible)}. BOD is a part of COD, so check both."
        )
    return sentences + _unbalanced_fractions(PlantSettings(inputs.settings), rows, bool(measured))


def _unbalanced_fractions(settings: PlantSettings, rows: Rows, are_used: bool) -> list[str]:
    sentences = []
    if are_used and (total := settings.inert_particulate_share + settings.biomass_share) > 1 + 1e-9:
        sentences.append(
            f"plant.inert_particulate_share and plant.biomass_share add up to {total:g}. Both are shares of "
            "the particulate COD, so together they can be at most 1."
        )
    with_tss = [row for row in rows if row["tss_mg_l"] is not None]
    if excess := [row["id"] for row in with_tss if (row["mineral_solids_mg_l"] or 0) > row["tss_mg_l"]]:
        sentences.append(
            f"Mineral solids are above TSS in {name_periods(excess)}. They are a part of it, so check both."
        )
    return sentences


def name_periods(ids: list[str]) -> str:
    return f"period{'s' * (len(ids) > 1)} {join_words(ids, most=8)}"
