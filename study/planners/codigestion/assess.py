"""A co-digestion plan under other inputs."""

from collections.abc import Iterator, Mapping

import numpy as np

from optimisation.codigestion.evaluate import evaluate
from study.core.inputs import Inputs
from study.core.jobs import Job
from study.core.planner import Assessment, Choice
from study.core.runs import Outcome, Run
from study.core.schema import Filled, Layer, Row
from study.core.views import shape_of
from study.planners.codigestion.analysis import OWN, blanks_filled, shown_in_blanks
from study.planners.codigestion.baselines import Appraised, Course
from study.planners.codigestion.cards import SAVING
from study.planners.codigestion.charts import objective_heading
from study.planners.codigestion.details import PlanDetails
from study.planners.codigestion.layers import DIGESTERS
from study.planners.codigestion.problem import as_planned, build_case
from study.planners.codigestion.settings import BlendSettings


def assess(job: Job, plan: Run) -> Assessment:
    """The same flows, less any waste that is not there. The limits are the settings'; ADM1 is not run."""
    unsettled = build_case(job)
    case, flows = as_planned(unsettled, plan)
    sent, has = flows.sum(axis=1), case.problem.wastes.m3_d
    flows = flows * np.divide(has, sent, out=np.ones_like(sent), where=sent > has)[:, None]
    found = evaluate(case.problem, flows)
    biogas = {
        f"{row['id']}: Biogas": state.biogas_nm3_d
        for row, state in zip(case.digesters, found.digesters, strict=True)
    }
    figures = {"Benefit": found.money.benefit, "Biogas": sum(biogas.values()), **biogas}
    if stored := PlanDetails.of(plan).baseline:
        figures[SAVING] = found.money.cash - Appraised(unsettled, Course.of(stored, flows.shape)).cash_benefit
    return Assessment(
        found.objective,
        broken=tuple(
            f"{DIGESTERS.column(check.name).label} at {case.digesters[check.site]['id']}"
            for check in found.digester_checks
            if not check.holds
        ),
        heading=objective_heading(case.problem.objective, case.currency),
        is_maximised=True,
        figures=figures,
    )


def choices(plan: Outcome) -> Iterator[Choice]:
    for row in plan.tables["flows"]:
        yield Choice("flow", f"{row['from']} → {row['to']}", row["geometry"])
    built = {row["id"] for row in plan.tables.get("building", ()) if row["decision"] != "leave"}
    yield from (
        Choice("building", row["id"], shape_of(row)) for row in plan.tables["blends"] if row["id"] in built
    )


def filled(inputs: Inputs, layer: Layer, row: Row) -> Mapping[str, Filled]:
    prefix = OWN if layer.name == DIGESTERS.name else ""
    if prefix and not row["own_m3_d"]:
        return {}
    by_waste = BlendSettings(inputs.unwatched().settings).yields == "by_waste"
    return blanks_filled(row, prefix) if by_waste else shown_in_blanks(row, prefix)
