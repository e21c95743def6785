"""From public files to a report, by the three commands that a user types: `python -m benchmarks.region`."""

import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import chosen_size, print_table, shared_file, verdict
from outfall import Study

_MOST_S, _MOST_MB, _POLL_S = 300, 2000, 0.1
_CASES = {
    "Andorra": ("andorra.osm.pbf", "N42E001.hgt.zip"),
    "Malta": ("malta.osm.pbf", None),
    "Monaco": ("monaco.osm.gz", None),
}


def main() -> None:
    size = chosen_size(__doc__, "Malta alone")
    names = {"full": ("Andorra", "Malta"), "quick": ("Malta",), "smoke": ("Monaco",)}[size]
    rows = [_measure(name, is_compiled=True) for name in names]
    rows += [_measure(names[0], is_compiled=False)] if size == "full" else []
    columns = ("", "start", "region", "report", "In all", "Memory", "5 min and 2 GB", "Design over law")
    print_table("Each command from its launch, with the memory of its workers", columns, rows)


def _measure(name: str, is_compiled: bool) -> tuple[str, ...]:
    extract, terrain = (each and shared_file(f"data/osm/{each}") for each in _CASES[name])
    with tempfile.TemporaryDirectory() as folder:
        study, fresh_cache = Path(folder, "study.gpkg"), {} if is_compiled else {"NUMBA_CACHE_DIR": folder}
        commands = (
            ("start", study, extract, *(("--terrain", terrain) if terrain else ())),
            ("region", study),
            ("export", study, Path(folder, "report.pdf"), "--report"),
        )
        seconds, peaks_mb = zip(*(run_command(words, fresh_cache) for words in commands), strict=True)
        ratio = _design_over_law(Study(study))
    return (
        name + ", compiling" * (not is_compiled),
        *(f"{each:.0f} s" for each in (*seconds, sum(seconds))),
        f"{max(peaks_mb):,.0f} MB",
        verdict(sum(seconds) < _MOST_S and max(peaks_mb) < _MOST_MB),
        "" if ratio is None else f"{ratio:.2f}",
    )


def _design_over_law(study: Study) -> float | None:
    """The designed plant's yearly cost over that which the sewer plan gives it."""
    sewers, design = study.latest_plan("sewers"), study.latest_plan("plant")
    if not (sewers and design and design.objective):
        return None
    return design.objective / max(float(row["cost_per_year"]) for row in sewers.tables["built_plants"])


def run_command(words: tuple[object, ...], environment: dict[str, str]) -> tuple[float, float]:
    """The seconds that a command takes, and the most MB that its processes hold at once."""
    command, began, peak_mb = [sys.executable, "-m", "main", *map(str, words)], time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment)
        while process.poll() is None:
            peak_mb = max(_resident_mb(process.pid), peak_mb)
            time.sleep(_POLL_S)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read())
    return time.perf_counter() - began, peak_mb


def _resident_mb(pid: int) -> float:
    """With its descendants, and shared pages counted in each. NaN where there is no /proc."""
    if sys.platform != "linux":
        return math.nan
    with suppress(OSError):  # It may end at any moment.
        own_mb = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        threads = Path(f"/proc/{pid}/task").glob("*/children")
        return own_mb + sum(_resident_mb(int(each)) for path in threads for each in path.read_text().split())
    return 0.0


if __name__ == "__main__":
    main()
