"""Collection rounds beside one stop a trip, and the business case on a large region.

Run as `python -m benchmarks.haulage`.
"""

import math
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import chosen_size, in_fresh_process, print_table, timed, verdict
from optimisation.codigestion import stability
from outfall import Study
from study.core.schema import Row, Rows

_MOST_SECONDS, _MOST_MB, _MOST_GAP = 60, 1000, 0.005
_KM_PER_DEGREE, _DETOUR = 111.2, 1.3
_WASTES = {
    "sludge and industry": (("mixed sludge", 1.0, 8.0), ("mixed sludge", 0.2, 2.0), ("whey", 0.3, 3.0)),
    "small producers": (("mixed sludge", 0.05, 0.4), ("grease trap", 0.02, 0.15)),
}
"""The types of generator, which take turns, each with its least and most m³/d."""
_COSTINGS: dict[str, Row] = {
    "simple, in steps of 1 m³/d": {"codigestion.costing": "simple", "codigestion.step_m3": 1},
    "simple": {"codigestion.costing": "simple"},
    "full": {},
}


def main() -> None:
    size = chosen_size(__doc__, "a quarter of each case")
    shape = {"full": (200, 5, 42), "quick": (50, 2, 42), "smoke": (6, 1, 14)}[size]
    rows = []
    for name in list(_WASTES)[: 1 if size == "smoke" else None]:
        (rounds, single), megabytes = in_fresh_process(_schedule_both_ways, name, *shape)
        is_met = rounds["seconds"] <= _MOST_SECONDS and megabytes <= _MOST_MB and not rounds["short"]
        rows.append(
            [
                name,
                *(
                    f"{rounds[key]:,.0f} / {single[key]:,.0f}"
                    for key in ("truck_km", "cost", "trucks", "seconds")
                ),
                f"{rounds['planned_cost']:,.0f}",
                f"{megabytes:,.0f}",
                verdict(is_met),
            ]
        )
    print_table(
        "{} generators, {} digesters and {} days: rounds / one stop a trip".format(*shape),
        ("Case", "km", "Cost", "Trucks", "Seconds", "Cost in the plan", "MB", "60 s, 1 GB, nothing short"),
        rows,
    )
    large, rows = {"full": (1000, 50), "quick": (250, 12), "smoke": (6, 2)}[size], []
    for costing in list(_COSTINGS)[-1 if size == "smoke" else 0 :]:
        (seconds, gap), megabytes = in_fresh_process(_plan, costing, *large)
        rows.append(
            [costing, f"{seconds:.1f}", f"{100 * gap:.2f}", f"{megabytes:,.0f}", verdict(gap <= _MOST_GAP)]
        )
    title = "A whole solve of {:,} generators and {} digesters, read, checked and saved".format(*large)
    print_table(title, ("Costing", "Seconds", "Gap (%)", "MB", "0.5%"), rows)


def _region(folder: str, name: str, generators: int, digesters: int) -> tuple[Study, Rows]:
    """Return a study with a digester for each 700 km², and each generator's flow to the nearest."""
    rng, side = np.random.default_rng(0), math.sqrt(700 * digesters) / _KM_PER_DEGREE
    sources, tanks = rng.uniform(0, side, (generators, 2)), rng.uniform(0, side, (digesters, 2))
    km = 0.5 + _DETOUR * _KM_PER_DEGREE * np.linalg.norm(sources[:, None] - tanks, axis=2)
    rows = []
    for at, (lon, lat) in enumerate(sources.tolist()):
        waste, least, most = _WASTES[name][at % len(_WASTES[name])]
        rows.append(
            {
                "id": f"G{at}",
                "waste_type": waste,
                "volume_m3_d": rng.uniform(least, most),
                "lon": lon,
                "lat": lat,
            }
        )
    study = Study.create(Path(folder) / "region.gpkg")
    study.replace("generators", rows)
    tank = {"volume_m3": 8000, "own_m3_d": 200, "own_waste_type": "mixed sludge", "spare_n_kg_d": 400}
    study.replace(
        "digesters",
        [tank | {"id": f"D{at}", "lon": lon, "lat": lat} for at, (lon, lat) in enumerate(tanks.tolist())],
    )
    study.replace(
        "links",
        [
            {"from": f"G{w}", "to": f"D{r}", "km": float(each), "social_impact": 1}
            for (w, r), each in np.ndenumerate(km)
        ],
    )
    return study, [
        {"from": row["id"], "to": f"D{r}", "m3_d": row["volume_m3_d"]}
        for row, r in zip(rows, km.argmin(axis=1), strict=True)
    ]


def _schedule_both_ways(name: str, generators: int, digesters: int, days: int) -> list[Row]:
    stability.compile_simulation()
    with tempfile.TemporaryDirectory() as folder:
        study, flows = _region(folder, name, generators, digesters)
        study.replace("fixed_flows", flows)
        study.solve("codigestion")
        given = {"start": "2027-01-04", "days": days}
        runs = [study.use_tool("schedule", given | {"several_stops": each}) for each in (True, False)]
    return [{**run.summary, "seconds": run.seconds} for run in runs]


def _plan(costing: str, generators: int, digesters: int) -> tuple[float, float]:
    stability.compile_simulation()
    with tempfile.TemporaryDirectory() as folder:
        study, _ = _region(folder, next(iter(_WASTES)), generators, digesters)
        study.set(_COSTINGS[costing])
        run, seconds = timed(lambda: study.solve("codigestion"))
    return seconds, math.inf if run.gap is None else run.gap


if __name__ == "__main__":
    main()
