"""Set Outfall up in `.venv` and run it. Needs only Python 3.11 or later.

python3 installers/launch.py            open the solved valley example
python3 installers/launch.py --test     run the tests; further arguments go to pytest
python3 installers/launch.py ARGS…      run `outfall ARGS…`
"""

# This lets an older Python read far enough to say that it is too old.
from __future__ import annotations

import hashlib
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = ENVIRONMENT / "unfinished"
OLDEST_PYTHON, TESTED_PYTHONS = (3, 11), "3.11 to 3.15"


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
    # One that another Python began, and could not finish, would go on using that Python.
    afresh = ["--clear"] if UNFINISHED.exists() else []
    is_ours = bool(afresh) or not ENVIRONMENT.exists()
    if subprocess.call([sys.executable, "-m", "venv", *afresh, str(ENVIRONMENT)], stdout=sys.stderr):
        sys.exit("Python could not make .venv. On Debian or Ubuntu: sudo apt-get install python3-venv")
    if is_ours:
        UNFINISHED.touch()


def install(target: str) -> None:
    """Install once, and again whenever the dependencies change."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("installed-app" if target == "." else "installed-dev")
    if any(each.exists() and each.read_text() == wanted for each in (stamp, ENVIRONMENT / "installed-dev")):
        return
    tell("Installing Outfall and its libraries. This takes a few minutes, once.")
    failure = install_wheels(PYTHON, "--editable", target, "--constraint", "constraints.txt")
    if failure and not is_offline(failure):
        tell(f"{explained(failure, 'tested version')} Trying the newest that suit this Python.")
        failure = install_wheels(PYTHON, "--editable", target)
    if failure:
        advice = "" if is_offline(failure) else f" Outfall is tested on Python {TESTED_PYTHONS}."
        sys.exit(f"{failure}\n{explained(failure, 'version')}{advice}")
    stamp.write_text(wanted)
    UNFINISHED.unlink(missing_ok=True)


def install_wheels(python: Path, *arguments: str) -> str:
    """Run pip, and return what it said if it failed."""
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Building a library from source takes minutes and a compiler. The font has no wheel, and needs neither.
    pip += ["--only-binary", ":all:", "--no-binary", "font-roboto", *arguments]
    done = subprocess.run(pip, cwd=ROOT, capture_output=True, text=True, errors="replace", check=False)
    return (done.stderr.strip() or "pip failed.") if done.returncode else ""


def is_offline(failure: str) -> bool:
    """pip says that no version exists when it cannot reach the index, but first that it is retrying."""
    return "Retrying (Retry(total=0" in failure or "Could not fetch URL" in failure


def explained(failure: str, noun: str) -> str:
    if is_offline(failure):
        return "pip cannot reach its index of packages. Check the network and any proxy, and try again."
    if lacking := re.search(r"No matching distribution found for ([\w.-]+)", failure):
        system = f"Python {platform.python_version()} on {platform.system()} ({platform.machine()})"
        return f"No {noun} of {lacking[1]} has a wheel for {system}."
    return f"pip could not install a {noun} of every library."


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
