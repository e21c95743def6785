"""One river of a study: its line, its reaches and its channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from gis.terrain.rivers import UPHILL_M, Course, Drainage
from optimisation.sewers.river import Inflow, Reach, River, Water, normal_depth_m, saturation_mg_l
from optimisation.units import DAYS_PER_YEAR, SECONDS_PER_DAY
from study.core.arrays import positions
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.schema import Row, Rows, join_words
from study.core.settings import Values
from study.planners.haulage.roads import gis_errors_explained
from study.planners.register.terrain import terrain_of
from study.planners.sewers.layers import PLANT_SITES
from study.planners.sewers.reading import rows_of_river
from study.planners.sewers.river_settings import CleanWaterSettings, DiffuseSettings, RateSettings
from study.planners.sewers.settings import SewerSettings

_FLATTEST, _WIDTH_PER_ROOT_FLOW = 1e-4, 7.0
_ON_BANK_KM, _MOST_STRETCH = 0.5, 1.25
_UNKNOWN_HEADWATER_M3_S = 1.0


@dataclass(frozen=True)
class Season:
    flow_share: float = 1.0
    warmer_c: float = 0.0
    discharges: tuple[Inflow, ...] = ()
    """They go on in a drought, so the channel shrinks by less than the natural flow does."""


USUAL = Season()


class Joining(NamedTuple):
    """Water that enters a river, in m³/s at the usual flow."""

    km: float
    natural: float
    effluent: float


@dataclass(frozen=True)
class Overridden:
    """A row's own values, and the settings where it has none."""

    row: Row
    settings: Values

    def __getitem__(self, name: str) -> Any:
        own = self.row.get(name.removeprefix("clean_"))
        return self.settings[f"sewers.{name}"] if own is None else own


class Watercourse:
    """`key` is what its reaches call it, and empty if they do not."""

    def __init__(self, job: Job, key: str, reaches: Rows, is_main: bool) -> None:
        self._job, self._inputs, self._settings = job, job.inputs, SewerSettings(job.inputs.settings)
        self.key, self._reaches, self._is_main = key, reaches, is_main
        self.rows = rows_of_river(job.inputs, key)
        self.name: str = key or next((row["name"] for row in self.rows if row["name"]), "River")
        self.top_km, self.end_km = reaches[0]["from_km"], reaches[-1]["to_km"]
        self.course = self._course()

    @property
    def lacks_inflow(self) -> bool:
        """Whether it enters from outside, and nobody has said with what flow."""
        is_given = self._reaches[0]["inflow_m3_s"] is not None or (
            self._is_main and self._settings.headwater_m3_s
        )
        return any(row.get("from_outside") for row in self.rows) and not is_given

    def locate(self, lonlat: tuple[float, float]) -> tuple[float, float]:
        """The nearest km of the river's line, and the distance from it in km."""
        assert self.course
        km, away_km = (float(each[0]) for each in self.course.locate(lonlat))
        # A line and its reaches seldom end at quite the same km.
        return self.end_km if 0 < km - self.end_km < _ON_BANK_KM else km, away_km

    def model(self, tributaries: Rows, others: Sequence[Joining], season: Season) -> tuple[River, Joining]:
        """The river, and what leaves its end. `others` are its branches and the season's discharges."""
        sources = [
            *self._runoff(),
            *({**row, "flow_m3_s": self._flow(row, "flow_m3_s")} for row in tributaries),
        ]
        joining = [*(Joining(row["river_km"], row["flow_m3_s"], 0.0) for row in sources), *others]
        reaches = []
        for row in self._reaches:
            within = (each.km for each in joining if row["from_km"] < each.km < row["to_km"])
            for start, stop in pairwise(sorted({row["from_km"], *within, row["to_km"]})):
                natural = sum(each.natural for each in joining if each.km <= start)
                effluent = sum(each.effluent for each in joining if each.km <= start)
                if not natural:
                    raise InputError(
                        f"{self.name} has no water at its top. "
                        f"Give reach {row['id']} a catchment_km2 or an inflow_m3_s."
                    )
                share = (natural * season.flow_share + effluent) / (natural + effluent)
                channel = self._channel(row, natural, share)
                reaches.append(self._reach(row, start, stop, *channel, season.warmer_c))
        river = River(reaches, [self._inflow(source, reaches, season) for source in sources])
        return river, Joining(
            self.end_km, sum(each.natural for each in joining), sum(each.effluent for each in joining)
        )

    def _runoff(self) -> Rows:
        """The clean water that enters at the top of each reach."""
        flows = [self._flow(row, "inflow_m3_s") for row in self._reaches]
        if self._is_main:
            flows[0] = self._settings.headwater_m3_s or flows[0] or _UNKNOWN_HEADWATER_M3_S
        return [
            {**row, "river_km": row["from_km"], "flow_m3_s": flow}
            for row, flow in zip(self._reaches, flows, strict=True)
            if flow
        ]

    def _flow(self, row: Row, column: str) -> float:
        if row[column] is not None or not row["catchment_km2"]:
            return float(row[column] or 0.0)
        return float(row["catchment_km2"] * self._settings.runoff_l_s_km2 / 1000)

    def _inflow(self, row: Row, reaches: list[Reach], season: Season) -> Inflow:
        reach = next((reach for reach in reaches if row["river_km"] < reach.to_km), reaches[-1])
        oxygen = row.get("do_mg_l")
        if oxygen is None:
            saturation = saturation_mg_l(reach.temperature_c, reach.altitude_m)
            oxygen = self._settings.clean_saturation / 100 * saturation
        own = CleanWaterSettings(Overridden(row, self._inputs.settings))
        land = DiffuseSettings(Overridden(row, self._inputs.settings))
        m3_a_year = row["flow_m3_s"] * SECONDS_PER_DAY * DAYS_PER_YEAR
        mg_l_per_kg_km2 = 1000 * (row["catchment_km2"] or 0.0) / m3_a_year if m3_a_year else 0.0
        water = Water(
            oxygen=oxygen,
            bod=(own.clean_bod_mg_l + land.diffuse_bod_kg_km2 * mg_l_per_kg_km2)
            * self._settings.bod_ultimate_ratio,
            ammonia=own.clean_ammonia_mg_l + land.diffuse_ammonia_kg_km2 * mg_l_per_kg_km2,
            nitrate=own.clean_nitrate_mg_l + land.diffuse_nitrate_kg_km2 * mg_l_per_kg_km2,
            phosphorus=own.clean_phosphorus_mg_l + land.diffuse_phosphorus_kg_km2 * mg_l_per_kg_km2,
        )
        return Inflow(row["river_km"], row["flow_m3_s"] * season.flow_share, water)

    def _channel(self, row: Row, usual_m3_s: float, share: float) -> tuple[float, float]:
        """Velocity and depth, at a share of the usual flow."""
        rates = RateSettings(Overridden(row, self._inputs.settings))
        width_m = row["width_m"] or _WIDTH_PER_ROOT_FLOW * math.sqrt(usual_m3_s)
        velocity, depth_m = row["velocity_m_s"], row["depth_m"]
        if not velocity and not depth_m:
            slope = (row["top_m"] - row["bottom_m"]) / (1000 * (row["to_km"] - row["from_km"]))
            depth_m = normal_depth_m(usual_m3_s, width_m, max(slope, _FLATTEST), rates.roughness)
        depth_m = depth_m or usual_m3_s / (width_m * velocity)
        velocity = velocity or usual_m3_s / (width_m * depth_m)
        if share == 1:
            return velocity, depth_m
        velocity_power, depth_power = rates.velocity_power, rates.depth_power
        return velocity * share**velocity_power, depth_m * share**depth_power

    def _reach(
        self, row: Row, start_km: float, stop_km: float, velocity: float, depth_m: float, warmer_c: float
    ) -> Reach:
        rates = RateSettings(Overridden(row, self._inputs.settings))
        levels = [row[name] for name in ("top_m", "bottom_m") if row[name] is not None]
        return Reach(
            start_km,
            stop_km,
            velocity,
            depth_m,
            altitude_m=sum(levels) / len(levels) if levels else 0.0,
            temperature_c=max(0.0, rates.temperature_c + warmer_c),
            bod_decay=rates.bod_decay,
            nitrification=rates.nitrification,
            sediment=rates.sediment_demand,
            photosynthesis=rates.photosynthesis,
            respiration=rates.respiration,
            phosphorus_loss=rates.phosphorus_loss,
            reaeration=row["reaeration"],
        )

    def _course(self) -> Course | None:
        if not (lines := [row["geometry"] for row in self.rows if row.get("geometry") is not None]):
            return None
        with gis_errors_explained():
            drainage = Drainage([shapely.get_coordinates(line) for line in lines])
            stem = drainage.main_stem()
            drainage.check_joined(stem)
            course = drainage.course(stem)
        terrain = terrain_of(self._inputs)
        # A short branch may seem to rise, by the raster's error alone.
        if self._is_main:
            refuse_uphill(course.rise_m(terrain) if terrain else self._rise_by_sites(course))
        stretch = max(1.0, self.end_km / course.length_km)
        if stretch > _MOST_STRETCH:
            self._job.warn(
                f"The reaches of {self.name} run to km {self.end_km:g}, but its line is "
                f"{course.length_km:.1f} km long. It was stretched to fit."
            )
        return Course(course.lonlat, stretch)

    def _rise_by_sites(self, course: Course) -> float:
        sites = [
            row
            for row in self._inputs.rows(PLANT_SITES)
            if None not in (row["lon"], row["elevation_m"]) and (row["river"] or "") in ("", self.key)
        ]
        if len(sites) < 2:
            return 0.0
        km, away_km = course.locate(positions(sites))
        levels = [sites[at]["elevation_m"] for at in np.argsort(km) if away_km[at] < _ON_BANK_KM]
        # Banks differ in height, so only a marked rise counts.
        return levels[-1] - levels[0] - 2 * UPHILL_M if levels else 0.0


def ask_for_inflows(rivers: Sequence[str]) -> list[str]:
    """Return the sentence that asks for the flow of rivers that enter from outside, if there are any."""
    if not rivers:
        return []
    return [
        f"Part of the catchment of {join_words(rivers, most=6)} lies outside the raster, so the flow is "
        "too low. Enter each river's low flow as the inflow_m3_s of its first reach."
    ]


def refuse_uphill(rise_m: float) -> None:
    if rise_m > UPHILL_M:
        raise InputError(
            "The river is drawn uphill: it ends higher than it starts. Draw it from its source downstream, "
            "or use the propose-region tool with reverse set."
        )
