"""The treatment plant beside each digester, which uses its electricity and takes its reject water."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Floats
from optimisation.units import DAYS_PER_YEAR
from study.core.inputs import Inputs
from study.core.schema import Row, Rows, join_words
from study.planners.codigestion.layers import GENERATORS
from study.planners.codigestion.settings import BlendSettings
from study.planners.register.drainage import drainage_of
from study.planners.register.layers import EXISTING_PLANTS
from study.planners.register.plants import works_at
from study.planners.register.sewage import RawSludgeParameters

NITROGEN_KG_PER_PE_D = 0.011
"""ATV-DVWK-A 131, as transcribed."""
_SAME_LOAD = 0.01


@dataclass(frozen=True)
class Host:
    load_pe: float
    """0 where no plant is known."""
    kwh_d: float
    spare_n_kg_d: float
    """NaN where it is not known."""
    has_registered_engine: bool
    refusal: str = ""
    """Why no digester can be built there."""


def load_pe_of(dry_t_d: Floats) -> Floats:
    """Return the load of a plant that makes this much raw sludge."""
    return np.asarray(np.nan_to_num(dry_t_d) * 1e6 / RawSludgeParameters.solids_g.default)


def hosts_of(inputs: Inputs, digesters: Rows, sludge_dry_t_d: Floats) -> list[Host]:
    """`sludge_dry_t_d` is all the raw sludge that arises at each digester's site."""
    plants = inputs.rows(EXISTING_PLANTS)
    return [
        _host(inputs, row, works_at(row, plants), load_pe)
        for row, load_pe in zip(digesters, load_pe_of(sludge_dry_t_d).tolist(), strict=True)
    ]


def _host(inputs: Inputs, digester: Row, plant: Row | None, by_sludge_pe: float) -> Host:
    settings = BlendSettings(inputs.settings)
    # A plan that has handed over its plants' sludge may have closed this plant, or brought it more towns.
    is_planned = any(not each.is_partial for each in inputs.origins(GENERATORS))
    registered_pe = drainage_of(inputs).load_pe(plant) if plant else 0.0
    load_pe = _first_given(digester["host_pe"], by_sludge_pe if is_planned else registered_pe or by_sludge_pe)
    spare_pe = load_pe * settings.host_spare_percent / 100 if load_pe else math.nan
    if plant and (capacity_pe := plant["capacity_pe"]):
        # A capacity that repeats the estimated load says nothing. One that a plan exceeds is enlarged.
        is_estimated = plant["load_pe"] is None and math.isclose(
            capacity_pe, registered_pe, rel_tol=_SAME_LOAD
        )
        is_enlarged = is_planned and load_pe > max(capacity_pe, (1 + 10 * _SAME_LOAD) * registered_pe)
        if not (is_estimated or is_enlarged):
            spare_pe = max(capacity_pe - load_pe, 0.0)
    is_unknown = not load_pe and digester["host_pe"] is None and digester["lon"] is None
    refusal = ""
    if digester["candidate"] and load_pe < settings.staffed_from_pe and not is_unknown:
        refusal = f"{digester['id']} ({f'{load_pe:,.0f} PE' if load_pe else 'no plant'})"
    return Host(
        load_pe,
        _first_given(digester["host_kwh_d"], load_pe * settings.host_kwh_per_pe_year / DAYS_PER_YEAR),
        _first_given(digester["spare_n_kg_d"], spare_pe * NITROGEN_KG_PER_PE_D),
        has_registered_engine=bool(plant and plant["engine_kw"] is not None),
        refusal=refusal,
    )


def host_warnings(digesters: Rows, hosts: list[Host], staffed_from_pe: float) -> Iterator[str]:
    if refused := [host.refusal for host in hosts if host.refusal]:
        yield (
            f"No digester is built at {join_words(refused, most=6)}. A site needs the staff of a plant of "
            f"{staffed_from_pe:,.0f} PE or more. Give the site's host_pe, or lower "
            "codigestion.staffed_from_pe."
        )
    pairs = zip(digesters, hosts, strict=True)
    if unknown := [row["id"] for row, host in pairs if math.isnan(host.spare_n_kg_d) and not host.refusal]:
        yield (
            f"No host plant is known at {join_words(unknown, most=6)}, so the reject water is not "
            "limited there, "
            "and all electricity earns the export tariff. Give host_pe in the digesters layer."
        )


def _first_given(value: float | None, otherwise: float) -> float:
    return float(otherwise if value is None else value)
