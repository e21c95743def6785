"""The obligations and the forced decisions of a study, as the programme's problem has them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from optimisation.programme.problem import Obligation, ProgrammeProblem, Ruling
from study.core.errors import InputError
from study.core.inputs import Inputs
from study.core.names import fold
from study.core.schema import Layer, Row
from study.planners.register.layers import ON_SITE
from study.planners.register.levels import LEVELS
from study.planners.register.plants import level_of_permit
from study.planners.register.programme import FORCED_DECISIONS, OBLIGATIONS, ProgrammeSettings
from study.planners.sewers.problem import Case
from study.region.programme.results import Decision


class Rule(NamedTuple):
    obligation: Obligation
    name: str
    """Words that follow "to meet"."""


def rules_of(inputs: Inputs, case: Case, register: Mapping[int, Row], first_year: int) -> list[Rule]:
    given, rules = ProgrammeSettings(inputs.settings), []

    def add(name: str, level: str, year: int | None, site: int = -1, from_pe: float = 0.0) -> None:
        rules.append(
            Rule(Obligation(max(0, (year or 0) - first_year), LEVELS.index(level), from_pe, site), name)
        )

    areas = {None: True, "sensitive": given.sensitive_area, "risk": given.risk_area}
    for row in inputs.rows(OBLIGATIONS):
        if row["preset"] in (None, given.rules) and areas[row["area"]]:
            site = _site_named(OBLIGATIONS, row, "plant", case, register) if row["plant"] else -1
            name = f"{row['id']} ({row['name']})" if row["name"] else f"obligation {row['id']}"
            add(name, row["level"], row["year"], site, row["from_pe"] or 0.0)
    for site, row in register.items():
        if row["level"] and (permitted := level_of_permit(row)):
            add("its permit", permitted, first_year, site)
        if row["level"] and (asked := case.problem.sites[site].treatments[0].name) != row["level"]:
            add("the level that the study asks of it", asked, given.standards_year, site)
    for site, row in _forced(inputs, case, register):
        if row["decision"] == Decision.UPGRADE:
            add("your decision", row["level"], row["year"], site)
    return rules


def rulings_of(
    inputs: Inputs, case: Case, register: Mapping[int, Row], problem: ProgrammeProblem, first_year: int
) -> dict[int, Ruling]:
    """A locked plant is kept and a forbidden one is closed, unless a forced decision says otherwise."""
    horizon, rulings = problem.horizon, {}
    kept = Ruling(open_until=horizon)
    for index, site in enumerate(case.problem.sites):
        if site.locked:
            rulings[index] = kept
        elif index in register and not site.max_people:
            rulings[index] = Ruling(closed_from=0)
    for index, row in _forced(inputs, case, register):
        year = None if row["year"] is None else row["year"] - first_year
        if year is not None and not 0 <= year < horizon:
            raise InputError(
                f"Layer {FORCED_DECISIONS.name}, row {row['id']}: {row['year']} is outside the plan, "
                f"which runs from {first_year} to {first_year + horizon - 1}."
            )
        if row["decision"] != Decision.CLOSE:
            rulings[index] = replace(kept, least_capacity=row["capacity_pe"] or 0.0, capacity_year=year or 0)
            continue
        due = problem.plants[index].renewal_year if index in problem.plants else 0
        joins = _site_named(FORCED_DECISIONS, row, "joins", case, register) if row["joins"] else None
        rulings[index] = Ruling(year or 0, min(due, horizon - 1) if year is None else year, joins)
    return rulings


def _forced(inputs: Inputs, case: Case, register: Mapping[int, Row]) -> Iterator[tuple[int, Row]]:
    for row in inputs.rows(FORCED_DECISIONS):
        yield _site_named(FORCED_DECISIONS, row, "id", case, register), row


def _site_named(layer: Layer, row: Row, column: str, case: Case, register: Mapping[int, Row]) -> int:
    """Return the site of the existing plant with this id or name, or else the candidate site with this id."""
    candidates = {
        at: each for at, each in enumerate(case.sites) if ON_SITE not in case.problem.sites[at].types
    }
    for rows, name in ((register, "id"), (register, "name"), (candidates, "id")):
        for site, each in rows.items():
            if each[name] and fold(each[name]) == fold(row[column]):
                return site
    raise InputError(
        f"Layer {layer.name}, row {row['id']}: {row[column]} is no existing plant and no plant site. "
        "Correct it, or delete the row."
    )
