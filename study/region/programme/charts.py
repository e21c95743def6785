"""The master plan's charts: the cash flow, the timeline of projects, the charge and the river."""

from itertools import accumulate

from study.core.findings import money
from study.core.ledger import Action, Item
from study.core.runs import Run
from study.core.schema import Row, Rows
from study.core.views import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, Chart, Mark, Series, key_of
from study.planners.register.layers import ON_SITE
from study.region.programme.projects import PLANT
from study.region.programme.results import DECISIONS, PROJECTS, YEARS

YEAR_SELECTOR = "year"
_MOST_ROWS = 16
_GROUPS = {
    "Renew a plant": BLUE,
    "Upgrade": PURPLE,
    "Expand": ORANGE,
    "Build a plant": GREEN,
    "Close": VERMILION,
    "Sewers": "#1f1a17",
    "Sludge works": SKY,
}
_BY_ACTION = dict(
    zip((Action.RENEW, Action.UPGRADE, Action.EXPAND, Action.BUILD, Action.CLOSE), _GROUPS, strict=False)
)


def cash_flow(run: Run, year: int) -> Chart:
    rows = run.tables[YEARS.name]
    years = [row["year"] for row in rows]
    series = [
        Series(
            name, years, [row[column] / 1e6 for row in rows], "stack", colour, tips=_tips(run, name, column)
        )
        for name, column, colour in (("OPEX", "opex", SKY), ("CAPEX", "capex", BLUE))
    ]
    return Chart("Cash flow", "Year", f"Million {run.currency} a year", series, marks=_now(years, year))


def spending(run: Run, budget_per_year: float | None, year: int) -> Chart:
    rows = run.tables[YEARS.name]
    years = [row["year"] for row in rows]
    series = [
        Series(name, years, list(accumulate(row[column] / 1e6 for row in rows)), "steps", colour)
        for name, column, colour in (
            ("Business as usual", "baseline_capex", GREY),
            ("This plan", "capex", BLUE),
        )
    ]
    if budget_per_year is not None:
        top = 1.1 * max(each.y[-1] or 0.0 for each in series)
        allowed = [(at + 1) * budget_per_year / 1e6 for at in range(len(years))]
        series.append(
            Series("Budget", years, [each if each <= top else None for each in allowed], "dashes", VERMILION)
        )
    return Chart("CAPEX to date", "Year", f"Million {run.currency}", series, marks=_now(years, year))


def charge(run: Run, year: int) -> Chart:
    rows = run.tables[YEARS.name]
    years = [row["year"] for row in rows]
    series = [
        Series(name, years, [row[column] for row in rows], "steps", colour)
        for name, column, colour in (
            ("Business as usual", "baseline_charge_per_household", GREY),
            ("This plan", "charge_per_household", BLUE),
        )
    ]
    marks = [Mark("", y=0), *_now(years, year)]
    return Chart("Household charge", "Year", f"{run.currency} a household a year", series, marks=marks)


def oxygen(run: Run, standard_mg_l: float | None, year: int) -> list[Chart]:
    rows = run.tables[YEARS.name]
    years, lowest = ([row[name] for row in rows] for name in ("year", "min_do_mg_l"))
    marks = [Mark("Standard", y=standard_mg_l, colour=VERMILION)] * bool(standard_mg_l) + _now(years, year)
    chart = Chart(
        "Lowest oxygen in the river",
        "Year",
        "DO (mg/L)",
        [Series("", years, lowest, "steps", BLUE)],
        marks=marks,
    )
    return [chart] * any(each is not None for each in lowest)


def timeline(run: Run) -> Chart:
    """One row for each plant that has the most spent on it, and one for all the other places."""
    projects, names = (
        run.tables[PROJECTS.name],
        {row["id"]: row["name"] for row in run.tables[DECISIONS.name]},
    )
    spent = {site: sum(row["capex"] for row in projects if row["site"] == site) for site in names}
    largest = sorted((site for site in names if spent[site]), key=lambda site: -spent[site])[:_MOST_ROWS]
    sites = list(dict.fromkeys(row["site"] for row in projects if row["site"] in largest))
    categories = [names[site] for site in sites] + ["Other places"] * any(
        row["site"] not in sites for row in projects
    )
    places = [sites.index(row["site"]) if row["site"] in sites else len(sites) for row in projects]
    series = []
    for group, colour in _GROUPS.items():
        if members := [at for at, row in enumerate(projects) if _group(row) == group]:
            rows: Rows = [projects[at] for at in members]
            starts, ends = zip(*(_share_of_year(projects, places, at) for at in members), strict=True)
            tips = [
                f"{row['year']}: {row['description']}\n{money(row['capex'], run.currency)}" for row in rows
            ]
            keys = [key_of(PROJECTS, row) for row in rows]
            series.append(
                Series(group, [places[at] for at in members], ends, "across", colour, keys, tips, base=starts)
            )
    return Chart("Timeline of projects", "", "Year", series, categories)


def _share_of_year(projects: Rows, places: list[int], at: int) -> tuple[float, float]:
    """Return where a project's bar starts and ends. Different kinds at one place share their year."""
    year = projects[at]["year"]
    kinds = list(
        dict.fromkeys(
            _group(row)
            for row, place in zip(projects, places, strict=True)
            if (row["year"], place) == (year, places[at])
        )
    )
    start = year + kinds.index(_group(projects[at])) / len(kinds)
    return start, start + 1 / len(kinds)


def _group(project: Row) -> str:
    if project["asset"] in (Item.SEWER, Item.PUMP_STATION):
        return "Sewers"
    return _BY_ACTION[Action(project["action"])] if project["asset"] in (PLANT, ON_SITE) else "Sludge works"


def _tips(run: Run, name: str, column: str) -> list[str]:
    return [f"{name} in {row['year']}\n{money(row[column], run.currency)}" for row in run.tables[YEARS.name]]


def _now(years: list[int], year: int) -> list[Mark]:
    """Return a rule at the year on show, unless that is the plan's end."""
    return [Mark(str(year), x=year)] * (years[0] <= year < years[-1])
