"""The sewer planner against its targets: `python -m benchmarks.sewers [--quick | --smoke]`."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.jobs import job_for
from benchmarks.measure import SHARED, chosen_size, in_fresh_process, print_table, timed, verdict
from optimisation.monitor import Monitor
from optimisation.sewers.annealing import AnnealingOptions, solve
from optimisation.sewers.evaluate import evaluate
from optimisation.sewers.network import build_network
from optimisation.sewers.problem import Goal, SewerProblem
from optimisation.sewers.search import ScoredPlan, anneal
from optimisation.sewers.starts import nearest_plant_plan
from optimisation.sewers.tariff import build_tariff
from resources.valley.region import make_region
from study.core.runs import Run
from study.document import Study
from study.examples import state_of
from study.export import export_data
from study.planners.haulage.roads import invented_map
from study.planners.sewers import una, valley
from study.planners.sewers.problem import build_case
from study.storage.file import StudyFile
from study.tools import stored_format

Line = tuple[str, str, str, str, str]
_CASES = (
    ("Cheapest", "", Goal(), "paper: 7 s"),
    ("DO at least 7", "DO 7", Goal(standard_mg_l=una.STANDARD_MG_L), "paper: 16 min"),
    ("Budget", "Budget", Goal(most_oxygen=True, budget=una.BUDGET), "paper: 9 min"),
)
_COLUMNS = ("Measure", "Result", "Beside", "Target", "")
_STANDARD_MG_L = 6.0
_UNA_TARGETS = {"": (0.005, 3), "DO 7": (0.085, 8)}
"""The gap and the seconds, by scenario."""
_SIZES = {"full": (3, (100, 400), 1.0), "quick": (2, (100,), 1.0), "smoke": (1, (8,), 0.1)}
"""Seeds, towns of the large cases, and effort."""


def main() -> None:
    size = chosen_size(__doc__)
    seeds, sizes, effort = _SIZES[size]
    problem = build_case(job_for(state_of(una.build()), "sewers")).problem
    solve(problem, AnnealingOptions(effort=0.01, bound_seconds=0.5), Monitor(), _CASES[1][2])  # Compiles.
    lines = [
        *_una_cases(_CASES[:1] if size == "smoke" else _CASES, effort),
        *_seeds(problem, seeds, effort),
        _moves(problem),
    ]
    print_table("Sewers: Una", _COLUMNS, lines)
    if size != "smoke" and (SHARED / "cases/andorra").is_dir():
        print_table("Sewers: Andorra", _COLUMNS, _andorra())
    print_table(
        "Sewers: invented valleys", _COLUMNS, [line for towns in sizes for line in _large(towns, effort)]
    )


def _gap(run: Run) -> float:
    return float(1 - (run.summary["cost_bound"] or 0) / run.summary["cost"])


def _describe(run: Run) -> str:
    return f"{run.summary['cost'] / 1e6:.1f} M, DO {run.summary['min_do_mg_l']:.2f}, gap {_gap(run):.2%}"


def _una_cases(cases: Sequence[tuple[str, str, Goal, str]], effort: float) -> list[Line]:
    lines = []
    with TemporaryDirectory() as folder:
        study = Study.create(Path(folder, "una.gpkg"), "una")
        study.set({"sewers.effort": effort})
        for name, scenario, _, paper in cases:
            run, seconds = timed(partial(study.solve, "sewers", scenario=scenario))
            target, met = "", ""
            if scenario in _UNA_TARGETS:
                gap, most_s = _UNA_TARGETS[scenario]
                target, met = f"{gap:.1%} in {most_s} s", verdict(_gap(run) <= gap and seconds <= most_s)
            lines.append((name, f"{seconds:.1f} s; {_describe(run)}", paper, target, met))
    return lines


def _andorra() -> list[Line]:
    """From the raw files, with default settings; then routed by EPA SWMM."""
    from swmm.toolkit import solver

    with TemporaryDirectory() as folder:
        study = Study.create(Path(folder, "andorra.gpkg"))

        def plan() -> Run:
            study.import_roads(SHARED / "data/osm/andorra.osm.pbf")
            study.import_file("towns", SHARED / "cases/andorra/towns.csv")
            study.use_tool("propose-region", {"raster": SHARED / "data/osm/N42E001.hgt.zip"})
            return study.solve("sewers")

        run, seconds = timed(plan)
        model, report, results = (Path(folder, f"plan.{suffix}") for suffix in ("inp", "rpt", "out"))
        export_data(run, model)
        solver.swmm_run(str(model), str(report), str(results))
        is_dry = "No nodes were flooded" in report.read_text()
    stations, mwh = run.summary["pump_stations"], run.summary["pumping_kwh_per_year"] / 1000
    return [
        ("Raw files to plan", f"{seconds:.0f} s; {_describe(run)}", "", "60 s", verdict(seconds <= 60)),
        (
            "Pumping",
            f"{stations} stations, {mwh:.0f} MWh",
            "straight links: 48, 2,706",
            "8, 300",
            verdict(stations <= 8 and mwh <= 300),
        ),
        ("SWMM", "no flooding" if is_dry else "floods", "", "no flooding", verdict(is_dry)),
    ]


def _seeds(problem: SewerProblem, count: int, effort: float) -> list[Line]:
    lines = []
    for name, _, goal, _ in _CASES:
        results = [
            solve(problem, AnnealingOptions(seed, effort=effort, bound_seconds=0), Monitor(), goal)
            for seed in range(count)
        ]
        plans = [evaluate(problem, result.plan) for result in results]
        values = [plan.min_do_mg_l if goal.most_oxygen else plan.cost / 1e6 for plan in plans]
        spread = max(values) / min(values) - 1
        met = spread <= 0.01 and all(plan.meets(goal) for plan in plans)
        span = f"{min(values):.3f} to {max(values):.3f} {'mg/L' if goal.most_oxygen else 'M'}"
        lines.append((f"{count} seeds: {name}", f"within {spread:.2%}", span, "1%", verdict(met)))
    return lines


def _moves(problem: SewerProblem) -> Line:
    """Moves that would close a loop are dropped unpriced, as they are in a real search."""
    with ThreadPoolExecutor() as pool:
        net = build_network(problem, build_tariff(problem, pool, lambda: False))
    start, goal, moves = ScoredPlan.of(net, nearest_plant_plan(problem)), _CASES[1][2], 400_000
    found, seconds = timed(
        lambda: anneal(
            net, goal, start, goal.standard_mg_l, moves, 0.6, np.random.default_rng(0), lambda *_: True
        ),
        2,
    )
    _, plain_s = timed(lambda: evaluate(problem, found.plan), 3)
    _, dry_s = timed(lambda: evaluate(replace(problem, rivers=()), found.plan), 3)
    ratio = plain_s / (seconds / moves)
    beside = f"plain: {plain_s * 1e3:.0f} ms, {dry_s * 1e3:.0f} without river"
    return (
        "One move",
        f"{seconds / moves * 1e6:.2f} µs, {ratio:,.0f} times faster",
        beside,
        "200",
        verdict(ratio >= 200),
    )


def _large(towns: int, effort: float) -> list[Line]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "large.gpkg")
        (seconds, links), peak_mb = in_fresh_process(
            make_valley, path, towns, {"sewers.do_min_mg_l": _STANDARD_MG_L}
        )
        lines = [
            (f"{towns} towns: corridors", f"{seconds:.0f} s, {peak_mb:.0f} MB", f"{links} links", "", "")
        ]
        (seconds, gap, described), peak_mb = in_fresh_process(_solve_valley, path, effort)
    target, met = (
        ("2%", gap <= 0.02)
        if towns <= 100
        else ("10% in 120 s, 1000 MB", gap <= 0.1 and seconds <= 120 and peak_mb <= 1000)
    )
    return [
        *lines,
        (f"{towns} towns: plan", f"{seconds:.0f} s, {peak_mb:.0f} MB; {described}", "", target, verdict(met)),
    ]


def make_valley(path: Path, towns: int, settings: Mapping[str, float]) -> tuple[float, int]:
    """Save a valley with a site for each town and no works. Return its links' seconds and their number."""
    side_km = (40 * towns) ** 0.5
    region = make_region(7, (1.5 * side_km, side_km), towns)
    invented_map(region)
    data, seconds = timed(lambda: valley.build(region))
    layers = {
        **data.layers,
        "existing_plants": [],
        "towns": [{**row, "drains_to": None} for row in data.layers["towns"]],
    }
    settings = {**data.settings, "sewers.headwater_m3_s": towns / 50, "sewers.discount_rate": 4, **settings}
    StudyFile(path, stored_format()).create(state_of(replace(data, settings=settings, layers=layers)))
    return seconds, len(data.layers["sewer_links"])


def _solve_valley(path: Path, effort: float) -> tuple[float, float, str]:
    study = Study(path)
    study.set({"sewers.effort": effort})
    run, seconds = timed(lambda: study.solve("sewers"))
    better = sum(plant["level"] != "secondary" for plant in run.summary["plants"])
    return (
        seconds,
        _gap(run),
        f"{_describe(run)}; {better} of {len(run.summary['plants'])} plants above secondary",
    )


if __name__ == "__main__":
    main()
