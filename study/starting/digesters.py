"""Where digesters might stand."""

import math
from typing import Any

from study.core.schema import Rows
from study.core.settings import Settings
from study.core.sites import site_of
from study.planners.register.sewage import RawSludgeParameters, raw_sludge_of
from study.starting.basis import basis
from study.starting.plants import Register

# All assumed.
_MOST_DIGESTERS, _LEAST_DIGESTER_PE = 4, 10_000
_TANK_DAYS, _MOST_TIMES_OWN_FEED = 30, 3


def _defaults(kind: type[Settings]) -> dict[str, Any]:
    return {field.name: field.default for field in kind.fields()}


def candidate_digesters(register: Register, towns: Rows, industries: Rows, new_sites: Rows = ()) -> Rows:
    """Return candidates at the largest plants, each with room for its neighbours' sludge and the wastes.

    A sewer plan may bring all the sewage to one of its `new_sites`, so each has room for all the sludge.
    """
    loads = {row["id"]: row.get("load_pe") or register.of_towns_pe[row["id"]] for row in register.plants}
    all_m3_d = _sludge_m3_d(max(sum(loads.values()), sum(row["population"] for row in towns)))
    waste_m3_d = sum(row["volume_m3_d"] for row in industries)
    largest = sorted(register.plants, key=lambda row: -loads[row["id"]])[:_MOST_DIGESTERS]
    places = [
        (row, _MOST_TIMES_OWN_FEED * _sludge_m3_d(loads[row["id"]]))
        for rank, row in enumerate(largest)
        if loads[row["id"]] >= (_LEAST_DIGESTER_PE if rank else 1)
    ]
    places += [(row, all_m3_d) for row in new_sites]
    marks = basis(estimated="position, largest tank", assumed="no digester yet, room for one")
    return [
        {
            **site_of(site),
            "id": f"D{number}",
            "candidate": True,
            "volume_m3": 200 * math.ceil(_TANK_DAYS * (min(m3_d, all_m3_d) + waste_m3_d) / 200),
            **marks,
        }
        for number, (site, m3_d) in enumerate(places, 1)
    ]


def _sludge_m3_d(load_pe: float) -> float:
    return float(raw_sludge_of(load_pe, RawSludgeParameters(_defaults(RawSludgeParameters)))["volume_m3_d"])
