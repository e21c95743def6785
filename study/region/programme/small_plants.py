"""Put the small plants that exist, and those that could replace them, on an equal footing.

The laws for wetlands and package plants are far cheaper than the general one. If only new plants had them,
every old pond would be closed for a wetland beside it, and the saving would be one of bookkeeping.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimisation.sewers.problem import PlantType, SewerProblem, Site
from study.planners.sewers.layers import PACKAGE, WETLAND

_FEWEST_KNOWN, _COMPARABLE = 3, 3.0
"""Known costs count if this many plants have one, with at most this multiple of the type's top load."""


def on_equal_terms(network: SewerProblem) -> tuple[SewerProblem, list[str]]:
    """Return the network with both corrections, and the types whose OPEX was raised.

    An existing plant may be renewed at a small type's CAPEX, and keeps its own OPEX. A new small plant
    costs at least as much to run as the existing ones of its size.
    """
    general, kinds = network.prices.plants[0], network.prices.plants
    small = [kind for kind in kinds if kind.name in (WETLAND, PACKAGE) and kind.max_people]
    renewals = [
        replace(kind, name=f"{kind.name} renewal", run=general.run, run_power=general.run_power)
        for kind in small
    ]
    raised = {kind.name: found for kind in small if (found := _at_known_opex(kind, network.sites))}
    names = tuple(kind.name for kind in renewals)
    sites = [
        replace(site, types=(*site.types, *names))
        if site.existing_people and general.name in site.types
        else site
        for site in network.sites
    ]
    prices = replace(network.prices, plants=(*(raised.get(kind.name, kind) for kind in kinds), *renewals))
    return replace(network, sites=sites, prices=prices), list(raised)


def _at_known_opex(kind: PlantType, sites: Sequence[Site]) -> PlantType | None:
    known = [each.known_running for each in sites if each.known_running]
    ratios = [
        opex / by_law
        for load, opex in known
        if load <= _COMPARABLE * kind.max_people and (by_law := kind.run * load**kind.run_power)
    ]
    ratio = float(np.median(ratios)) if len(ratios) >= _FEWEST_KNOWN else 1.0
    return replace(kind, run=ratio * kind.run) if ratio > 1 else None
