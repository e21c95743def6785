"""Flow in one pipe."""

import math
from collections.abc import Callable
from functools import lru_cache

from optimisation.sewers.problem import Rules


def wetted(diameter_m: float, filling: float) -> tuple[float, float]:
    """The area and hydraulic radius of a pipe that runs to this share of its diameter."""
    angle = 2 * math.acos(1 - 2 * filling)
    area = diameter_m**2 * (angle - math.sin(angle)) / 8
    return area, area / (angle * diameter_m / 2)


def manning_m3_s(diameter_m: float, slope: float, filling: float, manning_n: float) -> float:
    area, radius = wetted(diameter_m, filling)
    return float(area * radius ** (2 / 3) * math.sqrt(slope) / manning_n)


def filling_at(m3_s: float, diameter_m: float, slope: float, manning_n: float) -> float:
    """The normal depth over the diameter. A pipe carries most at 0.938."""
    return _filling_where(lambda filling: manning_m3_s(diameter_m, slope, filling, manning_n) >= m3_s, 0.938)


@lru_cache(maxsize=8192)
def slope_range(low_m3_s: float, high_m3_s: float, diameter_m: float, rules: Rules) -> tuple[float, float]:
    """The flattest and steepest slope that suit both flows. The first is greater if there is none."""

    def slope_for(m3_s: float, velocity_m_s: float) -> float:
        """The slope that gives this velocity, or that just reaches the filling limit if that is steeper."""
        filling = _filling_where(
            lambda filling: wetted(diameter_m, filling)[0] * velocity_m_s >= m3_s, rules.max_filling
        )
        return (m3_s / manning_m3_s(diameter_m, 1.0, filling, rules.manning_n)) ** 2

    if high_m3_s > wetted(diameter_m, rules.max_filling)[0] * rules.max_velocity_m_s:
        return math.inf, 0.0
    to_carry = (high_m3_s / manning_m3_s(diameter_m, 1.0, rules.max_filling, rules.manning_n)) ** 2
    to_cleanse = slope_for(low_m3_s, rules.min_velocity_m_s)
    is_smallest = not any(rules.min_gravity_diameter_m <= size < diameter_m for size in rules.diameters_m)
    if rules.cleansing_slope and is_smallest:
        to_cleanse = min(to_cleanse, rules.cleansing_slope)
    return (
        max(rules.min_slope, to_carry, to_cleanse),
        min(rules.max_slope, slope_for(high_m3_s, rules.max_velocity_m_s)),
    )


def friction_slope(m3_s: float, diameter_m: float, hazen_williams_c: float) -> float:
    """Metres of head lost in a metre of full pipe."""
    return float(10.67 * (m3_s / hazen_williams_c) ** 1.852 / diameter_m**4.87)


def _filling_where(enough: Callable[[float], bool], most: float) -> float:
    low, high = 0.0, most
    for _ in range(44):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high
