"""Set Outfall up in `.venv` and run it. Needs only Python 3.11 or later.

python3 installers/launch.py            open the solved valley example
python3 installers/launch.py --test     run the tests; further arguments go to pytest
python3 installers/launch.py ARGS…      run `outfall ARGS…`
"""

# This lets an older Python read far enough to say that it is too old.
from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(f"Outfall needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["--test"]
    make_environment()
    install(".[dev]" if testing else ".")
    if testing:
        os.chdir(ROOT)
        return hand_over(["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]])
    return hand_over([str(ROOT / "main.py"), *(arguments or ["demo"])])


def make_environment() -> None:
    if PYTHON.exists() and any(ENVIRONMENT.glob("installed-*")):
        return
    tell(f"Making {ENVIRONMENT}.")
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)], stdout=sys.stderr):
        sys.exit("Python could not make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv")


def install(target: str) -> None:
    """Install once, and again whenever the dependencies change."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("installed-app" if target == "." else "installed-dev")
    if any(each.exists() and each.read_text() == wanted for each in (stamp, ENVIRONMENT / "installed-dev")):
        return
    tell("Installing Outfall and its libraries. This takes a few minutes, once.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Building a library from source takes minutes and a compiler. The font has no wheel, and needs neither.
    pip += ["--only-binary", ":all:", "--no-binary", "font-roboto", "--editable", target]
    if subprocess.call([*pip, "--constraint", "constraints.txt"], cwd=ROOT, stdout=sys.stderr):
        tell("The tested versions could not be installed here. Trying the newest that suit this Python.")
        if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
            sys.exit(
                "The libraries could not be installed. Either the network is down, or one has no wheel for "
                f"Python {sys.version.split()[0]} on this system. See pip's message above."
            )
    stamp.write_text(wanted)


def hand_over(arguments: list[str]) -> int:
    command = [str(PYTHON), *arguments]
    if os.name == "posix":
        # Replacing this process lets Ctrl+C and the exit code pass straight through.
        os.execv(command[0], command)
    return subprocess.call(command)


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
