"""What routing needs from an OSM file, in the form that a study stores.

Nothing here depends on the truck: roads keep their OSM tags, which the router interprets.
Studies keep these bytes for good, so a change of meaning needs a new LAYOUT and a reader for the old.
"""

from dataclasses import astuple, dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis.arrays import Bounds, Ints, pack, unpack
from gis.basemap import Place

LAYOUT = 1
Tags = dict[str, str]


@dataclass(frozen=True, eq=False)
class Roads:
    """Edges between junctions. Arc 2e runs along edge e as OSM draws it, and arc 2e + 1 against."""

    points: Ints  # (n, 2) longitude and latitude in units of 1e-7 degrees, edge after edge
    starts: Ints  # edge e is points[starts[e]:starts[e + 1]]
    ends: Ints  # (edges, 2) the junction at each end
    way_ids: Ints  # the OSM way of each edge
    edge_tags: Ints  # index into Extract.tag_sets
    junction_tags: Ints  # likewise, for barriers and limits on nodes; set 0 is empty


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Turn restrictions, each a run of arcs that its tags forbid or require."""

    arcs: Ints
    starts: Ints
    tags: Ints


@dataclass(frozen=True, eq=False)
class Features:
    """What lies beside the roads, and the coastline."""

    kinds: NDArray[np.str_]
    wkb: NDArray[np.uint8]  # each feature's geometry in degrees, as well-known binary
    starts: Ints
    homes: Ints  # (n, 2) a corner of each building that may be a home, in 1e-7 degrees

    def of_kind(self, kind: str) -> list[bytes]:
        chosen = np.flatnonzero(self.kinds == kind)
        return [self.wkb[self.starts[i] : self.starts[i + 1]].tobytes() for i in chosen]


@dataclass(frozen=True, eq=False)
class Topography:
    """What a pipeline follows, crosses or avoids.

    The lines are of kind `river`, `stream` (both drawn downstream), `canal` and `railway`; the areas
    `lake` and `protected`.
    """

    kinds: NDArray[np.str_]
    names: NDArray[np.str_]  # empty where the map gives none
    wkb: NDArray[np.uint8]  # as in Features
    starts: Ints

    def of_kind(self, kind: str) -> list[tuple[str, bytes]]:
        """The name and the geometry of each."""
        chosen = np.flatnonzero(self.kinds == kind)
        return [(str(self.names[i]), self.wkb[self.starts[i] : self.starts[i + 1]].tobytes()) for i in chosen]


_TABLES: dict[str, Any] = {
    "roads": Roads,
    "restrictions": Restrictions,
    "features": Features,
    "topography": Topography,
}


@dataclass(frozen=True, eq=False)
class Extract:
    """The road graph and its surroundings."""

    bounds: Bounds
    road_km: float
    tag_sets: tuple[Tags, ...]
    roads: Roads
    restrictions: Restrictions
    features: Features
    plants: tuple[Place, ...]
    schools: tuple[Place, ...]
    warnings: tuple[str, ...]
    topography: Topography | None = None
    """None in an extract that was stored by the first release."""
    home_boxes: Ints | None = None
    """(n, 4) the west, south, width and height of each home, in 1e-7 degrees. Likewise None.

    One of which only a point is known has no width or height.
    """
    care_places: tuple[Place, ...] = ()
    """Kindergartens, hospitals and care homes."""
    road_names: dict[int, str] = field(default_factory=dict)
    """By OSM way. Both are empty in an extract that an earlier release stored."""

    @property
    def segment_count(self) -> int:
        """Straight pieces between two OSM nodes."""
        return len(self.roads.points) - len(self.roads.ends)

    def to_bytes(self) -> bytes:
        header = {
            "bounds": self.bounds,
            "road_km": self.road_km,
            "tag_sets": self.tag_sets,
            "plants": [astuple(plant) for plant in self.plants],
            "schools": [astuple(school) for school in self.schools],
            "warnings": self.warnings,
            "care_places": [astuple(place) for place in self.care_places],
            "road_names": list(self.road_names.items()),
        }
        arrays = {
            f"{name}_{column.name}": getattr(getattr(self, name), column.name)
            for name, table in _TABLES.items()
            if getattr(self, name) is not None
            for column in fields(table)
        }
        if self.home_boxes is not None:
            arrays["home_boxes"] = self.home_boxes
        return pack(LAYOUT, header, arrays)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Extract":
        with unpack(data, LAYOUT, "road network") as (header, arrays):
            tables = {
                name: table(*(arrays[f"{name}_{column.name}"] for column in fields(table)))
                for name, table in _TABLES.items()
                if name != "topography" or "topography_kinds" in arrays
            }
            return cls(
                bounds=tuple(header["bounds"]),
                road_km=header["road_km"],
                tag_sets=tuple(header["tag_sets"]),
                plants=tuple(Place(*row) for row in header["plants"]),
                schools=tuple(Place(*row) for row in header["schools"]),
                warnings=tuple(header["warnings"]),
                home_boxes=arrays.get("home_boxes"),
                care_places=tuple(Place(*row) for row in header.get("care_places", ())),
                road_names=dict(header.get("road_names", ())),
                **tables,
            )
