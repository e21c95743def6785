"""The projects that a layout and its years call for, and what they cost. This is the search's hot loop.

Unspent budget is carried over and money later is cheaper, so nothing is gained by building before the need.
Once the years of the catchments are chosen, every project therefore falls in the year that first needs it.
"""

import math

import numpy as np

from compiling import kernel, numerical
from optimisation.arrays import Floats
from optimisation.programme.pipes import NEW_KWH, NEW_PIPE, NEW_PUMPS
from optimisation.programme.problem import DRY, Kind
from optimisation.programme.terms import (
    BUILD,
    BUILD_POWER,
    CAPACITY,
    CARRIES,
    CLOSED_FROM,
    CLOSING,
    DUE,
    EXTRA,
    KNOWN_LOAD,
    KNOWN_OPEX,
    KWH,
    LEAST,
    LEAST_YEAR,
    MOST,
    OPEN_UNTIL,
    PIPE,
    PIPE_DUE,
    PUMPS,
    PUMPS_DUE,
    RENEWAL,
    RUN,
    RUN_POWER,
    Terms,
)
from optimisation.sewers.problem import TREAT, Ints, Plan
from optimisation.sewers.screen import assess

YEAR, KIND, PLACE, OPTION, SIZE, CAPEX, LIFE = range(7)
"""The columns of a book of projects. Its first row holds only their count. LIFE is 0 if no value is left."""
_AS_TODAY, _AS_LAID, _TREATED = range(3)
_FULL = 1 + 1e-9


def new_book(terms: Terms) -> Floats:
    """Return room for the most projects that a programme can have."""
    horizon = terms.loads.shape[1]
    by_node = 2 * (4 + horizon // terms.sewer_life + horizon // terms.pump_life)
    rows = (
        by_node * len(terms.today) + 2 * (horizon + 1) * len(terms.site_nodes) + horizon * len(terms.sludge)
    )
    return np.empty((rows + 1, LIFE + 1))


@numerical
def schedule(
    terms: Terms, layout: Plan, new: Floats, years: Ints, book: Floats, types: Ints
) -> tuple[float, float]:
    """Fill in the book and each site's type of plant, and return the NPV and how far the limits are broken.

    `years` has each catchment's at its plant's node, and last that of the sludge works.
    """
    horizon, book[0, 0] = terms.loads.shape[1], 0
    slots, flows = _route(terms, layout, years)
    opex, excess = 0.0, 0.0
    for node in np.flatnonzero(slots):
        old, laid, flow = terms.today[node], layout[node], flows[slots[node]]
        if old == laid:
            _add(flow[_AS_LAID], flow[_AS_TODAY], 0, horizon)
        elif old > TREAT:
            excess += _share_above(flow[_AS_TODAY], terms.sewers[old, CARRIES] * _FULL)
            opex += _sewer(terms, old, flow[_AS_TODAY], math.nan, 0.0, 0.0, book)
        if laid > TREAT:
            pipe, pumps, kwh = new[node, NEW_PIPE], new[node, NEW_PUMPS], new[node, NEW_KWH]
            opex += _sewer(terms, laid, flow[_AS_LAID], pipe, pumps, kwh, book)
    options = np.zeros((len(terms.site_nodes), horizon), dtype=np.int64)
    for site, node in enumerate(terms.site_nodes):
        if slots[node] or terms.sites[site, CAPACITY] or terms.rulings[site, OPEN_UNTIL]:
            load = flows[slots[node], _TREATED]
            laid = TREAT - layout[node] if DRY < layout[node] <= TREAT else 0
            types[site] = _cheapest_type(terms, site, load, laid, options[site], book)
            excess += _levels(terms, site, types[site], load, laid, options[site])
            excess += _against_ruling(terms, site, load)
            opex += _plant(terms, site, types[site], load, options[site], book)
    for host in terms.sludge_hosts:
        excess += (
            years[-1] < horizon and not flows[slots[terms.site_nodes[host]], _TREATED, years[-1] :].all()
        )
    opex += _sludge_works(terms, years[-1], book)
    if terms.checks_river:
        excess += _river_excess(terms, slots, flows, options)
    return opex + _worth(terms, book, 1), excess + _over_budget(terms, book)


@numerical
def scan(
    terms: Terms, layout: Plan, new: Floats, years: Ints, moved: Ints, tried: Ints, book: Floats
) -> Floats:
    """Return the NPV and the excess, shape (tried, 2), with all of `moved` in each of the years tried."""
    found, years = np.empty((len(tried), 2)), years.copy()
    types = np.zeros(len(terms.site_nodes), dtype=np.int64)
    for at, year in enumerate(tried):
        for each in moved:
            years[each] = year
        found[at, 0], found[at, 1] = schedule(terms, layout, new, years, book, types)
    return found


@numerical
def _route(terms: Terms, layout: Plan, years: Ints) -> tuple[Ints, Floats]:
    """Return each node's slot, and the loads by slot, way and year. Slot 0, of dry nodes, stays empty."""
    horizon, slots, count = terms.loads.shape[1], np.zeros(len(layout), dtype=np.int64), 1
    for town in terms.towns:
        for plan in (layout, terms.today):
            node = town
            while plan[node] > DRY:
                if not slots[node]:
                    slots[node], count = count, count + 1
                if plan[node] <= TREAT:
                    break
                node = terms.heads[plan[node]]
    flows = np.zeros((count, _TREATED + 1, horizon))
    for town in terms.towns:
        node, since, load = town, 0, terms.loads[town]
        while True:
            until = years[terms.catchments[node]] if terms.catchments[node] >= 0 else 0
            if until > since:
                at = node
                while terms.today[at] > TREAT:
                    _add(flows[slots[at], _AS_TODAY], load, since, until)
                    at = terms.heads[terms.today[at]]
                _add(flows[slots[at], _TREATED], load, since, until)
                since = until
            _add(flows[slots[node], _AS_LAID if layout[node] > TREAT else _TREATED], load, since, horizon)
            if layout[node] <= TREAT:
                break
            node = terms.heads[layout[node]]
    return slots, flows


@kernel
def _add(total: Floats, load: Floats, first: int, end: int) -> None:
    for year in range(first, end):
        total[year] += load[year]


@kernel
def _enter(book: Floats, year: int, kind: Kind, place: int, capex: float, life: int) -> None:
    book[0, 0] += 1
    row = book[int(book[0, 0])]
    row[YEAR], row[KIND], row[PLACE], row[CAPEX], row[LIFE] = year, kind.value, place, capex, life
    row[OPTION], row[SIZE] = 0.0, 0.0


@kernel
def _worth(terms: Terms, book: Floats, first: int) -> float:
    """Return the present worth of the projects from this row on, less their residual value."""
    horizon, worth = terms.loads.shape[1], 0.0
    for row in book[first : int(book[0, 0]) + 1]:
        worth += row[CAPEX] * terms.discount[int(row[YEAR])]
        if row[YEAR] + row[LIFE] > horizon:
            worth -= row[CAPEX] * (1 - (horizon - row[YEAR]) / row[LIFE]) * terms.discount[horizon]
    return worth


@kernel
def _write_off(book: Floats, first: int) -> None:
    for at in range(first, int(book[0, 0]) + 1):
        book[at, LIFE] = 0.0


@kernel
def _sewer(
    terms: Terms, arc: int, load: Floats, new_pipe: float, new_pumps: float, new_kwh: float, book: Floats
) -> float:
    """Enter one arc's projects, and return the present worth of its OPEX."""
    old, first, opex = terms.sewers[arc], int(book[0, 0]) + 1, 0.0
    carries, pipe, pumps, kwh = old[CARRIES], old[PIPE], old[PUMPS], old[KWH]
    pipe_due, pumps_due = old[PIPE_DUE], old[PUMPS_DUE]
    for year, people in enumerate(load):
        if not people:
            continue
        if people > carries * _FULL and not math.isnan(new_pipe):
            _write_off(book, first)
            carries, pipe, pumps, kwh = math.inf, new_pipe, new_pumps, new_kwh
            pipe_due, pumps_due = year + terms.sewer_life, year + terms.pump_life
            _enter(book, year, Kind.LAY_SEWER, arc, pipe, terms.sewer_life)
            if pumps:
                _enter(book, year, Kind.BUILD_PUMPS, arc, pumps, terms.pump_life)
        if year >= pipe_due:
            pipe_due = year + terms.sewer_life
            _enter(book, year, Kind.RENEW_SEWER, arc, pipe, terms.sewer_life)
        if pumps and year >= pumps_due:
            pumps_due = year + terms.pump_life
            _enter(book, year, Kind.RENEW_PUMPS, arc, pumps, terms.pump_life)
        upkeep = pipe * terms.sewer_upkeep + pumps * terms.pump_upkeep
        opex += (upkeep + people * kwh * terms.per_kwh) * terms.discount[year]
    if not load[-1]:
        _write_off(book, first)
    return opex


@kernel
def _levels(terms: Terms, site: int, kind: int, load: Floats, laid: int, options: Ints) -> float:
    """Fill in the treatment by year for one type of plant, and return how far that type falls short."""
    first, end, short = terms.first_option[site], terms.first_option[site + 1], 0.0
    most, option = terms.laws[:, kind, MOST], first
    while not most[option] and option + 1 < end:
        option += 1
    for year, people in enumerate(load):
        if year >= terms.standards_year and most[first + laid]:
            option = max(option, first + laid)
        for at in range(terms.first_obligation[site], terms.first_obligation[site + 1] if people else 0):
            since, rank, from_pe = (
                terms.obligations[at, 0],
                terms.obligations[at, 1],
                terms.obligations[at, 2],
            )
            if year >= since and people >= from_pe:
                while terms.ranks[option] < rank and option + 1 < end and most[option + 1]:
                    option += 1
                short += terms.ranks[option] < rank
        options[year] = option
        short += 1 - most[option] / people if people > most[option] * _FULL else 0.0
    return float(short / len(load))


@kernel
def _against_ruling(terms: Terms, site: int, load: Floats) -> float:
    wrong = 0
    for year, people in enumerate(load):
        wrong += (
            year >= terms.rulings[site, CLOSED_FROM] if people else year < terms.rulings[site, OPEN_UNTIL]
        )
    return float(wrong / len(load))


@kernel
def _cheapest_type(terms: Terms, site: int, load: Floats, laid: int, options: Ints, book: Floats) -> int:
    """Return the cheapest type of plant among those that fall least short. The book is left as it was."""
    first, end, count = terms.first_option[site], terms.first_option[site + 1], book[0, 0]
    # For the river's sake, the layout may have chosen a treatment that only one type gives.
    first, end = (first + laid, first + laid + 1) if terms.checks_river else (first, end)
    best, least = 0, (math.inf, math.inf)
    for kind in range(terms.laws.shape[1]):
        if not _highest(terms.laws[first:end, kind, MOST]):
            continue
        short = _levels(terms, site, kind, load, laid, options)
        if short <= least[0]:
            cost = _plant(terms, site, kind, load, options, book) + _worth(terms, book, int(count) + 1)
            best, least = (kind, (short, cost)) if (short, cost) < least else (best, least)
            book[0, 0] = count
    return best


@kernel
def _highest(values: Floats) -> float:
    highest = 0.0
    for value in values:
        highest = max(highest, value)
    return highest


@kernel
def _share_above(values: Floats, limit: float) -> float:
    count = 0
    for value in values:
        count += value > limit
    return count / len(values)


@kernel
def _as_new(terms: Terms, option: int, kind: int, people: float) -> float:
    return float(terms.laws[option, kind, BUILD] * people ** terms.laws[option, kind, BUILD_POWER])


@kernel
def _plant(terms: Terms, site: int, kind: int, load: Floats, options: Ints, book: Floats) -> float:
    """Enter the projects of one type of plant at a site, and return the present worth of its OPEX."""
    row, life, first = terms.sites[site], terms.plant_life, int(book[0, 0]) + 1
    capacity, option, due = row[CAPACITY], terms.first_option[site], row[DUE]
    opex, running, running_at, end = 0.0, 0.0, 0.0, 0
    for year, people in enumerate(load):
        if not people:
            continue
        if not end and row[EXTRA]:
            _enter(book, year, Kind.SITE_WORKS, site, row[EXTRA], terms.sewer_life)
        least = terms.rulings[site, LEAST] if year >= terms.rulings[site, LEAST_YEAR] else 0.0
        if year >= due or option != options[year] or max(people, least) > capacity * _FULL:
            needed, running_at = max(least, _highest(load[year : year + terms.design_years + 1])), 0.0
            if not capacity or year >= due:
                what = Kind.RENEW if capacity else Kind.BUILD
                option, due = options[year], year + life
                capacity, cost = _whole_plant(terms, site, option, kind, needed)
                cost = max(0.0, cost - _unexpired_additions(book, first, year))
                _enter_plant(terms, book, year, what, site, option, capacity, cost)
            if option != options[year]:
                cost = _as_new(terms, options[year], kind, capacity) - _as_new(terms, option, kind, capacity)
                option = options[year]
                _enter_plant(terms, book, year, Kind.UPGRADE, site, option, capacity, max(0.0, cost))
            if max(people, least) > capacity * _FULL:
                capacity, cost = needed, _as_new(terms, option, kind, needed - capacity)
                _enter_plant(terms, book, year, Kind.EXPAND, site, option, capacity, cost)
        if people != running_at:
            running, running_at = _running(terms, site, option, kind, people), people
        opex, end = opex + running * terms.discount[year], year + 1
    if end < len(load) and capacity:
        _enter(book, end, Kind.CLOSE, site, row[CLOSING], 0)
        _write_off(book, first)
    return opex


@kernel
def _enter_plant(
    terms: Terms, book: Floats, year: int, what: Kind, site: int, option: int, size: float, cost: float
) -> None:
    _enter(book, year, what, site, cost, terms.plant_life)
    row = book[int(book[0, 0])]
    row[OPTION], row[SIZE] = option - terms.first_option[site], size


@kernel
def _whole_plant(terms: Terms, site: int, option: int, kind: int, needed: float) -> tuple[float, float]:
    """Return the capacity and cost of a plant that is built or renewed. A known cost is for today's size."""
    row = terms.sites[site]
    if math.isnan(row[RENEWAL]):
        return needed, _as_new(terms, option, kind, needed)
    capacity = max(needed, row[CAPACITY])
    today = _as_new(terms, terms.first_option[site], kind, row[CAPACITY])
    return capacity, row[RENEWAL] + _as_new(terms, option, kind, capacity) - today


@kernel
def _unexpired_additions(book: Floats, first: int, year: int) -> float:
    """Return what is left of a plant's expansions and upgrades, which its renewal need not pay again."""
    value = 0.0
    for row in book[first : int(book[0, 0]) + 1]:
        if row[KIND] == Kind.EXPAND.value or row[KIND] == Kind.UPGRADE.value:
            value += row[CAPEX] * max(0.0, 1 - (year - row[YEAR]) / row[LIFE])
    return value


@kernel
def _running(terms: Terms, site: int, option: int, kind: int, people: float) -> float:
    row, law = terms.sites[site], terms.laws[option, kind]
    cost: float = law[RUN] * people ** law[RUN_POWER]
    if row[KNOWN_LOAD]:
        by_law = terms.laws[terms.first_option[site], kind, RUN] * row[KNOWN_LOAD] ** law[RUN_POWER]
        cost += (row[KNOWN_OPEX] - by_law) * min(1.0, people / row[KNOWN_LOAD]) ** law[RUN_POWER]
    return cost


@numerical
def _sludge_works(terms: Terms, since: int, book: Floats) -> float:
    horizon = terms.loads.shape[1]
    for place, (capex, life) in enumerate(terms.sludge):
        for year in range(since, horizon, int(life)):
            _enter(book, year, Kind.SLUDGE_WORKS, place, capex, int(life))
    return float(terms.sludge_opex * terms.discount[since:horizon].sum())


@numerical
def _river_excess(terms: Terms, slots: Ints, flows: Floats, options: Ints) -> float:
    """Return the mean shortfall of oxygen in mg/L and excess of nutrients, over the years."""
    screen, horizon = terms.screen, terms.loads.shape[1]
    river, total, miss = np.stack((screen.flux, screen.flow)), 0.0, 0.0
    people, chosen = np.zeros(len(terms.site_nodes)), options[:, 0].copy()
    for year in range(terms.standards_year, horizon):
        has_changed = False
        for site, node in enumerate(terms.site_nodes):
            now = flows[slots[node], _TREATED, year]
            if now != people[site] or (now and options[site, year] != chosen[site]):
                for option, amount in ((chosen[site], -people[site]), (options[site, year], now)):
                    for station in range(river.shape[1]):
                        river[0, station] += amount * screen.flux_per_head[option, station]
                        river[1, station] += amount * screen.flow_per_head[option, station]
                people[site], chosen[site], has_changed = now, options[site, year], True
        if has_changed:
            oxygen, overload = assess(screen, river)
            miss = max(0.0, terms.standard_mg_l - oxygen) + overload / screen.people_per_breach
        total += miss
    return float(total / horizon)


@numerical
def _over_budget(terms: Terms, book: Floats) -> float:
    """Return a measure of how far the mean spending to date exceeds the budget, at worst and on average."""
    if terms.budget == math.inf:
        return 0.0
    spent = np.zeros(terms.loads.shape[1])
    for row in book[1 : int(book[0, 0]) + 1]:
        spent[int(row[YEAR])] += row[CAPEX]
    over = np.maximum(0.0, spent.cumsum() / np.arange(1, len(spent) + 1) - terms.budget * _FULL)
    return math.log1p((over.max() + over.mean()) / max(terms.budget, 1.0))
