"""Generated river basins, mapped as badly as real ones are. Lengths are in metres, near the equator."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from gis.terrain.channels import Piece
from gis.terrain.conditioning import Relief
from gis.terrain.gaps import Surroundings
from gis.terrain.grid import Terrain
from gis.terrain.streams import trace_streams

DEGREE, CELL, WIDTH, HEIGHT = 111_320, 90, 16_200, 10_800
KINDS = {
    # The river's fall, the valley sides' slope, and the raster's error.
    "mountain": (0.03, 0.45, 7.0),
    "rolling": (0.004, 0.06, 2.5),
    "flat": (0.0004, 0.003, 1.0),
    "coastal": (0.003, 0.03, 1.5),
}


class Basin(NamedTuple):
    terrain: Terrain
    rivers: dict
    """The true course of each, by name. Main flows east, and the others join it."""
    pieces: list
    shore: np.ndarray
    around: Surroundings

    def streams(self):
        return trace_streams(self.pieces, Relief(self.terrain), self.shore, self.around)


def basin(kind, seed, is_spoilt=True):
    rng, (fall, side, error) = np.random.default_rng(seed), KINDS[kind]
    coast_x = 14_000 if kind == "coastal" else WIDTH
    x = np.arange(1500, coast_x + 1, 50.0)
    main = np.column_stack([x, HEIGHT / 2 + 500 * np.sin(x / rng.uniform(700, 1400) + rng.uniform(0, 6))])
    rivers, beds = {"Main": main}, [fall * (coast_x - x)]
    for number, at in enumerate(np.array([50, 100, 150, 200]) + rng.integers(-12, 12, 4)):
        up = np.arange(rng.uniform(2500, 4000) // 50, -1, -1) * 50
        offsets = np.column_stack([-0.3 * up + 150 * np.sin(up / 400), (-1) ** number * up])
        rivers[f"Branch {number}"] = main[at] + offsets
        beds.append(beds[0][at] + 1.5 * fall * up)
    east, north = np.meshgrid(np.arange(CELL / 2, WIDTH, CELL), np.arange(HEIGHT - CELL / 2, 0, -CELL))
    cells = np.column_stack([east.ravel(), north.ravel()])
    valleys = []
    for line, bed in zip(rivers.values(), beds, strict=True):
        away, nearest = KDTree(line).query(cells)
        valleys.append(bed[nearest] + side * away)
    levels = 5 + np.min(valleys, axis=0).reshape(east.shape) + rng.normal(0, error, east.shape)
    terrain = Terrain((0, 0, WIDTH / DEGREE, HEIGHT / DEGREE), np.where(east > coast_x, 0.0, levels))
    shore = np.column_stack([np.full(300, coast_x), np.linspace(0, HEIGHT, 300)])[: 300 * (kind == "coastal")]
    pieces, lakes, canals = [], [], []
    for name, line in rivers.items():
        cuts = [*range(0, len(line) - 12, int(rng.integers(14, 24))), len(line) - 1]
        was_left_out = False
        for first, last in pairwise(cuts):
            part, is_inner = line[first : last + 1] / DEGREE, 0 < first < cuts[-2] and not was_left_out
            fault = (
                rng.choice(["none", "none", "reversed", "gap", "lake", "canal", "arm"])
                if is_spoilt
                else "none"
            )
            was_left_out = is_inner and fault in ("gap", "lake", "canal")
            if not was_left_out:
                is_reversed = fault == "reversed" and is_inner
                pieces.append(Piece(part[::-1] if is_reversed else part, name, name == "Main"))
            lakes += [shapely.linestrings(part).buffer(30 / DEGREE)] * bool(was_left_out and fault == "lake")
            canals += [shapely.linestrings(part)] * bool(was_left_out and fault == "canal")
            if fault == "arm":
                pieces.append(Piece(np.array([part[2], part[5] + 120 / DEGREE, part[8]])))
    rng.shuffle(pieces)
    region = tuple(np.divide((2000, 2000, 13_000, HEIGHT - 2000), DEGREE))
    return Basin(terrain, rivers, pieces, shore / DEGREE, Surroundings(lakes, canals, region))
