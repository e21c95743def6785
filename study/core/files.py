"""Drafts and scratch folders: a failure leaves any earlier file intact, and what a kill leaves is cleared."""

import errno
import os
import re
import secrets
import shutil
import sqlite3
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from study.core.errors import InputError

_DRAFT = re.compile(r"(\.outfall-[0-9a-f]{8})(\..*)?")
_LOCK = ".lock"
_DOWNLOAD, _LONGEST_DOWNLOAD_S = ".part", 3600
"""A download's draft has no lock, so its age must show that it was abandoned."""


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a draft path with the same extension, and move the draft into place once it is written."""
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path.name}: there is no folder {path.parent}.")
    try:
        # Some writers fail without a word. Reserving the name shows whether the folder can be written to.
        with _reserved(path.parent, path.suffix) as draft:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(path)
    except PermissionError:
        raise InputError(
            f"Cannot write {path}: it is open in another program, or its folder is read-only."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {(error.strerror or str(error)).lower()}.") from None


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Give a private folder within the system's temporary one. If that is full, the error names it."""
    advice = f"Free some space there, or set {'TEMP' if os.name == 'nt' else 'TMPDIR'} to another folder."
    try:
        parent = Path(tempfile.gettempdir())
    except FileNotFoundError as error:
        raise InputError(f"{error.strerror}: each is full or read-only. {advice}") from None
    try:
        with _reserved(parent, ".tmp") as folder:
            folder.mkdir(mode=0o700)
            yield folder
    except Exception as error:
        if not _is_for_want_of_space(error):
            raise
        raise InputError(f"The temporary folder {parent} is full. {advice}") from None


def clear_abandoned_drafts(folder: Path) -> None:
    """Remove the drafts that a killed Outfall has left in a folder, and none that is still being written."""
    drafts = defaultdict(list)
    with suppress(OSError):
        for path in folder.glob(".outfall-*"):
            if named := _DRAFT.fullmatch(path.name):
                drafts[named[1]].append(path)
    for stem, paths in drafts.items():
        with suppress(OSError):
            if all(map(_may_be_cleared, paths)) and not _is_locked(folder / (stem + _LOCK)):
                for path in paths:
                    _remove(path)


@contextmanager
def _reserved(folder: Path, ending: str) -> Iterator[Path]:
    """Give a free name. While it is in use, a locked file beside it tells others so."""
    clear_abandoned_drafts(folder)
    while True:
        lock = folder / f".outfall-{secrets.token_hex(4)}{_LOCK}"
        draft = lock.with_name(lock.stem + ending)
        try:
            with lock.open("xb") as held:
                with suppress(OSError):  # Some network shares have no locks.
                    _lock(held, wait=True)
                if not lock.exists():
                    continue  # Another process cleared it in the moment before it was locked.
                try:
                    yield draft
                finally:
                    with suppress(OSError):
                        _remove(draft)
                return
        finally:
            with suppress(OSError):
                lock.unlink()


def _lock(file: IO[bytes], wait: bool) -> None:
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def _is_locked(lock: Path) -> bool:
    """Remove the lock if nobody holds it. Windows refuses to remove a file that is open."""
    try:
        with lock.open("rb+") as file:
            _lock(file, wait=False)
            if sys.platform != "win32":
                lock.unlink()
        lock.unlink(missing_ok=True)
    except FileNotFoundError:
        return False
    except OSError:
        return True
    return False


def _may_be_cleared(path: Path) -> bool:
    status = path.lstat()
    is_ours = sys.platform == "win32" or status.st_uid == os.getuid()
    return is_ours and (path.suffix != _DOWNLOAD or time.time() - status.st_mtime > _LONGEST_DOWNLOAD_S)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _is_for_want_of_space(error: BaseException | None) -> bool:
    """Libraries wrap the system's error in their own, and some keep only its words."""
    if error is None:
        return False
    is_full = getattr(error, "sqlite_errorcode", 0) in (
        sqlite3.SQLITE_FULL,
        sqlite3.SQLITE_IOERR_WRITE,
    ) or any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))
    return is_full or _is_for_want_of_space(error.__cause__ or error.__context__)
