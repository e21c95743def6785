"""The study's file: each change is one SQLite transaction, so a kill leaves the old study or the new."""

import mmap
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePath

from study.core.errors import InputError
from study.core.files import clear_abandoned_drafts, written_whole
from study.core.state import State
from study.storage import geopackage, tables

_BUSY_WAIT_S = 3.0
_ADVICE = {
    sqlite3.SQLITE_FULL: "cannot be saved: the disk is full. Free some space and try again",
    sqlite3.SQLITE_IOERR: "cannot be read or saved: the disk is full or failing",
    sqlite3.SQLITE_BUSY: "is locked by another program. Finish editing there and try again",
    sqlite3.SQLITE_READONLY: "is read-only. Save a copy in a folder that you can write to",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it and its folder can be read and written",
    sqlite3.SQLITE_NOTADB: "is not an Outfall study: it is not a GeoPackage",
    sqlite3.SQLITE_TOOBIG: "cannot hold data this large. Clip the extract to the study area",
}


def sqlite_address(path: PurePath, mode: str) -> str:
    """The URI of an absolute path. SQLite refuses a host in one, so a share's server goes in the path."""
    address = path.as_uri()
    if not address.startswith("file:///"):
        address = "file:////" + address.removeprefix("file://")
    return f"{address}?mode={mode}"


def is_study(path: Path) -> bool:
    address = sqlite_address(path.resolve(), "ro")
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as db:
        return "outfall_meta" in geopackage.table_names(db)
    return False


def check_holds_no_study(path: Path) -> None:
    """Refuse to write over a study. Its bytes are searched too, since it may be locked or damaged."""
    marked = False
    with (
        suppress(OSError, ValueError),
        path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
    ):
        marked = content[:6] == b"SQLite" and (content.find(b"TABLE outfall_meta") >= 0 or is_study(path))
    if marked:
        raise InputError(f"{path.name} is a study, and an export never replaces one. Choose another name.")


def remove_journals(path: Path) -> None:
    """Call before a new database takes this name: SQLite would apply the earlier one's journal to it."""
    for ending in ("-journal", "-wal", "-shm"):
        path.with_name(path.name + ending).unlink(missing_ok=True)


class StudyFile:
    def __init__(self, path: Path, stored: tables.StoredFormat) -> None:
        self.path, self.stored = path, stored
        self._stamp: object = None
        clear_abandoned_drafts(path.parent)
        self._revision = -1

    def create(self, state: State) -> None:
        """Write a new file. Where the state has no default of its own, it keeps today's from now on."""
        state = replace(state, defaults={**self.stored.defaults, **state.defaults})
        with written_whole(self.path) as draft, self._explained(), closing(sqlite3.connect(draft)) as db:
            # Deleted runs and replaced extracts then give their space back.
            db.execute("PRAGMA auto_vacuum = FULL")
            db.execute("BEGIN")
            tables.initialise(db)
            tables.write_changes(db, State(), state, self.stored)
            db.commit()
            remove_journals(self.path)

    def load(self) -> State:
        with self._transaction("BEGIN") as db:
            state = self.read(db)
        self._stamp = self._current_stamp()
        return state

    def looks_changed(self) -> bool:
        """Whether anything else has written to the file since this object last did, or read it."""
        return self._current_stamp() != self._stamp

    @contextmanager
    def editing(self) -> Iterator[tuple[sqlite3.Connection, bool]]:
        """Lock the file for a change, and say whether something else has changed it first."""
        stale = self.looks_changed()
        with self._transaction("BEGIN IMMEDIATE") as db:
            yield db, stale or tables.read_meta(db)["revision"] != self._revision
            revision = tables.read_meta(db)["revision"]
        self._revision, self._stamp = revision, self._current_stamp()

    def read(self, db: sqlite3.Connection) -> State:
        if "outfall_meta" not in geopackage.table_names(db):
            is_geopackage = db.execute("PRAGMA application_id").fetchone()[0] == geopackage.APPLICATION_ID
            advice = "Make a new study and import its layers" if is_geopackage else "Choose another file"
            raise InputError(f"{self.path.name} is not an Outfall study. {advice}.")
        meta = tables.read_meta(db)
        try:
            if meta["format_version"] > tables.FORMAT_VERSION:
                raise InputError(
                    f"{self.path.name} was saved by a newer Outfall (format {meta['format_version']}; "
                    f"this one reads up to {tables.FORMAT_VERSION}). Update Outfall to open it."
                )
            state, self._revision = tables.read_state(db, self.stored), meta["revision"]
        except (InputError, sqlite3.Error, MemoryError):
            raise
        except Exception as error:  # Bytes that have been damaged can fail any parser in any way.
            raise self._damaged(error) from error
        return state

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        if not self.path.is_file():
            raise InputError(f"There is no study at {self.path}.")
        address = sqlite_address(self.path.resolve(), "rw")
        with self._explained(), closing(sqlite3.connect(address, timeout=_BUSY_WAIT_S, uri=True)) as db:
            # Until the commit the file is then untouched, and whole even without its journal.
            db.execute("PRAGMA cache_spill = OFF")
            db.execute(begin)
            yield db
            db.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            advice = _ADVICE.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            raise (InputError(f"{self.path.name} {advice}.") if advice else self._damaged(error)) from error

    def _damaged(self, error: Exception) -> InputError:
        cause = str(error).partition("\n")[0]
        return InputError(
            f"{self.path.name} is damaged ({cause}). If it was copied after a crash, it lacks its journal: "
            f"copy the original again, with the {self.path.name}-journal beside it. "
            "Otherwise, restore it from a backup."
        )

    def _current_stamp(self) -> object:
        stamp: list[object] = []
        # QGIS writes through a write-ahead log, which leaves the main file untouched for a while.
        for path in (self.path, self.path.with_name(self.path.name + "-wal")):
            with suppress(OSError):
                status = path.stat()
                if status.st_size:
                    stamp.append((status.st_ino, status.st_size, status.st_mtime_ns))
        return stamp
