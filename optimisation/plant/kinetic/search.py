"""The search: each train is sized at steady state, and the cheapest are then given room for peaks."""

import math
from dataclasses import dataclass

import numpy as np

from optimisation.arrays import Mask
from optimisation.monitor import Monitor, StoppedError
from optimisation.plant.kinetic import a131
from optimisation.plant.kinetic.descent import Descent
from optimisation.plant.kinetic.evaluate import Assessment, assess
from optimisation.plant.kinetic.problem import LIMITED, KineticProblem
from optimisation.plant.kinetic.running import PeriodFailedError
from optimisation.plant.kinetic.weather import run_fortnight, usual_weather
from simulation.adm1.digester import NotConvergedError
from simulation.plant.steady_plant import SteadyPlant

_MOST_TIGHTENINGS, _DYNAMIC_AIM, _TIGHTEST_STEP = 6, 0.99, 0.7
_DYNAMIC_MARGIN = 1e-4
"""The design is simulated afresh, and must still hold then."""


@dataclass
class KineticResult:
    best: Assessment | None = None
    """The cheapest design that works."""
    nearest: Assessment | None = None
    """Of all that were tried, the one that fails by least."""
    failed_period: int | None = None
    """One in which some simulation came to no steady state."""
    finished: bool = False


def solve(problem: KineticProblem, monitor: Monitor) -> KineticResult:
    """Search each train, and offer each better `Assessment`. The search is local, and proves no bound."""
    result = KineticResult()
    starts: dict[str, tuple[SteadyPlant, ...]] = {}
    descents: list[Descent] = []
    done = 0

    def consider(tried: Assessment) -> None:
        if result.nearest is None or shortfall(tried) < shortfall(result.nearest):
            result.nearest = tried
        allowed = tried.works if problem.penalty_rate is None else tried.keeps_rules
        if allowed and (result.best is None or tried.costs.total < result.best.costs.total):
            result.best = tried
            monitor.offer(tried)
        message = f"Sizing train {done + 1} of {len(problem.trains)}"
        monitor.report(message, done / len(problem.trains), result.best.costs.total if result.best else None)

    for train in problem.trains:
        try:
            first = assess(problem, a131.size(problem, train), starts.get(train.digester, ()))
            starts[train.digester] = first.operated.periods
            consider(first)
            none_waived = np.zeros(first.exceeds.shape, dtype=bool)
            descents.append(Descent(problem, first, none_waived, consider, monitor))
            for waived in _waivers(problem, descents[-1].run()):
                descents.append(Descent(problem, first, waived, consider, monitor))
                descents[-1].run()
        except PeriodFailedError as failure:
            result.failed_period = failure.period
        except StoppedError:
            return result
        done += 1
    try:
        if problem.rules.is_dynamic:
            _allow_for_peaks(problem, descents, result, monitor)
    except StoppedError:
        return result
    result.finished = True
    return result


def _allow_for_peaks(
    problem: KineticProblem, descents: list[Descent], result: KineticResult, monitor: Monitor
) -> None:
    """Make `result.best` the cheapest design that also holds in the dynamic run, if one is found."""
    steady = [(descent.best.costs.total, descent) for descent in descents if descent.best]
    cheapest: Assessment | None = None
    for _, descent in sorted(steady, key=lambda pair: pair[0]):
        try:
            found = _tightened(problem, descent, cheapest.costs.total if cheapest else math.inf)
        except NotConvergedError:
            continue
        if found:
            cheapest = result.best = found
            monitor.offer(found)
            monitor.report("Allowing for peaks and a storm", None, found.costs.total)


def _tightened(problem: KineticProblem, descent: Descent, cost_to_beat: float) -> Assessment | None:
    """Lower each steady-state limit by as much as the dynamic run exceeds it, until that run holds.

    Returns None if that fails, or once it costs more than `cost_to_beat`.
    """
    allowances: dict[str, float] = {}
    limits_mg_l = np.where(descent.waived.any(axis=0), np.inf, problem.limits_mg_l).clip(min=1e-6)
    for attempt in range(_MOST_TIGHTENINGS):
        if (found := descent.best) is None or found.costs.total >= cost_to_beat:
            break
        uses = run_fortnight(problem, found, usual_weather(problem, found)).worst_day_mg_l / limits_mg_l
        if uses.max() <= 1 - _DYNAMIC_MARGIN:
            return found
        for check in found.limits:
            if (use := uses[LIMITED.index(check.name)]) > 1 - _DYNAMIC_MARGIN:
                # The steps grow, since a peak may fall more slowly than the steady value does.
                step = max((_DYNAMIC_AIM / use) ** (1 + attempt / 2), _TIGHTEST_STEP)
                allowances[check.name] = step * float(check.use.max())
        descent.run_again(allowances)
    return None


def shortfall(tried: Assessment) -> float:
    """How far a design is from working: 0 if it does. A broken rule outweighs any limit."""
    rules, limits = (
        sum(max(0.0, math.log(max(check.use.max(), 1e-9))) for check in checks)
        for checks in (tried.rules, tried.limits)
    )
    return 1e3 * rules + limits


def _waivers(problem: KineticProblem, found: Assessment) -> list[Mask]:
    """Under penalties, the sets of limits that may be cheaper to break, each of shape (periods, LIMITED)."""
    if problem.penalty_rate is None:
        return []
    costly = [check.name for check in found.limits if check.use.max() > 0.99 or check.name == "total_p"]
    groups = [[name] for name in costly] + [costly] * (len(costly) > 1)
    waivers = [found.exceeds | np.isin(LIMITED, group) for group in groups]
    return [found.exceeds, *waivers] if found.exceeds.any() else waivers
