"""Plants that are sized by simulation: the time that takes, and each design in bsm2-python's equations."""

import time
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from benchmarks.jobs import job_for
from benchmarks.measure import chosen_size, in_fresh_process, print_table, timed, verdict
from optimisation.monitor import Monitor
from optimisation.plant.kinetic import a131, search
from optimisation.plant.kinetic.evaluate import Assessment, verified
from optimisation.plant.kinetic.problem import KineticProblem
from optimisation.plant.kinetic.running import MEASURES, compile_simulation
from simulation.plant import layout as at
from simulation.plant.steady_plant import SteadyPlant, steady_plant
from study.core.planner import ExampleData
from study.core.state import State
from study.examples import build_example, state_of
from study.planners.plant.examples import build_bsm2, seasons_of
from study.planners.plant.kinetic.case import build_kinetic_case

MOST_SHARE, MOST_MG_L, SPEED_UP, LONGEST_S, MOST_MB = 0.05, 0.3, 10, 30, 1000
COMPARED = ("ammonia", "nitrate", "tss")
BSM2 = "BSM2's influent"
BSM2_OWN_M3 = (900, 12_000, 6000, 3400)
CASES = {
    "full": ("valley", BSM2, "2,000 PE", "500,000 PE"),
    "quick": ("valley", "2,000 PE"),
    "smoke": ("one period",),
}


class Designed(NamedTuple):
    problem: KineticProblem
    best: Assessment
    seconds: float
    longest_silence_s: float
    """Between two looks at whether to stop, which is how long Cancel can take."""


class _Stopwatch(Monitor):
    def __init__(self) -> None:
        super().__init__()
        self.looks = [time.perf_counter()]

    def should_stop(self) -> bool:
        self.looks.append(time.perf_counter())
        return False


def state_for(case: str) -> State:
    if case == "valley":
        return build_example(case)
    one_train = {"plant.primary": "with", "plant.reactor": "mle", "plant.digester": "aerobic"}
    settings, rows = {
        BSM2: ({}, build_bsm2().layers["influent"]),
        "2,000 PE": ({}, seasons_of(2000)),
        "500,000 PE": ({"plant.standard": "eu-1991-100k"}, seasons_of(500_000)),
        "one period": (one_train, seasons_of(20_000)[:1]),
    }[case]
    return state_of(ExampleData(settings, {"influent": rows}))


def design(case: str) -> Designed:
    problem = build_kinetic_case(job_for(state_for(case), "plant", "kinetic")).problem
    # The peer's plant has neither carbon dosing nor reject water treatment.
    trains = tuple(train for train in problem.trains if not train.treats_reject)
    problem = replace(problem, trains=trains, rules=replace(problem.rules, most_carbon=0.0))
    compile_simulation()
    monitor = _Stopwatch()
    found = search.solve(problem, monitor).best
    assert found is not None, f"No design for {case}."
    best = verified(problem, found)
    return Designed(problem, best, monitor.seconds, float(np.diff(monitor.looks).max()))


def nearby(state: SteadyPlant) -> SteadyPlant:
    """The same plant with 5% more sewage."""
    return steady_plant(state.plant, state.reactor, 1.05 * state.streams[at.INFLUENT], state)


def compare(case: str, designed: Designed) -> tuple[list[str], bool, float]:
    """A row of the table, whether every period agrees, and the speed-up."""
    from benchmarks.plant_peer import PeerPlant

    # Backwards, since BSM2's strongest day comes first, and is too far from the peer's start to be found.
    periods, differences, allowed = designed.best.operated.periods[::-1], [], []
    peer = PeerPlant(periods[0])
    for state in periods:
        theirs = peer.settle_as(state)
        ours = {name: state.mg_l(at.EFFLUENT, MEASURES[name]) for name in COMPARED} | {
            "mlss": state.mlss_mg_l
        }
        differences.append([abs(ours[name] - theirs[name]) for name in ours])
        allowed.append([max(MOST_SHARE * theirs[name], MOST_MG_L) for name in ours])
    ours_s = max(timed(partial(nearby, state), repeats=3)[1] for state in periods)
    peer_s = timed(partial(peer.lsoda_towards, nearby(periods[-1])))[1]
    widest, speed_up = (f"{difference:.3f}" for difference in np.max(differences, axis=0)), peer_s / ours_s
    row = [case, *widest, f"{1000 * ours_s:.2f}", f"{1000 * peer_s:.0f}", f"{speed_up:.0f}"]
    return row, bool(np.less_equal(differences, allowed).all()), speed_up


def print_designs(designs: dict[str, tuple[Designed, float]]) -> None:
    rows = []
    for case, ((problem, best, seconds, _), memory_mb) in designs.items():
        train = best.design.train
        units = f"{'primary, ' * train.primary}{train.reactor}, {train.digester}"
        per_pe = sum(best.costs.investment.values()) / problem.sewage.population_equivalent
        rows.append((case, len(problem.sewage), units, f"{per_pe:.0f}", f"{seconds:.1f}", f"{memory_mb:.0f}"))
    print_table("Designs", ("Case", "Periods", "Train", "Investment (€/PE)", "Time (s)", "MB"), rows)


def print_beside_bsm2(designed: Designed) -> None:
    problem, found = designed.problem, designed.best.design
    plants = {"kinetic": found, "A 131": a131.size(problem, found.train)}
    plants["A 131, at kinetic's MLSS"] = a131.size(problem, found.train, found.mlss_mg_l)
    mean = replace(problem.sewage.only([0]), **_mean_day(problem))
    plants["A 131, on the mean day"] = a131.size(replace(problem, sewage=mean), found.train)
    rows: list[tuple[object, ...]] = [("BSM2's own", *BSM2_OWN_M3, "", 0.75)]
    for name, plant in plants.items():
        sizes = (
            plant.primary_m3,
            plant.reactor_m3,
            4 * plant.secondary_m2,
            plant.digester_m3,
            plant.mlss_mg_l,
        )
        rows.append((name, *map(round, sizes), f"{plant.aerated_share:.2f}"))
    print_table(
        "For BSM2's influent, m³",
        ("", "Primary", "Reactor", "Secondary", "Digester", "MLSS", "Aerated"),
        rows,
    )


def _mean_day(problem: KineticProblem) -> dict[str, np.ndarray]:
    return {name: (problem.sewage.weights @ values)[None] for name, values in vars(problem.sewage).items()}


def main() -> None:
    size = chosen_size(__doc__, "the valley and the smallest plant")
    designs = {case: in_fresh_process(design, case) for case in CASES[size]}
    print_designs(designs)
    periods = [state for designed, _ in designs.values() for state in designed.best.operated.periods]
    imbalance = max(abs(share) for state in periods for share in state.imbalances())
    targets = [("COD and nitrogen balance to 0.5%", f"{imbalance:.5%}", imbalance < 0.005)]
    if BSM2 in designs:
        (_, _, seconds, silence_s), memory_mb = designs[BSM2]
        print_beside_bsm2(designs[BSM2][0])
        targets += [
            ("Twelve periods within 30 s", f"{seconds:.1f} s", seconds < LONGEST_S),
            ("and 1 GB", f"{memory_mb:.0f} MB", memory_mb < MOST_MB),
            ("Cancel is heard within a second", f"{silence_s:.2f} s", silence_s < 1),
        ]
    if find_spec("bsm2_python") is None:
        print("The comparison is skipped: it needs bsm2-python, which the extra `peers` installs.")
    else:
        rows, agree, speed_ups = zip(
            *(compare(case, each) for case, (each, _) in designs.items()), strict=True
        )
        columns = (
            "Case",
            "Ammonia",
            "Nitrate",
            "TSS",
            "MLSS",
            "Ours, at most (ms)",
            "LSODA (ms)",
            "Speed-up",
        )
        print_table(
            "Widest difference from bsm2-python (mg/L), and a steady state from a nearby one", columns, rows
        )
        targets += [
            ("Within 5% or 0.3 mg/L of bsm2-python", f"{sum(agree)} of {len(agree)} plants", all(agree)),
            (
                "At least 10 times faster than LSODA",
                f"{min(speed_ups):.0f} times",
                min(speed_ups) >= SPEED_UP,
            ),
        ]
    print_table("Targets", ("Target", "Measured", ""), [(*texts, verdict(met)) for *texts, met in targets])


if __name__ == "__main__":
    main()
