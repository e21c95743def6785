"""The round pipe that has the area of one of SWMM's closed sections."""

import math
from collections.abc import Sequence
from itertools import pairwise

ROUND = ("CIRCULAR", "FORCE_MAIN")
# The full area over the height squared, as SWMM reports it.
_AREA_FACTORS = {
    "CIRCULAR": math.pi / 4,
    "FORCE_MAIN": math.pi / 4,
    "EGG": 0.5105,
    "HORSESHOE": 0.8293,
    "GOTHIC": 0.6554,
    "CATENARY": 0.70277,
    "SEMIELLIPTICAL": 0.785,
    "BASKETHANDLE": 0.7862,
    "SEMICIRCULAR": 1.2697,
}
# SWMM gives an ellipse standard proportions, so only its shorter axis counts.
_ELLIPSE_FACTOR, _ARCH_FACTOR = 1.2692, 0.7879

Curve = Sequence[tuple[float, float]]
"""Depths and widths, each as a share of the section's height."""


def equivalent_diameter(shape: str, sizes: Sequence[float], barrels: float, curve: Curve) -> float | None:
    """Return None for an open or unknown section. By Manning, n barrels widen it by n^(3/8)."""
    area = _area(shape, sizes, curve) if sizes[0] > 0 else 0
    return float(f"{math.sqrt(4 * area / math.pi) * max(1.0, barrels) ** 0.375:.6g}") if area > 0 else None


def _area(shape: str, sizes: Sequence[float], curve: Curve) -> float:
    """After the height come the width, or the depth of the silt, and a radius, or a triangle's height."""
    height, second, third = sizes
    if shape in _AREA_FACTORS:
        return _AREA_FACTORS[shape] * height**2
    if shape == "FILLED_CIRCULAR":
        return _segment(height / 2, min(height, max(0, height - second)))
    if shape == "CUSTOM":
        return _area_under(curve) * height**2
    if second <= 0:
        return 0  # The height is then the number of a standard size.
    if shape in ("MODBASKETHANDLE", "RECT_ROUND"):
        radius = max(third, second / 2)
        rise = radius - math.sqrt(radius**2 - (second / 2) ** 2)
        return (height - rise) * second + _segment(radius, rise)
    return {
        "RECT_CLOSED": height * second,
        "RECT_TRIANGULAR": (height - third / 2) * second,
        "HORIZ_ELLIPSE": _ELLIPSE_FACTOR * height**2,
        "VERT_ELLIPSE": _ELLIPSE_FACTOR * second**2,
        "ARCH": _ARCH_FACTOR * height * second,
    }.get(shape, 0)


def _segment(radius: float, depth: float) -> float:
    angle = 2 * math.acos(1 - depth / radius)
    return radius**2 * (angle - math.sin(angle)) / 2


def _area_under(curve: Curve) -> float:
    """A curve starts from a point if it gives no width at the bottom, and keeps its last width to the top."""
    points = (
        [(0.0, 0.0), *((min(depth, 1), width) for depth, width in curve), (1.0, curve[-1][1])]
        if curve
        else []
    )
    return sum((top - bottom) * (lower + upper) / 2 for (bottom, lower), (top, upper) in pairwise(points))
