"""The settings that price sewers and plants."""

from study.core.settings import Setting, Settings, number, percent
from study.core.sources import DESIGN_FEES_PERCENT, OLDENBURG, published
from study.planners.sewers.treatment_settings import DESIGNED

SNIP = "Eggimann, Truffer and Maurer 2015"
TRENCH_LAW = {"a": 152.51, "b": 173.08, "c": 760.31, "d": -78.208}
"""As published, in Swiss prices, which are taken as euros of the paper's year."""
BERLIN_OVER_SWISS = 0.55
"""The mean ratio of Oldenburg's ten Berlin sewers to that law, in the same year's money."""
_TRENCH = "A metre of sewer costs (a D + b) × depth + c D + d, with D and depth in m."


def _building(plant: str, factor: float, power: float, source: str) -> tuple[Setting[float], Setting[float]]:
    return (
        number(f"{plant}: building", "¤", "a in a × PE^b.", factor, source, maximum=1e9),
        number(f"{plant}: building power", "", "b in a × PE^b.", power, source, minimum=0.1, maximum=1),
    )


def _running(plant: str, factor: float, power: float, source: str) -> tuple[Setting[float], Setting[float]]:
    return (
        number(f"{plant}: running", "¤/year", "c in c × PE^d.", factor, source, maximum=1e9),
        number(f"{plant}: running power", "", "d in c × PE^d.", power, source, minimum=0.1, maximum=1),
    )


def _trench(term: str) -> tuple[float, str]:
    euros = TRENCH_LAW[term] * BERLIN_OVER_SWISS * (1 + DESIGN_FEES_PERCENT / 100)
    return published(euros, "€", 2015, f"{SNIP}, at the Berlin prices of {OLDENBURG}, with design fees")


class CostLaws(Settings, group="Cost laws"):
    trench_a = number("Sewer: a", "¤/m³", _TRENCH, *_trench("a"), maximum=1e9)
    trench_b = number("Sewer: b", "¤/m²", _TRENCH, *_trench("b"), maximum=1e9)
    trench_c = number("Sewer: c", "¤/m²", _TRENCH, *_trench("c"), maximum=1e9)
    trench_d = number("Sewer: d", "¤/m", _TRENCH, *_trench("d"), minimum=-1e9, maximum=1e9)
    small_max_pe = number("Largest small plant", "PE", "", 20_000.0)
    small_build, small_build_power = _building("Small plant", 15_090.0, 0.6636, DESIGNED)
    small_run, small_run_power = _running("Small plant", 518.0, 0.7609, DESIGNED)
    large_build, large_build_power = _building("Large plant", 15_090.0, 0.6636, DESIGNED)
    large_run, large_run_power = _running("Large plant", 518.0, 0.7609, DESIGNED)
    closing_percent = percent(
        "Closing a plant", "Of what it would cost to build, for a plant with no `closing_cost`.", 5.0
    )
    sludge_share = percent(
        "Sludge's share of a plant",
        "Of its yearly cost. The regional summary leaves it out where co-digestion prices that sludge.",
        37.0,
        DESIGNED,
        formerly=0.0,
    )
