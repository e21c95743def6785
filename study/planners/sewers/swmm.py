"""A plan as an EPA SWMM 5 model: design flow into empty sewers until it is steady, by dynamic wave."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from study.core.runs import Run
from study.core.schema import Row, Rows
from study.planners.sewers.details import PlanDetails, Section
from study.planners.sewers.reading import flow_rules
from study.planners.sewers.sections import Pipe, bends_between, gravity_pipes, main_pipes, places_along
from study.planners.sewers.settings import SewerSettings
from study.planners.sewers.swmm_file import InputFile

_START = datetime(2030, 1, 1)
_OPTIONS = {
    "FLOW_UNITS": "LPS",
    "FLOW_ROUTING": "DYNWAVE",
    "LINK_OFFSETS": "ELEVATION",
    "FORCE_MAIN_EQUATION": "H-W",
    "START_DATE": f"{_START:%m/%d/%Y}",
    "REPORT_STEP": "01:00:00",
    "ROUTING_STEP": "10",
    "VARIABLE_STEP": "0.75",
    "LENGTHENING_STEP": "10",
}
_CHANNEL_M, _CHANNEL_FALL_M = 50.0, 0.25
_SEALED_M = 2000.0
"""The head that a joint of a rising main holds."""
_RAMP_HOURS = 6


def write(run: Run, path: Path) -> None:
    model, arriving = _Model(run), {row["to"] for row in run.tables["sewers"]}
    for sewer, section in zip(run.tables["sewers"], PlanDetails.of(run).sections, strict=True):
        model.add_sewer(sewer, section)
    for plant in (row for row in run.tables["built_plants"] if row["id"] in arriving):
        model.add_plant(plant)
    model.add_flows(run)
    path.write_text(model.text(), encoding="utf-8")


@dataclass
class _Junction:
    name: str
    ground_m: float
    invert_m: float
    """That of the lowest pipe at it."""
    is_sealed: bool = False


class _Model:
    def __init__(self, run: Run) -> None:
        self._file, self._settings = InputFile(), SewerSettings(run.settings)
        self._rules = flow_rules(self._settings)
        self._junctions: list[_Junction] = []
        self._nodes: dict[str, _Junction] = {}
        self._file.add("TITLE", f"Outfall sewer plan, run {run.id}, at design flow. Coordinates are WGS 84.")
        self._file.add("MAP", "UNITS DEGREES")
        for option in _OPTIONS.items():
            self._file.add("OPTIONS", *option)
        end = _START + timedelta(
            hours=math.ceil(2 * _RAMP_HOURS + 2 * self._longest_journey_h(run.tables["sewers"]))
        )
        self._file.add("OPTIONS", "END_DATE", f"{end:%m/%d/%Y}")
        self._file.add("OPTIONS", "END_TIME", f"{end:%H:%M:%S}")
        for line in ("NODES ALL", "LINKS ALL", "CONTINUITY YES", "FLOWSTATS YES"):
            self._file.add("REPORT", line)

    def text(self) -> str:
        ids = {node.name: key for key, node in self._nodes.items() if not key.isascii()}
        for each in self._junctions:
            if each.name in ids:
                self._file.describe("JUNCTIONS", ids[each.name])
            depth_m = each.ground_m - each.invert_m
            self._file.add("JUNCTIONS", each.name, each.invert_m, depth_m, 0, _SEALED_M * each.is_sealed, 0)
        return self._file.text()

    def add_sewer(self, sewer: Row, section: Section) -> None:
        length_m = section.chainage_m[-1]
        node, end = self._node(sewer["from"], section, 0.0), self._node(sewer["to"], section, length_m)
        stem = node.name
        if section.start_level_m is not None:
            node.invert_m = min(node.invert_m, section.start_level_m)
        main = main_pipes(section)
        if main:
            delivery = self._junction(f"{stem}_delivery", section, 0.0, is_sealed=True)
            self._file.add("PUMPS", self._file.name(f"{stem}_pump"), node.name, delivery.name, "*", "ON")
            node = delivery
        pipes = [*main, *gravity_pipes(section, self._settings.max_depth_m)]
        for number, pipe in enumerate(pipes, 1):
            arrives = number == len(pipes) and sewer["kind"] != "lifted"
            below = (
                end
                if arrives
                else self._junction(f"{stem}_{number}", section, pipe.end_m, number < len(main))
            )
            shape: tuple[object, ...] = ("CIRCULAR", (sewer["diameter_mm"] or 0) / 1000, 0)
            if number <= len(main):
                shape = ("FORCE_MAIN", sewer["main_diameter_mm"] / 1000, self._settings.hazen_williams_c)
            name = self._conduit(node, below, pipe, shape)
            for place in bends_between(section, pipe.start_m, pipe.end_m)[1].tolist():
                self._file.add("VERTICES", name, *place)
            node = below
        if sewer["kind"] == "lifted":
            # It discharges to a chamber above the manhole, as SWMM lets no ideal pump feed another.
            chamber = self._junction(f"{stem}_chamber", section, length_m)
            self._file.add("PUMPS", self._file.name(f"{stem}_lift"), node.name, chamber.name, "*", "ON")
            level_m = end.ground_m - self._settings.junction_depth_m
            self._channel(chamber, end, level_m + _CHANNEL_FALL_M, sewer["population"])

    def add_plant(self, plant: Row) -> None:
        """A free outfall takes one link only, so the sewers meet at a junction just above it."""
        inlet = self._nodes[plant["id"]]
        outfall = _Junction(
            self._file.name(f"{plant['id']}_plant"), inlet.ground_m, inlet.invert_m - _CHANNEL_FALL_M
        )
        self._file.add("OUTFALLS", outfall.name, outfall.invert_m, "FREE")
        self._file.add("COORDINATES", outfall.name, plant["lon"] + 0.0002, plant["lat"])
        self._channel(inlet, outfall, inlet.invert_m, plant["population"])

    def add_flows(self, run: Run) -> None:
        """Each sewer gets its own design flow. Peaks do not add up, so junctions lose the surplus."""
        surplus: dict[str, float] = defaultdict(float)
        for town in run.tables["served_towns"]:
            if town["population"] and town["id"] in self._nodes:
                self._file.add(
                    "DWF", self._nodes[town["id"]].name, "FLOW", self._peak_l_s(town["population"])
                )
                surplus[town["id"]] += self._peak_l_s(town["population"])
        for sewer in run.tables["sewers"]:
            surplus[sewer["to"]] += self._peak_l_s(sewer["population"])
            surplus[sewer["from"]] -= self._peak_l_s(sewer["population"])
        for key, l_s in surplus.items():
            if l_s < -1e-6:  # A plant that closes hands on the load that arises at it.
                self._file.add("INFLOWS", self._nodes[key].name, "FLOW", '""', "FLOW", 1, 1, -l_s)
        plants = {plant["id"] for plant in run.tables["built_plants"]}
        taken = {key: l_s for key, l_s in surplus.items() if l_s > 1e-6 and key not in plants}
        if taken:
            self._file.add("INFLOWS", ";The peak factor falls downstream. These withdrawals stand for that.")
            for hours, share in ((0, 0), (_RAMP_HOURS, -1), (1000, -1)):
                self._file.add("TIMESERIES", "attenuation", hours, share)
        for key, l_s in taken.items():
            self._file.add("INFLOWS", self._nodes[key].name, "FLOW", "attenuation", "FLOW", 1, l_s, 0)

    def _longest_journey_h(self, sewers: Rows) -> float:
        leaving, longest = {row["from"]: row for row in sewers}, 0.0
        for node in leaving.keys() - {row["to"] for row in sewers}:
            seconds = 0.0
            while row := leaving.get(node):
                main_km, node = row["main_km"] or 0.0, row["to"]
                seconds += 1000 * (row["km"] - main_km) / (row["min_velocity_m_s"] or 1.0)
                seconds += (
                    main_km
                    * math.pi
                    / 4
                    * (row["main_diameter_mm"] or 0.0) ** 2
                    / self._peak_l_s(row["population"])
                )
            longest = max(longest, seconds / 3600)
        return min(longest, 100.0)

    def _peak_l_s(self, people: float) -> float:
        return 1000 * self._rules.peak_m3_s(people)

    def _channel(self, start: _Junction, end: _Junction, level_m: float, people: float) -> None:
        """Short, and ample for the flow."""
        shape = ("RECT_OPEN", 0.75, max(0.5, self._peak_l_s(people) / 200))
        self._conduit(start, end, Pipe(0.0, _CHANNEL_M, level_m, level_m - _CHANNEL_FALL_M), shape)

    def _node(self, key: str, section: Section, chainage_m: float) -> _Junction:
        if key not in self._nodes:
            self._nodes[key] = node = self._junction(key, section, chainage_m)
            node.invert_m -= self._settings.junction_depth_m
        return self._nodes[key]

    def _junction(self, key: str, section: Section, chainage_m: float, is_sealed: bool = False) -> _Junction:
        ground_m = float(np.interp(chainage_m, section.chainage_m, section.ground_m))
        self._junctions.append(_Junction(self._file.name(key), ground_m, ground_m, is_sealed))
        self._file.add(
            "COORDINATES", self._junctions[-1].name, *places_along(section, [chainage_m])[0].tolist()
        )
        return self._junctions[-1]

    def _conduit(self, start: _Junction, end: _Junction, pipe: Pipe, shape: tuple[object, ...]) -> str:
        start.invert_m, end.invert_m = min(start.invert_m, pipe.upper_m), min(end.invert_m, pipe.lower_m)
        # SWMM takes the length along the pipe, and works out the level distance from it.
        length_m = float(np.hypot(pipe.end_m - pipe.start_m, pipe.upper_m - pipe.lower_m))
        name = self._file.name(f"{start.name}_pipe")
        self._file.add(
            "CONDUITS",
            name,
            start.name,
            end.name,
            length_m,
            self._settings.manning_n,
            pipe.upper_m,
            pipe.lower_m,
        )
        self._file.add("XSECTIONS", name, *shape, 0, 0)
        return name
