"""Where plants might stand: on flat, low ground that towns drain to, beside water and away from homes.

Each drawback of a plot is weighed in metres of sewer, and added to the cost of the way there.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gis.arrays import Floats, Ints, Mask
from gis.terrain.streams import Stream
from gis.terrain.survey import Survey

_PEOPLE_PER_KM2 = 4000.0
"""Gives a town's extent where the map has no homes."""
_LEAST_CATCHMENT_KM2, _AMPLE_CATCHMENT_KM2 = 1.0, 30.0
_APART_M, _FURTHEST_WATER_M = 1000.0, 1000.0
_LARGEST_VILLAGE, MOST_TO_THE_GROUND = 2000.0, 1000.0
"""In PE."""


class OwnSite(NamedTuple):
    vertex: int
    town: int
    """An index into the towns."""
    is_dry: bool
    """It has no water near it, and so discharges to the ground."""


def has_water(stream: Stream) -> Mask:
    """Which of its points could take effluent at all."""
    return np.asarray((stream.catchment_km2 >= _LEAST_CATCHMENT_KM2) | stream.is_river)


class Siting:
    """`towns` are vertices of the survey. `receives` says of each stream whether it may take effluent."""

    def __init__(
        self, survey: Survey, towns: Ints, people: Floats, receives: Sequence[bool], may_use_sea: bool
    ) -> None:
        self._survey, self._towns, self._people = survey, towns, people
        vertices = survey.vertices
        catchments = np.concatenate([*(stream.catchment_km2 for stream in survey.streams), [np.inf]])
        wet = (has_water(stream) & allowed for stream, allowed in zip(survey.streams, receives, strict=True))
        usable = np.concatenate([*wet, [may_use_sea]])[vertices.plot_water]
        usable &= np.isin(vertices.plots, self._allowed(vertices.plots))
        self._plots, self._catchment_km2 = vertices.plots[usable], catchments[vertices.plot_water[usable]]
        self._xy = vertices.xy[self._plots]
        self._slope = survey.relief.slope.at(vertices.lonlat[self._plots])

    @property
    def has_water(self) -> bool:
        return bool(len(self._plots))

    def regional(self, fixed: Ints, count: int) -> list[tuple[int, int]]:
        """Up to `count` sites besides the `fixed` vertices, each with the town that it was chosen for.

        Each is the best plot of the town that is worst served by the sites so far.
        """
        if not self.has_water:
            return []
        router, xy = self._survey.router, self._survey.vertices.xy
        cost, best = router.costs_to(self._plots, self._drawbacks)
        plots = best[self._towns]
        own = np.where(plots >= 0, cost[self._towns], 0.0) - np.where(plots >= 0, cost[plots], 0.0)
        sites, chosen = fixed.tolist(), list[tuple[int, int]]()
        while len(chosen) < count:
            now = router.costs_to(np.array(sites), np.zeros(len(sites)))[0][self._towns] if sites else np.inf
            apart = KDTree(xy[sites]).query(xy[plots])[0] > _APART_M
            gain = (
                (np.minimum(now, 1e9) - own)
                * np.sqrt(self._people)
                * ((plots >= 0) & (apart | np.isinf(now)))
            )
            if gain.max() <= 0:
                break
            town = int(gain.argmax())
            sites.append(int(plots[town]))
            chosen.append((sites[-1], town))
        return chosen

    def own(self, towns: Ints, others: Ints) -> list[OwnSite]:
        """Return a site for each of these towns, by index, unless one of the `others` is about as near.

        A village that is far from water gets a dry plot, and so does every town where there is no water.
        """
        router, xy = self._survey.router, self._survey.vertices.xy
        small = large = np.full(len(xy), -1)
        if self.has_water:
            small = router.costs_to(self._plots, 1000 * self._slope + 600 * self._nuisance(self._xy, 60.0))[1]
            large = router.costs_to(self._plots, self._drawbacks)[1]
        sites, chosen = others.tolist(), []
        for town in towns.tolist():
            people, home = self._people[town], xy[self._towns[town]]
            plot = int((small if people <= _LARGEST_VILLAGE else large)[self._towns[town]])
            away_m = np.hypot(*(xy[plot] - home)) if plot >= 0 else np.inf
            if is_dry := bool(
                not self.has_water or (away_m > _FURTHEST_WATER_M and people <= MOST_TO_THE_GROUND)
            ):
                is_served = np.hypot(*(xy[sites] - home).T).min(initial=np.inf) < _APART_M / 2
                plot = -1 if is_served else self._dry_plots[town]
            elif plot >= 0 and np.hypot(*(xy[sites] - xy[plot]).T).min(initial=np.inf) < _APART_M / 4:
                continue
            if plot >= 0 and plot not in sites:
                sites.append(plot)
                chosen.append(OwnSite(plot, town, is_dry))
        return chosen

    @cached_property
    def _drawbacks(self) -> Floats:
        """Of each plot, for a plant that serves more than a village."""
        thin = np.maximum(1 - self._catchment_km2 / _AMPLE_CATCHMENT_KM2, 0.0)
        return np.asarray(
            5000 * self._slope + 3000 * self._nuisance(self._xy, 200.0) + 6000 * thin + self._access_m() / 2
        )

    @cached_property
    def _dry_plots(self) -> list[int]:
        """By town: the best cell of the grid around it, with no regard to water, or -1."""
        survey, vertices = self._survey, self._survey.vertices
        cells = vertices.xy[: math.prod(survey.plane.shape)]
        away_m = KDTree(vertices.xy[self._towns]).query(cells)[0]
        plots = self._allowed(np.flatnonzero(away_m < max(_FURTHEST_WATER_M, 2 * survey.plane.step_m)))
        slope = survey.relief.slope.at(vertices.lonlat[plots])
        drawbacks = 1000 * slope + 600 * self._nuisance(vertices.xy[plots], 60.0)
        if not len(plots):
            return [-1] * len(self._towns)
        return list(survey.router.costs_to(plots, drawbacks)[1][self._towns].tolist())

    def _allowed(self, plots: Ints) -> Ints:
        """Return those of the vertices that have a level, and lie in no reserve or no-go area."""
        survey = self._survey
        usable = ~np.isnan(survey.vertices.level_m[plots])
        for areas in (survey.landscape.reserves, list(survey.landscape.no_go.values())):
            usable &= ~survey.plane.covers(survey.plane.shapes(areas), survey.vertices.xy[plots])
        return plots[usable]

    def _nuisance(self, xy: Floats, radius_m: float) -> Floats:
        """From 0, with no home within the radius, to 2 among many."""
        plane, landscape = self._survey.plane, self._survey.landscape
        homes = KDTree(plane.projection.forward(landscape.homes))
        count = homes.query_ball_point(xy, radius_m, return_length=True)
        nuisance = np.minimum(0.4 * np.sqrt(count), 2.0)
        centres = self._survey.vertices.xy[self._towns]
        unmapped = homes.query_ball_point(centres, 300.0, return_length=True) < 5
        extents_m = 1000 * np.sqrt(self._people / _PEOPLE_PER_KM2 / np.pi) + radius_m
        for within in KDTree(xy).query_ball_point(centres[unmapped], extents_m[unmapped]):
            nuisance[within] = 2.0
        built_up = plane.shapes(landscape.built_up)
        return np.asarray(np.maximum(nuisance, plane.covers(built_up, xy)))

    def _access_m(self) -> Floats:
        """The length of the road that a plot would need."""
        vertices = self._survey.vertices
        return np.asarray(np.minimum(KDTree(vertices.xy[vertices.on_roads]).query(self._xy)[0], 2000.0))
