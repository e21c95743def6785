"""Force a plant's decision in the master plan, or ask why it was made."""

from study.core.errors import InputError
from study.core.jobs import Control
from study.core.runs import Run
from study.core.schema import Row
from study.core.verdicts import uncapitalised
from study.core.views import Key, key_of
from study.core.what_if import Override
from study.document import Study
from study.editing.drafts import Draft
from study.editing.what_if import apply_override
from study.planners.register.levels import LEVELS
from study.planners.register.programme import FORCED_DECISIONS
from study.region.programme import PROGRAMME
from study.region.programme.results import DECISIONS, YEARS, Decision


def plant_at(run: Run | None, key: Key) -> Row | None:
    """Return the decision for the plant that a feature stands for, if the run is a master plan."""
    rows = run.tables.get(DECISIONS.name, ()) if run and run.kind == PROGRAMME.name else ()
    return next((row for row in rows if key_of(DECISIONS, row) == key), None)


def decisions_on_offer(study: Study, run: Run, plant: Row) -> list[Override]:
    if plant["decision"] == Decision.NEW:
        return []
    name, layer, year = plant["name"], FORCED_DECISIONS, run.tables[YEARS.name][0]["year"]
    blank = dict.fromkeys(column.name for column in layer.columns) | {"id": plant["id"]}

    def forced(title: str, decision: Decision, asks: str = "", **cells: object) -> Override:
        row = blank | {"decision": decision.value, **cells}
        return Override("force", title, layer, [row], asks=layer.column(asks) if asks else None)

    offers = [
        forced(f"Keep {name}", Decision.KEEP),
        forced(f"Close {name}", Decision.CLOSE, "year", year=plant["year"] or year),
        forced(f"Upgrade {name}", Decision.UPGRADE, "level", level=LEVELS[-2]),
        forced(
            f"Expand {name}",
            Decision.EXPAND,
            "capacity_pe",
            capacity_pe=round(1.5 * (plant["load_pe"] or 100), -1),
        ),
    ]
    is_forced = any(row["id"] == plant["id"] for row in study.inputs(run.scenario).rows(layer))
    return (
        offers + [Override("free", f"Let the plan decide on {name}", layer, drop=[plant["id"]])] * is_forced
    )


def force(study: Study, override: Override, scenario: str = "", control: Control | None = None) -> Run:
    """Make the change and the master plan, as one step to undo. If no plan is left, nothing changes."""
    draft = Draft(study)
    apply_override(draft, override, scenario)
    run = draft.use_tool(PROGRAMME.name, scenario=scenario, control=control)
    if run.status == "infeasible":
        raise InputError(
            f"You cannot {uncapitalised(override.title)}, so nothing was changed.\n{run.message}"
        )
    runs = draft.commit(uncapitalised(override.title)).runs
    return runs[max(runs)]
