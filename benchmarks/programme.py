"""The master plan against its targets: `python -m benchmarks.programme [--quick | --smoke] [PART...]`."""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import add_sizes, in_fresh_process, print_table, shared_file, verdict
from benchmarks.programme_cases import least_npv, small_district
from optimisation.monitor import Monitor
from optimisation.programme.evaluate import evaluate
from optimisation.programme.search import ProgrammeOptions, solve
from optimisation.sewers.annealing import AnnealingOptions
from resources.valley.region import make_region
from study.core.sites import metres_between
from study.document import Study
from study.examples import state_of
from study.importing.choices import ImportChoices
from study.planners.sewers import valley
from study.starting.start import start_study
from study.storage.file import StudyFile
from study.tools import stored_format

_PARTS = ("enumeration", "district", "large")
_SIZES = {"full": (200, 400), "quick": (40, 60), "smoke": (2, 5)}
"""Cases to enumerate, and towns of the large case."""
_TOLERANCE, _TOWNS_A_PLANT, _MOST_MB = 0.005, 5, 2000
_COLUMNS = ("", "Time", "Memory", "Target", "NPV", "Below baseline", "Below a single layout")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_sizes(parser, "fewer and smaller cases")
    parser.add_argument("parts", nargs="*", default=_PARTS, help=f"any of {', '.join(_PARTS)}")
    given, rows = parser.parse_args(), []
    cases, towns = _SIZES[given.size]
    # This also compiles the search, which is then left out of the times.
    _against_enumeration(cases if "enumeration" in given.parts else 1)
    with TemporaryDirectory() as folder:
        if "district" in given.parts and given.size != "smoke":
            rows.append(_measured("North Bayreuth, 12 plants", _district(Path(folder, "district.gpkg")), 60))
        if "large" in given.parts:
            name = f"{towns} towns, {towns // _TOWNS_A_PLANT} plants"
            rows.append(_measured(name, _large(Path(folder, "large.gpkg"), towns), 600))
    if rows:
        print_table("The master plan, without sludge works", _COLUMNS, rows)


def _against_enumeration(cases: int) -> None:
    options, gaps, impossible = (
        ProgrammeOptions(AnnealingOptions(chains=2, effort=0.05, bound_seconds=0)),
        [],
        0,
    )
    for seed in range(cases):
        problem = small_district(seed, 2 + seed % 4)
        least, accounts = (
            least_npv(problem),
            evaluate(problem, solve(problem, options, Monitor()).best.programme),
        )
        impossible += least is None
        if least is None:
            gaps.append(0.0 if accounts.breaches else np.inf)
        else:
            gaps.append(np.inf if accounts.breaches else accounts.npv / least - 1)
    found = (
        cases,
        impossible,
        sum(gap < 1e-6 for gap in gaps),
        f"{max(gaps):.2%}",
        verdict(max(gaps) <= _TOLERANCE),
    )
    columns = ("Cases", "With no programme", "Same answer", "Widest gap", "Within 0.5%")
    print_table("Two to five plants over six years, beside complete enumeration", columns, [found])


def _district(path: Path) -> Path:
    tiles = [shared_file(f"data/osm/{name}.hgt.zip") for name in ("N49E011", "N50E011")]
    study, _ = start_study(path, shared_file("data/osm/north-bayreuth.osm.gz"), tiles)
    for layer, name, choices in (
        ("existing_plants", "plants_register.xlsx", ImportChoices(crs="EPSG:25832")),
        ("towns", "census.xlsx", ImportChoices(mode="update")),
        ("existing_sewers", "sewers.geojson", None),
    ):
        study.import_file(layer, shared_file(f"cases/bayreuth/{name}"), choices)
    study.set({"programme.first_year": 2027})
    return path


def _large(path: Path, towns: int) -> Path:
    """An invented region whose largest towns have plants. Each of the others drains to the nearest."""
    side = (towns / 14) ** 0.5
    region = make_region(size_km=(max(36.0, 24 * side), max(24.0, 16 * side)), towns=towns)
    StudyFile(path, stored_format()).create(state_of(valley.build(region)))
    study = Study(path)
    plants, rows = study.rows("existing_plants")[: towns // _TOWNS_A_PLANT], study.rows("towns")
    for row in rows:
        row["drains_to"] = min(plants, key=lambda plant: metres_between(row, plant))["id"]
    for plant in plants:
        plant["capacity_pe"] = 1.2 * sum(row["population"] for row in rows if row["drains_to"] == plant["id"])
        plant["running_per_year"] = None
    study.replace("existing_plants", plants)
    study.replace("towns", rows)
    study.set({f"sewers.trench_{term}": "default" for term in "abcd"})
    return path


def _measured(name: str, path: Path, most_s: float) -> tuple[str, ...]:
    (seconds, npv, baseline, single), megabytes = in_fresh_process(_plan, path)
    return (
        *(
            name,
            f"{seconds:.0f} s",
            f"{megabytes:,.0f} MB",
            verdict(seconds <= most_s and megabytes <= _MOST_MB),
        ),
        *(
            f"{npv / 1e6:,.1f} million",
            f"{1 - npv / baseline:.1%}",
            f"{1 - npv / single:.1%}" if single else "–",
        ),
    )


def _plan(path: Path) -> tuple[float, float, float, float | None]:
    began = time.perf_counter()
    summary = Study(path).use_tool("programme", {"sludge_works": False}).summary
    return time.perf_counter() - began, summary["npv"], summary["baseline_npv"], summary["single_layout_npv"]


if __name__ == "__main__":
    main()
