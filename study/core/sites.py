"""Rows that stand for a place: a town, a plant, a field."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from gis.units import METRES_PER_DEGREE
from study.core.schema import Row, Rows

SAME_SITE_M = 300


def metres_between(first: Row, second: Row) -> float:
    """Return the straight distance, which is infinite if either row has no position."""
    if first["lon"] is None or second["lon"] is None:
        return math.inf
    east = (first["lon"] - second["lon"]) * math.cos(math.radians(first["lat"]))
    return METRES_PER_DEGREE * math.hypot(east, first["lat"] - second["lat"])


def is_same_site(first: Row, second: Row) -> bool:
    """Whether two rows lie so close together that they are one works."""
    return metres_between(first, second) <= SAME_SITE_M


def site_of(row: Row) -> dict[str, Any]:
    """What a result keeps of a site, so that it can be drawn without the inputs."""
    return {name: row[name] for name in ("id", "name", "lon", "lat")}


def straight_line(start: Row, end: Row) -> Any:
    """None if either site has no position."""
    import shapely

    if start["lon"] is None or end["lon"] is None:
        return None
    return shapely.LineString([(start["lon"], start["lat"]), (end["lon"], end["lat"])])


def free_ids(letter: str, rows: Rows) -> Iterator[str]:
    """The letter with 1, 2, 3…, leaving out the ids of the rows."""
    taken = {row["id"] for row in rows}
    ids = (f"{letter}{number}" for number in itertools.count(1))
    return (each for each in ids if each not in taken)
