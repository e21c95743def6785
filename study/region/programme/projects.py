"""A programme's spending as projects that could be tendered, each with those that it needs first."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from optimisation.programme.evaluate import Accounts, Spending
from optimisation.programme.problem import Kind
from study.core.ledger import Action, Entry, Item
from study.core.schema import Row
from study.planners.register.layers import ON_SITE
from study.region.programme.case import PlanCase

PLANT = "plant"
_ACTIONS = {
    Kind.BUILD: Action.BUILD,
    Kind.RENEW: Action.RENEW,
    Kind.EXPAND: Action.EXPAND,
    Kind.UPGRADE: Action.UPGRADE,
    Kind.CLOSE: Action.CLOSE,
    Kind.SITE_WORKS: Action.BUILD,
    Kind.LAY_SEWER: Action.BUILD,
    Kind.BUILD_PUMPS: Action.BUILD,
    Kind.RENEW_SEWER: Action.RENEW,
    Kind.RENEW_PUMPS: Action.RENEW,
}


@dataclass(eq=False)
class _Project:
    spending: list[Spending]
    place: Row
    asset: str
    action: Action
    description: str
    towns: set[int] = field(default_factory=set)
    """Whose sewage it sends elsewhere."""
    code: str = ""

    @property
    def year(self) -> int:
        return self.spending[0].project.year


def projects_of(case: PlanCase, accounts: Accounts, sludge: Sequence[Entry]) -> list[Row]:
    found = [*_at_plants(case, accounts), *_along_sewers(case, accounts), *_of_sludge(case, accounts, sludge)]
    found.sort(
        key=lambda each: (each.year, each.action == Action.CLOSE, each.asset != PLANT, each.place["id"])
    )
    counts = Counter[str]()
    for project in found:
        stem = "-".join(
            (project.action, *[project.asset.replace(" ", "-")] * (project.asset != PLANT))
        ).upper()
        counts[code := f"{stem}:{project.place['id']}"] += 1
        project.code = code if counts[code] == 1 else f"{code}:{counts[code]}"
    return [
        {
            "code": each.code,
            "site": each.place["id"],
            "action": each.action.value,
            "year": case.first_year + each.year,
        }
        | {"capex": sum(part.capex for part in each.spending), "after": _needs(case, accounts, each, found)}
        | {
            "asset": each.asset,
            "description": each.description,
            "lon": each.place["lon"],
            "lat": each.place["lat"],
        }
        for each in found
    ]


def _place(case: PlanCase, site: int) -> Row:
    return {**case.sewers.sites[site], "id": case.plant_id(site), "name": case.plant_name(site)}


def _at_plants(case: PlanCase, accounts: Accounts) -> Iterator[_Project]:
    groups: dict[tuple[int, int, Action], list[Spending]] = defaultdict(list)
    for each in (each for each in accounts.spending if each.asset[0] == "plant"):
        groups[each.asset[1], each.project.year, _ACTIONS[each.project.kind]].append(each)
    for (site, year, action), spending in groups.items():
        last, name, towns = spending[-1].project, case.plant_name(site), set[int]()
        size, level = f"{last.capacity:,.0f} PE", case.level(site, last.level)
        if action == Action.CLOSE:
            if case.is_on_site(site):
                continue
            towns, words = towns_before(case, accounts, site, year), f"Close {name}"
        elif last.kind == Kind.SITE_WORKS:
            words = f"Site works at {name}"
        elif case.is_on_site(site):
            words = f"{action.capitalize()} on-site treatment in {name}, for {size}"
        elif action == Action.BUILD:
            kind = case.problem.network.sites[site].treatments[last.level].plant_type or "plant"
            kind, place = kind + " plant" * (kind == "package"), case.sewers.sites[site]["name"] or name
            words = f"Build a {kind} at {place}, for {size} ({level})"
        elif action == Action.UPGRADE:
            words = f"Upgrade {name} to {level} treatment".replace("removal treatment", "removal")
        else:
            words = (
                f"Renew {name}, for {size} ({level})"
                if action == Action.RENEW
                else f"Expand {name} to {size}"
            )
        yield _Project(
            spending, _place(case, site), ON_SITE if case.is_on_site(site) else PLANT, action, words, towns
        )


def towns_before(case: PlanCase, accounts: Accounts, site: int, year: int) -> set[int]:
    """Return the towns that a plant serves just before this year."""
    problem = case.problem
    if year:
        return {town for town, route in accounts.years[year - 1].routes.items() if route[-1][1] == site}
    return {
        town
        for town in accounts.years[0].routes
        if problem.catchments[town] == problem.network.sites[site].node
    }


def _along_sewers(case: PlanCase, accounts: Accounts) -> Iterator[_Project]:
    """One project is a run of sewers that are laid or renewed in one year, from its top to a larger one."""
    network, groups = case.problem.network, defaultdict[tuple[int, Action], dict[int, list[Spending]]](dict)
    for each in (each for each in accounts.spending if each.asset[0] == "sewer" and each.capex):
        groups[each.project.year, _ACTIONS[each.project.kind]].setdefault(each.asset[1], []).append(each)
    for (year, action), by_arc in groups.items():
        state = accounts.years[year]
        by_load = sorted(by_arc, key=lambda arc: (state.loads["sewer", arc], arc))
        largest_into = {int(network.heads[arc]): arc for arc in by_load}
        leaving = {int(network.tails[arc]): arc for arc in by_load}
        for top in (arc for arc in by_load if network.tails[arc] not in largest_into):
            arcs = [top]
            while largest_into[(node := int(network.heads[arcs[-1]]))] == arcs[-1] and node in leaving:
                arcs.append(leaving[node])
            spending = [each for arc in arcs for each in by_arc[arc]]
            towns = {town for town, route in state.routes.items() if ("sewer", top) in route}
            yield _sewer_project(case, accounts, arcs, spending, action, towns)


def _sewer_project(
    case: PlanCase,
    accounts: Accounts,
    arcs: list[int],
    spending: list[Spending],
    action: Action,
    towns: set[int],
) -> _Project:
    problem, points, kinds = case.problem, case.sewers.points, {each.project.kind for each in spending}
    # A sewer is named after the plant or the town at its top, as junctions mean nothing to a reader.
    top, largest = (
        int(problem.network.tails[arcs[0]]),
        max(towns, key=lambda town: problem.network.people[town]),
    )
    place = (
        _place(case, problem.site_at[top]) if problem.site_at.get(top) in case.register else points[largest]
    )
    start, end = place["name"] or place["id"], accounts.years[spending[0].project.year].routes[largest][-1][1]
    if kinds == {Kind.RENEW_PUMPS}:
        words = f"Renew the pumping from {start} to {case.plant_name(end)}"
        return _Project(spending, place, Item.PUMP_STATION.value, action, words)
    km = sum(problem.network.links[arc // 2].chainage_m[-1] for arc in arcs) / 1000
    words = f"{'Lay' if action == Action.BUILD else 'Renew'} {km:.1f} km of sewer from {start} towards "
    words += case.plant_name(end) + ", with pumping" * bool(kinds & {Kind.BUILD_PUMPS, Kind.RENEW_PUMPS})
    return _Project(
        spending, place, Item.SEWER.value, action, words, towns if action == Action.BUILD else set()
    )


def _of_sludge(case: PlanCase, accounts: Accounts, entries: Sequence[Entry]) -> Iterator[_Project]:
    places = {case.plant_id(site): _place(case, site) for site in range(len(case.sewers.sites))}
    built = set[int]()
    for each in (each for each in accounts.spending if each.asset[0] == "sludge"):
        entry = entries[each.project.place]
        action = Action.RENEW if each.project.place in built else entry.action
        built.add(each.project.place)
        place = places.get(entry.site) or {"id": entry.site, "name": entry.name, "lon": None, "lat": None}
        words = f"{action.capitalize()} the {entry.asset} at {place['name'] or place['id']}"
        yield _Project([each], place, entry.asset.value, action, words)


def _needs(case: PlanCase, accounts: Accounts, project: _Project, projects: Sequence[_Project]) -> list[str]:
    """Return the codes of the new sewers below a project, and of what makes room at their plant."""
    routes, own = accounts.years[project.year].routes, {each.asset for each in project.spending}
    below = set()
    for route in (routes[town] for town in project.towns):
        below |= set(route[max((at + 1 for at, asset in enumerate(route) if asset in own), default=0) :])
    if project.spending[0].asset[0] == "sludge":
        below = {
            ("plant", site)
            for site in case.problem.sludge.hosts
            if case.plant_id(site) == project.place["id"]
        }
    needed = {}
    for other in (other for other in projects if other is not project and other.year <= project.year):
        last = other.spending[-1]
        if not below.isdisjoint(each.asset for each in other.spending) and _makes_room(case, other):
            needed[last.asset] = other.code
    return list(needed.values())


def _makes_room(case: PlanCase, project: _Project) -> bool:
    last = project.spending[-1]
    if last.asset[0] != "plant":
        return project.action == Action.BUILD
    is_larger = last.project.capacity > case.problem.network.sites[last.asset[1]].existing_people
    return is_larger and project.action != Action.UPGRADE
