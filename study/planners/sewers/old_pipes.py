"""The size and slope at which existing pipes are taken to run. A pipe that exists is believed."""

from collections import defaultdict
from dataclasses import replace

from optimisation.sewers.hydraulics import manning_m3_s, wetted
from optimisation.sewers.problem import CLASS_STEP, SMALLEST_CLASS, Link
from study.core.inputs import Inputs
from study.core.schema import Row, Rows, join_words
from study.planners.register.layers import RISING_MAIN
from study.planners.sewers.layers import TOWNS
from study.planners.sewers.reading import diameters_mm, flow_rules, people_in
from study.planners.sewers.settings import SewerSettings

_MOST_RISE_BY_GRAVITY_M = 10.0
"""Assumed. A connection that is not drawn, and rises by more than a raster may err, is taken to be pumped."""


class ExistingPipes:
    def __init__(self, inputs: Inputs, pipes: Rows) -> None:
        self._inputs, self._settings = inputs, SewerSettings(inputs.settings)
        self._uphill: list[str] = []
        self._people: dict[str, float] = defaultdict(float)
        onward = {row["from"]: row["to"] for row in pipes}
        for town in inputs.rows(TOWNS) if pipes else ():
            path = [town["id"]]
            while onward.get(path[-1], path[0]) not in path:
                path.append(onward[path[-1]])
            for point in path:
                self._people[point] += people_in(town, self._settings)

    def laid_in(self, link: Link, pipe: Row) -> Link:
        """Return the link with the pipe in it."""
        fall_m, length_m = link.ground_m[0] - link.ground_m[-1], link.chainage_m[-1]
        is_pumped = pipe["kind"] == RISING_MAIN or (
            pipe.get("is_connection") and fall_m < -_MOST_RISE_BY_GRAVITY_M
        )
        inverts = pipe.get("from_invert_m"), pipe.get("to_invert_m")
        is_surveyed = None not in inverts
        slope = (pipe["from_invert_m"] - pipe["to_invert_m"] if is_surveyed else fall_m) / length_m
        if slope <= 0 and not is_pumped and not pipe.get("is_connection"):
            self._uphill.append(pipe["id"])
        # Rows of existing_works have always taken the ground's fall, however slight.
        is_believed = slope > 0 and (is_surveyed or not pipe.get("in_register"))

        def slope_of(diameter_mm: float) -> float:
            """At least 1 in the diameter in mm, the rule of thumb by which sewers are laid."""
            return float(slope if is_believed else max(slope, 1 / diameter_mm))

        diameter_mm = pipe["diameter_mm"] or next(
            (
                mm
                for mm in diameters_mm(self._inputs)
                if self._carries(pipe, mm, None if is_pumped else slope_of(mm))
            ),
            diameters_mm(self._inputs)[-1],
        )
        return replace(
            link,
            existing_diameter_m=diameter_mm / 1000,
            existing_pumped=bool(is_pumped),
            existing_slope=slope_of(diameter_mm),
            existing_inverts_m=(pipe["from_invert_m"], pipe["to_invert_m"]) if is_surveyed else None,
            locked=bool(pipe["locked"]),
        )

    def warnings(self) -> list[str]:
        if not self._uphill:
            return []
        return [
            f"By the levels that are known, these existing sewers do not run downhill: "
            f"{join_words(self._uphill, most=50)}. "
            "They are taken to work, at the least usual slope. Check their direction and their inverts."
        ]

    def _carries(self, pipe: Row, diameter_mm: float, slope: float | None) -> bool:
        """Whether that size takes all who drain through the pipe. It is a rising main if it has no slope."""
        settings, rules, diameter_m = self._settings, flow_rules(self._settings), diameter_mm / 1000
        people = max(SMALLEST_CLASS, CLASS_STEP * self._people[pipe["from"]])
        m3_s = max(rules.peak_m3_s(people), settings.least_flow_l_s / 1000)
        if slope is None:
            return m3_s <= wetted(diameter_m, 1)[0] * settings.max_main_velocity_m_s
        fits = m3_s <= manning_m3_s(diameter_m, slope, settings.max_filling, settings.manning_n)
        return fits and diameter_mm >= settings.min_diameter_mm
