"""A plant design as rows of the ledger: its water line, its sludge line and its discharge."""

from optimisation.money import years_to_recover
from study.core.ledger import Action, Entry, Item
from study.core.runs import Run
from study.planners.plant.results import COSTS, EMISSIONS, TANKS
from study.planners.plant.settings import PlantSettings
from study.planners.plant.summary import PlantSummary

SITE = "plant"
"""The planner does not know where its plant stands. The regional summary does."""
_ITEMS = {"water": Item.WATER_LINE, "sludge": Item.SLUDGE_LINE, "discharge": Item.DISCHARGE}


def ledger_of(run: Run) -> list[Entry]:
    entries = []
    for line, item in _ITEMS.items():
        costs = [row for row in run.tables[COSTS.name] if row["line"] == line]
        repayments = sum(row["per_year"] for row in costs if row["kind"] == "capital")
        capex = _capex(run, line)
        entries.append(
            Entry(
                "plant",
                SITE,
                item,
                Action.BUILD if capex else Action.KEEP,
                # Concrete and machines last differently long. This is the one life that repays as they do.
                years_to_recover(PlantSettings(run.settings).interest_rate / 100, repayments / capex)
                if capex
                else None,
                capex=capex,
                capital_per_year=repayments,
                opex_per_year=sum(row["per_year"] for row in costs if row["kind"] != "capital"),
                kwh_per_year=sum(row["kwh_per_year"] or 0.0 for row in costs),
                co2e_t_per_year=sum(
                    row["co2e_t_per_year"]
                    for row in run.tables.get(EMISSIONS.name, ())
                    if row["line"] == line
                ),
            )
        )
    return entries


def _capex(run: Run, line: str) -> float:
    """The paper's model prices only the tanks."""
    if PlantSummary.of(run).basis:
        return float(sum(row["investment"] or 0.0 for row in run.tables[COSTS.name] if row["line"] == line))
    tanks = run.tables[TANKS.name]
    return float(
        sum(
            row["investment"] for row in tanks if line == ("sludge" if row["tank"] == "digester" else "water")
        )
    )
