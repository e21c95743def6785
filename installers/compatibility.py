"""Run the self-test on the oldest and the newest Python, and with the lowest versions of the libraries.

    python3 -m installers.compatibility OLDEST_PYTHON NEWEST_PYTHON

Each check installs Outfall into a temporary environment of its own. They take about ten minutes in all.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

from installers.launch import ENVIRONMENT, PYTHON, ROOT, install_wheels

CHECKS = ("oldest", "newest", "lowest")


def lowest_versions() -> list[str]:
    """Return each requirement, pinned to the lowest version that it allows."""
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    return [re.sub(r">=([\d.]+)[^;]*", r"==\1", each, count=1) for each in requirements]


def passes_selftest(base_python: str, versions: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([base_python, "-m", "venv", folder], check=True)
        python = Path(folder) / PYTHON.relative_to(ENVIRONMENT)
        if failure := install_wheels(python, "--editable", ".", *versions):
            print(failure)
            return False
        # Code that one numba has compiled is of no use to another, and must not replace the checkout's.
        own = {"NUMBA_CACHE_DIR": str(Path(folder, "numba")), "QT_QPA_PLATFORM": "offscreen"}
        return subprocess.call([python, "main.py", "selftest"], cwd=ROOT, env=os.environ | own) == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("oldest", help="such as python3.11")
    parser.add_argument("newest", help="such as python3.15")
    parser.add_argument("--only", choices=CHECKS)
    given, tested = parser.parse_args(), ["--constraint", "constraints.txt"]
    setups = ((given.oldest, tested), (given.newest, tested), (given.oldest, lowest_versions()))
    failed = False
    for name, (python, versions) in zip(CHECKS, setups, strict=True):
        if given.only in (None, name):
            started, passed = time.perf_counter(), passes_selftest(python, versions)
            print(
                f"{name}: {'passed' if passed else 'FAILED'} in {time.perf_counter() - started:.0f} s",
                flush=True,
            )
            failed |= not passed
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
