"""What a season needs."""

import datetime
from collections.abc import Iterator

from study.core.inputs import Inputs
from study.core.schema import join_words
from study.planners.biosolids.layers import DAYS, DEPOT, FIELDS
from study.planners.biosolids.needs import is_area
from study.planners.biosolids.season.dates import parse_periods, season_span
from study.planners.biosolids.season.layers import CROPS
from study.planners.biosolids.settings import PERIODS, BiosolidsSettings

MOST_DAYS = 366

_NO_CAKE = (
    "There is no cake to plan for, because no plant produces any. "
    "Enter each plant's dry_solids_t_d in the depot layer."
)


def is_season(inputs: Inputs) -> bool:
    """Otherwise the study is planned day by day, as in the paper."""
    settings = BiosolidsSettings(inputs.settings)
    return (
        settings.rules != "none"
        or bool(settings.start)
        or len(inputs.rows(DEPOT)) > 1
        or settings.spreading_banned
    )


def missing_for_season(inputs: Inputs) -> list[str]:
    """What stands in the way of knowing the days, and the cake of each."""
    settings, plants = BiosolidsSettings(inputs.settings), inputs.rows(DEPOT)
    if not (span := season_span(inputs)):
        return ["The season has no dates. Set biosolids.start, or add rows to the days layer."]
    first, count = span
    if count < 1:
        return [f"biosolids.end is before the season's first day, {first}. Change one."]
    if count > MOST_DAYS or first.year == datetime.MAXYEAR:
        return [f"The season from {first} has {count:,} days. Plan at most {MOST_DAYS} at a time."]
    sentences = [
        f"The ammonia_kg_t of {row['id']} is above its nitrogen_kg_t, of which it is a part."
        for row in plants
        if (row["ammonia_kg_t"] or 0) > (row["nitrogen_kg_t"] or settings.typical_nitrogen_kg_t)
    ]
    if settings.coldest_c > settings.warmest_c:
        sentences.append("biosolids.coldest_c is above biosolids.warmest_c. Change one.")
    rates = [row["dry_solids_t_d"] for row in plants]
    if len(plants) > 1 and (None in rates or not any(rates)):
        blanks = inputs.blanks(DEPOT, ["dry_solids_t_d"], why=", which each of several plants needs")
        return sentences + (blanks or [_NO_CAKE])
    daily = daily_solids(inputs, first, count)
    if None in daily:
        sentences.append(
            "The season has no rate of cake. Set biosolids.dry_solids_t_d, or give it in the depot layer."
        )
    elif not any(daily):
        sentences.append("Every day has 0 dry_solids_t_d, so there is no cake to plan for.")
    return sentences


def daily_solids(inputs: Inputs, first: datetime.date, count: int) -> list[float | None]:
    """The dry tonnes of all plants on each day: the days layer's, or else the plants' rates."""
    rates = [row["dry_solids_t_d"] for row in inputs.rows(DEPOT) if row["dry_solids_t_d"] is not None]
    rate = sum(rates) if rates else BiosolidsSettings(inputs.settings).dry_solids_t_d
    listed = {
        row["date"]: row["dry_solids_t_d"] for row in inputs.rows(DAYS) if row["dry_solids_t_d"] is not None
    }
    return [listed.get((first + datetime.timedelta(day)).isoformat(), rate) for day in range(count)]


def missing_for_land(inputs: Inputs) -> list[str]:
    """What stands in the way of knowing how much each field may take, and when."""
    sentences = list(_unreadable_periods(inputs))
    if BiosolidsSettings(inputs.settings).rules == "none":
        return sentences + inputs.blanks(FIELDS, ["capacity_t"], why=". Give it, or choose biosolids.rules")
    from study.planners.biosolids.season.rules import RuleBook

    book, fields = RuleBook(inputs), inputs.rows(FIELDS)
    points = [row for row in fields if not is_area(row)]
    sentences += inputs.blanks(FIELDS, ["area_ha"], points, ", which land rules need. Give it, or a polygon")
    if unknown := {row["crop"]: row["id"] for row in reversed(fields) if not book.crop_of(row)}:
        named = join_words((f"'{crop}' ({field})" for crop, field in unknown.items()), "or", most=5)
        known = join_words(sorted(book.crops), most=100)
        sentences.append(
            f"There is no crop {named}. The known ones are {known}. Or add it to the crops layer."
        )
    sentences += [
        f"The land rule {name} must not be negative."
        for name in book.rules
        if name != "frost_c" and book.value(name) < 0
    ]
    return sentences


def _unreadable_periods(inputs: Inputs) -> Iterator[str]:
    places = {BiosolidsSettings(inputs.settings).closed: "biosolids.closed"}
    for layer in (FIELDS, CROPS):
        places |= {row["closed"]: f"The closed column of {layer.key_of(row)}" for row in inputs.rows(layer)}
    for text, place in places.items():
        try:
            parse_periods(text)
        except ValueError:
            yield f"{place} cannot be read as periods of the year: '{text}'. {PERIODS.replace('`', '')}"
