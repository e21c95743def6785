"""The decision for each plant, with its reason in a sentence and the cost of the next best choice."""

from collections.abc import Iterator, Mapping, Sequence

from optimisation.programme.evaluate import Accounts, Breach, Spending, evaluate
from optimisation.programme.problem import NEVER, Kind, Project, outlets_of
from optimisation.programme.search import ProgrammeResult
from study.core.findings import money
from study.core.schema import Row, join_words
from study.planners.register.levels import LEVELS
from study.region.programme.case import PlanCase, assumed_for
from study.region.programme.projects import towns_before
from study.region.programme.results import Decision, Opposite, PlantState

_NO_ROUTE = "no route"


def limit_in_words(case: PlanCase, breach: Breach) -> str:
    """Return what is broken, in words that follow "breaks"."""
    if breach.kind in ("budget", "river"):
        return {"budget": "the budget", "river": "the river standard"}[breach.kind]
    if breach.kind in ("pipe", "unserved"):
        node = case.problem.network.tails[breach.place] if breach.kind == "pipe" else breach.place
        return f"the capacity of the sewer from {case.sewers.points[node]['id']}"
    what = {
        "obligation": "an obligation of",
        "ruling": "the forced decision for",
        "host": "the sludge plan at",
    }.get(breach.kind, "the size limit of")
    return f"{what} {case.plant_name(breach.place)}"


def opposites_of(case: PlanCase, result: ProgrammeResult) -> dict[str, Opposite]:
    """Return the other decision for each existing plant, by the plant's id."""
    found, problem = {}, case.problem
    for site, other in ((site, each) for site, each in result.opposites.items() if site in case.register):
        programme, closing = other.programme, _closing_year(other.programme.projects, site)
        outlet = outlets_of(problem.network, programme.layout)[problem.largest_town(site)]
        about = Opposite(
            extra_npv=max(0.0, other.npv) if other.keeps_limits else None,
            year=None if closing is None else case.first_year + closing,
            joins=None if closing is None else case.plant_name(problem.site_at[outlet]),
        )
        if not other.keeps_limits:
            breach = next(iter(evaluate(problem, programme).breaches), None)
            about = about.model_copy(update={"breaks": limit_in_words(case, breach) if breach else _NO_ROUTE})
        found[case.plant_id(site)] = about
    return found


def decisions_of(
    case: PlanCase, accounts: Accounts, opposites: Mapping[str, Opposite], currency: str
) -> Iterator[tuple[Row, list[PlantState]]]:
    """Yield each plant's row and its states through the years: the existing ones first, and then the new."""
    in_use = {site for year in accounts.years for site in year.plants if not case.is_on_site(site)}
    existing = [site for site in case.problem.plants if not case.is_on_site(site)]
    for site in (*existing, *sorted(in_use.difference(existing))):
        story = _Story(case, accounts, site, opposites.get(case.plant_id(site)), currency)
        yield story.row(), story.states()


def shortfalls_of(case: PlanCase, baseline: Accounts) -> Iterator[Row]:
    """Yield each obligation that an existing plant will fall short of, if nothing is done."""
    for site in (site for site in case.problem.plants if not case.is_on_site(site)):
        loads = [year.plants[site].load if site in year.plants else 0.0 for year in baseline.years]
        for (since, rank, from_pe, only), name in case.rules:
            first = next(
                (at for at, load in enumerate(loads) if at >= since and load and load >= from_pe), None
            )
            if only in (-1, site) and rank > case.problem.ladders[site].ranks[0] and first is not None:
                yield {
                    "id": case.plant_id(site),
                    "name": case.plant_name(site),
                    "level": case.level(site, 0),
                } | {
                    "required": LEVELS[rank],
                    "obligation": name[:1].upper() + name[1:],
                    "year": case.first_year + first,
                }


def _closing_year(projects: Sequence[Project], site: int) -> int | None:
    return next((each.year for each in projects if (each.kind, each.place) == (Kind.CLOSE, site)), None)


class _Story:
    """What becomes of one plant."""

    def __init__(
        self, case: PlanCase, accounts: Accounts, site: int, opposite: Opposite | None, currency: str
    ) -> None:
        self._case, self._accounts, self._site, self._opposite, self._currency = (
            case,
            accounts,
            site,
            opposite,
            currency,
        )
        self._own = [
            each
            for each in accounts.spending
            if each.asset == ("plant", site) and each.project.kind != Kind.SITE_WORKS
        ]
        self._capacity = case.problem.network.sites[site].existing_people
        self._changes = [(change, each) for each in self._own if (change := self._change_by(each))]
        closings = [pair for pair in self._changes if pair[0] == Decision.CLOSE]
        self._renewal = next((each for each in self._own if each.project.kind == Kind.RENEW), None)
        self._decision, self._step = next(iter(closings + self._changes), (Decision.KEEP, self._renewal))
        if not self._capacity:
            self._decision, self._step = Decision.NEW, self._own[0]

    def row(self) -> Row:
        case, site, last = self._case, self._site, self._accounts.years[-1].plants.get(self._site)
        joins, place = self._joins(), case.register.get(site, case.sewers.sites[site])
        return {
            "id": case.plant_id(site),
            "name": case.plant_name(site),
            "decision": self._decision.value,
            "year": self._step and case.first_year + self._step.project.year,
            "joins": None if joins is None else case.plant_id(joins),
            "reason": self._reason().replace("\xa0", " "),
            "load_pe": self._load_today() or None,
            "final_load_pe": last and last.load,
            "level": last and case.level(site, last.level),
            "next_best": self._next_best(),
            "next_best_cost": self._opposite and self._opposite.extra_npv,
            "assumed": assumed_for(case.register[site]) if site in case.register else None,
            "lon": place["lon"],
            "lat": place["lat"],
        }

    def states(self) -> list[PlantState]:
        """Return its state and load before the plan, and in each year in which either changes notably."""
        case, changes = self._case, {each.project.year: change for change, each in self._changes}
        found = [
            PlantState(year=case.first_year - 1, state=Decision.KEEP, load_pe=self._load_today())
        ] * bool(self._capacity)
        for number, year in enumerate(self._accounts.years):
            load = year.plants[self._site].load if self._site in year.plants else 0.0
            if number in changes or (found and abs(load - found[-1].load_pe) > 0.02 * load):
                state = changes.get(number) or found[-1].state
                state = state if self._capacity or state == Decision.CLOSE else Decision.NEW
                found.append(PlantState(year=case.first_year + number, state=state, load_pe=round(load)))
        return found

    def _change_by(self, spending: Spending) -> Decision | None:
        project = spending.project
        if project.kind in (Kind.CLOSE, Kind.BUILD):
            return Decision.CLOSE if project.kind == Kind.CLOSE else Decision.NEW
        if project.kind != Kind.UPGRADE and project.capacity > self._capacity:
            return Decision.EXPAND
        return Decision.UPGRADE if project.level else None

    def _load_today(self) -> float:
        problem = self._case.problem
        return float(problem.loads[problem.catchments == problem.network.sites[self._site].node, 0].sum())

    def _joins(self) -> int | None:
        """Return the plant that takes most of its load when it closes."""
        if self._decision != Decision.CLOSE or self._step is None:
            return None
        year, loads = self._step.project.year, self._case.problem.loads
        towns = towns_before(self._case, self._accounts, self._site, year)
        largest = max(towns, key=lambda town: loads[town, year], default=None)
        return None if largest is None else self._accounts.years[year].routes[largest][-1][1]

    def _next_best(self) -> str | None:
        if (other := self._opposite) is None or other.extra_npv is None:
            return None
        return "Keep it" if other.year is None else f"Close it in {other.year} and join {other.joins}"

    def _reason(self) -> str:
        if self._step is None:
            return f"It needs no works within the plan{self._against_opposite()}."
        year, ruling = (
            self._case.first_year + self._step.project.year,
            self._case.problem.rulings.get(self._site),
        )
        if self._decision == Decision.CLOSE:
            if (joins := self._joins()) is None:
                return (
                    "No town is known to drain to it. Enter its load_pe, or name it in the towns' drains_to."
                )
            start = f"It closes in {year}{self._closing_occasion()} and joins {self._case.plant_name(joins)}"
            return start + (
                ", as you decided."
                if ruling and ruling.closed_from < NEVER
                else f"{self._against_opposite()}."
            )
        if self._decision == Decision.NEW:
            return (
                f"It is built in {year} for {self._step.project.capacity:,.0f} PE, to serve {self._served()}."
            )
        if self._decision == Decision.KEEP:
            start = f"It is renewed in {year} for {money(self._step.capex, self._currency)}"
        elif self._decision == Decision.EXPAND:
            how = "renewed and enlarged" if self._step.project.kind == Kind.RENEW else "expanded"
            start = (
                f"It is {how} to {self._step.project.capacity:,.0f} PE in {year}, {self._cause_of_growth()}"
            )
        else:
            level = self._case.level(self._site, self._step.project.level)
            start = f"Its treatment is raised to {level} in {year}, to meet {self._cause_of_upgrade()}"
        return start + (", and it stays as you decided." if ruling else f"{self._against_opposite()}.")

    def _against_opposite(self) -> str:
        if (other := self._opposite) is None:
            return ""
        is_kept = self._decision != Decision.CLOSE
        if other.breaks == _NO_ROUTE:
            return "; no candidate sewer leads from it to another plant" if is_kept else ""
        if other.extra_npv is None:
            return f"; {'closing' if is_kept else 'keeping'} it would break {other.breaks}"
        instead = f"closing it and joining {other.joins}" if is_kept else "keeping it"
        return f"; {instead} would cost up to {money(other.extra_npv, self._currency)} more (NPV)"

    def _closing_occasion(self) -> str:
        assert self._step
        year, lives = self._step.project.year, self._case.problem.lives
        renewals = [each.project.year for each in self._own if each.project.kind == Kind.RENEW]
        due = renewals[-1] + lives.plant if renewals else self._case.problem.plants[self._site].renewal_year
        if year == due:
            return f", when its {'next ' * bool(renewals)}renewal is due,"
        early = (
            f", before its renewal in {self._case.first_year + due}"
            if due < self._case.problem.horizon
            else ""
        )
        if known := self._case.problem.network.sites[self._site].known_running:
            early += (
                f", with an OPEX today of {money(known[1] / known[0], self._currency)} a year for each PE"
            )
        return early and f"{early},"

    def _served(self) -> str:
        assert self._step
        routes, points = self._accounts.years[self._step.project.year].routes, self._case.sewers.points
        towns = sorted(
            (town for town, route in routes.items() if route[-1][1] == self._site),
            key=lambda town: -self._case.problem.loads[town, 0],
        )
        return join_words((points[town]["name"] or points[town]["id"] for town in towns), most=3)

    def _cause_of_growth(self) -> str:
        assert self._step
        case, problem, year = self._case, self._case.problem, self._step.project.year
        ahead = self._accounts.years[min(year + problem.design_years, problem.horizon - 1)]
        outlets = {
            int(problem.catchments[town])
            for town, route in ahead.routes.items()
            if route[-1][1] == self._site
        }
        others = [
            problem.site_at[node]
            for node in sorted(outlets)
            if node >= 0 and problem.site_at[node] != self._site
        ]
        if others:
            return f"to take sewage from {join_words(map(case.plant_name, others), most=3)}"
        if (
            ruling := problem.rulings.get(self._site)
        ) and ruling.least_capacity >= self._step.project.capacity:
            return "which is the size that you gave"
        if -1 in outlets:
            return "to take towns that have no plant today"
        return (
            "because it is overloaded today"
            if self._load_today() > self._capacity
            else "because its load grows"
        )

    def _cause_of_upgrade(self) -> str:
        assert self._step
        project = self._step.project
        load, rank = (
            self._accounts.years[project.year].plants[self._site].load,
            self._case.problem.ladders[self._site].ranks[project.level],
        )
        for (since, needed, from_pe, only), name in self._case.rules:
            if since <= project.year and needed == rank and load >= from_pe and only in (-1, self._site):
                return name
        return "the river standard"
