"""The reject water that co-digestion's deliveries return to the plant that hosts the digester.

It changes the host's design, and so its sludge and the co-digestion plan. The two are solved in turn until
they agree.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from study.core.inputs import Inputs
from study.core.schema import Rows
from study.planners.codigestion.layers import DIGESTERS
from study.planners.codigestion.summary import BlendSummary
from study.planners.register.plants import Plant, works_at
from study.planners.register.sewage import LoadParameters

_AGREEING_SHARE, _NEGLIGIBLE_G_PER_PE_D = 0.05, 0.05
"""Two loads of ammonia agree within that share, or within 0.5% of the nitrogen in the host's sewage."""


class RejectWater(NamedTuple):
    m3_d: float = 0.0
    n_kg_d: float = 0.0


def _returned_to(inputs: Inputs, plants: Sequence[Plant]) -> dict[str, RejectWater]:
    """Return, by plant, what the latest co-digestion plan returns. Reading it makes no run depend on it."""
    inputs, found = inputs.unwatched(), dict[str, RejectWater]()
    run = inputs.latest_plan("codigestion")
    if run is None or run.status == "infeasible":
        return found
    digesters, places = {row["id"]: row for row in inputs.rows(DIGESTERS)}, [plant.place for plant in plants]
    for row in BlendSummary.of(run).balances:
        host = row["id"] in digesters and works_at(digesters[row["id"]], places)
        if host and (n_kg_d := row.get("delivered_liquor_n_kg_d")):
            so_far = found.get(host["id"], RejectWater())
            found[host["id"]] = RejectWater(
                so_far.m3_d + row["delivered_liquor_m3_d"], so_far.n_kg_d + n_kg_d
            )
    return found


def settled_reject_water(
    inputs: Inputs, plants: Sequence[Plant], used: Mapping[str, RejectWater]
) -> dict[str, RejectWater]:
    """Return the reject water of each host. What was `used` stays, while it agrees."""
    latest, found = _returned_to(inputs, plants), {}
    for plant in plants:
        now, before = (each.get(plant.id, RejectWater()) for each in (latest, used))
        negligible_kg_d = _NEGLIGIBLE_G_PER_PE_D * plant.load_pe / 1000
        agrees = math.isclose(now.n_kg_d, before.n_kg_d, rel_tol=_AGREEING_SHARE, abs_tol=negligible_kg_d)
        found[plant.id] = before if agrees else now
    return {key: water for key, water in found.items() if water.n_kg_d}


def influent_with(inputs: Inputs, plant: Plant, given: LoadParameters, water: RejectWater | None) -> Rows:
    """Return the plant's influent, with its reject water in every period."""
    columns = {"reject_m3_d": water.m3_d, "reject_n_kg_d": water.n_kg_d} if water else {}
    return [{**row, **columns} for row in plant.influent(inputs.settings, given).values()]
