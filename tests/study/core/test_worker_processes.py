"""Worker processes stop with Ctrl+C, end with their parent, and keep to one thread each."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from outfall import Control
from study.core.parallel import WorkerParameters, Workers

COMMAND = """
import sys, time
import loky.backend.fork_exec as starting
from cli.output import with_progress
from study.core.parallel import WorkerParameters, Workers

def fork_exec(*arguments, real=starting.fork_exec, **options):
    pid = real(*arguments, **options)
    if "--process-name" in arguments[0]:
        print("starting", flush=True)
    return pid

def nap(shared, item, control):
    print("working", flush=True)
    time.sleep(600)

def work(control):
    with Workers(bytes(5_000_000), control, WorkerParameters({"workers": 2, "scheduler": None})) as workers:
        return list(workers.run(nap, [1, 2], "naps"))

starting.fork_exec = fork_exec
sys.exit(len(with_progress(work)))
"""
PATIENCE_S = 60


@pytest.fixture
def command(tmp_path):
    if os.name != "posix":
        pytest.skip("uses POSIX signals")
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        bufsize=0,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        yield process
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def wait_for(process, word):
    while select.select([process.stdout], [], [], PATIENCE_S)[0] and (line := process.stdout.readline()):
        if word in line:
            return
    pytest.fail(f"the command never said {word}")


@pytest.mark.parametrize("moment", [b"starting", b"working"])
def test_ctrl_c_ends_the_command_quietly(command, moment, tmp_path):
    wait_for(command, moment)
    os.killpg(command.pid, signal.SIGINT)
    errors = command.communicate(timeout=PATIENCE_S)[1]
    assert (command.returncode, b"Traceback" in errors, list(tmp_path.iterdir())) == (0, False, [])


def test_workers_end_when_their_parent_is_killed(command):
    wait_for(command, b"working")
    command.kill()
    # The workers hold the same pipes, which close only when the last of them has ended.
    command.communicate(timeout=PATIENCE_S)
    assert command.returncode == -signal.SIGKILL


def thread_counts(where):
    def count(*_):
        import numpy  # noqa: F401
        import threadpoolctl

        return {
            os.environ["OMP_NUM_THREADS"],
            *(str(p["num_threads"]) for p in threadpoolctl.threadpool_info()),
        }

    with Workers(None, Control(), WorkerParameters({"workers": None, "scheduler": None} | where)) as workers:
        return [counts for _, counts in workers.run(count, [1], "counts")]


def test_a_bundles_workers_keep_to_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setattr("study.core.parallel._IS_BUNDLE", True)
    assert thread_counts({"workers": 2}) == [{"1"}]


def test_a_clusters_workers_keep_to_one_thread():
    distributed = pytest.importorskip("distributed")
    many = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None, env=many) as cluster:
        assert thread_counts({"scheduler": cluster.scheduler_address}) == [{"1"}]
