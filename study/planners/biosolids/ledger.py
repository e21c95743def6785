"""A biosolids plan as a row of the ledger. The price on exposure is no payment, and is left out."""

from optimisation.units import DAYS_PER_YEAR
from study.core.errors import InputError
from study.core.ledger import Entry, Item
from study.core.runs import Run
from study.core.schema import Row
from study.planners.biosolids.layers import DEPOT
from study.planners.biosolids.results import FRONT


def ledger_of(run: Run, number: int | None = None) -> list[Entry]:
    """The planned days stand for the year, and all the plants together for one site."""
    point = point_of(run, number)
    entry = Entry(
        "biosolids",
        DEPOT.name,
        Item.CAKE,
        opex_per_year=point["cost"] - point["exposure_cost"],
        truck_km_per_year=point["truck_km"] or 0.0,
        exposure_km_per_year=point["exposure_km"] or 0.0,
    )
    return [entry.times(DAYS_PER_YEAR / point["days"])]


def point_of(run: Run, number: int | None) -> Row:
    """Return a row of the front, counted from 1. With no number it is the cheapest."""
    front = run.tables[FRONT.name]
    if number and number > len(front):
        raise InputError(f"The biosolids front has {len(front)} points, so there is no point {number}.")
    return front[(number or len(front)) - 1]
