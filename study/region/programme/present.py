"""How the master plan is shown."""

from functools import lru_cache

from study.core.findings import money
from study.core.runs import Run
from study.core.schema import Row
from study.core.views import Card, Figure, Focus, Selector, Sheet, View, key_of
from study.planners.register.programme import ProgrammeSettings
from study.planners.sewers.settings import SewerSettings
from study.region.programme import charts
from study.region.programme.maps import HIDDEN_INPUTS, layers_in
from study.region.programme.results import (
    DECISIONS,
    RESULTS,
    YEARS,
    Decision,
    ProgrammeDetails,
    ProgrammeSummary,
)

NPV, SAVING, CHARGE = "NPV of costs", "Saving against business as usual", "Household charge"
FIRST_YEARS = 5


def present(run: Run, focus: Focus) -> View:
    summary, details = ProgrammeSummary.of(run), details_of(run)
    years = [summary.years[0]["year"] - 1, *(row["year"] for row in summary.years)]
    chosen = focus.choice(charts.YEAR_SELECTOR, len(years), len(years) - 1)
    year, millions = years[chosen], f"million {run.currency}"
    early = sum(row["capex"] for row in summary.years[:FIRST_YEARS])
    return View(
        figures=[
            Figure(NPV, summary.npv / 1e6, millions),
            Figure(SAVING, (summary.baseline_npv - summary.npv) / 1e6, millions),
            Figure(f"CAPEX to {years[min(FIRST_YEARS, len(years) - 1)]}", early / 1e6, millions),
            Figure(
                "Plants",
                f"{sum(bool(row['load_pe']) for row in summary.plants)} → {summary.years[-1]['plants']}",
            ),
            Figure(CHARGE, summary.charge_per_household, f"{run.currency}/year"),
            Figure("Charge", summary.charge_per_m3, f"{run.currency}/m³"),
        ],
        cards=[
            _card(run, row) for row in sorted(run.tables[DECISIONS.name], key=lambda row: row["year"] or 9999)
        ],
        map_layers=layers_in(run, details, year),
        charts=[
            charts.cash_flow(run, year),
            *[charts.timeline(run)] * bool(summary.projects),
            charts.charge(run, year),
            charts.spending(run, details.budget_per_year, year),
            *charts.oxygen(run, details.standard_mg_l, year),
        ],
        sheets=[Sheet(layer, run.tables[layer.name]) for layer in RESULTS if run.tables[layer.name]],
        selectors=[
            Selector(charts.YEAR_SELECTOR, "Year", ["Today", *map(str, years[1:])], chosen, under_map=True)
        ],
        hides=HIDDEN_INPUTS,
        notes=notes_of(run),
        hints=["Right-click a plant to ask why, or to force its decision."],
    )


@lru_cache(maxsize=2)
def details_of(run: Run) -> ProgrammeDetails:
    """Remembered, so that the year slider moves freely."""
    return ProgrammeDetails.of(run)


def notes_of(run: Run) -> list[str]:
    summary, grant = ProgrammeSummary.of(run), ProgrammeSettings(run.settings).grant_percent
    rate, years = SewerSettings(run.settings).discount_rate, run.tables[YEARS.name]
    return [
        f"The NPV covers {years[0]['year']} to {years[-1]['year']} at {rate:g}% a year, in real prices, "
        f"and is net of a residual value of {money(summary.residual_value, run.currency)} at the end.",
        "The charge is the constant one that pays the OPEX, and this plan's depreciation and interest"
        + (f", after grants of {grant:g}%" if grant else "")
        + ". It leaves out the towns' own sewers, and what is still owed on existing works.",
        "The obligations are a planning aid, and not legal advice.",
    ]


def why(run: Run, plant: Row) -> list[str]:
    """Return the reason for a plant's decision, the next best choice, and what was assumed."""
    paragraphs = [plant["reason"]]
    if plant["next_best"]:
        cost = money(plant["next_best_cost"], run.currency)
        paragraphs.append(
            f"The next best choice that was found: {plant['next_best']}. "
            f"The NPV of costs would be {cost} higher."
        )
    return paragraphs + [f"Not entered for this plant, and so estimated: {plant['assumed']}."] * bool(
        plant["assumed"]
    )


def _card(run: Run, plant: Row) -> Card:
    verb = "Build" if plant["decision"] == Decision.NEW else plant["decision"].capitalize()
    when = f" in {plant['year']}" if plant["decision"] != Decision.KEEP else ""
    return Card(
        f"{verb} {plant['name']}{when}", [Figure("Why", plant["reason"])], key=key_of(DECISIONS, plant)
    )
