"""`outfall selftest`: use each native library once, with no network, to check an installation."""

import math
import time
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import typer

from cli.exporting import export
from study.core.files import scratch_folder

_SOLVE_FOR_S = 20.0
# The Granollers plant, in ETRS89 / UTM zone 31N and in degrees.
_PROJECTED, _DEGREES = (439_290, 4_602_200), (2.2718, 41.5692)


def selftest() -> None:
    """Check this installation: reproject, read OSM, run each solver, and export."""
    failed = 0
    with scratch_folder() as folder:
        for name, check in _checks(folder):
            started = time.perf_counter()
            try:
                check()
            except Exception:
                failed += 1
                print(f"FAILED  {name}\n{traceback.format_exc()}", flush=True)
            else:
                print(f"ok      {name} ({time.perf_counter() - started:.1f} s)", flush=True)
    print(f"{failed} of the checks failed." if failed else "This installation works.")
    raise typer.Exit(int(failed > 0))


def _checks(folder: Path) -> Iterator[tuple[str, Callable[[], object]]]:
    from study import catalogue
    from study.document import Study

    path = folder / "valley.gpkg"
    yield "reproject a table", partial(_reproject, folder)
    yield (
        "write and read OSM, and route",
        lambda: _require(Study.create(path, "valley").routes().tables["routes"]),
    )
    for planner in catalogue.PLANNERS.values():
        for solver in reversed(planner.solvers):
            yield f"solve {planner.name} with {solver.name}", partial(_solve, path, planner.name, solver.name)
    yield "run trucks through ADM1", lambda: _require(Study(path).use_tool("schedule").tables["reception"])
    yield "sample on two workers", partial(_sample, path)
    yield "export sewers.dxf", partial(export, path, folder / "sewers.dxf", "sewers")
    for name in (
        "map.png",
        "map.pdf",
        "map.svg",
        "report.docx",
        "plan.xlsx",
        "plan.csv",
        "plan.geojson",
        "plan.gpkg",
    ):
        yield f"export {name}", partial(export, path, folder / name, "codigestion")
    for name in ("plan.xlsx", "plan.geojson"):
        yield f"import {name}", partial(_import_back, folder / name)
    yield "read an elevation raster", partial(_read_raster, folder)
    yield "open the window and the manual", partial(_open_window, path)


def _require(found: object) -> None:
    if not found:
        raise AssertionError("It ran, but its result is wrong.")


def _reproject(folder: Path) -> None:
    from study.document import Study
    from study.importing.choices import ImportChoices

    study, table = Study.create(folder / "projected.gpkg"), folder / "projected.csv"
    table.write_text("id,x,y\nR1,{},{}\n".format(*_PROJECTED))
    study.import_file("digesters", table, ImportChoices(crs="EPSG:25831"))
    (row,) = study.rows("digesters")
    _require(math.dist((row["lon"], row["lat"]), _DEGREES) < 0.001)


def _solve(path: Path, planner: str, solver: str) -> None:
    from study.document import Study

    study = Study(path)
    if solver == "sos2":  # It cannot plan the valley's season.
        study = Study.create(path.with_name("days.gpkg"), "blue-plains")
        study.set({"biosolids.points": 2})
    _require(study.solve(planner, solver, time_limit_s=_SOLVE_FOR_S).status != "infeasible")


def _sample(path: Path) -> None:
    from scipy.stats import qmc

    from study.document import Study

    # Without its table of direction numbers, SciPy prints an error and goes on to give equal points.
    _require(len(set(qmc.Sobol(2, scramble=False).random(16)[:, 1])) == 16)
    given = {"planner": "codigestion", "samples": 16, "resolves": 0, "workers": 2}
    _require(Study(path).use_tool("uncertainty", given).summary["samples"] == 16)


def _import_back(file: Path) -> None:
    from study import catalogue
    from study.importing.choices import ImportChoices
    from study.importing.preview import preview

    is_table = file.suffix == ".xlsx"
    layer = catalogue.layer("links" if is_table else "ref_plan")
    _require(preview(file, layer, ImportChoices(sheet="Flows" if is_table else None)).rows)


def _read_raster(folder: Path) -> None:
    import numpy as np
    import rasterio

    shape = {
        "width": 2,
        "height": 2,
        "count": 1,
        "dtype": "int16",
        "transform": rasterio.Affine(1, 0, 2, 0, -1, 42),
    }
    with rasterio.open(folder / "ground.tif", "w", crs="EPSG:4326", **shape) as raster:
        raster.write(np.full((1, 2, 2), 7, np.int16))
    with rasterio.open(folder / "ground.tif") as raster:
        _require(raster.read().sum() == 28 and raster.crs.to_epsg() == 4326)


def _open_window(path: Path) -> None:
    from gui.exporting import start_qt

    start_qt()
    from gui.launch import draws_unseen

    _require(draws_unseen(path))
