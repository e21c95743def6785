"""Many solves of one kind: in this process, in local worker processes, or on a Dask cluster.

Samples, sweeps, comparisons and the policy study all run through `Workers`.
"""

import functools
import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError as CancelledFutureError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

from optimisation.threads import core_count
from study.core.errors import CancelledError, InputError
from study.core.files import scratch_folder
from study.core.jobs import Control
from study.core.settings import Settings, integer, text

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Work = Callable[[Any, Any, Control], Any]
Submit = Callable[[Work, Sequence[Any]], Any]
"""Starts a batch of items, and returns a future of their results."""

_WORTH_WORKERS_S = 8.0
"""Starting workers takes a second or two, so less work than this is done here."""
_TRIAL_S, _POLL_S, _CONNECT_S = 0.5, 0.02, 4.0
_BATCHES_A_WORKER = 25
_IS_BUNDLE = hasattr(sys, "frozen")
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""A worker has one core, and idle BLAS threads spin on the others'."""
_shared: Any = None
"""In a local worker: what all its items need."""


class WorkerParameters(Settings):
    workers = integer(
        "Workers",
        "",
        "Local processes. Blank takes a core each, if the work is long.",
        minimum=1,
        maximum=256,
    )
    scheduler = text("Dask scheduler", "The address of a cluster that you trust, such as `tcp://host:8786`.")


class Workers(ExitStack, Generic[Shared]):
    """Use it in a `with`. Processes are started only once they are needed, and serve every later `run`."""

    def __init__(self, shared: Shared, control: Control, where: WorkerParameters) -> None:
        """`shared` is what every item needs. It is sent once to each worker."""
        super().__init__()
        self._shared, self._control, self._where = shared, control, where
        self._pool: tuple[Submit, int] | None = None

    def run(
        self, work: Callable[[Shared, Item, Control], Result], items: Sequence[Item], noun: str
    ) -> Iterator[tuple[int, Result]]:
        """Yield each item's position and result, in order. After a cancel, only those that were done.

        Args:
            work: A function of a module, whose result depends on its first two arguments alone.
            noun: What the items are called in the progress, such as "samples".
        """
        done, trial_began, control = 0, math.inf, self._control
        while done < len(items) and not control.cancelled:
            if self._is_for_workers(len(items) - done, done - 1, time.perf_counter() - trial_began):
                yield from self._run_elsewhere(work, items, done, noun)
                return
            control.report(f"{done:,} of {len(items):,} {noun}", done / len(items))
            try:
                result = work(self._shared, items[done], _Nested(control))
            except CancelledError:
                return
            yield done, result
            done += 1
            # The first may have waited for numba, so the others are the ones to time.
            trial_began = min(trial_began, time.perf_counter())

    def _is_for_workers(self, left: int, timed: int, seconds: float) -> bool:
        if self._pool or self._where.scheduler or self._where.workers:
            return bool(self._pool or self._where.scheduler or self._where.workers != 1)
        return (
            core_count() > 1
            and left > 1
            and seconds > _TRIAL_S
            and left * seconds > _WORTH_WORKERS_S * timed > 0
        )

    def _run_elsewhere(
        self, work: Work, items: Sequence[Any], first: int, noun: str
    ) -> Iterator[tuple[int, Any]]:
        control, where = self._control, self._where
        if self._pool is None:
            import cloudpickle

            control.report("Starting the workers", first / len(items))
            packed, count = cloudpickle.dumps(self._shared), where.workers or core_count()
            self._pool = self.enter_context(
                _cluster(where.scheduler, packed) if where.scheduler else _processes(count, packed)
            )
        submit, workers = self._pool
        size = math.ceil((len(items) - first) / (_BATCHES_A_WORKER * workers))
        futures = {
            start: submit(work, items[start : start + size]) for start in range(first, len(items), size)
        }
        for start, future in futures.items():
            while not (future.done() or control.cancelled):
                done = min(first + size * sum(each.done() for each in futures.values()), len(items))
                control.report(f"{done:,} of {len(items):,} {noun}", done / len(items))
                time.sleep(_POLL_S)
            # On Windows, Ctrl+C also ends the workers that are still starting, and their items fail.
            if future.done() and not (control.cancelled and future.exception()):
                yield from enumerate(future.result(), start)


class _Nested(Control):
    """One item's own clock and progress, which stops with the whole."""

    def __init__(self, whole: Control) -> None:
        super().__init__()
        self._whole = whole

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled


@contextmanager
def _processes(count: int, packed: bytes) -> Iterator[tuple[Submit, int]]:
    """loky's, which unlike the standard library's do not run the user's script again as they start."""
    import loky

    # A bundle has no interpreter to start, and PyInstaller knows only the standard library's way round that.
    context = multiprocessing.get_context("spawn") if _IS_BUNDLE else None
    lifeline, held_end = multiprocessing.Pipe(duplex=False)
    with scratch_folder() as folder, lifeline, held_end:
        # Were it sent with the start of a worker, one that died before reading it would hang this process.
        (shared := folder / "shared.pickle").write_bytes(packed)
        pool = loky.ProcessPoolExecutor(
            count, context=context, initializer=_start_worker, initargs=(shared, lifeline), env=_ONE_THREAD
        )

        def submit(work: Work, items: Sequence[Any]) -> Any:
            with _interrupts_held():  # It is here that the processes are started.
                return pool.submit(_run_on_kept, work, items)

        try:
            yield submit, count
        except loky.BrokenProcessPool:
            raise InputError(
                "A worker process was ended, perhaps for want of memory. Try again with workers=1."
            ) from None
        finally:
            pool.shutdown(wait=True, kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl+C back from this thread. Processes that it starts meanwhile inherit that."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Its start lets the signal through again, so it comes first.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _cluster(address: str, packed: bytes) -> Iterator[tuple[Submit, int]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with `pip install ".[cluster]"`.') from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one, or leave scheduler blank."
        ) from None
    with client:
        if not (workers := len(client.nthreads())):
            raise InputError(
                f"The Dask scheduler at {address} has no workers. Start some with `dask worker`."
            )
        # As a task, and not scattered, so that the cluster can make it again if its workers die.
        shared = client.submit(pickle.loads, packed)
        try:
            yield functools.partial(client.submit, _run_batch, shared, pure=False), workers
        except (KilledWorker, CancelledFutureError, OSError) as error:
            raise InputError(f"The cluster at {address} failed: {error}") from None


def _start_worker(shared: Path, lifeline: Any) -> None:
    """Ctrl+C reaches every process of a command, but it is for the parent to decide what stops."""
    global _shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, args=(lifeline,), daemon=True).start()
    _keep_to_one_thread()
    _shared = pickle.loads(shared.read_bytes())


def _exit_with_parent(lifeline: Any) -> None:
    """Nothing is ever sent on the lifeline. It closes when the parent ends, even by a kill."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(1)


@functools.cache
def _keep_to_one_thread() -> None:
    """The variables reach the libraries that are loaded later, and threadpoolctl those loaded already."""
    from threadpoolctl import threadpool_limits

    from optimisation.highs import keep_to_one_thread

    os.environ.update(_ONE_THREAD)
    threadpool_limits(1)
    keep_to_one_thread()


def _run_on_kept(work: Work, items: Sequence[Any]) -> list[Any]:
    return _run_batch(_shared, work, items)


def _run_batch(shared: Any, work: Work, items: Sequence[Any]) -> list[Any]:
    _keep_to_one_thread()
    return [work(shared, item, Control()) for item in items]
