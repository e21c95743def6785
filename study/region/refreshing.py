"""Which handovers are out of date, and how a chain that fails puts them back."""

from collections.abc import Callable

from study import catalogue
from study.core.derived import STAND_IN_PREFIX
from study.core.errors import InputError
from study.core.inputs import Inputs, is_current
from study.core.origins import ORIGIN_PREFIX, Origin, origins_of
from study.core.runs import Run
from study.core.state import Table
from study.storage.journal import Journal
from study.storage.tables import changed_keys


def stale_origins(inputs: Inputs) -> list[Origin]:
    """The handovers whose plan is out of date."""
    return [origin for origin in origins_of(inputs.state) if not is_current(inputs, origin)]


def restored_on_failure(journal: Journal, chain: Callable[[], Run]) -> Run:
    """Run the chain. If it ends with no plan, put the handed-over layers back, as a step of its own."""
    before = journal.state

    def restore() -> None:
        now = journal.state
        kinds = (ORIGIN_PREFIX, STAND_IN_PREFIX)
        changed = [key for key in changed_keys(before.records, now.records) if key.startswith(kinds)]
        layers = {key.split(":")[1] for key in changed}
        tables = {name: before.tables.get(name, Table(catalogue.layer(name))) for name in layers}
        records = {key: before.records[key] for key in changed if key in before.records}
        if changed:
            journal.change(
                "put back the inputs",
                lambda state: state.without("records", *changed).updated(tables=tables, records=records),
            )

    try:
        run = chain()
    except InputError:
        restore()
        raise
    if run.status == "infeasible":
        restore()
    return run
