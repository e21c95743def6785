"""A plan, checked by EPA SWMM."""

import re

import pytest
from swmm.toolkit import solver

from study.export import export_data


def run_swmm(study, folder):
    """Whether any node flooded, the continuity error in %, and the outfalls' peak flow in L/s."""
    model, report = folder / "plan.inp", folder / "plan.rpt"
    export_data(study.latest_plan(), model)
    solver.swmm_run(str(model), str(report), str(folder / "plan.out"))
    text = report.read_text()
    error = float(re.search(r"Continuity Error \(%\) \.+\s+(\S+)", text)[1])
    outflow = float(
        re.search(r"\n\s+System\s+\S+\s+\S+\s+(\S+)", text.partition("Outfall Loading Summary")[2])[1]
    )
    return "No nodes were flooded" not in text, error, outflow


def assert_swmm_agrees(study, folder):
    flooded, error, _ = run_swmm(study, folder)
    assert (flooded, error) == (False, pytest.approx(0, abs=2))
    sections = dict(re.findall(r"\[(\w+)\]\n([^\[]*)", (folder / "plan.inp").read_text("utf-8")))

    def rows(name):
        return [line.split() for line in sections[name].splitlines() if line and line[0] != ";"]

    ground = {name: float(invert) + float(depth) for name, invert, depth, *_ in rows("JUNCTIONS")}
    shapes = {name: (shape, float(height)) for name, shape, height, *_ in rows("XSECTIONS")}
    for name, start, end, _, _, upper, lower in rows("CONDUITS"):
        for node, invert in ((start, upper), (end, lower)):
            assert node not in ground or float(invert) + shapes[name][1] < ground[node]
    has_mains = any(row["main_km"] for row in study.latest_plan().tables["sewers"])
    assert has_mains == any(shape == "FORCE_MAIN" for shape, _ in shapes.values())
    assert ["NODES", "ALL"] in rows("REPORT")
