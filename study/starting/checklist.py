"""What to confirm in a new study, with what moves the plans most coming first."""

from collections.abc import Iterator

from study.core.schema import join_words
from study.core.state import TERRAIN, State
from study.planners.sewers.watercourse import ask_for_inflows
from study.starting.land import LEAST_FIELD_HA, MOST_FIELDS
from study.starting.plants import Register
from study.starting.towns import Towns


def write_checklist(state: State, towns: Towns, register: Register, why_no_sewers: str) -> list[str]:
    return [
        _people(towns),
        *_plants(register, towns),
        *_sewers(state, why_no_sewers),
        "Digesters: none is taken from the map, so each is a candidate to be built. "
        "Enter any that exist, with their spare capacity.",
        _industries(state),
        _fields(state),
        "Prices and standards: none is local. Enter your own, beginning with electricity and the disposal "
        "of cake, in the study's properties, and the plant's discharge standard.",
    ]


def _people(towns: Towns) -> str:
    total = sum(row["population"] for row in towns.rows)
    if towns.scaled_to:
        scaling = f"The count of {towns.unscaled:,.0f} was scaled to {towns.scaled_to}."
    elif towns.tagged < len(towns.rows):
        scaling = "No total is known, so the estimates could be out by half or more."
    else:
        scaling = "Tags may be years old."
    largest = join_words(f"{row['id']} ({row['population']:,})" for row in towns.rows[:3])
    return (
        f"Population: {total:,} in all, mapped for {towns.tagged} of {len(towns.rows)} places. "
        f"{scaling} Check {largest} against a census, and add tourists and industry."
    )


def _plants(register: Register, towns: Towns) -> Iterator[str]:
    if not register.plants:
        yield (
            "Existing works: the map has no plant. All is priced as new until you enter what exists in "
            "existing_plants and existing_sewers."
        )
        return
    names = join_words((f"{row['id']} ({row['name']})" for row in register.plants), most=6)
    yield (
        f"Existing works: existing_plants holds {names}. The drains_to of {len(register.drains_to)} of "
        f"{len(towns.rows)} towns is estimated, and a connection costs nothing to build. Check each town's. "
        "A plant with no listed capacity is taken to have just room for its towns."
    )
    if listed := [row for row in register.plants if row.get("load_pe")]:
        pairs = (
            f"{row['name'] or row['id']} treats {row['load_pe']:,.0f} PE and its towns have "
            f"{register.of_towns_pe[row['id']]:,.0f}"
            for row in listed
        )
        ratios = [register.of_towns_pe[row["id"]] / row["load_pe"] for row in listed]
        verdict = (
            "They agree within a third."
            if all(abs(ratio - 1) <= 1 / 3 for ratio in ratios)
            else "Where they differ, correct the populations or drains_to. Load that a plant's towns do not "
            "explain is taken to arise at the plant."
        )
        yield f"Loads: {join_words(pairs, most=6)}. {verdict}"


def _sewers(state: State, why_no_sewers: str) -> Iterator[str]:
    if why_no_sewers:
        remedy = "" if TERRAIN in state.assets else " Give an elevation raster to the propose-region tool."
        yield f"Sewers: skipped. {why_no_sewers}{remedy}"
    if state.rows("reaches"):
        yield (
            "Rivers: flows are catchments times an assumed runoff, and no standard binds them. "
            "Set sewers.runoff_l_s_km2 to your low flow, and sewers.do_min_mg_l to your standard. "
            "Every plant nitrifies, until sewers.level lets the planner choose."
        )
    yield from ask_for_inflows([row["id"] for row in state.rows("river") if row["from_outside"]])


def _industries(state: State) -> str:
    count = sum(row["kind"] == "industrial" for row in state.rows("generators"))
    found = f"{count} on the map, each with an assumed waste and amount" if count else "none on the map"
    return f"Food and drink industries: {found}. Maps miss most, so ask who has waste, and how much."


def _fields(state: State) -> str:
    if not (count := len(state.rows("fields"))):
        return f"Fields: the map has no farmland of {LEAST_FIELD_HA:g} ha or more. Import your own."
    which = f"the largest {count}" if count == MOST_FIELDS else f"{count} of {LEAST_FIELD_HA:g} ha or more"
    return (
        f"Fields: {which}, all taken to be arable and on offer, under EU rules and in a mild climate. "
        "Check the crops, the owners' consent, your own rules, and the metals in the cake."
    )
