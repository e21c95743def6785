"""Would a design of the paper's model work? Its tanks and flows are put through the simulation."""

from dataclasses import replace
from typing import Any

from optimisation.plant.evaluate import Evaluation
from optimisation.plant.kinetic import paper_designs
from optimisation.plant.kinetic.checks import SOUND_ACIDS_OVER_ALKALINITY
from optimisation.plant.kinetic.running import Operated, PeriodFailedError
from optimisation.plant.problem import Design
from study.core.errors import InputError
from study.core.jobs import Job
from study.core.runs import Outcome
from study.core.schema import Rows
from study.core.verdicts import optimality_of
from study.core.views import format_value
from study.planners.plant.influent import sewage_of
from study.planners.plant.kinetic.case import prepare_simulation
from study.planners.plant.kinetic.outcome import digester_row, effluent_row
from study.planners.plant.layers import INFLUENT
from study.planners.plant.problem import Case, limits_of, with_permit
from study.planners.plant.results import SIMULATED
from study.planners.plant.settings import PlantSettings
from study.planners.plant.standards import LIMIT_NAMES
from study.planners.plant.summary import PlantAdditions, Simulated
from study.planners.plant.tables import StreamTable


def with_simulation(
    job: Job, case: Case, design: Design, evaluation: Evaluation, outcome: Outcome
) -> Outcome:
    """Add `works`, `simulated` and the verdict. `works` stays None if there is no simulation to go by."""

    def unchecked(why: str) -> Outcome:
        verdict = f"{optimality_of(outcome)} in the paper's model; not simulated"
        message = f"Whether this plant would work is not known. {why}"
        return replace(outcome, verdict=verdict, is_doubtful=True, message=message)

    settings = PlantSettings(job.inputs.settings)
    try:
        sewage = sewage_of(job, case.influent).only(case.reduction.days, case.problem.weights)
        if not prepare_simulation(job):
            return unchecked("It was cancelled before the simulation.")
        operated = paper_designs.simulate(case.problem, design, evaluation, sewage, settings.oxygen)
    except InputError as error:
        return unchecked(str(error))
    except PeriodFailedError as failure:
        return unchecked(
            f"The simulation came to no steady state in period {case.period_ids[failure.period]}."
        )
    table = StreamTable(case.period_ids, sewage.weights, operated.streams, sewage.bod_g_d)
    limits = with_permit(limits_of(settings, settings.standard), job.inputs.rows(INFLUENT))
    rows = [_row(table, operated, period, limits) for period in range(len(sewage))]
    faults = _faults(rows, dict(zip(LIMIT_NAMES, limits, strict=True)))
    advice = "For one that does, use the kinetic solver."
    finding = "fails" if faults else "works"
    found = PlantAdditions(works=not faults, simulated=Simulated(effluent=rows, averages=table.averages()))
    return replace(
        found.added_to(outcome),
        verdict=f"{optimality_of(outcome)} in the paper's model; {finding} in simulation",
        is_doubtful=bool(faults),
        message=f"In simulation this plant does not work: {'; '.join(faults)}. {advice}" if faults else "",
        tables={**outcome.tables, SIMULATED.name: rows},
    )


def _row(
    table: StreamTable, operated: Operated, period: int, limits_mg_l: tuple[float, ...]
) -> dict[str, Any]:
    state = operated.periods[period]
    return {
        "period": table.ids[period],
        **effluent_row(table, operated, period, limits_mg_l),
        "mlss_mg_l": state.mlss_mg_l,
        "sludge_age_days": state.sludge_age_days,
        **digester_row(operated, period),
        "digester_sound": state.acids_over_alkalinity <= SOUND_ACIDS_OVER_ALKALINITY,
    }


def _faults(rows: Rows, limits_mg_l: dict[str, float]) -> list[str]:
    faults = []
    for name, limit in limits_mg_l.items():
        if (highest := max(row[f"{name}_mg_l"] for row in rows)) > limit:
            faults.append(f"{LIMIT_NAMES[name]} reaches {format_value(highest)} mg/L, against {limit:g}")
    if sour := [row["digester_ph"] for row in rows if not row["digester_sound"]]:
        faults.append(f"the digester sours, to pH {float(min(sour)):.1f}")
    return faults
