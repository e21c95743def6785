"""The prices of a blending problem. Sludge with no price for each m³ is priced by its dry solids."""

from typing import NamedTuple

import numpy as np

from optimisation.arrays import Floats, Mask
from optimisation.codigestion.balance import HandlingPrices
from optimisation.codigestion.problem import Prices
from study.core.arrays import column
from study.core.schema import Rows
from study.core.sources import PRICE_YEAR, moved
from study.core.study_settings import StudySettings
from study.planners.codigestion.analysis import type_of
from study.planners.codigestion.settings import BlendSettings


class DrySolids(NamedTuple):
    """Tonnes for each m³ that is made or fed."""

    raw: Floats
    digested: Floats
    """Both by generator."""
    own_digested: Floats
    """By digester."""


def prices_of(
    settings: BlendSettings, generators: Rows, industrial: Mask, solids: DrySolids, haul_per_km: Floats
) -> Prices:
    def price(name: str, where_blank: Floats | float) -> Floats:
        own = column(generators, name)
        return np.where(np.isnan(own), where_blank, own)

    avoided = _raw_sludge(settings, solids.raw)
    return Prices(
        haul_per_km=haul_per_km,
        gate_fee_per_m3=price("gate_fee_per_m3", np.where(industrial, _gate_fees(settings, generators), 0.0)),
        avoided_disposal_per_m3=price("avoided_disposal_per_m3", np.where(industrial, 0.0, avoided)),
        biogas_per_nm3=settings.biogas_value_per_nm3,
        digestate_per_m3=_digestate(settings, solids.digested),
        exposure_per_km=settings.exposure_cost_per_km,
    )


def _gate_fees(settings: BlendSettings, generators: Rows) -> Floats:
    """Return the fee for each waste by its type. One that is sold is worth less the weaker it is."""
    fees = np.full(len(generators), settings.gate_fee_per_m3)
    if settings.costing == "full":
        scale = (moved(1000.0, PRICE_YEAR, StudySettings(settings.values).price_year) or 0.0) / 1000
        scale *= settings.sale_price_percent / 100
        for at, row in enumerate(generators):
            if (fee := (usual := type_of(row)).gate_fee_per_t) is not None:
                fees[at] = scale * fee * (row["cod_mg_l"] or 0.0) / usual.cod_mg_l.value
    return fees


def handling_prices(settings: BlendSettings, solids: DrySolids) -> HandlingPrices:
    return HandlingPrices(
        dewatering_raw=_dewatering(settings, solids.raw),
        dewatering_digested=_dewatering(settings, solids.digested),
        own_digestate=_digestate(settings, solids.own_digested),
        own_dewatering=_dewatering(settings, solids.own_digested),
    )


def _raw_sludge(settings: BlendSettings, dry_t_m3: Floats) -> Floats:
    """Dewatering included, as it is in `_digestate`."""
    if settings.avoided_disposal_per_m3 is not None:
        return np.full(len(dry_t_m3), settings.avoided_disposal_per_m3)
    return np.nan_to_num(dry_t_m3) * (settings.dewatering_per_dry_t + settings.disposal_per_dry_t)


def _digestate(settings: BlendSettings, dry_t_m3: Floats) -> Floats:
    if settings.digestate_cost_per_m3 is not None:
        return np.full(len(dry_t_m3), settings.digestate_cost_per_m3)
    disposal = settings.disposal_per_dry_t + settings.digestate_surcharge_per_dry_t
    placing = settings.spreading_per_dry_t if settings.spreads_digestate else disposal
    return np.nan_to_num(dry_t_m3) * (settings.dewatering_per_dry_t + placing)


def _dewatering(settings: BlendSettings, dry_t_m3: Floats) -> Floats:
    if settings.dewatering_per_m3 is not None:
        return np.full(len(dry_t_m3), settings.dewatering_per_m3)
    return np.nan_to_num(dry_t_m3) * settings.dewatering_per_dry_t
