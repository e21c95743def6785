"""Sewers within `region`: `python -m benchmarks.sewers_region [--baseline FOLDER] [--quick | --smoke]`."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import add_sizes, print_table, shared_file, verdict
from benchmarks.region import run_command
from benchmarks.sewers import make_valley

_HERE = Path(__file__).resolve().parent
_BAYREUTH = ("north-bayreuth.osm.gz", "N49E011.hgt.zip", "N50E011.hgt.zip")
_LEAST_SPEED_UP, _MOST_S, _MOST_MB = 2, 300, 2000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, help="a checkout of an earlier release, to time beside this")
    add_sizes(parser, "North Bayreuth alone")
    given = parser.parse_args()
    lines = [] if given.size == "smoke" else _bayreuth(given.baseline)
    lines += [] if given.size == "quick" else [_valley(4 if given.size == "smoke" else 600)]
    print_table("Sewers within the region", ("Measure", "Result", "Target", ""), lines)


def _bayreuth(baseline: Path | None) -> list[tuple[str, ...]]:
    trees = {"North Bayreuth": _HERE.parent} | ({"The same, at the baseline": baseline} if baseline else {})
    steps = {name: _sewer_steps(tree) for name, tree in trees.items()}
    lines: list[tuple[str, ...]] = [
        (name, "; ".join(f"{step} {seconds:.1f} s" for step, seconds in own.items()), "", "")
        for name, own in steps.items()
    ]
    if baseline:
        now, before = (sum(own.values()) for own in steps.values())
        target = f"{_LEAST_SPEED_UP} times"
        lines.append(
            ("Faster", f"{before / now:.1f} times", target, verdict(before >= _LEAST_SPEED_UP * now))
        )
    return lines


def _sewer_steps(tree: Path) -> dict[str, float]:
    files = [shared_file(f"data/osm/{name}") for name in _BAYREUTH]
    with TemporaryDirectory() as folder:
        command = [sys.executable, _HERE / "steps/sewers.py", Path(folder, "study.gpkg"), *files]
        environment = os.environ | {"PYTHONPATH": str(tree.resolve())}
        done = subprocess.run(
            list(map(str, command)), cwd=tree, env=environment, stdout=subprocess.PIPE, check=True
        )
    return dict(json.loads(done.stdout))


def _valley(towns: int) -> tuple[str, ...]:
    """Plan the sewers, design the plants, and try each plan on 100 samples, as a started study does."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "valley.gpkg")
        make_valley(path, towns, {"study.region_samples": 100 if towns > 100 else 10})
        seconds, peak_mb = run_command(("region", path), {})
    met = verdict(seconds < _MOST_S and peak_mb < _MOST_MB)
    return (
        f"{towns} invented towns",
        f"{seconds:.0f} s, {peak_mb:,.0f} MB",
        f"{_MOST_S} s, {_MOST_MB:,} MB",
        met,
    )


if __name__ == "__main__":
    main()
