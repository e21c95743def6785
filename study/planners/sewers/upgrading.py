"""Give a sewer plan of an earlier release the columns that today's have."""

from dataclasses import replace

from optimisation.money import present_worth_factor
from study.core.ledger import Action
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.planners.register.levels import LEVELS
from study.planners.sewers.settings import SewerSettings


def upgrade(run: Run) -> Run:
    if "closed_plants" in run.tables:
        return run
    settings = SewerSettings(run.settings)
    worth = present_worth_factor(settings.discount_rate / 100, settings.years)
    existing = {(row["from"], row["to"]): bool(row["existing"]) for row in run.tables["sewers"]}

    def split(row: Row, upkeep_percent: float) -> Row:
        """Only the discounted cost was kept: the CAPEX, with its upkeep and energy."""
        exists, energy = (
            existing[row["from"], row["to"]],
            worth * settings.energy_per_kwh * row.get("kwh_per_year", 0.0),
        )
        capex = 0.0 if exists else (row["cost"] - energy) / (1 + worth * upkeep_percent / 100)
        opex = (row["cost"] - capex) / worth
        return {
            **row,
            "existing": exists,
            "capex": capex,
            "opex_per_year": opex,
            "as_new_cost": capex or None,
        }

    def with_action(row: Row) -> Row:
        action = Action.BUILD if row["build_cost"] else Action.KEEP
        known = {"action": action.value, "existing_plant": None, "level": row.get("level") or LEVELS[0]}
        return {**row, **known, "site_cost": 0.0, "as_new_cost": row["build_cost"]}

    tables: dict[str, Rows] = {
        "sewers": [
            {**split(row, settings.sewer_upkeep), "connection": False, "survey": None}
            for row in run.tables["sewers"]
        ],
        "pump_stations": [split(row, settings.pump_upkeep) for row in run.tables["pump_stations"]],
        "built_plants": [with_action(row) for row in run.tables["built_plants"]],
        "closed_plants": [],
    }
    return replace(run, tables={**run.tables, **tables})
