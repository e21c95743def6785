"""The plans that trade cost against oxygen."""

from optimisation.sewers.annealing import trace_front
from optimisation.sewers.problem import Goal
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.planners.sewers.details import FrontDetails
from study.planners.sewers.diagnosis import explain, lack_of_capacity
from study.planners.sewers.layers import REACHES
from study.planners.sewers.needs import NO_REACHES, missing
from study.planners.sewers.outcome import describe_failure, describe_plan
from study.planners.sewers.packing import packed
from study.planners.sewers.parameters import FrontParameters
from study.planners.sewers.problem import build_case, options_of
from study.planners.sewers.solve import cancelling_explained, checked
from study.planners.sewers.summary import SewerSummary


def trace(job: Job) -> Outcome:
    if sentences := missing(job.inputs.unwatched()):
        raise InputError("\n".join(sentences))
    if not job.inputs.rows(REACHES):
        raise InputError(NO_REACHES)
    case = build_case(job, weighs_oxygen=True)
    if shortage := lack_of_capacity(case):
        return describe_failure(shortage)
    job.monitor.restart_clock()
    with cancelling_explained():
        results = trace_front(
            case.problem, options_of(job), job.monitor, FrontParameters(job.parameters).steps
        )
    seconds = job.monitor.seconds
    if results[0].status == "infeasible":
        return explain(job, case, results[0], Goal())
    plans: list[Outcome] = []
    for result in results:
        evaluation = checked(case, result, Goal())
        # A plan whose effluent all goes to sea has no DO to chart.
        if evaluation.assessed:
            plans.append(describe_plan(case, evaluation, Goal()))
    if not plans:
        raise InputError("The cheapest plan discharges only to the sea, so there is no oxygen to trade.")
    rows = [
        {"plan": number}
        | {"cost": each.cost, "min_do_mg_l": each.min_do_mg_l, "sewer_km": each.sewer_km}
        | {"pump_stations": each.pump_stations, "plants": len(each.plants)}
        for number, each in enumerate(map(SewerSummary.of, plans), 1)
    ]
    return Outcome(
        seconds=seconds,
        summary={"front": rows},
        details=FrontDetails(
            plans=[packed(plan) for plan in plans], standard_mg_l=case.standard_mg_l
        ).stored(),
        tables={"oxygen_front": rows},
    )
