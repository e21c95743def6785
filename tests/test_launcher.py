"""What the launcher says when the libraries cannot be installed. pip is replaced by its usual replies."""

import pytest
from packaging.requirements import Requirement

from installers import compatibility, launch

NO_WHEEL = "ERROR: No matching distribution found for numba>=0.61"
OFFLINE = f"WARNING: Retrying (Retry(total=0, connect=None)) after connection broken\n{NO_WHEEL}"


@pytest.fixture
def replies(tmp_path, monkeypatch):
    waiting = []
    monkeypatch.setattr(launch, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(launch, "UNFINISHED", tmp_path / "unfinished")
    monkeypatch.setattr(launch, "install_wheels", lambda *_: waiting.pop(0))
    return waiting


def test_newer_versions_stand_in_for_pins_with_no_wheel(replies, capsys):
    replies += [NO_WHEEL, ""]
    launch.install(".")
    launch.install(".")
    assert "No tested version of numba has a wheel for Python 3." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("said", "cause"),
    [([NO_WHEEL, NO_WHEEL], "No version of numba has a wheel"), ([OFFLINE], "cannot reach")],
)
def test_the_cause_of_a_failure_is_named(replies, tmp_path, said, cause):
    replies += said
    with pytest.raises(SystemExit, match=cause):
        launch.install(".")
    assert list(tmp_path.iterdir()) == []


def test_every_library_has_a_lowest_version_and_a_tested_one():
    lines = (launch.ROOT / "constraints.txt").read_text().splitlines()
    pinned = {line.partition("==")[0].lower().replace("_", "-") for line in lines}
    for requirement in map(Requirement, compatibility.lowest_versions()):
        assert [each.operator for each in requirement.specifier] == ["=="]
        assert requirement.name.lower() in pinned
