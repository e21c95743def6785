"""A kill or a full disk at any moment leaves the old study or the new, whole."""

import errno
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from outfall import InputError, Study

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")

CHANGE = """
import os, resource, signal, sqlite3, sys
from outfall import InputError, Study
from study import catalogue
from study.core.state import Asset, Table

def change(path):
    layer = catalogue.layer("generators")
    table = Table(layer, layer.checked([{"id": f"N{n}", "lon": 1, "lat": 2} for n in range(40)]))
    parts = {"tables": {"generators": table}, "assets": {"blob": Asset.of(bytes(400_000))}}
    Study(path).journal.change("", lambda state: state.updated(settings={"study.title": "New"}, **parts))

def die_at(number):
    real, count = sqlite3.connect, [0]
    def tick(statement):
        count[0] += 1
        if count[0] == number:
            os.kill(os.getpid(), signal.SIGKILL)
    def connect(*arguments, **options):
        db = real(*arguments, **options)
        db.execute("PRAGMA cache_size = 1")  # Spill to the file mid-transaction, as a large change does.
        db.set_trace_callback(lambda statement: db.total_changes and tick(statement))
        return db
    sqlite3.connect = connect

how, *cases = sys.argv[1:]
for case in cases:
    path, number = case.rsplit("@", 1)
    if os.fork() == 0:
        if how == "kill":
            die_at(int(number))
        else:
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL if how == "die writing" else signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_FSIZE, (int(number), int(number)))
        try:
            change(path)
            print("saved", flush=True)
        except InputError as error:
            print(error, flush=True)
        os._exit(0)
    if signalled := os.wait()[1] & 0x7F:
        print(signalled, flush=True)
"""


def interrupt(original, how, numbers):
    """Make the change on one copy for each number. Returns what each attempt said, and what it left."""
    copies = [shutil.copy(original.path, original.path.with_name(f"{number}.gpkg")) for number in numbers]
    cases = [f"{path}@{number}" for path, number in zip(copies, numbers, strict=True)]
    said = subprocess.check_output(
        [sys.executable, "-c", CHANGE, how, *cases], cwd=Path(__file__).parents[3], text=True
    )
    return list(zip(said.splitlines(), (version_of(Study(path), original) for path in copies), strict=True))


def version_of(study, original):
    db = sqlite3.connect(study.path)
    assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    db.close()
    found = (study.title, len(study.rows("generators")), "blob" in study.state.assets)
    return {(original.title, 19, False): "old", ("New", 40, True): "new"}[found]


def test_a_kill_before_any_statement(example):
    outcomes = interrupt(example("besos"), "kill", range(1, 40))
    assert set(outcomes) == {(str(int(signal.SIGKILL)), "old"), ("saved", "new")}


def test_a_kill_in_the_middle_of_a_write(example):
    outcomes = interrupt(example("besos"), "die writing", range(1_000, 700_000, 45_000))
    assert set(outcomes) == {(str(int(signal.SIGXFSZ)), "old"), ("saved", "new")}


def test_a_full_disk(example):
    outcomes = interrupt(example("besos"), "full", range(1_000, 700_000, 45_000))
    assert {("disk is full" in said, left) for said, left in outcomes} == {(True, "old"), (False, "new")}


def test_a_new_study_is_not_spoiled_by_the_journal_of_the_one_it_replaces(example):
    path = example("besos").path
    subprocess.run(
        [sys.executable, "-c", CHANGE, "die writing", f"{path}@300000"],
        cwd=Path(__file__).parents[3],
        check=True,
    )
    assert path.with_name("besos.gpkg-journal").exists()
    Study.create(path, "besos-network", overwrite=True)
    assert len(Study(path).rows("digesters")) == 3


@pytest.mark.parametrize(("how", "number"), [("kill", 8), ("kill", 12), ("die writing", 300_000)])
def test_a_copy_without_its_journal_is_whole_or_says_what_it_lacks(example, tmp_path, how, number):
    original = example("besos")
    command = [sys.executable, "-c", CHANGE, how, f"{original.path}@{number}"]
    subprocess.run(command, cwd=Path(__file__).parents[3], check=True)
    copy = shutil.copy(original.path, tmp_path / "copy.gpkg")
    if how == "kill":
        assert version_of(Study(copy), original) == "old"
    else:
        with pytest.raises(InputError, match=r"lacks its journal.*copy\.gpkg-journal"):
            Study(copy)


def test_drafts_are_cleared_after_a_kill_and_not_while_they_are_written(study, tmp_path):
    script = """
import sys, pathlib
from study.core.files import written_whole
with written_whole(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("half")
    print(flush=True)
    input()
"""
    (tmp_path / ".outfall-notes.txt").touch()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[3]}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "map.pdf"], **pipes) as writer:
        writer.stdout.readline()
        Study(study.path)
        assert len(list(tmp_path.glob(".outfall-*.pdf"))) == 1
        writer.kill()
    Study(study.path)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".outfall-notes.txt", "study.gpkg"]


def test_a_full_temporary_folder_is_named(example, tmp_path, monkeypatch):
    def write_nothing(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    study = example("besos")
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(Path, "write_bytes", write_nothing)
    with pytest.raises(InputError, match=f"temporary folder {re.escape(str(folder))} is full"):
        study.import_file("generators", study.path)
    assert list(folder.iterdir()) == []
