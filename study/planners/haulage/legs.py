"""Routes between sites that are not a planner's own pairs, such as the stops of a round."""

import math
from collections.abc import Sequence
from typing import Any

from study.core.jobs import Job
from study.core.schema import Row, Rows
from study.core.sites import metres_between
from study.core.state import ROADS
from study.planners.haulage.layers import LINKS, ROUTE_TABLE
from study.planners.haulage.searching import Pair, row_of, search

ROAD_OVER_STRAIGHT = 1.3
"""Assumed, for a study with no roads."""
_BLANK = dict.fromkeys([*(column.name for column in ROUTE_TABLE.columns), "geometry"])


def legs_between(
    job: Job, origins: Rows, destinations: Rows, pairs: Sequence[Pair] | None = None, lines: bool = False
) -> dict[Pair, Row]:
    """Return rows like those of the routes table, for these pairs of ids or for every pair.

    A link comes first, then the fastest road, and in a study with no roads the straight line, made longer.
    `km` is None where there is none of them.
    """
    starts, ends = ({row["id"]: row for row in rows} for rows in (origins, destinations))
    wanted = [(start, end) for start in starts for end in ends] if pairs is None else pairs
    legs: dict[Pair, dict[str, Any]] = {pair: {**_BLANK, "from": pair[0], "to": pair[1]} for pair in wanted}
    placed = [(start, end) for start, end in legs if None not in (starts[start]["lon"], ends[end]["lon"])]
    if placed and job.inputs.asset(ROADS):
        found = search(job, origins, destinations, placed, lines).routes
        legs |= {pair: row_of(route) for pair, route in zip(placed, found, strict=True)}
    else:
        for start, end in placed:
            km = ROAD_OVER_STRAIGHT * metres_between(starts[start], ends[end]) / 1000
            legs[start, end].update(km=km if math.isfinite(km) else None, social_impact=1.0)
    for link in job.inputs.rows(LINKS):
        if link["km"] is not None and (leg := legs.get((link["from"], link["to"]))):
            leg.update(_BLANK, **{name: link[name] for name in ("from", "to", "km")})
            leg["social_impact"] = link["social_impact"] or 1.0
    return dict(legs)
