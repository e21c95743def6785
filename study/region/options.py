"""Whole-region options side by side. An option is a scenario, planned through the whole chain."""

from collections.abc import Sequence

from optimisation.money import present_worth_factor
from study.comparing import AS_ENTERED
from study.core.errors import InputError
from study.core.inputs import Inputs, changes_since
from study.core.jobs import Job
from study.core.runs import PLAN, Outcome, Run
from study.core.schema import REPEATED, Row
from study.core.study_settings import StudySettings
from study.core.verdicts import staleness_of
from study.core.views import BLUE, GREEN, Card, Chart, Figure, Focus, Series, Sheet, View, key_of
from study.planners.sewers.settings import SewerSettings
from study.region import SUMMARY
from study.region.parameters import OptionsParameters
from study.region.programme import PROGRAMME
from study.region.results import OPTIONS
from study.region.totals import RegionSummary

_CHARTED = (
    "npv",
    "charge_per_household",
    "capex",
    "opex_per_year",
    "min_do_mg_l",
    "electricity_mwh",
    "co2e_t",
    "truck_km",
)


def gather_options(job: Job) -> Outcome:
    """List each option's latest summary. One with none, or with an old one, is marked with the reason."""
    job.inputs = inputs = job.inputs.under("")
    given = OptionsParameters(job.parameters).scenarios
    names = (
        ["" if name == "-" else name for name in given.split(REPEATED)]
        if given
        else ["", *inputs.state.scenarios]
    )
    preferred = preferred_option(inputs)
    rows = [{**_row(inputs, name), "preferred": name == preferred} for name in names]
    if all(row["npv"] is None for row in rows):
        job.warn("No option has been planned yet. Plan the whole region under each scenario first.")
    return Outcome(summary={"plans": rows}, tables={OPTIONS.name: rows})


def preferred_option(inputs: Inputs) -> str:
    name = inputs.peek_setting(StudySettings.preferred_option.name) or ""
    if name and name not in inputs.state.scenarios:
        raise InputError(
            f"study.preferred_option is '{name}', which is no scenario. Correct it, or clear it."
        )
    return str(name)


def present_options(run: Run, focus: Focus) -> View:
    rows = run.tables[OPTIONS.name]
    cards = [
        Card(
            row["plan"] + " (preferred)" * bool(row["preferred"]),
            [
                Figure(column.label, row[name], column.unit_in(run.currency))
                for name in (*_CHARTED[:4], "remarks")
                if row[name] is not None and (column := OPTIONS.column(name))
            ],
            key=key_of(OPTIONS, row),
        )
        for row in rows
    ]
    charts = [
        _chart(rows, name, run.currency) for name in _CHARTED if any(row[name] is not None for row in rows)
    ]
    notes = [
        "CAPEX and OPEX are those of the final state. Where there is a master plan, the NPV and the "
        "charge also count renewals."
    ]
    return View(cards=cards, charts=charts, sheets=[Sheet(OPTIONS, rows)], notes=notes)


def _row(inputs: Inputs, name: str) -> Row:
    own, blank = inputs.under(name), dict.fromkeys(column.name for column in OPTIONS.columns)
    about = blank | {"plan": name or AS_ENTERED, "scenario": name or None}
    kinds = (SUMMARY.name, PLAN, PROGRAMME.name)
    latest = next(
        (
            run
            for run in reversed(list(inputs.state.runs.values()))
            if run.scenario == name
            and run.kind in kinds
            and (run.kind == SUMMARY.name or run.status == "infeasible")
        ),
        None,
    )
    if latest is None:
        return about | {"status": "not planned", "remarks": "The whole region has not been planned with it."}
    stale = staleness_of(changes_since(inputs, inputs.run(latest.id)))
    about |= {
        "run": latest.id,
        "status": latest.status,
        "remarks": " ".join(filter(None, (latest.message, stale))) or None,
    }
    if latest.status == "infeasible":
        return about
    summary, settings = RegionSummary.of(latest), SewerSettings(own.settings)
    by_ledger = summary.cost_per_year * present_worth_factor(settings.discount_rate / 100, settings.years)
    return about | {
        "capex": summary.investment,
        "opex_per_year": summary.opex_per_year,
        "npv": by_ledger if summary.npv is None else summary.npv,
        "charge_per_household": summary.charge_per_household,
        "min_do_mg_l": summary.min_do_mg_l,
        "max_ammonia_mg_l": summary.max_ammonia_mg_l,
        "max_phosphorus_mg_l": summary.max_phosphorus_mg_l,
        "electricity_mwh": summary.electricity_mwh_per_year,
        "co2e_t": summary.co2e_t_per_year,
        "truck_km": summary.truck_km_per_year,
    }


def _chart(rows: Sequence[Row], name: str, currency: str) -> Chart:
    column = OPTIONS.column(name)
    series = [
        Series("", [at], [row[name]], "stack", GREEN if row["preferred"] else BLUE, [key_of(OPTIONS, row)])
        for at, row in enumerate(rows)
    ]
    return Chart(column.label, "", column.unit_in(currency), series, [row["plan"] for row in rows])
